"""The amounts by which the usual range of money is measured."""

from functools import cached_property

import numpy as np

from aareport.finance import Floats
from aareport.group.checks import NAMES
from aareport.inputs import usual
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.reasonableness.numbers import Numbers
from aareport.valuation.subjects import Subjects
from aareport.words import Words, key_in_words, say

_MANY_LIVES = 200  # fewer say nothing of the size of the other group business
_TRIVIAL = 1e-4  # as a share of the policy liabilities


class Yardsticks:
    """Those of one valuation, in the report's unit."""

    def __init__(self, v: Subjects) -> None:
        self._v = v

    @cached_property
    def of_property_casualty(self) -> float:
        """Gross unpaid claims before discounting, and gross unearned premium."""
        total = 0.0
        if self._v.projection:
            total += abs(self._v.projection.undiscounted("gross").sum())
        if self._v.unearned:
            total += abs(self._v.unearned.columns["gross_upr"].sum())
        return total

    @cached_property
    def liabilities(self) -> float:
        """The policy liabilities, P&C and group."""
        if not self._v.group:
            return self.of_property_casualty
        return self.of_property_casualty + abs(self._v.group.total("gross"))

    @cached_property
    def lives(self) -> float:
        """The liabilities of the group benefits that are valued life by life."""
        if not self._v.group:
            return 0.0
        return sum(abs(benefit.total()) for name, benefit in self._v.group.benefits.items() if name in NAMES)

    @cached_property
    def _has_many_lives(self) -> bool:
        if not self._v.group:
            return False
        censuses = [benefit.lives for benefit in self._v.group.benefits.values() if benefit.lives is not None]
        return sum(map(len, censuses)) >= _MANY_LIVES

    @property
    def dollars_per_life(self) -> int:
        """The unit of a census, in dollars."""
        group = self._v.params.group
        if group and group.lives_in:
            return group.lives_in
        return self._v.params.amounts_in

    @property
    def trivial(self) -> float:
        """A gap that is too small to ask about."""
        return _TRIVIAL * self.liabilities

    def beside(self, numbers: Numbers, yardstick: str) -> Floats:
        """The size of the yardstick for each of some amounts; NaN where there is none, or it is nil."""
        sizes = np.abs(np.broadcast_to(self._amounts(numbers, yardstick), numbers.values.shape))
        return np.where(sizes > 0, sizes, np.nan)

    def _amounts(self, numbers: Numbers, yardstick: str) -> float | Floats:
        if yardstick == usual.LIABILITIES:
            return self.liabilities
        if yardstick == usual.LIVES:
            return self.lives if self._has_many_lives else np.nan
        if yardstick == usual.DOLLARS:
            return 1 / self.dollars_per_life
        if numbers.table is None:
            section, _, _ = numbers.setting.rpartition(".")
            return given_at(self._v.params, f"{section}.{yardstick}") or np.nan
        rows = numbers.table.frame
        if yardstick == usual.LINE_UPR and self._v.unearned:
            by_line = dict(zip(self._v.unearned.columns["line"], self._v.unearned.columns["gross_upr"], strict=True))
            return np.array([by_line.get(line, np.nan) for line in rows["line"]], dtype=float)
        if yardstick in rows:
            return rows[yardstick].to_numpy(dtype=float)
        return np.nan


def yardstick_in_words(yardstick: str) -> Words:
    """A yardstick's name, as a label."""
    if yardstick == usual.LIABILITIES:
        return say("Policy liabilities")
    if yardstick == usual.LIVES:
        return say("Benefits valued life by life")
    if yardstick == usual.LINE_UPR:
        return say("Gross unearned premium of the line")
    return key_in_words(yardstick)
