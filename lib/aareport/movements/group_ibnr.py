"""The movement of the group IBNR, row by row: how much of the closing estimate was incurred by the opening date.

The lag method has it by month incurred. A row that states its months unreported has it from those months. For any
other row nothing measures it: within a year it is what has not yet emerged of the opening IBNR, and after that none.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aareport.errors import nearest
from aareport.group.common import Cash, Estimates
from aareport.group.ibnr import benefit_of
from aareport.group.lags import paid_since, share_still_unpaid
from aareport.group.treaties import in_force, terms_of
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.movements.group_books import BASES, NO_CASH, Book, Cells, ratio
from aareport.movements.group_parts import COHORTS, Part, Span, Worth

MONTHS_TO_EMERGE = 12  # for a row that does not say


@dataclass(eq=False)
class IbnrRow:
    """One row of the IBNR at both dates. Its cells are empty at a date that does not have it."""

    name: str
    opening: Cells
    closing: Cells
    parts: dict[str, Part]
    """By basis."""
    reported_as: str
    """The benefit whose census its claims join, if any."""
    has_source: bool = False
    """Whether anything shows what was paid on its own earlier claims."""
    still_due: float = 0.0
    """Its earlier claims that have since been reported, and are among the claims due."""


def follow_ibnr(span: Span, by_life: dict[str, Part]) -> list[IbnrRow]:
    """Each row, with its gross payments as far as they are known. `by_life` are the gross claims in the censuses."""
    opening_rows = span.opening.ibnr_rows
    closing_rows = span.closing.ibnr_rows
    rows = []
    for name in opening_rows | closing_rows:
        rows.append(_follow_row(span, name, opening_rows.get(name, {}), closing_rows.get(name, {}), by_life))
    emerged = _emerged_by_row(span)
    for row in rows:
        gross = row.parts["gross"]
        if row.closing.get("method") == "lag":
            _pay_by_month(span, row)
        elif row.reported_as and by_life[row.reported_as].known:  # its claims are paid as that benefit's
            gross.paid = dict.fromkeys(COHORTS, 0.0)
            gross.known = dict.fromkeys(COHORTS, 0.0)
        if row.name in emerged:
            _pay_as_given(row, emerged[row.name])
        row.has_source = "earlier" in gross.known
        if gross.is_split_assumed and span.months < MONTHS_TO_EMERGE:
            gross.room = _not_yet_reported(span, row, rows, by_life)
    _allow_for_changed_rows(rows)
    return rows


def _emerged(span: Span) -> Table | None:
    if span.section is None or span.section.ibnr is None:
        return None
    return span.section.ibnr.emerged


def _emerged_by_row(span: Span) -> dict[str, Table]:
    """Each row of `group.ibnr.emerged` as a table of its own, by the opening row that it is for."""
    table = _emerged(span)
    if table is None:
        return {}
    names = {name_key(name): name for name in span.opening.ibnr_rows}
    by_row = {}
    for number, cells in table.records().items():
        written = cells["benefit"]
        if name_key(written) not in names:
            message = f"'{written}' is no row of the prior valuation's IBNR. {nearest(written, names.values())}"
            raise table.error(message, number, "benefit")
        by_row[names[name_key(written)]] = replace(table, frame=table.frame.loc[[number]])
    return by_row


def _pay_as_given(row: IbnrRow, given: Table) -> None:
    """Takes a row's payments on its earlier claims from its row of `group.ibnr.emerged`, with expenses as expected."""
    gross = row.parts["gross"]
    message = "the payments by month or by claimant already show what emerged for {benefit}; expected no row for it"
    given.refuse(["earlier" in gross.known], "benefit", message)
    (cells,) = given.records(still_due=0.0).values()
    gross.known["earlier"] = cells["paid"]
    gross.paid["earlier"] = cells["paid"] * (1 + row.opening["expense_ratio"])
    row.still_due = cells["still_due"]


def mark_still_due(span: Span, rows: list[IbnrRow], due: dict[str, Part]) -> None:
    """Makes earlier claims of those claims due that emerged from the opening IBNR. `due` is by basis, or empty."""
    table = _emerged(span)
    still_due = sum(row.still_due for row in rows)
    if table is None or not still_due:
        return
    all_due = due["gross"].closing.pv if due else 0.0
    if still_due > all_due and not np.isclose(still_due, all_due):
        message = f"adds up to {still_due:,.12g}; expected no more than the {all_due:,.12g} of `group.due`"
        raise table.error(message, column="still_due")
    for part in due.values():
        part.late = part.closing * (still_due / all_due)
        part.earlier = part.late


def _allow_for_changed_rows(rows: list[IbnrRow]) -> None:
    """Rows that come as others go replace them. A row that comes alone is a benefit that has been added."""
    added = [row for row in rows if not row.opening]
    dropped = [row for row in rows if not row.closing]
    if not dropped:
        for row in added:
            row.parts["gross"].comes_or_goes = "lines_added"
    elif any(row.parts["gross"].known.get("earlier") for row in added):  # these have the dropped rows' payments
        for row in dropped:
            if not row.has_source:
                row.parts["gross"].paid["earlier"] = 0.0


def _by_month(book: Book, name: str) -> pd.DataFrame:
    """A lag row's estimate by month incurred, the oldest first."""
    return book.group.benefits["ibnr"].details["lags"].loc[name]


def _follow_row(span: Span, name: str, opening: Cells, closing: Cells, by_life: dict[str, Part]) -> IbnrRow:
    """One row, with its payments as expected."""
    is_by_lags = "lag" in (opening.get("method"), closing.get("method"))
    reported_as = benefit_of(closing or opening)
    if is_by_lags or reported_as not in by_life:
        reported_as = ""
    share_left = 1.0  # a claim that joins a census is not paid as IBNR
    if not reported_as:
        share_left = _share_left(span, name, opening)

    parts = {}
    for basis in BASES:
        opening_cash = _cash(span.opening, name, opening, basis)
        closing_cash = _cash(span.closing, name, closing, basis)
        part = span.part("ibnr", basis, opening_cash, closing_cash, share_left)
        if is_by_lags:
            _without_interest(part, share_left)
        part.is_reported_later = bool(reported_as)
        part.is_split_assumed = bool(opening and closing) and not _states_its_months(closing)
        parts[basis] = part
    return IbnrRow(name, opening, closing, parts, reported_as)


def _cash(book: Book, name: str, cells: Cells, basis: str) -> Estimates[Cash]:
    """A row's payments, or the reinsurers' share of them."""
    share = 1.0
    if basis == "ceded":
        share = book.ceded("ibnr").shares.get(name, 0.0)
    if not cells or not share:
        return NO_CASH
    ibnr = book.group.benefits["ibnr"]
    best_estimate = ibnr.cash(book.group.assumptions, False, name)
    with_margins = ibnr.cash(book.group.assumptions, True, name)
    return Estimates(best_estimate * share, with_margins * share)


def _without_interest(part: Part, share_left: float) -> None:
    """Makes a lag row run off by its completion factors and earn nothing, even if it is marked as long-term."""
    left = part.opening.pv * share_left
    part.expected_paid = part.opening.pv - left
    part.paid["earlier"] = part.expected_paid
    part.expected = replace(
        part.expected, undiscounted=part.opening.undiscounted - part.expected_paid, on_expected_rates=left, pv=left
    )
    part.closing = replace(part.closing, on_expected_rates=part.closing.pv, interest=0.0)


def _months_unreported(cells: Cells) -> float:
    """The months of claims that a row stands for; NaN if it does not say."""
    return float(cells["elimination_months"] + cells["lag_months"])


def _states_its_months(cells: Cells) -> bool:
    return cells["method"] == "lag" or not np.isnan(_months_unreported(cells))


def _share_left(span: Span, name: str, opening: Cells) -> float:
    """The share of a row's opening IBNR that should still be unpaid at the closing date."""
    if not opening:
        return 0.0
    if opening["method"] == "lag":
        by_month = _by_month(span.opening, name)
        ibnr = by_month["ibnr"].to_numpy()
        still_unpaid = share_still_unpaid(by_month["completion"].to_numpy(), span.months)
        return ratio(float(ibnr @ still_unpaid), float(ibnr.sum()))
    months = float(np.nan_to_num(_months_unreported(opening), nan=MONTHS_TO_EMERGE))
    return ratio(max(months - span.months, 0), months)


def _pay_by_month(span: Span, row: IbnrRow) -> None:
    """Takes a lag row's gross payments from its claims by month, with expenses at the ratio that was expected."""
    if span.section is None or span.section.ibnr is None or span.section.ibnr.claims is None:
        return
    months_owed = 0
    if row.opening:
        months_owed = 1
    if row.opening.get("method") == "lag":
        ibnr = _by_month(span.opening, row.name)["ibnr"].to_numpy()
        months_owed = len(np.trim_zeros(ibnr, "f"))
    gross = row.parts["gross"]
    gross.known = paid_since(span.section.ibnr.claims, row.name, span.opening_date, span.months, months_owed)
    with_expenses = 1 + (row.opening or row.closing)["expense_ratio"]
    for cohort, paid in gross.known.items():
        gross.paid[cohort] = paid * with_expenses


def with_interest(span: Span, part: Part) -> float:
    """The opening best estimate, with the period's interest."""
    return part.expected_paid + span.value(part.expected)


def _not_yet_reported(span: Span, row: IbnrRow, rows: list[IbnrRow], by_life: dict[str, Part]) -> float:
    """A row's opening IBNR with interest, less its share of the cost of the claims that joined a census late."""
    gross = row.parts["gross"]
    reported = row.still_due
    if row.reported_as:
        census = by_life[row.reported_as]
        all_rows = sum(other.parts["gross"].opening.pv for other in rows if other.reported_as == row.reported_as)
        reported += (span.value(census.late) + census.paid_late) * ratio(gross.opening.pv, all_rows)
    return max(with_interest(span, gross) - reported, 0.0)


def split_ibnr(span: Span, row: IbnrRow) -> None:
    """Sets the earlier claims of a row, once its gross payments are settled. The ceded ones are the same share."""
    _emerge_as_paid(row)
    share = _share_incurred_earlier(span, row)
    for part in row.parts.values():
        part.earlier = part.closing * share
    gross = row.parts["gross"]
    ceded = row.parts["ceded"]
    if row.opening and _has_other_treaties(span, row):
        at_opening_share = gross.earlier * ratio(ceded.opening.pv, gross.opening.pv)
        ceded.of_other_treaties = ceded.earlier - at_opening_share


def _emerge_as_paid(row: IbnrRow) -> None:
    """Nothing says how fast a row emerges if it states no months, so what it paid within its room was expected."""
    gross = row.parts["gross"]
    if gross.room is None or not gross.is_split_assumed or row.reported_as:
        return
    share_sooner = ratio(gross.paid["earlier"] - gross.expected_paid, gross.opening.pv)
    for part in row.parts.values():
        sooner = share_sooner * part.opening.pv
        part.expected_paid += sooner
        part.expected -= Worth(undiscounted=sooner, on_expected_rates=sooner, pv=sooner)


def _has_other_treaties(span: Span, row: IbnrRow) -> bool:
    """Whether a row is ceded on other terms at the closing date, because a treaty's years began or ended."""
    treaties = span.closing.ceded(benefit_of(row.closing or row.opening)).treaties
    opening_terms = terms_of(in_force(treaties, span.opening_date.year))
    return opening_terms != terms_of(in_force(treaties, span.closing_date.year))


def _share_incurred_earlier(span: Span, row: IbnrRow) -> float:
    """The share of a row's closing IBNR that was incurred by the opening date."""
    gross = row.parts["gross"]
    if not row.closing:
        return 0.0
    if row.closing["method"] == "lag":
        ibnr = _by_month(span.closing, row.name)["ibnr"].to_numpy()
        return ratio(float(ibnr[: -span.months].sum()), float(ibnr.sum()))

    if gross.room is not None:
        earlier = gross.room - gross.paid["earlier"]
    elif _states_its_months(row.closing):
        earlier = _earlier_by_months(span, row)
    else:
        earlier = 0.0
    return float(np.clip(ratio(earlier, span.value(gross.closing)), 0, 1))


def _earlier_by_months(span: Span, row: IbnrRow) -> float:
    """The value of the months that are still unreported and came before the opening date.

    They keep the volume of business that they had then, so that growth is no change in past estimates.
    """
    gross = row.parts["gross"]
    months = _months_unreported(row.closing)
    share_of_months = ratio(max(months - span.months, 0), months)
    if row.opening.get("method") != row.closing["method"]:
        return share_of_months * span.value(gross.closing)
    volume = {"loss_ratio": "monthly_premium", "factor": "base"}[row.closing["method"]]
    on_opening_volume = gross.closing.pv * ratio(row.opening[volume], row.closing[volume])
    return share_of_months * on_opening_volume * ratio(with_interest(span, gross), gross.opening.pv)
