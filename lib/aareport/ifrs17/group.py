"""Group life and health contracts under IFRS 17."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Floats, present_value
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.group_claims import GroupClaims, value_group_claims
from aareport.ifrs17.group_coverage import not_covered, value_group_coverage
from aareport.ifrs17.settings import Ifrs17

GROUP = "Group life and health"


@dataclass(frozen=True, eq=False)
class GroupContracts(Summarised):
    """The group liabilities and reinsurance assets under IFRS 17."""

    valued: GroupLiabilities
    """On the IFRS 17 curve."""
    claims: GroupClaims
    coverage: pd.DataFrame
    outside: pd.DataFrame
    """The benefits that are not valued here on this basis, with any amounts given for them."""
    findings: list[Finding]

    @property
    def given(self) -> pd.Series:
        """The `liability` and `reinsurance` given under the general model. They join remaining coverage."""
        return self.outside.drop("aso", errors="ignore")[["liability", "reinsurance"]].sum()

    @property
    def totals(self) -> dict[str, float]:
        """Of what it has of `lic`, `reinsurance_incurred`, `lrc`, `loss_component` and `reinsurance_coverage`."""
        claims, coverage, found = self.claims.rows.sum(), self.coverage.sum(), dict[str, float]()
        if len(self.claims.rows):
            found |= {"lic": claims["lic"], "reinsurance_incurred": claims["asset"]}
        if len(self.coverage) or self.given.any():
            found["lrc"], found["loss_component"] = (
                coverage["lrc"] + self.given["liability"],
                coverage["loss_component"],
            )
            found["reinsurance_coverage"] = coverage["asset"] + self.given["reinsurance"]
        return found

    def at_shift(self, change: float) -> dict[str, float]:
        """`lic`, `asset`, `loss_component` and `loss_recovery`, were the curve moved and the cash flows not."""
        basis, found = self.valued.basis, dict.fromkeys(("lic", "asset", "loss_component", "loss_recovery"), 0.0)

        def moved(flows: Floats) -> float:
            return float(present_value(flows, np.arange(len(flows)) / 12, basis.curve.shifted(change)))

        for part, side, pv in (("lic", "gross", "pv"), ("asset", "ceded", "ceded_pv")):
            for name, flows in self.claims.flows[side].items():
                amount, value = self.claims.rows.loc[name, [part, pv]]
                found[part] += amount * moved(flows) / value if value else amount
        future = self.valued.benefits["future"].long_term(True) if "future" in self.valued.benefits else {}
        for (benefit, name), cells in self.coverage[self.coverage["loss_component"] > 0].iterrows():
            flows = future.get(name, np.zeros(1)) if benefit == "future" else np.zeros(1)
            loss = cells["loss_component"] + moved(flows) - basis.value(flows)
            found["loss_component"] += loss
            found["loss_recovery"] += loss * cells["loss_recovery"] / cells["loss_component"]
        return found


def value_group_contracts(context: Context, section: Ifrs17, group: GroupLiabilities) -> GroupContracts:
    """Sorts each group benefit into incurred claims, remaining coverage, or what is not covered."""
    claims, coverage = value_group_claims(context, section, group), value_group_coverage(context, section, group)
    if section.non_performance is None and (claims.rows["asset"].any() or coverage["loss_recovery"].any()):
        text = "No allowance is made for non-performance by reinsurers."
        context.find("ifrs17.non_performance", "warning", text, advice="Set ifrs17.non_performance, which may be 0.")
    return GroupContracts(group, claims, coverage, not_covered(context, section, group), context.findings)
