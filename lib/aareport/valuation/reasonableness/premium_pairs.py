"""The amounts of the premium liabilities that are compared for their units."""

from collections.abc import Iterator

import numpy as np

from aareport.claims.projection import Projection
from aareport.premium.unearned import Unearned
from aareport.reserving.bases import on_basis
from aareport.valuation.reasonableness.pairs import Amount, Pair
from aareport.valuation.subjects import Subjects
from aareport.words import say

_UPR = say("the gross unearned premium")


def premium_pairs(v: Subjects) -> Iterator[Pair]:
    """The unearned premium beside the claims, and the other inputs of the premium liabilities beside it."""
    unearned = v.unearned
    if not (unearned and v.adjustments):
        return
    upr = Amount(_UPR, unearned.columns["gross_upr"].sum())
    if v.projection:
        yield from _beside_claims(unearned, upr, v.projection, v.calendar.year)
    if v.premium:
        initial_dpae = Amount(say("the initial DPAE"), v.premium.equity["initial_dpae"].sum())
        yield Pair(setting="premium.initial_dpae", first=initial_dpae, second=upr, usual=0.1)
    other = Amount(say("the sum of the other net liabilities"), v.adjustments.other["amount"].abs().sum())
    yield Pair(setting="premium.other", first=other, second=upr, usual=0.02, may_be_small=True)
    if v.mct and v.mct.insurance_risk is not None:
        written = Amount(say("written premium"), v.mct.insurance_risk["written_premium"].sum())
        yield Pair(setting="mct.insurance_risk", first=upr, second=written, may_be_small=True)


def _beside_claims(unearned: Unearned, upr: Amount, projection: Projection, year: int) -> Iterator[Pair]:
    """Unearned premium beside unpaid claims plus the payments on this accident year: in all, and for each line."""
    gross = on_basis(projection.developed, "gross")
    claims = projection.undiscounted("gross").abs().to_dict()
    for line in claims:
        if line in gross:
            claims[line] += np.nan_to_num(gross[line].at("paid", year))
    all_claims = Amount(say("unpaid and new claims"), sum(claims.values()))
    yield Pair(setting="premium.lines", first=upr, second=all_claims, usual=0.5)
    lines = unearned.columns["line"]
    if len(lines) <= 1:
        return
    for line, line_upr in zip(lines, unearned.columns["gross_upr"], strict=True):
        yield Pair(
            setting="premium.lines",
            first=Amount(say("unearned premium"), line_upr),
            second=Amount(say("the line’s unpaid and new claims"), claims.get(line, 0.0)),
            may_be_small=True,
            line=line,
        )
