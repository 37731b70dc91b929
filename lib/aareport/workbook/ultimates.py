"""One line and basis: each method's ultimates, and the selection."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from aareport.exhibits.formats import key_in_words
from aareport.reserving.developed import Developed
from aareport.reserving.settings import DEVELOPMENT_METHODS
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, PLAIN, Entry, Fixed, Given, Sheet
from aareport.workbook.factors import Development, develop
from aareport.workbook.formulas import NOT_DEFINED, Expr, when
from aareport.workbook.loss_ratios import LossRatios, by_year
from aareport.workbook.tables import Step, Table

_METHOD = "This method is not modelled, so its ultimates do not follow the triangles."
_HELD = "Held from the last year-end, so it does not follow the triangles."


@dataclass(frozen=True)
class Ultimates:
    """The cells of one line and basis, by accident year."""

    developed: Developed
    sheet: Sheet
    latest: dict[str, Step[int]]
    """Claims to date, by measure."""
    ultimate: Step[int]
    premium: Step[int] | None = None
    triangles: dict[str, Development] = field(default_factory=dict)
    components: dict[str, tuple[Step[int], Step[int]]] = field(default_factory=dict)
    """Salvage and ALAE: to date, and ultimate."""


def to_date(
    table: Table[int], each: Developed, measure: str, label: str, triangle: Development
) -> tuple[Step[int], Step[int]]:
    """Adds a triangle's latest amounts, and the factors from them to ultimate."""
    now = (each.experience.triangles | each.experience.others)[measure]
    age, amounts = by_year(each, now.ages[::-1].astype(float)), by_year(each, now.latest)
    is_mixed = bool(each.experience.year_ends)

    def development(year: int) -> Expr:
        if now.first_age != triangle.factors.triangle.first_age:
            return 1 / triangle.share_at(age(year))
        whole = triangle.to_ultimate[int(age(year))]
        return whole * age(year) / 12 if age(year) < 12 else whole

    latest = table.add(
        f"{label} to date",
        lambda year: Given(amounts(year)) if is_mixed else triangle.amounts[int(age(year))][year],
        expected=amounts,
        name=f"latest_{measure}_{each.basis}_{each.line}" * is_mixed,
    )
    return latest, table.add(
        f"{label} factor to ultimate", development, FACTOR, by_year(each, triangle.factors.development(now))
    )


def chain_ladder(latest: Expr, development: Expr) -> Expr:
    """Nothing to date develops to nothing, even with no factor."""
    return latest * development if development.is_defined else when(latest.equals(0), 0, latest * development)


def select_ultimates(model: Model, sheet: Sheet, each: Developed, own: Mapping[int, Expr]) -> Ultimates:
    """From the triangles to the selected ultimates. `own` has the actuary's own estimates of unpaid claims."""
    years, measures = list(each.selections), list(each.experience.triangles)
    triangles = {measure: develop(model, sheet, each, measure) for measure in measures}
    table = Table(sheet, "Claims to date", "Accident year", years)
    ages = table.add("Age in months", model.v.calendar.age, PLAIN)
    pairs = {measure: to_date(table, each, measure, measure.capitalize(), triangles[measure]) for measure in measures}
    latest = {measure: pair[0] for measure, pair in pairs.items()}
    methods: dict[str, Step[int]] = {}
    by_method = Table(sheet, "Ultimates by method", "Accident year", years, totals=True)

    def method(name: str, formula: Callable[[int], Entry]) -> None:
        methods[name] = step = by_method.add(_in_words(name), formula, expected=by_year(each, each.amounts[name]))
        if not all(step[year].is_defined for year in years):
            step.close(NOT_DEFINED)

    def developed(name: str, measure: str) -> None:
        method(name, lambda year: chain_ladder(latest[measure][year], pairs[measure][1][year]))

    def as_valued(name: str) -> None:
        method(name, lambda year: Fixed(each.at(name, year), _METHOD))

    for measure in measures:
        developed(f"{measure}_chain_ladder", measure)
    for name in (name for name in DEVELOPMENT_METHODS[2:] if name in _used(model, each)):
        as_valued(name)
    premium = None
    if each.experience.premium is not None:
        ratios = LossRatios(model, sheet, each, ages)
        premium, ratio = ratios.premium, ratios.selected(methods)
        floored = {measure: _floored(model, each, measure, pair[1]) for measure, pair in pairs.items()}
        indicated = ratios.cape_cod(latest, floored)
        method("expected_loss_ratio", lambda year: ratios.premium[year] * ratio[year])

        def bornhuetter_ferguson(name: str, measure: str, expected: Callable[[int], Expr]) -> None:
            method(name, lambda year: latest[measure][year] + expected(year) * (1 - 1 / floored[measure][year]))

        def by_premium(measure: str) -> None:
            bornhuetter_ferguson(f"{measure}_bf", measure, methods["expected_loss_ratio"].__getitem__)
            bornhuetter_ferguson(f"{measure}_benktander", measure, methods[f"{measure}_bf"].__getitem__)
            bornhuetter_ferguson(
                f"{measure}_cape_cod", measure, lambda year: ratios.premium[year] * indicated[measure][year]
            )

        for measure in measures:
            by_premium(measure)
    ultimate = _select(sheet, each, methods, {year: latest["paid"][year] + own[year] for year in years if year in own})
    return Ultimates(each, sheet, latest, ultimate, premium, triangles)


def _in_words(method: str) -> str:
    words = key_in_words(method).capitalize()
    for name in ("BF", "Benktander", "Cape Cod", "Berquist Sherman"):
        words = words.replace(name.lower(), name)
    return words


def _used(model: Model, each: Developed) -> set[str]:
    """The methods that are selected, or give a derived loss ratio."""
    claims = model.v.params.claims
    asked = claims and "derived" in each.workings and claims.derived_loss_ratio.methods
    return {name for names in each.chosen.values() for name in names} | set((asked and asked.get(each.line)) or ())


def _floored(model: Model, each: Developed, measure: str, development: Step[int]) -> Step[int]:
    floor = model.v.params.claims and model.v.params.claims.bf_floor
    if not (floor and floor.get(each.line, None, each.basis, measure)):
        return development
    label = f"{measure.capitalize()} factor, at least 1"
    return development.table.add(label, lambda year: when(development[year] < 1, 1, development[year]), FACTOR)


def _select(sheet: Sheet, each: Developed, methods: dict[str, Step[int]], own: Mapping[int, Expr]) -> Step[int]:
    note = "The weights of each year are taken in proportion. An ultimate typed beside them replaces them."
    table, name = (
        Table(sheet, "Selection", "Accident year", each.selections, note, totals=True),
        f"{each.basis}_{each.line}",
    )
    weights = {method: table.step(_in_words(method), PERCENT) for method in methods}
    for year, selection in each.selections.items():
        shares = dict(
            zip(selection.names, selection.weights or [1 / len(selection.names)] * len(selection.names), strict=True)
        )
        for method, step in weights.items() if year not in own else ():
            step.put(year, Given(sum(shares[method] for each in selection.names if each == method) or np.nan))
    table.name(list(weights.values()), f"weights_{name}")
    given = table.step("Given ultimate")
    for year, selection in each.selections.items():
        is_held = selection.names == ("held",)
        given.put(year, own.get(year) or (Fixed(selection.ultimate, _HELD) if is_held else Given(selection.ultimate)))
    given.span(name=f"given_ultimates_{name}")
    steps = list(methods.values())

    def selected(year: int) -> Expr:
        if year in own:
            return given[year]
        shares, ultimates = table.across(list(weights.values()), year), steps[0].table.across(steps, year)
        mean = f.sum_product(shares, ultimates) / f.total(shares)
        # SUMPRODUCT would take a method that has no ultimate as zero.
        lacking = np.nansum(shares.value[np.isnan(ultimates.value)])
        return f.either(given[year], when(f.call("SUMIF", lacking, ultimates, f.NO_VALUE, shares) > 0, f.MISSING, mean))

    return table.add(
        "Selected ultimate", selected, expected=by_year(each, each.amounts["ultimate"]), name=f"ultimates_{name}"
    )
