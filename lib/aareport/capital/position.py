"""What the capital test takes from the valuation."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.assets.holdings import Portfolio
from aareport.books.balance_gap import NetAssets, net_assets
from aareport.context import Context
from aareport.ifrs17.durations import RateSensitivity
from aareport.ifrs17.reinsurer_shares import ceded_premiums
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import Ifrs17Liabilities

_COLUMNS_FOR_CAPITAL = ["rating", "credit_type", "carried_at", "years", "maturity_date"]


def holdings_for_capital(context: Context, assets: Portfolio | None) -> pd.DataFrame | None:
    """The valued holdings, with their ratings and terms, and the amount `carried` in the balance sheet.

    A portfolio that is known only by its cash flows has none of these, and gives None.
    """
    if assets is None or assets.section.cash_flows:
        return None
    tables = [table.frame for table in (assets.section.bonds, assets.section.managed) if table]
    ratings_and_terms = pd.concat(tables).set_index("name").reindex(columns=_COLUMNS_FOR_CAPITAL)
    holdings = assets.holdings.join(ratings_and_terms)
    is_at_book_value = holdings["carried_at"] == "book"
    return holdings.assign(carried=np.where(is_at_book_value, holdings["book_value"], holdings["market_value"]))


class Ceded(NamedTuple):
    """What all the reinsurers owe (section 4.3.3.2)."""

    unexpired_premiums: float
    incurred_claims: float


class Position(NamedTuple):
    """The company's valued assets and insurance balances."""

    assets: Portfolio | None
    holdings: pd.DataFrame | None
    """From `holdings_for_capital`."""
    valued: Ifrs17Liabilities | None
    ifrs17_settings: Ifrs17 | None
    rate_sensitivity: RateSensitivity | None
    unmeasured: tuple[str, ...]
    """The liabilities that the parameter set has, but not under IFRS 17."""
    group_benefits: tuple[str, ...]
    has_salvage: bool

    @property
    def is_fully_valued(self) -> bool:
        """Whether there are insurance liabilities, and IFRS 17 values them all."""
        return self.valued is not None and not self.unmeasured

    @property
    def ceded(self) -> Ceded:
        """The reinsurance assets. That for remaining coverage is before unearned commission and premiums payable."""
        if self.valued is None:
            return Ceded(unexpired_premiums=0.0, incurred_claims=0.0)
        return Ceded(
            unexpired_premiums=sum(ceded_premiums(self.valued)),
            incurred_claims=self.valued.totals.get("reinsurance_incurred", 0.0) + self.netted,
        )

    @property
    def netted(self) -> float:
        """What is owing to reinsurers, and has been taken off the asset for incurred claims. `ceded` is before it."""
        netted = 0.0
        if self.valued and self.valued.incurred:
            netted += sum(self.valued.incurred.funds_withheld.values())
        if self.valued and self.valued.group_contracts:
            netted += self.valued.group_contracts.funds_withheld + self.valued.group_contracts.owing
        return netted

    @property
    def paid_recoverable(self) -> float:
        """What reinsurers owe on claims that are already paid."""
        if self.ifrs17_settings is None:
            return 0.0
        return self.ifrs17_settings.paid_recoverable

    def ceded_in(self, books: NetAssets) -> Ceded:
        """The same, with the reinsurance assets that the books have in place of those valued."""
        valued = net_assets(self.valued, holdings=None)
        change_in_coverage = books.reinsurance_coverage - valued.reinsurance_coverage
        return Ceded(self.ceded.unexpired_premiums + change_in_coverage, books.reinsurance_incurred + self.netted)
