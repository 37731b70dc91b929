"""The comparative column is last year's own statement, from whichever source has it."""

from datetime import date

import pytest
from pytest import approx

import aareport
from aareport.books.profit_prior import month_end_before
from aareport.pipeline.results import results_csv
from aareport.pipeline.roll import roll
from aareport.valuation.parameters.loader import prior_with_its_prior
from aareport.valuation.parameters.snapshot import snapshot, write_snapshot
from books.profit_support import STEPS, TOLERANCE, block, column, insurance_rows, ledger, notes, pair, show
from movements.ledger import END, MIDDLE, START
from movements.ledger_exhibits import Shown
from movements.ledger_inputs import parameters, write

STATEMENT = "statements.profit_or_loss"
GIVEN = {
    "start": "2024-12-31",
    "end": "2025-12-31",
    "revenue": 1000,
    "service_expenses": -800,
    "reinsurance_result": -50,
    "insurance_finance": -30,
    "reinsurance_finance": 5,
    "tax": -25,
    "net_income": 100,
}


def this_year(folder, prior_year, date=END, **more):
    settings = parameters(ledger(), date, since=MIDDLE) | {"prior_year": prior_year} | more
    return write(folder / "now.yaml", settings)


@pytest.fixture
def last_year(tmp_path):
    return show(tmp_path, *pair(START, MIDDLE))


def test_a_prior_parameter_set_is_valued_against_its_own_prior_year(tmp_path, last_year):
    shown = Shown(this_year(tmp_path, "params.yaml", MIDDLE + 6), STEPS)
    assert column(shown, STATEMENT, "prior") == approx(insurance_rows(START, MIDDLE), abs=TOLERANCE)
    headings = [heading.label for heading in block(shown, STATEMENT).columns]
    assert headings == ["6 months to June 30, 2026", "Year to December 31, 2025"]
    assert "not of the same length" in notes(shown, STATEMENT)

    write_snapshot(shown.v.inputs, tmp_path / "copy")
    copy = aareport.load(tmp_path / "copy" / "params.yaml")
    assert copy.prior_profit_or_loss.amounts == approx(shown.v.prior_profit_or_loss.amounts, nan_ok=True)
    assert snapshot(copy.inputs).files == snapshot(shown.v.inputs).files


@pytest.mark.parametrize("fault", ["gone", "refused"])
def test_a_fault_in_the_year_before_last_refuses_nothing(tmp_path, last_year, fault):
    earliest = tmp_path / "prior.yaml"
    earliest.unlink()
    if fault == "refused":
        write(earliest, parameters(ledger(), START) | {"amounts_in": 1000})
    shown = Shown(this_year(tmp_path, "params.yaml"), STEPS)
    assert column(shown, STATEMENT, "prior") == {}
    assert "There are no comparatives" in notes(shown, STATEMENT)


def test_a_run_folder_gives_the_statement_that_it_stored(tmp_path, last_year):
    write_snapshot(last_year.v.inputs, tmp_path / "run" / "inputs")
    stored = last_year.figures | {(STATEMENT, "revenue", "current"): 123.0}
    (tmp_path / "run" / "results.csv").write_text(results_csv(stored), encoding="utf-8")
    shown = Shown(this_year(tmp_path, "run"), STEPS)
    assert column(shown, STATEMENT, "prior") == approx(insurance_rows(START, MIDDLE) | {"revenue": 123}, abs=TOLERANCE)
    assert shown.v.prior_profit_or_loss.start == date(2024, 12, 31)

    (tmp_path / "run" / "results.csv").write_text(results_csv({}), encoding="utf-8")
    assert "had no such statement" in notes(Shown(this_year(tmp_path, "run"), STEPS), STATEMENT)


def test_a_given_statement_is_checked_and_is_dropped_by_roll(tmp_path):
    prior, current = pair(MIDDLE, MIDDLE + 3)
    shown = show(tmp_path, prior, current | {"books": {"prior_period": GIVEN, "period": {"tax": 5}}})
    v = shown.v
    given = column(shown, STATEMENT, "prior")
    assert (given["service_result"], given["before_tax"], given["net_income"]) == (150, 125, 100)
    assert "prior period’s net income leaves out investment return and general expenses" in notes(shown, STATEMENT)

    with pytest.raises(aareport.InputError, match=r"net_income: got 100.00; expected 150.00"):
        _ = v.what_if("books.prior_period.tax=25").findings
    of_other_year = v.what_if("books.prior_period.start=2023-12-31", "books.prior_period.end=2024-12-31")
    assert of_other_year.prior_profit_or_loss is None
    assert "books.prior_period" in [finding.subject for finding in of_other_year.findings]

    to_do = roll(v, tmp_path / "params.yaml", tmp_path / "year-end.yaml")
    assert any(task.startswith("books.period: give the amounts") for task in to_do)
    rolled = aareport.load(tmp_path / "year-end.yaml").params.books
    assert (rolled.period, rolled.prior_period.net_income) == (None, 100)  # its prior year is the same

    prior, current = pair(MIDDLE, END)
    v = show(tmp_path, prior, current | {"books": {"prior_period": GIVEN}}).v
    roll(v, tmp_path / "params.yaml", tmp_path / "next.yaml")
    following = aareport.load(tmp_path / "next.yaml")
    assert following.params.books.prior_period is None
    assert prior_with_its_prior(following.inputs).prior.params.valuation_date == date(2025, 12, 31)


def test_a_period_starts_at_a_month_end():
    assert month_end_before(date(2025, 2, 28), 12) == date(2024, 2, 29)
    assert month_end_before(date(2026, 3, 31), 3) == date(2025, 12, 31)
