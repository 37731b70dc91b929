"""The balance sheet at the valuation date."""

from dataclasses import dataclass

import pandas as pd

from aareport.books.lines import ASSETS, LIABILITIES
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.portfolios import SIDES, Portfolios


@dataclass(frozen=True, eq=False)
class BalanceSheet(Summarised):
    """The balances at the valuation date, with the insurance contracts at the actuary's estimates."""

    amounts: dict[str, float]
    """By the keys of `books.lines`, each positive on its own side. A whole sheet has every key."""
    is_whole: bool
    """Whether `books.balances` is given. If not, there are only the insurance balances and the holdings."""
    tax_on_estimates: float
    """The tax on the gap between the estimates and the amounts on which the books' tax was struck.

    A charge is positive. It is within the deferred tax of `amounts`, and is 0 unless the sheet is whole.
    """
    findings: list[Finding]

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


def draw_up(context: Context, portfolios: Portfolios, holdings: pd.DataFrame | None) -> BalanceSheet:
    """The portfolios of insurance and reinsurance, each on its side, and the holdings as they are carried."""
    amounts = {side: portfolios.total(side) for side in SIDES}
    if holdings is not None:
        amounts["investments"] = float(holdings["carried"].sum())
        amounts["accrued_income"] = float(holdings["accrued"].sum())
    return BalanceSheet(amounts, is_whole=False, tax_on_estimates=0.0, findings=context.findings)
