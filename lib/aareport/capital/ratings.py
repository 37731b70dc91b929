"""From an asset's type, ratings and term to its factor (sections 6.1 to 6.3)."""

import re
from functools import cache
from typing import NamedTuple

from aareport.capital import items
from aareport.capital.factors import Factors

GOVERNMENT, UNRATED, LOWER = "government", "unrated", "lower"
TERMS = {"up_to_1": "1 year or less", "up_to_5": "over 1 to 5 years", "over_5": "over 5 years"}
_LONG = ("AAA", "AA", "A", "BBB", "BB", "B")
_MOODYS = {"BAA": "BBB", "BA": "BB"}
_NOTCH = r"(?:[-+HL]|HIGH|LOW|MID|MIDDLE|M)?"
_EXPECTED = {
    "long": "a long-term rating such as A-, A (low) or A3",
    "short": "a short-term rating such as R-1 or A-2",
    "preferred": "a rating such as Pfd-2, P-2 or BBB",
}


class Charge(NamedTuple):
    """A factor, and the type, band of ratings and term that gave it."""

    factor: float
    type: str
    band: str = ""
    term: str = ""


def term_of(years: float) -> str:
    """A term that is not known counts as the longest."""
    return "up_to_1" if years <= 1 + 1e-9 else "up_to_5" if years <= 5 + 1e-9 else "over_5"


def _band(rating: str, scale: str) -> str | None:
    if scale == "preferred" and (match := re.fullmatch(f"P(?:FD)?-?([1-5]){_NOTCH}", rating)):
        return _LONG[int(match[1])]
    if scale == "short":
        if match := re.fullmatch(f"(?:A-|F-?|P-?|R-?|J-|K)([1-5]){_NOTCH}", rating):
            return f"R-{match[1]}" if int(match[1]) <= 3 else LOWER
        return LOWER if rating in ("NP", "NOTPRIME", "B", "C", "D") else None
    if match := re.fullmatch(r"(AAA|AA|A|BBB|BAA|BB|BA|B)(?:[-+HL1-3]|HIGH|LOW)?", rating):
        return _MOODYS.get(match[1], match[1])
    return LOWER if re.fullmatch(r"(?:CCC|CAA|CC|CA|C|[RS]?D)(?:[-+HL1-3]|HIGH|LOW)?", rating) else None


@cache
def _written(text: str) -> tuple[str, ...]:
    """Each rating of a cell, in one spelling. `unrated` gives none."""
    text = re.sub(r"\(?SF\)?|[\s()]", "", re.sub("[–—−]", "-", text.upper()))
    text = re.sub(r"\b(?:UNRATED|NOTRATED|N/?R|WR)\b", "", text)
    return tuple(filter(None, re.split("[;,/]", text)))


def bands(text: str, scale: str) -> list[str]:
    """Each rating's band on the `long`, `short` or `preferred` scale. Raises ValueError for one that is not on it."""
    found = [_band(each, scale) for each in _written(text)]
    if None in found or not re.search("[A-Za-z]", text):
        raise ValueError(f"got '{text}'; expected {_EXPECTED[scale]}, or `{GOVERNMENT}` or `{UNRATED}`")
    return [each for each in found if each] or [UNRATED]


def is_short(text: str) -> bool:
    """Whether the ratings can only be short-term ones."""
    return bool(_written(text)) and all(_band(each, "short") and not _band(each, "long") for each in _written(text))


def _rated(factors: Factors, type: str, band: str, term: str) -> Charge:
    if type in ("short_term", "preferred_shares", "structured_settlement"):
        return Charge(factors(type, band), type, band)
    if type == "foreign_sovereign" and band in _LONG[:2]:
        return Charge(factors("credit", GOVERNMENT), type, band)
    if type in ("long_term", "foreign_sovereign") or (type == "asset_backed" and band in _LONG[:4]):
        return Charge(factors("long_term", band, term), type, band, term)
    if type == "asset_backed" and band.startswith("R-"):
        return Charge(factors("short_term", band), type, band)
    if (type, band) == ("asset_backed", "BB") or (type == "resecuritised" and band in _LONG[:4]):
        times = factors("asset_backed", "bb_multiple" if band == "BB" else "resecuritised_multiple")
        return Charge(times * factors("long_term", band, term), type, band, term)
    return Charge(factors("asset_backed", "other"), type, band)


def charge(factors: Factors, type: str, rating: object, years: float) -> Charge:
    """Of several ratings, the second best counts (section 6.1.1). Raises ValueError for a fault in `rating`."""
    if type in items.AT_MARKET_RISK:
        return Charge(factors("market", type), type)
    if isinstance(rating, str) and rating.casefold() == GOVERNMENT:
        return Charge(factors("credit", GOVERNMENT), GOVERNMENT)
    if type == "high_risk_securitisation":
        return Charge(factors("asset_backed", "other"), type)
    if type in items.UNRATED or type in items.OF_REINSURERS:
        return Charge(factors("credit", type), type)
    if not isinstance(rating, str):
        raise ValueError(f"no value; expected a rating, or `{GOVERNMENT}` or `{UNRATED}`")
    scale = {"preferred_shares": "preferred", "short_term": "short"}.get(type, "long")
    found = bands(rating, "short" if type in ("asset_backed", "resecuritised") and is_short(rating) else scale)
    best_first = sorted(found, key=(*_LONG, "R-1", "R-2", "R-3", LOWER, UNRATED).index)
    return _rated(factors, type, best_first[:2][-1], term_of(years))


def cover_charge(factors: Factors, type: str, rating: object, years: float) -> Charge:
    """That of collateral or a guarantor, which must be rated A- or better (section 6.3)."""
    found = charge(factors, "structured_settlement" if type == "structured_settlement" else "long_term", rating, years)
    if found.type != GOVERNMENT and found.band not in _LONG[:3]:
        raise ValueError(f"got '{rating}'; expected A- or better, or `{GOVERNMENT}`, since no other cover counts")
    return found
