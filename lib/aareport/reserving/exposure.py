"""How much of a line's exposure falls between two dates of accident, on policies that begin between two others.

Time is in months from the valuation date, so the past is negative.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Period(NamedTuple):
    """The months from `start` to `end`."""

    start: float = -math.inf
    end: float = math.inf

    def within(self, other: "Period") -> "Period":
        """The part that is also in another period. It has no length if they do not meet."""
        start = max(self.start, other.start)
        return Period(start, max(start, min(self.end, other.end)))

    @property
    def months(self) -> float:
        """Its length."""
        return self.end - self.start


ALWAYS = Period()
PAST = Period(end=0.0)


@dataclass(frozen=True)
class Policies:
    """A line's policies, which earn evenly. They begin evenly through the year, unless all renew in `next_renewal`."""

    term_months: int = 12
    next_renewal: int | None = None

    @property
    def unexpired(self) -> Period:
        """The period in which the policies now in force can have accidents."""
        return Period(0.0, self.term_months)

    def exposure(self, accidents: Period, beginning: Period = ALWAYS) -> float:
        """The months of the whole line's exposure in `accidents`, on the policies that begin in `beginning`."""
        beginning = beginning.within(Period(accidents.start - self.term_months, accidents.end))
        if self.next_renewal is not None:
            return self._of_one_block(accidents, beginning, self.next_renewal)
        since_start = self._earned(accidents.end - beginning.start) - self._earned(accidents.start - beginning.start)
        since_end = self._earned(accidents.end - beginning.end) - self._earned(accidents.start - beginning.end)
        return since_start - since_end

    def _earned(self, months: float) -> float:
        """The exposure in the first months of a line that is new: a triangle for one term, and level after that."""
        while_growing = min(max(months, 0.0), self.term_months)
        return while_growing**2 / (2 * self.term_months) + max(months - self.term_months, 0.0)

    def _of_one_block(self, accidents: Period, beginning: Period, next_renewal: int) -> float:
        terms_until_first = math.ceil((beginning.start - next_renewal) / self.term_months)
        renewal = next_renewal + terms_until_first * self.term_months
        exposure = 0.0
        while renewal < beginning.end:
            exposure += Period(renewal, renewal + self.term_months).within(accidents).months
            renewal += self.term_months
        return exposure
