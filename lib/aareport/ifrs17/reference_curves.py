"""The CIA's liquid and illiquid reference curves, as published or built from par yields and the user's parameters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aareport.context import Context
from aareport.finance import Curve, Floats
from aareport.finance.par import spot_rates_from_par
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.curve_settings import REFERENCE_CURVES, ReferenceCurves
from aareport.ifrs17.points import at_terms, points
from aareport.inputs.tables import Table
from aareport.words import exact_number, say

_KEY = "ifrs17.reference_curves"
_TO_BUILD = (
    *("provincial_share", "corporate_share", "weight_of_a", "constant"),
    *("ultimate_term", "ultimate_liquid", "ultimate_illiquid"),
)


@dataclass(frozen=True)
class Reference:
    """The two reference curves, each with its illiquidity premium."""

    curves: dict[str, YieldCurve]
    """`liquid` and `illiquid`."""
    observable_term: float
    market: dict[str, Curve]
    """The `canada`, `provincial` and `corporate` spot rates from which they were built. Empty if they were given."""


def reference_curves(context: Context, section: ReferenceCurves) -> Reference:
    """The curves, from whichever the section gives: their own spot rates, or par yields."""
    if section.par_yields is None:
        return _as_published(context, section)
    for name in (*REFERENCE_CURVES, "observable_term"):
        if getattr(section, name) is not None:
            raise context.error(f"{_KEY}.{name}", "follows from `par_yields`; expected only one of the two")
    return _built(context, section, section.par_yields)


def _as_published(context: Context, section: ReferenceCurves) -> Reference:
    why = "expected `liquid`, `illiquid` and `observable_term`, or else `par_yields`"
    curves = {}
    for name in REFERENCE_CURVES:
        given = points(context.need(getattr(section, name), f"{_KEY}.{name}", why))
        curves[name] = YieldCurve(given.terms, given.rates)
    observable_term = context.need(section.observable_term, f"{_KEY}.observable_term", why)
    context.unused(section, _KEY, _TO_BUILD, say("The reference curves are given, and are not built from par yields."))
    last_term = min(curve.terms[-1] for curve in curves.values())
    if last_term <= observable_term:
        text = say(
            "A reference curve is given only to term {term}, so its last rate stands in beyond the observable period.",
            term=exact_number(last_term),
        )
        context.find("ifrs17.reference_short", "warning", text, advice=say("Give every term that is published."))
    return Reference(curves, observable_term, market={})


def _built(context: Context, section: ReferenceCurves, table: Table) -> Reference:
    """Liquid = Canada + a share of the provincial spread. Illiquid = Canada + a constant + a share of the corporate.

    The spreads are between spot rates. The A and BBB par yields are blended before they become spot rates.
    """
    why = "expected it with `par_yields`, since no parameter of the reference curves is built in"
    given = {name: context.need(getattr(section, name), f"{_KEY}.{name}", why) for name in _TO_BUILD}
    par = table.frame.sort_values("term")
    last_term = float(par["term"].iloc[-1])
    if last_term < 1 or not last_term.is_integer():
        raise table.error(f"its last term is {last_term:g}; expected a whole number of years, since coupons are annual")
    if given["ultimate_term"] <= last_term:
        message = f"got {given['ultimate_term']:g}; expected more than the last term, {last_term:g}"
        raise context.error(f"{_KEY}.ultimate_term", message)

    corporate_par = given["weight_of_a"] * par["corporate_a"] + (1 - given["weight_of_a"]) * par["corporate_bbb"]
    par_terms = par["term"].to_numpy()
    market = {
        "canada": _spot_rates(table, par_terms, par["canada"]),
        "provincial": _spot_rates(table, par_terms, par["provincial"]),
        "corporate": _spot_rates(table, par_terms, corporate_par),
    }
    terms = np.array(market["canada"].terms)
    canada = np.array(market["canada"].rates)
    provincial_spread = np.array(market["provincial"].rates) - canada
    corporate_spread = np.array(market["corporate"].rates) - canada
    if corporate_spread.mean() < 0 or provincial_spread.mean() < 0:
        text = say("The provincial or the corporate yields for the reference curves are below those of Canada.")
        advice = say("Check the columns of `par_yields`, which holds yields and not spreads.")
        context.find("ifrs17.reference_spreads", "warning", text, advice=advice)

    liquid = canada + at_terms(given["provincial_share"], terms) * provincial_spread
    illiquid = canada + given["constant"] + at_terms(given["corporate_share"], terms) * corporate_spread
    all_terms = (*terms.tolist(), given["ultimate_term"])
    curves = {
        "liquid": YieldCurve(all_terms, (*liquid.tolist(), given["ultimate_liquid"])),
        "illiquid": YieldCurve(all_terms, (*illiquid.tolist(), given["ultimate_illiquid"])),
    }
    return Reference(curves, last_term, market)


def _spot_rates(table: Table, terms: Floats, par_yields: ArrayLike) -> Curve:
    spot_rates = spot_rates_from_par(terms, par_yields, coupons_a_year=1)
    if spot_rates is None:
        raise table.error("no spot rates price these par yields; expected yields that rise less steeply")
    return spot_rates
