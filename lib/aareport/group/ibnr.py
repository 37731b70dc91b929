"""Claims incurred but not reported (section 8.3)."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.group.common import Benefit, EconomicAssumptions, amount_column, require, total
from aareport.group.future_settings import Ibnr
from aareport.group.lags import check_all_used, estimate_by_lags
from aareport.group.ltd import Claimants
from aareport.inputs.tables import Table

_DEFAULTS = {"expense_ratio": 0.0, "hold_harmless": 0.0, "long_term": False}
# How a user may name the IBNR of each of these benefits, in English or French.
_USUAL_NAMES = {"waiver": r"waiver|exonération", "ltd": r"\bLTD\b|\bILD\b|long.term disability|longue durée"}


def estimate_ibnr(context: Context, section: Ibnr) -> Benefit:
    """Each benefit's IBNR by a factor, a loss ratio or its lags (section 8.3.2). None of them is discounted."""
    table = section.benefits
    _check_terms(table)
    benefits = table.arrays(**_DEFAULTS)
    by_factor = benefits["base"] * benefits["factor"]
    unreported_months = benefits["elimination_months"] + benefits["lag_months"]
    by_loss_ratio = unreported_months * benefits["loss_ratio"] * benefits["monthly_premium"]
    claims = np.where(benefits["method"] == "loss_ratio", by_loss_ratio, by_factor)

    by_lags = {}
    for position, terms in enumerate(table.records().values()):
        if terms["method"] == "lag":
            name = terms["benefit"]
            payments = context.need(section.claims, "group.ibnr.claims", f"expected monthly claims for {name}")
            by_lags[name] = estimate_by_lags(context, payments, terms)
            claims[position] = by_lags[name]["ibnr"].sum()
    if section.claims:
        check_all_used(section.claims, list(by_lags))

    best_estimate = claims * (1 + benefits["expense_ratio"])
    with_margins = best_estimate * (1 + benefits["margin"])
    rows = table.with_defaults(**_DEFAULTS).assign(
        claims=claims,
        best_estimate=best_estimate,
        with_margins=with_margins,
        receivable=with_margins * benefits["hold_harmless"],
    )
    details = {}
    if by_lags:
        details["lags"] = pd.concat(by_lags)
    return Benefit(rows.set_index("benefit"), details=details, findings=context.findings)


def _check_terms(table: Table) -> None:
    """Refuses a benefit that lacks something that its method needs."""
    benefits = table.arrays()
    require(table, benefits["method"] == "factor", ["base", "factor"], "the factor method")
    of_loss_ratio = ["monthly_premium", "loss_ratio", "elimination_months", "lag_months"]
    require(table, benefits["method"] == "loss_ratio", of_loss_ratio, "the loss ratio method")
    has_threshold = ~np.isnan(benefits["credible_completion"])
    require(table, has_threshold, ["monthly_premium", "loss_ratio"], "the months that are not credible")


def value_ibnr(
    context: Context,
    assumptions: EconomicAssumptions,
    estimate: Benefit,
    ltd: Claimants | None,
    as_struck: Claimants | None,
) -> Benefit:
    """The estimate, with its long-term part paid like new LTD claims (section 8.3).

    That part is a value on the assumptions `as_struck`. Where the valuation's differ, it moves as those claims do.
    """
    rows = _at_expense_level(estimate.rows, assumptions.expense_level)
    is_long_term = rows["long_term"].to_numpy(dtype=bool)
    if not rows["with_margins"].to_numpy()[is_long_term].any():
        return replace(estimate, rows=rows)
    claimants = context.need(ltd, "group.ltd", "its claims give the pattern of a `long_term` IBNR")
    if as_struck is not None and as_struck is not claimants:
        rows = _moved_like_new_claims(rows, now=claimants, as_struck=as_struck)

    kept_flows: dict[bool, dict[str, Floats]] = {}

    def long_term(margins: bool) -> dict[str, Floats]:
        if margins not in kept_flows:
            pattern = claimants.new_claim_pattern(margins)
            worth_of_pattern = assumptions.value(pattern)
            liabilities = rows.loc[is_long_term, amount_column(margins)]
            kept_flows[margins] = {name: pattern * amount / worth_of_pattern for name, amount in liabilities.items()}
        return kept_flows[margins]

    flows = total(long_term(margins=True).values())
    return replace(estimate, rows=rows, flows=lambda scenario: flows, long_term=long_term)


def _at_expense_level(rows: pd.DataFrame, expense_level: float) -> pd.DataFrame:
    """The estimates, with their expenses at a multiple of those given."""
    if expense_level == 1:
        return rows
    change = (1 + rows["expense_ratio"] * expense_level) / (1 + rows["expense_ratio"])
    return rows.assign(
        best_estimate=rows["best_estimate"] * change,
        with_margins=rows["with_margins"] * change,
        receivable=rows["receivable"] * change,
    )


def _moved_like_new_claims(rows: pd.DataFrame, *, now: Claimants, as_struck: Claimants) -> pd.DataFrame:
    """The estimates, with the long-term ones moved in proportion to the value of new LTD claims' benefits."""
    is_long_term = rows["long_term"].to_numpy(dtype=bool)

    def change(margins: bool) -> Floats:
        value_now = now.assumptions.value(now.new_claim_pattern(margins, expenses=False))
        value_as_struck = as_struck.assumptions.value(as_struck.new_claim_pattern(margins, expenses=False))
        return np.where(is_long_term, value_now / value_as_struck, 1)

    return rows.assign(
        best_estimate=rows["best_estimate"] * change(margins=False),
        with_margins=rows["with_margins"] * change(margins=True),
        receivable=rows["receivable"] * change(margins=True),
    )


def benefit_of(cells: dict[str, Any]) -> str:
    """The benefit whose claims a row of the IBNR estimates: as its `treaty` says, or else its name or `long_term`."""
    if isinstance(cells["treaty"], str):
        return cells["treaty"]
    for benefit, usual_names in _USUAL_NAMES.items():
        if re.search(usual_names, cells["benefit"], re.I):
            return benefit
    if cells.get("long_term"):
        return "ltd"
    return "none"
