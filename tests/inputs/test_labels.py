"""Years, ages, durations and dates as triangles and extracts write them, in the other tables."""

from datetime import date

import pytest
from pytest import approx

import aareport
from aareport.inputs import kinds
from support import rows, triangle

PLAIN = {"discount": {"rate": 0}, "margins": {"claims_development": 0, "investment_return": 0, "reinsurance": 0}}
# The factors are 650 / 300, 1.5 and 1.1, from 12, 24 and 36 months.
PAID = triangle([100, 200, 300, 330], [100, 200, 300], [100, 250], [100])
UNPAID = {2023: 30, 2024: 250 * 0.65, 2025: 650 / 3 * 1.65 - 100}


@pytest.fixture
def net(write):
    def net(**claims):
        return aareport.load(write(**PLAIN, claims={"triangles": PAID, **claims})).headlines["net_claims"]

    return net


def factor(age, value=2):
    return {"line": "Auto", "age": age, "factor": value}


def treaties(years, **terms):
    return [{"line": "Auto", "quota_share": 0}, {"line": "Auto", "accident_year": years, "quota_share": 0.2, **terms}]


@pytest.mark.parametrize("age", ["12-24", "12 – 24", "12 to 24 months", "1-2 years", "12 months", "1 year", "Age 12"])
def test_a_factor_develops_from_the_first_age_of_its_label(net, age):
    with_factor_of_two = UNPAID[2023] + UNPAID[2024] + 100 * 2 * 1.65 - 100
    assert net(factors=[factor(age)]) == approx(with_factor_of_two)
    assert net(exclude=[{"line": "Auto", "accident_year": "AY 2024", "age": age}]) == approx(with_factor_of_two)


def test_quarterly_factors_may_be_labelled_too(net):
    factors = [factor("12-15", 1.6), factor("15-24", 1.25)]
    assert net(factors=factors) == approx(UNPAID[2023] + UNPAID[2024] + 100 * 2 * 1.65 - 100)


@pytest.mark.parametrize("year", ["AY 2024", "AY2024", "FY 2024", "2023/24", "2023/2024", "2024*"])
def test_a_selection_takes_a_years_label(net, year):
    selections = [{"line": "Auto", "accident_year": year, "ultimate": 300}]
    assert net(selections=selections) == approx(UNPAID[2023] + 50 + UNPAID[2025])


def test_a_patterns_period_is_read_at_its_end(write):
    patterns = rows("age cumulative_paid", ("0-12", 0.5), ("12-24", 0.8), ("3 years", 1), line="Auto")
    unpaid = rows("line accident_year net", ("Auto", "AY 2025", 500))
    claims = {"unpaid": unpaid, "patterns": patterns, "timing": "year_end"}
    v = aareport.load(write(**PLAIN | {"discount": {"rate": 0.1}}, claims=claims))
    assert v.headlines["net_claims"] == approx(300 / 1.1 + 200 / 1.1**2)


@pytest.mark.parametrize(
    ("years", "covered"),
    [
        ("2022-2024", [2023, 2024]),
        ("AY 2023–25", [2023, 2024, 2025]),
        ("2024 to 2025", [2024, 2025]),
        ("AY 2025", [2025]),
    ],
)
def test_a_treatys_range_is_each_of_its_years(net, years, covered):
    ceded = 0.2 * sum(UNPAID[year] for year in covered)
    assert net(treaties=treaties(years)) == approx(sum(UNPAID.values()) - ceded)


def selected(year):
    return {"selections": [{"line": "Auto", "accident_year": year, "ultimate": 300}]}


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ({"factors": [factor("12-36")]}, "row 1, column age: got 12-36, but development from 12 months is to 24"),
        ({"factors": [factor("12-24"), factor(18, 1.1)]}, "development from 12 months is to 18"),
        ({"factors": [factor("6-18")]}, "development from 6 months is to 12"),
        ({"factors": [factor("24-12")]}, "got '24-12'; expected an age in months"),
        ({"factors": [factor("Year 1")]}, "'Year 1' counts periods"),
        ({"factors": [factor("Lag 1")]}, "'Lag 1' counts periods"),
        ({"factors": [factor("12-24"), factor("12 months")]}, "repeats an earlier row"),
        ({"exclude": [{"line": "Auto", "accident_year": 2022, "age": "12-36"}]}, "expected 12-24"),
        (selected("2022-2024"), "'2022-2024' is a range of years"),
        (selected("2023-24"), "could be one financial year or two"),
        (selected("2022 and prior"), "is several years"),
        (selected("AY 22"), "got 'AY 22'; expected a year"),
        (selected("2024Q4"), "got '2024Q4'; expected a year"),
        ({"treaties": treaties("2024-2025")}, "a range such as 2024 to 2025"),
        ({"treaties": treaties("2024/25")}, "does not say which accident years"),
        ({"treaties": treaties("2025-2022")}, "does not say which accident years"),
        ({"treaties": treaties("2022-2025", retention=50, excess_ibnr=8)}, "each year's or their total"),
        ({"treaties": treaties("2022-2025") + treaties(2024)[1:]}, "row 2, column accident_year: its range has 2024"),
    ],
)
def test_a_label_that_leaves_a_doubt_is_refused(net, claims, message):
    with pytest.raises(aareport.InputError) as caught:
        net(**claims)
    assert message in str(caught.value)


def test_an_ages_own_unit_is_not_converted_again(net, tmp_path):
    (tmp_path / "factors.csv").write_text("line,Age (years),factor\nAuto,1,2\nAuto,2 years,1.4\nAuto,3-4 years,1.2\n")
    factors = {"file": "factors.csv", "columns": {"age": "Age (years)"}}
    assert net(factors=factors) == approx(300 * 0.2 + 250 * (1.4 * 1.2 - 1) + 100 * (2 * 1.4 * 1.2 - 1))


def test_only_the_last_duration_may_be_open(write):
    def liability(*durations):
        claimant = {"id": "A", "sex": "F", "birth_date": "18MAR1974", "disability_date": "07SEP2024"}
        ltd = {
            "claimants": [claimant | {"monthly_benefit": 1000, "end_age": 65}],
            "terminations": rows("duration_year annual_rate", *zip(durations, (0.4, 0.2, 0.1), strict=True)),
            "termination_margin": 0.1,
        }
        return aareport.load(write(discount=None, margins=None, group={"rate": 0.04, "ltd": ltd})).headlines

    assert liability(1, 2, "3+") == liability(1, 2, "3 and over") == liability(1, 2, 3)
    with pytest.raises(aareport.InputError, match="got 2 and over, but the table goes on to 3"):
        liability(1, "2+", 3)


@pytest.mark.parametrize(
    "text",
    [
        "18MAR1974",
        "18mar1974:23:30:00",
        "18MAR1974:00:00:00.000",
        "18MAR1974 23:30",
        "1974-03-18T23:30:00-05:00",
        "1974-03-18 00:30:00.000 +0100",
        "1974-03-18T23:30:00Z",
    ],
)
def test_the_dates_of_extracts(text):
    assert kinds.DATE.parse(text) == date(1974, 3, 18)


def test_a_year_of_two_digits_is_never_given_a_century():
    with pytest.raises(ValueError, match="has no four-digit year"):
        kinds.DATE.parse("18MAR74")


def test_a_new_lines_wide_triangle_may_have_one_cell(write, tmp_path):
    (tmp_path / "paid.csv").write_text("Accident year,12\n2025,60\n")
    claims = {
        "triangles": {"file": "paid.csv", "layout": "wide", "amounts": "cumulative", "line": "Auto"},
        "earned_premium": [{"line": "Auto", "accident_year": "AY 2025", "earned_premium": 1000}],
        "method": "expected_loss_ratio",
        "expected_loss_ratio": 0.65,
        "patterns": rows("age cumulative_paid", (12, 0.5), (24, 1), line="Auto"),
    }
    assert aareport.load(write(**PLAIN, claims=claims)).headlines["net_claims"] == approx(650 - 60)
