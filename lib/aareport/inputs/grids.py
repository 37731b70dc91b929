"""Reads CSV files, workbooks and Parquet files as grids of text, indexed by the row numbers that users see."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.errors import InputError
from aareport.inputs.files import decode

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 50_000_000
MAX_LINE = 1_000_000
HEADER_SEARCH = 50
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_CHUNK = 50_000

# Counts the cells of a row that are headers of the table being read.
HeaderScore = Callable[[Sequence[str]], int]


def read_grid(
    data: bytes, path: Path, name: str, sheet: str | None, encoding: str | None, score: HeaderScore
) -> tuple[pd.DataFrame, bool]:
    """The grid, and whether its numbers were stored as numbers (so that their decimal mark is a point)."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS:
        from aareport.inputs.workbooks import sheet_rows

        return from_rows(sheet_rows(data, name, sheet), name), True
    if sheet is not None:
        raise InputError(f"{name}: only a workbook has sheets; expected one of {', '.join(WORKBOOKS)}")
    if suffix in (".parquet", ".pq"):
        return _parquet(data, name), True
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name}: holds a workbook, not text; expected a name that ends in .xlsx, .xls or .ods")
    return _delimited(decode(data, name, encoding).encode("utf-8"), name, score), False


def from_rows(rows: Iterable[Sequence[str]], name: str) -> pd.DataFrame:
    """Builds the grid a chunk at a time, so that a large file never exists as Python strings all at once."""
    chunks, remaining, count, width = [], iter(rows), 0, 0
    while chunk := list(islice(remaining, _CHUNK)):
        count, width = count + len(chunk), max(width, *map(len, chunk))
        _check_size(count, width, name)
        chunks.append(pd.DataFrame([[*row, *[""] * (width - len(row))] for row in chunk], dtype="str"))
    grid = pd.concat(chunks, ignore_index=True).fillna("") if chunks else pd.DataFrame()
    grid.index += 1
    return grid


def _check_size(rows: int, columns: int, name: str) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{name}: too large; expected at most {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"
        )


def _delimited(data: bytes, name: str, score: HeaderScore) -> pd.DataFrame:
    def reader(delimiter: str, strict: bool) -> Any:
        text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
        return csv.reader(text, delimiter=delimiter, strict=strict, skipinitialspace=delimiter != "\t")

    def merit(delimiter: str) -> tuple[int, int]:
        top = islice(reader(delimiter, False), HEADER_SEARCH)
        return max(((score(row), len(row)) for row in top), default=(0, 0))

    # Counted first, so that a file past the limits is refused at once.
    _check_size(max(data.count(b"\n"), data.count(b"\r")) - 1, 1, name)
    if any(not re.search(rb"[\r\n]", data[at : at + MAX_LINE]) for at in range(0, len(data) - MAX_LINE, MAX_LINE)):
        raise InputError(f"{name}: has a line of more than {MAX_LINE:,} characters; expected a row on each line")
    rows = None
    try:
        rows = reader(max(",;\t|", key=merit), True)
        return from_rows(rows, name)
    except csv.Error as error:
        where = f", row {rows.line_num}" if rows else ""
        raise InputError(f"{name}{where}: not valid CSV ({error}). Look for a stray quotation mark") from None


def _parquet(data: bytes, name: str) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.compute as compute
    import pyarrow.parquet as parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        _check_size(file.metadata.num_rows, file.metadata.num_columns, name)
        groups = range(file.metadata.num_row_groups)
        if sum(file.metadata.row_group(i).total_byte_size for i in groups) > 2 * MAX_BYTES:
            raise InputError(f"{name}: unpacks to more than {2 * MAX_BYTES:,} bytes")
        table = file.read()
        grid = pd.DataFrame(
            {
                i: pd.concat([pd.Series([header], dtype="str"), compute.cast(column, pa.string()).to_pandas()])
                .fillna("")
                .reset_index(drop=True)
                for i, (header, column) in enumerate(zip(table.column_names, table.columns, strict=True))
            }
        )
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name}: cannot be read as a Parquet table ({str(error).splitlines()[0]})") from None
    return grid  # the header is row 0, so the first record is row 1
