"""LTD claims that settle, lose an offset or are approved just as expected show no experience."""

import pytest
from pytest import approx

from movements.group_support import claim, company, ltd, move
from support import rows

TREATY = rows("benefit type share", ("ltd", "coinsurance", 0.25))


def experience(moved):
    return [moved.where(basis, cause="experience")["amount"].abs().sum() for basis in ("gross", "ceded")]


@pytest.mark.parametrize("reporting_basis", ["ifrs17", "notes"])
@pytest.mark.parametrize("months", [6, 12])
def test_a_settlement_and_an_offset_that_ends(write, months, reporting_basis):
    running = claim("A", status="approved", other_offset=400, other_end_date="2025-03-31")
    resisted = claim("B", status="resisted", other_offset=0)
    basis = {
        "settlements": {"chance": 1, "benefit_months": 10, "delay_months": 4, "margin": 0.1},
        "probabilities": {"resisted": 0.4},
        "probability_margin": 0,
    }
    payments = rows("id paid", ("A", 1000 * months - 1200), ("B", 10_000))
    total = 1000 * months + 8800
    paid = {"new_years": 0, "earlier_years": total, "ceded_new_years": 0, "ceded_earlier_years": total / 4}
    opening = company({"ltd": ltd(running, resisted, **basis), "reinsurance": TREATY}, rate=0)
    closing = {"ltd": ltd(running, **basis), "reinsurance": TREATY, "adequacy": {"payments": payments}}
    moved = move(write, opening, company(closing, rate=0, paid=paid), months, reporting_basis)
    assert experience(moved) == approx([0, 0], abs=1e-6)
    assert moved.v.group.adequacy["gain"].abs().sum() == approx(0, abs=1e-6)


@pytest.mark.parametrize("reporting_basis", ["ifrs17", "notes"])
def test_approvals_that_stop_terminations(write, reporting_basis):
    """Two of four claims are approved in the first month, and never end. One of the other two ends in the second."""
    basis = {
        "terminations": rows("duration_month monthly_rate", *((month, 0.5 * (month == 62)) for month in range(1, 64))),
        "cpp_factors": {"approved": 0, "not_approved": 1},
        "offsets": {"approval": {1: 0, 61: 0.5, 62: 0}, "retroactive_months": 0, "margin": 0.1},
    }
    expecting = [claim(name, approved_offset=0, expected_offset=300) for name in "ABCD"]
    approved = [claim(name, approved_offset=300, expected_offset=0) for name in "AB"]
    total = 2 * 12 * 700 + 13 * 1000
    paid = {"new_years": 0, "earlier_years": total, "ceded_new_years": 0, "ceded_earlier_years": total / 4}
    opening = company({"ltd": ltd(*expecting, **basis), "reinsurance": TREATY}, rate=0)
    closing = company({"ltd": ltd(*approved, expecting[2], **basis), "reinsurance": TREATY}, rate=0, paid=paid)
    moved = move(write, opening, closing, 12, reporting_basis)
    assert experience(moved) == approx([0, 0], abs=1e-6)
    assert moved.v.lives_movement.benefits["ltd"].rows["expected"].min() == approx(-1)
