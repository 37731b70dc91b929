"""Between two quarters of one year, the cash is the later's year to date less the earlier's."""

import pytest

import aareport
from aareport.valuation.changes import explain
from movements.ledger import INSURER, MIDDLE, Ledger
from movements.ledger_books import ifrs17_books
from movements.ledger_exhibits import pair, same, write_pair


@pytest.fixture(scope="module")
def ledger():
    return Ledger(INSURER)


def test_the_cash_between_them_is_that_in_the_books(ledger, tmp_path):
    quarters = []
    for months in (3, 9):
        folder = tmp_path / str(months)
        folder.mkdir()
        quarters.append(aareport.load(write_pair(folder, *pair(ledger, MIDDLE, MIDDLE + months, "ifrs17"))))
    moved = explain(*quarters, {}, {}).movements.where(reporting_basis="ifrs17")
    books = ifrs17_books(ledger, MIDDLE + 3, MIDDLE + 9)
    for basis, row in (("gross", "paid"), ("ceded", "paid"), ("gross", "premiums"), ("gross", "revenue")):
        assert moved.where(basis=basis, row=row).total() == same(books.total(basis=basis, row=row)), row
    assert moved.where(row="unexplained").total() == same(0)
