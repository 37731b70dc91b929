"""The value of a callable bond in QuantLib's Hull-White tree, on a level curve."""

import math
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

from aareport.finance.conventions import coupon_schedule, day_counter, quantlib, quantlib_date

_TREE_STEPS = 300
_PAR = 100.0
# Far below any real rate, so that no spread is zero: QuantLib takes a spread of zero to mean the last one it was given.
_BASE_FORCE = -1.0


@dataclass(frozen=True)
class CallableBond:
    """A bond that its issuer may redeem on any of `call_dates`, and the model in which the issuer decides."""

    valuation_date: date
    maturity_date: date
    coupon_rate: float
    frequency: int
    day_count: str
    call_dates: tuple[date, ...]
    """Each is a coupon date."""
    call_price: float
    """A share of par, without accrued interest."""
    volatility: float
    mean_reversion: float


@lru_cache(maxsize=4096)  # a tree is slow, and the same value is often asked for again
def value_per_hundred(bond: CallableBond, level_rate: float) -> float:
    """The value of 100 of par, with accrued interest. `level_rate` compounds as often as the bond pays.

    A change in a level curve moves every rate of the tree alike. So the bond has one tree, on a base curve, and the
    level rate is a spread over it.
    """
    ql = quantlib()
    force = bond.frequency * math.log1p(level_rate / bond.frequency)
    spread = force - _BASE_FORCE
    settings = ql.Settings.instance()
    usual_date = settings.evaluationDate
    settings.evaluationDate = quantlib_date(bond.valuation_date)
    try:
        instrument, base_curve = _with_tree(bond)
        clean_price = instrument.cleanPriceOAS(spread, base_curve, ql.Actual365Fixed(), ql.Continuous, ql.NoFrequency)
        return float(clean_price + instrument.accruedAmount())
    finally:
        settings.evaluationDate = usual_date


@lru_cache(maxsize=8)  # a tree takes megabytes
def _with_tree(bond: CallableBond) -> tuple[Any, Any]:
    """The bond as QuantLib takes it, with a tree that has a step at each payment; and the tree's base curve."""
    ql = quantlib()
    today = quantlib_date(bond.valuation_date)
    base_curve = ql.YieldTermStructureHandle(ql.FlatForward(today, _BASE_FORCE, ql.Actual365Fixed()))
    # QuantLib takes neither parameter at zero.
    mean_reversion = max(bond.mean_reversion, 1e-6)
    volatility = max(bond.volatility, 1e-8)
    model = ql.HullWhite(base_curve, mean_reversion, volatility)

    instrument = _instrument(bond)
    payment_times = [(payment.date() - today) / 365 for payment in instrument.cashflows() if payment.date() > today]
    steps = ql.TimeGrid(payment_times, _TREE_STEPS)
    instrument.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, steps))
    return instrument, base_curve


def _instrument(bond: CallableBond) -> Any:
    """The bond as QuantLib takes it."""
    ql = quantlib()
    call_price = ql.BondPrice(_PAR * bond.call_price, ql.BondPrice.Clean)
    calls = ql.CallabilitySchedule()
    for call_date in bond.call_dates:
        calls.append(ql.Callability(call_price, ql.Callability.Call, quantlib_date(call_date)))
    schedule = coupon_schedule(bond.valuation_date, bond.maturity_date, bond.frequency)
    return ql.CallableFixedRateBond(
        0,  # days to settle
        _PAR,
        schedule,
        [bond.coupon_rate],
        day_counter(bond.day_count),
        ql.Unadjusted,
        _PAR,  # repaid at maturity
        schedule[0],  # the date of issue
        calls,
    )
