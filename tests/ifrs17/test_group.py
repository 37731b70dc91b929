"""Group life and health under IFRS 17."""

import math
from statistics import NormalDist

import pytest
from pytest import approx

from support import EXAMPLE, claims, rows

CLAIM = {
    "id": "A",
    "sex": "F",
    "birth_date": "1980-01-01",
    "disability_date": "2024-01-01",
    "end_date": "2030-12-31",
    "monthly_benefit": 2000,
}
LTD = {
    "claimants": [CLAIM],
    "terminations": rows("duration_month monthly_rate", (1, 0.01)),
    "termination_margin": "10%",
}
BLOCK = {"name": "Dental", "method": "unearned_premium", "renewal_date": "2026-07-01", "monthly_premium": 1000}
BLOCK |= {"unearned_premium": 500, "loss_ratio": 0.8, "expense_ratio": 0.1, "margin": 0.05}
QUOTA = rows("benefit type share", ("ltd", "coinsurance", "25%"))
PAID_UP = {
    "lives": [{"id": "L", "sex": "F", "birth_date": "1960-01-01", "face_amount": 9000}],
    "mortality": rows("age annual_rate", (0, 0.02)),
    "mortality_margin": "10%",
}


def annuity(ending, rate=0.04, months=60):
    return 2000 * sum((1 - ending) ** k * (1 + rate) ** (-k / 12) for k in range(1, months + 1))


def company(ifrs17=None, **group):
    sections = {"basis": "ifrs17", "discount": None, "margins": None, "group": {"ltd": LTD} | group}
    return sections | {"ifrs17": {"curve": "4%"} | (ifrs17 or {})}


def test_an_ltd_claim_is_a_liability_for_incurred_claims(value):
    stresses = {"Up": {"rate": "0.5%"}, "Down": {"rate": "-0.5%"}}
    valued = value(
        **company({"risk_adjustment": {"cv": "5%"}}), sensitivities=stresses, opinion={"carried": {"lic": 84_400}}
    )
    expected = {"undiscounted": 89662.9848, "pv": 82083.0243, "risk_adjustment": 2242.2427, "lic": 84325.2671}
    assert valued.row("ifrs17.group", "ltd") == approx(expected, abs=1e-4)
    assert (
        valued.v.ifrs17.group.at["ltd", "lic"]
        == valued.v.headlines["ifrs17_lic"]
        == valued["opinion.ifrs17", "lic", "estimate"]
    )
    assert valued["sensitivity.ifrs17_results", "Up", "ifrs17_lic"] == approx(annuity(0.009, 0.045))
    sigma = math.log1p(0.05**2) ** 0.5
    level = NormalDist(math.log(annuity(0.01)) - sigma**2 / 2, sigma).cdf(math.log(annuity(0.009)))
    assert valued["ifrs17.group_confidence", "confidence", "gross"] == approx(level)
    assert valued["ifrs17.cash_flows", "2026", "gross"] == approx(annuity(0.01, 0, 12))
    assert valued["ifrs17.duration", "lic", "effective"] == approx(
        (annuity(0.009, 0.039) - annuity(0.009, 0.041)) / 0.002 / annuity(0.009)  # the liability, with its margin
    )
    assert "PfAD" not in valued.text and not {"settings.unused", "ifrs17.no_confidence"} & valued.codes


def test_the_risk_adjustment_may_be_a_share_or_a_quantile(value, refusal):
    assert value(**company({"group": {"margin": "6%"}}))["ifrs17.group", "ltd", "lic"] == approx(1.06 * annuity(0.01))
    valued = value(**company({"group": {"confidence": "80%"}, "risk_adjustment": {"cv": {"ltd": "5%"}}}))
    assert valued["ifrs17.group_confidence", "confidence", "gross"] == approx(0.8)
    assert "ifrs17.risk_adjustment.cv: is missing" in refusal(**company({"group": {"confidence": "80%"}}))


def test_reinsurance_held_and_the_totals_with_pc(value):
    section = {
        "non_performance": {"default": 0, "group": "2%"},
        "risk_adjustment": {"method": "margin", "margin": "10%"},
    }
    valued = value(**company(section, reinsurance=QUOTA, due={"Life": 70}), claims=claims())
    asset = 0.25 * (annuity(0.009) - 0.02 * annuity(0.01))
    assert valued["ifrs17.group_reinsurance", "ltd", "asset"] == approx(asset)
    pc = 1.1 * 500 * (1.04**-0.5 + 1.04**-1.5)
    assert valued.row("ifrs17.totals", "lic") == approx(
        {"pc": pc, "group": annuity(0.009) + 70, "total": pc + annuity(0.009) + 70}
    )
    assert valued["opinion.ifrs17", "held_assets", "estimate"] == approx(asset + pc / 5)
    assert valued["opinion.ifrs17", "issued_liabilities", "estimate"] == valued["ifrs17.totals", "lic", "total"]
    assert "net_group" not in valued.v.headlines


@pytest.mark.parametrize(("ratio", "loss"), [(0.8, 0), (0.95, 6000 * 0.95 * 1.05 - 5500 * 0.9 - 400)])
def test_the_onerous_test(value, ratio, loss):
    dac = rows("name balance annual_margin years persistency", ("dental", 100, 900, 1, 1))
    quota = rows("benefit type share", ("future", "coinsurance", "50%"))
    valued = value(
        **company({"non_performance": 0}, future=[BLOCK | {"loss_ratio": ratio}], dac=dac, reinsurance=quota)
    )
    assert [
        valued["ifrs17.totals", key, "total"] for key in ("lrc", "loss_component", "reinsurance_coverage")
    ] == approx([400 + loss, loss, 250 + loss / 2])
    assert ("ifrs17.onerous" in valued.codes) == bool(loss)


def test_a_benefit_that_needs_the_general_model_is_named_and_may_be_given(value):
    valued = value(**company(paid_up=PAID_UP))
    assert "Paid-up life needs the general model" in valued.text and "ifrs17_lrc" not in valued.v.headlines
    given = value(**company({"group": {"given": rows("benefit liability", ("paid_up", 3500))}}, paid_up=PAID_UP))
    assert given.v.headlines["ifrs17_lrc"] == 3500 and "ifrs17.not_covered" not in given.codes


def test_the_bridge_from_calm(value):
    calm = {"borrowing_spread": 0, "paths": {"Low": "2%"}}
    valued = value(**company(rate="3%", calm=calm, future=[BLOCK]))
    expected = {
        "notes": annuity(0.009, 0.02) + 500,
        "pfads": annuity(0.01, 0.03) - annuity(0.009, 0.02),
        "discounting": annuity(0.01) - annuity(0.01, 0.03),
        "risk_adjustment": annuity(0.009) - annuity(0.01),
        "other": 0,
        "ifrs17": annuity(0.009) + 500,
    }
    assert valued.row("ifrs17.group_bridge") == approx(expected, abs=1e-6)
    assert "no bridge from the notes’ basis" in value(**company(calm=calm)).text


@pytest.mark.parametrize(("date", "months"), [("2025-12-31", 12), ("2025-06-30", 6)])
@pytest.mark.parametrize("order", ["estimates_then_curve", "curve_then_estimates"])
def test_the_reconciliations(value, write, date, months, order):
    """The old claim goes as expected, so its only gain is the risk adjustment; and a new one comes."""
    write(
        "prior.yaml", valuation_date="2024-12-31", **company({"non_performance": 0}, reinsurance=QUOTA, future=[BLOCK])
    )
    left, paid = 72 - months, annuity(0.01, 0, months)
    claimants = [CLAIM | {"monthly_benefit": 2000 * 0.99**months}, CLAIM | {"id": "N", "disability_date": "2025-03-01"}]
    payments = {"new_years": 900, "earlier_years": paid, "ceded_new_years": 225, "ceded_earlier_years": paid / 4}
    cash = {"premiums_received": 12_100, "acquisition_paid": 0, "reinsurance_premiums_paid": 3000}
    section = {"curve": "5%", "non_performance": 0, "order": order, "group": {"paid": payments}, "cash": cash}
    group = {"ltd": LTD | {"claimants": claimants}, "reinsurance": QUOTA, "future": [BLOCK | {"unearned_premium": 600}]}
    valued = value(valuation_date=date, prior_year="prior.yaml", **company(section, **group))
    steps = {
        key: valued["ifrs17.group_roll_forward", key, "pv"] for key in ("past_service", "change_of_curve", "incurred")
    }
    assert steps["past_service"] == approx(0, abs=1e-6)
    assert steps["change_of_curve"] == approx(0.99**months * (annuity(0.01, 0.05, left) - annuity(0.01, 0.04, left)))
    assert steps["incurred"] == approx(900 + annuity(0.01, 0.05, left) * 1.05 ** (-months / 24))
    headlines = valued.v.headlines
    assert valued["ifrs17.reconciliation", "closing", "total"] == approx(
        headlines["ifrs17_lic"] + headlines["ifrs17_lrc"]
    )
    assert valued["ifrs17.reconciliation", "revenue", "total"] == approx(-12_000)
    assert valued["ifrs17.reconciliation_held", "closing", "total"] == approx(headlines["ifrs17_reinsurance"])
    assert valued["ifrs17.reconciliation_held", "past_service", "pv"] == approx(0, abs=1e-6)
    assert valued["change.ifrs17_steps", "Total", "ifrs17_lic"] == approx(headlines["ifrs17_lic"])


def test_without_its_payments_group_is_not_reconciled_in_silence(value, write):
    write("prior.yaml", valuation_date="2024-12-31", **company())
    valued = value(prior_year="prior.yaml", **company())
    assert {"ifrs17.group_paid", "ifrs17.no_reconciliation"} <= valued.codes
    assert "not reconciled, since the period’s payments of group claims were not given." in valued.text
    assert "premiums and other cash flows were not given" not in valued.text


def test_every_benefit_of_the_example_is_somewhere(value_file):
    valued = value_file(EXAMPLE, "basis=ifrs17", "opinion=null", "prior_year=null", "runoff=null", "sensitivities=null")
    contracts = valued.v.ifrs17.group_contracts
    placed = {*contracts.claims.rows.index, *contracts.coverage.index.unique(0), *contracts.outside.index}
    assert set(valued.v.group.benefits) <= placed
    assert valued["ifrs17.group_bridge", "Total", "ifrs17"] == approx(contracts.totals["lic"] + contracts.totals["lrc"])
    notes = valued.v.group_on_notes_basis
    assert valued["ifrs17.group_bridge", "Total", "notes"] == approx(notes.total("gross") - notes.dac["asset"].sum())


def test_the_portfolios_tie_out_with_group_in_them(value):
    valued = value(**company({"non_performance": 0}, reinsurance=QUOTA, future=[BLOCK]))
    ties = valued.v.controls.tie_outs
    assert ties["holds"].all() and ties.at["held", "second"] == approx(0.25 * annuity(0.009))


def test_a_deficit_is_no_asset_apart_and_the_bridge_keeps_each_premium_with_its_benefit(value):
    policy = {"policy": "P", "annual_premium": 1000, "deficit": 300, "deficit_asset": 200, "cfr": 0, "cfr_target": 0}
    refunds = {"policies": [policy | {"credited_rate": "4%", "policyholder_rate": "4%"}]}
    refunds["claims"] = rows("policy year policyholder statutory", ("P", 1, 1000, 500))
    treaty = [QUOTA[0] | {"premium_payable": 70}]
    valued = value(**company({"non_performance": 0}, rate="4%", refunds=refunds, reinsurance=treaty))
    assert valued["ifrs17.group", "refunds", "lic"] == approx(500 * 1.02 / 1.04 - 300)
    step = valued.row("ifrs17.group_bridge", "refunds")
    assert (step["discounting"], step["other"]) == approx((0, -200), abs=1e-9)
    assert valued["ifrs17.group_ceded_bridge", "ltd", "ifrs17"] == approx(0.25 * annuity(0.009) - 70)
    assert valued["ifrs17.group_ceded_bridge", "Total", "change"] == approx(0, abs=1e-6)


def test_a_lone_line_gives_its_name_to_its_portfolio(value):
    valued = value(**company({"risk_adjustment": {"method": "margin", "margin": "5%"}}), claims=claims())
    assert {name for _, name in valued.v.ifrs17_portfolios.rows.index} == {"Auto", "Group life and health"}
