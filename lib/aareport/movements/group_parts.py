"""The parts in which group claims are followed from one date to the next: a benefit, or one row of the IBNR."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from aareport.finance.carry import Expectation, carry_forward, interest_since
from aareport.group.common import Cash, Estimates
from aareport.group.ibnr import benefit_of
from aareport.group.settings import Group
from aareport.ifrs17.group_claims import monthly_times
from aareport.movements.group_books import Balance, Book, ratio

COHORTS = ("earlier", "new")
ACCOUNTS = ("refunds", "deposits")
"""The policyholders' accounts. Their change, apart from finance, counts with the new claims, but for deposits under
IFRS 17."""


@dataclass(frozen=True)
class Worth:
    """What some payments after the closing date are worth then."""

    undiscounted: float = 0.0
    on_expected_rates: float = 0.0
    pv: float = 0.0
    """On the closing rates."""
    margin: float = 0.0
    interest: float = 0.0
    """What they have earned, if their claims were incurred in the middle of the period."""

    def __add__(self, other: "Worth") -> "Worth":
        return Worth(**{name: amount + getattr(other, name) for name, amount in vars(self).items()})

    def __mul__(self, share: float) -> "Worth":
        return Worth(**{name: amount * share for name, amount in vars(self).items()})

    def __sub__(self, other: "Worth") -> "Worth":
        return self + other * -1

    def with_margin(self, share: float) -> "Worth":
        """The same payments, with a margin that is this share of their present value."""
        return replace(self, margin=share * self.pv)


@dataclass(eq=False)
class Part:
    """Some claims, gross or ceded: what was expected of them, and what followed."""

    line: str
    opening: Balance = field(default_factory=Balance)
    expected_paid: float = 0.0
    expected: Worth = Worth()
    """What the opening valuation expected to be left."""
    closing: Worth = Worth()
    earlier: Worth = Worth()
    """The part of `closing` that was incurred by the opening date."""
    late: Worth = Worth()
    """The part of `earlier` that was in no census then."""
    ended: Worth | None = None
    """For lives: the part of `expected` that is for the claims that have ended."""
    of_other_treaties: Worth = Worth()
    """For ceded IBNR: the part of `earlier` that comes of ceding it under the closing year's treaties."""
    share_expected_to_end: float | None = None
    """Of the continuing claims, by value, where their rates of termination are known."""
    is_reported_later: bool = False
    """Whether it is IBNR whose claims join a census when they are reported."""
    is_split_assumed: bool = False
    """Whether nothing measures how much of `closing` is `earlier`."""
    comes_or_goes: str = ""
    """`lines_added` or `lines_dropped`, for a benefit that only one date has."""

    paid: dict[str, float] = field(default_factory=lambda: dict.fromkeys(COHORTS, 0.0))
    """By cohort, with expenses."""
    paid_late: float = 0.0
    """The part of the earlier cohort's that is on the claims reported late."""
    known: dict[str, float] = field(default_factory=dict)
    """For each cohort whose payments have a source: what that source shows, which may be without expenses."""
    known_by_year: dict[str, dict[int, float]] = field(default_factory=dict)
    """The same by year of disability, if that source is by claimant."""
    payees: dict[str, int] = field(default_factory=dict)
    """By cohort: how many lives that source has, if it is by claimant."""
    room: float | None = None
    """The most that its earlier claims take of the payments given in total, where those decide what it paid."""
    contradicted: dict[str, float] = field(default_factory=dict)
    """By cohort: payments that were given, less those of the sources that contradict them."""

    @property
    def new(self) -> Worth:
        """The part of `closing` that was incurred in the period."""
        return self.closing - self.earlier

    @property
    def continuing(self) -> Worth:
        """The part of `closing` that the opening balance was held for."""
        return self.earlier - self.late - self.of_other_treaties

    @property
    def margin_share(self) -> float:
        """The margin over the present value on the opening claims that remain; or, with none, at the opening date."""
        continuing = self.continuing
        if abs(continuing.pv) > 1e-9 * abs(self.closing.pv):
            return continuing.margin / continuing.pv
        return ratio(self.opening.margin, self.opening.pv)


@dataclass(frozen=True, eq=False)
class Span:
    """The two valuations, and how the time between them is measured."""

    opening: Book
    closing: Book
    opening_date: date
    closing_date: date
    expectation: Expectation
    is_curve_first: bool
    """Whether the change of curve is on the payments expected, so that experience is on the closing rates."""
    section: Group | None
    """The closing settings, which have any payments by claimant and by month."""
    is_split_given: bool = True
    """Whether the payments given for new claims are only on those since the opening date."""

    @property
    def months(self) -> int:
        """The length of the period."""
        return round(12 * self.expectation.period)

    def comes_or_goes(self, name: str) -> str:
        """`lines_added` or `lines_dropped` for a benefit that only one date has, and otherwise nothing.

        Claims due come and go in the ordinary course, as does the first census of claims for which IBNR was held.
        """
        if name == "due":
            return ""
        if name not in self.closing.claim_benefits:
            return "lines_dropped"
        had_ibnr = any(benefit_of(cells) == name for cells in self.opening.ibnr_rows.values())
        if name not in self.opening.claim_benefits and not had_ibnr:
            return "lines_added"
        return ""

    def value(self, worth: Worth) -> float:
        """The present value on the rates at which experience is measured."""
        if self.is_curve_first:
            return worth.pv
        return worth.on_expected_rates

    def carried(self, cash: Cash, share_left: float = 0.0) -> tuple[float, Worth]:
        """Of the opening payments, those expected in the period and the worth of the rest, without a margin.

        `share_left` is the share of the short-term ones, which earn no interest, that should still be unpaid.
        """
        times = monthly_times(cash.long_term)
        as_expected = carry_forward(cash.long_term, times, self.expectation)
        closing_rates = Expectation(self.closing.group.assumptions.curve, self.expectation.period, "constant_curve")
        on_closing_rates = carry_forward(cash.long_term, times, closing_rates)
        left = cash.short_term * share_left
        rest = Worth(
            undiscounted=float(as_expected.unpaid) + left,
            on_expected_rates=float(as_expected.pv) + left,
            pv=float(on_closing_rates.pv) + left,
        )
        return float(as_expected.paid) + cash.short_term - left, rest

    def worth(self, name: str, basis: str, cash: Estimates[Cash]) -> Worth:
        """What some of a benefit's closing payments are worth."""
        balance = self.closing.balance_of(name, basis, cash)
        flows = cash.best_estimate.flows
        due_now = float(flows[0])  # it was never discounted
        later = flows[1:]
        times = monthly_times(flows)[1:]
        half_period = np.array([self.expectation.period / 2])
        interest = interest_since(later[np.newaxis], times, self.closing.group.assumptions.curve, half_period)
        return Worth(
            undiscounted=balance.undiscounted,
            on_expected_rates=due_now + float(later @ self.expectation.discount(times)),
            pv=balance.pv,
            margin=balance.margin,
            interest=float(interest.item()),
        )

    def whole(self, name: str, basis: str) -> Part:
        """A whole benefit, with its payments as expected and all its closing claims as new."""
        opening = self.opening.cash(name, basis)
        return self.part(name, basis, opening, self.closing.cash(name, basis))

    def part(
        self, name: str, basis: str, opening: Estimates[Cash], closing: Estimates[Cash], share_left: float = 0.0
    ) -> Part:
        """Some of a benefit, with its payments as expected and all its closing claims as new."""
        expected_paid, expected = self.carried(opening.best_estimate, share_left)
        return Part(
            line=name,
            opening=self.opening.balance_of(name, basis, opening),
            expected_paid=expected_paid,
            expected=expected,
            closing=self.worth(name, basis, closing),
            paid={"earlier": expected_paid, "new": 0.0},
        )
