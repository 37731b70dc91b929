"""Group contracts' remaining coverage under the premium allocation approach, and what needs another model."""

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.group.checks import NAMES
from aareport.group.reinsurance import Ceded
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.group_claims import of_benefit
from aareport.ifrs17.settings import NOT_COVERED, Ifrs17
from aareport.inputs.kinds import name_key

COLUMNS = [
    *("unearned_premium", "acquisition_cash_flows", "before_loss", "fulfilment", "loss_component", "lrc"),
    *("ceded_upr", "loss_recovery", "premiums_payable", "asset"),
]
PAYABLE = "Premiums payable to reinsurers"
OUTSIDE = NAMES | {"aso": "Administrative services only"}
_KEY = "ifrs17.group.given"


def value_group_coverage(context: Context, section: Ifrs17, group: GroupLiabilities) -> pd.DataFrame:
    """By benefit and block, the COLUMNS. Each block is a group of contracts, and is tested alone.

    Acquisition costs with a block's name are within it. Any others stand alone, at what margins can recover.
    """
    rows: dict[tuple[str, str], dict[str, float]] = {}
    deferred = {} if group.dac is None else {name_key(name): (name, each) for name, each in group.dac["asset"].items()}
    for benefit in (name for name in ("future", "stop_loss") if name in group.benefits):
        shares, lost = (
            group.ceded.get(True, {}).get(benefit, Ceded()).shares,
            of_benefit(section.non_performance, benefit),
        )
        for name, cells in group.benefits[benefit].rows.to_dict("index").items():
            held, costs = cells.get("unearned_premium", 0.0), deferred.pop(name_key(name), ("", 0.0))[1]
            if (fulfilment := cells.get("fulfilment")) is None:
                fulfilment = (cells["individual"] + cells["aggregate"]) * (1 + cells["margin"]) - cells["premium"]
            loss, share = max(fulfilment - held + costs, 0.0), shares.get(name, 0.0)
            rows[benefit, name] = {
                "unearned_premium": held,
                "acquisition_cash_flows": costs,
                "fulfilment": fulfilment,
                "loss_component": loss,
                "ceded_upr": share * held,
                "loss_recovery": share * loss * (1 - (lost or 0.0)),
            }
            if loss > 0:
                text = f"Under IFRS 17, {name} is onerous, with a loss component of {context.money(loss)}."
                context.find("ifrs17.onerous", "warning", text, name)
    rows |= {("dac", name): {"acquisition_cash_flows": costs} for name, costs in deferred.values()}
    if payable := group.summary["premiums"].drop([*NOT_COVERED], errors="ignore").sum():
        rows["reinsurance", PAYABLE] = {"premiums_payable": payable}
    index = pd.MultiIndex.from_tuples(list(rows), names=["benefit", "block"])
    found = pd.DataFrame(list(rows.values()), index, COLUMNS, float)
    found = found.fillna(dict.fromkeys(set(COLUMNS) - {"fulfilment"}, 0.0))
    found["before_loss"] = found["unearned_premium"] - found["acquisition_cash_flows"]
    found["lrc"] = found["before_loss"] + found["loss_component"]
    found["asset"] = found["ceded_upr"] + found["loss_recovery"] - found["premiums_payable"]
    return found


def not_covered(context: Context, section: Ifrs17, group: GroupLiabilities) -> pd.DataFrame:
    """By benefit: its `fulfilment` cash flows on the curve, and the `liability` and `reinsurance` given, or NaN."""
    table = section.group.given
    given = (
        table.frame.set_index("benefit") if table else pd.DataFrame(columns=["liability", "reinsurance"], dtype=float)
    )
    names = [name for name in NOT_COVERED if name in group.benefits or name in given.index]
    found = given.reindex(names).assign(fulfilment=group.summary["with_margins"].reindex(names))
    if table:
        lacking = table.frame["benefit"].isin(group.ceded.get(True, {})) & table.frame["reinsurance"].isna()
        table.refuse(lacking, "reinsurance", "no value; expected one, since {benefit} has a treaty")
    for name in found.index[np.isnan(found["liability"])]:
        why = (
            "is a service contract, outside IFRS 17"
            if name == "aso"
            else "needs the general model, which is not applied here"
        )
        text = f"{OUTSIDE[name]} {why}. It is not covered, and is in no IFRS 17 amount."
        context.find("ifrs17.not_covered", "warning", text, name, f"Give its amount in {_KEY}.")
    return found.astype(float)
