"""Defaults, prepayments, equities, instalments and renewals in the discount rate, against plain loops."""

from datetime import date

import pytest
import QuantLib as ql
from pytest import approx
from scipy.optimize import brentq

from support import claims, pattern, rows

PORTFOLIO = {"rate": "portfolio", "investment_expenses": 0}
SHARES = {"name": "Banks", "market_value": 500, "dividend_yield": "3%", "growth": "4%", "years": 3}


def zero(name, year, price, rate, **columns):
    terms = {"maturity_date": f"{year}-12-31", "coupon_rate": 0, "frequency": 1}
    return {"name": name, **terms, "par": price * (1 + rate) ** (year - 2025), "market_value": price, **columns}


def rate_of_return(price, payments):
    return brentq(
        lambda rate: sum(amount / (1 + rate) ** time for time, amount in payments) - price, -0.5, 1, xtol=1e-14
    )


def test_a_callable_bond_with_a_short_first_coupon_against_a_tree_on_its_own_schedule(value):
    bond = {"name": "C", "issue_date": "2025-12-15", "maturity_date": "2036-01-15", "coupon_rate": "5%"}
    bond |= {"frequency": 2, "par": 100, "market_value": 100, "call_date": "2028-01-15", "call_price": "100%"}
    valued = value(assets={"bonds": [bond], "calls": {"volatility": "1%", "mean_reversion": "3%"}})

    today, issued = ql.Date.from_date(date(2025, 12, 31)), ql.Date(15, 12, 2025)
    rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    schedule = ql.Schedule(issued, ql.Date(15, 1, 2036), ql.Period(6, ql.Months), *rules)
    calls = ql.CallabilitySchedule()
    for day in list(schedule)[5:-1]:
        calls.append(ql.Callability(ql.BondPrice(100, ql.BondPrice.Clean), ql.Callability.Call, day))
    counter = ql.ActualActual(ql.ActualActual.ISMA)
    instrument = ql.CallableFixedRateBond(0, 100, schedule, [0.05], counter, ql.Unadjusted, 100, issued, calls)

    def price(rate):
        curve = ql.FlatForward(today, rate, ql.Actual365Fixed(), ql.Compounded, ql.Semiannual)
        model = ql.HullWhite(ql.YieldTermStructureHandle(curve), 0.03, 0.01)
        instrument.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, 300))
        return instrument.dirtyPrice()

    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        full_price = 100 + instrument.accruedAmount()
        level = brentq(lambda rate: price(rate) - full_price, 0.02, 0.06, xtol=1e-8)
        expected = (price(level - 0.0025) - price(level + 0.0025)) / (2 * 0.0025 * full_price)
    assert valued["duration.bonds", "C", "effective"] == approx(expected, rel=1e-3)


def test_prepayments_month_by_month(value, refusal):
    pool = {"name": "Pool", "type": "amortising", "maturity_date": "2030-12-31", "coupon_rate": "6%", "frequency": 12}
    pool |= {"par": 1000, "market_value": 1030, "day_count": "30/360", "prepayment_rate": "10%"}
    valued = value(assets={"bonds": [pool]})
    balance, payments = 1000.0, []
    for month in range(1, 61):
        instalment = balance * 0.005 / (1 - 1.005 ** -(61 - month))
        balance = balance * 1.005 - instalment
        prepaid = balance * (1 - 0.9 ** (1 / 12))
        balance -= prepaid
        payments.append((month / 12, instalment + prepaid))
    rate = rate_of_return(1030, payments)
    assert valued["duration.prepayments", "Pool", "yield"] == approx(rate)
    assert valued["duration.bonds", "Pool", "macaulay"] == approx(
        sum(t * a / (1 + rate) ** t for t, a in payments) / 1030
    )
    level = 1000 * 0.005 / (1 - 1.005**-60)
    as_scheduled = rate_of_return(1030, [(month / 12, level) for month in range(1, 61)])
    assert valued["duration.prepayments", "Pool", "scheduled_yield"] == approx(as_scheduled)
    assert "only for the type `amortising`" in refusal(assets={"bonds": [pool | {"type": "bond"}]})


@pytest.mark.parametrize("method", ["portfolio", "matching"])
def test_losses_from_default_by_class_come_off_the_rate(value, refusal, method):
    bonds = [zero("A", 2026, 600, 0.05), zero("B", 2027, 900, 0.05, **{"class": "mortgages"})]
    discount = {"rate": method, "investment_expenses": "0.2%", "matching": {"reinvestment_rate": "5%"}}
    sections = {"assets": {"bonds": bonds}, "claims": claims()}
    valued = value(discount=discount | {"default_losses": {"bonds": "0.1%", "mortgages": "0.5%"}}, **sections)
    loss = (600 * 1 * 0.001 + 900 * 2 * 0.005) / (600 * 1 + 900 * 2)
    assert valued["discount.default_losses", "Total", "rate"] == approx(loss)
    assert valued["claims.rates", "Total", "net"] == approx(0.05 - 0.002 - loss)
    assert "a rate for mortgages" in refusal(discount=discount | {"default_losses": {"bonds": "0.1%"}}, **sections)


def test_what_serves_only_a_derived_rate_is_warned_of_beside_a_given_one(value):
    discount = {
        "rate": "3%",
        "default_losses": "0.1%",
        "equities": [SHARES],
        "instalments": [{"month": 1, "amount": 9}],
    }
    findings = value(discount=discount, claims=claims()).v.findings
    unused = {finding.subject for finding in findings if finding.code == "settings.unused"}
    assert unused == {"discount.default_losses", "discount.equities", "discount.instalments"}


def test_equities_and_instalments_join_the_portfolios_cash_flows(value):
    discount = PORTFOLIO | {"equities": [SHARES | {"book_value": 480}], "default_losses": 0}
    discount |= {"instalments": rows("month amount", (3, 200), (9, 100))}
    valued = value(assets={"bonds": [zero("A", 2027, 1000, 0.04)]}, discount=discount, claims=claims())
    of_shares = [(1, 15), (2, 15 * 1.04), (3, 15 * 1.04**2 + 500 * 1.04**3)]
    expected = rate_of_return(1780, [(2, 1000 * 1.04**2), *of_shares, (0.25, 200), (0.75, 100)])
    assert valued["claims.rates", "Total", "net"] == approx(expected)
    assert valued["discount.other_supporting", "Banks", "book_yield"] == approx(rate_of_return(480, of_shares))
    assert valued["matching.cash_flows", "2026", "assets"] == approx(315)
    assert valued["duration.assets", "Total", "market_value"] == approx(1000)


def test_instalments_are_not_counted_twice(refusal):
    premium = {"lines": [{"line": "Auto", "direct_upr": 100, "loss_ratio": "70%"}], "invested_share": "60%"}
    discount = PORTFOLIO | {"instalments": [{"month": 3, "amount": 40}]}
    message = refusal(
        assets={"bonds": [zero("A", 2027, 2000, 0.04)]}, discount=discount, claims=claims(), premium=premium
    )
    assert "expected no `premium.invested_share`" in message


@pytest.mark.parametrize(("premium", "sold"), [(2000, 0), (500, 400 - 0.9 * 500 * (1 - 0.3 - 0.6 * 0.5))])
def test_renewals_meet_a_shortfall_before_assets_are_sold(value, premium, sold):
    """400 is due at each of two year-ends, and the only bond pays at the second."""
    renewal = {"line": "Auto", "premium": premium, "retention": "90%", "loss_ratio": "60%", "expense_ratio": "30%"}
    model = {"reinvestment_rate": "3%", "liquidation_rate": "8%", "renewals": [renewal | {"years": 1}]}
    valued = value(
        assets={"bonds": [zero("A", 2027, 1000, 0.05)]},
        discount={"rate": "matching", "investment_expenses": 0, "matching": model},
        claims=claims(patterns=pattern(0.5, 0.75, 1)),
        premium={"lines": [{"line": "Auto", "direct_upr": 0, "loss_ratio": "60%", "maintenance_ratio": 0}]},
    )
    drawn = 400 - sold
    left_of_bond = 1102.5 - sold * 1.08
    assert valued["matching.flows", "2026", "sales"] == approx(sold)
    assert valued["matching.renewals", "2026", "drawn"] == approx(drawn)
    assert valued["matching.renewals", "2028", "claims"] == approx(0.9 * premium * 0.6 * 0.25)
    expected = rate_of_return(1000, [(1, 400), (2, left_of_bond - drawn * 1.05)])
    assert valued["matching.rate", "irr", "rate"] == approx(expected)


def test_the_chapter_works_a_liability(value):
    valued = value(claims=claims(), duration={})

    def pv(rate):
        return 400 * (1 + rate) ** -0.5 + 400 * (1 + rate) ** -1.5

    assert valued["worked.liability", "effective", "amount"] == approx((pv(0.049) - pv(0.051)) / (0.002 * pv(0.05)))
    assert valued["worked.liability", "difference", "amount"] == 0
