"""Data that describes the company at one date, and was not brought up to date."""

import hashlib
from collections.abc import Mapping
from typing import Any

import pandas as pd

from aareport.context import Context
from aareport.inputs.settings import Section
from aareport.inputs.tables import Table
from aareport.valuation.parameters.renaming import with_new_names
from aareport.valuation.parameters.schema import given_at, stated
from aareport.valuation.parameters.settings import Params
from aareport.words import Words, key_in_words, long_date, say

_FINGERPRINT_DIGITS = 16


def check_stale(context: Context, params: Params, prior: Params, renamed: Mapping[str, str]) -> None:
    """Warns of dated data that is the very same as in the prior valuation, or in the quarter that was rolled from."""
    prior_date = long_date(prior.valuation_date)
    cash = given_at(params, "ifrs17.cash")
    if cash and cash == given_at(prior, "ifrs17.cash"):
        text = say("The period’s cash flows are the same as at {date}.", date=prior_date)
        context.find("prior.stale", "warning", text, "ifrs17.cash", say("Bring them up to date."))
    quarter = params.last_quarter
    if quarter and quarter.valuation_date >= params.valuation_date:
        quarter = None
    under_old_names = params
    if quarter and renamed:  # the lines may have been renamed since that quarter
        under_old_names = with_new_names(params, {new: old for old, new in renamed.items()})
    for key, now in _dated(params).items():
        forms = (now, given_at(under_old_names, key))
        if _is_same(now, given_at(prior, key)):
            _warn(context, key, now, prior_date)
        elif quarter and any(_fingerprint(key, form) in quarter.fingerprints for form in forms):
            _warn(context, key, now, long_date(quarter.valuation_date))


def fingerprints(params: Params) -> list[str]:
    """A short code for each piece of dated data, by which a later valuation can tell that it has not changed."""
    return [_fingerprint(key, setting) for key, setting in _dated(params).items()]


def _warn(context: Context, key: str, setting: Any, date: Words) -> None:
    if isinstance(setting, Table):
        text = say("The table “{table}” is the same as at {date}.", table=key_in_words(key), date=date)
    else:
        text = say("“{setting}” is the same as at {date}.", setting=key_in_words(key), date=date)
    # Translators: “It” is a table or a setting of the inputs.
    context.find("prior.stale", "warning", text, key, say("Bring it up to date."))


def _dated(params: Params) -> dict[str, Any]:
    """The tables, amounts and sections of amounts that are given and hold for one date only, by their keys."""
    dated: dict[str, Any] = {}
    for key, facts in stated().items():
        if not facts.is_dated:
            continue
        setting = given_at(params, key)
        outer_key, _, column = key.rpartition(".")
        outer = given_at(params, outer_key)
        if isinstance(outer, Table):  # a table of lasting terms is dated only if it has amounts in such a column
            if column in outer.frame and outer.frame[column].fillna(0).any():
                dated[outer_key] = outer
        elif isinstance(setting, Table):
            dated[key] = setting
        elif _tables_of(setting):
            dated |= {f"{key}.{name}": table for name, table in _tables_of(setting).items()}
        elif not facts.step and _holds_amounts(setting):  # a level curve may well stay as it was
            dated[key] = setting
    return dated


def _tables_of(setting: object) -> dict[str, Table]:
    """The tables of a section, by their names."""
    if not isinstance(setting, Section):
        return {}
    return {name: value for name, value in setting if isinstance(value, Table)}


def _holds_amounts(setting: object) -> bool:
    """Whether it is an amount other than zero, or a section that has one."""
    if isinstance(setting, Section):
        return any(_holds_amounts(value) for _, value in setting)
    return isinstance(setting, float) and setting != 0


def _is_same(now: Any, before: Any) -> bool:
    """Whether two settings are equal. Tables may be in any order, and one may have columns that the other lacks."""
    if not (isinstance(now, Table) and isinstance(before, Table)):
        return bool(now == before)
    if len(now.frame) != len(before.frame):
        return False
    columns = set(now.frame) & set(before.frame)
    if columns not in (set(now.frame), set(before.frame)):
        return False
    return _sorted_rows(now.frame, columns) == _sorted_rows(before.frame, columns)


def _sorted_rows(frame: pd.DataFrame, columns: set[str]) -> list[tuple[str, ...]]:
    """The rows as text, in an order that does not depend on the order in which they were given."""
    cells = [map(str, frame[name].tolist()) for name in sorted(columns)]
    return sorted(zip(*cells, strict=True))


def _fingerprint(key: str, setting: Any) -> str:
    contents = setting
    if isinstance(setting, Table):
        contents = _sorted_rows(setting.frame, set(setting.frame))
    return hashlib.sha256(repr((key, contents)).encode()).hexdigest()[:_FINGERPRINT_DIGITS]
