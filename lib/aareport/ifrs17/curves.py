"""The yield curves for incurred claims, for remaining coverage, and for group life and health."""

from typing import NamedTuple

from aareport.context import Context
from aareport.finance import Curve
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.curve_settings import FROM_PORTFOLIO, REFERENCE_CURVES, TOP_DOWN, ByTerm
from aareport.ifrs17.points import points
from aareport.ifrs17.reference_curves import reference_curves
from aareport.ifrs17.reference_portfolio import PortfolioYields, portfolio_yields
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.tables import Table
from aareport.words import exact_number, listed, say

_DEFAULT_INTERPOLATION = {"spot": "linear", "forward": "constant_forward"}
_DEFAULT_EXTRAPOLATION = {"spot": "flat_spot", "forward": "flat_forward"}
_NOISE = 1e-12


class Source(NamedTuple):
    """The two settings that give one curve. Either may be a word that says how it is derived."""

    rates: float | Table | str
    premium: ByTerm | str | None

    @property
    def derived_as(self) -> str:
        """`liquid`, `illiquid` or `top_down`, each of which has its premium within it; or empty for rates given."""
        if isinstance(self.rates, str):
            return self.rates
        return ""

    @property
    def has_derived_premium(self) -> bool:
        """Whether its illiquidity premium is that of the reference portfolio."""
        return isinstance(self.premium, str)


def sources(section: Ifrs17) -> dict[str, Source]:
    """For `incurred`, `coverage` and `group`. The last two take what they do not give from the first."""
    incurred = Source(section.curve, section.illiquidity_premium)
    coverage = incurred
    if section.coverage_curve is not None:
        coverage = coverage._replace(rates=section.coverage_curve)
    if coverage.derived_as:
        coverage = coverage._replace(premium=None)
    if section.coverage_illiquidity_premium is not None:
        coverage = coverage._replace(premium=section.coverage_illiquidity_premium)
    group = incurred
    if section.group.illiquidity_premium is not None:
        group = group._replace(premium=section.group.illiquidity_premium)
    return {"incurred": incurred, "coverage": coverage, "group": group}


def yield_curves(context: Context, section: Ifrs17) -> dict[str, YieldCurve]:
    """The curves for `incurred` claims and for remaining `coverage`, each with its illiquidity premium."""
    of_balances = sources(section)
    _check_sources(context, section, of_balances)
    return {name: _yield_curve(context, section, of_balances[name]) for name in ("incurred", "coverage")}


def group_curve(context: Context, section: Ifrs17) -> YieldCurve:
    """The curve for group life and health: that of incurred claims, with any illiquidity premium of its own."""
    return _yield_curve(context, section, sources(section)["group"])


def risk_free_for_portfolio(context: Context, section: Ifrs17) -> YieldCurve:
    """The risk-free rates at the date of the reference portfolio's yields."""
    if section.reference_portfolio and section.reference_portfolio.risk_free is not None:
        return _extended(context, section, points(section.reference_portfolio.risk_free))
    if isinstance(section.curve, str):
        message = f"is missing; expected it, since `curve: {section.curve}` is not risk-free"
        raise context.error("ifrs17.reference_portfolio.risk_free", message)
    return _extended(context, section, points(section.curve))


def _yield_curve(context: Context, section: Ifrs17, source: Source) -> YieldCurve:
    if not isinstance(source.rates, str):
        return _extended(context, section, points(source.rates), _premium(context, section, source.premium))
    if source.rates == TOP_DOWN:
        return _extended(context, section, _portfolio(context, section, TOP_DOWN).top_down)
    why = f"expected it for the curve `{source.rates}`"
    settings = context.need(section.reference_curves, "ifrs17.reference_curves", why)
    return reference_curves(context, settings).curves[source.rates]


def _premium(context: Context, section: Ifrs17, given: ByTerm | str | None) -> Curve | None:
    if given is None:
        return None
    if not isinstance(given, str):
        return points(given)
    premium = _portfolio(context, section, given).illiquidity_premium(risk_free_for_portfolio(context, section))
    negative = [term for term, rate in zip(premium.terms, premium.rates, strict=True) if rate < -_NOISE]
    if negative:
        text = say(
            "The reference portfolio gives a negative illiquidity premium at these terms: {terms}.",
            terms=listed(map(exact_number, negative)),
        )
        advice = say("Check its deductions, and that the risk-free rates are of the same date as its yields.")
        context.find("ifrs17.negative_premium", "warning", text, advice=advice)
    return premium


def _portfolio(context: Context, section: Ifrs17, word: str) -> PortfolioYields:
    why = f"expected it, since a curve or its premium is `{word}`"
    return portfolio_yields(context.need(section.reference_portfolio, "ifrs17.reference_portfolio", why))


def _extended(context: Context, section: Ifrs17, rates: Curve, premium: Curve | None = None) -> YieldCurve:
    """The rates and the premium, with the section's rules for the terms between and beyond them."""
    return YieldCurve(
        rates.terms,
        rates.rates,
        rates.kind,
        interpolation=section.interpolation or _DEFAULT_INTERPOLATION[rates.kind],
        extrapolation=section.extrapolation or _DEFAULT_EXTRAPOLATION[rates.kind],
        ultimate=_ultimate(context, section, last_term=rates.terms[-1]),
        premium=premium,
    )


def _check_sources(context: Context, section: Ifrs17, of_balances: dict[str, Source]) -> None:
    """Refuses a premium on a curve that has one already, and warns of the settings that no curve uses."""
    premium_keys = {
        "incurred": "ifrs17.illiquidity_premium",
        "coverage": "ifrs17.coverage_illiquidity_premium",
        "group": "ifrs17.group.illiquidity_premium",
    }
    for balance, source in of_balances.items():
        if source.derived_as and source.premium is not None:
            message = f"would be counted twice, since the curve `{source.derived_as}` has its premium; expected none"
            raise context.error(premium_keys[balance], message)
    derived_as = {source.derived_as for source in of_balances.values()}
    if derived_as <= set(REFERENCE_CURVES):
        of_given_curve = ["interpolation", "extrapolation", "ultimate_term", "ultimate_rate"]
        context.unused(section, "ifrs17", of_given_curve, say("A reference curve has its own rate for every term."))
    if section.reference_portfolio is None or any(source.has_derived_premium for source in of_balances.values()):
        return
    key = f"ifrs17.{FROM_PORTFOLIO}"
    if TOP_DOWN in derived_as:
        context.unused(section.reference_portfolio, key, ["risk_free"], say("A top-down curve needs no such rates."))
    else:
        context.no_effect(key, say("No curve or illiquidity premium is derived from it."))


def _ultimate(context: Context, section: Ifrs17, last_term: float) -> tuple[float, float] | None:
    """The ultimate term and rate, where the curve is extrapolated to them."""
    if section.extrapolation != "ultimate":
        why_unused = say("The curve is not extrapolated to an ultimate rate.")
        context.unused(section, "ifrs17", ("ultimate_term", "ultimate_rate"), why_unused)
        return None
    why = "expected it for `extrapolation: ultimate`"
    term = context.need(section.ultimate_term, "ifrs17.ultimate_term", why)
    if term <= last_term:
        raise context.error("ifrs17.ultimate_term", f"got {term:g}; expected more than the last term, {last_term:g}")
    return term, context.need(section.ultimate_rate, "ifrs17.ultimate_rate", why)
