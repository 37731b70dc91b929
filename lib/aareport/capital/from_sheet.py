"""What the capital test takes from a whole balance sheet, so that no balance is given twice."""

from typing import Any

import pandas as pd

from aareport.books.balance_gap import premiums_receivable
from aareport.books.balance_sheet import BalanceSheet
from aareport.books.lines import ASSETS
from aareport.capital import items
from aareport.capital.exposures import faults_at
from aareport.capital.position import Position
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.inputs import kinds
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import listed, say

PREMIUMS_RECEIVABLE = "premiums_receivable"  # the key of its row
Cells = dict[str, Any]
_Rows = list[tuple[str, Cells]]
"""Each row's place, for messages, and its cells."""

_ASSET_TYPE = kinds.choice(*items.RATED, *items.UNRATED, *items.AT_MARKET_RISK, "deducted", "charged_elsewhere")
_INSTRUMENT_TYPE = kinds.choice("category_b", "category_c", "not_capital")
_USUAL_TYPES = {
    "cash": "demand_deposits",
    "accrued_income": "accrued_income",
    "derivative_assets": "charged_elsewhere",
    "current_tax_assets": "current_tax",
    "goodwill": "deducted",
    "intangibles": "deducted",
    "pension_assets": "deducted",
    "other_assets": "other_assets",
}
_DEDUCTED_AS = {
    "goodwill": "goodwill",
    "intangibles": "intangibles",
    "deferred_tax_assets": "deferred_tax",
    "pension_assets": "pension_surplus",
    "investments": "affiliates",
}
_INSTRUMENTS = ("subordinated_debt", "preferred_shares")
_OF_EQUITY = ("common_shares", "contributed_surplus", "retained_earnings", "aoci")
# The items of capital available that a whole sheet has. The last three are within its retained earnings.
_ON_THE_SHEET = (
    *_OF_EQUITY,
    *_DEDUCTED_AS.values(),
    *("category_b", "category_c"),
    *("reserves", "non_controlling_interests", "residual_interest"),
)
_OF_A_BRANCH = ("liabilities", "insurance_assets", "reinsurance_assets")
# The types of asset that have no line of their own, since they are within an insurance balance or are an exposure.
_PREMIUM_TYPES = ("receivables", "overdue_receivables")
_OFF_THE_SHEET = (
    *_PREMIUM_TYPES,
    *("facility_receivables", "other_recoverables", "sickness_commissions", "equity_derivatives"),
)
_AVAILABLE_COLUMNS = ["item", "amount", "name", "maturity_date"]
_ASSET_COLUMNS = ["name", "type", "amount", "rating", "years", "duration", "fair_value", "covered", "cover_rating"]


def with_sheet(context: Context, section: Capital, sheet: BalanceSheet, balances: Table, now: Position) -> Capital:
    """The section, with the sheet's assets, its derivatives and, unless capital available is given, its capital."""
    rows = {row: cells | {"type": _type_of(balances, row, cells)} for row, cells in balances.records().items()}
    update: dict[str, Any] = {"assets": _assets(context, section, balances, rows, now)}
    if section.off_balance:
        update["off_balance"] = _with_replacement_costs(section.off_balance, rows)
    if section.given.available is None:
        update["available"] = _available(section.available, sheet, balances, rows)
    if section.earthquake:
        if section.earthquake.equity is not None:
            raise context.error("capital.earthquake.equity", "comes from `books.balances`; expected it once")
        update["earthquake"] = section.earthquake.model_copy(update={"equity": sheet.equity})
    return section.model_copy(update=update)


def branch_with_sheet(section: Capital, sheet: BalanceSheet, balances: Table) -> Capital:
    """A branch's section, with the sheet's liabilities and contract assets. The sheet does not say what is vested."""
    if section.available is None:
        return section
    available: _Rows = []
    for row, cells in section.available.records().items():
        if cells["item"] in _OF_A_BRANCH:
            message = f"'{cells['item']}' comes from the balance sheet; expected no row for it"
            raise section.available.error(message, row, "item")
        available.append((section.available.at(row), cells))
    amounts = (sheet.total_liabilities, sheet.amounts["issued_assets"], sheet.amounts["held_assets"])
    for item, amount in zip(_OF_A_BRANCH, amounts, strict=True):
        if amount or item == "liabilities":
            available.append((balances.at(), {"item": item, "amount": amount}))
    table = _table(section.available, available, _AVAILABLE_COLUMNS, {"amount": float})
    return section.model_copy(update={"available": table})


def with_more_aoci(section: Capital, amount: float) -> Capital:
    """The section, with an amount moved from the retained earnings that it gives to its accumulated OCI."""
    if section.available is None or section.branch:
        return section
    available: _Rows = [(section.available.at(row), cells) for row, cells in section.available.records().items()]
    available.append((section.available.at(), {"item": "retained_earnings", "amount": -amount}))
    available.append((section.available.at(), {"item": "aoci", "amount": amount}))
    table = _table(section.available, available, _AVAILABLE_COLUMNS, {"amount": float})
    return section.model_copy(update={"available": table})


def has_own_balances(section: Capital) -> bool:
    """Whether the section gives an amount that a whole sheet would give in its place."""
    listed_items = set()
    if section.available:
        listed_items = set(section.available.frame["item"])
    if section.given.available is not None:
        return True
    if section.branch:
        return not listed_items.isdisjoint(_OF_A_BRANCH)
    if section.assets and not set(section.assets.frame["type"]) <= set(_OFF_THE_SHEET):
        return True
    if section.earthquake and section.earthquake.equity is not None:
        return True
    return not listed_items.isdisjoint(_ON_THE_SHEET)


def _type_of(balances: Table, row: int, cells: Cells) -> str:
    """How the test counts a row: its `type`, or else the usual one for its item. Empty if it does not count it."""
    item = cells["item"]
    has_type = pd.notna(cells["type"])
    if item not in ASSETS and item not in _INSTRUMENTS:
        if has_type:
            raise balances.error(f"got {cells['type']}; expected none for '{item}'", row, "type")
        return ""
    kind = _ASSET_TYPE
    if item in _INSTRUMENTS:
        kind = _INSTRUMENT_TYPE
    if has_type:
        with faults_at(balances, row, "type"):
            return kind.parse(cells["type"])
    if item not in _USUAL_TYPES:
        message = f"no value; the capital test needs one for '{item}', in its row of `books.balances`: {kind.expected}"
        raise balances.error(message, row, "type")
    return _USUAL_TYPES[item]


def _assets(context: Context, section: Capital, balances: Table, rows: dict[int, Cells], now: Position) -> Table:
    """The sheet's assets that have a margin, those within the insurance balances, and the premiums receivable."""
    assets: _Rows = []
    for row, cells in rows.items():
        if cells["item"] in ASSETS and cells["type"] not in ("deducted", "charged_elsewhere"):
            name = cells["name"]
            if pd.isna(name):
                name = cells["item"]
            assets.append((balances.at(row), cells | {"name": name, "amount": max(cells["amount"], 0.0)}))

    names_on_sheet = {name_key(cells["name"]) for _, cells in assets}
    premiums_listed = 0.0
    if section.assets:
        for row, cells in section.assets.records().items():
            if cells["type"] not in _OFF_THE_SHEET:
                message = (
                    f"got {cells['type']}; expected that asset only in `books.balances`. This table is then for "
                    f"{listed(_OFF_THE_SHEET)}"
                )
                raise section.assets.error(message, row, "type")
            if name_key(cells["name"]) in names_on_sheet:
                message = f"'{cells['name']}' is also in `books.balances`; expected it once"
                raise section.assets.error(message, row, "name")
            if cells["type"] in _PREMIUM_TYPES:
                premiums_listed += cells["amount"]
            assets.append((section.assets.at(row), cells))

    not_listed = premiums_receivable(now.valued) - premiums_listed
    if not_listed > 0:
        assets.append((balances.at(), {"name": PREMIUMS_RECEIVABLE, "type": "receivables", "amount": not_listed}))
        if not premiums_listed and section.given.credit is None:
            text = say("The capital test takes all the premiums receivable to have been due for under 60 days.")
            advice = say("List any others in capital.assets, with the type overdue_receivables.")
            context.find("capital.receivables", "notice", text, advice=advice)
    numbers = dict.fromkeys(("amount", "years", "duration", "fair_value", "covered"), float)
    return _table(balances, assets, _ASSET_COLUMNS, numbers)


def _available(adjustments: Table | None, sheet: BalanceSheet, balances: Table, rows: dict[int, Cells]) -> Table:
    """The sheet's equity, instruments and deductions, and then the adjustments that no line of it holds."""
    available: _Rows = []
    for item in _OF_EQUITY:
        if sheet.amounts[item]:
            available.append((balances.at(), {"item": item, "amount": sheet.amounts[item]}))
    for row, cells in rows.items():
        tax_set_off = 0.0
        if pd.notna(cells["tax_set_off"]):
            tax_set_off = cells["tax_set_off"]
        if tax_set_off and (cells["type"] != "deducted" or tax_set_off > cells["amount"]):
            message = f"got {tax_set_off:,.12g}; expected it only for a deducted asset, and no more than its amount"
            raise balances.error(message, row, "tax_set_off")
        if cells["type"] == "deducted":
            item = _DEDUCTED_AS.get(cells["item"], "other_deductions")
            available.append((balances.at(row), cells | {"item": item, "amount": cells["amount"] - tax_set_off}))
        elif cells["type"] in ("category_b", "category_c"):
            available.append((balances.at(row), cells | {"item": cells["type"]}))
    if adjustments:
        for row, cells in adjustments.records().items():
            if cells["item"] in _ON_THE_SHEET:
                message = f"'{cells['item']}' comes from `books.balances`; expected it once"
                raise adjustments.error(message, row, "item")
            available.append((adjustments.at(row), cells))
    return _table(balances, available, _AVAILABLE_COLUMNS, {"amount": float})


def _with_replacement_costs(table: Table, rows: dict[int, Cells]) -> Table:
    """The exposures off the balance sheet. A derivative that the sheet has under the same name takes its amount."""
    signs = {"derivative_assets": 1, "derivative_liabilities": -1}
    on_sheet = {}
    for cells in rows.values():
        if cells["item"] in signs and pd.notna(cells["name"]):
            on_sheet[name_key(cells["name"])] = signs[cells["item"]] * cells["amount"]
    exposures: _Rows = []
    for row, cells in table.records().items():
        name = name_key(cells["name"])
        if name in on_sheet:
            if pd.notna(cells["amount"]):
                raise table.error(
                    "comes from the row of that name in `books.balances`; expected it once", row, "amount"
                )
            cells["amount"] = on_sheet[name]
        exposures.append((table.at(row), cells))
    numbers = dict.fromkeys(("amount", "notional", "years", "covered"), float)
    return _table(table, exposures, table.frame.columns.tolist(), numbers)


def _table(source: Table, rows: _Rows, columns: list[str], numbers: dict[str, type[float]]) -> Table:
    """A table of rows from several places, each of which a message can still name."""
    values = {}
    for column in columns:
        values[column] = pd.Series([cells.get(column) for _, cells in rows], dtype=numbers.get(column, object))
    places = {number: place for number, (place, _) in enumerate(rows)}
    return Table(pd.DataFrame(values), source.spec, source.source, source.name, row_places=places)
