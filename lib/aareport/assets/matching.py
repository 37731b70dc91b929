"""Asset cash flows against liability cash flows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.assets.discount_settings import Discount, MatchingModel
from aareport.assets.holdings import Portfolio, future_years
from aareport.assets.liabilities import Liabilities, by_year
from aareport.assets.matching_model import Matched, NeedsLiquidation, match
from aareport.assets.renewals import renewal_cash
from aareport.assets.supporting import require_cash_flows
from aareport.claims.patterns import stack
from aareport.context import Context
from aareport.finance import Curve, Duration, Floats, duration, irr
from aareport.words import listed, say, spans


@dataclass(frozen=True, eq=False)
class Matching:
    """The cash flow matching model by year, and the return that it gives."""

    flows: pd.DataFrame
    book_value: float
    irr: float
    expenses: float
    defaults: float
    renewals: pd.DataFrame | None
    """Their cash by year, with what is `available` to the fund and what it has `drawn`."""
    durations: dict[str, tuple[float, Duration]]
    """The rate and durations of the `Assets`, the `Claims` and the `Premium` liabilities."""

    @property
    def rate(self) -> float:
        """The indicated discount rate: the return less investment expenses and losses from default."""
        return self.irr - self.expenses - self.defaults


def match_cash_flows(
    context: Context, section: Discount, assets: Portfolio, liabilities: Liabilities, defaults: float
) -> Matching:
    """Runs the matching model on the supporting assets (Discounting, section 4.2; Duration, Appendix B)."""
    calendar = context.calendar
    model = context.need(section.matching, "discount.matching", "expected at least its `reinvestment_rate`")
    holdings = assets.holdings
    require_cash_flows(context, holdings)
    book_value = float(holdings["full_book_value"].sum())
    asset_cash, asset_times = assets.cash(holdings.index)
    years_of_assets = len(by_year(calendar, asset_cash, asset_times))
    claims, premium = _liability_payments(context, model, liabilities, least_years=years_of_assets)
    years = calendar.first_future_year + np.arange(len(claims))
    renewals = None
    available = np.zeros(len(years))
    if model.renewals:
        renewals = renewal_cash(context, model.renewals, liabilities.unearned)
        available = renewals["available"].reindex(years).ffill().to_numpy()

    try:
        matched = match(
            book_value=book_value,
            amounts=asset_cash,
            times=asset_times,
            ends=calendar.times(len(years), at_end=True),
            liabilities=claims + premium,
            reinvestment_rate=model.reinvestment_rate,
            withdrawals=_withdrawals(context, model, years),
            liquidation_rate=model.liquidation_rate,
            renewal_cash=available,
        )
    except NeedsLiquidation as error:
        why = f"cash runs short in {years[error.period]}; expected the market yield at which assets would be sold"
        raise context.error("discount.matching.liquidation_rate", f"is missing, and {why}") from None
    asset_yield = irr(asset_cash, asset_times, book_value)

    _check_funded(context, section, matched, book_value, last_year=int(years[-1]))
    if np.isnan(matched.irr) or np.isnan(asset_yield):
        message = f"no rate gives their book value of {context.money(book_value)} in the matching model"
        raise context.error("assets", message)
    _check_sales(context, matched.flows["sales"], years)

    expenses = section.investment_expenses or 0.0
    discount_rate = matched.irr - expenses - defaults
    # Given liabilities are paid at year-ends, as in the note; the valuation's own keep their timing.
    payment_times = calendar.times(len(years), at_end=bool(model.liabilities or liabilities.at_year_end))
    durations = {"Assets": (asset_yield, duration(asset_cash, asset_times, Curve.flat(asset_yield)))}
    for key, payments in (("Claims", claims), ("Premium", premium)):
        if payments.any():
            durations[key] = (discount_rate, duration(payments, payment_times, Curve.flat(discount_rate)))
    flows = pd.DataFrame({"claims": claims, "premium": premium} | matched.flows, index=years)
    if renewals is not None:
        overdrawn = -flows["closing_balance"].clip(upper=0).reindex(renewals.index, fill_value=0.0)
        renewals = renewals.assign(drawn=np.minimum(overdrawn, renewals["available"]))
    return Matching(
        flows=flows,
        book_value=book_value,
        irr=matched.irr,
        expenses=expenses,
        defaults=defaults,
        renewals=renewals,
        durations=durations,
    )


def _liability_payments(
    context: Context, model: MatchingModel, liabilities: Liabilities, least_years: int
) -> tuple[Floats, Floats]:
    """The net claim and premium payments by year: those given, or else the valuation's. Zeros fill out the years."""
    payments = _given_or_projected(context, model, liabilities)
    if payments.empty:
        raise context.error("discount.matching.liabilities", "is missing, and there are no claims or premium to match")
    premium = np.empty(0)
    if "premium" in payments:
        premium = payments["premium"].to_numpy()
    claims, premium = stack([payments["claims"].to_numpy(), premium], least_years)
    return claims, premium


def _given_or_projected(context: Context, model: MatchingModel, liabilities: Liabilities) -> pd.DataFrame:
    if model.liabilities:
        return future_years(context, model.liabilities)
    return liabilities.payments(context.calendar)


def _withdrawals(context: Context, model: MatchingModel, years: NDArray[np.int64]) -> Floats | None:
    """Each year's withdrawal as given, or None if the model is to derive them."""
    if not isinstance(model.withdrawals, dict):
        return None
    outside = [year for year in model.withdrawals if year not in years]
    if outside:
        raise context.error("discount.matching.withdrawals", f"got {listed(outside)}; expected years in {spans(years)}")
    return np.array([model.withdrawals.get(year, 0.0) for year in years.tolist()])


def _check_funded(context: Context, section: Discount, matched: Matched, book_value: float, last_year: int) -> None:
    """Reports assets that run out. It is a refusal where the model's rate is used, or where there is none."""
    unfunded = -matched.flows["closing_balance"][-1]
    if unfunded > 1e-4 * book_value:
        text = say(
            "The supporting assets run out: {amount} is unfunded at the end of {year}.",
            amount=context.money(unfunded),
            year=last_year,
        )
        if section.rate == "matching" or np.isnan(matched.irr):
            advice = "Expected more assets, or `discount.rate: portfolio`, which blends in `assets.other`"
            raise context.error("discount.matching", f"{text} {advice}")
        context.find("matching.unfunded", "critical", text, amount=unfunded)


def _check_sales(context: Context, sales: Floats, years: NDArray[np.int64]) -> None:
    if sales.any():
        text = say(
            "Cash runs short in {years}, and {amount} of assets is sold before maturity.",
            years=spans(years[sales > 0]),
            amount=context.money(sales.sum()),
        )
        context.find("matching.liquidation", "warning", text, amount=sales.sum())
