"""Reads CSV files, workbooks and Parquet files as grids of text, indexed by the row numbers that users see."""

import csv
import io
import zipfile
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.errors import InputError, nearest
from aareport.inputs.files import decode
from aareport.inputs.kinds import name_key

MAX_BYTES = 500_000_000
MAX_UNPACKED = 1_000_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1000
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
        return _workbook(data, name, sheet), True
    if sheet is not None:
        raise InputError(f"{name}: only a workbook has sheets; expected one of {', '.join(WORKBOOKS)}")
    if suffix in (".parquet", ".pq"):
        return _parquet(data, name), True
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{name}: holds a workbook, not text; expected a name that ends in .xlsx, .xls or .ods")
    return _delimited(decode(data, name, encoding).encode("utf-8"), name, score), False


def from_rows(rows: Iterable[Sequence[str]], name: str) -> pd.DataFrame:
    """Builds the grid a chunk at a time, so that a large file never exists as Python strings all at once."""
    chunks, remaining, count = [], iter(rows), 0
    while chunk := list(islice(remaining, _CHUNK)):
        count += len(chunk)
        width = max(map(len, chunk))
        _check_size(count, width, name)
        chunks.append(pd.DataFrame([[*row, *[""] * (width - len(row))] for row in chunk], dtype="str"))
    grid = pd.concat(chunks, ignore_index=True).fillna("") if chunks else pd.DataFrame()
    grid.index += 1
    return grid


def _check_size(rows: int, columns: int, name: str) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(f"{name}: too large; expected at most {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns")


def _delimited(data: bytes, name: str, score: HeaderScore) -> pd.DataFrame:
    def reader(delimiter: str, strict: bool) -> Any:
        text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
        return csv.reader(text, delimiter=delimiter, strict=strict, skipinitialspace=delimiter != "\t")

    def merit(delimiter: str) -> tuple[int, int]:
        top = islice(reader(delimiter, False), HEADER_SEARCH)
        return max(((score(row), len(row)) for row in top), default=(0, 0))

    rows = None
    try:
        rows = reader(max(",;\t|", key=merit), True)
        return from_rows(rows, name)
    except csv.Error as error:
        where = f", row {rows.line_num}" if rows else ""
        raise InputError(f"{name}{where}: not valid CSV ({error}). Look for a stray quotation mark") from None


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, datetime):
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else "" if value is None else str(value)


def _workbook(data: bytes, name: str, sheet: str | None) -> pd.DataFrame:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(io.BytesIO(data)):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                    raise InputError(f"{name}: unpacks to more than {MAX_UNPACKED:,} bytes; save it as CSV")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name_key(each): each for each in book.sheet_names}
        if sheet is None and len(sheets) > 1:
            raise InputError(
                f"{name}: has the sheets {', '.join(book.sheet_names)}; "
                f"name one after the path, as in '{Path(name).name}#{book.sheet_names[0]}'"
            )
        if sheet is not None and name_key(sheet) not in sheets:
            raise InputError(f"{name}: there is no sheet '{sheet}'. {nearest(sheet, book.sheet_names)}")
        page = book.get_sheet_by_name(book.sheet_names[0] if sheet is None else sheets[name_key(sheet)])
        return from_rows(([_text(cell) for cell in row] for row in page.to_python(skip_empty_area=False)), name)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{name}: cannot be read as a workbook ({error})") from None


def _parquet(data: bytes, name: str) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.compute as compute
    import pyarrow.parquet as parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        _check_size(file.metadata.num_rows, file.metadata.num_columns, name)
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
