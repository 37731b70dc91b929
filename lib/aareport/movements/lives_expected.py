"""How many of a valuation's lives it expected to leave by a later date, on its best estimate."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.finance import Calendar, Floats, dates
from aareport.finance.dates import Days, Ints
from aareport.group.annuities import Annuitants, read_annuities, read_survivors
from aareport.group.benefits import GroupStress
from aareport.group.census import Census, Mask
from aareport.group.creditor import read_creditor
from aareport.group.disabled_lives import read_disabled
from aareport.group.insurance import Cover, read_active_lives, read_paid_up
from aareport.group.projection import Decrement
from aareport.group.settings import Group
from aareport.group.value import GroupLiabilities

TERMINATED = "terminated"
"""The key of all the exits that the rates of termination, death, recovery and lapse provide for."""
_LIVES_AT_A_TIME = 20_000


class LivesAt(NamedTuple):
    """One valuation's group liabilities, with their settings."""

    calendar: Calendar
    section: Group
    valued: GroupLiabilities
    stress: GroupStress


def has_expired(census: Census, days: Days | np.datetime64) -> Mask:
    """Whether each life's benefit had reached its end date or age, or its loan's term, by the end of a day."""
    by_life = np.broadcast_to(days, len(census)).astype("datetime64[D]")
    month_ends_passed = dates.month_ends(by_life, census.today)
    if "months_left" in census.table.frame:
        return np.asarray(census.column("months_left") <= month_ends_passed)
    is_past_end_date = census.column("end_date") <= by_life
    is_past_end_age = census.column("end_age") <= dates.age_at(census.column("birth_date"), by_life)
    is_guaranteed = census.column("guaranteed_months", 0) > np.maximum(month_ends_passed, 0)
    return np.asarray((is_past_end_date | is_past_end_age) & ~is_guaranteed)


def expected_exits(
    context: Context, opening: LivesAt, benefit: str, census: Census, counted: Mask, closing_date: date
) -> dict[str, float]:
    """Of the lives `counted`: how many leave by each cause that has rates, by all of those, and by expiry."""
    months = dates.month_index(closing_date.year, closing_date.month) - opening.calendar.month_index
    decrements = _decrements(replace(context, calendar=opening.calendar, findings=[]), opening, benefit, census)
    months_exposed = _months_of_benefit(census)
    expires = has_expired(census, np.datetime64(closing_date))
    expected = dict.fromkeys([*decrements, TERMINATED, "expired"], 0.0)
    positions = np.flatnonzero(counted)
    for start in range(0, len(positions), _LIVES_AT_A_TIME):
        lives = positions[start : start + _LIVES_AT_A_TIME]
        is_exposed = np.arange(1, months + 1) <= months_exposed[lives, None]
        rates = {cause: decrement.ahead(lives, months) * is_exposed for cause, decrement in decrements.items()}
        leaving, remaining = _leaving(rates)
        for cause, count in leaving.items():
            expected[cause] += count
        expected["expired"] += float(remaining[expires[lives]].sum())
    if TERMINATED not in decrements:
        expected[TERMINATED] = sum(expected[cause] for cause in decrements)
    return expected


def _leaving(rates: dict[str, Floats]) -> tuple[dict[str, float], Floats]:
    """The number who leave by each cause, and each life's chance of remaining. `rates` are by life and month.

    As in the projection, a month's rates add up, and where they pass 1 the later cause gives way.
    """
    lives, months = next(iter(rates.values())).shape
    remaining = np.ones(lives)
    leaving = dict.fromkeys(rates, 0.0)
    for month in range(months):
        at_start = remaining
        for cause, by_life_and_month in rates.items():
            left = np.minimum(at_start * by_life_and_month[:, month], remaining)
            leaving[cause] += float(left.sum())
            remaining = remaining - left
    return leaving, remaining


def _months_of_benefit(census: Census) -> Ints:
    """The months to the end of each loan, or else to each life's end date or age."""
    if "months_left" in census.table.frame:
        return census.column("months_left")
    return census.months_left


def _decrements(context: Context, opening: LivesAt, benefit: str, census: Census) -> dict[str, Decrement]:
    """A benefit's monthly rates without margins, by cause. Those of LTD do not tell recoveries from deaths."""
    section = opening.section
    stress = opening.stress
    if benefit == "ltd" and opening.valued.ltd:
        return {TERMINATED: opening.valued.ltd.best_estimate}
    settings = context.need(getattr(section, benefit), f"group.{benefit}", "expected it in the prior year")
    if benefit in ("waiver", "tpd"):
        claims = read_disabled(context, settings, benefit, opening.valued.waiver_study)
        return {
            "died": claims.deaths(stress.mortality).best_estimate,
            "recovered": claims.recoveries(stress.terminations).best_estimate,
        }
    if benefit == "survivors":
        return _of_annuitants(read_survivors(context, settings), stress)
    if benefit == "annuities":
        return _of_annuitants(read_annuities(context, settings), stress)
    if benefit == "paid_up":
        return _of_insured(read_paid_up(context, settings), stress)
    if benefit == "active_lives":
        return _of_insured(read_active_lives(context, settings), stress)
    return _of_insured(read_creditor(context, settings).cover, stress)


def _of_annuitants(annuitants: Annuitants, stress: GroupStress) -> dict[str, Decrement]:
    """Deaths, and the remarriages that end a benefit. One that only reduces it leaves the life in the census."""
    decrements = {"died": annuitants.lives.deaths(stress.mortality).best_estimate}
    if annuitants.remarriage:
        rates = annuitants.remarriage.monthly.best_estimate
        with_a_class_of_none = np.vstack([rates.table, np.zeros(rates.table.shape[1])])
        classes = np.where(annuitants.remarriage.share_lost == 1, rates.classes, len(rates.table))
        decrements["remarried"] = replace(rates, table=with_a_class_of_none, classes=classes)
    return decrements


def _of_insured(cover: Cover, stress: GroupStress) -> dict[str, Decrement]:
    """Deaths, and lapses where the cover has any."""
    decrements = {"died": cover.lives.deaths(stress.mortality).best_estimate}
    lapses = cover.lapses()
    if lapses:
        decrements["lapsed"] = lapses
    return decrements
