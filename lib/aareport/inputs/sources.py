"""The ways in which a parameter set can name a table: a path, rows, or a mapping with options."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.errors import InputError, Problems, nearest
from aareport.finance import Calendar
from aareport.inputs import grids, ranges
from aareport.inputs.files import Files, files_ending, resolve
from aareport.inputs.kinds import UNITS, Choice, Kind, Locale, choice, name_key, word_key
from aareport.inputs.tables import PART, Options, Remark, Spec, Table, Texts, add_parts, header_scorer, read_table
from aareport.inputs.tables.model import INLINE
from aareport.inputs.tables.units import check_unit_of_money, convert_amounts
from aareport.inputs.tree import Items, Keys, Scalar, without_reason
from aareport.words import say

TABLE_OPTIONS = (
    "file",
    "sheet",
    "columns",
    "where",
    "ignore",
    "decimal",
    "dates",
    "encoding",
    "amounts_in",
    "hidden_rows",
    "range",
    "values",
    "sum_over",
    "rates_in",
)
UNSETTLED = "???"  # what `aareport inspect` writes for an option that only the user can know
_NO_ROWS = pd.DataFrame()  # stands in a table until it is read
_CHOICES = {
    "decimal": Choice("point or comma", {"point": ".", "comma": ",", ".": ".", ",": ","}),
    "dates": choice("dmy", "mdy"),
    "hidden_rows": choice("keep", "skip"),
    "rates_in": choice("percent", "fraction", **{"%": "percent"}),
}


@dataclass(frozen=True, eq=False)
class Folder:
    """The files of some kinds in a folder that a parameter set names."""

    path: Path
    files: dict[str, bytes]
    stored_as: str
    """The folder's name among a run's inputs."""


@dataclass(frozen=True, eq=False)
class _Setting:
    """One setting as it was read, and what reading it met."""

    node: Any
    circumstances: tuple[Any, ...]
    value: Any
    lines: dict[str, str]
    mentions: dict[int, tuple[Path, str]]
    contents: dict[Path, bytes]
    hidden: list[tuple[str, tuple[int, ...]]]
    remarks: list[Remark]


@dataclass
class Reading:
    """What has been met while one parameter set is read."""

    problems: Problems = field(default_factory=Problems)
    calendar: Calendar | None = None
    """None if the valuation date cannot be read."""
    amounts_in: int = 1
    """The report's unit."""
    lives_in: int | None = None
    """The unit of one life's amounts, if `group.lives_in` gives it."""
    own_columns: tuple[str, ...] = ()
    """What `group.vary_by` names."""
    sections: tuple[str, ...] = ()
    """Those of the parameter set's sections that have columns in other sections' tables."""
    hidden: list[tuple[str, tuple[int, ...]]] = field(default_factory=list)
    """The name of each table that has hidden rows, and those rows, unless the user said what to do with them."""
    remarks: list[Remark] = field(default_factory=list)
    lines: dict[str, str] = field(default_factory=dict)
    contents: dict[Path, bytes] = field(default_factory=dict)
    """Each file's bytes, read once, so that a run's copy is what was valued."""
    mentions: dict[int, tuple[Path, str]] = field(default_factory=dict)
    """For each scalar that names a file, by its `id`: the file, and what follows the file's name."""

    folders: dict[int, Folder] = field(default_factory=dict)
    """For each scalar that names a folder, by its `id`."""
    files: Files = field(default_factory=Files)
    settings: dict[int, _Setting] = field(default_factory=dict)
    """By the `id` of each setting's node."""
    earlier: dict[int, _Setting] = field(default_factory=dict)
    """Those of an earlier reading, which may have had some of the same nodes."""

    def setting(self, node: Any, read: Callable[[Any, "Reading"], Any]) -> Any:
        """Reads a setting, or gives the very value that it had if nothing that bears on it has changed."""
        units = (self.amounts_in, self.lives_in)
        circumstances = (self.calendar, units, self.own_columns, self.sections, *self.lines.values())
        known = self.earlier.get(id(node))
        if known and known.node is node and known.circumstances == circumstances and self._is_current(known):
            self.settings[id(node)] = known
            self.lines |= known.lines
            self.mentions |= known.mentions
            self.contents |= known.contents
            self.hidden += known.hidden
            self.remarks += known.remarks
            return known.value
        mentions_before = len(self.mentions)
        hidden_before = len(self.hidden)
        remarks_before = len(self.remarks)
        value = read(node, self)
        if not isinstance(value, Folder):  # it may have gained a file
            mentions = dict(list(self.mentions.items())[mentions_before:])
            contents = {path: self.contents[path] for path, _ in mentions.values()}
            self.settings[id(node)] = _Setting(
                node=node,
                circumstances=circumstances,
                value=value,
                lines=dict(self.lines),
                mentions=mentions,
                contents=contents,
                hidden=self.hidden[hidden_before:],
                remarks=self.remarks[remarks_before:],
            )
        return value

    def _is_current(self, known: _Setting) -> bool:
        return all(self.files.read(path, grids.MAX_BYTES) is content for path, content in known.contents.items())

    def open_folder(self, written: Any, suffixes: Sequence[str], stored_as: str, is_needed: bool = True) -> Folder:
        """Reads the files with any of some suffixes in the folder that a scalar names."""
        if not isinstance(written, Scalar) or not written.strip():
            raise ValueError("expected the path of a folder")
        path = resolve(written.origin.folder, written)
        if not os.path.isdir(path) and (is_needed or os.path.exists(path)):
            raise ValueError(f"there is no folder '{path}'")
        names = []
        for suffix in suffixes:
            for file in files_ending(path, suffix):
                is_hidden = file.name.startswith((".", "~$"))  # editors leave such files beside open ones
                if file.is_file() and not is_hidden:
                    names.append(file.name)
        names.sort()  # as text, since Windows sorts paths without regard to case
        files = {name: self.files.read(path / name, grids.MAX_BYTES) for name in names}
        self.folders[id(written)] = Folder(path, files, stored_as)
        return self.folders[id(written)]

    def open(self, written: Any, may_name_sheet: bool = False) -> tuple[Path, str | None]:
        """Reads the file that a scalar names. Returns its path, and the sheet named after `#`."""
        if not isinstance(written, Scalar) or not written.strip():
            raise ValueError("expected the path of a file")
        text, sheet = str(written), None
        if may_name_sheet:
            text, sheet = _file_and_sheet(text)
        path = resolve(written.origin.folder, text)
        if path not in self.contents:
            try:
                self.contents[path] = self.files.read(path, grids.MAX_BYTES)
            except InputError as error:
                raise ValueError(str(error)) from None
        after_name = "" if sheet is None else f"#{sheet}"
        self.mentions[id(written)] = (path, after_name)
        return path, sheet


def _file_and_sheet(text: str) -> tuple[str, str | None]:
    """`book.xlsx#Auto` as `book.xlsx` and `Auto`."""
    sheet = None
    for suffix in grids.WORKBOOKS:
        start = text.lower().find(suffix + "#")
        if start >= 0:
            end = start + len(suffix)
            text, sheet = text[:end], text[end + 1 :]
    return text, sheet


def load_table(
    node: Any,
    spec: Spec,
    reading: Reading,
    more_options: Sequence[str] = (),
    find_spec: Callable[[grids.Grid, Options, Table], Spec] | None = None,
    prepare: Callable[[Texts, Table, Options], Texts] | None = None,
) -> Table:
    """Raises ValueError for a fault in the setting, and InputError for faults in the table.

    `find_spec` gives the columns of a table whose headers are themselves data. With `prepare`, which rewrites cells
    before they are parsed, the parts that `sum_over` names are left for the caller to add.
    """
    spec = spec.with_own(reading.own_columns)
    if isinstance(node, Items):
        return _inline(node, spec, reading, prepare)
    settings = _table_settings(node, known=(*TABLE_OPTIONS, *more_options))
    path, sheet = reading.open(settings["file"], may_name_sheet=True)
    sheet = one_option(settings, "sheet") or sheet
    options = _options(settings, spec)
    of_some_sections = {word_key(column.name) for column in spec.fields if column.only_with}
    spec = spec.for_sections(reading.sections, [*options.columns, *options.values])
    cells = None
    written_range = one_option(settings, "range")
    if written_range:
        cells = ranges.find_range(written_range, reading.contents[path], sheet)
        sheet = cells.sheet
    grid, typed = grids.read_grid(
        reading.contents[path],
        path,
        name=str(path),
        sheet=sheet,
        encoding=one_option(settings, "encoding"),
        score=header_scorer(spec, options),
    )
    if sheet:
        reading.files.sheets_read.setdefault(reading.contents[path], set()).add(name_key(sheet))
    options = replace(options, locale=replace(options.locale, epoch=grid.epoch))
    table = _unread_table(spec, path, sheet, reading)
    if cells:
        _check_nothing_below(grid, cells, table)
        grid = ranges.within(grid, cells)
    if find_spec:
        table.spec = find_spec(grid, options, table)
    read_table(grid, table, options, reading.lines, typed, prepare)
    table.unused = tuple(name for name in table.unused if word_key(name) not in of_some_sections)
    if PART in table.frame and not prepare:
        add_parts(table, spec.identifying)
        table.spec = spec
    if table.hidden and "hidden_rows" not in settings:
        reading.hidden.append((table.name, table.hidden))
    _settle_unit(table, one_option(settings, "amounts_in"), reading)
    return table


def _settle_unit(table: Table, own_unit: str | None, reading: Reading) -> None:
    """Converts a table that has a unit of its own, and compares its headers with the unit in which it is read."""
    if own_unit:
        convert_amounts(table, UNITS.parse(own_unit), reading.amounts_in)
        check_unit_of_money(table, UNITS.parse(own_unit), is_stated=True)
    elif reading.lives_in and (table.spec.is_of_people or table.spec.is_per_life):
        check_unit_of_money(table, reading.lives_in, is_stated=True)
    else:
        check_unit_of_money(table, reading.amounts_in, is_stated=False)


def _keep_inherited_file(options: Keys) -> None:
    """Options that are laid over a plain path go on reading that file."""
    path = without_reason(options.inherited)
    if isinstance(path, Scalar):
        options.setdefault("file", path)


def _table_settings(node: Any, known: Sequence[str]) -> dict[str, Any]:
    """A table's options as written, with its `file` among them."""
    settings: dict[str, Any] = {"file": node}
    if isinstance(node, Keys):
        settings = node
        _keep_inherited_file(node)
    for key in settings:
        if key not in known:
            raise ValueError(f"'{key}' is not an option of a table. {nearest(key, known)}")
    if not settings.get("file"):
        raise ValueError("expected a table: a path, a list of rows, or a mapping with `file`")
    return settings


def _unread_table(spec: Spec, path: Path, sheet: str | None, reading: Reading) -> Table:
    """A table with its source and its name, and no rows yet."""
    source = str(path)
    name = path.name
    if sheet:
        source = f"{path}, sheet {sheet}"
        name = say("{file}, sheet {sheet}", file=path.name, sheet=str(sheet))
    return Table(_NO_ROWS, spec, source, name, remarks=reading.remarks)


def _check_nothing_below(grid: grids.Grid, cells: ranges.Range, table: Table) -> None:
    """Warns where a table seems to have outgrown its range."""
    if ranges.goes_on_below(grid, cells):
        text = say(
            "{table}: row {row} looks like more of the table, but is below the range {range} that is read.",
            table=table.name,
            row=cells.bottom + 1,
            range=str(cells),
        )
        table.remark("data.below_range", "warning", text, say("If the table has grown, extend its range."))


def one_option(settings: dict[str, Any], key: str) -> str | None:
    """An option that takes a single value, or None if it is not given."""
    if key in settings and not (isinstance(settings[key], str) and settings[key]):
        raise ValueError(f"`{key}`: expected a single value")
    _check_settled(settings, key)
    return settings.get(key)


def _check_settled(settings: dict[str, Any], key: str) -> None:
    if settings.get(key) == UNSETTLED:
        raise ValueError(f"`{key}`: got {UNSETTLED}, which is yours to settle; expected a value in its place")


def parsed_options(node: Any, kinds: Mapping[str, Kind]) -> dict[str, Any]:
    """The value of each of these options that a table's setting gives. A plain path or a list of rows gives none."""
    if not isinstance(node, dict):
        return {}
    given = {}
    for key, kind in kinds.items():
        text = one_option(node, key)
        if text:
            given[key] = kind.parse(text)
    return given


def _several(node: Any, key: str) -> list[str]:
    values = node if isinstance(node, list) else [node]
    if not all(isinstance(value, str) for value in values):
        raise ValueError(f"`{key}`: expected a value or a list of values")
    return values


def _options(settings: dict[str, Any], spec: Spec) -> Options:
    columns = settings.get("columns", {})
    where = settings.get("where", {})
    values = settings.get("values", {})
    if not isinstance(columns, dict) or not isinstance(where, dict):
        raise ValueError("expected `columns: {our_name: TheirHeader}` and `where: {TheirHeader: value}`")
    if not isinstance(values, dict):
        raise ValueError("expected `values: {our_name: value}`")
    kinds = {column.name: column.kind for column in spec.fields}
    _check_column_names("columns", columns, kinds)
    for name in columns:
        _check_settled(columns, name)
    _check_column_names("values", values, kinds)
    parsed_values = {}
    for name, text in values.items():
        try:
            parsed_values[name] = kinds[name].parse(text)
        except ValueError as error:
            raise ValueError(f"`values`, {name}: {error}") from None
    for header, kept in where.items():
        if isinstance(kept, str):
            one_option(where, header)
    if one_option(settings, "rates_in") and not any(column.is_share for column in spec.fields):
        raise ValueError("`rates_in` is not an option of this table, which holds no rates")
    chosen = parsed_options(settings, _CHOICES)
    return Options(
        columns=columns,
        where={header: _several(kept, "where") for header, kept in where.items()},
        ignore=_several(settings.get("ignore", []), "ignore"),
        locale=Locale(chosen.get("decimal"), chosen.get("dates")),
        skips_hidden=chosen.get("hidden_rows") == "skip",
        values=parsed_values,
        sum_over=_several(settings.get("sum_over", []), "sum_over"),
        rates_in=chosen.get("rates_in"),
    )


def _check_column_names(option: str, given: dict[str, Any], known: Mapping[str, Kind]) -> None:
    """An option may name only the table's own columns, and give each a single value."""
    for name in given:
        if name not in known:
            raise ValueError(f"`{option}`: this table has no column '{name}'. {nearest(name, known)}")
        one_option(given, name)


def _inline(
    rows: Items, spec: Spec, reading: Reading, prepare: Callable[[Texts, Table, Options], Texts] | None
) -> Table:
    """A table whose rows are written in the parameter set."""
    _check_inline_rows(rows, spec)
    headers: dict[str, None] = {}
    for row in rows:
        headers |= dict.fromkeys(row)
    cells = [[str(header) for header in headers]]
    for row in rows:
        cells.append([str(row.get(header) or "") for header in headers])
    # In the grid, the headers are row 1.
    places = {number + 1: f"{row.origin.label}, row {number}" for number, row in enumerate(rows, 1)}
    name = INLINE
    table = Table(_NO_ROWS, spec, rows.origin.label, name, row_places=places, remarks=reading.remarks)
    grid = grids.from_rows(cells, table.source)
    return read_table(grid, table, Options(), reading.lines, typed=True, prepare=prepare)


def _check_inline_rows(rows: Items, spec: Spec) -> None:
    if not rows or not all(isinstance(row, Keys) for row in rows):
        first = spec.fields[0].name
        raise ValueError(f"expected a list of rows, each a mapping such as {{{first}: ..., ...}}")
    names = {word_key(column.name): column.name for column in spec.fields}
    problems = Problems()
    for row in rows:
        for key, value in row.items():
            if word_key(key) not in names:
                hint = str(nearest(key, names.values()))
                if spec.own_columns:
                    hint += " Name a column of your own in `group.vary_by`"
                problems.append(f"{row.origin.label}: '{key}' is not a column. {hint}")
            elif isinstance(value, list | dict):
                problems.append(f"{row.origin.label}, column {key}: expected a single value")
    problems.stop_if_any()
