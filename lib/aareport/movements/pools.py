"""Splits the movement in another actuary's amount into new claims, past service and interest (IFRS 17.80 and 103)."""

from math import isnan
from typing import Any

import pandas as pd

from aareport.ifrs17.incurred import Incurred
from aareport.inputs.tables import Table
from aareport.movements.entries import Account, Entries, Posting
from aareport.movements.group_books import ratio
from aareport.movements.payments import Paid

_PREFIXES = {"gross": "", "ceded": "ceded_"}
_FINANCE = {"gross": "finance_expense", "ceded": "ceded_finance_income"}


def split_pools(table: Table, pools: list[str], closing: Incurred, paid: Paid, unsplit: Entries) -> Entries:
    """The entries that move each line of `ifrs17.external_movement` out of the row `external` of `unsplit`.

    New claims are their closing value plus their payments. Past service is what they and the interest leave.
    """
    table.check_lines(pools, "is not in either year’s `claims.external`")
    _check(table, closing, paid)
    entries = Entries()
    for cells in table.records().values():
        for basis, prefix in _PREFIXES.items():
            finance = cells[_FINANCE[basis]]
            if isnan(finance):
                continue
            account = Account("ifrs17", "pc", "incurred", basis, cells["line"])
            _move(entries, account, "unwinding", {"discount": finance})
            if isnan(cells[f"{prefix}new_years_pv"]):
                continue
            new_claims = _unpaid_new_claims(cells, closing, prefix)
            new_claims["undiscounted"] += paid.given[basis, account.line][0]
            past_service = _in_one_row(unsplit, account)
            past_service["discount"] -= finance
            for component, amount in new_claims.items():
                past_service[component] -= amount
            _move(entries, account, "incurred", new_claims)
            _move(entries, account, "past_service", past_service)
    return entries


def _closing(closing: Incurred, line: str, column: str) -> float:
    """One of a line's closing amounts, which is nil if it has run off."""
    if line not in closing.names:
        return 0.0
    return float(closing.lines[column][closing.names.index(line)])


def _unpaid_new_claims(cells: dict[str, Any], closing: Incurred, prefix: str) -> dict[str, float]:
    """By component. The discount, and a risk adjustment that is not given, are shared by present value."""
    line = cells["line"]
    pv = cells[f"{prefix}new_years_pv"]
    share = ratio(pv, _closing(closing, line, f"{prefix}pv"))
    discount = share * (_closing(closing, line, f"{prefix}pv") - _closing(closing, line, f"{prefix}undiscounted"))
    margin = share * _closing(closing, line, f"{prefix}risk_adjustment")
    if not prefix and not isnan(cells["new_years_risk_adjustment"]):
        margin = cells["new_years_risk_adjustment"]
    return {"undiscounted": pv - discount, "discount": discount, "margin": margin}


def _in_one_row(unsplit: Entries, of_line: Account) -> dict[str, float]:
    """A line's amount in the row `external`, by component."""
    amounts = {"undiscounted": 0.0, "discount": 0.0, "margin": 0.0}
    for account, posting, amount in unsplit:
        if account == of_line and posting.row == "external":
            amounts[posting.component] += amount
    return amounts


def _move(entries: Entries, account: Account, row: str, amounts: dict[str, float]) -> None:
    for component, amount in amounts.items():
        entries.post(account, Posting(component, "external", row), amount)
        entries.post(account, Posting(component, "external", "external"), -amount)


def _check(table: Table, closing: Incurred, paid: Paid) -> None:
    """The new years' part needs the interest and the payments beside it, and cannot be a part of nothing."""
    frame = table.frame
    lacks_pv = frame["new_years_risk_adjustment"].notna() & frame["new_years_pv"].isna()
    table.refuse(lacks_pv, "new_years_pv", "no value; expected one with `new_years_risk_adjustment`")
    lacks_income = frame["ceded_new_years_pv"].notna() & frame["ceded_finance_income"].isna()
    table.refuse(lacks_income, "ceded_finance_income", "no value; expected one with `ceded_new_years_pv`")
    for basis, prefix in _PREFIXES.items():
        column = f"{prefix}new_years_pv"
        lacks_payments = [(basis, line) not in paid.given for line in frame["line"]]
        message = f"expected the {basis} payments of {{line}} in `ifrs17.paid`, which are part of its claims"
        table.refuse(frame[column].notna() & pd.Series(lacks_payments, frame.index), column, message)
        wholes = pd.Series([_closing(closing, line, f"{prefix}pv") for line in frame["line"]], frame.index)
        is_too_large = (frame[column] > wholes * (1 + 1e-9)) & (wholes >= 0)
        message = f"got {{{column}}}; expected no more than the closing present value of {{line}}"
        table.refuse(is_too_large, column, message)
