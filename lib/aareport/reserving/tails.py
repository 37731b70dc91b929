"""Development after the last age, from a curve fitted to the factors before it."""

from dataclasses import dataclass

import numpy as np

from aareport.finance import Floats

HORIZON = 100
LEAST_FITTED = 1.00001
TRACE = 1e-5


@dataclass(frozen=True, eq=False)
class FittedTail:
    """The factor of each year after the last age, up to the horizon."""

    curve: str
    slope: float
    factors: Floats

    @property
    def has_limit(self) -> bool:
        """Whether the tail would stay finite over an endless horizon."""
        return self.curve == "exponential" or self.slope < -1

    @property
    def paid(self) -> Floats:
        """The share of the tail that has been paid by the end of each year. Its last trace is paid at once."""
        grown = np.cumprod(self.factors) - 1
        shares = grown / grown[-1] if grown[-1] > 0 else np.ones(1)
        return np.append(shares[shares < 1 - TRACE], 1.0)


def fit_tail(factors: Floats, curve: str, horizon: int = HORIZON) -> FittedTail | None:
    """None if fewer than two factors are above 1, or they do not decay.

    The logarithm of each factor less 1 is fitted by least squares to its period of development, for an `exponential`
    curve, or to that period's logarithm, for an `inverse_power` one.
    """
    periods = np.arange(1.0, len(factors) + horizon + 1)
    scale = periods if curve == "exponential" else np.log(periods)
    fitted = np.flatnonzero(factors > LEAST_FITTED)
    if len(fitted) < 2:
        return None
    slope, intercept = np.polyfit(scale[fitted], np.log(factors[fitted] - 1), 1)
    later = 1 + np.exp(intercept + slope * scale[len(factors) :])
    return FittedTail(curve, float(slope), later) if slope < -1e-12 and np.log(later).sum() < 700 else None


def fitted_tail(factors: Floats, curve: str) -> float:
    """The tail factor of `fit_tail`; NaN if no curve fits."""
    found = fit_tail(factors, curve)
    return float(found.factors.prod()) if found else float("nan")
