"""A claimant who does not exist, for the report to work through. Only what most of the census shares is borrowed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.group.census import Census
from aareport.group.ltd import Claimants, on_basis, read_ltd
from aareport.group.tables.traits import own_columns

BENEFIT = 3000.0
"""Dollars a month."""
MONTHS_LEFT = 12
_MONTHS_DISABLED = 24
_AGE = 47


def made_up_claimant(context: Context, ltd: Claimants) -> Claimants:
    """An approved claim with the commonest traits by which the rates vary, on the same basis as `ltd`."""
    census, today = ltd.claims.census, pd.Timestamp(context.calendar.valuation_date)
    tables = filter(None, (ltd.claims.section.terminations, ltd.claims.section.factors, ltd.claims.adopted))
    names = dict.fromkeys(["sex", "elimination_months", *(name for each in tables for name in own_columns(each))])
    shared = [name for name in names if name in census.table.frame]
    cells = dict(zip(shared, census.table.frame[shared].value_counts(dropna=False).index[0], strict=True))
    months = max(_MONTHS_DISABLED, int(cells.get("elimination_months", 0)))
    disabled = today + pd.Timedelta(days=1) - pd.DateOffset(months=months)
    cells |= {
        "id": "made up",
        "birth_date": disabled - pd.DateOffset(years=_AGE, months=3),
        "disability_date": disabled,
        "end_date": today + pd.offsets.MonthEnd(MONTHS_LEFT),
        "paid_to": today,
        "monthly_benefit": BENEFIT / (ltd.basis.per_life * context.amounts_in),
    }
    empty = {each.name: np.nan for each in census.table.spec.fields if each.sparse}
    table = replace(census.table, frame=pd.DataFrame([empty | cells]), remarks=[])
    claims = read_ltd(context, ltd.claims.section, ltd.claims.adopted, Census(table, census.today))
    return on_basis(context, ltd.basis, claims, ltd.termination_stress)
