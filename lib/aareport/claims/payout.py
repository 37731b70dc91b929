"""Pays every line and accident year's unpaid claims out on its patterns (Discounting, section 3.1)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.claims.pattern_choice import ChosenPatterns
from aareport.claims.patterns import Pattern, stack
from aareport.claims.payments import Payments, yearly_payments
from aareport.claims.present_values import ClaimFlows
from aareport.claims.settlements import Settled
from aareport.claims.ulae import UlaeLoad
from aareport.claims.unpaid import LineAndYear
from aareport.finance import Calendar, Floats
from aareport.reserving.own_estimates import Unpaid
from aareport.reserving.value import Estimates


class FlowsByCost(NamedTuple):
    """The payments of claims, and those of unallocated adjustment expenses."""

    claims: ClaimFlows
    ulae: ClaimFlows


@dataclass(frozen=True, eq=False)
class Payout:
    """What is unpaid at a date, and how it will be paid.

    The amounts in `unpaid` are stressed already, and `stress` does not raise them again. It is needed for the timing
    under treaties: a year's `cession` still holds the claims before the stress, and `yearly_payments` raises those
    alone, to find when a stop loss starts to pay. The payments add up to `unpaid` and its load either way.
    """

    calendar: Calendar
    index: pd.Index
    unpaid: Estimates
    loads: Mapping[LineAndYear, UlaeLoad]
    patterns: ChosenPatterns
    at_year_end: bool
    stress: Mapping[str, float]
    delay: Mapping[str, float]
    """By line, the years by which payments are later."""
    settled: Mapping[LineAndYear, Settled] = field(default_factory=dict)
    """The part of the unpaid claims that structured settlements pay."""

    @property
    def common_delay(self) -> float:
        """The delay that every line has. It is added to the times of the columns, which all lines share."""
        return min((self.delay[line] for line, _ in self.unpaid), default=0.0)

    def by_future_year(self) -> FlowsByCost:
        """A column for each future financial year, up to the last with a payment."""
        net, ceded, ulae = self._payments(lambda pattern, year: pattern.future_shares(self.calendar, year))
        net, ceded, ulae = (self._put_off(payments, self.calendar) for payments in (net, ceded, ulae))
        has_payment = (net + ulae).any(axis=0) | ceded.any(axis=0)
        periods = int(np.flatnonzero(has_payment).max(initial=0)) + 1
        times = self.calendar.times(periods, self.at_year_end) + self.common_delay
        return self._flows(times, net=net[:, :periods], ceded=ceded[:, :periods], ulae=ulae[:, :periods])

    def parted_at(self, later: Calendar, periods: int) -> FlowsByCost:
        """A first column for all that falls due by a later date, then one for each of that date's future years.

        `periods` is at least the number of years in which anything is paid. Times are still from the earlier date.
        """
        months_passed = later.month_index - self.calendar.month_index
        months = np.append(0, months_passed + later.edges(periods))
        net, ceded, ulae = self._payments(lambda pattern, year: pattern.shares_between(self.calendar.age(year), months))
        net, ceded, ulae = (
            np.hstack([payments[:, :1], self._put_off(payments[:, 1:], later)]) for payments in (net, ceded, ulae)
        )
        terms = np.append(0, later.times(max(periods, net.shape[1] - 1), self.at_year_end) + self.common_delay)
        times = months_passed / 12 + terms[: net.shape[1]]
        return self._flows(times, net=net, ceded=ceded, ulae=ulae)

    def _put_off(self, payments: Floats, calendar: Calendar) -> Floats:
        """Payments by future year, with each line's later by what its delay adds to the common one.

        A payment that then falls between the times of two columns is shared between them, so as to keep its mean time.
        """
        common_delay = self.common_delay
        further_delays = [self.delay[line] - common_delay for line, _ in self.unpaid]
        if not any(further_delays):
            return payments
        periods = payments.shape[1]
        times = calendar.times(periods + ceil(max(further_delays)) + 1, self.at_year_end)
        put_off = np.zeros((len(payments), len(times)))
        for row, delay in enumerate(further_delays):
            due = times[:periods] + delay
            before = np.searchsorted(times, due, side="right") - 1
            share_after = (due - times[before]) / (times[before + 1] - times[before])
            np.add.at(put_off[row], before, payments[row] * (1 - share_after))
            np.add.at(put_off[row], before + 1, payments[row] * share_after)
        return put_off

    def _payments(self, shares_of: Callable[[Pattern, int], Floats]) -> tuple[Floats, Floats, Floats]:
        """The net claims, ceded claims and expenses, from each pattern and accident year's share in each column."""
        net_rows = []
        ceded_rows = []
        ulae_rows = []
        for (line, year), amounts in self.unpaid.items():
            chosen = self.patterns[line, year]
            shares = {basis: shares_of(selected.pattern, year) for basis, selected in chosen.items()}
            payments = yearly_payments(
                amounts, ulae=self.loads[line, year].amount, shares=shares, stress=self.stress[line]
            )
            claims = payments.claims
            if (line, year) in self.settled:
                settled = self.settled[line, year]
                claims = _with_settlements(claims, amounts, settled.share, shares_of(settled.pattern, year))
            net_rows.append(claims.net)
            ceded_rows.append(claims.ceded)
            ulae_rows.append(payments.ulae)
        periods = max(map(len, net_rows), default=0)
        return stack(net_rows), stack(ceded_rows), stack(ulae_rows, periods)

    def _flows(self, times: Floats, *, net: Floats, ceded: Floats, ulae: Floats) -> FlowsByCost:
        return FlowsByCost(
            claims=ClaimFlows(self.index, times, net=net, ceded=ceded),
            ulae=ClaimFlows(self.index, times, net=ulae, ceded=np.zeros_like(ulae)),
        )


def _with_settlements(on_patterns: Payments, unpaid: Unpaid, share: float, timing: Floats) -> Payments:
    """A `share` of the net and the ceded claims is paid on the settlements' `timing`, and the rest on the patterns."""
    net, ceded, timing = stack([on_patterns.net, on_patterns.ceded, timing])
    return Payments(
        net=(1 - share) * net + share * unpaid.net * timing,
        ceded=(1 - share) * ceded + share * unpaid.ceded * timing,
    )
