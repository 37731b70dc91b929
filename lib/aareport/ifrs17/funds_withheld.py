"""What is owed to reinsurers as funds withheld or under modified coinsurance, and its netting against their asset."""

from dataclasses import replace

import pandas as pd

from aareport.context import Context
from aareport.ifrs17.credit import Credit
from aareport.ifrs17.group import GroupContracts
from aareport.ifrs17.group_claims import INCURRED, GroupClaims
from aareport.ifrs17.incurred import PAID_RECOVERABLE, Incurred
from aareport.ifrs17.reinsurer_shares import Stated
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.tables import Table
from aareport.words import say

_KEY = "ifrs17.funds_withheld"
_IF_APART = say("Carry it among the other liabilities, or set ifrs17.funds_withheld to netted.")
_IF_NETTED = say("Leave those funds out of the other liabilities, such as those of books.balances.")


def has_funds_held(collateral: Table | None) -> bool:
    """Whether a table of collateral has any funds that the company holds."""
    return bool(collateral and (collateral.frame["kind"] == "funds_held").any())


def has_modified_coinsurance(contracts: GroupContracts | None) -> bool:
    """Whether any group benefit is ceded under modified coinsurance."""
    if contracts is None:
        return False
    return any(ceded.modified.flows.any() for ceded in contracts.valued.ceded.get(True, {}).values())


def left_apart(context: Context, valued: Ifrs17Liabilities, collateral: Table | None) -> Ifrs17Liabilities:
    """The same amounts, with a finding for each kind of amount owing, which none of them includes."""
    if collateral and has_funds_held(collateral):
        amount = collateral.frame.loc[collateral.frame["kind"] == "funds_held", "amount"].sum()
        text = say(
            "Funds of {amount} are withheld from reinsurers. The reinsurance asset is not reduced by them, so they "
            "are a liability apart from the amounts valued here.",
            amount=context.money(amount),
        )
        context.find("ifrs17.funds_withheld", "notice", text, advice=_IF_APART, amount=amount)
    group = valued.group_contracts
    if group and group.claims.modified.any():
        amount = group.assumptions.value(group.claims.modified)
        text = say(
            "Under modified coinsurance, {amount} is owing to reinsurers on incurred claims. The reinsurance asset is "
            "not reduced by it, so it is a liability apart from the amounts valued here.",
            amount=context.money(amount),
        )
        context.find("ifrs17.modified_coinsurance", "notice", text, advice=_IF_APART, amount=amount)
    _check_other_benefits(context, group)
    return replace(valued, owing_is="apart", findings=valued.findings + context.findings)


def netted(
    context: Context, valued: Ifrs17Liabilities, stated: Stated, credit: Credit | None, in_books: GroupClaims | None
) -> Ifrs17Liabilities:
    """The amounts, with what is owing taken off the reinsurance assets for incurred claims.

    `in_books` has the group claims before any stress. A reinsurer bears its share of worse claims, so they add nothing
    to what is owing to it. A change of rates does move that amount.
    """
    incurred = valued.incurred
    group = valued.group_contracts
    if stated.collateral and has_funds_held(stated.collateral):
        if stated.section != "ifrs17" or credit is None:
            message = "has funds held; expected it and its reinsurers in `ifrs17`, since `funds_withheld` is netted"
            raise context.error("capital.collateral", message)
        funds = _funds_by_business(stated.collateral, credit, valued)
        if incurred:
            of_pc = funds[funds["business"] == "pc"]
            incurred = replace(incurred, funds_withheld=_by_line(of_pc, credit, incurred))
        if group:
            group = replace(group, funds_withheld=float(funds.loc[funds["business"] == "group", "amount"].sum()))
        amount = funds["amount"].sum()
        text = say(
            "Funds of {amount} are withheld from reinsurers. The reinsurance asset for incurred claims is net of them.",
            amount=context.money(amount),
        )
        context.find("ifrs17.funds_withheld", "notice", text, advice=_IF_NETTED, amount=amount)
    elif not has_modified_coinsurance(group):
        context.no_effect(_KEY, say("No funds are withheld, and nothing is under modified coinsurance."))

    if group and in_books and in_books.modified.any():
        group = replace(group, owing_flows=in_books.modified)
        text = say(
            "Under modified coinsurance, {amount} is owing to reinsurers on incurred claims. The reinsurance asset is "
            "net of it.",
            amount=context.money(group.owing),
        )
        context.find("ifrs17.modified_coinsurance", "notice", text, advice=_IF_NETTED, amount=group.owing)
    _check_other_benefits(context, group)
    findings = valued.findings + context.findings
    return replace(valued, incurred=incurred, group_contracts=group, owing_is="netted", findings=findings)


def _funds_by_business(table: Table, credit: Credit, valued: Ifrs17Liabilities) -> pd.DataFrame:
    """The funds held, each with its `business`. That need not be given where only one of the two cedes claims."""
    ceding = []
    if valued.incurred and valued.incurred.lines["asset"].any():
        ceding.append("pc")
    if valued.group is not None and valued.group["asset"].any():
        ceding.append("group")
    items = credit.collateral
    is_funds_held = items["kind"] == "funds_held"
    if not ceding:
        table.refuse(is_funds_held, "kind", "no incurred claims are ceded; expected some to net the funds against")
    if len(ceding) == 1:
        items = items.assign(business=items["business"].astype(object).where(items["business"].notna(), ceding[0]))
    message = f"expected {' or '.join(ceding)}, for the ceded claims that these funds are netted against"
    table.refuse(is_funds_held & ~items["business"].isin(ceding), "business", message)
    return items[is_funds_held]


def _by_line(funds: pd.DataFrame, credit: Credit, incurred: Incurred) -> dict[str, float]:
    """Each reinsurer's funds, in proportion to what it owes on each line, or else to what all reinsurers do."""
    assets = incurred.by_line["asset"].abs()
    if assets.drop(PAID_RECOVERABLE, errors="ignore").any():
        assets = assets.drop(PAID_RECOVERABLE, errors="ignore")
    by_line = pd.Series(0.0, assets.index)
    for reinsurer, amount in zip(funds["reinsurer"], funds["amount"], strict=True):
        owed = credit.shares.of_lines.loc[reinsurer, assets.index].abs() * assets
        if not owed.any():
            owed = assets
        by_line += amount * owed / owed.sum()
    return by_line[by_line != 0].to_dict()


def _check_other_benefits(context: Context, contracts: GroupContracts | None) -> None:
    """Says so where modified coinsurance reaches a benefit that is not an incurred claim."""
    if contracts is None:
        return
    cessions = contracts.valued.ceded.get(True, {})
    if any(ceded.modified.flows.any() for name, ceded in cessions.items() if name not in INCURRED):
        text = say(
            "What is owing to reinsurers under modified coinsurance of remaining coverage is not valued, and no "
            "reinsurance asset is reduced by it here."
        )
        advice = say("Carry it among the other liabilities, or take it off the amount in ifrs17.group.given.")
        context.find("ifrs17.modified_coinsurance", "notice", text, "coverage", advice)
