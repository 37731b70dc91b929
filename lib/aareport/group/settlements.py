"""Resisted LTD claims that are settled for a lump sum (section 8.1.1). Amounts are in the unit of one life."""

from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.finance import Curve, Floats, dates
from aareport.finance.dates import Ints
from aareport.group.census import Census
from aareport.group.ltd_settings import Settlements
from aareport.group.projection import MAX_MONTHS, Projected


class LumpSums(NamedTuple):
    """For each life: the chance that it settles, for how much, and at which month's end. 0 is now."""

    chance: Floats
    amount: Floats
    month: Ints

    def projected(self, curve: Curve, weight: Floats) -> Projected:
        """The expected lump sums, each times its `weight`."""
        expected = self.chance * self.amount * weight
        month = self.month * (expected != 0)
        flows = np.bincount(month, weights=expected).astype(float)
        return Projected(pv=expected * curve.discount(month / 12), flows=flows)


def read_lump_sums(
    context: Context, section: Settlements | None, census: Census, *, paying: Floats, months_at_stake: Ints
) -> LumpSums | None:
    """A claimant's own amount and date, or else some months of the benefit, but no more than are at stake."""
    is_resisted = census.has_status("resisted")
    own_amount = census.column("settlement_amount", np.nan)
    own_month = np.full(len(census), np.nan)
    own_date = census.column("settlement_date")
    if own_date.dtype.kind == "M":
        own_month = dates.month_ends(own_date, census.today)
    message = "expected no value, since only a resisted claim is settled"
    census.table.refuse(~is_resisted & (own_amount > 0), "settlement_amount", message)
    census.table.refuse(~is_resisted & ~np.isnan(own_month), "settlement_date", message)
    if (own_amount > 0).any() or not np.isnan(own_month).all():
        context.need(section, "group.ltd.settlements", "some claimants have a `settlement_amount` or `settlement_date`")
    if section is None:
        return None
    by_formula = paying * np.minimum(section.benefit_months, months_at_stake)
    return LumpSums(
        chance=np.where(is_resisted, section.chance, 0.0),
        amount=np.where(np.isnan(own_amount), by_formula, own_amount),
        month=np.clip(np.nan_to_num(own_month, nan=section.delay_months), 0, MAX_MONTHS).astype(int),
    )
