"""The group claims at one date and on one reporting basis, as the table of movements reads them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.group.census import Mask
from aareport.group.common import Cash, Estimates
from aareport.group.reinsurance import Ceded, cede_lives
from aareport.group.value import GroupLiabilities
from aareport.ifrs17.group_claims import INCURRED
from aareport.movements.dates import AtDate

Cells = dict[str, Any]
BASES = ("gross", "ceded")
NO_CASH = Estimates(Cash(), Cash())


class Balance(NamedTuple):
    """Some incurred claims at one date."""

    undiscounted: float = 0.0
    pv: float = 0.0
    margin: float = 0.0
    non_performance: float = 0.0

    @property
    def components(self) -> dict[str, float]:
        """The amounts by component of the table of movements."""
        return {
            "undiscounted": self.undiscounted,
            "discount": self.pv - self.undiscounted,
            "margin": self.margin,
            "non_performance": self.non_performance,
        }


@dataclass(frozen=True, eq=False)
class Book:
    """One valuation of the group business."""

    group: GroupLiabilities
    ifrs17_rows: pd.DataFrame | None
    """The incurred claims under IFRS 17. None on the notes' basis."""
    _kept_cash: dict[tuple[str, str], Estimates[Cash]] = field(default_factory=dict, init=False)

    @property
    def claim_benefits(self) -> list[str]:
        """The benefits that are incurred claims."""
        return [name for name in self.group.benefits if name in INCURRED]

    @cached_property
    def ibnr_rows(self) -> dict[str, Cells]:
        """The cells of each row of the IBNR, among them its name as `benefit`."""
        if "ibnr" not in self.group.benefits:
            return {}
        rows = self.group.benefits["ibnr"].rows.to_dict("index")
        return {name: cells | {"benefit": name} for name, cells in rows.items()}

    def ceded(self, name: str) -> Ceded:
        """What is ceded of a benefit, with margins."""
        return self.group.ceded.get(True, {}).get(name, Ceded())

    def cash(self, name: str, basis: str) -> Estimates[Cash]:
        """All the payments of a benefit, or its recoveries before the premiums still to be paid."""
        if (name, basis) not in self._kept_cash:
            self._kept_cash[name, basis] = Estimates(self._cash(name, basis, False), self._cash(name, basis, True))
        return self._kept_cash[name, basis]

    def _cash(self, name: str, basis: str, margins: bool) -> Cash:
        benefit = self.group.benefits.get(name)
        if benefit is None:
            return Cash()
        if basis == "gross":
            return benefit.cash(self.group.assumptions, margins)
        if margins in self.group.ceded:
            return self.group.ceded[margins].get(name, Ceded()).whole
        # The notes' basis cedes only the cash flows with margins.
        ceded = self.ceded(name)
        if ceded.treaties:
            return cede_lives(benefit, ceded.treaties, margins).whole
        by_row = [benefit.cash(self.group.assumptions, margins, row) * share for row, share in ceded.shares.items()]
        return sum(by_row, Cash())

    def cash_of_lives(self, name: str, basis: str, only: Mask, margins: bool) -> Cash:
        """The payments to some of a benefit's lives, or what each life's own treaties recover of them."""
        benefit = self.group.benefits.get(name)
        if benefit is None or benefit.project is None or not only.any():
            return Cash()
        if only.all():
            return self.cash(name, basis).chosen(margins)
        if basis == "gross":
            return Cash(benefit.project(margins, np.inf, only))
        treaties = self.ceded(name).treaties
        if not treaties:
            return Cash()
        return cede_lives(benefit, treaties, margins, only).whole

    def pv(self, cash: Cash) -> float:
        """The present value of some payments."""
        return self.group.assumptions.value(cash.flows)

    def balance(self, name: str, basis: str) -> Balance:
        """A benefit's incurred claims."""
        cash = self.cash(name, basis)
        balance = self.balance_of(name, basis, cash)
        if basis == "gross" or self.ifrs17_rows is None or name not in self.ifrs17_rows.index:
            return balance
        return balance._replace(non_performance=float(self.ifrs17_rows.at[name, "non_performance"]))

    def balance_of(self, name: str, basis: str, cash: Estimates[Cash]) -> Balance:
        """Some of a benefit's incurred claims, before any allowance for non-performance."""
        pv = self.pv(cash.best_estimate)
        margin = self.pv(cash.with_margins) - pv
        selected = self._selected_margin(name, basis)
        if selected is not None:
            margin = selected * pv
        return Balance(float(cash.best_estimate.flows.sum()), pv, margin)

    def _selected_margin(self, name: str, basis: str) -> float | None:
        """A risk adjustment over its present value, where it is not the effect of the margins."""
        if self.ifrs17_rows is None or name not in self.ifrs17_rows.index:
            return None
        column = {"gross": "risk_adjustment", "ceded": "ceded_risk_adjustment"}[basis]
        risk_adjustment = float(self.ifrs17_rows.at[name, column])
        cash = self.cash(name, basis)
        pv = self.pv(cash.best_estimate)
        if np.isclose(pv + risk_adjustment, self.pv(cash.with_margins), rtol=1e-12, atol=0):
            return None
        return ratio(risk_adjustment, pv)


def book_at(at: AtDate, reporting_basis: str) -> Book | None:
    """The group business of a valuation, if it has any on that reporting basis."""
    if reporting_basis == "notes" and at.group:
        return Book(at.group, None)
    if reporting_basis == "ifrs17" and at.ifrs17 and at.ifrs17.group_contracts:
        contracts = at.ifrs17.group_contracts
        return Book(contracts.valued, contracts.claims.rows)
    return None


def ratio(part: float, whole: float) -> float:
    """The part over the whole, or zero where the whole is."""
    if whole == 0:
        return 0.0
    return part / whole
