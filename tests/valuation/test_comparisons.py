"""Inputs that are compared with one another: each slip is named, and a value that may well be true is not."""

import pytest
from pytest import approx

import aareport
from support import claims, flow, rows, triangle

# Every year develops to 1,000, by factors of 2 and 1.25.
PAID = ([400, 800, 1000, 1000], [400, 800, 1000], [400, 800], [400])
UNPAID = 200 + 600
IFRS17 = {"curve": "0%", "non_performance": "0%", "risk_adjustment": {"method": "margin", "margin": "0%", "cv": "10%"}}
ON_IFRS17 = {"basis": "ifrs17", "discount": None, "margins": None}
LINE = {
    "line": "Auto",
    "direct_upr": 500,
    "ceded_upr": 100,
    "loss_ratio": "60%",
    "ulae_ratio": 0,
    "maintenance_ratio": 0,
}
CONTRACT = {"line": "Auto", "premiums_receivable": 150, "acquisition_cash_flows": 0}
LIFE = {"id": "A7", "sex": "M", "birth_date": "1980-06-15", "disability_date": "2020-01-01", "monthly_benefit": 3000}


OF_EVERY_INPUT = (
    ("check.range", "claims.treaties.quota_share"),
    ("check.range", "ifrs17.contracts.recovery_share"),
    ("check.prior_input", "claims.treaties.quota_share"),
    ("check.units", "claims.treaties"),
    ("check.prior_input", "group.reinsurance.share"),
)


@pytest.fixture
def warned(write):
    """The findings of a parameter set's reasonableness checks, by their codes and subjects.

    Without those of the checks that read every input, which a gross slip may draw as well.
    """

    def warned(*overrides, **sections):
        v = aareport.load(write(**sections), overrides)
        found = {(finding.code, finding.subject): finding for finding in v.reasonableness.findings}
        return {key: finding for key, finding in found.items() if (key[0], key[1].split(" ")[0]) not in OF_EVERY_INPUT}

    return warned


def developed(paid=PAID, **settings):
    return {"triangles": triangle(*paid), "tail": 1, **settings}


def insurer(contract=None, quota_share="20%", **ifrs17):
    return ON_IFRS17 | {
        "claims": developed(treaties=[{"line": "Auto", "quota_share": quota_share}]),
        "premium": {"lines": [LINE]},
        "ifrs17": IFRS17 | {"contracts": [CONTRACT | (contract or {})]} | ifrs17,
    }


def group(*treaties, **life):
    ltd = {
        "claimants": [LIFE | {"end_date": "2027-12-31"} | life],
        "terminations": [{"duration_year": 1, "annual_rate": "10%"}],
        "termination_margin": "10%",
    }
    section = {"rate": "3%", "lives_in": 1, "ltd": ltd}
    if treaties:
        section["reinsurance"] = [{"benefit": "ltd"} | treaty for treaty in treaties]
    return {"discount": None, "margins": None, "group": section}


def with_premium(*premiums, paid=PAID):
    by_year = rows("accident_year earned_premium", *enumerate(premiums, 2022), line="Auto")
    return developed(paid, earned_premium=by_year)


@pytest.mark.parametrize(
    ("premiums", "year"),
    [((1500, 150, 1500, 1500), 2023), ((1500, 1500, 1500, 15000), 2025), ((150, 1400, 1500, 1600), 2022)],
)
def test_one_years_premium_beside_its_neighbours(warned, premiums, year):
    assert f"accident year {year} is" in warned(claims=with_premium(*premiums))["check.premium_year", "Auto"].text


def test_a_premium_that_moves_with_its_claims_or_within_the_threshold(warned):
    first_year_small = ([40, 80, 100, 100], *PAID[1:])
    assert warned(claims=with_premium(150, 1500, 1500, 1500, paid=first_year_small)) == {}
    assert warned(claims=with_premium(1500, 350, 1500, 1500)) == {}
    assert warned("checks.premium_ratio=11", claims=with_premium(1500, 150, 1500, 1500)) == {}


def test_an_ultimate_beside_the_methods(warned):
    def selected(ultimate):
        return developed(selections=[{"line": "Auto", "accident_year": 2025, "ultimate": ultimate}])

    key = ("check.selection", "claims.selections Auto")
    assert warned(claims=selected(10_000))[key].amount == approx(9000)
    assert warned(claims=selected(450))[key].amount == approx(550)
    assert warned(claims=selected(1900)) == {}


def test_an_own_estimate_beside_the_methods(warned):
    def estimated(unpaid):
        return developed(unpaid=[{"line": "Auto", "accident_year": 2025, "net": unpaid}])

    assert warned(claims=estimated(6000))["check.selection", "claims.unpaid Auto"].amount == approx(400 + 6000 - 1000)
    assert warned(claims=estimated(1200)) == {}


def test_another_actuarys_two_present_values(warned):
    def with_pool(pv):
        pool = {"line": "Pool", "undiscounted": 110, "pv": 100, "pfad_claims": 0, "pfad_investment": 0}
        pool["valued_by"] = "The pool's actuary"
        external = [{"line": "Pool", "pv": pv, "risk_adjustment": 5}]
        return ON_IFRS17 | {"claims": developed(external=[pool]), "ifrs17": IFRS17 | {"external": external}}

    assert warned(**with_pool(1000))["check.selection", "ifrs17.external Pool"].amount == approx(900)
    assert warned(**with_pool(115)) == {}


def test_a_factor_without_its_leading_one(warned):
    def selected(factor):
        return developed(factors=[{"line": "Auto", "age": 24, "factor": factor}])

    assert "age 24 is far below" in warned(claims=selected(0.25))["check.factor", "Auto"].text
    assert warned(claims=selected(0.98)) == {}


@pytest.mark.parametrize(("cv", "is_slip"), [(1.2, True), ("0.12%", True), ("45%", False), ("triangle", False)])
def test_a_coefficient_of_variation(warned, cv, is_slip):
    findings = warned(f"ifrs17.risk_adjustment.cv={cv}", **insurer())
    assert list(findings) == [("check.range", "ifrs17.risk_adjustment.cv")] * is_slip


@pytest.mark.parametrize(("share", "is_slip"), [("80%", True), ("0.2%", True), ("40%", False)])
def test_a_share_beside_the_share_that_the_data_shows(warned, share, is_slip):
    assert list(warned(**insurer(quota_share=share))) == [("check.share", "claims.treaties Auto")] * is_slip
    assert list(warned(**insurer({"recovery_share": share}))) == [("check.share", "ifrs17.contracts Auto")] * is_slip


@pytest.mark.parametrize(("share", "is_slip"), [("75%", True), ("40%", False)])
def test_a_share_beside_last_years(warned, write, share, is_slip):
    last_year = {"valuation_date": "2024-12-31"}
    write("group.yaml", **last_year, **group({"type": "coinsurance", "share": "25%"}))
    findings = warned(prior_year="group.yaml", **group({"type": "coinsurance", "share": share}))
    assert list(findings) == [("check.share", "group.reinsurance ltd")] * is_slip
    write("pc.yaml", **last_year, claims=developed(treaties=[{"line": "Auto", "quota_share": "25%"}]))
    findings = warned(prior_year="pc.yaml", claims=developed(treaties=[{"line": "Auto", "quota_share": share}]))
    assert list(findings) == [("check.share", "claims.treaties Auto")] * is_slip


def test_a_new_share_for_a_new_year_is_no_slip(warned, write):
    treaties = [{"line": "Auto", "quota_share": "25%"}, {"line": "Auto", "accident_year": 2025, "quota_share": "75%"}]
    write("prior.yaml", valuation_date="2024-12-31", claims=developed(treaties=treaties))
    assert warned(prior_year="prior.yaml", claims=developed(treaties=treaties)) == {}


@pytest.mark.parametrize(
    ("retention", "is_listed", "is_slip"),
    [(100_000, True, True), (0.1, True, True), (400, True, False), (100_000, False, True), (2000, False, False)],
)
def test_a_retention_beside_the_claims(warned, retention, is_listed, is_slip):
    section = developed(treaties=[{"line": "Auto", "retention": retention, "excess_ibnr": 0}])
    if is_listed:
        section["large_claims"] = [{"line": "Auto", "accident_year": 2025, "claim": "C1", "paid": 0, "reported": 150}]
    assert list(warned(claims=section)) == [("check.retention", "claims.treaties Auto")] * is_slip


def test_a_group_retention_beside_the_benefits_gives_no_amount(warned):
    finding = warned(**group({"type": "excess", "retention": 2}))["check.retention", "group.reinsurance ltd"]
    assert finding.amount is None
    assert not any(letter.isdigit() for letter in finding.wording)
    assert warned(**group({"type": "excess", "retention": 500})) == {}


@pytest.mark.parametrize(
    ("years", "is_slip"),
    [({"from_year": 2051}, True), ({"to_year": 2002}, True), ({"from_year": 2026}, False), ({"to_year": 2020}, False)],
)
def test_a_group_treaty_beside_the_years_of_disability(warned, years, is_slip):
    findings = warned(**group({"type": "coinsurance", "share": "25%", **years}))
    assert list(findings) == [("check.treaty_years", "group.reinsurance ltd")] * is_slip


@pytest.mark.parametrize(("year", "is_slip"), [(2052, True), (2015, True), (2026, False)])
def test_a_treaty_beside_the_accident_years(warned, year, is_slip):
    treaties = [{"line": "Auto", "quota_share": "20%"}, {"line": "Auto", "accident_year": year, "quota_share": "30%"}]
    findings = warned(claims=developed(treaties=treaties))
    assert list(findings) == [("check.treaty_years", "claims.treaties Auto")] * is_slip


@pytest.mark.parametrize("column", ["premiums_receivable", "premiums_payable"])
def test_a_balance_with_its_sign_in_the_liability(warned, column):
    assert warned(**insurer({column: -150}))["check.sign", f"ifrs17.contracts.{column} Auto"].amount == -150
    assert warned(**insurer({column: -5})) == {}


def test_what_is_recoverable_beside_the_payments(warned):
    ceded_in_two_years = 0.2 * (200 + 600 + 800 + 400)
    key = "ifrs17.paid_recoverable"
    assert warned(**insurer(paid_recoverable=900))["check.recoveries", key].amount == approx(900 - ceded_in_two_years)
    assert list(warned(**insurer(paid_recoverable=-90))) == [("check.sign", key)]
    assert warned(**insurer(paid_recoverable=390)) == {}


@pytest.mark.parametrize(("ceded", "is_slip"), [(500, True), (100, False)])
def test_ceded_payments_beside_the_gross(warned, ceded, is_slip):
    paid = rows("line new_years earlier_years ceded_new_years ceded_earlier_years", ("Auto", 0, 100, 0, ceded))
    findings = warned(**ON_IFRS17, claims=claims(), ifrs17=IFRS17 | {"paid": paid})
    assert list(findings) == [("check.recoveries", "ifrs17.paid Auto")] * is_slip


def test_assets_beside_liabilities_plus_capital(warned):
    def tested(*assets, retained_earnings=500, **capital):
        available = rows("item amount", ("common_shares", 700), ("retained_earnings", retained_earnings))
        listed = [{"name": f"Deposit {n}", "type": "demand_deposits", "amount": a} for n, a in enumerate(assets)]
        section = {"guideline": 2026, "available": available, "assets": listed, **capital}
        return warned(**ON_IFRS17, claims=developed(), ifrs17=IFRS17, capital=section)

    key = ("check.balance", "capital.assets")
    funds = UNPAID + 700 + 500
    assert tested(funds, funds)[key].amount == approx(funds)
    assert tested(funds, retained_earnings=-500)[key].amount == approx(1000)
    assert tested(funds / 10)[key].amount == approx(-0.9 * funds)
    assert tested(funds / 10, given={"equity": 500}) == {}
    assert tested(funds * 1.2) == {}
    in_dollars = [{"currency": "USD", "assets": 300_000, "liabilities": 0}]
    assert list(tested(funds, currencies=in_dollars)) == [("check.units", "capital.currencies")]
    assert tested(funds, currencies=[in_dollars[0] | {"assets": 300}]) == {}


@pytest.mark.parametrize(
    ("life", "check"),
    [
        ({"disability_date": "2025-01-01"}, "other_disability_date"),
        ({"birth_date": "1970-06-15"}, "other_birth_date"),
        ({"sex": "F"}, "other_sex"),
        ({"monthly_benefit": 9000}, "other_benefit"),
        ({"monthly_benefit": 300}, "other_benefit"),
        ({"monthly_benefit": 4000, "disability_date": "2020-01-20"}, None),
    ],
)
def test_a_claimant_beside_the_same_claimant_last_year(write, life, check):
    write("prior.yaml", valuation_date="2024-12-31", **group())
    movement = aareport.load(write(prior_year="prior.yaml", **group(**life))).lives_movement
    if check is None:
        assert movement.findings == []
        return
    (finding,) = movement.findings
    assert (finding.code, finding.amount) == (f"group.lives_{check}", None)
    assert "A7" not in finding.wording
    assert movement.lives.query("item == @check")["id"].tolist() == ["A7"]


def test_a_new_claim_after_a_recovery_may_have_new_facts(write):
    write("prior.yaml", valuation_date="2024-12-31", **group())
    path = write(prior_year="prior.yaml", **group(disability_date="2025-09-01", monthly_benefit=9000))
    exits = [{"benefit": "ltd", "id": "A7", "termination_date": "2025-02-01", "reason": "recovery"}]
    assert aareport.load(path, [f"group.exits={flow(exits)}"]).lives_movement.findings == []


@pytest.mark.parametrize(("recoverable", "is_stale"), [(90, True), (91, False)])
def test_what_is_recoverable_beside_last_years(write, recoverable, is_stale):
    write("prior.yaml", valuation_date="2024-12-31", **insurer(paid_recoverable=90))
    v = aareport.load(write(prior_year="prior.yaml", **insurer(paid_recoverable=recoverable)))
    stale = [finding.subject for finding in v.findings if finding.code == "prior.stale"]
    assert ("ifrs17.paid_recoverable" in stale) == is_stale
