"""What is refused in a whole balance sheet, and what draws a finding."""

import pandas as pd

from aareport.assets.holdings import Portfolio
from aareport.books.balance_gap import InBooks
from aareport.books.lines import ASSETS
from aareport.context import Context
from aareport.ifrs17.portfolios import SIDES
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import listed, say

_MAY_BE_NEGATIVE = ("cash", "contributed_surplus", "aoci")
_OF_HOLDINGS = ("investments", "accrued_income")
_TOLERANCE = 0.01  # the share within which a balance is taken for the holdings' own total


def check_balances(context: Context, table: Table, valued: dict[str, float], assets: Portfolio | None) -> None:
    """Refuses a balance that the valuation already has, and one that cannot be what was meant."""
    holding_names = set()
    if assets:
        holding_names = {name_key(name) for name in assets.holdings.index}
    for row, cells in table.records().items():
        item, amount, name = cells["item"], cells["amount"], cells["name"]
        if item in SIDES:
            message = f"'{item}' comes from the valuation; expected no row for it. `opinion.carried` takes the ledger's"
            raise table.error(message, row, "item")
        if item == "retained_earnings":
            raise table.error(f"'{item}' are what the other balances leave; expected no row for them", row, "item")
        if amount < 0 and item not in _MAY_BE_NEGATIVE:
            message = f"got {amount:,.12g}; expected 0 or more. A liability is written as a positive amount"
            raise table.error(message, row, "amount")
        if pd.notna(name) and name_key(name) in holding_names:
            raise table.error(f"'{name}' is also in the section `assets`; expected it once", row, "name")
        if pd.notna(cells["duration"]) and item not in ASSETS:
            raise table.error(f"has a value; expected none, since '{item}' is no asset", row, "duration")
        if item in _OF_HOLDINGS and valued.get(item):
            if pd.isna(name):
                message = f"no value; expected a name for '{item}' besides those of `assets`, which are counted already"
                raise table.error(message, row, "name")
            if abs(amount - valued[item]) <= _TOLERANCE * valued[item]:
                text = say("“{name}” has about the same amount as the holdings, and is added to them.", name=name)
                advice = say("Leave the holdings of the section assets out of books.balances.")
                context.find("books.twice", "warning", text, name, advice, amount=amount)


def check_receivables(context: Context, table: Table, premiums_receivable: float) -> None:
    """Warns of another asset that has the amount of the premiums receivable, which are within remaining coverage."""
    amounts = [cells["amount"] for cells in table.records().values() if cells["item"] == "other_assets"]
    if any(abs(amount - premiums_receivable) < _TOLERANCE * premiums_receivable for amount in [*amounts, sum(amounts)]):
        text = say(
            "Other assets have about the amount of the premiums receivable, {amount}, of which the liability for "
            "remaining coverage is already net.",
            amount=context.money(premiums_receivable),
        )
        advice = say("Leave premiums receivable out of books.balances.")
        context.find("books.twice", "warning", text, "premiums_receivable", advice, amount=premiums_receivable)


def check_struck_on(context: Context, in_books: InBooks) -> None:
    """A whole sheet must say on which insurance balances its tax was struck."""
    if in_books.not_given:
        names = listed(f"`{name}`" for name in in_books.not_given)
        message = (
            f"its tax was struck on insurance balances that are not given; expected {names} in `opinion.carried` or "
            "in `books.struck_on`"
        )
        raise context.error("books.balances", message)
