"""Each input beside the same input of the prior valuation: many times it, its opposite, or its complement."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aareport.context import Context
from aareport.finance import Floats
from aareport.inputs.kinds import Usual
from aareport.inputs.tables import Table
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.parameters.schema import about
from aareport.valuation.reasonableness.numbers import Numbers, numbers_of
from aareport.valuation.reasonableness.yardsticks import Yardsticks
from aareport.valuation.subjects import Subjects
from aareport.words import Words, long_date, number, paragraph, say

_Place = tuple[Any, ...]
_COMPLEMENT_TOLERANCE = 0.005
_LEAST_CHANGE = 0.15  # in a share that is taken for its complement, or in a factor
_ALIKE = 1.5  # an amount of either sign is asked about only if it changes sign and keeps its size
_MOST_FINDINGS = 5  # for one setting or column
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
        if now.is_private:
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


def _are_far(now: Numbers, old: Floats, limits: Checks) -> NDArray[np.bool_]:
    """Which values are many times the prior ones or a fraction of them, their opposites, or their complements."""
    new = now.values
    declared = now.kind.usual or Usual(0, 0)
    is_far = _are_multiples(new, old, limits.input_ratio)
    changed_sign = new * old < 0
    if declared.threshold == "rates":  # they can multiply in a year, and their own range finds a misplaced point
        is_far[:] = False
    if now.is_money and declared.sign == "either":
        changed_sign &= ~_are_multiples(new, old, _ALIKE)
    if now.kind.unit == "factor":  # what counts is its distance from 1, as in 1.2 for 1.02
        is_far |= _are_multiples(new - 1, old - 1, limits.input_ratio) & (np.abs(new - old) > _LEAST_CHANGE)
    if now.kind.is_share:
        changed_sign &= np.abs(old) >= _LEAST_SIZE_OF_RATE
        adds_to_one = (np.abs(new + old - 1) < _COMPLEMENT_TOLERANCE) & (now.kind.high <= 1)
        is_far |= adds_to_one & (np.abs(new - old) > _LEAST_CHANGE)
    if declared.threshold == "loss_ratios":
        is_far |= np.abs(new - old) > limits.share_gap + 1e-9
    return (new != 0) & (old != 0) & (is_far | changed_sign)


def _are_multiples(new: Floats, old: Floats, ratio: float) -> NDArray[np.bool_]:
    """Whether either is more than `ratio` times the other, in size. Neither may be nil."""
    larger = np.maximum(np.abs(new), np.abs(old))
    smaller = np.minimum(np.abs(new), np.abs(old))
    return (larger > ratio * smaller) & (smaller > 0)


def _check_values(
    context: Context, v: Subjects, prior: Subjects, now: Numbers, old: Floats, yardsticks: Yardsticks
) -> None:
    """Warns of each value that moved far, so that the answer to one hides no other. If many did, it warns once."""
    limits = v.params.checks
    is_far = _are_far(now, old, limits)
    changes = now.values - old
    is_in_reports_unit = now.is_money and not now.is_for_one_life
    in_words: Callable[[float], Words] = now.in_words
    if is_in_reports_unit:
        is_far &= np.abs(changes) > max(limits.least_effect * np.nansum(np.abs(old)), yardsticks.trivial)
        in_words = context.money
    positions = sorted(np.flatnonzero(is_far).tolist(), key=lambda position: -abs(changes[position]))
    are_many = len(positions) > _MOST_FINDINGS
    for position in positions[:1] if are_many else positions:
        text = say(
            "“{setting}” went from {old} at {date} to {new}.",
            setting=now.label_of(position),
            old=in_words(old[position]),
            date=long_date(prior.params.valuation_date),
            new=in_words(now.values[position]),
        )
        subject = f"{now.key} {now.name_of(position)}".strip()
        if are_many:
            text = paragraph([text, say("In all, {count} of its values moved far.", count=number(len(positions)))])
            subject = now.key
        amount = changes[position] if is_in_reports_unit else None
        context.find("check.prior_input", "warning", text, subject, _look_at(now.key), amount=amount)


def _look_at(key: str) -> Words:
    return say("Check {key} in both years, for its unit, digits and sign. Or raise checks.input_ratio.", key=key)


def _check_census(context: Context, v: Subjects, prior: Subjects, now: Numbers, old: Floats) -> None:
    """Warns if most lives or claims have a value that is far from what it was. It prints none of them."""
    has_both = (np.nan_to_num(now.values) != 0) & (np.nan_to_num(old) != 0)
    is_far = _are_far(now, old, v.params.checks)
    if is_far.sum() <= has_both.sum() / 2:
        return
    text = say(
        "In most rows, “{setting}” is far from what it was at {date}.",
        setting=now.label,
        date=long_date(prior.params.valuation_date),
    )
    context.find("check.prior_input", "warning", text, now.key, _look_at(now.key))
