"""What was given for the period's statements, and has no effect."""

from dataclasses import dataclass
from datetime import date

from aareport.books.equity import OF_EQUITY
from aareport.books.profit_prior import given_statement
from aareport.books.settings import Books
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.words import say


@dataclass(frozen=True, eq=False)
class PeriodChecks(Summarised):
    """The findings on `books.period` and `books.prior_period`."""

    findings: list[Finding]


def check_period(context: Context, books: Books, opening_date: date | None, has_equity: bool) -> PeriodChecks:
    """`opening_date` is None where there is no statement of profit or loss."""
    if opening_date is None:
        why = say("There is no statement of profit or loss, since the balances are not reconciled with a prior year’s.")
        context.unused(books, "books", ["period", "prior_period"], why)
        return PeriodChecks(context.findings)
    if books.prior_period:
        given_statement(context, books.prior_period, opening_date)
    if books.period and not has_equity:
        why = say("The changes in equity need the whole balance sheet at both dates.")
        context.unused(books.period, "books.period", OF_EQUITY, why)
    return PeriodChecks(context.findings)
