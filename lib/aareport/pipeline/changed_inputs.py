"""The settings and cells that differ between two parameter sets, each by its file and row."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from aareport.errors import InputError
from aareport.inputs import curves
from aareport.inputs.sources import load_table
from aareport.inputs.tables import Table
from aareport.inputs.tree import without_reason
from aareport.pipeline.recorded_inputs import Recorded, record
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.schema import spec_at
from aareport.words import say_counted

_MOST_CELLS = 5
_Rows = dict[tuple[Any, ...], tuple[Any, dict[str, Any]]]
"""By what identifies a row: its number in the source, and its cells."""


@dataclass(frozen=True)
class ChangedInput:
    """A setting or a table that differs."""

    key: str
    old: str
    new: str
    is_table: bool
    place: str = ""
    """The file and line at which the new parameter set gives it."""
    cells: tuple[str, ...] = ()
    """The first few differences within a table, and a count of the rest. For a census, only counts."""

    @property
    def text(self) -> str:
        """The key, both values and the place."""
        text = f"{self.key}: {self.old} -> {self.new}"
        if self.old == self.new:
            text = f"{self.key}: {self.new}, with other contents"
        if self.place and not self.is_table:
            text += f" ({self.place})"
        return text


def changed_inputs(recorded: Recorded, old: Inputs | None, new: Inputs) -> list[ChangedInput]:
    """What differs from the `recorded` settings. The cells of a table can be told only from the `old` inputs."""
    now = record(new)
    changes = recorded.changes_to(now)
    if recorded.text("valuation_date") != now.text("valuation_date"):  # what `roll` records differs at every date
        changes = [change for change in changes if not change.key.startswith(("prior_figures", "last_quarter"))]
    changed = []
    for change in changes:
        cells: tuple[str, ...] = ()
        if old and change.is_table:
            cells = _first_few(_within(change.key, old, new))
        place = _place(_node_at(new.tree, change.key))
        changed.append(ChangedInput(change.key, change.old, change.new, change.is_table, place, cells))
    return changed


def _first_few(differences: list[str]) -> tuple[str, ...]:
    if len(differences) <= _MOST_CELLS:
        return tuple(differences)
    return (*differences[:_MOST_CELLS], f"... and {len(differences) - _MOST_CELLS:,} more")


def _node_at(node: Any, key: str) -> Any:
    """What is written under a key, in which a name may itself hold dots; or None."""
    if not key:
        return without_reason(node)
    if not isinstance(node, dict):
        return None
    for name, child in node.items():
        if key == name or key.startswith(f"{name}."):
            within = _node_at(child, key[len(name) + 1 :])
            if within is not None:
                return within
    return _node_at(node.get("value"), key)


def _place(node: Any) -> str:
    origin = getattr(node, "origin", None)
    if origin is None:
        return ""
    if origin.label.startswith("--set"):
        return "--set"
    return _without_folders(origin.label)


def _without_folders(place: str) -> str:
    """`data/paid.csv, row 3` as `paid.csv, row 3`. An override is named without its value."""
    if place.startswith("--set"):
        return "--set, row" + place.rpartition(", row")[2]
    path, sheet, rest = place.partition(", sheet ")
    return os.path.basename(path) + sheet + rest


def _within(key: str, old: Inputs, new: Inputs) -> list[str]:
    """The differences within one table, or within the prior year."""
    if key == "prior_year":
        return list(_within_prior(old.prior, new.prior))
    before, after = _table_at(old, key), _table_at(new, key)
    if before is None or after is None:
        return []
    was, now = _rows(before, after), _rows(after, before)
    if after.spec.is_of_people or key.startswith("answers"):
        return [_counts(was, now)]
    return list(_cells(before, was, after, now))


def _within_prior(old: Inputs | None, new: Inputs | None) -> Iterator[str]:
    if old and new and old.params.valuation_date == new.params.valuation_date:
        for change in changed_inputs(record(old), old, new):
            if not change.key.startswith(("report", "answers")):
                yield from change.cells or [change.text]


def _table_at(inputs: Inputs, key: str) -> Table | None:
    """A setting's table. One that was read into something else, such as a curve, is read again."""
    key = key.removesuffix(".file")
    tables = inputs.tables()
    if key in tables:
        return tables[key]
    node = _node_at(inputs.tree, key)
    reading = replace(inputs.reading, lines=dict(inputs.reading.lines), mentions={}, contents={}, hidden=[], remarks=[])
    with suppress(LookupError, ValueError, InputError):
        spec = spec_at(key.split("."))
        if spec.fields[0] == curves.TERM:
            return curves.load_curve(spec, node, reading)
        return load_table(node, spec, reading)
    return None


def _rows(table: Table, other: Table) -> _Rows:
    """Rows go by their identifying columns. Those that agree in them, or have none, go by their order."""
    names = [name for name in table.spec.identifying if name in table.frame and name in other.frame]
    if table.spec.is_of_people and "id" in table.frame:
        names = ["id"]
    rows: _Rows = {}
    seen: dict[tuple[Any, ...], int] = {}
    for number, values in zip(table.frame.index, table.frame.to_dict("records"), strict=True):
        cells = {str(name): value for name, value in values.items() if not pd.isna(value) and value != ""}
        identity = tuple((name, cells[name]) for name in names if name in cells)
        seen[identity] = seen.get(identity, 0) + 1
        rows[identity, seen[identity]] = (number, cells)
    return rows


def _counts(was: _Rows, now: _Rows) -> str:
    changed = sum(was[key][1] != now[key][1] for key in was.keys() & now.keys())
    rows = say_counted("{count} row", "{count} rows", changed)
    return f"{rows} changed, {len(now.keys() - was.keys()):,} added and {len(was.keys() - now.keys()):,} removed"


def _cells(before: Table, was: _Rows, after: Table, now: _Rows) -> Iterator[str]:
    """The cells that changed, then the rows that came, then those that went."""
    for key, (number, cells) in now.items():
        if key in was:
            old_cells = was[key][1]
            for column in cells | old_cells:
                if cells.get(column) != old_cells.get(column):
                    values = f"{_shown(old_cells.get(column))} -> {_shown(cells.get(column))}"
                    yield f"{_row_place(after, number, key[0])}, {column}: {values}"
    yield from (f"{_row_place(after, now[key][0], key[0])}: added" for key in now if key not in was)
    yield from (f"{_row_place(before, was[key][0], key[0])}: removed" for key in was if key not in now)


def _row_place(table: Table, number: Any, identity: tuple[tuple[str, Any], ...]) -> str:
    place = _without_folders(table.row_places.get(number, f"{table.source}, row {number}"))
    if identity:
        place += f" ({', '.join(f'{name} {_shown(value)}' for name, value in identity)})"
    return place


def _shown(value: Any) -> str:
    if value is None:
        return "(empty)"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).removesuffix(" 00:00:00")
