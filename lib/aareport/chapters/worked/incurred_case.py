"""The inputs of the worked example of IFRS 17: one line and accident year, as the valuation has them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.chapters.worked.case import MADE_UP, Case, share_of
from aareport.chapters.worked.claims_case import chosen_row
from aareport.exhibits.summary import Summarised
from aareport.finance import Calendar, Floats
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.cost_of_capital import capital_years
from aareport.ifrs17.distributions import Simulated
from aareport.ifrs17.incurred import Incurred, non_performance_shares
from aareport.ifrs17.risk import signs
from aareport.ifrs17.risk_settings import RiskAdjustment
from aareport.ifrs17.settings import Ifrs17
from aareport.valuation import Valuation
from aareport.words import say

NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class ByMargin(Summarised):
    """A risk adjustment that is a share of the present value."""

    margin: float
    """Negative for a line that is a net recovery, whose risk adds to the liability too."""
    method: str = "margin"
    is_of_given_capital: bool = False
    """Whether the share is not selected, but is what falls to these claims of the cost of a given capital."""


@dataclass(frozen=True, eq=False)
class ByCostOfCapital(Summarised):
    """A risk adjustment that is the cost of holding capital until the claims are paid."""

    capital_ratio: float
    """Negative for a line that is a net recovery, whose risk adds to the liability too."""
    cost_rate: float
    method: str = "cost_of_capital"
    in_advance: bool = False


@dataclass(frozen=True, eq=False)
class ByQuantile(Summarised):
    """A risk adjustment that is set for all lines together, and then shared among them."""

    line: str
    lines: pd.DataFrame
    """The `pv` and `cv` of each line that has payments."""
    correlation: Floats
    confidence: float
    measure: str
    simulated: Simulated | None
    """The bootstrap's outcomes for all lines together. Without them, the total is lognormal."""
    method: str = "quantile"


@dataclass(frozen=True, eq=False)
class CededCase(Case):
    """What reinsurers owe on one accident year of one line. Its figure is the reinsurance asset."""

    payments: Floats
    non_performance: float
    """The share that reinsurers are expected not to pay."""
    margin: float | None
    """The risk transferred, as a share of the present value. None where it is the gross claims' share."""


@dataclass(frozen=True, eq=False)
class IncurredCase(Case):
    """One accident year of one line under IFRS 17. Its figure is the liability for incurred claims."""

    first_year: int
    """The calendar year of the first payment."""
    payments: Floats
    """Gross, with any unallocated expenses."""
    times: Floats
    """Years from the valuation date to each year's payments."""
    spot_rates: Floats
    """At each of those times, with any stress."""
    illiquidity_premiums: Floats
    curve: YieldCurve
    risk: ByMargin | ByCostOfCapital | ByQuantile
    ceded: CededCase


def case(v: Valuation, line: str | None = None, accident_year: int | None = None) -> IncurredCase:
    """The inputs for one line and accident year. Default: those of `report.worked`, or the largest line's latest."""
    section = v.ifrs17_as_valued
    if not (section and v.ifrs17 and v.ifrs17.incurred and v.ifrs17.incurred.claims.rows):
        return _made_up(v.calendar)
    incurred = v.ifrs17.incurred
    curve = v.ifrs17.curves["incurred"]
    flows = incurred.claims.flows
    row = chosen_row(v, incurred.claims, line, accident_year)
    line, year = flows.index[row]
    subject = say("{line}, accident year {year}", line=line, year=int(year))

    gross = flows.of("gross")[row]
    ceded = flows.of("ceded")[row]
    periods = int(np.flatnonzero(abs(gross) + abs(ceded)).max(initial=0)) + 1
    times = flows.times[:periods]
    spot_rates = curve.base_rates(times) + curve.shift
    return IncurredCase(
        subject=subject,
        figure=float(incurred.years["lic"][row]),
        first_year=v.calendar.first_future_year,
        payments=gross[:periods],
        times=times,
        spot_rates=spot_rates,
        illiquidity_premiums=np.round(curve.spot_rates(times) - spot_rates, 15),
        curve=curve,
        risk=_risk(section.risk_adjustment, incurred, row, curve),
        ceded=CededCase(
            subject=subject,
            figure=float(incurred.years["asset"][row]),
            payments=ceded[:periods],
            non_performance=float(non_performance_shares(section, [line], incurred.years["ceded_pv"][[row]])[0]),
            margin=_ceded_margin(section, incurred, row),
        ),
    )


def _made_up(calendar: Calendar) -> IncurredCase:
    payments = np.array([500.0, 300.0, 200.0])
    return IncurredCase(
        subject=MADE_UP,
        figure=math.nan,
        first_year=calendar.first_future_year,
        payments=payments,
        times=calendar.times(3),
        spot_rates=np.full(3, 0.035),
        illiquidity_premiums=np.full(3, 0.005),
        curve=YieldCurve((1.0,), (0.04,), "spot"),
        risk=ByMargin(0.06),
        ceded=CededCase(subject=MADE_UP, figure=math.nan, payments=0.2 * payments, non_performance=0.01, margin=None),
    )


def _risk(
    risk: RiskAdjustment, incurred: Incurred, row: int, curve: YieldCurve
) -> ByMargin | ByCostOfCapital | ByQuantile:
    """The inputs of one row's risk adjustment, by the method that was chosen."""
    claims = incurred.claims
    line, year = claims.flows.index[row]
    if risk.method == "margin":
        assert risk.margin is not None
        sign = signs(claims, incurred.years["pv"])[row]
        return ByMargin(float(sign * risk.margin.at(line, year)))
    if risk.method == "cost_of_capital":
        if risk.capital:
            share = share_of(incurred.years["risk_adjustment"][row], incurred.years["pv"][row])
            return ByMargin(float(share), is_of_given_capital=True)
        assert risk.capital_ratio is not None and risk.cost_rate is not None
        in_advance = risk.cost_timing == "year_start"
        sign = signs(claims, capital_years(claims.flows.of("gross"), claims.flows.times, curve, in_advance))[row]
        return ByCostOfCapital(float(sign * risk.capital_ratio.at(line)), risk.cost_rate, in_advance=in_advance)

    assert incurred.variability is not None and risk.confidence is not None
    lines = incurred.variability.lines[["cv"]].assign(pv=incurred.by_line["pv"])
    if not lines["pv"].get(line):  # a line with no present value takes no share of the total
        return ByMargin(0.0)
    simulated = None
    if isinstance(incurred.distribution, Simulated):
        simulated = incurred.distribution
    return ByQuantile(
        line=line,
        lines=lines,
        correlation=incurred.variability.correlation,
        confidence=risk.confidence,
        measure=risk.measure,
        simulated=simulated,
    )


def _ceded_margin(section: Ifrs17, incurred: Incurred, row: int) -> float | None:
    """The ceded margin that was selected; else None for the gross one; else the one that its amounts imply."""
    line, _ = incurred.claims.flows.index[row]
    years = incurred.years
    margins = section.risk_adjustment.ceded_margin
    selected = None
    if margins:
        selected = margins.get(line)
    if selected is not None:
        return float(signs(incurred.claims, years["ceded_pv"])[row] * selected)
    if abs(years["pv"][row]) > NEGLIGIBLE and section.risk_adjustment.ceded_method == "pro_rata":
        return None
    return float(share_of(years["ceded_risk_adjustment"][row], years["ceded_pv"][row]))
