"""The cost of holding capital against unpaid claims."""

import numpy as np

from aareport.finance import Curve, Floats, present_value


def capital_years(amounts: Floats, times: Floats, curve: Curve, in_advance: bool = False) -> Floats:
    """The present value of 1 a year, on what the remaining payments are worth as each year starts.

    A payment bears a charge in each year that starts before it is made. Valued today, one year's charge is the
    payment's present value. Unless it is paid `in_advance`, it is discounted for one more year, at that year's
    forward rate.
    """
    years_held = np.ceil(times - 1e-9).astype(int)
    if in_advance:
        return present_value(amounts * years_held, times, curve)
    discount_factors = curve.discount(np.arange(years_held.max() + 1))
    one_year_factors = discount_factors[1:] / discount_factors[:-1]
    charges_by_years_held = np.append(0, np.cumsum(one_year_factors))
    return present_value(amounts * charges_by_years_held[years_held], times, curve)


def value_of_run_off(capital: Floats, curve: Curve, in_advance: bool) -> float:
    """The present value of 1 a year on the `capital` of the first year, the second, and so on."""
    year_starts = np.arange(len(capital), dtype=float)
    if in_advance:
        return float(present_value(capital, year_starts, curve))
    return float(present_value(capital, year_starts + 1, curve))
