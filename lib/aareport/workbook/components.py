"""Salvage and subrogation, and ALAE, where they are valued apart."""

import numpy as np

from aareport.reserving.developed import COMPONENTS
from aareport.workbook.assumptions import Model
from aareport.workbook.book import PERCENT, Entry, Fixed, Given
from aareport.workbook.factors import develop
from aareport.workbook.formulas import ONE, Expr, when
from aareport.workbook.loss_ratios import by_year
from aareport.workbook.tables import Step, Table
from aareport.workbook.ultimates import Ultimates, chain_ladder, to_date

LABELS = {"salvage": "Salvage", "alae": "ALAE"}
_RATIO = "The development of the ratio to paid claims is not modelled. The ratio applies to the live ultimate claims."
_HELD = "Held from the last year-end, so it does not follow the triangles."


def add_components(model: Model, claims: Ultimates, gross: Ultimates) -> None:
    """Fills `claims.components`. `gross` is the same line's, and already has them unless it is `claims`."""
    for name, component in claims.developed.components.items():
        if component.method in ("pro_rata", "none"):
            claims.components[name] = _from_gross(name, claims, gross)
        else:
            claims.components[name] = _from_triangle(model, name, claims)


def _from_triangle(model: Model, name: str, claims: Ultimates) -> tuple[Step[int], Step[int]]:
    each, label, measure = claims.developed, LABELS[name], COMPONENTS[name][0]
    component = each.components[name]
    indicated = by_year(each, component.indicated)
    triangle = develop(model, claims.sheet, each, measure) if component.method == "chain_ladder" else None
    table = Table(claims.sheet, f"{label}: ultimates", "Accident year", each.selections, totals=True)
    if triangle:
        latest, development = to_date(table, each, measure, label, triangle)

        def by_method(year: int) -> Entry:
            is_held = each.chosen[year] == ("held",)
            return Fixed(indicated(year), _HELD) if is_held else chain_ladder(latest[year], development[year])

    else:
        latest = table.add(f"{label} to date", lambda year: Given(by_year(each, component.to_date)(year)))
        ratios = table.add(
            "Developed ratio",
            lambda year: Fixed(np.divide(indicated(year), each.at("ultimate", year) or 1), _RATIO),
            PERCENT,
        )

        def by_method(year: int) -> Entry:
            return ratios[year] * claims.ultimate[year]

    found = table.add("Indicated", by_method, expected=indicated)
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
