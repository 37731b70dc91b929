"""How many of a valuation's lives it expected to leave by a later date, on its best estimate."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.finance import Calendar, Floats, dates
from aareport.finance.dates import Days, Ints
from aareport.group import mortality
from aareport.group.benefits import GroupStress
from aareport.group.census import Census, Mask
from aareport.group.projection import Decrement
from aareport.group.settings import Group
from aareport.group.tables.monthly import by_month, monthly_rate
from aareport.group.value import GroupLiabilities
from aareport.group.waiver import read_waiver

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
    if benefit == "waiver" and section.waiver:
        waiver = section.waiver
        claims = read_waiver(context, waiver)
        return {
            "died": claims.deaths.scaled(by_month(waiver.death_factor) * (1 + stress.mortality)),
            "recovered": claims.recoveries.scaled(by_month(waiver.recovery_factor) * (1 + stress.terminations)),
        }
    if benefit == "survivors" and section.survivors:
        return {"died": mortality.read_survivors(context, section.survivors).deaths(stress.mortality).best_estimate}
    if benefit == "paid_up" and section.paid_up:
        return {"died": mortality.read_paid_up(context, section.paid_up).deaths(stress.mortality).best_estimate}
    creditor = context.need(section.creditor, f"group.{benefit}", "expected it in the prior year")
    return {
        "died": mortality.read_creditor(context, creditor).deaths(stress.mortality).best_estimate,
        "lapsed": census.from_today(monthly_rate(np.array([creditor.lapse_rate]))),
    }
