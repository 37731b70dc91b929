"""Experience rating refunds, for one policy at a time (Group Life and Health, section 8.5 and Appendix C)."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance import Floats


def experience_surplus(premium: float, retention: float, claims: float, interest: float, increase: float) -> float:
    """Formula [1]: the increase in refunds less the increase in deficits. `increase` is in policyholder liabilities."""
    return premium - retention - claims + interest - increase


def refund_sources(
    *,
    valuation_claims: Floats,
    claims: Floats,
    interest_credited: Floats,
    interest_required: Floats,
    valuation_expense: Floats,
    claims_charges: Floats,
    premium_margin: Floats,
    deficit_increase: Floats,
    risk_charges: Floats,
) -> dict[str, Floats]:
    """The terms of formula [4B], whose sum is the increase in refunds.

    `premium_margin` is premium less its expense and profit charges and the policyholder liabilities on new claims.
    """
    return {
        "claims": valuation_claims - claims,
        "interest": interest_credited - interest_required,
        "expenses": valuation_expense - claims_charges,
        "premium": premium_margin,
        "risk": deficit_increase - risk_charges,
    }


@dataclass(frozen=True)
class Account:
    """A policy's deficit and claims fluctuation reserve (CFR)."""

    deficit: float
    cfr: float
    cfr_target: float
    hold_harmless: bool = False

    def after(self, surplus: float, interest: float = 0.0) -> tuple["Account", float]:
        """The account after a period's surplus, and the refund.

        A surplus repays the deficit, then fills the CFR. A loss empties the CFR, then adds to the deficit; under a
        hold harmless agreement the policyholder owes it instead, as a negative refund.
        """
        balance = (self.cfr - self.deficit) * (1 + interest) + surplus
        cfr = min(max(balance, 0.0), self.cfr_target)
        deficit = max(-balance, 0.0)
        if self.hold_harmless:
            deficit = 0.0
        refund = balance - cfr + deficit
        return Account(deficit, cfr, self.cfr_target, self.hold_harmless), refund


def future_refunds(account: Account, surpluses: Floats, credited: Floats, earned: Floats) -> Floats:
    """Each year's refund, with what goes into or comes out of the CFR.

    The CFR's own interest counts only where the rate `credited` is above the rate `earned`.
    """
    flows = np.zeros(len(surpluses))
    for year, surplus in enumerate(surpluses):
        cfr_already_funded = account.cfr * (1 + min(credited[year], earned[year]))
        account, refund = account.after(surplus, credited[year])
        flows[year] = refund + account.cfr - cfr_already_funded
    return flows


def retrospective_premium(surplus: ArrayLike, limit: ArrayLike) -> Floats:
    """What the policyholder must pay back of a period's loss, up to a limit (section 5.4)."""
    loss = -np.asarray(surplus, dtype=float)
    return np.maximum(np.minimum(loss, limit), 0)


def laddered_rates(opening_rate: float, new_rates: Floats, term: int) -> Floats:
    """The rate credited in each year on GICs of which one in `term` is renewed, at `new_rates`, as each year starts."""
    rates = np.append(np.full(term - 1, opening_rate), new_rates)
    return np.convolve(rates, np.ones(term), mode="valid") / term


def deficit_from_volatility(account: Account, surplus: float, deviation: float, retro_limit: float) -> float:
    """How much more the expected deficit is after a year, where its `surplus` is normal and not certain.

    A shortfall below a threshold gains deviation * (pdf(z) - z * (1 - cdf(z))), where z is the distance of
    the threshold from the expected surplus, in standard deviations.
    """
    if not deviation:
        return 0.0
    normal = NormalDist()

    def added_below(threshold: float) -> float:
        z = abs(surplus - threshold) / deviation
        return deviation * (normal.pdf(z) - z * normal.cdf(-z))

    balance = account.cfr - account.deficit
    if balance >= 0:
        return added_below(-balance - retro_limit)
    # A surplus below the deficit leaves some of it. A loss adds to it only beyond the retrospective premium.
    return max(added_below(-balance) - added_below(0.0) + added_below(-retro_limit), 0.0)
