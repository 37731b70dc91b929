"""Each claim's monthly rates, from a table by duration of disability with perhaps an ultimate part by attained age."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.finance.dates import Ints
from aareport.group.census import Census, classify
from aareport.group.projection import MAX_MONTHS, Decrement
from aareport.group.tables.monthly import RUNS_ON_MONTHS, carried_on
from aareport.group.tables.parts import ANY, Life, LifeRates, Parts, read_parts, select_months
from aareport.group.tables.traits import Trait, traits
from aareport.inputs.tables import Table
from aareport.words import key_in_words, listed, paragraph, say, say_counted


@dataclass(frozen=True, eq=False)
class Rates:
    """A table's rates for some lives."""

    decrement: Decrement
    lengths: Ints
    """By class and month: the months that the table's own rate covered."""
    starts: Ints
    """For each life, the months of duration before its first rate; MAX_MONTHS if it has none."""


class _Use(NamedTuple):
    """For each life: its class, and the months of duration that are used, from after `first` up to `last`."""

    classes: Ints
    first: Ints
    last: Ints


def by_duration(context: Context, table: Table, census: Census, key: str) -> Rates:
    """The rates of each claim for the rest of its benefit. One that has none for its next month is refused."""
    elapsed = census.months_disabled
    rates = rates_of(context, table, census, key, first=elapsed, last=elapsed + census.months_left)
    needed_from = np.maximum(elapsed, census.column("elimination_months", 0))
    is_unrated = (needed_from < rates.starts) | (rates.starts == MAX_MONTHS)
    census.table.refuse(is_unrated, "", f"{table.name} has no rate for this life's sex and next month of disability")
    return rates


def rates_of(context: Context, table: Table, census: Census, key: str, *, first: Ints, last: Ints) -> Rates:
    """Each life's rates, for a use that runs from after `first` months of duration to `last`.

    They vary by sex, age at disability, elimination period and the table's own columns. The more specific row wins.
    `key` is the table's setting.
    """
    shared = traits(context, table, census)
    parts = read_parts(table, [trait.of_rows for trait in shared])
    classes, typical_lives = _classes(census, parts, shared)
    width = select_months(parts.select)
    if parts.ultimate:
        width = max(width, int(last.max()) + 1)
    by_class = [parts.rates_for(life, width) for life in typical_lives]

    rates = np.array([of_class.rates for of_class in by_class])
    is_known = ~np.isnan(rates)
    start_by_class = np.where(is_known.any(axis=1), is_known.argmax(axis=1), MAX_MONTHS)
    starts = start_by_class[classes]
    lengths = np.where(is_known, [of_class.lengths for of_class in by_class], np.nan)

    use = _Use(classes, first, last)
    _check_elimination_periods(table, census, parts, first=first, starts=starts)
    _check_ends(context, table, key, census, by_class, use)
    _check_gaps(context, table, key, parts, by_class, use)
    return Rates(
        # No claim ends in the part of its elimination period that comes before the table begins.
        decrement=Decrement(np.nan_to_num(carried_on(rates)), classes, elapsed=first),
        lengths=np.nan_to_num(carried_on(lengths), nan=1).astype(int),
        starts=starts,
    )


def _classes(census: Census, parts: Parts, shared: list[Trait]) -> tuple[Ints, list[Life]]:
    """A class for each life, shared by those that have the same rates, and a typical life of each class."""
    sexes = census.column("sex")
    elimination_months = census.column("elimination_months", 0)
    ages = census.one_class()
    if parts.vary_by_age:
        ages = census.age_at_disability
    nearest_ages = ages
    if parts.use_nearest_age:
        nearest_ages = census.nearest_age_at_disability
    trait_columns = [trait.of_lives for trait in shared]
    classes, typical = classify(sexes, ages, nearest_ages, elimination_months, *trait_columns)

    typical_lives = []
    for position in typical:
        life = Life(
            sex=sexes[position],
            elimination_months=int(elimination_months[position]),
            traits=tuple(column[position] for column in trait_columns),
            age=int(ages[position]),
            nearest_age=int(nearest_ages[position]),
        )
        typical_lives.append(life)
    return classes, typical_lives


def _check_elimination_periods(table: Table, census: Census, parts: Parts, *, first: Ints, starts: Ints) -> None:
    """Refuses an elimination period that the table lacks, but only while the life's rates depend on it."""
    by_period = {part: bands for part, bands in parts.select.items() if part.elimination_months != ANY}
    if not by_period:
        return
    elimination_months = census.column("elimination_months", 0)
    needed_from = np.maximum(first, elimination_months)
    depends_on_period = needed_from < select_months(by_period)
    if "elimination_months" not in census.table.frame and depends_on_period.any():
        message = f"has no column `elimination_months`; expected one, since the rates of {table.name} vary by it"
        raise census.table.error(message)
    periods = sorted({part.elimination_months for part in by_period})
    lacks_rates = depends_on_period & (needed_from < starts) & ~np.isin(elimination_months, periods)
    message = f"got {{elimination_months}}; expected a period that {table.name} has: {listed(periods)}"
    census.table.refuse(lacks_rates, "elimination_months", message)


def _check_ends(context: Context, table: Table, key: str, census: Census, by_class: list[LifeRates], use: _Use) -> None:
    """Refuses a life that is already past the table's last age, and warns of those that run well past its end."""
    ends = np.array([of_class.end for of_class in by_class])[use.classes]
    runs_on = np.array([of_class.runs_on for of_class in by_class])[use.classes]
    has_ultimate = np.array([of_class.has_ultimate for of_class in by_class])[use.classes]
    is_too_old = has_ultimate & runs_on & (use.first >= ends) & (use.last > use.first)
    census.table.refuse(is_too_old, "birth_date", f"this life is older than the last age of {table.name}")

    months_past_end = use.last - np.maximum(ends, use.first)
    count = int((runs_on & (months_past_end > RUNS_ON_MONTHS)).sum())
    if not count:
        return
    advice = say("The table is {table}.", table=table.name)
    if has_ultimate.any():
        text = say_counted(
            "For {count} life, the last rate of the table “{table}” runs on for more than two years.",
            "For {count} lives, the last rate of the table “{table}” runs on for more than two years.",
            count,
            table=key_in_words(key),
        )
    else:
        text = say_counted(
            "For {count} life, the last rate of the select table “{table}” runs on for more than two years.",
            "For {count} lives, the last rate of the select table “{table}” runs on for more than two years.",
            count,
            table=key_in_words(key),
        )
        advice = paragraph([advice, say("Add its ultimate part, as another file or as rows with `attained_age`.")])
    context.find("group.table_runs_on", "warning", text, str(table.name), advice)


def _check_gaps(context: Context, table: Table, key: str, parts: Parts, by_class: list[LifeRates], use: _Use) -> None:
    """Warns where a life's rates skip some durations, or stop before other lives' select rates do."""
    ends = np.array([of_class.end for of_class in by_class])[use.classes]
    select_months_used = np.minimum(use.last, select_months(parts.select))
    stops_early = (ends > 0) & (ends < select_months_used)
    if stops_early.any() or any(of_class.has_gap for of_class in by_class):
        text = say(
            "The table “{table}” skips some durations. Each rate carries on to the next.", table=key_in_words(key)
        )
        advice = say("Check the durations of {key}, in {table}.", key=key, table=table.name)
        context.find("group.table_gap", "warning", text, str(table.name), advice)
