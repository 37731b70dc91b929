"""The journal entries that take the ledger from the amounts that it carries to the valuation."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from aareport.books.allocation import in_whole_steps
from aareport.books.trial_balance import Account, Ledger
from aareport.books.trial_balance_items import HELD, HELD_SIDES, ISSUED, ISSUED_SIDES, ITEMS, PARTS
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.ifrs17.portfolios import SIDES, Portfolios
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.words import say

Cents = dict[str, int]
"""By item. A debit is positive."""
_ISSUED_FLOWS = ("revenue", "insurance_finance", "service_expenses")
_HELD_FLOWS = ("reinsurance_finance", "reinsurance_result")
_TAKE_THE_REST = ("service_expenses", "reinsurance_result")


class JournalLine(NamedTuple):
    """One line of an entry."""

    entry: str
    """`issued`, `held`, `tax` or `oci`."""
    item: str
    account: Account | None
    """None where the mapping gives no one account for the item."""
    cents: int
    """A debit is positive. The lines of each entry add to 0."""


@dataclass(frozen=True, eq=False)
class Journal:
    """The entries, in whole cents."""

    lines: list[JournalLine]
    not_carried: list[str]
    """The insurance balances for which there is no entry, since their carried amounts are not known."""
    tax_rate: float | None
    by_flows: list[str]
    """Those of revenue and the finance results that the entries take to the statement of profit or loss."""
    findings: list[Finding]

    def by_item(self, amounts_in: int) -> dict[str, float]:
        """What the entries add to each item, in the report's unit and positive on its own side."""
        amounts: dict[str, float] = {}
        for line in self.lines:
            added = ITEMS[line.item].side * line.cents / (100 * amounts_in)
            amounts[line.item] = amounts.get(line.item, 0.0) + added
        return amounts


def insurance_estimates(valued: Ifrs17Liabilities, portfolios: Portfolios) -> dict[str, float]:
    """Each insurance balance that is valued, each of its parts, and each side of the balance sheet."""
    estimates = dict(valued.totals) | {side: portfolios.total(side) for side in SIDES}

    def of_claims(column: str) -> float:
        total = 0.0
        if valued.incurred:
            total += valued.incurred.lines[column].sum()
        if valued.group is not None:
            total += valued.group[column].sum()
        return float(total)

    if "lic" in estimates:
        estimates["lic_discount"] = of_claims("pv") - of_claims("undiscounted")
        estimates["lic_risk_adjustment"] = of_claims("risk_adjustment")
        estimates["reinsurance_discount"] = of_claims("ceded_pv") - of_claims("ceded_undiscounted")
        estimates["reinsurance_risk_adjustment"] = of_claims("ceded_risk_adjustment")
        estimates["non_performance"] = of_claims("non_performance")
    if "lrc" in estimates:
        estimates["loss_recovery"] = 0.0
        if valued.coverage is not None:
            estimates["loss_recovery"] += float(valued.coverage["loss_recovery"].sum())
        if valued.group_contracts:
            estimates["loss_recovery"] += float(valued.group_contracts.coverage["loss_recovery"].sum())
    return estimates


def without_parts(whole: Mapping[str, float], kept_apart: Mapping[str, float]) -> dict[str, float]:
    """The same amounts, but each insurance balance leaves out those of its parts that are in `kept_apart`."""
    rest = dict(whole)
    for balance, parts in PARTS.items():
        if balance in whole:
            rest[balance] -= sum(whole[part] for part in parts if part in kept_apart)
    return rest


def carried_amounts(ledger: Ledger | None, in_opinion: Mapping[str, float]) -> dict[str, float]:
    """The insurance amounts of the trial balance, or else of the opinion. No amount is within another."""
    carried: dict[str, float] = {}
    for family, sides in ((ISSUED, ISSUED_SIDES), (HELD, HELD_SIDES)):
        if ledger and any(item in ledger.amounts for item in family):
            carried |= {item: ledger.amounts[item] for item in family if item in ledger.amounts}
            continue
        balances = {item: in_opinion[item] for item in family if item in in_opinion and item not in sides}
        by_side = {item: in_opinion[item] for item in sides if item in in_opinion}
        has_accounts_by_side = ledger is not None and not ledger.named.isdisjoint(sides)
        if by_side and (has_accounts_by_side or not balances.keys() & PARTS):
            carried |= by_side
        else:
            carried |= without_parts(balances, balances)
    return carried


def make_journal(
    context: Context,
    carried: Mapping[str, float],
    estimates: Mapping[str, float],
    ledger: Ledger | None,
    flows: Mapping[str, float],
    tax_rate: float | None,
    *,
    remainders: Collection[str],
    tolerance: float,
    oci_entry: Mapping[str, float],
) -> Journal:
    """One entry for contracts issued, one for reinsurance held, and one for the tax on both.

    `flows` has the lines of profit or loss for the same period as the ledger. They only say how the gap in the
    balances is parted, and those that are `remainders` have no say. `oci_entry` has the debits of a fourth entry,
    for the OCI option, which comes after the others.
    """
    flows = {item: amount - ITEMS[item].side * oci_entry.get(item, 0.0) for item, amount in flows.items()}

    def debit(item: str, now: float, wanted: float) -> int:
        return in_whole_steps(ITEMS[item].side * (wanted - now) * context.amounts_in, decimals=2)

    wanted = without_parts(estimates, carried)
    balances = {item: debit(item, amount, wanted[item]) for item, amount in carried.items() if item in wanted}
    flow_gaps: Cents = {}
    if ledger:
        flow_gaps = {item: debit(item, ledger.amounts[item], flows[item]) for item in flows if item in ledger.amounts}
    rounding = tolerance * context.amounts_in * 100

    # A ledger that does not keep the loss component apart may simply not have booked it.
    is_only_premium = "loss_component" in carried or not estimates.get("loss_component")
    issued = {item: cents for item, cents in balances.items() if item in ISSUED}
    held = {item: cents for item, cents in balances.items() if item in HELD}
    entries: dict[str, Cents] = {}
    issued_flows = _parted_by_flows(issued, flow_gaps, _ISSUED_FLOWS, remainders, rounding)
    held_flows = _parted_by_flows(held, flow_gaps, _HELD_FLOWS, remainders, rounding)
    if issued:
        other_side = dict(issued_flows)
        if is_only_premium:
            other_side.setdefault("revenue", -issued.get("lrc", 0))
        entries["issued"] = _balanced(issued | other_side, "service_expenses")
    if held:
        entries["held"] = _balanced(held | held_flows, "reinsurance_result")
    if tax_rate is not None:
        tax_on_gain = in_whole_steps(tax_rate * sum(balances.values()), decimals=0)
        entries["tax"] = _balanced({"tax": tax_on_gain}, _current_tax(ledger))
    if oci_entry:
        entries["oci"] = _in_cents(oci_entry, context.amounts_in)

    posting = ledger.posting if ledger else {}
    lines = [
        JournalLine(entry, item, posting.get(item), cents)
        for entry, by_item in entries.items()
        for item, cents in by_item.items()
        if cents
    ]
    if ledger:
        _check_accounts(context, lines, ledger)
    by_flows = [*issued_flows, *held_flows]
    return Journal(lines, _not_carried(carried, estimates), tax_rate, by_flows, context.findings)


def _parted_by_flows(
    balances: Cents, flow_gaps: Cents, lines: tuple[str, ...], remainders: Collection[str], rounding: float
) -> Cents:
    """The parts of an entry that go to revenue and to finance, where the ledger's own flows show them.

    That needs a balance that differs, and gaps in the `lines` of profit that add up to the gap in the balances. Any
    other difference in a flow has another cause, such as a wrong input, and an entry would only hide it.
    """
    differing = {item for item, cents in balances.items() if abs(cents) > rounding}
    gaps = {item: flow_gaps[item] for item in lines if item in flow_gaps}
    if not differing or abs(sum(gaps.values()) + sum(balances.values())) > rounding:
        return {}
    parts = {item: cents for item, cents in gaps.items() if item not in (*remainders, *_TAKE_THE_REST)}
    if differing.isdisjoint(("lrc", *ISSUED_SIDES)):  # revenue comes only out of remaining coverage
        parts.pop("revenue", None)
    return parts


def _balanced(lines: Cents, last_item: str) -> Cents:
    """The same lines, and a last one that makes the debits equal the credits."""
    return lines | {last_item: -sum(lines.values())}


def _in_cents(entry: Mapping[str, float], amounts_in: int) -> Cents:
    """An entry that balances, in whole cents. Its largest line takes what rounding leaves."""
    lines = {item: in_whole_steps(debit * amounts_in, decimals=2) for item, debit in entry.items()}
    largest = max(lines, key=lambda item: abs(lines[item]))
    lines[largest] -= sum(lines.values())
    return lines


def _current_tax(ledger: Ledger | None) -> str:
    """The current tax liability; or the asset, where the ledger has an account only for that."""
    if ledger and "current_tax_assets" in ledger.named and "current_tax" not in ledger.named:
        return "current_tax_assets"
    return "current_tax"


def _not_carried(carried: Mapping[str, float], estimates: Mapping[str, float]) -> list[str]:
    lacking = []
    for family, sides in ((ISSUED, ISSUED_SIDES), (HELD, HELD_SIDES)):
        expected = [item for item in family if item in PARTS]
        if any(side in carried for side in sides):
            expected = list(sides)
        lacking += [item for item in expected if estimates.get(item) and item not in carried]
    return lacking


def _check_accounts(context: Context, lines: list[JournalLine], ledger: Ledger) -> None:
    for line in lines:
        if line.account:
            continue
        label = ITEMS[line.item].label
        text = say("{item}: the journal entry has no account, since none is mapped to it.", item=label)
        advice = say("Add its account to `books.accounts`, with the item `{key}`.", key=line.item)
        if line.item in ledger.several:
            text = say("{item}: the journal entry has no account, since several are mapped to it.", item=label)
            advice = say("Give one of them a row of its own in `books.accounts`, with `post_here: yes`.")
        context.find("journal.no_account", "warning", text, line.item, advice)
