"""Each input beside the same input of the prior valuation: many times it, its opposite, or its complement."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aareport.context import Context
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.valuation.parameters.schema import about
from aareport.valuation.reasonableness.numbers import Numbers, numbers_of
from aareport.valuation.reasonableness.yardsticks import Yardsticks
from aareport.valuation.subjects import Subjects
from aareport.words import Words, exact_number, key_in_words, listed, long_date, paragraph, say, say_counted

_Place = tuple[Any, ...]
_COMPLEMENT_TOLERANCE = 0.005
_LEAST_CHANGE_OF_SHARE = 0.15  # for a share to be taken for its complement
_LEAST_SIZE_OF_RATE = 0.005  # for a change of its sign to be asked about
_NOT_MEASURED = ("calendar year", "calendar month", "number")


def check_prior_inputs(
    context: Context, v: Subjects, prior: Subjects, given: list[Numbers], yardsticks: Yardsticks
) -> None:
    """Warns once for each setting or column with a value that is far from the prior valuation's for the same place.

    One that already has a warning of its range needs no second.
    """
    before = {numbers.key: numbers for numbers in numbers_of(prior.params)}
    warned = {finding.subject for finding in context.findings}
    same_period = v.calendar.elapsed == prior.calendar.elapsed
    rows: dict[str, NDArray[np.intp]] = {}  # for each table, where its rows were
    for now in given:
        then = before.get(now.key)
        if then is None or now.key in warned or not _is_comparable(now, then, same_period):
            continue
        if now.table and then.table:
            if now.setting not in rows:
                rows[now.setting] = _positions(_row_keys(now.table), _row_keys(then.table))
            positions = rows[now.setting]
        else:
            positions = _positions(list(now.places), list(then.places))
        old = np.append(then.values, np.nan)[positions]
        if now.is_money:
            old = old * _change_of_unit(now, yardsticks, prior)
        if now.table and now.table.spec.is_of_people:
            _check_census(context, v, prior, now, old)
        else:
            _check_values(context, v, prior, now, old, yardsticks)


def _is_comparable(now: Numbers, then: Numbers, same_period: bool) -> bool:
    """Triangles have checks of their own. A period's flows are compared only with those of a period as long."""
    if now.kind.unit in _NOT_MEASURED or now.setting.endswith((".triangles", ".counts")):
        return False
    if (now.table is None) != (then.table is None):
        return False
    if now.table and (now.table is then.table or now.column in now.table.spec.key):
        return False
    return same_period or about(now.key).on_roll != "new_period"


def _row_keys(table: Table) -> list[_Place]:
    """What identifies each row. Empty cells count as alike."""
    columns = [map(str, table.frame[name].tolist()) for name in table.spec.key if name in table.frame]
    return list(zip(*columns, strict=True)) or [(row,) for row in range(len(table.frame))]


def _positions(places: list[_Place], prior_places: list[_Place]) -> NDArray[np.intp]:
    """Where each place is among the prior ones; -1 for a new one."""
    position_of = {place: position for position, place in enumerate(prior_places)}
    return np.array([position_of.get(place, -1) for place in places], dtype=np.intp)


def _change_of_unit(now: Numbers, yardsticks: Yardsticks, prior: Subjects) -> float:
    """What turns a prior amount for one life into today's unit. The report's own unit cannot change."""
    if now.is_for_one_life or (now.table and now.table.spec.is_of_people):
        return Yardsticks(prior).dollars_per_life / yardsticks.dollars_per_life
    return 1.0


def _are_far(now: Numbers, old: Floats, ratio: float) -> NDArray[np.bool_]:
    """Which values are many times the prior ones or a fraction of them, their opposites, or their complements."""
    new = now.values
    has_both = (new != 0) & (old != 0)
    is_far = (np.abs(new) > ratio * np.abs(old)) | (np.abs(old) > ratio * np.abs(new))
    changed_sign = new * old < 0
    if now.kind.is_share:
        changed_sign &= np.abs(old) >= _LEAST_SIZE_OF_RATE
        adds_to_one = np.abs(new + old - 1) < _COMPLEMENT_TOLERANCE
        is_far |= adds_to_one & (np.abs(new - old) > _LEAST_CHANGE_OF_SHARE) & (now.kind.high <= 1)
    return has_both & (is_far | changed_sign)


def _check_values(
    context: Context, v: Subjects, prior: Subjects, now: Numbers, old: Floats, yardsticks: Yardsticks
) -> None:
    """Names the value that moved most, and counts the others."""
    limits = v.params.checks
    is_far = _are_far(now, old, limits.input_ratio)
    changes = np.where(is_far, now.values - old, 0.0)
    is_in_reports_unit = now.is_money and not now.is_for_one_life
    if is_in_reports_unit:
        least = max(limits.least_effect * np.nansum(np.abs(old)), yardsticks.trivial)
        is_far &= np.abs(changes) > least
    if not is_far.any():
        return
    worst = int(np.abs(changes).argmax())
    in_words: Callable[[float], Words] = now.in_words
    if is_in_reports_unit:
        in_words = context.money
    sentences = [
        say(
            "“{setting}” went from {old} at {date} to {new}.",
            setting=key_in_words(now.key),
            old=in_words(old[worst]),
            date=long_date(prior.params.valuation_date),
            new=in_words(now.values[worst]),
        )
    ]
    others = int(is_far.sum()) - 1
    if others:
        sentences.append(
            say_counted("{count} more of its values moved as far.", "{count} more of its values moved as far.", others)
        )
    amount = None
    if is_in_reports_unit:
        amount = changes[worst]
    context.find("check.prior_input", "warning", paragraph(sentences), now.key, _advice(now, worst), amount=amount)


def _advice(now: Numbers, position: int) -> Words:
    place: str = now.key
    if now.table:
        place = say("{keys} in row {row}", keys=now.key, row=exact_number(now.table.frame.index[position]))
    elif now.places[position]:
        place = say("{key} for {place}", key=now.key, place=listed(now.places[position]))
    return _look_at(place)


def _look_at(place: str) -> Words:
    return say("Check {place} in both years, for its unit, digits and sign. Or raise checks.input_ratio.", place=place)


def _check_census(context: Context, v: Subjects, prior: Subjects, now: Numbers, old: Floats) -> None:
    """Warns if most lives have a value that is far from what it was. The movement of lives looks at single ones."""
    has_both = (np.nan_to_num(now.values) != 0) & (np.nan_to_num(old) != 0)
    is_far = _are_far(now, old, v.params.checks.input_ratio)
    if is_far.sum() <= has_both.sum() / 2:
        return
    text = say(
        "For most lives, “{setting}” is far from what it was at {date}.",
        setting=key_in_words(now.key),
        date=long_date(prior.params.valuation_date),
    )
    context.find("check.prior_input", "warning", text, now.key, _look_at(now.key))
