"""The risk transferred to reinsurers, as the gross risk adjustment less a net one (IFRS 17.64)."""

import numpy as np

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.finance import Curve, Floats
from aareport.ifrs17.amounts import Columns
from aareport.ifrs17.risk import risk_adjustments
from aareport.ifrs17.risk_settings import KEY, RiskAdjustment
from aareport.ifrs17.variability import Variability
from aareport.words import say

_NEGLIGIBLE = 1e-9


def is_set_for_all_lines(risk: RiskAdjustment) -> bool:
    """Whether the method gives one risk adjustment for all lines together, which is then shared among them."""
    return risk.method == "quantile" or (risk.method == "cost_of_capital" and risk.capital is not None)


def gross_less_net(
    context: Context,
    risk: RiskAdjustment,
    claims: Projection,
    curve: Curve,
    years: Columns,
    net_variability: Variability | None,
) -> Floats:
    """The risk transferred on each line and accident year. A row that cedes nothing transfers none.

    The net risk adjustment takes the method of the gross one. Where that is for all lines together, so is the
    difference, and the rows share it by their ceded present value, each up to its own gross amount.
    """
    if risk.ceded_margin is not None:
        raise context.error(KEY, "expected `ceded_margin` or `ceded_method: gross_less_net`, and not both")
    ceded_pv = np.abs(years["ceded_pv"])
    is_reinsured = ceded_pv > _NEGLIGIBLE
    if not is_reinsured.any():
        context.no_effect(f"{KEY}.ceded_method", say("No claims that are projected here are ceded."))
        return np.zeros(len(ceded_pv))

    net_pv = years["pv"] - years["ceded_pv"]
    net = np.zeros(len(net_pv))
    if (np.abs(net_pv) > _NEGLIGIBLE).any():
        on_net = _on_net_settings(context, risk, claims.flows.index[is_reinsured].tolist())
        net = risk_adjustments(context, on_net, claims, curve, net_pv, net_variability, basis="net")
    difference = years["risk_adjustment"] - net
    if is_set_for_all_lines(risk):
        transferred = _shared_out(float(difference.sum()), weights=ceded_pv, most=years["risk_adjustment"])
    else:
        transferred = np.where(is_reinsured, difference, 0.0)
    _check_not_negative(context, claims, transferred, is_by_line=not is_set_for_all_lines(risk))
    return transferred


def _shared_out(amount: float, weights: Floats, most: Floats) -> Floats:
    """An amount in proportion to weights. What a row would take beyond its `most` goes to the others.

    The sum rises in a straight line between the rates at which some row reaches its limit. If the limits of all the
    rows with a weight are too little, each takes the same multiple of its limit.
    """
    limits = np.where(weights > _NEGLIGIBLE, np.maximum(most, 0), 0.0)
    if amount <= 0 or not limits.any():
        return amount * weights / weights.sum()
    if amount >= limits.sum():
        return amount * limits / limits.sum()
    rates = np.unique(np.append(0.0, limits[limits > 0] / weights[limits > 0]))
    sums = np.minimum(np.outer(rates, weights), limits).sum(axis=1)
    return np.minimum(np.interp(amount, sums, rates) * weights, limits)


def _on_net_settings(context: Context, risk: RiskAdjustment, reinsured: list[tuple[str, int]]) -> RiskAdjustment:
    """The settings with the net margin or capital ratio for the gross one. Each reinsured row must have its own."""
    if is_set_for_all_lines(risk):
        return risk
    name = "margin" if risk.method == "margin" else "capital_ratio"
    why = "expected it for `ceded_method: gross_less_net`"
    net_setting = context.need(getattr(risk, f"net_{name}"), f"{KEY}.net_{name}", why)
    for line, year in reinsured:
        net_setting.at(line, year)
    return risk.model_copy(update={name: net_setting.or_else(getattr(risk, name))})


def _check_not_negative(context: Context, claims: Projection, transferred: Floats, is_by_line: bool) -> None:
    """Warns where the net risk adjustment is above the gross one, as if reinsurance had added to the risk."""
    advice = say("Check the net settings of ifrs17.risk_adjustment, and the net triangles.")
    if is_by_line:
        for line, amount in zip(claims.rows, claims.by_line(transferred).tolist(), strict=True):
            if amount < -context.least_shown:
                text = say(
                    "{line}: the net risk adjustment is {amount} above the gross one, so the risk transferred is "
                    "negative.",
                    line=line,
                    amount=context.money(-amount),
                )
                context.find("ifrs17.negative_transfer", "warning", text, line, advice, amount=-amount)
    elif transferred.sum() < -context.least_shown:
        excess = -transferred.sum()
        text = say(
            "The net risk adjustment is {amount} above the gross one, so the risk transferred is negative.",
            amount=context.money(excess),
        )
        context.find("ifrs17.negative_transfer", "warning", text, advice=advice, amount=excess)
