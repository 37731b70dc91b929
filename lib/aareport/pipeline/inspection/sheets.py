"""Cuts each sheet of a file into tables, and guesses the settings for each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.errors import InputError
from aareport.inputs import grids, workbooks
from aareport.inputs.daily_curves import row_of_terms
from aareport.inputs.files import Files
from aareport.inputs.numbers import is_number
from aareport.inputs.ranges import Range, named_ranges
from aareport.inputs.sources import UNSETTLED
from aareport.pipeline.inspection import tables, triangles
from aareport.pipeline.inspection.columns import as_number
from aareport.pipeline.inspection.found import MARK, TRIANGLES, Found, as_yaml
from aareport.pipeline.inspection.trials import try_reading
from aareport.reserving.layouts.blocks import Rows, find_blocks, mistyped_age

_MOST_ROWS = 3000  # that are searched for the start of a table


class _Placed(NamedTuple):
    """A table, and where it is on its sheet."""

    cells: Range
    table: Found


def inspect_file(path: Path, written_as: str | None = None) -> list[Found]:
    """Every table in a workbook, CSV or Parquet file. `written_as` is the path for the settings to give."""
    data = Files().read(path, grids.MAX_BYTES)
    range_names = {}
    sheets: Sequence[str | None] = [None]
    if path.suffix.lower() in grids.WORKBOOKS:
        range_names = {cells: name for name, cells in named_ranges(data)}
        sheets = workbooks.sheet_names(data, str(path))
    all_tables = []
    for sheet in sheets:
        grid, _ = grids.read_grid(data, path, name=str(path), sheet=sheet, encoding=None, score=lambda row: 0)
        if not grid.columns:
            continue
        on_sheet = list(_tables_on_sheet(grid, sheet, path.stem))
        on_sheet.sort(key=lambda placed: (placed.cells.top, placed.cells.left))
        for cells, table in on_sheet:
            source = {"file": str(path.resolve())}
            table.place = str(cells)
            if sheet:
                source["sheet"] = sheet
                table.place = f"Sheet {sheet}, {cells}"
            if _needs_range(cells, table, on_sheet):
                source["range"] = range_names.get(replace(cells, sheet=sheet), str(cells))
            table.options = source | table.options
            try_reading(table, source.get("range", str(cells)))
            table.options["file"] = written_as or path.as_posix()
            all_tables.append(table)
    _drop_repeats(all_tables)
    _ask_for_unnamed_measures(all_tables)
    _ask_for_missing_bases(all_tables)
    return all_tables


def describe(path: Path, all_tables: Sequence[Found]) -> str:
    """The list of tables as comments, above their settings, so that the whole is YAML."""
    if not all_tables:
        raise InputError(f"{path}: has no table; expected a row of headers or ages with rows below it")
    noun = "table" if len(all_tables) == 1 else "tables"
    lines = [f"{path.name} has {len(all_tables)} {noun}:"]
    for table in all_tables:
        lines.append(f"  {table.place}: {table.what}.")
        if table.problem:
            lines.append(f"    It cannot be read yet: {table.problem}")
    dates = sorted({table.latest for table in all_tables if table.latest})
    if dates:
        lines.append(f"The latest amounts seem to stand at {' and '.join(map(str, dates))}.")
    settings = as_yaml(all_tables)
    if MARK in settings:
        lines.append(f"Paths are relative to the parameter set. Check each line marked {MARK.strip('#: ')}.")
    elif settings:
        lines.append("Paths are relative to the parameter set.")
    return "".join(f"# {' '.join(line.splitlines())}\n" for line in lines) + settings


def _tables_on_sheet(grid: grids.Grid, sheet: str | None, file: str) -> Iterator[_Placed]:
    """A sheet of daily curves; or else the tables known by their headers, the wide triangles, and what remains."""
    rows = grid.rows(_MOST_ROWS)
    last_row = grid.first_row + len(grid.columns[0]) - 1
    curves = _daily_curves(rows, last_row)
    if curves:
        yield curves
        return
    known = []
    other_rows = dict(rows)
    for cells in _ranges_under_headers(rows, taken=[], last_row=last_row):
        table = _recognised(_frame_of(grid, cells), sheet, file)
        if table.setting:
            known.append(_Placed(cells, table))
            for row in range(cells.top, min(cells.bottom, max(rows)) + 1):
                other_rows[row] = [""] * len(rows[row])
    yield from known

    blocks = list(find_blocks(other_rows))
    for block in blocks:
        yield _Placed(block.cells(), triangles.wide_triangle(block, rows, sheet, file))
    taken = [placed.cells for placed in known] + [block.cells() for block in blocks]
    for cells in _ranges_under_headers(rows, taken, last_row):
        yield _Placed(cells, _recognised(_frame_of(grid, cells), sheet, file))
    if taken:
        return
    slip = mistyped_age(rows)
    if slip:
        problem = f"row {slip.row} has '{slip.written}' among evenly spaced ages; expected {slip.expected}"
        cells = Range(top=slip.row, bottom=last_row, left=0, right=len(grid.columns) - 1)
        yield _Placed(cells, Found("perhaps a triangle", problem=problem))


def _daily_curves(rows: Rows, last_row: int) -> _Placed | None:
    """Terms across and dates down, over numbers small enough to be rates: a triangle may have months above dates."""
    heading = row_of_terms(rows)
    if not heading:
        return None
    top, terms = heading
    rates = []
    for row in list(rows)[-250:]:
        if row > top:
            rates += [rows[row][column] for column in terms]
    are_small = pd.Series([as_number(rate) for rate in rates], dtype=float).abs().max() < 25
    if not are_small:
        return None
    term_headers = [rows[top][column] for column in terms]
    return _Placed(Range(top=top, bottom=last_row, left=0, right=max(terms)), tables.wide_curve(term_headers, rates))


def _runs(is_used: NDArray[np.bool_]) -> list[range]:
    """The positions of each unbroken run of rows or columns that are used."""
    changes = np.diff(is_used.astype(int), prepend=0, append=0)
    starts = np.flatnonzero(changes == 1)
    stops = np.flatnonzero(changes == -1)
    return [range(start, stop) for start, stop in zip(starts, stops, strict=True)]


def _ranges_under_headers(rows: Rows, taken: Sequence[Range], last_row: int) -> list[Range]:
    """The tables under a row of words, between empty rows and columns, outside the ranges that are `taken`."""
    first_row = min(rows)
    texts = np.array(list(rows.values()), dtype=object)
    for cells in taken:
        texts[cells.top - first_row : cells.bottom + 1 - first_row, cells.left : cells.right + 1] = ""
    is_filled = texts != ""
    ranges: list[Range] = []
    for band in _runs(is_filled.any(axis=1)):
        for columns in _runs(is_filled[band].any(axis=0)):
            island = texts[band][:, columns]
            cells_filled = (island != "").sum(axis=1)
            has_wide_rows = cells_filled.max() > 1
            is_data = cells_filled > 1 if has_wide_rows else cells_filled > 0  # and not a note below
            bottom = first_row + band[int(np.flatnonzero(is_data)[-1])]
            if bottom == max(rows):  # it goes on beyond the rows that are searched
                bottom = last_row
            header = _header_of(island, cells_filled)
            if header is not None:
                ranges.append(Range(top=first_row + band[header], bottom=bottom, left=columns[0], right=columns[-1]))
            elif ranges and has_wide_rows and ranges[-1].left <= columns[0] <= ranges[-1].right:
                ranges[-1] = replace(ranges[-1], bottom=bottom)  # the table above goes on after an empty row
    return ranges


def _header_of(island: NDArray[np.object_], cells_filled: NDArray[np.int64]) -> int | None:
    """The position of the first row that is mostly filled, if it holds no number and has rows below it."""
    width = island.shape[1]
    mostly_filled = np.flatnonzero(cells_filled[:-1] >= max(2, width * 0.6))
    if not len(mostly_filled) or any(map(is_number, island[mostly_filled[0]])):
        return None
    return int(mostly_filled[0])


def _frame_of(grid: grids.Grid, cells: Range) -> pd.DataFrame:
    """The text under each header of a range, in the rows that have more than one cell."""
    start = cells.top - grid.first_row
    stop = cells.bottom + 1 - grid.first_row
    columns = {}
    for column in grid.columns[cells.left : cells.right + 1]:
        texts = pd.Series(column[start:stop], dtype="str").str.strip()
        header = texts.iloc[0]
        if header:
            columns[header] = texts.iloc[1:]
    frame = pd.DataFrame(columns)
    return frame[(frame != "").sum(axis=1) > 1]


def _recognised(frame: pd.DataFrame, sheet: str | None, file: str) -> Found:
    """What a table with a row of headers seems to be: the first kind that fits."""
    unknown = Found(f"a table that is not recognised, with the headers {', '.join(list(frame)[:12])}")
    if not len(frame):
        return unknown
    ours = tables.with_our_headers(frame)
    if ours and ours.setting == "runoff.history" and "liability" in frame:  # which would pass for a triangle
        return ours
    table = triangles.long_triangle(frame, sheet, file)
    if table is None:
        table = triangles.listing(frame, sheet, file)
    if table is None:
        table = tables.holdings(frame)
    if table is None:
        table = tables.long_curve(frame)
    if table is None:
        table = ours
    return table or unknown


def _needs_range(cells: Range, table: Found, on_sheet: Sequence[_Placed]) -> bool:
    """Whether the reader must be told where a table is. It finds a layout that has only factors or notes below it."""
    if len(on_sheet) == 1:
        return False
    has_other_beside_or_above = any(other.cells != cells and other.cells.top <= cells.bottom for other in on_sheet)
    rivals = [other for _, other in on_sheet if "link ratios" not in other.what and "not recognised" not in other.what]
    return has_other_beside_or_above or "layout" not in table.options or len(rivals) > 1


def _drop_repeats(all_tables: Sequence[Found]) -> None:
    """Case reserves beside reported claims, and increments beside their totals, are the same amounts again."""
    wide = [table for table in all_tables if table.options.get("layout") == "wide" and table.setting in TRIANGLES]
    for table in wide:
        given = table.options
        alike = [other.options for other in wide if _line_and_basis(other) == _line_and_basis(table)]
        has_reported = any(other["measure"] == "reported" for other in alike)
        has_totals = any(other["measure"] == given["measure"] and other["amounts"] == "cumulative" for other in alike)
        if (given["measure"] == "case" and has_reported) or (given["amounts"] == "incremental" and has_totals):
            table.setting = ""
            table.what += ", which the others make needless"


def _ask_for_unnamed_measures(all_tables: Sequence[Found]) -> None:
    """Among several triangles, one that names no measure may be another's reported claims, and must not be added."""
    of_claims = [table for table in all_tables if table.setting == "claims.triangles"]
    if len(of_claims) < 2:
        return
    for table in of_claims:
        if "measure" in table.to_settle:
            table.options["measure"] = UNSETTLED


def _line_and_basis(table: Found) -> tuple[str | None, str | None]:
    return table.options.get("line"), table.options.get("basis")


def _ask_for_missing_bases(all_tables: Sequence[Found]) -> None:
    """If any triangle of claims has a basis, they all need one."""
    of_claims = [table for table in all_tables if table.setting == "claims.triangles"]
    if not any("basis" in table.options for table in of_claims):
        return
    for table in of_claims:
        if "basis" not in table.options:
            table.guess("basis", UNSETTLED, "gross or net, since the other triangles say which they are.")
