"""From opening to closing balances, for contracts issued and for reinsurance held (IFRS 17.100 to 105)."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.movements.dates import AtDate, Period
from aareport.movements.funds_withheld import OWING
from aareport.movements.roll_forward import FINANCE, RollForward
from aareport.movements.table import Movements
from aareport.words import Words, say

COLUMNS = ["coverage", "loss", "pv", "risk_adjustment"]
# The rows that are shown even where they are nothing, if there is remaining coverage.
_ISSUED_ROWS = ["revenue", "amortisation", "onerous", "finance", "premiums", "acquisition"]
_HELD_ROWS = ["allocation", "onerous", "premiums"]
_SAME_SECTIONS = say("Name a `prior_year` that has the same sections.")
_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Reconciliation(Summarised):
    """Each table has the COLUMNS, and its rows add up to the closing balances."""

    issued: pd.DataFrame | None
    held: pd.DataFrame | None
    """An asset is positive."""
    findings: list[Finding]
    remainders: dict[str, list[str]] = field(default_factory=dict)
    """Those of `revenue`, `amortisation` and `allocation` that were not measured, each with the lines that lack it."""
    partly_remainders: dict[str, frozenset[str]] = field(default_factory=dict)
    """For `gross` and `ceded`: the rows for incurred claims of which a part is a remainder."""


class Obstacle(NamedTuple):
    """Why the balances cannot be reconciled, and what to do about it."""

    text: Words
    advice: Words


NO_PRIOR = Obstacle(say("The balances are not reconciled, since there is no prior valuation."), _SAME_SECTIONS)


def reconcile(
    movements: Movements,
    roll_forwards: list[RollForward],
    remainders: dict[str, list[str]] | None,
    findings: list[Finding],
) -> Reconciliation:
    """Sums the table by row and balance. `remainders` is None where neither date has remaining coverage."""
    issued_rows = ["opening", "incurred", "paid"]
    held_rows = ["opening"]
    for rolled in roll_forwards:
        issued_rows += _rows_of(rolled.steps)
        held_rows += _rows_of(rolled.ceded)
    if remainders is not None:
        issued_rows += _ISSUED_ROWS
        held_rows += _HELD_ROWS

    under_ifrs17 = movements.where(reporting_basis="ifrs17")
    held = _table(under_ifrs17.on_basis("ceded"), held_rows)
    unchecked = under_ifrs17.where(balance="incurred", is_remainder=True)
    return Reconciliation(
        issued=_table(under_ifrs17.on_basis("gross"), issued_rows),
        held=held if held.to_numpy().any() else None,
        findings=findings,
        remainders=remainders or {},
        partly_remainders={basis: frozenset(unchecked.on_basis(basis).by("row")) for basis in ("gross", "ceded")},
    )


def _row_for(row: str) -> str:
    """Both parts of the finance expense are one row here."""
    if row in FINANCE:
        return "finance"
    return row


def _rows_of(steps: pd.DataFrame | None) -> list[str]:
    if steps is None:
        return []
    return [_row_for(row) for row in steps.index]


def _table(movements: Movements, always: list[str]) -> pd.DataFrame:
    """The rows that are `always` shown, and any other that has an amount."""
    rows = {row: dict.fromkeys(COLUMNS, 0.0) for row in [*always, "unexplained"]}
    for (row, balance, component, line), amount in movements.by("row", "balance", "component", "line").items():
        if row == "paid" and line in OWING:
            row = "withheld"
        column = balance
        if balance == "incurred":
            column = "risk_adjustment" if component == "margin" else "pv"
        if _row_for(row) in rows or abs(amount) > _NOISE:
            rows.setdefault(_row_for(row), dict.fromkeys(COLUMNS, 0.0))[column] += amount
    return pd.DataFrame(list(rows.values()), list(rows), COLUMNS, float)


def obstacle_to_reconciling(period: Period, closing: AtDate) -> Obstacle | None:
    """The first thing that a reconciliation lacks, if it lacks any."""
    valued_then = _parts_valued(period.opening.ifrs17)
    valued_now = _parts_valued(closing.ifrs17)
    if period.ifrs17 is None or not valued_then or valued_now - valued_then:
        text = say("The balances are not reconciled, since the prior valuation lacks some of them under IFRS 17.")
        return Obstacle(text, _SAME_SECTIONS)
    no_longer_valued = valued_then - valued_now
    if closing.adjustments is None:  # with no `premium` section, the unearned premium has run off
        no_longer_valued.discard("remaining")
    if no_longer_valued:
        text = say("The balances are not reconciled, since this valuation lacks some that the prior one has.")
        return Obstacle(text, say("Give the same sections as in `prior_year`."))
    if "group" in valued_now and period.ifrs17.group.paid is None:
        text = say("The balances are not reconciled, since the period’s payments of group claims were not given.")
        return Obstacle(text, say("Give ifrs17.group.paid."))
    if period.ifrs17.cash is None and has_coverage(period.opening, closing):
        text = say("The balances are not reconciled, since the period’s premiums and other cash flows were not given.")
        return Obstacle(text, say("Give ifrs17.cash."))
    return None


def _parts_valued(valued: Ifrs17Liabilities | None) -> set[str]:
    """Which a valuation has of P&C `incurred` claims, P&C `remaining` coverage, and `group` life and health."""
    if valued is None:
        return set()
    parts = {"incurred": valued.incurred, "remaining": valued.remaining, "group": valued.group_contracts}
    return {name for name, part in parts.items() if part is not None}


def has_coverage(opening: AtDate, closing: AtDate) -> bool:
    """Whether there is a liability for remaining coverage at either date."""
    return any(at.ifrs17 and "lrc" in at.ifrs17.totals for at in (opening, closing))
