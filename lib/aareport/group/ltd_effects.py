"""What each refinement of the LTD basis adds to the liability, when they are brought in one after another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.group.census import Census
from aareport.group.common import AMOUNTS
from aareport.group.ltd import Claimants, LtdClaims, read_ltd, with_assumptions
from aareport.words import Words, say

BEFORE = "before"
"""The key of the row that has the liability without any refinement."""
_LEAST_CHANGE = 1e-9  # as a share of a life's liability. Anything less is the noise of arithmetic.


class Refinement(NamedTuple):
    """A part of the basis, with the settings of `group.ltd` and the columns of its census that ask for it."""

    label: Words
    settings: tuple[str, ...]
    columns: tuple[str, ...] = ()


REFINEMENTS = {
    "cpp_status": Refinement(say("Terminations by CPP or QPP status"), ("cpp_factors",)),
    "approval": Refinement(say("Chances of approval that vary by claim"), ("approval_factors",), ("approval_chance",)),
    "offsets_end": Refinement(
        say("Offsets that end"),
        ("other_offset_stops",),
        ("cpp_end_date", "cpp_end_age", "other_end_date", "other_end_age"),
    ),
    "settlements": Refinement(
        say("Settlements of resisted claims"), ("settlements",), ("settlement_amount", "settlement_date")
    ),
    "unreported": Refinement(say("Claims terminated but not reported"), ("unreported_terminations",)),
    "expenses": Refinement(say("Claim expenses, by duration"), ("expenses",)),
}


def refinements_used(claims: LtdClaims) -> list[str]:
    """The keys of the refinements that these claims ask for. Level expenses are none."""
    section = claims.section
    used = []
    for key, refinement in REFINEMENTS.items():
        if key == "expenses" and not (section.expenses and section.expenses.vary_by_duration):
            continue
        has_setting = any(getattr(section, name) for name in refinement.settings)
        has_values = claims.census.table.frame.filter(refinement.columns).notna().any(axis=None)
        if has_setting or has_values:
            used.append(key)
    return used


def effects(context: Context, ltd: Claimants) -> pd.DataFrame:
    """The liability before any refinement, and then the effect of each: AMOUNTS, and the `count` of lives in them."""
    rows = {}
    with_it = _liabilities(ltd)
    for key in reversed(refinements_used(ltd.claims)):
        ltd = _without(context, ltd, REFINEMENTS[key])
        without_it = _liabilities(ltd)
        effect = with_it - without_it
        is_changed = effect.abs() > _LEAST_CHANGE * with_it.abs()
        rows[key] = {**effect.sum(), "count": is_changed.any(axis=1).sum()}
        with_it = without_it
    rows[BEFORE] = {**with_it.sum(), "count": len(with_it)}
    return pd.DataFrame.from_dict(rows, "index").iloc[::-1]


def _liabilities(ltd: Claimants) -> pd.DataFrame:
    """Each life's AMOUNTS, in the report's unit."""
    by_life = np.column_stack([ltd.project(margins=False).pv, ltd.project(margins=True).pv])
    return pd.DataFrame(by_life * ltd.assumptions.per_life, columns=AMOUNTS)


def _without(context: Context, ltd: Claimants, refinement: Refinement) -> Claimants:
    """The same claims, with one refinement taken out of their settings and their census."""
    claims = ltd.claims
    section = claims.section.model_copy(update=dict.fromkeys(refinement.settings))
    table = claims.census.table
    lives = replace(table, frame=table.frame.drop(columns=list(refinement.columns), errors="ignore"))
    plainer = read_ltd(context, section, claims.adopted, Census(lives, claims.census.today))
    return with_assumptions(context, ltd.assumptions, plainer, ltd.termination_stress)
