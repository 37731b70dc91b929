"""The settings that a trial balance gives, so that they need not be written twice. What is written comes first."""

import math
from dataclasses import replace
from datetime import date

import pandas as pd

from aareport.books.lines import OF_BALANCE_SHEET
from aareport.books.period_settings import PeriodAmounts
from aareport.books.settings import Books
from aareport.books.trial_balance import Ledger, read_ledger
from aareport.books.trial_balance_items import HELD, HELD_SIDES, ISSUED, ISSUED_SIDES, PARTS
from aareport.capital.from_sheet import has_own_balances
from aareport.finance import Calendar
from aareport.inputs.tables import Table
from aareport.valuation.parameters.schema import reader_of
from aareport.valuation.parameters.settings import Params

# Of each setting of `books.period`: whether the ledger has it with the same sign, or as a negative income.
_PERIOD_SIGNS = {"investment_return": 1, "other_income": 1, "general_expenses": -1, "tax": -1, "oci": 1, "dividends": 1}


def with_ledger_amounts(params: Params, calendar: Calendar, prior_date: date | None) -> Params:
    """The same settings, with the carried amounts, the period's and the balances that only the trial balance has."""
    books = params.books
    if not (books and books.trial_balance and books.accounts and params.ifrs17):
        return params
    trial_balance = books.trial_balance
    ledger = read_ledger(trial_balance, books.accounts)
    carried = {key: amount for key, amount in ledger.carried.items() if _is_valued(params, key, amount)}
    opinion = params.opinion.model_copy(update={"carried": carried | params.opinion.carried})
    if prior_date == calendar.last_year_end.valuation_date:  # a ledger's flows are those of the year to date
        books = books.model_copy(update={"period": _period(ledger, books.period)})
    if books.balances or (carried == ledger.carried and _can_be_whole(params, books, ledger)):
        books = _with_balances(books, ledger, trial_balance, held_items(params))
    if books.balances and carried == ledger.carried and _is_complete(ledger):
        books = _with_nil_balances(books, opinion.carried)
    return params.model_copy(update={"opinion": opinion, "books": books})


def _is_valued(params: Params, key: str, amount: float) -> bool:
    """Whether the parameter set has a section that gives an estimate to stand beside a carried amount."""
    if params.group and params.is_ifrs17 and amount:
        return True
    if key in ("lrc", "reinsurance_coverage", *PARTS["lrc"]):
        return bool(params.ifrs17 and params.ifrs17.contracts)
    if key in ("lic", "reinsurance_incurred"):
        return params.claims is not None
    return True


def _period(ledger: Ledger, written: PeriodAmounts | None) -> PeriodAmounts | None:
    if not ledger.has_flows:
        return written
    amounts = {name: sign * ledger.amounts[name] for name, sign in _PERIOD_SIGNS.items() if name in ledger.amounts}
    if written:
        amounts |= {name: amount for name, amount in written if amount is not None}
    if not amounts:
        return written
    return PeriodAmounts().model_copy(update=amounts)


def _is_complete(ledger: Ledger) -> bool:
    return "retained_earnings" in ledger.amounts and not ledger.unmapped


def _can_be_whole(params: Params, books: Books, ledger: Ledger) -> bool:
    """Whether the ledger makes a whole balance sheet, where the parameter set writes no balance."""
    capital = params.capital
    has_tax_rate = books.tax_rate is not None or (capital is not None and capital.tax_rate is not None)
    if not (has_tax_rate and params.is_ifrs17) or (capital and has_own_balances(capital)):
        return False
    if params.premium and not (params.ifrs17 and params.ifrs17.contracts):
        return False
    return _is_complete(ledger)


def held_items(params: Params) -> tuple[str, ...]:
    """The lines of the balance sheet that the holdings of the section `assets` give."""
    if params.assets and (params.assets.bonds or params.assets.managed):
        return ("investments", "accrued_income")
    if params.assets and params.assets.cash_flows:
        return ("investments",)
    return ()


def written_items(balances: Table) -> set[str]:
    """The items that have a row in the parameter set. The rows from a trial balance are numbered below 0."""
    return {cells["item"] for row, cells in balances.records().items() if row >= 0}


def _with_balances(books: Books, ledger: Ledger, source: Table, held: tuple[str, ...]) -> Books:
    """With a row of `balances` for each item of the ledger that has none, and that is neither valued nor `held`."""
    amounts = dict(ledger.amounts)
    amounts["aoci"] = amounts.get("aoci", 0.0) + amounts.get("oci", 0.0)
    for asset, liability in (("current_tax_assets", "current_tax"), ("deferred_tax_assets", "deferred_tax")):
        if min(amounts.get(asset, 0.0), amounts.get(liability, 0.0)) < 0:
            net_asset = amounts.get(asset, 0.0) - amounts.get(liability, 0.0)
            amounts |= {asset: max(net_asset, 0.0), liability: max(-net_asset, 0.0)}
    written = books.balances
    has_a_source = {*ISSUED_SIDES, *HELD_SIDES, "retained_earnings", *held}
    if written:
        has_a_source |= written_items(written)
    rows = {item: amounts[item] for item in OF_BALANCE_SHEET if amounts.get(item) and item not in has_a_source}
    reader = reader_of(Books.model_fields["balances"])
    if not (rows and reader and reader.spec):
        return books
    numbers = range(-len(rows), 0)
    columns: dict[str, object] = {field.name: math.nan for field in reader.spec.fields}
    frame = pd.DataFrame(columns | {"item": list(rows), "amount": list(rows.values())}, index=numbers)
    places = {row: f"{source.source}, the accounts of `{item}`" for row, item in zip(numbers, rows, strict=True)}
    if written is None:
        balances = Table(frame, reader.spec, source.source, source.name, row_places=places)
    else:
        both = written.frame.reindex([*written.frame.index, *numbers])
        both.loc[frame.index, ["item", "amount"]] = frame[["item", "amount"]]
        balances = replace(written, frame=both, row_places={**written.row_places, **places})
    return books.model_copy(update={"balances": balances})


def _with_nil_balances(books: Books, carried: dict[str, float]) -> Books:
    """The books' tax was struck on nothing for an insurance balance that a complete ledger lacks."""
    lacking = []
    for family, sides in ((ISSUED, ISSUED_SIDES), (HELD, HELD_SIDES)):
        if not any(side in carried for side in sides):
            lacking += [item for item in family if item in PARTS and item not in carried]
    struck_on = {item: 0.0 for item in lacking if getattr(books.struck_on, item) is None}
    if not struck_on:
        return books
    return books.model_copy(update={"struck_on": books.struck_on.model_copy(update=struck_on)})
