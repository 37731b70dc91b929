"""Numbers and dates as a report prints them. Only display is ever rounded."""

import math
import re
from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache, lru_cache

ZERO = "–"
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_CAPITALS = (
    "ltd",
    "ibnr",
    "mct",
    "aso",
    "dac",
    "calm",
    "ulae",
    "upr",
    "pv",
    "cfr",
    "dpae",
    "bf",
    "alae",
    "cv",
    "cola",
    "cpi",
)
_SPELT = {word: word.upper() for word in _CAPITALS} | {"pfad": "PfAD", "ifrs17": "IFRS 17"}
_UNITS = {1: ("$", ""), 1000: ("$000s", " thousand"), 1_000_000: ("$ millions", " million")}


@cache
def split_format(spec: str) -> tuple[str, int]:
    """`money`, `number`, `percent`, `year` or `text`, and the decimals that follow it: `percent2`."""
    match = re.fullmatch(r"(money|number|percent|year|text)(\d?)", spec)
    if not match:
        raise ValueError(f"unknown format {spec!r}: expected money, number, percent, year or text, then decimals")
    return match[1], int(match[2] or 0)


@lru_cache(maxsize=100_000)
def show(value: float | str | None, spec: str = "money") -> str:
    """Separators and accounting negatives. An amount of zero is a dash, and a missing value is blank."""
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return ""
    kind, decimals = split_format(spec)
    size = _rounded(abs(value), 2 if kind == "percent" else 0, decimals)
    if kind == "year":
        return f"{value:.0f}"
    if kind == "money" and not size:
        return ZERO
    text = f"{size:,.{decimals}f}{'%' if kind == 'percent' else ''}"
    return f"({text})" if size and value < 0 else text


def _rounded(size: float, shift: int, decimals: int) -> float | Decimal:
    """`size` times 10 ** `shift`, rounded. Halves round up, as in Excel."""
    scaled = size * 10 ** (shift + decimals)
    if scaled < 1e9 and abs(scaled % 1 - 0.5) > 0.001:  # far from a half, so floats are exact enough
        return round(scaled) / 10**decimals
    # 13 digits first, so that float noise cannot tip a half.
    exact = Decimal(f"{size:.13g}").scaleb(shift)
    return exact.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, Context(prec=400))


def in_words(value: float, spec: str) -> str:
    """A number for a sentence, where a negative takes a minus sign."""
    text = show(value, spec.replace("money", "number"))
    return f"−{text[1:-1]}" if text.startswith("(") else text


def percent(value: float, decimals: int = 2) -> str:
    """A rate for a sentence: `4.25%`."""
    return in_words(value, f"percent{decimals}")


def dollars(value: float, amounts_in: int = 1, decimals: int = 0) -> str:
    """An amount for a sentence, with its unit: `$1,250 thousand`."""
    text = in_words(value, f"number{decimals}")
    sign = "−" if text.startswith("−") else ""
    return f"{sign}${text.removeprefix('−')}{_UNITS[amounts_in][1]}"


def spoken_dollars(value: float, amounts_in: int = 1, decimals: int = 0) -> str:
    """An amount as one would say it: `$159.2 million`, `$2.59 million` or `$559,000`."""
    size, sign = abs(value) * amounts_in, "−" if value < 0 else ""
    for unit, name in ((1e9, "billion"), (1e6, "million")):
        if size >= 0.9995 * unit:
            digits = in_words(size / unit, "number1" if size >= 9.995 * unit else "number2")
            return f"{sign}${digits.removesuffix('0') if size < 9.995 * unit else digits} {name}"
    shown = float(_rounded(abs(value), 0, decimals)) * amounts_in
    return dollars(math.copysign(shown, value), 1, max(decimals - round(math.log10(amounts_in)), 0))


def unit_label(amounts_in: int) -> str:
    """The unit as an exhibit states it: `$000s`."""
    return _UNITS[amounts_in][0]


def long_date(day: date) -> str:
    """`December 31, 2025`."""
    return f"{MONTHS[day.month - 1]} {day.day}, {day.year}"


def listed(items: Iterable[object], most: int = 12) -> str:
    """`a, b and c`."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def spans(years: Iterable[int]) -> str:
    """`2016 to 2019 and 2022`."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and runs[-1][-1] == year - 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return listed(part for run in runs for part in (run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]))


def counted(number: int, noun: str, plural: str = "") -> str:
    """`1 line`, or `3 lines`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def accident_years(years: Iterable[int]) -> str:
    """`accident year 2022`, or `accident years 2016 to 2019`."""
    distinct = set(years)
    return f"accident year{'s' if len(distinct) > 1 else ''} {spans(distinct)}"


def key_in_words(key: str) -> str:
    """A setting's key as a label: `group.ltd.claimants` is `Group: LTD: claimants`."""
    text = ": ".join(" ".join(_SPELT.get(word, word) for word in part.split("_")) for part in key.split("."))
    return capitalised(text)


def capitalised(text: str) -> str:
    """With a capital first letter. Unlike `str.capitalize`, it leaves the rest alone."""
    return text[:1].upper() + text[1:]
