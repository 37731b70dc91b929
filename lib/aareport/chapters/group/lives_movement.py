"""The movement of lives since the prior valuation."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.exhibits.table import Style
from aareport.group.checks import NAMES
from aareport.movements.lives import TERMINATIONS, BenefitMovement, LivesMovement
from aareport.movements.lives_expected import TERMINATED
from aareport.valuation import Valuation
from aareport.words import Words, long_date, say, say_counted

_COMBINED = "combined"
_BALANCES = ["opening", "closing"]
# Translators: Each is a row of a table that counts lives.
_LABELS = {
    "new": say("New"),
    "late": say("Reported late"),
    "reopened": say("Reopened"),
    "recovered": say("Recovered"),
    "died": say("Died"),
    "lapsed": say("Lapsed or repaid"),
    "remarried": say("Remarried"),
    "no_reason": say("Terminated, with no reason given"),
    TERMINATED: say("All terminations"),
    "expired": say("Expired"),
    "settled": say("Settled"),
    "declined": say("Declined"),
    "not_known": say("Left, with no record"),
    "changed": say("Changes in the amounts of lives that stayed"),
    _COMBINED: say("Amounts not shown above"),
}
_AMOUNTS = {
    "ltd": say("Net monthly benefit"),
    "waiver": say("Face amount"),
    "survivors": say("Monthly benefit"),
    "tpd": say("Amount unpaid"),
    "annuities": say("Monthly benefit"),
    "active_lives": say("Face amount"),
    "paid_up": say("Face amount"),
    "creditor": say("Loan balance"),
}
_STYLES: dict[str, Style] = {"opening": "strong", TERMINATED: "subtotal", "closing": "total"}


@step("lives_movement", "params.group.fewest_lives")
def lives_movement(v: Valuation, movement: LivesMovement, fewest: int) -> Blocks:
    """The lives that came and went since the prior valuation, beside the exits that it expected."""
    for name, benefit in movement.benefits.items():
        rows = _rows_worth_showing(benefit)
        whole = _exhibit(v, name, rows, movement.opening_date, _notes(benefit))
        public_rows = _public(rows, benefit.closed, fewest)
        if public_rows is rows:
            yield whole
            continue
        note = say_counted(
            "An amount is left out if it is of fewer than {count} life, or would reveal one that is.",
            "An amount is left out if it is of fewer than {count} lives, or would reveal one that is.",
            fewest,
        )
        public = _exhibit(v, name, public_rows, movement.opening_date, (*whole.notes, note))
        yield replace(public, private_rows=whole.rows)


def _rows_worth_showing(benefit: BenefitMovement) -> pd.DataFrame:
    """The rows that every such benefit has, and any other that has a life or an expected number."""
    rows = benefit.rows
    usual = [*_BALANCES, "new", "died", "expired"]
    if benefit.is_disability:
        usual.append("recovered")
    shown = rows[rows.index.isin(usual) | (rows["lives"] > 0) | rows["expected"].notna()]
    if shown.index.isin(TERMINATIONS).sum() == 1:  # the subtotal would repeat that row
        return shown.drop(index=TERMINATED)
    return shown


def _public(rows: pd.DataFrame, closed: tuple[int, int], fewest: int) -> pd.DataFrame:
    """The rows, with the amounts of few lives added together, and with others until they are of enough lives.

    No amount is shown if a census is small, or has a few closed claims, whose amount its own exhibit would give away.
    """
    lives = rows["lives"].drop(index=[*_BALANCES, TERMINATED], errors="ignore")
    lives = lives[lives > 0].sort_values(kind="stable")
    totals = [*rows.loc[_BALANCES, "lives"], *closed, lives.sum()]
    if any(0 < count < fewest for count in totals):
        return rows.assign(amount=np.nan)
    if not (lives < fewest).any():
        return rows
    lives_in_smaller_rows = lives.cumsum() - lives
    hidden = list(lives.index[(lives < fewest) | (lives_in_smaller_rows < fewest)])
    public = rows.reindex([*rows.index[:-1], _COMBINED, "closing"])
    public.loc[_COMBINED, "amount"] = rows.loc[hidden, "amount"].sum()
    if TERMINATED in rows.index and set(hidden) & set(TERMINATIONS):
        hidden.append(TERMINATED)
    public.loc[hidden, "amount"] = np.nan
    return public


def _exhibit(v: Valuation, name: str, rows: pd.DataFrame, opening_date: date, notes: tuple[str, ...]) -> Exhibit:
    columns = (
        Column("count", say("Lives"), "number"),
        Column("expected", say("Expected"), "number1"),
        Column("amount", _AMOUNTS[name]),
    )
    balances = {
        "opening": say("At {date}", date=long_date(opening_date)),
        "closing": say("At {date}", date=long_date(v.params.valuation_date)),
    }
    exhibit = Exhibit.from_frame(
        f"group.{name}_lives",
        say("{benefit}: movement of lives", benefit=NAMES[name]),
        rows,
        columns,
        row_header=say("Movement"),
        total=False,
        labels=_LABELS | balances,
        notes=notes,
    )
    return replace(exhibit, rows=tuple(replace(row, style=_STYLES.get(row.key, "")) for row in exhibit.rows))


def _notes(benefit: BenefitMovement) -> tuple[Words, ...]:
    notes = [say("Expected exits are those of the opening lives, on the prior valuation’s best estimate.")]
    if benefit.rows.at["late", "lives"]:
        notes.append(say("A claim reported late was disabled by the opening date, but was not in that census."))
    if benefit.in_neither:
        notes.append(
            say_counted(
                "Another {count} life is recorded as leaving in the period, and is in neither census.",
                "Another {count} lives are recorded as leaving in the period, and are in neither census.",
                benefit.in_neither,
            )
        )
    if any(benefit.closed):
        notes.append(say("Closed claims that are valued for their recurrence are not counted."))
    return tuple(notes)
