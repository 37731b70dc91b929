"""Claimants who do not exist, for the report to show. Only what most of the census shares is borrowed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Census
from aareport.group.ltd import Claimants, LtdClaims, read_ltd, with_assumptions
from aareport.group.projection import widened
from aareport.group.tables.by_duration import Rates, rates_of
from aareport.group.tables.traits import own_columns

BENEFIT = 3000.0
"""Dollars a month, before any offset."""
MONTHS_LEFT = 12
AGE = 47
"""At disability."""
_OFFSET = 1000.0
_MONTHS_DISABLED = 24
_INDEXATION = {"cola_rate": 0.02}
_PLAN = ["cola_rate", "cola_cpi_share", "cola_cap", "cola_catch_up"]


def made_up_claimant(context: Context, ltd: Claimants, fewest_lives: int) -> Claimants:
    """An approved claim with the commonest traits by which the rates vary, on the same assumptions as `ltd`.

    It has an offset, and is indexed, if any real claim is.
    """
    claims = ltd.claims
    dollars_per_unit = ltd.assumptions.per_life * context.amounts_in
    life = _life(claims, AGE) | {"monthly_benefit": BENEFIT / dollars_per_unit}
    if any(offset.amount.any() for offset in claims.offsets):
        life["approved_offset"] = _OFFSET / dollars_per_unit
    if claims.indexation:
        life |= _commonest_indexation(claims.census, fewest_lives)
    made_up = read_ltd(context, claims.section, claims.adopted, _census(claims, [life]))
    return with_assumptions(context, ltd.assumptions, made_up, ltd.termination_stress)


def sample_rates(context: Context, claims: LtdClaims, lives: list[tuple[str, int]], months: int) -> Rates:
    """The table's rates in the first `months` of disability, for made-up lives, by sex and age at disability."""
    census = _census(claims, [_life(claims, age) | {"sex": sex} for sex, age in lives])
    first = census.one_class()
    return rates_of(
        context, claims.section.terminations, census, "group.ltd.terminations", first=first, last=first + months
    )


def rates_in(rates: Rates, life: int, months_of_duration: Ints) -> tuple[Floats, Ints]:
    """A life's monthly rates in some months of duration, and the months that the table's own rate covered in each."""
    width = max(rates.lengths.shape[1], int(months_of_duration.max()))
    life_class = rates.decrement.classes[life]
    monthly_rates = widened(rates.decrement.table[life_class], width)
    lengths = widened(rates.lengths[life_class], width)
    return monthly_rates[months_of_duration - 1], lengths[months_of_duration - 1]


def _life(claims: LtdClaims, age: int) -> dict[str, Any]:
    """The cells of a claimant with the commonest traits, who was disabled at this age and has a year to run."""
    today = pd.Timestamp(claims.census.today)
    traits, _ = commonest_traits(claims)
    months_disabled = max(_MONTHS_DISABLED, int(traits.get("elimination_months", 0)))
    disabled = today + pd.Timedelta(days=1) - pd.DateOffset(months=months_disabled)
    return traits | {
        "id": "made up",
        "birth_date": disabled - pd.DateOffset(years=age, months=3),
        "disability_date": disabled,
        "end_date": today + pd.offsets.MonthEnd(MONTHS_LEFT),
        "paid_to": today,
    }


def _census(claims: LtdClaims, lives: list[dict[str, Any]]) -> Census:
    """Made-up lives, in a table like the real census."""
    table = claims.census.table
    empty_cells = {column.name: np.nan for column in table.spec.fields if column.sparse}
    frame = pd.DataFrame([empty_cells | life for life in lives])
    return Census(replace(table, frame=frame, remarks=[]), claims.census.today)


def commonest_traits(claims: LtdClaims) -> tuple[dict[str, Any], int]:
    """The commonest combination of sex, elimination period and the other columns by which rates vary, and its lives."""
    section = claims.section
    varying = ["sex", "elimination_months"]
    for table in (section.terminations, section.factors, claims.adopted):
        if table:
            varying += own_columns(table)
    return _commonest(claims.census.table.frame.filter(list(dict.fromkeys(varying))))


def _commonest_indexation(census: Census, fewest_lives: int) -> dict[str, Any]:
    """The commonest cost-of-living plan of the lives that have one; or a made-up plan, if too few share it."""
    is_indexed = (census.column("cola_rate", 0.0) != 0) | (census.column("cola_cpi_share", 0.0) != 0)
    plan, lives = _commonest(census.table.frame.filter(_PLAN)[is_indexed])
    if lives < fewest_lives:
        return _INDEXATION
    return plan


def _commonest(lives: pd.DataFrame) -> tuple[dict[str, Any], int]:
    """The commonest row, and how many there are of it."""
    counts = lives.value_counts(dropna=False)
    return dict(zip(lives.columns, counts.index[0], strict=True)), int(counts.iloc[0])
