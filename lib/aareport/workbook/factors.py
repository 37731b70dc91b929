"""A triangle, its link ratios, and the factors selected from them."""

from dataclasses import dataclass

import numpy as np

from aareport.reserving.averages import AVERAGES
from aareport.reserving.developed import Developed
from aareport.reserving.exclusions import RESTATES
from aareport.reserving.factors import Factors, given_factors, measure_in_words, setting_for
from aareport.reserving.triangle import Triangle
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, PLAIN, WHOLE, Entry, Given, Sheet
from aareport.workbook.formulas import EMPTY, NO_VALUE, ONE, Expr, lift, when
from aareport.workbook.tables import Figures, Step, Table

_LEAST_FITTED, _TRACE = 1.00001, 1e-5


@dataclass(frozen=True)
class Development:
    """A triangle's cells. Those of the grids are by age, then accident year."""

    factors: Factors
    amounts: dict[int, Step[int]]
    ratios: dict[int, Step[int]]
    included: dict[int, Step[int]]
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


def develop(model: Model, sheet: Sheet, each: Developed, measure: str) -> Development:
    """Writes one measure's triangle, as far as its factors to ultimate."""
    factors, words, name = each.factors[measure], measure_in_words(measure), f"{measure}_{each.basis}_{each.line}"
    triangle, title = factors.triangle, words[0].upper() + words[1:]
    years, ages = triangle.years.tolist(), triangle.ages.tolist()
    table = Table(sheet, f"{title}: cumulative amounts", "Accident year, by age in months", years)
    amounts = {age: table.step(age) for age in ages}
    for row, column in np.argwhere(~np.isnan(triangle.values)).tolist():
        amounts[ages[column]].put(years[row], Given(triangle.values[row, column]))
    table.name(list(amounts.values()), f"triangle_{name}")
    links = {age: [year for year in years if year in amounts[age] and year in amounts[age + 12]] for age in ages[:-1]}
    ratios, included = _link_ratios(sheet, title, name, triangle, amounts, links) if any(links.values()) else ({}, {})
    averages = _averages(model, sheet, each, measure, amounts, ratios, included) if ratios else None

    note = "A factor typed under “Own selection” replaces the average. The last column is the tail."
    table = Table(sheet, f"{title}: selected factors", "From age", ages, note, across=True)
    own = _own_factors(model, each, measure)
    average = table.add("Average", lambda age: averages[age] if averages and age in averages else None, FACTOR)
    typed = table.add("Own selection", lambda age: Given(own.get(age, np.nan)) if age in links else None, FACTOR)
    selected, to_ultimate = table.step("Selected", FACTOR), table.step("To ultimate", FACTOR)
    for age, expected in zip(links, factors.selected, strict=True):
        selected.put(age, f.either(typed[age], average.get(age, NO_VALUE)), expected)
    if links:
        typed.span(list(links), f"factors_{name}")
    if factors.fitted:
        tail, curve = _fitted_tail(sheet, title, table, selected, factors)
    else:
        is_general = RESTATES.get(measure, measure) in each.experience.triangles
        leaves = model.setting("claims.tail", "tail", "Tail factor", FACTOR).leaves
        leaf = setting_for(leaves, each.line, each.basis, measure, is_general)
        tail, curve = (leaf and leaf.cell) or Given(factors.tail), []
    selected.put(ages[-1], tail, factors.tail, f"tail_of_{name}")
    for age, expected in zip(ages[::-1], factors.to_ultimate[::-1], strict=True):
        to_ultimate.put(age, selected[age] * (to_ultimate[age + 12] if age in links else ONE), expected)
    span = factors.tail_years or 1
    even = [lift(year) / span for year in range(1, span)] + [ONE]
    return Development(
        factors, amounts, ratios, included, to_ultimate, curve if curve and not factors.tail_years else even
    )


def _link_ratios(
    sheet: Sheet, title: str, name: str, triangle: Triangle, amounts: dict[int, Step[int]], links: dict[int, list[int]]
) -> tuple[dict[int, Step[int]], dict[int, Step[int]]]:
    years, corner = triangle.years.tolist()[:-1], "Accident year, from age"
    table = Table(sheet, f"{title}: link ratios", corner, years)
    ratios = {age: table.step(age, FACTOR) for age in links}
    table = Table(sheet, f"{title}: ratios included", corner, years, "Type 0 to leave a ratio out of every average.")
    included = {age: table.step(age, WHOLE) for age in links}
    table.name(list(included.values()), f"included_{name}")
    for age, linked in links.items():
        for year in linked:
            before = amounts[age][year]
            has_ratio = before < 0 if triangle.is_of_recoveries else before > 0
            ratios[age].put(year, when(has_ratio, amounts[age + 12][year] / before, NO_VALUE))
            included[age].put(year, Given(float((year, age) not in triangle.excluded), ("1", "0")))
    return ratios, included


def _averages(
    model: Model,
    sheet: Sheet,
    each: Developed,
    measure: str,
    amounts: dict[int, Step[int]],
    ratios: dict[int, Step[int]],
    included: dict[int, Step[int]],
) -> Step[int]:
    """Every average of the ratios that count. Returns the one that is chosen."""
    factors, words, name = each.factors[measure], measure_in_words(measure), f"{measure}_{each.basis}_{each.line}"
    title, ages, years = words[0].upper() + words[1:], list(ratios), factors.triangle.years.tolist()[:-1]

    def choice(key: str, label: str, otherwise: Given, words: tuple[str, ...]) -> Expr:
        leaves = model.setting(f"claims.{key}", key + "_of_factors", label, PLAIN, words).leaves
        leaf = setting_for(leaves, each.line, each.basis, measure)
        return figures.add(label, (leaf and leaf.cell) or otherwise, PLAIN, name=f"{key}_of_{name}")

    figures = Figures(sheet, f"{title}: averaging")
    kind = choice("average", "Average", Given("volume", AVERAGES), AVERAGES)
    periods = choice("periods", "Latest diagonals averaged", Given("all"), ("all",))
    counted_table = Table(sheet, f"{title}: ratios averaged", "Accident year, from age", years)
    counted, year_cells = {age: counted_table.step(age, FACTOR) for age in ages}, counted_table.header
    table = Table(sheet, f"{title}: averages", "From age", ages, across=True)

    def first_year(age: int) -> Expr:
        latest, number = year_cells[years[-1 - ages.index(age)]], Expr(periods.text, factors.periods or np.nan)
        return when(f.is_number(periods), latest + 1 - number, year_cells[years[0]])

    first = table.add("First accident year counted", first_year, PLAIN)
    for age in ages:
        for year in (year for year in years if year in ratios[age]):
            counts = f.both(included[age][year].equals(1), year_cells[year] >= first[age])
            counted[age].put(year, when(counts, ratios[age][year], EMPTY))

    def summed(age: int, later: int) -> Expr:
        tests = (included[age].span(), "=", 1), (year_cells.span(), ">=", first[age])
        found = f.sum_where(amounts[age + later].span(years), *tests)
        return -found if factors.triangle.is_of_recoveries else found

    before = table.add("Amounts at this age", lambda age: summed(age, 0))
    after = table.add("Amounts at the next", lambda age: summed(age, 12))
    ranges = {age: counted[age].span() for age in ages}
    formulas = {
        "volume": lambda age: when(before[age] > 0, after[age] / before[age], NO_VALUE),
        "simple": lambda age: f.or_no_value(f.mean(ranges[age])),
        "medial": lambda age: f.or_no_value(medial(ranges[age])),
        "geometric": lambda age: f.or_no_value(f.geometric_mean(ranges[age])),
    }
    rows = [table.add(name, formulas[name], FACTOR) for name in AVERAGES]
    labels = sheet.span((rows[0].position(ages[0])[0], 0), (rows[-1].position(ages[0])[0], 0))
    place = f.call("MATCH", AVERAGES.index(kind.value), kind, labels, 0)
    chosen = table.add(
        "Chosen", lambda age: f.call("INDEX", rows[place.value][age].value, table.across(rows, age), place), FACTOR
    )
    expected = dict(zip(ages, factors.average, strict=True))
    return table.add(
        "Chosen, if above zero", lambda age: when(chosen[age] > 0, chosen[age], NO_VALUE), FACTOR, expected.get
    )


def medial(ratios: Expr) -> Expr:
    """The mean without the highest and the lowest, where there are three or more."""
    number = f.count(ratios)
    return when(number < 3, f.mean(ratios), (f.total(ratios) - f.greatest(ratios) - f.least(ratios)) / (number - 2))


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
        is_fitted = f.number_or_zero(selected[age]) > _LEAST_FITTED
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
    paid = later.add("With its last trace", lambda i: when(shares[i] < 1 - _TRACE, shares[i], 1), PERCENT)
    return when(slope < 0, tail, f.MISSING), [paid[i] for i in periods]
