"""The movement in remaining coverage that was valued elsewhere under the general model.

Each amount is as given, so a gap between them and the two balances is unexplained. Without `ifrs17.coverage_movement`,
the whole change is in the row `external`.
"""

from math import isnan
from typing import Any

import pandas as pd

from aareport.context import Context
from aareport.group.checks import NAMES
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.tables import Table
from aareport.movements.entries import Account, Entries
from aareport.words import say

_OF_REINSURANCE = ["allocation", "ceded_finance_income", "reinsurance_premiums_paid"]
_NIL_UNLESS_GIVEN = ("acquisition_paid", "amortisation", "investment_components", "loss_component_finance")
BusinessAndName = tuple[str, str]


def under_general_model(valued: Ifrs17Liabilities | None) -> dict[BusinessAndName, dict[str, float]]:
    """The amounts given for each `pc` line and each `group` benefit. What was not given is NaN."""
    frames: dict[str, pd.DataFrame] = {}
    if valued and valued.remaining:
        frames["pc"] = valued.remaining.general_model
    if valued and valued.group_contracts:
        frames["group"] = valued.group_contracts.under_general_model.dropna(subset="liability")
    return {
        (business, name): amounts
        for business, frame in frames.items()
        for name, amounts in frame.to_dict("index").items()
    }


def given_balances(valued: Ifrs17Liabilities) -> Entries:
    """Each liability, apart from its loss component; that component; and the reinsurance asset."""
    entries = Entries()
    for (business, name), amounts in under_general_model(valued).items():
        known = {column: 0.0 if isnan(amount) else amount for column, amount in amounts.items()}
        issued = Account("ifrs17", business, "coverage", "gross", name)
        entries.add(issued, "opening", "opening", whole=known["liability"] - known["loss_component"])
        entries.add(issued._replace(balance="loss"), "opening", "opening", whole=known["loss_component"])
        entries.add(issued._replace(basis="ceded"), "opening", "opening", whole=known["reinsurance"])
    return entries


def given_movements(context: Context, table: Table | None, names: list[BusinessAndName], growth: Entries) -> Entries:
    """The entries for each of `names`. `growth` is the change in the balances of all remaining coverage."""
    given = _rows(table, names)
    changes = {account: amount for account, posting, amount in growth if posting.component == "whole"}
    entries = Entries()
    for business, name in names:
        issued = Account("ifrs17", business, "coverage", "gross", name)
        held = issued._replace(basis="ceded")
        cells = given.get(name)
        if cells:
            _check_gap(context, issued, changes.get(issued, 0.0) - _post_issued(entries, issued, cells))
        else:
            _post_unsplit(context, entries, issued, changes.get(issued, 0.0))
        if cells and not isnan(cells["allocation"]):
            _check_gap(context, held, changes.get(held, 0.0) - _post_held(entries, held, cells))
        else:
            _post_unsplit(context, entries, held, changes.get(held, 0.0))
    return entries


def _rows(table: Table | None, names: list[BusinessAndName]) -> dict[str, dict[str, Any]]:
    if table is None:
        return {}
    table.check_lines([name for _, name in names], "is under the general model in neither valuation")
    is_given = table.frame[_OF_REINSURANCE].notna()
    for column in _OF_REINSURANCE:
        message = "no value; expected one, which may be 0, since the reinsurance of {line} has other amounts"
        table.refuse(is_given.any(axis=1) & ~is_given[column], column, message)
    return {cells["line"]: cells for cells in table.records(**dict.fromkeys(_NIL_UNLESS_GIVEN, 0.0)).values()}


def _post_issued(entries: Entries, issued: Account, cells: dict[str, Any]) -> float:
    """Posts one row of the table. Returns what it adds to the liability, apart from the loss component."""
    on_loss = cells["loss_component_finance"]
    repaid = cells["investment_components"]
    amounts = {
        ("cash", "premiums"): cells["premiums_received"],
        ("cash", "acquisition"): -cells["acquisition_paid"],
        ("cash", "investment_components"): -repaid,
        ("revenue", "revenue"): -cells["revenue"],
        ("amortisation", "amortisation"): cells["amortisation"],
        ("unwinding", "unwinding"): cells["finance_expense"] - on_loss,
    }
    for (cause, row), amount in amounts.items():
        entries.add(issued, cause, row, whole=amount)

    loss = issued._replace(balance="loss")  # its whole change is posted as `onerous`, with every other
    entries.add(loss, "unwinding", "unwinding", whole=on_loss)
    entries.add(loss, "business", "onerous", whole=-on_loss)
    claims = Account("ifrs17", "", "incurred", "gross")
    entries.add(claims, "cash", "investment_components", undiscounted=repaid)
    entries.add(claims, "cash", "paid", undiscounted=-repaid)
    return sum(amounts.values())


def _post_held(entries: Entries, held: Account, cells: dict[str, Any]) -> float:
    """Posts the reinsurance of one row of the table. Returns what it adds to the asset."""
    amounts = {
        ("cash", "premiums"): cells["reinsurance_premiums_paid"],
        ("allocation", "allocation"): -cells["allocation"],
        ("unwinding", "unwinding"): cells["ceded_finance_income"],
    }
    for (cause, row), amount in amounts.items():
        entries.add(held, cause, row, whole=amount)
    return sum(amounts.values())


def _label(account: Account) -> str:
    if account.business == "group":
        return NAMES[account.line]
    return account.line


def _subject(account: Account) -> str:
    if account.basis == "ceded":
        return f"The reinsurance of {account.line}"
    return account.line


def _post_unsplit(context: Context, entries: Entries, account: Account, change: float) -> None:
    entries.add(account, "external", "external", whole=change)
    if abs(change) < context.least_shown:
        return
    if account.basis == "ceded":
        text = say(
            "{name}: the change in the reinsurance of its remaining coverage is all among the amounts recoverable, "
            "since its movements were not given.",
            name=_label(account),
        )
    else:
        text = say(
            "{name}: the change in its remaining coverage is all among the service expenses, and it has no revenue, "
            "since its movements were not given.",
            name=_label(account),
        )
    advice = say("Give them in ifrs17.coverage_movement.")
    context.find("ifrs17.coverage_not_split", "warning", text, _subject(account), advice)


def _check_gap(context: Context, account: Account, gap: float) -> None:
    """Warns of a gap that is more than the rounding of the dozen amounts behind it would usually leave."""
    if abs(gap) <= 4 * context.least_shown:
        return
    if account.basis == "ceded":
        text = say(
            "{name}: the movements given for its reinsurance leave {gap} of the change in that asset unexplained.",
            name=_label(account),
            gap=context.money(abs(gap)),
        )
    else:
        text = say(
            "{name}: the movements given leave {gap} of the change in its remaining coverage unexplained.",
            name=_label(account),
            gap=context.money(abs(gap)),
        )
    advice = say("Check ifrs17.coverage_movement, and the balances at both dates.")
    context.find("ifrs17.coverage_movement", "warning", text, _subject(account), advice, amount=gap)
