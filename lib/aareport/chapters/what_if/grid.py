"""One result, under each value of a setting or each pair of values of two."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import pandas as pd

from aareport.chapters.what_if.results import Figure, Result, Source, starting_point, why_refused
from aareport.chapters.what_if.settings import find_setting, tidy_key
from aareport.errors import InputError
from aareport.exhibits import Column, Exhibit
from aareport.exhibits.table import Row
from aareport.valuation import Valuation
from aareport.valuation.change_steps import STEPS
from aareport.valuation.parameters.schema import about, is_within

Values = str | Mapping[str, Iterable[object]]
"""`stress.rate=-1%,0,1%`, or `{"stress.rate": [-0.01, 0, 0.01]}`."""
ONLY_COLUMN = "value"
"""The key of the one column of a grid that varies one setting."""
_NO_FIGURE = "The valuation has no such figure with these settings."


class Axis(NamedTuple):
    """A setting, and the values that it takes down the rows or across the columns."""

    key: str
    values: tuple[str, ...]

    def setting(self, value: str) -> str:
        """One value, as `--set` takes it."""
        return f"{self.key}={value}"


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """A result for each row and column. `figures` is a DataFrame of them."""

    result: str
    rows: Axis
    columns: Axis | None
    cells: dict[tuple[str, str], Figure]
    refused: dict[tuple[str, str], str]
    """Why a cell has no figure, by the values of its row and its column."""
    unit: str
    decimals: int

    @property
    def column_values(self) -> tuple[str, ...]:
        """The heads of the columns."""
        if self.columns is None:
            return (ONLY_COLUMN,)
        return self.columns.values

    @property
    def corner(self) -> str:
        """The keys of the rows and the columns."""
        return " \\ ".join(axis.key for axis in (self.rows, self.columns) if axis)

    @property
    def first(self) -> Figure:
        """A cell that has a figure, whose label and format stand for all."""
        return next(iter(self.cells.values()))

    @property
    def figures(self) -> pd.DataFrame:
        """The unrounded results, with NaN for a cell that is refused."""
        frame = pd.DataFrame(math.nan, pd.Index(self.rows.values, name=self.rows.key), list(self.column_values))
        if self.columns:
            frame.columns.name = self.columns.key
        for (row, column), figure in self.cells.items():
            frame.at[row, column] = figure.value
        return frame

    @property
    def without_effect(self) -> list[str]:
        """The keys whose values all give the same results."""
        keys = []
        for axis, frame in ((self.rows, self.figures), (self.columns, self.figures.T)):
            if axis and frame.count().max() > 1 and frame.nunique().max() == 1:
                keys.append(axis.key)
        return keys

    def table_rows(self, if_refused: str) -> tuple[Row, ...]:
        """The rows of an exhibit, each keyed as `stress.rate=1%`."""
        rows = []
        for row in self.rows.values:
            values: list[float | str] = []
            for column in self.column_values:
                if (row, column) in self.cells:
                    values.append(self.cells[row, column].value)
                else:
                    values.append(if_refused)
            rows.append(Row(self.rows.setting(row), row, tuple(values)))
        return tuple(rows)

    def __repr__(self) -> str:
        notes = []
        for (row, column), why in self.refused.items():
            settings = _settings_of_cell(self.rows, self.columns, row, column)
            notes.append(f"Refused at {' and '.join(settings)}: {why}")
        notes += [f"These values of {key} do not move the result." for key in self.without_effect]
        columns = tuple(Column(value, value, self.first.format) for value in self.column_values)
        exhibit = Exhibit(
            self.result, self.first.label, self.corner, columns, self.table_rows("refused"), first_number=0
        )
        return "\n".join([exhibit.in_units(self.unit, self.decimals).as_text(), *notes])


def grid(
    params: Source, rows: Values, columns: Values | None = None, show: str = "", overrides: Iterable[str] = ()
) -> Grid:
    """The result `show` under each value of one or two settings, as `aareport grid` gives it.

    `params` is a valuation or a path. `rows` and `columns` are such as `stress.rate=-1%,0,1%`. `show` is
    `exhibit/row/column`, or a headline's key.
    """
    return make_grid(starting_point(params, overrides), rows, columns, show, place="--")


def make_grid(v: Valuation, rows: Values, columns: Values | None, show: str, place: str) -> Grid:
    """The grid on a `starting_point`. In a message, `place` comes before `rows`, `columns` or `show`."""
    down = _read_axis(rows, f"{place}rows")
    across = None
    if columns:
        across = _read_axis(columns, f"{place}columns")
        if is_within(down.key, across.key):
            raise InputError(f"{place}columns: got '{across.key}', which replaces the rows' setting; expected another")
    result = Result(show, f"{place}show")
    result.check(v)

    cells = {}
    refused = {}
    for run in _runs_of_cells(down, across):
        latest = v
        latest_settings: list[str] = []
        for cell in run:
            settings = _settings_of_cell(down, across, *cell)
            try:
                varied = latest.what_if(*(setting for setting in settings if setting not in latest_settings))
                figure = result.read(varied)
            except InputError as error:
                refused[cell] = why_refused(v, error)
                continue
            latest = varied
            latest_settings = settings
            if figure is None:
                refused[cell] = _NO_FIGURE
            else:
                cells[cell] = figure
    if not cells:
        if _NO_FIGURE in refused.values() and result.read(v) is None:
            raise result.unknown(v)
        raise InputError(*(f"{place}rows: no cell can be valued. {why}" for why in refused.values()))
    return Grid(result.name, down, across, cells, refused, v.unit, v.params.report.decimals)


def _settings_of_cell(rows: Axis, columns: Axis | None, row: str, column: str) -> list[str]:
    if columns is None:
        return [rows.setting(row)]
    return [rows.setting(row), columns.setting(column)]


def _runs_of_cells(rows: Axis, columns: Axis | None) -> list[list[tuple[str, str]]]:
    """The cells, in runs within which each is derived from the one before, and so reuses its work.

    A run holds still the setting that comes earlier in a valuation. Only a single value wholly replaces the one before
    it, so a cell with a list, a mapping or `null` is a run of its own.
    """
    if columns is None:
        return [[(row, ONLY_COLUMN)] for row in rows.values]
    are_single = not any(value.startswith(("[", "{", "null", "~")) for value in rows.values + columns.values)
    if not are_single or is_within(columns.key, rows.key):
        return [[cell] for cell in product(rows.values, columns.values)]
    if _turn(columns.key) < _turn(rows.key):
        return [[(row, column) for row in rows.values] for column in columns.values]
    return [[(row, column) for column in columns.values] for row in rows.values]


def _turn(key: str) -> int:
    """How late a setting comes in the analysis of change, which is much the order of a valuation."""
    return [None, *STEPS].index(about(key).step)


def _read_axis(given: Values, place: str) -> Axis:
    expected = "expected KEY=A,B,C, such as stress.rate=-1%,0,1%"
    if isinstance(given, str):
        key, _, text = given.partition("=")
        values = _split(text)
    elif len(given) == 1:
        key = next(iter(given))
        values = [str(value).strip() for value in given[key]]
    else:
        raise InputError(f"{place}: got {len(given)} settings; expected one, with its values")
    if not (key.strip() and values and all(values)):
        raise InputError(f"{place}: got '{given}'; {expected}")
    for value in values:
        if re.fullmatch(r"0\d\d", value):
            raise InputError(f"{place}: got the value '{value}'; expected amounts with no comma between the thousands")
        if values.count(value) > 1:
            raise InputError(f"{place}: the value '{value}' is there twice; expected it once")
    key = tidy_key(key)
    find_setting(key, place)
    return Axis(key, tuple(values))


def _split(text: str) -> list[str]:
    """The values between the commas. A comma within brackets, braces or quotation marks is part of its value."""
    values = [""]
    depth = 0
    quote = ""
    for character in text:
        if quote:
            if character == quote:
                quote = ""
        elif character in "\"'" and not values[-1].strip():
            quote = character
        elif character in "[{":
            depth += 1
        elif character in "]}":
            depth -= 1
        elif character == "," and not depth:
            values.append("")
            continue
        values[-1] += character
    return [value.strip() for value in values]
