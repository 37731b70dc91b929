"""The prior valuation's IBNR against what emerged, by closed forms, and beside the table of movements."""

import pytest
from pytest import approx

from movements.group_support import DATES, OPENING, annuity, claim, company, ltd
from movements.test_group_ibnr import by_lags, ledger
from support import rows

LIFE = {"benefit": "Life", "method": "factor", "base": 1000, "factor": "10%", "margin": "10%"}
OF_LTD = {"benefit": "LTD", "method": "factor", "base": 100_000, "factor": 1, "margin": "10%"}
OLD = [claim(f"O{number}", benefit=1000 + number) for number in range(5)]
QUOTA = rows("benefit type share", ("ibnr", "coinsurance", 0.25), ("due", "coinsurance", 0.25))


@pytest.fixture(params=["notes", "ifrs17"])
def compare(request, write, value):
    def on_basis(group, paid=None):
        if request.param == "ifrs17":
            return company(group, paid=paid)
        return {"group": {"rate": 0.04} | group}

    def compare(opening, closing, months=12, paid=None):
        write("prior.yaml", valuation_date=OPENING, **on_basis(opening))
        valued = value(valuation_date=DATES[months], prior_year="prior.yaml", **on_basis(closing, paid))
        assert valued.v.movements.where(cause="unexplained").total() == approx(0, abs=1e-6)
        return valued

    compare.basis = request.param
    return compare


def experience(valued, **labels):
    """The gross best estimate that the table of movements shows as experience."""
    entries = valued.v.movements.where(reporting_basis=valued.v.params.basis, basis="gross", row="past_service")
    return entries.where(cause="experience", component=["undiscounted", "discount"], **labels).total()


def with_late_claims(count):
    late = [claim(f"L{number}", "2024-10-01", benefit=500 + number) for number in range(count)]
    payments = [{"id": life["id"], "paid": 10 * life["monthly_benefit"]} for life in OLD + late]
    return {"ltd": ltd(*OLD, *late), "ibnr": {"benefits": [OF_LTD]}, "adequacy": {"payments": payments}}


def test_late_ltd_claims_are_valued_on_the_prior_assumptions_as_in_the_movements(compare):
    closing = with_late_claims(5)
    closing["ltd"]["terminations"] = rows("duration_month monthly_rate", (1, 0.02))
    valued = compare({"ltd": ltd(*OLD), "ibnr": {"benefits": [OF_LTD]}}, closing)
    cost = 2510 * (10 + annuity(60, 0.04))
    expected = {"opening": 100_000, "interest": 0, "emerged": cost, "held": 0, "gain": 100_000 - cost, "margin": 10_000}
    assert valued.row("group.ibnr_test", "LTD") == approx(expected)
    assert experience(valued, detail="late_reported") == approx(cost - 100_000)
    (short,) = [finding for finding in valued.findings if finding.code == "group.ibnr_short"]
    assert (short.severity, short.amount) == ("warning", approx(cost - 100_000))
    assert "The adequacy test leaves that out of its gain" in valued.text


def test_a_few_late_claims_give_no_amount(compare):
    valued = compare({"ltd": ltd(*OLD), "ibnr": {"benefits": [OF_LTD | {"base": 100}]}}, with_late_claims(2))
    (short,) = [finding for finding in valued.findings if finding.code == "group.ibnr_short"]
    assert short.amount is None and "$" not in short.text
    assert not next(block for block in valued.blocks if getattr(block, "id", "") == "group.ibnr_test").rows
    assert "then unreported" not in valued.text


@pytest.mark.parametrize("months", [3, 12])
def test_lags_that_run_as_expected_have_no_gain(compare, months):
    valued = compare(by_lags(ledger(0)), by_lags(ledger(months)), months)
    paid = sum(amount for incurred, month, amount in ledger(months) if month > 0 >= incurred)
    row = valued.row("group.ibnr_test", "Medical")
    assert (row["emerged"], row["gain"]) == approx((paid, 0), abs=1e-6)
    assert not {"group.ibnr_short", "group.ibnr_used_margin"} & valued.codes


@pytest.mark.parametrize(
    ("months", "paid", "held", "code"),
    [
        (12, 85, 0, "group.ibnr_used_margin"),
        (12, 95, 0, "group.ibnr_short"),
        (3, 50, 30, ""),
        (3, 95, 0, "group.ibnr_short"),
    ],
)
def test_what_is_given_as_emerged_is_also_the_source_of_the_movements(compare, months, paid, held, code):
    emerged = [{"benefit": "life", "paid": paid, "still_due": 20}]
    closing = {"ibnr": {"benefits": [LIFE], "emerged": emerged}, "due": {"Life": 50}, "reinsurance": QUOTA}
    valued = compare({"ibnr": {"benefits": [LIFE]}, "reinsurance": QUOTA[:1]}, closing, months)
    row = valued.row("group.ibnr_test", "Life")
    assert (row["emerged"], row["held"], row["gain"]) == approx((paid + 20, held, 80 - paid - held), abs=1e-9)
    assert experience(valued) == approx(-row["gain"], abs=1e-9)
    assert {"group.ibnr_short", "group.ibnr_used_margin"} & valued.codes == {code} - {""}


def test_a_row_that_nothing_measures_has_no_gain_unless_the_ibnr_is_paid_as_a_whole(compare):
    group = {"ibnr": {"benefits": [LIFE]}}
    assert compare(group, group).row("group.ibnr_test", "Life") == approx({"opening": 100, "margin": 10})
    if compare.basis == "ifrs17":
        paid = {"new_years": 700, "earlier_years": 130}
        valued = compare(group, group, paid=paid | {"by_benefit": [paid | {"benefit": "ibnr"}]})
        assert valued["group.ibnr_test", "Life", "gain"] == approx(-30)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"benefit": "Lief", "paid": 1}, "is no row of the prior valuation's IBNR"),
        ({"benefit": "Life", "paid": 1, "still_due": 9}, "expected no more than the 0 of `group.due`"),
        ({"benefit": "Medical", "paid": 1}, "already show what emerged for Medical"),
    ],
)
def test_what_cannot_have_emerged_is_refused(write, refusal, row, message):
    def group(months, **more):
        ibnr = by_lags(ledger(months))["ibnr"]
        return {"rate": 0.04, "ibnr": ibnr | {"benefits": [*ibnr["benefits"], LIFE]} | more}

    write("prior.yaml", valuation_date=OPENING, group=group(0))
    assert message in refusal(prior_year="prior.yaml", group=group(12, emerged=[row]))


def test_without_a_prior_year_what_emerged_has_no_effect(value):
    valued = value(group={"rate": 0.04, "ibnr": {"benefits": [LIFE], "emerged": [{"benefit": "Life", "paid": 9}]}})
    assert [finding.subject for finding in valued.findings if finding.code == "settings.unused"] == [
        "group.ibnr.emerged"
    ]
