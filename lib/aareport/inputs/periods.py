"""The labels of periods and ages, as they head a triangle's rows and columns.

A month is held as its `month_index`.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from aareport.finance.dates import month_index, year_and_month
from aareport.inputs import kinds
from aareport.inputs.dates import date_order, date_orders

EXPECTED = "a year, or a period such as 2024/25, 2025Q3, 2025H1, 2025-12 or 2025-12-31"
FIRST_YEAR = 1800  # a smaller number counts periods
_PREFIX = r"(?:(?:[acfpu]y|uwy|(?:accident |calendar |fiscal |policy )?year|yr|ann[ée]e|exercice)\.?\s*)?"
_YEAR = re.compile(rf"{_PREFIX}(\d{{1,4}})(?:[.,]0+)?\s*[*†]*", re.I)
_TWO_YEARS = re.compile(rf"{_PREFIX}(?P<first>\d{{4}})\s*(?P<separator>[-–/])\s*(?P<second>\d\d|\d{{4}})", re.I)
_YEAR_SPAN = re.compile(rf"{_PREFIX}(?P<first>\d{{4}}) ?(?:[-–]|to|à) ?{_PREFIX}(?P<last>\d\d|\d{{4}})", re.I)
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
_AGE_SPAN = re.compile(r"(?P<start>\d{1,4}) ?(?:[-–]|to|à) ?(?P<end>\d{1,4})(?P<unit>.*)", re.I)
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
    """The age in a label such as `12`, `24 months`, `0-12`, `Lag 0` or `Year 1`."""
    span = _AGE_SPAN.fullmatch(label.strip())
    if span and int(span["end"]) - int(span["start"]) in (3, 6, 11, 12):
        label = span["end"] + span["unit"]
    match = _AGE.fullmatch(label.strip())
    if not match or int(match["number"]) > 1800 or (match["before"] and match["after"]):
        return None
    unit = match["before"] or match["after"]
    if not unit:
        return Age(int(match["number"]))
    if unit.lower() in _UNITS:
        return Age(int(match["number"]), _UNITS[unit.lower()])
    return None


def read_age_span(label: str) -> tuple[int, int] | None:
    """The two ages, in months, of a link ratio such as `12-24` or `1 to 2 years`."""
    span = _AGE_SPAN.fullmatch(kinds.tidy(label))
    if not span:
        return None
    end = read_age(span["end"] + span["unit"])
    if end is None or end.number <= int(span["start"]):
        return None
    months = end.months or 1
    return int(span["start"]) * months, end.number * months


def read_year_span(label: str) -> tuple[int, int] | None:
    """The first and last years of a label such as `2020-2025`, `2020-25` or `2020 to 2025`."""
    span = _YEAR_SPAN.fullmatch(kinds.tidy(label))
    if not span:
        return None
    first = int(span["first"])
    last = int(span["last"])
    if len(span["last"]) == 2:
        if last <= 12 and last != (first + 1) % 100:  # a month
            return None
        last += 100 * ((first + 1) // 100)
    if not FIRST_YEAR <= first < last:
        return None
    return first, last


def read_ages(labels: Iterable[str]) -> dict[str, Age]:
    """Those of the labels that are ages."""
    ages = {label: read_age(label) for label in labels}
    return {label: age for label, age in ages.items() if age}


def read_periods(labels: Iterable[str], of_file: kinds.Locale | None = None) -> dict[str, Period]:
    """Those of the labels that are periods. They are read together, since `2011-12` may be a month or a year."""
    texts = {label: kinds.tidy(label) for label in labels}
    matches = {label: _TWO_YEARS.fullmatch(text) for label, text in texts.items()}
    pairs = {label: match for label, match in matches.items() if match}
    pairs_are_years = _are_financial_years(pairs.values())
    of_file = of_file or kinds.Locale()
    locale = kinds.Locale(dates=date_order(texts.values(), stated=of_file.dates), epoch=of_file.epoch)
    periods = {}
    for label, text in texts.items():
        if pairs_are_years and label in pairs:
            periods[label] = Period(year=int(pairs[label]["first"]) + 1)
            continue
        period = _period(text, locale)
        if period:
            periods[label] = period
    return periods


def _are_financial_years(pairs: Collection[re.Match[str]]) -> bool:
    """Whether labels such as `2024-25` each name a year and the next. A lone `2011-12` is a month."""
    for pair in pairs:
        next_year = int(pair["first"]) + 1
        second = int(pair["second"])
        if second not in (next_year, next_year % 100):
            return False
        if len(pairs) == 1 and pair["separator"] != "/" and 1 <= second <= 12:
            return False
    return True


def _period(text: str, locale: kinds.Locale) -> Period | None:
    match = _YEAR.fullmatch(text)
    if match:
        if int(match[1]) > 2250:
            return None
        return Period(year=int(match[1]))
    match = _AND_PRIOR.fullmatch(text)
    if match:
        return Period(year=int(match[1] or match[2]), has_earlier_years=True)
    match = _BEFORE.fullmatch(text)
    if match:
        return Period(year=int(match[1]) - 1, has_earlier_years=True)
    match = _PART.fullmatch(text)
    if match:
        return _quarter_or_half(match)
    day = _day(text, locale)
    if day is None:
        return None
    is_month_end = (day + timedelta(days=4)).month != day.month  # or its last working day
    return Period(first=month_index(day.year, day.month), is_month_end=is_month_end)


def _quarter_or_half(match: re.Match[str]) -> Period | None:
    """The period of a label such as `2025Q3` or `H1 2025`."""
    written = {name.rstrip("23"): value for name, value in match.groupdict().items() if value}
    months = 3 if written["letter"].lower() in "qt" else 6
    first_month = months * (int(written["number"]) - 1) + 1
    if first_month > 12:
        return None
    return Period(first=month_index(int(written["year"]), first_month), months=months)


def _day(text: str, locale: kinds.Locale) -> date | None:
    """The date in a label, or the first day of the month that it names."""
    text = re.sub(r"^(?:as (?:at|of)|at|au|@)\s*", "", text, flags=re.I)
    text = re.sub(r"^(\d\d)[-/](\d{4})$", r"\2-\1", text)  # 12/2025
    text = re.sub(r"^(\d{4})m(\d\d)$", r"\1-\2", text, flags=re.I)  # 2025M12
    short = re.fullmatch(r"(?P<month>[^\W\d]{3,})\.?[-'’ ]+(?P<year>\d\d)", text)  # Dec-25, as Excel shows a month
    if short:
        century = 2000 if int(short["year"]) < 70 else 1900
        text = f"{short['month']} {century + int(short['year'])}"
    for kind in (kinds.DATE, kinds.MONTH):
        try:
            return kind.parse(text, locale)
        except ValueError:
            continue
    return None


def why_not(label: str) -> str:
    """The message for a label that is no period."""
    try:
        if len(date_orders(label)) > 1:
            kinds.DATE.parse(label)
        else:
            kinds.TEXT.parse(label)
    except ValueError as error:
        return str(error).replace("expected text", f"expected {EXPECTED}")
    return f"got '{label[:60]}'; expected {EXPECTED}"


def month_label(index: int) -> str:
    """The month with a `month_index`, written as `2025-12`."""
    year, month = year_and_month(index)
    return f"{year}-{month:02}"
