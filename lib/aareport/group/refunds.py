"""Experience rating refunds (section 8.5). Claims fall in mid-year, and refunds at each year's end."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Curve, Floats, present_value
from aareport.group.common import Benefit, EconomicAssumptions, Estimates, at_year_ends, total, with_fixed_flows
from aareport.group.ltd import Claimants
from aareport.group.policies import Policy, YearlyClaims
from aareport.group.refund_account import Account, experience_surplus, future_refunds, refund_sources
from aareport.words import say


class _Valued(NamedTuple):
    """One policy's refunds, on one estimate of its claims."""

    amounts: dict[str, float]
    """Its row of the exhibits."""
    refunds: Floats
    """Expected at the end of each future year."""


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
    rows = {}
    flows = {}
    for policy in policies:
        terms = policy.terms
        name = terms["policy"]
        claims = _claims(assumptions, policy, ltd, contractual)
        expected = _value_policy(assumptions, terms, policyholder=claims.policyholder, claims=claims.best_estimate)
        with_margins = _value_policy(assumptions, terms, policyholder=claims.policyholder, claims=claims.statutory)
        amounts = with_margins.amounts

        deficit_asset = _deficit_asset(context, terms, is_ifrs17)
        owed_by_policyholder = max(-amounts["accrued"], 0)
        _check_risk_charge(context, terms)
        _check_deficit_asset(context, name, deficit_asset, recoverable=amounts["recoverable"] + owed_by_policyholder)

        # The refunds are after what they recover of a deficit, so an asset for it would count that twice (8.5.4).
        before_future_refunds = amounts["accrued"] + amounts["cfr"] + deficit_asset
        rows[name] = amounts | {
            "deficit_asset": deficit_asset,
            "best_estimate": before_future_refunds + expected.amounts["future"],
            "with_margins": before_future_refunds + amounts["future"],
            "lives": len(policy.claimants),
        }
        flows[name] = Estimates(at_year_ends(expected.refunds), at_year_ends(with_margins.refunds))
    return with_fixed_flows(pd.DataFrame.from_dict(rows, "index"), flows, context.findings)


def _claims(
    assumptions: EconomicAssumptions, policy: Policy, ltd: Claimants | None, contractual: Claimants | None
) -> YearlyClaims:
    """The claims given for a policy plus those of its LTD claimants, for at least as long as any guarantee."""
    terms = policy.terms
    parts = [policy.given_claims]
    if ltd and contractual and len(policy.claimants):
        parts.append(_ltd_claims(assumptions, policy, ltd, contractual))
    premium_years = math.ceil(terms["guarantee_months"] / 12)
    credit_years = int(np.nan_to_num(terms["credit_years"]))
    no_claims = np.zeros(max(premium_years, credit_years))
    parts.append(YearlyClaims(policyholder=no_claims, best_estimate=no_claims, statutory=no_claims))
    return YearlyClaims(
        policyholder=total(part.policyholder for part in parts),
        best_estimate=total(part.best_estimate for part in parts),
        statutory=total(part.statutory for part in parts),
    )


def _ltd_claims(
    assumptions: EconomicAssumptions, policy: Policy, ltd: Claimants, contractual: Claimants
) -> YearlyClaims:
    """The benefits of a policy's LTD claimants, without expenses. What is due now counts in the first year."""
    has_policy = np.zeros(len(ltd.claims.census), dtype=bool)
    has_policy[policy.claimants] = True

    def by_year(flows: Floats) -> Floats:
        month = np.arange(len(flows))
        years_ahead = np.maximum(month - 1, 0) // 12
        return np.bincount(years_ahead, weights=flows * assumptions.per_life).astype(float)

    factor = policy.terms["termination_factor"]
    as_accounted = contractual.cash_flows(margins=False, only=has_policy, expenses=False, termination_factor=factor)
    return YearlyClaims(
        policyholder=by_year(as_accounted),
        best_estimate=by_year(ltd.cash_flows(margins=False, only=has_policy, expenses=False)),
        statutory=by_year(ltd.cash_flows(margins=True, only=has_policy, expenses=False)),
    )


def _value_policy(
    assumptions: EconomicAssumptions, terms: dict[str, Any], *, policyholder: Floats, claims: Floats
) -> _Valued:
    """A policy's refunds, where its accounts provide for the `policyholder` claims and `claims` are what is paid."""
    years = np.arange(1, len(policyholder) + 1)
    surplus = experience_surplus(
        premium=terms["period_premium"],
        retention=terms["period_retention"],
        claims=terms["period_claims"],
        interest=terms["period_interest"],
        increase=terms["period_liability_increase"],
    )
    last_accounting = Account(terms["deficit"], terms["cfr"], terms["cfr_target"], terms["hold_harmless"])
    account, accrued = last_accounting.after(surplus)

    earned = assumptions.base.rates[: len(years)]
    is_past_guarantee = years > terms["credit_years"]  # never, where `credit_years` is empty
    credited = np.where(is_past_guarantee, np.minimum(terms["credited_rate"], earned), terms["credited_rate"])
    # Past its guarantee, the liability is credited with what it requires, and only the year's margin earns more.
    required = np.where(is_past_guarantee, credited, terms["policyholder_rate"])

    provided_for = policyholder * (1 + terms["expense_ratio"])
    policyholder_liabilities = _opening_liabilities(provided_for, terms["policyholder_rate"])
    charged = claims * (1 + terms["claims_charge"])
    part_of_year_guaranteed = np.clip(terms["guarantee_months"] / 12 - (years - 1), 0, 1)
    guaranteed_premium = terms["annual_premium"] * part_of_year_guaranteed
    sources = refund_sources(
        valuation_claims=policyholder,
        claims=claims,
        interest_credited=(policyholder_liabilities - charged / 2) * credited,
        interest_required=(policyholder_liabilities - provided_for / 2) * required,
        valuation_expense=policyholder * terms["expense_ratio"],
        claims_charges=claims * terms["claims_charge"],
        premium_margin=guaranteed_premium * terms["premium_margin"],
        deficit_increase=guaranteed_premium * max(terms["required_risk_charge"], terms["risk_charge"]),
        risk_charges=guaranteed_premium * terms["risk_charge"],
    )
    surpluses = np.sum(list(sources.values()), axis=0)
    refunds = future_refunds(account, surpluses, credited, earned)
    refunds_if_no_deficit = future_refunds(replace(account, deficit=0.0), surpluses, credited, earned)

    in_force = terms["persistency"] ** (years - 1)

    def worth(yearly: Floats) -> float:
        return float(present_value(yearly * in_force, years, assumptions.curve))

    # A risk charge that is too low is a cost, and no margin from which a deficit can be recovered (8.5.4).
    margins = surpluses - sources["risk"]
    from_margins = future_refunds(account, margins, credited, earned)
    from_margins_if_no_deficit = future_refunds(replace(account, deficit=0.0), margins, credited, earned)

    future = worth(refunds)
    before_deficit = worth(refunds_if_no_deficit)
    policyholder_liability = policyholder_liabilities[0]
    statutory_liability = float(present_value(charged, years - 0.5, assumptions.curve))
    amounts = {
        "annual_premium": terms["annual_premium"],
        "opening": terms["cfr"] - terms["deficit"],
        "surplus": surplus,
        "deficit": account.deficit,
        "cfr": account.cfr,
        "accrued": accrued,
        **{f"source_{name}": worth(yearly) for name, yearly in sources.items()},
        "before_deficit": before_deficit,
        "recovery": before_deficit - future,
        "recoverable": worth(from_margins_if_no_deficit) - worth(from_margins),
        "future": future,
        "policyholder_liability": policyholder_liability,
        "statutory_liability": statutory_liability,
        "approximation": max(policyholder_liability - statutory_liability - account.deficit, 0.0),
    }
    return _Valued(amounts, refunds * in_force)


def _opening_liabilities(payments: Floats, rate: float) -> Floats:
    """At the start of each year, the present value of the mid-year payments that are still to come."""
    curve = Curve.flat(rate)
    liabilities = np.zeros(len(payments))
    for years_gone in range(len(payments)):
        to_come = payments[years_gone:]
        liabilities[years_gone] = present_value(to_come, np.arange(len(to_come)) + 0.5, curve)
    return liabilities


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


def _check_risk_charge(context: Context, terms: dict[str, Any]) -> None:
    """Warns of a policy that is charged too little for its risk."""
    if terms["required_risk_charge"] > terms["risk_charge"]:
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
