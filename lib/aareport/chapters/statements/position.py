"""The statement of financial position."""

import math

from aareport.books.balance_sheet import BalanceSheet
from aareport.books.lines import ASSETS, EQUITY, LIABILITIES, OF_BALANCE_SHEET, TOTALS
from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.exhibits.addresses import ReturnCell
from aareport.exhibits.table import Style
from aareport.ifrs17.portfolios import SIDES
from aareport.valuation import Valuation
from aareport.words import Words, long_date, say

_ROWS = (*ASSETS, "total_assets", *LIABILITIES, "total_liabilities", *EQUITY, "total_equity", "liabilities_and_equity")
_STYLES: dict[str, Style] = {
    "total_assets": "total",
    "total_liabilities": "subtotal",
    "total_equity": "subtotal",
    "liabilities_and_equity": "total",
}


@step("balance_sheet", reporting_basis=IFRS17, is_filed=True)
def financial_position(v: Valuation, sheet: BalanceSheet) -> Blocks:
    """The whole balance sheet where it is given, and otherwise its insurance lines (paragraph 78)."""
    current = _amounts(sheet)
    prior: dict[str, float] = {}
    prior_heading = say("Prior year")
    if v.prior:
        prior_heading = long_date(v.prior.valuation.params.valuation_date)
        if v.prior.valuation.balance_sheet:
            prior = _amounts(v.prior.valuation.balance_sheet)

    rows = {}
    for key in _ROWS:
        is_always_shown = key in SIDES or key in TOTALS
        if key in current and (is_always_shown or current[key] or prior.get(key)):
            rows[key] = {"current": current[key], "prior": prior.get(key, math.nan)}
    title = say("Insurance contracts in the statement of financial position")
    if sheet.is_whole:
        title = say("Statement of financial position")
    exhibit = Exhibit.from_frame(
        "statements.financial_position",
        title,
        rows,
        [Column("current", long_date(v.params.valuation_date)), Column("prior", prior_heading)],
        row_header="",
        total=False,
        labels=_labels(v),
        notes=_notes(v, sheet, prior),
        first_number=0,
    )
    yield exhibit.styled(_STYLES).in_return(_return_cells(v, list(rows)))
    yield from sheet.findings


def _labels(v: Valuation) -> dict[str, Words]:
    labels = {key: line.label for key, line in (OF_BALANCE_SHEET | TOTALS).items()}
    if v.params.capital and v.params.capital.branch:
        labels["retained_earnings"] = say("Head office account")
    return labels


def _return_cells(v: Valuation, rows: list[str]) -> list[ReturnCell]:
    """Pages 20.10, 20.11 and 20.42 of the return PC1. The comparatives are placed only if they are a year old."""
    if v.params.group and not v.params.is_ifrs17:  # the sheet lacks the group business
        return []
    lines = {key: line for key, line in (OF_BALANCE_SHEET | TOTALS).items() if line.page}
    if v.params.capital and v.params.capital.branch:  # its head office account has other lines than equity
        lines = {key: line for key, line in lines.items() if key not in (*EQUITY, "total_equity")}
        lines["liabilities_and_equity"] = lines["liabilities_and_equity"]._replace(line_of_return="999")
    if "provisions" not in rows:  # the return has these two in one line
        lines["other_liabilities"] = lines["provisions"]
    columns = {"current": "01"}
    last_year_end = v.calendar.last_year_end.valuation_date
    if v.prior and v.calendar.elapsed == 12 and v.prior.valuation.params.valuation_date == last_year_end:
        columns["prior"] = "03"
    places = list(lines.items())
    # The sheet has no liabilities to policyholders as owners, and no equity but the shareholders'.
    places.append(("total_liabilities", TOTALS["total_liabilities"]._replace(line_of_return="299")))
    if "common_shares" in lines and "common_shares" in rows:
        places.append(("total_equity", TOTALS["total_equity"]._replace(line_of_return="599")))
    if "aoci" in lines:
        places.append(("aoci", EQUITY["aoci"]._replace(page="20.42", line_of_return="59")))
    cells = []
    for key, line in places:
        added = ("other_liabilities",) if key == "provisions" else ()
        for column_key, column in columns.items():
            cells.append(ReturnCell(line.page, line.line_of_return, column, key, column_key, plus_rows=added))
    return cells


def _amounts(sheet: BalanceSheet) -> dict[str, float]:
    """Every line of a whole sheet with its totals, or else the insurance lines."""
    if sheet.equity is None:
        return {side: sheet.amounts[side] for side in SIDES}
    return sheet.amounts | {
        "total_assets": sheet.total_assets,
        "total_liabilities": sheet.total_liabilities,
        "total_equity": sheet.equity,
        "liabilities_and_equity": sheet.total_liabilities + sheet.equity,
    }


def _tax_in_words(v: Valuation, tax: float) -> Words:
    amount = v.exact_money(abs(tax))
    if tax > 0:
        return say(
            "Current tax includes a charge of {amount} on the move from the books to the estimates.", amount=amount
        )
    return say("Current tax includes a credit of {amount} on the move from the books to the estimates.", amount=amount)


def _notes(v: Valuation, sheet: BalanceSheet, prior: dict[str, float]) -> list[Words]:
    notes = [say("The contracts are at the actuary’s estimates, and are net of premiums receivable and payable.")]
    if abs(sheet.tax_on_estimates) >= v.least_shown:
        notes.append(_tax_in_words(v, sheet.tax_on_estimates))
    if sheet.is_whole and v.oci_in_equity:
        amount = v.exact_money(v.oci_in_equity.after_tax.total)
        notes.append(say("Accumulated other comprehensive income includes {amount} for the OCI option.", amount=amount))
    if not sheet.is_whole:
        notes.append(say("The other balances were not given, so equity is not shown."))
    if not v.prior:
        notes.append(say("No prior valuation was given, so there are no comparatives."))
    elif not prior:
        notes.append(say("The prior valuation was not under IFRS 17, so there are no comparatives."))
    elif sheet.is_whole and "total_equity" not in prior:
        notes.append(say("The prior year’s other balances were not given."))
    return notes
