"""What a valuation says of each accident year apart from ULAE: its amounts to date, and its payments to come."""

from typing import NamedTuple

import numpy as np

from aareport.claims.projection import Projection
from aareport.claims.value import ClaimLiabilities
from aareport.finance import Calendar
from aareport.inputs.tables import Table
from aareport.reserving.bases import on_basis
from aareport.reserving.value import Developed

Cell = tuple[str, int]


class Valued(NamedTuple):
    """The claims of one valuation."""

    calendar: Calendar
    claims: ClaimLiabilities
    own_estimates: Table | None
    """The actuary's own estimates, which may give the net amount paid to date."""

    @property
    def projection(self) -> Projection:
        """The projected payments of the claims."""
        return self.claims.projection


class Projected(NamedTuple):
    """The claims of one valuation, before they are discounted."""

    calendar: Calendar
    projection: Projection
    own_estimates: Table | None


class ToDate:
    """Paid or reported claims on one basis, at this valuation and earlier. What is not known is NaN."""

    def __init__(self, basis: str, now: Valued | Projected, prior: Valued | Projected | None = None) -> None:
        self._calendar = now.calendar
        self._prior: ToDate | None = None
        ceding_lines = now.projection.ceding_lines
        if prior:
            self._prior = ToDate(basis, prior)
            # Where treaties gave the prior net claims and are gone, today's net claims are the gross ones.
            by_treaties = {developed.line for developed in prior.projection.developed if developed.gross}
            ceding_lines |= prior.projection.ceding_lines - by_treaties
            self._prior_valuation = prior
        # A lone triangle does not stand for the other basis where something is ceded.
        self.developed: dict[str, Developed] = {
            line: developed
            for line, developed in on_basis(now.projection.developed, basis).items()
            if developed.basis == basis or line not in ceding_lines
        }
        self._paid_given: dict[Cell, float] = {}
        if now.own_estimates:
            for estimate in now.own_estimates.records().values():
                if basis == "net" or estimate["line"] not in ceding_lines:
                    self._paid_given[estimate["line"], estimate["accident_year"]] = estimate["paid"]

    def latest(self, measure: str, line: str, year: int) -> float:
        """An accident year's claims at the valuation date: from the triangles, or else from the actuary's estimates."""
        if line in self.developed and year in self.developed[line].chosen:
            return self.developed[line].total(measure, year)
        if measure == "paid":
            return self._paid_given.get((line, year), np.nan)
        return np.nan

    def at(self, measure: str, line: str, year: int, age: int) -> float:
        """An accident year's claims at an age in months: from the triangles, or else from the prior valuation."""
        if age <= 0:
            return 0.0
        if age == self._calendar.age(year):
            return self.latest(measure, line, year)
        if line in self.developed:
            in_triangles = self.developed[line].total_at(measure, year, age)
            if not np.isnan(in_triangles):
                return in_triangles
        return self._at_prior_valuation(measure, line, year, age)

    def between(self, measure: str, line: str, year: int, start: int, end: int) -> float:
        """The change in an accident year's claims from one age to another."""
        return self.at(measure, line, year, end) - self.at(measure, line, year, start)

    def _at_prior_valuation(self, measure: str, line: str, year: int, age: int) -> float:
        """Known only if that was the year's age then, and both valuations count the same ALAE and salvage."""
        prior = self._prior
        if prior is None or age != prior._calendar.age(year):
            return np.nan
        is_in_both = line in self.developed and line in prior.developed
        if is_in_both and set(self.developed[line].components) != set(prior.developed[line].components):
            return np.nan
        if is_in_both and prior.developed[line].gross and self.developed[line].basis == "gross":
            prior = ToDate("gross", self._prior_valuation)
        return prior.latest(measure, line, year)
