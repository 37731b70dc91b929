"""Ties the history's payments to the triangles, and finds ULAE that is released with no payment against it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.runoff.books import ALL_LINES, KEY, Books, Key, line_and_basis
from aareport.runoff.settings import PRIOR
from aareport.words import Words, calendar_years, paragraph, say

# Payments above the triangles' are taken to be ULAE, up to this many times the valuation's load on gross payments.
_MOST_ULAE = 2.0


class _Payment(NamedTuple):
    """One accident year's payments in one calendar year."""

    accident_year: int
    calendar_year: int
    gap: float
    """The history's payments less the triangles'."""
    gross: float
    """The size of the gross payments."""


def tie_to_triangles(books: Books, history: pd.DataFrame, omitted: list[Key]) -> None:
    """Compares each year's payments after the opening one, wherever the triangles have them."""
    last_year = int(history["calendar_year"].max())
    includes_ulae = books.has_ulae and not books.excludes_ulae
    compared = _payments_compared(books, history, omitted, includes_ulae)
    tolerance = books.section.tolerance
    loads = _ulae_loads(books) if includes_ulae else {}
    for (basis, line), payments in compared.items():
        differing = [payment for payment in payments if abs(payment.gap) > tolerance]
        load = loads.get(line, 0.0)
        if load:
            if _latest_hold_no_ulae(payments, tolerance, last_year):
                _check_ulae_released(books, history, basis, line, last_year)
            explained = _years_of_likely_ulae(payments, load, tolerance)
            differing = [payment for payment in differing if payment.calendar_year not in explained]
        if differing:
            _warn_of_payments(books, basis, line, differing, allows_for_ulae=bool(load))


def _payments_compared(
    books: Books, history: pd.DataFrame, omitted: list[Key], includes_ulae: bool
) -> dict[tuple[str, str], list[_Payment]]:
    """By basis and line, the payments that both the history and the triangles have."""
    opening_year = int(history["calendar_year"].min())
    last_year = int(history["calendar_year"].max())
    cells = history[[*KEY, "calendar_year"]].itertuples(index=False, name=None)
    history_paid = dict(zip(cells, history["paid"], strict=True))
    lines = {(basis, line) for basis, line, _, _ in history_paid}
    gross_paid = books.gross_paid if includes_ulae else books.paid
    compared: dict[tuple[str, str], list[_Payment]] = {}
    for key, triangles_paid in books.paid.items():
        basis, line, accident_year = key
        if (basis, line) not in lines or key in omitted:
            continue
        first_year = max(opening_year + 1, accident_year)
        if accident_year == PRIOR:  # triangles drop their oldest years, so they may lack part of its past payments
            first_year = max(first_year, last_year)
        for year, paid in triangles_paid.items():
            if first_year <= year <= last_year and not np.isnan(paid):
                gap = history_paid.get((basis, line, accident_year, year), 0.0) - paid
                gross = np.fmax(abs(gross_paid[key][year]), abs(paid))
                compared.setdefault((basis, line), []).append(_Payment(accident_year, year, gap, gross))
    return compared


def _ulae_loads(books: Books) -> dict[str, float]:
    """For each line, and for ALL_LINES: the largest ratio of ULAE to what it is loaded on, in either valuation."""
    loads: dict[str, float] = {}
    for valued in books.valuations:
        unpaid = valued.projection.unpaid
        for (line, _), ulae, base in zip(unpaid.index, unpaid["ulae"], unpaid["ulae_base"], strict=True):
            if base:
                loads[line] = max(loads.get(line, 0.0), ulae / base)
    loads[ALL_LINES] = max(loads.values(), default=0.0)
    return loads


def _latest_hold_no_ulae(payments: list[_Payment], tolerance: float, year: int) -> bool:
    """Whether the earlier accident years had payments in the latest year, and all are just those of the triangles."""
    latest = [payment for payment in payments if payment.calendar_year == year and payment.accident_year != year]
    has_payments = any(payment.gross > 0 for payment in latest)
    return has_payments and not any(abs(payment.gap) > tolerance for payment in latest)


def _years_of_likely_ulae(payments: list[_Payment], load: float, tolerance: float) -> set[int]:
    """The calendar years in which the history pays more than the triangles, by no more than ULAE could be.

    ULAE is spread over accident years in many ways, so only each year's total is compared.
    """
    years = set()
    for year in {payment.calendar_year for payment in payments}:
        of_year = [payment for payment in payments if payment.calendar_year == year]
        gap = np.nansum([payment.gap for payment in of_year])
        most_ulae = _MOST_ULAE * load * sum(payment.gross for payment in of_year)
        if tolerance < gap <= most_ulae + tolerance:
            years.add(year)
    return years


def _warn_of_payments(books: Books, basis: str, line: str, differing: list[_Payment], allows_for_ulae: bool) -> None:
    years = calendar_years(payment.calendar_year for payment in differing)
    values = {"line": line_and_basis(line, basis), "years": years}
    if allows_for_ulae:
        difference = say(
            "{line}: the runoff’s payments differ from the triangles’ in {years}, by more than ULAE would explain.",
            **values,
        )
    else:
        difference = say("{line}: the runoff’s payments differ from the triangles’ in {years}.", **values)
    largest = max(differing, key=lambda payment: abs(payment.gap))
    text = paragraph([difference, _largest_gap(books, largest)])
    advice = say("Correct runoff.history, or leave `paid` empty to take it from the triangles.")
    books.context.find("runoff.paid", "warning", text, line, advice, amount=largest.gap)


# Translators: “They” are the runoff’s payments.
def _largest_gap(books: Books, largest: _Payment) -> Words:
    values: dict[str, str | int] = {"year": int(largest.calendar_year), "amount": books.context.money(abs(largest.gap))}
    if largest.accident_year == PRIOR:
        if largest.gap > 0:
            return say("The largest gap is for the prior years in {year}, where they are {amount} higher.", **values)
        return say("The largest gap is for the prior years in {year}, where they are {amount} lower.", **values)
    values["origin"] = int(largest.accident_year)
    if largest.gap > 0:
        return say("The largest gap is for accident year {origin} in {year}, where they are {amount} higher.", **values)
    return say("The largest gap is for accident year {origin} in {year}, where they are {amount} lower.", **values)


def _check_ulae_released(books: Books, history: pd.DataFrame, basis: str, line: str, year: int) -> None:
    """For a year whose payments hold no ULAE: warns unless its liabilities are seen to hold none either."""
    rows = history[(history["basis"] == basis) & (history["line"] == line)]
    holds_ulae = {}
    earlier_years_ulae = {}
    for year_end in (year - 1, year):
        if year_end not in books.year_ends:
            continue
        liabilities = rows[rows["calendar_year"] == year_end].set_index(KEY)["liability"]
        with_ulae = books.held_with_ulae[year_end].reindex(liabilities.index, fill_value=0.0)
        without_ulae = books.held_without_ulae[year_end].reindex(liabilities.index, fill_value=0.0)
        gap_with_ulae = abs(liabilities.sum() - with_ulae["liability"].sum())
        gap_without_ulae = abs(liabilities.sum() - without_ulae["liability"].sum())
        holds_ulae[year_end] = gap_with_ulae < gap_without_ulae
        ulae = with_ulae["undiscounted"] - without_ulae["undiscounted"]
        earlier_years_ulae[year_end] = ulae[liabilities.index.get_level_values("accident_year") < year].sum()
    if holds_ulae and not any(holds_ulae.values()):
        return
    released = 0.0
    if holds_ulae.get(year - 1) and holds_ulae.get(year):
        released = earlier_years_ulae[year - 1] - earlier_years_ulae[year]
    _warn_of_ulae(books, basis, line, released)


def _warn_of_ulae(books: Books, basis: str, line: str, released: float) -> None:
    """The ULAE `released` is stated only if it is known and positive."""
    # Translators: “Its” is the runoff’s.
    mismatch = say(
        "{line}: the runoff’s payments are those of the triangles, which hold no unallocated adjustment "
        "expenses (ULAE), while its liabilities do.",
        line=line_and_basis(line, basis),
    )
    if released > 0:
        amount = books.context.money(released)
        effect = say("The {amount} of ULAE released therefore counts as favourable development.", amount=amount)
    else:
        effect = say("ULAE that is released therefore counts as favourable development.")
    advice = say(
        "Add the ULAE paid to `paid` in runoff.history, or set `runoff.ulae: excluded` to leave it out of both."
    )
    books.context.find("runoff.ulae", "warning", paragraph([mismatch, effect]), line, advice, amount=released)
