"""The policies that have refund accounting, each matched with its claims (section 8.5)."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.common import require
from aareport.group.refund_settings import Refunds
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table

_PERIOD = ["period_premium", "period_retention", "period_claims", "period_interest", "period_liability_increase"]
_DEFAULTS = dict.fromkeys(_PERIOD, 0.0) | {
    "expense_ratio": 0.0,
    "claims_charge": 0.0,
    "premium_margin": 0.0,
    "risk_charge": 0.0,
    "deficit_asset": 0.0,
    "hold_harmless": False,
    "persistency": 1.0,
    "guarantee_months": 0,
}
ARRANGEMENTS = {
    "pooling": ["pooled_share", "pooled_above", "pooled_after_months"],
    "split_funding": ["funded_limit", "funded_years"],
    "retro": ["retro_share"],
    "crediting": ["gic_years", "gic_spread", "minimum_rate"],
    "risk_charge": ["claims_volatility", "risk_charge_margin"],
}
"""The columns of each arrangement that a policy may have. They are empty if it has not."""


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

    @property
    def arrangements(self) -> list[str]:
        """Those of the ARRANGEMENTS that it has."""
        return [name for name, columns in ARRANGEMENTS.items() if any(pd.notna(self.terms[key]) for key in columns)]

    def without(self, arrangement: str) -> "Policy":
        """The same policy, with the columns of one arrangement empty."""
        return replace(self, terms=self.terms | dict.fromkeys(ARRANGEMENTS[arrangement], np.nan))


def read_policies(_: Context, section: Refunds, claimants: Table | None) -> tuple[Policy, ...]:
    """Matches each policy with its rows of `group.refunds.claims` and its LTD claimants."""
    _check_tables(section)
    _check_arrangements(section.policies)
    claim_rows = _rows_by_policy(section.claims)
    claimant_rows = _rows_by_policy(claimants)
    policies = []
    for row, terms in section.policies.records(**_DEFAULTS).items():
        key = name_key(terms["policy"])
        given_claims = YearlyClaims(policyholder=np.zeros(1), best_estimate=np.zeros(1), statutory=np.zeros(1))
        if section.claims and key in claim_rows:
            given_claims = _given_claims(section.claims, claim_rows[key], terms["policy"])
        _check_termination_factor(section.policies, row, terms, has_claimants=key in claimant_rows)
        _check_pooled_lives(section.policies, row, terms, has_claimants=key in claimant_rows)
        policies.append(Policy(terms, given_claims, claimants=claimant_rows.get(key, np.zeros(0, dtype=int))))
    return tuple(policies)


def _check_tables(section: Refunds) -> None:
    """Refuses columns that are given without those that they need, and the claims of an unknown policy."""
    policies = section.policies
    missing = [name for name in _PERIOD if name not in policies.frame]
    if 0 < len(missing) < len(_PERIOD):
        raise policies.error(f"has no column `{missing[0]}`; expected all five `period_` columns, or none")
    has_required_charge = policies.frame[["required_risk_charge", "claims_volatility"]].notna().to_numpy().any()
    needs_guarantee = "premium_margin" in policies.frame or has_required_charge
    if needs_guarantee and "guarantee_months" not in policies.frame:
        raise policies.error("has no column `guarantee_months`; expected one, for premium margins and risk charges")
    if section.claims:
        known = policies.frame["policy"].map(name_key)
        is_unknown = ~section.claims.frame["policy"].map(name_key).isin(known)
        section.claims.refuse(is_unknown, "policy", "'{policy}' is not in `group.refunds.policies`")


def _check_arrangements(policies: Table) -> None:
    """Refuses an arrangement whose terms are only partly given, and terms that belong to none."""
    is_given = policies.frame.notna()
    has = {name: is_given[columns].any(axis=1).to_numpy() for name, columns in ARRANGEMENTS.items()}
    require(policies, has["split_funding"], ARRANGEMENTS["split_funding"], "split funding")
    require(policies, has["crediting"], ["gic_years", "gic_spread", "credit_years"], "crediting by GICs")
    require(policies, has["risk_charge"], ARRANGEMENTS["risk_charge"], "a derived risk charge")

    is_owing = has["split_funding"] | has["retro"]
    for column in ("uncollectible", "uncollectible_margin"):
        require(policies, is_owing, [column], "what the policyholder is to pay. It may be 0")
        policies.refuse(is_given[column] & ~is_owing, column, "expected none without `retro_share` or `funded_limit`")
    if "period_premium" not in policies.frame and "guarantee_months" not in policies.frame:
        message = "has no premium to apply to; expected the `period_` columns, or `guarantee_months`"
        policies.refuse(has["retro"], "retro_share", message)

    has_charge = is_given["required_risk_charge"].to_numpy()
    message = "expected this or `claims_volatility`, and not both"
    policies.refuse(has_charge & has["risk_charge"], "required_risk_charge", message)
    if has_charge.any():
        require(policies, ~has["risk_charge"], ["required_risk_charge"], "a policy with no `claims_volatility`")


def _check_pooled_lives(policies: Table, row: Any, terms: dict[str, Any], has_claimants: bool) -> None:
    """Pooling by amount or by duration needs the claims life by life."""
    for column in ("pooled_above", "pooled_after_months"):
        if not has_claimants and not math.isnan(terms[column]):
            raise policies.error(f"has a value, but no LTD claimant has the policy {terms['policy']}", row, column)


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
