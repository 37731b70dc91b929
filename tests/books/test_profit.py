"""The statement of profit or loss and the result by line are those of the simulated insurer's books."""

import math
from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from aareport.books.by_line import NO_LINE, result_by_line
from aareport.books.period_settings import PeriodAmounts
from aareport.books.profit import profit_or_loss
from aareport.books.profit_rows import income_by_line
from aareport.chapters.summary import results
from aareport.movements.entries import Account, Entries
from aareport.movements.table import Movements
from books.profit_support import (
    TOLERANCE,
    block,
    books_of,
    column,
    income,
    insurance_rows,
    labels,
    notes,
    pair,
    show,
)
from movements.ledger import AUTO, END, INSURER, MIDDLE, START, Ledger
from movements.ledger_books import ifrs17_books
from movements.ledger_inputs import parameters

STATEMENT = "statements.profit_or_loss"
BY_LINE = "statements.by_line"
LINES = ("Auto", "Property")
OF_SERVICE = ("revenue", "service_expenses", "allocation", "recoveries")
PERIOD = {"investment_return": 9000, "general_expenses": 4000, "tax": 1200}


def assert_lines_add_up(shown):
    statement = column(shown, STATEMENT)
    total = block(shown, BY_LINE).to_frame().loc["Total"]
    assert total["allocation"] + total["recoveries"] == approx(statement["reinsurance_result"])
    for row in ("revenue", "service_expenses", "service_result"):
        assert total[row] == approx(statement[row])


@pytest.mark.parametrize("period", [(START, MIDDLE), (MIDDLE, MIDDLE + 9)])
def test_with_no_books_it_has_the_insurance_lines_and_says_what_it_lacks(tmp_path, period):
    shown = show(tmp_path, *pair(*period))
    statement = column(shown, STATEMENT)
    assert statement == approx(insurance_rows(*period), abs=TOLERANCE)
    assert column(shown, STATEMENT, "prior") == {}
    assert statement["service_expenses"] == approx(-column(shown, "ifrs17.reconciliation", "total")["service_expenses"])
    assert labels(shown, STATEMENT)["tax"] == "Income tax (not given)"
    assert labels(shown, STATEMENT)["net_income"].endswith("without investment return, general expenses and income tax")
    assert "There are no comparatives" in notes(shown, STATEMENT)
    assert column(shown, "statements.ratios")["months"] == period[1] - period[0]

    of_whole_table = income_by_line(shown.v.movements.where(reporting_basis="ifrs17"))
    expected = income(*period)
    assert {line: of_whole_table[line] for line in expected} == approx(expected, abs=TOLERANCE)


def test_each_line_has_its_own_result_and_ratios(tmp_path):
    """The insurer spends the same share of every line's premium, so sharing that expense by revenue is exact."""
    prior, current = pair(MIDDLE, END)
    shown = show(tmp_path, prior, current | {"books": {"period": PERIOD}})
    frame = block(shown, BY_LINE).to_frame()
    assert list(frame.index) == [*LINES, "Total"]
    for name, lines in (("Auto", "Auto"), ("Property", "Property"), ("Total", LINES)):
        books = income(MIDDLE, END, line=lines)
        general = 4000 * books["revenue"] / income(MIDDLE, END)["revenue"]
        expenses = general - books["service_expenses"]
        expected = {key: books[key] for key in OF_SERVICE}
        expected |= {"service_result": sum(expected.values()), "general_expenses": -general}
        assert frame.loc[name, list(expected)].to_dict() == approx(expected, abs=TOLERANCE)
        assert frame.at[name, "gross_combined"] == approx(expenses / books["revenue"])
        net = (expenses - books["recoveries"]) / (books["revenue"] + books["allocation"])
        assert frame.at[name, "net_combined"] == approx(net)

    statement = column(shown, STATEMENT)
    assert statement["net_income"] == approx(sum(income(MIDDLE, END).values()) + 9000 - 4000 - 1200, abs=TOLERANCE)
    assert labels(shown, STATEMENT)["net_income"] == "Net income"
    summary = " ".join(getattr(part, "text", "") for part in results(shown.v))
    assert f"insurance revenue of {shown.v.money(statement['revenue'])}" in summary
    assert f"is {shown.v.money(abs(statement['net_income']))}." in summary


def test_a_loss_component_of_several_lines_is_shared_among_them(tmp_path):
    prior, current = pair(MIDDLE, END)
    for settings in (prior, current):
        for contracts in settings["ifrs17"]["contracts"]:
            contracts["group"] = "Personal"
    prior["premium"]["lines"][0]["loss_ratio"] = 1.5
    shown = show(tmp_path, prior, current)
    assert_lines_add_up(shown)
    released = -column(shown, "ifrs17.reconciliation", "total")["onerous"]
    assert released > 1000
    books = income(MIDDLE, END, line="Property")
    without_losses = books["service_expenses"] + books_of(MIDDLE, END).total(
        basis="gross", row="onerous", line="Property"
    )
    share = books["revenue"] / income(MIDDLE, END)["revenue"]
    assert shown.figures[BY_LINE, "Property", "service_expenses"] == approx(without_losses + share * released)
    assert "Personal" in notes(shown, BY_LINE)


def test_remainders_are_marked_and_give_no_line_a_false_ratio(tmp_path):
    prior, current = pair(MIDDLE, END)
    del current["ifrs17"]["earned"]
    shown = show(tmp_path, prior, current)
    assert column(shown, STATEMENT) == approx(insurance_rows(MIDDLE, END), abs=TOLERANCE)
    marked = [row for row, label in labels(shown, STATEMENT).items() if "remainder" in label]
    assert marked == ["service_expenses", "reinsurance_result"]
    assert_lines_add_up(shown)
    frame = block(shown, BY_LINE).to_frame()
    assert frame.at["(no line)", "allocation"] == approx(income(MIDDLE, END)["allocation"])
    assert frame["net_combined"].dropna().index.tolist() == ["Total"]


def test_expenses_are_not_shared_by_the_part_of_revenue_that_has_a_line():
    entries = Entries()
    coverage = Account("ifrs17", "pc", "coverage", "gross")
    entries.add(coverage, "revenue", "revenue", is_remainder=True, premium=-1000.0)
    entries.add(coverage._replace(line="Auto"), "revenue", "revenue", premium=-10.0)  # a premium adjustment
    entries.add(coverage, "amortisation", "amortisation", acquisition=200.0)
    for line in LINES:
        entries.add(Account("ifrs17", "pc", "incurred", "gross", line), "business", "incurred", undiscounted=300.0)
    movements = Movements.of(entries)
    period = {"start": date(2025, 12, 31), "end": date(2026, 12, 31)}
    statement = profit_or_loss(
        movements, PeriodAmounts(), **period, tax_on_estimates=0.0, has_coverage=True, lacks_group=False
    )
    result = result_by_line(movements, statement, [])
    assert {line: amounts["service_expenses"] for line, amounts in result.lines.items()} == {
        "Auto": -300.0,
        "Property": -300.0,
        NO_LINE: -200.0,
    }
    assert all(math.isnan(amounts["gross_combined"]) for amounts in result.lines.values())
    assert result.total["gross_combined"] == approx(800 / 1010)


def test_a_wrong_receipt_is_unexplained_and_is_not_profit(tmp_path):
    prior, current = pair(MIDDLE, END)
    current["ifrs17"]["cash"]["premiums_received"] += 5000
    shown = show(tmp_path, prior, current)
    assert column(shown, STATEMENT) == approx(insurance_rows(MIDDLE, END), abs=TOLERANCE)
    assert "Unexplained: a rise of $5,000 in net assets is not in this statement." in notes(shown, STATEMENT)


def test_claims_alone_have_no_revenue_and_not_a_revenue_of_nothing(tmp_path):
    prior, current = pair(MIDDLE, END)
    for settings in (prior, current):
        del settings["premium"], settings["ifrs17"]["contracts"]
    del current["ifrs17"]["cash"], current["ifrs17"]["earned"]
    shown = show(tmp_path, prior, current)
    assert math.isnan(shown.v.profit_or_loss.amounts["revenue"])
    assert "without insurance revenue" in labels(shown, STATEMENT)["net_income"]
    assert column(shown, BY_LINE, "revenue") == column(shown, BY_LINE, "gross_combined") == {}
    assert column(shown, BY_LINE, "service_result")["Total"] == approx(column(shown, STATEMENT)["service_result"])


def test_amounts_that_no_statement_uses_draw_a_warning(tmp_path):
    prior, current = pair(MIDDLE, END)
    current["books"] = {"period": PERIOD | {"dividends": 10}}
    unused = [
        finding.subject for finding in show(tmp_path, prior, current).v.findings if finding.code == "settings.unused"
    ]
    assert unused == ["books.period.dividends"]

    del current["ifrs17"]["cash"]
    v = show(tmp_path, prior, current).v
    assert v.profit_or_loss is None
    assert ("settings.unused", "books.period") in [(finding.code, finding.subject) for finding in v.findings]


def test_group_life_and_health_is_a_line(tmp_path):
    """Health earns 1,000 and pays 900, and its IBNR is the same at both dates."""
    prior, current = pair(MIDDLE, END)
    for settings in (prior, current):
        settings["group"] = {
            "ibnr": {
                "benefits": [{"benefit": "Health", "method": "factor", "base": 1000, "factor": 0.1, "margin": 0.05}]
            }
        }
        settings["ifrs17"]["group"] = {"margin": 0}
    current["ifrs17"]["group"]["paid"] = {"new_years": 800, "earlier_years": 100}
    current["ifrs17"]["cash"]["premiums_received"] += 1000
    current["ifrs17"]["cash"]["expenses_paid"] = 0
    current["ifrs17"]["earned"].append({"line": "Group life and health", "earned_premium": 1000, "amortisation": 0})
    shown = show(tmp_path, prior, current)
    assert_lines_add_up(shown)
    group = block(shown, BY_LINE).to_frame().loc["Group life and health"]
    finance = column(shown, STATEMENT)["insurance_finance"] - income(MIDDLE, END)["insurance_finance"]
    change_in_ibnr = shown.v.ifrs17.group["pv"].sum() - shown.v.prior.valuation.ifrs17.group["pv"].sum()
    assert group["revenue"] == 1000
    assert group["service_expenses"] + finance == approx(-900 - change_in_ibnr, abs=TOLERANCE)


def test_a_company_with_one_line_has_its_remainders_on_that_line(tmp_path):
    auto_alone = Ledger(replace(INSURER, lines=(AUTO,), policies_a_month=1))
    current = parameters(auto_alone, END, since=MIDDLE)
    del current["ifrs17"]["earned"]
    frame = block(show(tmp_path, parameters(auto_alone, MIDDLE), current), BY_LINE).to_frame()
    assert list(frame.index) == ["Auto", "Total"]
    assert frame.at["Auto", "allocation"] == approx(ifrs17_books(auto_alone, MIDDLE, END).total(row="allocation"))
    assert frame.at["Auto", "net_combined"] == approx(frame.at["Total", "net_combined"])
