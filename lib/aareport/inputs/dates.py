"""Dates as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from aareport.inputs.numbers import Ambiguous

_MONTH_NAMES = (
    ("january", "janvier"),
    ("february", "fevrier"),
    ("march", "mars"),
    ("april", "avril"),
    ("may", "mai"),
    ("june", "juin"),
    ("july", "juillet"),
    ("august", "aout"),
    ("september", "septembre"),
    ("october", "octobre"),
    ("november", "novembre"),
    ("december", "decembre"),
)
_TIME = re.compile(r"[t :]\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?( ?(z|utc|[+-]\d\d(:?\d\d)?))?$")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
# The day that serial dates count from. A workbook may say that it uses the second.
USUAL_EPOCH = date(1899, 12, 30)
EPOCH_OF_1904 = date(1904, 1, 1)
# 1910 to 2173: below this a bare number is more likely a year than a serial date.
_SERIALS = range(3654, 100_000)


def _tokens(text: str) -> list[str]:
    """The day, month and year as written, without accents, a time and its zone, or an ending such as `st`."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    bare = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b", "", _TIME.sub("", bare.strip().lower()))
    bare = re.sub(r"^(\d{1,2})([a-z]{3,})(\d{2,4})$", r"\1 \2 \3", bare)  # 18MAR1974, as SAS writes a date
    return re.split(r"[-/.,\s]+", bare.strip(" ."))


def date_orders(text: str) -> set[str]:
    """Which of `dmy` and `mdy` a date such as 31/12/2025 can be. Empty for other spellings."""
    parts = _tokens(text)
    if len(parts) != 3 or not all(part.isdecimal() for part in parts) or len(parts[2]) != 4:
        return set()
    return {order for order, month in (("mdy", parts[0]), ("dmy", parts[1])) if 1 <= int(month) <= 12}


def parse_date(text: str, order: str | None = None, epoch: date = USUAL_EPOCH) -> date:
    """Reads ISO dates, month names, serial days from `epoch`, and day/month/year where the order is certain."""
    if _ISO.fullmatch(text):
        return date.fromisoformat(text)
    parts = _tokens(text)
    if re.fullmatch(r"\d{8}", text.strip()):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    elif re.fullmatch(r"\d{4,5}([.,]0+)?", text.strip()) and int(parts[0]) in _SERIALS:
        return epoch + timedelta(days=int(parts[0]))
    if len(parts) != 3 or not all(parts) or max(map(len, parts)) > 10:
        raise ValueError(text)
    numbers = [part for part in parts if part.isdecimal()]
    if len(numbers) >= 2 and not any(len(part) == 4 for part in numbers):
        raise Ambiguous("has no four-digit year. Write dates as 2025-12-31")
    if len(numbers) == 2:
        [name] = [part for part in parts if not part.isdecimal()]
        day, year = sorted(numbers, key=len)
        return date(int(year), _month_named(name), int(day))
    first, second, third = map(int, parts)
    if len(parts[0]) == 4:
        return date(first, second, third)
    orders = date_orders(text)
    if order:
        orders &= {order}
    if not orders:
        raise ValueError(text)
    if len(orders) > 1 and first != second:
        raise Ambiguous(
            "could be day/month or month/day. Write it as 2025-12-31, "
            "or for a table set `dates: dmy` or `dates: mdy` beside its `file`"
        )
    if "dmy" in orders:
        return date(year=third, month=second, day=first)
    return date(year=third, month=first, day=second)


def _month_named(beginning: str) -> int:
    """The one month whose English or French name begins with these three or more letters."""
    months = []
    for month, (english, french) in enumerate(_MONTH_NAMES, 1):
        if english.startswith(beginning) or french.startswith(beginning):
            months.append(month)
    if len(beginning) < 3 or len(months) != 1:
        raise ValueError(beginning)
    return months[0]


def date_order(texts: Iterable[str], stated: str | None) -> str | None:
    """`dmy` or `mdy`: as the user stated, or else the one that some of the dates prove and none contradicts."""
    if stated:
        return stated
    proven: set[str] = set()
    for text in texts:
        orders = date_orders(text)
        if len(orders) == 1:
            proven |= orders
    if len(proven) != 1:
        return None
    return proven.pop()
