"""The risk adjustment of the gross claims, by each method, and the part that is transferred to reinsurers."""

from collections.abc import Sequence

import numpy as np

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.finance import Curve, Floats
from aareport.finance.arrays import filled
from aareport.ifrs17.amounts import Columns
from aareport.ifrs17.cost_of_capital import capital_years, value_of_run_off
from aareport.ifrs17.risk_settings import KEY, RiskAdjustment
from aareport.ifrs17.variability import Variability
from aareport.inputs.tables import Table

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
    basis: str = "gross",
) -> Floats:
    """The risk adjustment of each line and accident year, whose `gross` or `net` present values are `pv`."""
    if risk.method == "margin":
        return _by_margin(context, risk, claims, pv)
    if risk.method == "cost_of_capital":
        return _by_cost_of_capital(context, risk, claims, curve, basis)
    return _by_quantile(context, risk, claims, pv, variability)


def _by_margin(context: Context, risk: RiskAdjustment, claims: Projection, pv: Floats) -> Floats:
    """The present value times the margin."""
    margin = context.need(risk.margin, f"{KEY}.margin", "expected it for `method: margin`")
    margins = np.array([margin.at(line, year) for line, year in claims.flows.index])
    return signs(claims, pv) * pv * margins


def _by_cost_of_capital(context: Context, risk: RiskAdjustment, claims: Projection, curve: Curve, basis: str) -> Floats:
    """The present value of each year's cost rate times its capital.

    The capital is a share of the remaining payments, or else it is given for all lines together. Its cost is then
    shared as it would be if every line had the same ratio.
    """
    why = "expected it for `method: cost_of_capital`"
    flows = claims.flows
    in_advance = risk.cost_timing == "year_start"
    liability_years = capital_years(flows.of(basis), flows.times, curve, in_advance)
    liability_years = signs(claims, liability_years) * liability_years
    if risk.capital is None:
        capital_ratio = context.need(risk.capital_ratio, f"{KEY}.capital_ratio", f"{why}, or else `capital`")
        cost_rate = context.need(risk.cost_rate, f"{KEY}.cost_rate", why)
        return cost_rate * liability_years * np.array([capital_ratio.at(line) for line, _ in flows.index])

    if risk.capital_ratio is not None:
        raise context.error(KEY, "expected `capital` or `capital_ratio`, and not both")
    cost_rate = context.need(risk.cost_rate, f"{KEY}.cost_rate", why)
    total = cost_rate * value_of_run_off(given_capital(risk.capital, basis), curve, in_advance)
    if liability_years.sum() > _NEGLIGIBLE:
        return total * liability_years / liability_years.sum()
    if total:
        raise context.error(f"{KEY}.capital", f"has capital, but no {basis} claims are projected here; expected none")
    return np.zeros(len(liability_years))


def given_capital(table: Table, basis: str) -> Floats:
    """The `gross` or the `net` capital of the first year, the second, and so on. No year may be skipped."""
    by_year = table.frame.set_index("year").sort_index()
    for year in range(1, len(by_year) + 1):
        if year not in by_year.index:
            raise table.error(f"has no row for year {year}; expected one for each year from 1, which may be 0")
    if basis == "gross":
        return by_year["capital"].to_numpy(float)
    if "net_capital" not in by_year:
        raise table.error("has no column `net_capital`; expected one for `ceded_method: gross_less_net`")
    return by_year["net_capital"].to_numpy(float)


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
