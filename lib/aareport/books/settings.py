"""Settings for the financial statements."""

from typing import Annotated

from aareport.books.period_settings import PeriodAmounts, PriorPeriod
from aareport.inputs.about import About
from aareport.inputs.settings import Section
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
