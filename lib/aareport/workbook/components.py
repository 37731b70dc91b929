"""Salvage and subrogation, and ALAE, where they are valued apart."""

from collections.abc import Callable

from aareport.reserving.developed import COMPONENTS
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, Given
from aareport.workbook.factors import chain_ladder, develop, to_date
from aareport.workbook.formulas import NO_VALUE, ONE, Expr, added, when
from aareport.workbook.tables import Step, Table
from aareport.workbook.triangles import Grid, by_year, title_of, triangle_of
from aareport.workbook.ultimates import Ultimates

LABELS = {"salvage": "Salvage", "alae": "ALAE"}
Indicated = tuple[Step[int], Callable[[int], Expr]]


def add_components(model: Model, claims: Ultimates, gross: Ultimates) -> None:
    """Fills `claims.components`. `gross` is the same line's, and already has them unless it is `claims`."""
    for name, component in claims.developed.components.items():
        if component.method in ("pro_rata", "none"):
            claims.components[name] = _from_gross(name, claims, gross)
        else:
            claims.components[name] = _from_triangle(model, name, claims)


def _developed(model: Model, name: str, claims: Ultimates) -> Indicated:
    """The amounts to date, and their own chain ladder."""
    each, measure = claims.developed, COMPONENTS[name][0]
    triangle = develop(model, claims.sheet, each, measure)
    table = Table(claims.sheet, f"{LABELS[name]}: ultimates", "Accident year", each.selections, totals=True)
    latest, development = to_date(table, each, measure, triangle)

    def ultimate(year: int) -> Expr:
        if each.chosen[year] != ("held",):
            return chain_ladder(latest[year], development[year])
        age = model.v.calendar.last_year_end.age(year)
        return chain_ladder(triangle.amounts[age][year], triangle.to_ultimate[age])

    return latest, ultimate


def _by_ratio(model: Model, name: str, claims: Ultimates, is_additive: bool) -> Indicated:
    """The amounts to date, and their ratio to paid claims, developed by factors or by differences."""
    each, sheet, measure = claims.developed, claims.sheet, COMPONENTS[name][0]
    title, shape, paid = title_of(measure), each.factors[measure].triangle, claims.triangles["paid"].amounts
    called = f"triangle_{measure}_{each.basis}_{each.line}"
    amounts = triangle_of(sheet, f"{title}: cumulative amounts", each.experience.history[measure], name=called)
    ratios = triangle_of(
        sheet, f"{title}: ratio to paid claims", shape, lambda year, age: amounts[age][year] / paid[age][year], PERCENT
    )
    ages, years = shape.ages.tolist(), shape.years.tolist()

    def steps(label: str, entry: Callable[[int, int], Expr]) -> Grid:
        table = Table(sheet, f"{title}: {label}", "Accident year, from age", years)
        grid = {age: table.step(age, FACTOR) for age in ages[:-1]}
        for age, step in grid.items():
            for year in (year for year in years if year in ratios[age] and year in ratios[age + 12]):
                step.put(year, entry(year, age))
        return grid

    if is_additive:
        changes = steps("change in the ratio", lambda year, age: ratios[age + 12][year] - ratios[age][year])
        triangle = develop(model, sheet, each, measure, steps("weight of each change", lambda *_: ONE), changes)
    else:
        triangle = develop(model, sheet, each, measure, ratios)
    age_of, selected = dict(zip(years[::-1], ages, strict=True)), triangle.selected

    def ratio(year: int) -> Expr:
        if (age := age_of.get(year)) is None or year not in ratios[age]:
            return NO_VALUE
        if not is_additive:
            return chain_ladder(ratios[age][year], triangle.to_ultimate[age])
        return (ratios[age][year] + added(selected[later] for later in ages[:-1] if later >= age)) * selected[ages[-1]]

    table = Table(sheet, f"{LABELS[name]}: ultimates", "Accident year", each.selections, totals=True)
    now = by_year(each, each.components[name].to_date)
    latest = table.add(
        "To date",
        lambda year: Given(now(year)) if each.experience.year_ends else amounts[age_of[year]][year],
        expected=now,
    )
    developed = table.add("Developed ratio", ratio, PERCENT)
    return latest, lambda year: developed[year] * claims.ultimate[year]


def _from_triangle(model: Model, name: str, claims: Ultimates) -> tuple[Step[int], Step[int]]:
    each, label, component = claims.developed, LABELS[name], claims.developed.components[name]
    if component.method == "chain_ladder":
        latest, indicated = _developed(model, name, claims)
    else:
        latest, indicated = _by_ratio(model, name, claims, component.method == "additive_ratio")
    table = latest.table
    found = table.add("Indicated", indicated, expected=by_year(each, component.indicated))
    given = model.setting(f"claims.{name}.ratio", f"{name}_ratio", f"{label}, as a ratio to ultimate claims")

    def ultimate(year: int) -> Expr:
        ratio = given.get(each.line, year, each.basis)
        return (
            latest[year] if each.chosen[year] == ("own",) else ratio * claims.ultimate[year] if ratio else found[year]
        )

    return latest, table.add("Ultimate", ultimate, expected=by_year(each, component.ultimate))


def _from_gross(name: str, net: Ultimates, gross: Ultimates) -> tuple[Step[int], Step[int]]:
    each, component, (paid, whole) = net.developed, net.developed.components[name], gross.components[name]

    def share(kept: Expr, of: Expr) -> Expr:
        return when(of.equals(0), 1, kept / of) if component.method == "pro_rata" else ONE

    table = Table(net.sheet, f"{LABELS[name]}: the net share", "Accident year", each.selections, totals=True)
    latest = table.add(
        "To date",
        lambda year: paid[year] * share(net.latest["paid"][year], gross.latest["paid"][year]),
        expected=by_year(each, component.to_date),
    )
    return latest, table.add(
        "Ultimate",
        lambda year: latest[year] + (whole[year] - paid[year]) * share(net.ultimate[year], gross.ultimate[year]),
        expected=by_year(each, component.ultimate),
    )
