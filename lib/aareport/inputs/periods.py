"""The labels of periods and ages, as they head a triangle's rows and columns.

A month is numbered as 12 times its year, plus 0 for January.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from aareport.inputs import kinds
from aareport.inputs.dates import date_orders, proven_order

EXPECTED = "a year, or a period such as 2024/25, 2025Q3, 2025H1, 2025-12 or 2025-12-31"
_PREFIX = r"(?:(?:[acfpu]y|uwy|(?:accident |calendar |fiscal |policy )?year|yr|ann[ée]e|exercice)\.?\s*)?"
_YEAR = re.compile(rf"{_PREFIX}(\d{{1,4}})(?:[.,]0+)?\s*[*†]*", re.I)
_TWO_YEARS = re.compile(rf"{_PREFIX}(\d{{4}})\s*([-–/])\s*(\d\d|\d{{4}})", re.I)
_PART = re.compile(
    r"(?P<year>\d{4})[-/ ]?(?P<letter>[qths])(?P<number>[1-4])"
    r"|(?:(?P<letter2>[qths])(?P<number2>[1-4])|(?P<number3>[1-4])(?P<letter3>[qths]))[-/ ]?(?P<year2>\d{4})",
    re.I,
)
_EARLIER = r"(?:prior|earlier|before|previous|older|avant|ant[ée]rieure?s?)"
_PRIOR = re.compile(rf"(?:all |ann[ée]es )?{_EARLIER}(?: (?:accident )?years?| ays?)?", re.I)
_AND_PRIOR = re.compile(rf"{_PREFIX}(\d{{4}})\s*(?:and|&|or|et|\+)\s*{_EARLIER}|(?:<=|≤)\s*(\d{{4}})", re.I)
_BEFORE = re.compile(r"(?:<|pre[- ]?|before |prior to |avant )\s*(\d{4})", re.I)
_AGE = re.compile(
    r"(?:(?:age|lag|dev(?:elopment)?|dy|period|[xd](?=\d))[._ ]*)?(?P<before>[a-zé]+)?[._ ]*"
    r"(?P<number>\d{1,4})(?:\.0)?\s*(?P<after>[a-zé]+)?\.?",
    re.I,
)
_UNITS = {
    **dict.fromkeys(("m", "mo", "mos", "mth", "mths", "month", "months", "mois"), 1),
    **dict.fromkeys(("q", "qtr", "quarter", "quarters"), 3),
    **dict.fromkeys(("y", "yr", "yrs", "year", "years", "an", "ans", "année"), 12),
}


@dataclass(frozen=True)
class Period:
    """A financial `year` by its name; or else the `first` month of a period that is `months` long."""

    year: int | None = None
    first: int = 0
    months: int = 0
    """0 for a month or a date, which may label any longer period that it begins or ends."""
    is_month_end: bool = False
    has_earlier_years: bool = False


@dataclass(frozen=True)
class Age:
    """A `number` of periods of development, each of `months` where the label names them."""

    number: int
    months: int | None = None


def is_prior(label: str) -> bool:
    """Whether a label stands for all the years before the first, and names none."""
    return bool(_PRIOR.fullmatch(kinds.tidy(label)))


def read_age(label: str) -> Age | None:
    """Of a label such as `12`, `24 months`, `0-12`, `Lag 0` or `Year 1`."""
    if (span := re.fullmatch(r"(\d+) ?[-–] ?(\d+)(.*)", label.strip())) and int(span[2]) - int(span[1]) in (
        3,
        6,
        11,
        12,
    ):
        label = span[2] + span[3]
    match = _AGE.fullmatch(label.strip())
    if not match or int(match["number"]) > 1800 or (match["before"] and match["after"]):
        return None
    unit = (match["before"] or match["after"] or "").lower()
    return Age(int(match["number"]), _UNITS.get(unit)) if not unit or unit in _UNITS else None


def read_periods(labels: Iterable[str], order: str | None = None) -> dict[str, Period]:
    """Those of the labels that are periods. They are read together, since `2011-12` may be a month or a year."""
    texts = {label: kinds.tidy(label) for label in labels}
    pairs = {label: match for label, text in texts.items() if (match := _TWO_YEARS.fullmatch(text))}
    are_years = all(int(match[3]) in (int(match[1]) + 1, (int(match[1]) + 1) % 100) for match in pairs.values())
    if len(pairs) == 1 and (only := next(iter(pairs.values())))[2] != "/" and 1 <= int(only[3]) <= 12:
        are_years = False
    locale = kinds.Locale(dates=order or proven_order(texts.values()))
    found = {
        label: Period(int(pairs[label][1]) + 1) if are_years and label in pairs else _period(text, locale)
        for label, text in texts.items()
    }
    return {label: period for label, period in found.items() if period}


def _period(text: str, locale: kinds.Locale) -> Period | None:
    if match := _YEAR.fullmatch(text):
        return Period(int(match[1])) if int(match[1]) <= 2250 else None
    if match := _AND_PRIOR.fullmatch(text):
        return Period(int(match[1] or match[2]), has_earlier_years=True)
    if match := _BEFORE.fullmatch(text):
        return Period(int(match[1]) - 1, has_earlier_years=True)
    if match := _PART.fullmatch(text):
        parts = {name.rstrip("23"): value for name, value in match.groupdict().items() if value}
        months = 3 if parts["letter"].lower() in "qt" else 6
        start = months * (int(parts["number"]) - 1)
        return Period(None, 12 * int(parts["year"]) + start, months) if start < 12 else None
    text = re.sub(r"^(?:as (?:at|of)|at|au|@)\s*", "", text, flags=re.I)
    text = re.sub(r"^(\d{4})m(\d\d)$", r"\1-\2", re.sub(r"^(\d\d)[-/](\d{4})$", r"\2-\1", text), flags=re.I)
    if match := re.fullmatch(r"([^\W\d]{3,})\.?[-'’ ]+(\d\d)", text):  # Dec-25, as Excel shows a month
        text = f"{match[1]} {int(match[2]) + (2000 if int(match[2]) < 70 else 1900)}"
    try:
        day = kinds.DATE.parse(text, locale)
    except ValueError:
        try:
            day = kinds.MONTH.parse(text, locale)
        except ValueError:
            return None
    return Period(None, 12 * day.year + day.month - 1, is_month_end=(day + timedelta(days=4)).month != day.month)


def why_not(label: str) -> str:
    """The message for a label that is no period."""
    try:
        (kinds.DATE if len(date_orders(label)) > 1 else kinds.TEXT).parse(label)
    except ValueError as error:
        return str(error).replace("expected text", f"expected {EXPECTED}")
    return f"got '{label[:60]}'; expected {EXPECTED}"


def month_label(month: int) -> str:
    """Such as `2025-12`."""
    return f"{month // 12}-{month % 12 + 1:02}"
