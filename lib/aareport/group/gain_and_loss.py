"""The interest in a test of the runoff of claims (Group Life and Health, Appendix D).

Both liabilities of the test are on one curve, so the curve is taken to stand still. Cash flows are those due now and at
each month's end.
"""

import numpy as np

from aareport.finance import Curve, Floats
from aareport.finance.carry import Expectation, carry_forward, interest_since


def interest_at_rate(opening: Floats, paid: Floats, rate: float, months: int) -> Floats:
    """The note's interest on the opening liability, with payments in the middle of the period. `rate` is yearly."""
    rate_for_period = rate
    if months != 12:
        rate_for_period = (1 + rate) ** (months / 12) - 1
    return np.asarray(rate_for_period * (opening - paid / 2))


def value_and_unwinding(opening_flows: Floats, curve: Curve, months: int) -> tuple[float, float]:
    """The value of cash flows at the opening date, and the discount that unwinds from them in the period."""
    times = np.arange(len(opening_flows)) / 12
    value = float(opening_flows @ curve.discount(times))
    carried = carry_forward(opening_flows, times, Expectation(curve, months / 12, "constant_curve"))
    return value, float(carried.unwinding(value))


def interest_in_closing(closing_flows: Floats, curve: Curve) -> float:
    """The share of the value of cash flows that is the past year's interest."""
    times = np.arange(len(closing_flows)) / 12
    (interest,) = interest_since(closing_flows[np.newaxis], times, curve, years=np.ones(1))
    return float(interest / (closing_flows @ curve.discount(times)))


def interest_in_payments(curve: Curve) -> float:
    """The share of a year's level monthly payments that is interest since the year began."""
    month_ends = np.arange(1, 13) / 12
    return float(1 - curve.discount(month_ends).mean())
