"""The durations of the assets and the net liabilities, side by side (Duration, Appendices A, C and D)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from aareport.assets import checks, settings
from aareport.assets.discount import DiscountRates
from aareport.assets.holdings import MEASURES, Portfolio
from aareport.assets.liabilities import Liabilities, by_year
from aareport.assets.line_durations import approximate_durations, claim_durations, premium_durations, weighted_mean
from aareport.claims.assumptions import Rates
from aareport.claims.patterns import stack
from aareport.claims.value import ClaimLiabilities
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.premium.value import PremiumLiabilities
from aareport.words import say

Revaluation = Callable[[float], dict[str, float]]
"""From a change in rates to the net `claims` and `premium` liabilities."""


@dataclass(frozen=True, eq=False)
class Durations(Summarised):
    """The durations of the assets, and of the net `claims` and `premium` liabilities by line."""

    assets: Portfolio | None
    claims: pd.DataFrame | None
    premium: pd.DataFrame | None
    revalue: Revaluation | None
    """The liabilities that can be revalued, after a change in rates."""
    approximate: Callable[[], pd.DataFrame] | None
    cash_flows: pd.DataFrame
    shift: float
    added_settlements: float
    """The value of the structured settlements that no line's liability includes."""
    findings: list[Finding]

    @cached_property
    def approximations(self) -> pd.DataFrame:
        """Macaulay durations of each line's future claims: exact, and by the approximations of Appendix D."""
        if self.approximate is None:
            return pd.DataFrame()
        return self.approximate()

    @cached_property
    def combined(self) -> pd.DataFrame:
        """The liabilities at their rates, and at those moved up and down by `shift` (Appendix C)."""
        if self.revalue is None:
            return pd.DataFrame()
        changes = {"value": 0.0, "up": self.shift, "down": -self.shift}
        return pd.DataFrame({name: self.revalue(change) for name, change in changes.items()})


def weighted(frame: pd.DataFrame, weight: str, columns: list[str] = MEASURES) -> dict[str, float]:
    """Each column's mean, weighted by the column `weight`. It is NaN unless every row with a weight has a value."""
    weights = frame[weight]
    return {name: weighted_mean(frame[name], weights) for name in columns}


def value_durations(
    context: Context,
    section: settings.Duration,
    assets: Portfolio | None,
    claims: ClaimLiabilities | None,
    premium: PremiumLiabilities | None,
    discount: DiscountRates | None,
    liabilities: Liabilities,
    is_required: bool,
) -> Durations:
    """Unless they are `is_required`, the liabilities' durations are left out where there is no discount rate."""
    claims_by_line = None
    premium_by_line = None
    revalue = None
    if (claims or premium) and (discount or is_required):
        rates = context.need(discount, "discount", "expected a discount rate for the liabilities' durations").rates
        if claims:
            claims_by_line = claim_durations(context, section, claims, rates)
        if premium:
            premium_by_line = premium_durations(context, section, premium, rates)
        revalue = _revaluation(context, liabilities, premium, rates)
    if section.structured_settlements and not claims:
        raise context.error("duration.structured_settlements", "expected a `claims` section with it")

    approximate = None
    if premium and discount:
        approximate = partial(approximate_durations, premium, discount.rates)

    added_settlements = 0.0
    if claims_by_line is not None and section.structured_settlements:
        settlements = section.structured_settlements.frame
        held_apart = settlements.loc[settlements["line"].isna(), "name"]
        added_settlements = float(claims_by_line.loc[held_apart, "apv"].sum())

    return Durations(
        assets=assets,
        claims=claims_by_line,
        premium=premium_by_line,
        revalue=revalue,
        approximate=approximate,
        cash_flows=_cash_flows(context, assets, liabilities, discount),
        shift=section.shift,
        added_settlements=added_settlements,
        findings=context.findings,
    )


def _revaluation(
    context: Context, liabilities: Liabilities, premium: PremiumLiabilities | None, rates: Rates
) -> Revaluation:
    """A function that values the liabilities at other rates. It leaves out any whose discount factors are given."""
    if premium and not np.isnan(premium.unearned.columns["discount_factor"]).all():
        liabilities = liabilities._replace(unearned=None)
        text = say(
            "Premium liabilities are not revalued at other rates, since some of their discount factors are given."
        )
        context.find("duration.given_factors", "notice", text)

    def revalue(change: float) -> dict[str, float]:
        return liabilities.value_at(context, replace(rates, shift=rates.shift + change))

    return revalue


def _cash_flows(
    context: Context, assets: Portfolio | None, liabilities: Liabilities, discount: DiscountRates | None
) -> pd.DataFrame:
    """By year: what the supporting assets pay, and the net liabilities. Empty unless both are known."""
    calendar = context.calendar
    if discount and discount.matching:
        flows = discount.matching.flows
        liability_cash = flows["claims"].to_numpy() + flows["premium"].to_numpy()
        asset_cash = flows["net_inflow"].to_numpy() + liability_cash
    elif assets and len(assets.flows) and _has_all_payments(liabilities):
        holdings = assets.holdings
        if discount and discount.supporting:
            assets = discount.supporting
            holdings = assets.holdings
        elif discount and discount.asset_classes:
            holdings = holdings[holdings["class"].isin(discount.asset_classes)]
        amounts, times = assets.cash(holdings.index)
        asset_cash = by_year(calendar, amounts, times)
        liability_cash = liabilities.payments(calendar).to_numpy().sum(axis=1)
        asset_cash, liability_cash = stack([asset_cash, liability_cash])  # to the same number of years
    else:
        return pd.DataFrame()
    years = calendar.first_future_year + np.arange(len(liability_cash))
    checks.check_shortfalls(context, years, asset_cash - liability_cash)
    return pd.DataFrame({"assets": asset_cash, "liabilities": liability_cash}, index=years)


def _has_all_payments(liabilities: Liabilities) -> bool:
    """Whether there are liabilities, and every line of premium has a payment pattern."""
    unearned = liabilities.unearned
    if unearned:
        return len(unearned.payments) >= len(unearned.index)
    return liabilities.claims is not None
