"""Deaths and recoveries that are probabilities from one table of two decrements."""

import numpy as np

from aareport.context import Context
from aareport.group.census import classify
from aareport.group.projection import Decrement, widened
from aareport.group.tables.by_duration import Rates, monthly_rate


def jointly(context: Context, deaths: Rates, recoveries: Rates) -> tuple[Decrement, Decrement]:
    """Monthly rates that give back each period's two probabilities.

    Their sum becomes monthly at a constant force, and is shared in their own proportion.
    """
    pair = deaths, recoveries
    classes, typical = classify(*(each.decrement.classes for each in pair))
    width = max(each.decrement.table.shape[1] for each in pair)
    rows = [each.decrement.classes[typical] for each in pair]
    lengths = np.maximum(*(widened(each.lengths[mine], width) for each, mine in zip(pair, rows, strict=True)))
    given = [
        1 - (1 - widened(each.decrement.table[mine], width)) ** lengths for each, mine in zip(pair, rows, strict=True)
    ]
    if (either := given[0] + given[1]).max() > 1 + 1e-9:
        message = f"a rate of death and one of recovery add to {either.max():.1%}; expected at most 100% from one table"
        raise context.error("group.waiver.decrements", message)
    scale = monthly_rate(np.minimum(either, 1), lengths) / np.where(either > 0, either, 1)
    elapsed = deaths.decrement.elapsed
    return Decrement(given[0] * scale, classes, elapsed), Decrement(given[1] * scale, classes, elapsed)
