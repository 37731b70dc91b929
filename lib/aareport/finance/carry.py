"""Carries projected payments forward to a later date, with nothing unforeseen."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aareport.finance.curves import Curve, Floats
from aareport.finance.value import discount_factors

_SAME_TIME = 1e-9


@dataclass(frozen=True)
class Expectation:
    """What the opening curve is taken to have expected of the closing date, `period` years later.

    With the `method` of a `constant_curve`, the curve stands still. With `spot_rates`, each payment keeps its own
    rate. With `expectations`, the forward rates come true.
    """

    opening_curve: Curve | Sequence[Curve]
    """One curve, or one for each row of the payments."""
    period: float
    method: str

    def discount(self, terms: Floats) -> Floats:
        """The discount factors that were expected for payments due `terms` years after the closing date."""
        if self.method == "constant_curve":
            return discount_factors(self.opening_curve, terms)
        opening_terms = terms + self.period
        opening_factors = discount_factors(self.opening_curve, opening_terms)
        if self.method == "spot_rates":
            return np.asarray(opening_factors ** (terms / opening_terms))
        return np.asarray(opening_factors / discount_factors(self.opening_curve, self.period))


class Carried(NamedTuple):
    """What was expected of some payments by the closing date. Each has an amount for each row of them."""

    paid: Floats
    unpaid: Floats
    """Undiscounted."""
    pv: Floats
    """The value of what is unpaid, at the closing date and on the expected curve."""

    def unwinding(self, opening_pv: Floats | float) -> Floats:
        """The interest: what was paid, plus the value of the rest, less the opening value."""
        return self.paid + self.pv - opening_pv


def carry_forward(payments: Floats, times: Floats, expectation: Expectation) -> Carried:
    """Parts payments into those that have fallen due and the rest. `times` are in years from the opening date."""
    terms = times - expectation.period
    is_due = terms <= _SAME_TIME
    still_to_pay = payments[..., ~is_due]
    return Carried(
        paid=payments[..., is_due].sum(axis=-1),
        unpaid=still_to_pay.sum(axis=-1),
        pv=(still_to_pay * expectation.discount(terms[~is_due])).sum(axis=-1),
    )


def interest_since(payments: Floats, times: Floats, curve: Curve, years: Floats) -> Floats:
    """Each row's value now, less its value on the same curve when its claims were incurred, `years` ago."""
    factors_now = curve.discount(times)
    factors_when_incurred = curve.discount(times + years[:, np.newaxis])
    return np.asarray((payments * (factors_now - factors_when_incurred)).sum(axis=1))
