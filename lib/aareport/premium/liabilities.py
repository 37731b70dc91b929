"""Premium liabilities, and the equity in the unearned premium (Premium Liabilities, sections 2 and 3)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aareport.finance import Floats

ALL_LINES = "Total"
"""The key of the one DPAE group, where all lines are tested together."""
Cells = dict[str, NDArray[Any]]
"""The columns of a table by name, as arrays of numbers, dates or text."""
Columns = dict[str, Floats]
"""Amounts by name, each with a value for every line or every DPAE group."""


def premium_liabilities(lines: Mapping[str, Floats]) -> Columns:
    """Adds columns (15), (22), (23) and (28): the liability is the present value, its PfADs and the other costs."""
    pfads = lines["pfad_investment"] + lines["pfad_claims"] + lines["pfad_reinsurance"]
    apv = lines["pv"] + pfads
    reinsurance = lines["reinsurance_cost"] - lines.get("reinsurance_discount", 0.0)
    costs_without_pfads = reinsurance + lines["maintenance"] + lines["contingent_commission"]
    return {
        **lines,
        "pv_with_margin": lines["pv"] + lines["pfad_investment"],
        "pfad": pfads,
        "apv": apv,
        "premium_liabilities": apv + costs_without_pfads,
    }


def equity(dpae_groups: Mapping[str, Floats]) -> Columns:
    """Adds columns (30) to (34). Equity is net UPR, less the premium liabilities, plus unearned commissions.

    Positive equity is the most that may be deferred, and negative equity is a premium deficiency.
    """
    equity_in_upr = dpae_groups["net_upr"] - dpae_groups["premium_liabilities"] + dpae_groups["unearned_commission"]
    max_dpae = np.maximum(equity_in_upr, 0)
    initial_dpae = dpae_groups["initial_dpae"]
    booked_dpae = np.minimum(max_dpae, initial_dpae)
    return {
        **dpae_groups,
        "equity": equity_in_upr,
        "max_dpae": max_dpae,
        "booked_dpae": booked_dpae,
        "premium_deficiency": np.maximum(-equity_in_upr, 0),
        "write_down": initial_dpae - booked_dpae,
    }
