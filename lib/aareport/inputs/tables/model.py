"""What a table must hold, and the checked table."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from aareport.errors import InputError, nearest
from aareport.inputs.about import NOTHING_SAID, About
from aareport.inputs.kinds import TEXT, Kind, Locale, Numeric, word_key
from aareport.words import NO_WORDS, Words, say

Severity = Literal["notice", "warning"]
MOST_MESSAGES = 10
INLINE = say("the parameter set")
"""The name of a table whose rows are written there, and not in a file."""
PART = "part"  # the column that holds the cells of `sum_over`
DASH = r"[$\s\pZ]*[-–—][$\s\pZ]*"  # in the syntax of Arrow, where \pZ is any kind of space
NOT_APPLICABLE = r"(?i)[-–—]+|n/?a|n\.a\.|none|nil|null|s\.? ?/?o\.?|aucune?"


@dataclass(frozen=True)
class Field:
    """A column. An `optional` one may be left out; only a `sparse` one may have empty cells."""

    name: str
    kind: Kind
    doc: str = ""
    optional: bool = False
    sparse: bool = False
    instead_of: str = ""
    """The column that it stands in for. It is read only where that one is absent."""
    no_value: str = ""
    """A pattern for what stands for an empty cell, besides the words that do so in every `sparse` column."""
    only_with: str = ""
    """The sections that use it. Without any, a file's column of this name is the user's own, and is not read."""
    about: About = NOTHING_SAID

    @property
    def is_money(self) -> bool:
        """Whether it holds amounts in the report's unit."""
        return isinstance(self.kind, Numeric) and self.kind.is_money

    @property
    def is_share(self) -> bool:
        """Whether it holds rates or ratios."""
        return isinstance(self.kind, Numeric) and self.kind.is_share


def optional(name: str, kind: Kind, doc: str = "", about: About = NOTHING_SAID) -> Field:
    """A column that may be left out, but has no empty cells."""
    return Field(name, kind, doc, optional=True, about=about)


def sparse(name: str, kind: Kind, doc: str = "", about: About = NOTHING_SAID) -> Field:
    """A column that may be left out, or have empty cells."""
    return Field(name, kind, doc, optional=True, sparse=True, about=about)


def dash_is_empty(column: Field) -> Field:
    """The same column, with a dash for an empty cell although its kind would read one as 0."""
    return replace(column, no_value=DASH)


@dataclass(frozen=True)
class Spec:
    """The columns of a table, and those of them that identify a row."""

    fields: tuple[Field, ...]
    key: tuple[str, ...] = ()
    is_per_life: bool = False
    """Whether its amounts are in the unit of one life's, as those of any table of people are."""
    told_apart_by: tuple[str, ...] = ()
    """Columns in which rows with the same key must differ."""
    own_columns: Literal["", "read", "key"] = ""
    """Whether it also reads the columns that `group.vary_by` names, and whether they identify a row."""
    empty_is_zero: bool = False
    """Whether its empty amounts will be taken as 0, so that no word for a missing value may stand for one."""

    def with_own(self, names: Sequence[str]) -> "Spec":
        """With a column of text for each of the user's own columns that it lacks, if it reads them."""
        known = {column.name for column in self.fields}
        new_names = tuple(name for name in names if name not in known)
        if not self.own_columns or not new_names:
            return self
        fields = self.fields + tuple(sparse(name, TEXT) for name in new_names)
        if self.own_columns == "key":
            return replace(self, fields=fields, key=self.key + new_names)
        return replace(self, fields=fields)

    def for_sections(self, sections: Collection[str], named: Collection[str]) -> "Spec":
        """Without the columns that only other sections use, unless they are `named`."""
        kept = tuple(
            column
            for column in self.fields
            if not column.only_with
            or any(name in sections for name in column.only_with.split())
            or column.name in named
        )
        if len(kept) == len(self.fields):
            return self
        return replace(self, fields=kept)

    @property
    def required(self) -> list[str]:
        """The names of the columns that may not be left out."""
        return [column.name for column in self.fields if not column.optional]

    @property
    def identifying(self) -> tuple[str, ...]:
        """The names of the columns in which no two rows may all agree."""
        return self.key + self.told_apart_by

    @property
    def is_of_people(self) -> bool:
        """Whether each row is a person."""
        return any(column.name == "id" for column in self.fields)


@dataclass(frozen=True)
class Options:
    """What a parameter set says about how to read one table."""

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    locale: Locale = field(default_factory=Locale)
    skips_hidden: bool = False
    values: Mapping[str, Any] = field(default_factory=dict)
    """One value for every row of a column that the file lacks."""
    sum_over: Sequence[str] = ()
    rates_in: str | None = None

    def header_of(self, name: str) -> str:
        """The file's header for one of our columns: the one that `columns` maps it to, or else our name."""
        return self.columns.get(name, name)

    def ignores(self, header: str) -> bool:
        """Whether `ignore` lists a header."""
        return word_key(header) in map(word_key, self.ignore)


@dataclass(frozen=True)
class Remark:
    """What the report says of how a table was read. It becomes a finding."""

    code: str
    severity: Severity
    text: Words
    subject: str
    advice: Words = NO_WORDS


@dataclass(eq=False)
class Table:
    """Checked rows, indexed by their row numbers in the source. Every sparse column is present."""

    frame: pd.DataFrame
    spec: Spec
    source: str
    """Where it came from, for messages."""
    name: str = ""
    """The file's name and sheet without its folder, for the report."""
    titles: tuple[str, ...] = field(default=(), kw_only=True)
    """What its files call themselves, where their format says."""
    headers: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """The file's own header for each column that was read."""
    unused: tuple[str, ...] = ()
    passed_over: Mapping[str, pd.Series] = field(default_factory=dict, kw_only=True)
    """For a stand-in that the file has beside its usual column: its text in each row, as written."""
    row_places: Mapping[int, str] = field(default_factory=dict)
    row_names: pd.Series | None = None
    notes: Mapping[Words, Severity] = field(default_factory=dict)
    """What the user should know of how it was read: whole sentences, each with its severity."""
    is_at_valuation: bool = False
    """For triangles: that every cell is known to stand in the valuation date's month."""
    summed_from: str = ""
    """For triangles: `incremental` or `transactions`, if the cells were added up from those."""
    begins_in_year: bool = False
    """For triangles: that the first accident year lacks its early months, and so perhaps its first diagonal."""
    stale_lines: tuple[str, ...] = ()
    """For triangles by quarter: the lines whose latest quarter repeats the one before."""
    to_ages: Mapping[int, float] = field(default_factory=dict, kw_only=True)
    """For factors and link ratios: the age that a row develops to, where a label such as `12-24` says."""
    year_ends: "Table | None" = None
    """For triangles read between year-ends: the cells that stand, or may stand, at earlier year-ends."""
    pieces: tuple["Table", ...] = ()
    """The tables that it joins, if there were several."""
    hidden: tuple[int, ...] = ()
    """The rows read that their sheet does not show."""
    remarks: list[Remark] = field(default_factory=list)
    """Shared by the tables of one parameter set."""

    @property
    def files(self) -> tuple["Table", ...]:
        """The pieces that it was joined from, or the table itself if it is in one piece."""
        return self.pieces or (self,)

    @property
    def is_inline(self) -> bool:
        """Whether its rows are written in the parameter set."""
        return self.name == INLINE

    def __repr__(self) -> str:
        return f"<Table of {len(self.frame):,} rows from {self.name}>"

    def remark(self, code: str, severity: Severity, text: Words, advice: Words = NO_WORDS) -> None:
        """Records how it was read. `text` is a whole sentence, with the table's name as one of its values."""
        self.remarks.append(Remark(code, severity, text, subject=str(self.name), advice=advice))

    def at(self, row: Any = None, column: str = "") -> str:
        """A place in the table, for a message."""
        place = self.source
        if row is not None:
            place = self.row_places.get(row, f"{self.source}, row {row}")
            if self.row_names is not None and self.row_names.get(row):
                place += f" ({self.row_names[row][:60]})"
        if column:
            place += f", column {column}"
        return place

    def error(self, message: str, row: Any = None, column: str = "") -> InputError:
        """A problem at a place in the table, for the caller to raise."""
        return InputError(f"{self.at(row, column)}: {message}")

    def with_defaults(self, **defaults: Any) -> pd.DataFrame:
        """The rows, with a value for each optional column that the table lacks."""
        return self.frame.assign(**{name: value for name, value in defaults.items() if name not in self.frame})

    def check_lines(self, known: Iterable[str], problem: str, column: str = "line") -> None:
        """Raises for the first line that is not `known`, with the nearest that is."""
        names = list(known)
        written = self.frame[column].tolist()
        for line in dict.fromkeys(written):
            if line not in names:
                raise self.error(
                    f"'{line}' {problem}. {nearest(line, names)}", self.frame.index[written.index(line)], column
                )

    def records(self, **defaults: Any) -> dict[Any, dict[str, Any]]:
        """Each row's cells by its number, with a value for each optional column that the table lacks."""
        columns = self.frame.columns.tolist()
        rows = zip(self.frame.index.tolist(), self.frame.to_numpy(dtype=object).tolist(), strict=True)
        return {row: defaults | dict(zip(columns, cells, strict=True)) for row, cells in rows}

    def arrays(self, **defaults: Any) -> dict[str, NDArray[Any]]:
        """Each column as an array, with a value for each optional one that the table lacks."""
        arrays = {name: column.to_numpy() for name, column in self.frame.items()}
        for name, value in defaults.items():
            if name not in arrays:
                arrays[name] = np.full(len(self.frame), value)
        return arrays

    def refuse(self, wrong: pd.Series | ArrayLike, column: str, message: str) -> None:
        """Raises for the rows where `wrong` holds. `message` may name the row's columns in braces."""
        is_wrong = np.asarray(wrong, dtype=bool)
        if not is_wrong.any():
            return
        all_rows = wrong.index if isinstance(wrong, pd.Series) else self.frame.index
        rows = all_rows[is_wrong]
        problems = []
        for row in rows[:MOST_MESSAGES]:
            values = {name: _plain(value) for name, value in self.frame.loc[row].items()}
            problems.append(f"{self.at(row, column)}: {message.format_map(values)}")
        if len(rows) > MOST_MESSAGES:
            problems.append(f"{self.at(None, column)}: and {len(rows) - MOST_MESSAGES:,} more rows like these")
        raise InputError(*problems)


def _plain(value: Any) -> str:
    if pd.isna(value):
        return "(empty)"
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value)
