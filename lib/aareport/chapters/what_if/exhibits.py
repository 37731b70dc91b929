"""The grids and the goals that the parameter set names, as exhibits of the report."""

from functools import partial

from aareport.chapters.steps import Blocks
from aareport.chapters.what_if.grid import ONLY_COLUMN, Grid, make_grid
from aareport.chapters.what_if.results import Result, starting_point
from aareport.chapters.what_if.settings import label_of_setting
from aareport.chapters.what_if.solve import Solution, seek
from aareport.errors import InputError
from aareport.exhibits import Block, Column, Exhibit, Text
from aareport.exhibits.table import Row
from aareport.valuation import Valuation
from aareport.words import Words, figure, paragraph, say


def grids_and_goals(v: Valuation) -> Blocks:
    """An exhibit for each grid, and one for each goal. A build works them out once, and hands them to its notebook."""
    if v.params.grids or v.params.goals:
        yield from v._workings.result(_blocks, (v.inputs,), partial(_blocks, v))


def _blocks(v: Valuation) -> list[Block]:
    start = starting_point(v)
    blocks: list[Block] = []
    for number, (name, settings) in enumerate(v.params.grids.items(), 1):
        place = v.inputs.locator(f"grids.{name}") + "."
        _check_is_printed(start, Result(settings.show, f"{place}show"))
        grid = make_grid(start, settings.rows, settings.columns, settings.show, place)
        blocks.append(_grid_exhibit(f"sensitivity.grid_{number}", str(name), grid))
    for number, (name, goal) in enumerate(v.params.goals.items(), 1):
        place = v.inputs.locator(f"goals.{name}") + "."
        _check_is_printed(start, Result(goal.until.rpartition("=")[0], f"{place}until"))
        solution = seek(start, goal.vary, goal.until, place)
        blocks.append(Text(_goal_in_words(v, str(name), solution)))
        blocks.append(_goal_exhibit(f"sensitivity.goal_{number}", str(name), solution))
    return blocks


def _check_is_printed(v: Valuation, result: Result) -> None:
    if result.is_private(v):
        why = "which the report withholds since it is of few lives; expected a figure that it prints"
        raise InputError(f"{result.place}: got '{result.name}', {why}")


def _grid_exhibit(id: str, title: str, grid: Grid) -> Exhibit:
    result = grid.first
    rows = label_of_setting(grid.rows.key)
    notes = [say("{result}, after a full revaluation with all other assumptions unchanged.", result=result.label)]
    columns = [Column(ONLY_COLUMN, say("Result"), result.format)]
    over_columns = ""
    if grid.columns:
        over_columns = label_of_setting(grid.columns.key)
        columns = [
            Column(grid.columns.setting(value), value, result.format, is_on_axis=True) for value in grid.columns.values
        ]
    if grid.refused:
        notes.append(say("A cell is not valued where its settings are out of range, or give no such result."))
    for key in grid.without_effect:
        notes.append(
            say("The result is the same for each of these values of “{setting}”.", setting=label_of_setting(key))
        )
    body = grid.table_rows(if_refused=say("Not valued"))
    return Exhibit(
        id,
        title,
        rows,
        tuple(columns),
        body,
        notes=tuple(notes),
        first_number=0,
        basis=result.basis,
        column_header=over_columns,
    )


def _format_of_setting(solution: Solution) -> str:
    if solution.kind.whole:
        return "number"
    if solution.kind.is_money:
        return "money"
    if solution.kind.is_share:
        return "percent2"
    return "number4"


def _in_words(v: Valuation, value: float, format: str) -> Words:
    if format.startswith("money"):
        return v.exact_money(value)
    return figure(value, format)


def _goal_in_words(v: Valuation, name: str, solution: Solution) -> Words:
    values = {
        "goal": name,
        "setting": label_of_setting(solution.key),
        "target": _in_words(v, solution.target, solution.reached.format),
    }
    if solution.value is None:
        sentences = [say("{goal}: no value of “{setting}” in its range gives the target of {target}.", **values)]
    else:
        value = _in_words(v, solution.value, _format_of_setting(solution))
        sentences = [say("{goal}: the target of {target} is met when “{setting}” is {value}.", value=value, **values)]
    if solution.replaces_several:
        sentences.append(say("One value takes the place of the several that the valuation uses."))
    return paragraph(sentences)


def _goal_exhibit(id: str, title: str, solution: Solution) -> Exhibit:
    setting = label_of_setting(solution.key)
    result = solution.reached
    rows = [Row("target", say("{result}: target", result=result.label), (solution.target,), format=result.format)]
    if solution.value is None:
        nearest = say("{result}: nearest reached", result=result.label)
        rows.append(Row("nearest_result", nearest, (result.value,), format=result.format))
        rows.append(Row("nearest_setting", setting, (solution.nearest,), format=_format_of_setting(solution)))
    else:
        rows.append(Row("setting", setting, (solution.value,), "strong", _format_of_setting(solution)))
    notes = (say("Each value was tested by a full revaluation, with all other assumptions unchanged."),)
    columns = (Column("value", say("Value")),)
    return Exhibit(id, title, "", columns, tuple(rows), notes=notes, first_number=0, basis=result.basis)
