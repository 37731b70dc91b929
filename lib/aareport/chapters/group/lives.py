"""The benefits that are valued life by life, and their assumptions. No exhibit shows a single life."""

from aareport.chapters import privacy
from aareport.chapters.group.columns import liability_columns
from aareport.exhibits import Column, Exhibit
from aareport.group.common import Benefit
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import Words, capitalised, listed, number, percent, say, separated

# Translators: The status of a disability claim, as a label.
_STATUSES = {
    "approved": say("approved"),
    "pending": say("pending"),
    "resisted": say("resisted"),
    "suspended": say("suspended"),
    "closed": say("closed, for recurrence"),
    "in_force": say("in force"),
    "future_loans": say("future loans"),
}


def by_status(v: Valuation, id: str, benefit: Benefit, *, title: Words, amount_label: Words, fewest: int) -> Exhibit:
    """A benefit's lives, amounts and liabilities by status. A status with few lives is joined with another."""
    columns = [
        Column("count", say("Lives"), "number", total="sum"),
        Column("amount", amount_label),
        *liability_columns(v),
    ]

    def exhibit(rows: privacy.JoinedRows) -> Exhibit:
        labels = {}
        for statuses in rows:
            labels[statuses[0]] = capitalised(listed(_STATUSES[status] for status in statuses))
        amounts = privacy.added_up(benefit.rows, rows)
        return Exhibit.from_frame(id, title, amounts, columns, row_header=say("Status"), labels=labels)

    whole = exhibit(privacy.unjoined(benefit.rows.index))
    joined = privacy.joined_rows(benefit.rows[["count"]], fewest)
    if not joined:
        return privacy.shown_as(whole, privacy.only_total(whole), fewest)
    return privacy.shown_as(whole, exhibit(joined), fewest)


def in_steps(rates: dict[int, float]) -> Words:
    """One rate for a sentence, or a list of rates with the month of duration from which each applies."""
    if len(rates) == 1:
        return percent(rates[1], 1)
    steps = []
    for month, rate in sorted(rates.items()):
        steps.append(say("{rate} from month {month}", rate=percent(rate, 1), month=number(month)))
    return listed(steps)


def name_of(table: Table) -> Words:
    """What a sentence calls a table of rates: its published name, if it has one."""
    if not table.titles:
        return say("a table that the actuary selected")
    return separated([say("“{title}”", title=title) for title in table.titles], say("; "))
