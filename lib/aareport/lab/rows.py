"""A selection table's rows as text, and the place that holds them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.inputs.grids import WORKBOOKS
from aareport.inputs.kinds import word_key
from aareport.inputs.tables import Table
from aareport.lab.yaml_edits import plain
from aareport.valuation.parameters.inputs import Inputs

TABLES = ("exclude", "factors", "selections")
Cells = dict[str, str]

_UNWRITABLE_SUFFIXES = (*WORKBOOKS, ".parquet", ".pq")
_FIRST_ROW = 2  # a table's header is its row 1, even where it is written in the parameter set


@dataclass(frozen=True)
class Row:
    """One row of a selection table."""

    cells: Cells
    """The cells that are not empty, by column."""
    number: int | None = field(default=None, compare=False)
    """The number of the saved row that this one is, or replaces. An added row has none."""

    def __getitem__(self, name: str) -> str:
        return self.cells.get(name, "")

    def but(self, **cells: str) -> "Row":
        """A copy of the row with these cells changed. An empty text removes its cell."""
        all_cells = self.cells | cells
        return Row({name: text for name, text in all_cells.items() if text}, self.number)


def as_text(name: str, value: Any) -> str:
    """A cell of the column `name` that reads back as this value. A weight is a percentage, where that is exact."""
    if isinstance(value, str):
        return value
    if name == "weight":
        percent = f"{value * 100:.10g}"
        is_exact = float(percent) / 100 == value
        has_exponent = "e" in percent
        if is_exact and not has_exponent:
            return f"{percent}%"
    return repr(float(value)).removesuffix(".0")


class Saved:
    """One selection table as the files have it."""

    def __init__(self, inputs: Inputs, name: str) -> None:
        node = inputs.tree["claims"].get(name)
        self.table: Table | None = getattr(inputs.params.claims, name)
        self.rows = _rows_of(self.table)
        self.file = _file_named(inputs, node)
        self.refusal = _why_unwritable(self.file, node)
        """Why a change could not be saved; empty if it could."""
        self._as_written: dict[int, Cells] = {}
        """The rows that are in the parameter set itself, in the user's own words, by number."""
        if isinstance(node, list):
            self._as_written = dict(enumerate(plain(node), start=_FIRST_ROW))

    def inline(self, rows: list[Row]) -> list[Cells] | None:
        """The rows for a parameter set, each unchanged one in its own words. None if there are none."""
        if not rows:
            return None
        spellings = {}
        for cells in self._as_written.values():
            for column in cells:
                spellings[word_key(column)] = column
        saved_rows = {row.number: row for row in self.rows}
        inline_rows = []
        for row in rows:
            if row.number in self._as_written and saved_rows[row.number] == row:
                cells = self._as_written[row.number]
            else:
                cells = {spellings.get(word_key(column), column): text for column, text in row.cells.items()}
            inline_rows.append(cells)
        return inline_rows


def _rows_of(table: Table | None) -> list[Row]:
    if not table:
        return []
    rows = []
    for number, record in table.records().items():
        cells = {column: as_text(column, value) for column, value in record.items() if pd.notna(value)}
        rows.append(Row(cells, int(number)))
    return rows


def _file_named(inputs: Inputs, node: Any) -> Path | None:
    """The file that a table's setting names, either alone or under `file`."""
    if isinstance(node, dict):
        node = node.get("file")
    mention = inputs.reading.mentions.get(id(node))
    if not mention:
        return None
    path, _ = mention
    return path


def _why_unwritable(file: Path | None, node: Any) -> str:
    """Why the lab cannot write to a table, to follow the name of its setting. Empty if it can."""
    if file and file.suffix.lower() in _UNWRITABLE_SUFFIXES:
        return f"is in {file.name}, which the lab cannot write"
    if isinstance(node, dict):
        options = [f"`{key}`" for key in node if key != "file"]
        if options:
            return f"is read with {', '.join(options)}, which the lab cannot write back through"
    return ""
