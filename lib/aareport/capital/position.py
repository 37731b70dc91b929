"""What the test takes from the valuation, and how a stress moves the company's equity."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.assets.holdings import Portfolio
from aareport.ifrs17.durations import RateSensitivity
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import Ifrs17Liabilities

_SIGNS = {"lic": -1, "lrc": -1, "reinsurance_incurred": 1, "reinsurance_coverage": 1}


class Position(NamedTuple):
    """The company's valued assets and insurance balances."""

    assets: Portfolio | None
    valued: Ifrs17Liabilities | None
    section: Ifrs17 | None
    rates: RateSensitivity | None
    unmeasured: tuple[str, ...]
    """The liabilities that the parameter set has, but not under IFRS 17."""
    group_benefits: tuple[str, ...]
    has_salvage: bool

    @property
    def holdings(self) -> pd.DataFrame | None:
        """With their columns for this test, the `years` that they have left, and the amount `carried`."""
        if self.assets is None or self.assets.section.cash_flows:
            return None
        tables = [each.frame for each in (self.assets.section.bonds, self.assets.section.managed) if each]
        names = ["rating", "credit_type", "carried_at", "years", "maturity_date"]
        held = self.assets.holdings.join(pd.concat(tables).set_index("name").reindex(columns=names))
        return held.assign(carried=np.where(held["carried_at"] == "book", held["book_value"], held["market_value"]))

    @property
    def ceded(self) -> tuple[float, float]:
        """The unexpired premiums of reinsurance held (section 4.3.3.2), and its asset for incurred claims."""
        if self.valued is None:
            return 0.0, 0.0
        totals, group = self.valued.totals, self.valued.group_contracts
        owed = group.coverage["premiums_payable"].sum() if group else 0.0
        if self.valued.coverage is not None:
            owed += self.valued.coverage[["unearned_commission", "premiums_payable"]].to_numpy().sum()
        return totals.get("reinsurance_coverage", 0.0) + owed, totals.get("reinsurance_incurred", 0.0)

    @property
    def net_insurance(self) -> float:
        """Reinsurance held, less the insurance contract liabilities."""
        totals = self.valued.totals if self.valued else {}
        return sum(sign * totals.get(name, 0.0) for name, sign in _SIGNS.items())

    @property
    def invested(self) -> float:
        """The holdings, as carried."""
        return 0.0 if (held := self.holdings) is None else float(held["carried"].sum())
