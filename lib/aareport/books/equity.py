"""From the opening equity to the closing equity, and the returns on equity and on investments."""

from dataclasses import dataclass
from math import fsum, isnan, nan

from aareport.books.balance_sheet import BalanceSheet
from aareport.books.period_settings import PeriodAmounts
from aareport.books.prior_journal import PriorJournal
from aareport.books.profit import ProfitOrLoss, or_not_known
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.words import long_date, paragraph, say

OF_EQUITY = ("oci", "dividends", "capital_issued", "transfers")
"""The settings of `books.period` that only the changes in equity use."""
_INVESTED = ("cash", "accrued_income", "investments")
_AMOUNTS_ROUNDED = 10
"""How many amounts, each rounded as the report prints it, are allowed to have been rounded the same way."""


@dataclass(frozen=True, eq=False)
class EquityChanges(Summarised):
    """The statement of changes in equity. Each end of it comes from a balance sheet, so it need not close."""

    amounts: dict[str, float]
    """From `opening`, the rows add up to `closing`. What was not given is NaN."""
    is_checked: bool
    """Whether net income is whole. If not, `unexplained` also holds what that leaves out."""
    findings: list[Finding]


def changes_in_equity(
    context: Context,
    statement: ProfitOrLoss,
    given: PeriodAmounts,
    *,
    opening: float,
    stored_opening: float | None,
    closing: float,
    prior_journal: PriorJournal | None,
) -> EquityChanges:
    """Ties the two equities. `opening` is the prior year's as it is valued today, and its run may hold another."""
    amounts = {"opening": opening}
    if stored_opening is not None:
        amounts["opening"] = stored_opening
        if abs(opening - stored_opening) >= context.least_shown:
            amounts["restated"] = opening - stored_opening
    amounts["net_income"] = statement.amounts["net_income"]
    other_oci = or_not_known(given.oci)
    if statement.oci:
        amounts["insurance_oci"] = statement.oci.after_tax.total
        other_oci -= statement.oci.in_books.total
    amounts |= {
        "oci": other_oci,
        "dividends": -or_not_known(given.dividends),
        "capital_issued": or_not_known(given.capital_issued),
    }
    transferred = statement.outside["acquired"] + statement.outside["lines_dropped"]
    if abs(transferred) >= context.least_shown or given.transfers is not None:
        amounts["claims_transferred"] = transferred
        amounts["transfers"] = or_not_known(given.transfers)
    gap = closing - fsum(amount for amount in amounts.values() if not isnan(amount))
    amounts |= {"unexplained": gap, "closing": closing}

    is_checked = not (statement.left_out or statement.lacks_group)
    if not is_checked:
        text = say(
            "Equity is not tied to that at {date}, since net income is not whole.", date=long_date(statement.start)
        )
        advice = say("The notes to the statement of profit or loss say what it leaves out. See `books.period`.")
        context.find("books.equity_unchecked", "notice", text, advice=advice)
    elif abs(gap) > _AMOUNTS_ROUNDED * context.least_shown:
        _report_gap(context, gap, prior_journal)
    return EquityChanges(amounts, is_checked, context.findings)


def _report_gap(context: Context, gap: float, prior_journal: PriorJournal | None) -> None:
    if gap > 0:
        text = say(
            "Closing equity is {gap} more than the opening equity and the period’s income, dividends and capital give.",
            gap=context.money(gap),
        )
    else:
        text = say(
            "Closing equity is {gap} less than the opening equity and the period’s income, dividends and capital give.",
            gap=context.money(-gap),
        )
    advice = say(
        "Check `books.period`, both years’ `books.balances`, and whatever the reconciliations leave unexplained."
    )
    if prior_journal and _is_its_tax(gap, prior_journal, _AMOUNTS_ROUNDED * context.least_shown):
        cause = say("That is the tax on the prior valuation’s journal entries, which may be in the other period.")
        text = paragraph([text, cause])
        advice = say("Say in `books.prior_journal_posted` whether they were posted in their own period.")
    context.find("books.equity", "warning", text, advice=advice, amount=gap)


def _is_its_tax(gap: float, journal: PriorJournal, rounding: float) -> bool:
    """Whether the gap would close if the entries were placed in the other period."""
    if journal.source == "ledger":
        return False
    if journal.is_posted:
        return abs(gap - journal.gap.tax) <= rounding
    return abs(gap + journal.gap.tax) <= rounding


def investment_yield(statement: ProfitOrLoss, opening: BalanceSheet, closing: BalanceSheet) -> float:
    """Twice the return, over the opening and closing invested assets less the return; for a year. NaN if not known."""
    if not (opening.is_whole and closing.is_whole):
        return nan
    earned = statement.amounts["investment_return"]
    invested = sum(sheet.amounts[key] for sheet in (opening, closing) for key in _INVESTED)
    return _yearly(2 * earned, invested - earned, statement.months)


def return_on_equity(statement: ProfitOrLoss, changes: EquityChanges | None) -> float:
    """Twice net income, over the opening and closing equity; for a year. NaN unless net income is whole."""
    if changes is None or not changes.is_checked:
        return nan
    equity = changes.amounts["opening"] + changes.amounts["closing"]
    return _yearly(2 * statement.amounts["net_income"], equity, statement.months)


def _yearly(income: float, base: float, months: int) -> float:
    """A period's rate of return, in proportion for twelve months. There is none on a base that is not positive."""
    if base > 0:
        return income / base * 12 / months
    return nan
