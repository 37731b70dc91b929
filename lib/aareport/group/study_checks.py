"""Slips in a claim history that would bias a study's factors, and factors that go beyond its evidence."""

from datetime import date

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import dates
from aareport.group.exposure import expected_between
from aareport.group.history import Exposed
from aareport.group.projection import Decrement
from aareport.words import long_date, number, say

_FEWEST_ON_ONE_DATE = 5
_FEWEST_ALL_CLOSED = 20
_STRAY_SHARE = 0.02  # of the terminations, which may be dated before the history is complete
_FEWEST_MISSING = 10  # terminations. A Poisson count with this mean is 0 once in 22,000 times.
_SHORT_MONTHS = 60


def check_history(context: Context, key: str, exposed: Exposed, rates: Decrement, start: date) -> None:
    """Warns of open claims that are dated as closed or left out, and of a period that the history does not cover."""
    _check_open_claims(context, key, exposed)
    _check_start(context, key, exposed, rates, start)


def _check_open_claims(context: Context, key: str, exposed: Exposed) -> None:
    """Warns where far more claims end on one day than on any other, or where no claim is still open."""
    census = exposed.census
    terminated = census.column("termination_date")
    is_closed = terminated <= np.datetime64(census.today)
    counts_as_termination = is_closed & ~np.isin(census.column("reason"), ["expiry", "settlement"])
    claims_by_day = pd.Series(terminated[counts_as_termination]).value_counts()
    most, next_most = [*claims_by_day.tolist(), 0, 0][:2]
    if most >= max(_FEWEST_ON_ONE_DATE, 3 * next_most, counts_as_termination.sum() / 10):
        text = say(
            "In the study’s history, {count} claims end on the same day, far more than on any other. They may be open "
            "claims that carry the date of the extract.",
            count=number(most),
        )
        advice = say(
            "In {key}.claims, leave `termination_date` empty for an open claim. The date is {date}.",
            key=key,
            date=long_date(claims_by_day.index[0].date()),
        )
        context.find("group.study_extract_date", "warning", text, f"{key}.claims", advice)
    elif is_closed.all() and len(census) >= _FEWEST_ALL_CLOSED:
        text = say("No claim in the study’s history is still open. Without its open claims, a study overstates rates.")
        advice = say("Add the open claims to {key}.claims, with an empty `termination_date`.", key=key)
        context.find("group.study_all_closed", "warning", text, f"{key}.claims", advice)


def _check_start(context: Context, key: str, exposed: Exposed, rates: Decrement, start: date) -> None:
    """Warns where the period begins with a stretch that has too few terminations, or with years that have no claims."""
    first_disabled = exposed.census.column("disability_date").min().astype("datetime64[D]")
    if _lacks_early_terminations(exposed, rates):
        text = say(
            "The study starts on {start}, but its history has almost no terminations until well after that. If the "
            "claims that closed earlier are missing, the study understates rates.",
            start=long_date(start),
        )
    elif first_disabled > np.datetime64(start) + np.timedelta64(2 * 365, "D"):
        text = say(
            "The study starts on {start}, over two years before the first claim in its history.", start=long_date(start)
        )
    else:
        return
    advice = say("Set {key}.start to the day from which {key}.claims has every claim that was open.", key=key)
    context.find("group.study_start", "warning", text, f"{key}.start", advice)


def _lacks_early_terminations(exposed: Exposed, rates: Decrement) -> bool:
    """Whether far more terminations were due before the first few than took place, at the level of the later ones."""
    census = exposed.census
    days_ended = np.sort(census.column("termination_date")[exposed.ended & exposed.has_exposure])
    if not len(days_ended):
        return False
    strays = int(_STRAY_SHARE * len(days_ended))
    months_to_first = dates.months_between(census.column("disability_date"), days_ended[strays])
    expected_before = expected_between(rates, exposed.first, np.clip(months_to_first, 0, exposed.last)).sum()
    expected_after = expected_between(rates, exposed.first, exposed.last).sum() - expected_before
    if expected_after <= 0:
        return False
    due_before = expected_before * (len(days_ended) - strays) / expected_after
    return bool(due_before >= _FEWEST_MISSING + 4 * strays)


def check_reach(context: Context, key: str, exposed: Exposed) -> None:
    """Warns where factors that have no last duration come from claims that were all recent."""
    if exposed.last[exposed.has_exposure].max() > _SHORT_MONTHS:
        return
    text = say("The study has no exposure after five years of disability, but some of its factors apply after that.")
    advice = say(
        "To stop them, have {key}.adopt_by name only `duration`, and start a band of {key}.durations where the "
        "exposure ends.",
        key=key,
    )
    context.find("group.study_reach", "warning", text, key, advice)
