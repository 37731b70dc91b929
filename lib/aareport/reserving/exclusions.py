"""Link ratios that the actuary leaves out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from aareport.inputs.tables import Table
from aareport.reserving.bases import is_for_basis, text_in
from aareport.reserving.triangle import Triangle

# The measure whose selections a restated triangle takes, unless it has its own.
RESTATES = {"adjusted_paid": "paid", "adjusted_reported": "reported", "reported_severity": "reported"}
# The given triangle that each derived one needs most.
_DERIVED_FROM = {
    "adjusted_paid": "closed_count",
    "adjusted_reported": "open_count",
    "reported_severity": "reported_count",
    "paid_to_case": "reported",
    "case_to_case": "reported",
}


@dataclass(frozen=True)
class Exclusion:
    """The ratio from `age` of one accident year. An empty `measure` is every one."""

    year: int
    age: int
    measure: str


def excluded_from(exclusions: Iterable[Exclusion], measure: str) -> frozenset[tuple[int, int]]:
    """The accident year and age of the exclusions that apply to a measure."""
    return frozenset((exclusion.year, exclusion.age) for exclusion in exclusions if exclusion.measure in ("", measure))


def read_exclusions(
    table: Table | None, triangles: Mapping[tuple[str, str], Mapping[str, Triangle]]
) -> dict[tuple[str, str], tuple[Exclusion, ...]]:
    """`claims.exclude`, by line and basis. Refuses a row that names no link ratio."""
    exclusions: dict[tuple[str, str], tuple[Exclusion, ...]] = dict.fromkeys(triangles, ())
    if table is None:
        return exclusions
    table.check_lines(dict.fromkeys(line for line, _ in triangles), "has no triangle")
    names_no_ratio = []
    for row, cells in table.records().items():
        check_to_age(table, row, cells["age"], expected=cells["age"] + 12)
        exclusion = Exclusion(year=cells["accident_year"], age=cells["age"], measure=text_in(cells, "measure"))
        is_used = False
        for (line, basis), by_measure in triangles.items():
            if line == cells["line"] and is_for_basis(cells, basis) and _has_ratio(by_measure, exclusion):
                exclusions[line, basis] += (exclusion,)
                is_used = True
        names_no_ratio.append(not is_used)
    message = "no triangle of {line} on this basis and measure has a link ratio from age {age} in {accident_year}"
    table.refuse(names_no_ratio, "", f"{message}; expected one of that year's ages before its latest")
    return exclusions


def check_to_age(table: Table, row: int, age: int, expected: int) -> None:
    """Refuses a label such as `12-36`, if the ratio or factor from its first age does not develop to its second."""
    to_age = table.to_ages.get(row, expected)
    if to_age != expected:
        message = (
            f"got {age}-{to_age:.0f}, but development from {age} months is to {expected}; expected {age}-{expected}"
        )
        raise table.error(message, row, "age")


def _has_ratio(triangles: Mapping[str, Triangle], exclusion: Exclusion) -> bool:
    """Whether a triangle that the exclusion bears on has amounts at both ends of its link ratio."""
    named = _DERIVED_FROM.get(exclusion.measure, exclusion.measure)
    for measure, triangle in triangles.items():
        before = triangle.at(exclusion.year, exclusion.age)
        after = triangle.at(exclusion.year, exclusion.age + 12)
        if named in ("", measure) and not np.isnan(before + after):
            return True
    return False
