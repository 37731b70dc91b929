"""Matches last year's LTD census, this year's and the payments between, and places each in the adequacy test."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Days, Ints, months_after
from aareport.group.census import Census
from aareport.group.common import Benefit
from aareport.group.future_settings import FROM_PRIOR_YEAR, Adequacy
from aareport.group.ltd import LtdClaims, read_ltd
from aareport.inputs.tables import Table
from aareport.words import paragraph, say, say_counted

# The keys of the test's rows: each year of duration, the longest first, and then the claims that were in no census.
LATE = "Reported late"
CURRENT = "Current year claims"
ROWS = ["11+", "10", "9", "8", "7", "6", "5", "4", "3", "2", "1", LATE, CURRENT]
LATE_ROW = ROWS.index(LATE)
CURRENT_ROW = ROWS.index(CURRENT)
_LAST_DURATION = 11
_OPEN_ENDED = "11+"
_UNPLACED = -1


@dataclass(frozen=True, eq=False)
class Matched:
    """Last year's claims, this year's and the payments between, each with its position in `ROWS`."""

    opening: LtdClaims
    opening_rows: Ints
    closing_rows: Ints
    payment_rows: Ints
    paid: Floats
    booked: Floats | None
    """For each of last year's claims, where that is given."""
    findings: list[Finding]


def match_censuses(
    context: Context,
    section: Adequacy,
    opening: Census,
    ltd: LtdClaims,
    *,
    prior_liability: Benefit | None,
    per_life: float,
    fewest_lives: int,
) -> Matched:
    """A claim's row is its duration at the opening date. A claim that is new since was reported late, or is current."""
    payments = context.need(section.payments, "group.adequacy.payments", "expected the year's payments by claimant")
    closing = ltd.census
    opening_claims = read_ltd(context, ltd.section, ltd.adopted, opening)

    opening_rows = _rows_of_durations(years_of_duration(opening, opening.today))
    rows_if_new = _rows_of_new_claims(closing.column("disability_date"), opening.today)
    closing_rows = _rows_in(opening, opening_rows, closing.ids, otherwise=rows_if_new)

    # A payment follows its claim in last year's census, or else in this year's, or else its own date of disability.
    payees = pd.Index(payments.frame["id"])
    disabled = payments.arrays()["disability_date"]
    payment_rows = np.where(np.isnat(disabled), _UNPLACED, _rows_of_new_claims(disabled, opening.today))
    payment_rows = _rows_in(closing, closing_rows, payees, otherwise=payment_rows)
    payment_rows = _rows_in(opening, opening_rows, payees, otherwise=payment_rows)
    paid = payments.frame["paid"].to_numpy() * per_life
    is_stray = payment_rows == _UNPLACED
    _report_strays(context, paid[is_stray], fewest_lives)
    payment_rows[is_stray] = CURRENT_ROW

    return Matched(
        opening=opening_claims,
        opening_rows=opening_rows,
        closing_rows=closing_rows,
        payment_rows=payment_rows,
        paid=paid,
        booked=_booked_by_claim(section, opening, prior_liability),
        findings=context.findings,
    )


def years_of_duration(census: Census, day: date) -> Ints:
    """Each claim's year of duration on a day: 1 if it was disabled in the year up to then, and less if later."""
    months_disabled = -months_after(census.column("disability_date"), day)
    return months_disabled // 12 + 1


def _rows_of_durations(year_of_duration: Ints) -> Ints:
    """The position in `ROWS` of each claim's year of duration. The eleventh and later years share a row."""
    rows = np.full(len(year_of_duration), ROWS.index(_OPEN_ENDED))
    year_of_duration = np.maximum(year_of_duration, 1)  # a prior valuation may have valued a date that was a slip
    for year in range(1, _LAST_DURATION):
        rows[year_of_duration == year] = ROWS.index(str(year))
    return rows


def _rows_of_new_claims(disabled: Days, opening_date: date) -> Ints:
    """A claim that is not in last year's census was reported late if it was disabled by then."""
    return np.where(disabled <= np.datetime64(opening_date), LATE_ROW, CURRENT_ROW)


def _rows_in(census: Census, census_rows: Ints, ids: pd.Index, otherwise: Ints) -> Ints:
    """For each id, the row of the claim that has it in a census; or `otherwise`, where the census has none."""
    positions = census.ids.get_indexer(ids)
    return np.where(positions >= 0, census_rows[positions], otherwise)


def _report_strays(context: Context, paid: Floats, fewest_lives: int) -> None:
    """Tells of the payments that nothing places, with their amount unless they are on too few claims."""
    if not len(paid):
        return
    amount = None
    if len(paid) >= fewest_lives:
        amount = paid.sum()
        payments = say_counted(
            "Payments of {amount} are on {count} claim in neither census.",
            "Payments of {amount} are on {count} claims in neither census.",
            len(paid),
            amount=context.money(amount),
        )
    else:
        payments = say_counted(
            "Payments are on {count} claim in neither census.",
            "Payments are on {count} claims in neither census.",
            len(paid),
        )
    # Translators: “They” are claims that are in neither census.
    treatment = say("They count as claims that began and ended in the year.")
    context.find("group.strays", "notice", paragraph([payments, treatment]), amount=amount)


def _booked_by_claim(section: Adequacy, opening: Census, prior_liability: Benefit | None) -> Floats | None:
    """The liability that was booked for each of last year's claims, where it is given by claimant."""
    booked = section.booked
    if booked == FROM_PRIOR_YEAR and prior_liability and prior_liability.lives is not None:
        return prior_liability.lives["with_margins"].to_numpy()
    if not isinstance(booked, Table):
        return None
    booked.refuse(~booked.frame["id"].isin(opening.ids), "id", "{id} is not in last year's census")
    message = "{id} has no row in `booked`; expected one, which may be 0"
    opening.table.refuse(~opening.ids.isin(booked.frame["id"]), "id", message)
    return booked.frame.set_index("id")["liability"].reindex(opening.ids).to_numpy()
