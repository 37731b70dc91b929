"""The statement of profit or loss on a worked example, and the rows that it must know."""

from datetime import date

import pytest

from aareport.books.period_settings import PeriodAmounts
from aareport.books.profit import profit_or_loss
from aareport.books.profit_rows import line_for
from aareport.chapters.ifrs17 import reconciliations
from aareport.movements.entries import Account, Entries
from aareport.movements.table import Movements

ISSUED = {
    "opening": 34200.83,
    "revenue": -33312.5,
    "premiums": 33943.18,
    "acquisition": -6315.25,
    "amortisation": 6136.51,
    "incurred": 24692.44,
    "past_service": -1220.74,
    "onerous": -635.65,
    "unwinding": 935.38,
    "paid": -22042.45,
}
HELD = {
    "opening": 6287.22,
    "allocation": -5698.19,
    "incurred": 4250.95,
    "non_performance": -1.64,
    "unwinding": 182.95,
    "premiums": 5760.82,
    "paid": -4383.25,
}


def statement_of(issued, held, tax_on_estimates=0.0, **given):
    entries = Entries()
    for basis, rows in (("gross", issued), ("ceded", held)):
        for row, amount in rows.items():
            entries.add(Account("ifrs17", "pc", "incurred", basis), row, row, whole=amount)
    return profit_or_loss(
        Movements.of(entries),
        PeriodAmounts.model_construct(**given),
        start=date(2025, 12, 31),
        end=date(2026, 12, 31),
        tax_on_estimates=tax_on_estimates,
        has_coverage=True,
        lacks_group=False,
    )


def test_the_worked_example():
    """Its inputs and its answers were each rounded to the cent."""
    amounts = statement_of(ISSUED, HELD).amounts
    answers = {
        "revenue": 33312.5,
        "service_expenses": -28972.56,
        "reinsurance_result": -1448.89,
        "service_result": 2891.05,
        "insurance_finance": -935.38,
        "reinsurance_finance": 182.95,
        "net_income": 2138.62,
    }
    assert {row: amounts[row] for row in answers} == pytest.approx(answers, abs=0.015)


def test_tax_follows_the_estimates_only_where_it_is_given():
    before_tax = statement_of(ISSUED, HELD).amounts["before_tax"]
    assert statement_of(ISSUED, HELD, tax_on_estimates=-30).amounts["net_income"] == before_tax
    assert statement_of(ISSUED, HELD, tax_on_estimates=-30, tax=500).amounts["tax"] == -470


def test_what_is_unexplained_or_taken_over_is_not_profit():
    statement = statement_of(ISSUED | {"acquired": 900, "unexplained": -40}, HELD | {"lines_dropped": -70})
    assert statement.amounts["net_income"] == pytest.approx(2138.62, abs=0.015)
    assert statement.outside == {"acquired": -900, "lines_dropped": -70, "not_compared": 0, "unexplained": 40}


def test_a_row_that_is_in_no_line_fails():
    with pytest.raises(LookupError, match="'novel'"):
        statement_of(ISSUED | {"novel": 1}, HELD)


@pytest.mark.parametrize("layout", [reconciliations._ISSUED, reconciliations._HELD], ids=["issued", "held"])
def test_each_row_of_a_reconciliation_is_in_the_line_of_its_subtotal(layout):
    for section in layout.sections:
        for row in section.labels.keys() - {"finance"}:
            line = line_for(layout.basis, row.replace("withheld", "paid"))  # the table of movements has it in `paid`
            if section.subtotal_key:
                assert line == section.subtotal_key.replace("cash_flows", ""), row
            elif row != "non_performance":
                assert line not in ("service_expenses", "recoveries"), row
