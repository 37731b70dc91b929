"""Numbers as people write them, in English or French."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

_SPACES = re.compile(r"[\s\u00a0\u202f\u2009]+")
_WRAPPED = re.compile(
    r"(?P<before>[-+($ ]*)(?P<digits>[0-9.,][0-9., ]*?)(?P<power>[eE][-+]?[0-9]{1,3})?(?P<after>[-%)$ ]*)"
)
_DIGITS = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{3})+|[1-9][0-9]{0,2}(?: [0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?: [0-9]{3})+)(?:,[0-9]+)?"),
}


class Ambiguous(ValueError):
    """A value with two readings. The message says what settles it."""


@dataclass(frozen=True)
class Number:
    """A number as read: 3% has the value 0.03."""

    value: float
    is_percent: bool = False


def _match(text: str) -> re.Match[str] | None:
    return _WRAPPED.fullmatch(_SPACES.sub(" ", text).strip().replace("−", "-"))


def decimal_marks(text: str) -> set[str]:
    """The decimal marks under which `text` is a number."""
    match = _match(text)
    if not match or not re.search("[0-9]", match["digits"]):
        return set()
    marks = {mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(match["digits"])}
    if len(marks) > 1 and "," in match["digits"] and "$" in match["before"]:  # $1,200 is English
        return {"."}
    return marks


def is_number(text: str) -> bool:
    """Whether a text is a number under either decimal mark."""
    return bool(decimal_marks(text))


def proven_mark(text: str) -> str | None:
    """The decimal mark that a number proves, if it is a number under only one."""
    marks = decimal_marks(text)
    if len(marks) != 1:
        return None
    return marks.pop()


def is_dash(text: str) -> bool:
    """Whether a text is a dash alone, perhaps with the currency sign of an accounting format."""
    return _SPACES.sub("", text).strip("$") in ("-", "–", "—")


def parse_number(text: str, decimal: str | None = None) -> Number:
    """Reads `1,265.0`, `1 200 $`, `(2,804)`, `3,5 %` and an accounting dash. Raises ValueError otherwise."""
    if is_dash(text):
        return Number(0.0)
    match = _match(text)
    marks = decimal_marks(text)
    if decimal:
        marks &= {decimal}
    if not match or not marks:
        raise ValueError(text)
    if len(marks) > 1 and "," in match["digits"]:
        raise Ambiguous(
            "could have a decimal comma or a thousands comma. Write it without the comma, "
            "or for a table set `decimal: point` or `decimal: comma` beside its `file`"
        )
    symbols = (match["before"] + match["after"]).replace(" ", "")
    sign = symbols.replace("%", "").replace("$", "")
    if symbols.count("%") + symbols.count("$") > 1 or sign not in ("", "+", "-", "()"):
        raise ValueError(text)

    digits = match["digits"].replace(" ", "")
    if "." in marks:  # so any commas separate thousands
        digits = digits.replace(",", "")
    digits = digits.replace(",", ".")
    is_percent = "%" in symbols
    shift = -2 if is_percent else 0
    value = float(Decimal(digits + (match["power"] or "")).scaleb(shift))
    if not math.isfinite(value):
        raise ValueError(text)
    if sign in ("-", "()"):
        value = -value
    return Number(value, is_percent)
