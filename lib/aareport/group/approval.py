"""The approval of LTD claimants for CPP or QPP, and the termination rates that depend on it (section 8.1.1)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Census, Mask
from aareport.group.ltd_settings import CppFactors, Ltd
from aareport.group.projection import MAX_MONTHS, Decrement, staying, widened
from aareport.group.tables.factors import with_factors
from aareport.group.tables.monthly import by_month


@dataclass(frozen=True, eq=False)
class Approval:
    """The chance that each open claim is approved.

    A claimant with a chance of their own is approved in the same months as the rates say, but with that chance in all.
    """

    rates: Decrement
    """Monthly."""
    multiples: Floats
    """For each life: its own chance over the chance by the rates. NaN if it has none of its own."""
    margin: float = 0.0
    """The share by which the rates, or a claimant's own chance, are reduced."""

    def unapproved(self, lives: Ints, months: int) -> Floats:
        """The chance that each of these claims, were it to stay open, is not yet approved at each month's end."""
        rates = self.rates.ahead(lives, months)
        assessed = np.flatnonzero(~np.isnan(self.multiples[lives]))
        approved_by_rates = 1 - staying(rates[assessed])
        unapproved = staying(rates * (1 - self.margin))
        unapproved[assessed] = 1 - approved_by_rates * self.multiples[lives[assessed], None] * (1 - self.margin)
        return unapproved


def read_approval(context: Context, section: Ltd, census: Census) -> Approval | None:
    """Each claimant's chance of approval, without its margin. None if no claimant expects an offset."""
    is_expecting = census.column("expected_offset", 0.0) > 0
    own_chance = census.column("approval_chance", np.nan)
    census.table.refuse((own_chance > 0) & ~is_expecting, "approval_chance", "expected an `expected_offset` with it")
    if not is_expecting.any():
        return None
    offsets = context.need(section.offsets, "group.ltd.offsets", "some claimants have an `expected_offset`")
    rates = Decrement(by_month(offsets.approval)[None], classes=census.one_class(), elapsed=census.months_disabled)
    if section.approval_factors:
        rates = with_factors(context, rates, section.approval_factors, census)

    chance_by_rates = _chance_ever_approved(rates)
    message = "got {approval_chance}; expected none, since `group.ltd.offsets.approval` approves no claim this late"
    census.table.refuse((own_chance > 0) & (chance_by_rates == 0), "approval_chance", message)
    return Approval(rates, multiples=own_chance / np.where(chance_by_rates > 0, chance_by_rates, 1))


def _chance_ever_approved(rates: Decrement) -> Floats:
    """For each life: 1 less the product of 1 less each rate still to come."""
    width = rates.table.shape[1]
    latest_first = widened(rates.table, width + MAX_MONTHS)[:, ::-1]
    never_from_month = staying(latest_first)[:, ::-1]
    return 1 - never_from_month[rates.classes, np.minimum(rates.elapsed, width)]


class States(NamedTuple):
    """By life and month: the chance that a claim is open, that it is open and approved, and that it is newly so."""

    is_open: Floats
    approved: Floats
    newly_approved: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class ByApproval(Decrement):
    """Termination rates that change on approval. `table` has those of each life's status today."""

    once_approved: Decrement
    approval: Approval
    may_change: Mask
    """Whether each life is not approved, and expects to be."""

    def ahead(self, lives: Ints, months: int) -> Floats:
        """The rates of these lives in each of the next months, averaged over the statuses that each may then have."""
        rates = super().ahead(lives, months)
        rows = np.flatnonzero(self.may_change[lives])
        if len(rows) and months:
            is_open = self.states(lives[rows], months, self.approval).is_open
            was_open = np.column_stack([np.ones(len(rows)), is_open[:, :-1]])
            rates[rows] = 1 - np.divide(is_open, was_open, out=np.zeros_like(is_open), where=was_open > 0)
        return rates

    def states(self, lives: Ints, months: int, approval: Approval) -> States:
        """In each month a claim may first terminate, at the rate for its status, and may then be approved."""
        open_if_never_approved = staying(super().ahead(lives, months))
        unapproved = approval.unapproved(lives, months)
        newly_approved = open_if_never_approved * -np.diff(unapproved, prepend=1)
        staying_once_approved = 1 - self.once_approved.ahead(lives, months)
        approved = newly_approved.copy()
        for month in range(1, months):
            approved[:, month] += approved[:, month - 1] * staying_once_approved[:, month]
        return States(open_if_never_approved * unapproved + approved, approved, newly_approved)

    def scaled(self, factors: float | Floats) -> "ByApproval":
        """The rates of both statuses, times a factor or one for each month of duration."""
        return replace(self, table=super().scaled(factors).table, once_approved=self.once_approved.scaled(factors))


def by_cpp_status(rates: Decrement, factors: CppFactors, census: Census, approval: Approval | None) -> Decrement:
    """The rates times the factor for each life's status. A life is approved if it has an `approved_offset`."""
    if_not_approved = rates.scaled(by_month(factors.not_approved))
    if_approved = rates.scaled(by_month(factors.approved))
    width = max(if_not_approved.table.shape[1], if_approved.table.shape[1])
    table = np.vstack([widened(if_not_approved.table, width), widened(if_approved.table, width)])
    is_approved = census.column("approved_offset", 0.0) > 0
    classes = rates.classes + len(rates.table) * is_approved
    if approval is None:
        return Decrement(table, classes, rates.elapsed)
    may_change = ~is_approved & (census.column("expected_offset", 0.0) > 0)
    return ByApproval(
        table, classes, rates.elapsed, once_approved=if_approved, approval=approval, may_change=may_change
    )


def approved_if_open(approval: Approval, terminations: Decrement, lives: Ints, months: int) -> tuple[Floats, Floats]:
    """The chance that a claim which is open at a month's end has been approved by then, and approved in that month."""
    if not isinstance(terminations, ByApproval):
        unapproved = approval.unapproved(lives, months)
        return 1 - unapproved, -np.diff(unapproved, prepend=1)
    states = terminations.states(lives, months, approval)
    is_open = np.where(states.is_open > 0, states.is_open, 1)
    return states.approved / is_open, states.newly_approved / is_open
