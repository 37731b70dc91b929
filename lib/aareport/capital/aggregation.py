"""Operational risk (chapter 7), diversification (chapter 8), and the ratio (chapter 1)."""

import math
from collections.abc import Mapping

import pandas as pd

from aareport.capital.factors import Factors
from aareport.capital.items import INSURANCE, MARKET
from aareport.capital.settings import Premiums


def operational_risk(required: float, premiums: Premiums, factors: Factors) -> pd.DataFrame:
    """Each `base`, `factor` and `margin`; the last row takes off what is above the cap. `required` is before both."""
    threshold = (1 + factors("operational", "growth_threshold")) * premiums.prior_gross
    bases = {"capital_required": required, **{name: getattr(premiums, name) for name in ("direct", "assumed", "ceded")}}
    bases["growth"] = max(premiums.direct + premiums.assumed - threshold, 0.0)
    if pooled := max(premiums.pool_received, premiums.pool_paid):
        bases["pooled"] = pooled
    rows = {
        name: [base, factors("operational", name), base * factors("operational", name)] for name, base in bases.items()
    }
    if (excess := sum(row[2] for row in rows.values()) - factors("operational", "cap") * required) > 0:
        rows["cap"] = [math.nan, math.nan, -excess]
    return pd.DataFrame.from_dict(rows, "index", columns=["base", "factor", "margin"])


def diversification_credit(assets: float, insurance: float, correlation: float) -> float:
    """Between the margin for market and credit risk, and that for insurance risk (section 8.1)."""
    return assets + insurance - math.sqrt(assets**2 + insurance**2 + 2 * correlation * assets * insurance)


def summarise(parts: Mapping[str, float], factors: Factors) -> dict[str, float]:
    """From the twelve parts to the `minimum` required."""
    insurance, market = (math.fsum(parts[name] for name in names) for names in (INSURANCE, MARKET))
    credit, operational = parts["credit"], parts["operational"]
    diversification = diversification_credit(market + credit, insurance, factors("diversification", "correlation"))
    at_target = insurance + market + credit + operational - diversification
    return {
        **{"available": parts["available"], "insurance": insurance, "market": market, "credit": credit},
        **{"operational": operational, "diversification": diversification, "at_target": at_target},
        "minimum": at_target / factors("ratio", "target_multiple"),
    }
