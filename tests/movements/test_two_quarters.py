"""Between two quarters of one year, the cash is the later's year to date less the earlier's."""

import pytest

import aareport
from aareport.valuation.changes import explain
from movements.ledger import INSURER, MIDDLE, Ledger
from movements.ledger_books import ifrs17_books
from movements.ledger_exhibits import pair, same
from movements.ledger_inputs import payments, write_pair


@pytest.fixture(scope="module")
def ledger():
    return Ledger(INSURER)


@pytest.mark.parametrize("gives_payments", [False, True])
def test_the_cash_between_them_is_that_in_the_books(ledger, tmp_path, gives_payments):
    quarters = []
    for months in (3, 9):
        prior, current = pair(ledger, MIDDLE, MIDDLE + months)
        if gives_payments:
            current["ifrs17"]["paid"] = [payments(ledger, line, MIDDLE, MIDDLE + months) for line in INSURER.lines]
            del current["ifrs17"]["cash"]["ulae_paid"]
        quarters.append(aareport.load(write_pair(tmp_path / str(months), prior, current)))
    moved = explain(*quarters, {}, {}).movements.where(reporting_basis="ifrs17")
    books = ifrs17_books(ledger, MIDDLE + 3, MIDDLE + 9)
    for basis, row in (("gross", "paid"), ("ceded", "paid"), ("gross", "premiums"), ("gross", "revenue")):
        assert moved.where(basis=basis, row=row).total() == same(books.total(basis=basis, row=row)), row
    assert moved.where(row="unexplained").total() == same(0)
