"""The one table model behind Jupyter, results.csv and every report format."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any, Literal, TypeVar

import pandas as pd

from aareport.exhibits import formulas, theme
from aareport.exhibits.addresses import ReturnCell
from aareport.exhibits.block import Block
from aareport.exhibits.formats import show
from aareport.exhibits.prose import plain
from aareport.words import say, separated

TOTAL = "Total"
LINE = say("Line")
STRUCK_NOTE = say("A ratio that is struck through is left out of every average.")
"""The note that explains such a mark. A part of an exhibit that has no such mark leaves it out."""
Cell = float | str | None
Style = Literal["", "heading", "strong", "subtotal", "total"]
Records = Mapping[Any, Mapping[str, Any]]


@dataclass(frozen=True)
class Column:
    """`formula` is arithmetic on other columns' keys. `total` defaults to a sum for money, else to the formula."""

    key: str
    label: str
    format: str = "money"
    formula: str = ""
    total: Literal["default", "sum", "formula", "none"] = "default"
    number: int = 0
    """The number printed over it, where a CIA note has its own."""
    is_filed: bool = True
    """Whether it goes into filing.csv with the rest of an exhibit that does."""
    is_on_axis: bool = False
    """Whether the exhibit's `column_header` stands over it, though its label may not begin with a digit."""

    @property
    def total_rule(self) -> str:
        """How the column is totalled: `sum`, `formula` or `none`."""
        if self.total != "default":
            return self.total
        if self.format.startswith("money"):
            return "sum"
        if self.formula:
            return "formula"
        return "none"


@dataclass(frozen=True)
class Mark:
    """How one cell stands out. `heat` runs from -2 for the lowest values to 2 for the highest."""

    heat: int = 0
    is_struck: bool = False
    is_bold: bool = False
    is_in_points: bool = False
    """Whether it is a change in a percentage, and so is printed without the per cent sign."""
    is_hidden: bool = False
    """Whether it would mislead a reader, and is kept only for programs."""

    @property
    def fill(self) -> str:
        """Its colour, or nothing."""
        return theme.HEAT[self.heat + 2]

    @property
    def css(self) -> str:
        """As an HTML attribute, or nothing."""
        rules = []
        if self.fill:
            rules.append(f"background:{self.fill}")
        if self.is_struck:
            rules.append("text-decoration:line-through")
        if self.is_bold:
            rules.append("font-weight:600")
        if not rules:
            return ""
        return f' style="{";".join(rules)}"'

    def in_text(self, shown: str) -> str:
        """Without colour or type: `[1.234]` is struck through, and `*1.234` is bold."""
        if self.is_struck:
            shown = f"[{shown}]"
        if self.is_bold:
            shown = f"*{shown}"
        return shown


PLAIN = Mark()


@dataclass(frozen=True)
class Row:
    """`format`, where set, overrides that of every column."""

    key: str
    label: str
    values: tuple[Cell, ...]
    style: Style = ""
    format: str = ""
    marks: tuple[Mark, ...] = ()
    """None, or one for each value."""

    def mark(self, column: int) -> Mark:
        """That of one value."""
        return self.marks[column] if self.marks else PLAIN


@dataclass(frozen=True)
class Exhibit(Block):
    """A table of the report. `detail` sends it to an appendix; `first_number` of 0 leaves columns unnumbered."""

    id: str
    title: str
    row_header: str
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    unit: str = ""
    notes: tuple[str, ...] = ()
    detail: bool = False
    first_number: int = 1
    basis: str = ""
    private_rows: tuple[Row, ...] = ()
    """Where `rows` combines or leaves out rows of few lives: all the rows, for results.csv alone."""
    column_header: str = ""
    """What the numbered columns are, such as "Age in months"."""
    is_extra: bool = False
    """Whether only a report with full detail prints it."""
    line_order: int = 0
    """For detail whose groups are lines: its place in each line's section of the appendix."""
    is_filed: bool = False
    """Whether its figures go into filing.csv."""
    return_cells: tuple[ReturnCell, ...] = ()
    """The cells of OSFI's return that its figures fill."""
    is_journal: bool = False
    """Whether its rows are journal entries, which go into journal.csv and have a sheet of that name."""

    @property
    def subtitle(self) -> str:
        """The unit and the basis."""
        return separated([self.unit, self.basis])

    def __post_init__(self) -> None:
        for keys in ([row.key for row in self.rows], [column.key for column in self.columns]):
            if len(set(keys)) < len(keys):
                repeated = next(key for key in keys if keys.count(key) > 1)
                raise ValueError(f"exhibit {self.id} has the key {repeated!r} twice")

    @classmethod
    def from_frame(
        cls,
        id: str,
        title: str,
        frame: pd.DataFrame | Records,
        columns: Sequence[Column],
        *,
        row_header: str = LINE,
        total: bool | Mapping[str, float] = True,
        subtotals: bool = True,
        labels: Mapping[Any, str] | None = None,
        notes: Sequence[str] = (),
        **options: Any,
    ) -> "Exhibit":
        """One row for each of the frame's. A two-level index makes groups, with keys such as `Auto/2024`.

        A column that the frame lacks comes from its formula. `total` may give some totals outright.
        In place of a frame, a dict may hold each row's values by column key; its keys are pairs to make groups.
        """
        names = labels or {}

        def body(key: str, label: Any, record: dict[str, Any]) -> Row:
            for column in columns:
                if column.key not in record:
                    if not column.formula:
                        raise KeyError(f"exhibit {id} has no column {column.key!r}")
                    record[column.key] = formulas.evaluate(column.formula, record)
            return Row(key, label_of(label, names), tuple([_cell(record[column.key]) for column in columns]))

        records, is_grouped = _records(frame)
        rows: list[Row] = []
        if not is_grouped:
            rows = [body(str(key), key, record) for key, record in records]
        else:
            groups: dict[Any, list[Row]] = {}
            for (group, member, *_), record in records:
                groups.setdefault(group, []).append(body(f"{group}/{member}", member, record))
            for group, members in groups.items():
                rows += [Row(str(group), label_of(group, names), (None,) * len(columns), "heading")]
                rows += members
                if subtotals:
                    rows += [Row(f"{group}/{TOTAL}", say("Subtotal"), _totals(columns, members, {}), "subtotal")]
        if total is not False:
            given = {} if total is True else total
            rows += [Row(TOTAL, say("Total"), _totals(columns, [row for row in rows if not row.style], given), "total")]
        return cls(id, title, row_header, tuple(columns), tuple(rows), notes=tuple(notes), **options)

    @classmethod
    def from_items(
        cls,
        id: str,
        title: str,
        items: Sequence[tuple[str, str, Cell] | tuple[str, str, Cell, str]],
        column: Column,
        *,
        strong: Sequence[str] = (),
        notes: Sequence[str] = (),
        **options: Any,
    ) -> "Exhibit":
        """A statement with one column. Each item is its key, label, value and, optionally, format."""
        rows = tuple(
            Row(item[0], item[1], (_cell(item[2]),), "strong" if item[0] in strong else "", "".join(item[3:]))
            for item in items
        )
        return cls(id, title, "", (column,), rows, notes=tuple(notes), first_number=0, **options)

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> "Exhibit":
        columns = tuple(Column(**column) for column in fields["columns"])
        rows = {name: tuple(map(_restored, fields.get(name, ()))) for name in ("rows", "private_rows")}
        cells = tuple(map(ReturnCell.restored, fields.get("return_cells", ())))
        return cls(**{**fields, "columns": columns, **rows, "notes": tuple(fields["notes"]), "return_cells": cells})

    def in_return(self, cells: Iterable[ReturnCell]) -> "Exhibit":
        """A copy that fills these cells of OSFI's return, apart from those whose row or column it lacks."""
        rows = {row.key for row in self.rows}
        columns = {column.key for column in self.columns}
        filled = [cell for cell in cells if cell.row_key in rows and cell.column_key in columns]
        return replace(self, return_cells=(*self.return_cells, *filled))

    def styled(self, styles: Mapping[str, Style]) -> "Exhibit":
        """A copy in which the rows with these keys have these styles."""
        return replace(self, rows=tuple(replace(row, style=styles.get(row.key, row.style)) for row in self.rows))

    def formatted(self, formats: Mapping[str, str]) -> "Exhibit":
        """A copy in which the rows with these keys have these formats."""
        return replace(self, rows=tuple(replace(row, format=formats.get(row.key, row.format)) for row in self.rows))

    def marked(self, mark: Mark, rows: Collection[str], columns: Collection[str]) -> "Exhibit":
        """A copy in which the cells in those rows and columns have this mark."""

        def with_mark(row: Row) -> Row:
            marks = [mark if column.key in columns else row.mark(i) for i, column in enumerate(self.columns)]
            if row.key not in rows or mark not in marks:
                return row
            return replace(row, marks=tuple(marks))

        return replace(self, rows=tuple(map(with_mark, self.rows)))

    def in_points(self, rows: Collection[str], columns: Collection[str]) -> "Exhibit":
        """A copy that prints the changes in a ratio, in those rows and columns, in points. A note says so."""
        exhibit = self.marked(Mark(is_in_points=True), rows, columns)
        if not any(mark.is_in_points for row in exhibit.rows for mark in row.marks):
            return self
        return replace(exhibit, notes=(*self.notes, say("A change in a ratio is in percentage points.")))

    def with_result(self, key: str, label: str, value: float, among: Sequence[str]) -> "Exhibit":
        """A copy that ends in one more row. Its one value is under whichever of `among` has the greatest total."""
        totals = self.to_frame().loc[TOTAL]
        chosen = max(among, key=totals.__getitem__)
        values = tuple(float(value) if column.key == chosen else None for column in self.columns)
        row = Row(key, label, values, "total")
        return replace(self, rows=(*self.styled({TOTAL: "subtotal"}).rows, row))

    def relabelled(self, labels: Mapping[str, str]) -> "Exhibit":
        """A copy in which the rows with these keys have these labels."""
        return replace(self, rows=tuple(replace(row, label=labels.get(row.key, row.label)) for row in self.rows))

    def in_units(self, unit: str, decimals: int) -> "Exhibit":
        """With the report's unit and decimals on its amounts of money."""
        money = f"money{decimals}"
        specs: set[str] = set()
        for row_format in {row.format for row in self.rows}:
            specs.update(row_format or column.format for column in self.columns)
        if self.unit or not any(spec.startswith("money") for spec in specs):
            unit = self.unit
        return replace(
            self,
            unit=unit,
            columns=tuple(_with_decimals(column, money) for column in self.columns),
            rows=tuple(_with_decimals(row, money) for row in self.rows),
        )

    def figures(self) -> Iterator[tuple[str, str, str, float]]:
        """Every number, as exhibit, row, column and value."""
        for row in self.private_rows or self.rows:
            for column, value in zip(self.columns, row.values, strict=True):
                if value is not None and not isinstance(value, str):
                    yield self.id, row.key, column.key, value

    def to_frame(self) -> pd.DataFrame:
        """The unrounded values by row key and column key, with totals and without headings."""
        rows = [row for row in self.rows if row.style != "heading"]
        keys = [column.key for column in self.columns]
        return pd.DataFrame([row.values for row in rows], index=[row.key for row in rows], columns=keys)

    def shown(self, row: Row) -> list[str]:
        """A row's cells as they are printed."""
        cells = zip(self.columns, row.values, strict=True)
        shown = [show(value, row.format or column.format) for column, value in cells]
        for place, mark in enumerate(row.marks):
            if mark.is_hidden:
                shown[place] = ""
            elif mark.is_in_points:
                shown[place] = shown[place].replace("%", "")
        return shown

    def numbers(self) -> list[str]:
        """`(1)`, `(2)`, ... for the columns, or nothing."""
        first = self.first_number
        if not first:
            return []
        return [f"({column.number or first + i})" for i, column in enumerate(self.columns)]

    def axis(self, shown: Sequence[int]) -> range:
        """Among the columns shown, the places of those that `column_header` names: ages, years and `prior` years."""
        if not self.column_header:
            return range(0)
        columns = [self.columns[i] for i in shown]
        places = [
            place
            for place, column in enumerate(columns)
            if column.is_on_axis or column.label[:1].isdigit() or column.key == "prior"
        ]
        if not places:
            return range(0)
        return range(places[0], places[-1] + 1)

    def formula_notes(self) -> dict[str, str]:
        """`(5) = (3) − (4)`, by column key."""
        numbers = dict(zip((column.key for column in self.columns), self.numbers(), strict=False))
        return {
            column.key: f"{numbers[column.key]} = {formulas.printed(column.formula, numbers)}"
            for column in self.columns
            if column.formula and numbers
        }

    @property
    def is_withheld(self) -> bool:
        """Whether every row is of too few lives to be shown. Its last note then says so."""
        return bool(self.private_rows) and not self.rows

    def _grid(self) -> tuple[list[list[str]], list[list[str]]]:
        head = [[self.row_header, *(column.label for column in self.columns)]]
        if self.column_header:
            head[0][0] += f" \\ {self.column_header}"
        if self.first_number:
            head.append(["", *self.numbers()])
        return head, [[row.label, *map(plain, self.shown(row))] for row in self.rows]

    def _caption(self) -> str:
        if self.subtitle:
            return f"{self.title} ({self.subtitle}) [{self.id}]"
        return f"{self.title} [{self.id}]"

    def _footer(self) -> list[str]:
        return [*self.formula_notes().values(), *map(plain, self.notes)]

    def as_text(self) -> str:
        """The table in aligned plain text, with its caption, formulas and notes."""
        if self.is_withheld:
            return "\n".join([self._caption(), *map(plain, self.notes[-1:])])
        head, body = self._grid()
        for row, cells in zip(self.rows, body, strict=True):
            cells[1 : 1 + len(row.marks)] = map(Mark.in_text, row.marks, cells[1:])
        widths = [max(map(len, cells)) for cells in zip(*head, *body, strict=True)]
        sides = ["<", *("<" if column.format == "text" else ">" for column in self.columns)]
        layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
        lines = [layout.format(*cells) for cells in head + body]
        return "\n".join([self._caption(), *(line.rstrip() for line in lines), *self._footer()])

    def _rich(self) -> dict[str, str]:
        if self.is_withheld:
            return {}

        def line(cells: list[str], tag: str, marks: Sequence[Mark] = ()) -> str:
            looks = ["", *(mark.css for mark in marks)] if marks else [""] * len(cells)
            return "<tr>" + "".join(f"<{tag}{look}>{escape(cell)}" for cell, look in zip(cells, looks, strict=True))

        head, body = self._grid()
        rows = [line(cells, "th") for cells in head]
        rows += [
            line(cells, "th" if row.style else "td", row.marks) for row, cells in zip(self.rows, body, strict=True)
        ]
        html = (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self._caption())}</b>'
            f"<table>{''.join(rows)}</table><small>{'<br>'.join(map(escape, self._footer()))}</small></div>"
        )
        return {"text/html": html}


_ColumnOrRow = TypeVar("_ColumnOrRow", Column, Row)


def label_of(key: Any, labels: Mapping[Any, str]) -> str:
    """The label that is given for a key, or else the key itself."""
    if key in labels:
        return labels[key]
    if isinstance(key, str):
        return key  # as it is, since it may be words
    return str(key)


def _with_decimals(line: _ColumnOrRow, money: str) -> _ColumnOrRow:
    """A column or a row of money, in the report's own format for it; any other as it is."""
    if line.format == "money":
        return replace(line, format=money)
    return line


def _restored(row: dict[str, Any]) -> Row:
    marks = tuple(Mark(**mark) for mark in row.get("marks", ()))
    return Row(**{**row, "values": tuple(row["values"]), "marks": marks})


def _records(frame: pd.DataFrame | Records) -> tuple[list[tuple[Any, dict[str, Any]]], bool]:
    """Each row's key with a copy of its values, and whether the rows are in groups."""
    if isinstance(frame, Mapping):
        return [(key, dict(row)) for key, row in frame.items()], isinstance(next(iter(frame), None), tuple)
    keys = frame.columns.tolist()
    rows = [dict(zip(keys, values, strict=True)) for values in frame.to_numpy(dtype=object).tolist()]
    return list(zip(frame.index.tolist(), rows, strict=True)), frame.index.nlevels > 1


def _cell(value: Any) -> Cell:
    if isinstance(value, float) and math.isfinite(value):  # nearly every cell
        return float(value) + 0.0
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return None
    if math.isinf(value):
        raise ValueError("an exhibit cannot show an infinite value")
    return float(value) + 0.0  # turns -0.0 into 0.0


def _totals(columns: Sequence[Column], rows: Sequence[Row], given: Mapping[str, float]) -> tuple[Cell, ...]:
    totals = {column.key: math.nan for column in columns}
    for i, column in enumerate(columns):
        if column.total_rule == "sum":
            values = [row.values[i] for row in rows]
            numbers = [value for value in values if isinstance(value, float)]
            if numbers:
                totals[column.key] = math.fsum(numbers)
    totals.update(given)
    for column in columns:
        if column.total_rule == "formula" and column.key not in given:
            totals[column.key] = formulas.evaluate(column.formula, totals)
    return tuple(_cell(totals[column.key]) for column in columns)
