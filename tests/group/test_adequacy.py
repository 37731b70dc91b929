"""The adequacy test on a sloping curve, and from the prior valuation's census."""

import numpy as np
import pytest
from pytest import approx

import aareport
from aareport.pipeline.roll import roll
from support import rows

TEST = "group.ltd_adequacy"
ALL = "All prior durations"
CURVE = rows("term spot_rate", (1, 0.02), (10, 0.05))
ON_CURVE = {"rate": {"curve": CURVE}}
LONG = {
    "id": "A",
    "sex": "M",
    "birth_date": "1980-06-15",
    "disability_date": "2020-01-01",
    "monthly_benefit": 1000,
    "end_date": "2034-12-31",
}
SHORT = LONG | {"id": "B", "disability_date": "2024-03-01", "end_date": "2027-12-31"}
CLAIMS = [LONG, SHORT]
PAID = rows("id paid", ("A", 12_000), ("B", 12_000))


def on_curve(years):
    return (1 + np.interp(years, [1, 10], [0.02, 0.05])) ** -years


def annuity(months, discount=on_curve):
    return sum(1000 * discount(month / 12) for month in range(1, months + 1))


def group(claimants=CLAIMS, **more):
    ltd = {"claimants": claimants, "terminations": rows("duration_year annual_rate", (1, 0)), "termination_margin": 0}
    return ON_CURVE | {"ltd": ltd, "fewest_lives": 1} | more


@pytest.fixture
def prior(write):
    return lambda date="2024-12-31", **more: write("prior.yaml", valuation_date=date, group=group(**more)).name


@pytest.mark.parametrize("more", [{}, {"with_margins": True}, {"booked": annuity(120) + annuity(36)}])
def test_claims_that_run_as_expected_have_no_gain_on_a_curve(value, more):
    valued = value(group=group(adequacy={"opening_claimants": CLAIMS, "payments": PAID} | more))
    for duration, months in (("5", 120), ("1", 36)):
        assert valued[TEST, duration, "interest"] == approx(annuity(months - 12) + 12_000 - annuity(months))
        assert valued[TEST, duration, "gain"] == approx(0, abs=1e-6)
    assert not {"group.inadequate", "group.hidden_losses"} & valued.codes


def test_the_ibnr_earns_the_yield_of_the_latest_claims(value):
    valued = value(group=group(adequacy={"opening_claimants": CLAIMS, "payments": PAID, "opening_ibnr": 500}))
    assert valued[TEST, "Reported late", "interest"] == approx(500 * ((annuity(24) + 12_000) / annuity(36) - 1))


def test_a_rate_that_is_given_keeps_the_notes_formula(value):
    valued = value(group=group(adequacy={"opening_claimants": CLAIMS, "payments": PAID, "rate": "3%"}))
    assert valued[TEST, "5", "interest"] == approx(0.03 * (annuity(120) - 6000))


def test_a_summary_on_a_curve_takes_its_pattern_from_the_census(value):
    amounts = [("4+", annuity(120), annuity(108)), (1, annuity(36), annuity(24))]
    adequacy = {"summary": rows("duration opening closing", *amounts, paid=12_000)}
    valued = value(group=group(adequacy=adequacy))
    assert [valued[TEST, duration, "gain"] for duration in ("4+", "1")] == approx([0, 0], abs=1e-6)
    without_census = value(group=ON_CURVE | {"adequacy": adequacy})
    assert without_census[TEST, "1", "interest"] == approx(0.02 * (annuity(36) - 6000))
    assert "group.adequacy_rate" in without_census.codes - valued.codes


@pytest.mark.parametrize(("date", "months"), [("2024-12-31", 12), ("2025-06-30", 6), ("2024-06-30", 18)])
def test_the_test_starts_from_the_prior_valuation_at_its_date(value, prior, date, months):
    adequacy = {"payments": rows("id paid", ("A", 1000 * months), ("B", 1000 * months))}
    valued = value(prior_year=prior(date), group=group(adequacy=adequacy))
    assert valued[TEST, ALL, "opening"] == approx(annuity(108 + months) + annuity(24 + months))
    assert valued[TEST, ALL, "gain"] == approx(0, abs=1e-6)
    assert ("The test runs from" in valued.text) == (months != 12)

    level = value(prior_year=prior(date), group=group(rate="4%", adequacy=adequacy)).row(TEST, ALL)
    assert level["interest"] == approx((1.04 ** (months / 12) - 1) * (level["opening"] - 1000 * months))


def test_the_prior_valuations_own_liability_serves_as_booked(value, prior, refusal):
    adequacy = {"payments": PAID, "booked": "prior_year"}
    valued = value(prior_year=prior(rate="6%"), group=group(rate="4%", adequacy=adequacy))
    assert valued[TEST, "5", "opening"] == approx(annuity(120, lambda years: 1.06**-years))
    assert valued[TEST, "5", "closing"] == approx(annuity(108, lambda years: 1.04**-years))
    both = group(adequacy=adequacy | {"opening_claimants": CLAIMS})
    assert "expected no `opening_claimants`" in refusal(prior_year=prior(), group=both)


def test_a_prior_year_that_cannot_start_the_test_is_refused(refusal, write, prior):
    now = group(adequacy={"payments": PAID})
    assert "or a `prior_year` that has it" in refusal(group=now)
    assert "has no `group.ltd`" in refusal(prior_year=prior(ltd=None, due={"Life": 5}), group=now)
    assert "has lives in 1000" in refusal(prior_year=prior(lives_in=1000), group=now)
    assert "expected a date before 2025-12-31" in refusal(prior_year=prior("2025-12-31"), group=now)
    now = group([LONG | {"province": "QC"}], adequacy={"payments": PAID}, vary_by=["province"])
    now["ltd"]["factors"] = rows("province factor", ("QC", 1.1))
    assert "expected it with the column `province`" in refusal(prior_year=prior(), group=now)


@pytest.mark.parametrize(
    ("given", "date", "warning"),
    [
        ([SHORT | {"status": "approved"}, LONG | {"status": "approved"}], "2024-12-31", None),
        ([LONG], "2024-12-31", "differs in 1 claim from"),
        ([LONG | {"monthly_benefit": 900}, SHORT | {"id": "C"}], "2024-12-31", "differs in 3 claims"),
        ([LONG | {"other_offset": 0}, SHORT | {"other_offset": 5}], "2024-12-31", "differs in 1 claim from"),
        (CLAIMS, "2025-06-30", "but it is the one valued at"),
        ([LONG], "2025-06-30", None),
    ],
)
def test_an_opening_census_is_checked_against_the_prior_valuations(write, prior, given, date, warning):
    now = write(prior_year=prior(date), group=group(adequacy={"opening_claimants": given, "payments": PAID}))
    texts = [finding.text for finding in aareport.load(now).findings if finding.code == "group.opening_census"]
    assert [warning in text for text in texts] == ([True] if warning else [])


def test_a_revaluation_leaves_the_test_out_and_reuses_the_rest(write, prior):
    ifrs17 = {"curve": CURVE, "risk_adjustment": {"cv": "5%"}}
    now = group(rate=None, adequacy={"payments": PAID})
    v = aareport.load(write(prior_year=prior(), basis="ifrs17", ifrs17=ifrs17, group=now))
    assert v.group.adequacy["gain"].sum() == approx(0, abs=1e-6)
    valued = v.ifrs17.group_contracts
    revalued = v.with_params(v.params.model_copy(update={"company": "Another"}))
    assert revalued.group.adequacy is None
    assert revalued.ifrs17.group_contracts is valued
    assert v.what_if("group.adequacy.rate=0%").group.adequacy["interest"].sum() == 0


def test_after_a_roll_the_test_needs_only_the_payments(write, value_file, tmp_path):
    path = write(group=group(adequacy={"opening_claimants": [LONG], "payments": PAID}))
    for year, months in ((2026, 108), (2027, 96)):
        rolled = tmp_path / f"{year}.yaml"
        roll(aareport.load(path), path, rolled)
        valued = value_file(rolled)
        assert valued[TEST, ALL, "opening"] == approx(annuity(months) + annuity(months - 84))
        assert valued[TEST, ALL, "gain"] == approx(0, abs=1e-6)
        path = rolled
