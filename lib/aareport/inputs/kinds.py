"""The kinds of value that a setting or a table's column can hold. The kind decides the type, never the text."""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, Self

from aareport.inputs.dates import USUAL_EPOCH, parse_date
from aareport.inputs.numbers import Ambiguous, Number, is_dash, parse_number

_SPREADSHEET_ERROR = re.compile(r"#N/?[AD]|#[A-Z/0]{3,}[!?]|#{3,}|Err:\d{3}")


UNCALCULATED = "=(a formula with no stored value)"


def tidy(text: str) -> str:
    """With single spaces, and one spelling of each accent."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _is_unprintable(character: str) -> bool:
    """Whether it is a control character other than white space, or one for private use."""
    return not character.isspace() and unicodedata.category(character) in ("Cc", "Co")


@lru_cache(maxsize=10_000)
def name_key(text: str) -> str:
    """Names that differ only in case or spacing are the same name."""
    return "".join(tidy(text).split()).casefold()


@lru_cache(maxsize=10_000)
def word_key(text: str) -> str:
    """Headers and choices also ignore underscores and hyphens."""
    return re.sub(r"[_-]", "", name_key(text))


def names_in(text: str) -> list[str]:
    """The names in a cell that has semicolons between them."""
    return [name.strip() for name in text.split(";") if name.strip()]


def _check_is_one_value(written: object, expected: str) -> None:
    """Refuses what YAML allows in place of a single value: null, a list or a mapping."""
    if isinstance(written, str):
        return
    if written is None:
        raise ValueError(f"got null; expected {expected}")
    if isinstance(written, list):
        raise ValueError(f"got a list; expected {expected}")
    raise ValueError(f"got a mapping; expected {expected}")


@dataclass(frozen=True)
class Locale:
    """How one file writes numbers and dates, where that is known."""

    decimal: str | None = None
    dates: str | None = None
    epoch: date = USUAL_EPOCH
    """The day from which its serial dates count."""
    scale: Fraction = Fraction(1)
    """For one column: what turns a number in its header's unit into one in ours."""


@dataclass(frozen=True)
class Kind:
    """Plain text; the base of the other kinds."""

    expected: str = "text"

    def parse(self, text: str, locale: Locale = Locale()) -> Any:
        """The value, or a ValueError whose message shows the text and what was expected."""
        _check_is_one_value(text, self.expected)
        shown = f"'{text[:60]}'"
        if not text.strip():
            raise ValueError(f"no value; expected {self.expected}")
        if text == UNCALCULATED:
            raise ValueError(f"a formula with no stored value; expected {self.expected}. Open the workbook and save it")
        if _SPREADSHEET_ERROR.fullmatch(text.strip()):
            raise ValueError(f"{shown} is a spreadsheet error; expected {self.expected}")
        try:
            return self._read(text, locale)
        except Ambiguous as error:
            raise ValueError(f"{shown} {error}") from None
        except ValueError:
            raise ValueError(f"got {shown}; expected {self.expected}") from None

    def _read(self, text: str, locale: Locale) -> Any:
        return tidy("".join(character for character in text if not _is_unprintable(character)))


@dataclass(frozen=True)
class Usual:
    """What a number usually is. One that is not draws a warning, where one outside its kind's bounds is refused."""

    low: float
    high: float
    least: float = 0.0
    """The smallest usual size apart from 0. Anything smaller may have been divided by 100 twice."""
    of: str = ""
    """For money, what those three are multiples of: a column of the same row, a setting of the same section, or one
    of the yardsticks in `inputs/usual.py`."""
    threshold: str = ""
    """The setting of `checks` that takes the place of `low` and `high`."""
    is_of_median: bool = False
    """Whether the range is that of a column's median, as in a table of decrements."""

    @property
    def sign(self) -> Literal["positive", "either"]:
        """Whether it is ordinary for the number to be negative."""
        if self.low < 0:
            return "either"
        return "positive"


@dataclass(frozen=True)
class Numeric(Kind):
    """`bare_limit` is the most that may be written without a % sign; None means that % is refused."""

    low: float = -1e15
    high: float = 1e15
    bare_limit: float | None = None
    whole: bool = False
    adds_up: bool = False
    is_limit: bool = False
    """An amount of money that has no meaningful total."""
    is_count: bool = False
    may_be_nil: bool = False
    """Whether having none of it is ordinary, as with a share. A table's dash is then read as 0, with a warning."""
    time_unit: str = ""
    """`years` or `months`, if it is a length of time."""
    usual: Usual | None = field(default=None, compare=False)
    """Every setting and column that can move a figure has one."""
    other_unit: str = field(default="", compare=False)
    """Such as `factor` or `calendar year`, if it is not money, a share, a count or a length of time."""

    def usually(
        self,
        low: float | None = None,
        high: float | None = None,
        *,
        least: float = 0.0,
        of: str = "",
        threshold: str = "",
        is_of_median: bool = False,
        unit: str = "",
    ) -> Self:
        """The same kind, with its usual range. Without `low` and `high`, all that the kind allows is usual."""
        if low is None or high is None:
            low, high = self.low, self.high
        usual = Usual(low, high, least, of, threshold, is_of_median)
        return replace(self, usual=usual, other_unit=unit or self.other_unit)

    @property
    def unit(self) -> str:
        """What it is measured in. Empty if that has not been declared."""
        if self.other_unit:
            return self.other_unit
        if self.is_money:
            return "money"
        if self.is_share:
            return "percent"
        if self.is_count:
            return "count"
        return self.time_unit

    @property
    def is_money(self) -> bool:
        """Whether it is in the report's unit."""
        return self.adds_up or self.is_limit

    @property
    def is_share(self) -> bool:
        """Whether it is a rate or ratio, best shown in percent."""
        return self.bare_limit is not None

    @property
    def dash_is_zero(self) -> bool:
        """Whether it is an amount or a count that can be 0, which accounts show as a dash."""
        return (self.is_money or self.is_count) and self.low <= 0

    def _read(self, text: str, locale: Locale) -> float:
        if is_dash(text) and not self.dash_is_zero:
            raise Ambiguous(f"is no value here; expected {self.expected}")
        number = parse_number(text, locale.decimal)
        if locale.scale != 1 and not number.is_percent:
            number = Number(float(Fraction(str(number.value)) * locale.scale))
        if number.is_percent and self.bare_limit is None:
            raise ValueError(text)
        if not number.is_percent and self.bare_limit is not None and abs(number.value) > self.bare_limit:
            raise Ambiguous(
                f"would mean {number.value * 100:,.6g}%; expected {self.expected}. "
                f"For {number.value:g}%, write {number.value:g}% or {number.value / 100:g}"
            )
        if not self.low <= number.value <= self.high or (self.whole and number.value % 1):
            raise ValueError(text)
        if self.whole:
            return int(number.value)
        return number.value


@dataclass(frozen=True)
class Day(Kind):
    """A date."""

    def _read(self, text: str, locale: Locale) -> Any:
        day = parse_date(text, locale.dates, locale.epoch)
        if not 1850 <= day.year <= 2250:
            raise ValueError(text)
        return day


@dataclass(frozen=True)
class Month(Day):
    """A month, read as its first day."""

    def _read(self, text: str, locale: Locale) -> Any:
        in_digits = re.fullmatch(r"(?P<year>\d{4})[-/]?(?P<month>\d\d)", text.strip())
        if in_digits:
            text = f"{in_digits['year']}-{in_digits['month']}-01"
        elif re.fullmatch(r"[^\W\d]+[-. ]+\d{4}", text.strip()):  # December 2025
            text = f"1 {text}"
        return super()._read(text, locale).replace(day=1)


@dataclass(frozen=True)
class Choice(Kind):
    """One of some words, each of which stands for a value."""

    options: dict[str, Any] = field(default_factory=dict, hash=False)

    def _read(self, text: str, locale: Locale) -> Any:
        for option, value in self.options.items():
            if word_key(option) == word_key(text):
                return value
        raise ValueError(text)


def choice(*options: str, **aliases: Any) -> Choice:
    """One of `options`. An alias is another word for one, which messages do not list."""
    return Choice("one of " + ", ".join(options), {**{option: option for option in options}, **aliases})


def whole(low: int, high: int, what: str = "a whole number", time_unit: str = "") -> Numeric:
    """A whole number from `low` to `high`."""
    return Numeric(f"{what} from {low} to {high}", low, high, whole=True, time_unit=time_unit)


def or_nil(kind: Numeric) -> Numeric:
    """The same kind, for a column in which a dash is likely to mean 0."""
    return replace(kind, may_be_nil=True)


TEXT = Kind()
LINE = Kind("the name of a line")
LINES = Kind("the names of lines, with semicolons between them")
DATE = Day("a date such as 2025-12-31")
YES_NO = Choice("yes or no", dict.fromkeys(("yes", "true", "y", "oui", "vrai", "1"), True))
YES_NO.options.update(dict.fromkeys(("no", "false", "n", "non", "faux", "0"), False))
NUMBER = Numeric("a number")
AMOUNT = Numeric("an amount", adds_up=True)
SIZE = Numeric("an amount of 0 or more", low=0, adds_up=True)
LIMIT = Numeric("an amount above 0", 1e-9, is_limit=True)
RATE = Numeric("a rate such as 3.5% or 0.035", -0.25, 1.0, bare_limit=0.25).usually(threshold="rates")
SPREAD = Numeric("a rate from 0% to 25%, such as 0.5% or 0.005", 0, 0.25, bare_limit=0.2)
SHARE = Numeric("a share from 0% to 100%", 0, 1, bare_limit=1, may_be_nil=True)
MARGIN = Numeric("a margin from 0% to 100%, such as 10% or 0.1", 0, 1, bare_limit=math.nextafter(1, 0), may_be_nil=True)
RATIO = Numeric("a ratio such as 65% or 0.65", 0, 100, bare_limit=3)
FACTOR = Numeric("a factor above 0, such as 1.05", 1e-9, 1e6, other_unit="factor")
YEARS = Numeric("a number of years from 0 to 200", 0, 200, time_unit="years")
YEAR = whole(1, 2250, "a year").usually(unit="calendar year")
BASIS = choice("gross", "ceded", "net")
MEASURE = choice("paid", "reported")
# Every triangle that is developed. No line is likely to be named like one of them.
ANY_MEASURE = choice(
    "paid",
    "reported",
    "reported_count",
    "reported_severity",
    "adjusted_paid",
    "adjusted_reported",
    "paid_to_case",
    "case_to_case",
    "salvage_received",
    "paid_alae",
)
MONTH = Month("a month such as 2025-12")
UNITS = Choice("1, 1000 or 1000000", {str(size): size for size in (1, 1000, 1_000_000)})
