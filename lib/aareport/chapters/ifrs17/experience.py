"""The runoff of the opening liability for incurred claims."""

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.changes import ulae_notes
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.valuation import Valuation
from aareport.valuation.prior import Prior
from aareport.words import Words, listed, long_date, paragraph, say, say_counted

_TITLES = {
    "gross": say("Runoff of the gross liability for earlier accident years"),
    "net": say("Runoff of the net liability for earlier accident years"),
}


@step("ifrs17_movement.runoff", "prior", reporting_basis=IFRS17, is_filed=True)
def runoff(v: Valuation, by_basis: dict[str, pd.DataFrame], prior: Prior) -> Blocks:
    """How the opening liability for earlier accident years ran off, by line: gross, and net of reinsurance."""
    gross = _exhibit(v, "gross", by_basis["gross"])
    if gross:
        yield Text(_runoff_in_words(v, prior, gross.to_frame().loc["Total"]))
        yield gross
    if by_basis["ceded"].fillna(0).any(axis=None):
        net = _exhibit(v, "net", by_basis["gross"] - by_basis["ceded"])
        if net:
            yield net


# Translators: Headings of columns. “Paid” is the amount of claims paid in the period.
def _columns(has_other: bool) -> list[Column]:
    """The exhibit's columns, with one for restatements and the like where there are any."""
    added = [Column("opening", say("Opening liability")), Column("finance", say("Finance expense"))]
    if has_other:
        added.append(Column("other", say("Restated, and other changes")))
    sum_of_added = " + ".join(column.key for column in added)
    return [
        *added,
        Column("paid", say("Paid")),
        Column("closing", say("Closing liability")),
        Column("excess", say("Excess (deficiency)"), formula=f"{sum_of_added} - paid - closing"),
        Column("risk_released", say("Of which risk adjustment released")),
        Column("estimates", say("Of which change in estimates"), formula="excess - risk_released"),
        Column("ratio", say("That change as a share"), "percent1", "estimates / opening"),
    ]


def _exhibit(v: Valuation, basis: str, lines: pd.DataFrame) -> Exhibit | None:
    """The runoff of the lines whose payments are known, if there are any."""
    known = lines.dropna()
    if known.empty:
        return None
    has_other = bool((known["other"].abs() > 1e-9).any())
    notes = ulae_notes(v)
    if not notes and v.projection and v.projection.unpaid["ulae"].any():
        notes.append(say("Payments and liabilities include unallocated adjustment expenses."))
    if basis == "net":
        notes.append(say("The net amounts are before non-performance."))
    left_out = lines.index.difference(known.index, sort=False)
    if len(left_out):
        notes.append(
            say_counted(
                "Payments are not known for {lines}, which is left out.",
                "Payments are not known for {lines}, which are left out.",
                len(left_out),
                lines=listed(left_out),
            )
        )
    return Exhibit.from_frame(f"ifrs17.runoff_{basis}", _TITLES[basis], known, _columns(has_other), notes=notes)


def _runoff_in_words(v: Valuation, prior: Prior, total: pd.Series) -> Words:
    """How the gross estimates and their risk adjustment moved. An excess is a fall in the liability."""
    date = long_date(prior.valuation.params.valuation_date)
    estimates = _estimates_in_words(v, date, fall=total["estimates"])
    released = v.money(abs(total["risk_released"]))
    if abs(total["risk_released"]) < v.least_shown:
        return estimates
    if total["risk_released"] > 0:
        # Translators: “Their” is that of the gross estimates.
        risk_adjustment = say("Their risk adjustment fell by {amount}.", amount=released)
    else:
        # Translators: “Their” is that of the gross estimates.
        risk_adjustment = say("Their risk adjustment rose by {amount}.", amount=released)
    return paragraph([estimates, risk_adjustment])


def _estimates_in_words(v: Valuation, date: Words, fall: float) -> Words:
    if abs(fall) < v.least_shown:
        return say("The gross P&C estimates that were made at {date} held.", date=date)
    change = v.money(abs(fall))
    if fall > 0:
        return say("The gross P&C estimates that were made at {date} fell by {amount}.", date=date, amount=change)
    return say("The gross P&C estimates that were made at {date} rose by {amount}.", date=date, amount=change)
