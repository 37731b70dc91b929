"""The risk adjustment of the gross claims, by each method, and the part that is transferred to reinsurers."""

from collections.abc import Sequence

import numpy as np

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.finance import Curve, Floats
from aareport.finance.arrays import filled
from aareport.ifrs17.amounts import Columns
from aareport.ifrs17.cost_of_capital import capital_years
from aareport.ifrs17.risk_settings import KEY, RiskAdjustment
from aareport.ifrs17.variability import Variability

_NEGLIGIBLE = 1e-9


def signs(claims: Projection, amounts: Floats) -> Floats:
    """For each row, -1 if its line is a net recovery and otherwise 1. A recovery's risk adds to the liability too."""
    sign_of_line = np.where(claims.by_line(amounts) < 0, -1.0, 1.0)
    years_in_line = [len(rows) for rows in claims.rows.values()]
    return np.repeat(sign_of_line, years_in_line)


def risk_adjustments(
    context: Context,
    risk: RiskAdjustment,
    claims: Projection,
    curve: Curve,
    pv: Floats,
    variability: Variability | None,
) -> Floats:
    """The gross risk adjustment of each line and accident year, whose gross present values are `pv`."""
    if risk.method == "margin":
        return _by_margin(context, risk, claims, pv)
    if risk.method == "cost_of_capital":
        return _by_cost_of_capital(context, risk, claims, curve)
    return _by_quantile(context, risk, claims, pv, variability)


def _by_margin(context: Context, risk: RiskAdjustment, claims: Projection, pv: Floats) -> Floats:
    """The present value times the margin."""
    margin = context.need(risk.margin, f"{KEY}.margin", "expected it for `method: margin`")
    margins = np.array([margin.at(line, year) for line, year in claims.flows.index])
    return signs(claims, pv) * pv * margins


def _by_cost_of_capital(context: Context, risk: RiskAdjustment, claims: Projection, curve: Curve) -> Floats:
    """The present value of each year's cost rate times its capital, which is a share of the remaining payments."""
    why = "expected it for `method: cost_of_capital`"
    capital_ratio = context.need(risk.capital_ratio, f"{KEY}.capital_ratio", why)
    cost_rate = context.need(risk.cost_rate, f"{KEY}.cost_rate", why)
    flows = claims.flows
    liability_years = capital_years(flows.of("gross"), flows.times, curve)
    capital_ratios = np.array([capital_ratio.at(line) for line, _ in flows.index])
    return signs(claims, liability_years) * cost_rate * liability_years * capital_ratios


def _by_quantile(
    context: Context, risk: RiskAdjustment, claims: Projection, pv: Floats, variability: Variability | None
) -> Floats:
    """The VaR or CTE of all lines together, less their mean.

    It is shared among the lines by their covariance with the total, and within a line by present value.
    """
    level = context.need(risk.confidence, f"{KEY}.confidence", f"expected it for `method: {risk.method}`")
    pv_by_line = dict(zip(claims.rows, claims.by_line(pv).tolist(), strict=True))
    distribution = None
    if variability:
        distribution = variability.total(pv_by_line)
    if variability is None or distribution is None:
        message = "the unpaid claims have no variability, or are not above zero; expected another `method`"
        raise context.error(KEY, message)

    liability = distribution.var(level) if risk.measure == "var" else distribution.cte(level)
    mean = sum(pv_by_line.values())
    total_risk_adjustment = liability - mean
    if total_risk_adjustment < 0:
        message = f"got {level:.1%}, at which the VaR is below the mean; expected a higher level"
        raise context.error(f"{KEY}.confidence", message)

    covariances = variability.contributions(pv_by_line)
    variance = sum(covariances.values())
    margins = {}
    for line, covariance in covariances.items():
        if pv_by_line[line]:
            risk_adjustment_of_line = total_risk_adjustment * covariance / variance
            margins[line] = risk_adjustment_of_line / pv_by_line[line]
    return pv * np.array([margins.get(line, 0.0) for line, _ in claims.flows.index])


def average_margin(amounts: Columns, rows: Sequence[int] = ()) -> float:
    """The gross risk adjustment over the present value: of `rows`, or else of all rows, or else NaN.

    Net recoveries would distort it, so they are left out.
    """
    is_usable = (amounts["pv"] > _NEGLIGIBLE) & (amounts["risk_adjustment"] >= 0)
    usable_rows = np.flatnonzero(is_usable).tolist()
    if not usable_rows:
        return np.nan
    chosen_rows = [row for row in usable_rows if row in rows]
    if not chosen_rows:
        chosen_rows = usable_rows
    return float(amounts["risk_adjustment"][chosen_rows].sum() / amounts["pv"][chosen_rows].sum())


def ceded_risk_adjustments(risk: RiskAdjustment, lines: Sequence[str], amounts: Columns, ceded_signs: Floats) -> Floats:
    """The ceded present value of each row times a margin. `lines` names the line of each row.

    The margin is the ceded one given, or else the row's gross one, or else the average gross one of its line.
    """
    given_margins = np.full(len(lines), np.nan)
    if risk.ceded_margin:
        given_margins = np.array([risk.ceded_margin.get(line) for line in lines], float)
    gross_pv = np.where(abs(amounts["pv"]) > _NEGLIGIBLE, amounts["pv"], np.nan)
    gross_margins = amounts["risk_adjustment"] / gross_pv
    margins = filled(ceded_signs * given_margins, gross_margins)

    lacks_margin = np.isnan(margins) & (amounts["ceded_pv"] != 0)
    for row in np.flatnonzero(lacks_margin).tolist():
        rows_of_line = [other_row for other_row, line in enumerate(lines) if line == lines[row]]
        margins[row] = average_margin(amounts, rows_of_line)
    return amounts["ceded_pv"] * filled(margins, 0.0)
