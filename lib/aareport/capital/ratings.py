"""From an asset's type, ratings and term to its factor (sections 6.1 to 6.3)."""

import re
from functools import cache
from typing import NamedTuple

from aareport.capital import items
from aareport.capital.factors import Factors

GOVERNMENT = "government"
UNRATED = "unrated"
LOWER = "lower"
_AA_OR_BETTER = ("AAA", "AA")
_A_OR_BETTER = ("AAA", "AA", "A")
_INVESTMENT_GRADE = ("AAA", "AA", "A", "BBB")
_BEST_FIRST = ("AAA", "AA", "A", "BBB", "BB", "B", "R-1", "R-2", "R-3", LOWER, UNRATED)
_SECURITISATIONS = ("asset_backed", "resecuritised")

# The agencies' ratings, once they are in capitals and without spaces or brackets.
_LONG_TERM = re.compile(r"(?P<band>AAA|AA|A|BBB|BAA|BB|BA|B)(?:[-+HL1-3]|HIGH|LOW)?")
_LONG_TERM_LOWER = re.compile(r"(?:CCC|CAA|CC|CA|C|[RS]?D)(?:[-+HL1-3]|HIGH|LOW)?")
_SHORT_TERM = re.compile(r"(?:A-|F-?|P-?|R-?|J-|K)(?P<grade>[1-5])(?:[-+HL]|HIGH|LOW|MID|MIDDLE|M)?")
_SHORT_TERM_LOWER = ("NP", "NOTPRIME", "B", "C", "D")
_PREFERRED = re.compile(r"P(?:FD)?-?(?P<grade>[1-5])(?:[-+HL]|HIGH|LOW|MID|MIDDLE|M)?")
_BAND_OF_MOODYS = {"BAA": "BBB", "BA": "BB"}
_BAND_OF_SHORT_TERM = {"1": "R-1", "2": "R-2", "3": "R-3", "4": LOWER, "5": LOWER}
_BAND_OF_PREFERRED = {"1": "AA", "2": "A", "3": "BBB", "4": "BB", "5": "B"}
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
    """The band of terms for the years that are left. A term that is not known counts as the longest."""
    if years <= 1 + 1e-9:
        return "up_to_1"
    if years <= 5 + 1e-9:
        return "up_to_5"
    return "over_5"


def charge(factors: Factors, type: str, rating: object, years: float) -> Charge:
    """The factor for an asset. Of several ratings, the second best counts (section 6.1.1).

    Raises ValueError for a fault in `rating`.
    """
    if type in items.AT_MARKET_RISK:
        return Charge(factors("market", type), type)
    if isinstance(rating, str) and rating.casefold() == GOVERNMENT:
        return Charge(factors("credit", GOVERNMENT), GOVERNMENT)
    if type == "high_risk_securitisation":
        return Charge(factors("asset_backed", "other"), type)
    if type in items.UNRATED or type in items.OF_REINSURERS:
        return unrated_charge(factors, type)
    if not isinstance(rating, str):
        raise ValueError(f"no value; expected a rating, or `{GOVERNMENT}` or `{UNRATED}`")
    best_first = sorted(_bands(rating, _scale(type, rating)), key=_BEST_FIRST.index)
    band = best_first[0]
    if len(best_first) > 1:
        band = best_first[1]
    if type in _SECURITISATIONS:
        return _securitisation_charge(factors, type, band, term_of(years))
    return _rated_charge(factors, type, band, term_of(years))


def unrated_charge(factors: Factors, type: str) -> Charge:
    """The factor for a type of asset whose credit risk depends on no rating or term (section 6.1.2.5)."""
    return Charge(factors("credit", type), type)


def cover_charge(factors: Factors, type: str, rating: object, years: float) -> Charge:
    """The factor for the collateral or the guarantor of an exposure. It must be rated A- or better (section 6.3)."""
    if type != "structured_settlement":
        type = "long_term"
    cover = charge(factors, type, rating, years)
    if not is_eligible_cover(cover):
        raise ValueError(f"got '{rating}'; expected A- or better, or `{GOVERNMENT}`, since no other cover counts")
    return cover


def is_eligible_cover(cover: Charge) -> bool:
    """Whether collateral is cash, or is rated A- or better (section 6.3.1)."""
    return cover.type in (GOVERNMENT, "cash", "demand_deposits") or cover.band in _A_OR_BETTER


def _rated_charge(factors: Factors, type: str, band: str, term: str) -> Charge:
    if type in ("short_term", "preferred_shares", "structured_settlement"):
        return Charge(factors(type, band), type, band)
    if type == "foreign_sovereign" and band in _AA_OR_BETTER:
        return Charge(factors("credit", GOVERNMENT), type, band)
    return Charge(factors("long_term", band, term), type, band, term)


def _securitisation_charge(factors: Factors, type: str, band: str, term: str) -> Charge:
    """The factor for an obligation of the same rating, a multiple of that, or else the highest (section 6.1.2.3)."""
    if type == "asset_backed":
        if band in _INVESTMENT_GRADE:
            return Charge(factors("long_term", band, term), type, band, term)
        if band.startswith("R-"):
            return Charge(factors("short_term", band), type, band)
        if band == "BB":
            return Charge(factors("asset_backed", "bb_multiple") * factors("long_term", band, term), type, band, term)
    elif band in _INVESTMENT_GRADE:
        multiple = factors("asset_backed", "resecuritised_multiple")
        return Charge(multiple * factors("long_term", band, term), type, band, term)
    return Charge(factors("asset_backed", "other"), type, band)


def is_short(text: str) -> bool:
    """Whether a cell has ratings, and they can only be short-term ones."""
    ratings = _ratings_in(text)
    if not ratings:
        return False
    return all(_short_term_band(rating) and not _long_term_band(rating) for rating in ratings)


def _scale(type: str, rating: str) -> str:
    """The scale on which a type of asset is rated: `long`, `short` or `preferred`."""
    if type == "preferred_shares":
        return "preferred"
    if type == "short_term" or (type in _SECURITISATIONS and is_short(rating)):
        return "short"
    return "long"


def _bands(text: str, scale: str) -> list[str]:
    """The band of each rating in a cell. Raises ValueError for one that is not on the scale."""
    fault = f"got '{text}'; expected {_EXPECTED[scale]}, or `{GOVERNMENT}` or `{UNRATED}`"
    if not re.search("[A-Za-z]", text):
        raise ValueError(fault)
    band_of = {"long": _long_term_band, "short": _short_term_band, "preferred": _preferred_band}[scale]
    bands = []
    for rating in _ratings_in(text):
        band = band_of(rating)
        if band is None:
            raise ValueError(fault)
        bands.append(band)
    return bands or [UNRATED]


@cache
def _ratings_in(text: str) -> tuple[str, ...]:
    """Each rating of a cell, in one spelling. `unrated` gives none."""
    text = re.sub("[–—−]", "-", text.upper())
    text = re.sub(r"\(?SF\)?|[\s()]", "", text)  # spaces, brackets, and the mark of structured finance
    text = re.sub(r"\b(?:UNRATED|NOTRATED|N/?R|WR)\b", "", text)
    return tuple(rating for rating in re.split("[;,/]", text) if rating)


def _long_term_band(rating: str) -> str | None:
    match = _LONG_TERM.fullmatch(rating)
    if match:
        return _BAND_OF_MOODYS.get(match["band"], match["band"])
    if _LONG_TERM_LOWER.fullmatch(rating):
        return LOWER
    return None


def _short_term_band(rating: str) -> str | None:
    match = _SHORT_TERM.fullmatch(rating)
    if match:
        return _BAND_OF_SHORT_TERM[match["grade"]]
    if rating in _SHORT_TERM_LOWER:
        return LOWER
    return None


def _preferred_band(rating: str) -> str | None:
    """A preferred share has a rating on its own scale, or a long-term one."""
    match = _PREFERRED.fullmatch(rating)
    if match:
        return _BAND_OF_PREFERRED[match["grade"]]
    return _long_term_band(rating)
