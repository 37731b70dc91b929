"""The months for which each claim of a termination study is exposed, and whether it ended in them (section 8.1.1)."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats, dates
from aareport.finance.dates import Ints
from aareport.group.census import Census, Mask
from aareport.group.exposure import expected_between
from aareport.group.projection import MAX_MONTHS, Decrement
from aareport.inputs.tables import Table
from aareport.words import say

_DAY = np.timedelta64(1, "D")
_NEVER = np.datetime64("2400-01-01")  # stands in for an empty date
_NO_END_AGE = 200


@dataclass(frozen=True, eq=False)
class Exposed:
    """Each claim is exposed after `first` whole months of duration and up to `last`, in which it may have `ended`."""

    census: Census
    first: Ints
    last: Ints
    ended: Mask
    weights: Floats
    """Monthly benefits or face amounts, in the report's unit."""

    @property
    def has_exposure(self) -> Mask:
        """Whether each claim is exposed for at least a month."""
        return self.last > self.first

    def sums(self, rates: Decrement, after: int = 0, until: int = MAX_MONTHS) -> pd.DataFrame:
        """Each claim's exposure and its actual and expected terminations, between two durations in months."""
        first = np.maximum(self.first, after)
        last = np.minimum(self.last, until)
        months = np.maximum(last - first, 0)
        actual = self.ended & (months > 0) & (self.last <= until)
        expected = expected_between(rates, first, last)
        columns = {
            "lives": months > 0,
            "exposure": months / 12,
            "actual": actual,
            "expected": expected,
            "actual_amount": actual * self.weights,
            "expected_amount": expected * self.weights,
            "squares": expected * self.weights**2,
        }
        return pd.DataFrame(columns, dtype=float)


def exposed_claims(
    context: Context, claims: Table, start: date, end: date, per_life: float, weight_column: str = "monthly_benefit"
) -> Exposed:
    """Only whole months of duration count: within the period, after the elimination period and before any expiry."""
    census = Census(claims, end, for_life=True)
    _check_dates(census)
    _check_expiries_known(context, census)

    begun_before_period = _whole_months_to(census, np.datetime64(start) - _DAY) + 1
    first = np.maximum(begun_before_period, census.column("elimination_months"))
    to_end_of_period = _whole_months_to(census, np.datetime64(end) + _DAY)
    last_if_open = np.minimum(to_end_of_period, _months_to_expiry(census))

    # The month of a recovery or a death is exposed in full. That of an expiry or a settlement is not exposed at all.
    counts_as_termination = ~np.isin(census.column("reason"), ["expiry", "settlement"])
    whole_months_open = _whole_months_to(census, census.column("termination_date"))
    last_if_closed = np.where(counts_as_termination, whole_months_open + 1, whole_months_open)
    return Exposed(
        census=census,
        first=np.maximum(first, 0),
        last=np.clip(np.minimum(last_if_open, last_if_closed), 0, MAX_MONTHS),
        ended=counts_as_termination & (last_if_closed <= last_if_open),
        weights=census.column(weight_column) * per_life,
    )


def _whole_months_to(census: Census, days: dates.Days | np.datetime64) -> Ints:
    """The whole months from each claim's disability to a day. An empty day is never reached."""
    return dates.months_between(census.column("disability_date"), np.where(np.isnat(days), _NEVER, days))


def _months_to_expiry(census: Census) -> Ints:
    """The whole months of duration up to the end date or the end age, whichever is first."""
    end_age = np.nan_to_num(census.column("end_age"), nan=_NO_END_AGE).astype(int)
    months_old_before = dates.months_between(census.column("birth_date"), census.column("disability_date") - _DAY)
    to_end_age = 12 * end_age - 1 - months_old_before
    to_expiry = np.minimum(_whole_months_to(census, census.column("end_date")), to_end_age)
    if pd.isna(census.column("reason")).all():
        # Without reasons, a claim closed in its benefit's last month may only have expired, so that month is left out.
        return to_expiry - 1
    return to_expiry


def _check_dates(census: Census) -> None:
    """Refuses a claim whose dates are out of order, or that has a reason for ending and no date."""
    table = census.table
    disabled = census.column("disability_date")
    terminated = census.column("termination_date")
    message = "got {disability_date}; expected a date after birth"
    table.refuse(disabled <= census.column("birth_date"), "disability_date", message)
    message = "got {termination_date}; expected a date from disability on"
    table.refuse(terminated < disabled, "termination_date", message)
    has_reason = pd.notna(census.column("reason"))
    table.refuse(np.isnat(terminated) & has_reason, "termination_date", "no value; expected one with a `reason`")


def _check_expiries_known(context: Context, census: Census) -> None:
    """Warns where nothing tells a claim that expired from one that terminated."""
    for column in ("reason", "end_age", "end_date"):
        if pd.notna(census.column(column)).any():
            return
    text = say("The study has no reasons and no ends of benefit, so a claim that expired counts as a termination.")
    context.find("group.study_expiries", "warning", text, advice=say("Give `end_age`, `end_date` or `reason`."))
