"""The confidence level of the whole P&C liability and of the amount carried, beside the prior valuation's."""

import numpy as np

from aareport.chapters.ifrs17.columns import RISK
from aareport.chapters.steps import Blocks
from aareport.exhibits import Column, Exhibit
from aareport.ifrs17.incurred import Incurred
from aareport.valuation import Valuation
from aareport.valuation.subjects import Subjects
from aareport.words import say

_LABELS = {
    "projected": say("Lines that are projected here"),
    "whole": say("Whole liability, as estimated"),
    "carried": say("Whole liability, as carried"),
}


def prior_claims(v: Valuation) -> Incurred | None:
    """The prior valuation's P&C incurred claims under IFRS 17, if it has any."""
    if v.prior and v.prior.valuation.ifrs17:
        return v.prior.valuation.ifrs17.incurred
    return None


def levels_held(v: Valuation, claims: Incurred) -> Blocks:
    """The exhibit of those levels (paragraph 119), where it adds to the level of the projected lines."""
    if np.isnan(claims.whole_confidence):
        return
    rows = _levels(v, claims)
    columns = [RISK, Column("confidence", say("Confidence level"), "percent1")]
    before = prior_claims(v)
    if v.prior and before and not np.isnan(before.whole_confidence):
        prior_rows = _levels(v.prior.valuation, before)
        for key, cells in rows.items():
            for column in ("risk_adjustment", "confidence"):
                cells[f"prior_{column}"] = prior_rows.get(key, {}).get(column, np.nan)
        columns.append(Column("prior_risk_adjustment", say("Prior risk adjustment")))
        columns.append(Column("prior_confidence", say("Prior confidence level"), "percent1"))

    notes = []
    if not np.isclose(claims.lines["pv"].sum(), claims.years["pv"].sum(), rtol=1e-10, atol=0):
        notes.append(say("The amounts that are not projected here are taken to vary in proportion to those that are."))
    else:
        del rows["projected"]
    if "carried" in rows:
        notes.append(say("The risk adjustment as carried is the liability carried, less the estimated present value."))
    if len(rows) > 1 or len(columns) > 2:
        title = say("Confidence level of the gross P&C liability for incurred claims")
        yield Exhibit.from_frame(
            "ifrs17.confidence_held", title, rows, columns, row_header="", total=False, labels=_LABELS, notes=notes
        )


def _levels(v: Subjects, claims: Incurred) -> dict[str, dict[str, float]]:
    """The risk adjustment and its level, by the keys of _LABELS. An amount carried with group claims is not split."""
    levels = {
        "projected": {"risk_adjustment": claims.years["risk_adjustment"].sum(), "confidence": claims.confidence},
        "whole": {"risk_adjustment": claims.lines["risk_adjustment"].sum(), "confidence": claims.whole_confidence},
    }
    carried = v.params.opinion.carried.get("lic")
    has_group_claims = v.ifrs17 and v.ifrs17.group is not None and len(v.ifrs17.group)
    if carried is not None and not has_group_claims:
        above_pv = carried - claims.lines["pv"].sum()
        levels["carried"] = {"risk_adjustment": above_pv, "confidence": claims.confidence_of(carried)}
    return levels
