"""Deaths and recoveries that are probabilities from one table of two decrements."""

import numpy as np

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import classify
from aareport.group.projection import Decrement, widened
from aareport.group.tables.by_duration import Rates
from aareport.group.tables.monthly import monthly_rate


def jointly(
    context: Context, deaths: Rates, recoveries: Rates, key: str = "group.waiver"
) -> tuple[Decrement, Decrement]:
    """Monthly rates that give back each period's two probabilities.

    Their sum becomes monthly at a constant force, and is shared in their own proportion.
    """
    classes, typical = classify(deaths.decrement.classes, recoveries.decrement.classes)
    width = max(deaths.decrement.table.shape[1], recoveries.decrement.table.shape[1])
    monthly_deaths, death_periods = _by_class(deaths, typical, width)
    monthly_recoveries, recovery_periods = _by_class(recoveries, typical, width)
    months_in_period = np.maximum(death_periods, recovery_periods)

    dying = 1 - (1 - monthly_deaths) ** months_in_period
    recovering = 1 - (1 - monthly_recoveries) ** months_in_period
    leaving = dying + recovering
    if leaving.max() > 1 + 1e-9:
        message = (
            f"a rate of death and one of recovery add to {leaving.max():.1%}; expected at most 100% from one table"
        )
        raise context.error(f"{key}.decrements", message)

    leaving_monthly = monthly_rate(np.minimum(leaving, 1), months_in_period)
    to_monthly = leaving_monthly / np.where(leaving > 0, leaving, 1)
    elapsed = deaths.decrement.elapsed
    return Decrement(dying * to_monthly, classes, elapsed), Decrement(recovering * to_monthly, classes, elapsed)


def _by_class(rates: Rates, typical: Ints, width: int) -> tuple[Floats, Ints]:
    """For each typical life, in `width` months: its monthly rate, and the months that the table's own rate covered."""
    rows = rates.decrement.classes[typical]
    return widened(rates.decrement.table[rows], width), widened(rates.lengths[rows], width)
