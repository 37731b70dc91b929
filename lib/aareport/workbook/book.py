"""The workbook before it is written: sheets, cells and names."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from aareport.workbook.formulas import NOT_DEFINED, Constant, Expr, Range, or_no_value

MONEY, FACTOR, PERCENT, WHOLE, YEARS, PLAIN = "money", "factor", "percent", "whole", "years", "plain"
DISAGREES = "The formula did not give the valuation's figure, so that figure stands in its place."
TOLERANCE = 1e-9


class Given(NamedTuple):
    """An input. NaN leaves it empty, for the user to fill."""

    value: float | str = np.nan
    choices: tuple[str, ...] = ()


class Fixed(NamedTuple):
    """A figure of the valuation's that the workbook does not calculate, and why."""

    value: float
    why: str


Entry: TypeAlias = Expr | Given | Fixed | str | float | None


@dataclass(slots=True)
class Cell:
    """`role` gives its look. `link` is the place that a click goes to."""

    value: Any
    role: str
    format: str = ""
    formula: str = ""
    choices: tuple[str, ...] = ()
    link: str = ""


class Ref(Expr):
    """One cell."""

    __slots__ = ("column", "row", "sheet")

    def __init__(self, sheet: "Sheet", row: int, column: int, name: str = "") -> None:
        cell = sheet.cells.get((row, column))
        value = np.nan if cell is None or cell.value == NOT_DEFINED else cell.value
        super().__init__(name or sheet.address(row, column), value if isinstance(value, str) else np.float64(value))
        self.sheet, self.row, self.column = sheet, row, column


@dataclass(eq=False)
class Sheet:
    """Tables, one under another."""

    book: "Book"
    name: str
    title: str
    widths: Sequence[float] = (30,)
    """Those of the first columns."""
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    last_row: int = 1
    starts: list[int] = field(default_factory=list)
    """The first row of each table."""

    @property
    def prefix(self) -> str:
        """What another sheet's formula puts before a cell of this one."""
        return f"'{self.name}'!"

    def address(self, row: int, column: int, fixed: bool = False) -> str:
        """Such as `'Auto'!B7`."""
        return self.prefix + xl_rowcol_to_cell(row, column, fixed, fixed)

    def text(self, row: int, column: int, text: str, role: str = "label", link: str = "") -> None:
        """Writes words."""
        self.cells[row, column] = Cell(text, role, link=link)
        self.last_row = max(self.last_row, row)

    def heading(self, title: str) -> int:
        """Starts a table under the last. Returns the heading's row."""
        self.starts.append(row := self.last_row + 2)
        self.text(row, 0, title, "heading")
        return row

    def span(self, first: tuple[int, int], last: tuple[int, int], name: str = "") -> Range:
        """The cells from one to another."""
        rows, columns = range(first[0], last[0] + 1), range(first[1], last[1] + 1)
        cells = (self.cells.get((row, column)) for row in rows for column in columns)
        values = np.array(
            [np.nan if each is None or isinstance(each.value, str) else each.value for each in cells], float
        )
        if name:
            return Range(
                self.book.define(name, f"{self.address(*first, True)}:{xl_rowcol_to_cell(*last, True, True)}"), values
            )
        return Range(f"{self.address(*first)}:{xl_rowcol_to_cell(*last)}", values)

    def put(
        self, row: int, column: int, entry: Entry, format: str, what: str, expected: float | None = None, name: str = ""
    ) -> Ref:
        """Fills a cell. A formula that does not give the `expected` figure gives way to that figure."""
        if isinstance(entry, Expr) and expected is not None and not self.book.agrees(entry.value, expected, format):
            entry = Fixed(expected, DISAGREES)
        if isinstance(entry, Given):
            self.cells[row, column] = Cell(entry.value, "input", format, choices=entry.choices)
        elif isinstance(entry, Fixed):
            self.cells[row, column] = Cell(NOT_DEFINED if np.isnan(entry.value) else entry.value, "value", format)
            self.book.values.setdefault((self, what, entry.why), []).append((row, column))
        elif isinstance(entry, Constant):
            self.cells[row, column] = Cell(entry.value, "formula", format)
        elif isinstance(entry, Expr):
            self.cells[row, column] = _formula(entry, self.prefix, format)
        elif entry is not None:
            self.cells[row, column] = Cell(entry, "formula", format)
        self.last_row = max(self.last_row, row)
        return Ref(self, row, column, name and self.book.define(name, self.address(row, column, True)))


def _formula(formula: Expr, prefix: str, format: str) -> Cell:
    value, text = formula.value, formula.text
    if not isinstance(value, str) and not np.isfinite(value):
        # It shows no error, but any arithmetic on it does.
        value, text = NOT_DEFINED, text if text.startswith(("IFERROR(", '"')) else or_no_value(formula).text
    return Cell(value, "formula", format, text.replace(prefix, ""))


@dataclass(eq=False)
class Book:
    """`scale` is the size of the company's amounts, against which a rounding error is judged."""

    scale: float
    sheets: list[Sheet] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    values: dict[tuple[Sheet, str, str], list[tuple[int, int]]] = field(default_factory=dict)
    """The cells that enter as values: by sheet, what they are, and why."""
    _taken: set[str] = field(default_factory=set)

    def sheet(self, name: str, title: str, suffix: str = "", widths: Sequence[float] = (30,)) -> Sheet:
        """A new sheet, under a name that Excel allows and no other has."""
        words = " ".join(re.sub(r"[\[\]:*?/\\\"!\x00-\x1f\U00010000-\U0010ffff]", " ", name).replace("'", "’").split())
        taken = {"history", *(each.name.casefold() for each in self.sheets)}
        endings = (f"{suffix} ({number})" if number > 1 else suffix for number in range(1, 10_000))
        names = ((words or "Line")[: 31 - len(ending)].rstrip() + ending for ending in endings)
        self.sheets.append(Sheet(self, next(each for each in names if each.casefold() not in taken), title, widths))
        return self.sheets[-1]

    def define(self, wanted: str, place: str) -> str:
        """Names a cell or a range, as nearly as Excel allows. `wanted` starts with a word of our own."""
        plain = "".join(each for each in unicodedata.normalize("NFKD", wanted) if not unicodedata.combining(each))
        stem = re.sub(r"[^A-Za-z0-9]+", "_", re.sub("['’]", "", plain))[:200].strip("_")
        # A name whose last part was lost keeps a mark of it, and so cannot pass for a total's.
        name = _unused(stem if re.search("[A-Za-z0-9]", plain.rpartition("_")[2]) else f"{stem}_x", self._taken)
        self._taken.add(name.lower())
        self.names[name] = place
        return name

    def agrees(self, ours: float, expected: float, format: str) -> bool:
        """Whether two figures differ only by rounding, or are both undefined."""
        if not (np.isfinite(ours) and np.isfinite(expected)):
            return not (np.isfinite(ours) or np.isfinite(expected))
        return abs(ours - expected) <= TOLERANCE * (abs(expected) + 1e-3 * (self.scale if format == MONEY else 1))


def _unused(name: str, taken: Collection[str]) -> str:
    names = (f"{name}_{number}" if number > 1 else name for number in range(1, 100_000))
    return next(each for each in names if each.lower() not in taken)
