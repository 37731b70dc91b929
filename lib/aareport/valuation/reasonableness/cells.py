"""A cell of a triangle that is many times, or a fraction of, what the other accident years suggest."""

import numpy as np
from numpy.typing import NDArray

from aareport.context import Context
from aareport.finance import Floats
from aareport.reserving.experience import Experience
from aareport.reserving.factors import measure_in_words
from aareport.reserving.triangle import Triangle
from aareport.words import number, say

_FEWEST_YEARS = 4
_ALIKE = 2.0  # how many times the one the other may be, for the other years' values to count as alike
_Flags = NDArray[np.bool_]


def check_cells(context: Context, experience: Experience, ratio: float) -> None:
    """Warns of the first odd cell of each of a line's triangles.

    Only a steady triangle is judged: one whose other years are alike. In a thin one, any cell may be far from the rest.
    """
    for measure, triangle in experience.triangles.items():
        if triangle.size < _FEWEST_YEARS or not triangle.has_history:
            continue
        is_odd = _odd_cells(triangle, ratio)
        if not is_odd.any():
            continue
        row, column = np.argwhere(is_odd)[0]
        text = say(
            "{line}, {measure}: accident year {year} has {amount} at {age} months, which is far from what the rest of "
            "the triangle suggests.",
            line=experience.label,
            measure=measure_in_words(measure),
            year=int(triangle.years[row]),
            amount=context.money(triangle.values[row, column]),
            age=number(triangle.ages[column]),
        )
        advice = say(
            "Check that cell of claims.triangles, and the one before it, for a missing or an extra digit, or a wrong "
            "sign. Or raise checks.cell_ratio."
        )
        amount = triangle.values[row, column]
        context.find("check.cell", "warning", text, experience.subject, advice, amount=amount)


def _odd_cells(triangle: Triangle, ratio: float) -> _Flags:
    """The cells of the latest diagonal that are far from the other years', and whole ages that leap or collapse."""
    # Each year's first amount, and then its link ratios.
    steps = np.column_stack([triangle.values[:, 0], triangle.link_ratios()])
    is_odd = np.zeros(steps.shape, dtype=bool)
    first_amounts = steps[:-1, 0][-_FEWEST_YEARS:]
    if not _are_alike(first_amounts):
        return is_odd
    for column in range(triangle.size):
        latest_row = triangle.size - 1 - column
        others = steps[:latest_row, column][-_FEWEST_YEARS:]
        if not len(others):
            others = np.ones(1)  # little develops at the last age
        latest = steps[latest_row, column]
        if _are_alike(others):
            is_odd[latest_row, column] = latest > ratio * others.max() or latest < others.min() / ratio
    return is_odd | _odd_ages(steps, ratio)


def _are_alike(values: Floats) -> bool:
    return bool(values.min() > 0 and values.max() < _ALIKE * values.min())


def _odd_ages(steps: Floats, ratio: float) -> _Flags:
    """The first cell of each age at which every year falls to a fraction, or grows many times more than that."""
    link_ratios = steps[:, 1:]
    is_known = ~np.isnan(link_ratios)
    collapses = ((link_ratios < 1 / ratio) | ~is_known).all(axis=0)
    leaps = ((link_ratios > ratio**2) | ~is_known).all(axis=0)
    is_odd = np.zeros(steps.shape, dtype=bool)
    is_odd[0, 1:] = (collapses | leaps) & is_known[0]
    return is_odd
