"""The discount rates: given, or derived from the assets (Discounting, section 4)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from aareport.exhibits import Finding
from aareport.exhibits.formats import listed
from aareport.finance import Curve, duration, irr
from aareport.inputs.schema.discount import Discount, PortfolioYield
from aareport.inputs.varying import Varying
from aareport.valuation.assets import Portfolio
from aareport.valuation.assumptions import Rates
from aareport.valuation.claims import Projection
from aareport.valuation.context import Context
from aareport.valuation.matching import Matching, match_cash_flows, supporting


@dataclass(frozen=True)
class Yield:
    """The portfolio's yield, and the steps from it to a discount rate."""

    method: str
    classes: tuple[str, ...]
    book_value: float
    gross: float
    expenses: float
    liabilities: float
    other_assets: float
    other_yield: float
    rate: float


@dataclass(frozen=True, eq=False)
class DiscountRates:
    rates: Rates
    portfolio: Yield | None
    matching: Matching | None
    risk_free: tuple[float, float] | None
    """The liabilities' duration, and the government rate for it."""
    findings: list[Finding]


def _level(rate: float) -> Varying[Curve]:
    return Varying("discount", Curve.flat(rate))


def _settle(update: Callable[[float], float], start: float) -> float:
    """The value that `update` leaves unchanged. Each use here moves it by a small part of its last change."""
    for _ in range(200):
        start, last = update(start), start
        if abs(start - last) < 1e-14:
            break
    return start


def derive_rates(
    c: Context,
    assets: Portfolio | None,
    claims: Projection | None,
    payments: Callable[[], pd.DataFrame],
    liabilities_at: Callable[[Rates], float],
) -> DiscountRates:
    """`payments` gives the net liability cash flows by year, and `liabilities_at` their value with PfADs."""
    section = c.need(c.params.discount, "discount", "expected `discount: {rate: ...}` to value P&C liabilities")
    risk_free = _risk_free(c, section, claims) if section.ceded_rate == "risk_free" else None
    ceded = _level(risk_free[1]) if risk_free else section.ceded_rate
    assert not isinstance(ceded, str)
    portfolio = matching = None
    if isinstance(section.rate, str) and section.investment_expenses is None:
        c.find("discount.no_expenses", "warning", "No investment expenses are deducted from the discount rate.")
    if section.rate == "portfolio" or section.portfolio:
        held = c.need(assets, "assets", "expected the holdings whose yield gives the discount rate")
        portfolio = _portfolio(
            c, section, held, lambda rate: liabilities_at(Rates(_level(rate), ceded or _level(rate)))
        )
    if section.rate == "matching" or section.matching:
        held = c.need(assets, "assets", "expected the holdings to match with the liabilities")
        matching = match_cash_flows(c, section, held, payments)
    if not (portfolio or matching):
        c.unused(section, "discount", ["investment_expenses"], "the rate is given and not derived from the assets")
    net = section.rate
    if isinstance(net, str):
        source = portfolio if net == "portfolio" else matching
        assert source is not None
        net = _level(source.rate)
    return DiscountRates(Rates(net, ceded or net, c.params.stress.rate), portfolio, matching, risk_free, c.findings)


def _risk_free(c: Context, section: Discount, claims: Projection | None) -> tuple[float, float]:
    curve = c.need(section.government_curve, "discount.government_curve", "expected it for a risk-free ceded rate")
    flows = c.need(claims, "claims", "expected claims, at whose duration the risk-free rate is read").flows
    amounts = flows.ceded if flows.ceded.sum() > 0 else flows.net

    def rate_at(term: float) -> float:
        return float(np.interp(term, curve.terms, curve.rates))

    term = _settle(lambda years: duration(amounts, flows.times, Curve.flat(rate_at(years))).macaulay, 1.0)
    if np.isnan(term):
        raise c.error("discount.ceded_rate", "the claims have no duration at which to read a rate; expected a rate")
    return term, rate_at(term)


def _portfolio(c: Context, section: Discount, assets: Portfolio, liabilities_at: Callable[[float], float]) -> Yield:
    method, liabilities_at = (section.portfolio or PortfolioYield()).method, cache(liabilities_at)
    held = supporting(c, section, assets, needs_flows=method == "irr")
    book_value = float(held["full_book_value"].sum())
    if method == "irr":
        gross = irr(*assets.cash(held.index), book_value)
    else:
        weights = held["full_book_value"] * held["effective"].fillna(held["modified"]).fillna(held["macaulay"])
        if len(unknown := held.index[(weights * held["book_yield"]).isna()]):
            raise c.error("discount.portfolio.method", f"expected a yield and a duration for {listed(unknown)}")
        gross = float((weights * held["book_yield"]).sum() / weights.sum()) if weights.sum() > 0 else np.nan
    if np.isnan(gross):
        raise c.error("assets", f"no yield gives their book value of {c.money(book_value)}")
    expenses = section.investment_expenses or 0.0
    other = c.params.assets.other.frame if c.params.assets and c.params.assets.other else None
    sizes, yields = (other[name].to_numpy() if other is not None else np.zeros(1) for name in ("book_value", "yield"))

    def drawn(rate: float) -> np.ndarray:
        """What each of the other assets has to cover."""
        return np.clip(liabilities_at(rate) - book_value - (np.cumsum(sizes) - sizes), 0, sizes)

    def blended(rate: float) -> float:
        used = drawn(rate)
        return float((book_value * (gross - expenses) + used @ yields) / (book_value + used.sum()))

    rate = _settle(blended, gross - expenses)
    liabilities, used = liabilities_at(rate), drawn(rate)
    if liabilities > book_value + sizes.sum():
        raise c.error(
            "assets.other",
            f"the supporting assets, {c.money(book_value + sizes.sum())}, fall short of net policy liabilities of "
            f"{c.money(liabilities)}; expected enough other assets here, such as receivables at a yield of 0",
        )
    if used.any():
        text = f"Investments fall short of net policy liabilities by {c.money(used.sum())}"
        c.find("discount.blended", "warning", f"{text}, so their yield is blended with that of other assets.")
    other_yield = float(used @ yields / used.sum()) if used.any() else np.nan
    classes = tuple(held["class"].unique())
    return Yield(method, classes, book_value, gross, expenses, liabilities, float(used.sum()), other_yield, rate)
