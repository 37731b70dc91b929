"""Guesses the date at which a triangle's latest amounts stand. A month is held as its `month_index`."""

import re
from calendar import monthrange
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise

from aareport.finance import Calendar
from aareport.finance.dates import year_and_month
from aareport.inputs.periods import FIRST_YEAR, read_ages, read_periods
from aareport.reserving.layouts.labels import standing_at

_DECEMBER = Calendar(date(2000, 12, 31))
_AS_AT = re.compile(r"(?i)\b(?:as (?:at|of)|au) (.{6,20}?\d{4}|\d{4}-\d\d-\d\d)")


def month_end(index: int) -> date | None:
    """The last day of a month; None for one that cannot be meant as a date."""
    year, month = year_and_month(index)
    if not FIRST_YEAR < year < 2250:
        return None
    _, last_day = monthrange(year, month)
    return date(year, month, last_day)


def stated_months(text: str) -> list[int]:
    """The month of each month-end that a title states, as in `as at December 31, 2025`."""
    periods = read_periods(_AS_AT.findall(text))
    return [period.first for period in periods.values() if period.is_month_end]


def date_ends(labels: Iterable[str]) -> dict[str, int]:
    """The month at whose end each label's amounts stand, if years end in December."""
    return standing_at(read_periods(labels), _DECEMBER)


def origin_ends(labels: Iterable[str]) -> dict[str, int]:
    """The last month of each accident period. Years that are labelled by a first day begin on it."""
    periods = read_periods(labels)
    first_months = {}
    months_of_year = set()
    for label, period in periods.items():
        if not (period.year or period.months or period.is_month_end):
            first_months[label] = period.first
            _, month = year_and_month(period.first)
            months_of_year.add(month)
    are_a_year_apart = len(first_months) > 1 and len(months_of_year) == 1
    if are_a_year_apart and months_of_year != {12}:  # a December is likelier to end its year
        return {label: month + 11 for label, month in first_months.items()}
    return standing_at(periods, _DECEMBER)


def latest_date(origins: Sequence[str], across: Sequence[str], reached_by_newest: Sequence[str]) -> date | None:
    """From the newest accident period and the ages that it has reached; or without ages, from the last date across."""
    ages_reached = [age.number for age in read_ages(reached_by_newest).values()]
    if not ages_reached:
        return month_end(max(date_ends(across).values(), default=0))
    ends = sorted(set(origin_ends(origins).values()))
    if not ends:
        return None
    months_in_period = min((later - earlier for earlier, later in pairwise(ends)), default=12)
    first_age = min(age.number for age in read_ages(across).values())
    before_newest_began = ends[-1] - months_in_period
    if first_age > 1:  # the ages are in months
        return month_end(before_newest_began + max(ages_reached))
    periods_developed = max(ages_reached) - first_age + 1
    return month_end(before_newest_began + periods_developed * months_in_period)
