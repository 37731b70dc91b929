"""Finds which of the rows below a header are data: not empty, not footnotes, and selected by `where`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from aareport.errors import nearest
from aareport.inputs.grids import HEADER_SEARCH, Grid
from aareport.inputs.kinds import name_key
from aareport.inputs.tables.headers import HeaderRow
from aareport.inputs.tables.model import DASH, Options, Table
from aareport.inputs.tables.texts import lengths, matches

Mask = NDArray[np.bool_]
_FOOTNOTE = re.compile(r"(\*|†|#\s|\(\d\)|\d\)|notes?\b|sources?\b|remarques?\b|n\.?b\b|end of\b|generated\b)", re.I)
_FOUR_VALUES = r"(?s).*(?:[,;|\t].*){3}"


@dataclass(frozen=True)
class Body:
    """Everything below a header row, without the spaces around each cell."""

    rows: NDArray[np.int64]
    """The number of each row in the source."""
    columns: list[pa.Array]
    is_hidden: Mask


def take_body(grid: Grid, header_row: int) -> Body:
    """Moves the cells below a header row out of the grid, which is left empty.

    They move one column at a time, so that a large file is never held twice.
    """
    start = header_row + 1 - grid.first_row
    columns = []
    while grid.columns:
        columns.append(compute.utf8_trim_whitespace(grid.columns.pop(0)[start:]).combine_chunks())
    rows = np.arange(len(columns[0]), dtype=np.int64) + header_row + 1
    return Body(rows, columns, is_hidden=np.isin(rows, grid.hidden))


def data_rows(body: Body, header_row: HeaderRow, options: Options) -> Mask:
    """Whether each row is data. Refuses a row of data that does not fit under the headers."""
    cells_filled = np.zeros(len(body.rows), dtype=int)
    for column in body.columns:
        cells_filled += lengths(column) > 0
    is_data = cells_filled > 0
    if len(header_row.headers) > 1:
        is_data = _without_rules(body, is_data)
        is_data[_footnotes(body, cells_filled)] = False
    if options.skips_hidden:
        is_data &= ~body.is_hidden
    if header_row.table.spec.is_of_people:
        _check_rows_are_split(body, is_data, header_row.table)
    _check_nothing_beyond_headers(body, is_data, header_row)
    return is_data


def rows_where(column: pa.Array, is_data: Mask, header: str, values: Sequence[str], table: Table) -> Mask:
    """Those rows of data in which the column has one of `values`. Refuses a value that no row has."""
    written = column.filter(pa.array(is_data)).unique().to_pylist()
    present = {name_key(text): text for text in written}
    for value in values:
        if name_key(value) not in present:
            raise table.error(f"no row has {header} = '{value}'. {nearest(value, present.values())}")
    wanted = {name_key(value) for value in values}
    spellings = pa.array([text for text in written if name_key(text) in wanted], column.type)
    return is_data & compute.is_in(column, spellings).to_numpy(zero_copy_only=False)


def _without_rules(body: Body, is_data: Mask) -> Mask:
    """Leaves out the rows that hold only dashes, such as a line under the headers, unless there are no others."""
    is_rule = is_data.copy()
    for column in body.columns:
        is_rule &= matches(column, f"(?:{DASH})*")
        if not is_rule.any():
            return is_data
    has_values = is_data & ~is_rule
    if not has_values.any():
        return is_data
    return has_values


def _footnotes(body: Body, cells_filled: NDArray[np.int64]) -> list[int]:
    """The positions of the footnotes, which are the last rows and have one cell each."""
    used = np.flatnonzero(cells_filled)
    footnotes = []
    while len(used) and cells_filled[used[-1]] == 1:
        text = "".join(column[used[-1]].as_py() for column in body.columns)
        is_sentence = len(text.split()) > 3
        if not (_FOOTNOTE.match(text) or (is_sentence and _follows_a_gap(used, cells_filled))):
            break
        footnotes.append(used[-1])
        used = used[:-1]
    return footnotes


def _follows_a_gap(used: NDArray[np.intp], cells_filled: NDArray[np.int64]) -> bool:
    """Whether an empty row follows the last row with several cells. Above the rows searched, any row counts as one."""
    for position in reversed(used[-HEADER_SEARCH:]):
        if cells_filled[position] > 1:
            return not cells_filled[position + 1]
    if len(used) <= HEADER_SEARCH:
        return False
    last_not_searched = used[-HEADER_SEARCH - 1]
    return not cells_filled[last_not_searched + 1]


def _check_rows_are_split(body: Body, is_data: Mask, table: Table) -> None:
    """Refuses a person's whole row in one cell, which any later message about that cell would print."""
    joined_rows = body.rows[is_data & matches(body.columns[0], _FOUR_VALUES)]
    if len(joined_rows):
        raise table.error("has several values in its first cell; expected one in each column", joined_rows[0])


def _check_nothing_beyond_headers(body: Body, is_data: Mask, header_row: HeaderRow) -> None:
    last_headed = max(header_row.headers, default=0)
    for column in body.columns[last_headed + 1 :]:
        strays = np.flatnonzero(is_data & (lengths(column) > 0))
        if len(strays):
            raise header_row.table.error(
                f"'{column[strays[0]].as_py()}' is beyond the last header. Give its column a header, "
                "or put quotation marks around a value that holds a separator",
                body.rows[strays[0]],
            )
