"""The cash flows for which the company holds assets, and which the interest scenarios therefore test (section 13)."""

from typing import NamedTuple

from aareport.finance import Floats
from aareport.group.calm import Scenario
from aareport.group.common import Benefit, total
from aareport.group.provisions import Provisions
from aareport.group.reinsurance import Ceded, in_scenario


class ScenarioFlows(NamedTuple):
    """What is due now and at each month's end, with margins, in one scenario."""

    tested: Floats
    """The company holds the assets for these."""
    held_by_reinsurers: Floats
    """The recoveries that reinsurers pay from assets of their own, less what is lost to default and recapture."""
    modified: Floats
    """The part of `tested` that is ceded under modified coinsurance."""


class NetFlows(NamedTuple):
    """The long-term cash flows with margins, less what reinsurers pay from assets of their own."""

    benefits: dict[str, Benefit]
    ceded: dict[str, Ceded]
    provisions: Provisions

    def in_scenario(self, scenario: Scenario) -> ScenarioFlows:
        """The cash flows, where inflation and the reinsurers' choices follow a scenario."""
        gross = [benefit.flows(scenario) for benefit in self.benefits.values() if benefit.flows]
        if self.provisions.taxes:
            gross.append(self.provisions.taxes.flows)
        cessions = [in_scenario(ceded, self.benefits[name], scenario) for name, ceded in self.ceded.items()]
        recoveries = [ceded.held_by_reinsurers for ceded in cessions]
        if self.provisions.reinsurers:
            recoveries.append(-self.provisions.reinsurers.flows(scenario))
        held_by_reinsurers = total(recoveries)
        return ScenarioFlows(
            tested=total([*gross, -held_by_reinsurers]),
            held_by_reinsurers=held_by_reinsurers,
            modified=total(ceded.modified.long_term for ceded in cessions),
        )
