"""The service result by line, and the period's ratios."""

from math import isnan

from aareport.books.by_line import NO_LINE, ResultByLine
from aareport.books.profit import ProfitOrLoss
from aareport.books.profit_prior import RATIOS
from aareport.chapters.bases import IFRS17
from aareport.chapters.statements.profit import LABELS, period_in_words
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.ifrs17.group import GROUP
from aareport.valuation import Valuation
from aareport.words import Words, listed, say

_NO_LINE_KEY = "(no line)"
_GROSS_COMBINED = say("Gross combined ratio")
_NET_COMBINED = say("Net combined ratio")
_RATIOS = {
    "gross_combined": _GROSS_COMBINED,
    "net_combined": _NET_COMBINED,
    "investment_yield": say("Investment yield"),
    "return_on_equity": say("Return on equity"),
}
_WITHOUT_GENERAL = say("General expenses were not given, so the combined ratios leave them out.")


@step("profit_or_loss", "result_by_line", reporting_basis=IFRS17)
def result_by_line(v: Valuation, statement: ProfitOrLoss, result: ResultByLine) -> Blocks:
    """The insurance service result of each line, with its combined ratios."""
    columns = [
        Column("revenue", LABELS["revenue"]),
        Column("service_expenses", say("Service expenses")),
        Column("allocation", say("Reinsurance premiums")),
        Column("recoveries", say("Reinsurance recoveries")),
        Column("service_result", say("Service result"), formula="revenue + service_expenses + allocation + recoveries"),
    ]
    if not isnan(statement.amounts["general_expenses"]):
        columns.append(Column("general_expenses", LABELS["general_expenses"]))
    columns += [
        Column("gross_combined", _GROSS_COMBINED, "percent1"),
        Column("net_combined", _NET_COMBINED, "percent1"),
    ]
    yield Exhibit.from_frame(
        "statements.by_line",
        say("Insurance service result by line"),
        {line or _NO_LINE_KEY: amounts for line, amounts in result.lines.items()},
        columns,
        total={key: result.total[key] for key in ("gross_combined", "net_combined")},
        labels={_NO_LINE_KEY: say("In no line"), GROUP: say("Group life and health")},
        notes=_notes(v, statement, result),
    )


def _notes(v: Valuation, statement: ProfitOrLoss, result: ResultByLine) -> list[Words]:
    notes = [
        say(
            "The gross ratio is service and general expenses over revenue. The net ratio takes the recoveries from "
            "those expenses, and the reinsurance premiums from revenue. Recoveries are after non-performance."
        )
    ]
    if isnan(statement.amounts["general_expenses"]):
        notes.append(_WITHOUT_GENERAL)
    elif any(amounts["general_expenses"] for line, amounts in result.lines.items() if line != NO_LINE):
        notes.append(say("General expenses are shared among the lines by revenue."))
    if abs(result.shared_expenses) >= v.least_shown:
        notes.append(
            say(
                "Service expenses of {amount} are known only in total, and are shared among the lines by revenue.",
                amount=v.exact_money(result.shared_expenses),
            )
        )
    if result.shared_groups:
        notes.append(
            say(
                "Within each of these groups of contracts, onerous losses and adjustments are shared among its lines "
                "by revenue: {groups}.",
                groups=listed(result.shared_groups),
            )
        )
    if NO_LINE in result.lines:
        notes.append(say("What is in no line is known only in total, and the lines’ own results and ratios lack it."))
    if statement.remainders:
        notes.append(
            say("Some amounts are remainders, as the statement of profit or loss shows, and were not checked.")
        )
    return notes


@step("profit_or_loss", "period_ratios", reporting_basis=IFRS17)
def ratios(v: Valuation, statement: ProfitOrLoss, known: dict[str, float]) -> Blocks:
    """The company's combined ratios, investment yield and return on equity, where its inputs give them."""
    items = [("months", say("Months in the period"), float(statement.months), "number0")]
    items += [(key, label, known[key], "percent1") for key, label in _RATIOS.items() if not isnan(known[key])]
    notes = []
    if not isnan(known["gross_combined"]) and isnan(statement.amounts["general_expenses"]):
        notes.append(_WITHOUT_GENERAL)
    if isnan(known["investment_yield"]):
        notes.append(say("The investment yield needs the investment return, and both whole balance sheets."))
    else:
        notes.append(
            say(
                "The yield is twice the investment return, over the opening and closing cash, investments and accrued "
                "income less that return."
            )
        )
    if isnan(known["return_on_equity"]):
        notes.append(say("The return on equity needs the whole net income, and a positive equity over the two dates."))
    else:
        notes.append(say("The return on equity is twice net income, over the sum of opening and closing equity."))
    has_returns = not (isnan(known["investment_yield"]) and isnan(known["return_on_equity"]))
    if has_returns and statement.months != 12:
        notes.append(say("Rates of return are scaled to twelve months."))
    column = Column("current", period_in_words(statement), "percent1")
    yield Exhibit.from_items(RATIOS, say("Ratios for the period"), items, column, notes=notes)
