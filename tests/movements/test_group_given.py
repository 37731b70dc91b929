"""The group payments and recoveries that are given: what checks them, and which period they cover."""

import pytest
from pytest import approx

import aareport
from aareport.valuation.changes import explain
from movements.group_support import DATES, OPENING, claim, company, ltd, move
from support import rows

QUOTA = {"benefit": "ltd", "type": "coinsurance", "share": 0.2}
LIFE = {"benefits": [{"benefit": "Life", "method": "factor", "base": 5000, "factor": 0.1, "margin": 0}]}
DIFFERS = "ifrs17.group_recoveries_differ"
HIGH = "ifrs17.group_paid_high"


def year(write, book, earlier_years=36_000, new_years=0, by_claimant=True, closing=None, **paid):
    """Two claims, of 1,000 a month from 2020 and 2,000 from 2023, run as expected at no interest."""
    book = {"ltd": ltd(claim("A"), claim("B", "2023-01-01", 2000))} | book
    after = book | (closing or {})
    if by_claimant:
        after["adequacy"] = {"payments": rows("id paid", ("A", 12_000), ("B", 24_000))}
    paid |= {"new_years": new_years, "earlier_years": earlier_years}
    if "reinsurance" in book:
        paid.setdefault("ceded_new_years", 0)
    return move(write, company(book, 0), company(after, 0, paid), closes=False)


@pytest.mark.parametrize("by_claimant", [True, False])
@pytest.mark.parametrize("given", [0, 7200, 47_200])
def test_recoveries_are_the_coinsurers_share(write, given, by_claimant):
    moved = year(write, {"reinsurance": [QUOTA]}, by_claimant=by_claimant, ceded_earlier_years=given)
    assert moved.pv(basis="ceded", row="past_service") == approx(0, abs=1e-6)
    assert moved.pv(basis="ceded", row="paid") == approx(-given)
    assert moved.unexplained == approx(given - 7200, abs=1e-6)
    assert (DIFFERS in moved.findings) == (given != 7200)


def test_each_claimant_is_recovered_by_the_treaty_of_their_year(write):
    treaties = [QUOTA | {"to_year": 2022}, QUOTA | {"share": 0.5, "from_year": 2023}]
    moved = year(write, {"reinsurance": treaties}, ceded_earlier_years=16_000, ceded_new_years=300)
    assert moved.unexplained == approx(16_000 - 0.2 * 12_000 - 0.5 * 24_000 + 300)


@pytest.mark.parametrize(("given", "gap"), [(7000, -200), (16_800, 0), (40_000, 4000)])
def test_an_excess_treaty_gives_bounds(write, given, gap):
    treaties = [QUOTA, {"benefit": "ltd", "type": "excess", "retention": 1000}]
    assert year(write, {"reinsurance": treaties}, ceded_earlier_years=given).unexplained == approx(gap, abs=1e-6)


def test_recoveries_by_benefit_are_checked(write):
    by_benefit = rows("benefit new_years earlier_years ceded_earlier_years", ("ltd", 0, 36_000, 9000))
    moved = year(write, {"reinsurance": [QUOTA]}, ceded_earlier_years=9000, by_benefit=by_benefit)
    assert moved.unexplained == approx(1800)
    assert moved.findings[DIFFERS].subject == "ifrs17.group.paid.by_benefit.ceded_earlier_years"


def test_a_commuted_treaty_may_pay_out_its_asset(write):
    moved = year(write, {"reinsurance": [QUOTA]}, closing={"reinsurance": None}, ceded_earlier_years=0.2 * 72 * 3000)
    assert DIFFERS not in moved.findings


@pytest.mark.parametrize(
    ("earlier", "new", "setting"), [(1000, 12_000, None), (1010, 0, "earlier_years"), (0, 12_010, "new_years")]
)
def test_ibnr_with_no_source_absorbs_only_so_much(write, earlier, new, setting):
    """An IBNR of 500 may pay twice itself on earlier claims, and twice itself each month on new ones."""
    findings = year(write, {"ibnr": LIFE}, 36_000 + earlier, new).findings
    assert (HIGH in findings) == bool(setting)
    if setting:
        assert findings[HIGH].subject == f"ifrs17.group.paid.{setting}"


def between_quarters(write, basis, by_claimant_in_march=True):
    """A claim of 1,000 a month runs all year. One of 100 begins in February, and one of 10 in June."""
    claims = [claim("A"), claim("N", "2025-02-01", 100), claim("J", "2025-06-01", 10)]
    to_date = {3: [("A", 3000), ("N", 200)], 12: [("A", 12_000), ("N", 1100), ("J", 70)]}
    write("prior.yaml", valuation_date=OPENING, **company({"ltd": ltd(claims[0])}, 0) | basis)
    quarters = []
    for months, payments in to_date.items():
        book = {"ltd": ltd(*claims[: len(payments)])}
        if months == 12 or by_claimant_in_march:
            book["adequacy"] = {"payments": rows("id paid", *payments)}
        paid = {"earlier_years": payments[0][1], "new_years": sum(amount for _, amount in payments[1:])}
        settings = company(book, 0, paid) | basis
        path = write(f"{months}.yaml", valuation_date=DATES[months], prior_year="prior.yaml", **settings)
        quarters.append(aareport.load(path))
    return explain(*quarters, {}, {}).movements.where(business="group", component="undiscounted")


@pytest.mark.parametrize("basis", [{}, {"basis": None, "ifrs17": None}])
def test_two_quarters_have_the_later_payments_less_the_earlier(write, basis):
    moved = between_quarters(write, basis)
    assert moved.where(row="paid").by("cohort") == approx({"earlier": -9 * 1100, "new": -70})
    assert moved.where(row=["past_service", "unexplained"]).total() == approx(0, abs=1e-6)
    assert not moved.where(is_remainder=True)


@pytest.mark.parametrize(("basis", "paid"), [({}, 9970), ({"basis": None, "ifrs17": None}, 9900)])
def test_payments_by_claimant_for_another_period_are_not_used(write, basis, paid):
    moved = between_quarters(write, basis, by_claimant_in_march=False)
    assert moved.where(row="paid").total() == approx(-paid)
    assert moved.where(row=["past_service", "unexplained"]).total() == approx(0, abs=1e-6)
    assert moved.where(is_remainder=True)
