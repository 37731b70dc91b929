"""The cash flows of fixed-income holdings. QuantLib gives the schedules, day counts and the call option's tree."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property
from typing import Any

import numpy as np

from aareport.finance.curves import Floats
from aareport.finance.roots import find_root
from aareport.finance.value import irr

DAY_COUNTS = ("actual/actual", "actual/365", "actual/360", "30/360", "30e/360", "canadian")
_TREE_STEPS = 300


def _ql() -> Any:
    import QuantLib

    return QuantLib


def _day(day: date) -> Any:
    return _ql().Date(day.day, day.month, day.year)


def _counter(name: str) -> Any:
    ql = _ql()
    return {
        "actual/actual": lambda: ql.ActualActual(ql.ActualActual.ISMA),
        "actual/365": ql.Actual365Fixed,
        "actual/360": ql.Actual360,
        "30/360": lambda: ql.Thirty360(ql.Thirty360.USA),
        "30e/360": lambda: ql.Thirty360(ql.Thirty360.European),
        "canadian": lambda: ql.Actual365Fixed(ql.Actual365Fixed.Canadian),
    }[name]()


@dataclass(frozen=True, eq=False)
class Payments:
    """What is still to be paid. `times` are years by the holding's own day count, for its yield."""

    dates: list[date]
    times: Floats
    amounts: Floats
    accrued: float


@dataclass(frozen=True)
class Security:
    """A fixed-rate holding at `valuation_date`; a payment due on that date has been made.

    `frequency` is payments a year, and 0 means one payment at maturity, with any interest since `issue_date`.
    An `amortising` one repays its outstanding `par` in level payments.
    """

    valuation_date: date
    maturity_date: date
    par: float
    coupon_rate: float = 0.0
    frequency: int = 2
    day_count: str = "actual/actual"
    issue_date: date | None = None
    amortising: bool = False

    @property
    def compounding(self) -> int:
        """How many times a year its yield compounds."""
        return self.frequency or 1

    def _schedule(self) -> Any:
        """Regular dates, counted back from maturity to well before the valuation date."""
        ql = _ql()
        start = _day(self.valuation_date - timedelta(days=800))
        month_end = (self.maturity_date + timedelta(days=1)).day == 1
        tenor, rule = ql.Period(12 // self.frequency, ql.Months), ql.DateGeneration.Backward
        arguments = (tenor, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, rule, month_end)
        return ql.Schedule(start, _day(self.maturity_date), *arguments)

    @cached_property
    def payments(self) -> Payments:
        """What is still to be paid, and the interest accrued."""
        if not self.frequency:
            return self._at_maturity()
        counter, today = _counter(self.day_count), _day(self.valuation_date)
        dates = list(self._schedule())
        periods = [(start, end) for start, end in zip(dates, dates[1:], strict=False) if end > today]  # noqa: RUF007
        lengths = np.array([counter.yearFraction(*period, *period) for period in periods])
        (start, end), issued = periods[0], _day(self.issue_date) if self.issue_date else None
        elapsed = passed = counter.yearFraction(start, today, start, end)
        if self.day_count in ("canadian", "30/360", "30e/360"):  # the day count is for part of a period alone
            lengths = np.full(len(periods), 1 / self.frequency)
        if self.day_count == "canadian":
            passed = (today - start) / (end - start) / self.frequency
        first = lengths[0]
        if issued and issued > start:  # a short first coupon
            counter = _counter("actual/365") if self.day_count == "canadian" else counter
            first = counter.yearFraction(issued, end, start, end)
            elapsed = counter.yearFraction(issued, today, start, end) if today > issued else 0.0
        if self.amortising:
            level = self.par / np.cumprod(1 / (1 + self.coupon_rate * lengths)).sum()
            amounts = np.full(len(lengths), level)
        else:
            amounts = self.par * self.coupon_rate * lengths
            amounts[-1] += self.par
        amounts[0] -= self.par * self.coupon_rate * (lengths[0] - first)
        accrued = self.par * self.coupon_rate * elapsed
        times = np.cumsum(lengths) - passed
        times[-1] = max(times[-1], 1 / 365)  # 30/360 counts no days from the 31st to the 1st
        return Payments([end.to_date() for _, end in periods], times, amounts, accrued)

    def _at_maturity(self) -> Payments:
        """Interest is simple for a term of up to a year, and compounds yearly for a longer one."""
        start = self.issue_date or self.valuation_date
        term, passed = ((day - start).days / 365 for day in (self.maturity_date, self.valuation_date))

        def interest(years: float) -> float:
            return self.par * (self.coupon_rate * years if term <= 366 / 365 else (1 + self.coupon_rate) ** years - 1)

        amount = np.array([self.par + interest(term)])
        return Payments([self.maturity_date], np.array([term - passed]), amount, interest(passed))

    def called(self, first_call: date, price: float) -> Payments:
        """The payments if it is redeemed at `price`, a share of par, on the first coupon date from `first_call`."""
        whole = self.payments
        count = next(i for i, day in enumerate(whole.dates, 1) if day >= first_call)
        if count == len(whole.dates):
            return whole
        amounts = whole.amounts[:count].copy()
        amounts[-1] += self.par * price
        return replace(whole, dates=whole.dates[:count], times=whole.times[:count], amounts=amounts)

    def yield_at(self, full_price: float, payments: Payments | None = None) -> float:
        """The nominal yield, compounded as often as it pays; NaN if there is none."""
        flows = payments or self.payments
        return irr(flows.amounts, flows.times, full_price, self.compounding)

    def callable_prices(
        self,
        full_price: float,
        first_call: date,
        price: float,
        volatility: float,
        reversion: float,
        shift: float,
        stress: float = 0.0,
    ) -> dict[float, float]:
        """Its value after rates move by `stress` and then -`shift`, 0 or +`shift`, if the issuer may call on any
        coupon date from `first_call`. A Hull-White tree is fitted to the price on a level curve. Empty if none fits.
        """
        terms = (first_call, price, volatility, reversion)
        fitted = self.callable_level(full_price, *terms)
        if math.isnan(fitted):
            return {}
        with self.callable_value(*terms) as value:
            return {change: value(fitted + stress + change) for change in (-shift, 0.0, shift)}

    def callable_level(
        self, full_price: float, first_call: date, price: float, volatility: float, reversion: float
    ) -> float:
        """The level rate at which the tree of `callable_prices` gives `full_price`; NaN if there is none."""
        high = self.yield_at(full_price) + 0.01
        with self.callable_value(first_call, price, volatility, reversion) as value:
            for low in () if math.isnan(high) else (high - 0.02, high - 0.1):  # the nearer saves trees, which are slow
                if value(low) > full_price > value(high):
                    return find_root(lambda rate: value(rate) - full_price, low, high, 1e-12)
        return math.nan

    @contextmanager
    def callable_value(
        self, first_call: date, price: float, volatility: float, reversion: float
    ) -> Iterator[Callable[[float], float]]:
        """Gives a function from a level rate to the holding's value in that tree."""
        ql, today = _ql(), _day(self.valuation_date)
        calls = ql.CallabilitySchedule()
        for day in self.payments.dates[:-1]:
            if day >= first_call:
                calls.append(
                    ql.Callability(ql.BondPrice(100 * price, ql.BondPrice.Clean), ql.Callability.Call, _day(day))
                )
        level = ql.SimpleQuote(0.0)
        curve = ql.FlatForward(today, ql.QuoteHandle(level), ql.Actual365Fixed(), ql.Compounded, self.frequency)
        model = ql.HullWhite(ql.YieldTermStructureHandle(curve), max(reversion, 1e-6), max(volatility, 1e-8))
        schedule = self._schedule()
        terms = ([self.coupon_rate], _counter(self.day_count), ql.Unadjusted, 100.0, schedule[0], calls)
        settings, before = ql.Settings.instance(), ql.Settings.instance().evaluationDate
        settings.evaluationDate = today
        try:
            bond = ql.CallableFixedRateBond(0, 100.0, schedule, *terms)
            bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, _TREE_STEPS))

            def value(rate: float) -> float:
                level.setValue(rate)
                return float(bond.NPV()) * self.par / 100

            yield cache(value)
        finally:
            settings.evaluationDate = before
