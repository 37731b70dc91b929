"""The net policy liabilities, as the assets that support them see them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.claims.assumptions import Rates
from aareport.claims.patterns import stack
from aareport.claims.projection import Projection
from aareport.claims.settings import Margins
from aareport.claims.value import value_projection
from aareport.context import Context
from aareport.finance import Calendar, Floats
from aareport.premium.provisions import premium_amounts
from aareport.premium.unearned import Unearned


class Liabilities(NamedTuple):
    """The claim and premium liabilities before they are discounted."""

    claims: Projection | None
    unearned: Unearned | None
    margins: Margins | None
    at_year_end: bool
    """Whether each year's claims are paid at its end."""

    def value_at(self, context: Context, rates: Rates) -> dict[str, float]:
        """The net `claims` and `premium` liabilities at trial rates, with their PfADs."""
        trial = replace(context, findings=[])  # what is found at a trial rate is not reported
        values = {}
        if self.claims:
            values["claims"] = value_projection(trial, self.claims, self.margins, rates).total("net")
        if self.unearned:
            amounts = premium_amounts(trial, self.unearned, self.margins, rates)
            values["premium"] = float(amounts["net"]["premium_liabilities"].sum())
        return values

    def payments(self, calendar: Calendar) -> pd.DataFrame:
        """Net undiscounted payments by year, for `claims` and `premium`, without PfADs."""
        claims = np.empty(0)
        if self.claims:
            claims = self.claims.flows.net.sum(axis=0)
        premium = np.empty(0)
        if self.unearned:
            premium = _premium_payments(calendar, self.unearned)
        year_count = max(len(claims), len(premium))
        side_by_side = stack([claims, premium]).T[:year_count]
        years = calendar.first_future_year + np.arange(year_count)
        return pd.DataFrame(side_by_side, index=years, columns=["claims", "premium"])


def _premium_payments(calendar: Calendar, unearned: Unearned) -> Floats:
    """By year: future claims and ULAE on each line's pattern, and its other costs.

    Those fall at its average accident date, unless the cost of reinsurance has a pattern of its own.
    """
    lines = unearned.columns
    has_pattern = unearned.index.isin(list(unearned.reinsurance_payments))
    amounts = [unearned.costs.to_numpy() - lines["reinsurance_cost"] * has_pattern]
    times = [lines["accident_date"]]
    for line, payments in unearned.reinsurance_payments.items():
        amounts.append(payments.shares * lines["reinsurance_cost"][unearned.index.get_loc(line)])
        times.append(payments.times)
    for line, losses_and_ulae in zip(lines["line"], lines["losses"] + lines["ulae"], strict=True):
        shares, payment_times = unearned.net_payments(line).flows()
        amounts.append(shares * losses_and_ulae)
        times.append(payment_times)
    return by_year(calendar, np.concatenate(amounts), np.concatenate(times))


def by_year(calendar: Calendar, amounts: Floats, times: Floats) -> Floats:
    """Dated amounts, added up for each financial year from the first future one."""
    enough_years = int(times.max(initial=0)) + 2
    year_ends = calendar.times(enough_years, at_end=True)
    year_of_payment = np.searchsorted(year_ends, times - 1e-9)  # a payment at a year-end is in the year that ends
    return np.bincount(year_of_payment, weights=amounts).astype(float)
