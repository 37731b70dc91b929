"""Other net liabilities and subsequent events (Premium Liabilities, sections 4 and 5)."""

import numpy as np
import pandas as pd

from aareport.inputs.schema.premium import OtherLiabilities
from aareport.inputs.tables import Table
from aareport.pc import premium
from aareport.valuation.context import Context

QUESTIONS = ["informs", "retroactive", "reported_as_after"]


def other_liabilities(section: OtherLiabilities) -> pd.DataFrame:
    """By kind and name: the `final` amount that the company will have paid, what is `settled`, and the rest."""
    found = {}
    for kind, table in section:
        if table is None:
            continue
        f = table.frame
        is_ceded = f.get("side", pd.Series("direct", f.index)) == "ceded"
        if kind == "swing_rated":
            table.refuse(f["lower"] > f["upper"], "lower", "got {lower}; expected no more than `upper`, {upper}")
            final, pays = premium.swing_adjustment(f["premium"], f["loss_ratio"], f["lower"], f["upper"], f["swing"]), 1
        elif kind == "reinstatement":
            terms = (f[name] for name in ("premium", "limit", "layer_losses", "rate", "reinstatements"))
            final, pays = premium.reinstatement_premium(*terms), 1
        elif kind == "profit_commission":
            final = premium.profit_commission(f["premium"], f["loss_ratio"], f["expense_ratio"], f["share"])
            pays = 1 - 2 * is_ceded
        else:
            final, pays = f["final_premium"], 2 * is_ceded - 1
        amounts = pd.DataFrame({"final": pays * final, "settled": pays * f.get("settled", 0.0)}).set_axis(f["name"])
        found[kind] = amounts.assign(amount=amounts["final"] - amounts["settled"])
    return pd.concat(found) if found else pd.DataFrame({"amount": np.empty(0)})


def subsequent_events(c: Context, table: Table | None) -> pd.DataFrame:
    if table is None:
        return pd.DataFrame()
    events = table.frame.set_index("event")
    events["taken"] = events[QUESTIONS].astype(bool).any(axis=1)
    for name in events.index[events["taken"]]:
        text = f"The event “{name}” is to be taken into account. Its effect must be in the inputs: none is added."
        c.find("premium.event", "notice", text)
    return events
