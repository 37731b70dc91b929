"""Warns of the reserving settings that were given, but have no effect."""

from typing import Any

from aareport.context import Context
from aareport.inputs.varying import Varying
from aareport.reserving.developed import COMPONENTS, Developed
from aareport.reserving.method import Method
from aareport.reserving.methods import METHODS
from aareport.reserving.settings import Reserving
from aareport.words import say

_BY_BASIS = ("method", "expected_loss_ratio", "average", "periods", "tail", "tail_horizon", "tail_years", "bf_floor")
_PREMIUM = "earned_premium"
# The reason to give for each kind of triangle that no line has. The first that applies is given.
_WITHOUT_TRIANGLE = {
    "reported_count": say("No line has reported counts."),
    "open_count": say("No line has open counts."),
    "closed_count": say("No line has closed counts."),
    "reported": say("No line has reported claims."),
}


def check_unused_without_triangles(context: Context, settings: Reserving) -> None:
    """With the actuary's own estimates alone, every setting for triangles is idle."""
    for_triangles = [name for name in Reserving.model_fields if name not in ("unpaid", "diagonals")]
    context.unused(settings, "claims", for_triangles, say("There are no triangles."))


def check_unused(context: Context, settings: Reserving, lines: list[Developed]) -> None:
    """Warns of each setting that no line's data or methods call for."""
    if not any(_has_fitted_tail(developed) for developed in lines):
        context.unused(settings, "claims", ["tail_horizon"], say("No tail is fitted."))
    idle = _idle_settings(lines)
    _check_premium(context, settings, lines, idle)
    _check_derived_loss_ratio(context, settings, lines)
    _check_triangles(context, settings, idle)
    for developed in lines:
        if developed.gross:
            _check_net_of_treaties(context, settings, developed)
    _check_components(context, settings, lines)


def _has_fitted_tail(developed: Developed) -> bool:
    return any(factors.fitted for factors in developed.factors.values())


def _idle_settings(lines: list[Developed]) -> dict[str, str]:
    """The methods' settings that no method has the data to use, each with the premium or triangle that is lacking."""
    available: set[str] = set()
    for developed in lines:
        available.update(developed.experience.triangles, developed.experience.others)
        if developed.experience.premium is not None:
            available.add(_PREMIUM)

    idle: dict[str, str] = {}
    usable: set[str] = set()
    for method in METHODS.values():
        lacking = [need for need in _needs(method) if need not in available]
        for name in method.settings:
            if lacking:
                idle.setdefault(name, lacking[0])
            else:
                usable.add(name)
    return {name: need for name, need in idle.items() if name not in usable}


def _needs(method: Method) -> list[str]:
    """The data that a method needs, in the order in which a lack is reported: premium, counts, and then the rest."""
    needs = []
    if method.needs_premium:
        needs.append(_PREMIUM)
    needs += [measure for measure in _WITHOUT_TRIANGLE if measure in method.reads]
    needs += [measure for measure in method.reads if measure not in needs]
    return needs


def _check_premium(context: Context, settings: Reserving, lines: list[Developed], idle: dict[str, str]) -> None:
    if all(developed.experience.premium is None for developed in lines):
        names = [name for name, need in idle.items() if need == _PREMIUM]
        context.unused(settings, "claims", names, say("The triangles have no earned premium."))
    elif all("trend_factor" in developed.adjustments.columns for developed in lines if developed.factors):
        context.unused(settings, "claims", ["cape_cod_trend"], say("Each line has trend factors of its own."))


def _check_derived_loss_ratio(context: Context, settings: Reserving, lines: list[Developed]) -> None:
    if any("derived" in developed.workings for developed in lines):
        return
    why = say("No loss ratio is derived.")
    context.unused(settings, "claims", ["derived_loss_ratio"], why)
    for column in ("initial_ultimate", "weight"):
        if settings.adjustments and settings.adjustments.frame[column].notna().any():
            context.no_effect(f"claims.adjustments.{column}", why)


def _check_triangles(context: Context, settings: Reserving, idle: dict[str, str]) -> None:
    """Warns of the settings whose methods read a triangle that no line has."""
    for measure, why in _WITHOUT_TRIANGLE.items():
        names = [name for name, need in idle.items() if need == measure]
        context.unused(settings, "claims", names, why)
    names = [name for name, need in idle.items() if need != _PREMIUM and need not in _WITHOUT_TRIANGLE]
    context.unused(settings, "claims", names, say("No line has the triangles that its method needs."))


def _check_net_of_treaties(context: Context, settings: Reserving, net: Developed) -> None:
    """Net claims that follow from treaties are not developed, so a setting for the net basis does nothing."""
    for name in _BY_BASIS:
        setting = getattr(settings, name)
        if setting and _differs_on_net(setting, net):
            why = say("The net claims of {line} follow from its treaties.", line=net.line)
            if net.ceded:
                why = say("The net claims of {line} follow from its ceded triangles.", line=net.line)
            context.no_effect(f"claims.{name}.net", why)


def _differs_on_net(setting: Varying[Any], net: Developed) -> bool:
    """Whether any accident year has a net value that is not the gross one."""
    for age_in_years, year in enumerate(reversed(net.chosen), start=1):
        for measure in ("paid", "reported"):
            on_net = setting.get(net.line, year, "net", measure=measure, age=12 * age_in_years)
            on_gross = setting.get(net.line, year, "gross", measure=measure, age=12 * age_in_years)
            if on_net is not None and on_net != on_gross:
                return True
    return False


def _check_components(context: Context, settings: Reserving, lines: list[Developed]) -> None:
    for name in COMPONENTS:
        section = getattr(settings, name)
        methods = {developed.components[name].method for developed in lines if name in developed.components}
        if section and not methods & {"pro_rata", "none"}:
            context.unused(section, f"claims.{name}", ["ceded"], say("No net amount is derived from a gross one."))
