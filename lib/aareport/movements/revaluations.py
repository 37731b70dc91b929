"""Parts the period's entries among the changes of assumption, each of which is the difference of two revaluations."""

from collections.abc import Iterable
from typing import NamedTuple

from aareport.movements.dates import AtDate
from aareport.movements.entries import DATA, Entries, joined
from aareport.movements.measure import BALANCES, Balance, Measurer

_NOISE = 1e-13


class Revaluation(NamedTuple):
    """The valuation on the new data, once one more changed setting has been taken."""

    at: AtDate
    step: str
    setting: str


def by_assumption(measurer: Measurer, revaluations: list[Revaluation]) -> Entries:
    """The entries to the first revaluation, which has the old assumptions, and then what each later one adds.

    The last revaluation is the actual closing valuation, so each row's total is the same in any order of them.
    """
    first, *later = revaluations
    entries = joined(*(measurer.entries(first.at, balance) for balance in BALANCES), measurer.other_expenses())
    if first.step != DATA:
        entries = entries.relabelled(step=first.step)
    before = first
    for after in later:
        added = _difference(measurer, after.at, before.at, BALANCES)
        entries.extend(added.relabelled(cause="assumption", step=after.step, detail=after.setting))
        before = after
    return entries


def _difference(measurer: Measurer, at: AtDate, other: AtDate, balances: Iterable[Balance]) -> Entries:
    return joined(*(measurer.entries(at, part).less(measurer.entries(other, part)) for part in balances))


class HeldInData(NamedTuple):
    """A table of data whose judgements or treaties have changed, and the valuations with that table as it was."""

    setting: str
    is_treaty: bool
    closing: AtDate
    first: AtDate | None
    """On the old assumptions too. None where they are the new ones, or it is not valued so."""


def held_in_data(measurer: Measurer, first: Revaluation, held: HeldInData) -> Entries:
    """Moves the effect of a changed table out of the causes that it is within, and into one of its own.

    The effect is measured on today's assumptions, and is taken from the `first` revaluation, which has the old ones.
    What those make of it is no experience, and so joins the `rates`. What a treaty adds to earlier years' recoveries is
    no change in estimates, and so has a row of its own.
    """
    effect = _effect(measurer, measurer.actual, held.closing, held.is_treaty)
    within = effect
    if held.first:
        within = _effect(measurer, first.at, held.first, held.is_treaty)
    entries = Entries().less(within)
    entries.extend(within.less(effect).relabelled(cause="rates", detail=""))
    for account, posting, amount in effect:
        apart = posting._replace(cause="treaty" if held.is_treaty else "assumption", detail=held.setting)
        if held.is_treaty and posting.row == "past_service":
            apart = apart._replace(row="treaties")
        entries.post(account, apart, amount)
    return entries.relabelled(step=first.step)


def _effect(measurer: Measurer, at: AtDate, as_it_was: AtDate, is_treaty: bool) -> Entries:
    """The entries to one valuation, less those to the same with a table as it was."""
    of_claims = [balance for balance in BALANCES if balance.kind == "claims" and is_treaty]
    difference = _difference(measurer, at, as_it_was, [balance for balance in BALANCES if balance not in of_claims])
    if at.projected and as_it_was.projected and at.projected.projection is not as_it_was.projected.projection:
        # Other treaties would have recovered other amounts than those given, so both sides take the triangles'.
        period = measurer.period.without_cash()
        now, before = (Measurer(measurer.aside(), period, closing) for closing in (at, as_it_was))
        for balance in of_claims:
            difference.extend(now.entries(at, balance).less(before.entries(as_it_was, balance)))

    effect = Entries()
    for account, posting, amount in difference:
        if posting.row == "unexplained":  # only the valuation with the old table has this gap
            posting = posting._replace(cause="business", row="business")
        effect.post(account, posting._replace(is_remainder=False), amount)
    return effect


def under_former_names(entries: Entries, renamed: dict[str, str]) -> Entries:
    """A renamed line opens under its former name, and its balance then moves to the new one."""
    former_names = {new: old for old, new in renamed.items()}
    moved = Entries()
    for account, posting, amount in entries:
        if posting.row == "opening" and account.business == "pc" and account.line in former_names:
            former = account._replace(line=former_names[account.line])
            move = posting._replace(cause="renamed", row="renamed")
            moved.post(former, posting, amount)
            moved.post(former, move, -amount)
            moved.post(account, move, amount)
        else:
            moved.post(account, posting, amount)
    return moved


def without_noise(entries: Entries) -> Entries:
    """Leaves out the amounts that only the order of a sum has made."""
    least = _NOISE * max(map(abs, entries.amounts.values()), default=0.0)
    kept = Entries()
    for (account, posting), amount in entries.amounts.items():
        if abs(amount) > least or posting.is_remainder:
            kept.amounts[account, posting] = amount
    return kept
