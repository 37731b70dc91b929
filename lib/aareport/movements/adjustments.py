"""What each adjustment of premium or commission cost in the period, and the row in which that belongs.

A profit commission on contracts issued is an expense (IFRS 17.B65(e)). What is paid to reinsurers, or received from
them, because of claims is part of the recoveries (86(a)). Any other adjustment is premium (B126 and 86(b)).
"""

from typing import NamedTuple

from aareport.context import Context
from aareport.ifrs17.coverage import APART
from aareport.inputs.kinds import name_key
from aareport.movements.dates import AtDate
from aareport.words import listed, say

# The rows that are parted from the premium and its costs, each with the row that would otherwise hold what is settled.
SETTLED_WITHIN = {"profit_commission": "amortisation", "contingent": "allocation"}


class Adjustment(NamedTuple):
    """One row of `premium.other` over the period. What the company pays is positive."""

    name: str
    contract_group: str
    row: str
    """`revenue` or `profit_commission` on contracts issued; `allocation` or `contingent` on reinsurance held."""
    accrued: float
    """The growth in what is still owed."""
    settled: float
    """What was paid in the period."""
    is_settlement_assumed: bool
    """Whether only the opening valuation has it, so that it is taken to have been settled for what was owed."""
    has_settled_less: bool
    """Whether less has been settled to date than had been at the opening date."""


class _Standing(NamedTuple):
    """One adjustment at one date."""

    name: str
    contract_group: str
    owed: float
    settled: float


def adjustments_over_period(opening: AtDate, closing: AtDate) -> list[Adjustment]:
    """Every adjustment of either valuation. They are matched by their kind, side and name."""
    before = _standings(opening)
    now = _standings(closing)
    adjustments = []
    for key, latest in (before | now).items():
        kind, is_ceded, _ = key
        has_settled_less = False
        if key not in now:
            accrued = -latest.owed
            settled = latest.owed
        elif key in before:
            accrued = latest.owed - before[key].owed
            settled = latest.settled - before[key].settled
            has_settled_less = abs(latest.settled) < abs(before[key].settled)
        elif kind == "retro_rated":  # what it has settled so far is its provisional premium
            accrued = latest.owed
            settled = 0.0
        else:
            accrued = latest.owed
            settled = latest.settled
        adjustment = Adjustment(
            name=latest.name,
            contract_group=latest.contract_group,
            row=_row(kind, is_ceded),
            accrued=accrued,
            settled=settled,
            is_settlement_assumed=key not in now,
            has_settled_less=has_settled_less,
        )
        adjustments.append(adjustment)
    return adjustments


def _row(kind: str, is_ceded: bool) -> str:
    """An audit premium depends on exposure. Every other kind depends on claims."""
    if is_ceded and kind == "audit":
        return "allocation"
    if is_ceded:
        return "contingent"
    if kind == "profit_commission":
        return "profit_commission"
    return "revenue"


def _standings(at: AtDate) -> dict[tuple[str, bool, str], _Standing]:
    """The adjustments within a valuation's remaining coverage: by kind, whether they are ceded, and name."""
    if not (at.ifrs17 and at.ifrs17.remaining and at.adjustments and at.adjustments.places):
        return {}
    spellings = {name_key(name): name for name in at.ifrs17.remaining.contract_groups.index}
    amounts = at.adjustments.other.to_dict("index")
    standings = {}
    for (kind, name), place in at.adjustments.places.items():
        standings[kind, place.is_ceded, name_key(name)] = _Standing(
            name=name,
            contract_group=spellings.get(name_key(place.contract_group), APART),
            owed=amounts[kind, name]["amount"],
            settled=amounts[kind, name]["settled"],
        )
    return standings


def check_adjustments(context: Context, adjustments: list[Adjustment]) -> None:
    """Says where the amount settled in the period is assumed or is doubtful, if that decides the row of an amount."""
    parted = [adjustment for adjustment in adjustments if adjustment.row in SETTLED_WITHIN]
    assumed = [adjustment for adjustment in parted if adjustment.is_settlement_assumed]
    gone = [adjustment.name for adjustment in assumed if abs(adjustment.settled) >= context.least_shown]
    if gone:
        text = say(
            "{names}: only the prior valuation has this adjustment, so it is taken to have been settled for the "
            "amount that was then accrued.",
            names=listed(gone),
        )
        advice = say("Otherwise keep its row in premium.other for one more valuation, with its final amounts.")
        context.find("ifrs17.adjustment_settled", "notice", text, advice=advice)
    refunded = [adjustment.name for adjustment in parted if adjustment.has_settled_less]
    if refunded:
        text = say(
            "{names}: less has been settled to date than at the prior valuation, so the difference is taken to have "
            "been refunded.",
            names=listed(refunded),
        )
        advice = say("If the row is for another year’s contract, give it another name.")
        context.find("ifrs17.adjustment_refunded", "notice", text, advice=advice)
