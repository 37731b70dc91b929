"""The test on the valuation's own results: with reinsurance, sensitivities, a prior year and `roll`."""

import pytest
from pytest import approx

import aareport
from aareport.chapters.outline import all_blocks
from aareport.exhibits import Exhibit
from aareport.pipeline.roll import roll
from support import EXAMPLE, pattern, rows

EVERY = "available incurred_claims unexpired_coverage unregistered_reinsurance interest_rate credit"
ZERO = {"name": "Z", "type": "strip", "maturity_date": "2028-12-31", "coupon_rate": 0, "frequency": 1, "par": 2205}
LINE = {"line": "Auto", "direct_upr": 600, "ceded_upr": 100, "reinsurance_cost": 50, "loss_ratio": "60%"}
OWN = {
    "available": rows("item amount", ("common_shares", 900), ("acquisition_cash_flows", 0)),
    "lines": rows("line class share", ("Auto", "Automobile – Liability", "75%"), ("auto", "Auto other", "25%")),
    "classes": rows("class net_premiums", ("Auto liability", 100), ("Auto other", 800)),
    "reinsurers": rows("name status share", ("R", "unregistered", "50%")),
    "assets": rows("name type amount", ("Due", "receivables", 100)),
    "measure": "modified",
    "tax_rate": "25%",
}


def company(year=2026, **more):
    """1,000 gross and 800 net, paid in the middle of the next two years."""
    unpaid = rows("line accident_year gross net", ("Auto", year, 1000, 800))
    contracts = rows("line premiums_receivable acquisition_cash_flows", ("Auto", 100, 20))
    return {
        "valuation_date": f"{year}-12-31",
        "basis": "ifrs17",
        "claims": {"unpaid": unpaid, "patterns": pattern(0.5, 0.75, 1)},
        "premium": {"lines": [LINE | {"maintenance_ratio": "2%"}]},
        "assets": {"bonds": [ZERO | {"market_value": 2000, "rating": "A"}]},
        "ifrs17": {
            "curve": "5%",
            "non_performance": "1%",
            "risk_adjustment": {"method": "margin", "margin": "10%"},
            "contracts": contracts,
        },
    } | more


def factor(rate=0.05):
    return ((1 + rate) ** -0.5 + (1 + rate) ** -1.5) / 2


def by_hand(future, rate=0.0, unpaid=1.0):
    """Each part. `future` is the discount factor of the unearned premium's claims."""
    pv, bond = factor(0.05 + rate) * unpaid, 2205 / (1.05 + rate) ** 2
    lic, asset = 1100 * pv, 200 * pv * 1.09
    gain = bond - 2000 - (lic - asset - (1100 - 218) * factor())
    duration = (0.5 * (1.05 + rate) ** -1.5 + 1.5 * (1.05 + rate) ** -2.5) / 2 / factor(0.05 + rate)
    unexpired = 360 * future + 12 - (0.99 * 90 * future - 50)
    return {
        "available": 900 + 0.75 * gain - (100 + asset) / 2,
        "incurred_claims": 1.1 * (0.75 * 0.1 + 0.25 * 0.15) * (1000 - 198) * pv,
        "unexpired_coverage": 0.15 * 0.75 * unexpired + 0.2 * 240,
        "unregistered_reinsurance": 0.2 * (100 + asset) / 2,
        "interest_rate": 0.0125 * (bond * 2 / (1.05 + rate) - (lic - asset) * duration),
        "credit": 0.0175 * bond + 5 + 0.025 * (100 + asset) / 2,
    }


def parts(v):
    return v.capital.parts.loc[EVERY.split(), "amount"].to_dict()


def future(v):
    return v.ifrs17.coverage.at["Auto", "claims"] / 360


@pytest.mark.parametrize("basis", [{}, {"basis": "notes", "discount": {"rate": "3%"}}])
def test_the_parts_come_from_the_ifrs17_results(test, basis):
    margins = (
        {"margins": {"claims_development": "10%", "reinsurance": "2%", "investment_return": "1%"}} if basis else {}
    )
    valued = test(EVERY, others=company(**basis, **margins), **OWN)
    assert parts(valued.v) == approx(by_hand(future(valued.v)))
    assert valued["summary.results", "capital_ratio", "current"] == valued.v.capital.ratio


def test_each_sensitivity_reaches_capital_available_after_tax_and_capital_required(test):
    stresses = {"Rates": {"rate": "1%"}, "Claims": {"unpaid_claims": "10%"}}
    valued = test(EVERY, others=company(sensitivities=stresses), **OWN)
    for name, change, moved in (("Rates", "rate=1%", {"rate": 0.01}), ("Claims", "unpaid_claims=10%", {"unpaid": 1.1})):
        stressed = valued.v.what_if(f"stress.{change}", "sensitivities=null")
        expected = by_hand(future(stressed), **moved)
        assert parts(stressed) == approx(expected)
        insurance = expected["incurred_claims"] + expected["unexpired_coverage"] + expected["unregistered_reinsurance"]
        assets = expected["interest_rate"] + expected["credit"]
        minimum = ((assets**2 + insurance**2 + assets * insurance) ** 0.5 + 10) / 1.5
        assert valued["sensitivity.capital_results", name, "capital_ratio"] == approx(expected["available"] / minimum)
        fall = 100 * (valued.v.capital.ratio - expected["available"] / minimum)
        (changes,) = [
            block for block in all_blocks(valued.v) if getattr(block, "id", "") == "sensitivity.capital_changes"
        ]
        assert [changes.shown(row)[-1] for row in changes.rows if row.key == name] == [f"({fall:.1f})"]


def test_what_a_change_of_rates_moves_in_capital_that_is_given(test):
    held = [ZERO | {"market_value": 2000, "carried_at": "book"}]
    swap = rows("name position notional gain_up gain_down", ("S", "short", 100, 5, -6))
    loans = rows("name amount fair_value", ("At cost", 100, 90), ("At market", 100, ""), type="government", duration=4)
    valued = test(
        others=company(assets={"bonds": held}, stress={"rate": "-1%"}), derivatives=swap, assets=loans, tax_rate=0
    )
    assert valued.v.capital.equity_change == approx(-882 * (factor(0.04) - factor()) - 6 / 1.25 + 4)
    assert valued["capital.summary", "available", "amount"] == approx(1000 + valued.v.capital.equity_change)


def test_what_cannot_be_calculated_is_refused(refused, test):
    stress = {"sensitivities": {"Up": {"unpaid_claims": "5%"}}}
    assert "capital.tax_rate: is missing" in refused(others=company(**stress))
    assert "has no row for Auto; expected each line's class" in refused("incurred_claims", others=company())
    assert "Auto other has no `net_premiums`" in refused(
        EVERY, others=company(), **OWN | {"classes": OWN["classes"][:1]}
    )
    assert "do not add to 100%" in refused("incurred_claims", others=company(), lines=OWN["lines"][:1])
    assert "capital.reinsurers: is missing" in refused("unregistered_reinsurance", others=company())
    swap = rows("name position notional gain_up gain_down", ("S", "short", 100, 5, -6))
    assert "since there are hedges" in refused("interest_rate", others=company(), measure="modified", derivatives=swap)
    margins = {"claims_development": "10%", "reinsurance": "2%", "investment_return": "1%"}
    on_notes = company(basis="notes", ifrs17=None, premium=None, discount={"rate": "3%"}, margins=margins)
    assert "expected the claim liabilities there" in refused("interest_rate", others=on_notes, measure="modified")
    assert "a stress cannot reach it" in refused(others=on_notes | stress, tax_rate=0)
    assert (
        "capital.one_sided" in test(others=company(assets=None, sensitivities={"Up": {"rate": "1%"}}), tax_rate=0).codes
    )


def test_a_rating_is_read_only_for_the_capital_test(value, refused, tmp_path):
    text = "name,maturity_date,coupon_rate,frequency,par,market_value,Rating,credit type\n"
    text += "B,2028-12-31,4%,2,100,100,#N/A,x\n"
    (tmp_path / "bonds.csv").write_text(text, encoding="utf-8")
    assert "rating" not in value(assets={"bonds": "bonds.csv"}, discount=None, margins=None).v.params.assets.bonds.frame
    assert "spreadsheet error" in refused(others={"assets": {"bonds": "bonds.csv"}})


def test_group_disability_needs_its_margins(test, refused):
    claim = {
        "id": "A",
        "sex": "F",
        "birth_date": "1980-01-01",
        "disability_date": "2024-01-01",
        "end_age": 65,
        "monthly_benefit": 20,
    }
    ltd = {
        "claimants": [claim],
        "terminations": rows("duration_month monthly_rate", (1, 0.01)),
        "termination_margin": "10%",
    }
    others = {
        "basis": "ifrs17",
        "ifrs17": {"curve": "4%"},
        "group": {"ltd": ltd},
        "sensitivities": {"Down": {"terminations": "-10%"}},
    }
    both = "incurred_claims unexpired_coverage"
    assert "capital.accident_and_sickness: is missing" in refused(both, others=others)
    sickness = {"revenue": 1000, "prior_claims": 80, "disability_coverage_margin": 7, "disability_claims_margin": 9}
    valued = test(both, others=others, accident_and_sickness=sickness, tax_rate="20%")
    assert valued["capital.summary", "insurance", "amount"] == approx(150 + 7 + 10 + 9)
    lost = valued["sensitivity.ifrs17_changes", "Down", "ifrs17_lic"]
    assert lost > 0 and valued["sensitivity.capital_changes", "Down", "capital_available"] == approx(-0.8 * lost)


def test_the_prior_year_diff_and_roll(test, write, section, tmp_path):
    premiums = {"direct": 900, "assumed": 0, "ceded": 0, "prior_gross": 700}
    before = section("operational", {"available": 800, "credit": 300}, premiums=premiums)
    write("prior.yaml", discount=None, margins=None, capital=before)
    valued = test("operational", {"credit": 300}, {"prior_year": "prior.yaml"}, premiums=premiums | {"direct": 950})
    was = 800 * 1.5 / (300 + 25.5 + 22.5 + 1.5)
    assert (
        valued["capital.summary", "ratio", "prior"]
        == valued["summary.results", "capital_ratio", "prior"]
        == approx(was)
    )
    assert valued["change.capital_steps", "data", "capital_ratio"] == approx(valued.v.capital.ratio - was)
    in_points = f"{100 * (valued.v.capital.ratio - was):,.1f}"
    printed = {
        (block.id, row.key): block.shown(row)
        for block in all_blocks(valued.v)
        if isinstance(block, Exhibit)
        for row in block.rows
    }
    assert printed["summary.results", "capital_ratio"][1:] == [f"{was:.1%}", in_points, ""]
    assert printed["capital.summary", "ratio"][-1] == printed["change.capital_steps", "data"][-1] == in_points
    assert printed["change.capital_steps", "old"][-1] == f"{was:.1%}" and "in percentage points" in valued.text
    assert {"capital.given.credit", "prior_gross"} <= {finding.subject for finding in valued.findings}
    text = aareport.diff(valued.v, valued.v.what_if("capital.given.available=500", "materiality=1")).text
    assert f"ratio goes from {valued.v.capital.ratio:.2%} to {valued.v.capital.ratio / 2:.2%}" in text
    todo = roll(valued.v, tmp_path / "params.yaml", tmp_path / "next.yaml")
    rolled = aareport.load(tmp_path / "next.yaml")
    assert rolled.params.capital.premiums.prior_gross == 950 and "capital.given.available: was 1000" in todo
    assert {"capital.edition", "prior.stale"} <= {finding.code for finding in rolled.findings}


def test_the_example_agrees_with_the_margin_of_the_mct_section_and_at_an_interim_date(test):
    swap = "{name: S, position: short, notional: 10000, gain_up: 340, gain_down: -360}"
    v = aareport.load(
        EXAMPLE.with_name("ifrs17.yaml"),
        [f"mct={{shock: 1.25%, measure: effective, derivatives: [{swap}]}}", "prior_year=null"],
    )
    assert v.capital.parts.at["interest_rate", "amount"] == approx(v.headlines["ifrs17_margin"])
    assert [finding.code for finding in v.capital.findings] == ["capital.edition"]
    bonds = [
        ZERO | {"name": day, "maturity_date": day, "market_value": 2100, "rating": "A"}
        for day in ("2027-06-30", "2027-07-01")
    ]
    valued = test(EVERY, others=company(valuation_date="2026-06-30", assets={"bonds": bonds}), **OWN)
    assert [valued["capital.credit_by_asset", bond["name"], "factor"] for bond in bonds] == [0.0075, 0.0175]


def test_inputs_that_may_be_slips_are_warned_of(test):
    slips = {
        "classes": [OWN["classes"][0] | {"incurred_issued": 5}, OWN["classes"][1]],
        "rate_sensitive": rows("name side fair_value duration", ("Claims", "liability", 900, 1)),
        "derivatives": rows("name position notional gain_up gain_down", ("S", "short", 100, 5, 6)),
        "assets": rows("name type amount years duration", ("Bill", "government", 100, 1, 12)),
        "measure": "effective",
    }
    valued = test(EVERY, others=company(mct={"shock": "2%", "measure": "effective"}), **OWN | slips)
    subjects = {
        finding.subject for finding in valued.findings if finding.code in ("capital.inputs", "capital.replaced")
    }
    assert subjects == {
        "Auto liability",
        "rate_sensitive",
        "hedges",
        "durations",
        "shock",
        "receivables",
        "derivatives",
    }


def test_a_branch_has_its_own_terms_in_the_summary_and_the_analysis_of_change(test, write, section):
    write("prior.yaml", discount=None, margins=None, capital=section(given={"available": 800}, branch=True))
    valued = test(others={"prior_year": "prior.yaml"}, branch=True)
    exhibits = {block.id: block for block in valued.blocks if isinstance(block, Exhibit)}
    terms = ["Net assets available", "Minimum margin required", "BAAT ratio"]
    assert [row.label for row in exhibits["summary.results"].rows] == terms
    assert [column.label for column in exhibits["change.capital_steps"].columns] == terms
