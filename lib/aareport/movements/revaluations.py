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


def held_in_data(measurer: Measurer, as_it_was: Revaluation, is_treaty: bool) -> Entries:
    """Moves the effect of a changed table of data out of the causes that it is within, and into one of its own.

    What a treaty adds to earlier years' recoveries is no change in estimates, so it also has a row of its own.
    """
    of_claims = [balance for balance in BALANCES if balance.kind == "claims" and is_treaty]
    effect = _difference(measurer, measurer.actual, as_it_was.at, [part for part in BALANCES if part not in of_claims])
    if of_claims and measurer.actual.projected is not None:
        # Other treaties would have recovered other amounts than those given, so both sides take the triangles'.
        period = measurer.period.without_cash()
        now, before = (Measurer(measurer.aside(), period, at) for at in (measurer.actual, as_it_was.at))
        for balance in of_claims:
            effect.extend(now.entries(now.actual, balance).less(before.entries(before.actual, balance)))

    entries = Entries()
    for account, posting, amount in effect:
        within = posting._replace(step=as_it_was.step, is_remainder=False)
        if posting.row == "unexplained":  # only the valuation with the old table has this gap
            within = within._replace(cause="business", row="business")
        apart = within._replace(cause="treaty" if is_treaty else "assumption", detail=as_it_was.setting)
        if is_treaty and posting.row == "past_service":
            apart = apart._replace(row="treaties")
        entries.post(account, within, -amount)
        entries.post(account, apart, amount)
    return entries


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
