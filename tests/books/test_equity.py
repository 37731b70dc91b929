"""Opening equity, the result and the dealings with owners tie to the closing equity of the simulated insurer."""

import pytest
from pytest import approx

import aareport
from aareport.pipeline.results import results_csv
from aareport.valuation.parameters.snapshot import write_snapshot
from books.profit_ledger import TAX_RATE, balances, equity, period, with_books
from books.profit_support import TOLERANCE, column, labels, show
from movements.ledger import END, MIDDLE
from movements.ledger_inputs import write

EQUITY = "statements.equity"


def codes(v):
    return {finding.code for finding in v.findings if finding.code.startswith("books.")}


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    return show(tmp_path_factory.mktemp("equity"), with_books(MIDDLE), with_books(END, MIDDLE))


def check_tie(shown, opening, closing):
    given = period(opening, closing)
    net_income = given["tax"] * (1 - TAX_RATE) / TAX_RATE
    expected = {
        "opening": equity(opening),
        "net_income": net_income,
        "oci": given["oci"],
        "dividends": -given["dividends"],
        "capital_issued": given["capital_issued"],
        "unexplained": 0,
        "closing": equity(closing),
    }
    assert column(shown, EQUITY) == approx(expected, abs=TOLERANCE)
    assert not codes(shown.v)

    ratios = column(shown, "statements.ratios")
    periods_a_year = 12 / (closing - opening)
    invested = sum(balances(date)[item] for date in (opening, closing) for item in ("cash", "investments"))
    earned = given["investment_return"]
    assert ratios["investment_yield"] == approx(periods_a_year * 2 * earned / (invested - earned))
    assert ratios["return_on_equity"] == approx(periods_a_year * 2 * net_income / (equity(opening) + equity(closing)))


def test_a_year_ties(year):
    check_tie(year, MIDDLE, END)


@pytest.mark.parametrize("dates", [(MIDDLE, MIDDLE + 3), (MIDDLE + 3, MIDDLE + 6)], ids=["first", "second"])
def test_a_quarter_ties(tmp_path, dates):
    opening, closing = dates
    check_tie(show(tmp_path, with_books(opening), with_books(closing, opening)), opening, closing)


def test_a_changed_liability_reaches_tax_and_equity_and_still_ties(year):
    before = year.v
    after = before.what_if("ifrs17.risk_adjustment.margin=15%")
    cost = before.profit_or_loss.amounts["before_tax"] - after.profit_or_loss.amounts["before_tax"]
    assert cost > 1000
    assert after.profit_or_loss.amounts["tax"] == approx(before.profit_or_loss.amounts["tax"] + TAX_RATE * cost)
    assert after.equity_changes.amounts["closing"] == approx(equity(END) - (1 - TAX_RATE) * cost)
    assert after.equity_changes.amounts["unexplained"] == approx(0, abs=TOLERANCE)


def test_a_stress_of_rates_reaches_the_investment_return_and_still_ties(tmp_path):
    current = with_books(END, MIDDLE) | {"stress": {"rate": 0.01}}
    current["books"]["balances"][1]["duration"] = 4
    shown = show(tmp_path, with_books(MIDDLE), current)
    expected = period(MIDDLE, END)["investment_return"] - 4 * 0.01 * balances(END)["investments"]
    assert column(shown, "statements.profit_or_loss")["investment_return"] == approx(expected)
    assert column(shown, EQUITY)["unexplained"] == approx(0, abs=TOLERANCE)


def test_a_dividend_that_is_left_out_is_unexplained(year):
    v = year.v.what_if("books.period.dividends=null")
    assert v.equity_changes.amounts["unexplained"] == approx(-period(MIDDLE, END)["dividends"], abs=TOLERANCE)
    [finding] = v.equity_changes.findings
    assert (finding.code, finding.severity) == ("books.equity", "warning")
    assert "$6,500 less" in finding.text


def test_without_the_whole_income_nothing_is_said_to_tie(tmp_path):
    current = with_books(END, MIDDLE)
    del current["books"]["period"]["investment_return"]
    shown = show(tmp_path, with_books(MIDDLE), current)
    assert codes(shown.v) == {"books.equity_unchecked"}
    assert "not checked" in labels(shown, EQUITY)["unexplained"]
    assert {"investment_yield", "return_on_equity"}.isdisjoint(column(shown, "statements.ratios"))


def test_a_run_folder_opens_at_the_equity_that_it_stored(tmp_path, year):
    write_snapshot(year.v.inputs.prior, tmp_path / "run" / "inputs")
    stored = {("statements.financial_position", "total_equity", "current"): equity(MIDDLE) - 800}
    (tmp_path / "run" / "results.csv").write_text(results_csv(stored), encoding="utf-8")
    v = aareport.load(write(tmp_path / "now.yaml", with_books(END, MIDDLE) | {"prior_year": "run"}))
    amounts = v.equity_changes.amounts
    assert amounts["opening"] == equity(MIDDLE) - 800
    assert (amounts["restated"], amounts["unexplained"]) == approx((800, 0), abs=TOLERANCE)


def test_a_line_that_is_handed_on_is_outside_profit_and_ties_with_its_price(tmp_path):
    """Last year had one more line, whose claims of 5,000 a reinsurer has since taken over for 4,500 in cash."""
    prior = with_books(MIDDLE)
    prior["claims"]["unpaid"] = [{"line": "Marine", "accident_year": 2025, "gross": 5000, "ceded": 0}]
    prior["claims"]["patterns"] = [
        {"line": "Marine", "age": 12, "cumulative_paid": 0.5},
        {"line": "Marine", "age": 24, "cumulative_paid": 1},
    ]
    liability = 5000 * 1.05 * 1.06 / 1.045**0.5  # with its ULAE and risk adjustment, and paid in half a year
    prior["books"]["struck_on"]["lic"] += liability
    current = with_books(END, MIDDLE)
    current["books"]["balances"][0]["amount"] -= 4500
    current["books"]["period"]["transfers"] = -4500
    changes = column(show(tmp_path, prior, current), EQUITY)
    assert changes["claims_transferred"] == approx(liability)
    assert changes["unexplained"] == approx(0, abs=TOLERANCE)
