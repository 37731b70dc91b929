"""Group life and health contracts under IFRS 17."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Floats, present_value
from aareport.group.common import EconomicAssumptions
from aareport.group.common import total as total_flows
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.checks import report_no_allowance
from aareport.ifrs17.group_claims import GroupClaims, benefit_flows, monthly_times, value_group_claims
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
    funds_withheld: float = 0.0
    owing_flows: Floats = field(default_factory=lambda: np.zeros(1))
    """The recoveries whose value is owing under modified coinsurance. Both of these are nil unless they are netted."""

    @property
    def owing(self) -> float:
        """What is owing under modified coinsurance, and is netted against the reinsurance asset."""
        return float(self.assumptions.value(self.owing_flows))

    @property
    def assumptions(self) -> EconomicAssumptions:
        """The rates on which the benefits are valued."""
        return self.valued.assumptions

    @property
    def under_general_model(self) -> pd.DataFrame:
        """The benefits outside this valuation that IFRS 17 covers: all but administrative services only."""
        return self.outside.drop("aso", errors="ignore")

    @property
    def given(self) -> pd.Series:
        """The `liability`, `loss_component` and `reinsurance` given under the general model, for remaining coverage."""
        return self.under_general_model[["liability", "loss_component", "reinsurance"]].sum()

    @property
    def totals(self) -> dict[str, float]:
        """Whichever there are of `lic`, `reinsurance_incurred`, `lrc`, `loss_component` and `reinsurance_coverage`."""
        totals = {}
        if len(self.claims.rows):
            claims = self.claims.rows.sum()
            totals["lic"] = claims["lic"]
            totals["reinsurance_incurred"] = claims["asset"] - self.funds_withheld - self.owing
        given = self.given
        if len(self.coverage) or given.any():
            coverage = self.coverage.sum()
            totals["lrc"] = coverage["lrc"] + given["liability"]
            totals["loss_component"] = coverage["loss_component"] + given["loss_component"]
            totals["reinsurance_coverage"] = coverage["asset"] + given["reinsurance"]
        return totals

    def at_shift(self, change: float) -> dict[str, float]:
        """`lic`, `asset`, `loss_component` and `loss_recovery`, were the curve moved and the cash flows not."""
        loss_component, loss_recovery = self._losses_at_shift(change)
        asset = self._claims_at_shift(change, basis="ceded", balance_column="asset", pv_column="ceded_pv")
        asset -= self._pv_at_shift(self.owing_flows, change)
        if abs(asset) < 1e-9 * self.owing:  # all of it is owing, and only rounding is left
            asset = 0.0
        return {
            "lic": self._claims_at_shift(change, basis="gross", balance_column="lic", pv_column="pv"),
            "asset": asset,
            "loss_component": loss_component,
            "loss_recovery": loss_recovery,
        }

    @cached_property
    def _flows_with_margins(self) -> dict[str, dict[str, Floats]]:
        return benefit_flows(self.valued, list(self.claims.rows.index), margins=True)

    def _pv_at_shift(self, flows: Floats, change: float) -> float:
        """The present value of monthly cash flows on the moved curve."""
        return float(present_value(flows, monthly_times(flows), self.assumptions.curve.shifted(change)))

    def _claims_at_shift(self, change: float, basis: str, balance_column: str, pv_column: str) -> float:
        """A balance for incurred claims, with each benefit's moving in proportion to its present value.

        A risk adjustment that is the effect of the margins moves instead as the payments that they add do.
        """
        total = 0.0
        for benefit, flows in self.claims.flows[basis].items():
            balance = self.claims.rows.at[benefit, balance_column]
            pv = self.claims.rows.at[benefit, pv_column]
            if self.claims.has_effect_of_margins:
                added_flows = total_flows([self._flows_with_margins[basis][benefit], -flows])
                balance -= self._pv_at_shift(added_flows, 0.0)
                total += self._pv_at_shift(added_flows, change)
            if pv:
                total += balance * self._pv_at_shift(flows, change) / pv
            else:
                total += balance
        return total

    def _losses_at_shift(self, change: float) -> tuple[float, float]:
        """The loss component and its recovery. An onerous block's loss moves as its long-term future claims do."""
        long_term_flows = {}
        if "future" in self.valued.benefits:
            long_term_flows = self.valued.benefits["future"].long_term(True)  # with margins
        loss_component = 0.0
        loss_recovery = 0.0
        onerous_blocks = self.coverage[self.coverage["loss_component"] > 0]
        for (benefit, block), amounts in onerous_blocks.iterrows():
            flows = np.zeros(1)
            if benefit == "future" and block in long_term_flows:
                flows = long_term_flows[block]
            loss = amounts["loss_component"] + self._pv_at_shift(flows, change) - self.assumptions.value(flows)
            loss_component += loss
            loss_recovery += loss * amounts["loss_recovery"] / amounts["loss_component"]
        return loss_component, loss_recovery


def value_group_contracts(context: Context, section: Ifrs17, group: GroupLiabilities) -> GroupContracts:
    """Sorts each group benefit into incurred claims, remaining coverage, or what is not covered."""
    claims = value_group_claims(context, section, group)
    coverage = value_group_coverage(context, section, group)
    has_recoveries = claims.rows["asset"].any() or coverage["loss_recovery"].any()
    if has_recoveries and section.non_performance is None:
        report_no_allowance(context)
    outside = not_covered(context, section, group)
    return GroupContracts(valued=group, claims=claims, coverage=coverage, outside=outside, findings=context.findings)
