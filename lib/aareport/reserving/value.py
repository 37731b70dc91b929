"""Develops each line's triangles by every method that its data allows, and applies the selection."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from aareport.context import Context
from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.reserving.adjustments import Adjustments, read_adjustments
from aareport.reserving.bases import BASES, on_basis
from aareport.reserving.ceded import less_ceded
from aareport.reserving.components import with_component
from aareport.reserving.developed import COMPONENTS, Developed, ceded_sides
from aareport.reserving.experience import Experience, History
from aareport.reserving.indications import Indications, indicate
from aareport.reserving.methods import METHODS
from aareport.reserving.net import from_treaties
from aareport.reserving.own_estimates import Unpaid, own_estimates
from aareport.reserving.programme import EXCESS_OF_LOSS, Programme
from aareport.reserving.selection_checks import check_development, why_undefined
from aareport.reserving.selections import Selection, by_setting, read_selections
from aareport.reserving.selector import Selector
from aareport.reserving.settings import Reserving
from aareport.reserving.unused import check_unused, check_unused_without_triangles
from aareport.reserving.year_terms import check_terms, terms_by_year
from aareport.words import accident_years, say

__all__ = ["Developed", "Estimates", "Reserves", "value_reserves"]
Estimates = dict[tuple[str, int], Unpaid]
"""Unpaid claims, by line and accident year."""


@dataclass(frozen=True, eq=False)
class Reserves:
    """Undiscounted unpaid claims, and how the triangles gave them."""

    developed: list[Developed]
    unpaid: Estimates
    findings: list[Finding]


def value_reserves(context: Context, settings: Reserving, history: History | None, programme: Programme) -> Reserves:
    """The selected ultimates of the triangles, with the actuary's own estimates in place of any that they cover."""
    if settings.unpaid is None and history is None:
        raise context.error("claims", "expected `unpaid`, `triangles` or both")
    estimates = own_estimates(context, settings.unpaid)
    if history is None:
        check_unused_without_triangles(context, settings)
        return Reserves([], estimates, context.findings)

    with_layers = [line for treaty in programme.treaties if treaty.kind == EXCESS_OF_LOSS for line in treaty.lines]
    with_layers = [line for line in with_layers if line in history.lines_with_treaties]
    check_terms(context, settings.treaties, settings.large_claims, [*with_layers, *programme.old_terms])
    for line in programme.old_terms.keys() - history.lines_with_treaties:
        raise context.error("claims.triangles", f"{line} has net triangles; expected gross ones for its old treaties")
    if settings.adjustments:
        names = dict.fromkeys(experience.line for experience in history.experience)
        settings.adjustments.check_lines(names, "has no triangle")
    selector = Selector(context, settings)
    lines = _develop_lines(context, settings, selector, history, estimates, programme)
    lines = _with_components(context, settings, selector, lines)
    selector.check_all_used()
    check_unused(context, settings, [*lines, *ceded_sides(lines).values()])
    unpaid = _unpaid(context, settings, lines, estimates)
    return Reserves(lines, unpaid, history.findings + context.findings)


def _develop_lines(
    context: Context,
    settings: Reserving,
    selector: Selector,
    history: History,
    estimates: Estimates,
    programme: Programme,
) -> list[Developed]:
    """Each line and basis that has triangles, and then the net side of a line with treaties or ceded triangles."""
    selections = read_selections(settings.selections, history.experience, estimates)
    problems = Problems()
    lines: list[Developed] = []
    for experience in history.experience:
        with problems.gather():
            selected = selections[experience.line, experience.basis]
            developed = _develop_line(context, settings, selector, experience, selected, estimates)
            if experience.basis == "ceded":
                _add_net_after_gross(lines, developed, history)
                continue
            lines.append(developed)
            if experience.line not in history.lines_with_treaties:
                continue
            terms = terms_by_year(context, settings.treaties, programme, experience.line, developed.selections)
            lines.append(from_treaties(terms, settings.large_claims, developed, history.net_premium, estimates))
    problems.stop_if_any()
    return lines


def _add_net_after_gross(lines: list[Developed], ceded: Developed, history: History) -> None:
    """Puts a line's net claims next to its gross ones, unless those were refused."""
    for place, gross in enumerate(lines):
        if gross.line == ceded.line:
            lines.insert(place + 1, less_ceded(gross, ceded, history.net_premium))
            return


def _develop_line(
    context: Context,
    settings: Reserving,
    selector: Selector,
    experience: Experience,
    selected: Mapping[int, Selection],
    estimates: Estimates,
) -> Developed:
    """An own estimate comes first, then an ultimate held from the last year-end, a selection, and `claims.method`."""
    paid = experience.paid
    years = paid.years[paid.is_written].tolist()
    adjustments = read_adjustments(settings.adjustments, experience.line, experience.basis, experience.label, paid)
    fixed = _own_ultimates(experience, estimates)

    at_year_end = None
    if experience.year_ends and settings.interim and settings.interim.get(experience.line) == "hold":
        earlier_years = [year for year in years if year < context.calendar.year and year not in fixed]
        at_year_end = _select(
            context, settings, selector, experience.earlier(), adjustments, given=selected, years=earlier_years
        )
        for year, names in at_year_end.chosen.items():
            if names != ("selected",):
                fixed[year] = Selection(("held",), ultimate=at_year_end.at("ultimate", year))

    developed = _select(context, settings, selector, experience, adjustments, given={**selected, **fixed}, years=years)
    return replace(developed, held=at_year_end)


def _own_ultimates(experience: Experience, estimates: Estimates) -> dict[int, Selection]:
    """For each accident year that has an estimate of the actuary's own: paid to date, plus that estimate."""
    paid = experience.paid
    ultimates = {}
    for year, paid_to_date in zip(paid.years.tolist(), paid.latest.tolist(), strict=True):
        if (experience.line, year) in estimates and not np.isnan(paid_to_date):
            unpaid = getattr(estimates[experience.line, year], experience.basis)
            ultimates[year] = Selection(("own",), ultimate=paid_to_date + unpaid)
    return ultimates


def _select(
    context: Context,
    settings: Reserving,
    selector: Selector,
    experience: Experience,
    adjustments: Adjustments,
    given: Mapping[int, Selection],
    years: Collection[int],
) -> Developed:
    """Every method's ultimates, and for each of `years` the selection that is given, or else `claims.method`."""
    indications = indicate(context, settings, experience, adjustments, selector.select)
    selections = {year: given.get(year) or by_setting(settings, experience, year) for year in years}
    _check_defined(context, experience, indications, selections, given)
    check_development(context, experience, indications.factors, selections)
    return Developed(
        experience=experience,
        factors=indications.factors,
        amounts=indications.amounts | {"ultimate": _selected_ultimates(experience, indications, selections)},
        selections=selections,
        workings=indications.workings,
        adjustments=adjustments,
    )


def _selected_ultimates(
    experience: Experience, indications: Indications, selections: Mapping[int, Selection]
) -> Floats:
    """Each accident year's weighted mean of its methods, or the ultimate that comes from elsewhere."""
    ultimates = np.full(experience.paid.size, np.nan)
    for year, selection in selections.items():
        row = year - experience.paid.first_year
        if np.isnan(selection.ultimate):
            ultimates[row] = selection.weighted_mean([indications.amounts[name][row] for name in selection.names])
        else:
            ultimates[row] = selection.ultimate
    return ultimates


def _check_defined(
    context: Context,
    experience: Experience,
    indications: Indications,
    selections: Mapping[int, Selection],
    given: Collection[int],
) -> None:
    """Refuses the first selected method that gives no ultimate. `given` has the years of `claims.selections`."""
    undefined: dict[str, list[int]] = {}
    for year, selection in selections.items():
        for method in selection.methods:
            if np.isnan(indications.amounts[method.key][year - experience.paid.first_year]):
                undefined.setdefault(method.key, []).append(year)
    for key, years in undefined.items():
        setting = "claims.selections" if years[0] in given else "claims.method"
        rows = [year - experience.paid.first_year for year in years]
        why = why_undefined(METHODS[key], rows, indications, experience)
        raise context.error(setting, f"{experience.label}: {key} gives no ultimate for {accident_years(years)}: {why}")


def _with_components(
    context: Context, settings: Reserving, selector: Selector, lines: list[Developed]
) -> list[Developed]:
    """Adds salvage and ALAE. A line's gross claims come before its net ones, which may take a share of theirs."""
    lines = list(lines)
    for name in COMPONENTS:
        section = getattr(settings, name)
        if not section:
            continue
        for place, developed in enumerate(lines):
            gross = on_basis(lines, "gross")[developed.line]
            lines[place] = with_component(context, name, section, selector, developed, gross=gross)
    return lines


def _unpaid(context: Context, settings: Reserving, lines: list[Developed], estimates: Estimates) -> Estimates:
    """The actuary's own estimates, and the triangles' for every other accident year."""
    unpaid = dict(estimates)
    net_lines = on_basis(lines, "net")
    for line, gross in on_basis(lines, "gross").items():
        net = net_lines[line]
        for name in net.components.keys() - gross.components.keys():
            raise context.error(f"claims.{name}.triangles", f"{line} has a net triangle alone; expected a gross one")
        for year in gross.chosen:
            estimate = estimates.get((line, year)) or _from_triangles(gross, net, year)
            if np.isnan(estimate.case):
                estimate = replace(estimate, case=gross.at("reported", year) - gross.at("paid", year))
            unpaid[line, year] = estimate
        replaced_years = [year for year in gross.chosen if (line, year) in estimates]
        if settings.unpaid and replaced_years:
            _check_own_estimates(context, settings.unpaid, gross, net, replaced_years)
    return unpaid


def _from_triangles(gross: Developed, net: Developed, year: int) -> Unpaid:
    """Ultimate less paid claims, gross and net. The difference between them is ceded."""
    gross_unpaid = gross.total("ultimate", year) - gross.total("paid", year)
    net_unpaid = net.total("ultimate", year) - net.total("paid", year)
    return Unpaid(
        gross=gross_unpaid,
        ceded=gross_unpaid - net_unpaid,
        net=net_unpaid,
        derived="ceded",
        cession=net.cessions.get(year),
    )


def _check_own_estimates(context: Context, table: Table, gross: Developed, net: Developed, years: list[int]) -> None:
    """Notes that own estimates replace the triangles', and refuses them on one basis for a line with reinsurance."""
    has_reinsurance = gross is not net
    bases_given = set(BASES) & set(table.frame)
    if has_reinsurance and len(bases_given) == 1:
        source = "treaties" if net.cessions else "gross and net triangles"
        if net.ceded:
            source = "gross and ceded triangles"
        raise table.error(f"has one basis, but {gross.line} has {source}; expected two bases in `claims.unpaid`")
    text = say(
        "{line}: the actuary’s own estimate replaces the triangles’ for {years}.",
        line=gross.line,
        years=accident_years(years),
    )
    context.find("claims.own_estimate", "notice", text, gross.line)
