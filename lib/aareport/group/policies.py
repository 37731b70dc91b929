"""The policies that have refund accounting, each matched with its claims (section 8.5)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.refund_settings import Refunds
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table

_PERIOD = ["period_premium", "period_retention", "period_claims", "period_interest", "period_liability_increase"]
_DEFAULTS = dict.fromkeys(_PERIOD, 0.0) | {
    "expense_ratio": 0.0,
    "claims_charge": 0.0,
    "premium_margin": 0.0,
    "risk_charge": 0.0,
    "required_risk_charge": 0.0,
    "deficit_asset": 0.0,
    "hold_harmless": False,
    "persistency": 1.0,
    "guarantee_months": 0,
}


class YearlyClaims(NamedTuple):
    """A policy's claim payments in each future year, on three sets of assumptions."""

    policyholder: Floats
    """Those on which its refunds are accounted for."""
    best_estimate: Floats
    statutory: Floats
    """With margins."""


@dataclass(frozen=True, eq=False)
class Policy:
    """A policy with refund accounting, and the claims that belong to it."""

    terms: dict[str, Any]
    given_claims: YearlyClaims
    """Those of `group.refunds.claims`."""
    claimants: Ints
    """The positions of its LTD claimants in their census."""


def read_policies(_: Context, section: Refunds, claimants: Table | None) -> tuple[Policy, ...]:
    """Matches each policy with its rows of `group.refunds.claims` and its LTD claimants."""
    _check_tables(section)
    claim_rows = _rows_by_policy(section.claims)
    claimant_rows = _rows_by_policy(claimants)
    policies = []
    for row, terms in section.policies.records(**_DEFAULTS).items():
        key = name_key(terms["policy"])
        given_claims = YearlyClaims(policyholder=np.zeros(1), best_estimate=np.zeros(1), statutory=np.zeros(1))
        if section.claims and key in claim_rows:
            given_claims = _given_claims(section.claims, claim_rows[key], terms["policy"])
        _check_termination_factor(section.policies, row, terms, has_claimants=key in claimant_rows)
        policies.append(Policy(terms, given_claims, claimants=claimant_rows.get(key, np.zeros(0, dtype=int))))
    return tuple(policies)


def _check_tables(section: Refunds) -> None:
    """Refuses columns that are given without those that they need, and the claims of an unknown policy."""
    policies = section.policies
    missing = [name for name in _PERIOD if name not in policies.frame]
    if 0 < len(missing) < len(_PERIOD):
        raise policies.error(f"has no column `{missing[0]}`; expected all five `period_` columns, or none")
    needs_guarantee = "premium_margin" in policies.frame or "required_risk_charge" in policies.frame
    if needs_guarantee and "guarantee_months" not in policies.frame:
        raise policies.error("has no column `guarantee_months`; expected one, for premium margins and risk charges")
    if section.claims:
        known = policies.frame["policy"].map(name_key)
        is_unknown = ~section.claims.frame["policy"].map(name_key).isin(known)
        section.claims.refuse(is_unknown, "policy", "'{policy}' is not in `group.refunds.policies`")


def _check_termination_factor(policies: Table, row: Any, terms: dict[str, Any], has_claimants: bool) -> None:
    """A policy has a termination factor if it has LTD claimants, and only then."""
    name = terms["policy"]
    has_factor = not math.isnan(terms["termination_factor"])
    if has_claimants and not has_factor:
        message = f"no value; expected one, since LTD claimants have the policy {name}"
        raise policies.error(message, row, "termination_factor")
    if has_factor and not has_claimants:
        raise policies.error(f"has a value, but no LTD claimant has the policy {name}", row, "termination_factor")


def _given_claims(claims: Table, rows: Ints, name: str) -> YearlyClaims:
    """One policy's rows of claims, in order of year. An empty best estimate is the statutory amount."""
    years = claims.frame.iloc[rows]
    if years["year"].max() != len(years):
        raise claims.error(f"{name} skips a year; expected every year from 1", years.index[-1], "year")
    in_order = years.sort_values("year")
    return YearlyClaims(
        policyholder=in_order["policyholder"].to_numpy(),
        best_estimate=in_order["best_estimate"].fillna(in_order["statutory"]).to_numpy(),
        statutory=in_order["statutory"].to_numpy(),
    )


def _rows_by_policy(table: Table | None) -> dict[str, Ints]:
    """The positions of each policy's rows, by the `name_key` of the policy."""
    if table is None:
        return {}
    spelling_of_row, spellings = pd.factorize(table.frame["policy"].to_numpy())
    spellings_by_key: dict[str, list[int]] = {}
    for number, spelling in enumerate(spellings):
        spellings_by_key.setdefault(name_key(spelling), []).append(number)
    return {key: np.flatnonzero(np.isin(spelling_of_row, numbers)) for key, numbers in spellings_by_key.items()}
