"""The yield curves for incurred claims and for remaining coverage."""

from aareport.finance import Curve
from aareport.finance.yields import YieldCurve
from aareport.inputs.schema.ifrs17 import Ifrs17
from aareport.inputs.tables import Table
from aareport.valuation.context import Context


def yield_curves(c: Context, section: Ifrs17) -> dict[str, YieldCurve]:
    rates, premium = section.coverage_curve, section.coverage_illiquidity_premium
    return {
        "incurred": _curve(c, section, section.curve, section.illiquidity_premium),
        "coverage": _curve(
            c,
            section,
            section.curve if rates is None else rates,
            section.illiquidity_premium if premium is None else premium,
        ),
    }


def _points(given: float | Curve | Table) -> Curve:
    if not isinstance(given, Table):
        return given if isinstance(given, Curve) else Curve.flat(given)
    frame = given.frame.sort_values("term")
    columns = [name for name in ("spot_rate", "forward_rate", "illiquidity_premium") if name in frame]
    if len(columns) != 1:
        raise given.error("expected one column of rates: `spot_rate` or `forward_rate`")
    is_forward = columns == ["forward_rate"]
    given.refuse((frame["term"] == 0) & is_forward, "term", "got 0; expected the end of the forward rate's period")
    return Curve(tuple(frame["term"]), tuple(frame[columns[0]]), "forward" if is_forward else "spot")


def _curve(c: Context, section: Ifrs17, rates: float | Table, premium: float | Curve | Table | None) -> YieldCurve:
    points, ultimate = _points(rates), None
    if section.extrapolation == "ultimate":
        why = "expected it for `extrapolation: ultimate`"
        term = c.need(section.ultimate_term, "ifrs17.ultimate_term", why)
        if term <= points.terms[-1]:
            raise c.error(
                "ifrs17.ultimate_term", f"got {term:g}; expected more than the last term, {points.terms[-1]:g}"
            )
        ultimate = term, c.need(section.ultimate_rate, "ifrs17.ultimate_rate", why)
    else:
        c.unused(section, "ifrs17", ("ultimate_term", "ultimate_rate"), "the extrapolation is not `ultimate`")
    return YieldCurve(
        points.terms,
        points.rates,
        points.kind,
        interpolation=section.interpolation or ("linear" if points.kind == "spot" else "constant_forward"),
        extrapolation=section.extrapolation or f"flat_{points.kind}",
        ultimate=ultimate,
        premium=None if premium is None else _points(premium),
    )
