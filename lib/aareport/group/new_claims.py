"""Disability claims that have not yet begun, projected on the basis of the reported LTD claims (section 8.4.1).

A new claim begins at the start of a month, and is one that lasts through its elimination period, since incidence rates
count only those. Amounts are in the unit of one life.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Census
from aareport.group.common import Estimates
from aareport.group.lives import Chances
from aareport.group.ltd import Claimants, LtdClaims, read_ltd, with_assumptions
from aareport.group.projection import MAX_MONTHS, price_levels, widened
from aareport.inputs import kinds
from aareport.inputs.tables import Table

# The month of disability in which an indexed benefit first rises. On average, January comes after half a year.
_FIRST_RISE = {"anniversary": 13, "january": 7}


class _ExpectedNumbers(Chances):
    """In place of the chance that each claim is paid, how many such claims are expected."""

    def by_life(self, margins: bool) -> Floats:
        """The expected number of each claim."""
        return self.by_status.chosen(margins)


def read_new_claims(context: Context, reported: LtdClaims, source: Table, claims: pd.DataFrame) -> LtdClaims:
    """Claims at their first day, with the table, factors and offsets of the `reported` ones.

    `claims` has the `sex`, `age_in_months`, `elimination_months` and `monthly_benefit` of each, and the `months` from
    its first day to the end of its benefit. Any other column of an LTD census, or of `group.vary_by`, is used too.
    Its index is the row of `source` that a message about the claim should name.
    """
    today = context.calendar.valuation_date
    next_month = np.datetime64(today, "M") + 1
    born = next_month - claims["age_in_months"].to_numpy(dtype=int)
    month_after_end = next_month + claims["months"].to_numpy(dtype=int)
    lives = claims.reset_index(drop=True).assign(
        id=np.arange(len(claims)),
        birth_date=born.astype("datetime64[D]"),
        disability_date=next_month.astype("datetime64[D]"),
        end_date=month_after_end.astype("datetime64[D]") - 1,
        end_age=np.nan,
    )
    spec = reported.census.table.spec
    for column in spec.fields:
        if column.sparse and column.name not in lives:
            lives[column.name] = pd.NaT if column.kind is kinds.DATE else np.nan
    place_of_row = {row: source.at(row) for row in source.frame.index}
    places = dict(enumerate(claims.index.map(place_of_row)))
    table = Table(lives, spec, source.source, source.name, row_places=places)

    # The findings on the table of terminations count lives, and are those of the reported claims.
    new = read_ltd(replace(context, findings=[]), reported.section, reported.adopted, Census(table, today))
    if new.indexation is None:
        return new
    first_rise = np.full_like(new.indexation.first, _FIRST_RISE[reported.section.cola_date])
    return replace(new, indexation=replace(new.indexation, first=first_rise))


@dataclass(frozen=True, eq=False)
class NewClaims:
    """New claims with a valuation's assumptions, ready to project."""

    claimants: Claimants

    @cached_property
    def _onsets_per_claim(self) -> Estimates[Floats]:
        """How many disabilities must begin for one to last through its elimination period."""
        elimination_months = self.claimants.claims.census.column("elimination_months", 0).astype(int)
        month = np.arange(1, elimination_months.max(initial=0) + 1)
        is_waiting = month <= elimination_months[:, None]
        onsets = []
        for terminations in (self.claimants.best_estimate, self.claimants.with_margins):
            rates = terminations.ahead(np.arange(len(elimination_months)), len(month))
            lasting = (1 - rates * is_waiting).prod(axis=1)
            onsets.append(np.divide(1, lasting, out=np.zeros(len(lasting)), where=lasting > 0))
        return Estimates(*onsets)

    def _weighted(self, expected: Floats) -> Claimants:
        """The claims, each of which is expected this many times."""
        claims = self.claimants.claims
        onsets = self._onsets_per_claim
        numbers = Estimates(expected * onsets.best_estimate, expected * onsets.with_margins)
        return replace(self.claimants, claims=replace(claims, chances=_ExpectedNumbers(claims.census, numbers)))

    def flows_by_start(
        self, margins: bool, expected: Floats, starts: Ints, inflation: Floats | None = None
    ) -> dict[int, Floats]:
        """For each month in which claims begin, their payments now and at each month's end from the valuation date.

        Each claim is `expected` some number of times, and `starts` that many months from now. `inflation` replaces
        the assumed rate.
        """
        if inflation is None:
            inflation = self.claimants.inflation
        weighted = self._weighted(expected)
        flows = {}
        for start in np.unique(starts).tolist():
            projected = weighted.project(margins, _inflation_from(inflation, start), only=starts == start)
            flows[start] = np.append(np.zeros(start), projected.flows)
        return flows


def on_basis_of(context: Context, ltd: Claimants, claims: LtdClaims) -> NewClaims:
    """The claims of `read_new_claims`, with the assumptions and the stress of the reported claims."""
    return NewClaims(with_assumptions(context, ltd.assumptions, claims, ltd.termination_stress))


def _inflation_from(inflation: Floats | None, start: int) -> Floats | None:
    """The yearly inflation in each month of a claim that begins `start` months from now.

    Its first month also takes all the inflation before it, so that expenses start at the prices of that time. No
    benefit is indexed in a claim's first month.
    """
    if inflation is None:
        return None
    later = widened(inflation[start:], MAX_MONTHS)
    later[0] = price_levels(inflation)[start] ** 12 - 1
    return later
