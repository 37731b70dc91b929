"""Last year's statement of profit or loss, where it was given in a setting or stored by a run."""

from datetime import date
from math import isnan

from aareport.books.period_settings import PriorPeriod
from aareport.books.profit import ROWS, SUBTOTALS, Statement, or_not_known, with_subtotals
from aareport.context import Context
from aareport.inputs.results import Figures
from aareport.words import say

KEY = "books.prior_period"
STATEMENT = "statements.profit_or_loss"
RATIOS = "statements.ratios"
"""The exhibits from which a stored run's statement is read, and the length of its period."""


def given_statement(context: Context, given: PriorPeriod, prior_date: date) -> Statement | None:
    """The statement in the setting, checked. None if it is of another period, as after `extends` it may be."""
    if given.start >= given.end:
        raise context.error(f"{KEY}.start", f"got '{given.start}'; expected a date before `end`, {given.end}")
    amounts = with_subtotals({row: or_not_known(getattr(given, row)) for row in ROWS if row not in SUBTOTALS})
    rounding = len(ROWS) * context.least_shown
    if abs(amounts["net_income"] - given.net_income) > rounding:
        raise context.error(
            f"{KEY}.net_income",
            f"got {given.net_income:,.2f}; expected {amounts['net_income']:,.2f}, the sum of the other amounts, "
            "among which an expense is negative",
        )
    if given.end not in (prior_date, month_end_before(context.calendar.valuation_date, 12)):
        context.no_effect(KEY, say("Its period ends neither at the prior valuation nor a year before this one."))
        return None
    return Statement(given.start, given.end, amounts)


def stored_statement(figures: Figures, end: date) -> Statement | None:
    """The statement in a run's results, if it has one."""
    months = figures.get((RATIOS, "months", "current"))
    if months is None:
        return None
    amounts = {row: or_not_known(figures.get((STATEMENT, row, "current"))) for row in ROWS}
    if isnan(amounts["net_income"]):
        return None
    return Statement(month_end_before(end, round(months)), end, amounts)


def month_end_before(day: date, months: int) -> date:
    """The last day of the month that is some months before a date's."""
    year, next_month = divmod(12 * day.year + day.month - months, 12)
    return date.fromordinal(date(year, next_month + 1, 1).toordinal() - 1)
