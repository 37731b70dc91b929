"""The ways in which a parameter set can name a table: a path, rows, or a mapping with options."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.errors import InputError, Problems, nearest
from aareport.finance import Calendar
from aareport.inputs import grids, ranges
from aareport.inputs.files import Files, resolve
from aareport.inputs.kinds import UNITS, Choice, Locale, Numeric, choice, word_key
from aareport.inputs.tables import PART, Options, Remark, Spec, Table, Texts, add_parts, header_score, read_table
from aareport.inputs.tree import Items, Keys, Scalar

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
_DECIMAL = Choice("point or comma", {"point": ".", "comma": ",", ".": ".", ",": ","})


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
        circumstances = (self.calendar, self.amounts_in, self.own_columns, self.sections, *self.lines.values())
        known = self.earlier.get(id(node))
        if known and known.node is node and known.circumstances == circumstances and self._is_current(known):
            self.settings[id(node)] = known
            self.lines |= known.lines
            self.mentions |= known.mentions
            self.contents |= known.contents
            self.hidden += known.hidden
            self.remarks += known.remarks
            return known.value
        before, hidden, remarks = len(self.mentions), len(self.hidden), len(self.remarks)
        value = read(node, self)
        if not isinstance(value, Folder):  # it may have gained a file
            mentions = dict(list(self.mentions.items())[before:])
            contents = {path: self.contents[path] for path, _ in mentions.values()}
            self.settings[id(node)] = _Setting(
                node,
                circumstances,
                value,
                dict(self.lines),
                mentions,
                contents,
                self.hidden[hidden:],
                self.remarks[remarks:],
            )
        return value

    def _is_current(self, known: _Setting) -> bool:
        return all(self.files.read(path, grids.MAX_BYTES) is content for path, content in known.contents.items())

    def open_folder(self, written: Any, suffixes: Sequence[str], stored_as: str, is_needed: bool = True) -> Folder:
        """Reads the files with any of some suffixes in the folder that a scalar names."""
        if not isinstance(written, Scalar) or not written.strip():
            raise ValueError("expected the path of a folder")
        path = resolve(written.origin.folder, written)
        if not path.is_dir() and (is_needed or path.exists()):
            raise ValueError(f"there is no folder '{path}'")
        # Sorted as text, since Windows sorts paths without regard to case. Editors leave hidden files beside open ones.
        found = (each for suffix in suffixes for each in path.glob(f"*{suffix}") if each.is_file())
        names = sorted(each.name for each in found if not each.name.startswith((".", "~$")))
        files = {name: self.files.read(path / name, grids.MAX_BYTES) for name in names}
        self.folders[id(written)] = Folder(path, files, stored_as)
        return self.folders[id(written)]

    def open(self, written: Any, may_name_sheet: bool = False) -> tuple[Path, str | None]:
        """Reads the file that a scalar names. Returns its path, and the sheet named after `#`."""
        if not isinstance(written, Scalar) or not written.strip():
            raise ValueError("expected the path of a file")
        text, sheet = str(written), None
        for suffix in grids.WORKBOOKS if may_name_sheet else ():
            if (cut := text.lower().find(suffix + "#")) >= 0:
                text, sheet = text[: cut + len(suffix)], text[cut + len(suffix) + 1 :]
        path = resolve(written.origin.folder, text)
        if path not in self.contents:
            try:
                self.contents[path] = self.files.read(path, grids.MAX_BYTES)
            except InputError as error:
                raise ValueError(str(error)) from None
        self.mentions[id(written)] = (path, "" if sheet is None else f"#{sheet}")
        return path, sheet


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
    settings = node if isinstance(node, Keys) else {"file": node}
    if isinstance(node, Keys) and isinstance(node.inherited, Scalar):
        node.setdefault("file", node.inherited)
    for key in settings:
        if key not in (known := (*TABLE_OPTIONS, *more_options)):
            raise ValueError(f"'{key}' is not an option of a table. {nearest(key, known)}")
    if not settings.get("file"):
        raise ValueError("expected a table: a path, a list of rows, or a mapping with `file`")
    path, sheet = reading.open(settings["file"], may_name_sheet=True)
    sheet = one_option(settings, "sheet") or sheet
    options = _options(settings, spec)
    every = {word_key(each.name) for each in spec.fields if each.only_with}
    spec = spec.for_sections(reading.sections, [*options.columns, *options.values])
    cells = (written := one_option(settings, "range")) and ranges.find_range(written, reading.contents[path], sheet)
    sheet = cells.sheet if cells else sheet
    grid, typed = grids.read_grid(
        reading.contents[path],
        path,
        str(path),
        sheet,
        one_option(settings, "encoding"),
        lambda row: header_score(row, spec, options),
    )
    suffix = f", sheet {sheet}" if sheet else ""
    table = Table(_NO_ROWS, spec, f"{path}{suffix}", f"{path.name}{suffix}", remarks=reading.remarks)
    if cells:
        if ranges.goes_on_below(grid, cells):
            text = f"row {cells.bottom + 1} looks like more of the table, but is below the range {cells} that is read."
            table.remark("data.below_range", "warning", text, "If the table has grown, extend its range.")
        grid = ranges.within(grid, cells)
    if find_spec:
        table.spec = find_spec(grid, options, table)
    read_table(grid, table, options, reading.lines, typed, prepare)
    table.unused = tuple(name for name in table.unused if word_key(name) not in every)
    if PART in table.frame and not prepare:
        add_parts(table, spec.key + spec.told_apart_by)
        table.spec = spec
    if table.hidden and "hidden_rows" not in settings:
        reading.hidden.append((table.name, table.hidden))
    if unit := one_option(settings, "amounts_in"):
        _convert(table, UNITS.parse(unit), reading.amounts_in)
    return table


def _convert(table: Table, own_unit: int, unit: int) -> None:
    """Puts a table's amounts of money into the report's unit."""
    if table.spec.is_of_people or table.spec.is_per_life:
        raise ValueError("`amounts_in` is not an option of this table; expected its unit in `group.lives_in`")
    money = [each.name for each in table.spec.fields if isinstance(each.kind, Numeric) and each.kind.is_money]
    if not money:
        raise ValueError("`amounts_in` is not an option of this table, which holds no amounts of money")
    for name in money:
        if name in table.frame:
            table.frame[name] = table.frame[name] * own_unit / unit


def one_option(settings: dict[str, Any], key: str) -> str | None:
    """An option that takes a single value, or None if it is not given."""
    if key in settings and not (isinstance(settings[key], str) and settings[key]):
        raise ValueError(f"`{key}`: expected a single value")
    if settings.get(key) == UNSETTLED:
        raise ValueError(f"`{key}`: got {UNSETTLED}, which is yours to settle; expected a value in its place")
    return settings.get(key)


def _several(node: Any, key: str) -> list[str]:
    values = node if isinstance(node, list) else [node]
    if not all(isinstance(value, str) for value in values):
        raise ValueError(f"`{key}`: expected a value or a list of values")
    return values


def _options(settings: dict[str, Any], spec: Spec) -> Options:
    columns, where, values = (settings.get(key, {}) for key in ("columns", "where", "values"))
    if not isinstance(columns, dict) or not isinstance(where, dict):
        raise ValueError("expected `columns: {our_name: TheirHeader}` and `where: {TheirHeader: value}`")
    if not isinstance(values, dict):
        raise ValueError("expected `values: {our_name: value}`")
    known, fixed = {each.name: each.kind for each in spec.fields}, {}
    for key, given in (("columns", columns), ("values", values)):
        for name in given:
            if name not in known:
                raise ValueError(f"`{key}`: this table has no column '{name}'. {nearest(name, known)}")
            one_option(given, name)
    for name, text in values.items():
        try:
            fixed[name] = known[name].parse(text)
        except ValueError as error:
            raise ValueError(f"`values`, {name}: {error}") from None
    for header in (header for header in where if isinstance(where[header], str)):
        one_option(where, header)
    rates_in = one_option(settings, "rates_in")
    if rates_in and not any(isinstance(kind, Numeric) and kind.is_share for kind in known.values()):
        raise ValueError("`rates_in` is not an option of this table, which holds no rates")
    decimal, dates = one_option(settings, "decimal"), one_option(settings, "dates")
    return Options(
        columns,
        {header: _several(kept, "where") for header, kept in where.items()},
        _several(settings.get("ignore", []), "ignore"),
        Locale(decimal and _DECIMAL.parse(decimal), dates and choice("dmy", "mdy").parse(dates)),
        choice("keep", "skip").parse(one_option(settings, "hidden_rows") or "keep") == "skip",
        fixed,
        _several(settings.get("sum_over", []), "sum_over"),
        rates_in and choice("percent", "fraction", **{"%": "percent"}).parse(rates_in),
    )


def _inline(
    rows: Items, spec: Spec, reading: Reading, prepare: Callable[[Texts, Table, Options], Texts] | None
) -> Table:
    if not rows or not all(isinstance(row, Keys) for row in rows):
        first = spec.fields[0].name
        raise ValueError(f"expected a list of rows, each a mapping such as {{{first}: ..., ...}}")
    names = {word_key(each.name): each.name for each in spec.fields}
    problems = Problems()
    for row in rows:
        for key, value in row.items():
            if word_key(key) not in names:
                hint = nearest(key, names.values()) + " Name a column of your own in `group.vary_by`" * bool(
                    spec.own_columns
                )
                problems.append(f"{row.origin.label}: '{key}' is not a column. {hint}")
            elif isinstance(value, list | dict):
                problems.append(f"{row.origin.label}, column {key}: expected a single value")
    problems.stop_if_any()
    headers = list(dict.fromkeys(key for row in rows for key in row))
    cells = [[str(row.get(header) or "") for header in headers] for row in rows]
    places = {i: f"{row.origin.label}, row {i - 1}" for i, row in enumerate(rows, 2)}
    table = Table(_NO_ROWS, spec, rows.origin.label, "the parameter set", row_places=places, remarks=reading.remarks)
    grid = grids.from_rows([list(map(str, headers)), *cells], table.source)
    return read_table(grid, table, Options(), reading.lines, True, prepare)
