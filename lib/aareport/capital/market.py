"""The margins for foreign exchange risk (section 5.2), and for hedged equities (section 5.3.4)."""

import numpy as np
import pandas as pd

from aareport.capital.factors import Factors
from aareport.inputs.tables import Table


def open_positions(table: Table, factors: Factors) -> pd.DataFrame:
    """By currency, the `long` or `short` position. A long one loses what is deducted, and the carve-out."""
    is_home = table.frame["currency"].str.casefold().isin(["cad", "c$", "canadian dollar", "canadian dollars"])
    table.refuse(is_home, "currency", "got '{currency}'; expected only foreign currencies")
    table.refuse(table.frame["currency"].str.casefold().duplicated(), "currency", "'{currency}' repeats an earlier row")
    rows = table.with_defaults(forward=0.0, deducted=0.0).set_index("currency")
    net = rows["assets"] - rows["liabilities"] + rows["forward"]
    relief = np.minimum(rows["deducted"] + factors("currency", "carve_out") * rows["liabilities"], net.clip(lower=0))
    return rows.assign(relief=relief, long=net.clip(lower=0) - relief, short=(-net).clip(lower=0))


def currency_margin(positions: pd.DataFrame, factors: Factors) -> float:
    """On the greater of all long positions and all short ones."""
    return factors("currency", "margin") * float(positions[["long", "short"]].sum().max())


def hedged_equities(table: Table, factors: Factors) -> pd.DataFrame:
    """By hedge, the `margin` on both its sides. The part that is not yet recognised is charged as if unhedged."""
    rows, full = table.with_defaults(recognised=1.0).set_index("name"), factors("market", "common_shares")
    matched, both = rows[["hedged", "hedge"]].min(axis=1), rows["hedged"] + rows["hedge"]
    factor = (1 - rows["correlation_factor"]) * factors("equity_hedges", "multiple")
    as_hedged = factor.clip(upper=factors("equity_hedges", "cap")) * matched + full * (both - 2 * matched)
    return rows.assign(margin=rows["recognised"] * as_hedged + (1 - rows["recognised"]) * full * both)
