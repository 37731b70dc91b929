import math
from datetime import date

import pytest
from pytest import approx

from aareport.finance import Calendar, Curve, irr, present_value
from support import case


def test_annuity_closed_form():
    assert present_value([1] * 10, range(1, 11), Curve.flat(0.05)) == approx((1 - 1.05**-10) / 0.05)


def test_rates_by_year_compound_and_the_last_carries_on():
    expected = [1.02**-0.5, 1 / 1.02 / 1.04**0.5, 1 / 1.02 / 1.04**2.5]
    assert Curve.by_year([0.02, 0.04]).discount([0.5, 1.5, 3.5]) == approx(expected)


def test_spot_rates_are_interpolated_and_level_outside_their_terms():
    assert Curve((1, 3), (0.02, 0.04)).discount([0.5, 2, 5]) == approx([1.02**-0.5, 1.03**-2, 1.04**-5])


def test_irr_matches_microsofts_xirr_example():
    inputs, answers = case("ms-xirr")
    days = [date.fromisoformat(day) for day in inputs["dates"]]
    times = [(day - days[0]).days / 365 for day in days]
    assert irr(inputs["amounts"], times) == approx(answers["xirr"], abs=5e-7)


def test_no_irr_is_nan():
    assert math.isnan(irr([100, 100], [1, 2], -5))


@pytest.mark.parametrize(
    ("day", "month", "year", "age", "times"),
    [
        (date(2025, 12, 31), 12, 2025, 12, [0.5, 1.5]),
        (date(2025, 3, 31), 12, 2025, 3, [0.375, 1.25]),
        (date(2025, 10, 31), 10, 2025, 12, [0.5, 1.5]),
        (date(2026, 1, 31), 10, 2026, 3, [0.375, 1.25]),
        (date(2025, 9, 30), 3, 2026, 6, [0.25, 1.0]),
    ],
)
def test_calendar(day, month, year, age, times):
    calendar = Calendar(day, month)
    assert (calendar.year, calendar.age(year), list(calendar.times(2))) == (year, age, times)
