"""Holdings whose rating or maturity does not go with their name, and those that are listed twice."""

import re

import pandas as pd

from aareport.capital.ratings import GOVERNMENT, UNRATED
from aareport.context import Context
from aareport.valuation.subjects import Subjects
from aareport.words import listed, say

_OF_A_GOVERNMENT = re.compile(r"(?i)\b(gov(ernmen|'?)t|gouvernement|treasury|trésor|provinc(e|ial))\b")
_OF_A_COMPANY = re.compile(r"(?i)\b(corp(orate|oration)?|inc|ltd|ltée|limited|preferred|bank|banque)\b")
_NO_RATING = (UNRATED, "nr", "n/r", "not rated")
_MOST_NAMES = 3


def check_holdings(context: Context, v: Subjects) -> None:
    """Checks the rows of `assets.bonds` against their names, and against one another."""
    if not (v.params.assets and v.params.assets.bonds):
        return
    holdings = v.params.assets.bonds.frame
    _check_maturities(context, holdings)
    _check_repeats(context, holdings)
    if v.params.capital and "rating" in holdings:
        _check_ratings(context, holdings)


def _check_maturities(context: Context, holdings: pd.DataFrame) -> None:
    """Warns of a name that ends in a future year, where the holding neither matures nor may be called in it."""
    year_in_name = holdings["name"].str.extract(r"\b(2[01]\d\d)$", expand=False).astype(float)
    is_future = year_in_name > context.calendar.year
    fits = (year_in_name == holdings["maturity_date"].dt.year) | (year_in_name == holdings["call_date"].dt.year)
    misnamed = holdings["name"][is_future & ~fits]
    if len(misnamed):
        names = listed(misnamed, _MOST_NAMES)
        text = say("These holdings do not mature in the year that their names give: {names}.", names=names)
        context.find("check.holding", "warning", text, "maturity", say("Check `maturity_date` in assets.bonds."))


def _check_repeats(context: Context, holdings: pd.DataFrame) -> None:
    """Warns of holdings that differ in nothing but their names."""
    repeated = holdings["name"][holdings.drop(columns="name").duplicated(keep=False)]
    if len(repeated):
        text = say("These holdings have the very same terms and values: {names}.", names=listed(repeated, _MOST_NAMES))
        context.find("check.holding", "warning", text, "repeated", say("One may be in assets.bonds twice."))


def _check_ratings(context: Context, holdings: pd.DataFrame) -> None:
    """Warns of a government's bond that is unrated, and of `government` filled down over every holding."""
    ratings = dict(zip(holdings["name"], holdings["rating"].fillna("").astype(str).str.casefold(), strict=True))
    unrated = [name for name, rating in ratings.items() if rating in _NO_RATING and _OF_A_GOVERNMENT.search(name)]
    if unrated:
        names = listed(unrated, _MOST_NAMES)
        text = say("Holdings that are named as a government’s are counted as unrated: {names}.", names=names)
        advice = say("Write `government` as their rating in assets.bonds, if the guideline gives them no margin.")
        context.find("check.rating", "warning", text, "unrated", advice)
    of_companies = [name for name in ratings if _OF_A_COMPANY.search(name)]
    if of_companies and set(ratings.values()) == {GOVERNMENT}:
        names = listed(of_companies, _MOST_NAMES)
        text = say(
            "Every holding is counted as a government’s, though some are named as a company’s: {names}.", names=names
        )
        advice = say("Check that the rating in assets.bonds was not filled down.")
        context.find("check.rating", "warning", text, "government", advice)
