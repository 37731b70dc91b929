"""The balance sheet, and the one path from a change in the estimates to tax, equity and the capital ratio."""

import re
import shutil

import pytest
from pytest import approx

import aareport
from aareport.capital.items import PARTS
from aareport.chapters.outline import all_blocks
from aareport.pipeline.results import figures_of
from aareport.pipeline.roll import roll
from support import ROOT, flow, pattern, rows

EXAMPLE = ROOT / "params" / "example" / "ifrs17.yaml"
ON_ESTIMATES = "capital_ratio_on_estimates"
STRIP = {"name": "Z", "type": "strip", "maturity_date": "2028-12-31", "coupon_rate": 0, "frequency": 1, "par": 2205}
CARRIED = {"lic": 1000, "lrc": 480, "reinsurance_incurred": 200}
SIGNS = {"lic": 1, "lrc": 1, "reinsurance_incurred": -1, "reinsurance_coverage": -1}
BALANCES = [
    {"item": "cash", "amount": 300},
    {"item": "investments", "name": "Loan", "amount": 100, "type": "government", "duration": 4},
    {"item": "intangibles", "amount": 50, "tax_set_off": 10},
    {"item": "current_tax", "amount": 5},
    {"item": "subordinated_debt", "amount": 30, "type": "category_c", "maturity_date": "2040-01-01"},
    {"item": "common_shares", "amount": 600},
]
# Only operational risk, so that the minimum capital is 400 whatever the liabilities are.
MARGINS = {part: 0 for part in PARTS if part != "available"} | {"operational": 600}
FROM_SHEET = {"guideline": 2026, "internal_target": "200%", "given": MARGINS}
FROM_BOOKS = FROM_SHEET | {"tax_rate": "25%", "given": MARGINS | {"available": 900}}


def factor(rate=0.05):
    """Half is paid in the middle of each of the next two years."""
    return ((1 + rate) ** -0.5 + (1 + rate) ** -1.5) / 2


LIC, HELD, LRC = 1100 * factor(), 220 * factor(), 600 - 100 - 20
GAIN = (1000 - LIC) + (HELD - 200)
EQUITY = 2000 + 300 + 100 + 50 + 200 - 1000 - 480 - 5 - 30 + 0.75 * GAIN


def unpaid(scale=1.0, year=2026):
    return rows("line accident_year gross net", ("Auto", year, 1000 * scale, 800 * scale))


def company(year=2026, **more):
    return {
        "valuation_date": f"{year}-12-31",
        "basis": "ifrs17",
        "discount": None,
        "margins": None,
        "claims": {"unpaid": unpaid(year=year), "patterns": pattern(0.5, 0.75, 1)},
        "premium": {"lines": [{"line": "Auto", "direct_upr": 600, "loss_ratio": "50%", "maintenance_ratio": "2%"}]},
        "assets": {"bonds": [STRIP | {"market_value": 2000, "rating": "A"}]},
        "ifrs17": {
            "curve": "5%",
            "non_performance": 0,
            "risk_adjustment": {"method": "margin", "margin": "10%"},
            "contracts": rows("line premiums_receivable acquisition_cash_flows", ("Auto", 100, 20)),
        },
        "opinion": {"carried": CARRIED},
    } | more


def whole(*more_rows, **more):
    return company(books={"tax_rate": "25%", "balances": [*BALANCES, *more_rows]}, capital=FROM_SHEET) | more


def test_retained_earnings_are_what_is_left_after_tax_on_the_estimates(value):
    valued = value(**whole())
    shown = {row: amount for (id, row, _), amount in valued.figures.items() if id == "statements.financial_position"}
    assert shown["total_equity"] == approx(EQUITY)
    assert shown["retained_earnings"] == approx(EQUITY - 600)
    assert shown["investments"] == approx(2100)
    assert shown["issued_liabilities"] == approx(LIC + LRC)
    assert GAIN < -20 and "current_tax" not in shown  # the credit pays off the tax that was owed
    assert shown["current_tax_assets"] == approx(-0.25 * GAIN - 5)
    assert shown["total_assets"] == approx(shown["liabilities_and_equity"])
    assert valued["capital.summary", "available", "amount"] == approx(EQUITY + 30 - (50 - 10))
    assert valued["capital.summary", "ratio_on_estimates", "amount"] == valued.v.capital.ratio


def test_the_balances_that_tax_was_struck_on_come_before_those_carried(value):
    valued = value("books.struck_on={lic: 900}", **whole())
    assert valued.v.balance_sheet.tax_on_estimates == approx(0.25 * (GAIN - 100))
    by_side = value(**whole(opinion={"carried": {"issued_liabilities": 1480, "held_assets": 200}}))
    assert by_side.v.balance_sheet.equity == approx(EQUITY)


def test_the_capital_test_charges_the_sheets_assets_and_the_premiums_within_remaining_coverage(value):
    capital = FROM_SHEET | {
        "given": {part: amount for part, amount in MARGINS.items() if part not in ("credit", "catastrophe")},
        "assets": rows("name type amount", ("Late", "overdue_receivables", 30)),
        "off_balance": rows("name type notional rating years", ("Swap", "interest_rate_derivative", 0, "A", 3)),
        "earthquake": {"east": 500, "west": 0, "reinsurance": 0},
    }
    valued = value(**whole({"item": "derivative_assets", "name": "Swap", "amount": 8}, capital=capital))
    detail = valued.v.capital.detail
    charged = detail["credit"].groupby("type")["amount"].sum()
    assert charged[["demand_deposits", "government", "receivables", "overdue_receivables"]].tolist() == [
        300,
        100,
        70,
        30,
    ]
    assert detail["off_balance"]["amount"].tolist() == [8]
    assert detail["earthquake"]["margin"] == approx(1.25 * (500 - 0.1 * (EQUITY + 8)))
    assert valued.v.balance_sheet.equity == approx(EQUITY + 8)  # the receivables are not added to it


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("capital.available=[{item: common_shares, amount: 600}]", "'common_shares' comes from `books.balances`"),
        ("capital.assets=[{name: Bank, type: demand_deposits, amount: 9}]", "only in `books.balances`"),
        ("capital.earthquake={east: 1, west: 1, reinsurance: 0, equity: 5}", "comes from `books.balances`"),
        ("capital.tax_rate=25%", "is also given as `capital.tax_rate`"),
        ("books.tax_rate=null", "books.tax_rate: is missing"),
        ("opinion.carried.lrc=null", "expected `lrc` in `opinion.carried` or in `books.struck_on`"),
        ("ifrs17.contracts=null", "IFRS 17 does not value the premium liabilities"),
        ("books.balances=[{item: retained_earnings, amount: 1}]", "what the other balances leave"),
        ("books.balances=[{item: issued_liabilities, amount: 1}]", "comes from the valuation"),
        ("books.balances=[{item: provisions, amount: -1}]", "written as a positive amount"),
        ("books.balances=[{item: investments, amount: 2000}]", "are counted already"),
        ("books.balances=[{item: investments, name: Z, amount: 5}]", "also in the section `assets`"),
        ("books.balances=[{item: subordinated_debt, amount: 5}]", "the capital test needs one"),
    ],
)
def test_a_balance_that_is_given_twice_or_lacking_is_refused(refusal, override, message):
    assert message in refusal(override, **whole())


@pytest.mark.parametrize("settings", [whole(), company(capital=FROM_BOOKS)], ids=["whole", "from the books"])
def test_a_stress_and_the_same_change_of_a_setting_give_one_ratio(write, settings):
    given = {
        part: amount for part, amount in settings["capital"]["given"].items() if part != "unregistered_reinsurance"
    }
    reinsurer = rows("name status unexpired_premiums incurred_claims", ("R", "unregistered", 0, 50))
    v = aareport.load(write(**settings | {"capital": settings["capital"] | {"given": given, "reinsurers": reinsurer}}))
    stressed = v.what_if("stress.unpaid_claims=20%").headlines
    changed = v.what_if(f"claims.unpaid={flow(unpaid(1.2))}").headlines
    assert changed[ON_ESTIMATES] == approx(stressed[ON_ESTIMATES])
    assert changed[ON_ESTIMATES] < v.headlines[ON_ESTIMATES] - 0.3


def test_capital_from_the_books_keeps_its_ratio_and_gains_one_on_the_estimates(value):
    valued = value(**company(capital=FROM_BOOKS))
    assert valued["capital.summary", "ratio", "amount"] == 900 / 400
    assert valued["capital.summary", "ratio_on_estimates", "amount"] == approx((900 + 0.75 * GAIN) / 400)
    assert not {"capital.not_reflected", "capital.below_on_estimates"} & valued.codes

    higher = valued.v.what_if("ifrs17.risk_adjustment.margin=30%")
    expected = (900 + 0.75 * (GAIN - 160 * factor())) / 400
    assert next(key for key in higher.headlines if key.startswith("capital")) == ON_ESTIMATES
    assert higher.headlines[ON_ESTIMATES] == approx(expected)
    assert higher.headlines["capital_ratio"] == 900 / 400
    assert "capital.below_on_estimates" in {finding.code for finding in higher.findings}
    assert re.search(f"on the estimates goes from .* to {expected:.2%}", aareport.diff(valued.v, higher).text)


@pytest.mark.parametrize(
    ("override", "words", "has_ratio"),
    [
        ("opinion=null", "No carried amounts were given, so capital does not reflect", False),
        ("capital.tax_rate=null", "No rate of tax was given, so capital does not reflect", False),
        ("opinion.carried.lic=null", "has no carried amount: the liability for incurred claims.", True),
    ],
)
def test_what_capital_does_not_reflect_is_said(write, override, words, has_ratio):
    v = aareport.load(write(**company(capital=FROM_BOOKS)), [override])
    higher = v.what_if("ifrs17.risk_adjustment.margin=30%")
    assert (ON_ESTIMATES in higher.headlines) == has_ratio
    assert any(words in finding.text for finding in higher.findings)
    assert words in aareport.diff(v, higher).text


def test_the_analysis_of_change_reaches_capital_though_the_prior_year_has_no_carried_amounts_or_tax(write, value):
    prior = company(2025, capital=FROM_BOOKS | {"tax_rate": None}, opinion=None)
    del prior["capital"]["tax_rate"]
    prior["ifrs17"]["risk_adjustment"]["margin"] = "5%"
    write("prior.yaml", **prior)
    recorded = {"valuation_date": "2025-12-31", "amounts": aareport.load(write("alone.yaml", **prior)).headlines}
    valued = value(**company(capital=FROM_BOOKS, prior_year="prior.yaml", prior_figures=recorded))
    assert valued["change.capital_steps", "old", ON_ESTIMATES] == 900 / 400
    assert valued["change.capital_steps", "ifrs17_risk", ON_ESTIMATES] == approx(-0.75 * 40 * factor() / 400)
    assert valued["change.capital_steps", "Total", ON_ESTIMATES] == approx((900 + 0.75 * GAIN) / 400)
    assert "its own ratio stands for that" in valued.text


def test_a_record_from_before_the_ratio_on_estimates_is_no_restatement(write, value):
    figures = aareport.load(write("prior.yaml", **company(2025, capital=FROM_BOOKS))).headlines
    del figures[ON_ESTIMATES]
    recorded = {"valuation_date": "2025-12-31", "amounts": figures}
    valued = value(**company(capital=FROM_BOOKS, prior_year="prior.yaml", prior_figures=recorded))
    assert ON_ESTIMATES in valued.v.prior.headlines
    assert "prior.changed" not in valued.codes


@pytest.mark.parametrize("is_run", [True, False])
def test_the_prior_sheet_keeps_what_its_tax_was_struck_on(write, value, tmp_path, is_run):
    prior = whole(**company(2025), books=whole()["books"], capital=FROM_SHEET)
    settings = whole(prior_year="prior.yaml")
    v = aareport.load(write("prior.yaml", **prior))
    if is_run:
        (tmp_path / "run" / "inputs").mkdir(parents=True)
        write("run/inputs/params.yaml", **prior)
        stored = [(*key, amount) for key, amount in figures_of(all_blocks(v)).items() if "on_estimates" not in key[1]]
        lines = ["exhibit,row,column,value", *(f"{a},{b},{c},{amount}" for a, b, c, amount in stored if "," not in b)]
        (tmp_path / "run" / "results.csv").write_text("\n".join(lines), encoding="utf-8")
        settings["prior_year"] = "run"
    else:
        settings["prior_figures"] = {"valuation_date": "2025-12-31", "amounts": v.headlines}
    valued = value(**settings)
    assert valued["statements.financial_position", "total_equity", "prior"] == approx(EQUITY)
    assert valued["change.capital_steps", "old", ON_ESTIMATES] == approx(v.capital.ratio)
    assert not {"prior.changed", "prior.restated", "prior.carried"} & valued.codes


def test_the_starter_can_be_valued_with_its_balance_sheet_and_capital_test(tmp_path):
    folder = shutil.copytree(ROOT / "params" / "ifrs17", tmp_path / "starter")
    text = (folder / "params.yaml").read_text(encoding="utf-8")
    text = re.sub(r"(?m)^# (?=opinion:|books:|capital:|  )", "", text)
    (folder / "params.yaml").write_text(text, encoding="utf-8")
    v = aareport.load(folder / "params.yaml")
    equity = 4500 + 12000 - 300 - 8100 - 2700 + 0.735 * (8100 - v.ifrs17.totals["lic"])
    assert v.capital.summary.at["available", "amount"] == approx(equity - 100)


def test_what_may_be_counted_twice_or_has_no_effect_draws_a_warning(value):
    holdings = {"item": "investments", "name": "Bonds", "amount": 2000, "type": "government"}
    findings = value(**whole(holdings, {"item": "other_assets", "amount": 100})).findings
    assert {finding.subject for finding in findings if finding.code == "books.twice"} == {
        "Bonds",
        "premiums_receivable",
    }
    findings = value(**company(books={"struck_on": {"lic": 900}})).findings
    assert ("settings.unused", "books.struck_on") in {(finding.code, finding.subject) for finding in findings}


def test_a_branch_takes_its_liabilities_and_reinsurance_from_the_sheet(value):
    def branch(*more_rows, **more):
        available = rows("item amount", ("vested_assets", 2400), *more_rows)
        return value(**whole(capital=FROM_SHEET | {"branch": True, "available": available}, **more)).v.capital

    tax_owed = max(5 + 0.25 * GAIN, 0)  # tax that is recoverable is not vested
    assert branch().ratio == approx((2400 + HELD - LIC - LRC - 30 - tax_owed) / 400)
    on_strip = 2205 / 1.06**2 - 2000
    on_contracts = 880 * (factor() - factor(0.06))
    tax_owed = max(5 + 0.25 * (GAIN + on_contracts + on_strip - 4), 0)
    net_assets = 2400 + on_strip + HELD - LIC + on_contracts - LRC - 30 - tax_owed
    assert branch(stress={"rate": "1%"}).ratio == approx(net_assets / 400)
    with pytest.raises(aareport.InputError, match="'liabilities' comes from the balance sheet"):
        branch(("liabilities", 1500))


@pytest.mark.parametrize("is_whole", [True, False])
def test_the_disclosure_of_sensitivities_agrees_with_the_capital_test(value, is_whole):
    swap = {"derivatives": rows("name position notional gain_up gain_down", ("S", "short", 100, 5, -6))}
    settings = whole(capital=FROM_SHEET | swap)
    if not is_whole:
        loan = rows("name type amount duration", ("Loan", "government", 100, 4))
        settings = company(capital=FROM_BOOKS | swap | {"assets": loan})
    valued = value(**settings, sensitivities={"Up": {"rate": "1%"}})
    on_contracts = 880 * (factor() - factor(0.06))
    on_assets = 2205 / 1.06**2 - 2000 - 4 + 5 / 1.25
    shown = valued.row("ifrs17.sensitivities", "Up")
    assert [shown["net"], shown["assets"]] == approx([on_contracts, on_assets])
    assert [shown["tax"], shown["equity"]] == approx([share * (on_contracts + on_assets) for share in (-0.25, 0.75)])
    assert valued["sensitivity.capital_changes", "Up", "capital_available"] == approx(shown["equity"])


def test_portfolios_that_are_assets_stand_apart(write, value):
    def with_home(year, receivable):
        settings = company(year, opinion=None)
        home = {"line": "Home", "direct_upr": 100, "loss_ratio": "50%", "maintenance_ratio": "2%"}
        settings["premium"]["lines"].append(home)
        settings["claims"]["patterns"] += pattern(1, line="Home")
        settings["ifrs17"]["contracts"] += rows(
            "line premiums_receivable acquisition_cash_flows", ("Home", receivable, 0)
        )
        return settings

    write("prior.yaml", **with_home(2025, 130))
    valued = value(
        "ifrs17.cash={premiums_received: 900, acquisition_paid: 20, reinsurance_premiums_paid: 0}",
        **with_home(2026, 150),
        prior_year="prior.yaml",
    )
    assert valued.row("statements.financial_position", "issued_assets") == approx({"current": 50, "prior": 30})
    assert valued["statements.financial_position", "issued_liabilities", "current"] == approx(LIC + LRC)
    assert ("statements.financial_position", "total_equity", "current") not in valued.figures
    assert valued["ifrs17.reconciliation_by_side", "opening/assets", "coverage"] == approx(-30)
    assert valued["ifrs17.reconciliation_by_side", "closing/assets", "total"] == approx(-50)
    assert valued.row("ifrs17.reconciliation_by_side", "closing/liabilities") == approx(
        {"coverage": LRC, "loss": 0, "pv": 1000 * factor(), "risk_adjustment": 100 * factor(), "total": LIC + LRC}
    )
    assert valued["ifrs17.reconciliation_held_by_side", "closing/assets", "total"] == approx(HELD)


def test_roll_asks_for_the_balances_and_for_what_tax_was_struck_on(write, tmp_path):
    settings = whole()
    settings["books"]["struck_on"] = {"lic": 900}
    path = write(**settings)
    to_do = "\n".join(roll(aareport.load(path), path, tmp_path / "next.yaml"))
    assert "books.struck_on: removed" in to_do and "books.balances" in to_do


def test_the_examples_equity_ties_and_a_longer_tail_reaches_it():
    v = aareport.load(EXAMPLE)
    closing = v.prior.valuation.balance_sheet.equity + v.profit_or_loss.amounts["net_income"] + 550 - 19000
    assert v.balance_sheet.equity == approx(closing, abs=0.5)  # the cash is rounded
    longer = v.what_if("claims.tail=1.10")
    loss = sum(sign * (longer.ifrs17.totals[name] - v.ifrs17.totals[name]) for name, sign in SIGNS.items())
    assert longer.balance_sheet.equity == approx(v.balance_sheet.equity - 0.735 * loss)


def test_a_file_of_holdings_says_what_is_carried_at_book_value_with_no_capital_test(value, tmp_path):
    bonds = tmp_path / "bonds.csv"
    bond = STRIP | {"market_value": 2000, "book_value": 1900, "carried_at": "book"}
    bonds.write_text(f"{','.join(bond)}\n{','.join(map(str, bond.values()))}\n", encoding="utf-8")
    books = {"tax_rate": "25%", "balances": [{"item": "common_shares", "amount": 600}]}
    valued = value(**company(books=books, assets={"bonds": str(bonds)}))
    assert valued["statements.financial_position", "investments", "current"] == approx(1900)
