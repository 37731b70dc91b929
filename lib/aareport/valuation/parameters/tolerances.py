"""The setting `tolerances`: how far each figure may move before `aareport diff` fails."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from aareport.inputs.kinds import tidy
from aareport.inputs.numbers import parse_number
from aareport.inputs.settings import Reader, as_list
from aareport.inputs.sources import Reading
from aareport.inputs.tree import without_reason

DEFAULT = "default"
_EXPECTED = "a limit such as `250`, `1%`, `0.5 points` or `10% of materiality`"
_LIMIT = re.compile(r"(?P<number>.+?) ?(?:(?P<points>(?:percentage )?points?)|(?P<materiality>of materiality))?", re.I)


@dataclass(frozen=True)
class Limit:
    """The most that a figure may move."""

    unit: Literal["amount", "percentage", "points", "materiality"]
    size: float
    """A decimal, unless it is an amount: 1% and 1 point are both 0.01."""
    text: str
    """As it was written."""


Tolerances = dict[str, tuple[Limit, ...]]
"""By pattern of result key. A figure passes if it is within any of its pattern's limits."""


def parse_limit(written: Any) -> Limit:
    """Reads an amount, a percentage of the old figure, percentage points, or a share of materiality."""
    fault = ValueError(f"got '{written}'; expected {_EXPECTED}, of 0 or more")
    match = _LIMIT.fullmatch(tidy(written)) if isinstance(written, str) else None
    if not match:
        raise fault
    try:
        number = parse_number(match["number"])
    except ValueError:
        raise fault from None
    if number.value < 0 or (match["points"] and number.is_percent) or (match["materiality"] and not number.is_percent):
        raise fault
    if match["points"]:
        return Limit("points", number.value / 100, match[0])
    if match["materiality"]:
        return Limit("materiality", number.value, match[0])
    if number.is_percent:
        return Limit("percentage", number.value, match[0])
    return Limit("amount", number.value, match[0])


def _by_pattern(node: dict[str, Any], prefix: str = "") -> Tolerances:
    """`--set` splits a key at its dots, so the keys of a nested mapping are joined again."""
    tolerances: Tolerances = {}
    for key, explained in node.items():
        pattern = prefix + tidy(key)
        written = without_reason(explained)
        if isinstance(written, dict):
            tolerances |= _by_pattern(written, f"{pattern}.")
            continue
        try:
            tolerances[pattern] = tuple(parse_limit(limit) for limit in as_list(written))
        except ValueError as error:
            raise ValueError(f"{pattern}: {error}") from None
    return tolerances


def _read(node: Any, _: Reading) -> Tolerances:
    if not isinstance(node, dict):
        raise ValueError("expected a mapping from patterns of result keys to limits, such as {default: 1%}")
    return _by_pattern(node)


TOLERANCES = Reader(_read, f"a mapping from a pattern of result keys to {_EXPECTED}", {"type": "object"})
