"""What the parts of a group valuation share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Curve, Floats, present_value
from aareport.group.calm import Scenario, forward_rates
from aareport.group.census import Census, Mask
from aareport.group.projection import MAX_MONTHS
from aareport.inputs.tables import Table

T = TypeVar("T")
AMOUNTS = ["best_estimate", "with_margins"]

Project = Callable[[bool, float, Mask | None], Floats]
"""The monthly cash flows of lives: with margins or not, with a limit on each benefit, and of some lives alone."""


def amount_column(margins: bool) -> str:
    """The column of a benefit's rows that holds its liability with margins, or the one without."""
    if margins:
        return "with_margins"
    return "best_estimate"


@dataclass(frozen=True, eq=False)
class Estimates(Generic[T]):
    """An amount, a set of rates or a cash flow, both without and with the margins for adverse deviations."""

    best_estimate: T
    with_margins: T

    def chosen(self, margins: bool) -> T:
        """The estimate with margins, or else the best estimate."""
        if margins:
            return self.with_margins
        return self.best_estimate


class EconomicAssumptions(NamedTuple):
    """The economic assumptions. As a tuple, it is the same to a revaluation whenever its values are."""

    curve: Curve
    inflation: float | None
    per_life: float
    """What turns an amount for one life into the report's unit."""
    expense_level: float = 1.0
    """The multiple of the expenses given, under a stress."""

    @property
    def base(self) -> Scenario:
        """The scenario in which the valuation rates come true (section 6)."""
        return forward_rates(self.curve)

    @property
    def rate(self) -> float:
        """The rate that is earned in the first year."""
        return float(self.base.rates[0])

    def value(self, flows: Floats) -> float:
        """The present value of what is due now and at each month's end."""
        times = np.arange(len(flows)) / 12
        return float(present_value(flows, times, self.curve))

    def inflation_by_month(self, context: Context, why: str, scenario: Scenario | None = None) -> Floats:
        """The yearly rate of inflation in each month. In a scenario it moves point for point with interest rates."""
        rate = context.need(self.inflation, "group.inflation", f"expected it for {why}")
        in_base_scenario = np.full(MAX_MONTHS, rate)
        if scenario is None:
            return in_base_scenario
        change_in_interest = scenario.monthly() - self.base.monthly()
        return in_base_scenario + change_in_interest


@dataclass(frozen=True, eq=False)
class Cash:
    """A liability's payments."""

    long_term: Floats = field(default_factory=lambda: np.zeros(1))
    """Due now and at each month's end. They join the interest scenarios."""
    short_term: float = 0.0
    """Not discounted."""

    def __add__(self, other: "Cash") -> "Cash":
        return Cash(total([self.long_term, other.long_term]), self.short_term + other.short_term)

    def __mul__(self, share: float) -> "Cash":
        return Cash(self.long_term * share, self.short_term * share)

    @property
    def flows(self) -> Floats:
        """The long-term and short-term payments together, with the short-term ones as due now."""
        return total([self.long_term, np.array([self.short_term])])


def _no_long_term_flows(margins: bool) -> dict[str, Floats]:
    return {}


@dataclass(frozen=True, eq=False)
class Benefit:
    """One line of the summary. Amounts are in the report's unit."""

    rows: pd.DataFrame
    """What the report shows of it, with the columns of AMOUNTS."""
    flows: Callable[[Scenario], Floats] | None = None
    """For CALM: the monthly cash flows with margins, in a scenario."""
    lives: pd.DataFrame | None = None
    """By id: AMOUNTS, the benefit's `amount` and the `status`."""
    project: Project | None = None
    details: dict[str, pd.DataFrame] = field(default_factory=dict)
    census: Census | None = None
    findings: list[Finding] = field(default_factory=list)
    long_term: Callable[[bool], dict[str, Floats]] = field(default_factory=lambda: _no_long_term_flows)
    """With margins or not: the monthly cash flows of those rows that have any, where it is not valued by life."""
    build_up: Callable[[], pd.DataFrame] | None = None
    """What each feature of the benefit adds: AMOUNTS, and the number of `lives` that it reaches."""
    project_in: Callable[[Scenario], Project] | None = None
    """`project`, with the inflation of a scenario."""
    rows_in: Callable[[Scenario], dict[str, Floats]] | None = None
    """Where it is not valued by life: the cash flows with margins of those rows that differ between scenarios."""
    _totals: dict[str, float] = field(default_factory=dict, init=False)

    def total(self, column: str = "with_margins") -> float:
        """One column of `rows`, added up."""
        if column not in self._totals:
            self._totals[column] = float(np.nansum(self.rows[column].to_numpy()))
        return self._totals[column]

    def cash(self, assumptions: EconomicAssumptions, margins: bool, row: str | None = None) -> Cash:
        """The payments behind the liability, or behind one of its rows.

        Whatever part of the liability its long-term cash flows do not account for is short-term.
        """
        if self.project:
            return Cash(self.project(margins, np.inf, None))
        flows_by_row = self.long_term(margins)
        if row is None:
            liability = self.total(amount_column(margins))
            long_term = total(flows_by_row.values())
        else:
            liability = float(self.rows.at[row, amount_column(margins)])
            long_term = total(flows for name, flows in flows_by_row.items() if name == row)
        return Cash(long_term, short_term=liability - assumptions.value(long_term))


def with_fixed_flows(
    rows: pd.DataFrame, flows_by_row: dict[str, Estimates[Floats]], findings: list[Finding]
) -> Benefit:
    """A benefit whose rows' long-term cash flows, where they have any, are the same in every scenario."""
    if not flows_by_row:
        return Benefit(rows, findings=findings)

    def long_term(margins: bool) -> dict[str, Floats]:
        return {name: flows.chosen(margins) for name, flows in flows_by_row.items()}

    def in_any_scenario(_: Scenario) -> Floats:
        return total(long_term(margins=True).values())

    return Benefit(rows, flows=in_any_scenario, findings=findings, long_term=long_term)


def total(flows: Iterable[Floats]) -> Floats:
    """The sum of cash flows of different lengths."""
    streams = list(flows)
    summed = np.zeros(max(map(len, streams), default=1))
    for stream in streams:
        summed[: len(stream)] += stream
    return summed


def at_year_ends(yearly: Floats) -> Floats:
    """Yearly amounts as monthly cash flows, each at the end of its year."""
    monthly = np.zeros(12 * len(yearly) + 1)
    monthly[12::12] = yearly
    return monthly


def positive_or_nan(amounts: Floats) -> Floats:
    """The amounts, with NaN for any that is not above zero, so that a ratio to it is undefined."""
    return np.where(amounts > 0, amounts, np.nan)


def require(table: Table, rows: Mask | bool, names: Iterable[str], why: str) -> None:
    """Refuses those of the chosen rows that have no value in one of these columns."""
    for name in names:
        is_empty = pd.isna(table.frame[name].to_numpy())
        table.refuse(rows & is_empty, name, f"no value; expected one for {why}")
