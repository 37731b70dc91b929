"""What a baseline records of a parameter set: its settings, and hashes in place of its data."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aareport.inputs.hashes import digest
from aareport.inputs.numbers import parse_number
from aareport.inputs.tables import Table
from aareport.pipeline.windows import relative_path
from aareport.valuation.parameters.differences import ABSENT, Change, Written, file_digest, written_settings
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.loader import prior_with_its_prior
from aareport.words import say_counted

WITHHELD = "(not shown)"
# A scenario may name a file that the parameter set does not read, and whose path is therefore still whole.
_ABSOLUTE_PATH = re.compile(r"(^|, )(/\S+/|\\\\|[A-Za-z]:[\\/])")


@dataclass(frozen=True)
class Recorded:
    """A parameter set after `extends` and `--set`, by the keys of its settings."""

    settings: dict[str, Any]
    """Each value as it was written: text, a list, or the rows of a table that is typed in YAML."""
    data: dict[str, list[str]]
    """For a file, or whatever may be of a person: its name or its number of rows, and a hash of what it holds."""

    def text(self, key: str) -> str:
        """How a setting reads."""
        if key in self.data:
            return self.data[key][0]
        value = self.settings.get(key, ABSENT)
        if _is_rows(value):
            return say_counted("{count} row", "{count} rows", len(value))
        if isinstance(value, list):
            return ", ".join(map(str, value))
        return str(value or "(defaults)")

    def meaning(self, key: str) -> Any:
        """What a setting is compared by."""
        if key in self.data:
            return self.data[key][1]
        return _as_numbers(self.settings.get(key))

    def is_table(self, key: str) -> bool:
        """Whether a setting is a file or rows."""
        return key in self.data or _is_rows(self.settings.get(key))

    def changes_to(self, new: "Recorded") -> list[Change]:
        """The settings that differ."""
        return [
            Change(key, self.text(key), new.text(key), self.is_table(key) or new.is_table(key))
            for key in new.settings | new.data | self.settings | self.data
            if self.meaning(key) != new.meaning(key)
        ]


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _as_numbers(value: Any) -> Any:
    """So that 5% and 0.05 are the same."""
    if isinstance(value, dict):
        return {key: _as_numbers(child) for key, child in value.items()}
    if isinstance(value, list):
        return [_as_numbers(item) for item in value]
    try:
        return parse_number(value or "").value
    except ValueError:
        return value


def record(inputs: Inputs) -> Recorded:
    """The settings, with nothing that names a person or a place on this machine."""
    tables = inputs.tables()
    settings = {}
    data = {}
    for key, written in written_settings(inputs).items():
        if _picks_people(key, tables) or _ABSOLUTE_PATH.search(written.text):
            data[key] = [WITHHELD, _hash_of(written)]
        elif written.is_table and not _is_typed_and_public(key, tables):
            data[key] = [str(written.text), _hash_of(written)]
        else:
            settings[str(key)] = json.loads(json.dumps(written.node))
    return Recorded(settings, data)


def _hash_of(written: Written) -> str:
    return digest(json.dumps(written.meaning, sort_keys=True).encode())[:16]


def _picks_people(key: str, tables: dict[str, Table]) -> bool:
    """Whether a setting is an option that quotes the cells of a census, in its own place or within a scenario."""
    of_people = [name for name, table in tables.items() if table.spec.is_of_people]
    return any(f".{name}.{option}." in f".{key}." for name in of_people for option in ("where", "values"))


def _is_typed_and_public(key: str, tables: dict[str, Table]) -> bool:
    """Whether a setting is rows in YAML that cannot be of a few lives, nor speak of one."""
    table = tables.get(key)
    if table is None or key == "answers" or "group" in key.split("."):
        return False
    return all(piece.is_inline for piece in table.files) and not table.spec.is_of_people


def file_hashes(inputs: Inputs) -> dict[str, str]:
    """The hash of each file that a valuation reads, by its path from the parameter set's folder.

    A file elsewhere on the machine is left out, since its path would say where. Its setting still has a hash.
    """
    folder = Path(os.path.abspath(inputs.sources[0].parent))
    hashes = {}
    for path, content in _contents(inputs).items():
        if _is_near(Path(os.path.abspath(path)), folder):
            hashes[relative_path(path, folder)] = file_digest(path.name, content)
    return dict(sorted(hashes.items()))


def _contents(inputs: Inputs) -> dict[Path, bytes]:
    contents = inputs.written | inputs.reading.contents
    if inputs.results is not None and inputs.request:
        contents[inputs.request[0] / "results.csv"] = inputs.results
    prior = prior_with_its_prior(inputs) or inputs.prior
    if prior:
        contents |= _contents(prior)
    return contents


def _is_near(path: Path, folder: Path) -> bool:
    """Whether the way from a folder to a file passes neither the top of a drive nor the folder of all users."""
    if path.is_relative_to(folder):
        return True
    for above in folder.parents:
        if path.is_relative_to(above):
            return above not in (Path(above.anchor), Path(os.path.expanduser("~")).parent)
    return False
