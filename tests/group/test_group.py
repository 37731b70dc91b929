import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from aareport.group import Scenario, calm_liability
from aareport.group.completion import completion_factors
from aareport.group.refund_account import experience_surplus, refund_sources
from support import ROOT, case, rows

CLAIM = {
    "id": "A",
    "sex": "F",
    "birth_date": "1980-06-15",
    "disability_date": "2023-12-31",
    "monthly_benefit": 1000,
    "end_date": "2035-12-31",
}
LTD = {
    "claimants": [CLAIM],
    "terminations": rows("duration_month monthly_rate", (1, 0.01)),
    "termination_margin": "10%",
}


def test_completion_factors_on_taylor_ashe():
    inputs, answers = case("taylor-ashe")
    square = np.array([row + [np.nan] * (10 - len(row)) for row in inputs["cumulative"]])
    latest = np.array([row[-1] for row in inputs["cumulative"]])
    assert (latest / completion_factors(square)[::-1] - latest).sum() == approx(answers["reserve"], abs=0.5)


def test_the_three_ibnr_methods_and_a_receivable_beside_the_full_amount(value):
    benefits = [
        {"benefit": "Life", "method": "factor", "base": 1000, "factor": "8%"},
        {
            "benefit": "LTD",
            "method": "loss_ratio",
            "monthly_premium": 100,
            "loss_ratio": "80%",
            "elimination_months": 4,
            "lag_months": 1,
        },
        {"benefit": "Dental", "method": "lag"},
    ]
    paid = [
        ("2025-10", "2025-10", 50),
        ("2025-10", "2025-12", 10),
        ("2025-11", "2025-11", 30),
        ("2025-11", "2025-12", 40),
        ("2025-12", "2025-12", 20),
    ]
    ibnr = {
        "benefits": [benefit | {"margin": "10%", "hold_harmless": "50%"} for benefit in benefits],
        "claims": rows("incurred_month paid_month paid", *paid, benefit="Dental"),
    }
    valued = value(group={"rate": "4%", "ibnr": ibnr, "due": {"Life": 7}})
    assert [valued["group.ibnr", name, "best_estimate"] for name in ("Life", "LTD", "Dental")] == approx(
        [80, 400, 14 + 16]
    )
    assert (valued["group.summary", "ibnr", "liability"], valued["group.ibnr", "Total", "receivable"]) == approx(
        (561, 280.5)
    )
    assert valued.row("group.summary", "due") == {"best_estimate": 7, "pfad": 0, "liability": 7}


BLOCK = {
    "name": "B",
    "renewal_date": "2026-03-01",
    "committed": "yes",
    "monthly_premium": 100,
    "unearned_premium": 50,
    "expense_ratio": "10%",
    "margin": "5%",
}


@pytest.mark.parametrize(("ratio", "term", "liability"), [(0.7, 2, 50), (0.95, 14, 1400 * 0.95 * 1.05 - 1350 * 0.9)])
def test_a_committed_march_renewal_has_14_months_where_that_raises_the_liability(value, ratio, term, liability):
    valued = value(group={"rate": "4%", "future": [BLOCK | {"method": "unearned_premium", "loss_ratio": ratio}]})
    assert (valued["group.future", "B", "term"], valued["group.future", "B", "with_margins"]) == approx(
        (term, liability)
    )


def test_a_benefit_factor_at_the_pricing_rate_is_premium_times_the_factor(value):
    block = BLOCK | {
        "method": "benefit_factor",
        "loss_ratio": "80%",
        "pricing_adjustment": 1.1,
        "unearned_premium": 0,
        "pricing_rate": "4%",
    }
    valued = value(group={"rate": "4%", "ltd": LTD, "future": [block]})
    premium = sum(100 * 1.04 ** (-k / 12) for k in range(14))
    assert valued["group.future", "B", "with_margins"] == approx(premium * (0.88 * 1.05 - 0.9))
    lower = value(group={"rate": "3%", "ltd": LTD, "future": [block]})
    assert lower["group.future", "B", "with_margins"] > 1.5 * valued["group.future", "B", "with_margins"]


@given(st.lists(st.integers(0, 10_000), min_size=12, max_size=12))
def test_formula_1_equals_formula_4b(amounts):
    premium, expense, risk, profit, admin, claims, credited, new, required, valued, valued_expense, deficits = amounts
    retention, increase = expense + risk + profit + admin, new + required - valued - valued_expense  # [2] and [3]
    sources = refund_sources(
        valuation_claims=valued, claims=claims, interest_credited=credited, interest_required=required,
        valuation_expense=valued_expense, claims_charges=admin, premium_margin=premium - expense - profit - new,
        deficit_increase=deficits, risk_charges=risk,
    )  # fmt: skip
    assert sum(sources.values()) - deficits == experience_surplus(premium, retention, claims, credited, increase)


POLICY = {
    "policy": "P",
    "annual_premium": 1000,
    "deficit": 0,
    "cfr": 0,
    "cfr_target": 0,
    "credited_rate": 0,
    "policyholder_rate": 0,
}


def refunds(policy, *margins, name="P"):
    claims = rows(
        "year policyholder", *((year, 500 + m) for year, m in enumerate(margins, 1)), policy=name, statutory=500
    )
    return {"policies": [POLICY | policy | {"policy": name}], "claims": claims}


@pytest.mark.parametrize(
    ("policy", "margins", "future"),
    [
        ({}, (100, -60), 100),  # a refund already paid is not taken back
        ({}, (-60, 100), 40),
        ({"deficit": 70}, (100,), 30),
        ({"cfr": 25, "cfr_target": 25}, (-60,), -25),
        ({"cfr_target": 80}, (100, -60), 40),
        ({"hold_harmless": "yes"}, (100, -160), -60),
        ({"persistency": "50%"}, (100, 100), 150),
        ({"guarantee_months": 18, "premium_margin": "2%", "risk_charge": "1%", "required_risk_charge": "2%"}, (0,), 45),
        ({"expense_ratio": "5%", "claims_charge": "3%"}, (0,), 10),
        ({"credited_rate": "2%", "credit_years": 1}, (0, 0), 0.02 * 750),
    ],
)
def test_future_refunds(value, policy, margins, future):
    assert value(group={"rate": 0, "refunds": refunds(policy, *margins)})["group.refunds", "P", "future"] == approx(
        future
    )


def test_policies_do_not_offset_and_deficit_recovery_is_limited(value):
    gain, loss = refunds({"deficit": 150, "deficit_asset": 150}, 100), refunds({"deficit_asset": 0}, -100, name="Q")
    valued = value(group={"rate": 0, "refunds": {key: gain[key] + loss[key] for key in gain}})
    assert (valued["group.refunds", "Total", "future"], valued["group.refund_sources", "P", "recovery"]) == (0, 100)
    assert "group.deficit" in valued.codes


def test_an_accrued_surplus_repays_the_deficit_then_fills_the_cfr(value):
    period = {
        "period_premium": 900,
        "period_retention": 90,
        "period_claims": 400,
        "period_interest": 20,
        "period_liability_increase": 30,
    }
    section = refunds(period | {"deficit": 50, "cfr_target": 300}, 0)
    valued = value(group={"rate": 0, "refunds": section, "tax": {}})
    assert [valued["group.refunds", "P", key] for key in ("deficit", "cfr", "accrued")] == [0, 300, 50]
    assert valued["group.tax", "cfr", "tax"] == 250


def test_claimants_give_both_bases_and_the_approximation_holds_at_no_interest(value):
    ltd = LTD | {"claimants": [CLAIM | {"policy": "p"}]}
    valued = value(group={"rate": 0, "ltd": ltd, "refunds": {"policies": [POLICY | {"termination_factor": "50%"}]}})
    margin = 1000 * sum(0.995**k - 0.991**k for k in range(1, 121))
    row = valued.row("group.refund_approximation")
    assert (row["future"], row["approximation"]) == approx((margin, margin))


def test_calm_equals_present_value_under_flat_rates(value):
    bond = {
        "name": "Z",
        "maturity_date": "2045-06-30",
        "coupon_rate": 0,
        "frequency": 2,
        "par": 100,
        "market_value": 100 * 1.04**-19.5,
    }
    scenarios = rows("name type rate", ("Low", "level", "3%"))
    low = value(group={"rate": "3%", "ltd": LTD})["group.ltd", "Total", "with_margins"]
    for assets in ({"bonds": [bond]}, None):
        valued = value(
            group={"rate": "4%", "ltd": LTD, "calm": {"borrowing_spread": 0, "assets": assets, "scenarios": scenarios}}
        )
        assert valued["group.calm", "Base", "liability"] == approx(
            valued["group.ltd", "Total", "with_margins"], rel=1e-10
        )
    assert valued["group.calm", "Low", "liability"] == approx(low) == valued["group.summary", "Total", "liability"]


def test_calm_is_the_same_in_every_scenario_when_cash_flows_match():
    owed, base = np.append(0, 100 * 0.99 ** np.arange(60)), Scenario.level(0.04)
    for scenario in (base, base.shifted(0.03), base.graded(0.01, 2), base.cyclic(0.02, 4)):
        assert calm_liability(owed, scenario, owed[1:] / 2, np.arange(1, 61) / 12, 2000, 0.02) == approx(4000)


def test_scenario_builders_and_borrowing():
    base = Scenario.level(0.04)
    assert list(base.graded(0.02, 2).rates[:4]) == approx([0.04, 0.03, 0.02, 0.02])
    assert list(base.cyclic(0.01, 4).rates[:6]) == approx([0.04, 0.05, 0.04, 0.03, 0.04, 0.05])
    owed = np.zeros(25)
    owed[[0, 24]] = 100
    assert calm_liability(owed, base, np.ones(1), np.array([2.0]), 1, 0.02) == approx(100 * 1.06**2 + 100)


def test_indexed_benefits_follow_the_scenario(value):
    ltd = LTD | {"claimants": [CLAIM | {"cola_cpi_share": 1}]}
    valued = value(
        group={"rate": "4%", "inflation": "2%", "ltd": ltd, "calm": {"borrowing_spread": 0, "paths": {"Up": "7%"}}}
    )
    direct = value(group={"rate": "7%", "inflation": "5%", "ltd": ltd})
    assert valued["group.calm", "Up", "liability"] == approx(direct["group.ltd", "Total", "with_margins"])


def test_deposits_aso_and_dac(value):
    valued = value(
        group={
            "rate": "5%",
            "inflation": "5%",
            "deposits": rows("name guaranteed_rate", ("High", "6%"), ("Low", "1%"), balance=100, guarantee_years=2),
            "aso": rows(
                "name monthly_charge", ("Short", 0), ("Ample", 50), monthly_expense=10, months=24, margin="10%"
            ),
            "dac": rows("name balance annual_margin years persistency", ("D", 500, 100, 2, "90%")),
        }
    )
    recoverable = 100 / 1.05 + 90 / 1.05**2
    assert valued["group.deposits", "Total", "with_margins"] == approx(100 + 100 * (1.06 / 1.05) ** 2)
    assert valued["group.aso", "Total", "with_margins"] == approx(264)
    assert (valued["group.dac", "D", "asset"], valued["group.dac", "D", "amortisation"]) == approx(
        (recoverable, recoverable - 90 / 1.05)
    )


def test_stop_loss_is_seeded_and_near_its_closed_forms(value):
    contracts = rows(
        "name cv individual_attachment aggregate_attachment",
        ("One", 1, 20, None),
        ("All", 0, None, 100),
        claim_count=10,
        severity=10,
        premium=0,
        margin=0,
    )
    valued, sigma = value(group={"rate": 0, "stop_loss": contracts}), math.sqrt(math.log(2))
    d = (math.log(10 / 20) + sigma**2 / 2) / sigma
    exact = {
        "One": 10 * (10 * stats.norm.cdf(d) - 20 * stats.norm.cdf(d - sigma)),
        "All": 100 * stats.poisson.pmf(10, 10),
    }
    for name, cost in exact.items():
        assert valued["group.stop_loss", name, "best_estimate"] == approx(
            cost, abs=3 * valued["group.stop_loss", name, "std_error"]
        )
    assert value(group={"rate": 0, "stop_loss": contracts[1:]}).row("group.stop_loss", "All") == valued.row(
        "group.stop_loss", "All"
    )


def test_reinsurance_and_tax(value):
    treaties = rows(
        "type share retention",
        ("excess", None, 600),
        ("coinsurance", "25%", None),
        ("modified_coinsurance", "50%", None),
        benefit="ltd",
    )
    valued = value(group={"rate": "4%", "ltd": LTD, "reinsurance": treaties, "tax": {"health_share": "90%"}})
    gross = valued["group.ltd", "Total", "with_margins"]
    assert valued.row("group.reinsurance") == approx(
        {"gross": gross, "ceded": 0.85 * gross, "net": 0.15 * gross, "modified": 0.3 * gross}
    )
    assert valued["group.tax", "ltd", "tax"] == approx(0.9 * gross)


def test_the_notes_adequacy_example_has_hidden_losses(value_file):
    assert (
        "$22,375 on the oldest claims, at durations 6, 7, 8, 9, 10 and 11+"
        in value_file(ROOT / "params/published/group.yaml").text
    )


def test_adequacy_from_two_censuses(value):
    ltd = LTD | {
        "terminations": rows("duration_month monthly_rate", (1, 0)),
        "claimants": [CLAIM, CLAIM | {"id": "N", "disability_date": "2025-03-31"}],
    }
    ended = CLAIM | {"id": "E", "disability_date": "2010-01-15"}
    adequacy = {
        "opening_claimants": [CLAIM, ended],
        "payments": rows("id paid", ("A", 12_000), ("E", 3000), ("N", 9000)),
    }
    valued = value(group={"rate": 0, "ltd": ltd, "adequacy": adequacy})
    assert (valued["group.ltd_adequacy", "2", "gain"], valued["group.ltd_adequacy", "11+", "gain"]) == (0, 129_000)
    assert valued.row("group.ltd_adequacy", "Current year claims") == {"paid": 9000, "closing": 120_000}


def test_a_payment_on_a_month_before_the_history_leaves_the_factors_alone(value):
    paid = [
        ("2025-11", "2025-11", 50),
        ("2025-11", "2025-12", 50),
        ("2025-12", "2025-12", 40),
        ("2024-06", "2025-12", 5),
    ]
    benefit = {
        "benefit": "D",
        "method": "lag",
        "margin": 0,
        "credible_completion": "30%",
        "monthly_premium": 900,
        "loss_ratio": 1,
    }
    valued = value(
        group={
            "rate": 0,
            "ibnr": {"benefits": [benefit], "claims": rows("incurred_month paid_month paid", *paid, benefit="D")},
        }
    )
    assert valued["group.ibnr", "D", "best_estimate"] == approx(40) and "group.lag_early" in valued.codes


def test_a_guarantee_below_the_valuation_rate_bites_in_a_low_scenario(value):
    deposits = rows("name balance guaranteed_rate guarantee_years", ("D", 100, "3%", 10))
    valued = value(group={"rate": "4%", "deposits": deposits, "calm": {"borrowing_spread": 0, "paths": {"Low": "1%"}}})
    assert [valued["group.calm", name, "liability"] for name in ("Base", "Low")] == approx(
        [100, 100 * (1.03 / 1.01) ** 10]
    )


def test_full_coinsurance_leaves_nothing_net(value):
    section = {
        "reinsurance": rows("benefit type share", ("ltd", "coinsurance", 1)),
        "calm": {"borrowing_spread": 0, "paths": {"Low": "1%"}},
    }
    assert value(group={"rate": "4%", "ltd": LTD, **section})["group.reinsurance", "Total", "net"] == approx(
        0, abs=1e-6
    )


def test_guaranteed_interest_on_a_cfr_has_a_cost(value):
    policy = POLICY | {"cfr": 500, "cfr_target": 9000, "credited_rate": "8%", "credit_years": 10}
    assert value(group={"rate": "4%", "refunds": {"policies": [policy]}})[
        "group.refunds", "P", "with_margins"
    ] == approx(500 * (1.08 / 1.04) ** 10)


def test_a_gain_of_nothing_is_not_given_as_an_amount(value):
    summary = rows("duration closing", ("2+", 120), (1, 80), opening=100, paid=0)
    text = value(group={"rate": 0, "adequacy": {"summary": summary}}).text
    assert "no gain or loss overall. That hides a loss of $20 on the oldest claims, at duration 2+." in text


def test_losses_are_flagged_behind_a_small_gain_at_the_longest_duration(value):
    summary = rows("duration closing", ("3+", 99), (2, 120), (1, 50), opening=100, paid=0)
    assert (
        "losses of $19 on the oldest claims, at durations 2 and 3+"
        in value(group={"rate": 0, "adequacy": {"summary": summary}}).text
    )
