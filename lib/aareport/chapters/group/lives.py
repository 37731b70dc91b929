"""The benefits that are valued life by life, and their assumptions. No exhibit shows a single life."""

from collections.abc import Iterator

from aareport.chapters import privacy
from aareport.chapters.group.columns import liability_columns
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.group.common import Benefit
from aareport.group.ltd_settings import Ltd
from aareport.group.tables.traits import column_in_words, own_columns
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import Words, capitalised, listed, number, paragraph, percent, say, separated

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


# Translators: “They” and “them” are the termination rates. {table} is a title, or a phrase about a table.
def _on_terminations(section: Ltd) -> Iterator[Words]:
    """The sentences on LTD termination rates: their table, and each adjustment in turn."""
    yield say("Termination rates come from {table}.", table=name_of(section.terminations))
    if isinstance(section.termination_factor, dict):
        yield say("They are taken at {factors}.", factors=in_steps(section.termination_factor))
    elif section.termination_factor:
        yield say("They are multiplied by the factors of the study ({exhibit}).", exhibit=ref("group.study_adopted"))

    varying = own_columns(section.terminations)
    if section.factors:
        varying += own_columns(section.factors)
    if varying:
        yield say("They vary by {columns}.", columns=listed(map(column_in_words, dict.fromkeys(varying))))
    elif section.factors:
        yield say("They are multiplied by selected factors that vary by claim.")

    if section.recurrence:
        yield say("They are reduced by {share} for recurrence.", share=percent(section.recurrence, 1))
    yield say("The margin reduces them by {margins}.", margins=in_steps(section.termination_margin))


def _on_chances(section: Ltd) -> Iterator[Words]:
    """The sentences on the chances that an LTD claim is paid, and that an offset is approved."""
    if section.probabilities:
        chances = [_chance_if(status, percent(chance, 0)) for status, chance in section.probabilities.items()]
        yield say("The chance that a claim is paid is {chances}.", chances=listed(chances))
    if section.offsets:
        yield say(
            "The monthly chance that an expected offset is approved is {chances}.",
            chances=in_steps(section.offsets.approval),
        )


def _chance_if(status: str, chance: Words) -> Words:
    """The chance of payment for one status, as an item of a list."""
    if status == "pending":
        return say("{chance} if pending", chance=chance)
    if status == "resisted":
        return say("{chance} if resisted", chance=chance)
    if status == "suspended":
        return say("{chance} if suspended", chance=chance)
    return say("{chance} if closed", chance=chance)


@step("group.benefits.ltd", "params.group.ltd", "params.group.fewest_lives")
def ltd(v: Valuation, benefit: Benefit, section: Ltd, fewest: int) -> Blocks:
    """Reported long-term disability claims by status, and their assumptions (Group Life and Health, section 8.1.1)."""
    yield Text(paragraph([*_on_terminations(section), *_on_chances(section)]))
    title = say("Reported long-term disability claims")
    yield by_status(v, "group.ltd", benefit, title=title, amount_label=say("Net monthly benefit"), fewest=fewest)
