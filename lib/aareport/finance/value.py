"""Present value, and its inverse."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance.curves import Curve, Floats
from aareport.finance.roots import find_root

_LOWEST_IRR = -0.9
# How far from zero an internal rate of return is sought, the nearest first.
_IRR_REACHES = (0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 10.0)


def present_value(amounts: ArrayLike, times: ArrayLike, curve: Curve | Sequence[Curve]) -> Floats:
    """The value of `amounts`, whose last axis is paid at `times`: on one curve, or one for each row."""
    factors = discount_factors(curve, times)
    # Amounts times factors, summed over the last axis.
    return np.einsum("...t,...t->...", np.asarray(amounts, dtype=float), factors)


def discount_factors(curves: Curve | Sequence[Curve], times: ArrayLike) -> Floats:
    """The factors of one curve, or a row for each of several. Many rows share a curve, which is worked out once."""
    if isinstance(curves, Curve):
        return curves.discount(times)
    distinct_curves = {id(curve): curve for curve in curves}
    factors = {identity: curve.discount(times) for identity, curve in distinct_curves.items()}
    return np.array([factors[id(curve)] for curve in curves]).reshape(len(curves), np.size(times))


def irr(amounts: ArrayLike, times: ArrayLike, price: float = 0.0, compounding: int = 1) -> float:
    """The level rate at which `amounts` are worth `price`: the one nearest zero, or NaN if there is none."""
    payments = np.asarray(amounts, dtype=float)
    years = np.asarray(times, dtype=float)
    if not payments.any():
        return math.nan

    def net_present_value(rate: float) -> float:
        return float(present_value(payments, years, Curve.flat(rate, compounding))) - price

    at_zero = net_present_value(0.0)
    if at_zero == 0:
        return 0.0
    for reach in _IRR_REACHES:
        for far_rate in (reach, max(-reach, _LOWEST_IRR)):
            changes_sign = net_present_value(far_rate) * at_zero <= 0
            if changes_sign:
                return find_root(net_present_value, 0.0, far_rate, tolerance=1e-15)
    return math.nan
