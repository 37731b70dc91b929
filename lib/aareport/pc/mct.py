"""Margins of the Minimum Capital Test: pages 30.66 and 30.64 of the annual return."""

import numpy as np
import pandas as pd

ASSET_LINES = {
    "term_deposits": "01",
    "bonds": "02",
    "commercial_paper": "03",
    "loans": "04",
    "mortgages": "05",
    "mbs_abs": "06",
    "preferred_shares": "07",
    "other": "08",
}
LIABILITY_LINES = ("10", "11", "12")
DERIVATIVE_LINES = {"long": "20", "short": "21"}


def interest_rate_margin(items: pd.DataFrame, derivatives: pd.DataFrame, shock: float) -> pd.DataFrame:
    """Page 30.66, by its line numbers. As on that page, a fall in value is positive.

    `items` has `line`, `fair_value` and `duration`. `derivatives` has `line`, `notional`, and the gains
    `gain_up` and `gain_down`.
    """
    moved = items.assign(shock_up=items["fair_value"] * items["duration"] * shock)
    lines = moved.groupby("line")[["fair_value", "shock_up"]].sum()
    page = lines.reindex([*ASSET_LINES.values(), *LIABILITY_LINES], fill_value=0.0).astype(float)
    page["duration"] = page["shock_up"] / shock / page["fair_value"].replace(0, np.nan)
    page["shock_down"] = -page["shock_up"]
    hedges = derivatives.groupby("line").sum().reindex(DERIVATIVE_LINES.values(), fill_value=0.0).astype(float)
    hedges = hedges.assign(shock_up=-hedges["gain_up"], shock_down=-hedges["gain_down"])
    page = pd.concat([page, hedges[["notional", "shock_up", "shock_down"]]])
    groups = {"09": ASSET_LINES.values(), "19": LIABILITY_LINES, "29": DERIVATIVE_LINES.values()}
    for total, members in groups.items():
        page.loc[total] = page.loc[list(members)].drop(columns="duration").sum(min_count=1)
    loss = (page.loc["09"] - page.loc["19"] + page.loc["29"]).clip(lower=0)
    page.loc["30", "shock_up"], page.loc["31", "shock_down"] = loss["shock_up"], loss["shock_down"]
    page.loc["39", "margin"] = max(loss["shock_up"], loss["shock_down"])
    return page.sort_index()


def insurance_risk_margins(classes: pd.DataFrame, floor: float) -> pd.DataFrame:
    """Page 30.64. `claims` and `premium_liabilities` are net, discounted and without PfADs."""
    base = np.maximum(classes["premium_liabilities"], floor * classes["written_premium"])
    claims, premium = classes["claims_factor"] * classes["claims"], classes["premium_factor"] * base
    return classes.assign(claims_margin=claims, premium_margin=premium, margin=claims + premium)
