"""The exhibit of group past service by benefit and cause."""

import pytest
from pytest import approx

from aareport.exhibits import Exhibit
from movements.group_support import OPENING, annuity, claim, company, ltd

ID = "group.past_service"
IBNR = {"benefits": [{"benefit": "LTD", "method": "factor", "base": 900_000, "factor": 0.1, "margin": 0}]}
ON_NOTES_BASIS = {"basis": None, "ifrs17": None}


@pytest.fixture
def valued(value, write):
    """Claims of 1,000 a month, at no interest. Those that continue rise by 10, and those reported late are of 100."""

    def valued(ended, continuing, late, date="2025-12-31", **sections):
        before = [claim(f"E{number}") for number in range(ended)] + [claim(f"C{n}") for n in range(continuing)]
        after = [claim(f"C{number}", benefit=1010) for number in range(continuing)]
        after += [claim(f"L{number}", "2024-10-01", 100) for number in range(late)]
        write("prior.yaml", valuation_date=OPENING, **company({"ltd": ltd(*before), "ibnr": IBNR}, 0) | sections)
        closing = company({"ltd": ltd(*after), "ibnr": IBNR}, 0, {"new_years": 0, "earlier_years": 150_000})
        return value(valuation_date=date, prior_year="prior.yaml", **closing | sections)

    return valued


def shown(valued):
    (exhibit,) = [block for block in valued.blocks if isinstance(block, Exhibit) and block.id == ID]
    return {row.key: row.values[0] for row in exhibit.rows if not row.style}


@pytest.mark.parametrize("sections", [{}, ON_NOTES_BASIS])
def test_each_cause_has_its_row(valued, sections):
    expected = {
        "ltd/terminations": -5 * 60_000,
        "ltd/continuing": 7 * 600,
        "ltd/late_reported": 6 * 6000,
        "ibnr/late_reported": -90_000,
    }
    if not sections:
        expected["no_benefit/payments"] = 150_000 - 12 * 12_000
    report = valued(5, 7, 6, **sections)
    assert shown(report) == approx(expected)
    assert "were assumed and not checked for: Long-term disability" in report.text
    if not sections:
        assert report[ID, "Total", "best_estimate"] == approx(report["ifrs17.group_roll_forward", "past_service", "pv"])


def test_one_claim_that_ends_is_joined_to_others(valued):
    report = valued(1, 7, 9, **ON_NOTES_BASIS)
    assert shown(report)["ltd/terminations+continuing"] == approx(7 * 600 - 60_000)
    assert report[ID, "ltd/terminations", "best_estimate"] == approx(-60_000)  # only in results.csv


def test_the_ibnr_released_does_not_give_away_one_late_claim(valued):
    rows = shown(valued(5, 7, 1, "2025-03-31", **ON_NOTES_BASIS))
    assert rows == approx({"ltd+ibnr/terminations+late_reported": -5 * 69_000, "ltd+ibnr/continuing": 7 * 690})


def test_few_late_claims_leave_each_benefit_its_own_subtotal(valued):
    report = valued(5, 7, 1, **ON_NOTES_BASIS)
    expected = {"ltd/terminations+late_reported": 6000 - 5 * 60_000, "ltd/continuing": 7 * 600}
    assert shown(report) == approx(expected | {"ibnr/late_reported": -90_000})
    assert "Terminations and claims reported late" in report.text


def test_a_benefit_of_few_lives_has_only_its_total(valued):
    rows = shown(valued(1, 2, 0, **ON_NOTES_BASIS))
    assert rows == approx({"ltd/all": 2 * 600 - 60_000, "ibnr/late_reported": -90_000})


@pytest.mark.parametrize("sections", [{}, ON_NOTES_BASIS])
def test_a_changed_assumption_is_no_experience(value, write, sections):
    """From September to March the claims run as expected. Then 1% a month are assumed to end."""
    claims = [claim(f"C{number}") for number in range(5)]
    write("prior.yaml", valuation_date="2024-09-30", **company({"ltd": ltd(*claims)}, 0) | sections)
    closing = company({"ltd": ltd(*claims, ending=0.01)}, 0, {"new_years": 0, "earlier_years": 30_000}) | sections
    report = value(valuation_date="2025-03-31", prior_year="prior.yaml", **closing)
    assert shown(report) == approx({"ltd/assumption": 5000 * (annuity(69, 0, 0.01) - 69)})
