"""Payment patterns: given, or derived from a line's paid claims."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from aareport.claims.pattern_book import Selected, two_bases
from aareport.context import Context
from aareport.errors import InputError
from aareport.workbook import formulas as f
from aareport.workbook.book import PERCENT, Given, Sheet
from aareport.workbook.formulas import NO_VALUE, ONE, Expr, when
from aareport.workbook.tables import Step, Table
from aareport.workbook.ultimates import Ultimates
from aareport.workbook.unpaid import Line

Points = list[tuple[int, Expr]]


def chosen(
    context: Context, patterns: dict[str | None, Selected], is_ceded: bool, derived: str = "ceded"
) -> dict[str, Selected]:
    """The patterns of the bases that are projected directly; none where the valuation would refuse."""
    with suppress(InputError):
        return two_bases(context, "claims.patterns", patterns, is_ceded, derived) if patterns else {}
    return {}


class Patterns:
    """Writes each pattern once, on the sheet that first needs it."""

    def __init__(self, lines: Mapping[str, Line]) -> None:
        self._lines = lines
        self._points: dict[tuple[str, Selected], Points] = {}
        self._schedules: dict[Any, list[Expr]] = {}

    def points(self, sheet: Sheet, selected: Selected, owner: str = "pattern") -> Points:
        """The cumulative share paid at each age. `owner` tells apart equal patterns that were given twice."""
        if (owner, selected) not in self._points:
            name = "_".join(str(part) for part in (owner, selected.basis, selected.line, selected.year) if part)
            if selected.source == "given":
                paid = _given(sheet, selected, name)
            else:
                paid = _derived(sheet, selected, self._lines[selected.line].bases[selected.basis or "gross"])
            self._points[owner, selected] = [(age, paid[age]) for age in paid.table.keys]
        return self._points[owner, selected]

    def schedule(self, sheet: Sheet, selected: Selected, first_year: int) -> list[Expr]:
        """The share of the unpaid amount that a fixed schedule pays in each year."""
        key = (selected.line, selected.basis, selected.pattern.cumulative)
        if key not in self._schedules:
            shares = dict(enumerate(np.diff(selected.pattern.cumulative), first_year))
            table = Table(sheet, _title(selected, "Fixed schedule"), "Year of payment", shares, across=True)
            given = table.add("Share paid", lambda year: Given(shares[year]), PERCENT, name=f"schedule_{selected.line}")
            self._schedules[key] = [given[year] / f.total(given.span()) for year in shares]
        return self._schedules[key]


def _title(selected: Selected, kind: str) -> str:
    year = selected.year if selected.source == "given" else None
    return f"{kind}: " + ", ".join(str(part) for part in (selected.line, selected.basis, year) if part)


def _given(sheet: Sheet, selected: Selected, name: str) -> Step[int]:
    shares = dict(zip(map(int, selected.pattern.ages), selected.pattern.cumulative, strict=True))
    table = Table(sheet, _title(selected, "Given payment pattern"), "Age in months", shares, across=True)
    return table.add(
        "Cumulative share paid", lambda age: Given(shares[age]) if age < max(shares) else ONE, PERCENT, name=name
    )


def _derived(sheet: Sheet, selected: Selected, claims: Ultimates) -> Step[int]:
    """It runs to the end of the tail even where there is none, so that one can be typed in."""
    each, development = claims.developed, claims.triangles["paid"]
    triangle = development.factors.triangle
    is_by_factors = selected.source == "paid_factors"
    if not (is_by_factors or triangle.has_history):
        triangle = each.experience.triangles["paid"]
    ages = triangle.ages.tolist()
    tail = {ages[-1] + 12 * i: share for i, share in enumerate(development.tail_paid, 1)}
    note = "The share is held between 0% and 100%, and kept from falling."
    table = Table(sheet, _title(selected, "Payment pattern"), "Age in months", [*ages, *tail], note, across=True)

    def paid_to_ultimate(age: int) -> Expr:
        years = [year for year in each.selections if not np.isnan(triangle.at(year, age))]
        paid = development.amounts[age] if triangle is development.factors.triangle else claims.latest["paid"]
        part = [year for year in years if year == triangle.years[-1] and triangle.first_age < 12]
        base = claims.ultimate.sum_of(set(years) - set(part))
        base += f.added(claims.ultimate[year] * 12 / triangle.first_age for year in part)
        return when(base > 0, paid.sum_of(years) / base, NO_VALUE) if years else NO_VALUE

    def indicated(age: int) -> Expr | None:
        return None if age in tail else 1 / development.to_ultimate[age] if is_by_factors else paid_to_ultimate(age)

    shares = table.add("1 / paid factor to ultimate" if is_by_factors else "Paid over ultimate", indicated, PERCENT)
    paid = table.step("Cumulative share paid", PERCENT)
    for age in ages:
        share = shares[age] if shares[age].is_defined and is_by_factors else f.number_or_zero(shares[age])
        paid.put(age, f.greatest(paid[age - 12], f.least(share, 1)), float(selected.pattern.at(age)))
    last = paid[ages[-1]]
    for age, share in tail.items():
        paid.put(age, ONE if share is ONE else last + (1 - last) * share, float(selected.pattern.at(age)))
    return paid
