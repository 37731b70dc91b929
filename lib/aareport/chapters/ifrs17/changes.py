"""The roll-forward of the liability for incurred claims, for P&C and for group life and health."""

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.columns import PV
from aareport.chapters.ifrs17.columns import LIC, RISK
from aareport.chapters.movement_labels import OCCASIONAL_ROWS, UNEXPLAINED, partly_a_remainder
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Exhibit, Text
from aareport.ifrs17.settings import Ifrs17
from aareport.movements.roll_forward import RollForward
from aareport.valuation import Valuation
from aareport.valuation.prior import Prior
from aareport.words import Words, listed, long_date, paragraph, say

_MOVEMENTS = {
    "past_service": say("Changes in estimates for earlier years"),
    "unwinding": say("Finance expense: unwinding of discount"),
    "change_of_curve": say("Finance expense: change of curve"),
    "paid": say("Claims and expenses paid"),
    "external": say("Claims valued by others, and settlements"),
    "investment_components": say("Deposits made, which are investment components"),
    "unexplained": UNEXPLAINED,
    **OCCASIONAL_ROWS,
}
_UNWINDING = {
    "expectations": say(
        "The discount unwinds on the payments that were expected, at the opening curve’s forward rates."
    ),
    "constant_curve": say(
        "The discount unwinds on the payments that were expected, as if the opening curve stood still."
    ),
    "spot_rates": say(
        "The discount unwinds on the payments that were expected, with each payment keeping its opening spot rate."
    ),
}
_CHANGE_OF_CURVE = {
    "estimates_then_curve": say("The change of curve is measured on the closing payments on earlier years’ claims."),
    "curve_then_estimates": say(
        "The change of curve is measured on the payments that had been expected, before any change in estimates."
    ),
}


def finance_in_words(section: Ifrs17) -> Words:
    """How the finance expense on incurred claims is measured."""
    return paragraph([_UNWINDING[section.unwinding], _CHANGE_OF_CURVE[section.order]])


def ulae_notes(v: Valuation) -> list[Words]:
    """Says that paid ULAE is an estimate, where it is."""
    is_given = v.params.ifrs17 and v.params.ifrs17.cash and v.params.ifrs17.cash.ulae_paid is not None
    has_load = v.projection and v.projection.developed and v.projection.unpaid["ulae"].any()
    if has_load and not is_given:
        return [say("Payments from the triangles are given unallocated expenses at the rate of their load.")]
    return []


def pool_notes(movement: RollForward) -> list[Words]:
    """Says whose amounts are split into new claims, past service and interest, and whose are not."""
    notes = []
    if movement.split:
        notes.append(
            say(
                "{lines}: new claims, past service and interest are in their own rows, from the other actuary’s "
                "figures. They are not in the runoff or the development table.",
                lines=listed(movement.split),
            )
        )
    if movement.unsplit:
        notes.append(
            say(
                "{lines}: one row holds what could not be split into new claims, past service and interest, since "
                "those parts were not given.",
                lines=listed(movement.unsplit),
            )
        )
    return notes


@step("ifrs17_movement.steps", "prior", "params.ifrs17", "ifrs17_movement", reporting_basis=IFRS17, is_filed=True)
def roll_forward(v: Valuation, steps: pd.DataFrame, prior: Prior, section: Ifrs17, movement: RollForward) -> Blocks:
    """The liability for incurred claims from last year to this, with the insurance finance expense."""
    interest = say(
        "The unwinding includes {amount} of interest on new claims, from their average accident date.",
        amount=v.money(movement.new_year_interest),
    )
    finance_expense = steps.at["unwinding", "pv"] + steps.at["change_of_curve", "pv"]
    amount = v.money(abs(finance_expense))
    if finance_expense >= 0:
        finance = say("The insurance finance expense on incurred claims is {amount}.", amount=amount)
    else:
        finance = say("The insurance finance income on incurred claims is {amount}.", amount=amount)
    yield Text(paragraph([finance_in_words(section), interest, finance]))

    opening_calendar = prior.valuation.calendar
    if opening_calendar.elapsed < 12:
        incurred_label = say("Claims incurred, with changes in estimates for {year}", year=opening_calendar.year)
    else:
        incurred_label = say("Claims incurred in new accident years")
    notes = ulae_notes(v)
    if movement.unsplit:
        notes.append(
            say("The row for claims valued by others is the change in their liability, plus what was paid on them.")
        )
    notes += pool_notes(movement)
    if "restated_paid" in steps.index:
        notes.append(say("Payments that were restated are dated before the period, and so are in none of its cash."))
    title = say("Roll-forward of the liability for incurred claims")
    yield _exhibit(
        v, prior, movement, id="ifrs17.roll_forward", title=title, incurred_label=incurred_label, notes=notes
    )


@step("ifrs17_group_movement", "prior", "params.ifrs17", reporting_basis=IFRS17, is_filed=True)
def group_roll_forward(v: Valuation, movement: RollForward, prior: Prior, section: Ifrs17) -> Blocks:
    """The liability for incurred group claims from last year to this."""
    if movement.steps is None:
        return
    if not v.ifrs17_movement:  # or else the P&C roll-forward has said it
        yield Text(finance_in_words(section))
    yield _exhibit(
        v,
        prior,
        movement,
        id="ifrs17.group_roll_forward",
        title=say("Roll-forward of the liability for incurred claims: group life and health"),
        incurred_label=say("Claims incurred since, with refunds"),
        notes=[],
    )


def _exhibit(
    v: Valuation,
    prior: Prior,
    movement: RollForward,
    *,
    id: str,
    title: Words,
    incurred_label: Words,
    notes: list[Words],
) -> Exhibit:
    """A roll-forward whose first row is labelled with the opening date, and whose total with the closing one."""
    labels = _MOVEMENTS | {"opening": long_date(prior.valuation.params.valuation_date), "incurred": incurred_label}
    for row in movement.remainders & set(labels):
        labels[row] = partly_a_remainder(labels[row])
    exhibit = Exhibit.from_frame(id, title, movement.steps, (PV, RISK, LIC), row_header="", labels=labels, notes=notes)
    return exhibit.styled({"opening": "strong"}).relabelled({"Total": long_date(v.params.valuation_date)})
