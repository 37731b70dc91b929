"""The statement of changes in equity."""

from dataclasses import replace
from math import isnan

from aareport.books.equity import EquityChanges
from aareport.books.profit import ProfitOrLoss
from aareport.chapters.bases import IFRS17
from aareport.chapters.movement_labels import UNEXPLAINED
from aareport.chapters.statements.profit import net_income_label, period_in_words
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.exhibits.addresses import ReturnCell
from aareport.valuation import Valuation
from aareport.words import Words, long_date, say

_LABELS = {
    "restated": say("Corrections in aareport to the opening equity"),
    "insurance_oci": say("Insurance finance income or expense in other comprehensive income"),
    "oci": say("Other comprehensive income"),
    "dividends": say("Dividends"),
    "capital_issued": say("Capital issued"),
    "claims_transferred": say("Claims taken over, or no longer valued"),
    "transfers": say("Received or paid for those claims"),
    "unexplained": UNEXPLAINED,
}
# Total equity, on page 20.54 of the return PC1.
_IN_RETURN = (
    ReturnCell("20.54", "21", "19", "opening", "current"),
    ReturnCell("20.54", "39", "19", "closing", "current"),
)
_OCI_IN_RETURN = ReturnCell("20.42", "21", "01", "oci", "current")
_COMPREHENSIVE_IN_RETURN = (
    ReturnCell("20.42", "39", "01", "net_income", "current", plus_rows=("oci",)),
    ReturnCell("20.54", "29", "19", "net_income", "current", plus_rows=("oci",)),
)
_OF_BRANCH = {"dividends": say("Transfers to head office"), "capital_issued": say("Advances from head office")}


@step("profit_or_loss", reporting_basis=IFRS17, is_filed=True)
def changes_in_equity(v: Valuation, statement: ProfitOrLoss) -> Blocks:
    """From the opening equity to the closing, each of which is that of its balance sheet."""
    changes = v.equity_changes
    if changes is None:
        yield Text(say("The changes in equity need the whole balance sheet at both dates."))
        return
    labels = _labels(v, statement, changes)
    notes = [say("Opening and closing equity are each the assets less the liabilities of their balance sheet.")]
    unexplained = statement.outside["unexplained"]
    if abs(unexplained) >= v.least_shown:
        notes.append(
            say(
                "The reconciliations leave {amount} unexplained, which is not in net income.",
                amount=v.exact_money(abs(unexplained)),
            )
        )
    exhibit = Exhibit.from_items(
        "statements.equity",
        say("Statement of changes in equity"),
        [(row, labels[row], amount) for row, amount in changes.amounts.items()],
        Column("current", period_in_words(statement)),
        notes=notes,
    )
    is_branch = v.params.capital and v.params.capital.branch
    if statement.start == v.calendar.last_year_end.valuation_date and not is_branch:
        exhibit = exhibit.in_return([*_IN_RETURN, *_comprehensive_cells(changes)])
    yield exhibit.styled({"opening": "strong", "closing": "total"})
    yield from changes.findings


def _comprehensive_cells(changes: EquityChanges) -> list[ReturnCell]:
    """The return's cells for other comprehensive income and for the total, wherever they are whole."""
    if isnan(changes.amounts["oci"]):
        return []
    cells = [_OCI_IN_RETURN]
    if changes.is_checked:
        cells += _COMPREHENSIVE_IN_RETURN
    if "insurance_oci" in changes.amounts:
        return [replace(cell, plus_rows=(*cell.plus_rows, "insurance_oci")) for cell in cells]
    return cells


def _labels(v: Valuation, statement: ProfitOrLoss, changes: EquityChanges) -> dict[str, Words]:
    labels = _LABELS | {
        "opening": say("Equity at {date}", date=long_date(statement.start)),
        "net_income": net_income_label(statement),
        "closing": say("Equity at {date}", date=long_date(statement.end)),
    }
    if v.params.capital and v.params.capital.branch:
        labels |= _OF_BRANCH
    if statement.oci:
        labels["oci"] = say("The rest of other comprehensive income")
    if not changes.is_checked:
        labels["unexplained"] = say("Not given, or unexplained (a remainder, not checked)")
    for row, amount in changes.amounts.items():
        if isnan(amount):
            labels[row] = say("{label} (not given)", label=labels[row])
    return labels
