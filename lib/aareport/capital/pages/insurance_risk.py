"""The margins for insurance risk: page 30.64 of the annual return."""

from collections.abc import Mapping

import numpy as np

from aareport.finance import Floats


def insurance_risk_margins(classes: Mapping[str, Floats], floor: float) -> dict[str, Floats]:
    """Each class's margins. Its `claims` and `premium_liabilities` are net, discounted and without PfADs."""
    base = np.maximum(classes["premium_liabilities"], floor * classes["written_premium"])
    claims, premium = classes["claims_factor"] * classes["claims"], classes["premium_factor"] * base
    return {"claims_margin": claims, "premium_margin": premium, "margin": claims + premium}
