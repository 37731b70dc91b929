"""The statement of profit or loss."""

from dataclasses import replace
from math import isnan, nan

from aareport.books.prior_journal import PriorJournal
from aareport.books.profit import ROWS, ProfitOrLoss, Statement
from aareport.books.profit_prior import STATEMENT
from aareport.chapters.bases import IFRS17
from aareport.chapters.movement_labels import OCCASIONAL_ROWS, UNEXPLAINED, partly_a_remainder
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.exhibits.addresses import ReturnCell
from aareport.exhibits.table import Style
from aareport.valuation import Valuation
from aareport.valuation.subjects import Subjects
from aareport.words import Words, listed, long_date, say, say_counted

LABELS = {
    "revenue": say("Insurance revenue"),
    "service_expenses": say("Insurance service expenses"),
    "reinsurance_result": say("Net result from reinsurance held"),
    "service_result": say("Insurance service result"),
    "investment_return": say("Investment return"),
    "insurance_finance": say("Insurance finance income or expense"),
    "reinsurance_finance": say("Reinsurance finance income or expense"),
    "other_income": say("Other income"),
    "general_expenses": say("General expenses"),
    "before_tax": say("Profit or loss before tax"),
    "tax": say("Income tax"),
    "net_income": say("Net income"),
}
# Page 20.22 of the return PC1. It has expenses and tax as positive amounts, which is known only second-hand.
_IN_RETURN = (
    ReturnCell("20.22", "099", "01", "revenue", "current"),
    ReturnCell("20.22", "110", "01", "service_expenses", "current", sign=-1, is_second_hand=True),
    ReturnCell("20.22", "120", "01", "reinsurance_result", "current", is_second_hand=True),
    ReturnCell("20.22", "199", "01", "service_result", "current"),
    ReturnCell("20.22", "300", "01", "investment_return", "current"),
    ReturnCell("20.22", "310", "01", "insurance_finance", "current"),
    ReturnCell("20.22", "320", "01", "reinsurance_finance", "current"),
    ReturnCell(
        "20.22", "399", "01", "investment_return", "current", plus_rows=("insurance_finance", "reinsurance_finance")
    ),
    ReturnCell("20.22", "410", "01", "other_income", "current"),
    ReturnCell("20.22", "420", "01", "general_expenses", "current", sign=-1, is_second_hand=True),
    ReturnCell("20.22", "430", "01", "general_expenses", "current", plus_rows=("other_income",), is_second_hand=True),
    ReturnCell("20.22", "440", "01", "before_tax", "current"),
    ReturnCell("20.22", "499", "01", "tax", "current", sign=-1, is_second_hand=True),
    ReturnCell("20.22", "999", "01", "net_income", "current"),
    ReturnCell("20.22", "510", "01", "net_income", "current"),
    ReturnCell("20.42", "01", "01", "net_income", "current"),
)
_PAA_REVENUE = ReturnCell("20.22", "010", "01", "revenue", "current")
_IN_SENTENCE = {
    "revenue": say("insurance revenue"),
    "investment_return": say("investment return"),
    "general_expenses": say("general expenses"),
    "tax": say("income tax"),
}
_OUTSIDE = OCCASIONAL_ROWS | {"not_compared": say("Amounts that could not be compared"), "unexplained": UNEXPLAINED}
_STYLES: dict[str, Style] = {"service_result": "subtotal", "before_tax": "subtotal", "net_income": "total"}


@step("balance_sheet", reporting_basis=IFRS17, is_filed=True)
def profit_or_loss(v: Valuation, _: object) -> Blocks:
    """The period's profit or loss, beside the prior one's (paragraphs 80 to 87)."""
    if v.period_checks:
        yield from v.period_checks.findings
    if v.oci_checks:
        yield from v.oci_checks.findings
    statement = v.profit_or_loss
    if statement is None:
        yield Text(
            say("There is no statement of profit or loss, since the balances are not reconciled with a prior year’s.")
        )
        return
    prior = v.prior_profit_or_loss
    prior_amounts = dict.fromkeys(ROWS, nan)
    prior_heading = say("Prior period")
    if prior:
        prior_amounts = prior.amounts
        prior_heading = period_in_words(prior)
    rows = {row: {"current": statement.amounts[row], "prior": prior_amounts[row]} for row in ROWS}
    if all(map(isnan, rows["other_income"].values())):
        del rows["other_income"]
    exhibit = Exhibit.from_frame(
        STATEMENT,
        say("Statement of profit or loss"),
        rows,
        [Column("current", period_in_words(statement)), Column("prior", prior_heading)],
        row_header="",
        total=False,
        labels=_labels(statement),
        notes=[*_notes(v, statement), *_notes_on_prior(v, statement, prior)],
        first_number=0,
    )
    yield exhibit.styled(_STYLES).in_return(_return_cells(v, statement, prior))


def _return_cells(v: Valuation, statement: ProfitOrLoss, prior: Statement | None) -> list[ReturnCell]:
    """The return has the whole company's year to date, beside the same months of the year before."""
    if statement.lacks_group or statement.start != v.calendar.last_year_end.valuation_date:
        return []
    cells = _whole_lines(statement)
    if _is_all_premium_allocation(v):
        cells.append(_PAA_REVENUE)
    if prior and prior.months == statement.months and prior.end.month == statement.end.month:
        cells += [replace(cell, column="03", column_key="prior") for cell in _whole_lines(prior)]
        if _PAA_REVENUE in cells and v.prior and _is_all_premium_allocation(v.prior.valuation):
            cells.append(replace(_PAA_REVENUE, column="03", column_key="prior"))
    return cells


def _is_all_premium_allocation(v: Subjects) -> bool:
    """Whether no contract is under the general model."""
    if v.ifrs17 and v.ifrs17.remaining and len(v.ifrs17.remaining.general_model):
        return False
    group = v.ifrs17 and v.ifrs17.group_contracts
    return not group or group.under_general_model.empty


def _whole_lines(statement: Statement) -> list[ReturnCell]:
    """Without the subtotals that leave out a line."""
    partial: tuple[str, ...] = ()
    if "revenue" in statement.left_out:
        partial = ("service_result", "before_tax", "net_income")
    elif statement.left_out == ["tax"]:
        partial = ("net_income",)
    elif statement.left_out:
        partial = ("before_tax", "net_income")
    return [cell for cell in _IN_RETURN if cell.row_key not in partial]


def period_in_words(statement: Statement) -> Words:
    """The heading of a period's column."""
    end = long_date(statement.end)
    if statement.months == 12:
        return say("Year to {date}", date=end)
    return say_counted("{count} month to {date}", "{count} months to {date}", statement.months, date=end)


def left_out_in_words(statement: Statement) -> Words:
    """The lines that a statement's net income leaves out, as a list."""
    return listed(_IN_SENTENCE[row] for row in statement.left_out)


def net_income_label(statement: ProfitOrLoss) -> Words:
    """What net income is called, which says so if it is only a part."""
    if statement.left_out:
        return say("Net income, without {lines}", lines=left_out_in_words(statement))
    return LABELS["net_income"]


def _labels(statement: ProfitOrLoss) -> dict[str, Words]:
    labels = LABELS | {"net_income": net_income_label(statement)}
    for row, amount in statement.amounts.items():
        if isnan(amount):
            labels[row] = say("{label} (not given)", label=labels[row])
        elif row in statement.remainders:
            labels[row] = partly_a_remainder(labels[row])
    return labels


def _notes(v: Valuation, statement: ProfitOrLoss) -> list[Words]:
    notes = [
        say("Income is positive, and an expense is negative. The insurance lines are those of the reconciliations.")
    ]
    if statement.oci:
        notes.append(
            say(
                "The finance lines leave out what the OCI option puts in other comprehensive income, which is {amount} "
                "before tax. Any tax on it is there too.",
                amount=v.exact_money(statement.oci.before_tax.total),
            )
        )
    if statement.left_out:
        notes.append(
            say(
                "This is not the company’s whole net income. It leaves out what was not given: {lines}.",
                lines=left_out_in_words(statement),
            )
        )
    if statement.lacks_group:
        notes.append(say("Group life and health is left out, since it is reported on another basis."))
    if v.ifrs17_movement and v.ifrs17_movement.unknown:
        notes.append(
            say(
                "Payments are not known for {lines}. Service expenses leave them out, so the result is overstated.",
                lines=listed(v.ifrs17_movement.unknown),
            )
        )
    if abs(statement.tax_on_estimates) >= v.least_shown and not isnan(statement.amounts["tax"]):
        notes.append(
            say(
                "Income tax includes {amount} for the change in the gap between the estimates and the books.",
                amount=v.exact_money(-statement.tax_on_estimates),
            )
        )
    if v.prior_journal and abs(v.prior_journal.gap.tax) >= v.least_shown and not isnan(statement.amounts["tax"]):
        notes.append(_prior_journal_in_words(v, v.prior_journal, statement))
    if abs(statement.gain_from_stress) >= v.least_shown and not isnan(statement.amounts["investment_return"]):
        gain = v.exact_money(statement.gain_from_stress)
        notes.append(say("The investment return includes {amount} for the stress on the investments.", amount=gain))
    for row, amount in statement.outside.items():
        if amount >= v.least_shown:
            note = say(
                "{item}: a rise of {amount} in net assets is not in this statement.",
                item=_OUTSIDE[row],
                amount=v.exact_money(amount),
            )
            notes.append(note)
        elif amount <= -v.least_shown:
            note = say(
                "{item}: a fall of {amount} in net assets is not in this statement.",
                item=_OUTSIDE[row],
                amount=v.exact_money(-amount),
            )
            notes.append(note)
    return notes


def _prior_journal_in_words(v: Valuation, journal: PriorJournal, statement: ProfitOrLoss) -> Words:
    values = {"date": long_date(statement.start), "tax": v.exact_money(abs(journal.gap.tax))}
    if not journal.is_posted:
        return say(
            "The books have the journal entries at {date} in this period. Their tax of {tax} is left out here.",
            **values,
        )
    if journal.source == "assumed":
        return say(
            "The journal entries at {date}, with their tax of {tax}, are assumed to have been posted at that date.",
            **values,
        )
    return say("The journal entries at {date}, with their tax of {tax}, were posted at that date.", **values)


def _notes_on_prior(v: Valuation, statement: ProfitOrLoss, prior: Statement | None) -> list[Words]:
    if prior is None:
        date = long_date(statement.start)
        if v.inputs.prior and v.inputs.prior.results is not None:
            return [say("There are no comparatives, since the report at {date} had no such statement.", date=date)]
        return [
            say(
                "There are no comparatives, since the valuation at {date} is not reconciled with an earlier one.",
                date=date,
            )
        ]
    notes = []
    if prior.months != statement.months:
        notes.append(say("The two periods are not of the same length."))
    if prior.left_out:
        notes.append(say("The prior period’s net income leaves out {lines}.", lines=left_out_in_words(prior)))
    return notes
