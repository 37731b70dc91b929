"""The locked-in curves that `roll` hands on to the next valuation."""

import numpy as np
import pandas as pd

from aareport.finance import Floats
from aareport.finance.yields import YieldCurve
from aareport.valuation import Valuation
from aareport.valuation.parameters.schema import given_at

_COLUMNS = ["accident_year", "term", "spot_rate", "curve_date"]
_DECIMALS = 12


def locked_in_curves(v: Valuation) -> pd.DataFrame | None:
    """The curves that were given, and that of a year which took the current curve and has now ended."""
    section = given_at(v.params, "ifrs17.oci_option")
    if not (section and v.ifrs17 and v.ifrs17_oci):
        return None
    rows = []
    if section.locked_in:
        for cells in section.locked_in.records().values():
            day = ""
            if pd.notna(cells["curve_date"]):
                day = cells["curve_date"].date().isoformat()
            rows.append([int(cells["accident_year"]), cells["term"], cells["spot_rate"], day])
    if section.new_year == "current" and v.calendar.elapsed == 12:
        curve = v.ifrs17.curves["incurred"]
        terms = _terms(curve, last_payment=v.ifrs17_oci.claims.flows.times.max(initial=1.0))
        spot_rates = np.round(curve.spot_rates(terms) - curve.shift, _DECIMALS)
        for term, spot_rate in zip(terms.tolist(), spot_rates.tolist(), strict=True):
            rows.append([v.calendar.year, term, spot_rate, v.params.valuation_date.isoformat()])
    if not rows:
        return None
    return pd.DataFrame(rows, columns=_COLUMNS)


def _terms(curve: YieldCurve, last_payment: float) -> Floats:
    """The terms between which the curve is straight. One that bends also has each quarter-year of the payments."""
    terms = list(curve.terms)
    if curve.premium:
        terms += curve.premium.terms
    if curve.ultimate:
        terms.append(curve.ultimate[0])
    if curve.interpolation != "linear" or curve.extrapolation == "flat_forward":
        terms += np.arange(0.25, last_payment + 5, 0.25).tolist()  # five more years, in case the pattern lengthens
    return np.unique(terms)
