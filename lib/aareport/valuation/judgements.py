"""The actuary's judgements in words: all that a parameter set holds, and those in tables that have changed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from aareport.errors import InputError
from aareport.inputs.kinds import FACTOR, Choice, Kind, Numeric
from aareport.inputs.tables import Field, Table
from aareport.valuation.headlines import NET_IFRS17, NET_NOTES, headlines
from aareport.valuation.labels import setting_label
from aareport.valuation.old_programme import STATED_TREATIES, stated_treaties_as_they_were
from aareport.valuation.old_treaties import (
    CLAIMS_TREATIES,
    GROUP_TREATIES,
    ChangedTerms,
    claims_treaties_as_they_were,
    group_treaties_as_they_were,
)
from aareport.valuation.parameters.schema import about, given_at, is_within
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.values import Value, given_values, reason_for
from aareport.valuation.revaluing import with_setting
from aareport.valuation.spelling import choice_in_words, place_in_words, spelt
from aareport.valuation.subjects import Subjects
from aareport.words import NO_WORDS, Words, as_given, exact_number, long_date, percent, say, separated

MOST_ROWS = 30
"""A table of assumptions with more rows than this is named, and not printed."""
_TREATIES = {
    CLAIMS_TREATIES: claims_treaties_as_they_were,
    STATED_TREATIES: stated_treaties_as_they_were,
    GROUP_TREATIES: group_treaties_as_they_were,
}
# What a derived loss ratio on unearned premium rests on, besides the claims: columns of its line, and tables.
_COLUMNS_OF_DERIVATION = ("trend", "catastrophe_load", "large_loss_load", "seasonality", "term_months")
_TABLES_OF_DERIVATION = ("premium.experience", "premium.seasons", "premium.earning")
Cells = dict[str, Any]


class Judgement(NamedTuple):
    """One value of a setting, as the appendix of assumptions lists it."""

    label: Words
    value: Words


def settings_in_words(v: Subjects) -> dict[str, Judgement]:
    """Each value that is a judgement or has a reason, by its key.

    A threshold is a judgement too, since loosening it hides a finding.
    """
    judgements = {}
    for given in given_values(v.params, roles=("valued", "threshold")):
        facts = about(given.key)
        reason = reason_for(v.inputs, given.key, given.where)
        is_listed = facts.is_listed
        if isinstance(given.value, Table):
            is_listed = is_listed and bool(facts.step) and len(given.value.frame) > MOST_ROWS
        if not (is_listed or reason):
            continue
        words = spelt(given.value, given.kind)
        if reason:
            words = say("{value}. {reason}", value=words, reason=reason)
        judgements[".".join([given.key, *given.where])] = Judgement(_label(given), words)
    return judgements


def _label(given: Value) -> Words:
    """The setting's label, and then the line, year or month of duration that the value is for."""
    parts = [setting_label(given.key)]
    for place in given.where:
        is_month = is_within(given.key, "group") and place.isdecimal()
        if not is_month:
            parts.append(place_in_words(place))
        elif place != "1" or given.key.endswith("approval"):
            parts.append(say("from month {month}", month=place))
    return separated(parts, say(": "))


class TableInWords(NamedTuple):
    """The judgements in one table."""

    key: str
    naming_columns: list[str]
    rows: dict[Words, dict[str, Words]]
    """Each row's cells by column, under the row's name."""


def tables_in_words(v: Subjects) -> Iterator[TableInWords]:
    """Each small table of assumptions, whole; and the selections in each table of data that holds any."""
    for key, table in v.inputs.tables().items():
        facts = about(key)
        is_assumptions = facts.step and facts.is_listed and len(table.frame) <= MOST_ROWS
        if not (is_assumptions or facts.holds_selections):
            continue
        filled = _filled_columns(table)
        naming = [name for name in table.spec.key if any(column.name == name for column in filled)]
        shown = [column for column in filled if column.name not in naming]
        if not is_assumptions:
            shown = [column for column in shown if _is_selected(key, column)]
        if shown:
            rows = {_row_name(table, cells): _cells(cells, shown) for cells in table.records().values()}
            yield TableInWords(key, naming, rows)


def _filled_columns(table: Table) -> list[Field]:
    """The columns that have any value."""
    has_value = table.frame.notna().to_numpy().any(axis=0)
    filled = set(table.frame.columns[has_value])
    return [column for column in table.spec.fields if column.name in filled]


def _is_selected(table_key: str, column: Field) -> bool:
    """Whether a column holds a choice, or a number that is not an amount from the books."""
    if isinstance(column.kind, Numeric) and column.kind.adds_up:
        return about(f"{table_key}.{column.name}").holds_selections
    return isinstance(column.kind, Choice | Numeric)


def _row_name(table: Table, cells: Cells) -> Words:
    """What tells a row from the others: `Auto, 2024`."""
    kinds = {column.name: column.kind for column in table.spec.fields}
    parts = []
    for name in table.spec.key:
        cell = cells.get(name, pd.NA)
        if pd.isna(cell):
            continue
        if isinstance(kinds[name], Choice):
            parts.append(choice_in_words(cell))
        elif isinstance(cell, str):
            parts.append(as_given(cell))
        elif isinstance(cell, pd.Timestamp):
            parts.append(long_date(cell.date()))
        elif name == "from_year":
            parts.append(say("from {year}", year=int(cell)))
        elif name == "to_year":
            parts.append(say("to {year}", year=int(cell)))
        elif cell % 1:
            parts.append(exact_number(cell, 6))
        else:
            parts.append(as_given(f"{cell:.0f}"))
    return separated(parts)


def _cells(cells: Cells, columns: list[Field]) -> dict[str, Words]:
    in_words = dict.fromkeys((column.name for column in columns), NO_WORDS)
    for column in columns:
        if pd.notna(cells[column.name]):
            in_words[column.name] = spelt(cells[column.name], column.kind)
    return in_words


class Selection(NamedTuple):
    """A rate or ratio that is derived, or that a table of data holds: how it reads, and its cell."""

    subject: str
    """Its row's line or name."""
    words: Words
    value: float
    table: str
    row: int
    column: str
    derived_with: Cells | None = None
    """For a derived loss ratio: the cells of its line that it rests on, where they are filled."""


def selections(v: Subjects) -> dict[str, Selection]:
    """The rates and ratios in tables of data, and the derived loss ratios, by keys that are the same each year."""
    by_key = {}
    for key, table in v.inputs.tables().items():
        if not about(key).holds_selections:
            continue
        ratios = [column for column in _filled_columns(table) if _is_ratio(column.kind)]
        for row, cells in table.records().items():
            subject = _row_name(table, cells)
            for column, words in _cells(cells, ratios).items():
                if words:
                    by_key[f"{key}.{column}.{subject}"] = Selection(subject, words, cells[column], key, row, column)
    if v.unearned:
        rows = v.unearned.section.lines.records()
        added_points = [v.params.stress.of_line("loss_ratio", line) for line in v.unearned.index]
        loss_ratios = v.unearned.columns["loss_ratio"] - added_points
        for line, row, loss_ratio in zip(v.unearned.index, rows, loss_ratios, strict=True):
            cells = {name: rows[row][name] for name in _COLUMNS_OF_DERIVATION if pd.notna(rows[row].get(name))}
            derived = Selection(line, percent(loss_ratio, 1), loss_ratio, "premium.lines", row, "loss_ratio", cells)
            by_key.setdefault(f"premium.lines.loss_ratio.{line}", derived)
    return by_key


def _is_ratio(kind: Kind) -> bool:
    return isinstance(kind, Numeric) and (kind.is_share or kind == FACTOR)


class Held(NamedTuple):
    """A change of judgement within a table of data."""

    pairs: list[tuple[Selection, Selection]]
    """The prior and the present value of each cell, the largest change first. Empty for treaties."""
    effect: dict[str, float] | None
    """What it added to each liability, by itself. None if the table cannot be valued as it was."""
    valuation: Subjects | None = None
    """This valuation with the table as it was, from which `effect` is measured."""
    terms: tuple[ChangedTerms, ...] = ()
    """For treaties: the terms that differ."""
    follows_from_data: bool = False
    """Whether it is written as it was, and has moved only with the claims or with a new accident year."""


def held_changes(v: Subjects, prior: Subjects) -> dict[str, Held]:
    """By table and column, the selections that have changed; and each table of treaties, as a whole."""
    before = selections(prior)
    by_column: dict[tuple[str, str], list[tuple[Selection, Selection]]] = {}
    for key, now in selections(v).items():
        if key in before and before[key].words != now.words and now.table not in _TREATIES:
            by_column.setdefault((now.table, now.column), []).append((before[key], now))
    changed = {}
    for (key, column), pairs in by_column.items():
        table = v.inputs.setting(key)
        as_it_was = table.frame.copy()
        as_it_was.loc[[now.row for _, now in pairs], column] = [was.value for was, _ in pairs]
        pairs.sort(key=_size_of_change, reverse=True)
        old_params = with_setting(v.params, key.split("."), replace(table, frame=as_it_was))
        follows_from_data = _are_derived_as_before(v, prior, pairs)
        changed[f"{key}.{column}"] = _measured(v, old_params)._replace(pairs=pairs, follows_from_data=follows_from_data)
    return changed | treaty_changes(v, prior)


def _are_derived_as_before(v: Subjects, prior: Subjects, pairs: list[tuple[Selection, Selection]]) -> bool:
    """Whether each of these is a loss ratio that both valuations derive, from the same years and selections."""
    if any(now.derived_with is None or now.derived_with != was.derived_with for was, now in pairs):
        return False
    return all(is_same_table(given_at(v.params, key), given_at(prior.params, key)) for key in _TABLES_OF_DERIVATION)


def treaty_changes(v: Subjects, prior: Subjects) -> dict[str, Held]:
    """Each table of treaties in which any year's terms have changed. Nothing else is revalued."""
    changed = {}
    for key, treaties_as_they_were in _TREATIES.items():
        old = treaties_as_they_were(v, prior)
        if old:
            measured = _measured(v, old.params)
            changed[key] = measured._replace(terms=tuple(old.changed), follows_from_data=old.follows_from_data)
    return changed


def _size_of_change(pair: tuple[Selection, Selection]) -> float:
    was, now = pair
    return abs(now.value - was.value)


def is_same_table(one: Table | None, other: Table | None) -> bool:
    """Whether two tables have the same rows in any order, apart from their reasons; or neither is given."""
    if one is None or other is None:
        return one is other
    columns = set(one.frame) - {"reason"}
    if columns != set(other.frame) - {"reason"}:
        return False
    return _rows_in_any_order(one, columns) == _rows_in_any_order(other, columns)


def _rows_in_any_order(table: Table, columns: set[str]) -> Counter[tuple[Any, ...]]:
    """How often each row occurs. Every empty cell is None, since NaN does not equal itself."""
    cells = table.frame[sorted(columns)].astype(object)
    return Counter(cells.where(cells.notna(), None).itertuples(index=False, name=None))


def _measured(v: Subjects, old_params: Params) -> Held:
    """Each liability, less what it would be on settings that have a table as it was."""
    liabilities = (*NET_NOTES, *NET_IFRS17)
    try:
        with_old_table = v.with_params(old_params)
        before = headlines(with_old_table, only=liabilities)
    except InputError:
        return Held([], None)
    now = headlines(v, only=liabilities)
    effect = {name: now.get(name, 0.0) - before.get(name, 0.0) for name in now | before}
    return Held([], effect, with_old_table)
