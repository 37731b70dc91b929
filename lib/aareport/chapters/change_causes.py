"""The bridge between the analysis of change and the roll-forwards: each cause, in each step."""

from aareport.chapters.bases import IFRS17, NOTES
from aareport.chapters.movement_labels import causes_of
from aareport.exhibits import Column, Exhibit
from aareport.movements.causes import by_cause
from aareport.movements.table import Movements
from aareport.valuation import Valuation
from aareport.valuation.changes import Steps
from aareport.valuation.headlines import HEADLINES, NET_IFRS17
from aareport.words import NO_WORDS, Words, paragraph, say

# The id and the title of each liability's exhibit.
_EXHIBITS = {
    "net_claims": ("change.causes", say("Causes of the change in net claim liabilities")),
    "net_group": ("change.group_causes", say("Causes of the change in net group liabilities")),
    "ifrs17_lic": ("change.ifrs17_causes", say("Causes of the change in the liability for incurred claims")),
    "ifrs17_reinsurance": (
        "change.ifrs17_reinsurance_causes",
        say("Causes of the change in the reinsurance asset for incurred claims"),
    ),
}
_NOISE = 1e-9


def causes_by_step(steps: Steps, key: str) -> Exhibit | None:
    """For a liability for claims: a row for each cause, and a column for each step. None for any other headline."""
    if key not in _EXHIBITS or steps.movements is None:
        return None
    liability = HEADLINES[key].among(steps.movements)
    amounts = by_cause(liability, "step")
    moved = [cause_and_step for cause_and_step, amount in amounts.items() if abs(amount) > _NOISE]
    causes = list(dict.fromkeys(cause for cause, _ in moved))
    if set(causes) <= {"restated", "not_compared", "business"}:
        return None  # no time has passed, or nothing was rolled forward
    shown_steps = [step for step in steps.labels if any(step == of_step for _, of_step in moved)]
    rows = {cause: {step: amounts.get((cause, step), 0.0) for step in shown_steps} for cause in causes}
    columns = [Column(step, steps.labels[step]) for step in shown_steps]
    columns.append(Column("total", say("Total"), formula=" + ".join(shown_steps)))
    notes = []
    if liability.where(is_remainder=True):
        notes.append(say("Some payments are not known, so the amounts that depend on them were not checked."))
    id, title = _EXHIBITS[key]
    is_under_ifrs17 = key.startswith("ifrs17")
    return Exhibit.from_frame(
        id,
        title,
        rows,
        columns,
        row_header=say("Cause"),
        labels={name: cause.label for name, cause in causes_of(key).items()},
        notes=notes,
        basis=IFRS17 if is_under_ifrs17 else NOTES,
        is_filed=is_under_ifrs17,
    )


def curve_in_words(v: Valuation, movements: Movements) -> Words:
    """Sets the effect of the new IFRS 17 curves on each amount beside the finance expense for the change of curve."""
    of_curves = movements.where(step="ifrs17_curve", cause="assumption")
    effects = {key: HEADLINES[key].among(of_curves).total() for key in NET_IFRS17}
    if abs(effects["ifrs17_lic"]) < v.least_shown:
        return NO_WORDS
    finance_expense = HEADLINES["ifrs17_lic"].among(movements).where(row="change_of_curve").total()
    whole_effect = say(
        "The change of curves moves the liability for incurred claims by {gross}. That is {net} net of reinsurance, "
        "and {whole} with remaining coverage.",
        gross=v.money(effects["ifrs17_lic"]),
        net=v.money(effects["ifrs17_lic"] - effects["ifrs17_reinsurance"]),
        whole=v.money(sum(sign * effects[key] for key, sign in NET_IFRS17.items())),
    )
    in_finance = say(
        "The finance expense for the change of curve is {amount}. It leaves out new claims and the risk adjustment, "
        "and starts from the rates that the prior curve expected for today.",
        amount=v.money(finance_expense),
    )
    return paragraph([whole_effect, in_finance])


def held_in_data(v: Valuation, steps: Steps, keys: list[str]) -> list[Words]:
    """For each of some headlines: what the step for data has of the assumptions and treaties that tables hold."""
    if steps.movements is None:
        return []
    held = steps.movements.where(step=steps.first[-1], cause=["assumption", "treaty"])
    notes = []
    for key in keys:
        headline = HEADLINES[key]
        if headline.balance and abs(headline.among(held).total()) >= v.least_shown:
            notes.append(
                say(
                    "{liability}: the step for data includes {amount} for changed loss ratios, treaties and the like.",
                    liability=headline.short_label,
                    amount=v.money(headline.among(held).total()),
                )
            )
    return notes
