"""The typed values of a sentence: numbers, rates, amounts and dates. Only their display is ever rounded."""

import math
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from aareport.words.language import Language
from aareport.words.rounding import rounded, split_format
from aareport.words.templates import Words, as_given, say

MINUS = "−"


@dataclass(frozen=True)
class Number:
    """A number, or a rate that is shown in percent. A missing one is blank."""

    value: float
    decimals: int
    is_percent: bool = False

    def text(self, language: Language) -> str:
        """With separators, and a minus sign unless it rounds to nothing."""
        if math.isnan(self.value):
            return ""
        if self.is_percent:
            size = rounded(abs(self.value), self.decimals + 2)
            digits = language.percent(size, self.decimals)
        else:
            size = rounded(abs(self.value), self.decimals)
            digits = language.number(size, self.decimals)
        if size and self.value < 0:
            return MINUS + digits
        return digits


@dataclass(frozen=True)
class Day:
    """A date, and Babel's pattern for it."""

    day: date
    pattern: str

    def text(self, language: Language) -> str:
        """The date as the language writes it."""
        return language.date(self.day, self.pattern)


def number(value: float, decimals: int = 0) -> Words:
    """A number for a sentence: `1,250` or `−1.035`."""
    return Words(Number(float(value), decimals))


def percent(value: float, decimals: int = 2) -> Words:
    """A rate for a sentence: `4.25%`."""
    return Words(Number(float(value), decimals, is_percent=True))


def points(change: float, decimals: int = 1) -> Words:
    """A change in a percentage, for a sentence: 0.213 is `21.3 points`."""
    # Translators: These are percentage points.
    return say("{size} points", size=number(100 * change, decimals))


def exact_number(value: float, digits: int = 10) -> Words:
    """A number with the decimals that it has, up to so many significant digits: `1.5` or `12`."""
    return number(value, _decimals_of(value, digits))


def exact_percent(value: float, digits: int = 6) -> Words:
    """A rate with the decimals that it has, up to so many significant digits: `2.5%` or `10%`."""
    return percent(value, _decimals_of(100 * value, digits))


def _decimals_of(value: float, digits: int) -> int:
    exponent = Decimal(f"{value:.{digits}g}").as_tuple().exponent
    if isinstance(exponent, str):  # not a number
        return 0
    return max(-exponent, 0)


def figure(value: float, spec: str) -> Words:
    """A number for a sentence, in the format of an exhibit's column, such as `percent1`."""
    kind, decimals = split_format(spec)
    if kind == "percent":
        return percent(value, decimals)
    if kind == "year" and not math.isnan(value):
        return as_given(f"{value:.0f}")
    return number(value, decimals)


def dollars(value: float, amounts_in: int = 1, decimals: int = 0) -> Words:
    """An amount for a sentence, in the exhibits' unit: `$1,250 thousand`. Parts of a thousand go in dollars."""
    if amounts_in == 1000 and decimals:
        in_dollars = math.copysign(float(rounded(abs(value), decimals)) * amounts_in, value)
        return dollars(in_dollars, 1, max(decimals - 3, 0))
    amount = _in_unit(number(abs(value), decimals), amounts_in)
    if value < 0 and rounded(-value, decimals):
        return say("−{amount}", amount=amount)
    return amount


def spoken_dollars(value: float, amounts_in: int = 1, decimals: int = 0) -> Words:
    """An amount as one would say it: `$159.2 million`, `$2.59 million` or `$559,000`."""
    in_dollars = value * amounts_in
    for unit in (1_000_000_000, 1_000_000):
        if abs(in_dollars) >= 0.9995 * unit:
            return dollars(in_dollars / unit, unit, _spoken_decimals(abs(in_dollars) / unit))
    as_in_exhibits = float(rounded(abs(value), decimals)) * amounts_in
    cents = max(decimals - round(math.log10(amounts_in)), 0)
    return dollars(math.copysign(as_in_exhibits, value), 1, cents)


def _spoken_decimals(size: float) -> int:
    """One decimal; or two for a number below ten, unless the second is a zero."""
    if size < 9.995 and rounded(size, 2) != rounded(size, 1):
        return 2
    return 1


# Translators: {amount} is a number, and the dollar sign may go after it.
def _in_unit(amount: Words, unit: int) -> Words:
    if unit == 1_000_000_000:
        return say("${amount} billion", amount=amount)
    if unit == 1_000_000:
        return say("${amount} million", amount=amount)
    if unit == 1000:
        return say("${amount} thousand", amount=amount)
    return say("${amount}", amount=amount)


def unit_label(amounts_in: int) -> Words:
    """The unit as an exhibit states it: `$000s`."""
    return {1: say("$"), 1000: say("$000s"), 1_000_000: say("$ millions")}[amounts_in]


def long_date(day: date) -> Words:
    """A date in full: `December 31, 2025`."""
    return Words(Day(day, "long"))


def month_and_year(day: date) -> Words:
    """The month that holds a date: `December 2025`."""
    return Words(Day(day, "MMMM y"))


def month_name(month: int) -> Words:
    """The name of a month, from its number: 12 is `December`."""
    return Words(Day(date(2000, month, 1), "LLLL"))
