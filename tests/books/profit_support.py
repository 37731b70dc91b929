"""The simulated insurer's income by line, from its own books, and what its report shows."""

from functools import cache

from aareport.chapters import statements
from aareport.chapters.ifrs17.reconciliations import reconciliation
from movements.ledger import INSURER, Ledger
from movements.ledger_books import ifrs17_books
from movements.ledger_exhibits import FINANCE, Shown
from movements.ledger_inputs import parameters, write_pair

TOLERANCE = 1e-4
"""That of a loss component, as ledger_exhibits.py explains."""
STEPS = (
    reconciliation,
    statements.profit_or_loss,
    statements.result_by_line,
    statements.changes_in_equity,
    statements.ratios,
)


@cache
def ledger():
    return Ledger(INSURER)


@cache
def books_of(opening, closing):
    return ifrs17_books(ledger(), opening, closing)


def income(opening, closing, **wanted):
    """What the insurance contracts earned, with income positive."""
    books = books_of(opening, closing)
    of_claims = ("incurred", "onerous", "past_service")
    return {
        "revenue": -books.total(basis="gross", row="revenue", **wanted),
        "service_expenses": -books.total(basis="gross", row=(*of_claims, "amortisation"), **wanted),
        "allocation": books.total(basis="ceded", row="allocation", **wanted),
        "recoveries": books.total(basis="ceded", row=(*of_claims, "non_performance"), **wanted),
        "insurance_finance": -books.total(basis="gross", row=FINANCE, **wanted),
        "reinsurance_finance": books.total(basis="ceded", row=FINANCE, **wanted),
    }


def insurance_rows(opening, closing):
    """The statement's rows, where nothing else is given."""
    rows = income(opening, closing)
    net_income = sum(rows.values())
    rows["reinsurance_result"] = rows.pop("allocation") + rows.pop("recoveries")
    rows["service_result"] = rows["revenue"] + rows["service_expenses"] + rows["reinsurance_result"]
    return rows | {"before_tax": net_income, "net_income": net_income}


def pair(opening, closing):
    return parameters(ledger(), opening), parameters(ledger(), closing, since=opening)


def show(folder, prior, current):
    return Shown(write_pair(folder, prior, current), STEPS)


def column(shown, exhibit, wanted="current"):
    return {row: amount for (row, key), amount in shown.exhibit(exhibit).items() if key == wanted}


def block(shown, name):
    [exhibit] = [block for block in shown.blocks if getattr(block, "id", "") == name]
    return exhibit


def labels(shown, name):
    return {row.key: row.label for row in block(shown, name).rows}


def notes(shown, name):
    return " ".join(block(shown, name).notes)
