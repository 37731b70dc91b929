"""The same change gives the same figures as a `stress` and as a setting, with `struck_on` and without."""

import pytest
from pytest import approx

import aareport
from support import rows

CLAIM = {"id": "A", "sex": "M", "birth_date": "1980-01-01", "disability_date": "2025-01-01", "end_date": "2035-12-31"}
LIFE = {"id": "L", "sex": "F", "birth_date": "1960-01-01"}
STRUCK_ON = {
    "rate": "4%",
    "termination_factor": 1,
    "inflation": "2%",
    "expenses": {"ratio": 0.02, "monthly": 10, "margin": 0},
    "paid_up_mortality": rows("age annual_rate", (0, 0.02)),
    "creditor_mortality": rows("age annual_rate", (0, 0.02)),
}


def company(basis, struck_on, rate=0.0, terminations=0.0, mortality=0.0, inflation=0.0, expenses=0.0):
    """Every benefit that a stress reaches, with these changes made to its settings."""
    level = 1 + expenses
    costs = {"expenses": {"ratio": 0.02 * level, "monthly": 10 * level, "margin": 0}}
    mortal = costs | {"mortality": rows("age annual_rate", (0, 0.02 * (1 + mortality))), "mortality_margin": "10%"}
    ltd = {
        "claimants": [CLAIM | {"monthly_benefit": 1000, "cola_cpi_share": 1, "policy": "P"}],
        "terminations": rows("duration_month monthly_rate", (1, 0.01)),
        "termination_factor": 1 + terminations,
        "termination_margin": "10%",
    }
    waiver = {
        "claimants": [CLAIM | {"face_amount": 50_000}],
        "deaths": rows("duration_month monthly_rate", (1, 0.003)),
        "recoveries": rows("duration_month monthly_rate", (1, 0.01)),
        "death_factor": 1 + mortality,
        "recovery_factor": 1 + terminations,
        "death_margin": "10%",
        "recovery_margin": "10%",
    }
    ibnr = rows("benefit long_term", ("LTD", "yes"), ("Dental", "no"), method="factor", base=1e5, factor=1, margin=0.1)
    block = {"name": "B", "method": "benefit_factor", "renewal_date": "2026-07-01", "monthly_premium": 10_000}
    block |= {"unearned_premium": 0, "loss_ratio": 0.95, "margin": 0.05, "pricing_rate": "4%", "treaty": "ltd"}
    policy = {"policy": "P", "annual_premium": 1000, "deficit": 0, "cfr": 0, "cfr_target": 0}
    policy |= {"credited_rate": "4%", "policyholder_rate": "4%", "termination_factor": "50%"}
    loan = {"balance": 50_000, "loan_rate": "6%", "months_left": 48, "monthly_premium": 20}
    excess = rows("benefit", ("paid_up",), ("creditor",), type="excess", retention=20_000, premium_ratio="105%")
    group = {
        "rate": 0.04 + rate,
        "inflation": 0.02 + inflation,
        "ltd": ltd | costs,
        "waiver": waiver | costs,
        "survivors": mortal | {"lives": [LIFE | {"monthly_benefit": 900, "end_age": 80}]},
        "paid_up": mortal | {"lives": [LIFE | {"face_amount": 100_000, "end_age": 80}]},
        "creditor": mortal | {"lives": [LIFE | loan], "lapse_rate": "10%"},
        "ibnr": {"benefits": [row | {"expense_ratio": 0.05 * level} for row in ibnr]},
        "future": [block | {"expense_ratio": 0.1 * level}],
        "refunds": {"policies": [policy]},
        "deposits": [{"name": "D", "balance": 6000, "guaranteed_rate": "6%", "guarantee_years": 3}],
        "aso": [{"name": "S", "monthly_charge": 40, "monthly_expense": 41 * level, "months": 24, "margin": "5%"}],
        "reinsurance": [*excess, {"benefit": "ltd", "type": "coinsurance", "share": "20%"}],
        "calm": {"borrowing_spread": "1%", "paths": {"Low": [0.03 + rate, 0.02 + rate]}},
    }
    if struck_on:
        group["struck_on"] = struck_on
    if basis == "notes":
        return {"group": group}
    curve = rows("term spot_rate", (1, 0.03 + rate), (10, 0.045 + rate))
    return {"group": group, "basis": "ifrs17", "ifrs17": {"curve": curve, "risk_adjustment": {"cv": "5%"}}}


@pytest.mark.parametrize("basis", ["notes", "ifrs17"])
@pytest.mark.parametrize("struck_on", [None, STRUCK_ON], ids=["as given", "struck on"])
@pytest.mark.parametrize(
    "change",
    [{"rate": 0.01}, {"terminations": -0.1}, {"mortality": 0.25}, {"inflation": 0.01}, {"expenses": 0.5}],
    ids=str,
)
def test_group_benefits(write, basis, struck_on, change):
    base = aareport.load(write(**company(basis, struck_on)))
    stressed = base.what_if(*(f"stress.{name}={size}" for name, size in change.items()))
    changed = aareport.load(write("changed.yaml", **company(basis, struck_on, **change)))
    assert stressed.headlines == approx(changed.headlines, rel=1e-10)
    assert stressed.headlines != approx(base.headlines, rel=1e-6)
    assert stressed.group.summary.to_numpy() == approx(
        changed.group.summary.to_numpy(), rel=1e-10, abs=1e-6, nan_ok=True
    )


@pytest.mark.parametrize("basis", ["notes", "ifrs17"])
@pytest.mark.parametrize("change", [{"rate": 0.01}, {"loss_ratio": 0.3}, {"unpaid_claims": 0.1}], ids=str)
def test_property_and_casualty(write, basis, change):
    def sections(rate=0.0, loss_ratio=0.0, unpaid_claims=0.0):
        level = 1 + unpaid_claims
        unpaid = rows("line accident_year gross net", ("A", 2025, 900 * level, 700 * level))
        patterns = rows("line age cumulative_paid", ("A", 12, 0.4), ("A", 24, 0.8), ("A", 36, 1))
        line = {"line": "A", "direct_upr": 500, "loss_ratio": 0.9 + loss_ratio, "maintenance_ratio": 0.03}
        given = {"claims": {"unpaid": unpaid, "patterns": patterns}, "premium": {"lines": [line]}}
        if basis == "notes":
            return given | {"discount": {"rate": 0.04 + rate}}
        ifrs17 = {"curve": 0.04 + rate, "risk_adjustment": {"method": "margin", "margin": "5%"}}
        return given | {
            "basis": "ifrs17",
            "ifrs17": ifrs17 | {"contracts": [{"line": "A", "premiums_receivable": 0, "acquisition_cash_flows": 0}]},
        }

    base = aareport.load(write(**sections()))
    stressed = base.what_if(*(f"stress.{name}={size}" for name, size in change.items()))
    changed = aareport.load(write("changed.yaml", **sections(**change)))
    assert stressed.headlines == approx(changed.headlines, rel=1e-10)
    assert stressed.headlines != approx(base.headlines, rel=1e-6)


def test_an_ibnr_moves_from_the_assumptions_on_which_it_was_struck_and_otherwise_stays(write):
    def annuity(ending, rate):
        return sum(((1 - ending) / (1 + rate) ** (1 / 12)) ** month for month in range(1, 121))

    for struck_on, moved in ((None, 1), (STRUCK_ON, annuity(0.0081, 0.05) / annuity(0.009, 0.04))):
        sections = company("notes", struck_on, rate=0.01, terminations=-0.1)
        sections["group"]["ltd"]["claimants"] = [CLAIM | {"monthly_benefit": 1000, "policy": "P"}]
        ibnr = aareport.load(write(**sections)).group.benefits["ibnr"].rows["with_margins"]
        assert ibnr.tolist() == approx([115_500 * moved, 115_500])


@pytest.mark.parametrize("basis", ["notes", "ifrs17"])
def test_the_whole_report_holds_together_on_other_assumptions(value, basis):
    valued = value(**company(basis, STRUCK_ON, rate=0.01, terminations=-0.1))
    assert [finding.code for finding in valued.findings if finding.severity == "critical"] == []
    assert "Assumptions behind given amounts" in valued.text


def test_what_nothing_stands_on_is_warned_of(value, refusal):
    sections = company("notes", STRUCK_ON)
    assert "group.struck_on.termination_factor" in refusal("group.struck_on.termination_factor=study", **sections)
    valued = value("group.ibnr=null", "group.reinsurance=null", "group.future=null", **sections)
    unused = {finding.subject for finding in valued.findings if finding.code == "settings.unused"}
    assert unused == {f"group.struck_on.{name}" for name in STRUCK_ON.keys() - {"termination_factor", "inflation"}}


def test_a_stress_that_leaves_the_ibnr_still_says_so(write):
    cases = ((None, "rate", True), (None, "mortality", False), (STRUCK_ON, "rate", False))
    for struck_on, name, is_told in cases:
        v = aareport.load(write(**company("notes", struck_on)), [f"stress.{name}=1%"])
        assert ("group.ibnr_as_given" in {finding.code for finding in v.basis.findings}) == is_told
