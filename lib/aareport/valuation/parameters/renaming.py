"""Gives lines other names throughout a parameter set, so that a renamed line continues its history."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from aareport.capital.classes import SICKNESS
from aareport.capital.factors import plain_name, shipped_classes
from aareport.inputs.kinds import LINE, LINES, name_key, names_in
from aareport.inputs.settings import Section
from aareport.inputs.tables import Table
from aareport.inputs.varying import Varying
from aareport.valuation.parameters.schema import given_at, spec_at
from aareport.valuation.parameters.settings import Params

HISTORY = ("claims.earlier_ultimates", "runoff.history", "runoff.prior_rate", "runoff.prior_ceded_rate")
"""The settings that describe earlier valuations, and so may still use a line's old name."""
_MAPPINGS_BY_LINE = ("mct.classes", "ifrs17.eligibility.stated")


def line_columns(table: Table) -> Iterator[str]:
    """The columns of a table that name lines."""
    of_lines = {"line"} | {column.name for column in table.spec.fields if column.kind is LINE}
    return (name for name in table.frame if name in of_lines)


def with_new_names(params: Params, names: Mapping[str, str]) -> Params:
    """The same settings, and so the same figures, with each line of `names` under its new name."""
    by_key = {name_key(old): new for old, new in names.items()}
    with_classes = _with_classes_stated(params, names)
    columns: tuple[str, ...] = ()
    contracts = given_at(params, "ifrs17.contracts")
    if contracts and "group" not in contracts.frame:  # each line is then a group of contracts, under its own name
        columns = ("ifrs17_group",)

    def renamed(key: str, setting: Any) -> Any:
        if key in _MAPPINGS_BY_LINE and any(name_key(line) in by_key for line in setting):
            return {by_key.get(name_key(line), line): value for line, value in setting.items()}
        return _renamed(key, setting, by_key, columns)

    return _mapped(with_classes, renamed)


def with_new_names_in_history(params: Params, names: Mapping[str, str]) -> Params:
    """The settings, with the new names in those that describe earlier valuations."""
    by_key = {name_key(old): new for old, new in names.items()}

    def renamed(key: str, setting: Any) -> Any:
        if key in HISTORY:
            return _renamed(key, setting, by_key)
        return setting

    return _mapped(params, renamed)


def _mapped(section: Any, change: Callable[[str, Any], Any], prefix: str = "") -> Any:
    """A section with `change(key, setting)` in place of each setting. Whatever is unchanged is the very same."""
    changed = {}
    for name, setting in section:
        if isinstance(setting, Section):
            new_setting = _mapped(setting, change, f"{prefix}{name}.")
        else:
            new_setting = change(prefix + name, setting)
        if new_setting is not setting:
            changed[name] = new_setting
    if not changed:
        return section
    return section.model_copy(update=changed)


def _renamed(key: str, setting: Any, by_key: Mapping[str, str], more_columns: tuple[str, ...] = ()) -> Any:
    """One setting with the new names, which `by_key` has under the `name_key` of the old."""
    if isinstance(setting, Table):
        return _renamed_table(setting, by_key, more_columns, is_history=key in HISTORY)
    if isinstance(setting, Varying) and any(map(setting.names_line, by_key)):
        return _renamed_keys(setting, by_key)
    return setting


def _renamed_table(
    table: Table, by_key: Mapping[str, str], more_columns: tuple[str, ...], is_history: bool = False
) -> Table:
    """Where a history has one row under both names, that under the new name is kept."""
    frame = table.frame
    is_renamed = pd.Series(False, frame.index)
    for column in [*line_columns(table), *(name for name in more_columns if name in frame)]:
        written = frame[column].dropna().unique().tolist()
        names = {line: by_key[name_key(line)] for line in written if name_key(line) in by_key}
        if names:
            is_renamed |= frame[column].isin(list(names))
            frame = frame.assign(**{column: frame[column].replace(names)})
    for column in (column.name for column in table.spec.fields if column.kind is LINES):
        lists = {text: _renamed_list(text, by_key) for text in frame[column].unique().tolist()}
        if any(new != old for old, new in lists.items()):
            frame = frame.assign(**{column: frame[column].map(lists)})
    year_ends = table.year_ends and _renamed_table(table.year_ends, by_key, more_columns)
    if frame is table.frame and year_ends is table.year_ends:
        return table
    if is_history:
        key = [name for name in table.spec.key if name in frame]
        frame = frame[~(is_renamed & frame.duplicated(key, keep=False))]
    return replace(
        table,
        frame=frame,
        year_ends=year_ends,
        pieces=tuple(_renamed_table(piece, by_key, more_columns) for piece in table.pieces),
        stale_lines=tuple(by_key.get(name_key(line), line) for line in table.stale_lines),
    )


def _renamed_list(text: str, by_key: Mapping[str, str]) -> str:
    """A cell that names several lines."""
    return "; ".join(by_key.get(name_key(line), line) for line in names_in(text))


def _renamed_keys(setting: Varying[Any], by_key: Mapping[str, str]) -> Varying[Any]:
    """Where both names are keys at one level, the new one's value is kept."""
    written = {name_key(branch.written) for branch in setting.branches}
    branches = []
    for branch in setting.branches:
        renamed = replace(branch, setting=_renamed_keys(branch.setting, by_key))
        old_key = name_key(branch.written)
        if branch.axis == "line" and old_key in by_key:
            new_name = by_key[old_key]
            if name_key(new_name) in written - {old_key}:
                continue
            renamed = replace(renamed, written=new_name, matches=(name_key(new_name),))
        branches.append(renamed)
    default = setting.default and _renamed_keys(setting.default, by_key)
    return replace(setting, branches=branches, default=default, _answers={})


def _with_classes_stated(params: Params, names: Mapping[str, str]) -> Params:
    """Where a line's name is what gives its class of insurance, that class is written out."""
    renamed = {old: new for old, new in names.items() if name_key(old) != name_key(new)}
    premium_classes = {}
    if params.premium:
        lines = params.premium.lines.frame.dropna(subset="class")
        premium_classes = dict(zip(lines["line"], lines["class"], strict=True))
    if params.mct and params.mct.insurance_risk:
        by_name = {old: old for old in renamed if old not in premium_classes}
        unstated = _without(by_name, list(params.mct.classes))
        if unstated:
            mct = params.mct.model_copy(update={"classes": params.mct.classes | unstated})
            params = params.model_copy(update={"mct": mct})
    if params.capital:
        table = _with_capital_classes(params.capital.lines, renamed, premium_classes)
        if table is not params.capital.lines:
            params = params.model_copy(update={"capital": params.capital.model_copy(update={"lines": table})})
    return params


def _with_capital_classes(
    table: Table | None, renamed: Mapping[str, str], premium_classes: Mapping[str, str]
) -> Table | None:
    """`capital.lines`, with a row for each line that has none and whose old or new name is that of a class."""
    known_classes = {*shipped_classes(), plain_name(SICKNESS)}
    classes = {}
    for old, new in renamed.items():
        if plain_name(old) in known_classes:
            classes[old] = old
        elif plain_name(new) in known_classes and plain_name(premium_classes.get(old, "")) in known_classes:
            classes[old] = premium_classes[old]
    rows = list(table.records().values()) if table else []
    unstated = _without(classes, [cells["line"] for cells in rows])
    if not unstated:
        return table
    rows += [{"line": line, "class": name, "share": float("nan")} for line, name in unstated.items()]
    source = table.source if table else "capital.lines"
    return Table(pd.DataFrame(rows), spec_at(["capital", "lines"]), source)


def _without(classes: dict[str, str], lines: list[str]) -> dict[str, str]:
    keys = set(map(name_key, lines))
    return {line: name for line, name in classes.items() if name_key(line) not in keys}
