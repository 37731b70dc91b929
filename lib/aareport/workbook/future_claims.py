"""When the unearned premium's claims will be paid, and their discount factors."""

from collections.abc import Callable
from math import ceil

from aareport.claims.pattern_book import PatternBook, Selected, given_patterns
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, YEARS, Sheet
from aareport.workbook.curves import Rate, Yields
from aareport.workbook.discounting import less
from aareport.workbook.factors import interpolated
from aareport.workbook.formulas import MISSING, ONE, ZERO, Expr, when
from aareport.workbook.patterns import Patterns, Points, chosen
from aareport.workbook.tables import Step, Table
from aareport.workbook.unearned import UnearnedCells


class FutureClaims:
    """One line's accident-year pattern, moved to the average accident date of its UPR. Each year has a row."""

    def __init__(
        self,
        model: Model,
        sheet: Sheet,
        cells: UnearnedCells,
        line: str,
        points: dict[str | None, Points],
        available: dict[str | None, Selected],
    ) -> None:
        self._model, self._cells, self._line = model, cells, line
        periods = range(1, ceil(max(each[-1][0] for each in points.values()) / 12) + 1)
        self._table = table = Table(sheet, f"{line}: future claims", "Year of development", periods, totals=True)
        by_pattern = {key: self._shares_of(key, each) for key, each in points.items()}
        self._shares = self._on_each_basis(available, by_pattern)
        claims, date = model.v.params.claims, cells.steps["accident_date"][line]
        delay = model.stress("payment_delay", "years by which payments are later", YEARS)
        delay += 0.5 if claims and claims.timing == "year_end" else 0
        self._times = table.add("Years to payment", lambda i: date + (table.header[i] - 1) + delay, YEARS)
        self._factors: dict[tuple[Rate, str], Step[int]] = {}
        self._on_curve: Step[int] | None = None

    def _shares_of(self, basis: str | None, points: Points) -> Step[int]:
        label = "Share paid" + f", {basis} pattern" * bool(basis)
        step = self._table.add(
            label, lambda i: interpolated(points, 12 * i) - interpolated(points, 12 * i - 12), PERCENT
        )
        step.close()
        return step

    def _on_each_basis(
        self, available: dict[str | None, Selected], steps: dict[str | None, Step[int]]
    ) -> dict[str, Step[int]]:
        """Net and gross shares. One net or gross pattern serves both."""
        context, line = self._model.context, self._line
        lone = chosen(context, available, False).get("net")
        pair = {} if set(available) in ({"net"}, {"gross"}) else chosen(context, available, True)
        if lone and set(pair.values()) <= {lone}:
            return dict.fromkeys(("net", "gross"), steps[lone.basis])
        net, gross = self._cells.steps["net"][line], self._cells.steps["gross"][line]

        def share(basis: str, i: int) -> Expr:
            known = {name: steps[each.basis][i] for name, each in pair.items()}
            found, first = known.get(basis), next(iter(known.values()), MISSING)
            if found is None and "ceded" in known:
                ceded = (gross - net) * known["ceded"]
                whole, size = (net * first + ceded, gross) if basis == "gross" else (gross * first - ceded, net)
                found = when(size.equals(0), first, whole / size)
            return when(f.absolute(gross - net) > 1e-9, found or first, steps[lone.basis][i] if lone else MISSING)

        def add(basis: str) -> Step[int]:
            return self._table.add(f"Share of {basis} claims", lambda i: share(basis, i), PERCENT)

        return {basis: add(basis) for basis in ("net", "gross")}

    def factor(self, basis: str, rate: Rate, margin: Expr = ZERO) -> Expr:
        """The present value of 1 of `net` or `gross` claims, at a rate less a margin."""
        if (key := (rate, margin.text)) not in self._factors:
            label = "Factor: " + less(rate, margin).replace("_", " ")
            self._factors[key] = self._table.add(label, lambda i: self._discount(rate, margin)(self._times[i]), FACTOR)
        return f.sum_product(self._shares[basis].span(), self._factors[key].span())

    def _discount(self, rate: Rate, margin: Expr) -> Callable[[Expr], Expr]:
        """Until the accident, only the share of the premium that has been received earns interest."""
        setting = self._model.setting("premium.invested_share", "invested_share", "Share of the UPR that is invested")
        invested, date = setting.get(self._line) or ONE, self._cells.steps["accident_date"][self._line]
        if invested is ONE:
            return lambda time: rate.discount(time, margin)
        return lambda time: (
            rate.discount(time, margin) * rate.discount(date, margin, invested) / rate.discount(date, margin)
        )

    def factor_on(self, basis: str, yields: Yields) -> Expr:
        """The same on the IFRS 17 curve for remaining coverage."""
        self._on_curve = self._on_curve or yields.factors(self._table, self._times)
        return f.sum_product(self._shares[basis].span(), self._on_curve.span())


def future_claims(model: Model, sheet: Sheet, cells: UnearnedCells, patterns: Patterns) -> dict[str, FutureClaims]:
    """For each line that has a pattern."""
    v, unearned, found = model.v, cells.unearned, {}
    given = given_patterns(model.context, unearned.section.patterns)
    book = v.projection.book if v.projection else v.params.claims and PatternBook(model.context, v.params.claims, [])
    for line in unearned.payments:
        name = unearned.pattern_lines[line]
        own: dict[str | None, Selected] = {key[2]: each for key, each in given.items() if key[0] == name}
        available = own or (book.for_year(name, None) if book else {})
        points = {
            key: patterns.points(sheet, each, "upr_pattern" if own else "pattern") for key, each in available.items()
        }
        found[line] = FutureClaims(model, sheet, cells, line, points, available)
    return found
