"""The future claims that reinsurers will bear, under the treaties in force and under those still to be bought."""

from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.finance import Curve, Floats, present_value
from aareport.finance.arrays import filled, ratio
from aareport.ifrs17.amounts import Columns
from aareport.inputs.tables import Table
from aareport.premium.treaty_cover import months_of_cover, recovery_shares
from aareport.premium.unearned import Unearned
from aareport.words import say


class CededClaims(NamedTuple):
    """By line, the present value of the future claims that are ceded, before non-performance."""

    treaties_in_force: Floats
    all_treaties: Floats
    """With those that are still to be bought."""


def discount_factors(unearned: Unearned, basis: str, curve: Curve) -> Floats:
    """By line, the present value of 1 of future claims."""
    factors = []
    for line in unearned.pattern_lines:
        payments, times = unearned.payments[line][basis].flows()
        factors.append(present_value(payments, times, curve))
    return np.array(factors)


def shares_by_treaty(unearned: Unearned) -> Floats:
    """By line, the share of its claims that stated treaties already entered into recover; NaN where they do not say."""
    shares = recovery_shares(unearned.cover)
    return np.array([shares.get(line, np.nan) for line in unearned.index])


def ceded_claims(
    contracts: Columns, unearned: Unearned, curve: Curve, gross_pv: Floats, notes_pv: Floats | None
) -> CededClaims:
    """The ceded claims: a `recovery_share` of the gross, or else the share that a `ceded_pv` is, or else gross − net.

    Only a treaty that is already entered into can recover a loss (IFRS 17.B119C), so those are kept apart.
    Their share is that of the stated treaties, unless a `recovery_share` is given.
    """
    premium = unearned.columns
    net_factors = discount_factors(unearned, "net", curve)
    retained = premium["net_upr"] * premium["loss_ratio"] * (1 + premium["alae_ratio"]) + premium["ulae"]
    gross_less_retained = gross_pv - retained * net_factors
    of_future_treaties = (retained - premium["losses"] - premium["ulae"]) * net_factors

    # Each is NaN for a line that does not give it.
    whole_pv = gross_pv if notes_pv is None else notes_pv
    by_recovery_share = contracts["recovery_share"] * gross_pv
    by_ceded_pv = ratio(premium["ceded_pv"], whole_pv) * gross_pv

    # Beside future treaties, those in force are known to recover only their share of the premium.
    from_loss_ratios = _gap_in_loss_ratios(premium, net_factors, gross_less_retained)
    in_force = np.maximum(gross_less_retained - from_loss_ratios, 0)
    has_future_treaties = premium["reinsurance_cost"] > 0
    in_force = np.where(has_future_treaties, np.fmin(by_ceded_pv, in_force), filled(by_ceded_pv, otherwise=in_force))
    gross_claims_pv = premium["gross_losses"] * discount_factors(unearned, "gross", curve)  # no ULAE is ceded
    in_force = filled(shares_by_treaty(unearned) * gross_claims_pv, otherwise=in_force)
    in_force = filled(by_recovery_share, otherwise=in_force)

    all_treaties = np.maximum(gross_less_retained + of_future_treaties, 0)
    all_treaties = filled(by_ceded_pv, otherwise=all_treaties)
    beyond_ceded_premium = np.maximum(by_recovery_share - (gross_less_retained - from_loss_ratios), 0)
    already_in_share = np.clip(from_loss_ratios, 0, beyond_ceded_premium)
    with_share = by_recovery_share + np.maximum(of_future_treaties + from_loss_ratios - already_in_share, 0)
    all_treaties = filled(with_share, otherwise=all_treaties)
    return CededClaims(in_force, all_treaties)


def _gap_in_loss_ratios(premium: Columns, net_factors: Floats, gross_less_retained: Floats) -> Floats:
    """What treaties still to be bought recover beyond the net loss ratio, since the gross loss ratio differs from it.

    It is 0 for a line that has no such treaties.
    """
    gross_loss_ratio = filled(ratio(premium["gross_losses"], premium["gross_upr"]), 0.0)
    net_loss_ratio = premium["loss_ratio"] * (1 + premium["alae_ratio"])
    gap = premium["net_upr"] * (gross_loss_ratio - net_loss_ratio) * net_factors
    gap = np.where(premium["ceded_upr"] == 0, gross_less_retained, gap)
    return np.where(premium["reinsurance_cost"] > 0, gap, 0.0)


def check_treaties_parted(context: Context, contracts: Columns, unearned: Unearned, is_onerous: Floats) -> None:
    """Warns of an onerous line whose inputs do not say how much of what is ceded goes to the treaties in force."""
    premium = unearned.columns
    has_both_kinds = (premium["ceded_upr"] > 0) & (premium["reinsurance_cost"] > 0)
    ratios_differ = ~np.isclose(filled(premium["gross_loss_ratio"], premium["loss_ratio"]), premium["loss_ratio"])
    is_unclear = (ratios_differ | ~np.isnan(premium["ceded_pv"])) & np.isnan(contracts["recovery_share"])
    is_unclear &= np.isnan(shares_by_treaty(unearned))
    for line in premium["line"][has_both_kinds & is_unclear & is_onerous].tolist():
        text = say(
            "{line} has both treaties in force and future treaties, and its recoveries are not split between them. "
            "The loss recovery counts no more than the share of its unearned premium that is ceded.",
            line=line,
        )
        advice = say("Give the share that the treaties in force recover, as recovery_share in ifrs17.contracts.")
        context.find("ifrs17.recovery_share", "warning", text, line, advice)


def months_of_treaties(table: Table, contracts: Columns, unearned: Unearned) -> Floats:
    """By line, the longest cover of its reinsurance: that of its stated treaties, or else as `table` gives it."""
    months = months_of_cover(unearned.cover)
    is_given_twice = table.frame["line"].isin(list(months)) & table.frame["treaty_months"].notna()
    table.refuse(is_given_twice, "treaty_months", "expected none, since `reinsurance.treaties` gives those of {line}")
    return filled(contracts["treaty_months"], np.array([months.get(line, np.nan) for line in unearned.index]))
