"""The building blocks of every subject's settings."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Annotated, Any, Literal, Self, cast

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationInfo, model_validator
from pydantic_core import CoreSchema, core_schema

from aareport.errors import InputError, nearest
from aareport.finance import Curve
from aareport.inputs import curves, kinds
from aareport.inputs.kinds import Kind
from aareport.inputs.reasons import read_explained
from aareport.inputs.sources import TABLE_OPTIONS, Reading, load_table
from aareport.inputs.tables import Field, Spec
from aareport.inputs.tree import Keys
from aareport.inputs.varying import Varying, read_varying

# Raised in place of problems that are already on the reading's list.
REPORTED = "already reported"


class Section(BaseModel):
    """A mapping of settings. An unknown key is refused, with the nearest known one."""

    # Deferred, so that a section's schema is built once, as part of the whole parameter set's.
    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, node: Any, info: ValidationInfo) -> Any:
        if not isinstance(node, dict):
            raise ValueError(f"expected a mapping with keys from: {', '.join(cls.model_fields)}")
        for key in node:
            if key not in cls.model_fields and info.context:
                place = getattr(key, "origin", node.origin if isinstance(node, Keys) else None)
                info.context.problems.append(
                    f"{place.label if place else ''}: the key '{key}' is not known. {nearest(key, cls.model_fields)}"
                )
        return node

    @classmethod
    def part_of(cls, whole: "Section") -> Self:
        """Only this class's settings, out of a section that has more."""
        given = whole.model_fields_set & set(cls.model_fields)
        return cls.model_construct(given, **{name: getattr(whole, name) for name in cls.model_fields})


@dataclass(frozen=True)
class Reader:
    """An annotation that says how a setting is read, and describes it for the docs."""

    read: Callable[[Any, Reading], Any]
    expected: str
    schema: dict[str, Any] = field(default_factory=dict, hash=False)
    """As JSON Schema. It may allow more than `read` does."""
    spec: Spec | None = None
    kind: Kind | None = None
    """Of each value that it holds, outside any table."""
    words: tuple[str, ...] = ()
    """Those that it takes in place of such a value."""

    def _read_with_reason(self, node: Any, reading: Reading) -> Any:
        """Any setting may be written with a reason, which stays in the tree. One that varies also keeps it."""
        value, reason = read_explained(node, lambda written: self.read(written, reading))
        if isinstance(value, Varying):
            value.explain(reason)
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        def validate(node: Any, info: ValidationInfo) -> Any:
            reading = cast(Reading, info.context)
            try:
                return reading.setting(node, self._read_with_reason)
            except InputError as error:
                reading.problems.extend(error.problems)
                raise ValueError(REPORTED) from None

        return core_schema.with_info_plain_validator_function(validate)


def _scalar(kind: Kind) -> dict[str, Any]:
    if isinstance(kind, kinds.Choice) and kind.expected.startswith("one of "):
        return {"enum": list(kind.options)}
    return {"type": ["string", "number", "boolean"], "description": kind.expected}


def table_schema(spec: Spec, more_options: Sequence[str] = ()) -> dict[str, Any]:
    """The JSON Schema of a setting that names a table."""
    options: dict[str, Any] = {name: {} for name in (*TABLE_OPTIONS, *more_options, "reason")}
    options["columns"] = {"properties": {column.name: {} for column in spec.fields}, "additionalProperties": False}
    row = {
        "properties": {
            column.name: {"description": f"{column.kind.expected}. {column.doc}".strip()} for column in spec.fields
        }
    }
    return {"type": ["string", "array", "object"], "items": row, "properties": options, "additionalProperties": False}


def as_list(node: Any) -> list[Any]:
    """A list as it is written; a single value stands for a list of one."""
    if isinstance(node, list):
        return node
    return [node]


def _reader(value: Kind | Reader) -> Reader:
    if isinstance(value, Reader):
        return value
    return one(value)


def one(kind: Kind) -> Reader:
    """A single value."""

    return Reader(lambda node, _: kind.parse(node), kind.expected, _scalar(kind), kind=kind)


def several(kind: Kind, length: int | None = None) -> Reader:
    """A list; a single value stands for a list of one."""

    def read(node: Any, reading: Reading) -> tuple[Any, ...]:
        items = as_list(node)
        if not items or (length and len(items) != length):
            raise ValueError(f"got {len(items)} values; expected {length or 'at least one'}")
        return tuple(one(kind).read(item, reading) for item in items)

    schema = {"anyOf": [_scalar(kind), {"type": "array", "items": _scalar(kind)}]}
    how_many = f"a list of {length}" if length else "one or a list"
    return Reader(read, f"{how_many}: {kind.expected}", schema, kind=kind)


def either(value: Kind | Reader, words: Collection[str]) -> Reader:
    """One of some words, or else a value."""
    inner = _reader(value)

    def read(node: Any, reading: Reading) -> Any:
        if isinstance(node, str):
            for word in words:
                if kinds.word_key(word) == kinds.word_key(node):
                    return word
        try:
            return inner.read(node, reading)
        except ValueError as error:
            if not isinstance(node, str) or not node[:1].isalpha():
                raise
            raise ValueError(f"{error}. It may also be {' or '.join(words)}") from None

    return Reader(
        read,
        f"{inner.expected}; or {' or '.join(words)}",
        {"anyOf": [{"enum": list(words)}, inner.schema]},
        inner.spec,
        inner.kind,
        tuple(words),
    )


def keyed(key: Kind, value: Kind | Reader) -> Reader:
    """A mapping from keys of one kind to values of another."""
    inner = _reader(value)

    def read(node: Any, reading: Reading) -> dict[Any, Any]:
        if not isinstance(node, dict):
            raise ValueError(f"expected a mapping from {key.expected} to {inner.expected}")
        by_key = {}
        for written, item in node.items():
            try:
                if key.parse(written) in by_key:
                    raise ValueError("is repeated; expected it once")
                by_key[key.parse(written)] = inner.read(item, reading)
            except ValueError as error:
                raise ValueError(f"{written}: {error}") from None
        return by_key

    return Reader(read, f"a mapping from {key.expected} to {inner.expected}", {"type": "object"}, kind=inner.kind)


def varying(leaf: Kind | Reader, axes: str, leaf_keys: Collection[str] = ()) -> Reader:
    """A value that may differ by each of `axes`, such as "line basis"."""
    inner = _reader(leaf)

    def read(node: Any, reading: Reading) -> Any:
        return read_varying(node, lambda leaf_node: inner.read(leaf_node, reading), axes.split(), leaf_keys)

    return Reader(
        read,
        f"{inner.expected}; may vary by {', '.join(axes.split())}",
        {"anyOf": [inner.schema, {"type": "object"}]},
        inner.spec,
        inner.kind,
        inner.words,
    )


def table(
    *fields: Field,
    key: str | Sequence[str] = "",
    is_per_life: bool = False,
    told_apart_by: str = "",
    own_columns: Literal["", "read", "key"] = "",
) -> Reader:
    """A table. `key` names the columns that identify a row."""
    names = tuple(key.split() if isinstance(key, str) else key)
    spec = Spec(fields, names, is_per_life, tuple(told_apart_by.split()), own_columns)
    return Reader(lambda node, reading: load_table(node, spec, reading), "a table", table_schema(spec), spec)


def folder(suffix: str, stored_as: str, *beside: str) -> Reader:
    """A folder of files with one suffix, which a run keeps under the name `stored_as`, with those of `beside`."""
    return Reader(
        lambda node, reading: reading.open_folder(node, (suffix, *beside), stored_as), f"a folder of {suffix} files"
    )


def curve_table(*rates: Field) -> Reader:
    """A table of `rates` by term, the spot rate first. It may also be laid out as curves are published."""
    spec = Spec((curves.TERM, *rates), ("term",))
    return Reader(partial(curves.load_curve, spec), "a table", table_schema(spec, curves.OPTIONS), spec)


_SPOT_RATES = curve_table(Field("spot_rate", kinds.RATE, "Annual effective, unless `compounding` says otherwise."))


def _spot_curve(node: Any, reading: Reading) -> Curve:
    frame = _SPOT_RATES.read(node, reading).frame.sort_values("term")
    return Curve(tuple(frame["term"]), tuple(frame["spot_rate"]))


SPOT_CURVE = Reader(_spot_curve, "a table", _SPOT_RATES.schema, _SPOT_RATES.spec, kinds.RATE)


def _curve(node: Any, reading: Reading) -> Curve:
    if isinstance(node, dict):
        if set(node) != {"curve"}:
            raise ValueError(f"got the keys {', '.join(node)}; expected `curve` alone, or under `default`")
        return _spot_curve(node["curve"], reading)
    if isinstance(node, list) and not any(isinstance(item, dict) for item in node):
        return Curve.by_year(several(kinds.RATE).read(node, reading))
    if isinstance(node, list) or node.lower().split("#")[0].endswith((".csv", ".xlsx", ".parquet")):
        return _spot_curve(node, reading)
    return Curve.flat(kinds.RATE.parse(node))


CURVE = Reader(_curve, "a rate, a list of rates by future year, or `{curve: TABLE}`", {}, _SPOT_RATES.spec, kinds.RATE)

Text = Annotated[str, one(kinds.TEXT)]
Date = Annotated[date, one(kinds.DATE)]
Flag = Annotated[bool, one(kinds.YES_NO)]
Rate = Annotated[float, one(kinds.RATE)]
Spread = Annotated[float, one(kinds.SPREAD)]
Share = Annotated[float, one(kinds.SHARE)]
Margin = Annotated[float, one(kinds.MARGIN)]
Amount = Annotated[float, one(kinds.AMOUNT)]
Size = Annotated[float, one(kinds.SIZE)]
