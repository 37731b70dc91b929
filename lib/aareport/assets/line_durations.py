"""The durations of each line's net claim and premium liabilities (Duration, Appendices A and D)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aareport.assets import settings
from aareport.assets.holdings import MEASURES
from aareport.assets.settlements import project_settlements
from aareport.claims.assumptions import Rates
from aareport.claims.present_values import PFADS
from aareport.claims.value import ClaimLiabilities
from aareport.context import Context
from aareport.errors import nearest
from aareport.finance import Curve, Floats, duration, present_value
from aareport.inputs.tables import Table
from aareport.premium.earning import interpolated
from aareport.premium.unearned import Unearned
from aareport.premium.value import PremiumLiabilities
from aareport.words import listed, say

# The keys of the premium liabilities' rows that are not lines.
MAINTENANCE = "Maintenance"
OTHER_COSTS = "Reinsurance and commissions"
_APPROXIMATIONS = ["exact", "shifted_mean", "shifted_median", "interpolated_mean", "interpolated_median"]

Measures = dict[str, float]
"""A duration by each of `MEASURES`."""
Rows = dict[str, dict[str, float]]
"""By line: its amounts and its `Measures`."""


def weighted_mean(values: ArrayLike, weights: ArrayLike) -> float:
    """The mean of the values that have a weight. It is NaN if one of those is, or if the weights add to zero."""
    all_weights = np.asarray(weights, dtype=float)
    has_weight = np.abs(all_weights) > 1e-9
    total_weight = all_weights[has_weight].sum()
    if not total_weight:
        return np.nan
    return float(np.asarray(values, dtype=float)[has_weight] @ all_weights[has_weight] / total_weight)


def claim_durations(
    context: Context, section: settings.Duration, claims: ClaimLiabilities, rates: Rates
) -> pd.DataFrame:
    """By line and structured settlement: the net claim liabilities, and the durations of their payments."""
    projection = claims.projection
    flows = projection.flows
    net = claims.by_line["net"]
    pfads = np.sum([net[name].to_numpy() for name in PFADS], axis=0)
    lines: Rows = {}
    for line, pv, apv, pfad in zip(net.index, net["pv"].tolist(), net["apv"].tolist(), pfads.tolist(), strict=True):
        lines[line] = {"pv": pv, "apv": apv, "pfad": pfad}

    for line, rows in projection.rows.items():
        payments = flows.net[rows]
        if np.abs(payments).sum() <= 1e-9:
            # A line that is wholly ceded keeps only the provision for reinsurance, which follows the ceded payments.
            payments = flows.ceded[rows]
        curves = [claims.assumptions.net_rate[row] for row in rows]
        lines[line] |= _measured(payments, flows.times, curves, section.shift)

    projected_lines = [lines[line] for line in projection.rows]
    for line, given_duration in projection.external_durations.items():
        if np.isnan(given_duration):
            text = say(
                "{line} has no cash flows or given duration, so it takes the duration of the other lines.", line=line
            )
            context.find("duration.external", "notice", text, line)
            lines[line] |= _mean_measures(projected_lines, weights=[row["apv"] for row in projected_lines])
        else:
            lines[line] |= _as_given(given_duration)

    if section.structured_settlements:
        lines = _with_settlements(context, lines, section.structured_settlements, rates, section.shift)
    return _as_frame(lines)


def _with_settlements(context: Context, lines: Rows, table: Table, rates: Rates, shift: float) -> Rows:
    """The lines, and a row for each structured settlement, whose value is taken out of any line that includes it."""
    rows = dict(lines)
    for settlement in project_settlements(table):
        line = settlement.line
        if line and line not in lines:
            raise table.error(f"'{line}' has no claims. {nearest(line, lines)}", settlement.row, "line")
        if settlement.name in rows:
            message = f"'{settlement.name}' is the name of a line; expected one of its own"
            raise table.error(message, settlement.row, "name")

        curve = rates.of("net", line or None)
        value = settlement.carried_value
        if np.isnan(value):
            value = float(present_value(settlement.payments, settlement.times, curve))
        if line:
            rows[line] = rows[line] | {"pv": rows[line]["pv"] - value, "apv": rows[line]["apv"] - value}
            if rows[line]["pv"] < 0:
                message = f"its value, {context.money(value)}, is more than the liability of {line}"
                raise table.error(message, settlement.row)
        measures = _measured(settlement.payments, settlement.times, curve, shift)
        rows[settlement.name] = {"pv": value, "apv": value, "pfad": 0.0} | measures
    return rows


def premium_durations(
    context: Context, section: settings.Duration, premium: PremiumLiabilities, rates: Rates
) -> pd.DataFrame:
    """The amounts and durations of each line's net future claims, and of all the lines' other costs."""
    unearned = premium.unearned
    net = premium.amounts["net"]
    reserved_names = {MAINTENANCE, OTHER_COSTS} & set(unearned.index)
    if reserved_names:
        message = f"the duration exhibit keeps the name {listed(reserved_names)}; expected another"
        raise context.error("premium.lines", message)

    rows: Rows = {}
    cost_durations = []
    for row, line in enumerate(unearned.index):
        curve = rates.of("net", line)
        of_claims = _future_claims_duration(context, unearned, line, row, curve, section.shift)
        rows[line] = {name: net[name][row] for name in ("undiscounted", "pv", "pfad", "apv")} | of_claims
        if section.expenses == "earning":
            average_accident_date = unearned.columns["accident_date"][row]
            cost_durations.append(_measured([1], [average_accident_date], curve, section.shift))
        elif section.expenses == "claims":
            cost_durations.append(of_claims)
        else:
            cost_durations.append(dict.fromkeys(MEASURES, 0.0))

    if net["maintenance"].any():
        rows[MAINTENANCE] = _cost_row(unearned.columns["maintenance"], net["maintenance"], cost_durations)
    if (net["reinsurance_cost"] + net["contingent_commission"]).any():
        rows[OTHER_COSTS] = _other_costs_row(premium, rates, section.shift, cost_durations)
    return _as_frame(rows)


def _other_costs_row(
    premium: PremiumLiabilities, rates: Rates, shift: float, cost_durations: list[Measures]
) -> dict[str, float]:
    """Reinsurance and commissions. A cost of reinsurance with a pattern has the duration of its own payments."""
    net = premium.amounts["net"]
    reinsurance_durations = list(cost_durations)
    for line, payments in premium.unearned.reinsurance_payments.items():
        row = premium.unearned.index.get_loc(line)
        reinsurance_durations[row] = _measured(payments.shares, payments.times, rates.of("net", line), shift)
    reinsurance = net["reinsurance_cost"] - net.get("reinsurance_discount", 0.0)
    return _cost_row(
        undiscounted=net["reinsurance_cost"] + net["contingent_commission"],
        values=np.concatenate([reinsurance, net["contingent_commission"]]),
        durations=reinsurance_durations + cost_durations,
    )


def _future_claims_duration(
    context: Context, unearned: Unearned, line: str, row: int, curve: Curve, shift: float
) -> Measures:
    """The line's given duration, or else that of its payment pattern. With neither, it is NaN."""
    given_duration = unearned.columns["duration"][row]
    if not np.isnan(given_duration):
        return _as_given(given_duration)
    if line in unearned.payments:
        shares, times = unearned.net_payments(line).flows()
        return _measured(shares, times, curve, shift)
    text = say("{line} has neither a pattern nor a given duration, so the premium liabilities have none.", line=line)
    # Translators: “It” is a line of business.
    advice = say("Give it a pattern, or a `duration` in premium.lines.")
    context.find("duration.unknown", "warning", text, line, advice)
    return dict.fromkeys(MEASURES, np.nan)


def _cost_row(undiscounted: Floats, values: Floats, durations: list[Measures]) -> dict[str, float]:
    """One kind of cost for all the lines together. It has no PfAD."""
    amounts = {"undiscounted": undiscounted.sum(), "pv": values.sum(), "pfad": 0.0, "apv": values.sum()}
    return amounts | _mean_measures(durations, weights=values)


def approximate_durations(premium: PremiumLiabilities, rates: Rates) -> pd.DataFrame:
    """Macaulay durations of each line's future claims: exact, and by the approximations of Appendix D."""
    lines = {}
    for line, payments in premium.unearned.payments.items():
        earning = premium.unearned.earning[line]
        future_claims = payments["net"]
        flows = {"exact": future_claims.monthly(earning).flows()}
        for average, accident_date in (("mean", earning.mean), ("median", earning.median)):
            flows[f"shifted_{average}"] = replace(future_claims, accident_dates=np.array([accident_date])).flows()
            if accident_date <= 0.5 and future_claims.lags[0] == 0:
                flows[f"interpolated_{average}"] = interpolated(future_claims.shares, accident_date)
        curve = rates.of("net", line)
        lines[line] = {method: duration(shares, times, curve).macaulay for method, (shares, times) in flows.items()}
    return pd.DataFrame.from_dict(lines, orient="index").reindex(columns=_APPROXIMATIONS)


def _measured(amounts: ArrayLike, times: ArrayLike, curve: Curve | Sequence[Curve], shift: float) -> Measures:
    durations = duration(amounts, times, curve, shift)
    return {"macaulay": durations.macaulay, "modified": durations.modified, "effective": durations.effective}


def _as_given(given_duration: float) -> Measures:
    """A duration that is given serves as both the modified and the effective one."""
    return {"macaulay": np.nan, "modified": given_duration, "effective": given_duration}


def _mean_measures(rows: Sequence[Mapping[str, float]], weights: ArrayLike) -> Measures:
    means = {}
    for measure in MEASURES:
        means[measure] = weighted_mean([row[measure] for row in rows], weights)
    return means


def _as_frame(rows: Rows) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="line"))
