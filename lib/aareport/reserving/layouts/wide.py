"""Triangles with accident periods down, and ages or dates across."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
import pandas as pd

from aareport.inputs.grids import HEADER_SEARCH, Grid
from aareport.inputs.kinds import Locale, word_key
from aareport.inputs.periods import month_label, read_age, read_ages, read_periods
from aareport.inputs.tables import Options, Spec, Table, sparse
from aareport.reserving.layouts.blocks import Block, Rows, find_blocks, headings, holds_periods, last_row, mistyped_age
from aareport.reserving.layouts.columns import BASIS, LINE, ORIGINS, PREMIUM, Contents
from aareport.reserving.layouts.gaps import FEWEST_CLOSED_YEARS
from aareport.reserving.layouts.labels import Labels, standing_at
from aareport.words import say

_NONE = "(?i)n/?a|nan"  # as R and Python write the cells to come
_TRANSPOSED = (
    "seems to be transposed, with accident years across; expected them down the side. "
    "In Excel, copy it and use Paste Special, Transpose"
)


@dataclass(frozen=True)
class _Top:
    """The top of a sheet's one triangle. Columns are positions in the grid."""

    rows: Rows
    row: int
    """The row of ages or dates."""
    labels: dict[int, str]
    """The age or date over each column of amounts."""
    options: Options

    @property
    def headers(self) -> list[str]:
        return self.rows[self.row]

    def below(self, column: int) -> list[str]:
        """A column's first cells below the header; none for a column beyond the sheet."""
        if column >= len(self.headers):
            return []
        first_rows = range(self.row + 1, self.row + 1 + HEADER_SEARCH)
        return [self.rows[row][column] for row in first_rows if row in self.rows]

    def cells_filled(self, column: int) -> int:
        return sum(bool(text) for text in self.below(column))

    def is_in_use(self, column: int) -> bool:
        """Whether a column has anything in it, and `ignore` does not list it."""
        return self.cells_filled(column) > 0 and not self.options.ignores(self.headers[column])

    def columns_headed(self, headers: Iterable[str]) -> list[int]:
        wanted = {word_key(header) for header in headers}
        return [column for column, header in enumerate(self.headers) if word_key(header) in wanted]

    def key_columns(self) -> list[int]:
        """The columns that tell apart the rows of one accident period."""
        headers = [self.options.header_of("line"), self.options.header_of("basis")]
        return self.columns_headed([*headers, *self.options.where, *self.options.sum_over])

    def spare_columns(self) -> list[int]:
        """The columns before the amounts, other than those of the line, the basis, the premium and the parts."""
        headers = [self.options.header_of(column.name) for column in (LINE, BASIS, PREMIUM)]
        taken = self.columns_headed([*headers, *self.options.sum_over])
        return [column for column in range(min(self.labels)) if column not in taken]

    def origin_column(self) -> int | None:
        """The column headed as accident periods; or else the first spare one that holds some, or the last spare one."""
        for origin in ORIGINS:
            headed = self.columns_headed([self.options.header_of(origin.name)])
            if headed:
                return headed[0]
        spare = self.spare_columns()
        for column in spare:
            if holds_periods(self.below(column)[:4]):
                return column
        return max(spare, default=None)


@dataclass
class Wide:
    """Reads one wide triangle, in the two steps that surround the table reader."""

    contents: Contents
    labels: Labels
    fills_empty: bool
    across: list[str] = field(default_factory=list)
    """The names of the columns of amounts."""
    has_ages: bool = True
    _locale: Locale = field(default_factory=Locale)
    _may_go_on: bool = False
    """Whether the column after the last age seems to be one more, under a mistyped header."""

    def spec(self, grid: Grid, options: Options, table: Table) -> Spec:
        """Cuts off what lies below the triangle, and gives its columns headers that the table reader knows."""
        if not grid.columns:
            raise table.error("is empty; expected a triangle")
        top = _find_top(grid, options, table)
        self._read_across(top)
        for column, name in zip(top.labels, self.across, strict=True):
            grid.write(top.row, column, name)
        origin = top.origin_column()
        if self.has_ages:
            self._check_column_before_ages(top, origin, table)
            self._may_go_on = _seems_to_go_on(top)
        elif origin is not None:
            self._check_no_ages_down(top.below(origin), table)
        if origin is not None:
            origin_name = "accident_quarter" if "accident_quarter" in options.columns else "accident_year"
            grid.write(top.row, origin, options.header_of(origin_name))
            last = last_row(top.rows, top.row, origin, columns=list(top.labels), keys=top.key_columns())
            _cut(grid, top, last, table)

        kind = self.contents.fields[0].kind
        no_value = "" if self.fills_empty else _NONE
        amounts = [replace(sparse(name, kind), no_value=no_value) for name in self.across]
        fields = (*ORIGINS, LINE, BASIS, *self.contents.premium_fields, *amounts)
        return Spec(fields, key=("line", "basis", "accident_year", "accident_quarter"), empty_is_zero=self.fills_empty)

    def _read_across(self, top: _Top) -> None:
        """Notes whether ages or dates run across, and any unit that the ages name."""
        written = list(top.labels.values())
        ages = read_ages(written)
        self._locale = top.options.locale
        self.has_ages = all(label in ages for label in written)
        if self.has_ages:
            self.across = [str(ages[label].number) for label in written]
        else:
            self.across = written
        units = [age.months for age in ages.values() if age.months]
        if units:
            self.labels.unit = units[0]

    def _check_column_before_ages(self, top: _Top, origin: int | None, table: Table) -> None:
        """Refuses a column of amounts whose age is mistyped, where there is room for an age before the first."""
        if len(self.across) == 1:
            return
        first_age = int(self.across[0])
        step = int(self.across[1]) - first_age
        column = min(top.labels) - 1
        is_unexplained = column in top.spare_columns() and column != origin and top.is_in_use(column)
        if is_unexplained and first_age > step:
            raise table.error(
                f"the column before age {first_age} is headed '{top.headers[column]}'; expected the age "
                f"{first_age - step}, or a header that `ignore` lists beside the table's `file`",
                top.row,
            )

    def _check_no_ages_down(self, down: Sequence[str], table: Table) -> None:
        ages_down = [label for label in down[:3] if read_age(label)]
        if len(ages_down) > 1 and holds_periods(self.across):
            raise table.error(_TRANSPOSED)

    def fewest_closed_years(self, table: Table) -> int | None:
        """How many accident years must have outlived the last age for them to be carried forward; None for never.

        `table` is the one that was read, before it is unstacked.
        """
        if self._may_go_on:
            return None
        runs_out_of_columns = self.has_ages and table.frame[self.across[-1]].notna().any()
        if runs_out_of_columns:
            return 1
        return FEWEST_CLOSED_YEARS

    def unstacked(self, table: Table, measure: str) -> Table:
        """A row for each cell, with its age in months or its date."""
        cells = self._cells(table, measure)
        places = {position: table.at(row) for position, row in enumerate(cells.index)}
        other_measures = {name: np.nan for name in self.contents.measures if name != measure}
        cells = cells.reset_index(drop=True).assign(**other_measures)
        table = replace(table, frame=cells, row_places=places)
        if self.has_ages:
            cells["age"] = cells["age"].astype(int)
            written = [int(label) for label in self.across]
            cells["age"] = self.labels.ages_in_months(table, written, cells[measure].notna(), is_wide=True)
            return table
        dates = cells.pop("age")
        periods = read_periods(self.across, self._locale)
        if all(period.year for period in periods.values()):
            cells["calendar_year"] = dates.map({label: period.year for label, period in periods.items()})
            _check_years_run_forward(table, measure)
        else:
            ends = standing_at(periods, self.labels.calendar)
            first_days = {label: pd.Timestamp(month_label(month)) for label, month in ends.items()}
            cells["calendar_month"] = pd.to_datetime(dates.map(first_days))
        return table

    def _cells(self, table: Table, measure: str) -> pd.DataFrame:
        """The cells, with their labels under `age`. Empty ones are left out, but for a year known to have no claims."""
        rows = table.frame
        has_no_amounts = rows[self.across].isna().all(axis=1)
        if has_no_amounts.all():
            raise table.error("has no amounts under its ages; expected some")
        has_premium = rows.get(PREMIUM.name, pd.Series(0, rows.index)) > 0
        rows = rows.assign(has_no_claims=has_no_amounts & (has_premium | self.fills_empty))
        cells = rows.melt(
            id_vars=[name for name in rows if name not in self.across],
            value_vars=self.across,
            var_name="age",
            value_name=measure,
            ignore_index=False,
        )
        is_kept = cells["has_no_claims"] | cells[measure].notna()
        return cells[is_kept].drop(columns="has_no_claims")


def _find_top(grid: Grid, options: Options, table: Table) -> _Top:
    """The header of the sheet's one triangle of amounts. Triangles of factors beside it are passed over."""
    rows = grid.rows()
    blocks = list(find_blocks(rows))
    triangles = [block for block in blocks if not block.holds_factors(rows)]
    if blocks and not triangles:  # the amounts themselves are small
        triangles = [blocks[0]]
    slip = mistyped_age(rows)
    if slip and (not triangles or slip.row < triangles[0].header) and not headings(rows[slip.row]):
        raise table.error(f"got '{slip.written}' among evenly spaced ages; expected {slip.expected}", slip.row)
    if len(triangles) > 1:
        places = "; ".join(_place_of(block, rows, grid) for block in triangles[:12])
        raise table.error(
            f"has {len(triangles)} triangles; expected `range` beside its `file` to name one of: {places}"
        )
    if triangles:
        return _Top(rows, triangles[0].header, triangles[0].labels, options)
    for row, cells in islice(rows.items(), HEADER_SEARCH):
        runs = headings(cells)
        if runs:
            return _Top(rows, row, {column: cells[column] for column in runs[0]}, options)
    top = _top_of_one_cell(rows, options)
    if top is None:
        raise table.error("has no row of evenly spaced ages, such as 12, 24, 36; expected one above the triangle")
    return top


def _top_of_one_cell(rows: Rows, options: Options) -> _Top | None:
    """The header of a new line's first triangle: one age of 3 to 12 months, above the sheet's last row."""
    filled_rows = [row for row, cells in rows.items() if any(cells)]
    if len(filled_rows) < 2:
        return None
    header = filled_rows[-2]
    ages = read_ages(rows[header])
    labels = {column: text for column, text in enumerate(rows[header]) if text in ages}
    if len(labels) != 1 or 0 in labels:
        return None
    [age] = ages.values()
    if age.number * (age.months or 1) not in (3, 6, 9, 12):
        return None
    return _Top(rows, header, labels, options)


def _place_of(block: Block, rows: Rows, grid: Grid) -> str:
    """A triangle's cells and any title, for a message."""
    cells = block.cells(grid.first_column)
    title = block.title(rows)
    if title:
        return f"{cells} ({title})"
    return str(cells)


def _seems_to_go_on(top: _Top) -> bool:
    """Whether the column after the last age has a header and fewer amounts, as one more age would."""
    last = max(top.labels)
    if not top.is_in_use(last + 1) or not top.headers[last + 1]:
        return False
    return top.cells_filled(last + 1) < top.cells_filled(last)


def _check_years_run_forward(table: Table, measure: str) -> None:
    """Refuses a triangle whose amounts stand before their accident years and never after."""
    cells = table.frame
    if "accident_year" not in cells:
        return
    has_amount = cells[measure].fillna(0) != 0
    lags = (cells["calendar_year"] - cells["accident_year"])[has_amount]
    if lags.min() < 0 and lags.max() <= 0:
        raise table.error(_TRANSPOSED)


def _cut(grid: Grid, top: _Top, last: int, table: Table) -> None:
    """Leaves the triangle alone in the grid, from its header to its `last` row."""
    if last == top.row:
        return
    _remark_on_rows_below(top.rows, last, table)
    start = top.row - grid.first_row
    stop = last + 1 - grid.first_row
    grid.columns = [column[start:stop] for column in grid.columns]
    grid.first_row = top.row


def _remark_on_rows_below(rows: Rows, last: int, table: Table) -> None:
    """Says what lies below the triangle, unless that is only notes of one cell each."""
    below = {}
    for row, cells in rows.items():
        if row > last and any(cells):
            below[row] = [text for text in cells if text]
    if all(len(texts) == 1 for texts in below.values()):
        return
    first = min(below)
    first_text = below[first][0][:40]
    if len(below) == 1:
        text = say(
            "{table}: the triangle ends at row {end}. What lies below is not read: row {row}, from “{text}”.",
            table=table.name,
            end=last,
            row=first,
            text=first_text,
        )
    else:
        text = say(
            "{table}: the triangle ends at row {end}. What lies below is not read: rows {first} to {last}, from "
            "“{text}”.",
            table=table.name,
            end=last,
            first=first,
            last=max(below),
            text=first_text,
        )
    table.remark("triangles.rows_below", "notice", text)
