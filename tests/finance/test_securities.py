from datetime import date, timedelta
from itertools import pairwise

import pytest
import QuantLib as ql
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from aareport.finance import Curve, Security, duration
from aareport.finance.call_tree import CallableBond, value_per_hundred
from support import case

TODAY = date(2025, 12, 31)


def microsoft(name):
    inputs, answers = case(name)
    dates = map(date.fromisoformat, (inputs["settlement"], inputs["maturity"]))
    count = {"act/act": "actual/actual"}.get(inputs["basis"], inputs["basis"])
    return Security(*dates, 100, inputs["coupon"], inputs["frequency"], count), inputs, answers


@pytest.mark.parametrize("name", ["ms-duration", "ms-mduration"])
def test_microsofts_durations(name):
    bond, inputs, answers = microsoft(name)
    measured = duration(bond.payments.amounts, bond.payments.times, Curve.flat(inputs["yield_"], 2))
    assert {key: getattr(measured, key) for key in answers} == approx(answers, rel=1e-12)


def test_microsofts_yield_between_coupon_dates():
    bond, inputs, answers = microsoft("ms-yield")
    assert bond.yield_at(inputs["clean_price"] + bond.payments.accrued) == approx(answers["yield_"], abs=1e-12)


COUNTERS = {
    "actual/actual": ql.ActualActual(ql.ActualActual.ISMA),
    "actual/365": ql.Actual365Fixed(),
    "actual/360": ql.Actual360(),
    "30/360": ql.Thirty360(ql.Thirty360.USA),
    "30e/360": ql.Thirty360(ql.Thirty360.European),
}


@given(
    st.integers(200, 11_000),
    st.integers(0, 90),
    st.sampled_from([1, 2, 4, 12]),
    st.sampled_from(list(COUNTERS)),
    st.integers(90, 108),
)
def test_random_bonds_match_quantlibs_own_yield_and_duration(days, tenths, frequency, count, clean):
    maturity, coupon, today = TODAY + timedelta(days), tenths / 1000, ql.Date(31, 12, 2025)
    assume(maturity.day < 28 or not count.startswith("30"))  # QuantLib's coupons then vary with February
    ours = Security(TODAY, maturity, 100, coupon, frequency, count)
    end, counter = ql.Date(maturity.day, maturity.month, maturity.year), COUNTERS[count]
    rule = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, ql.Date.isEndOfMonth(end))
    bond = ql.FixedRateBond(
        0, 100, ql.Schedule(ql.Date(1, 1, 2020), end, ql.Period(frequency), *rule), [coupon], counter
    )
    theirs = bond.bondYield(ql.BondPrice(clean, ql.BondPrice.Clean), counter, ql.Compounded, frequency, today, 1e-13)
    rate = ql.InterestRate(theirs, counter, ql.Compounded, frequency)
    measured = duration(ours.payments.amounts, ours.payments.times, Curve.flat(theirs, frequency))
    assert ours.payments.accrued == approx(bond.accruedAmount(today))
    assert ours.yield_at(clean + ours.payments.accrued) == approx(theirs, abs=1e-10)
    assert measured.macaulay == approx(ql.BondFunctions.duration(bond, rate, ql.Duration.Macaulay, today))
    assert measured.modified == approx(ql.BondFunctions.duration(bond, rate, ql.Duration.Modified, today))
    assert measured.convexity == approx(ql.BondFunctions.convexity(bond, rate, today))


@pytest.mark.parametrize("curve", [Curve.flat(0.05, 2), Curve.by_year([0.02, 0.06]), Curve((1, 9), (0.02, 0.05))])
def test_effective_duration_tends_to_modified(curve):
    measured = [duration([5, 5, 105], [0.5, 4, 12], curve, shift) for shift in (1e-2, 1e-3, 1e-4)]
    gaps = [at_shift.effective - at_shift.modified for at_shift in measured]
    assert gaps[1] == approx(gaps[0] / 100, rel=0.01) and 0 < gaps[2] < 1e-5


def test_other_kinds_by_closed_form():
    mortgage = Security(TODAY, date(2030, 12, 31), 1000, 0.06, 12, amortising=True).payments
    assert list(mortgage.amounts) == approx([1000 * 0.005 / (1 - 1.005**-60)] * 60)
    deposit = Security(TODAY, date(2026, 10, 19), 1000, 0.05, 0, issue_date=date(2025, 10, 19)).payments
    assert (deposit.amounts[0], deposit.accrued) == approx((1050, 10))
    new = Security(TODAY, date(2026, 4, 1), 100, 0.04, 2, "30/360", issue_date=date(2025, 12, 1)).payments
    assert (new.amounts[0], new.accrued) == approx((100 + 4 / 3, 1 / 3))


@pytest.mark.parametrize(("coupon", "price", "ends"), [(0.10, 112.0, 2027), (0.01, 70.0, 2035)])
def test_a_call_far_from_the_money_gives_the_duration_to_the_call_or_to_maturity(coupon, price, ends):
    bond = Security(TODAY, date(2035, 12, 31), 100, coupon)
    prices = bond.callable_prices(price, date(2027, 12, 31), 1.0, 0.002, 0.03, 0.001)
    plain = Security(TODAY, date(ends, 12, 31), 100, coupon)
    expected = duration(plain.payments.amounts, plain.payments.times, Curve.flat(plain.yield_at(price), 2)).modified
    assert (prices[-0.001] - prices[0.001]) / (0.002 * price) == approx(expected, rel=2e-3)


def test_canadian_coupons_are_equal_and_accrue_by_days():
    paid = Security(TODAY, date(2027, 3, 1), 1000, 0.04, 2, "canadian").payments
    assert (*paid.amounts, paid.accrued) == approx((20, 20, 1020, 40 * 121 / 365))


@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
def test_canadian_interest_on_every_day_of_a_leap_year(frequency):
    coupon_dates = [date(2027 + month // 12, month % 12 + 1, 2) for month in range(6, 31, 12 // frequency)]
    for start, end in pairwise(coupon_dates[: frequency + 1]):
        for days in range((end - start).days):
            today = start + timedelta(days)
            expected = 50_000 * days / 365
            if days * frequency >= 365:
                expected = 50_000 / frequency - 50_000 * (end - today).days / 365
            bond = Security(today, date(2028, 7, 2), 1_000_000, 0.05, frequency, "canadian")
            assert bond.payments.accrued == approx(expected), today


def test_canadian_interest_on_day_182_is_by_days():
    assert Security(TODAY, date(2030, 7, 2), 1e6, 0.05, 2, "canadian").payments.accrued == approx(24_931.51, abs=0.005)


def test_a_canadian_bond_has_a_value_in_the_tree():
    bond = Security(TODAY, date(2030, 7, 2), 100, 0.05, 2, "canadian")
    prices = bond.callable_prices(103, date(2027, 7, 2), price=1.0, volatility=0.01, reversion=0.03, shift=0.001)
    assert prices[0.0] == approx(103)


@pytest.mark.parametrize("count", ["30/360", "30e/360"])
def test_a_bond_of_august_31_pays_equal_coupons(count):
    paid = Security(TODAY, date(2028, 8, 31), 100, 0.04, 2, count).payments
    assert list(paid.amounts) == approx([2, 2, 2, 2, 2, 102])
    assert paid.accrued == approx(4 * 120 / 360)
    assert list(paid.times) == approx([1 / 6 + i / 2 for i in range(6)])


def test_a_short_first_canadian_coupon_counts_actual_days():
    paid = Security(TODAY, date(2028, 3, 1), 100, 0.04, 2, "canadian", date(2025, 11, 10)).payments
    assert (paid.amounts[0], paid.amounts[1], paid.accrued) == approx((4 * 111 / 365, 2, 4 * 51 / 365))


def test_the_tree_at_the_fitted_rate_is_not_built_again():
    bond = Security(TODAY, date(2031, 5, 15), 100, 0.051)
    level = bond.callable_level(103.5, date(2028, 5, 15), 1.0, 0.008, 0.03)
    trees_built = value_per_hundred.cache_info().misses
    with bond.callable_value(date(2028, 5, 15), 1.0, 0.008, 0.03) as value_at:
        assert value_at(level) == approx(103.5, rel=1e-11)
    assert value_per_hundred.cache_info().misses == trees_built


@pytest.mark.parametrize("today", [TODAY, date(2026, 5, 15)])
def test_one_tree_gives_the_values_of_a_tree_fitted_to_each_rate(today):
    call_dates = (date(2028, 5, 15), date(2029, 5, 15))
    bond = CallableBond(today, date(2031, 5, 15), 0.051, 2, "30/360", call_dates, 1.01, 0.008, 0.03)
    schedule = ql.MakeSchedule(ql.Date(15, 5, 2025), ql.Date(15, 5, 2031), ql.Period("6M"))
    price = ql.BondPrice(101, ql.BondPrice.Clean)
    calls = [ql.Callability(price, ql.Callability.Call, ql.Date.from_date(day)) for day in call_dates]
    counter = ql.Thirty360(ql.Thirty360.USA)
    plain = ql.CallableFixedRateBond(0, 100, schedule, [0.051], counter, ql.Unadjusted, 100, schedule[0], calls)
    for rate in (0.05, 0.0, -0.01):  # zero follows another rate, which it must not keep
        curve = ql.FlatForward(ql.Date.from_date(today), rate, ql.Actual365Fixed(), ql.Compounded, 2)
        model = ql.HullWhite(ql.YieldTermStructureHandle(curve), 0.03, 0.008)
        plain.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, 300))
        with ql.SavedSettings():
            ql.Settings.instance().evaluationDate = ql.Date.from_date(today)
            expected = plain.NPV()
        assert value_per_hundred(bond, rate) == approx(expected, rel=1e-13)
