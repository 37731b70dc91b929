"""The group life benefits with one another, a prior year, IFRS 17, stresses, scenarios and `roll`."""

import pytest
from pytest import approx

import aareport
from aareport.pipeline.roll import roll
from group.life_support import CLAIM, TREATY, disabled, group, level, monthly, mortality
from group.test_insured_lives import ACTIVE, DISABILITY, LAPSES, creditor, future_loans
from group.test_life_claims import REMARRIAGE, SURVIVOR, WAIVER
from movements.group_support import company, move
from support import rows

CHILD = {"id": "C", "survivor": "X17", "birth_date": "2012-03-01", "monthly_benefit": 200, "end_age": 21}
TREATIES = rows(
    TREATY,
    ("waiver", "excess", None, 55_000),
    ("survivors", "excess", None, 150),
    ("tpd", "coinsurance", "30%", None),
    ("annuities", "coinsurance", "20%", None),
)
EXPENSES = {"monthly": 3, "margin": "5%"}


def claims():
    survivors = {
        "lives": [SURVIVOR | {"lost_on_remarriage": "100%", "cola_cpi_share": "50%"}],
        **mortality(0.02),
        "remarriage": REMARRIAGE,
        "children": {"lives": [CHILD], "by_age": rows("age factor", (18, "150%"))},
    }
    return {
        "waiver": WAIVER,
        "survivors": survivors,
        "tpd": disabled(CLAIM | {"instalments": 20}, on_death="paid", expenses=EXPENSES),
        "annuities": {"lives": [SURVIVOR], **mortality(0.02)},
        "reinsurance": TREATIES,
    }


def insured(until="2026-04-01"):
    active = {"lives": [ACTIVE | {"disability_benefit": 800}], **mortality(0.01), **LAPSES, "disability": DISABILITY}
    return {
        "creditor": creditor(future_loans=future_loans(600, until), expenses=EXPENSES),
        "active_lives": active | {"expenses": EXPENSES},
    }


@pytest.mark.parametrize("reporting_basis", ["ifrs17", "notes"])
@pytest.mark.parametrize("months", [6, 12])
def test_the_movements_close(write, reporting_basis, months):
    paid = {"new_years": 0, "earlier_years": 2500 * months, "ceded_new_years": 0, "ceded_earlier_years": 1100 * months}
    benefits = group(**claims(), **insured()) | {"rate": 0.04}
    moved = move(write, company(benefits), company(benefits, paid=paid), months, reporting_basis)
    assert moved.unexplained == approx(0, abs=1e-6)
    assert {"tpd", "annuities"} <= set(moved.where("ceded")["line"])


@pytest.mark.parametrize("months", [6, 12])
def test_an_annuity_certain_has_no_experience(write, months):
    annuities = {"annuities": {"lives": [SURVIVOR | {"certain": "yes"}]}}
    paid = {"new_years": 0, "earlier_years": 1000 * months}
    paid["by_benefit"] = [paid | {"benefit": "annuities"}]
    moved = move(write, company(annuities), company(annuities, paid=paid), months)
    assert moved.where(cause="experience")["amount"].abs().sum() == approx(0, abs=1e-6)


def test_ifrs17_values_the_claims_and_says_that_it_leaves_out_active_lives(value):
    valued = value(**company(group(**claims(), **insured()) | {"rate": 0.04}))
    on_notes_basis = valued.v.group_on_notes_basis.summary["with_margins"]
    for benefit in ("waiver", "survivors", "tpd", "annuities"):
        assert valued["ifrs17.group", benefit, "lic"] == approx(on_notes_basis[benefit])
    not_covered = {finding.subject for finding in valued.findings if finding.code == "ifrs17.not_covered"}
    assert not_covered == {"creditor", "active_lives"}


def test_a_stress_is_the_same_change_of_the_settings(value):
    stress = {"mortality": "50%", "terminations": "-50%"}
    disability = DISABILITY | {"terminations": level(0.08)}
    before = {
        "tpd": disabled(CLAIM, on_death="paid"),
        "waiver": disabled(CLAIM, dependants=WAIVER["dependants"]),
        "creditor": creditor(disability=disability, future_loans=future_loans(600)),
    }
    rates = {"deaths": level(0.006), "recoveries": level(0.005)}
    after = {
        "tpd": before["tpd"] | rates,
        "waiver": before["waiver"] | rates | {"dependants": WAIVER["dependants"] | mortality(0.03, "15%")},
        "creditor": before["creditor"] | mortality(0.015) | {"disability": disability | {"terminations": level(0.04)}},
    }
    stressed = value(group=group(**before), stress=stress).v.group.summary
    assert stressed.to_numpy() == approx(value(group=group(**after)).v.group.summary.to_numpy())


def test_a_scenario_is_a_valuation_at_its_own_rate_and_inflation(value):
    calm = {"scenarios": [{"name": "Down", "type": "level", "rate": "3%"}], "borrowing_spread": 0}
    benefits = claims() | insured()
    tested = value(group=group(**benefits, calm=calm)).v.group
    at_its_rates = value(group=group(**benefits) | {"rate": "3%", "inflation": "1%"}).v.group
    assert tested.total("net") == approx(at_its_rates.total("net"))


def test_a_negative_liability_is_tested_in_the_scenarios_too(value):
    calm = {"scenarios": [{"name": "Up", "type": "level", "rate": "6%"}], "borrowing_spread": 0}
    active = {"lives": [ACTIVE | {"monthly_premium": 400}], **mortality(0.01), **LAPSES}
    tested = value(group=group(active_lives=active, calm=calm)).v.group.total("gross")
    assert tested == approx(value(group=group(active_lives=active) | {"rate": "6%"}).v.group.total("gross"))
    assert tested < 0


def test_exits_and_changes_of_assumptions_since_the_prior_year(write, value):
    other = {"id": "Y", "birth_date": "1970-01-01"}
    opening = claims() | insured(until="2025-04-01")
    opening["survivors"] = opening["survivors"] | {
        "lives": [*opening["survivors"]["lives"], opening["survivors"]["lives"][0] | other]
    }
    opening["waiver"] = WAIVER | {"conversions": WAIVER["conversions"] | {"cost": "10%"}}
    write("prior.yaml", valuation_date="2024-12-31", discount=None, margins=None, group=group(**opening))
    exits = rows("benefit id termination_date reason", ("survivors", "Y", "2025-05-05", "remarriage"))
    valued = value(
        prior_year="prior.yaml", discount=None, margins=None, group=group(**claims(), **insured(), exits=exits)
    )

    remaining = 1 - monthly(0.02) - monthly(0.06)
    expected = 2 * monthly(0.06) * (1 - remaining**12) / (1 - remaining)
    assert valued["group.survivors_lives", "remarried", "count"] == -1
    assert valued["group.survivors_lives", "remarried", "expected"] == approx(-expected)
    at_old_cost = valued.v.what_if("group.waiver.conversions.cost=10%").group.total("net")
    (effect,) = valued.row("change.steps", "decrements").values()
    assert effect == approx(valued.v.group.total("net") - at_old_cost)


def test_roll_asks_for_each_census_and_the_date_of_future_loans(write, tmp_path):
    path = write(discount=None, margins=None, group=group(**claims(), **insured()))
    to_do = "\n".join(roll(aareport.load(path), path, tmp_path / "next.yaml"))
    for key in (
        "tpd.claimants",
        "annuities.lives",
        "active_lives.lives",
        "dependants.lives",
        "children.lives",
        "until",
    ):
        assert key in to_do
