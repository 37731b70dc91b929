"""Balances beside those that should bound them: assets and what funds them, receivables, and recoveries."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aareport.books.balance_gap import premiums_receivable
from aareport.capital.items import ADDED, OF_A_COMPANY
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.tables import Table
from aareport.reserving.bases import on_basis
from aareport.reserving.value import Developed
from aareport.valuation.subjects import Subjects
from aareport.words import Words, key_in_words, say

# The items of capital available that are added, but are no part of equity or debt.
_NOT_FUNDS = ("title_csm", "revaluation_losses")
_MARGINS_ON_ASSETS = ("credit", "equity", "real_estate", "other_market")


def check_balances(context: Context, v: Subjects) -> None:
    """Checks the signs of what is receivable and payable, the recoveries, and the assets of the capital test."""
    section = v.params.ifrs17
    if section:
        _check_signs(context, v, section)
        _check_ceded_payments(context, section.paid, v.params.checks.least_effect)
        _check_paid_recoverable(context, v, section.paid_recoverable)
    if v.params.capital:
        _check_assets(context, v, v.params.capital)


class _Balance(NamedTuple):
    """A balance that is usually positive, with the amount beside which it may be too small to matter."""

    key: str
    line: str
    amount: float
    beside: float


def _balances(v: Subjects, section: Ifrs17) -> Iterator[_Balance]:
    """Each line's premiums receivable and payable, beside its unearned premium."""
    if section.contracts and v.unearned:
        unearned = dict(zip(v.unearned.columns["line"], v.unearned.columns["gross_upr"], strict=True))
        for cells in section.contracts.records(premiums_payable=0.0).values():
            for column in ("premiums_receivable", "premiums_payable"):
                yield _Balance(f"ifrs17.contracts.{column}", cells["line"], cells[column], unearned[cells["line"]])
    if section.external_coverage:
        key = "ifrs17.external_coverage.premiums_receivable"
        for cells in section.external_coverage.records().values():
            yield _Balance(key, cells["line"], cells["premiums_receivable"], cells["unearned_premium"])


def _check_signs(context: Context, v: Subjects, section: Ifrs17) -> None:
    """Warns of a balance that is negative, as it would be if it were typed with its sign in the liability."""
    for balance in _balances(v, section):
        if balance.amount < -v.params.checks.least_effect * abs(balance.beside):
            _, _, column = balance.key.rpartition(".")
            text = say(
                "{line}: the amount for “{item}” is negative, at {amount}.",
                line=balance.line,
                item=key_in_words(column),
                amount=context.money(balance.amount),
            )
            subject = f"{balance.key} {balance.line}"
            context.find("check.sign", "warning", text, subject, _as_positive(balance.key), amount=balance.amount)


def _as_positive(key: str) -> Words:
    return say("Give {key} as a positive amount, whatever its sign in the ledger or in the liability.", key=key)


def _check_ceded_payments(context: Context, paid: Table | None, least_effect: float) -> None:
    """Warns of a line whose reinsurers' share of the period's payments is more than those payments."""
    if paid is None:
        return
    for cells in paid.records().values():
        gross = cells["new_years"] + cells["earlier_years"]
        ceded = cells["ceded_new_years"] + cells["ceded_earlier_years"]
        if ceded > abs(gross) * (1 + least_effect):
            text = say(
                "{line}: the ceded payments given, {ceded}, are more than the gross payments, {gross}.",
                line=cells["line"],
                ceded=context.money(ceded),
                gross=context.money(gross),
            )
            advice = say("Check the line’s row in ifrs17.paid, whose gross and ceded columns may be swapped.")
            subject = f"ifrs17.paid {cells['line']}"
            context.find("check.recoveries", "warning", text, subject, advice, amount=ceded - gross)


def _check_paid_recoverable(context: Context, v: Subjects, recoverable: float) -> None:
    """Warns if what is due on paid claims is negative, or is more than the reinsurers' share of two years' payments."""
    key = "ifrs17.paid_recoverable"
    if not (recoverable and v.projection):
        return
    ceded_unpaid = v.projection.undiscounted("ceded")
    if abs(recoverable) <= v.params.checks.least_effect * abs(ceded_unpaid.sum()):
        return
    if recoverable < 0:
        text = say("The amount recoverable on paid claims is negative, at {amount}.", amount=context.money(recoverable))
        context.find("check.sign", "warning", text, key, _as_positive(key), amount=recoverable)
        return
    gross_lines = on_basis(v.projection.developed, "gross")
    has_all_payments = all(line in gross_lines for line in ceded_unpaid.index) and not v.projection.external
    if not has_all_payments:
        return
    ceded_paid = 0.0
    for line, net in on_basis(v.projection.developed, "net").items():
        ceded_paid += _recent_payments(context, gross_lines[line]) - _recent_payments(context, net)
    if recoverable > ceded_paid:
        text = say(
            "The amount recoverable on paid claims is {amount}, but the reinsurers’ share of the last two years’ "
            "payments is {ceded}.",
            amount=context.money(recoverable),
            ceded=context.money(ceded_paid),
        )
        advice = say("Check {key}, which is only what is still due on claims that have been paid.", key=key)
        context.find("check.recoveries", "warning", text, key, advice, amount=recoverable - ceded_paid)


def _recent_payments(context: Context, developed: Developed) -> float:
    """The claims paid in the last 24 months; NaN where the triangle does not show them."""
    paid = 0.0
    for year in developed.chosen:
        paid += developed.total("paid", year) - developed.total_at("paid", year, context.calendar.age(year) - 24)
    return paid


def _check_assets(context: Context, v: Subjects, section: Capital) -> None:
    """Warns where the assets that the capital test is given are far from the liabilities plus the capital.

    A whole balance sheet has its own check. A branch has no capital, and a stress moves the assets alone.
    """
    has_whole_sheet = bool(v.params.books and v.params.books.balances)
    if has_whole_sheet or section.branch or v.params.stress.is_applied or section.given.available is not None:
        return
    if not (v.ifrs17 and v.balance_sheet and section.available and (v.assets or section.assets)):
        return
    if (v.unearned and not v.ifrs17.remaining) or (v.group and not v.ifrs17.group_contracts):
        return  # some of the liabilities are not on this basis
    totals = v.ifrs17.totals
    holdings = v.balance_sheet.amounts.get("investments", 0.0) + v.balance_sheet.amounts.get("accrued_income", 0.0)
    reinsurance = totals.get("reinsurance_incurred", 0.0) + totals.get("reinsurance_coverage", 0.0)
    assets = holdings + reinsurance + _total(section.assets, "amount")

    # The liability for remaining coverage is net of premiums receivable, which may also be listed as an asset.
    liabilities = totals.get("lic", 0.0) + totals.get("lrc", 0.0) + _other_liabilities(v, section)
    receivable = max(premiums_receivable(v.ifrs17), 0.0)
    items = section.available.arrays()
    is_added = np.array([OF_A_COMPANY[item].sign == ADDED and item not in _NOT_FUNDS for item in items["item"]])
    funds = liabilities + items["amount"][is_added].sum()
    # An asset that is deducted from capital is not among those that are listed.
    deducted = np.abs(items["amount"][~is_added]).sum()

    # The assets behind a margin that is given need not be listed.
    lists_every_asset = all(getattr(section.given, part) is None for part in _MARGINS_ON_ASSETS)

    ratio = v.params.checks.balance_ratio
    values = {"assets": context.money(assets), "funds": context.money(funds)}
    if assets > (funds + receivable) * ratio:
        text = say("The assets in the capital test, {assets}, far exceed liabilities plus capital, {funds}.", **values)
        advice = say(
            "Check that capital.assets does not repeat the holdings of the section `assets`, and that "
            "capital.available is whole, with equity positive. Or raise checks.balance_ratio."
        )
    elif lists_every_asset and (assets + deducted) * ratio < funds:
        text = say(
            "The assets in the capital test, {assets}, are far below liabilities plus capital, {funds}.", **values
        )
        advice = say(
            "Check that `assets` and capital.assets have every asset, and the amounts of capital.available. Or raise "
            "checks.balance_ratio."
        )
    else:
        return
    context.find("check.balance", "warning", text, "capital.assets", advice, amount=assets - funds)


def _total(table: Table | None, column: str) -> float:
    if table is None:
        return 0.0
    return float(table.arrays()[column].sum())


def _other_liabilities(v: Subjects, section: Capital) -> float:
    """The liabilities that are not valued here, as far as the margin for interest rate risk lists them."""
    if section.rate_sensitive:
        items = section.rate_sensitive.arrays()
        return float(items["fair_value"][items["side"] == "liability"].sum())
    if v.params.mct:
        return _total(v.params.mct.other_liabilities, "fair_value")
    return 0.0
