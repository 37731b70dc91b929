"""Pooling, split funding, retrospective premiums, GICs and derived risk charges, each against a plain loop."""

import pytest
from pytest import approx
from scipy import integrate, stats

from support import rows

POLICY = {"policy": "P", "annual_premium": 1000, "deficit": 0, "cfr": 0, "cfr_target": 0}
POLICY |= {"credited_rate": 0, "policyholder_rate": 0}
OWING = {"uncollectible": "10%", "uncollectible_margin": "50%"}
GICS = {"credited_rate": "3%", "policyholder_rate": "1%", "credit_years": 1, "gic_years": 2, "gic_spread": "0.5%"}
# Each claimant's monthly benefit and months of disability. All have five years to run.
LIVES = ((1000, 12), (3000, 24), (5000, 48))
CLAIMANTS = [
    {"id": f"L{months}", "monthly_benefit": benefit, "disability_date": f"{2026 - months // 12}-01-01"}
    | {"sex": "F", "birth_date": "1980-01-01", "end_date": "2030-12-31", "policy": "P"}
    for benefit, months in LIVES
]
LTD = {
    "claimants": CLAIMANTS,
    "terminations": rows("duration_month monthly_rate", (1, 0.02)),
    "termination_margin": 0.1,
}


def refunds(terms, *claims):
    """One policy, with each year's claims on the policyholder basis, with margins, and without them."""
    section = {"policies": [POLICY | terms]}
    if claims:
        years = ((year, *amounts) for year, amounts in enumerate(claims, 1))
        section["claims"] = rows("year policyholder statutory best_estimate", *years, policy="P")
    return section


def period(surplus):
    return {"period_premium": 500, "period_claims": 500 - surplus} | dict.fromkeys(
        ("period_retention", "period_interest", "period_liability_increase"), 0
    )


def margin_released(above=1e9, after=1e9, share=0):
    released = 0
    for benefit, months in LIVES:
        for k in range(1, 61):
            if months + k <= after:
                released += min(benefit, above) * (1 - share) * (0.99**k - 0.982**k)
    return released / 1000


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"pooled_share": "30%"}, margin_released(share=0.3)),
        ({"pooled_above": 2.5}, margin_released(above=2500)),
        ({"pooled_after_months": 42}, margin_released(after=42)),
        ({"pooled_share": "30%", "pooled_above": 2.5, "pooled_after_months": 60}, margin_released(2500, 60, 0.3)),
    ],
)
def test_pooled_claims_leave_the_account_and_stay_in_the_claim_liability(value, terms, expected):
    group = {"rate": 0, "lives_in": 1, "ltd": LTD, "refunds": refunds(terms | {"termination_factor": "50%"})}
    valued = value(amounts_in=1000, group=group)
    assert valued["group.refunds", "P", "with_margins"] == approx(expected)
    assert valued["group.refund_arrangements", "P", "pooling"] == approx(expected - margin_released())
    assert valued["group.summary", "ltd", "liability"] == approx(9 * sum(0.982**k for k in range(1, 61)))


@pytest.mark.parametrize(("above", "is_shown"), [(4000, False), (2500, True)])
def test_the_effect_of_pooling_one_life_is_not_printed(value, above, is_shown):
    section = refunds({"pooled_above": above, "termination_factor": "50%"})
    valued = value(group={"rate": 0, "fewest_lives": 2, "ltd": LTD, "refunds": section})
    (exhibit,) = [block for block in valued.blocks if getattr(block, "id", "") == "group.refund_arrangements"]
    assert bool(exhibit.rows) == is_shown


def test_the_policyholder_pays_the_first_claims_of_each_funded_year(value):
    section = refunds(OWING | {"funded_limit": 300, "funded_years": 2}, (600, 500, 450), (320, 280, 250), (90, 80, 70))
    valued = value(group={"rate": "5%", "refunds": section, "calm": {"borrowing_spread": 0, "paths": {"Nil": 0}}})
    funded = 0.85 * (300 / 1.05**0.5 + 280 / 1.05**1.5)
    future = 100 / 1.05 + 20 / 1.05**2 + 10 / 1.05**3
    row = valued.row("group.refunds", "P")
    assert [row["funded"], row["future"], row["with_margins"]] == approx([funded, future, future - funded])
    expected = 150 / 1.05 + 20 / 1.05**2 + 20 / 1.05**3 - 0.9 * (300 / 1.05**0.5 + 250 / 1.05**1.5)
    assert valued["group.summary", "refunds", "best_estimate"] == approx(expected)
    assert valued["group.calm", "Nil", "liability"] == approx(130 - 0.85 * 580)


def test_split_funding_of_reinsured_claims_is_warned_of(value):
    section = refunds(OWING | {"funded_limit": 300, "funded_years": 2, "termination_factor": 1})
    treaties = rows("benefit type share", ("ltd", "coinsurance", "50%"))
    assert (
        "group.funded_and_ceded"
        in value(group={"rate": 0, "ltd": LTD, "refunds": section, "reinsurance": treaties}).codes
    )


@pytest.mark.parametrize(("surplus", "called", "cfr", "deficit"), [(-30, 30, 20, 0), (-100, 50, 0, 30), (15, 0, 20, 0)])
def test_a_retrospective_premium_repays_a_loss_up_to_its_limit(value, surplus, called, cfr, deficit):
    section = refunds(OWING | period(surplus) | {"retro_share": "10%", "cfr": 20, "cfr_target": 20})
    valued = value(group={"rate": 0, "refunds": section, "tax": {}})
    row = valued.row("group.refunds", "P")
    assert [row["cfr"], row["deficit"]] == approx([cfr, deficit])
    assert row["with_margins"] == approx(cfr + max(surplus, 0) - 0.85 * called)
    assert valued["group.summary", "refunds", "pfad"] == approx(0.05 * called)
    assert valued["group.tax", "refunds", "difference"] == approx(0)


def test_future_losses_are_called_only_while_the_premium_is_guaranteed(value):
    section = refunds(OWING | {"retro_share": "10%", "guarantee_months": 18}, *[(500, 580, 580)] * 3, (200, 0, 0))
    row = value(group={"rate": "5%", "refunds": section}).row("group.refunds", "P")
    assert [row["retro"], row["future"]] == approx([0.85 * (80 / 1.05 + 50 / 1.05**2), (200 - 30 - 80) / 1.05**4])


@pytest.mark.parametrize("minimum", [None, 0.02])
def test_the_rate_credited_follows_each_scenario_through_the_gics(value, minimum):
    section = refunds(GICS | {"minimum_rate": minimum}, *[(1000, 1000, 1000)] * 4)
    valued = value(
        group={"rate": "4%", "refunds": section, "calm": {"borrowing_spread": 0, "paths": {"Up": "7%", "Low": "2%"}}}
    )
    for scenario, rate in (("Base", 0.04), ("Up", 0.07), ("Low", 0.02)):
        new = rate - 0.005
        liability = 0
        for year, credited in enumerate([0.03, (0.03 + new) / 2, new, new], 1):
            funds = sum(1000 / 1.01 ** (later + 0.5) for later in range(5 - year)) - 500
            liability += funds * (max(credited, minimum or 0) - 0.01) / (1 + rate) ** year
        assert valued["group.calm", scenario, "liability"] == approx(liability)


@pytest.mark.parametrize(("cfr", "deficit", "retro"), [(0, 0, 0), (60, 0, 0), (0, 90, 0), (60, 0, 50), (0, 90, 50)])
def test_the_derived_risk_charge_is_what_volatility_adds_to_the_expected_deficit(value, cfr, deficit, retro):
    def closing_deficit(surplus):
        called = min(max(-surplus, 0), retro)
        return max(deficit - cfr - surplus - called, 0)

    mean, _ = integrate.quad(
        lambda x: closing_deficit(x) * stats.norm.pdf(x, 20, 150), -1500, 1500, points=[-110, -60, -50, 0, 90]
    )
    derived = (mean - closing_deficit(20)) / 1000
    terms = {"cfr": cfr, "cfr_target": cfr, "deficit": deficit, "guarantee_months": 12, "premium_margin": "2%"}
    terms |= OWING | {"retro_share": retro / 1000, "risk_charge": "0.5%"}
    section = refunds(terms | {"claims_volatility": "15%", "risk_charge_margin": "20%"})
    valued = value(group={"rate": "5%", "refunds": section})
    assert valued["group.risk_charges", "P", "derived"] == approx(derived)
    assert valued["group.refund_arrangements", "P", "risk_charge"] == approx(1000 * (1.2 * derived - 0.005) / 1.05)
    assert valued["group.summary", "refunds", "pfad"] == approx(200 * derived / 1.05)


def test_a_policy_that_is_held_harmless_needs_no_risk_charge(value):
    terms = {"hold_harmless": "yes", "guarantee_months": 12, "claims_volatility": "15%", "risk_charge_margin": 0}
    assert value(group={"rate": 0, "refunds": refunds(terms)})["group.risk_charges", "P", "required"] == 0


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"pooled_above": 5}, "no LTD claimant"),
        (OWING | {"funded_limit": 5}, "funded_years"),
        (period(0) | {"retro_share": "5%"}, "uncollectible"),
        (OWING, "expected none without"),
        (OWING | {"retro_share": "5%"}, "no premium to apply to"),
        ({"gic_years": 3, "gic_spread": 0}, "credit_years"),
        ({"claims_volatility": "9%", "guarantee_months": 6}, "risk_charge_margin"),
        (
            {"claims_volatility": "9%", "risk_charge_margin": 0, "required_risk_charge": 0, "guarantee_months": 6},
            "both",
        ),
    ],
)
def test_terms_that_are_partly_given(refusal, terms, words):
    assert words in refusal(group={"rate": 0, "refunds": refunds(terms)})


def test_an_account_that_is_left_with_one_life_does_not_show_its_liability(value):
    section = refunds({"pooled_after_months": 24, "termination_factor": "50%"})
    valued = value(group={"rate": 0, "fewest_lives": 2, "ltd": LTD, "refunds": section})
    (exhibit,) = [block for block in valued.blocks if getattr(block, "id", "") == "group.refund_approximation"]
    assert not exhibit.rows
