"""A small insurer whose books are posted, not posted or wrong, with every amount worked by hand.

Each year it earns 3,000 and incurs claims of 2,000, half of them unpaid. The risk adjustment is 10%, so the liability
is 1,100 at both dates. Profit is 1,000, and tax at 25% leaves 750.
"""

import json

import pytest
from pytest import approx

import aareport
from aareport.capital.items import PARTS
from aareport.chapters import statements
from aareport.pipeline.roll import roll
from support import flow, pattern, rows

ITEMS = ("cash", "investments", "lic", "lrc", "current_tax", "retained_earnings", "dividends")
ITEMS += ("revenue", "service_expenses", "investment_return", "general_expenses", "tax")
NOT_POSTED_2025 = {"cash": 3000, "lic": -900, "current_tax": -100, "retained_earnings": -2000}
POSTED_2025 = {"cash": 3000, "lic": -1100, "current_tax": -50, "retained_earnings": -1850}
BALANCES_2026 = {"cash": 4000, "lic": -1100, "current_tax": -300}
LEDGER_2026 = BALANCES_2026 | {"retained_earnings": -1850, "revenue": -3000, "service_expenses": 2000, "tax": 250}
LATE_2026 = LEDGER_2026 | {"retained_earnings": -2000, "service_expenses": 2200, "tax": 200}
CLOSED_2026 = BALANCES_2026 | {"retained_earnings": -2600, "revenue": 0}
# Only operational risk, so that the minimum capital is 400.
CAPITAL = {"guideline": 2026, "given": {part: 0 for part in PARTS if part != "available"} | {"operational": 600}}


def year(number, ledger):
    unpaid = [("Auto", number, 1000, 1000, 3000)]
    return {
        "company": "Test Insurance",
        "valuation_date": f"{number}-12-31",
        "amounts_in": 1000,
        "basis": "ifrs17",
        "claims": {
            "unpaid": rows("line accident_year net paid earned_premium", *unpaid),
            "patterns": pattern(0.5, 1),
            "timing": "year_end",
        },
        "premium": {"lines": [{"line": "Auto", "direct_upr": 0, "loss_ratio": "60%", "maintenance_ratio": "0%"}]},
        "ifrs17": {
            "curve": "0%",
            "risk_adjustment": {"method": "margin", "margin": "10%"},
            "contracts": rows("line premiums_receivable acquisition_cash_flows", ("Auto", 0, 0)),
        },
        "books": {
            "tax_rate": "25%",
            "trial_balance": rows("account amount", *((ITEMS.index(item), ledger[item]) for item in ledger)),
            "accounts": rows("account item", *enumerate(ITEMS)),
        },
    }


@pytest.fixture
def valued(tmp_path):
    def load(*overrides, prior=POSTED_2025, ledger=LEDGER_2026):
        current = year(2026, ledger) | {"prior_year": "2025.yaml"}
        current["claims"]["unpaid"] += rows("line accident_year net paid earned_premium", ("Auto", 2025, 0, 2000, 3000))
        current["ifrs17"]["cash"] = {"premiums_received": 3000, "acquisition_paid": 0}
        current["ifrs17"]["earned"] = rows("line earned_premium amortisation", ("Auto", 3000, 0))
        (tmp_path / "2025.yaml").write_text(json.dumps(year(2025, prior)), encoding="utf-8")
        (tmp_path / "2026.yaml").write_text(json.dumps(current), encoding="utf-8")
        return aareport.load(tmp_path / "2026.yaml", overrides)

    return load


def findings(v):
    return {found.code: found for found in v.findings if found.code.startswith(("books.", "ledger.", "settings."))}


def result(v):
    amounts = v.profit_or_loss.amounts
    return [amounts["tax"], amounts["net_income"], v.equity_changes.amounts["unexplained"]]


def entries(v):
    return {line.item: line.cents / 100_000 for line in v.journal.lines}


def differing(v):
    return {item for item, tie in v.ledger_ties.rows.items() if tie.outcome == "differs"}


def capital(*available, **more):
    section = CAPITAL | more
    if available:
        section["available"] = rows("item amount", *available)
    return f"capital={flow(section)}"


def test_the_opening_retained_earnings_show_when_the_prior_entries_were_posted(valued):
    in_time = valued(prior=NOT_POSTED_2025)
    assert result(in_time) == approx([-250, 750, 0]) and not findings(in_time)
    late = valued(prior=NOT_POSTED_2025, ledger=LATE_2026)
    assert result(late) == approx([-250, 750, 0]) and findings(late)["books.prior_journal"].amount == -200
    assert entries(late) == {} and differing(late) == {"service_expenses", "tax"}
    contradicted = valued("books.prior_journal_posted=no", prior=NOT_POSTED_2025)
    assert result(contradicted) == approx([-250, 750, 0]) and "settings.unused" in findings(contradicted)


def test_without_that_evidence_they_were_posted_in_time_unless_a_setting_says_not(valued):
    def with_tax(tax, *overrides):
        period = f"books.period={{investment_return: 0, general_expenses: 0, tax: {tax}}}"
        return valued(period, *overrides, prior=NOT_POSTED_2025, ledger=CLOSED_2026)

    assumed = with_tax(250)
    assert result(assumed) == approx([-250, 750, 0])
    assert "assumed to have been posted" in " ".join(list(statements.profit_or_loss(assumed))[-1].notes)
    assert result(with_tax(200, "books.prior_journal_posted=no")) == approx([-250, 750, 0])
    wrongly_assumed = findings(with_tax(200))["books.equity"]
    assert wrongly_assumed.amount == -50 and "books.prior_journal_posted" in wrongly_assumed.advice


def test_an_entry_never_hides_a_wrong_flow(valued):
    unpaid = flow(rows("line accident_year net paid", ("Auto", 2025, 0, 2000), ("Auto", 2026, 1000, 1000)))
    remainder = valued(f"claims.unpaid={unpaid}", "ifrs17.earned=null", "ifrs17.cash.premiums_received=2900")
    assert entries(remainder) == {} and differing(remainder) == {"revenue"}
    misplaced = LEDGER_2026 | {"revenue": -3100, "service_expenses": 2100}
    assert entries(valued(ledger=misplaced)) == {}
    beside_a_true_gap = valued("ifrs17.risk_adjustment.margin=30%", ledger=misplaced)
    assert entries(beside_a_true_gap) == {"lic": -200, "service_expenses": 200, "tax": -50, "current_tax": 50}
    assert differing(beside_a_true_gap) == {"revenue", "service_expenses"}


def test_posting_leaves_net_income_as_it_was_without_a_whole_sheet(valued):
    settings = ("ifrs17.risk_adjustment.margin=30%", capital(("retained_earnings", 2600)))
    before = valued(*settings)
    posted = LEDGER_2026 | {"lic": -1300, "service_expenses": 2200, "tax": 200, "current_tax": -250}
    after = valued(*settings, ledger=posted)
    for v in (before, after):
        assert not v.balance_sheet.is_whole and not differing(v)
        assert [v.profit_or_loss.amounts["tax"], v.profit_or_loss.amounts["net_income"]] == approx([-200, 600])
    assert "ledger.capital" not in findings(before)
    assert findings(after)["ledger.capital"].amount == 150  # the capital test still has the earlier 2,600


def test_diff_says_that_the_ratio_on_the_books_stays(valued):
    old = valued(capital(("retained_earnings", 2600)))
    text = aareport.diff(old, old.what_if("ifrs17.risk_adjustment.margin=30%")).text
    assert "on the estimates goes from 650.00% to 612.50%" in text and "ratio stays at 650.00%" in text


def test_only_the_assets_that_need_detail_are_written_and_they_are_tied(valued):
    assert valued(capital()).capital.ratio == approx(2600 / 400)
    ledger = LEDGER_2026 | {"cash": 1000, "investments": 3000}
    bonds = "books.balances=[{item: investments, amount: %d, type: government}]"
    v = valued(capital(), bonds % 3000, ledger=ledger)
    assert v.capital.ratio == approx(2600 / 400) and not differing(v)
    assert [v.ledger_ties.rows[item].outcome for item in ("investments", "current_tax")] == ["agrees", "taken"]
    assert differing(valued(capital(), bonds % 2900, ledger=ledger)) == {"investments", "retained_earnings"}

    strip = {"name": "Z", "type": "strip", "maturity_date": "2028-12-31", "coupon_rate": 0, "frequency": 1, "par": 3200}
    held = valued(f"assets.bonds={flow([strip | {'market_value': 3000}])}", ledger=ledger)
    assert held.balance_sheet.equity == approx(2600) and held.ledger_ties.rows["investments"].outcome == "agrees"


def test_a_changed_liability_reaches_a_branchs_ratio(valued):
    branch = capital(("vested_assets", 3000), branch=True)
    assert valued(branch).capital.ratio == approx((3000 - 1100 - 300) / 400)
    v = valued(branch, "ifrs17.risk_adjustment.margin=30%")
    assert v.capital.ratio == approx((3000 - 1300 - 250) / 400)
    assert "Head office account" in [row.label for row in next(iter(statements.financial_position(v))).rows]


def test_a_closed_ledger_has_no_flows_to_tie(valued):
    v = valued("books.period={dividends: 0, tax: 250, investment_return: 0, general_expenses: 0}", ledger=CLOSED_2026)
    assert not findings(v) and "revenue" not in v.ledger_ties.rows


def test_roll_asks_for_the_trial_balance_and_not_for_what_it_gives(valued, tmp_path):
    keys = {task.partition(":")[0] for task in roll(valued(), tmp_path / "2026.yaml", tmp_path / "2027.yaml")}
    assert "books.trial_balance" in keys
    assert keys.isdisjoint({"opinion", "books.period", "books.struck_on", "books.balances"})
