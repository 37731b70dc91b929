"""One line's unpaid claims, spread over the years in which they will be paid.

Which patterns serve an accident year depends on whether it cedes anything, and an input typed in the workbook can
change that. So a payment's formula has both cases, under a spreadsheet IF on the ceded unpaid claims. Here `when`
writes such an IF, while Python's `if` decides only which formula to write.
"""

from dataclasses import dataclass

import numpy as np

from aareport.claims.pattern_book import Selected
from aareport.claims.patterns import stack
from aareport.claims.projection import Projection
from aareport.words import say
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import Fixed
from aareport.workbook.formulas import MISSING, ZERO, Expr, Range, when
from aareport.workbook.labels import ACCIDENT_YEAR_BY_PAYMENT
from aareport.workbook.patterns import Patterns, projected_patterns
from aareport.workbook.shares import Shares, share_in, write_shares
from aareport.workbook.tables import Step, Table
from aareport.workbook.treaties import Treaties
from aareport.workbook.unpaid import Line

_TITLES = {"net": say("Net payments, with ULAE"), "ceded": say("Ceded payments")}
_MOVED_TITLES = {
    "net": say("Net payments moved by structured settlements"),
    "ceded": say("Ceded payments moved by structured settlements"),
}
_SETTLED = say("The settlements’ timing comes from the valuation, and no input here moves it.")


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
        columns = self.columns[basis]
        return columns[0].table.across(columns, year)

    def value(self, basis: str, year: int, factors: Step[int] | None = None) -> Expr:
        """The sum of an accident year's payments; or their value, with factors by year of payment."""
        if basis == "gross":
            return self.value("net", year, factors) + self.value("ceded", year, factors)
        if basis == "ceded" and year not in self.line.ceding:
            return ZERO
        payments = self.of(basis, year)
        if factors is None:
            return f.total(payments)
        years_of_payment = factors.table.keys[: self.periods]
        return f.sum_product(payments, factors.span(years_of_payment))


class _AccidentYear:
    """One accident year's unpaid claims, and the formula of each of its payments. A `period` counts years from 0."""

    def __init__(self, model: Model, projection: Projection, line: Line, year: int) -> None:
        self.year = year
        self.unpaid = {name: column[year] for name, column in line.unpaid.items()}
        self.may_cede = year in line.ceding

        available = projection.book.for_year(line.name, year)
        derived_basis = projection.unpaid.at[(line.name, year), "derived"]
        unceded = projected_patterns(model.context, available, is_ceded=False, derived=derived_basis)
        self.pattern_if_nothing_ceded = unceded.get("net")
        """None if the valuation would ask for another pattern."""
        self.patterns_if_ceded: dict[str, Selected] = {}
        """Those of two bases, from which the third follows. Empty if the valuation would ask for another."""
        if self.may_cede:
            self.patterns_if_ceded = projected_patterns(model.context, available, is_ceded=True, derived=derived_basis)
        self._has_one_pattern = self.pattern_if_nothing_ceded is not None
        if self.may_cede:
            self._has_one_pattern = set(self.patterns_if_ceded.values()) == {self.pattern_if_nothing_ceded}

        self.shares_if_nothing_ceded: Shares = []
        self.shares_if_ceded: dict[str, Shares] = {}
        self.net_after_stop_loss: list[Expr] = []
        """The cumulative net payments, where a stop loss takes the last of them."""

    def patterns(self) -> list[Selected]:
        """Each pattern that it may use, once."""
        patterns = [self.pattern_if_nothing_ceded, *self.patterns_if_ceded.values()]
        return [pattern for pattern in dict.fromkeys(patterns) if pattern]

    def take_shares(self, shares: dict[tuple[int, Selected], Shares]) -> None:
        """Finds the cells of its patterns' shares, once they are written."""
        if self.pattern_if_nothing_ceded:
            self.shares_if_nothing_ceded = shares[self.year, self.pattern_if_nothing_ceded]
        for basis, pattern in self.patterns_if_ceded.items():
            self.shares_if_ceded[basis] = shares[self.year, pattern]

    def payment(self, basis: str, period: int) -> Expr:
        """A `net` payment, with its ULAE, or a `ceded` one."""
        if basis == "net":
            return self._net_payment(period)
        return self._ceded_payment(period)

    def _net_payment(self, period: int) -> Expr:
        if_nothing_ceded = self._net_if_nothing_ceded(period)
        if self._has_one_pattern and not self.net_after_stop_loss:
            return if_nothing_ceded
        if_ceded = _refusal(period)
        if self.patterns_if_ceded:
            ulae = self.unpaid["ulae"] * self._share_of_ulae(period)
            if_ceded = self._claims_if_ceded(period)["net"] + ulae
        return when(self.unpaid["ceded"].equals(0), if_nothing_ceded, if_ceded)

    def _ceded_payment(self, period: int) -> Expr:
        if not self.may_cede:
            return ZERO
        if self._has_one_pattern and not self.net_after_stop_loss:
            return self.unpaid["ceded"] * share_in(self.shares_if_nothing_ceded, period)
        if_ceded = _refusal(period)
        if self.patterns_if_ceded:
            if_ceded = self._claims_if_ceded(period)["ceded"]
        return when(self.unpaid["ceded"].equals(0), 0, if_ceded)

    def _net_if_nothing_ceded(self, period: int) -> Expr:
        """Net unpaid claims and ULAE, times the share that the one pattern pays."""
        unpaid = self.unpaid["net"] + self.unpaid["ulae"]
        if self.pattern_if_nothing_ceded is None:
            return when(unpaid.equals(0), 0, _refusal(period))
        return unpaid * share_in(self.shares_if_nothing_ceded, period)

    def _claims_if_ceded(self, period: int) -> dict[str, Expr]:
        """The claims paid, by basis. Two bases follow their patterns, and net plus ceded is gross."""
        paid = {basis: self.unpaid[basis] * share_in(shares, period) for basis, shares in self.shares_if_ceded.items()}
        if period < len(self.net_after_stop_loss):
            paid["net"] = self._net_under_stop_loss(period)
        if "net" not in paid:
            paid["net"] = paid["gross"] - paid["ceded"]
        if "ceded" not in paid:
            paid["ceded"] = paid["gross"] - paid["net"]
        return paid

    def _net_under_stop_loss(self, period: int) -> Expr:
        """The rise in cumulative net payments, plus a share of what the treaties do not reach, such as salvage."""
        cumulative = self.net_after_stop_loss
        retained = cumulative[period]
        if period > 0:
            retained -= cumulative[period - 1]
        outside_treaties = self.unpaid["net"] - cumulative[-1]
        return retained + outside_treaties * share_in(self.shares_if_ceded["gross"], period)

    def _share_of_ulae(self, period: int) -> Expr:
        """ULAE is paid as gross claims are; or as net claims are, if gross claims have no pattern."""
        if "gross" in self.shares_if_ceded:
            return share_in(self.shares_if_ceded["gross"], period)
        return share_in(self.shares_if_ceded["net"], period)


def _refusal(period: int) -> Expr:
    """For a case that the valuation would refuse: an error, in the first year of payment alone."""
    if period == 0:
        return MISSING
    return ZERO


def project(model: Model, projection: Projection, patterns: Patterns, line: Line) -> Payments:
    """Writes the line's patterns, the shares of its unpaid claims that fall in each year, and the payments."""
    calendar = model.v.calendar
    accident_years = [_AccidentYear(model, projection, line, year) for year in line.years]
    used = []
    for accident_year in accident_years:
        used += [(accident_year.year, pattern) for pattern in accident_year.patterns()]
    shares = write_shares(line.sheet, calendar, patterns, used)
    for accident_year in accident_years:
        accident_year.take_shares(shares)
    if line.treaties:
        _apply_stop_loss(line, line.treaties, accident_years, calendar.first_future_year)

    periods = max(map(len, shares.values()), default=1)
    if any((line.name, year) in projection.payout.settled for year in line.years):
        periods = max(periods, len(projection.years))
    years_of_payment = range(calendar.first_future_year, calendar.first_future_year + periods)
    columns = {"net": _write_payments(projection, line, "net", accident_years, years_of_payment)}
    if line.ceding:
        columns["ceded"] = _write_payments(projection, line, "ceded", accident_years, years_of_payment)
    return Payments(line, columns)


def _write_payments(
    projection: Projection, line: Line, basis: str, accident_years: list[_AccidentYear], years_of_payment: range
) -> list[Step[int]]:
    """The table of one basis. A cell is left empty where nothing can be paid."""
    moved = _write_settlements(projection, line, basis, years_of_payment)
    table = Table(line.sheet, _TITLES[basis], ACCIDENT_YEAR_BY_PAYMENT, line.years, totals=True)
    columns = [table.step(year) for year in years_of_payment]
    valued = projection.flows.of(basis)[list(projection.rows[line.name])]
    valued = np.pad(valued, ((0, 0), (0, len(columns))))  # the workbook's patterns may run longer
    for period, column in enumerate(columns):
        for accident_year, expected in zip(accident_years, valued[:, period].tolist(), strict=True):
            payment = accident_year.payment(basis, period)
            if moved:
                payment += moved[period][accident_year.year]
            if payment.text != ZERO.text or expected:
                column.put(accident_year.year, payment, expected)
        column.close()
    return columns


def _write_settlements(projection: Projection, line: Line, basis: str, years_of_payment: range) -> list[Step[int]]:
    """What the line's structured settlements move between years of payment, as values. Empty if it has none."""
    years = [year for year in line.years if (line.name, year) in projection.payout.settled]
    if not years:
        return []
    moved = stack(list(projection.moved_by_settlements(basis)), len(years_of_payment))
    table = Table(line.sheet, _MOVED_TITLES[basis], ACCIDENT_YEAR_BY_PAYMENT, years)
    columns = [table.step(year) for year in years_of_payment]
    for year in years:
        row = projection.flows.index.get_loc((line.name, year))
        for column, amount in zip(columns, moved[row].tolist(), strict=False):
            column.put(year, Fixed(amount, _SETTLED))
    return columns


def _is_under_stop_loss(accident_year: _AccidentYear, treaties: Treaties) -> bool:
    """Whether a stop loss times the net payments: not where the actuary gives the net estimate or its pattern."""
    year = accident_year.year
    if year not in treaties.stop_loss or treaties.ultimates.developed.chosen[year] == ("own",):
        return False
    patterns = accident_year.patterns_if_ceded
    return "gross" in patterns and patterns["gross"] == patterns.get("net")


def _apply_stop_loss(line: Line, treaties: Treaties, accident_years: list[_AccidentYear], first_year: int) -> None:
    """Writes cumulative gross payments and what the treaties leave of them, for the years that have a stop loss."""
    covered = [accident_year for accident_year in accident_years if _is_under_stop_loss(accident_year, treaties)]
    if not covered:
        return
    years = [accident_year.year for accident_year in covered]
    periods = max(len(accident_year.shares_if_ceded["gross"]) for accident_year in covered)

    def columns(title: str) -> list[Step[int]]:
        table = Table(line.sheet, title, ACCIDENT_YEAR_BY_PAYMENT, years)
        return [table.step(first_year + period) for period in range(periods)]

    gross = columns(say("Cumulative gross payments, where there is a stop loss"))
    net = columns(say("The same, net of the treaties"))
    for accident_year in covered:
        year = accident_year.year
        gross_unpaid = line.size * treaties.unpaid[year]
        gross_paid = ZERO
        for period, share in enumerate(accident_year.shares_if_ceded["gross"]):
            gross_paid = gross[period].put(year, gross_paid + gross_unpaid * share)
            net_paid = net[period].put(year, treaties.net_of_payments(year, gross_paid))
            accident_year.net_after_stop_loss.append(net_paid)
