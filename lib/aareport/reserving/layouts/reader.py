"""Reads each table of `claims.triangles` by its layout, and puts them together."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from aareport.errors import InputError, Problems
from aareport.finance import Calendar
from aareport.inputs import kinds
from aareport.inputs.settings import Reader, table_schema
from aareport.inputs.sources import Reading, load_table
from aareport.inputs.tables import PART, Table
from aareport.reserving.layouts import gaps
from aareport.reserving.layouts.annual import accumulate, add_months, step_of, to_annual
from aareport.reserving.layouts.columns import CLAIMS, CLAIMS_AS_READ, KEY, TRANSACTIONS, Contents
from aareport.reserving.layouts.labels import Labels
from aareport.reserving.layouts.listings import from_transactions
from aareport.reserving.layouts.options import OPTIONS, TriangleOptions, read_options
from aareport.reserving.layouts.wide import Wide
from aareport.words import separated

# Stands in for a valuation date that cannot be read, so that the table's own problems are reported with that one.
_ANY_CALENDAR = Calendar(date(2000, 12, 31))


def triangles_of(contents: Contents) -> Reader:
    """One table, or a list of them: perhaps a sheet for each line and measure."""
    if contents is CLAIMS:
        contents = CLAIMS_AS_READ
    schema = table_schema(contents.long, OPTIONS)
    return Reader(partial(_load, contents), "a table, or a list of tables", schema, contents.long)


def stands_elsewhere(table: Table, calendar: Calendar) -> InputError:
    """The problem of a table that has no cell in the valuation date's month."""
    return table.error(
        f"has no amounts that stand {calendar.elapsed} months into a financial year, as the valuation date does"
    )


def _load(contents: Contents, node: Any, reading: Reading) -> Table:
    table_nodes = node if _is_list_of_tables(node) else [node]
    problems = Problems()
    tables = []
    for table_node in table_nodes:
        with problems.gather():
            tables.append(_Piece(contents, table_node, read_options(contents, table_node), reading).read())
    problems.stop_if_any()
    if reading.calendar is None:
        raise InputError()  # the valuation date's own problem is reported
    whole = _combined(contents, tables)
    at_year_ends = [table.year_ends for table in tables if table.year_ends]
    if len(tables) > 1 and at_year_ends:
        whole.year_ends = _combined(contents, at_year_ends)
    if contents is CLAIMS_AS_READ:
        _add_case_to_paid(whole)
        if whole.year_ends:
            _add_case_to_paid(whole.year_ends)
    return whole


def _is_list_of_tables(node: Any) -> bool:
    """Whether a setting lists files. Any other list holds the rows of one table."""
    if not isinstance(node, list) or not node:
        return False
    return all(isinstance(item, str) or (item and "file" in item) for item in node)


@dataclass(frozen=True)
class _Piece:
    """One of a setting's tables, and the steps that turn it into annual cumulative cells."""

    contents: Contents
    node: Any
    options: TriangleOptions
    reading: Reading

    def read(self) -> Table:
        if self.options.layout == "transactions":
            return self._read_transactions()
        labels = Labels(self.reading.calendar or _ANY_CALENDAR)
        if self.options.layout == "wide":
            return self._read_wide(labels)
        return self._read_long(labels)

    @property
    def _calendar(self) -> Calendar:
        if self.reading.calendar is None:
            raise InputError()  # the valuation date's own problem is reported
        return self.reading.calendar

    def _read_transactions(self) -> Table:
        table = load_table(self.node, TRANSACTIONS, self.reading, OPTIONS)
        self._add_line_and_basis(table)
        are_balances = self.options.amounts == "cumulative"
        return _at_both_dates(partial(from_transactions, table, are_balances), self._calendar)

    def _read_wide(self, labels: Labels) -> Table:
        wide = Wide(self.contents, labels, fills_empty=self.options.empty_is_zero)
        table = load_table(self.node, self.contents.long, self.reading, OPTIONS, find_spec=wide.spec, prepare=labels)
        self._add_line_and_basis(table)
        calendar = self._calendar
        _check_one_column(table, ["accident_year", "accident_quarter"], by_month="accident_month")
        fewest_closed = wide.fewest_closed_years(table)
        table = wide.unstacked(table, self.options.measure or self.contents.measures[0])
        return self._annual_cells(table, labels.span, fewest_closed, calendar)

    def _read_long(self, labels: Labels) -> Table:
        spec = replace(self.contents.long, empty_is_zero=self.options.empty_is_zero)
        try:
            table = load_table(self.node, spec, self.reading, OPTIONS, prepare=labels)
        except InputError as error:
            if f"there is no column '{self.contents.measures[0]}'" not in str(error):
                raise
            hint = ". If ages run across, set `layout: wide` and `amounts: cumulative` beside its `file`"
            raise InputError(*(problem + hint for problem in error.problems)) from None
        self._add_line_and_basis(table)
        calendar = self._calendar
        _check_one_column(table, ["accident_year", "accident_quarter"], by_month="accident_month")
        _check_one_column(table, ["calendar_year", "calendar_quarter", "age"], by_month="calendar_month")
        if "age" in table.frame:
            ages = table.frame["age"]
            table.frame["age"] = labels.ages_in_months(table, ages.unique().tolist(), ages.notna(), is_wide=False)
        return self._annual_cells(table, labels.span, gaps.FEWEST_CLOSED_YEARS, calendar)

    def _add_line_and_basis(self, table: Table) -> None:
        """Gives every row the line and the basis that the options name."""
        line = self.options.line
        if line:
            _check_no_column(table, "line")
            table.frame["line"] = self.reading.lines.setdefault(kinds.name_key(line), line)
        if self.options.basis:
            _check_no_column(table, "basis")
            table.frame["basis"] = self.options.basis
        if "line" not in table.frame:
            raise table.error("has no column `line`; expected one, or `line: NAME` beside its `file`")

    def _annual_cells(self, table: Table, span: int, fewest_closed: int | None, calendar: Calendar) -> Table:
        """Annual cumulative cells, from a row for each accident period of `span` months and each date."""
        table.spec = self.contents.long
        self._make_cumulative(table, span, calendar)

        def cells_at(valuation: Calendar) -> Table:
            return self._tidied(to_annual(table, self.contents, span, valuation), fewest_closed, valuation)

        is_by_year = "accident_year" in table.frame and "calendar_year" in table.frame
        if not is_by_year:
            return _at_both_dates(cells_at, calendar)
        annual = replace(table, frame=table.frame.drop(columns=["origin", "end"]))
        annual = self._tidied(annual, fewest_closed, calendar)
        if calendar.elapsed < 12:
            annual.year_ends = _before_this_year(annual, calendar)  # they are used if `claims.diagonals` says so
        return annual

    def _make_cumulative(self, table: Table, span: int, calendar: Calendar) -> None:
        """Leaves one cumulative amount for each accident period and date."""
        measures = self.contents.measures
        add_months(table, calendar)
        gaps.drop_unstarted(table, measures, calendar)
        step = step_of(table.frame, span, calendar)
        if self.options.empty_is_zero and table.frame[measures].notna().any(axis=None):
            gaps.fill_empty(table, measures, calendar, span=span, step=step, are_increments=self.options.are_increments)
        if self.options.are_increments:
            increments = measures
            if self.options.layout != "wide":  # a column of case reserves is a balance even so
                increments = [name for name in measures if name != "case"]
            accumulate(table, increments, step)
            table.summed_from = "incremental"
        if PART in table.frame:
            gaps.add_triangles(table, self.contents.columns)

    def _tidied(self, table: Table, fewest_closed: int | None, calendar: Calendar) -> Table:
        """Annual cells without an unrecorded corner. The oldest years are carried forward, unless that is ruled out."""
        if not self.options.empty_is_zero:
            gaps.drop_unrecorded(table, self.contents.measures, self.options.are_increments, calendar)
        if fewest_closed is None:
            return table
        return gaps.carry_closed(table, self.contents.measures, fewest_closed, calendar)


def _check_no_column(table: Table, option: str) -> None:
    if option in table.frame:
        raise table.error(f"has a column `{option}`; expected that or the option `{option}`, not both")


def _check_one_column(table: Table, names: list[str], by_month: str) -> None:
    """A table needs just one of these columns. Where its labels are months, that one has been renamed `by_month`."""
    present = [name for name in (*names, by_month) if name in table.frame]
    if len(present) != 1:
        raise table.error(f"expected one column of: {', '.join(names)}. Map your header with `columns`")


def _at_both_dates(cells_at: Callable[[Calendar], Table], calendar: Calendar) -> Table:
    """The cells that stand at the valuation date and its anniversaries, and between year-ends those at year-ends."""
    table = cells_at(calendar)
    if calendar.elapsed < 12:
        with suppress(InputError):  # they are of use only if they are whole
            table.year_ends = _before_this_year(cells_at(calendar.last_year_end), calendar)
    if table.frame.empty and not table.year_ends:
        raise stands_elsewhere(table, calendar)
    return table


def _before_this_year(table: Table, calendar: Calendar) -> Table | None:
    """A table's cells of earlier calendar years, if it has any."""
    earlier = table.frame[table.frame["calendar_year"] < calendar.year]
    if not len(earlier):
        return None
    return replace(table, frame=earlier)


def _combined(contents: Contents, tables: list[Table]) -> Table:
    """Several tables as one. They may give different measures of a cell, but not the same measure twice."""
    if len(tables) == 1:
        return tables[0]
    without_basis = [table for table in tables if "basis" not in table.frame]
    if 0 < len(without_basis) < len(tables):
        raise without_basis[0].error("has no `basis`; expected one, as the others have")
    whole = _stacked(contents, tables)
    cells = whole.frame
    keys = [name for name in KEY if name in cells]
    for measure in contents.measures:
        is_repeated = cells.dropna(subset=measure).duplicated(keys)
        message = f"another table has `{measure}` of {{line}} for {{accident_year}} at {{calendar_year}}"
        whole.refuse(is_repeated, "", message)
    by_cell = cells.groupby(keys, sort=False)
    first_rows = by_cell.head(1).index
    whole.frame = by_cell[contents.columns].first().reset_index().set_axis(first_rows)
    return whole


def _stacked(contents: Contents, tables: list[Table]) -> Table:
    """All the tables' rows, one after another, and all that is known of how they were read."""
    places: list[str] = []
    unused: list[str] = []
    notes = dict(tables[0].notes)
    for table in tables:
        places += [table.at(row) for row in table.frame.index]
        unused += table.unused
        notes.update(table.notes)
    return Table(
        frame=pd.concat([table.frame for table in tables], ignore_index=True),
        spec=contents.long,
        source=", ".join(dict.fromkeys(table.source for table in tables)),
        name=separated(dict.fromkeys(table.name for table in tables)),
        unused=tuple(dict.fromkeys(unused)),
        row_places=dict(enumerate(places)),
        notes=notes,
        is_at_valuation=all(table.is_at_valuation for table in tables),
        begins_in_year=any(table.begins_in_year for table in tables),
        pieces=tuple(tables),
        remarks=tables[0].remarks,
    )


def _add_case_to_paid(table: Table) -> None:
    """Where case reserves are given, reported claims are paid claims plus case reserves."""
    rows = table.frame
    has_case = rows["case"].notna()
    place = "{line} has case reserves for {accident_year} at {calendar_year}"
    table.refuse(has_case & rows["reported"].notna(), "", f"{place}, and reported claims; expected one or the other")
    table.refuse(has_case & rows["paid"].isna(), "", f"{place}; expected its paid claims too")
    reported = rows["reported"].fillna(rows["paid"] + rows["case"])
    table.frame = rows.assign(reported=reported).drop(columns="case")
    table.spec = CLAIMS.long
