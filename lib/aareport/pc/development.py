"""Development factors, ultimates and Mack's standard errors, through the chainladder package.

chainladder reads zero as missing and infers year-ends from dates. So it is given a ready-made square on
dates of its own, with zeros raised to a negligible amount, and its answers are kept only where they are defined.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from aareport.finance import Floats
from aareport.pc.memo import remembered
from aareport.pc.triangles import Triangle

_NEGLIGIBLE = 1e-30
_FIRST_YEAR = 1900
MACK_MIN_YEARS = 4


@contextmanager
def _chainladder() -> Iterator[Any]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # odd cells are reported as findings instead
        import chainladder

        yield chainladder


@cache
def _blank(size: int) -> Any:
    origin, lag = np.nonzero(np.fliplr(np.triu(np.ones((size, size)))))
    cells = {
        "origin": pd.to_datetime([f"{_FIRST_YEAR + year}-01-01" for year in origin]),
        "valuation": pd.to_datetime([f"{_FIRST_YEAR + year}-12-31" for year in origin + lag]),
        "amount": 1.0,
    }
    with _chainladder() as cl:
        return cl.Triangle(pd.DataFrame(cells), "origin", "valuation", "amount", cumulative=True)


def _converted(values: Floats) -> Any:
    triangle = _blank(len(values)).copy().set_backend("numpy")
    triangle.values = np.where(values == 0, _NEGLIGIBLE, values)[None, None]
    return triangle


@remembered
def average_factors(triangle: Triangle, average: str = "volume", periods: int | None = None) -> Floats:
    """Age-to-age factors from the latest `periods` diagonals. NaN where no factor above zero results.

    A volume-weighted average counts cells of zero or less. A simple average has no ratio for them.
    """
    if triangle.size == 1:
        return np.empty(0)
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    present = ~np.isnan(before + after)
    origin, lag = np.indices(before.shape)
    used = present & (origin + lag >= triangle.size - 1 - (periods or triangle.size))
    if average == "simple":
        used &= before > 0
    drop = [(str(_FIRST_YEAR + i), 12 * (j + 1)) for i, j in np.argwhere(present & ~used).tolist()]
    if not used.any():
        return np.full(triangle.size - 1, np.nan)
    with _chainladder() as cl:
        fitted = cl.Development(average=average, drop=drop or None).fit(_converted(triangle.values))
    factors = np.array(fitted.ldf_.values, dtype=float).ravel()
    return np.where((np.where(used, before, 0).sum(axis=0) > 0) & (factors > 1e-12), factors, np.nan)


def _with_factors(cl: Any, values: Floats, factors: Floats) -> Any:
    patterns = {12 * (lag + 1): factor for lag, factor in enumerate(factors)}
    return cl.DevelopmentConstant(patterns=patterns, style="ldf").fit_transform(_converted(values))


@remembered
def fitted_tail(factors: Floats, curve: str) -> float:
    """Extends the factors above 1 by an `exponential` or `inverse_power` curve. NaN if they do not decay."""
    lags = np.flatnonzero(factors > 1.00001)
    if len(lags) < 2:
        return float("nan")
    with _chainladder() as cl:
        square = _blank(len(factors) + 1).values[0, 0]
        fitted = cl.TailCurve(curve=curve).fit(_with_factors(cl, square, np.nan_to_num(factors, nan=1.0)))
        tail, slope = float(fitted.tail_.iloc[0, 0]), float(fitted.slope_.iloc[0, 0])
    return tail if slope < 0 and np.isfinite(tail) else float("nan")


def to_ultimate(factors: Floats, tail: float = 1.0) -> Floats:
    """The factor from each age to ultimate."""
    return np.cumprod(np.append(factors, tail)[::-1])[::-1]


def _by_year(result: Any) -> Floats:
    return np.nan_to_num(np.array(result.values, dtype=float).ravel()[1:])


@remembered
def ultimates(
    triangle: Triangle,
    factors: Floats,
    tail: float = 1.0,
    premium: Floats | None = None,
    loss_ratio: Floats | None = None,
    trend: float = 0.0,
    decay: float = 1.0,
) -> pd.DataFrame:
    """Ultimates by accident year: `chain_ladder`, `bf`, `cape_cod` and `expected`; NaN where undefined.

    Between year-ends, the latest accident year's ultimate covers only the claims incurred so far.
    """
    size, latest, exposure = triangle.size, triangle.latest, triangle.exposure
    missing = np.full(size, np.nan)
    premium = missing if premium is None else premium
    expected = premium * (missing if loss_ratio is None else loss_ratio)
    developed = ~np.isnan(to_ultimate(factors, tail)[::-1] + latest)
    # The methods need only the latest diagonal. An empty year in front lets a one-year triangle through.
    values = np.full((size + 1, size + 1), np.nan)
    values[np.arange(size + 1), np.arange(size + 1)[::-1]] = np.nan_to_num(np.append(0, latest))
    values = np.where(np.isnan(values), _blank(size + 1).values[0, 0], values)
    results = dict.fromkeys(("chain_ladder", "bf", "cape_cod", "expected"), missing)
    with _chainladder() as cl:
        pattern = _with_factors(cl, values, np.append(np.nan_to_num(factors, nan=1.0), tail))

        def run(method: Any, weights: Floats | None = None) -> Floats:
            sample_weight = None
            if weights is not None:
                sample_weight = pattern.latest_diagonal
                whole_year = np.append(0, np.nan_to_num(weights / exposure))
                sample_weight.values = np.where(whole_year == 0, _NEGLIGIBLE, whole_year)[None, None, :, None]
            fitted = method.fit(pattern, sample_weight=sample_weight)
            found = _by_year(fitted.ultimate_)
            # A part year sheds the claims still to happen: its share of the ultimate, or of the expected claims.
            found -= (1 - exposure) * (found if weights is None else _by_year(fitted.expectation_))
            found = np.where(np.isclose(found, latest, rtol=1e-13, atol=1e-12), latest, found)
            return np.where(developed & ~np.isnan(latest if weights is None else weights), found, np.nan)

        results["chain_ladder"] = np.where(latest == 0, 0.0, run(cl.Chainladder()))
        results["expected"] = expected
        if not np.isnan(expected).all():
            results["bf"] = run(cl.BornhuetterFerguson(apriori=1.0), expected)
        written = ~np.isnan(latest)
        if developed[written].all() and (premium[written] >= 0).all() and premium[written].sum() > 0:
            results["cape_cod"] = run(cl.CapeCod(trend=trend, decay=decay), premium)
    return pd.DataFrame(results, index=triangle.years)[written]


@remembered
def mack(triangle: Triangle) -> tuple[pd.DataFrame, float] | None:
    """Mack (1993) on all-year volume-weighted factors with no tail: `unpaid` and `std_error` by accident
    year, and the standard error of the total. None unless the triangle is whole, large enough and positive.
    """
    cells = triangle.values[~np.isnan(triangle.values)]
    whole = len(cells) == triangle.size * (triangle.size + 1) // 2 and triangle.first_age == 12
    if triangle.size < MACK_MIN_YEARS or not whole or (cells <= 0).any():
        return None
    with _chainladder() as cl:
        pattern = cl.Development(sigma_interpolation="mack").fit_transform(_converted(triangle.values))
        fitted = cl.MackChainladder().fit(pattern)
        columns = {"unpaid": fitted.ibnr_.values[0, 0, :, 0], "std_error": fitted.mack_std_err_.values[0, 0, :, -1]}
        total = float(np.nan_to_num(fitted.total_mack_std_err_.iloc[0, 0]))
    # chainladder writes zero as NaN.
    return pd.DataFrame(columns, index=triangle.years).fillna(0.0), total


@remembered
def bootstrap(triangle: Triangle, simulations: int, seed: int) -> Floats:
    """Total unpaid claims in each over-dispersed Poisson resample, with process variance. Needs what `mack` does."""
    with _chainladder() as cl:
        sample = cl.BootstrapODPSample(n_sims=simulations, random_state=seed)
        fitted = cl.Chainladder().fit(sample.fit_transform(_converted(triangle.values)))
        return np.asarray(np.nansum(fitted.ibnr_.values, axis=(1, 2, 3)), dtype=float)
