"""Reads and checks a parameter set with all its tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from aareport.errors import InputError
from aareport.finance import Calendar
from aareport.inputs.files import read_bytes, resolve
from aareport.inputs.grids import MAX_BYTES
from aareport.inputs.kinds import DATE
from aareport.inputs.schema.base import REPORTED, Section
from aareport.inputs.schema.reference import describe
from aareport.inputs.schema.root import MONTH_NAME, Params
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Table
from aareport.inputs.tree import Keys, Scalar, apply_overrides, locate, read_tree
from aareport.inputs.varying import Varying

RUN_PARAMS = "inputs/params.yaml"
# Only its valuation is needed, not what its own report compared or said.
_NOT_OF_THE_PRIOR_YEAR = ("prior_year", "report", "opinion", "controls", "sensitivities")


@dataclass(frozen=True, eq=False)
class Inputs:
    """A checked parameter set, and where each part of it came from."""

    params: Params
    tree: Keys
    reading: Reading
    sources: tuple[Path, ...]
    """The parameter set's file, then those that it extends."""
    prior: "Inputs | None" = None
    results: bytes | None = None
    """The stored results.csv, where this was read from a run folder."""

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"{locate(self.tree, key.split('.'))}: {message}")

    def has(self, path: Iterable[str]) -> bool:
        """Whether a value is set at `path`, or above it."""
        node: Any = self.tree
        for key in path:
            node = node.get(key) if isinstance(node, dict) else node
        return node is not None

    def tables(self) -> dict[str, Table]:
        return {key: value for key, value in _settings(self.params) if isinstance(value, Table)}


def read_inputs(path: str | Path, overrides: Iterable[str] = ()) -> Inputs:
    """Reads a parameter set, or the one in a run folder. Raises one InputError with every problem found."""
    path, results = Path(path), None
    if path.is_dir():
        if not (path / RUN_PARAMS).is_file():
            raise InputError(f"{path}: is a folder with no {RUN_PARAMS}; expected a parameter set or a run folder")
        path, results = path / RUN_PARAMS, read_bytes(path / "results.csv", MAX_BYTES)
    tree, sources = read_tree(path)
    tree = apply_overrides(tree, overrides)
    reading, prior = Reading(calendar=_calendar(tree)), None
    if isinstance(named := tree.get("prior_year"), Scalar) and named:
        with reading.problems.gather():
            if not (target := resolve(named.origin.folder, named)).exists():
                raise InputError(f"{locate(tree, ['prior_year'])}: there is no file or folder '{target}'")
            prior = read_inputs(target, [f"{key}=null" for key in _NOT_OF_THE_PRIOR_YEAR])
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
    inputs = Inputs(params, tree, reading, tuple(sources), prior, results)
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


def _calendar(tree: Keys) -> Calendar | None:
    """Read ahead of the rest, since some triangles are turned into years as they are read."""
    try:
        return Calendar(DATE.parse(tree["valuation_date"]), MONTH_NAME.parse(tree.get("year_end", "12")))
    except (KeyError, ValueError, AttributeError):
        return None


def _settings(section: Section, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section:
        if isinstance(value, Section):
            yield from _settings(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
