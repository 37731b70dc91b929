"""One line's unpaid claims, spread over the years in which they will be paid."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from aareport.claims.pattern_book import Selected
from aareport.claims.patterns import COMPLETE
from aareport.claims.projection import Projection
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import PERCENT
from aareport.workbook.factors import interpolated
from aareport.workbook.formulas import MISSING, ZERO, Expr, Range, when
from aareport.workbook.patterns import Patterns, chosen
from aareport.workbook.tables import Step, Table
from aareport.workbook.unpaid import Line

Shares = dict[tuple[int, Selected], list[Expr]]
_CORNER = "Accident year, by year of payment"


@dataclass(frozen=True)
class Payments:
    """A line's payments: by basis, a column for each year of payment. A line that cedes nothing has only `net`."""

    line: Line
    columns: dict[str, list[Step[int]]]

    @property
    def periods(self) -> int:
        """How many years of payment there are."""
        return len(self.columns["net"])

    def of(self, basis: str, year: int) -> Range:
        """One accident year's `net` or `ceded` payments."""
        return self.columns[basis][0].table.across(self.columns[basis], year)

    def value(self, basis: str, year: int, factors: Step[int] | None = None) -> Expr:
        """Their sum; or their value, with factors by year of payment."""
        if basis == "gross":
            return self.value("net", year, factors) + self.value("ceded", year, factors)
        if basis == "ceded" and year not in self.line.ceding:
            return ZERO
        payments = self.of(basis, year)
        return (
            f.sum_product(payments, factors.span(factors.table.keys[: self.periods])) if factors else f.total(payments)
        )


def project(model: Model, projection: Projection, patterns: Patterns, line: Line) -> Payments:
    """Writes the line's patterns, the shares of its unpaid claims that fall in each year, and the payments."""
    alone, paired = {}, {}
    for year in line.years:
        available, derived = (
            projection.book.for_year(line.name, year),
            projection.unpaid.at[(line.name, year), "derived"],
        )
        alone[year] = chosen(model.context, available, False, derived).get("net")
        paired[year] = chosen(model.context, available, True, derived) if year in line.ceding else {}
    used = [
        (year, each) for year in line.years for each in dict.fromkeys([alone[year], *paired[year].values()]) if each
    ]
    shares = _shares(model, patterns, line, used)
    first, periods = model.v.calendar.first_future_year, max(map(len, shares.values()), default=1)
    stopped = _after_stop_loss(line, first, paired, shares)

    def share(year: int, selected: Selected, period: int) -> Expr:
        return shares[year, selected][period] if period < len(shares[year, selected]) else ZERO

    def payment(basis: str, year: int, period: int) -> Expr:
        unpaid = {name: step[year] for name, step in line.unpaid.items()}
        lone, pair, refused = alone[year], paired[year], ZERO if period else MISSING
        amount = unpaid["net"] + unpaid["ulae"] if basis == "net" else unpaid["ceded"]
        if lone and year not in stopped and (year not in line.ceding or set(pair.values()) == {lone}):
            return amount * share(year, lone, period)
        unceded = ZERO
        if basis == "net":
            unceded = amount * share(year, lone, period) if lone else when(amount.equals(0), 0, refused)
        if not pair:  # the valuation would ask for another pattern
            return when(unpaid["ceded"].equals(0), unceded, refused)
        known = {name: unpaid[name] * share(year, each, period) for name, each in pair.items()}
        expense = share(year, pair["gross" if "gross" in pair else "net"], period)
        if (kept := stopped.get(year)) and period < len(kept):
            known["net"] = kept[period] - (kept[period - 1] if period else 0) + (unpaid["net"] - kept[-1]) * expense
        other = "ceded" if basis == "net" else "net"
        found = known[basis] if basis in known else known["gross"] - known[other]
        return when(unpaid["ceded"].equals(0), unceded, found + unpaid["ulae"] * expense if basis == "net" else found)

    columns, rows = {}, dict(zip(line.years, projection.rows[line.name], strict=True))
    for basis in ("net", "ceded") if line.ceding else ("net",):
        title = "Net payments, with ULAE" if basis == "net" else "Ceded payments"
        table = Table(line.sheet, title, _CORNER, line.years, totals=True)
        flows = np.pad(projection.flows.of(basis)[list(rows.values())], ((0, 0), (0, periods)))
        columns[basis] = [table.step(first + period) for period in range(periods)]
        for period, step in enumerate(columns[basis]):
            for year, expected in zip(line.years, flows[:, period].tolist(), strict=True):
                found = payment(basis, year, period) if basis == "net" or year in line.ceding else ZERO
                step.put(year, None if found.text == "0" and not expected else found, expected)
            step.close()
    return Payments(line, columns)


def _shares(model: Model, patterns: Patterns, line: Line, used: list[tuple[int, Selected]]) -> Shares:
    """For each accident year and pattern, the share of the unpaid amount that falls in each year."""
    calendar, sheet, found = model.v.calendar, line.sheet, Shares()
    first, late = calendar.first_future_year, np.diff(np.minimum(calendar.edges(2), 12)).tolist()
    points = {each: patterns.points(sheet, each) for _, each in used if each.source != "schedule"}
    fixed = {each: patterns.schedule(sheet, each, first) for _, each in used if each.source == "schedule"}
    for basis in dict.fromkeys(each.basis for _, each in used):
        rows = {year: each for year, each in used if each.basis == basis}
        note = "An amount unpaid at an age where the pattern is complete is paid in the next twelve months."
        table = Table(
            sheet, "Share of unpaid claims paid in each year" + f": {basis}" * bool(basis), _CORNER, rows, note
        )
        steps, to_date = list[Step[int]](), table.step("Paid to date", PERCENT)
        for year, each in rows.items():
            formulas, age = fixed.get(each, []), calendar.age(year)
            if each in points:
                now = to_date.put(year, interpolated(points[each], age))
                periods = max(ceil((points[each][-1][0] - age + calendar.elapsed % 12) / 12), 2 if late[1] else 1)
                paid = [now, *(interpolated(points[each], age + edge) for edge in calendar.edges(periods)[1:])]
                is_complete, months = f.absolute(1 - now) < COMPLETE, [*late, *[0] * periods]
                formulas = [
                    when(is_complete, _twelfths(months[i]), (paid[i + 1] - paid[i]) / (1 - now)) for i in range(periods)
                ]
            steps += [table.step(first + i, PERCENT) for i in range(len(steps), len(formulas))]
            found[year, each] = [step.put(year, formula) for step, formula in zip(steps, formulas, strict=False)]
    return found


def _twelfths(months: float) -> Expr:
    return f.lift(months) / 12 if 0 < months < 12 else f.lift(months / 12)


def _after_stop_loss(
    line: Line, first: int, paired: dict[int, dict[str, Selected]], shares: Shares
) -> dict[int, list[Expr]]:
    """Cumulative net payments, for the years in which a stop loss takes the last of them."""
    if (treaties := line.treaties) is None:
        return {}
    rows = {
        year: shares[year, pair["gross"]]
        for year, pair in paired.items()
        if year in treaties.stop_loss and treaties.ultimates.developed.chosen[year] != ("own",)
        if "gross" in pair and pair["gross"] == pair.get("net")
    }
    if not rows:
        return {}
    periods = range(max(map(len, rows.values())))
    table = Table(line.sheet, "Cumulative gross payments, where there is a stop loss", _CORNER, rows)
    gross = [table.step(first + period) for period in periods]
    table = Table(line.sheet, "The same, net of the treaties", _CORNER, rows)
    net = [table.step(first + period) for period in periods]
    for year, row in rows.items():
        paid = ZERO
        for period, share in enumerate(row):
            paid = gross[period].put(year, paid + line.size * treaties.unpaid[year] * share)
            net[period].put(year, treaties.net_of_payments(year, paid))
    return {year: [step[year] for step in net[: len(row)]] for year, row in rows.items()}
