"""The roll-forwards of incurred claims under IFRS 17, and their runoff, as sums over the table (IFRS 17.100 to 105).

The whole change in the risk adjustment is in the service expenses, and none is in the finance expense (IFRS 17.81).
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.amounts import AMOUNTS
from aareport.ifrs17.incurred import PAID_RECOVERABLE
from aareport.movements.funds_withheld import OWING
from aareport.movements.table import Movements

FINANCE = ("unwinding", "change_of_curve")
_USUAL_ROWS = ("opening", "incurred", "past_service", *FINANCE, "paid")
# These are shown only where they have an amount.
OTHER_ROWS = (
    "restated",
    "restated_paid",
    "years_changed",
    "treaties",
    "external",
    "investment_components",
    "acquired",
    "lines_dropped",
)
_NOISE = 1e-9
_LEFT_BY_SPLIT = 1e-4  # the arithmetic of a split may leave this much of a large amount


@dataclass(frozen=True, eq=False)
class RollForward(Summarised):
    """How the liability for incurred claims moved since the prior valuation, for P&C or for group life and health."""

    steps: pd.DataFrame | None
    """From `opening`; the rows add up to the closing liability."""
    findings: list[Finding]
    ceded: pd.DataFrame | None = None
    """The steps of the reinsurance asset, whose `pv` is after non-performance."""
    runoff: dict[str, pd.DataFrame] = field(default_factory=dict)
    """For `gross` and `ceded`, by line: the columns of `runoff_by_line`."""
    new_year_interest: float = 0.0
    """The part of the gross `unwinding` that is on claims incurred since the prior valuation."""
    unknown: list[str] = field(default_factory=list)
    """The lines whose gross payments are not known, and so are netted against their claims."""
    remainders: frozenset[str] = frozenset()
    """The rows of `steps` of which a part is a remainder."""
    split: list[str] = field(default_factory=list)
    """The lines that others valued whose new claims, past service and interest are in those rows."""
    unsplit: list[str] = field(default_factory=list)
    """The lines that others valued, and the settlements, that have a gross or ceded amount in the row `external`."""


def incurred_claims(movements: Movements, business: str) -> Movements:
    """The part of the table that is for `pc` or for `group` claims under IFRS 17."""
    return movements.where(reporting_basis="ifrs17", business=business, balance="incurred")


def roll_forward(claims: Movements, lacking: dict[str, list[str]], findings: list[Finding]) -> RollForward:
    """The roll-forward of some `incurred_claims`. `lacking` has the lines with no gross or ceded payments."""
    gross = claims.on_basis("gross")
    ceded = claims.on_basis("ceded")
    of_new_claims = gross.where(cause=["new_claims", "lines_added", "assumption"], cohort="new", row="unwinding")
    of_others = claims.where(row="external").by("line", "basis")
    unsplit = [line for (line, _), amount in of_others.items() if abs(amount) > _LEFT_BY_SPLIT]
    return RollForward(
        split=list(gross.where(cause="external", row=["incurred", "past_service"]).by("line")),
        unsplit=list(dict.fromkeys(unsplit)),
        steps=_steps(gross, always=()),
        findings=findings,
        ceded=_steps(ceded, always=("non_performance",)) if ceded.table["amount"].any() else None,
        runoff={basis: runoff_by_line(claims, basis, lines) for basis, lines in lacking.items()},
        new_year_interest=of_new_claims.total(),
        unknown=[*lacking.get("gross", []), *gross.where(row="external", is_remainder=True).by("line")],
        remainders=frozenset(gross.where(is_remainder=True).by("row")),
    )


def _steps(claims: Movements, always: tuple[str, ...]) -> pd.DataFrame:
    """By row: the present value, which is after any non-performance, and the risk adjustment."""
    pv = claims.without(component="margin").by("row")
    risk_adjustment = claims.where(component="margin").by("row")
    shown = [row for row in OTHER_ROWS if abs(pv.get(row, 0.0)) + abs(risk_adjustment.get(row, 0.0)) > _NOISE]
    is_any_valued_by_others = claims.where(business="pc", cohort="").without(line=[PAID_RECOVERABLE, *OWING])
    others = [row for row in OTHER_ROWS if row in shown or (row == "external" and is_any_valued_by_others)]
    rows = [*_USUAL_ROWS, *others, *always, "unexplained"]
    return pd.DataFrame([[pv.get(row, 0.0), risk_adjustment.get(row, 0.0)] for row in rows], rows, AMOUNTS, float)


def runoff_by_line(claims: Movements, basis: str, lacking: list[str]) -> pd.DataFrame:
    """By line of both dates, for the earlier years: `opening`, `finance`, `other`, `paid`, `closing`, `risk_released`.

    `other` has what is no change in estimates, such as a restatement. `paid` is NaN for the lines `lacking` it.
    """
    earlier = claims.where(cohort="earlier").without(component="non_performance")
    comes_or_goes = claims.where(cause=["lines_added", "lines_dropped"]).by("line")
    renamed = earlier.where(row="renamed", basis="gross").by("line")
    former_names = [line for line, amount in renamed.items() if amount < 0]
    lines = [line for line in earlier.by("line") if line not in comes_or_goes and line not in former_names]
    earlier = earlier.on_basis(basis)

    def by_line(part: Movements) -> np.ndarray:
        sums = part.by("line")
        return np.array([sums.get(line, 0.0) for line in lines])

    columns = {
        "opening": by_line(earlier.where(row=["opening", "renamed"])),
        "finance": by_line(earlier.where(row=FINANCE)),
        "other": by_line(earlier.where(row=[*OTHER_ROWS, "unexplained"])),
        "paid": np.where(np.isin(lines, lacking), np.nan, -by_line(earlier.where(row="paid"))),
        "closing": by_line(earlier),
        "risk_released": -by_line(earlier.where(row="past_service", component="margin")),
    }
    return pd.DataFrame(columns, index=pd.Index(lines, name="line"))
