"""Duration and convexity."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance.curves import Curve
from aareport.finance.value import present_value


@dataclass(frozen=True)
class Duration:
    """In years. All but `pv` are NaN where the present value is zero."""

    pv: float
    macaulay: float
    modified: float
    effective: float
    convexity: float


def effective_duration(value: Callable[[float], float], shift: float) -> float:
    """From `value`, which revalues after a change in rates."""
    now = value(0.0)
    return (value(-shift) - value(shift)) / (2 * shift * now) if now else math.nan


def duration(amounts: ArrayLike, times: ArrayLike, curve: Curve | Sequence[Curve], shift: float = 0.001) -> Duration:
    """Of fixed cash flows taken together: on one curve, or one for each row. Rates move in parallel."""
    rows = np.atleast_2d(np.asarray(amounts, dtype=float))
    curves = [curve] * len(rows) if isinstance(curve, Curve) else list(curve)

    def value(change: float = 0.0, weights: ArrayLike = 1.0) -> float:
        return float(present_value(rows * np.asarray(weights), times, [c.shifted(change) for c in curves]).sum())

    pv = value()
    if abs(pv) <= 1e-12 * np.abs(rows).sum():
        return Duration(pv, *[math.nan] * 4)
    first, second = zip(*(each.sensitivity(times) for each in curves), strict=True)
    macaulay, modified, convexity = (value(weights=each) / pv for each in (times, first, second))
    return Duration(pv, macaulay, modified, effective_duration(value, shift), convexity)
