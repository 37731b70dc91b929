"""A table on a sheet: keys such as accident years one way, and a step of the calculation in each row or column."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Generic, TypeVar

from aareport.workbook.book import MONEY, PLAIN, Cell, Entry, Ref, Sheet
from aareport.workbook.formulas import ZERO, Expr, Range, total

K = TypeVar("K", bound=Hashable)


class Step(Generic[K]):
    """One row or column of a table."""

    def __init__(self, table: "Table[K]", place: int, label: str, format: str) -> None:
        self.table, self.place, self.format = table, place, format
        self._what = f"{table.title}: {label}"
        self._cells: dict[K, Ref] = {}
        self.total: Expr = ZERO

    def position(self, key: K) -> tuple[int, int]:
        """A key's row and column."""
        return self.table.position(self.place, self.table.order[key])

    def put(self, key: K, entry: Entry, expected: float | None = None, name: str = "") -> Expr:
        """Fills one cell. Returns it, or zero if there is no entry."""
        if entry is None:
            return ZERO
        self._cells[key] = self.table.sheet.put(*self.position(key), entry, self.format, self._what, expected, name)
        return self._cells[key]

    def close(self, entry: Entry = None, expected: float | None = None, name: str = "") -> Expr:
        """Fills its total: the sum, unless `entry` is given."""
        position, sheet = self.table.position(self.place, len(self.table.keys)), self.table.sheet
        entry = total(self.span()) if entry is None else entry
        self.total = sheet.put(*position, entry, self.format, self._what, expected, name)
        if sheet.cells[position].role == "formula":
            sheet.cells[position].role = "row_total" if self.table.is_across else "total"
        return self.total

    def __contains__(self, key: K) -> bool:
        return key in self._cells

    def __getitem__(self, key: K) -> Expr:
        """A key's cell; zero if it was left out."""
        return self._cells.get(key, ZERO)

    def get(self, key: K, otherwise: Expr) -> Expr:
        """A key's cell, or `otherwise` if it was left out."""
        return self._cells.get(key, otherwise)

    def span(self, keys: Sequence[K] | None = None, name: str = "") -> Range:
        """Its cells, or those from the first of `keys` to the last."""
        keys = keys or self.table.keys
        return self.table.sheet.span(self.position(keys[0]), self.position(keys[-1]), name)

    def sum_of(self, keys: Iterable[K]) -> Expr:
        """The sum of some of its cells."""
        runs: list[list[K]] = []
        for key in sorted((key for key in keys if key in self), key=self.table.order.__getitem__):
            if runs and self.table.order[key] == self.table.order[runs[-1][-1]] + 1:
                runs[-1].append(key)
            else:
                runs.append([key])
        parts = [self.span(run) if len(run) > 1 else self[run[0]] for run in runs]
        return ZERO if not parts else parts[0] if len(parts) == len(runs[0]) == 1 else total(*parts)


class Table(Generic[K]):
    """Keys run down the side, with a column for each step; or `across` the top, with a row for each.

    A table that runs across grows downwards, so it must be finished before the next is begun on its sheet.
    """

    def __init__(
        self,
        sheet: Sheet,
        title: str,
        corner: str,
        keys: Iterable[K],
        note: str = "",
        across: bool = False,
        totals: bool = False,
        label: Callable[[K], str | float] | None = None,
    ) -> None:
        self.sheet, self.title, self.keys, self.is_across, self._totals = sheet, title, list(keys), across, totals
        self.order = {key: place for place, key in enumerate(self.keys)}
        self._top, self._steps = sheet.heading(title) + 1 + bool(note), 0
        if note:
            sheet.text(self._top - 1, 0, note, "note")
        sheet.text(self._top, 0, corner, "corner")
        self.header: Step[K] = Step(self, 0, corner, PLAIN)
        for key in self.keys:
            self.header.put(key, label(key) if label else key if isinstance(key, int | float) else str(key))
            sheet.cells[self.header.position(key)].role = "header" if across else "label"
        if totals:
            sheet.text(*self.position(0, len(self.keys)), "Total", "header" if across else "total_label")

    def position(self, step: int, key: int) -> tuple[int, int]:
        """The row and column of a step's cell."""
        return (self._top + step, key + 1) if self.is_across else (self._top + key + 1, step)

    def step(self, label: str | int, format: str = MONEY) -> Step[K]:
        """An empty row or column."""
        self._steps += 1
        if self.is_across and self.sheet.last_row >= self._top + self._steps:
            raise ValueError(f"the table {self.title!r} would run into the one below it")
        row, column = self.position(self._steps, -1)
        self.sheet.cells[row, column] = Cell(label, "label" if self.is_across else "header", PLAIN)
        self.sheet.last_row = max(self.sheet.last_row, row)
        return Step(self, self._steps, str(label), format)

    def add(
        self,
        label: str | int,
        entry: Callable[[K], Entry],
        format: str = MONEY,
        expected: Callable[[K], float | None] | None = None,
        name: str = "",
    ) -> Step[K]:
        """A step with an entry for each key. Amounts are totalled, if the table has totals."""
        step = self.step(label, format)
        for key in self.keys:
            if (found := entry(key)) is not None:
                step.put(key, found, expected(key) if expected else None)
        if name:
            step.span(name=name)
        if self._totals and format == MONEY:
            step.close()
        return step

    def across(self, steps: Sequence[Step[K]], key: K) -> Range:
        """One key's cells in steps that lie side by side."""
        if any(later.place != earlier.place + 1 for earlier, later in pairwise(steps)):
            raise ValueError(f"the steps of {self.title!r} do not lie side by side")
        return self.sheet.span(steps[0].position(key), steps[-1].position(key))

    def name(self, steps: Sequence[Step[K]], name: str) -> None:
        """Names the block of some steps' cells."""
        self.sheet.span(steps[0].position(self.keys[0]), steps[-1].position(self.keys[-1]), name)


class Figures:
    """Single figures, each on a row beside its label. Like a table that runs across, it grows downwards."""

    def __init__(self, sheet: Sheet, title: str) -> None:
        self.sheet, self._title, self._is_begun = sheet, title, False

    def add(
        self, label: str, entry: Entry, format: str, expected: float | None = None, name: str = "", note: str = ""
    ) -> Ref:
        """One figure, followed by its name and a note."""
        if not self._is_begun:
            self._is_begun = bool(self.sheet.heading(self._title))
        self.sheet.text(row := self.sheet.last_row + 1, 0, label)
        cell = self.sheet.put(row, 1, entry, format, f"{self._title}: {label}", expected, name)
        for column, text in enumerate(filter(None, (name and cell.text, note)), 2):
            self.sheet.text(row, column, text, "aside")
        return cell
