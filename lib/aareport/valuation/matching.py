"""Asset cash flows against liability cash flows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.exhibits.formats import listed, spans
from aareport.finance import Calendar, Curve, Duration, Floats, duration, irr
from aareport.inputs.schema.discount import Discount
from aareport.pc.matching import NeedsLiquidation, match
from aareport.valuation.assets import Portfolio, future_years
from aareport.valuation.claims import Projection
from aareport.valuation.context import Context
from aareport.valuation.unearned import Unearned


@dataclass(frozen=True, eq=False)
class Matching:
    flows: pd.DataFrame
    book_value: float
    irr: float
    expenses: float
    durations: dict[str, tuple[float, Duration]]
    """The rate and durations of the assets, claims and premium."""

    @property
    def rate(self) -> float:
        return self.irr - self.expenses


def by_year(calendar: Calendar, amounts: Floats, times: Floats) -> pd.Series:
    """Dated amounts, added up by financial year."""
    period = np.searchsorted(calendar.times(int(times.max(initial=0)) + 2, at_end=True), times - 1e-9)
    sums = np.bincount(period, amounts)
    return pd.Series(sums, calendar.first_future_year + np.arange(len(sums)), dtype=float)


def liability_payments(c: Context, claims: Projection | None, unearned: Unearned | None) -> pd.DataFrame:
    """Net undiscounted payments by year, for `claims` and `premium`, without PfADs."""
    found = {}
    if claims:
        found["claims"] = claims.payments("net").sum()
    if unearned:
        lines = unearned.lines
        amounts, times = [unearned.costs.to_numpy()], [lines["accident_date"].to_numpy()]
        for line in lines.index:
            shares, when = unearned.net_payments(line).flows()
            amounts.append(shares * (lines.at[line, "losses"] + lines.at[line, "ulae"]))
            times.append(when)
        found["premium"] = by_year(c.calendar, np.concatenate(amounts), np.concatenate(times))
    return pd.DataFrame(found, columns=["claims", "premium"], dtype=float).fillna(0.0)


def supporting(c: Context, section: Discount, assets: Portfolio, needs_flows: bool) -> pd.DataFrame:
    """The holdings of the classes chosen to support the liabilities."""
    held = assets.holdings
    if section.asset_classes:
        if absent := [name for name in section.asset_classes if name not in set(held["class"])]:
            raise c.error("discount.asset_classes", f"no holding is of the class {listed(absent)}")
        held = held[held["class"].isin(section.asset_classes)]
    if needs_flows and held["is_managed"].any():
        raise c.error(
            "discount.asset_classes",
            f"there are no cash flows for {listed(held.index[held['is_managed'].astype(bool)])}; choose classes "
            "without them here, or use the portfolio's yield with `discount.portfolio.method: weighted`",
        )
    return held


def match_cash_flows(
    c: Context, section: Discount, assets: Portfolio, payments: Callable[[], pd.DataFrame]
) -> Matching:
    model = c.need(section.matching, "discount.matching", "expected at least its `reinvestment_rate`")
    held = supporting(c, section, assets, needs_flows=True)
    amounts, times = assets.cash(held.index)
    owed = future_years(c, model.liabilities) if model.liabilities else payments()
    if owed.empty:
        raise c.error("discount.matching.liabilities", "is missing, and there are no claims or premium to match")
    years = owed.index.union(by_year(c.calendar, amounts, times).index)
    owed = owed.reindex(index=years, columns=["claims", "premium"], fill_value=0.0)
    withdrawals = None
    if isinstance(model.withdrawals, dict):
        if outside := [year for year in model.withdrawals if year not in years]:
            raise c.error("discount.matching.withdrawals", f"got {listed(outside)}; expected years in {spans(years)}")
        withdrawals = np.array([model.withdrawals.get(year, 0.0) for year in years])
    ends, book_value = c.calendar.times(len(years), at_end=True), float(held["full_book_value"].sum())
    due = owed.sum(axis=1).to_numpy()
    try:
        matched = match(
            book_value, amounts, times, ends, due, model.reinvestment_rate, withdrawals, model.liquidation_rate
        )
    except NeedsLiquidation as error:
        why = f"cash runs short in {years[error.args[0]]}; expected the market yield at which assets would be sold"
        raise c.error("discount.matching.liquidation_rate", f"is missing, and {why}") from None
    own_yield = irr(amounts, times, book_value)
    if (unfunded := -matched.flows["closing_balance"].iloc[-1]) > 1e-4 * book_value:
        text = f"The supporting assets run out: {c.money(unfunded)} is unfunded at the end of {years[-1]}."
        if section.rate == "matching" or np.isnan(matched.irr):
            advice = "Expected more assets, or `discount.rate: portfolio`, which blends in `assets.other`"
            raise c.error("discount.matching", f"{text} {advice}")
        c.find("matching.unfunded", "critical", text)
    if np.isnan(matched.irr + own_yield):
        raise c.error("assets", f"no rate gives their book value of {c.money(book_value)} in the matching model")
    flows = owed.join(matched.flows.set_axis(years))
    if flows["sales"].any():
        text = f"Cash runs short in {spans(years[flows['sales'] > 0])}, and {c.money(flows['sales'].sum())}"
        c.find("matching.liquidation", "warning", f"{text} of assets is sold before maturity.")
    expenses = section.investment_expenses or 0.0
    # Given liabilities are paid at year-ends, as in the note; the valuation's own keep their timing.
    at_end = bool(model.liabilities or (c.params.claims and c.params.claims.timing == "year_end"))
    paid_at, net = c.calendar.times(len(years), at_end), matched.irr - expenses
    durations = {"Assets": (own_yield, duration(amounts, times, Curve.flat(own_yield)))}
    for name in owed.columns[owed.any()]:
        durations[name.capitalize()] = (net, duration(owed[name], paid_at, Curve.flat(net)))
    return Matching(flows, book_value, matched.irr, expenses, durations)
