"""The statement of profit or loss. Its insurance lines are sums over the table of movements, and the rest are given."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from math import fsum, isnan, nan

from aareport.books.oci import OciOfPeriod
from aareport.books.period_settings import PeriodAmounts
from aareport.books.profit_rows import OUTSIDE_PROFIT, income_by_line, line_for
from aareport.exhibits.summary import Summarised
from aareport.movements.table import Movements

ROWS = (
    "revenue",
    "service_expenses",
    "reinsurance_result",
    "service_result",
    "investment_return",
    "insurance_finance",
    "reinsurance_finance",
    "other_income",
    "general_expenses",
    "before_tax",
    "tax",
    "net_income",
)
SUBTOTALS = ("service_result", "before_tax", "net_income")
"""Each is the sum of all the other rows above it."""
_ALWAYS_EXPECTED = ("revenue", "investment_return", "general_expenses", "tax")


@dataclass(frozen=True, eq=False)
class Statement(Summarised):
    """One period's profit or loss."""

    start: date
    """The date of the opening balances."""
    end: date
    amounts: dict[str, float]
    """By each of ROWS, with income positive. What is not known is NaN, and the SUBTOTALS leave it out."""

    @property
    def months(self) -> int:
        """The length of the period."""
        return 12 * (self.end.year - self.start.year) + self.end.month - self.start.month

    @property
    def left_out(self) -> list[str]:
        """The lines that every insurer has, and that are not known. With any of these, net income is only a part."""
        return [row for row in _ALWAYS_EXPECTED if isnan(self.amounts[row])]


@dataclass(frozen=True, eq=False)
class ProfitOrLoss(Statement):
    """The profit or loss since the prior valuation."""

    allocation: float
    recoveries: float
    """With `allocation`, which is negative, these are the `reinsurance_result`. They are after non-performance."""
    tax_on_estimates: float
    """What the estimates add to the tax expense in the books."""
    gain_from_stress: float
    """What a `stress` adds to the investment return in the books."""
    outside: dict[str, float]
    """By each of OUTSIDE_PROFIT: what it added to the insurance balances' net assets. None of it is in profit."""
    remainders: frozenset[str]
    """The rows of which a part has no source of its own."""
    lacks_group: bool
    """Whether there is group life and health that the movements do not follow, as on the notes' basis."""
    oci: OciOfPeriod | None = None
    """Under the OCI option: the finance income or expense, and its tax, that this statement leaves out."""


def with_subtotals(lines: Mapping[str, float]) -> dict[str, float]:
    """All of ROWS, from the lines that are known."""
    amounts = {}
    so_far: list[float] = []
    for row in ROWS:
        if row in SUBTOTALS:
            amounts[row] = fsum(so_far)
            continue
        amounts[row] = lines.get(row, nan)
        if not isnan(amounts[row]):
            so_far.append(amounts[row])
    return amounts


def profit_or_loss(
    movements: Movements,
    given: PeriodAmounts,
    *,
    start: date,
    end: date,
    tax_on_estimates: float,
    has_coverage: bool,
    lacks_group: bool,
    gain_from_stress: float = 0.0,
    oci: OciOfPeriod | None = None,
) -> ProfitOrLoss:
    """The statement, from the movements under IFRS 17. `tax_on_estimates` is what the books' tax expense lacks."""
    income = income_by_line(movements)
    lines = income | {
        "reinsurance_result": income["allocation"] + income["recoveries"],
        "investment_return": or_not_known(given.investment_return) + gain_from_stress,
        "other_income": or_not_known(given.other_income),
        "general_expenses": -or_not_known(given.general_expenses),
        "tax": -(or_not_known(given.tax) + tax_on_estimates),
    }
    if oci:
        lines["insurance_finance"] -= oci.before_tax.issued
        lines["reinsurance_finance"] -= oci.before_tax.held
        lines["tax"] += oci.tax_to_move
    if not has_coverage and movements.where(row="incurred", cohort="new").total():
        lines["revenue"] = nan  # new claims show that there was cover, but nothing values its premium
    return ProfitOrLoss(
        start=start,
        end=end,
        amounts=with_subtotals(lines),
        allocation=income["allocation"],
        recoveries=income["recoveries"],
        tax_on_estimates=tax_on_estimates,
        gain_from_stress=gain_from_stress,
        outside={row: income[row] for row in OUTSIDE_PROFIT},
        remainders=_remainders(movements),
        lacks_group=lacks_group,
        oci=oci,
    )


def or_not_known(amount: float | None) -> float:
    """An amount, or NaN if it was not given."""
    if amount is None:
        return nan
    return amount


def _remainders(movements: Movements) -> frozenset[str]:
    lines = {line_for(basis, row) for basis, row in movements.where(is_remainder=True).by("basis", "row")}
    if lines & {"allocation", "recoveries"}:
        lines.add("reinsurance_result")
    return frozenset(lines.intersection(ROWS))
