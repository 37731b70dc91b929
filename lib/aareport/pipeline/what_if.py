"""A grid and a solution as CSV."""

from aareport.chapters.what_if.grid import Grid
from aareport.chapters.what_if.solve import Solution
from aareport.inputs.numbers import is_number
from aareport.pipeline.results import as_csv, as_text


def grid_csv(grid: Grid) -> str:
    """The grid as it is laid out, in full precision. A cell that is refused holds the reason."""
    rows = []
    for row in grid.rows.values:
        cells = [_heading(row)]
        for column in grid.column_values:
            if (row, column) in grid.cells:
                cells.append(repr(grid.cells[row, column].value))
            else:
                cells.append(f"Refused: {grid.refused[row, column]}")
        rows.append(cells)
    return as_csv([as_text(grid.corner), *map(_heading, grid.column_values)], rows)


def solution_csv(solution: Solution) -> str:
    """One row, which ends in the value. That is empty if no value gives the target."""
    header = ["setting", "result", "target", "reached", "nearest", "value"]
    figures = [repr(solution.target), repr(solution.reached.value), repr(solution.nearest)]
    return as_csv(header, [[solution.key, as_text(solution.result), *figures, solution.text]])


def _heading(value: str) -> str:
    """A setting's value, which Excel must not take for a formula."""
    if is_number(value):
        return value
    return as_text(value)
