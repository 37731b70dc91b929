"""Spot rates from the yields of bonds that are priced at par."""

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance.curves import Curve, Floats


def spot_rates_from_par(terms: Floats, par_yields: ArrayLike, coupons_a_year: int) -> Curve | None:
    """The annual effective spot rate at each coupon date. Par yields are linear between their rising `terms`.

    A bond at par has 1 = coupon × (the earlier discount factors) + (1 + coupon) × (the factor at its maturity).
    None if no spot rates price the bonds.
    """
    par_yields = np.asarray(par_yields, dtype=float)
    coupon_count = int(np.ceil(terms[-1] * coupons_a_year - 1e-9))
    coupon_dates = np.arange(1, coupon_count + 1) / coupons_a_year
    coupons = np.interp(coupon_dates, terms, par_yields) / coupons_a_year
    earlier_factors = 0.0
    discount_factors = []
    for coupon in coupons:
        factor = (1 - coupon * earlier_factors) / (1 + coupon)
        discount_factors.append(factor)
        earlier_factors += factor
    if min(discount_factors, default=1) <= 0:
        return None
    spot_rates = np.array(discount_factors) ** (-1 / coupon_dates) - 1

    is_short = terms < 1 / coupons_a_year  # with no coupon before maturity, these are spot rates already
    short_rates = (1 + par_yields[is_short] / coupons_a_year) ** coupons_a_year - 1
    return Curve((*terms[is_short], *coupon_dates), (*short_rates, *spot_rates))
