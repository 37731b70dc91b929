"""Keeps rows of few lives out of the report. results.csv still has them, since it stays in the run folder."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.exhibits import Exhibit
from aareport.finance import Floats
from aareport.words import say_counted

JoinedRows = list[list[str]]
"""For each row that the report shows, the keys of the rows that are joined in it."""


def unjoined(keys: Iterable[str]) -> JoinedRows:
    """Each row by itself."""
    return [[key] for key in keys]


def is_private(lives: pd.DataFrame, fewest: int) -> bool:
    """Whether these rows together have an amount that is made of some lives, but fewer than `fewest`."""
    return bool(_are_too_few(lives.to_numpy().sum(axis=0), fewest).any())


def _are_too_few(counts: Floats, fewest: int) -> NDArray[np.bool_]:
    """Whether each count is of some lives, but fewer than `fewest`."""
    return (counts > 0) & (counts < fewest)


def joined_rows(lives: pd.DataFrame, fewest: int, neighbours: bool = False) -> JoinedRows | None:
    """Joins rows until none is private; None if even all of them together are.

    A small row joins the smallest other one that has lives, or with `neighbours` the next one. Leaving it out would
    not do, since the total would give it away.
    """
    if is_private(lives, fewest):
        return None
    rows = unjoined(lives.index)
    counts = lives.to_numpy(dtype=float, copy=True)  # for each of `rows`, the lives behind each of its amounts
    while True:
        private = np.flatnonzero(_are_too_few(counts, fewest).any(axis=1))
        if not len(private):
            return rows
        small = int(private[0])
        partner = _neighbour(rows, small) if neighbours else _smallest_other(counts, small)
        earlier, later = sorted((small, partner))
        rows[earlier] += rows.pop(later)
        counts[earlier] += counts[later]
        counts = np.delete(counts, later, axis=0)


def _neighbour(rows: JoinedRows, position: int) -> int:
    """The position of the next row; or for the last row, of the one before."""
    if position + 1 < len(rows):
        return position + 1
    return position - 1


def _smallest_other(counts: Floats, position: int) -> int:
    """The position of the other row that has the fewest lives, among those that have any. In a tie, the first."""
    sizes = counts.sum(axis=1)
    sizes[position] = 0
    others = np.flatnonzero(sizes > 0)
    return int(others[sizes[others].argmin()])


def added_up(frame: pd.DataFrame, rows: JoinedRows) -> pd.DataFrame:
    """The sums of the rows that are joined, each under the key of the first of them."""
    shown_under = {}
    for keys in rows:
        for key in keys:
            shown_under[key] = keys[0]
    parts = frame.loc[list(shown_under)]
    if len(parts) == len(rows):  # none is joined
        return parts
    return parts.groupby(shown_under, sort=False).sum(min_count=1)


def shown_as(whole: Exhibit, public: Exhibit, fewest: int) -> Exhibit:
    """`public` for the report, carrying the rows of `whole` for results.csv."""
    if public.rows == whole.rows:
        return whole
    note = say_counted(
        "Rows of fewer than {count} life are combined or left out.",
        "Rows of fewer than {count} lives are combined or left out.",
        fewest,
    )
    return replace(public, private_rows=whole.rows, notes=(*public.notes, note))


def only_total(whole: Exhibit) -> Exhibit:
    """The exhibit with nothing but its last row."""
    return replace(whole, rows=whole.rows[-1:])


def without_rows(whole: Exhibit) -> Exhibit:
    """The exhibit with no rows at all, not even its total."""
    return replace(whole, rows=())
