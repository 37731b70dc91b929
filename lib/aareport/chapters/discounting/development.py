"""Triangles, and their link ratios, averages and selected factors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aareport.chapters.columns import AGE_IN_MONTHS, numbered
from aareport.chapters.discounting.lines import UNTOTALLED, YEARLY, View, views
from aareport.chapters.line_section import ClaimsPlace
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Row, Text
from aareport.exhibits.table import PLAIN, STRUCK_NOTE, Mark, Records
from aareport.finance import Floats
from aareport.reserving.bases import on_basis
from aareport.reserving.developed import Developed, ceded_sides
from aareport.reserving.factors import Factors, average_in_words
from aareport.reserving.link_tests import outliers, ranks
from aareport.reserving.selections import methods_in
from aareport.reserving.tails import FittedTail
from aareport.reserving.triangle import Triangle
from aareport.valuation import Valuation
from aareport.words import Words, listed, long_date, paragraph, say, say_counted


class Layout(NamedTuple):
    """How a triangle is shown, and where."""

    title: Words
    format: str
    place: ClaimsPlace


_TRIANGLES = {
    "paid": Layout(say("Cumulative paid claims"), "money", ClaimsPlace.PAID_TRIANGLE),
    "reported": Layout(say("Cumulative reported claims"), "money", ClaimsPlace.REPORTED_TRIANGLE),
    "reported_count": Layout(say("Claims reported"), "number0", ClaimsPlace.REPORTED_COUNT_TRIANGLE),
    "closed_count": Layout(say("Claims closed"), "number0", ClaimsPlace.CLOSED_COUNT_TRIANGLE),
    "open_count": Layout(say("Claims open"), "number0", ClaimsPlace.OPEN_COUNT_TRIANGLE),
    "salvage_received": Layout(
        say("Cumulative salvage and subrogation received"), "money", ClaimsPlace.SALVAGE_TRIANGLE
    ),
    "paid_alae": Layout(say("Cumulative paid ALAE"), "money", ClaimsPlace.ALAE_TRIANGLE),
    "adjusted_paid": Layout(
        say("Paid claims restated to the latest rates of settlement"), "money", ClaimsPlace.ADJUSTED_PAID_TRIANGLE
    ),
    "adjusted_reported": Layout(
        say("Reported claims restated to the latest adequacy of case reserves"),
        "money",
        ClaimsPlace.ADJUSTED_REPORTED_TRIANGLE,
    ),
}
_FACTORS = {
    "paid": Layout(say("Paid age-to-age factors"), "number3", ClaimsPlace.PAID_FACTORS),
    "reported": Layout(say("Reported age-to-age factors"), "number3", ClaimsPlace.REPORTED_FACTORS),
    "reported_count": Layout(
        say("Age-to-age factors of reported counts"), "number3", ClaimsPlace.REPORTED_COUNT_FACTORS
    ),
    "reported_severity": Layout(
        say("Age-to-age factors of the average reported claim"), "number3", ClaimsPlace.SEVERITY_FACTORS
    ),
    "adjusted_paid": Layout(
        say("Age-to-age factors of restated paid claims"), "number3", ClaimsPlace.ADJUSTED_PAID_FACTORS
    ),
    "adjusted_reported": Layout(
        say("Age-to-age factors of restated reported claims"), "number3", ClaimsPlace.ADJUSTED_REPORTED_FACTORS
    ),
    "paid_to_case": Layout(
        say("Payments as a ratio of opening case reserves"), "number3", ClaimsPlace.PAID_TO_CASE_FACTORS
    ),
    "case_to_case": Layout(
        say("Closing case reserves as a ratio of opening ones"), "number3", ClaimsPlace.CASE_TO_CASE_FACTORS
    ),
    "salvage_received": Layout(say("Development of salvage and subrogation"), "number3", ClaimsPlace.SALVAGE_FACTORS),
    "paid_alae": Layout(say("Development of ALAE"), "number3", ClaimsPlace.ALAE_FACTORS),
}
_SHORT_FACTORS = {
    "paid": say("Paid factors selected for less than a year"),
    "reported": say("Reported factors selected for less than a year"),
}
_SHOWN_ONLY_IF_SELECTED = ("paid_to_case", "case_to_case")
# The averages that are shown beside the one that is used: the kind, and how many diagonals.
_OTHER_AVERAGES = (("volume", None), ("volume", 3), ("simple", None), ("medial", 5), ("geometric", None))
_PRIOR = say("Selected at the prior valuation")
_SELECTED_ROWS = {"selected": say("Selected"), "to_ultimate": say("To ultimate")}


def by_age(triangle: Triangle, values: Floats) -> Records:
    """Each accident year's values by age, without the years that have none."""
    ages = [str(age) for age in triangle.ages[: values.shape[1]]]
    has_values = ~np.isnan(values).all(axis=1)
    rows = zip(triangle.years[has_values].tolist(), values[has_values].tolist(), strict=True)
    return {year: dict(zip(ages, row, strict=True)) for year, row in rows}


def _by_line(lines: dict[str, Records], columns: list[Column]) -> Records:
    """The rows of every line, blank in the columns that it lacks."""
    blank = dict.fromkeys(column.key for column in columns)
    records = {}
    for line, rows in lines.items():
        for key, row in rows.items():
            records[line, key] = {**blank, **row}
    return records


def triangle_exhibit(id: str, layout: Layout, view: View, lines: dict[str, Records]) -> Exhibit:
    """Lines' values by accident year and age, with a last column for any `latest` values between year-ends."""
    keys: set[str] = set()
    for rows in lines.values():
        for row in rows.values():
            keys.update(row)
    columns = numbered(sorted(keys - {"latest"}, key=int), layout.format)
    if "latest" in keys:
        columns.append(Column("latest", say("Now"), layout.format))
    return Exhibit.from_frame(
        id,
        view.titled(layout.title),
        _by_line(lines, columns),
        columns,
        first_number=0,
        column_header=AGE_IN_MONTHS,
        line_order=layout.place.order(view.basis),
        **YEARLY,
        **UNTOTALLED,
    )


def _cells(developed: Developed, measure: str) -> Records:
    """A triangle that is given or restated. With mixed diagonals, the year-ends and then the latest."""
    experience = developed.experience
    if measure in experience.history:
        triangle = experience.history[measure]
    elif measure in developed.factors:
        triangle = developed.factors[measure].triangle
    else:
        return {}
    rows = by_age(triangle, triangle.values)
    if not experience.year_ends or measure not in experience.history:
        return rows
    now = (experience.triangles | experience.others)[measure]
    return {year: {**rows.get(year, {}), "latest": now.latest[year - now.first_year]} for year in developed.chosen}


@step("projection.developed")
def triangles(v: Valuation, developed: list[Developed]) -> Blocks:
    """Each line's cumulative claims, and any counts, salvage and ALAE, by accident year and age."""
    interpolated = dict.fromkeys(side.line for side in developed if side.experience.year_ends)
    if interpolated:
        last_year_end = long_date(v.calendar.last_year_end.valuation_date)
        sentences = [
            say(
                "For {lines}, the factors come from the triangles at {date}.",
                lines=listed(interpolated),
                date=last_year_end,
            ),
            say("The share developed at the valuation date is interpolated linearly between year-ends."),
            say("The current year’s payments are taken to have developed in proportion to their age."),
        ]
        if any("reported" in side.factors for side in developed if side.experience.year_ends):
            sentences.append(say("Its reported claims follow the reporting lag that the selected factors imply."))
        if any(_has_short_factors(side) for side in developed if side.experience.year_ends):
            sentences.append(say("Where factors are selected for less than a year, they set the share at their ages."))
        yield Text(paragraph(sentences))
    for view in views(developed):
        for measure, layout in _TRIANGLES.items():
            cells = {line: _cells(side, measure) for line, side in view.lines.items()}
            lines = {line: rows for line, rows in cells.items() if rows}
            if lines:
                yield triangle_exhibit(f"claims.{measure}_triangle{view.suffix}", layout, view, lines)


@step("projection.developed")
def factors(v: Valuation, developed: list[Developed]) -> Blocks:
    """Each line's link ratios as a heat map, several averages, and the prior and present selections."""
    developed_before = []
    if v.prior and v.prior.valuation.projection:
        developed_before = v.prior.valuation.projection.developed
    for view in views(developed):
        prior_lines = on_basis(developed_before, view.basis)
        if view.basis == "ceded":
            prior_lines = ceded_sides(developed_before)
        for measure in _FACTORS:
            shown = {line: side.factors[measure] for line, side in view.lines.items() if _is_shown(side, measure)}
            prior = {line: side.factors[measure] for line, side in prior_lines.items() if measure in side.factors}
            if shown:
                yield _factors_exhibit(view, measure, shown, prior)
            with_short = {line: line_factors for line, line_factors in shown.items() if line_factors.short}
            if with_short:
                yield _short_factors_exhibit(view, measure, with_short)


def _has_short_factors(developed: Developed) -> bool:
    return any(line_factors.short for line_factors in developed.factors.values())


def _short_factors_exhibit(view: View, measure: str, lines: dict[str, Factors]) -> Exhibit:
    """The selected factors that span less than a year, each with the factor to ultimate from its first age."""
    spans: set[tuple[int, int]] = set()
    by_line: dict[str, Records] = {}
    for line, line_factors in lines.items():
        to_ultimate = line_factors.to_ultimate_by_age
        spans.update((start, end) for start, end, _ in line_factors.short)
        by_line[line] = {
            "selected": {f"{start}_{end}": factor for start, end, factor in line_factors.short},
            "to_ultimate": {f"{start}_{end}": to_ultimate[start] for start, end, _ in line_factors.short},
        }
    columns = [Column(f"{start}_{end}", f"{start}–{end}", "number3") for start, end in sorted(spans)]
    exhibit = Exhibit.from_frame(
        f"claims.{measure}_short_factors{view.suffix}",
        view.titled(_SHORT_FACTORS[measure]),
        _by_line(by_line, columns),
        columns,
        first_number=0,
        column_header=say("Ages in months"),
        line_order=_FACTORS[measure].place.order(view.basis),
        **YEARLY,
        **UNTOTALLED,
    )
    return replace(exhibit, rows=tuple(_styled(exhibit, lines)))


def _is_shown(developed: Developed, measure: str) -> bool:
    """Ratios to case reserves are shown only where their method is selected."""
    if measure not in developed.factors:
        return False
    if measure in _SHOWN_ONLY_IF_SELECTED:
        return any(measure in method.develops for method in methods_in(developed.selections))
    return True


def _factors_exhibit(view: View, measure: str, lines: dict[str, Factors], prior: dict[str, Factors]) -> Exhibit:
    layout = _FACTORS[measure]
    ages: set[int] = set()
    for line_factors in lines.values():
        ages.update(line_factors.triangle.ages[:-1].tolist())
    columns = [Column(str(age), f"{age}–{age + 12}", layout.format) for age in sorted(ages)]
    columns.append(Column("tail", say("Tail"), layout.format))
    by_line = {line: _factor_rows(line_factors, prior.get(line)) for line, line_factors in lines.items()}
    exhibit = Exhibit.from_frame(
        f"claims.{measure}_factors{view.suffix}",
        view.titled(layout.title),
        _by_line(by_line, columns),
        columns,
        first_number=0,
        column_header=say("Ages in months"),
        line_order=layout.place.order(view.basis),
        **YEARLY,
        **UNTOTALLED,
    )
    rows = tuple(_styled(exhibit, lines))
    return replace(exhibit, rows=rows, notes=tuple(_notes(lines, rows)))


def _averages(factors: Factors) -> dict[str, tuple[str, int | None]]:
    """By row key: the other averages that the triangle is large enough to tell apart, and then the one that is used."""
    used = (factors.kind, factors.periods)
    averages: dict[str, tuple[str, int | None]] = {}
    for kind, periods in _OTHER_AVERAGES:
        is_large_enough = factors.triangle.size > (periods or 1) + 1
        needs_chained_ratios = kind == "geometric" and factors.links is not None
        if (kind, periods) != used and is_large_enough and factors.triangle.has_history and not needs_chained_ratios:
            averages[f"{kind}_{periods or 'all'}"] = (kind, periods)
    averages["average"] = used
    return averages


def _factor_rows(factors: Factors, prior: Factors | None) -> Records:
    """One line's link ratios, averages, prior and present selections, and factors to ultimate."""
    ages = [str(age) for age in factors.triangle.ages[:-1]]
    rows = dict(by_age(factors.triangle, factors.ratios))
    for key, (kind, periods) in _averages(factors).items():
        rows[key] = dict(zip(ages, factors.averaged(kind, periods), strict=True))
    if prior and prior.triangle.first_age == factors.triangle.first_age:
        rows["prior"] = dict(zip(ages, prior.selected, strict=False), tail=prior.tail)
    rows["selected"] = dict(zip(ages, factors.selected, strict=True), tail=factors.tail)
    if not factors.links:
        rows["to_ultimate"] = dict(zip([*ages, "tail"], factors.to_ultimate, strict=True))
    return rows


def _marks(factors: Factors) -> dict[str, dict[str, Mark]]:
    """How each link ratio stands out, by accident year and age."""
    ratios = factors.ratios
    triangle = factors.triangle
    heat = np.round(2 * ranks(ratios)).astype(int)
    is_outlier, _ = outliers(ratios)
    marks: dict[str, dict[str, Mark]] = {}
    for row, column in np.argwhere(~np.isnan(ratios)).tolist():
        year = triangle.first_year + row
        age = triangle.first_age + 12 * column
        marks.setdefault(str(year), {})[str(age)] = Mark(
            heat=int(heat[row, column]),
            is_struck=(year, age) in triangle.excluded,
            is_bold=bool(is_outlier[row, column]),
        )
    return marks


def _styled(exhibit: Exhibit, lines: dict[str, Factors]) -> Iterator[Row]:
    """The exhibit's rows, with marks on the link ratios, and labels on the averages and selections."""
    marks = {line: _marks(line_factors) for line, line_factors in lines.items()}
    averages = {line: _averages(line_factors) for line, line_factors in lines.items()}
    for row in exhibit.rows:
        line, _, key = row.key.rpartition("/")
        if row.style == "heading":
            yield row
        elif key in _SELECTED_ROWS:
            yield replace(row, label=_SELECTED_ROWS[key], style="strong")
        elif key == "prior":
            yield replace(row, label=_PRIOR)
        elif key == "average":
            yield replace(row, label=lines[line].averaging, style="subtotal")
        elif key in averages[line]:
            kind, periods = averages[line][key]
            yield replace(row, label=average_in_words(kind, periods))
        else:
            yield replace(row, marks=tuple(marks[line][key].get(column.key, PLAIN) for column in exhibit.columns))


def _notes(lines: dict[str, Factors], rows: tuple[Row, ...]) -> Iterator[Words]:
    marks: set[Mark] = set()
    for row in rows:
        marks.update(row.marks)
    if any(mark.heat for mark in marks):
        sentences = [say("At each age, the highest ratios are shaded orange and the lowest blue.")]
        if any(mark.is_bold for mark in marks):
            sentences.append(say("Outliers are in bold."))
        yield paragraph(sentences)
    if any(line_factors.triangle.excluded for line_factors in lines.values()):
        yield STRUCK_NOTE
    for line, line_factors in lines.items():
        if line_factors.fitted:
            yield _fitted_tail_note(line, line_factors.fitted)


def _fitted_tail_note(line: str, tail: FittedTail) -> Words:
    if tail.curve == "exponential":
        return say_counted(
            "{line}: the tail is an exponential curve, fitted to the selected factors and run for {count} year.",
            "{line}: the tail is an exponential curve, fitted to the selected factors and run for {count} years.",
            len(tail.factors),
            line=line,
        )
    return say_counted(
        "{line}: the tail is an inverse power curve, fitted to the selected factors and run for {count} year.",
        "{line}: the tail is an inverse power curve, fitted to the selected factors and run for {count} years.",
        len(tail.factors),
        line=line,
    )
