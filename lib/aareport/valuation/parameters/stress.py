"""Changes to test."""

from typing import Annotated

from aareport.inputs import kinds
from aareport.inputs.settings import Section, one

OF_GROUP = ("mortality", "inflation", "expenses")
"""These could be taken to reach P&C, and do not."""
_Relative = Annotated[float, one(kinds.Numeric("a change such as -10%", -1, 10, 1))]


class Stress(Section):
    """Changes applied on top of the assumptions. `sensitivities` gives a name to each set of them."""

    rate: Annotated[float, one(kinds.Numeric("a change in rates such as 1%", -0.1, 0.1, 0.1))] = 0.0
    """Added to every discount rate, given or derived, and to the market yield of the assets."""
    payment_delay: Annotated[float, one(kinds.Numeric("a number of years from 0 to 20", 0, 20))] = 0.0
    """Years by which every P&C claim payment is later."""
    loss_ratio: _Relative = 0.0
    """Points added to the loss ratios of the premium liabilities."""
    unpaid_claims: _Relative = 0.0
    """A change in unpaid claims, as a share of them."""
    terminations: _Relative = 0.0
    """A change in LTD termination rates and waiver recovery rates, as a share of them."""
    mortality: _Relative = 0.0
    """A change in the death rates of waiver, survivor, paid-up and creditor lives, as a share of them."""
    inflation: Annotated[float, one(kinds.Numeric("a change in inflation such as 1%", -0.1, 0.1, 0.1))] = 0.0
    """Added to `group.inflation`."""
    expenses: _Relative = 0.0
    """A change in the expenses of group benefits, as a share of them."""
