"""The claims that reach a policy's refund account, after pooling (section 5.3) and split funding (section 5.6)."""

import math
from typing import Any, NamedTuple

import numpy as np

from aareport.finance import Floats
from aareport.group.census import Mask
from aareport.group.common import Estimates, total
from aareport.group.ltd import Claimants
from aareport.group.policies import Policy, YearlyClaims


class AccountClaims(NamedTuple):
    """A policy's claims in each future year."""

    charged: YearlyClaims
    """To its account."""
    funded: Estimates[Floats]
    """What the policyholder pays itself."""


def account_claims(policy: Policy, ltd: Claimants | None, contractual: Claimants | None) -> AccountClaims:
    """The claims given for a policy plus those of its LTD claimants, for at least as long as any guarantee.

    The pool takes its part first. The policyholder then pays what is left up to its yearly limit.
    """
    terms = policy.terms
    parts = [policy.given_claims]
    if ltd and contractual and len(policy.claimants):
        parts.append(_ltd_claims(policy, ltd, contractual))
    premium_years = math.ceil(terms["guarantee_months"] / 12)
    credit_years = int(np.nan_to_num(terms["credit_years"]))
    no_claims = np.zeros(max(premium_years, credit_years))
    parts.append(YearlyClaims(policyholder=no_claims, best_estimate=no_claims, statutory=no_claims))

    share_kept = 1 - np.nan_to_num(terms["pooled_share"])
    policyholder = share_kept * total(part.policyholder for part in parts)
    best_estimate = share_kept * total(part.best_estimate for part in parts)
    statutory = share_kept * total(part.statutory for part in parts)

    funded = Estimates(_funded(terms, best_estimate), _funded(terms, statutory))
    charged = YearlyClaims(
        policyholder=policyholder - _funded(terms, policyholder),
        best_estimate=best_estimate - funded.best_estimate,
        statutory=statutory - funded.with_margins,
    )
    return AccountClaims(charged, funded)


def _funded(terms: dict[str, Any], claims: Floats) -> Floats:
    """The part of each year's claims that the policyholder pays itself."""
    years = np.arange(1, len(claims) + 1)
    limits = np.where(years <= terms["funded_years"], terms["funded_limit"], 0.0)  # nil, where both are empty
    return np.clip(claims, 0, limits)


def _ltd_claims(policy: Policy, ltd: Claimants, contractual: Claimants) -> YearlyClaims:
    """The benefits of a policy's LTD claimants, without expenses. What is due now counts in the first year."""
    terms = policy.terms
    per_life = ltd.assumptions.per_life
    has_policy = _has_policy(policy, ltd)
    limit = np.nan_to_num(terms["pooled_above"] / per_life, nan=np.inf)
    to_duration = np.nan_to_num(terms["pooled_after_months"], nan=np.inf)

    def by_year(claimants: Claimants, margins: bool, termination_factor: float = 1.0) -> Floats:
        flows = claimants.cash_flows(
            margins,
            has_policy,
            expenses=False,
            termination_factor=termination_factor,
            limit=float(limit),
            to_duration=float(to_duration),
        )
        month = np.arange(len(flows))
        years_ahead = np.maximum(month - 1, 0) // 12
        return np.bincount(years_ahead, weights=flows * per_life).astype(float)

    return YearlyClaims(
        policyholder=by_year(contractual, margins=False, termination_factor=terms["termination_factor"]),
        best_estimate=by_year(ltd, margins=False),
        statutory=by_year(ltd, margins=True),
    )


def _has_policy(policy: Policy, ltd: Claimants) -> Mask:
    has_policy = np.zeros(len(ltd.claims.census), dtype=bool)
    has_policy[policy.claimants] = True
    return has_policy


def lives_pooled(policy: Policy, ltd: Claimants | None) -> int:
    """How many of a policy's LTD claimants may have some of their benefits pooled."""
    if ltd is None:
        return 0
    terms = policy.terms
    census = ltd.claims.census
    is_above = ltd.claims.net_benefit * ltd.assumptions.per_life > terms["pooled_above"]
    runs_beyond = census.months_disabled + census.months_left > terms["pooled_after_months"]
    is_pooled = is_above | runs_beyond | (terms["pooled_share"] > 0)
    return int(is_pooled[policy.claimants].sum())


def lives_charged(policy: Policy, ltd: Claimants | None) -> int:
    """How many of a policy's LTD claimants have not yet passed to the pool altogether."""
    if ltd is None:
        return 0
    has_passed = ltd.claims.census.months_disabled >= policy.terms["pooled_after_months"]
    return int((~has_passed[policy.claimants]).sum())
