"""The unallocated adjustment expenses that were paid with the period's claims. The triangles have none."""

from typing import NamedTuple

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.runoff.amounts import Projected
from aareport.words import say

_LIKELY_FACTOR = 3  # what is paid may be from a third of the estimate to three times it


class ByCohort(NamedTuple):
    """An amount on the accident years that had not ended at the prior valuation, and one on those that had."""

    new: float
    earlier: float


def estimated_ulae(line: str, claims_paid: ByCohort, now: Projection, prior: Projected) -> ByCohort:
    """The ULAE that was paid with a line's claims, estimated from its load.

    New years bear the latest ratio on what was paid, and the cost of opening the claims that are still unpaid.
    Earlier years release the load that they held, in proportion to what was paid.
    """
    loads = {year: load for (name, year), load in now.payout.loads.items() if name == line}
    latest_ratio = loads[max(loads)].ratio
    first_new_year = prior.calendar.first_future_year
    spent_on_opening = _spent_on_opening(line, now, first_new_year)
    spent_on_opening -= _spent_on_opening(line, prior.projection, first_new_year)
    return ByCohort(
        new=latest_ratio * claims_paid.new + spent_on_opening,
        earlier=_ratio_held(line, prior.projection, otherwise=latest_ratio) * claims_paid.earlier,
    )


def _ratio_held(line: str, prior: Projection, otherwise: float) -> float:
    """A line's opening ULAE over its opening gross unpaid claims, where it had any."""
    cells = [cell for cell in prior.payout.unpaid if cell[0] == line]
    unpaid_claims = sum(prior.payout.unpaid[cell].gross for cell in cells)
    if unpaid_claims > 0:
        return sum(prior.payout.loads[cell].amount for cell in cells) / unpaid_claims
    return otherwise


def _spent_on_opening(line: str, projection: Projection, first_year: int) -> float:
    """From an accident year on: the ratio times the unpaid claims that bear no load, since theirs is already spent."""
    spent = 0.0
    for (name, year), load in projection.payout.loads.items():
        if name == line and year >= first_year:
            spent += (projection.payout.unpaid[name, year].gross - load.base) * load.ratio
    return spent


def allocated_ulae(
    context: Context, ulae_paid: float, lines: list[str], *, estimated: dict[str, ByCohort], claims: dict[str, ByCohort]
) -> dict[str, ByCohort]:
    """The ULAE paid by the books, shared among some lines in proportion to the estimate, or else to the claims paid."""
    weights = claims
    estimate = sum(sum(estimated[line]) for line in lines)
    if estimate > 0:
        weights = estimated
        _check_against_load(context, ulae_paid, estimate)
    total_weight = sum(sum(weights[line]) for line in lines)
    if not total_weight:
        message = "has no payments from triangles to join; expected it in `ifrs17.paid`"
        raise context.error("ifrs17.cash.ulae_paid", message)
    share = ulae_paid / total_weight
    return {line: ByCohort(weights[line].new * share, weights[line].earlier * share) for line in lines}


def _check_against_load(context: Context, ulae_paid: float, estimate: float) -> None:
    if not estimate / _LIKELY_FACTOR <= ulae_paid <= estimate * _LIKELY_FACTOR:
        text = say(
            "Unallocated adjustment expenses of {paid} were paid, where their load suggests about {estimate}.",
            paid=context.money(ulae_paid),
            estimate=context.money(estimate),
        )
        context.find(
            "ifrs17.ulae_paid",
            "warning",
            text,
            advice=say("Check ifrs17.cash.ulae_paid and claims.ulae."),
            amount=ulae_paid - estimate,
        )
