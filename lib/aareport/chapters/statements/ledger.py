"""The ties to the trial balance, and the journal entries."""

import math

from aareport.books.journal import Journal, JournalLine
from aareport.books.ties import Ties
from aareport.books.trial_balance_items import ITEMS, PARTS
from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.valuation import Valuation
from aareport.words import Words, exact_percent, listed, say, unit_label

_OUTCOMES = {
    "agrees": say("Agrees"),
    "adjusted": say("Agrees after the entries"),
    "differs": say("Differs"),
    "taken": say("Taken from the ledger"),
    "no_account": say("Not tied: no account"),
    "no_amount": say("Not tied: not in the report"),
}
_ENTRIES = {
    "issued": say("Contracts issued"),
    "held": say("Reinsurance held"),
    "tax": say("Income tax"),
    "oci": say("OCI option"),
}
_OF_PERIOD = {
    "cash": say("Cash"),
    "reinsurance_held": say("Reinsurance held"),
    "contracts_issued": say("Contracts issued"),
    "profit": say("Profit from insurance, after finance and before tax"),
    "oci": say("Other comprehensive income from insurance, before tax"),
    "transferred": say("Claims taken over or handed on"),
    "unexplained": say("Out of balance"),
}
_DEBIT = say("Debit")
_CREDIT = say("Credit")


def _on_its_side(debit: float) -> dict[str, float]:
    if debit < 0:
        return {"debit": math.nan, "credit": -debit}
    return {"debit": debit, "credit": math.nan}


@step("period_entry", reporting_basis=IFRS17)
def period_entry(v: Valuation, entry: dict[str, float]) -> Blocks:
    """The period's insurance business as one entry."""
    rows = {}
    for key, debit in entry.items():
        if key not in ("transferred", "unexplained") or abs(debit) >= v.least_shown:
            rows[key] = _on_its_side(debit)
    notes = [say("This entry sums up the period, and is not to be posted.")]
    if v.profit_or_loss and v.profit_or_loss.remainders:
        notes.append(say("Part of the profit is a remainder, so the entry’s balance does not check that part."))
    elif "unexplained" not in rows:
        notes.append(say("The cash, the balances and the profit each have their own source, and they balance."))
    yield Exhibit.from_frame(
        "statements.period_entry",
        say("The period as one entry"),
        rows,
        [Column("debit", _DEBIT), Column("credit", _CREDIT)],
        row_header="",
        labels=_OF_PERIOD,
        notes=notes,
        first_number=0,
    )


@step("journal", reporting_basis=IFRS17)
def journal_entries(v: Valuation, journal: Journal) -> Blocks:
    """The entries that take the ledger from the carried amounts to the estimates, in dollars and cents."""
    if not journal.lines:
        yield Text(say("No entry is needed for any amount that is known to be carried."))
        yield from map(Text, [*_left_out(journal), *_on_oci_option(v)])
        return
    rows = {f"{line.entry}/{line.item}": _journal_row(line) for line in journal.lines}
    columns = [
        Column("account", say("Account"), "text"),
        Column("name", say("Name"), "text"),
        Column("item", say("Line of the statements"), "text"),
        Column("debit", _DEBIT, "money2"),
        Column("credit", _CREDIT, "money2"),
    ]
    if not any(row["name"] for row in rows.values()):
        del columns[1]
    each_side = sum(line.cents for line in journal.lines if line.cents > 0) / 100
    yield Exhibit.from_frame(
        "statements.journal",
        say("Journal entries from the carried amounts to the estimates"),
        rows,
        columns,
        row_header=say("Entry"),
        total={"debit": each_side, "credit": each_side},
        labels={f"{line.entry}/{line.item}": _ENTRIES[line.entry] for line in journal.lines},
        notes=[*_notes_on_journal(journal), *_on_oci_option(v)],
        first_number=0,
        unit=unit_label(1),
        is_journal=True,
    )
    yield from journal.findings


def _journal_row(line: JournalLine) -> dict[str, float | str]:
    row: dict[str, float | str] = {"account": "", "name": "", "item": ITEMS[line.item].label}
    if line.account:
        row |= {"account": line.account.number, "name": line.account.name}
    return row | _on_its_side(line.cents / 100)


def _left_out(journal: Journal) -> list[Words]:
    if not journal.not_carried:
        return []
    items = listed(ITEMS[item].label for item in journal.not_carried)
    return [say("There is no entry for these, since the amounts carried were not given: {items}.", items=items)]


def _on_oci_option(v: Valuation) -> list[Words]:
    if v.oci_in_equity is None:
        return []
    if v.oci_in_equity.in_books is None:
        return [say("There is no entry for the OCI option, since what the books have of it was not given.")]
    return [say("An entry for the OCI option moves only what the books lack, and leaves equity as it is.")]


def _notes_on_journal(journal: Journal) -> list[Words]:
    notes = _left_out(journal)
    if journal.by_flows:
        items = listed(ITEMS[item].label for item in journal.by_flows)
        notes.append(say("These are taken to the amounts in the statement of profit or loss: {items}.", items=items))
    else:
        notes.append(say("No part of the gap is put to finance, since no flows of the ledger show that part."))
    if journal.tax_rate is None:
        notes.append(say("No rate of tax was given, so there is no entry for tax."))
    else:
        notes.append(say("Tax is at {rate}.", rate=exact_percent(journal.tax_rate)))
    no_account = dict.fromkeys(ITEMS[line.item].label for line in journal.lines if not line.account)
    if no_account:
        notes.append(say("No one account was given for these: {items}.", items=listed(no_account)))
    return notes


@step("ledger_ties", reporting_basis=IFRS17)
def trial_balance(v: Valuation, ties: Ties) -> Blocks:
    """Each balance and flow beside the trial balance, and the accounts that are not mapped."""
    rows = {}
    for item, tie in ties.rows.items():
        amounts = {"ledger": tie.ledger, "entries": tie.entries, "report": tie.report}
        rows[item] = amounts | {"outcome": _OUTCOMES[tie.outcome]}
    columns = [
        Column("ledger", say("Trial balance")),
        Column("entries", say("Journal entries")),
        Column("report", say("This report")),
        Column("difference", say("Difference"), formula="report - ledger - entries"),
        Column("outcome", say("Outcome"), "text"),
    ]
    notes = [say("An expense is negative. The ledger’s retained earnings include its result, less its dividends.")]
    if any(part in ties.rows for parts in PARTS.values() for part in parts):
        notes.append(say("Where the ledger keeps parts of a balance apart, the row above them has the rest."))
    if v.profit_or_loss and v.profit_or_loss.start != v.calendar.last_year_end.valuation_date:
        notes.append(say("The flows are not tied, since the prior valuation was not at the last year-end."))
    elif v.profit_or_loss and ties.is_closed:
        notes.append(say("The flows are not tied, since the ledger has closed them to retained earnings."))
    yield Exhibit.from_frame(
        "statements.trial_balance",
        say("The report beside the trial balance"),
        rows,
        columns,
        row_header="",
        total=False,
        labels={item: tie.label for item, tie in ties.rows.items()},
        notes=notes,
    )
    if ties.unmapped:
        yield Exhibit.from_frame(
            "statements.unmapped",
            say("Accounts that are not mapped"),
            {account.number: {"name": account.name} | _on_its_side(account.balance) for account in ties.unmapped},
            [Column("name", say("Name"), "text"), Column("debit", _DEBIT), Column("credit", _CREDIT)],
            row_header=say("Account"),
            first_number=0,
        )
    yield from by_severity(ties.findings)
