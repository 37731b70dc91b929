"""The cells of the triangles that two valuations both have, and state differently."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from aareport.errors import InputError
from aareport.inputs.tables import Table
from aareport.reserving.developed import Developed, ceded_sides
from aareport.reserving.experience import Experience
from aareport.reserving.layouts import ALAE, CLAIMS, COUNTS, SALVAGE, Contents
from aareport.valuation.common_cells import Pairs, agreement, common_cells, is_alike
from aareport.valuation.headlines import NET_IFRS17, NET_NOTES, headlines
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.revaluing import with_setting
from aareport.valuation.subjects import Subjects
from aareport.words import Words, key_in_words, name_in_words, separated

_TABLES = {
    "claims.triangles": CLAIMS,
    "claims.counts": COUNTS,
    "claims.salvage.triangles": SALVAGE,
    "claims.alae.triangles": ALAE,
}


@dataclass(frozen=True)
class RestatedCell:
    """One cumulative amount or count, as the old valuation had it and as the new one has it."""

    line: str
    basis: str
    measure: str
    accident_year: int
    age: int
    """In months."""
    old: float
    new: float
    is_latest: bool
    """Whether it stands at the old valuation's date. Only such a cell changes the total to that date."""

    @property
    def change(self) -> float:
        """The new value less the old."""
        return self.new - self.old

    @property
    def triangle(self) -> tuple[str, str, str]:
        """The line, basis and measure."""
        return self.line, self.basis, self.measure

    @property
    def triangle_label(self) -> Words:
        """The line, basis and measure, as a label."""
        return separated([self.line, name_in_words(self.basis), key_in_words(self.measure)])


def restated_cells(old: Subjects, new: Subjects) -> list[RestatedCell]:
    """Compares the triangles as given. Net claims that follow from treaties are no data, and are left out.

    Each cell has the basis that the old valuation gave its triangle.
    """
    is_same_unit = old.params.amounts_in == new.params.amounts_in
    if not is_same_unit or old.calendar.year_end_month != new.calendar.year_end_month:
        return []
    cells = []
    for before, now in _counterparts(old, new):
        for measure in before.triangles | before.others:
            for (year, age), (was, is_now) in sorted(_differences(before, now, measure).items()):
                is_latest = age == old.calendar.age(year)
                cells.append(RestatedCell(before.line, before.basis, measure, year, age, was, is_now, is_latest))
    return cells


def by_triangle(cells: Iterable[RestatedCell]) -> dict[tuple[str, str, str], list[RestatedCell]]:
    """The cells of each line, basis and measure."""
    grouped: dict[tuple[str, str, str], list[RestatedCell]] = {}
    for cell in cells:
        grouped.setdefault(cell.triangle, []).append(cell)
    return grouped


def change_to_date(cells: Iterable[RestatedCell]) -> float:
    """What the cells add to the total at the old valuation's date. Earlier cells move only the factors."""
    return sum((cell.change for cell in cells if cell.is_latest), 0.0)


def restated_opening(prior: Subjects, now: Subjects, cells: list[RestatedCell]) -> Subjects | None:
    """The prior valuation, on its own date and assumptions, with the restated cells as today's data has them.

    None if there is no such cell, or if its assumptions do not fit them.
    """
    if not (cells and prior.projection):
        return None
    sides = [*prior.projection.developed, *ceded_sides(prior.projection.developed).values()]
    experiences = {(developed.line, developed.basis): developed.experience for developed in sides}
    params = prior.params
    for key, contents in _TABLES.items():
        table = given_at(params, key)
        of_table = [cell for cell in cells if cell.measure in contents.measures]
        if table is None or not of_table:
            continue
        restated_table = _with_cells(table, contents, of_table, experiences, prior.calendar.elapsed)
        if table.year_ends:
            restated_table.year_ends = _with_cells(table.year_ends, contents, of_table, experiences, first_age=12)
        params = with_setting(params, key.split("."), restated_table)
    try:
        restated = prior.with_params(params)
        headlines(restated, now.params.basis, only=(*NET_NOTES, *NET_IFRS17))
    except InputError:
        return None
    return restated


def _with_cells(
    table: Table,
    contents: Contents,
    cells: list[RestatedCell],
    experiences: dict[tuple[str, str], Experience],
    first_age: int,
) -> Table:
    """A table of triangles with those of the cells that stand on its diagonals, whose first age is `first_age`."""
    rows = table.frame.to_dict("records")
    by_cell = {(row["line"], row.get("basis", ""), row["accident_year"], row["calendar_year"]): row for row in rows}
    measures_given: dict[tuple[str, str], set[str]] = {}
    for (line, basis, _, _), row in by_cell.items():
        filled = [name for name in contents.measures if pd.notna(row.get(name))]
        measures_given.setdefault((line, basis), set()).update(filled)
    last_year = max((row["calendar_year"] for row in rows), default=0)
    for cell in cells:
        years_later, odd_months = divmod(cell.age - first_age, 12)
        if odd_months:
            continue
        basis = cell.basis
        if (cell.line, basis) not in measures_given:
            basis = ""
        experience = experiences[cell.line, cell.basis]
        measures = measures_given.get((cell.line, basis), set())
        if cell.measure not in measures:  # the third count follows from the other two
            continue
        year = cell.accident_year
        for calendar_year in range(year, last_year + 1):  # a year whose claims were taken as nil has no rows yet
            age = first_age + 12 * (calendar_year - year)
            if experience.at_age(cell.measure, year, age) != 0:
                continue
            place = {"line": cell.line, "basis": basis, "accident_year": year, "calendar_year": calendar_year}
            row = by_cell.setdefault((cell.line, basis, year, calendar_year), place)
            row |= {name: experience.at_age(name, year, age) for name in measures if pd.isna(row.get(name))}
        row = by_cell.get((cell.line, basis, year, year + years_later), {})
        row[cell.measure] = cell.new
    frame = pd.DataFrame(list(by_cell.values()), columns=table.frame.columns)
    return replace(table, frame=frame, row_places={}, row_names=None, pieces=(), hidden=())


def _counterparts(old: Subjects, new: Subjects) -> Iterator[tuple[Experience, Experience]]:
    """The triangles that both valuations were given for the same claims."""
    old_lines = _by_line(old)
    for line, now in _by_line(new).items():
        before = old_lines.get(line)
        if not before:
            continue
        if len(before) == 1 and len(now) > 1:
            pairs = [(before[0], _closest(now, to=before[0]))]
        elif len(now) == 1 and len(before) > 1:
            pairs = [(_closest(before, to=now[0]), now[0])]
        else:
            pairs = list(zip(before, now, strict=True))
        for was, is_now in pairs:
            is_given = was.gross is None and is_now.gross is None
            if is_given and (was.basis == is_now.basis or agreement(was.experience, is_now.experience)):
                yield was.experience, is_now.experience
            if was.ceded and is_now.ceded:
                yield was.ceded.experience, is_now.ceded.experience


def _by_line(v: Subjects) -> dict[str, list[Developed]]:
    """Each line's one basis, or its gross and then its net."""
    by_line: dict[str, list[Developed]] = {}
    if v.projection:
        for developed in v.projection.developed:
            by_line.setdefault(developed.line, []).append(developed)
    return by_line


def _closest(bases: list[Developed], to: Developed) -> Developed:
    """Which of a line's two bases continues its only one at the other date, as when reinsurance begins or ends.

    It is the one that shares most cells with it; or else the one that is given, and then the one of the same name.
    """

    def closeness(developed: Developed) -> tuple[int, bool, bool]:
        return agreement(developed.experience, to.experience), developed.gross is None, developed.basis == to.basis

    return max(bases, key=closeness)


def _differences(before: Experience, now: Experience, measure: str) -> Pairs:
    """The old and the new value of each cell that differs."""
    cells = common_cells(before, now, measure)
    return {place: (old, new) for place, (old, new) in cells.items() if not is_alike(old, new)}
