"""A triangle's selected factors and tail, and the factors from its latest amounts to ultimate."""

from dataclasses import dataclass

import numpy as np

from aareport.reserving.developed import Developed
from aareport.reserving.exclusions import RESTATES
from aareport.reserving.factors import Factors, given_factors, setting_for
from aareport.reserving.tails import LEAST_FITTED, TRACE
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, Entry, Given, Sheet
from aareport.workbook.formulas import NO_VALUE, ONE, Expr, lift, when
from aareport.workbook.tables import Figures, Step, Table
from aareport.workbook.triangles import Grid, Links, averages, by_year, link_ratios, title_of, triangle_of


@dataclass(frozen=True)
class Development:
    """A triangle's cells, and its factors by age."""

    factors: Factors
    amounts: Grid
    links: Links | None
    selected: Step[int]
    """The last is the tail."""
    to_ultimate: Step[int]
    tail_paid: list[Expr]
    """The share of the tail that has developed by the end of each year after the last age."""

    def share_at(self, age: float) -> Expr:
        """The share of a whole year's ultimate that has developed by an age."""
        ages = self.to_ultimate.table.keys
        last = 1 / self.to_ultimate[ages[-1]]
        points = [(age, 1 / self.to_ultimate[age]) for age in ages]
        points += [(ages[-1] + 12 * i, last + (1 - last) * share) for i, share in enumerate(self.tail_paid, 1)]
        return interpolated(points, age)


def interpolated(points: list[tuple[int, Expr]], age: float) -> Expr:
    """The share at an age: 0 at age 0, linear between `points`, and 1 after them."""
    before, low = 0, f.ZERO
    for after, high in points if age > 0 else [(0, low)]:
        if age == after:
            return high
        if age < after:
            return low + (high - low) * (age - before) / (after - before)
        before, low = after, high
    return ONE


def develop(
    model: Model, sheet: Sheet, each: Developed, measure: str, amounts: Grid | None = None, after: Grid | None = None
) -> Development:
    """Writes one measure's factors; and its triangle, as inputs, unless `amounts` has it.

    `after` has the numerators of ratios that are not those of one cell to the next.
    """
    factors, title, name = each.factors[measure], title_of(measure), f"{measure}_{each.basis}_{each.line}"
    *ages, last = factors.triangle.ages.tolist()
    kind = "at year-ends, for the factors only" if each.experience.year_ends else "cumulative amounts"
    amounts = amounts or triangle_of(sheet, f"{title}: {kind}", factors.triangle, name=f"triangle_{name}")
    links = link_ratios(sheet, each, measure, amounts, after or {age: amounts[age + 12] for age in ages})
    chosen = averages(model, sheet, each, measure, links) if links else None

    def usable(age: int) -> Expr | None:
        if chosen is None or age == last:
            return None
        return chosen[age] if factors.links else when(chosen[age] > 0, chosen[age], NO_VALUE)

    note = "A factor typed under “Own selection” replaces the average. The last column is the tail."
    table = Table(sheet, f"{title}: selected factors", "From age", [*ages, last], note, across=True)
    own = _own_factors(model, each, measure)
    average = table.add("Average", usable, FACTOR, dict(zip(ages, factors.average, strict=True)).get)
    typed = table.add("Own selection", lambda age: Given(own.get(age, np.nan)) if age < last else None, FACTOR)
    selected = table.step("Selected", FACTOR)
    to_ultimate = selected if factors.links else table.step("To ultimate", FACTOR)  # such ratios do not chain
    for age, expected in zip(ages, factors.selected, strict=True):
        selected.put(age, f.either(typed[age], average.get(age, NO_VALUE)), expected)
    if ages:
        typed.span(ages, f"factors_{name}")
    if factors.fitted:
        tail, curve = _fitted_tail(sheet, title, table, selected, factors)
    else:
        is_general = RESTATES.get(measure, measure) in each.experience.triangles
        leaves = model.setting("claims.tail", "tail", "Tail factor", FACTOR).leaves
        leaf = setting_for(leaves, each.line, each.basis, measure, is_general)
        tail, curve = (leaf and leaf.cell) or Given(factors.tail), []
    selected.put(last, tail, factors.tail, f"tail_of_{name}")
    for age, expected in () if factors.links else zip(table.keys[::-1], factors.to_ultimate[::-1], strict=True):
        to_ultimate.put(age, selected[age] * to_ultimate.get(age + 12, ONE), expected)
    span = factors.tail_years or 1
    paid = curve if curve and not factors.tail_years else [lift(year) / span for year in range(1, span)] + [ONE]
    return Development(factors, amounts, links, selected, to_ultimate, paid)


def to_date(table: Table[int], each: Developed, measure: str, triangle: Development) -> tuple[Step[int], Step[int]]:
    """Adds a triangle's latest amounts, and the factors from them to ultimate."""
    now = (each.experience.triangles | each.experience.others).get(measure, triangle.factors.triangle)
    age, amounts = by_year(each, now.ages[::-1].astype(float)), by_year(each, now.latest)
    is_mixed, label = bool(each.experience.year_ends), title_of(measure)

    def development(year: int) -> Expr:
        if now.first_age != triangle.factors.triangle.first_age:
            return 1 / triangle.share_at(age(year))
        whole = triangle.to_ultimate[int(age(year))]
        return whole * age(year) / 12 if age(year) < 12 else whole

    latest = table.add(
        f"{label} to date",
        lambda year: Given(amounts(year)) if is_mixed else triangle.amounts[int(age(year))].get(year, NO_VALUE),
        expected=amounts,
        name=f"latest_{measure}_{each.basis}_{each.line}" * is_mixed,
    )
    expected = by_year(each, triangle.factors.development(now))
    return latest, table.add(f"{label} factor to ultimate", development, FACTOR, expected)


def chain_ladder(latest: Expr, development: Expr) -> Expr:
    """Nothing to date develops to nothing, even with no factor."""
    return latest * development if development.is_defined else when(latest.equals(0), 0, latest * development)


def _own_factors(model: Model, each: Developed, measure: str) -> dict[int, float]:
    """By age. A row for one basis wins over one for both."""
    rows = given_factors(model.v.params.claims.factors if model.v.params.claims else None).values()
    ours = [cells for cells in rows if (cells["line"], cells["measure"]) == (each.line, measure)]
    general = {cells["age"]: cells["factor"] for cells in ours if not isinstance(cells["basis"], str)}
    return general | {cells["age"]: cells["factor"] for cells in ours if cells["basis"] == each.basis}


def _fitted_tail(
    sheet: Sheet, title: str, table: Table[int], selected: Step[int], factors: Factors
) -> tuple[Entry, list[Expr]]:
    """The tail factor, and the share of it that has developed by each later year."""
    fitted, ages = factors.fitted, table.keys[:-1]
    if fitted is None:
        return None, []

    def scale(period: Expr) -> Expr:
        return period if fitted.curve == "exponential" else f.log(period)

    label = "Period" if fitted.curve == "exponential" else "Log of the period"
    xs = table.add(label, lambda age: scale(lift(ages.index(age) + 1)) if age in ages else None, FACTOR)

    def excess(age: int) -> Expr | None:
        is_fitted = f.number_or_zero(selected[age]) > LEAST_FITTED
        return when(is_fitted, f.log(selected[age] - 1), NO_VALUE) if age in ages else None

    line = f.fitted_line(table.add("Log of the factor less 1", excess, FACTOR).span(ages), xs.span(ages))
    figures = Figures(sheet, f"{title}: {fitted.curve.replace('_', ' ')} curve")
    slope, intercept = figures.add("Slope", line[0], FACTOR), figures.add("Intercept", line[1], FACTOR)
    periods = range(len(ages) + 1, len(ages) + len(fitted.factors) + 1)
    later = Table(sheet, f"{title}: fitted tail", "Period", periods)
    each = later.add("Factor", lambda i: 1 + f.exp(intercept + slope * scale(later.header[i])), FACTOR)
    product = later.step("Product", FACTOR)
    for i in periods:
        product.put(i, each[i] * product.get(i - 1, ONE))
    tail = product[periods[-1]]
    shares = later.add("Share of the tail", lambda i: when(tail > 1, (product[i] - 1) / (tail - 1), 1), PERCENT)
    paid = later.add("With its last trace", lambda i: when(shares[i] < 1 - TRACE, shares[i], 1), PERCENT)
    return when(slope < 0, tail, f.MISSING), [paid[i] for i in periods]
