"""The liability for experience rating refunds, policy by policy (section 8.5)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.group.calm import Scenario
from aareport.group.common import Benefit, EconomicAssumptions, Estimates, total, with_fixed_flows
from aareport.group.ltd import Claimants
from aareport.group.policies import ARRANGEMENTS, Policy
from aareport.group.refund_claims import account_claims, lives_charged, lives_pooled
from aareport.group.refund_projection import RefundProjection
from aareport.words import say


def value_refunds(
    context: Context,
    assumptions: EconomicAssumptions,
    policies: tuple[Policy, ...],
    ltd: Claimants | None,
    contractual: Claimants | None,
    is_ifrs17: bool,
) -> Benefit:
    """Each policy's accrued refund, claims fluctuation reserve and future refunds (sections 8.5.1 to 8.5.5).

    Margins in the claims come out of the refunds, whose best estimate is therefore the larger. The policyholder basis
    is that of the `contractual` claims, which are the valuation's unless `group.struck_on` differs.
    """

    def project(policy: Policy) -> RefundProjection:
        claims = account_claims(policy, ltd, contractual)
        return RefundProjection(assumptions, policy.terms, claims, margins=True, scenario=assumptions.base)

    rows = {}
    flows = {}
    effects = {}
    risk_charges = {}
    with_gics = {}
    for policy in policies:
        terms = policy.terms
        name = terms["policy"]
        with_margins = project(policy)
        expected = replace(with_margins, margins=False)
        amounts = with_margins.amounts

        deficit_asset = _deficit_asset(context, terms, is_ifrs17)
        owed_by_policyholder = max(-amounts["accrued"], 0)
        _check_risk_charge(context, terms, derived=with_margins.derived_risk_charge)
        _check_deficit_asset(context, name, deficit_asset, recoverable=amounts["recoverable"] + owed_by_policyholder)
        _check_pooling(context, policy, ltd)

        # The refunds are after what they recover of a deficit, so an asset for it would count that twice (8.5.4).
        rows[name] = amounts | {
            "deficit_asset": deficit_asset,
            "best_estimate": expected.amounts["liability"] + deficit_asset,
            "with_margins": amounts["liability"] + deficit_asset,
            "lives": len(policy.claimants),
            "lives_charged": lives_charged(policy, ltd),
        }
        flows[name] = Estimates(expected.flows(), with_margins.flows())
        if policy.arrangements:
            effects[name] = _effects(policy, project) | {"lives_pooled": lives_pooled(policy, ltd)}
        if "risk_charge" in policy.arrangements:
            risk_charges[name] = {
                "volatility": terms["claims_volatility"],
                "derived": expected.derived_risk_charge,
                "required": with_margins.derived_risk_charge,
                "charged": terms["risk_charge"],
            }
        if "crediting" in policy.arrangements:
            with_gics[name] = with_margins
            _check_persistency(context, terms)

    def in_scenario(scenario: Scenario) -> Floats:
        """Only the policies that are credited at the rates of new GICs differ from the base scenario."""
        fixed = [estimates.with_margins for name, estimates in flows.items() if name not in with_gics]
        moving = [replace(projection, scenario=scenario).flows() for projection in with_gics.values()]
        return total(fixed + moving)

    details = {
        "effects": pd.DataFrame.from_dict(effects, "index"),
        "risk_charges": pd.DataFrame.from_dict(risk_charges, "index"),
    }
    benefit = with_fixed_flows(pd.DataFrame.from_dict(rows, "index"), flows, context.findings)
    return replace(benefit, flows=in_scenario, details=details)


def _effects(policy: Policy, project: Callable[[Policy], RefundProjection]) -> dict[str, float]:
    """What each of its arrangements adds to a policy's liability, taken in turn. It is NaN for any that it lacks."""
    effects = dict.fromkeys(ARRANGEMENTS, np.nan)
    with_it = project(policy).amounts["liability"]
    for arrangement in reversed(policy.arrangements):
        policy = policy.without(arrangement)
        without_it = project(policy).amounts["liability"]
        effects[arrangement] = with_it - without_it
        with_it = without_it
    return effects


def _check_persistency(context: Context, terms: dict[str, Any]) -> None:
    """Warns that a policy that is credited by GICs does not take its persistency (section 8.5.2.4)."""
    if terms["persistency"] < 1:
        why = say(
            "{policy} is credited by GICs, so it is taken to stay in force until its claims have run off.",
            policy=terms["policy"],
        )
        context.no_effect("group.refunds.policies.persistency", why)


def _check_pooling(context: Context, policy: Policy, ltd: Claimants | None) -> None:
    """Warns of a pooling limit that no claimant reaches, which may be in the wrong unit."""
    limit = policy.terms["pooled_above"]
    if ltd is None or np.isnan(limit):
        return
    largest_benefit = ltd.claims.net_benefit[policy.claimants].max() * ltd.assumptions.per_life
    if limit > 10 * largest_benefit:
        name = policy.terms["policy"]
        text = say("{policy}: no claimant’s benefit is near the amount above which claims are pooled.", policy=name)
        advice = say("`pooled_above` is a monthly benefit, in the report’s unit.")
        context.find("group.pooling_idle", "warning", text, name, advice)


def _deficit_asset(context: Context, terms: dict[str, Any], is_ifrs17: bool) -> float:
    """The asset that is carried for a policy's deficit. Under IFRS 17 there is none, and one given is warned of."""
    if is_ifrs17 and terms["deficit_asset"]:
        text = say(
            "{policy}: under IFRS 17 the recovery of its deficit is within the liability, and no asset is held for it "
            "apart.",
            policy=terms["policy"],
        )
        context.find(
            "group.deficit",
            "warning",
            text,
            terms["policy"],
            say("Carry no such asset on this basis."),
            amount=terms["deficit_asset"],
        )
        return 0.0
    return terms["deficit_asset"]


def _check_risk_charge(context: Context, terms: dict[str, Any], derived: float) -> None:
    """Warns of a policy that is charged too little for its risk."""
    if np.fmax(terms["required_risk_charge"], derived) > terms["risk_charge"] + 1e-9:
        text = say("{policy}: the risk charge is below the required one.", policy=terms["policy"])
        context.find("group.risk_charge", "warning", text, terms["policy"])


def _check_deficit_asset(context: Context, policy: str, asset: float, recoverable: float) -> None:
    """Warns of an asset for a deficit that is more than can be recovered."""
    if asset > recoverable:
        text = say(
            "{policy}: an asset of {asset} is carried for its deficit, but only {recoverable} is recoverable. "
            "The liability provides for the rest.",
            policy=policy,
            asset=context.money(asset),
            recoverable=context.money(recoverable),
        )
        context.find("group.deficit", "warning", text, policy, amount=asset - recoverable)
