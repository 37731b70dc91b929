"""Changes the rows of a CSV file in its own dialect, and leaves its other lines."""

import csv
import io
import re
from dataclasses import dataclass

from aareport.inputs.grids import HEADER_SEARCH
from aareport.inputs.kinds import word_key
from aareport.inputs.numbers import decimal_marks
from aareport.lab.rows import Cells, Row
from aareport.pipeline.results import as_input_text

_NUMBERS = ("factor", "weight", "ultimate")
_DELIMITERS = (",", ";", "\t", "|")
_NEEDS_QUOTES = re.compile(r'^ |[",;\t|\r\n]')
_PERCENT_IN_HEADER = re.compile(r"\s*[(\[].*%.*|\s*%\s*$")  # as in "Weight (%)" and "Weight %"
_LIKE_THOUSANDS = re.compile(r"(,\d{3})(?!\d)")


@dataclass(frozen=True)
class _Record:
    """One record of a CSV file. A quoted cell may span lines."""

    number: int
    """Counted from 1, as a table numbers its rows."""
    cells: list[str]
    text: str
    """As it is in the file, with its line end."""


@dataclass(frozen=True)
class _Layout:
    """How a file writes its rows."""

    delimiter: str
    newline: str
    columns: list[str]
    """The `word_key` of each column, in order."""
    has_decimal_commas: bool

    def line(self, cells: list[str]) -> str:
        """The cells as a line of the file."""
        return self.delimiter.join(_quoted(as_input_text(cell)) for cell in cells) + self.newline

    def changed_line(self, cells: list[str], old: Row, new: Row) -> str:
        """The line whose `cells` held `old`, holding `new`. Cells that did not change keep their spelling."""
        cells = cells + [""] * (len(self.columns) - len(cells))
        for name in new.cells | old.cells:
            if new[name] != old[name]:
                position = self.columns.index(word_key(name))
                cells[position] = self._cell(name, new[name])
        return self.line(cells)

    def padded_line(self, record: _Record) -> str:
        """A record's own text, with an empty cell for each column that it lacks."""
        missing_cells = len(self.columns) - len(record.cells)
        return record.text.rstrip("\r\n") + self.delimiter * missing_cells + self.newline

    def _cell(self, name: str, text: str) -> str:
        if name in _NUMBERS and self.has_decimal_commas:
            with_comma = text.replace(".", ",")
            return _LIKE_THOUSANDS.sub(r"\g<1>0", with_comma)  # 1,085 could be thousands, but 1,0850 cannot
        return text


def rewrite(text: str, old: list[Row], new: list[Row]) -> str:
    """The text with `new` in place of `old`, which are the rows that it holds."""
    newline = _first_line_end(text)
    if not text.endswith(("\n", "\r")):
        text += newline
    known_columns = {word_key(name) for name in _column_names(old)}
    delimiter = _find_delimiter(text, known_columns)
    records = _read_records(text, delimiter)
    header = max(records[:HEADER_SEARCH], key=lambda record: _count_known(record, known_columns))

    columns = [word_key(_PERCENT_IN_HEADER.sub("", title)) for title in header.cells]
    added_columns = [name for name in _column_names(new) if word_key(name) not in columns]
    columns += [word_key(name) for name in added_columns]

    old_rows = {row.number: row for row in old}
    new_rows = {row.number: row for row in new}
    added_rows = [row for row in new if row.number is None]
    table_records = [record for record in records if record.number in old_rows]
    layout = _Layout(
        delimiter=delimiter,
        newline=newline,
        columns=columns,
        has_decimal_commas=_has_decimal_commas(table_records, columns),
    )

    lines = []
    for record in records:
        old_row = old_rows.get(record.number)
        new_row = new_rows.get(record.number)
        if record is header and added_columns:
            lines.append(layout.line(record.cells + added_columns))
        elif old_row is None:  # a title, a note or a blank line
            lines.append(record.text)
        elif new_row is None:  # the row is removed
            pass
        elif new_row != old_row:
            lines.append(layout.changed_line(record.cells, old=old_row, new=new_row))
        elif added_columns:
            lines.append(layout.padded_line(record))
        else:
            lines.append(record.text)
        if record.number == old[-1].number:  # added rows go above any footnotes
            lines += [layout.changed_line([], old=Row({}), new=row) for row in added_rows]
    return "".join(lines)


def _first_line_end(text: str) -> str:
    line_end = re.search(r"\r\n|\n|\r", text)
    if line_end is None:
        return "\n"
    return line_end.group()


def _column_names(rows: list[Row]) -> list[str]:
    """The columns that the rows fill, in the order in which they first appear."""
    names: Cells = {}
    for row in rows:
        names |= row.cells
    return list(names)


def _read_records(text: str, delimiter: str) -> list[_Record]:
    lines = list(io.StringIO(text, newline=""))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    records = []
    lines_read = 0
    for number, cells in enumerate(reader, start=1):
        records.append(_Record(number=number, cells=cells, text="".join(lines[lines_read : reader.line_num])))
        lines_read = reader.line_num
    return records


def _count_known(record: _Record, known_columns: set[str]) -> int:
    """How many of the known columns a record names."""
    return len(known_columns & {word_key(cell) for cell in record.cells})


def _find_delimiter(text: str, known_columns: set[str]) -> str:
    """The delimiter under which a record near the top names the most known columns; in a tie, has the most cells."""

    def best_header_score(delimiter: str) -> tuple[int, int]:
        candidates = _read_records(text, delimiter)[:HEADER_SEARCH]
        return max((_count_known(record, known_columns), len(record.cells)) for record in candidates)

    return max(_DELIMITERS, key=best_header_score)


def _has_decimal_commas(records: list[_Record], columns: list[str]) -> bool:
    """Whether any factor, weight or ultimate has a comma that can only be a decimal mark."""
    for record in records:
        for column, cell in zip(columns, record.cells, strict=False):
            if column in _NUMBERS and "," in cell and decimal_marks(cell) == {","}:
                return True
    return False


def _quoted(cell: str) -> str:
    """A cell, in quotes if it needs them."""
    if _NEEDS_QUOTES.search(cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell
