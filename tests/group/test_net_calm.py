"""The interest scenarios test the net cash flows; and what a retention, a risk charge and a confidence level cover."""

import math

import pytest
from pytest import approx
from scipy import stats

from support import rows

CLAIM = {"id": "A", "sex": "M", "birth_date": "1981-01-01", "disability_date": "2020-01-01", "end_date": "2035-12-31"}
CLAIM |= {"monthly_benefit": 1000}
LTD = {"claimants": [CLAIM], "terminations": rows("duration_month monthly_rate", (1, 0)), "termination_margin": 0}
LOW = {"borrowing_spread": 0, "paths": {"Low": "1%"}, "adopted": "Low"}
POLICY = {"policy": "P", "annual_premium": 1000, "deficit": 0, "cfr": 0, "cfr_target": 0}
POLICY |= {"credited_rate": 0, "policyholder_rate": 0}


def annuity(rate, paid=lambda month: 1):
    return sum(paid(month) * (1 + rate) ** (-month / 12) for month in range(1, 121))


def indexed(**cola):
    return LTD | {"claimants": [CLAIM | cola]}


def rises(month):
    """The claim's anniversary is in January."""
    return (month + 11) // 12


def matched(monthly):
    bond = {"name": "Annuity", "type": "amortising", "maturity_date": "2035-12-31", "frequency": 12}
    worth = monthly * annuity(0.04)
    return {"bonds": [bond | {"coupon_rate": 12 * (1.04 ** (1 / 12) - 1), "par": worth, "market_value": worth}]}


@pytest.mark.parametrize("treaty", [{"type": "coinsurance", "share": "60%"}, {"type": "excess", "retention": 400}])
def test_assets_that_match_the_net_cash_flows_leave_no_interest_rate_risk(value, treaty):
    calm = LOW | {"assets": matched(400), "borrowing_spread": "1%"}
    valued = value(group={"rate": "4%", "ltd": LTD, "reinsurance": [treaty | {"benefit": "ltd"}], "calm": calm})
    totals = valued.row("group.reinsurance")
    assert totals["net"] == approx(400 * annuity(0.04), rel=2e-4)
    assert totals["ceded"] == approx(600 * annuity(0.01))
    assert "borrowed at the scenario’s rates plus 1%" in valued.text


def test_modified_coinsurance_is_tested_since_its_assets_are_kept(value):
    treaties = rows("benefit type share", ("ltd", "coinsurance", "50%"), ("ltd", "modified_coinsurance", "20%"))
    valued = value(group={"rate": "4%", "ltd": LTD, "reinsurance": treaties, "calm": LOW})
    assert valued["group.calm", "Low", "liability"] == approx(500 * annuity(0.01))
    totals = valued.row("group.reinsurance")
    assert [totals[key] / annuity(0.01) for key in ("gross", "net", "modified")] == approx([1000, 300, 200])


@pytest.mark.parametrize("treaty", ["coinsurance", "modified_coinsurance"])
def test_a_short_ceded_claim_takes_none_of_the_provision_on_a_long_one_that_is_kept(value, treaty):
    short = CLAIM | {"id": "B", "disability_date": "2023-01-01", "end_date": "2026-12-31", "monthly_benefit": 50000}
    treaties = [{"benefit": "ltd", "type": treaty, "share": 1, "from_year": 2023}]
    ltd = LTD | {"claimants": [CLAIM, short]}
    totals = value(group={"rate": "4%", "ltd": ltd, "reinsurance": treaties, "calm": LOW}).row("group.reinsurance")
    assert totals["ceded"] == approx(50000 * annuity(0.01, lambda month: month <= 12))
    assert totals["net"] == approx(1000 * annuity(0.01))


@pytest.mark.parametrize("treaty", ["coinsurance", "modified_coinsurance"])
@pytest.mark.parametrize("share", [0.5, 0.99, 1])
def test_the_companys_own_lost_premiums_are_not_ceded(value, treaty, share):
    premiums = rows("name amount months uncollectible", ("In grace", 10000, 0, "10%"))
    calm = {"borrowing_spread": 0, "outstanding_premiums": premiums}
    treaties = [{"benefit": "ltd", "type": treaty, "share": share}]
    added = value(group={"rate": "4%", "ltd": LTD, "reinsurance": treaties, "calm": calm}).row(
        "group.reinsurance", "calm"
    )
    assert [added["gross"], added["ceded"]] == approx([1000, 0], abs=1e-6)


def test_assets_that_match_what_is_under_modified_coinsurance_leave_it_at_their_value(value):
    treaties = [{"benefit": "ltd", "type": "modified_coinsurance", "share": "60%"}]
    calm = LOW | {"assets": matched(1000)}
    totals = value(group={"rate": "4%", "ltd": LTD, "reinsurance": treaties, "calm": calm}).row("group.reinsurance")
    assert [totals["net"], totals["ceded"]] == approx([400 * annuity(0.04), 600 * annuity(0.04)], rel=2e-4)


@pytest.mark.parametrize(
    ("is_indexed", "kept", "words"),
    [
        (None, lambda level: 1000 * level, "retention rises"),
        ("no", lambda level: min(1000 * level, 1100), "stays level"),
    ],
)
def test_a_retention_rises_with_the_benefit_unless_it_is_level(value, is_indexed, kept, words):
    treaty = {"benefit": "ltd", "type": "excess", "retention": 1100, "indexed_retention": is_indexed}
    group = {"rate": "4%", "inflation": "5%", "ltd": indexed(cola_cpi_share=1), "reinsurance": [treaty], "calm": LOW}
    valued = value(group=group)
    assert valued["group.reinsurance", "ltd", "net"] == approx(annuity(0.04, lambda k: kept(1.05 ** rises(k))))
    # Inflation falls with interest, to 2%, for the recoveries as for the benefits.
    assert valued["group.calm", "Low", "liability"] == approx(annuity(0.01, lambda k: kept(1.02 ** rises(k))))
    recovered = annuity(0.01, lambda k: 1000 * 1.02 ** rises(k) - kept(1.02 ** rises(k)))
    assert valued["group.reinsurance", "Total", "ceded"] == approx(recovered, abs=1e-6)
    assert words in valued.text
    assert ("group.treaty_idle" in valued.codes) == (is_indexed is None)


def test_years_with_the_same_retention_may_differ_in_its_indexing(value):
    ltd = LTD | {"claimants": [CLAIM | {"cola_rate": "3%"}, CLAIM | {"id": "B", "cola_rate": "3%"}]}
    ltd["claimants"][1]["disability_date"] = "2021-01-01"
    treaties = rows("from_year to_year indexed_retention", (2020, 2020, "yes"), (2021, 2021, "no"))
    treaties = [treaty | {"benefit": "ltd", "type": "excess", "retention": 600} for treaty in treaties]
    valued = value(group={"rate": "4%", "ltd": ltd, "reinsurance": treaties})
    assert valued["group.reinsurance", "ltd", "net"] == approx(annuity(0.04, lambda k: 600 + 600 * 1.03 ** rises(k)))


def test_only_an_excess_treaty_on_an_income_has_an_indexed_retention(refusal):
    treaty = {"benefit": "ltd", "type": "coinsurance", "share": "50%", "indexed_retention": "no"}
    assert "except for an excess treaty" in refusal(group={"rate": "4%", "ltd": LTD, "reinsurance": [treaty]})


@pytest.mark.parametrize(("premium_margin", "is_warned"), [(0, True), ("5%", False)])
def test_a_risk_charge_that_is_too_low_recovers_no_deficit(value, premium_margin, is_warned):
    terms = {"deficit": 40, "deficit_asset": 40, "guarantee_months": 12, "risk_charge": 0, "required_risk_charge": "5%"}
    valued = value(group={"rate": 0, "refunds": {"policies": [POLICY | terms | {"premium_margin": premium_margin}]}})
    assert ("group.deficit" in valued.codes) == is_warned


def test_the_confidence_level_leaves_out_the_refunds_risk_adjustment(value):
    claims = rows("policy year policyholder statutory best_estimate", ("P", 1, 900, 880, 800))
    ibnr = rows("benefit method base factor margin", ("Health", "factor", 1000, 1, "10%"))
    group = {"ibnr": {"benefits": ibnr}, "refunds": {"policies": [POLICY], "claims": claims}}
    ifrs17 = {"curve": 0, "risk_adjustment": {"cv": "10%"}}
    valued = value(basis="ifrs17", discount=None, margins=None, ifrs17=ifrs17, group=group)
    assert valued["ifrs17.group", "refunds", "risk_adjustment"] == approx(-80)
    variance = math.log(1 + (100 / 1100) ** 2)
    level = stats.norm.cdf((math.log(1200 / 1100) + variance / 2) / math.sqrt(variance))
    assert valued["ifrs17.group_confidence", "confidence", "gross"] == approx(level)
