"""What supports the company's curves: the portfolio behind them, and present values on the reference curves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Curve, Floats, present_value
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.curves import risk_free_for_portfolio, sources
from aareport.ifrs17.group_claims import monthly_times
from aareport.ifrs17.reference_curves import Reference, reference_curves
from aareport.ifrs17.reference_portfolio import PortfolioYields, portfolio_yields
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import Ifrs17Liabilities

PERIODS = ("observable", "beyond")
_SAME_TIME = 1e-9


class _Payments(NamedTuple):
    """Some payments, the years until each, and the company's curve for them."""

    amounts: Floats
    times: Floats
    curve: Curve


@dataclass(frozen=True, eq=False)
class CurveSupport(Summarised):
    """The reference curves and the reference portfolio, where each is used."""

    reference: Reference | None
    present_values: dict[tuple[str, str], dict[str, float]]
    """By balance, and `observable` or `beyond`: `undiscounted`, and on the `company`, `liquid` and `illiquid` curve."""
    portfolio: PortfolioYields | None
    risk_free: Floats | None
    """At the portfolio's terms, where a premium is derived from it."""
    findings: list[Finding]


def support_curves(context: Context, section: Ifrs17, valued: Ifrs17Liabilities) -> CurveSupport:
    """Values the same payments on the company's curves and on the reference curves. A stress moves them all."""
    reference = None
    present_values: dict[tuple[str, str], dict[str, float]] = {}
    if section.reference_curves:
        reference = reference_curves(context, section.reference_curves)
        stress = valued.curves["incurred"].shift
        for balance, streams in _payments(valued).items():
            for period, amounts in _compared(streams, reference, stress).items():
                present_values[balance, period] = amounts

    has_premium = any(source.has_derived_premium for source in sources(section).values())
    is_top_down = any(source.derived_as == "top_down" for source in sources(section).values())
    portfolio = None
    risk_free = None
    if section.reference_portfolio and (has_premium or is_top_down):
        portfolio = portfolio_yields(section.reference_portfolio)
    if portfolio and has_premium:
        risk_free = risk_free_for_portfolio(context, section).base_rates(portfolio.terms)
    return CurveSupport(reference, present_values, portfolio, risk_free, context.findings)


def _compared(streams: list[_Payments], reference: Reference, stress: float) -> dict[str, dict[str, float]]:
    """The values of the payments that fall due within the observable period, and of those beyond it."""
    periods = {name: dict.fromkeys(("undiscounted", "company", *reference.curves), 0.0) for name in PERIODS}
    for amounts, times, company_curve in streams:
        is_observable = times <= reference.observable_term + _SAME_TIME
        for period, is_due in zip(periods.values(), (is_observable, ~is_observable), strict=True):
            due = np.where(is_due, amounts, 0.0)
            period["undiscounted"] += float(due.sum())
            period["company"] += float(present_value(due, times, company_curve))
            for name, curve in reference.curves.items():
                period[name] += float(present_value(due, times, curve.shifted(stress)))
    return periods


def _payments(valued: Ifrs17Liabilities) -> dict[str, list[_Payments]]:
    """Whichever have payments of `incurred`, `ceded`, `coverage`, `group` and `group_ceded`."""
    payments = {}
    if valued.incurred:
        curve = valued.curves["incurred"]
        flows = valued.incurred.claims.flows
        payments["incurred"] = [_Payments(flows.of("gross").sum(axis=0), flows.times, curve)]
        for settlement in valued.incurred.settlements_apart:
            payments["incurred"].append(_Payments(settlement.payments, settlement.times, curve))
        payments["ceded"] = [_Payments(flows.of("ceded").sum(axis=0), flows.times, curve)]
    if valued.remaining:
        payments["coverage"] = _future_claims(valued.remaining, valued.curves["coverage"])
    if valued.group_contracts and len(valued.group_contracts.claims.rows):
        for balance, basis in (("group", "gross"), ("group_ceded", "ceded")):
            monthly = valued.group_contracts.claims.all_flows(basis)
            payments[balance] = [_Payments(monthly, monthly_times(monthly), valued.group_contracts.assumptions.curve)]
    return {balance: streams for balance, streams in payments.items() if any(part.amounts.any() for part in streams)}


def _future_claims(coverage: Coverage, curve: Curve) -> list[_Payments]:
    """Each line's gross claims in the onerous test, spread over its payment pattern."""
    streams = []
    for line in coverage.unearned.pattern_lines:
        shares, times = coverage.unearned.payments[line]["gross"].flows()
        undiscounted = coverage.lines.at[line, "claims"] / present_value(shares, times, curve)
        streams.append(_Payments(shares * undiscounted, times, curve))
    return streams
