"""A trial balance, with each account mapped to a line of the statements or to an insurance balance."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from aareport.books.trial_balance_items import FLOWS, HELD, HELD_SIDES, ISSUED, ISSUED_SIDES, ITEMS, PARTS
from aareport.errors import Problems
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.inputs.tables.model import MOST_MESSAGES

Order = tuple[tuple[int, str], ...]


class Account(NamedTuple):
    """One account of the ledger."""

    number: str
    name: str
    balance: float
    """A debit is positive."""
    item: str
    """What it is mapped to, or nothing."""


class _Rule(NamedTuple):
    """One row of `books.accounts`."""

    row: Any
    account: str
    through: str
    item: str
    post_here: bool

    @property
    def is_one_account(self) -> bool:
        """Whether it is neither a range nor a pattern."""
        return not self.through and not re.search(r"[*?]", self.account)

    def covers(self, number: str) -> bool:
        """Whether an account is within its range or fits its pattern. A range takes in its last one's sub-accounts."""
        if self.through:
            last = _in_order(self.through)
            return _in_order(self.account) <= _in_order(number) and _in_order(number)[: len(last)] <= last
        pattern = re.escape(name_key(self.account)).replace(r"\*", ".*").replace(r"\?", ".")
        return bool(re.fullmatch(pattern, name_key(number)))


@dataclass(frozen=True, eq=False)
class Ledger:
    """The accounts, and what they add up to."""

    accounts: list[Account]
    """Those of the trial balance. There are none where only a mapping is given."""
    posting: dict[str, Account]
    """For each item that has one, the account that a journal entry uses."""
    several: frozenset[str]
    """The items that have several accounts, of which none is marked for the journal."""
    named: frozenset[str]
    """Every item that the mapping names."""

    @cached_property
    def amounts(self) -> dict[str, float]:
        """For each item that has an account, the sum of its accounts, positive on its own side."""
        balances: dict[str, list[float]] = {}
        for account in self.accounts:
            if account.item:
                balances.setdefault(account.item, []).append(account.balance)
        amounts = {item: ITEMS[item].side * math.fsum(of_item) + 0.0 for item, of_item in balances.items()}
        if not any(amounts.get(item) for item in FLOWS):  # the year has been closed to retained earnings
            return {item: amount for item, amount in amounts.items() if item not in FLOWS}
        return amounts

    @property
    def has_flows(self) -> bool:
        """Whether any account of profit or loss has a balance."""
        return any(item in self.amounts for item in FLOWS)

    @property
    def is_closed(self) -> bool:
        """Whether the year's profit or loss has been closed to retained earnings."""
        could_be_unmapped = bool(self.unmapped) and self.named.isdisjoint(FLOWS)
        return not (self.has_flows or could_be_unmapped)

    @property
    def closing_retained_earnings(self) -> float:
        """Its retained earnings, with the period's result and less its dividends."""
        return with_result(self.amounts)

    @property
    def unmapped(self) -> list[Account]:
        """The accounts that have a balance and no item."""
        return [account for account in self.accounts if account.balance and not account.item]

    @property
    def out_of_balance(self) -> float:
        """The debits less the credits."""
        return math.fsum(account.balance for account in self.accounts)

    @property
    def carried(self) -> dict[str, float]:
        """The amounts that it gives of those in `opinion.carried`."""
        whole = with_parts(self.amounts)
        return {key: whole[key] for key in (*PARTS, "loss_component", *ISSUED_SIDES, *HELD_SIDES) if key in whole}


def with_result(amounts: Mapping[str, float]) -> float:
    """The retained earnings among some amounts, once their profit or loss and their dividends are closed to it."""
    result = sum(amounts.get(item, 0.0) for item in FLOWS) - amounts.get("dividends", 0.0)
    return amounts.get("retained_earnings", 0.0) + result


def with_parts(amounts: Mapping[str, float]) -> dict[str, float]:
    """The same amounts, but each insurance balance includes the parts that are kept apart from it."""
    whole = dict(amounts)
    for balance, parts in PARTS.items():
        if balance in amounts:
            whole[balance] += sum(amounts.get(part, 0.0) for part in parts)
    return whole


def read_ledger(trial_balance: Table | None, mapping: Table) -> Ledger:
    """Maps each account. A row for the account itself comes before any range or pattern."""
    rules = _read_rules(mapping)
    accounts = []
    if trial_balance:
        accounts = _mapped_accounts(trial_balance, mapping, rules)
        _check_balance(trial_balance, accounts)

    known = {name_key(account.number): account for account in accounts}
    for rule in rules:
        if rule.is_one_account:  # an export leaves out the accounts that have no balance
            known.setdefault(name_key(rule.account), Account(rule.account, "", 0.0, rule.item))
    by_item: dict[str, list[Account]] = {}
    for account in known.values():
        by_item.setdefault(account.item, []).append(account)
    posting = {item: of_item[0] for item, of_item in by_item.items() if item and len(of_item) == 1}
    posting |= {rule.item: known[name_key(rule.account)] for rule in rules if rule.post_here}
    several = frozenset(by_item) - set(posting)
    ledger = Ledger(accounts, posting, several, frozenset(rule.item for rule in rules))
    if accounts and not ledger.unmapped:
        # With every balance placed, an account that is named and not exported has none.
        return Ledger(list(known.values()), posting, several, ledger.named)
    return ledger


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return ""


def _in_order(number: str) -> Order:
    """Sorts accounts by each run of digits as a number, so that 900 is before 1000, and 0900 is the same as 900."""
    order = []
    for piece in re.findall(r"\d+|[^\W\d_]+", number.casefold()):
        if piece.isdecimal():
            order.append((int(piece), ""))
        else:
            order.append((-1, piece))
    return tuple(order)


def _read_rules(mapping: Table) -> list[_Rule]:
    rules: list[_Rule] = []
    for row, cells in mapping.records().items():
        rule = _Rule(row, cells["account"], _text(cells["through"]), cells["item"], cells["post_here"] is True)
        if rule.through and re.search(r"[*?]", rule.account + rule.through):
            raise mapping.error("is both a range and a pattern; expected one or the other", row)
        if rule.through and not rule.covers(rule.account):
            raise mapping.error(f"got {rule.through}; expected an account after {rule.account}", row, "through")
        if rule.post_here and not rule.is_one_account:
            raise mapping.error("marks a range or a pattern; expected a row for one account", row, "post_here")
        if rule.post_here and any(other.post_here and other.item == rule.item for other in rules):
            raise mapping.error(f"marks a second account for `{rule.item}`; expected one", row, "post_here")
        rules.append(rule)
    for family, sides in ((ISSUED, ISSUED_SIDES), (HELD, HELD_SIDES)):
        by_portfolio = [rule for rule in rules if rule.item in sides]
        by_balance = [rule for rule in rules if rule.item in family and rule.item not in sides]
        if by_portfolio and by_balance:
            message = f"got `{by_portfolio[0].item}`, which overlaps `{by_balance[0].item}`; expected only one of them"
            raise mapping.error(message, by_portfolio[0].row, "item")
    return rules


def _mapped_accounts(trial_balance: Table, mapping: Table, rules: list[_Rule]) -> list[Account]:
    of_one_account = {name_key(rule.account): rule for rule in rules if rule.is_one_account}
    of_many = [rule for rule in rules if not rule.is_one_account]
    problems = Problems()
    accounts = []
    for cells in trial_balance.records().values():
        number = cells["account"]
        if name_key(number) in of_one_account:
            fitting = [of_one_account[name_key(number)]]
        else:
            fitting = [rule for rule in of_many if rule.covers(number)]
        items = list(dict.fromkeys(rule.item for rule in fitting))
        if len(items) > 1 and len(problems) < MOST_MESSAGES:
            problems.append(
                f"{mapping.at(fitting[-1].row)}: account {number} is mapped to both `{items[0]}` and `{items[1]}`; "
                "expected one. A row for the account itself settles it"
            )
        sides = (cells["debit"], -cells["credit"], cells["amount"])
        balance = sum(amount for amount in sides if not math.isnan(amount))
        accounts.append(Account(number, _text(cells["name"]), balance, "".join(items[:1])))
    problems.stop_if_any()
    return accounts


def _check_balance(trial_balance: Table, accounts: list[Account]) -> None:
    """Refuses a gap beyond what the rounding of each account to the report's unit could leave."""
    debits = math.fsum(account.balance for account in accounts if account.balance > 0)
    credits = -math.fsum(account.balance for account in accounts if account.balance < 0)
    if abs(debits - credits) > math.sqrt(len(accounts)):
        raise trial_balance.error(
            f"does not balance: in the report's unit, its debits are {debits:,.2f} and its credits are {credits:,.2f}; "
            "expected them to be equal. A credit is positive under `credit`, and negative under `amount`"
        )
