"""The balance sheet at the valuation date."""

from dataclasses import dataclass, field

import pandas as pd

from aareport.assets.holdings import Portfolio
from aareport.assets.market_change import MarketChange, check_issuer
from aareport.books.balance_checks import check_balances, check_receivables, check_struck_on
from aareport.books.balance_gap import InBooks, NetAssets, carry_to_equity
from aareport.books.lines import ASSETS, EQUITY, LIABILITIES, OF_BALANCE_SHEET
from aareport.books.settings import Books
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.portfolios import SIDES, Portfolios
from aareport.inputs.tables import Table
from aareport.words import say

# For an asset that may turn into a liability: the line of that liability.
_LIABILITY_FOR = {
    "current_tax_assets": "current_tax",
    "derivative_assets": "derivative_liabilities",
    "other_assets": "other_liabilities",
}


@dataclass(frozen=True, eq=False)
class BalanceSheet(Summarised):
    """The balances at the valuation date, with the insurance contracts at the actuary's estimates."""

    amounts: dict[str, float]
    """By the keys of `books.lines`, each positive on its own side. A whole sheet has every key."""
    is_whole: bool
    """Whether `books.balances` is given. If not, there are only the insurance balances and the holdings."""
    tax_on_estimates: float
    """The tax on the gap between the estimates and the amounts on which the books' tax was struck.

    A charge is positive. It is within the current tax of `amounts`, and is 0 unless the sheet is whole.
    """
    findings: list[Finding]
    given: dict[str, float] = field(default_factory=dict)
    """The sum for each item of `books.balances`: without the holdings, that tax, or any stress."""

    @property
    def total_assets(self) -> float:
        """The sum of the assets that it has."""
        return sum(self.amounts.get(key, 0.0) for key in ASSETS)

    @property
    def total_liabilities(self) -> float:
        """The sum of the liabilities that it has."""
        return sum(self.amounts.get(key, 0.0) for key in LIABILITIES)

    @property
    def equity(self) -> float | None:
        """Assets less liabilities, or None unless the sheet is whole."""
        if not self.is_whole:
            return None
        return self.total_assets - self.total_liabilities


def draw_up(
    context: Context,
    portfolios: Portfolios,
    assets: Portfolio | None,
    holdings: pd.DataFrame | None,
    unused: Books | None,
) -> BalanceSheet:
    """The portfolios of insurance and reinsurance, each on its side, and the holdings as they are carried.

    `unused` is the section `books`, where there is neither a whole sheet nor a capital test for it to serve.
    """
    if unused:
        context.unused(unused, "books", ["struck_on"], say("There is no whole balance sheet, and no capital test."))
    amounts = {side: portfolios.total(side) for side in SIDES}
    if holdings is not None:
        amounts["investments"] = float(holdings["carried"].to_numpy().sum())
        amounts["accrued_income"] = float(holdings["accrued"].to_numpy().sum())
    elif assets:  # a portfolio that is known only by its cash flows has no market value
        amounts["investments"] = float(assets.holdings["book_value"].sum())
    return BalanceSheet(amounts, is_whole=False, tax_on_estimates=0.0, findings=context.findings)


def complete(
    context: Context,
    valued: BalanceSheet,
    balances: Table,
    *,
    assets: Portfolio | None,
    premiums_receivable: float,
    in_books: InBooks,
    today: NetAssets,
    market_gains: dict[str, float],
    tax_rate: float | None,
    to_aoci: float,
) -> BalanceSheet:
    """The whole sheet: what is `valued`, the ledger's other balances, and retained earnings as what is left.

    `market_gains` is what a stress adds to each asset that is not valued here, such as the common shares.
    `to_aoci` is what the OCI option adds to the books' accumulated other comprehensive income.
    """
    check_balances(context, balances, valued.amounts, assets)
    check_receivables(context, balances, premiums_receivable)
    check_struck_on(context, in_books)
    why = "expected the rate of tax on a change in the estimates, which may be 0"
    gap = carry_to_equity(in_books.net_assets, today, context.need(tax_rate, "books.tax_rate", why))

    given: dict[str, float] = {}
    for cells in balances.records().values():
        given[cells["item"]] = given.get(cells["item"], 0.0) + cells["amount"]
    amounts = {key: valued.amounts.get(key, 0.0) + given.get(key, 0.0) for key in OF_BALANCE_SHEET}
    for asset, gain in market_gains.items():
        _add(amounts, asset, gain)
    _add(amounts, "current_tax_assets", -gap.tax)
    amounts["aoci"] += to_aoci

    equity = sum(amounts[key] for key in ASSETS) - sum(amounts[key] for key in LIABILITIES)
    amounts["retained_earnings"] = equity - sum(amounts[key] for key in EQUITY)
    if equity < 0:
        text = say("The liabilities are {amount} more than the assets.", amount=context.money(-equity))
        context.find(
            "books.deficit", "warning", text, advice=say("Check that books.balances has every asset."), amount=-equity
        )
    return BalanceSheet(amounts, is_whole=True, tax_on_estimates=gap.tax, findings=context.findings, given=given)


def _add(amounts: dict[str, float], asset: str, gain: float) -> None:
    """A gain first pays off the matching liability, if there is one, and a loss first uses up the asset."""
    if asset not in _LIABILITY_FOR:
        amounts[asset] += gain
        return
    falls, rises = _LIABILITY_FOR[asset], asset
    if gain < 0:
        falls, rises = rises, falls
    used_up = min(abs(gain), amounts[falls])
    amounts[falls] -= used_up
    amounts[rises] += abs(gain) - used_up


def gains_on_balances(balances: Table, market: MarketChange) -> dict[str, float]:
    """What a change in the markets adds to each line, through its shares and its rows that have a duration."""
    gains: dict[str, float] = {}
    for row, cells in balances.records().items():
        if cells["item"] not in ASSETS:
            continue
        if market.spreads and pd.notna(cells["duration"]):
            check_issuer(balances, row, cells, "type")
        gains[cells["item"]] = gains.get(cells["item"], 0.0) + market.in_amount(cells)
    return gains
