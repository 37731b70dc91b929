"""Holdings whose rating does not go with their name."""

import re

from aareport.capital.ratings import GOVERNMENT, UNRATED
from aareport.context import Context
from aareport.valuation.subjects import Subjects
from aareport.words import listed, say

_OF_A_GOVERNMENT = re.compile(r"(?i)\b(gov(ernmen|'?)t|gouvernement|treasury|trésor|provinc(e|ial))\b")
_OF_A_COMPANY = re.compile(r"(?i)\b(corp(orate|oration)?|inc|ltd|ltée|limited|preferred|bank|banque)\b")
_NO_RATING = (UNRATED, "nr", "n/r", "not rated")
_MOST_NAMES = 3


def check_ratings(context: Context, v: Subjects) -> None:
    """Warns of a government's bond that is unrated, and of `government` filled down over every holding."""
    if not (v.params.capital and v.params.assets and v.params.assets.bonds):
        return
    holdings = v.params.assets.bonds.frame
    if "rating" not in holdings:
        return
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
