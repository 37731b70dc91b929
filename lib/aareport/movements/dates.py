"""The two valuations between which a movement is measured."""

from typing import NamedTuple

from aareport.claims.value import ClaimLiabilities
from aareport.finance import Calendar
from aareport.group.settings import Group
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.premium.other_liabilities import Adjustments
from aareport.premium.value import PremiumLiabilities
from aareport.runoff.amounts import Projected


class AtDate(NamedTuple):
    """One valuation's results. Each is None if it has no such liability, or is not compared on that basis."""

    calendar: Calendar
    projected: Projected | None
    claims: ClaimLiabilities | None
    premium: PremiumLiabilities | None
    group: GroupLiabilities | None
    """This and the two before it are on the notes' basis."""
    ifrs17: Ifrs17Liabilities | None
    adjustments: Adjustments | None


class Period(NamedTuple):
    """The time since the opening valuation, and what the closing parameter set says of it."""

    opening: AtDate
    years: float
    ifrs17: Ifrs17 | None
    """It has the cash of the period, and the choices of `unwinding` and `order`."""
    group: Group | None
    """It has any payments by claimant, and by month incurred."""
    is_group_split_given: bool = True
    """False where `ifrs17.group.paid` counts as new the claims since some date before the opening one."""

    def without_cash(self) -> "Period":
        """The same period, with none of the amounts that the `ifrs17` section gives for it."""
        if self.ifrs17 is None:
            return self
        group = self.ifrs17.group.model_copy(update={"paid": None})
        of_period = dict.fromkeys(("paid", "earned", "cash", "external_movement", "coverage_movement"))
        section = self.ifrs17.model_copy(update={**of_period, "group": group})
        return self._replace(ifrs17=section)
