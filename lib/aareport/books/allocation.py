"""Splits amounts from lines to provinces, units or classes, in proportion to a driver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from aareport.books.allocation_amounts import ByLine, Valued, amounts_by_line
from aareport.books.allocation_settings import AMOUNTS, DEFAULT
from aareport.context import Context
from aareport.errors import Problems, nearest
from aareport.exhibits import Finding
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import listed, say
from aareport.words.rounding import rounded

_NOISE = 1e-9
ByPart = dict[str, float]


class _Driver(NamedTuple):
    """One named driver."""

    name: str
    parts: list[str]
    by_line: dict[str, ByPart]
    """By the `name_key` of each line."""


@dataclass(frozen=True, eq=False)
class Allocation:
    """One amount, on one basis, split by one driver."""

    amount: str
    basis: str
    by: str
    parts: list[str]
    exact: dict[str, ByPart]
    """By line, in proportion to the driver. Each line's parts add to its amount."""
    printed: dict[str, ByPart]
    """The same, to the report's decimals. Each line's parts add to its amount as that is printed."""
    rounding: ByPart
    """What takes the sum of the printed lines to the printed total. It goes to the largest part."""
    left_out: list[str]
    """The lines whose data do not give the amount."""


@dataclass(frozen=True, eq=False)
class Allocations:
    """Every allocation that was asked for."""

    splits: list[Allocation]
    findings: list[Finding]


def in_whole_steps(amount: float, decimals: int) -> int:
    """An amount as a count of its last printed digit: 12.345 to two decimals is 1235."""
    size = int(rounded(abs(amount), decimals).scaleb(decimals))
    if amount < 0:
        return -size
    return size


def largest_remainders(total: int, weights: Mapping[str, float]) -> dict[str, int]:
    """Whole parts that add to a total. Each share is rounded down, and the largest remainders then get one more."""
    all_weights = sum(map(Fraction, weights.values()))
    shares = {part: abs(total) * Fraction(weight) / all_weights for part, weight in weights.items()}
    parts = {part: math.floor(share) for part, share in shares.items()}
    left_over = abs(total) - sum(parts.values())
    for part in sorted(parts, key=lambda part: parts[part] - shares[part])[:left_over]:
        parts[part] += 1
    if total < 0:
        return {part: -size for part, size in parts.items()}
    return parts


def allocate(
    context: Context, asked: Table | None, drivers: Table | None, valued: Valued, is_ifrs17: bool
) -> Allocations:
    """Makes each allocation of `books.allocations`."""
    if asked is None:
        context.no_effect("books.drivers", say("No allocation is asked for."))
        return Allocations([], context.findings)
    drivers = context.need(drivers, "books.drivers", "expected it with `books.allocations`")
    by_name = _read_drivers(drivers)
    amounts = amounts_by_line(valued, is_ifrs17)
    known_lines = [line for pair in amounts.values() for line in pair.gross]
    _check_lines(context, drivers, known_lines, has_default=any(DEFAULT in d.by_line for d in by_name.values()))

    problems = Problems()
    splits = {}
    for row, cells in asked.records().items():
        with problems.gather():
            amount, basis = cells["amount"], cells["basis"]
            if amount not in amounts:
                message = f"this valuation has no `{amount}` by line; expected one of: {', '.join(amounts)}"
                raise asked.error(message, row, "amount")
            driver = _driver_named(asked, row, cells["by"], by_name)
            by_line = amounts[amount].on_basis(basis)
            _check_drivers(drivers, driver, by_line, what=f"{basis} `{amount}`")
            splits[amount, basis, driver.name] = _split(context, amount, basis, by_line, driver)
    problems.stop_if_any()
    return Allocations(list(splits.values()), context.findings)


def _read_drivers(table: Table) -> dict[str, _Driver]:
    """Each driver by the `name_key` of its name. A part keeps the spelling with which it was first met."""
    drivers: dict[str, _Driver] = {}
    spellings: dict[str, str] = {}
    for row, cells in table.records(by="").items():
        driver = drivers.setdefault(name_key(cells["by"]), _Driver(cells["by"], [], {}))
        part = spellings.setdefault(name_key(cells["part"]), cells["part"])
        if part not in driver.parts:
            driver.parts.append(part)
        of_line = driver.by_line.setdefault(name_key(cells["line"]), {})
        if part in of_line:
            raise table.error(f"line {cells['line']}, part {part} repeats an earlier row; expected it once", row)
        of_line[part] = cells["driver"]
    return drivers


def _driver_named(asked: Table, row: Any, name: Any, drivers: dict[str, _Driver]) -> _Driver:
    names = [driver.name for driver in drivers.values()]
    if not isinstance(name, str):
        if len(drivers) > 1:
            raise asked.error(f"no value; expected one of the drivers: {', '.join(names)}", row, "by")
        return next(iter(drivers.values()))
    if names == [""]:  # the only driver has no name of its own
        return drivers[""]._replace(name=name)
    if name_key(name) not in drivers:
        raise asked.error(f"'{name}' is not in the column `by` of `books.drivers`. {nearest(name, names)}", row, "by")
    return drivers[name_key(name)]


def _check_lines(context: Context, drivers: Table, known_lines: list[str], has_default: bool) -> None:
    """Finds the drivers' lines that are not valued. Beside a default, a misspelt line would take that unnoticed."""
    known = {DEFAULT, *map(name_key, known_lines)}
    unknown = [line for line in dict.fromkeys(drivers.frame["line"]) if name_key(line) not in known]
    if not unknown:
        return
    text = say("The drivers of these lines are not used, since they are not valued: {lines}.", lines=listed(unknown))
    advice = say("Check their spelling in `books.drivers`.")
    if has_default:
        context.find("allocation.unknown_line", "warning", text, advice=advice)
    else:
        context.find("allocation.unknown_line", "notice", text, advice=advice)


def _weights(driver: _Driver, line: str) -> ByPart | None:
    return driver.by_line.get(name_key(line), driver.by_line.get(DEFAULT))


def _check_drivers(table: Table, driver: _Driver, by_line: ByLine, what: str) -> None:
    """Refuses a line that has an amount, but no driver or one that adds to nothing."""
    problems = Problems()
    named = f"driver {driver.name}".strip()
    for line, amount in by_line.items():
        if math.isnan(amount) or abs(amount) < _NOISE:
            continue
        weights = _weights(driver, line)
        has = f"'{line}' has {amount:,.2f} of {what}"
        if weights is None:
            problems.append(f"{table.at()}: {has}, and no {named}; expected rows for it, or for the line `default`")
        elif not any(weights.values()):
            problems.append(f"{table.at()}: {has}, but its {named} adds to 0; expected a part with a driver above 0")
    problems.stop_if_any()


def _split(context: Context, amount: str, basis: str, by_line: ByLine, driver: _Driver) -> Allocation:
    left_out = [line for line, of_line in by_line.items() if math.isnan(of_line)]
    if left_out:
        text = say(
            "{amount}: the allocation leaves out {lines}, for which the data do not give this amount.",
            amount=AMOUNTS[amount],
            lines=listed(left_out),
        )
        context.find("allocation.left_out", "warning", text, amount)

    per_unit = 10**context.decimals
    exact = {}
    steps = {}
    for line, of_line in by_line.items():
        weights = _weights(driver, line)
        if line in left_out or abs(of_line) < _NOISE or weights is None:
            continue
        weights = dict.fromkeys(driver.parts, 0.0) | weights
        all_weights = math.fsum(weights.values())
        exact[line] = {part: of_line * weight / all_weights for part, weight in weights.items()}
        steps[line] = largest_remainders(in_whole_steps(of_line, context.decimals), weights)

    total = in_whole_steps(math.fsum(by_line[line] for line in exact), context.decimals)
    gap = total - sum(sum(parts.values()) for parts in steps.values())
    rounding = dict.fromkeys(driver.parts, 0.0)
    largest = max(driver.parts, key=lambda part: abs(sum(parts[part] for parts in steps.values())))
    rounding[largest] = gap / per_unit
    printed = {line: {part: count / per_unit for part, count in parts.items()} for line, parts in steps.items()}
    return Allocation(amount, basis, driver.name, driver.parts, exact, printed, rounding, left_out)
