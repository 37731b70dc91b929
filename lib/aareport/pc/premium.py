"""Premium liabilities, and the equity in the unearned premium (Premium Liabilities, sections 2 to 4)."""

import numpy as np
import pandas as pd

from aareport.finance import Floats


def projected_loss_ratios(experience: pd.DataFrame) -> pd.DataFrame:
    """Brings each year's experience to the level of the UPR. Adds `on_level_premium`, `adjusted` and `loss_ratio`."""
    e = experience
    premium = e["earned_premium"] * e["on_level"]
    adjusted = (e["ultimate"] - e["large_losses"]) * e["trend_factor"] * e["legislative"] * e["mix"]
    return e.assign(on_level_premium=premium, adjusted=adjusted, loss_ratio=adjusted / premium)


def premium_liabilities(lines: pd.DataFrame) -> pd.DataFrame:
    """Adds the PfADs together, and the costs that carry none: columns (15), (22), (23) and (28)."""
    pfads = lines["pfad_investment"] + lines["pfad_claims"] + lines["pfad_reinsurance"]
    costs = lines["reinsurance_cost"] + lines["maintenance"] + lines["contingent_commission"]
    return lines.assign(
        pv_with_margin=lines["pv"] + lines["pfad_investment"],
        pfad=pfads,
        apv=lines["pv"] + pfads,
        premium_liabilities=lines["pv"] + pfads + costs,
    )


def equity(groups: pd.DataFrame) -> pd.DataFrame:
    """Columns (30) to (34), from `net_upr`, `premium_liabilities`, `unearned_commission` and `initial_dpae`."""
    found = groups["net_upr"] - groups["premium_liabilities"] + groups["unearned_commission"]
    most = found.clip(lower=0)
    booked = np.minimum(most, groups["initial_dpae"])
    return groups.assign(
        equity=found,
        max_dpae=most,
        booked_dpae=booked,
        premium_deficiency=(-found).clip(lower=0),
        write_down=groups["initial_dpae"] - booked,
    )


def swing_adjustment(premium: Floats, loss_ratio: Floats, lower: Floats, upper: Floats, swing: Floats) -> Floats:
    """What the company owes its reinsurer; negative where it is owed."""
    return premium * swing * (1.0 * (loss_ratio > upper) - 1.0 * (loss_ratio < lower))


def reinstatement_premium(premium: Floats, limit: Floats, losses: Floats, rate: Floats, count: Floats) -> Floats:
    """Pro rata as to amount."""
    return premium * rate * np.minimum(losses / limit, count)


def profit_commission(premium: Floats, loss_ratio: Floats, expense_ratio: Floats, share: Floats) -> Floats:
    return share * premium * np.maximum(1 - loss_ratio - expense_ratio, 0)
