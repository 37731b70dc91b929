"""The discount rates: given, or derived from the assets (Discounting, section 4)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from aareport.assets.discount_settings import Discount, PortfolioYield
from aareport.assets.holdings import Portfolio
from aareport.assets.liabilities import Liabilities
from aareport.assets.matching import Matching, match_cash_flows
from aareport.assets.supporting import (
    default_losses,
    mean_default_loss,
    require_cash_flows,
    supporting_assets,
    yield_weights,
)
from aareport.claims.assumptions import Rates
from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Curve, Floats, duration, irr
from aareport.inputs.varying import Varying
from aareport.words import listed, say


@dataclass(frozen=True)
class Yield:
    """The portfolio's yield, and the steps from it to a discount rate."""

    method: str
    classes: tuple[str, ...]
    book_value: float
    gross: float
    expenses: float
    defaults: float
    liabilities: float
    other_assets: float
    other_yield: float
    rate: float


@dataclass(frozen=True, eq=False)
class DiscountRates(Summarised):
    """The rates in force, and each way in which the assets indicate one."""

    rates: Rates
    portfolio: Yield | None
    matching: Matching | None
    risk_free: tuple[float, float] | None
    """The liabilities' duration, and the government rate for it."""
    asset_classes: tuple[str, ...]
    """Those that support the liabilities; none for all."""
    supporting: Portfolio | None
    """The assets behind a derived rate, with any equities and instalments of premium."""
    default_losses: pd.DataFrame
    """By class of those assets. Empty if none are given."""
    findings: list[Finding]


def derive_rates(
    context: Context, given: Discount | None, assets: Portfolio | None, liabilities: Liabilities, stress: float
) -> DiscountRates:
    """The net and ceded rates. `stress` is added to both, once they are derived."""
    section = context.need(given, "discount", "expected `discount: {rate: ...}` to value P&C liabilities")

    risk_free = None
    ceded_rate = None
    if section.ceded_rate == "risk_free":
        term, government_rate = _risk_free(context, section, liabilities.claims)
        risk_free = (term, government_rate)
        ceded_rate = _level(government_rate)
    elif isinstance(section.ceded_rate, Varying):
        ceded_rate = section.ceded_rate

    if isinstance(section.rate, str) and section.investment_expenses is None:
        text = say("No investment expenses are deducted from the discount rate.")
        advice = say("Set discount.investment_expenses, which may be 0.")
        context.find("discount.no_expenses", "warning", text, advice=advice)

    wants_yield = section.rate == "portfolio" or section.portfolio is not None
    wants_matching = section.rate == "matching" or section.matching is not None
    indicated_rates = {}
    supporting = None
    losses = pd.DataFrame()
    portfolio = None
    matching = None
    if wants_yield or wants_matching:
        holdings = context.need(assets, "assets", "expected the holdings from which the discount rate is derived")
        supporting = supporting_assets(context, section, holdings)
        losses = default_losses(context, section, supporting)
        _check_instalments(context, section, liabilities)
        if wants_yield:
            portfolio = _portfolio_yield(
                context, section, supporting, liabilities, ceded_rate, mean_default_loss(losses)
            )
            indicated_rates["portfolio"] = portfolio.rate
        if wants_matching:
            matching = match_cash_flows(context, section, supporting, liabilities, mean_default_loss(losses))
            indicated_rates["matching"] = matching.rate
    else:
        why = say("The rate is given and not derived from the assets.")
        context.unused(section, "discount", ["investment_expenses", "default_losses", "equities", "instalments"], why)

    net_rate = section.rate
    if isinstance(net_rate, str):
        net_rate = _level(indicated_rates[net_rate])
    return DiscountRates(
        rates=Rates(net_rate, ceded_rate or net_rate, stress),
        portfolio=portfolio,
        matching=matching,
        risk_free=risk_free,
        asset_classes=section.asset_classes,
        supporting=supporting,
        default_losses=losses,
        findings=context.findings,
    )


def _check_instalments(context: Context, section: Discount, liabilities: Liabilities) -> None:
    """Appendix A's adjustment is for a rate that ignores the instalments, so both together count them twice."""
    if not (section.instalments and isinstance(section.rate, str) and liabilities.unearned):
        return
    if any(claims["net"].invested != 1 for claims in liabilities.unearned.payments.values()):
        message = (
            "already lowers the rate for premium that is not yet received; expected no `premium.invested_share` with it"
        )
        raise context.error("discount.instalments", message)


def _level(rate: float) -> Varying[Curve]:
    """One discount rate for every line, year and term."""
    return Varying("discount", Curve.flat(rate))


def _fixed_point(update: Callable[[float], float], start: float) -> float:
    """The value that `update` leaves unchanged. Each use here moves it by a small part of its last change."""
    value = start
    for _ in range(200):
        previous = value
        value = update(previous)
        if abs(value - previous) < 1e-14:
            break
    return value


def _risk_free(context: Context, section: Discount, claims: Projection | None) -> tuple[float, float]:
    """The Macaulay duration of the ceded claims, or else of the net, and the government rate for that term.

    The duration is taken at that same rate, so the two are found together.
    """
    why = "expected it for a risk-free ceded rate"
    curve = context.need(section.government_curve, "discount.government_curve", why)
    flows = context.need(claims, "claims", "expected claims, at whose duration the risk-free rate is read").flows
    payments = flows.net
    if flows.ceded.sum() > 0:
        payments = flows.ceded

    def government_rate(term: float) -> float:
        return float(np.interp(term, curve.terms, curve.rates))

    def duration_at_rate_for(term: float) -> float:
        return duration(payments, flows.times, Curve.flat(government_rate(term))).macaulay

    term = _fixed_point(duration_at_rate_for, start=1.0)
    if np.isnan(term):
        message = "the claims have no duration at which to read a rate; expected a rate"
        raise context.error("discount.ceded_rate", message)
    return term, government_rate(term)


def _portfolio_yield(
    context: Context,
    section: Discount,
    assets: Portfolio,
    liabilities: Liabilities,
    ceded_rate: Varying[Curve] | None,
    defaults: float,
) -> Yield:
    """The yield of the supporting assets, less investment expenses and losses from default.

    Where they fall short of the net liabilities, the other assets cover the rest, and the yields are blended by
    book value. The liabilities are at the blended rate, so the two are found together.
    """
    method = (section.portfolio or PortfolioYield()).method
    holdings = assets.holdings
    book_value = float(holdings["full_book_value"].sum())
    if method == "irr":
        require_cash_flows(context, holdings)
        amounts, times = assets.cash(holdings.index)
        gross_yield = irr(amounts, times, price=book_value)
    else:
        gross_yield = _weighted_yield(context, holdings)
    if np.isnan(gross_yield):
        raise context.error("assets", f"no yield gives their book value of {context.money(book_value)}")
    expenses = section.investment_expenses or 0.0
    net_yield = gross_yield - expenses - defaults

    other_values = np.zeros(0)
    other_yields = np.zeros(0)
    if assets.section.other:
        other_values = assets.section.other.frame["book_value"].to_numpy()
        other_yields = assets.section.other.frame["yield"].to_numpy()

    @cache
    def net_liabilities_at(rate: float) -> float:
        rates = Rates(_level(rate), ceded_rate or _level(rate))
        return sum(liabilities.value_at(context, rates).values())

    def blended_yield(rate: float) -> float:
        used = _used_in_order(other_values, shortfall=net_liabilities_at(rate) - book_value)
        income = book_value * net_yield + used @ other_yields
        return float(income / (book_value + used.sum()))

    rate = _fixed_point(blended_yield, start=net_yield)
    net_liabilities = net_liabilities_at(rate)
    _check_enough_assets(context, book_value + other_values.sum(), net_liabilities)

    others_used = _used_in_order(other_values, shortfall=net_liabilities - book_value)
    other_yield = np.nan
    if others_used.any():
        other_yield = float(others_used @ other_yields / others_used.sum())
        text = say(
            "Investments fall short of net policy liabilities by {amount}, so their yield is blended with that of "
            "other assets.",
            amount=context.money(others_used.sum()),
        )
        context.find("discount.blended", "warning", text, amount=others_used.sum())
    return Yield(
        method=method,
        classes=tuple(holdings["class"].unique()),
        book_value=book_value,
        gross=gross_yield,
        expenses=expenses,
        defaults=defaults,
        liabilities=net_liabilities,
        other_assets=float(others_used.sum()),
        other_yield=other_yield,
        rate=rate,
    )


def _weighted_yield(context: Context, holdings: pd.DataFrame) -> float:
    """The mean of the book yields, weighted by book value times duration."""
    weights = yield_weights(holdings)
    weighted_yields = weights * holdings["book_yield"]
    unknown = holdings.index[weighted_yields.isna()]
    if len(unknown):
        raise context.error("discount.portfolio.method", f"expected a yield and a duration for {listed(unknown)}")
    if weights.sum() <= 0:
        return np.nan
    return float(weighted_yields.sum() / weights.sum())


def _used_in_order(book_values: Floats, shortfall: float) -> Floats:
    """How much of each asset goes to cover a shortfall, when each is used up before the next."""
    listed_before = np.cumsum(book_values) - book_values
    return np.clip(shortfall - listed_before, 0, book_values)


def _check_enough_assets(context: Context, all_assets: float, net_liabilities: float) -> None:
    if net_liabilities > all_assets:
        raise context.error(
            "assets.other",
            f"the supporting assets, {context.money(all_assets)}, fall short of net policy "
            f"liabilities of {context.money(net_liabilities)}; expected enough other assets here, "
            "such as receivables at a yield of 0",
        )
