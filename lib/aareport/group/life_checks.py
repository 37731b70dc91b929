"""The checks of Appendix B on each life of a census. Their sentences count the lives, and name none."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aareport.exhibits.prose import Severity
from aareport.finance.dates import month_ends
from aareport.group.census import Census, Mask
from aareport.group.future_settings import Checks
from aareport.group.ltd import LtdClaims
from aareport.inputs.tables import Table
from aareport.words import Words, number, say_counted

OLDEST = 100
LONGEST_ELIMINATION = 24
_ALIKE = ("sex", "birth_date", "disability_date", "monthly_benefit", "face_amount", "balance")


class Failure(NamedTuple):
    """A check that some lives fail."""

    code: str
    severity: Severity
    lives: Mask
    text: Words


def of_disabled_lives(limits: Checks, benefit: Words, census: Census) -> Iterator[Failure]:
    """The checks that fail on the dates, ages and elimination periods of disability claims."""
    born = census.column("birth_date")
    disabled = census.column("disability_date")
    today = np.datetime64(census.today)
    is_impossible = (born >= disabled) | (disabled > today) | (census.column("end_date") < disabled)
    if is_impossible.any():
        text = say_counted(
            "{benefit} has {count} life with dates of birth, disability, valuation and end out of order, "
            "valued as given.",
            "{benefit} has {count} lives with dates of birth, disability, valuation and end out of order, "
            "valued as given.",
            _count(is_impossible),
            benefit=benefit,
        )
        yield Failure("dates", "critical", is_impossible, text)

    youngest, oldest = sorted(limits.ages)
    is_outside_ages = (census.age_at_disability < youngest) | (census.age_at_disability > oldest)
    is_unlikely = is_outside_ages & ~is_impossible
    if is_unlikely.any():
        text = say_counted(
            "{benefit} has {count} life disabled at an age outside {youngest} to {oldest}, valued as given.",
            "{benefit} has {count} lives disabled at an age outside {youngest} to {oldest}, valued as given.",
            _count(is_unlikely),
            benefit=benefit,
            youngest=number(youngest),
            oldest=number(oldest),
        )
        yield Failure("age", "warning", is_unlikely, text)

    waits_long = census.column("elimination_months", 0) > LONGEST_ELIMINATION
    if waits_long.any():
        text = say_counted(
            "{benefit} has {count} life with an elimination period of over {months} months, valued as given.",
            "{benefit} has {count} lives with an elimination period of over {months} months, valued as given.",
            _count(waits_long),
            benefit=benefit,
            months=number(LONGEST_ELIMINATION),
        )
        yield Failure("elimination", "warning", waits_long, text)

    has_expired = census.months_left == 0
    if has_expired.any():
        text = say_counted(
            "{benefit} has {count} life past the end of the benefit, valued as given.",
            "{benefit} has {count} lives past the end of the benefit, valued as given.",
            _count(has_expired),
            benefit=benefit,
        )
        yield Failure("expired", "warning", has_expired, text)


def of_other_lives(benefit: Words, census: Census) -> Iterator[Failure]:
    """The checks that fail on the ages of survivors and insured lives."""
    is_unborn = census.column("birth_date") > np.datetime64(census.today)
    if is_unborn.any():
        text = say_counted(
            "{benefit} has {count} life born after the valuation date, valued as given.",
            "{benefit} has {count} lives born after the valuation date, valued as given.",
            _count(is_unborn),
            benefit=benefit,
        )
        yield Failure("dates", "critical", is_unborn, text)

    is_very_old = census.age_in_months >= 12 * OLDEST
    if is_very_old.any():
        text = say_counted(
            "{benefit} has {count} life aged {age} or more, valued as given.",
            "{benefit} has {count} lives aged {age} or more, valued as given.",
            _count(is_very_old),
            benefit=benefit,
            age=number(OLDEST),
        )
        yield Failure("age", "warning", is_very_old, text)


def of_duplicates(benefit: Words, census: Census) -> Iterator[Failure]:
    """The check for a life that repeats an earlier one, if it fails."""
    lives = census.table.frame
    is_repeated = lives.duplicated([column for column in _ALIKE if column in lives]).to_numpy()
    if is_repeated.any():
        text = say_counted(
            "{benefit} has {count} life with the same sex, dates and amount as another, valued as given.",
            "{benefit} has {count} lives with the same sex, dates and amount as another, valued as given.",
            _count(is_repeated),
            benefit=benefit,
        )
        yield Failure("duplicate", "warning", is_repeated, text)


def of_deaths(register: Table, benefit: Words, census: Census) -> Iterator[Failure]:
    """The check against the register of deaths, if it fails."""
    is_dead = census.ids.isin(register.frame["id"])
    if is_dead.any():
        text = say_counted(
            "{benefit} has {count} life on the register of deaths, valued as given.",
            "{benefit} has {count} lives on the register of deaths, valued as given.",
            _count(is_dead),
            benefit=benefit,
        )
        yield Failure("dead", "critical", is_dead, text)


def of_ltd_amounts(limits: Checks, benefit: Words, ltd: LtdClaims) -> Iterator[Failure]:
    """The checks that fail on the size of LTD benefits and their offsets."""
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
    if is_large.any():
        yield Failure("benefit", "warning", is_large, text)

    is_all_offset = (ltd.paying == 0) & (monthly_benefit > 0)
    if is_all_offset.any():
        text = say_counted(
            "{benefit} has {count} life whose offsets use up the whole benefit, valued as given.",
            "{benefit} has {count} lives whose offsets use up the whole benefit, valued as given.",
            _count(is_all_offset),
            benefit=benefit,
        )
        yield Failure("offsets", "notice", is_all_offset, text)


def of_ltd_statuses(limits: Checks, benefit: Words, census: Census) -> Iterator[Failure]:
    """The checks that fail on how long LTD claims have gone unpaid."""
    months_unpaid = -month_ends(census.column("paid_to"), census.today)
    is_long_suspended = census.has_status("suspended") & (months_unpaid > limits.suspension_months)
    if is_long_suspended.any():
        text = say_counted(
            "{benefit} has {count} life suspended for more than {period}, valued as given.",
            "{benefit} has {count} lives suspended for more than {period}, valued as given.",
            _count(is_long_suspended),
            benefit=benefit,
            period=say_counted("{count} month", "{count} months", limits.suspension_months),
        )
        yield Failure("suspension", "warning", is_long_suspended, text)

    is_behind = census.has_status("approved") & (months_unpaid > 0)
    if is_behind.any():
        text = say_counted(
            "{benefit} has {count} life approved but behind in payment, whose arrears belong with the claims due, "
            "valued as given.",
            "{benefit} has {count} lives approved but behind in payment, whose arrears belong with the claims due, "
            "valued as given.",
            _count(is_behind),
            benefit=benefit,
        )
        yield Failure("arrears", "notice", is_behind, text)


def of_missing_waivers(benefit: Words, ltd: Census, waiver: Census) -> Iterator[Failure]:
    """The check that each approved LTD claimant with life insurance has a waiver claim, if it fails."""
    should_have_waiver = ltd.has_status("approved") & ltd.column("has_life", True).astype(bool)
    lacks_waiver = should_have_waiver & ~ltd.ids.isin(waiver.ids)
    if lacks_waiver.any():
        text = say_counted(
            "{benefit} has {count} life with no waiver claim, valued as given.",
            "{benefit} has {count} lives with no waiver claim, valued as given.",
            _count(lacks_waiver),
            benefit=benefit,
        )
        yield Failure("no_waiver", "warning", lacks_waiver, text)


def _count(lives: Mask) -> int:
    return int(lives.sum())
