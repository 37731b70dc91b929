"""results.csv: every figure of every exhibit."""

import csv
import io
from collections.abc import Iterable

import pandas as pd

from aareport.exhibits import Block, Exhibit
from aareport.inputs.numbers import is_number
from aareport.inputs.results import HEADER, Figures
from aareport.valuation import Valuation
from aareport.words import listed

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MOST_NAMES = 10


def figures_of(blocks: Iterable[Block]) -> Figures:
    """Each figure, by its exhibit, row and column."""
    figures: Figures = {}
    for block in blocks:
        if isinstance(block, Exhibit):
            figures.update({(name, row, column): value for name, row, column, value in block.figures()})
    return figures


def as_csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV text, with the same line ends on every system."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def results_csv(figures: Figures) -> str:
    """The figures in full precision."""
    return as_csv(HEADER, ((*key, repr(value)) for key, value in figures.items()))


def as_text(text: str) -> str:
    """Excel would run a cell that starts like a formula. After an apostrophe it stays text."""
    if text.startswith(_FORMULA_STARTS):
        return f"'{text}"
    return text


def as_input_text(text: str) -> str:
    """For a file that is read again. After a space, a formula stays text in Excel, and the reader drops the space."""
    if is_like_a_formula(text):
        return f" {text}"
    return text


def is_like_a_formula(text: str) -> bool:
    """Whether a spreadsheet would run a cell of a CSV file. A number may have its sign, and a dash may stand alone."""
    return text.startswith(_FORMULA_STARTS) and len(text) > 1 and not is_number(text)


def table_csv(table: pd.DataFrame) -> bytes:
    """A table that a user will open in Excel, and a later valuation will read."""
    cells = table.copy()
    for name in table.select_dtypes(exclude="number"):
        formulas = {cell for cell in table[name] if isinstance(cell, str) and is_like_a_formula(cell)}
        if formulas:
            cells[name] = cells[name].astype(object).replace({text: as_input_text(text) for text in formulas})
    return cells.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def formula_warnings(figures: Iterable[tuple[str, str, str]]) -> list[str]:
    """A warning of the names in results.csv that a spreadsheet would run, if there are any."""
    all_names = dict.fromkeys(name.partition("/")[0] for key in figures for name in key)  # Auto/2025 is of Auto
    names = [f"'{name}'" for name in all_names if is_like_a_formula(name)]
    if not names:
        return []
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES:] = ["others"]
    return [
        f"Warning: a spreadsheet would take {listed(names)} for a formula. results.csv and `--format csv` keep "
        "each name as it is, for programs. Begin it with a letter or a digit, or import those columns as text."
    ]


def claimants_csv(v: Valuation) -> bytes | None:
    """The liability of each life, in the report's unit, with the checks on data that it fails."""
    if v.group is None or v.group.lives.empty:
        return None
    columns = ["status", "best_estimate", "with_margins", "checks"]
    lives = v.group.lives[columns].rename(index=as_text, level=1)
    return lives.to_csv(lineterminator="\n").encode()
