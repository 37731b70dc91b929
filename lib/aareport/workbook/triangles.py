"""Triangles, their link ratios, and the averages of those."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aareport.finance import Floats
from aareport.reserving.averages import AVERAGES
from aareport.reserving.developed import Developed
from aareport.reserving.factors import measure_in_words, setting_for
from aareport.reserving.triangle import Triangle
from aareport.words import capitalised, say
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model, cell_of
from aareport.workbook.book import FACTOR, MONEY, PLAIN, WHOLE, Entry, Given, Sheet
from aareport.workbook.formulas import EMPTY, NO_VALUE, Expr, when
from aareport.workbook.labels import ACCIDENT_YEAR_FROM_AGE, FROM_AGE
from aareport.workbook.tables import Figures, Step, Table

Grid = dict[int, Step[int]]
"""Cells by age, then by accident year."""


def by_year(developed: Developed, values: Floats) -> Callable[[int], float]:
    """An array over a triangle's accident years, as a function of the year."""
    first_year = developed.experience.paid.first_year
    return lambda year: values[year - first_year]


def title_of(measure: str) -> str:
    """A measure's label, such as `Paid ALAE`."""
    return capitalised(measure_in_words(measure))


def name_of(developed: Developed, measure: str) -> str:
    """What ends the names of a triangle's cells, such as `paid_net_Auto`."""
    return f"{measure}_{developed.basis}_{developed.line}"


def triangle_of(
    sheet: Sheet,
    title: str,
    triangle: Triangle,
    formula: Callable[[int, int], Expr] | None = None,
    format: str = MONEY,
    name: str = "",
) -> Grid:
    """Writes a triangle: as inputs, or by a `formula` in the accident year and age."""
    years = triangle.years.tolist()
    table = Table(sheet, title, say("Accident year, by age in months"), years)
    grid = {age: table.step(age, format) for age in triangle.ages.tolist()}
    for row, column in np.argwhere(~np.isnan(triangle.values)).tolist():
        year = years[row]
        age = triangle.first_age + 12 * column
        amount = triangle.values[row, column]
        if formula:
            grid[age].put(year, formula(year, age), expected=amount)
        else:
            grid[age].put(year, Given(amount))
    if name:
        table.name(list(grid.values()), name)
    return grid


@dataclass(frozen=True)
class Links:
    """Each cell that has a later one: the two amounts, their ratio, and whether it is included."""

    years: list[int]
    """All accident years but the latest."""
    before: Grid
    after: Grid
    ratios: Grid
    included: Grid
    are_negative: bool


def link_ratios(sheet: Sheet, developed: Developed, measure: str, before: Grid, after: Grid) -> Links | None:
    """Writes each ratio of `after` to `before`, and a switch for it. None if no year has amounts at two ages."""
    factors = developed.factors[measure]
    years = factors.triangle.years.tolist()[:-1]
    are_negative = factors.triangle.is_of_recoveries and not factors.links
    linked = []
    for age in after:
        linked += [(age, year) for year in years if year in before[age] and year in after[age]]
    if not linked:
        return None

    label = title_of(measure)
    table = Table(sheet, say("{measure}: link ratios", measure=label), ACCIDENT_YEAR_FROM_AGE, years)
    ratios = {age: table.step(age, FACTOR) for age in after}
    note = say("Type 0 to leave a ratio out of every average.")
    table = Table(sheet, say("{measure}: ratios included", measure=label), ACCIDENT_YEAR_FROM_AGE, years, note)
    included = {age: table.step(age, WHOLE) for age in after}
    table.name(list(included.values()), f"included_{name_of(developed, measure)}")
    for age, year in linked:
        base = before[age][year]
        has_usual_sign = base < 0 if are_negative else base > 0
        ratios[age].put(year, when(has_usual_sign, after[age][year] / base, NO_VALUE))
        is_included = (year, age) not in factors.triangle.excluded
        included[age].put(year, Given(float(is_included), choices=("1", "0")))
    return Links(years=years, before=before, after=after, ratios=ratios, included=included, are_negative=are_negative)


def medial(ratios: Expr) -> Expr:
    """The mean without the highest and the lowest, where there are three or more."""
    number = f.count(ratios)
    without_extremes = f.total(ratios) - f.greatest(ratios) - f.least(ratios)
    return when(number < 3, f.mean(ratios), without_extremes / (number - 2))


def _averaging(model: Model, sheet: Sheet, developed: Developed, measure: str) -> tuple[Expr, Expr]:
    """Writes the kind of average and the number of diagonals, each from its setting or else as an input."""
    figures = Figures(sheet, say("{measure}: averaging", measure=title_of(measure)))

    def choice(key: str, label: str, default: Given, words: tuple[str, ...]) -> Expr:
        setting = model.setting(f"claims.{key}", f"{key}_of_factors", label, PLAIN, words)
        entry: Entry = cell_of(setting_for(setting.leaves, developed.line, developed.basis, measure))
        if entry is None:
            entry = default
        return figures.add(label, entry, PLAIN, name=f"{key}_of_{name_of(developed, measure)}")

    kind = choice("average", say("Kind of average"), default=Given("volume", AVERAGES), words=AVERAGES)
    diagonals = choice("periods", say("Latest diagonals averaged"), default=Given("all"), words=("all",))
    return kind, diagonals


def averages(model: Model, sheet: Sheet, developed: Developed, measure: str, links: Links) -> Step[int]:
    """Writes every average of the ratios that count. Returns the one that is chosen."""
    label = title_of(measure)
    ages = list(links.ratios)
    years = links.years
    kind, diagonals = _averaging(model, sheet, developed, measure)
    table = Table(sheet, say("{measure}: ratios averaged", measure=label), ACCIDENT_YEAR_FROM_AGE, years)
    counted = {age: table.step(age, FACTOR) for age in ages}
    year_cells = table.header
    table = Table(sheet, say("{measure}: averages", measure=label), FROM_AGE, ages, across=True)

    def first_year(age: int) -> Expr:
        latest_year = year_cells[years[-1 - ages.index(age)]]
        number = Expr(diagonals.text, developed.factors[measure].periods or np.nan)  # the cell may hold `all`
        # Not ISNUMBER, since Excel gives 0 for a reference to an empty cell.
        return when(f.number_or_zero(number) > 0, latest_year + 1 - number, year_cells[years[0]])

    first = table.add(say("First accident year counted"), first_year, PLAIN)
    for age in ages:
        for year in years:
            if year in links.ratios[age]:
                counts = f.both(links.included[age][year].equals(1), year_cells[year] >= first[age])
                counted[age].put(year, when(counts, links.ratios[age][year], EMPTY))

    def summed(amounts: Grid, age: int) -> Expr:
        is_included = (links.included[age].span(), "=", 1)
        is_recent = (year_cells.span(), ">=", first[age])
        total = f.sum_where(amounts[age].span(years), is_included, is_recent)
        if links.are_negative:
            return -total
        return total

    before = table.add(say("Sum of their denominators"), lambda age: summed(links.before, age))
    after = table.add(say("Sum of their numerators"), lambda age: summed(links.after, age))

    def geometric(age: int) -> Expr:
        ratios = counted[age].span()
        if developed.factors[measure].are_differences:
            return f.or_no_value(when(f.least(ratios) > 0, f.geometric_mean(ratios), f.mean(ratios)))
        return f.or_no_value(f.geometric_mean(ratios))

    formulas = {
        "volume": lambda age: when(before[age] > 0, after[age] / before[age], NO_VALUE),
        "simple": lambda age: f.or_no_value(f.mean(counted[age].span())),
        "medial": lambda age: f.or_no_value(medial(counted[age].span())),
        "geometric": geometric,
    }
    # Each row is labelled with the setting's own word for it, which the choice looks up.
    rows = [table.add(name, formulas[name], FACTOR) for name in AVERAGES]
    return _chosen(table, rows, kind)


def _chosen(table: Table[int], rows: list[Step[int]], kind: Expr) -> Step[int]:
    """Adds a row that repeats the one whose label is in the cell `kind`."""
    first_row, _ = rows[0].position(table.keys[0])
    last_row, _ = rows[-1].position(table.keys[0])
    labels = table.sheet.span((first_row, 0), (last_row, 0))
    index = AVERAGES.index(kind.value)
    place = f.call("MATCH", index, kind, labels, 0)
    return table.add(
        say("Chosen"), lambda age: f.call("INDEX", rows[index][age].value, table.across(rows, age), place), FACTOR
    )
