"""Finds the triangles on a working sheet: each one's row of ages, and where it ends."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from aareport.inputs.grids import HEADER_SEARCH
from aareport.inputs.numbers import decimal_marks, is_number, parse_number
from aareport.inputs.periods import FIRST_YEAR, is_prior, read_age, read_ages, read_periods
from aareport.inputs.ranges import Range
from aareport.inputs.tables.totals import says_total

Rows = dict[int, list[str]]
STEPS = (1, 3, 6, 12)
_YEAR = re.compile(r"\d{4}")
_SERIAL_DATE = re.compile(r"\d{5}(\.0)?")
# A mistyped year, a spreadsheet's error, or a formula that was not calculated.
_LIKE_A_YEAR = re.compile(r"(?=(?:\D*\d){3})\S{3,7}|#.*|=\(.*")


@dataclass(frozen=True)
class Block:
    """A triangle among the rows of a grid. Columns are positions in the grid."""

    header: int
    labels: dict[int, str]
    """The ages, or the dates, across the top."""
    left: int
    origin: int
    """The column of accident periods."""
    bottom: int

    @property
    def has_ages(self) -> bool:
        """Whether ages head its columns, and not dates."""
        return all(map(read_age, self.labels.values()))

    def cells(self, first_column: int = 0) -> Range:
        """Where it is on its sheet."""
        return Range(self.header, self.bottom, first_column + self.left, first_column + max(self.labels))

    def body(self, rows: Rows) -> list[list[str]]:
        """The sheet's rows from below its header to its bottom."""
        return [rows[row] for row in range(self.header + 1, self.bottom + 1)]

    def title(self, rows: Rows) -> str:
        """The words that stand alone in the three rows above it; empty if there are none."""
        words = []
        for row in range(self.header - 3, self.header):
            above = rows.get(row, [])[self.left : max(self.labels) + 1]
            texts = [text for text in above if text]
            if len(texts) == 1 and not is_number(texts[0]):
                words += texts
        return " ".join(words)[:80]

    def amounts(self, rows: Rows) -> list[list[float]]:
        """The amounts of each accident period, as well as they can be read without options."""
        amounts = []
        for cells in self.body(rows):
            if cells[self.origin] and not says_total(cells[self.origin]):
                numbers = [cells[column] for column in self.labels if is_number(cells[column])]
                amounts.append([parse_number(text, max(decimal_marks(text))).value for text in numbers])
        return amounts

    def holds_factors(self, rows: Rows) -> bool:
        """Whether it seems to be of link ratios or shares: mostly small numbers, and not all whole."""
        values = []
        for amounts in self.amounts(rows):
            values += amounts
        has_fractions = any(value % 1 for value in values)
        return has_fractions and bool(np.median(np.abs(values)) < 3)


class MistypedAge(NamedTuple):
    """The one cell of a header that is out of step with the others."""

    row: int
    written: str
    expected: int


def _ages(cells: Sequence[str]) -> dict[int, int]:
    """The number in each cell of a row that could be an age, by column."""
    ages = read_ages(text for text in cells if text)
    return {column: ages[text].number for column, text in enumerate(cells) if text in ages}


def headings(cells: Sequence[str]) -> list[list[int]]:
    """The columns of each run of evenly spaced ages or dates in a row; none unless the row is a header."""
    periods = read_periods(text for text in cells if text)
    ages_and_years = _ages(cells)
    months = {}
    for column, text in enumerate(cells):
        if text not in periods:
            continue
        period = periods[text]
        may_be_amount = text.isdecimal() and len(text) <= 5 and not period.is_month_end  # and not a serial date
        if period.year is None and column > 0 and not may_be_amount:
            months[column] = period.first
        elif period.year is not None and period.year > FIRST_YEAR:
            ages_and_years[column] = period.year
    runs = _even_runs(ages_and_years, last_may_be_sooner=False)
    if runs:
        return runs
    return _even_runs(months, last_may_be_sooner=True)  # the latest diagonal may stand between year-ends


def _even_runs(numbers: dict[int, int], last_may_be_sooner: bool) -> list[list[int]]:
    """The columns, cut wherever their numbers start again; none unless every run is evenly spaced."""
    if not numbers or 0 in numbers:  # the first column is for accident periods
        return []
    runs: list[list[int]] = []
    for column in sorted(numbers):
        if runs and numbers[column] > numbers[runs[-1][-1]]:
            runs[-1].append(column)
        else:
            runs.append([column])
    for run in runs:
        steps = [numbers[later] - numbers[earlier] for earlier, later in pairwise(run)]
        if last_may_be_sooner and len(steps) > 1 and steps[-1] < steps[0]:
            steps.pop()
        if len(set(steps)) != 1 or steps[0] not in STEPS:
            return []
    return runs


def mistyped_age(rows: Rows) -> MistypedAge | None:
    """The slip in the first header whose ages or years are evenly spaced but for one."""
    for row, cells in islice(rows.items(), HEADER_SEARCH):
        years = {column: int(text) for column, text in enumerate(cells) if _YEAR.fullmatch(text)}
        numbers = _ages(cells) | years
        if len(numbers) <= 2 or 0 in numbers:
            continue
        columns = range(min(numbers), max(numbers) + 1)
        first_two = sorted(numbers)[:2]  # with only one slip, one of these is right
        for step in STEPS:
            for anchor in first_two:
                expected = {column: numbers[anchor] + step * (column - anchor) for column in columns}
                wrong = [column for column in columns if numbers.get(column) != expected[column]]
                if len(wrong) == 1:
                    return MistypedAge(row, written=cells[wrong[0]], expected=expected[wrong[0]])
    return None


def holds_periods(texts: Sequence[str]) -> bool:
    """Whether most of a column is accident periods. Small numbers and serial dates are likelier to be amounts."""
    filled = [text for text in texts if text]
    periods = read_periods(filled)
    count = 0
    for text in filled:
        if text not in periods or _SERIAL_DATE.fullmatch(text):
            continue
        year = periods[text].year
        if not year or year > FIRST_YEAR:
            count += 1
    return count > len(filled) / 2


def last_row(rows: Rows, header: int, origin: int, columns: Sequence[int], keys: Sequence[int] = ()) -> int:
    """The last row of a triangle: the one before any other kind of row, unless new accident periods follow that.

    `origin` is its column of accident periods, `columns` hold its amounts, and `keys` tell its lines apart.
    """
    below = {}
    for row, cells in rows.items():
        if row > header and any(cells[column] for column in (origin, *columns)):
            below[row] = cells
    periods = read_periods({cells[origin] for cells in below.values()})
    last = header
    seen = set()
    is_interrupted = False
    for row, cells in below.items():
        label = cells[origin]
        key = tuple(cells[column] for column in (origin, *keys))
        is_period = label in periods or is_prior(label) or bool(_LIKE_A_YEAR.fullmatch(label))
        is_new_with_amounts = key not in seen and any(cells[column] for column in columns)
        if is_period and (not is_interrupted or is_new_with_amounts):
            last = row
            seen.add(key)
            is_interrupted = False
        elif not is_interrupted and any(says_total(text) for text in key):
            last = row
        elif headings(cells):  # another triangle begins
            break
        else:
            is_interrupted = True
    return last


def find_blocks(rows: Rows) -> Iterator[Block]:
    """Each header with accident periods below it, from the top left."""
    taken_to_row = 0
    for row, cells in rows.items():
        cells_filled = sum(bool(text) for text in cells)
        if row <= taken_to_row or cells_filled < 2 or _YEAR.fullmatch(cells[0]):
            continue
        blocks = []
        first_free_column = 0
        for run in headings(cells):
            block = _block_under(rows, row, run, beside=range(first_free_column, run[0]))
            if block:
                blocks.append(block)
            first_free_column = run[-1] + 1
        if blocks:
            taken_to_row = min(block.bottom for block in blocks)
        yield from blocks


def _block_under(rows: Rows, header: int, run: list[int], beside: range) -> Block | None:
    """The triangle under one run of ages, if one of the columns `beside` it labels some rows."""
    first_rows = [rows[row] for row in range(header + 1, header + 4) if row in rows]
    used = []
    with_periods = []
    for column in beside:
        first_cells = [cells[column] for cells in first_rows]
        if rows[header][column] or any(first_cells):
            used.append(column)
        if holds_periods(first_cells):
            with_periods.append(column)
    if not used:
        return None
    origin = min(with_periods, default=used[-1])
    left = origin
    while left - 1 in used:
        left -= 1
    bottom = last_row(rows, header, origin, columns=run, keys=range(left, origin))
    if bottom == header:
        return None
    labels = {column: rows[header][column] for column in run}
    return Block(header=header, labels=labels, left=left, origin=origin, bottom=bottom)
