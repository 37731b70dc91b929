"""An extract of the table of LTD terminations, for made-up lives."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from aareport.errors import InputError
from aareport.exhibits import Column, Exhibit
from aareport.group.ltd import LtdClaims
from aareport.group.made_up import AGE, commonest_traits, rates_in, sample_rates
from aareport.group.tables.traits import column_in_words, own_columns
from aareport.valuation import Valuation
from aareport.words import Words, listed, number, say

_AGES = (27, 37, AGE, 57)
_MONTHS = (7, 13, 19, 25, 37, 49, 61, 121)
_SEXES = {"F": say("Female"), "M": say("Male")}


def extract_of_table(v: Valuation, claims: LtdClaims, fewest: int) -> Exhibit | None:
    """The table's own rates at some durations and ages. None if it has rates only for the company's own claimants."""
    table = claims.section.terminations
    traits, lives_alike = commonest_traits(claims)
    sexes = [traits["sex"]]
    is_by_sex = table.frame["sex"].notna().any()
    if is_by_sex:
        sexes = list(_SEXES)
    ages: tuple[int, ...] = (AGE,)
    if table.frame[["age", "attained_age"]].notna().any(axis=None):
        ages = _AGES
    rows = {}
    for sex in sexes:
        for month, cells in _rows_of(v, claims, sex, ages).items():
            rows[sex, month] = cells
    if not rows:
        return None

    columns = [Column("months", say("Months that the rate covers"), "number")]
    if len(ages) == 1:
        columns.append(Column(f"age_{AGE}", say("Rate"), "percent3"))
    else:
        columns += [Column(f"age_{age}", say("Disabled at {age}", age=number(age)), "percent3") for age in ages]
    frame = pd.DataFrame.from_dict(rows, "index")
    if not is_by_sex:
        frame = frame.droplevel(0)
    return Exhibit.from_frame(
        "group.ltd_table",
        say("An extract of the table of termination rates"),
        frame,
        columns,
        row_header=say("Month of disability"),
        total=False,
        subtotals=False,
        labels=_SEXES,
        notes=list(_notes(claims, is_named=lives_alike >= fewest)),
    )


def _rows_of(v: Valuation, claims: LtdClaims, sex: str, ages: tuple[int, ...]) -> dict[int, dict[str, float]]:
    """By month of duration: the months that the table's rate covers, and that rate for each age at disability."""
    try:
        rates = sample_rates(v._context(), claims, [(sex, age) for age in ages], max(_MONTHS))
    except InputError:
        return {}
    first_month = int(rates.starts.max()) + 1
    if first_month > max(_MONTHS):
        return {}
    months = np.array([first_month, *(month for month in _MONTHS if month > first_month)])
    _, lengths = rates_in(rates, ages.index(AGE), months)
    columns = {"months": lengths.astype(float)}
    for life, age in enumerate(ages):
        monthly_rates, _ = rates_in(rates, life, months)
        columns[f"age_{age}"] = 1 - (1 - monthly_rates) ** lengths
    return pd.DataFrame(columns, index=months).to_dict("index")


def _notes(claims: LtdClaims, is_named: bool) -> Iterator[Words]:
    """What the rates are, and whose, where the table varies by more than sex and age."""
    yield say(
        "The rates are before any factor or margin. Each is the table’s rate for the month, quarter or year in which "
        "that month of disability falls."
    )
    table = claims.section.terminations
    varying = own_columns(table)
    traits, _ = commonest_traits(claims)
    is_by_period = table.frame["elimination_months"].notna().any() and "elimination_months" in traits
    if is_by_period and is_named:
        yield say("They are for a {months}-month elimination period.", months=number(traits["elimination_months"]))
    named = [name for name in varying if pd.notna(traits.get(name))]
    if named and is_named:
        values = [say("{column} “{value}”", column=column_in_words(name), value=_cell(traits[name])) for name in named]
        yield say("They are those of the commonest kind of claim, which has {values}.", values=listed(values))
    elif varying or (is_by_period and not is_named):
        yield say("They are those of the commonest kind of claim.")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return str(value)
