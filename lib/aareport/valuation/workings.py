"""Keeps each step's result with what the step was handed, so that a revaluation repeats only what has changed."""

from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

from aareport.finance import Calendar, Curve
from aareport.inputs.settings import Section

T = TypeVar("T")
_Done = dict[Callable[..., Any], list[tuple[tuple[Any, ...], Any]]]
_KEPT = 4  # results of one step: such as on each basis, with a stress and without


class Workings:
    """One valuation's steps. It starts with those of the valuation from which that one was derived."""

    def __init__(self, earlier: "Workings | None" = None) -> None:
        self._done: _Done = dict(earlier._done) if earlier else {}
        self._inherited: _Done = earlier._done if earlier else {}

    def result(self, step: Callable[..., T], handed: tuple[Any, ...], calculate: Callable[[], T]) -> T:
        """The result that `step` gave when it was lately handed the same, or else what `calculate` gives."""
        own = self._done.get(step, [])
        known = next((each for each in (*own, *self._inherited.get(step, ())) if is_same(each[0], handed)), None)
        found = known or (handed, calculate())
        self._done[step] = [found, *(each for each in own if each is not found)][:_KEPT]
        self._inherited.setdefault(step, [found])  # for the next variation of the same valuation
        return found[1]


def is_same(one: Any, other: Any) -> bool:
    """Plain values are the same if equal, and settings if each is. A table or a result must be the very same."""
    if one is other:
        return True
    if type(one) is not type(other):
        return False
    if isinstance(one, Section):
        return one.model_fields_set == other.model_fields_set and is_same(dict(one), dict(other))
    if isinstance(one, dict):
        return is_same(tuple(one.items()), tuple(other.items()))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(is_same, one, other))
    return isinstance(one, str | int | float | date | Calendar | Curve) and one == other
