"""Reads and checks a parameter set with all its tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from aareport.errors import InputError
from aareport.inputs.schema.base import REPORTED, Section
from aareport.inputs.schema.reference import describe
from aareport.inputs.schema.root import Params
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Table
from aareport.inputs.tree import Keys, apply_overrides, locate, read_tree
from aareport.inputs.varying import Varying


@dataclass(frozen=True, eq=False)
class Inputs:
    """A checked parameter set, and where each part of it came from."""

    params: Params
    tree: Keys
    reading: Reading
    sources: tuple[Path, ...]
    """The parameter set's file, then those that it extends."""

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"{locate(self.tree, key.split('.'))}: {message}")

    def tables(self) -> dict[str, Table]:
        return {key: value for key, value in _settings(self.params) if isinstance(value, Table)}


def read_inputs(path: str | Path, overrides: Iterable[str] = ()) -> Inputs:
    """Raises one InputError with every problem found."""
    tree, sources = read_tree(Path(path))
    tree = apply_overrides(tree, overrides)
    reading = Reading()
    try:
        params = Params.model_validate(tree, context=reading)
    except ValidationError as error:
        for each in error.errors():
            message = each["msg"].removeprefix("Value error, ")
            if each["type"] == "missing":
                message = f"is missing; expected {describe(each['loc'])}"
            if message != REPORTED:
                reading.problems.append(f"{locate(tree, each['loc'])}: {message}")
        raise InputError(*reading.problems) from None
    inputs = Inputs(params, tree, reading, tuple(sources))
    years = {
        int(year)
        for table in inputs.tables().values()
        if "accident_year" in table.frame
        for year in table.frame["accident_year"].dropna().unique()
    }
    for key, value in _settings(params):
        if isinstance(value, Varying):
            value.key = key
            with reading.problems.gather():
                value.check_keys(reading.lines.values(), years)
    reading.problems.stop_if_any()
    return inputs


def _settings(section: Section, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section:
        if isinstance(value, Section):
            yield from _settings(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
