"""What was given for the period's statements, and has no effect."""

from dataclasses import dataclass
from datetime import date

from aareport.books.equity import OF_EQUITY
from aareport.books.prior_journal import PriorJournal
from aareport.books.profit_prior import given_statement
from aareport.books.settings import Books
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.words import long_date, say


@dataclass(frozen=True, eq=False)
class PeriodChecks(Summarised):
    """The findings on what was given for the period's statements."""

    findings: list[Finding]


def check_period(
    context: Context, books: Books, opening_date: date | None, has_equity: bool, journal: PriorJournal | None
) -> PeriodChecks:
    """`opening_date` is None where there is no statement of profit or loss."""
    if opening_date is None:
        why = say("There is no statement of profit or loss, since the balances are not reconciled with a prior year’s.")
        context.unused(books, "books", ["period", "prior_period", "prior_journal_posted"], why)
        return PeriodChecks(context.findings)
    if books.prior_period:
        given_statement(context, books.prior_period, opening_date)
    if books.period and not has_equity:
        why = say("The changes in equity need the whole balance sheet at both dates.")
        context.unused(books.period, "books.period", OF_EQUITY, why)
    _check_prior_journal(context, books.prior_journal_posted, journal, opening_date)
    return PeriodChecks(context.findings)


def _check_prior_journal(context: Context, stated: bool | None, journal: PriorJournal | None, day: date) -> None:
    key = "books.prior_journal_posted"
    if journal is None:
        if stated is not None:
            context.no_effect(key, say("The prior valuation has no tax on a gap between its estimates and its books."))
        return
    if journal.source != "ledger":
        return
    if stated is not None and stated != journal.is_posted:
        context.no_effect(key, say("The ledger’s opening retained earnings show otherwise."))
    if not journal.is_posted:
        text = say(
            "The ledger opens without the journal entries at {date}. Its profit or loss therefore has {amount} before "
            "tax that this report has in the prior period.",
            date=long_date(day),
            amount=context.money(abs(journal.gap.before_tax)),
        )
        advice = say("Post those entries in their own period, or expect the flows to differ by them.")
        context.find("books.prior_journal", "warning", text, advice=advice, amount=journal.gap.before_tax)
