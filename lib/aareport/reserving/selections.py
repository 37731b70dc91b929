"""The method, weights or ultimate that is selected for each accident year."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aareport.inputs.tables import Table
from aareport.reserving.bases import Cells, text_in
from aareport.reserving.chain_ladder import CHAIN_LADDER
from aareport.reserving.experience import Experience
from aareport.reserving.method import Method
from aareport.reserving.methods import METHODS
from aareport.reserving.settings import Reserving
from aareport.words import percent

WEIGHT_ROUNDING = 1.5e-3  # three thirds, written as 33.3%


@dataclass(frozen=True)
class Selection:
    """Methods with their weights; or a source of the ultimate: `own`, `selected`, `held`, `treaties`, `less_ceded`."""

    names: tuple[str, ...]
    weights: tuple[float, ...] = ()
    """Empty: equal."""
    ultimate: float = np.nan

    @property
    def methods(self) -> list[Method]:
        """The methods that are selected; none if the ultimate comes from elsewhere."""
        return [METHODS[name] for name in self.names if name in METHODS]

    def weighted_mean(self, ultimates: Sequence[float]) -> float:
        """The weighted mean of the methods' ultimates, which are in the order of `names`."""
        if not self.weights:
            return sum(ultimates) / len(ultimates)
        if len(set(ultimates)) == 1:  # so that a closed year leaves no rounding error unpaid
            return ultimates[0]
        return float(np.dot(self.weights, ultimates))


def methods_in(selections: Mapping[int, Selection]) -> list[Method]:
    """The methods that are selected for any accident year."""
    names: set[str] = set()
    for selection in selections.values():
        names.update(selection.names)
    return [method for key, method in METHODS.items() if key in names]


def by_setting(settings: Reserving, experience: Experience, year: int) -> Selection:
    """What `claims.method` selects. Between year-ends, a year has the age that it will have at the next."""
    if settings.method:
        latest_year = int(experience.paid.years[-1])
        age = 12 * (latest_year - year + 1)
        names = settings.method.get(experience.line, year, experience.basis, age=age)
        if names:
            return Selection(names)
    return Selection((_default_method(experience).key,))


def _default_method(experience: Experience) -> Method:
    """The paid chain ladder; or the reported one, if only reported claims have a history."""
    history = experience.history
    if not history["paid"].has_history and "reported" in history and history["reported"].has_history:
        return CHAIN_LADDER["reported"]
    return CHAIN_LADDER["paid"]


def read_selections(
    table: Table | None, experiences: Sequence[Experience], estimated: Collection[tuple[str, int]]
) -> dict[tuple[str, str], dict[int, Selection]]:
    """`claims.selections`, by line and basis and then by accident year. Rows for one basis replace those for both.

    `estimated` has the lines and accident years of the actuary's own estimates.
    """
    selections: dict[tuple[str, str], dict[int, Selection]] = {
        (experience.line, experience.basis): {} for experience in experiences
    }
    if table is None:
        return selections
    _check_rows(table, experiences)
    for (line, basis, year), rows in _rows_by_year(table).items():
        first_row = next(iter(rows))
        named = [
            experience for experience in experiences if experience.line == line and basis in ("", experience.basis)
        ]
        if not named:
            raise table.error(f"got {basis}; expected a basis on which {line} has triangles", first_row, "basis")
        paid = named[0].paid
        if year not in paid.years[paid.is_written]:
            message = f"got {year}; expected a year that the triangles of {line} have"
            raise table.error(message, first_row, "accident_year")
        if (line, year) in estimated:
            raise table.error(f"{line} has {year} in `claims.unpaid` too; expected it in only one", first_row)
        selection = _selection(table, rows, subject=f"{line} in {year}")
        if selection.names == ("selected",) and len(named) > 1:
            message = f"no value; expected gross or {named[-1].basis} for an ultimate, since {line} has both"
            raise table.error(message, first_row, "basis")
        for experience in named:
            selections[line, experience.basis][year] = selection
    return selections


def _check_rows(table: Table, experiences: Sequence[Experience]) -> None:
    table.check_lines(dict.fromkeys(experience.line for experience in experiences), "has no triangle")
    has_method = table.frame["method"].notna()
    has_ultimate = table.frame["ultimate"].notna()
    has_weight = table.frame["weight"].notna()
    table.refuse(has_method == has_ultimate, "", "expected either a `method` or an `ultimate`")
    table.refuse(has_ultimate & has_weight, "weight", "got {weight}; an ultimate takes none")


def _rows_by_year(table: Table) -> dict[tuple[str, str, int], dict[Any, Cells]]:
    """The rows of each line, basis and accident year. Those for both bases, whose basis is empty, come first."""
    by_year: dict[tuple[str, str, int], dict[Any, Cells]] = {}
    for row, cells in table.records().items():
        key = (cells["line"], text_in(cells, "basis"), cells["accident_year"])
        by_year.setdefault(key, {})[row] = cells

    def order(key: tuple[str, str, int]) -> tuple[bool, tuple[str, str, int]]:
        _, basis, _ = key
        return basis != "", key

    return {key: by_year[key] for key in sorted(by_year, key=order)}


def _selection(table: Table, rows: Mapping[Any, Cells], subject: str) -> Selection:
    """What the rows of one accident year select: an ultimate, or methods with weights that add to 100%."""
    last_row = list(rows)[-1]
    if any(pd.notna(cells["ultimate"]) for cells in rows.values()):
        if len(rows) > 1:
            raise table.error(f"{subject} has both an ultimate and a method; expected only one", last_row)
        return Selection(("selected",), ultimate=rows[last_row]["ultimate"])

    weights = {cells["method"]: cells["weight"] for cells in rows.values()}
    unweighted = [row for row, cells in rows.items() if pd.isna(cells["weight"])]
    if len(unweighted) == len(rows):
        return Selection(tuple(weights))
    if unweighted:
        raise table.error(f"no value; expected one, as the other methods of {subject} have", unweighted[0], "weight")
    total = sum(weights.values())
    if abs(total - 1) > WEIGHT_ROUNDING:
        raise table.error(f"the weights of {subject} add to {percent(total)}; expected 100%", last_row, "weight")

    shares = {method: weight / total for method, weight in weights.items() if weight}
    if len(shares) == 1:
        return Selection(tuple(shares))
    return Selection(tuple(shares), tuple(shares.values()))
