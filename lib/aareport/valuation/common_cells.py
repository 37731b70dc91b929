"""The cells that the triangles of two valuations both have."""

from collections.abc import Iterator

import numpy as np

from aareport.reserving.experience import Experience
from aareport.reserving.triangle import Triangle

_NOISE = 1e-9
Pairs = dict[tuple[int, int], tuple[float, float]]
"""An old and a new value, by accident year and age."""


def agreement(one: Experience, other: Experience) -> int:
    """How many cells of paid and reported claims, other than nil, two lines' triangles both have and state alike."""
    count = 0
    for measure in one.triangles:
        for old, new in common_cells(one, other, measure).values():
            count += old != 0 and is_alike(old, new)
    return count


def is_alike(old: float, new: float) -> bool:
    """Whether two values of a cell differ by no more than the order of a sum could make them."""
    return abs(new - old) <= _NOISE * max(abs(old), 1)


def common_cells(before: Experience, now: Experience, measure: str) -> Pairs:
    """The old and the new value of each cell that both have."""
    cells = {}
    for old in _triangles(before, measure):
        for new in _triangles(now, measure):
            first_year = max(old.first_year, new.first_year)
            size = min(old.first_year + old.size, new.first_year + new.size) - first_year
            if old.first_age != new.first_age or size <= 0:
                continue
            old_values = old.values[first_year - old.first_year :][:size, :size]
            new_values = new.values[first_year - new.first_year :][:size, :size]
            in_both = ~np.isnan(old_values + new_values)
            pairs = zip(old_values[in_both].tolist(), new_values[in_both].tolist(), strict=True)
            for (row, column), pair in zip(np.argwhere(in_both).tolist(), pairs, strict=True):
                cells[first_year + row, old.first_age + 12 * column] = pair
    return cells


def _triangles(experience: Experience, measure: str) -> Iterator[Triangle]:
    """A measure's triangle at the valuation date and, with mixed diagonals, at the last year-end."""
    for triangles in (experience.triangles, experience.others, experience.year_ends):
        if measure in triangles:
            yield triangles[measure]
