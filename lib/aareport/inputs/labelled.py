"""Years and ages that may be written as a triangle labels them, such as `AY 2022` and `12-24`."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from aareport.inputs import kinds
from aareport.inputs.numbers import Ambiguous
from aareport.inputs.periods import FIRST_YEAR, read_age, read_age_span, read_periods, read_year_span


class Span(NamedTuple):
    """The two ends of a label such as `12-24`, `2020-2025` or `5+`."""

    start: str
    """As a cell that holds it alone would have it."""
    end: float


@dataclass(frozen=True)
class Spanning(kinds.Numeric):
    """A whole number that a table's cell may give as a span. The cell then holds its start."""

    def span(self, text: str) -> Span | None:
        """None if the text is no span."""
        raise NotImplementedError


@dataclass(frozen=True)
class Year(kinds.Numeric):
    """One financial year: `2025`, `AY 2025` or `2024/25`."""

    def _read(self, text: str, locale: kinds.Locale) -> float:
        years = read_year_span(text)
        if years:
            raise Ambiguous(_why_not_one_year(*years))
        period = read_periods([text]).get(text)
        if period is None or period.year is None or period.year < FIRST_YEAR:
            return super()._read(text, locale)
        if period.has_earlier_years:
            raise Ambiguous(f"is several years; expected one, such as {period.year}")
        return super()._read(str(period.year), locale)


def _why_not_one_year(first: int, last: int) -> str:
    if last == first + 1:
        return f"could be one financial year or two. Write {last} for the one, or give each of the two a row"
    return "is a range of years, which this table does not take; expected a row for each year"


@dataclass(frozen=True)
class Years(Year, Spanning):
    """One financial year, or a range such as `2020-2025`, whose row stands for each of its years."""

    def span(self, text: str) -> Span | None:
        """Two years in a row need the word `to`, since `2024-25` also names one financial year."""
        years = read_year_span(text)
        if years is None or years[1] > self.high:
            return None
        first, last = years
        if last == first + 1 and not re.search("to|à", text, re.I):
            return None
        return Span(str(first), last)

    def _read(self, text: str, locale: kinds.Locale) -> float:
        if re.search(r"\d{4}\s*[-–/]\s*\d", text):
            raise Ambiguous(
                "does not say which accident years it covers; expected one year, or a range such as 2024 to 2025"
            )
        return super()._read(text, locale)


@dataclass(frozen=True)
class Age(kinds.Numeric):
    """An age in months: `24`, `24 months` or `2 years`. That of a period such as `12-24` is at its end."""

    def _read(self, text: str, locale: kinds.Locale) -> float:
        age = read_age(text)
        if age is None or re.fullmatch(r"[\d.\s]+", text):
            return super()._read(text, locale)
        begins_with_number = text.strip()[0].isdecimal()
        is_in_months = age.months == 1 or (age.months is None and age.number >= 12)
        if not (is_in_months or begins_with_number):
            raise Ambiguous("counts periods, which may begin at 0 or at 1; expected an age in months, such as 24")
        if age.months:  # its own unit stands, whatever the header says
            return super()._read(str(age.number * age.months), kinds.Locale())
        return super()._read(str(age.number), locale)


@dataclass(frozen=True)
class FromAge(Age, Spanning):
    """The age that a factor develops from. That of a link ratio such as `12-24` is at its start."""

    def span(self, text: str) -> Span | None:
        """Both ages in months."""
        ages = read_age_span(text)
        if ages is None:
            return None
        start, end = ages
        return Span(f"{start} months", end)

    def _read(self, text: str, locale: kinds.Locale) -> float:
        if re.search(r"\d\s*[-–]", text):
            raise ValueError(text)
        return super()._read(text, locale)


@dataclass(frozen=True)
class Duration(Spanning):
    """A month or year of duration, of which the last may be written as `5+`."""

    def span(self, text: str) -> Span | None:
        """It has no end."""
        match = re.fullmatch(r"(\d{1,4}) ?(?:\+|(?:and|&|or|et) (?:over|later|more|plus))", kinds.tidy(text), re.I)
        if match is None:
            return None
        return Span(match[1], math.inf)


YEAR = Year(**vars(kinds.YEAR))
YEARS = Years(**vars(kinds.YEAR))
