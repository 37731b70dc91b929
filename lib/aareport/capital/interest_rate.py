"""What the capital test gives the margin for interest rate risk (OSFI's Minimum Capital Test, section 5.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aareport.assets.market_change import MarketChange
from aareport.capital.factors import Factors, read_factors
from aareport.capital.interest_rate_margin import Balance, interest_rate_margin
from aareport.capital.items import RATE_SENSITIVE
from aareport.capital.pages.checks import check_holdings
from aareport.capital.pages.ifrs17_margin import INSURANCE_LIABILITIES, REINSURANCE_ASSETS, ifrs17_balances
from aareport.capital.pages.rate_inputs import read_hedges
from aareport.capital.pages.settings import Mct
from aareport.capital.position import Position
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.inputs.tables import Table
from aareport.words import listed, percent

_OR_GIVEN = "or `capital.given.interest_rate`"


@dataclass(frozen=True, eq=False)
class InterestRate:
    """The capital test's margin for interest rate risk, and the amounts behind it."""

    measure: str
    shock: float
    rows: pd.DataFrame
    """By side and item: `fair_value`, `duration`, the loss under `shock_up` and `shock_down`, and any `notional`."""
    margin: float


@dataclass(frozen=True)
class _GivenItem:
    """An asset or a liability that is not valued here, and is known only by a value and a duration."""

    name: str
    is_asset: bool
    fair_value: float
    duration: float
    change_in_yield: float
    """Under a stress."""

    def after_stress(self) -> Balance:
        """The balance once yields have changed. Its value moves by its duration, which stays the same."""
        moved_value = self.fair_value * (1 - self.duration * self.change_in_yield)
        return Balance.with_duration(self.name, moved_value, self.duration)


def interest_rate_risk(
    context: Context, section: Capital, mct: Mct | None, position: Position, factors: Factors, market: MarketChange
) -> InterestRate:
    """The margin on the holdings, the IFRS 17 amounts, the items that are given, and the hedges.

    `market` is the change under a stress. The valued amounts have moved with it already, and the given ones move here.
    """
    measure = context.need(measure_of(section, mct), "capital.measure", f"expected modified or effective, {_OR_GIVEN}")
    derivatives = _derivatives(context, section, mct, factors)
    if derivatives and measure != "effective":
        raise context.error("capital.measure", f"is {measure}; expected effective, since there are hedges")
    _check_both_sides(context, section, position)

    assets = _holdings(context, position, measure)
    liabilities = []
    if position.rate_sensitivity:
        assets += ifrs17_balances(position.rate_sensitivity, REINSURANCE_ASSETS, measure)
        liabilities += ifrs17_balances(position.rate_sensitivity, INSURANCE_LIABILITIES, measure)
    for item in _given_assets(section, market) + _other_items(section, mct, market.rate):
        if item.is_asset:
            assets.append(item.after_stress())
        else:
            liabilities.append(item.after_stress())
    shock = factors("interest_rate", "shock")
    result = interest_rate_margin(assets, liabilities, read_hedges(derivatives, keyed_by="name"), shock)

    losses = result.losses()
    rows = pd.DataFrame(
        list(losses.values()),
        index=pd.MultiIndex.from_tuples(list(losses), names=["side", "item"]),
        columns=["fair_value", "duration", "shock_up", "shock_down", "notional"],
        dtype=float,
    )
    return InterestRate(measure=measure, shock=shock, rows=rows, margin=result.margin)


def gains_on_given_items(context: Context, section: Capital, mct: Mct | None, market: MarketChange) -> dict[str, float]:
    """What a change in the markets adds to the equity, through the given items that are at fair value and the hedges.

    The keys are lines of the balance sheet: `investments` for `capital.assets` and the hedged shares, `other_assets`
    for the other given items, and `derivative_assets` for the hedges.
    """
    gains = dict.fromkeys(("investments", "other_assets", "derivative_assets"), 0.0)
    if market.rate or market.spreads:
        _check_durations(section.assets)
    if section.assets and any(market):
        gains["investments"] += sum(map(market.in_amount, section.assets.records().values()))
    if section.equity_hedges:
        hedges = section.equity_hedges.frame
        gains["investments"] += float(hedges["hedged"].sum()) * market.equities
        gains["derivative_assets"] -= float(hedges["hedge"].sum()) * market.equities
    rate_change = market.rate
    if not rate_change:
        return gains
    for item in _other_items(section, mct, rate_change):
        decrease = item.fair_value * item.duration * rate_change
        if item.is_asset:
            gains["other_assets"] -= decrease
        else:
            gains["other_assets"] += decrease
    factors = read_factors(context, section)
    derivatives = _derivatives(context, section, mct, factors)
    if derivatives:
        # Their gains are given for the guideline's shock, and are taken in proportion.
        share_of_shock = abs(rate_change) / factors("interest_rate", "shock")
        if rate_change > 0:
            gains["derivative_assets"] += float(derivatives.frame["gain_up"].sum()) * share_of_shock
        else:
            gains["derivative_assets"] += float(derivatives.frame["gain_down"].sum()) * share_of_shock
    return gains


def measure_of(section: Capital, mct: Mct | None) -> str | None:
    """The measure of duration: `capital.measure`, or else `mct.measure`."""
    if section.measure is None and mct:
        return mct.measure
    return section.measure


def _derivatives(context: Context, section: Capital, mct: Mct | None, factors: Factors) -> Table | None:
    """`capital.derivatives`; or else `mct.derivatives`, whose gains must be those under the guideline's shock."""
    if section.derivatives:
        return section.derivatives
    if not (mct and mct.derivatives):
        return None
    shock = factors("interest_rate", "shock")
    shock_of_gains = mct.shock or 0.0
    if abs(shock_of_gains - shock) > 1e-12:
        message = f"is missing; expected the hedges' gains under a shock of {percent(shock)}, which `mct.shock` is not"
        raise context.error("capital.derivatives", message)
    return mct.derivatives


def _holdings(context: Context, position: Position, measure: str) -> list[Balance]:
    """The section `assets`, by class: each holding's value without accrued interest, and its dollar duration.

    The guideline leaves accrued interest out of the value (5.1.1.1), but a holding's duration is measured on its value
    with accrued interest. Accrued interest does not move with rates, so both values change by the same amount, and
    have the same dollar duration. The duration that is shown is that amount over the clean value.
    """
    if position.assets is None:
        return []
    holdings = position.holdings
    if holdings is None:
        message = "has no fair value for the capital test; expected `bonds` or `managed`"
        raise context.error("assets.cash_flows", message)
    check_holdings(context, holdings, measure, "capital.measure")
    clean_values = holdings["market_value"]
    values_with_accrued_interest = holdings["fair_value"]
    dollar_durations = values_with_accrued_interest * holdings[measure]
    rows = zip(holdings["class"], clean_values, dollar_durations, strict=True)
    return [Balance(asset_class, clean_value, dollar_duration) for asset_class, clean_value, dollar_duration in rows]


def _given_assets(section: Capital, market: MarketChange) -> list[_GivenItem]:
    """The rows of `capital.assets` that have a duration."""
    if section.assets is None:
        return []
    rows = section.assets.records().values()
    return [_given_asset(cells, market) for cells in rows if not np.isnan(cells["duration"])]


def _other_items(section: Capital, mct: Mct | None, rate_change: float) -> list[_GivenItem]:
    """The rows of `capital.rate_sensitive`, or else of `mct.other_liabilities`."""
    items = []
    others = section.rate_sensitive
    if others is None and mct:
        others = mct.other_liabilities
    if others:
        for cells in others.records(side="liability").values():
            item = _GivenItem(
                name=cells["name"],
                is_asset=cells["side"] == "asset",
                fair_value=cells["fair_value"],
                duration=cells["duration"],
                change_in_yield=rate_change,
            )
            items.append(item)
    return items


def _given_asset(cells: dict[str, Any], market: MarketChange) -> _GivenItem:
    """A row of `capital.assets`. It has a `fair_value` only if its `amount` is something else."""
    is_carried_at_fair_value = bool(np.isnan(cells["fair_value"]))
    fair_value = cells["fair_value"]
    if is_carried_at_fair_value:
        fair_value = cells["amount"]
    return _GivenItem(
        name=cells["name"],
        is_asset=True,
        fair_value=fair_value,
        duration=cells["duration"],
        change_in_yield=market.in_yield(cells),
    )


def _check_both_sides(context: Context, section: Capital, position: Position) -> None:
    """Refuses a margin that would lack the assets, or the insurance liabilities."""
    if not (position.assets or section.assets):
        raise context.error("capital.assets", f"is missing; expected it or the section `assets`, {_OR_GIVEN}")
    _check_durations(section.assets)
    has_given_liability = section.rate_sensitive and (section.rate_sensitive.frame["side"] == "liability").any()
    if not (has_given_liability or position.is_fully_valued):
        lacking = listed(position.unmeasured) or "insurance liabilities"
        message = f"has no liability; expected the {lacking} there or valued under IFRS 17, {_OR_GIVEN}"
        raise context.error("capital.rate_sensitive", message)


def _check_durations(table: Table | None) -> None:
    """Refuses a row of `capital.assets` that should have a duration and lacks one, or the reverse."""
    if table is None:
        return
    moves_with_rates = table.frame["type"].isin(RATE_SENSITIVE)
    has_duration = table.frame["duration"].notna()
    table.refuse(moves_with_rates & ~has_duration, "duration", "no value; expected one for the type {type}")
    table.refuse(
        ~moves_with_rates & has_duration, "duration", "has a value, but the type {type} does not move with rates"
    )
