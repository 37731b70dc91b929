"""The old assumptions, made fit for the new data, so that a line that comes or goes is no change of assumption."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from aareport.group.settings import BENEFIT
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.inputs.varying import Varying
from aareport.valuation.parameters.schema import about, given_at
from aareport.valuation.subjects import Subjects

_LINE_COLUMNS = ("line", "other_line")


class Book(NamedTuple):
    """What a valuation's data covers."""

    lines: set[str]
    """The lines and the group benefits, each as its `name_key`."""
    years: set[int]


def book_of(v: Subjects) -> Book:
    """The lines, benefits and accident years in the data, as opposed to those that only assumptions name."""
    lines = set()
    years = set()
    for key, table in v.inputs.tables().items():
        if about(key).step or not key.startswith(("claims.", "premium.")):
            continue
        if "line" in table.frame:
            lines |= {name_key(line) for line in set(table.frame["line"].tolist()) if isinstance(line, str)}
        if "accident_year" in table.frame:
            years |= {int(year) for year in set(table.frame["accident_year"].tolist()) if pd.notna(year)}
    if v.params.group:
        lines.add("group")
        lines |= {name_key(benefit) for benefit in BENEFIT.options if given_at(v.params, f"group.{benefit}")}
    return Book(lines, years)


class Turnover(NamedTuple):
    """The lines, benefits and accident years that only one of two valuations has, and the lines that both have."""

    kept_lines: set[str]
    new_lines: set[str]
    gone_lines: set[str]
    new_years: set[int]
    gone_years: set[int]

    @classmethod
    def between(cls, old: Subjects, new: Subjects) -> "Turnover":
        """What has come and gone from one valuation to another."""
        before = book_of(old)
        now = book_of(new)
        later_years = set(range(old.calendar.year + 1, new.calendar.year + 1))
        return cls(
            kept_lines=now.lines & before.lines,
            new_lines=now.lines - before.lines,
            gone_lines=before.lines - now.lines,
            new_years=later_years | (now.years - before.years),
            gone_years=before.years - now.years,
        )


def fitted(old: Any, new: Any, turnover: Turnover) -> Any:
    """An old setting, with what the new one says of each new line, and without its rows for what has gone."""
    if old is new:
        return old
    if isinstance(new, Varying) and isinstance(old, Varying | None) and any(map(new.names_line, turnover.new_lines)):
        of_new_lines = new.only_for(turnover.new_lines)
        if old is None:
            return of_new_lines
        return of_new_lines.or_else(old)
    if isinstance(old, dict) and isinstance(new, dict):
        kept = {name: value for name, value in old.items() if name_key(str(name)) not in turnover.gone_lines}
        return kept | {name: value for name, value in new.items() if name_key(str(name)) in turnover.new_lines}
    if isinstance(old, Table | None) and isinstance(new, Table | None):
        return _fitted_table(old, new, turnover, turnover.new_lines, years=())
    return old


def attempts(old: Any, new: Any, turnover: Turnover) -> Iterator[Any]:
    """Forms of an old setting to try on the new data. The later ones take from the new setting whatever it lacks."""
    closest = fitted(old, new, turnover)
    yield closest
    if closest is not old:
        yield old
    if isinstance(closest, Varying) and isinstance(new, Varying) and old is not None:
        yield closest.or_else(new)
    if isinstance(new, Table) and isinstance(old, Table | None):
        yield _fitted_table(old, new, turnover, turnover.new_lines, turnover.new_years)
    if isinstance(new, Table) and isinstance(old, Table):
        lines_lacking = turnover.new_lines | (_lines_in(new) - _lines_in(old))
        yield _fitted_table(old, new, turnover, lines_lacking, turnover.new_years)


def _lines_in(table: Table) -> set[str]:
    if "line" not in table.frame:
        return set()
    return {name_key(line) for line in table.frame["line"].dropna()}


def rows_for(table: Table, lines: Collection[str], years: Collection[int]) -> list[bool]:
    """Whether each row is for one of these lines, or one of these accident years."""
    is_for = [False] * len(table.frame)
    for column in _LINE_COLUMNS:
        if lines and column in table.frame:
            cells = table.frame[column].tolist()
            is_for = [so_far or name_key(str(cell)) in lines for so_far, cell in zip(is_for, cells, strict=True)]
    if years and "accident_year" in table.frame:
        cells = table.frame["accident_year"].tolist()
        is_for = [so_far or cell in years for so_far, cell in zip(is_for, cells, strict=True)]
    return is_for


def without_rows_for(table: Table | None, lines: Collection[str], years: Collection[int]) -> Table | None:
    """A table without its rows for some lines and accident years. None if it has no others."""
    if table is None:
        return None
    is_dropped = rows_for(table, lines, years)
    if not any(is_dropped):
        return table
    if all(is_dropped):
        return None
    return replace(table, frame=table.frame[[not dropped for dropped in is_dropped]])


def _fitted_table(
    old: Table | None, new: Table | None, turnover: Turnover, lines: Collection[str], years: Collection[int]
) -> Table | None:
    """The old rows for what both valuations have, and the new rows for some `lines` and `years`."""
    kept = without_rows_for(old, turnover.gone_lines, turnover.gone_years)
    if new is None or not any(rows_for(new, lines, years)):
        return kept
    added = new.frame[rows_for(new, lines, years)]
    others = without_rows_for(kept, lines, years)
    if others is None:
        return replace(new, frame=added)
    if set(others.frame) != set(added):
        return kept  # a column that only one of them has would have empty cells, where none may be
    frame = pd.concat([others.frame, added], ignore_index=True)
    return replace(new, frame=frame, row_places={}, row_names=None, to_ages={})
