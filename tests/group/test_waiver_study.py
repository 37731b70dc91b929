"""The study of waiver claims, on a history that can be counted by hand."""

import pytest
from pytest import approx

from group.life_support import CLAIM, both, disabled, group
from support import rows

HISTORY = rows(
    "id face_amount termination_date reason",
    ("A", 10_000, None, None),  # exposed for months 7 to 24
    ("B", 20_000, "2024-09-15", "death"),  # 7 to 9
    ("C", 30_000, "2025-03-10", "recovery"),  # 7 to 15
    ("D", 40_000, "2025-06-20", "recovery"),  # 7 to 18
    ("E", 50_000, "2025-02-12", "expiry"),  # 7 to 13
    sex="F",
    birth_date="1970-01-01",
    disability_date="2024-01-01",
    elimination_months=6,
)
MONTHS = [18, 3, 9, 12, 7]
STUDY = {"claims": HISTORY, "start": "2023-01-01", "durations": [1], "full_credibility": 4}


def test_deaths_and_recoveries_are_measured_apart(value):
    valued = value(group=group(waiver=disabled(CLAIM), waiver_study=STUDY))
    by_amount = sum(months * claim["face_amount"] for months, claim in zip(MONTHS, HISTORY, strict=True))
    for exhibit, rate, count, amount in (("deaths", 0.004, 1, 20_000), ("recoveries", 0.01, 2, 70_000)):
        row = valued.row(f"group.waiver_{exhibit}") | valued.row(f"group.waiver_{exhibit}_amounts")
        expected = {"exposure": sum(MONTHS) / 12, "actual": count, "expected": rate * sum(MONTHS)}
        expected |= {"actual_amount": amount, "expected_amount": rate * by_amount}
        assert {key: row[key] for key in expected} == approx(expected)
    assert "does not adopt" in valued.text


def test_dependent_tables_are_expected_as_they_are_valued(value):
    tables = {
        name: rows("duration_year annual_rate", (1, rate)) for name, rate in (("deaths", 0.1), ("recoveries", 0.3))
    }
    valued = value(group=group(waiver=disabled(CLAIM, **tables, decrements="dependent"), waiver_study=STUDY))
    assert valued["group.waiver_deaths", "Total", "expected"] == approx(sum(MONTHS) * (1 - 0.6 ** (1 / 12)) / 4)


@pytest.mark.parametrize("adopted", [["death_factor"], ["recovery_factor"], ["death_factor", "recovery_factor"]])
def test_adopted_factors_are_those_given_by_hand(value, adopted):
    factors = {
        "death_factor": 1 + (1 / 4) ** 0.5 * (1 / (0.004 * sum(MONTHS)) - 1),
        "recovery_factor": 1 + (2 / 4) ** 0.5 * (2 / (0.01 * sum(MONTHS)) - 1),
    }
    by_study = value(group=group(waiver=disabled(CLAIM, **dict.fromkeys(adopted, "study")), waiver_study=STUDY))
    by_hand = value(group=group(waiver=disabled(CLAIM, **{name: factors[name] for name in adopted})))
    assert "group.study_adopted" not in by_study.text
    assert both(by_study, "group.waiver") == approx(both(by_hand, "group.waiver"))


def test_the_amount_of_a_few_deaths_is_not_shown(value):
    valued = value(group=group(waiver=disabled(CLAIM), waiver_study=STUDY, fewest_lives=2))
    assert "20,000" not in valued.text and "70,000" in valued.text


@pytest.mark.parametrize(
    ("waiver", "study", "message"),
    [
        (disabled(CLAIM, death_factor="study"), None, "group.waiver_study"),
        (disabled(CLAIM), STUDY | {"claims": [HISTORY[1] | {"reason": None}]}, "expected one with a `termination_d"),
        (disabled(CLAIM, death_factor="study", improvement={"base_year": 2014, "rate": "1%"}), STUDY, "2024 or later"),
    ],
)
def test_refusals(refusal, waiver, study, message):
    assert message in refusal(group=group(waiver=waiver, waiver_study=study))
