"""A parameter set as it was read, with its tables and its prior year."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any

from aareport.errors import InputError
from aareport.exhibits.summary import Summarised
from aareport.inputs.settings import Section
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Table
from aareport.inputs.tree import Keys, locate
from aareport.inputs.varying import Varying
from aareport.valuation.parameters.settings import Params


@dataclass(frozen=True, eq=False)
class Inputs(Summarised):
    """A checked parameter set, and where each part of it came from."""

    params: Params
    tree: Keys
    reading: Reading
    written: dict[Path, bytes]
    """The contents of each of `sources`."""
    prior: "Inputs | None" = None
    results: bytes | None = None
    """The stored results.csv, where this was read from a run folder."""
    request: tuple[Path, tuple[str, ...]] | None = None
    """The path and overrides that give `params`; None if those were changed afterwards."""
    is_prior: bool = False
    """Whether this is another valuation's prior year, which is usually read without its own."""
    working_folder: Path = field(default_factory=Path.cwd)
    """What its relative paths start from."""
    renamed: dict[str, str] = field(default_factory=dict)
    """The new name of each line that had another in the prior year. `prior` already uses the new names."""
    under_sensitivities: "dict[str, Inputs]" = field(default_factory=dict)
    """For each sensitivity that has `set`: the parameter set with those settings, and with no prior year."""

    @property
    def lost_prior(self) -> bool:
        """Whether a prior year that the parameter set may name was left out."""
        return self.prior is None and (self.is_prior or self.params.prior_year is not None)

    @property
    def sources(self) -> tuple[Path, ...]:
        """The parameter set's file, then those that it extends."""
        return tuple(self.written)

    @property
    def locator(self) -> Callable[[str], str]:
        """From a setting's key to the place where it was written."""
        return partial(_place, self.tree)

    def error(self, key: str, message: str) -> InputError:
        """A problem with a setting, for the caller to raise."""
        return InputError(f"{_place(self.tree, key)}: {message}")

    def has(self, path: Iterable[str]) -> bool:
        """Whether a value is set at `path`, or above it."""
        node: Any = self.tree
        for key in path:
            if isinstance(node, dict):
                node = node.get(key)
        return node is not None

    def setting(self, key: str) -> Any:
        """The value of one setting, as it was read."""
        return attrgetter(key)(self.params)

    def varying(self) -> dict[str, Varying[Any]]:
        """Every setting that may vary by line or otherwise, by its key."""
        return {key: value for key, value in _settings(self.params) if isinstance(value, Varying)}

    def tables(self) -> dict[str, Table]:
        """Every table, by its setting's key."""
        return {key: value for key, value in _settings(self.params) if isinstance(value, Table)}


def _place(tree: Keys, key: str) -> str:
    return locate(tree, key.split("."))


def _settings(section: Section, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section:
        if isinstance(value, Section):
            yield from _settings(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
