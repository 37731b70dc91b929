"""The yield curves for incurred claims and for remaining coverage."""

from aareport.context import Context
from aareport.finance import Curve
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.tables import Table


def yield_curves(context: Context, section: Ifrs17) -> dict[str, YieldCurve]:
    """The curves for `incurred` claims and for remaining `coverage`, each with its illiquidity premium."""
    rates, premium = section.coverage_curve, section.coverage_illiquidity_premium
    return {
        "incurred": _curve(context, section, section.curve, section.illiquidity_premium),
        "coverage": _curve(
            context,
            section,
            section.curve if rates is None else rates,
            section.illiquidity_premium if premium is None else premium,
        ),
    }


def group_curve(context: Context, section: Ifrs17) -> YieldCurve:
    """The curve for group life and health."""
    premium = section.group.illiquidity_premium
    return _curve(context, section, section.curve, section.illiquidity_premium if premium is None else premium)


def _points(given: float | Curve | Table) -> Curve:
    if not isinstance(given, Table):
        return given if isinstance(given, Curve) else Curve.flat(given)
    frame = given.frame
    columns = [name for name in ("spot_rate", "forward_rate", "illiquidity_premium") if name in frame]
    if len(columns) != 1:
        raise given.error("expected one column of rates: `spot_rate` or `forward_rate`")
    is_forward = columns == ["forward_rate"]
    given.refuse((frame["term"] == 0) & is_forward, "term", "got 0; expected the end of the forward rate's period")
    points = dict(sorted(zip(frame["term"], frame[columns[0]], strict=True)))
    return Curve(tuple(points), tuple(points.values()), "forward" if is_forward else "spot")


def _curve(
    context: Context, section: Ifrs17, rates: float | Table, premium: float | Curve | Table | None
) -> YieldCurve:
    points, ultimate = _points(rates), None
    if section.extrapolation == "ultimate":
        why = "expected it for `extrapolation: ultimate`"
        term = context.need(section.ultimate_term, "ifrs17.ultimate_term", why)
        if term <= points.terms[-1]:
            raise context.error(
                "ifrs17.ultimate_term", f"got {term:g}; expected more than the last term, {points.terms[-1]:g}"
            )
        ultimate = term, context.need(section.ultimate_rate, "ifrs17.ultimate_rate", why)
    else:
        context.unused(
            section, "ifrs17", ("ultimate_term", "ultimate_rate"), "the curve is not extrapolated to an ultimate rate"
        )
    return YieldCurve(
        points.terms,
        points.rates,
        points.kind,
        interpolation=section.interpolation or ("linear" if points.kind == "spot" else "constant_forward"),
        extrapolation=section.extrapolation or f"flat_{points.kind}",
        ultimate=ultimate,
        premium=None if premium is None else _points(premium),
    )
