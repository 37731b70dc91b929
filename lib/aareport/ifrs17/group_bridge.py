"""From the group liabilities by the Canadian asset liability method to those under IFRS 17."""

from dataclasses import dataclass

import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.group import GroupContracts
from aareport.ifrs17.settings import NOT_COVERED

STEPS = ["notes", "pfads", "discounting", "risk_adjustment", "other"]


@dataclass(frozen=True, eq=False)
class GroupBridge(Summarised):
    """By benefit, the STEPS, which add up to the amount under IFRS 17."""

    gross: pd.DataFrame
    ceded: pd.DataFrame
    """By benefit: the amount on the `notes`' basis, and under `ifrs17`."""
    findings: list[Finding]


def bridge_group(context: Context, notes: GroupLiabilities, contracts: GroupContracts) -> GroupBridge:
    """Incurred claims move step by step. Everything else moves to its new model in the step `other`."""
    old, claims, outside = notes.summary, contracts.claims.rows, contracts.outside.drop("aso", errors="ignore")
    coverage = contracts.coverage.groupby("benefit", sort=False).sum()
    gross, ceded = (
        pd.concat([claims[incurred], coverage[remaining], outside[given].dropna()])
        for incurred, remaining, given in (("lic", "lrc", "liability"), ("asset", "asset", "reinsurance"))
    )
    steps = pd.DataFrame(0.0, list(dict.fromkeys([*old.index, *gross.index])), STEPS)
    steps["notes"] = old["with_margins"].reindex(steps.index, fill_value=0.0)
    if notes.dac is not None:
        steps.loc["dac"] = [-notes.dac["asset"].sum(), 0.0, 0.0, 0.0, 0.0]
    for name in old.index.intersection([*claims.index, "calm"]):
        pv, risk = claims.loc[name, ["pv", "risk_adjustment"]] if name in claims.index else (0.0, 0.0)
        best_estimate = old.at[name, "best_estimate"]
        steps.loc[name, STEPS[1:4]] = best_estimate - old.at[name, "with_margins"], pv - best_estimate, risk
    if "refunds" in old.index:  # only the notes' basis holds an asset for a deficit, and adds it to the liability
        added = notes.benefits["refunds"].rows["deficit_asset"].sum()
        steps.loc["refunds", ["discounting", "other"]] += [added, -added]
    rest = steps.index.difference([*claims.index, "calm"])
    steps.loc[rest, "other"] = gross.reindex(rest, fill_value=0.0) - steps.loc[rest, "notes"]
    premiums = contracts.valued.summary["premiums"].drop([*NOT_COVERED], errors="ignore")
    ceded = ceded.drop("reinsurance", errors="ignore").sub(premiums, fill_value=0.0)  # each benefit bears its own
    held = pd.concat({"notes": old["ceded"], "ifrs17": ceded}, axis=1).fillna(0.0)
    of_scenarios = notes.scenarios.findings if notes.scenarios else []
    return GroupBridge(steps[steps.any(axis=1)], held[held.any(axis=1)], of_scenarios)
