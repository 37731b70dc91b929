"""What differs between two parameter sets."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from aareport.inputs.files import is_text
from aareport.inputs.merging import BY_COLUMN
from aareport.inputs.numbers import parse_number
from aareport.inputs.sources import Reading
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.schema import about
from aareport.words import say_counted

ABSENT = "(none)"


@dataclass(frozen=True)
class Change:
    """A setting that differs, with how it reads in each parameter set."""

    key: str
    old: str
    new: str
    is_table: bool


class Written(NamedTuple):
    """One setting of one parameter set."""

    text: str
    meaning: Any
    """What it is compared by."""
    is_table: bool
    """Whether it is a file, a folder or rows."""
    node: Any = None
    """As it stands in the parameter set."""


_NOT_WRITTEN = Written(ABSENT, None, is_table=False)


def file_digest(name: str, content: bytes) -> str:
    """A file's hash, which for a text is the same with either line end."""
    if is_text(name):
        content = content.replace(b"\r\n", b"\n")
    return hashlib.sha256(content).hexdigest()


def _meaning(node: Any, reading: Reading) -> Any:
    """A file stands for its contents, and a number for its value."""
    if isinstance(node, dict):
        return {key: _meaning(value, reading) for key, value in node.items()}
    if isinstance(node, list):
        return [_meaning(item, reading) for item in node]
    if id(node) in reading.mentions:
        path, sheet = reading.mentions[id(node)]
        return file_digest(path.name, reading.contents[path]), sheet
    if id(node) in reading.folders:
        return {name: file_digest(name, content) for name, content in reading.folders[id(node)].files.items()}
    try:
        return parse_number(node or "").value
    except ValueError:
        return node


def _names_a_file(node: Any, reading: Reading) -> bool:
    return isinstance(node, dict) and id(node.get("file")) in reading.mentions


def _as_text(node: Any, reading: Reading) -> str:
    """A value as it was written. A file or a folder goes by its name, without the path to it."""
    if id(node) in reading.mentions:
        path, sheet = reading.mentions[id(node)]
        return path.name + sheet
    if id(node) in reading.folders:
        return reading.folders[id(node)].path.name
    if _names_a_file(node, reading):
        return _as_text(node["file"], reading)
    if isinstance(node, list) and any(isinstance(item, dict) and not _names_a_file(item, reading) for item in node):
        return say_counted("{count} row", "{count} rows", len(node))
    if isinstance(node, list):
        return ", ".join(_as_text(item, reading) for item in node)
    return str(node or "(defaults)")


def _written(node: Any, reading: Reading) -> Written:
    is_table = id(node) in reading.mentions or id(node) in reading.folders
    if isinstance(node, list):
        is_table = any(isinstance(item, dict) or id(item) in reading.mentions for item in node)
    return Written(_as_text(node, reading), _meaning(node, reading), is_table, node)


def _leaves(node: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Each value under a key, with its own key. A value that is written beside its reason keeps its setting's key.

    The reason itself is no part of the setting.
    """
    if not (isinstance(node, dict) and node):
        yield key, node
        return
    for name, child in node.items():
        if key.rpartition(".")[2] in BY_COLUMN:
            yield f"{key}.{name}", child
        elif name == "value":
            yield from _leaves(child, key)
        elif name != "reason":
            yield from _leaves(child, f"{key}.{name}")


def written_settings(inputs: Inputs) -> dict[str, Written]:
    """Every setting of a parameter set, by its key."""
    settings = {}
    for section_key, section in inputs.tree.items():
        if section_key not in ("format", "prior_year"):
            for key, node in _leaves(section, section_key):
                settings[key] = _written(node, inputs.reading)
    prior = inputs.prior
    if prior:  # by what it holds, since a run keeps it under a name of its own
        meanings = {}
        for key, setting in written_settings(prior).items():
            if about(key).role != "presentation":  # such as its texts, answers and carried amounts
                meanings[key] = setting.meaning
        settings["prior_year"] = Written(str(prior.params.valuation_date), meanings, is_table=True)
    return settings


def changes(old: Inputs | None, new: Inputs) -> list[Change]:
    """Files are compared by their contents, and numbers by their values. With no `old`, every setting is new."""
    before = written_settings(old) if old else {}
    after = written_settings(new)
    changed = []
    for key in after | before:
        was = before.get(key, _NOT_WRITTEN)
        now = after.get(key, _NOT_WRITTEN)
        if was.meaning != now.meaning:
            changed.append(Change(key, was.text, now.text, was.is_table or now.is_table))
    return changed
