"""Factors on a table's rates, by duration and by sex, age or any other column of the census."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.group.census import Census, classify
from aareport.group.projection import Decrement, widened
from aareport.group.tables.by_duration import by_month
from aareport.group.tables.traits import fits, traits_and_sex
from aareport.inputs.tables import Table


def with_factors(context: Context, rates: Decrement, table: Table, census: Census) -> Decrement:
    """Rows that fill the same columns are one set, from which a life takes one factor a month. Sets multiply."""
    rows = table.arrays()
    columns = traits_and_sex(context, table, census)
    has_age, months = ~np.isnan(rows["age"]), np.nan_to_num(rows["duration_month"], nan=1).astype(int)
    ages = census.age_at_disability if has_age.any() else np.zeros(len(census), dtype=int)
    sets, _ = classify(has_age, np.isnan(rows["duration_month"]), *(cells == "" for cells, _ in columns))
    classes, typical = classify(rates.classes, ages, *(lives for _, lives in columns))
    found = widened(rates.table[rates.classes[typical]], max(rates.table.shape[1], int(months.max())))
    for row, life in enumerate(typical):
        fitting = fits(columns, life)
        for number in pd.unique(sets[fitting]):
            mine = fitting & (sets == number)
            if has_age[mine].any():  # the first band covers younger lives too
                bands = rows["age"][mine]
                mine &= rows["age"] == bands[bands <= ages[life]].max(initial=bands.min())
            steps = by_month(dict(zip(months[mine].tolist(), rows["factor"][mine].tolist(), strict=True)))
            found[row] *= widened(steps, found.shape[1])
    return replace(rates, table=np.minimum(found, 1), classes=classes)
