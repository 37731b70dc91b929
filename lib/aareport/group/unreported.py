"""LTD claims that have terminated, though the insurer does not yet know it (section 8.1.1)."""

import math

import numpy as np

from aareport.finance import Floats
from aareport.group.census import Census
from aareport.group.ltd_settings import UnreportedTerminations
from aareport.group.projection import Decrement


def chance_still_open(
    section: UnreportedTerminations | None, census: Census, rates: Decrement, margins: bool
) -> Floats:
    """The chance that each claim lasted through the lag: the product of 1 less the rate of each month in it.

    Only approved claims are reduced, and only for months after their elimination period. The margin shortens the lag.
    """
    chance = np.ones(len(census))
    if section is None:
        return chance
    lag = section.lag_months
    if margins:
        lag *= 1 - section.margin
    for months_back in range(math.ceil(lag)):
        month_of_duration = census.months_disabled - months_back
        was_payable = month_of_duration > census.column("elimination_months", 0)
        rate = rates.table[rates.classes, np.clip(month_of_duration, 1, rates.table.shape[1]) - 1]
        share_of_month = min(lag - months_back, 1)
        chance *= (1 - rate * was_payable) ** share_of_month
    return np.where(census.has_status("approved"), chance, 1)
