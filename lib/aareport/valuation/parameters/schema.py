"""Finds a setting in the schema by its dotted key: how it is read, and what is said about it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any, get_args

from pydantic.fields import FieldInfo

from aareport.inputs.about import NOTHING_SAID, About
from aareport.inputs.settings import Reader, Section
from aareport.inputs.tables import Spec
from aareport.valuation.parameters.settings import Params

_HANDED_DOWN = ("step", "on_roll", "role", "is_listed", "is_step_under_ifrs17")


def _nested(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _nested(argument)


def reader_of(info: FieldInfo) -> Reader | None:
    """How a setting is read; None for a section."""
    for annotation in chain(info.metadata, _nested(info.annotation)):
        if isinstance(annotation, Reader):
            return annotation
    return None


def section_of(info: FieldInfo) -> type[Section] | None:
    """The section that a key holds, if it holds one."""
    for annotation in _nested(info.annotation):
        if isinstance(annotation, type) and issubclass(annotation, Section):
            return annotation
    return None


def _said_on(info: FieldInfo) -> About:
    for annotation in info.metadata:
        if isinstance(annotation, About):
            return annotation
    return NOTHING_SAID


def _statements(section: type[Section], prefix: str) -> Iterator[tuple[str, About]]:
    for name, info in section.model_fields.items():
        about = _said_on(info)
        if about is not NOTHING_SAID:
            yield prefix + name, about
        reader = reader_of(info)
        if reader and reader.spec:
            for column in reader.spec.fields:
                if column.about is not NOTHING_SAID:
                    yield f"{prefix}{name}.{column.name}", column.about
        child = section_of(info)
        if child and not about.is_borrowed:
            yield from _statements(child, f"{prefix}{name}.")


@cache
def stated() -> dict[str, About]:
    """Each section, setting or column whose own field has an `About`, by its key and in the schema's order."""
    return dict(_statements(Params, ""))


@cache
def about(key: str) -> About:
    """What is said about a key, with what its sections hand down. The key may go on to name a line or a column."""
    of_key = stated().get(key, NOTHING_SAID)
    section_key, _, _ = key.rpartition(".")
    if not section_key:
        return of_key
    of_section = about(section_key)
    handed_down = {}
    for fact in _HANDED_DOWN:
        if getattr(of_key, fact) == getattr(NOTHING_SAID, fact):
            handed_down[fact] = getattr(of_section, fact)
    if of_key.is_data:
        handed_down["step"] = None
    return replace(of_key, **handed_down)


def is_within(key: str, outer_key: str) -> bool:
    """Whether a key is `outer_key` itself, or lies under it."""
    return f"{key}.".startswith(f"{outer_key}.")


def given_at(params: Params, key: str) -> Any:
    """The value that a parameter set gives for a key; None where it gives none, even if there is a default."""
    value: Any = params
    for name in key.split("."):
        if not isinstance(value, Section) or name not in value.model_fields_set:
            return None
        value = getattr(value, name)
    return value


def _reader_or_section_at(path: Sequence[str | int]) -> Reader | type[Section]:
    section: type[Section] = Params
    for name in path:
        info = section.model_fields.get(str(name))
        if info is None:
            continue
        reader = reader_of(info)
        if reader:
            return reader
        section = section_of(info) or section
    return section


def spec_at(path: Sequence[str]) -> Spec:
    """The columns of the table at `path`."""
    reader = _reader_or_section_at(path)
    if isinstance(reader, Reader) and reader.spec:
        return reader.spec
    raise LookupError(f"{'.'.join(path)} is not a table")


def describe(path: Sequence[str | int]) -> str:
    """What the setting at `path` should hold, for a message."""
    reader_or_section = _reader_or_section_at(path)
    if isinstance(reader_or_section, Reader):
        return reader_or_section.expected
    return f"a mapping with keys from: {', '.join(reader_or_section.model_fields)}"
