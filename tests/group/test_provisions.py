"""The reinsurers' default and recapture, future taxes, and outstanding premiums, each against a plain loop."""

import pytest
from pytest import approx

from support import rows

CLAIM = {"id": "A", "sex": "M", "birth_date": "1981-01-01", "disability_date": "2020-01-01", "end_date": "2035-12-31"}
CLAIM |= {"monthly_benefit": 1000}
LTD = {"claimants": [CLAIM], "terminations": rows("duration_month monthly_rate", (1, 0.01)), "termination_margin": 0.1}
TREATIES = [
    {"benefit": "ltd", "type": "excess", "retention": 800},
    {"benefit": "ltd", "type": "coinsurance", "share": "25%"},
    {"benefit": "ltd", "type": "modified_coinsurance", "share": "10%"},
]
GROUP = {"rate": "4%", "ltd": LTD, "reinsurance": TREATIES}
SOUND = {"benefit": "ltd", "default_rate": 0, "loss_share": 0, "margin": 0}
WEAK = {"benefit": "ltd", "default_rate": "2%", "loss_share": "60%", "margin": "50%"}
LOW = {"borrowing_spread": 0, "paths": {"Low": "1%"}}
IFRS17 = {"basis": "ifrs17", "discount": None, "margins": None}
IFRS17["ifrs17"] = {"curve": "4%", "risk_adjustment": {"cv": "5%"}, "non_performance": "1%"}


def annuity(rate=0.04, after=0, ending=0.009, weight=lambda years: 1):
    """What 1 a month is worth at the end of month `after`, for the later months."""
    months = range(after + 1, 121)
    return sum((1 - ending) ** k * weight(k / 12) * (1 + rate) ** ((after - k) / 12) for k in months)


def lost(default_rate, rate=0.04):
    return 0.6 * annuity(rate, weight=lambda years: 1 - (1 - default_rate) ** years)


def test_default_is_on_what_the_reinsurers_hold_and_joins_the_scenarios(value):
    valued = value(group=GROUP | {"reinsurers": [WEAK], "calm": LOW})
    row = valued.row("group.reinsurers", "ltd")
    assert [row["recoveries"], row["default"], row["provision"]] == approx(
        [400 * annuity(), 400 * lost(0.02), 400 * lost(0.03)]
    )
    assert valued["group.reinsurance", "reinsurers", "ceded"] == approx(-400 * lost(0.03))
    assert valued["group.calm", "Low", "liability"] == approx(600 * annuity(0.01) + 400 * lost(0.03, 0.01))


def test_a_row_for_one_type_comes_first_and_reaches_the_ibnr(value):
    ibnr = rows("benefit method base factor margin long_term", ("LTD", "factor", 500 * annuity(), 1, 0, "yes"))
    valued = value(group=GROUP | {"ibnr": {"benefits": ibnr}, "reinsurers": [SOUND, WEAK | {"type": "excess"}]})
    assert valued["group.reinsurers", "ltd", "provision"] == approx(1.5 * 200 * lost(0.03))


@pytest.mark.parametrize(("ratio", "treaty_rate"), [(1, 0.04), (0.9, None), (1.06, 0.04), (3, 0.04)])
def test_the_reinsurer_recaptures_when_that_pays_it_in_each_scenario(value, ratio, treaty_rate):
    terms = {"recapture_date": "2027-12-31", "recapture_ratio": ratio, "recapture_rate": treaty_rate}
    valued = value(group=GROUP | {"reinsurers": [SOUND | terms], "calm": LOW})

    def saving(rate):
        savings = [0]
        for month in range(24, 121, 12):
            payment = ratio * annuity(treaty_rate or rate, month, ending=0.01)
            savings.append((annuity(rate, month) - payment) / (1 + rate) ** (month / 12))
        return 400 * max(savings)

    assert valued["group.reinsurers", "ltd", "recapture"] == approx(saving(0.04), abs=1e-6)
    assert valued["group.calm", "Low", "liability"] == approx(600 * annuity(0.01) + saving(0.01))


def test_rows_and_treaties_that_do_not_meet(value, refusal):
    valued = value(group=GROUP | {"reinsurers": [WEAK | {"benefit": "waiver"}]})
    assert {"group.reinsurer_missing", "settings.unused"} <= valued.codes
    assert "recapture_ratio" in refusal(group=GROUP | {"reinsurers": [WEAK | {"recapture_date": "2027-12-31"}]})


def test_ifrs17_takes_neither_provision_and_the_bridge_takes_both_out(value):
    reinsurer = WEAK | {"recapture_date": "2027-12-31", "recapture_ratio": "90%"}
    tax = {"rate": "25%", "margin": 0, "investment_income": {"ltd": "0.2%"}}
    plain = value(group=GROUP, **IFRS17)
    valued = value(group=GROUP | {"reinsurers": [reinsurer], "tax": tax}, **IFRS17)
    assert valued.row("ifrs17.group_reinsurance") == plain.row("ifrs17.group_reinsurance")
    assert valued.row("ifrs17.group") == plain.row("ifrs17.group")
    assert {"group.recapture_left_out", "group.tax_left_out"} <= valued.codes
    bridge = valued.v.group_bridge
    assert bridge.ceded.at["reinsurers", "notes"] == approx(-valued["group.reinsurers", "Total", "provision"])
    assert bridge.gross.loc["tax"].sum() == approx(0)


def test_the_provision_for_income_tax_is_the_interest_that_the_tax_asset_does_not_earn(value):
    valued = value(group=GROUP | {"tax": {"rate": "25%", "margin": "10%"}, "calm": LOW})
    assets = [0.25 * 0.05 * 520 * annuity(after=12 * year) for year in range(11)]
    forgone = sum(0.04 * asset / 1.04 ** (year + 1) for year, asset in enumerate(assets))
    row = valued.row("group.future_tax", "ltd")
    assert [row["asset"], row["best_estimate"]] == approx([assets[0], forgone])
    assert valued["group.summary", "tax", "liability"] == approx(forgone + 0.1 * (assets[0] - forgone))
    recovered = sum(0.9 * (assets[year - 1] - assets[year]) / 1.01**year for year in range(1, 11))
    assert valued["group.calm", "Low", "liability"] == approx(600 * annuity(0.01) + assets[0] - recovered)


def test_each_difference_reverses_in_its_own_time(value, refusal):
    ibnr = rows(
        "benefit base health", ("Dental", 2000, "yes"), ("Life", 900, "no"), method="factor", factor=1, margin=0
    )
    policy = {"policy": "P", "annual_premium": 1000, "deficit": 0, "cfr": 300, "cfr_target": 300}
    policy |= {"credited_rate": 0, "policyholder_rate": 0}
    claims = rows("policy year policyholder statutory", ("P", 1, 0, 0), ("P", 2, 180, 100))
    group = {"rate": "4%", "ibnr": {"benefits": ibnr}, "refunds": {"policies": [policy], "claims": claims}}
    tax = {"rate": "25%", "margin": 0}
    valued = value(group=group | {"tax": tax | {"cfr_years": 3}})
    refund = 80 / 1.04**2
    assert [valued["group.future_tax", row, "best_estimate"] for row in ("ibnr", "cfr", "refunds")] == approx(
        [25 * 0.04 / 1.04, 12.5 * (1 - 1.04**-3), 0.25 * 0.04 * (refund / 1.04 + refund * 1.04 / 1.04**2)]
    )
    assert valued["group.future_tax", "Total", "difference"] == approx(valued["group.tax", "Total", "difference"])
    assert "cfr_years" in refusal(group=group | {"tax": tax})
    assert "margin" in refusal(group=group | {"tax": {"rate": "25%", "cfr_years": 3}})


def test_investment_income_tax_is_on_the_mean_net_liability(value):
    tax = {"rate": "25%", "not_deductible_rate": "12%", "margin": "10%"}
    valued = value(group=GROUP | {"tax": tax | {"investment_income": {"ltd": "0.3%", "paid_up": "0.3%"}}})
    means = [520 * (annuity(after=12 * year - 12) + annuity(after=12 * year)) / 2 for year in range(1, 11)]
    expected = sum(0.003 * mean / 1.04**year for year, mean in enumerate(means, 1)) * (1 + 0.12 / 0.75)
    row = valued.row("group.investment_tax", "ltd")
    assert [row["best_estimate"], row["with_margins"]] == approx([expected, 1.1 * expected])
    assert "settings.unused" in valued.codes


def test_outstanding_premiums_cost_their_interest_and_what_is_not_collected(value):
    premiums = rows("name amount months uncollectible", ("Due", 9000, 6, "2%"))
    valued = value(group={"rate": "4%", "ltd": LTD, "calm": LOW | {"outstanding_premiums": premiums}})
    for scenario, rate in (("Base", 0.04), ("Low", 0.01)):
        cost = 9000 * (1 - 0.98 / (1 + rate) ** 0.5)
        assert valued["group.calm", scenario, "liability"] == approx(1000 * annuity(rate) + cost)
    assert valued.v.group.scenarios.cost_of_premiums == approx(cost)
