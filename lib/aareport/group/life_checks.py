"""The checks of Appendix B on each life of a census. Their sentences count the lives, and name none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.exhibits.prose import Severity
from aareport.finance.dates import month_ends
from aareport.group.census import Census, Mask
from aareport.group.future_settings import Checks
from aareport.group.ltd import LtdClaims
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import Words, number, say_counted

OLDEST = 100
LONGEST_ELIMINATION = 24
_ALIKE = ("sex", "birth_date", "disability_date", "monthly_benefit", "face_amount", "balance")


class Check(NamedTuple):
    """A check that was made on each life of a census."""

    code: str
    severity: Severity
    lives: Mask
    """Those that fail it."""
    text: Words


def of_disabled_lives(limits: Checks, benefit: Words, census: Census) -> Iterator[Check]:
    """The checks on the dates, ages and elimination periods of disability claims."""
    born = census.column("birth_date")
    disabled = census.column("disability_date")
    today = np.datetime64(census.today)
    is_impossible = (born >= disabled) | (disabled > today) | (census.column("end_date") < disabled)
    text = say_counted(
        "{benefit} has {count} life with dates of birth, disability, valuation and end out of order, valued as given.",
        "{benefit} has {count} lives with dates of birth, disability, valuation and end out of order, valued as given.",
        _count(is_impossible),
        benefit=benefit,
    )
    yield Check("dates", "critical", is_impossible, text)

    youngest, oldest = sorted(limits.ages)
    is_outside_ages = (census.age_at_disability < youngest) | (census.age_at_disability > oldest)
    is_unlikely = is_outside_ages & ~is_impossible
    text = say_counted(
        "{benefit} has {count} life disabled at an age outside {youngest} to {oldest}, valued as given.",
        "{benefit} has {count} lives disabled at an age outside {youngest} to {oldest}, valued as given.",
        _count(is_unlikely),
        benefit=benefit,
        youngest=number(youngest),
        oldest=number(oldest),
    )
    yield Check("age", "warning", is_unlikely, text)

    waits_long = census.column("elimination_months", 0) > LONGEST_ELIMINATION
    text = say_counted(
        "{benefit} has {count} life with an elimination period of over {months} months, valued as given.",
        "{benefit} has {count} lives with an elimination period of over {months} months, valued as given.",
        _count(waits_long),
        benefit=benefit,
        months=number(LONGEST_ELIMINATION),
    )
    if "elimination_months" in census.table.frame:
        yield Check("elimination", "warning", waits_long, text)

    has_expired = census.months_left == 0
    text = say_counted(
        "{benefit} has {count} life past the end of the benefit, valued as given.",
        "{benefit} has {count} lives past the end of the benefit, valued as given.",
        _count(has_expired),
        benefit=benefit,
    )
    yield Check("expired", "warning", has_expired, text)


def of_other_lives(benefit: Words, census: Census) -> Iterator[Check]:
    """The checks on the ages of survivors and insured lives."""
    is_unborn = census.column("birth_date") > np.datetime64(census.today)
    text = say_counted(
        "{benefit} has {count} life born after the valuation date, valued as given.",
        "{benefit} has {count} lives born after the valuation date, valued as given.",
        _count(is_unborn),
        benefit=benefit,
    )
    yield Check("dates", "critical", is_unborn, text)

    is_very_old = census.age_in_months >= 12 * OLDEST
    text = say_counted(
        "{benefit} has {count} life aged {age} or more, valued as given.",
        "{benefit} has {count} lives aged {age} or more, valued as given.",
        _count(is_very_old),
        benefit=benefit,
        age=number(OLDEST),
    )
    yield Check("age", "warning", is_very_old, text)


def of_duplicates(benefit: Words, census: Census) -> Iterator[Check]:
    """The check for a life that repeats an earlier one."""
    lives = census.table.frame
    is_repeated = lives.duplicated([column for column in _ALIKE if column in lives]).to_numpy()
    text = say_counted(
        "{benefit} has {count} life with the same sex, dates and amount as another, valued as given.",
        "{benefit} has {count} lives with the same sex, dates and amount as another, valued as given.",
        _count(is_repeated),
        benefit=benefit,
    )
    yield Check("duplicate", "warning", is_repeated, text)


def of_deaths(register: Table, benefit: Words, census: Census) -> Iterator[Check]:
    """The check against the register of deaths."""
    is_dead = census.ids.isin(register.frame["id"])
    text = say_counted(
        "{benefit} has {count} life on the register of deaths, valued as given.",
        "{benefit} has {count} lives on the register of deaths, valued as given.",
        _count(is_dead),
        benefit=benefit,
    )
    yield Check("dead", "critical", is_dead, text)


def of_ltd_amounts(limits: Checks, benefit: Words, ltd: LtdClaims) -> Iterator[Check]:
    """The checks on the size of LTD benefits and their offsets."""
    monthly_benefit = ltd.census.column("monthly_benefit")
    if limits.largest_benefit:
        is_large = monthly_benefit > limits.largest_benefit
        text = say_counted(
            "{benefit} has {count} life with a monthly benefit above {limit}, valued as given.",
            "{benefit} has {count} lives with a monthly benefit above {limit}, valued as given.",
            _count(is_large),
            benefit=benefit,
            limit=number(limits.largest_benefit),
        )
    else:  # the median is one life's benefit, so the sentence does not give it
        is_large = monthly_benefit > 10 * np.median(monthly_benefit)
        text = say_counted(
            "{benefit} has {count} life with a monthly benefit above ten times the median, valued as given.",
            "{benefit} has {count} lives with a monthly benefit above ten times the median, valued as given.",
            _count(is_large),
            benefit=benefit,
        )
    yield Check("benefit", "warning", is_large, text)

    is_all_offset = (ltd.paying == 0) & (monthly_benefit > 0)
    text = say_counted(
        "{benefit} has {count} life whose offsets use up the whole benefit, valued as given.",
        "{benefit} has {count} lives whose offsets use up the whole benefit, valued as given.",
        _count(is_all_offset),
        benefit=benefit,
    )
    yield Check("offsets", "notice", is_all_offset, text)


def of_ltd_statuses(limits: Checks, benefit: Words, census: Census) -> Iterator[Check]:
    """The checks on how long LTD claims have gone unpaid."""
    months_unpaid = -month_ends(census.column("paid_to"), census.today)
    is_long_suspended = census.has_status("suspended") & (months_unpaid > limits.suspension_months)
    text = say_counted(
        "{benefit} has {count} life suspended for more than {period}, valued as given.",
        "{benefit} has {count} lives suspended for more than {period}, valued as given.",
        _count(is_long_suspended),
        benefit=benefit,
        period=say_counted("{count} month", "{count} months", limits.suspension_months),
    )
    yield Check("suspension", "warning", is_long_suspended, text)

    is_behind = census.has_status("approved") & (months_unpaid > 0)
    text = say_counted(
        "{benefit} has {count} life approved but behind in payment, whose arrears belong with the claims due, "
        "valued as given.",
        "{benefit} has {count} lives approved but behind in payment, whose arrears belong with the claims due, "
        "valued as given.",
        _count(is_behind),
        benefit=benefit,
    )
    if not np.isnan(months_unpaid[census.has_status("approved")]).all():
        yield Check("arrears", "notice", is_behind, text)


def of_missing_waivers(benefit: Words, ltd: Census, waiver: Census) -> Iterator[Check]:
    """The check that each approved LTD claimant with life insurance has a waiver claim."""
    should_have_waiver = ltd.has_status("approved") & ltd.column("has_life", True).astype(bool)
    lacks_waiver = should_have_waiver & ~ltd.ids.isin(waiver.ids)
    text = say_counted(
        "{benefit} has {count} life with no waiver claim, valued as given.",
        "{benefit} has {count} lives with no waiver claim, valued as given.",
        _count(lacks_waiver),
        benefit=benefit,
    )
    yield Check("no_waiver", "warning", lacks_waiver, text)


def of_settlements(settlements: Table, name: str, benefit: Words, census: Census) -> Iterator[Check]:
    """The check against the claims of the benefit `name` that were settled for a lump sum."""
    of_benefit = settlements.frame["benefit"].fillna("ltd") == name
    is_settled = census.ids.isin(settlements.frame.loc[of_benefit, "id"])
    text = say_counted(
        "{benefit} has {count} life whose claim was settled for a lump sum, valued as given.",
        "{benefit} has {count} lives whose claims were settled for a lump sum, valued as given.",
        _count(is_settled),
        benefit=benefit,
    )
    yield Check("settled", "critical", is_settled, text)


def of_cover(cover_ended: Table, benefit: Words, census: Census) -> Iterator[Check]:
    """The check that each LTD claim began while its policy was in force, if the census names any policy."""
    policies = census.table.frame["policy"]
    if policies.isna().all():
        return
    last_days = dict(zip(cover_ended.frame["policy"].map(name_key), cover_ended.frame["date"], strict=True))
    last_day = pd.to_datetime(policies.fillna("").map(name_key).map(last_days)).to_numpy()
    is_uncovered = census.column("disability_date") > last_day
    text = say_counted(
        "{benefit} has {count} life disabled after its policy’s cover ended, valued as given.",
        "{benefit} has {count} lives disabled after their policies’ cover ended, valued as given.",
        _count(is_uncovered),
        benefit=benefit,
    )
    yield Check("after_cover", "warning", is_uncovered, text)


def of_pending_waivers(limits: Checks, benefit: Words, census: Census) -> Iterator[Check]:
    """The check for waiver claims that are still pending long after their elimination period."""
    months_pending = census.months_disabled - census.column("elimination_months", 0)
    is_long_pending = census.has_status("pending") & (months_pending > limits.pending_months)
    text = say_counted(
        "{benefit} has {count} life pending for more than {period}, valued as given.",
        "{benefit} has {count} lives pending for more than {period}, valued as given.",
        _count(is_long_pending),
        benefit=benefit,
        period=say_counted("{count} month", "{count} months", limits.pending_months),
    )
    yield Check("long_pending", "warning", is_long_pending, text)


def _count(lives: Mask) -> int:
    return int(lives.sum())
