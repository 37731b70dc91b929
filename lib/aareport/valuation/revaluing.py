"""Revalues one step at a time, from one parameter set to another.

The new data comes first, on the old assumptions. Each later step then takes the new settings of one kind.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from aareport.errors import InputError
from aareport.inputs.settings import Section
from aareport.valuation.change_steps import STEPS, settings_of
from aareport.valuation.headlines import LIABILITIES, headlines
from aareport.valuation.old_assumptions import Turnover, attempts, fitted
from aareport.valuation.parameters.differences import changes
from aareport.valuation.parameters.schema import about, given_at, is_within, stated
from aareport.valuation.parameters.settings import Params
from aareport.valuation.subjects import Subjects


class AfterStep(NamedTuple):
    """The valuation on the new data, with the new settings of the steps so far and the old ones of the rest."""

    valuation: Subjects
    headlines: dict[str, float]


class AfterSettings(NamedTuple):
    """The valuation once some settings of a step have been taken. Those that must move together are taken together."""

    valuation: Subjects
    step: str
    keys: tuple[str, ...]
    """Empty where the step is not parted among its settings."""


class Revalued(NamedTuple):
    """The valuations on the way from an old parameter set to a new one."""

    steps: list[str]
    """Those that have a changed setting, after `data`."""
    after_step: dict[str, AfterStep]
    """Those of the steps that could be valued."""
    in_order: list[AfterSettings]
    kept: list[str]
    """The changed settings that the new data needs, and that so add nothing to their step."""


def revalue(old: Subjects, new: Subjects, by_setting: bool = False) -> Revalued:
    """The valuation after each step, and if asked for, after each changed setting."""
    with_rates_held = None
    if not new.params.is_ifrs17:
        with_rates_held = _with_rates_held(old)
    old_params = _with_new_data(with_rates_held or old.params, new.params)
    changed = _changed_settings(old, new, has_derived_rate=with_rates_held is not None)
    after_step = _revalue_steps(old, new, _with_tax_rate(old_params, new.params), changed)

    in_order = []
    kept = []
    previous_step = ""
    for step, keys in changed.items():
        if step in after_step:
            valuation = after_step[step].valuation
            within_step = []
            if by_setting and previous_step in after_step:
                params_before = after_step[previous_step].valuation.params
                within_step = _within_step(valuation, params_before, step, keys)
                unmoved = [key for key in keys if not _differs(valuation.params, params_before, key)]
                kept += [key for key in unmoved if _differs(valuation.params, old_params, key)]
            in_order += within_step or [AfterSettings(valuation, step, ())]
        previous_step = step
    return Revalued(list(changed), after_step, in_order, kept)


def _with_rates_held(old: Subjects) -> Params | None:
    """The old settings, with each derived rate fixed at what it was, so that its change is a step of its own.

    None if no rate was derived, or this version refuses to derive it.
    """
    discount = old.params.discount
    if discount and (isinstance(discount.rate, str) or isinstance(discount.ceded_rate, str)):
        with suppress(InputError):
            if old.discount:
                rates = old.discount.rates
                held = {"rate": rates.net, "ceded_rate": rates.ceded, "portfolio": None, "matching": None}
                return old.params.model_copy(update={"discount": discount.model_copy(update=held)})
    return None


def _with_new_data(old: Params, new: Params) -> Params:
    """The old settings, with the new data wherever a section of assumptions holds any."""
    for key, facts in stated().items():
        section_key, _, _ = key.rpartition(".")
        if facts.is_data and given_at(old, section_key) and given_at(new, section_key):
            old = with_setting(old, key.split("."), given_at(new, key))
    return old


def _with_tax_rate(old: Params, new: Params) -> Params:
    """The old settings, with the new rate of tax if they lack it. Without one, no step would reach capital."""
    sections = [name for name in ("capital", "books") if getattr(old, name) and getattr(new, name)]
    if any(getattr(old, name).tax_rate is None and getattr(new, name).tax_rate is not None for name in sections):
        for name in sections:
            old = with_setting(old, [name, "tax_rate"], getattr(new, name).tax_rate)
    return old


def _changed_settings(old: Subjects, new: Subjects, has_derived_rate: bool) -> dict[str, list[str]]:
    """The steps to take, in order and with `data` first, each with the keys of its settings that have changed."""
    changed_keys = [change.key for change in changes(old.inputs, new.inputs) if not about(change.key).is_data]
    by_step: dict[str, list[str]] = {"data": []}
    for step in STEPS:
        keys = [key for key in settings_of(step) if any(is_within(changed, key) for changed in changed_keys)]
        if new.params.is_ifrs17:
            keys = [key for key in keys if about(key).is_step_under_ifrs17]
        if step == "rates" and has_derived_rate and "discount" not in keys:
            keys.append("discount")  # a derived rate moves with the assets, though no setting has changed
        if keys:
            by_step[step] = keys
    return by_step


def _revalue_steps(
    old: Subjects, new: Subjects, old_params: Params, changed: dict[str, list[str]]
) -> dict[str, AfterStep]:
    """The valuation after each step, in the steps' order.

    After the last step, it is the new valuation. Undoing that step's settings gives the valuation after the step
    before, and so on back to the data. Working backwards lets each valuation reuse most of the one that follows it.

    What only the new data needs, such as a new line's own margin, is never undone, and so counts as data. If an old
    assumption still does not fit the new data, the valuation that needs it is refused, and left out. Its step is shown
    together with the next, so that no amount is lost.
    """
    steps = list(changed)
    turnover = Turnover.between(old, new)
    after_step = {}
    last = _unless_refused(new, new.params)
    if last:
        after_step[steps[-1]] = last
    nearest_valued = new
    params = new.params
    for previous_step, step in reversed(list(pairwise(steps))):
        wholly_undone = _undone(params, old_params, changed[step], partial(fitted, turnover=turnover))
        before_step = _unless_refused(nearest_valued, wholly_undone)
        if before_step is None:
            before_step = _undone_singly(nearest_valued, params, old_params, changed[step], turnover)
        if before_step is None:
            params = wholly_undone
        else:
            after_step[previous_step] = before_step
            nearest_valued = before_step.valuation
            params = nearest_valued.params
    return {step: after_step[step] for step in steps if step in after_step}


def _undone_singly(
    start: Subjects, params: Params, old_params: Params, keys: list[str], turnover: Turnover
) -> AfterStep | None:
    """The valuation before a step, with each setting as near to the old one as the new data allows.

    A setting that the old valuation did without, and the new data cannot, stays. None if one that it gave must stay.
    """
    state = _unless_refused(start, params)
    to_undo = [key for outer_key in keys for key in _single_settings(params, old_params, outer_key)]
    while to_undo:
        left = []
        for key in to_undo:
            setting_in = attrgetter(key)
            for attempt in attempts(setting_in(old_params), setting_in(params), turnover):
                undone = _unless_refused(start, with_setting(params, key.split("."), attempt))
                if undone:
                    state = undone
                    start = undone.valuation
                    params = start.params
                    break
            else:
                left.append(key)
        if left == to_undo:
            break
        to_undo = left  # one setting may have had to wait for another, as a method's inputs do for the method
    if any(given_at(old_params, key) is not None for key in to_undo):
        return None
    return state


def _single_settings(new: Params, old: Params, key: str) -> Iterator[str]:
    """The settings at or under a key that there is anything to undo in."""
    if not _differs(new, old, key):
        return
    section = attrgetter(key)(new)
    if isinstance(section, Section) and isinstance(attrgetter(key)(old), Section):
        for name in type(section).model_fields:
            yield from _single_settings(new, old, f"{key}.{name}")
    else:
        yield key


def _unless_refused(start: Subjects, params: Params) -> AfterStep | None:
    """The valuation on these settings, reusing what it can of `start`; None if they do not fit the data."""
    try:
        valuation = start.with_params(params)
        return AfterStep(valuation, headlines(valuation))
    except InputError:
        return None


def _within_step(valuation: Subjects, old_params: Params, step: str, keys: list[str]) -> list[AfterSettings]:
    """Parts one step among its settings, by undoing them from the last."""
    params = valuation.params
    keys = [key for key in keys if _differs(params, old_params, key)]
    last_first = []
    together: list[str] = []
    for key in reversed(keys):
        together.insert(0, key)
        params = _undone(params, old_params, [key])
        without_change = valuation
        if key != keys[0]:
            try:
                without_change = valuation.with_params(params)
                headlines(without_change, only=LIABILITIES)
            except InputError:
                continue  # it cannot be undone alone, so it goes with the setting before it
        last_first.append(AfterSettings(valuation, step, tuple(together)))
        valuation = without_change
        together = []
    return last_first[::-1]


def _differs(new: Params, old: Params, key: str) -> bool:
    """Whether there is anything to undo at a key. Where there is not, `_undone` hands back the very same settings."""
    return _undone(new, old, [key]) is not new


def with_setting(section: Any, path: list[str], value: Any) -> Any:
    """A copy of a parameter set or a section, with one setting replaced."""
    name, *rest = path
    if rest:
        value = with_setting(getattr(section, name), rest, value)
    return section.model_copy(update={name: value})


def _undone(new: Params, old: Params, keys: Iterable[str], fit: Callable[[Any, Any], Any] | None = None) -> Params:
    """The `new` settings, with those of `keys` as they are in `old`, or as `fit` makes them from the old and new."""
    for key in keys:
        new = _one_undone(new, old, key.split("."), fit)
    return new


def _one_undone(new: Any, old: Any, path: list[str], fit: Callable[[Any, Any], Any] | None) -> Any:
    """`new` with one setting as it is in `old`. A section that only one of them has belongs to the data, and stays."""
    if not isinstance(new, Section) or not isinstance(old, Section):
        return new
    name, *rest = path
    value = getattr(old, name)
    if rest:
        value = _one_undone(getattr(new, name), value, rest, fit)
    elif fit:
        value = _fitted_throughout(value, getattr(new, name), fit)
    if value is getattr(new, name):
        return new
    return new.model_copy(update={name: value})


def _fitted_throughout(old: Any, new: Any, fit: Callable[[Any, Any], Any]) -> Any:
    """An old setting as `fit` makes it; or an old section, with each of its settings made so."""
    if not (isinstance(old, Section) and isinstance(new, Section)):
        return fit(old, new)
    settings = {name: _fitted_throughout(value, getattr(new, name), fit) for name, value in old}
    refitted = {name: value for name, value in settings.items() if value is not getattr(old, name)}
    if not refitted:
        return old
    return old.model_copy(update=refitted)
