"""The checks of Appendix B, and the exhibit of their outcomes."""

import pytest
from pytest import approx
from scipy import stats

from aareport.chapters.group.data_checks import CHECKS
from aareport.valuation.group_checks import chance_of_at_most
from movements.group_support import OPENING, claim, company, ltd
from movements.test_group_ibnr import by_lags, ledger
from support import rows

LIFE = {"benefit": "Life", "method": "factor", "base": 1000, "factor": "10%", "margin": "10%"}
RATES = rows("duration_month monthly_rate", (1, 0.01))


def waiver(*claims):
    claimants = rows(
        "id disability_date status", *claims, sex="F", birth_date="1980-01-01", end_age=65, elimination_months=6
    )
    return {
        "claimants": [life | {"face_amount": 50_000 + number} for number, life in enumerate(claimants)],
        "deaths": RATES,
        "recoveries": RATES,
        "death_margin": "10%",
        "recovery_margin": "10%",
        "probabilities": {"pending": "50%"},
        "probability_margin": "10%",
    }


def paid_up(count):
    lives = [{"id": f"P{n}", "sex": "M", "birth_date": "1945-01-01", "face_amount": 5000 + n} for n in range(count)]
    return {"lives": lives, "mortality": [{"age": 0, "annual_rate": 0.1}], "mortality_margin": "10%"}


def test_each_check_on_lives_is_counted_and_marks_the_lives_that_fail(value):
    claims = ltd(claim("A", policy="One"), claim("B", "2024-05-01", policy="one"), claim("C", "2024-06-01"))
    waivers = waiver(("A", "2020-01-01", "approved"), ("B", "2024-06-01", "pending"), ("C", "2024-07-01", "pending"))
    checks = {
        "settlements": [{"id": "A"}, {"id": "C", "benefit": "waiver"}, {"id": "Z"}],
        "cover_ended": [{"policy": "One", "date": "2024-04-30"}],
        "reviewed": ["audits"],
    }
    valued = value(group={"rate": "4%", "ltd": claims, "waiver": waivers, "checks": checks})
    outcomes = valued.v.group_checks.outcomes
    assert outcomes["settled"] == ("failed", 6, 2)
    assert outcomes["after_cover"] == ("failed", 3, 1)
    assert outcomes["long_pending"] == ("failed", 3, 1)  # 13 months after its elimination period, and not 12
    assert outcomes["dates"] == ("passed", 6, 0)
    assert {outcomes[code].result for code in ("dead", "payments", "arrears", "exits")} == {"no_data"}
    assert (outcomes["audits"].result, outcomes["agreements"].result) == ("reviewed", "not_checked")
    assert not {"few_deaths", "ibnr_growth", "refunds_released"} & set(outcomes)
    assert valued.v.group.lives["checks"].tolist() == ["settled", "after_cover", "", "", "long_pending", "settled"]
    assert valued.row("group.data_checks", "settled")["failing"] == 2
    failed = {f"group.data.{code}" for code, outcome in outcomes.items() if outcome.result == "failed"}
    assert failed == {code for code in valued.codes if code.startswith("group.data.")}
    assert set(outcomes) <= set(CHECKS)


def test_the_chance_of_so_few_deaths_is_poisson():
    assert chance_of_at_most(3, 10) == approx(stats.poisson.cdf(3, 10))
    assert chance_of_at_most(900, 1000) == approx(stats.poisson.cdf(900, 1000))


@pytest.mark.parametrize(
    ("opening", "closing", "result"), [(100, 98, "failed"), (100, 96, "passed"), (20, 20, "passed")]
)
def test_too_few_deaths_among_paid_up_lives(value, write, opening, closing, result):
    write("prior.yaml", valuation_date=OPENING, group={"rate": "4%", "paid_up": paid_up(opening)})
    valued = value(prior_year="prior.yaml", group={"rate": "4%", "paid_up": paid_up(closing)})
    assert valued.v.group_checks.outcomes["few_deaths"].result == result
    assert ("where 10.0 deaths were expected" in valued.text) == (result == "failed")


@pytest.mark.parametrize(("growth", "result"), [("30%", "passed"), ("20%", "failed"), ("90%", "failed")])
def test_the_growth_of_the_ibnr_against_that_of_premium(value, write, growth, result):
    write("prior.yaml", valuation_date=OPENING, group={"rate": "4%", "ibnr": {"benefits": [LIFE]}})
    ibnr = {"benefits": [LIFE | {"base": 1500}]}
    valued = value(
        prior_year="prior.yaml", group={"rate": "4%", "ibnr": ibnr, "checks": {"premium_growth": {"life": growth}}}
    )
    assert valued.v.group_checks.outcomes["ibnr_growth"].result == result
    assert ("group.data.ibnr_growth" in valued.codes) == (result == "failed")


@pytest.mark.parametrize(("paid", "result"), [(12_000, "passed"), (20_000, "failed")])
def test_the_payments_in_the_statements_against_those_by_claimant(value, write, paid, result):
    write("prior.yaml", valuation_date=OPENING, **company({"ltd": ltd(claim("A"))}))
    group = {"ltd": ltd(claim("A")), "adequacy": {"payments": [{"id": "A", "paid": 12_000}]}}
    valued = value(prior_year="prior.yaml", **company(group, paid={"new_years": 0, "earlier_years": paid}))
    assert valued.v.group_checks.outcomes["cash_flows"].result == result


def test_what_no_check_can_use_is_warned_of_or_refused(value, write, refusal):
    checks = {"premium_growth": {"Lief": "5%"}, "settlements": [{"id": "A"}]}
    group = {"rate": "4%", "ibnr": {"benefits": [LIFE]}, "checks": checks}
    unused = {finding.subject for finding in value(group=group).findings if finding.code == "settings.unused"}
    assert unused == {"group.checks.premium_growth", "group.checks.settlements"}
    write("prior.yaml", valuation_date=OPENING, group=group)
    assert "is no row of the IBNR at both valuations" in refusal(prior_year="prior.yaml", group=group)


@pytest.mark.parametrize(("multiple", "is_found"), [(1, False), (1 / 3, True), (3, True)])
def test_a_latest_month_of_payments_that_is_cut_short_or_repeated(value, multiple, is_found):
    payments = [(incurred, paid, amount * (multiple if paid == 12 else 1)) for incurred, paid, amount in ledger(12)]
    assert ("group.lag_latest" in value(group={"rate": "4%"} | by_lags(payments)).codes) == is_found
