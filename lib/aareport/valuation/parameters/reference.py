"""Describes the schema, for docs/parameters.md."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pydantic.fields import FieldInfo

from aareport.inputs import usual
from aareport.inputs.kinds import Kind, Numeric
from aareport.inputs.settings import Reader, Section
from aareport.inputs.tables import Field
from aareport.valuation.parameters.schema import reader_of, section_of
from aareport.valuation.parameters.settings import Params


def meanings_of(section: type[Section]) -> dict[str, str]:
    """The docstring under each setting, or "". pydantic could read them, but would do so at every start."""
    meanings = dict.fromkeys(section.model_fields, "")
    for ancestor in reversed(section.__mro__[: section.__mro__.index(Section)]):
        definition: Any = ast.parse(textwrap.dedent(inspect.getsource(ancestor))).body[0]
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    meanings[name] = inspect.cleandoc(text)
    return meanings


def _default(info: FieldInfo) -> str:
    if info.is_required():
        return "Required."
    value = info.default
    if value in (None, "", (), {}):
        return ""
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if isinstance(value, tuple):
        value = list(value)
    return f"Default: `{value}`."


def _usually(kind: Kind | None) -> str:
    """A number's usual range. Empty where all that it allows is usual."""
    if not isinstance(kind, Numeric) or kind.usual is None:
        return ""
    declared = kind.usual
    if declared.threshold:
        return f"See `checks.{declared.threshold}`"
    if (declared.low, declared.high, declared.least) == (kind.low, kind.high, 0):
        return ""
    low = declared.low
    if low == 0:
        low = declared.least
    text = f"{low:,.10g} to {declared.high:,.10g}"
    if kind.is_share:
        text = f"{low * 100:g}% to {declared.high * 100:g}%"
    if declared.high == kind.high and not kind.is_share and not declared.of:
        text = f"{low:,.10g} or more"
    if declared.low == 0 and declared.least:
        text = f"0, or {text}"
    if declared.is_of_median:
        return f"{text}, at the median"
    if declared.of == usual.DOLLARS:
        return f"{text} dollars"
    if declared.of in usual.YARDSTICKS:
        return f"{text} times the {declared.of.replace('_', ' ')}"
    if declared.of:
        return f"{text} times `{declared.of}`"
    return text


def _needed(column: Field) -> str:
    if column.sparse:
        return "may be empty"
    if column.optional:
        return "optional"
    return "yes"


def _table(reader: Reader, key: str, first_seen: dict[Any, str]) -> Iterator[str]:
    """The columns of a setting that is a table, unless another setting has already shown them."""
    if reader.spec is None:
        return
    first_key = first_seen.setdefault(id(reader.spec), key)
    if first_key != key:
        yield f"\nThe table in `{key}` has the columns of `{first_key}`."
        return
    yield f"\n### Table `{key}`\n\n| Column | Value | Usually | Needed | Meaning |\n|---|---|---|---|---|"
    for column in reader.spec.fields:
        cells = (f"`{column.name}`", column.kind.expected, _usually(column.kind), _needed(column), column.doc)
        yield f"| {' | '.join(cells)} |"


def _section(section: type[Section], prefix: str, first_seen: dict[Any, str]) -> Iterator[str]:
    """One section, and those within it. `first_seen` has the key under which each section and table was described."""
    key = prefix.removesuffix(".")
    first_key = first_seen.setdefault(section, key)
    if first_key != key:
        yield f"\n## `{key}`\n\nAs `{first_key}`."
        return
    heading = f"`{key}`" if key else "Top level"
    yield f"\n## {heading}\n\n{inspect.getdoc(section)}\n"
    readers = {}
    children = {}
    for name, info in section.model_fields.items():
        reader = reader_of(info)
        child = section_of(info)
        if reader:
            readers[name] = reader
        elif child:
            children[name] = child
    meanings = meanings_of(section)
    if readers:
        yield "| Key | Value | Usually | Meaning |\n|---|---|---|---|"
    for name, reader in readers.items():
        meaning = f"{meanings[name]} {_default(section.model_fields[name])}"
        yield f"| `{name}` | {reader.expected} | {_usually(reader.kind)} | {' '.join(meaning.split())} |"
    for name, reader in readers.items():
        yield from _table(reader, prefix + name, first_seen)
    for name, child in children.items():
        yield from _section(child, f"{prefix}{name}.", first_seen)


def markdown() -> str:
    """The text of docs/parameters.md."""
    head = (
        "# Parameter reference\n\nGenerated from the schema by `make docs`. "
        "[Inputs](inputs.md) explains tables, `extends` and settings that vary."
    )
    return "\n".join([head, *_section(Params, "", {})]) + "\n"
