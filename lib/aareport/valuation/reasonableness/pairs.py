"""Two amounts whose usual ratio is known, so that a wrong unit in either stands out."""

from dataclasses import dataclass
from typing import NamedTuple

from aareport.words import Words


class Amount(NamedTuple):
    """An amount, and its name in a sentence."""

    name: Words
    value: float


@dataclass(frozen=True, kw_only=True)
class Pair:
    """Two amounts, and the usual ratio of the first to the second."""

    setting: str
    """Where to look first, if they are far from that ratio."""
    first: Amount
    second: Amount
    usual: float = 1.0
    may_be_small: bool = False
    """Whether the first can rightly be a tiny part of the second."""
    line: str = ""
