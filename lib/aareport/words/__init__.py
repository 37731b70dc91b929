"""Every label, finding and sentence is one template with named, typed values. docs/development.md has the rules."""

from aareport.words.keys import key_in_words, name_in_words
from aareport.words.language import ENGLISH, Language
from aareport.words.lists import accident_years, calendar_years, capitalised, listed, paragraph, separated, spans
from aareport.words.templates import NO_WORDS, Words, as_given, in_language, say, say_as, say_counted, with_values
from aareport.words.values import (
    dollars,
    exact_number,
    exact_percent,
    figure,
    long_date,
    month_and_year,
    month_name,
    number,
    percent,
    points,
    spoken_dollars,
    unit_label,
)

__all__ = [
    "ENGLISH",
    "NO_WORDS",
    "Language",
    "Words",
    "accident_years",
    "as_given",
    "calendar_years",
    "capitalised",
    "dollars",
    "exact_number",
    "exact_percent",
    "figure",
    "in_language",
    "key_in_words",
    "listed",
    "long_date",
    "month_and_year",
    "month_name",
    "name_in_words",
    "number",
    "paragraph",
    "percent",
    "points",
    "say",
    "say_as",
    "say_counted",
    "separated",
    "spans",
    "spoken_dollars",
    "unit_label",
    "with_values",
]
