"""The cash flows, yields and call options of fixed-income holdings."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from aareport.finance.call_tree import CallableBond, value_per_hundred
from aareport.finance.conventions import DAY_COUNTS, coupon_schedule, day_counter, quantlib_date
from aareport.finance.curves import Floats
from aareport.finance.roots import find_root
from aareport.finance.value import irr

__all__ = ["DAY_COUNTS", "Payments", "Security"]

# Under these, every whole period pays the same coupon, and days are counted only for part of a period.
_EQUAL_COUPONS = ("canadian", "30/360", "30e/360")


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
    An `amortising` one repays its outstanding `par` in level payments. Each year its borrowers also repay the share
    `prepayment_rate` of what they still owe, and their payments stop.
    """

    valuation_date: date
    maturity_date: date
    par: float
    coupon_rate: float = 0.0
    frequency: int = 2
    day_count: str = "actual/actual"
    issue_date: date | None = None
    amortising: bool = False
    prepayment_rate: float = 0.0

    @property
    def compounding(self) -> int:
        """How many times a year its yield compounds."""
        return self.frequency or 1

    @cached_property
    def payments(self) -> Payments:
        """What is still to be paid, and the interest accrued."""
        if not self.frequency:
            return self._single_payment()
        today = quantlib_date(self.valuation_date)
        schedule = coupon_schedule(self.valuation_date, self.maturity_date, self.frequency)
        periods = [(start, end) for start, end in pairwise(schedule) if end > today]
        lengths = self._period_lengths(periods)
        start, end = periods[0]

        if self.amortising:
            amounts = self._instalments(lengths)
        else:
            amounts = self.par * self.coupon_rate * lengths
            amounts[-1] += self.par

        yearly_interest = self.par * self.coupon_rate
        if self.issue_date and quantlib_date(self.issue_date) > start:  # a short first coupon
            years_of_first_coupon = self._years_from_issue(self.issue_date, end, start, end)
            amounts[0] -= yearly_interest * (lengths[0] - years_of_first_coupon)
            years_accrued = self._years_from_issue(self.issue_date, today, start, end)
        else:
            years_accrued = day_counter(self.day_count).yearFraction(start, today, start, end)

        times = np.cumsum(lengths) - self._years_into_period(today, start, end)
        times[-1] = max(times[-1], 1 / 365)  # 30/360 counts no days from the 31st to the 1st
        dates = [period_end.to_date() for _, period_end in periods]
        return Payments(dates=dates, times=times, amounts=amounts, accrued=yearly_interest * years_accrued)

    def _instalments(self, lengths: Floats) -> Floats:
        """The level payment of the loans that remain in each period, and the balance of those repaid at its end."""
        discount_factors = np.cumprod(1 / (1 + self.coupon_rate * lengths))
        level_payment = self.par / discount_factors.sum()
        later_factors = discount_factors.sum() - np.cumsum(discount_factors)
        scheduled_balance = level_payment * later_factors / discount_factors
        remaining = (1 - self.prepayment_rate) ** np.cumsum(lengths)
        remaining_before = np.append(1.0, remaining[:-1])
        return remaining_before * level_payment + (remaining_before - remaining) * scheduled_balance

    def _period_lengths(self, periods: list[tuple[Any, Any]]) -> Floats:
        """The years of interest that each whole coupon period pays."""
        if self.day_count in _EQUAL_COUPONS:
            return np.full(len(periods), 1 / self.frequency)
        counter = day_counter(self.day_count)
        return np.array([counter.yearFraction(start, end, start, end) for start, end in periods])

    def _years_into_period(self, today: Any, start: Any, end: Any) -> float:
        """How much of the current coupon period has passed, for the yield."""
        if self.day_count == "canadian":
            return (today - start) / (end - start) / self.frequency
        return day_counter(self.day_count).yearFraction(start, today, start, end)

    def _years_from_issue(self, issue_date: date, until: Any, start: Any, end: Any) -> float:
        """The years of interest from an issue within the period from `start` to `end`."""
        issued = quantlib_date(issue_date)
        if until <= issued:
            return 0.0
        if self.day_count == "canadian":
            return day_counter("actual/365").yearFraction(issued, until, start, end)
        return day_counter(self.day_count).yearFraction(issued, until, start, end)

    def _single_payment(self) -> Payments:
        """Par and all the interest, at maturity. Interest is simple for a term of up to a year, or else yearly."""
        start = self.issue_date or self.valuation_date
        term = (self.maturity_date - start).days / 365
        years_passed = (self.valuation_date - start).days / 365

        def interest(years: float) -> float:
            if term <= 366 / 365:
                return self.par * (self.coupon_rate * years)
            return self.par * ((1 + self.coupon_rate) ** years - 1)

        return Payments(
            dates=[self.maturity_date],
            times=np.array([term - years_passed]),
            amounts=np.array([self.par + interest(term)]),
            accrued=interest(years_passed),
        )

    def called(self, first_call: date, price: float) -> Payments:
        """The payments if it is redeemed at `price`, a share of par, on the first coupon date from `first_call`."""
        to_maturity = self.payments
        count = bisect_left(to_maturity.dates, first_call) + 1
        if count >= len(to_maturity.dates):
            return to_maturity
        amounts = to_maturity.amounts[:count].copy()
        amounts[-1] += self.par * price
        return replace(to_maturity, dates=to_maturity.dates[:count], times=to_maturity.times[:count], amounts=amounts)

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
        """Its values after rates move by `stress`, and then by -`shift`, 0 and +`shift`; empty if no tree fits.

        The issuer may call at `price`, a share of par, on any coupon date from `first_call`. A Hull-White tree is
        fitted to `full_price` on a level curve.
        """
        level = self.callable_level(full_price, first_call, price, volatility, reversion)
        if math.isnan(level):
            return {}
        with self.callable_value(first_call, price, volatility, reversion) as value_at:
            return {change: value_at(level + stress + change) for change in (-shift, 0.0, shift)}

    def callable_level(
        self, full_price: float, first_call: date, price: float, volatility: float, reversion: float
    ) -> float:
        """The level rate at which the tree of `callable_prices` gives `full_price`; NaN if there is none."""
        # The call takes value from the holder, so the rate is no higher than the yield to maturity.
        high = self.yield_at(full_price) + 0.01
        if math.isnan(high):
            return math.nan
        with self.callable_value(first_call, price, volatility, reversion) as value_at:

            def excess_value(rate: float) -> float:
                excess = value_at(rate) - full_price
                if abs(excess) < 1e-14 * full_price:  # only rounding is left, so no more trees are needed
                    return 0.0
                return excess

            for low in (high - 0.02, high - 0.1):  # the nearer saves trees, which are slow
                if value_at(low) > full_price > value_at(high):
                    return find_root(excess_value, low, high, tolerance=1e-12)
        return math.nan

    @contextmanager
    def callable_value(
        self, first_call: date, price: float, volatility: float, reversion: float
    ) -> Iterator[Callable[[float], float]]:
        """Gives a function from a level rate to the holding's value in the tree of `callable_prices`."""
        dates_before_maturity = self.payments.dates[:-1]
        bond = CallableBond(
            valuation_date=self.valuation_date,
            maturity_date=self.maturity_date,
            coupon_rate=self.coupon_rate,
            frequency=self.frequency,
            day_count=self.day_count,
            call_dates=tuple(day for day in dates_before_maturity if day >= first_call),
            call_price=price,
            volatility=volatility,
            mean_reversion=reversion,
        )

        # The tree pays a whole first coupon. No call comes before it, so the part that a late issue lacks is certain.
        unpaid = replace(self, issue_date=None).payments.amounts[0] - self.payments.amounts[0]
        periods_to_first = self.frequency * (self.payments.dates[0] - self.valuation_date).days / 365

        def value_at(level_rate: float) -> float:
            in_tree = value_per_hundred(bond, level_rate) * self.par / 100
            return float(in_tree - unpaid * (1 + level_rate / self.frequency) ** -periods_to_first)

        yield value_at
