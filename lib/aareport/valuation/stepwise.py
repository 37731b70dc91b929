"""Runs the steps of a valuation, and derives another from it that repeats only what has changed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Concatenate, ParamSpec, Self, TypeVar

from aareport.context import Context
from aareport.errors import InputError
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.loader import calendar_of
from aareport.valuation.parameters.settings import Params
from aareport.valuation.workings import Workings
from aareport.words import ENGLISH, Words, dollars, unit_label

P = ParamSpec("P")
T = TypeVar("T")


class Stepwise:
    """Inputs, and the steps that have been run on them. A valuation that is derived from it reuses those steps."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.params = inputs.params
        self.calendar = calendar_of(inputs)
        self.unit = unit_label(self.params.amounts_in)
        self.language = ENGLISH
        self._workings = Workings()
        self._unchanged: Self | None = None  # under a sensitivity's `set`, the valuation without it
        self._keys_set: tuple[str, ...] = ()

    def with_params(self, params: Params) -> Self:
        """A valuation on other settings and with no prior year. It recalculates only what they reach."""
        if params is self.params:
            return self
        other = self._derived(replace(self.inputs, params=params, prior=None, request=None))
        other._unchanged = self._unchanged
        other._keys_set = self._keys_set
        return other

    def with_settings_of(self, sensitivity: str) -> Self:
        """A valuation on a sensitivity's `set`, with no prior year. Its gains and losses are measured from this one."""
        if self.inputs.request is None:
            raise InputError("`set` needs a valuation from `load` or `what_if`; this one is from `with_params`")
        other = self._derived(self.inputs.under_sensitivities[sensitivity])
        other._unchanged = self
        other._keys_set = tuple(self.params.every_sensitivity[sensitivity].set or ())
        return other

    def _derived(self, inputs: Inputs) -> Self:
        other = type(self)(inputs)
        other._workings = Workings(self._workings)
        return other

    def _context(self) -> Context:
        return Context(self.calendar, self.params.amounts_in, self.params.report.decimals, self.inputs.locator)

    def _step(self, step: Callable[Concatenate[Context, P], T], *handed: P.args, **named: P.kwargs) -> T:
        """Runs one step of a subject, unless it has already been run on the same arguments."""
        context = self._context()
        everything = (context.calendar, context.amounts_in, context.decimals, handed, named)
        return self._workings.result(step, everything, partial(step, context, *handed, **named))

    def money(self, amount: float) -> Words:
        """An amount for a sentence: `$159.2 million`."""
        return self._context().money(amount)

    def exact_money(self, amount: float) -> Words:
        """An amount as the exhibits have it, with its unit: `$159,249 thousand`."""
        return dollars(amount, self.params.amounts_in, self.params.report.decimals)

    @property
    def _lines(self) -> tuple[str, ...]:
        """Every line that a table names, in the order met."""
        return tuple(self.inputs.reading.lines.values())
