"""The prior valuation's LTD census, as the start of the adequacy test."""

from calendar import monthrange
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.group.census import Census
from aareport.group.common import Benefit
from aareport.group.future_settings import FROM_PRIOR_YEAR, Adequacy
from aareport.group.ltd_settings import LTD_CLAIMANTS
from aareport.group.settings import Group
from aareport.group.tables.traits import own_columns
from aareport.inputs.tables import Table
from aareport.words import long_date, say, say_counted

_OPENING = "group.adequacy.opening_claimants"
_IF_ABSENT = {"status": "approved", "has_life": True}  # any other optional column of a census is nil


class PriorCensus(NamedTuple):
    """What the adequacy test takes from the prior valuation."""

    valuation_date: date
    claimants: Table | None
    """None if it has no LTD claims."""
    lives_in: int
    """The unit of the census's amounts."""
    valued: Benefit | None
    """Its LTD liability, only where the test starts from that."""


def starts_from_prior(section: Adequacy) -> bool:
    """Whether the test cannot be made without the prior valuation."""
    if section.summary or not section.payments:
        return False
    return section.opening_claimants is None


def year_before(today: date) -> date:
    """The end of the same month a year ago."""
    _, days_in_month = monthrange(today.year - 1, today.month)
    return date(today.year - 1, today.month, days_in_month)


def given_census(context: Context, section: Adequacy) -> Census:
    """The claims of `opening_claimants`, which stand a year ago. One disabled since then is refused."""
    table = context.need(section.opening_claimants, _OPENING, "expected last year's census")
    if section.booked == FROM_PRIOR_YEAR:
        message = f"got {FROM_PRIOR_YEAR}, which is for that valuation's own census; expected no `opening_claimants`"
        raise context.error("group.adequacy.booked", message)
    year_ago = year_before(context.calendar.valuation_date)
    census = Census(table, year_ago)
    message = f"got {{disability_date}}; expected a date up to {year_ago}, when this census stood"
    table.refuse(census.column("disability_date") > np.datetime64(year_ago), "disability_date", message)
    return census


def prior_census(context: Context, group: Group, prior: PriorCensus | None) -> Census:
    """The prior valuation's claims at its own date, if they can be valued on this year's assumptions."""
    prior = context.need(prior, _OPENING, "expected last year's census, or a `prior_year` that has it")
    why = "expected last year's census, since `prior_year` has no `group.ltd`"
    claimants = context.need(prior.claimants, _OPENING, why)
    today = context.calendar.valuation_date
    if prior.valuation_date >= today:
        raise context.error("prior_year", f"is valued at {prior.valuation_date}; expected a date before {today}")
    lives_in = group.lives_in or context.amounts_in
    if prior.lives_in != lives_in:
        message = f"is missing; expected it in units of {lives_in}, since `prior_year` has lives in {prior.lives_in}"
        raise context.error(_OPENING, message)
    for column in _columns_rated_by(group):
        if column not in claimants.frame:
            message = f"is missing; expected it with the column `{column}`, which `prior_year` did not read"
            raise context.error(_OPENING, message)
    return Census(claimants, prior.valuation_date)


def _columns_rated_by(group: Group) -> list[str]:
    """The user's own columns by which the LTD rates vary."""
    if group.ltd is None:
        return []
    columns = list(own_columns(group.ltd.terminations))
    if group.ltd.factors:
        columns += own_columns(group.ltd.factors)
    return columns


def compare_with_prior(context: Context, given: Table, prior: PriorCensus) -> list[Finding]:
    """Warns where the opening census that was given does not fit the prior valuation's."""
    if prior.claimants is None:
        return []
    year_ago = year_before(context.calendar.valuation_date)
    differing = _count_differing(given, prior.claimants)
    advice = say("Remove `group.adequacy.opening_claimants`, and the test starts from the prior valuation’s census.")
    if prior.valuation_date == year_ago and differing:
        text = say_counted(
            "The adequacy test’s opening census differs in {count} claim from the one that was valued at {date}.",
            "The adequacy test’s opening census differs in {count} claims from the one that was valued at {date}.",
            differing,
            date=long_date(year_ago),
        )
        context.find("group.opening_census", "warning", text, advice=advice)
    if prior.valuation_date != year_ago and not differing:
        text = say(
            "The adequacy test takes its opening census to stand at {date}, but it is the one valued at {prior_date}.",
            date=long_date(year_ago),
            prior_date=long_date(prior.valuation_date),
        )
        context.find("group.opening_census", "warning", text, advice=advice)
    return context.findings


def _count_differing(one: Table, other: Table) -> int:
    """How many claims are in only one of two censuses, or differ between them. Users' own columns are not compared."""
    columns = one.arrays()
    other_columns = other.arrays()
    positions = pd.Index(other_columns["id"]).get_indexer(pd.Index(columns["id"]))
    rows = np.flatnonzero(positions >= 0)
    other_rows = positions[rows]
    differs = np.zeros(len(rows), dtype=bool)
    assert LTD_CLAIMANTS.spec
    for field in LTD_CLAIMANTS.spec.fields:
        if_absent = _IF_ABSENT.get(field.name, 0)
        cells = columns.get(field.name, np.full(len(one.frame), if_absent))[rows]
        other_cells = other_columns.get(field.name, np.full(len(other.frame), if_absent))[other_rows]
        are_both_empty = pd.isna(cells) & pd.isna(other_cells)
        differs |= (cells != other_cells) & ~are_both_empty
    in_only_one = len(one.frame) + len(other.frame) - 2 * len(rows)
    return in_only_one + int(differs.sum())
