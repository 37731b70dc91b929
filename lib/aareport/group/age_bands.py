"""Values that change at some birthdays: reductions of cover, premium rates, and rates of incidence and remarriage."""

from dataclasses import dataclass

import numpy as np

from aareport.context import Context
from aareport.finance import Floats, dates
from aareport.finance.dates import Ints
from aareport.group.census import Census, Mask, classify
from aareport.group.projection import Decrement
from aareport.group.tables.monthly import monthly_rate
from aareport.group.tables.traits import Trait, fits, traits_and_sex
from aareport.inputs.tables import Table

_AGES = 131


@dataclass(frozen=True, eq=False)
class AgeScale:
    """An amount that moves with age, as a multiple of what it is today."""

    levels: Decrement
    """By month of age."""
    today: Floats
    """Each life's level on the valuation date."""

    def __call__(self, lives: Ints, month: Ints) -> Floats:
        """The multiple for some lives in each month, by their age at its start."""
        return self.levels.ahead(lives, len(month)) / self.today[lives, None]


@dataclass(frozen=True, eq=False)
class AgeRates:
    """Annual rates for each class of life, by month of age."""

    annual: Floats
    classes: Ints
    age_in_months: Ints

    def monthly(self, factor: float) -> Decrement:
        """The monthly rates, once the annual ones are multiplied by `factor`."""
        return Decrement(monthly_rate(np.minimum(self.annual * factor, 1)), self.classes, self.age_in_months)

    def twelfths(self, factor: float) -> Decrement:
        """A twelfth of the annual rates times `factor`, for an event after which a life is still counted as exposed."""
        return Decrement(self.annual * factor / 12, self.classes, self.age_in_months)


def read_reductions(context: Context, table: Table | None, census: Census) -> AgeScale | None:
    """The share of today's face amount that is insured in each month. A life that no row fits keeps all of it."""
    if table is None:
        return None
    shares, classes = _by_age(context, table, "share", census, first_covers_younger=False)
    scale = _scale(np.nan_to_num(shares, nan=1), classes, census)
    has_no_cover = scale.today == 0
    message = f"got {{face_amount}}, though {table.name} leaves no cover at this age; expected a life that is insured"
    census.table.refuse(has_no_cover, "face_amount", message)
    return scale


def read_premium_scale(context: Context, table: Table | None, census: Census) -> AgeScale | None:
    """The multiple of today's premium that is paid in each month."""
    if table is None:
        return None
    rates, classes = _by_age(context, table, "rate", census, first_covers_younger=True)
    _refuse_unrated(table, census, np.isnan(rates[classes, 0]))
    return _scale(rates, classes, census)


def read_rates(context: Context, table: Table, census: Census, needed: Mask) -> AgeRates:
    """A table's annual rates by band of age, which each life that is `needed` must have."""
    rates, classes = _by_age(context, table, "annual_rate", census, first_covers_younger=True)
    _refuse_unrated(table, census, needed & np.isnan(rates[classes, 0]))
    return AgeRates(np.repeat(np.nan_to_num(rates), 12, axis=1), classes, census.age_in_months)


def _refuse_unrated(table: Table, census: Census, is_unrated: Mask) -> None:
    census.table.refuse(is_unrated, "", f"{table.name} has no row for this life; expected one that fits it")


def _scale(levels: Floats, classes: Ints, census: Census) -> AgeScale:
    """Levels by class and year of age, as a multiple of each life's level on the valuation date."""
    today = np.full(len(census), np.datetime64(census.today))
    age_today = np.clip(dates.age_at(census.column("birth_date"), today), 0, _AGES - 1)
    by_month_of_age = Decrement(np.repeat(levels, 12, axis=1), classes, census.age_in_months)
    return AgeScale(by_month_of_age, today=levels[classes, age_today])


def _by_age(
    context: Context, table: Table, column: str, census: Census, *, first_covers_younger: bool
) -> tuple[Floats, Ints]:
    """One column's value by class of life and year of age, or NaN where it has none; and each life's class."""
    shared = traits_and_sex(context, table, census)
    classes, typical = classify(*(trait.of_lives for trait in shared))
    columns = table.arrays()
    values = np.full((len(typical), _AGES), np.nan)
    for life_class, life in enumerate(typical):
        rows = _most_specific_rows(shared, life)
        youngest_first = sorted(rows, key=lambda row: columns["age"][row])
        if rows and first_covers_younger:
            values[life_class] = columns[column][youngest_first[0]]
        for row in youngest_first:
            values[life_class, columns["age"][row] :] = columns[column][row]
    return values, classes


def _most_specific_rows(shared: list[Trait], life: int) -> list[int]:
    """Of the rows that fit a life, those that fill the most of the user's own columns, then the first, then the sex."""
    rows_by_rank: dict[tuple[int, ...], list[int]] = {}
    for row in np.flatnonzero(fits(shared, life)).tolist():
        is_filled = [trait.of_rows[row] != "" for trait in shared]
        own_columns_filled = sum(is_filled[:-1])  # the last trait is the sex
        rows_by_rank.setdefault((own_columns_filled, *is_filled), []).append(row)
    if not rows_by_rank:
        return []
    return rows_by_rank[max(rows_by_rank)]
