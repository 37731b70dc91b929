"""Reinsurers, their collateral and a branch's assets. Each amount is worked from the guideline's section."""

import pytest
from pytest import approx

from support import pattern, rows

CASH = rows("name type amount", ("Till", "cash", 1))
LINE = {"line": "Liability", "direct_upr": 400, "loss_ratio": "60%", "maintenance_ratio": 0}
SHARES = rows("item amount", ("common_shares", 600))


def company(line=None, contract=None, other=None, **ifrs17):
    """Claims of 500, of which 200 is ceded, with no discount and no risk adjustment."""
    contracts = [{"line": "Liability", "premiums_receivable": 0, "acquisition_cash_flows": 0} | (contract or {})]
    unpaid = rows("line accident_year gross net", ("Liability", 2026, 500, 300))
    risk = {"method": "margin", "margin": 0, "cv": "10%"}
    return {
        "basis": "ifrs17",
        "claims": {"unpaid": unpaid, "patterns": pattern(0.5, 1, line="Liability")},
        "premium": {"lines": [LINE | (line or {})], "other": other or {}},
        "ifrs17": {"curve": "0%", "non_performance": 0, "risk_adjustment": risk, "contracts": contracts} | ifrs17,
    }


def part(valued, name):
    return valued.v.capital.parts.at[name, "amount"]


def subjects(valued, code):
    return {finding.subject for finding in valued.findings if finding.code == code}


def owing(status, **claims):
    return rows("name incurred_claims", *claims.items(), status=status, unexpired_premiums=0)


@pytest.mark.parametrize(("settled", "exposure"), [(100, 300), (150, 310)])
def test_premium_still_to_be_paid_is_added_back_to_what_a_reinsurer_owes(test, settled, exposure):
    """Section 4.3.3.2: 40 to pay comes back into A. A refund of 10 that is due stays in it."""
    other = {"retro_rated": [{"name": "Treaty", "side": "ceded", "final_premium": 140, "settled": settled}]}
    valued = test(
        "available unregistered_reinsurance",
        others=company({"ceded_upr": 100}, other=other),
        available=SHARES,
        reinsurers=rows("name status share payable", ("X", "unregistered", "100%", 40)),
    )
    assert part(valued, "available") == approx(600 - (exposure - 40))
    assert part(valued, "unregistered_reinsurance") == approx(0.2 * exposure)


@pytest.mark.parametrize(
    ("reinsurers", "registered"),
    [
        (rows("name status share", ("R", "registered", "100%")), 1),
        (rows("name status share", ("R", "unregistered", "20%")), 0.8),
        (owing("registered", R=150, S=100), 1),
    ],
)
def test_what_is_recoverable_on_paid_claims_keeps_its_factor(test, reinsurers, registered):
    valued = test("credit", others=company(paid_recoverable=50), assets=CASH, reinsurers=reinsurers)
    assert part(valued, "credit") == approx(registered * (0.007 * 50 + 0.025 * 200))


@pytest.mark.parametrize(
    ("line", "share", "recovered"),
    [
        ({"gross_loss_ratio": "70%"}, 0, 280 - 180),
        ({"gross_loss_ratio": "50%"}, 0, 200 - 180),
        ({"gross_loss_ratio": "70%"}, "10%", 280 - 180),
        ({"gross_loss_ratio": "70%", "ceded_upr": 100}, "25%", 280 - 120),
        ({}, "10%", 24 + 60),
    ],
)
def test_a_recovery_share_leaves_the_recoveries_of_future_treaties(test, line, share, recovered):
    others = company(line | {"reinsurance_cost": 100}, {"recovery_share": share})
    valued = test("unexpired_coverage", others=others, classes=rows("class net_premiums", ("Liability", 0)))
    assert valued["capital.unexpired_coverage", "Liability", "held"] == approx(recovered - 100)


@pytest.mark.parametrize(("others", "valued_claims"), [(None, 0), (company(), 200)])
def test_reinsurance_that_is_given_by_class_has_a_margin_for_credit_risk(test, others, valued_claims):
    classes = rows("class incurred_issued incurred_held", ("Surety", 1500, 1000))
    settings = {"others": others, "classes": classes, "assets": CASH}
    valued = test("incurred_claims credit", reinsurers=owing("unregistered", X=50), **settings)
    assert part(valued, "credit") == approx(0.025 * (1000 + valued_claims - 50))
    assert "capital.unlisted_reinsurers" in valued.codes
    valued = test("incurred_claims credit", reinsurers=owing("registered", R=1300), **settings)
    assert part(valued, "credit") == approx(0.025 * 1300)
    assert not {"capital.unlisted_reinsurers", "capital.reinsurers"} & valued.codes


def test_ceded_premiums_with_no_registered_reinsurer_are_noticed(test):
    premiums = {"direct": 900, "assumed": 0, "ceded": 90, "prior_gross": 900}
    valued = test(
        "credit operational", {"equity": 9}, assets=CASH, premiums=premiums, reinsurers=owing("unregistered", X=50)
    )
    assert "capital.no_registered" in valued.codes


def test_a_letter_of_credit_that_earns_nothing_takes_none_of_the_limit(test):
    """The limit is 30% of 200. X's deposit is 120% of what it owes, so all 60 goes to Y."""
    collateral = rows("reinsurer amount", ("X", 120), ("Y", 60), kind="deposit", rating="government", years=3)
    collateral += rows("reinsurer amount", ("Y", 60), ("X", 60), kind="letter_of_credit", rating="AA", years=3)
    settings = {"available": SHARES, "assets": CASH, "reinsurers": owing("unregistered", X=100, Y=100)}
    valued = test("available unregistered_reinsurance credit", collateral=collateral, **settings)
    amounts = [part(valued, name) for name in ("available", "unregistered_reinsurance", "credit")]
    assert amounts == approx([600, 0, 0.01 * 60])
    collateral[0]["amount"] = 110  # X can now use 10, and Y has the other 50
    valued = test("available unregistered_reinsurance credit", collateral=collateral, **settings)
    assert [valued["capital.unregistered", name, "security"] for name in "XY"] == approx([120, 110])


def test_a_registered_reinsurer_has_the_factor_of_its_collateral_where_that_is_lower(test):
    reinsurers = [owing("registered", R=1000)[0] | {"receivable": 100}]

    def credit(*collateral):
        placed = rows("kind amount rating", *collateral, reinsurer="R", years=3)
        return test("credit", assets=CASH, reinsurers=reinsurers, collateral=placed)

    valued = credit(("letter_of_credit", 500, "AA"), ("deposit", 600, "government"))
    assert part(valued, "credit") == approx(0 * 600 + 0.01 * 300 + 0.007 * 100)
    assert valued["capital.credit_by_asset", "R: covered", "amount"] == 600
    assert "capital.letters_of_credit" not in valued.codes
    assert part(credit(("deposit", 950, "government")), "credit") == approx(0.007 * 50)
    valued = credit(("deposit", 600, "BBB"))
    assert part(valued, "credit") == approx(0.025 * 900 + 0.007 * 100) and "capital.collateral" in valued.codes


def test_a_stress_moves_the_deductions_from_capital_that_is_given(test):
    """Claims rise by 100, of which 40 is ceded and not secured. Equity then falls below 10 times the exposure."""
    settings = {
        "others": company() | {"sensitivities": {"Up": {"unpaid_claims": "20%"}}},
        "tax_rate": 0,
        "reinsurers": rows("name status share", ("X", "unregistered", "100%")),
    }
    figure = ("sensitivity.capital_results", "Up", "capital_available")
    assert test("unregistered_reinsurance", **settings)[figure] == approx(1000 - 60 - 40)
    earthquake = {"east": 99, "west": 0, "equity": 1000, "reinsurance": 0, "premium_reserve": 7, "deduct_reserve": True}
    valued = test("unregistered_reinsurance catastrophe", earthquake=earthquake, **settings)
    assert valued[figure] == approx(1000 - 60 - 40 + 7)


@pytest.mark.parametrize(("due", "available", "warns"), [(None, 400, True), (80, 400, False), (30, 450, True)])
def test_a_branch_deducts_what_an_unregistered_reinsurer_already_owes(test, due, available, warns):
    items = rows("item amount", ("vested_assets", 1300), ("reinsurance_assets", 200), ("liabilities", 900))
    if due:
        items += rows("item amount", ("due_from_insurers", due))
    reinsurers = [owing("unregistered", X=200)[0] | {"receivable": 80}]
    valued = test("available unregistered_reinsurance", branch=True, available=items, reinsurers=reinsurers)
    assert part(valued, "available") == approx(available)
    assert ("capital.branch" in valued.codes) == warns


def test_a_branch_has_a_margin_on_every_asset_that_is_available(test):
    others = {"other_recoverables": 100, "right_of_use": 30, "reinsurance_assets": 40}
    items = rows("item amount", ("vested_assets", 1000), ("liabilities", 800), *others.items())
    bank = rows("name type amount", ("Bank", "demand_deposits", 1000))
    valued = test("available credit real_estate", branch=True, available=items, assets=bank)
    assert subjects(valued, "capital.branch") == set(others) and "capital.branch_cash" in valued.codes
    assets = rows(
        "name type amount", ("Bank", "cash", 1000), ("S", "other_recoverables", 100), ("L", "leased_own_use", 30)
    )
    reinsurers = owing("registered", R=40)
    valued = test("available credit real_estate", branch=True, available=items, assets=assets, reinsurers=reinsurers)
    assert (part(valued, "credit"), part(valued, "real_estate")) == approx((20 + 1, 3))
    assert not {"capital.branch", "capital.branch_cash"} & valued.codes and "Vested cash" in valued.text


def test_a_rated_asset_that_is_named_like_a_government_is_warned_of(test):
    governments = ["Government of Canada 3% 2030", "CANADA 2.5% 2032", "Province de Québec", "Ontario (Prov.) 2031"]
    others = ["Royal Bank of Canada 3%", "Canada Life 2030", "Ontario Power Generation", "Canadian Tire"]
    assets = rows("name", *[(name,) for name in governments + others], type="long_term", amount=9, rating="AA", years=3)
    (text,) = [
        finding.text for finding in test("credit", assets=assets).findings if finding.code == "capital.government"
    ]
    assert [name for name in governments + others if name in text] == governments


@pytest.mark.parametrize(("group", "monthly", "loading"), [({}, 0.991, 1), ({"margin": "5%"}, 0.99, 1.05)])
def test_disability_claims_have_the_duration_of_their_payments_with_the_risk_adjustment(test, group, monthly, loading):
    claimant = {"id": "A", "sex": "F", "birth_date": "1986-12-31", "disability_date": "2023-12-31", "end_age": 65}
    ltd = {
        "claimants": [claimant | {"monthly_benefit": 5000}],
        "terminations": rows("duration_month monthly_rate", (1, "1%")),
        "termination_margin": "10%",
    }
    reinsurance = [{"benefit": "ltd", "type": "coinsurance", "share": "25%"}]
    ifrs17 = {"curve": "4%", "group": group, "non_performance": "2%"}
    others = {"basis": "ifrs17", "amounts_in": 1, "ifrs17": ifrs17, "group": {"ltd": ltd, "reinsurance": reinsurance}}

    def dollar_duration(staying):
        return sum(k / 12 * 5000 * staying**k * 1.04 ** (-k / 12) for k in range(1, 301)) / 1.04

    gross = loading * dollar_duration(monthly)
    ceded = 0.25 * (gross - 0.02 * dollar_duration(0.99))
    valued = test("interest_rate", others=others, measure="modified", assets=CASH)
    assert part(valued, "interest_rate") == approx(0.0125 * (gross - ceded))
