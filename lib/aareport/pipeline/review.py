"""The data, assumptions and selections that a new parameter set inherits, listed for the actuary to review."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import pandas as pd

from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.valuation.parameters.differences import changes
from aareport.valuation.parameters.schema import about, given_at, is_within
from aareport.valuation.parameters.values import given_values, reason_for
from aareport.valuation.spelling import spelt
from aareport.words import listed, percent

Cells = dict[str, Any]


def inherited_to_do(v: Valuation, replaced: Collection[str]) -> list[str]:
    """What to do about each setting that is carried forward, as its `on_roll` says. `replaced` has the others' keys."""
    data = []
    amounts = []
    assumptions = []
    for setting in changes(None, v.inputs):
        facts = about(setting.key)
        if facts.on_roll == "leave" or any(is_within(setting.key, key) for key in replaced):
            continue
        if setting.is_table and (facts.is_dated or not facts.step):
            data.append(f"{setting.key}: bring the data up to date ({setting.new})")
        if facts.on_roll == "update" and not setting.is_table:
            amounts.append(f"{setting.key}: was {setting.new}")
        if facts.step:
            section_and_name = setting.key.split(".")[:2]
            assumptions.append(f"{'.'.join(section_and_name)}: review the assumption")
    to_do = [*data, *amounts, *dict.fromkeys(assumptions), *selections_to_review(v.inputs.tables())]
    to_do += _reasons_to_review(v, replaced)
    to_do += _sensitivities_to_review(v)
    if v.params.report.text:
        to_do.append("report.text: review the actuary's own words")
    return to_do


def _sensitivities_to_review(v: Valuation) -> list[str]:
    """Each setting under a `set`. It replaces the new valuation's value, so it does not move with the new data."""
    to_do = []
    for name, sensitivity in v.params.every_sensitivity.items():
        for key in sensitivity.set or ():
            tables = v.inputs.under_sensitivities[name].tables()
            task = "review it beside the new valuation's value, which it replaces"
            if any(is_within(table, key) or is_within(key, table) for table in tables):
                task = "bring the data up to date, or the change in the data will be shown as part of its effect"
            to_do.append(f"{v.params.section_with(name)}.{name}.set.{key}: {task}")
    return to_do


def _selection(row: Cells) -> tuple[str, str]:
    if "ultimate" in row:
        return "review first: a fixed ultimate does not respond to new data", f"{row['ultimate']:,.12g}"
    weight = f" at {percent(row['weight'], 0)}" if "weight" in row else ""
    return "review the methods, now that the year is older", f"{row.get('method', '')}{weight}"


def _exclusion(row: Cells) -> tuple[str, str]:
    return "review the link ratios left out", f"age {row['age']:.0f}" if "age" in row else "every age"


def _factor(row: Cells) -> tuple[str, str]:
    return "review the factors against the new diagonal", f"{row['factor']:.12g} at age {row['age']:.0f}"


# From a row of each table: what to do, and what was selected.
_TABLES: dict[str, Callable[[Cells], tuple[str, str]]] = {
    "claims.selections": _selection,
    "claims.exclude": _exclusion,
    "claims.factors": _factor,
}


def _place(row: Cells) -> str:
    """The line, accident year, basis and measure that a row is for."""
    if "accident_year" in row:
        row = row | {"accident_year": f"{row['accident_year']:.0f}"}
    return " ".join(row[name] for name in ("line", "accident_year", "basis", "measure") if name in row)


def selections_to_review(tables: Mapping[str, Table]) -> list[str]:
    """One line for the rows of a table that share a place and a reason. Fixed ultimates come first."""
    fixed_ultimates: dict[tuple[str, str], list[str]] = {}
    others: dict[tuple[str, str], list[str]] = {}
    for key, describe in _TABLES.items():
        if key not in tables:
            continue
        for cells in tables[key].records().values():
            row = {name: value for name, value in cells.items() if pd.notna(value) and value != ""}
            task, selected = describe(row)
            reason = "No reason is given"
            if "reason" in row:
                reason = f"Reason: {' '.join(row['reason'].split())}"
            tasks = fixed_ultimates if "ultimate" in row else others
            tasks.setdefault((f"{key}: {_place(row)}: {task}", reason), []).append(selected)
    every_task = fixed_ultimates | others
    return [f"{task} ({listed(selected, 50)}). {reason}" for (task, reason), selected in every_task.items()]


def _reasons_to_review(v: Valuation, replaced: Collection[str]) -> list[str]:
    """Each value of a setting that has a reason; and a fixed tail, which starts from the triangle's last age."""
    to_do = []
    for key, where, value, kind in given_values(v.params, roles=("valued", "threshold")):
        reason = " ".join(reason_for(v.inputs, key, where).split())
        if not reason or any(is_within(key, replaced_key) for replaced_key in replaced):
            continue
        words = "the table" if isinstance(value, Table) else spelt(value, kind)
        to_do.append(f"{'.'.join([key, *where])}: review {words} ({reason})")
    tails = given_at(v.params, "claims.tail")
    if tails and any(tail != 1 and not isinstance(tail, str) for tail in tails.values()):
        to_do.append("claims.tail: a tail factor starts a year later if the triangle gains an age")
    return to_do
