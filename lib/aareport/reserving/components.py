"""Salvage and subrogation, and ALAE: developed alone, or by their ratio to paid claims."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.arrays import filled
from aareport.reserving.averages import average_ratios
from aareport.reserving.developed import COMPONENTS, Component, Developed
from aareport.reserving.development import develop, over_positive, without_rounding_error
from aareport.reserving.experience import Experience
from aareport.reserving.factors import Factors, measure_in_words
from aareport.reserving.selection_checks import check_tail
from aareport.reserving.selector import Selector
from aareport.reserving.settings import Alae, Salvage
from aareport.reserving.triangle import Triangle
from aareport.words import accident_years, listed, number, say


def with_component(
    context: Context, name: str, settings: Salvage | Alae, selector: Selector, developed: Developed, gross: Developed
) -> Developed:
    """Adds `salvage` or `alae`. `gross` is the same line's, and already has it unless it is `developed` itself."""
    if COMPONENTS[name].measure in developed.experience.others:
        return _from_triangle(context, name, settings, selector, developed)
    if name in gross.components:
        return _from_gross(context, name, settings, net=developed, gross=gross)
    return developed


def _from_triangle(
    context: Context, name: str, settings: Salvage | Alae, selector: Selector, developed: Developed
) -> Developed:
    """The selected ratio times ultimate claims, or else what the component's method indicates."""
    experience = developed.experience
    measure = COMPONENTS[name].measure
    triangle = experience.others[measure]
    if triangle.is_of_recoveries:
        raise settings.triangles.error(f"{experience.label} has no amount above zero; expected positive amounts")

    method = _selected_method(settings, developed)
    if method == "chain_ladder":
        factors, indicated = _by_chain_ladder(selector, developed, measure)
    else:
        factors, indicated = _by_ratio_to_paid(selector, developed, measure, is_additive=method == "additive_ratio")
    ultimate = filled(_selected_ratios(settings, developed) * developed.amounts["ultimate"], indicated)
    # The actuary's own estimate of unpaid claims covers their salvage and ALAE.
    ultimate = np.where(_is_selected(developed, "own"), triangle.latest, ultimate)

    component = Component(to_date=triangle.latest, indicated=indicated, ultimate=ultimate, method=method)
    _check_defined(context, name, experience, component)
    _note_simple_averages(context, experience, measure, factors)
    check_tail(context, experience.label, measure, factors)
    return replace(
        developed, factors=developed.factors | {measure: factors}, components=developed.components | {name: component}
    )


def _selected_method(settings: Salvage | Alae, developed: Developed) -> str:
    if settings.method is None:
        return "chain_ladder"
    return settings.method.get(line=developed.line, basis=developed.basis) or "chain_ladder"


def _selected_ratios(settings: Salvage | Alae, developed: Developed) -> Floats:
    """Each accident year's selected ratio to ultimate claims; NaN where there is none."""
    paid = developed.experience.paid
    if settings.ratio is None:
        return np.full(paid.size, np.nan)
    return np.array([settings.ratio.get(developed.line, year, developed.basis) for year in paid.years.tolist()], float)


def _is_selected(developed: Developed, source: str) -> NDArray[np.bool_]:
    """Whether each accident year's ultimate claims come from a source such as `own` or `held`."""
    return np.array([developed.chosen.get(year) == (source,) for year in developed.experience.paid.years.tolist()])


def _by_chain_ladder(selector: Selector, developed: Developed, measure: str) -> tuple[Factors, Floats]:
    """The factors, and the amounts to date developed by them. A year whose claims are held is held too."""
    now = developed.experience.others[measure]
    history = developed.experience.history[measure]
    factors = selector.select(developed.experience, measure, history)
    ultimate = without_rounding_error(develop(now.latest, factors.development(now)), now.latest)
    is_held = _is_selected(developed, "held")
    if is_held.any():
        at_last_year_end = develop(history.latest, factors.development(history))
        ultimate = np.where(is_held, _to_size(at_last_year_end, now.size), ultimate)
    return factors, ultimate


def _by_ratio_to_paid(
    selector: Selector, developed: Developed, measure: str, is_additive: bool
) -> tuple[Factors, Floats]:
    """The factors or differences of the ratio to paid claims, and its ultimate value times ultimate claims."""
    experience = developed.experience
    amounts = experience.history[measure]
    ratios = replace(amounts, values=over_positive(amounts.values, experience.history["paid"].values))
    if is_additive:
        differences = np.diff(ratios.values)
        links = (np.ones_like(differences), differences)
        factors = selector.select(experience, measure, ratios, links, are_differences=True)
        still_to_add = np.cumsum(np.append(0, factors.selected[::-1]))
        ultimate_ratios = (ratios.latest + still_to_add) * factors.tail
    else:
        factors = selector.select(experience, measure, ratios)
        ultimate_ratios = develop(ratios.latest, factors.to_ultimate[::-1])
    now = experience.others[measure]
    ultimate = _to_size(ultimate_ratios, now.size) * developed.amounts["ultimate"]
    return factors, without_rounding_error(ultimate, now.latest)


def _to_size(by_year: Floats, size: int) -> Floats:
    """With NaN for the current accident year, which the triangles of the last year-end lack."""
    return np.pad(by_year, (0, size - len(by_year)), constant_values=np.nan)


def _check_defined(context: Context, name: str, experience: Experience, component: Component) -> None:
    """Refuses an accident year that has amounts to date, but no ultimate."""
    lacking = experience.paid.years[np.isnan(component.ultimate) & ~np.isnan(component.to_date)].tolist()
    if not lacking:
        return
    method = component.method
    if method != "chain_ladder" and experience.year_ends and lacking == [context.calendar.year]:
        message = f"expected a ratio for {lacking[0]}, since {method} has none for it in the year-end triangles"
    else:
        message = (
            f"{method} gives no ultimate for {accident_years(lacking)}, for want of a factor or of paid claims; "
            f"expected a ratio for it, or factors for the measure `{COMPONENTS[name].measure}` in `claims.factors`"
        )
    raise context.error(f"claims.{name}.ratio", f"{experience.label}: {message}")


def _note_simple_averages(context: Context, experience: Experience, measure: str, factors: Factors) -> None:
    """Says where differences have no geometric average, and so take their simple one."""
    if not (factors.links and factors.are_differences and factors.kind == "geometric"):
        return
    geometric = average_ratios(*factors.links, factors.triangle.counted(factors.periods), "geometric")
    is_simple = np.isnan(geometric) & (factors.selected == factors.average)
    if not is_simple.any():
        return
    text = say(
        "{line}, {measure}: the changes in the ratio from {ages} months take their simple average, since a geometric "
        "one needs every change to be above zero.",
        line=experience.label,
        measure=measure_in_words(measure),
        ages=listed(map(number, factors.triangle.ages[:-1][is_simple].tolist())),
    )
    advice = say("To average every age alike, select `simple` for this measure in claims.average.")
    context.find("development.simple_average", "notice", text, f"{experience.subject} {measure}", advice)


def _from_gross(context: Context, name: str, settings: Salvage | Alae, net: Developed, gross: Developed) -> Developed:
    """All of the gross amounts; or the net share of paid claims to date, and that of ultimate claims from now on."""
    selected = settings.ceded.get(net.line) if settings.ceded else None
    why = f"expected pro_rata or none, since {net.line} has reinsurance and these triangles have one basis"
    rule = context.need(selected, f"claims.{name}.ceded", why)
    measure = COMPONENTS[name].measure

    now = _net_triangle(gross.experience.others[measure], net.experience.paid, gross.experience.paid, rule)
    year_ends = dict(net.experience.year_ends)
    if year_ends:
        gross_year_ends = gross.experience.year_ends
        year_ends[measure] = _net_triangle(gross_year_ends[measure], year_ends["paid"], gross_year_ends["paid"], rule)
    experience = replace(net.experience, others=net.experience.others | {measure: now}, year_ends=year_ends)

    gross_to_come = gross.components[name].ultimate - gross.components[name].to_date
    net_to_come = gross_to_come * _net_share(net.amounts["ultimate"], gross.amounts["ultimate"], rule)
    component = Component(
        to_date=now.latest, indicated=np.full(now.size, np.nan), ultimate=now.latest + net_to_come, method=rule
    )
    return replace(net, experience=experience, components=net.components | {name: component})


def _net_share(net_claims: Floats, gross_claims: Floats, rule: str) -> Floats:
    """The share of a component that is kept: net over gross claims if it is ceded `pro_rata`, and otherwise all."""
    everything = np.ones_like(gross_claims)
    if rule != "pro_rata":
        return everything
    return np.divide(net_claims, gross_claims, out=everything, where=gross_claims != 0)


def _net_triangle(gross_amounts: Triangle, net_paid: Triangle, gross_paid: Triangle, rule: str) -> Triangle:
    return replace(gross_amounts, values=gross_amounts.values * _net_share(net_paid.values, gross_paid.values, rule))
