"""Sets each line's runoff beside the variability that its confidence level rests on."""

from aareport.context import Context
from aareport.ifrs17.variability import Variability
from aareport.movements.causes import development
from aareport.movements.table import Movements
from aareport.words import percent, say


def check_runoff_against_variability(
    context: Context, gross_claims: Movements, variability: Variability, materiality: float | None
) -> None:
    """Reports a line whose estimates moved in one period by more than one standard deviation of their whole runoff.

    `gross_claims` has the P&C lines whose payments are known. A change within the materiality standard is a notice.
    """
    earlier = gross_claims.where(cohort="earlier")
    opening_pv = earlier.where(row="opening").without(component="margin").by("line")
    changes = development(earlier).by("line")
    for line, cv in variability.lines["cv"].items():
        change = changes.get(line, 0.0)
        if opening_pv.get(line, 0.0) <= 0 or abs(change) <= max(cv * opening_pv[line], context.least_shown):
            continue
        text = say(
            "{line}: the gross estimates for earlier years moved by {amount} in one period, which is {share} of their "
            "present value. The confidence level rests on a coefficient of variation of {cv} for the whole runoff.",
            line=line,
            amount=context.money(abs(change)),
            share=percent(abs(change) / opening_pv[line], 1),
            cv=percent(cv, 1),
        )
        advice = say("Say why the variability still holds, or give a larger one in ifrs17.risk_adjustment.cv.")
        if materiality is not None and abs(change) <= materiality:
            context.find("ifrs17.runoff_variability", "notice", text, line, advice, amount=change)
        else:
            context.find("ifrs17.runoff_variability", "warning", text, line, advice, amount=change)
