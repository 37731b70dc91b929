"""Where a study's factors stop, what they are measured against, and slips in its history."""

from datetime import date, timedelta

import pytest
from pytest import approx

from support import rows

LIFE = {"sex": "M", "birth_date": "1985-01-01", "monthly_benefit": 1000}
LTD = {
    "claimants": [LIFE | {"id": "A", "disability_date": "2024-01-01", "end_date": "2026-01-31"}],
    "terminations": rows("duration_month monthly_rate", (1, 0.01)),
    "termination_factor": "study",
    "termination_margin": "10%",
}


def history(ended, still_open, disabled="2024-01-01"):
    claim = LIFE | {"disability_date": disabled, "elimination_months": 0, "end_age": 65}
    closed = [claim | {"termination_date": str(day), "reason": "recovery"} for day in ended]
    return [cells | {"id": f"H{number}"} for number, cells in enumerate(closed + [claim] * still_open)]


THROUGH_2025 = [date(2025, month, 15) for month in range(1, 13)]
TWELVE_IN_318_MONTHS = history(THROUGH_2025, still_open=20)


@pytest.fixture
def studied(value):
    def studied(claims=TWELVE_IN_318_MONTHS, ltd=None, **study):
        section = {"claims": claims, "start": "2025-01-01", "full_credibility": 1} | study
        return value(group={"rate": 0, "ltd": LTD | (ltd or {}), "study": section})

    return studied


def next_rate(valued):
    return 1 - valued["group.summary", "ltd", "best_estimate"] / 1000


@pytest.mark.parametrize(
    ("cells", "adopt_by", "rate"),
    [
        ({"disability_date": "2024-06-01"}, "duration", 12 / 318),
        ({}, "duration", 0.01),
        ({}, "age", 12 / 318),
        ({"birth_date": "1965-01-01"}, "age", 0.01),
        ({"birth_date": "2000-01-01"}, "age", 0.01),
    ],
)
def test_a_band_with_no_exposure_keeps_the_tables_rate(studied, cells, adopt_by, rate):
    valued = studied(ltd={"claimants": [LTD["claimants"][0] | cells]}, adopt_by=adopt_by)
    assert next_rate(valued) == approx(rate)
    assert ("group.study_reach" in valued.codes) == (adopt_by == "age")


@pytest.mark.parametrize(
    ("study", "times", "is_warned"),
    [({}, 2, True), ({"against": "table"}, 2, False), ({"against": "factors"}, 1, False)],
)
def test_selected_factors_count_the_experience_twice_unless_the_study_is_against_them(studied, study, times, is_warned):
    valued = studied(ltd={"factors": [{"sex": "M", "factor": 2}]}, adopt_by="sex", **study)
    assert next_rate(valued) == approx(times * 12 / 318)
    assert ("group.study_twice" in valued.codes) == is_warned


def test_the_report_says_whether_the_factors_were_adopted(studied):
    assert "The valuation adopts the factors" in studied().text
    assert "were not adopted" in studied(ltd={"termination_factor": 1}).text


def slips(valued):
    return {(finding.code, finding.subject) for finding in valued.findings if finding.code.startswith("group.study")}


def test_open_claims_that_carry_the_extracts_date_or_are_left_out(studied):
    assert not slips(studied(history(THROUGH_2025 * 6, still_open=20)))  # dated in batches, once a month
    dated = history(THROUGH_2025 + [date(2025, 12, 31)] * 20, still_open=0)
    assert slips(studied(dated)) == {("group.study_extract_date", "group.study.claims")}
    assert slips(studied(history(THROUGH_2025 * 2, still_open=0))) == {("group.study_all_closed", "group.study.claims")}


def test_a_start_before_the_history_begins(studied):
    weekly = [date(2025, 1, 5) + timedelta(weeks=week) for week in range(50)]
    claims = history([date(2023, 3, 1), *weekly], still_open=30, disabled="2018-01-01")
    early = {("group.study_start", "group.study.start")}
    assert not slips(studied(claims))
    assert slips(studied(claims, start="2022-01-01")) == early
    assert slips(studied(history(THROUGH_2025[:2], still_open=5), start="2015-01-01")) == early


def test_the_benefits_of_few_terminations_are_not_shown(studied):
    valued = studied(history(THROUGH_2025[:1], still_open=20))
    (shown,) = [block for block in valued.blocks if getattr(block, "id", "") == "group.study_amounts"]
    assert not shown.rows
    assert valued["group.study_amounts", "Total", "actual_amount"] == 1000
