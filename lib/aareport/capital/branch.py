"""The findings on a branch's tables: what its net assets count, and its margins or deductions lack."""

import pandas as pd

from aareport.capital.reinsurers import Reinsurers
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.words import Words, listed, say

_TOLERANCE = 0.01  # the share by which two figures for the same thing may differ


def check_branch(context: Context, section: Capital, reinsurers: Reinsurers | None) -> None:
    """Warns of assets available that have no margin (section 3.1.3), and receivables that are not deducted (3.1.2)."""
    assets = pd.DataFrame(columns=["name", "type", "amount"])
    if section.assets:
        assets = section.assets.frame
    if section.given.credit is None:
        _check_cash(context, assets)
    if section.available is None or section.given.available is not None:
        return
    available = section.available.frame.groupby("item")["amount"].sum()
    charged = assets.groupby("type")["amount"].sum()

    if section.given.real_estate is None:
        lacking = _shortfall(context, available.get("right_of_use", 0.0), charged.get("leased_own_use", 0.0))
        if lacking:
            text = say(
                "Right-of-use assets of {amount} are available, and have no margin.", amount=context.money(lacking)
            )
            advice = say("List them in capital.assets, with the type leased_own_use.")
            _warn(context, "right_of_use", text, advice, lacking)
    if section.given.credit is None:
        lacking = _shortfall(context, available.get("other_recoverables", 0.0), charged.get("other_recoverables", 0.0))
        if lacking:
            text = say(
                "Other recoverables of {amount} are available, and have no margin.", amount=context.money(lacking)
            )
            advice = say("List them in capital.assets, with the type other_recoverables.")
            _warn(context, "other_recoverables", text, advice, lacking)
    if reinsurers is None:
        return
    if section.given.credit is None:
        lacking = _shortfall(context, available.get("reinsurance_assets", 0.0), reinsurers.all_owed)
        if lacking:
            text = say(
                "Reinsurance assets of {amount} are available, and have no margin.", amount=context.money(lacking)
            )
            _warn(context, "reinsurance_assets", text, say("List the reinsurers in capital.reinsurers."), lacking)
    _check_receivables(context, reinsurers, deducted=available.get("due_from_insurers"))


def _shortfall(context: Context, expected: float, listed_amount: float) -> float:
    """How far an amount falls short of another; 0 if that is within the tolerance."""
    shortfall = expected - listed_amount
    if shortfall > max(_TOLERANCE * expected, context.least_shown):
        return shortfall
    return 0.0


def _warn(context: Context, subject: str, text: Words, advice: Words, amount: float) -> None:
    context.find("capital.branch", "warning", text, subject, advice, amount=amount)


def _check_receivables(context: Context, reinsurers: Reinsurers, deducted: float | None) -> None:
    """`deducted` is the item `due_from_insurers`, if it is given."""
    receivable = reinsurers.all_receivable
    if deducted is None:
        if not receivable:
            return
        deducted = reinsurers.unregistered["receivable"].sum()
        text = say(
            "Reinsurers’ receivables are {receivable}, and no cash flows in from insurers were given. Only the "
            "{deducted} that is due from unregistered reinsurers is deducted.",
            receivable=context.money(receivable),
            deducted=context.money(deducted),
        )
    elif _shortfall(context, receivable, deducted):
        text = say(
            "Reinsurers’ receivables are {receivable}, and only {deducted} of cash flows in from insurers is deducted.",
            receivable=context.money(receivable),
            deducted=context.money(deducted),
        )
    else:
        return
    advice = say("Give the whole amount as the item due_from_insurers of capital.available.")
    _warn(context, "due_from_insurers", text, advice, receivable)


def _check_cash(context: Context, assets: pd.DataFrame) -> None:
    """All of a branch's vested cash takes the factor for cash (section 6.1.2.5, footnote 50)."""
    names = assets.loc[assets["type"] == "demand_deposits", "name"]
    if len(names):
        text = say(
            "A branch’s vested cash has the factor for cash, but that for bank deposits is used for: {assets}.",
            assets=listed(names),
        )
        advice = say("Give a vested bank balance the type cash. Certificates, drafts and acceptances stay as they are.")
        context.find("capital.branch_cash", "notice", text, advice=advice)
