"""Which lines of an earlier parameter set go on under another name: as `renamed_lines` says, or by their triangles."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from aareport.context import Context
from aareport.errors import InputError, nearest
from aareport.finance import Calendar
from aareport.inputs.kinds import name_key
from aareport.reserving.experience import Experience, read_history
from aareport.reserving.settings import ClaimsData
from aareport.valuation.common_cells import common_cells, is_alike
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.renaming import HISTORY, line_columns, with_new_names, with_new_names_in_history
from aareport.valuation.parameters.settings import Params

_KEY = "renamed_lines"
_FEWEST_AMOUNTS = 2
"""Triangles that share fewer different amounts than this, apart from nil, could agree by chance."""
_Lines = dict[str, tuple[str, str]]
"""By its `name_key`, each line's name and the key of the first table that has it."""


def with_renamed_lines(inputs: Inputs) -> Inputs:
    """A parameter set whose prior year, and whose own tables of history, use its present names for lines."""
    if inputs.prior is None:
        return _with_history_renamed(inputs)
    before = _lines_of(inputs.prior)
    now = _lines_of(inputs)
    _check_setting(inputs, before, now)
    names = _new_names(inputs.prior, inputs, before, now)
    if not names:
        return inputs
    with_history = _with_params(inputs, with_new_names_in_history(inputs.params, names), names)
    renamed = {old: new for old, new in names.items() if name_key(old) != name_key(new)}
    return replace(with_history, prior=under_new_names(inputs.prior, names), renamed=renamed)


def _with_history_renamed(inputs: Inputs) -> Inputs:
    """With no prior year to hand, as when it is itself one, `renamed_lines` applies to the tables of history alone."""
    given = inputs.params.renamed_lines
    if not given:
        return inputs
    now = _lines_of(inputs)
    _check_setting(inputs, {name_key(old): (old, _KEY) for old in given}, now)
    names = {old: now[name_key(new)][0] for old, new in given.items()}
    return _with_params(inputs, with_new_names_in_history(inputs.params, names), names)


def _check_setting(inputs: Inputs, before: _Lines, now: _Lines) -> None:
    for old, new in inputs.params.renamed_lines.items():
        problem = _problem_with(old, new, inputs.params.renamed_lines, before, now)
        if problem:
            raise inputs.error(f"{_KEY}.{old}", problem)


def new_names(old: Inputs, new: Inputs) -> dict[str, str]:
    """For any two parameter sets: the new name or spelling of each line of the first that has one in the second."""
    return _new_names(old, new, _lines_of(old), _lines_of(new))


def under_new_names(inputs: Inputs, names: Mapping[str, str]) -> Inputs:
    """A parameter set with other names for some lines. What it keeps of its files is as they were written."""
    return _with_params(inputs, with_new_names(inputs.params, names), names)


def _with_params(inputs: Inputs, params: Params, names: Mapping[str, str]) -> Inputs:
    by_key = {name_key(old): new for old, new in names.items()}
    lines = [by_key.get(key, line) for key, line in inputs.reading.lines.items()]
    reading = replace(inputs.reading, lines={name_key(line): line for line in lines})
    return replace(inputs, params=params, reading=reading)


def _lines_of(inputs: Inputs) -> _Lines:
    """The lines that a parameter set's tables name, apart from those that only its history has."""
    lines: _Lines = {}
    for key, table in inputs.tables().items():
        if key in HISTORY or key.startswith(("group.", "capital.")):
            continue
        for column in line_columns(table):
            for line in table.frame[column].unique().tolist():
                if isinstance(line, str):
                    lines.setdefault(name_key(line), (line, key))
    return lines


def _problem_with(old: str, new: str, given: Mapping[str, str], before: _Lines, now: _Lines) -> str:
    """Why one entry of `renamed_lines` cannot hold; empty if it can."""
    if name_key(old) not in before:
        hint = nearest(old, [line for line, _ in before.values()])
        return f"the prior valuation has no line '{old}'; expected one of its lines, or `{_KEY}: null`. {hint}"
    if name_key(new) not in now:
        hint = nearest(new, [line for line, _ in now.values()])
        return f"this valuation has no line '{new}'; expected the new name of {old}. {hint}"
    if name_key(old) == name_key(new):
        return ""
    others = [other for other in given if other != old and name_key(given[other]) == name_key(new)]
    if name_key(new) in before:
        others.append(new)
    if others:
        return (
            f"would merge {old} with {others[0]}, which is not supported; expected a name that the prior valuation "
            "lacks, for one line only. Keep the lines apart this year, or name a `prior_year` in which they are one"
        )
    if any(other != old and name_key(other) == name_key(old) for other in given):
        return f"'{old}' is repeated; expected it once"
    if name_key(old) in now:
        return f"`{now[name_key(old)][1]}` still has the line '{old}'; expected its new name, '{new}', there"
    return ""


def _new_names(old: Inputs, new: Inputs, before: _Lines, now: _Lines) -> dict[str, str]:
    names = {line: now[key][0] for key, (line, _) in before.items() if key in now and now[key][0] != line}
    gone = {key: line for key, (line, _) in before.items() if key not in now}
    added = {key: line for key, (line, _) in now.items() if key not in before}
    for old_name, new_name in new.params.renamed_lines.items():
        if name_key(old_name) in gone and name_key(new_name) in added:
            names[gone.pop(name_key(old_name))] = added.pop(name_key(new_name))
    if not (gone and added and old.params.amounts_in == new.params.amounts_in):
        return names
    pairs = set(_with_same_payments(_experience(old, gone), _experience(new, added)))
    for old_name, new_name in sorted(pairs):
        rivals = [pair for pair in pairs if pair[0] == old_name or pair[1] == new_name]
        if len(rivals) == 1:
            names[old_name] = new_name
    return names


def _experience(inputs: Inputs, lines: Mapping[str, str]) -> list[Experience]:
    """The triangles of some lines. Any fault in them is left for the valuation to report."""
    params = inputs.params
    claims = params.claims
    if not (claims and claims.triangles):
        return []
    try:
        calendar = Calendar(params.valuation_date, params.year_end or 12)
        context = Context(calendar, params.amounts_in, params.report.decimals, inputs.locator)
        history = read_history(context, claims.triangles, ClaimsData.part_of(claims), claims.unpaid)
    except (InputError, ValueError):
        return []
    return [experience for experience in history.experience if experience.line in lines.values()]


def _with_same_payments(gone: list[Experience], added: list[Experience]) -> Iterator[tuple[str, str]]:
    """Each line that has gone, with each new line whose paid triangle agrees with it wherever both have a cell."""
    for before in gone:
        for now in added:
            cells = common_cells(before, now, "paid").values()
            amounts = {old for old, _ in cells} - {0}
            if len(amounts) >= _FEWEST_AMOUNTS and all(is_alike(old, new) for old, new in cells):
                yield before.line, now.line
