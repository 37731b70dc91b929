"""The offsets to LTD benefits: those in payment, those that end, and those not yet approved (section 8.1.1)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aareport.finance import Floats, dates
from aareport.finance.dates import Ints
from aareport.group.approval import Approval, approved_if_open
from aareport.group.census import LAST_AGE, Census, Mask
from aareport.group.projection import MAX_MONTHS, Decrement, staying


class Deduction(NamedTuple):
    """One offset of each life."""

    amount: Floats
    """Monthly."""
    months: Ints
    """The month-ends to come at which it is deducted: MAX_MONTHS if it has no end, and negative once it is past."""

    def in_months(self, lives: Ints, month: Ints) -> Floats:
        """What is deducted from these lives' benefits in each month."""
        return self.amount[lives, None] * (month <= self.months[lives, None])

    def only(self, chosen: Mask) -> "Deduction":
        """The offsets of some lives, and none for the rest."""
        return Deduction(self.amount * chosen, self.months)

    @property
    def has_end(self) -> Mask:
        """Whether each life has this offset, and it ends."""
        return (self.amount > 0) & (self.months < MAX_MONTHS)


class ClaimantOffsets(NamedTuple):
    """The offsets of a census."""

    cpp: Deduction
    """CPP or QPP that is approved."""
    other: Deduction
    expected: Deduction
    """CPP or QPP that may be approved."""


def net_of_offsets(benefit: Floats, month: Floats | int, cpp: Deduction, other: Deduction) -> Floats:
    """Each life's benefit after the offsets that are approved, in a month. 0 is the one just ended."""
    after_cpp = benefit - cpp.amount * (month <= cpp.months)
    return np.maximum(after_cpp - other.amount * (month <= other.months), 0)


def read_offsets(census: Census) -> ClaimantOffsets:
    """Each life's offsets. Like a benefit, one runs to its end date or the birthday at its end age."""
    cpp_months = _months_to_end(census, "cpp")
    return ClaimantOffsets(
        cpp=Deduction(census.column("approved_offset", 0.0), cpp_months),
        other=Deduction(census.column("other_offset", 0.0), _months_to_end(census, "other")),
        expected=Deduction(census.column("expected_offset", 0.0), cpp_months),
    )


def _months_to_end(census: Census, offset: str) -> Ints:
    """The month-ends to come before the `cpp` or the `other` offset ends."""
    months = np.full(len(census), float(MAX_MONTHS))
    end_date = census.column(f"{offset}_end_date")
    if end_date.dtype.kind == "M":
        message = f"got {{{offset}_end_date}}; expected a date from disability on"
        census.table.refuse(end_date < census.column("disability_date"), f"{offset}_end_date", message)
        months = np.fmin(months, dates.month_ends(end_date, census.today))
    end_age = census.column(f"{offset}_end_age", np.nan)
    has_end_age = ~np.isnan(end_age)
    if has_end_age.any():
        message = f"got {{{offset}_end_age}}; expected an age above that at disability"
        census.table.refuse(end_age <= census.age_at_disability, f"{offset}_end_age", message)
        whole_age = np.nan_to_num(end_age, nan=LAST_AGE).astype(int)
        to_birthday = dates.month_ends_to_age(census.column("birth_date"), whole_age, census.today)
        months = np.where(has_end_age, np.minimum(months, to_birthday), months)
    return months.astype(int)


@dataclass(frozen=True, eq=False)
class ChangingOffsets:
    """The offsets that may start or end during a claim. The others are taken off before the claim is projected."""

    offsets: ClaimantOffsets
    stops: Decrement | None
    """The monthly chance that the other offset stops."""
    approval: Approval | None
    terminations: Decrement
    months_paid: Ints
    retroactive_months: int
    """On approval, the most months already paid that are recovered."""

    @cached_property
    def _cpp(self) -> Deduction:
        return self.offsets.cpp.only(self.offsets.cpp.has_end)

    @cached_property
    def _other(self) -> Deduction:
        if self.stops:
            return self.offsets.other
        return self.offsets.other.only(self.offsets.other.has_end)

    @cached_property
    def applies(self) -> Mask:
        """Whether each life has such an offset."""
        return (self._cpp.amount > 0) | (self._other.amount > 0) | (self.offsets.expected.amount > 0)

    def net_of_lasting(self, benefit: Floats) -> Floats:
        """The benefit after the offsets that never change."""
        lasting_cpp = self.offsets.cpp.amount - self._cpp.amount
        lasting_other = self.offsets.other.amount - self._other.amount
        return np.maximum(benefit - lasting_cpp - lasting_other, 0)

    def taken_from(self, amount: Floats, lives: Ints, month: Ints, limit: Floats) -> tuple[Floats, Floats]:
        """The expected benefit in each month after these offsets and up to `limit`, and the past benefits recovered."""
        if self._cpp.amount[lives].any():
            amount = amount - self._cpp.in_months(lives, month)
        with_other = amount
        if self._other.amount[lives].any():
            with_other = amount - self._other.in_months(lives, month)
        expected = self.offsets.expected.in_months(lives, month)
        before_approval, saving = _paid_and_saved(with_other, expected, limit)
        if self.stops:
            has_stopped = 1 - staying(self.stops.ahead(lives, len(month)))
            paid_if_stopped, saving_if_stopped = _paid_and_saved(amount, expected, limit)
            before_approval += has_stopped * (paid_if_stopped - before_approval)
            saving += has_stopped * (saving_if_stopped - saving)
        if self.approval is None:
            return before_approval, np.zeros_like(amount)

        approved, newly_approved = approved_if_open(self.approval, self.terminations, lives, len(month))
        months_recoverable = np.clip(self.months_paid[lives, None] + month - 1, 0, self.retroactive_months)
        return before_approval - saving * approved, saving * months_recoverable * newly_approved


def _paid_and_saved(amount: Floats, expected_offset: Floats, limit: Floats) -> tuple[Floats, Floats]:
    """The benefit that is paid before an expected offset is approved, and what approval takes off it."""
    before_approval = np.clip(amount, 0, limit)
    return before_approval, before_approval - np.clip(amount - expected_offset, 0, limit)
