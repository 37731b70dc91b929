"""The cash flows for which the company holds assets, and which the interest scenarios therefore test (section 13)."""

from typing import NamedTuple

from aareport.finance import Floats
from aareport.group.calm import Scenario
from aareport.group.common import Benefit, total
from aareport.group.provisions import Provisions
from aareport.group.reinsurance import Ceded, in_scenario


class NetFlows(NamedTuple):
    """The long-term cash flows with margins, less what reinsurers pay from assets of their own."""

    benefits: dict[str, Benefit]
    ceded: dict[str, Ceded]
    provisions: Provisions

    def in_scenario(self, scenario: Scenario) -> Floats:
        """What is due now and at each month's end."""
        flows = [benefit.flows(scenario) for benefit in self.benefits.values() if benefit.flows]
        for name, ceded in self.ceded.items():
            flows.append(-in_scenario(ceded, self.benefits[name], scenario).held_by_reinsurers)
        return total([*flows, self.provisions.flows(scenario)])
