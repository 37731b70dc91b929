"""Settings for the financial statements."""

from typing import Annotated

from aareport.books.allocation_settings import ALLOCATIONS, DRIVERS
from aareport.books.period_settings import PeriodAmounts, PriorPeriod
from aareport.inputs.about import About
from aareport.inputs.settings import Section
from aareport.inputs.tables import Table
from aareport.words import say


class Books(Section):
    """[The financial statements](books.md): what the ledger has, besides the insurance contracts."""

    period: Annotated[
        PeriodAmounts | None,
        About(say("Other income, expenses and dividends"), on_roll="new_period", is_dated=True),
    ] = None
    prior_period: Annotated[
        PriorPeriod | None,
        About(say("Prior period’s profit or loss"), on_roll="leave", is_read_for_prior_year=False),
    ] = None
    allocations: Annotated[
        Table | None,
        ALLOCATIONS,
        About(say("Allocations"), on_roll="leave", role="presentation", is_read_for_prior_year=False),
    ] = None
    """The amounts to [split from lines](books.md#allocation) to provinces, units or classes. It serves either basis."""
    drivers: Annotated[
        Table | None,
        DRIVERS,
        About(say("Drivers of the allocations"), role="presentation", is_read_for_prior_year=False),
    ] = None
    """In proportion to which each line's amount is split."""

    @property
    def is_for_statements(self) -> bool:
        """Whether it has anything but allocations, which need no statements."""
        return any(getattr(self, name) for name in self.model_fields_set - {"allocations", "drivers"})
