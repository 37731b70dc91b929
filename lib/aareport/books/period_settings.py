"""The period's income, expenses and dealings with owners that no valuation measures, and last year's statement."""

from typing import Annotated

from aareport.inputs import usual
from aareport.inputs.settings import Date, Section, one

_Given = Annotated[float | None, one(usual.amount(10))]


class PeriodAmounts(Section):
    """From the books, since the prior valuation. An amount that is left out is not taken for zero."""

    investment_return: _Given = None
    """Investment income and the gains in profit or loss, after investment expenses and credit losses."""
    other_income: _Given = None
    """Any other income, before tax."""
    general_expenses: Annotated[float | None, one(usual.size(10))] = None
    """The expenses that are not attributable to insurance contracts."""
    tax: _Given = None
    """The current and deferred income tax expense, as the books have it. A recovery is negative."""
    oci: _Given = None
    """Other comprehensive income, after its tax. A loss is negative."""
    dividends: Annotated[float | None, one(usual.size(10))] = None
    """Declared in the period. For a branch, what was transferred to its head office."""
    capital_issued: _Given = None
    """Shares issued and surplus contributed, less any redeemed. For a branch, what its head office advanced."""
    transfers: _Given = None
    """What was received for claims taken over, less what was paid for those handed on."""


class PriorPeriod(Section):
    """An earlier statement of profit or loss, as it was reported. Income is positive, and an expense is negative."""

    start: Date
    """The date of its opening balances, such as the year-end before."""
    end: Date
    """The date of `prior_year`, or the date one year before this valuation."""
    revenue: Annotated[float, one(usual.AMOUNT)]
    service_expenses: Annotated[float, one(usual.AMOUNT)]
    reinsurance_result: Annotated[float, one(usual.AMOUNT)]
    investment_return: _Given = None
    insurance_finance: Annotated[float, one(usual.AMOUNT)]
    reinsurance_finance: Annotated[float, one(usual.AMOUNT)]
    other_income: _Given = None
    general_expenses: _Given = None
    tax: _Given = None
    net_income: Annotated[float, one(usual.AMOUNT)]
    """The other amounts must add up to it, which checks their signs."""
