"""Ties each balance and flow of the report to the trial balance, before and after the journal entries."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from aareport.books.journal import without_parts
from aareport.books.lines import EQUITY
from aareport.books.trial_balance import Account, Ledger, with_result
from aareport.books.trial_balance_items import HELD, HELD_SIDES, ISSUED, ISSUED_SIDES, ITEMS, PARTS
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.inputs.tables import Table
from aareport.words import Words, dollars, listed, say

_HALF_A_CENT = 0.005
_WITHIN_RETAINED = ("reserves", "non_controlling_interests", "residual_interest")
_NET_CURRENT_TAX = say("Net liability for current tax")


class Tie(NamedTuple):
    """One item. Each amount is positive on the item's own side, and is NaN where it is not known."""

    label: Words
    ledger: float
    entries: float
    report: float
    outcome: str
    """`agrees`, `adjusted` by the entries, `differs` after them, `taken`, `no_account` or `no_amount`."""


@dataclass(frozen=True, eq=False)
class Ties:
    """The report beside the trial balance."""

    rows: dict[str, Tie]
    unmapped: list[Account]
    is_closed: bool
    """Whether the ledger has closed its flows to retained earnings, so that it has none to tie."""
    findings: list[Finding]

    def labels(self, outcome: str) -> list[Words]:
        """Those of the items that have an outcome."""
        return [tie.label for tie in self.rows.values() if tie.outcome == outcome]


def tie_to_ledger(
    context: Context,
    ledger: Ledger,
    report: Mapping[str, float],
    entries: Mapping[str, float],
    taken: Collection[str],
    tolerance: float,
) -> Ties:
    """Compares each item that either side has. `taken` are those that the report has from the trial balance."""
    in_ledger = _as_presented(ledger.amounts)
    if ledger.is_closed:
        in_ledger = {item: amount for item, amount in in_ledger.items() if amount or item not in ("dividends", "oci")}
    added = _as_presented(entries, has_equity="retained_earnings" in in_ledger)
    in_report = _net_of_current_tax(without_parts(report, in_ledger))
    rows = {}
    for item, line in ITEMS.items():
        if item not in in_ledger and not (_is_expected(item, in_ledger) and abs(in_report.get(item, 0.0)) > tolerance):
            continue
        label = line.label
        if item == "current_tax":
            label = _NET_CURRENT_TAX
        elif any(part in in_ledger for part in PARTS.get(item, ())):
            label = say("{balance} (the rest)", balance=label)
        tie = Tie(label, in_ledger.get(item, math.nan), added.get(item, 0.0), in_report.get(item, math.nan), "")
        rows[item] = tie._replace(outcome=_outcome(tie, item in taken, tolerance))
    ties = Ties(rows, ledger.unmapped, ledger.is_closed, context.findings)
    _report_ledger(context, ledger)
    _report_ties(context, ties)
    return ties


def _as_presented(amounts: Mapping[str, float], has_equity: bool = False) -> dict[str, float]:
    """With the period's result closed to equity, as the balance sheet has it."""
    presented = _net_of_current_tax(amounts)
    if has_equity or "retained_earnings" in amounts:
        presented["retained_earnings"] = with_result(amounts)
    if "oci" in amounts:
        presented["aoci"] = amounts.get("aoci", 0.0) + amounts["oci"]
    return presented


def _net_of_current_tax(amounts: Mapping[str, float]) -> dict[str, float]:
    """Current tax is tied as one amount, since an entry can take it from one side to the other."""
    net = dict(amounts)
    if "current_tax_assets" in net:
        net["current_tax"] = net.get("current_tax", 0.0) - net.pop("current_tax_assets")
    return net


def _is_expected(item: str, in_ledger: Mapping[str, float]) -> bool:
    """A ledger need not keep parts apart, and has its contracts either by balance or by side."""
    for family, sides in ((ISSUED, ISSUED_SIDES), (HELD, HELD_SIDES)):
        if item in family and any(side in in_ledger for side in sides):
            return item in sides
        if item in family:
            return item in PARTS
    return True


def _outcome(tie: Tie, is_taken: bool, tolerance: float) -> str:
    if math.isnan(tie.ledger):
        return "no_account"
    if math.isnan(tie.report):
        return "no_amount"
    if abs(tie.report - tie.ledger - tie.entries) > tolerance:
        return "differs"
    if abs(tie.entries) > tolerance:
        return "adjusted"
    if is_taken:
        return "taken"
    return "agrees"


def _report_ledger(context: Context, ledger: Ledger) -> None:
    gap = abs(ledger.out_of_balance) * context.amounts_in
    if gap > _HALF_A_CENT:
        text = say("The trial balance’s debits and credits differ by {gap}.", gap=dollars(gap, 1, 2))
        context.find(
            "ledger.out_of_balance",
            "warning",
            text,
            advice=say("Export it without rounding."),
            amount=ledger.out_of_balance,
        )
    if ledger.unmapped:
        numbers = listed(account.number for account in ledger.unmapped)
        text = say("These accounts have a balance, but are not mapped or tied: {accounts}.", accounts=numbers)
        context.find("ledger.unmapped", "warning", text, advice=say("Add them to `books.accounts`."))


def _report_ties(context: Context, ties: Ties) -> None:
    for item, tie in ties.rows.items():
        if tie.outcome == "differs":
            text = say(
                "{item}: the report has {report}, and the trial balance has {ledger} after the journal entries.",
                item=tie.label,
                report=dollars(tie.report, context.amounts_in, context.decimals),
                ledger=dollars(tie.ledger + tie.entries, context.amounts_in, context.decimals),
            )
            context.find("ledger.differs", "warning", text, item, amount=tie.report - tie.ledger - tie.entries)
    if ties.labels("adjusted"):
        items = listed(ties.labels("adjusted"))
        text = say("The trial balance agrees with the report on these only after the entries: {items}.", items=items)
        context.find("ledger.to_post", "warning", text, advice=say("Post journal.csv, and export the ledger again."))
    if ties.labels("no_account"):
        text = say("These have no account, and are not tied: {items}.", items=listed(ties.labels("no_account")))
        context.find("ledger.no_account", "warning", text, advice=say("Map their accounts in `books.accounts`."))
    if ties.labels("no_amount"):
        text = say("The report has no amount to tie to these: {items}.", items=listed(ties.labels("no_amount")))
        context.find("ledger.no_amount", "notice", text)


def check_capital(context: Context, ledger: Ledger, available: Table, tolerance: float) -> None:
    """Finds each item of equity in `capital.available` that the trial balance contradicts."""
    written: dict[str, float] = {}
    for cells in available.records().values():
        item = cells["item"]
        if item in _WITHIN_RETAINED:
            item = "retained_earnings"
        written[item] = written.get(item, 0.0) + cells["amount"]
    in_ledger = _as_presented(ledger.amounts)
    for item in EQUITY:
        if item in written and item in in_ledger and abs(written[item] - in_ledger[item]) > tolerance:
            text = say(
                "{item}: the capital test has {written}, but the trial balance has {ledger}.",
                item=ITEMS[item].label,
                written=dollars(written[item], context.amounts_in, context.decimals),
                ledger=dollars(in_ledger[item], context.amounts_in, context.decimals),
            )
            advice = say("Correct `capital.available`, or leave its equity out so that the trial balance gives it.")
            context.find("ledger.capital", "warning", text, item, advice, amount=written[item] - in_ledger[item])


def check_carried(context: Context, ledger: Ledger, in_opinion: Mapping[str, float], tolerance: float) -> None:
    """Finds each amount of `opinion.carried` that the trial balance contradicts."""
    for item, in_ledger in ledger.carried.items():
        if abs(in_opinion.get(item, in_ledger) - in_ledger) > tolerance:
            text = say(
                "{item}: the opinion says that {carried} is carried, but the trial balance has {ledger}.",
                item=ITEMS[item].label,
                carried=dollars(in_opinion[item], context.amounts_in, context.decimals),
                ledger=dollars(in_ledger, context.amounts_in, context.decimals),
            )
            advice = say("Remove `opinion.carried.{key}`, which the trial balance gives.", key=item)
            context.find("ledger.carried", "critical", text, item, advice, amount=in_opinion[item] - in_ledger)
