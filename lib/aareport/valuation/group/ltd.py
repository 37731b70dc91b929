"""Reported long-term disability claims (section 8.1.1)."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from aareport.finance import Floats
from aareport.group import Decrement, Projected, Scenario, project_income
from aareport.group.lives import MAX_MONTHS, Ints, Offset
from aareport.inputs.schema.lives import Expenses, Ltd, Waiver
from aareport.inputs.tables import Table
from aareport.valuation.group import census
from aareport.valuation.group.basis import Basis

NEW_CLAIM_MONTHS = 24
_DEFAULTS = {
    **dict.fromkeys(("approved_offset", "other_offset", "expected_offset", "partial_offset"), 0.0),
    **dict.fromkeys(("elimination_months", "aso_months"), 0),
    "status": "approved",
}


def chances(b: Basis, section: Ltd | Waiver, key: str, status: pd.Series, margins: bool) -> Floats:
    """The chance that each claim is paid."""
    found = {"approved": 1.0}
    for name in set(status.unique()) - {"approved"}:
        chance = b.c.need(section.probabilities.get(name), f"{key}.probabilities.{name}", f"some claims are {name}")
        margin = b.c.need(section.probability_margin, f"{key}.probability_margin", "expected one, which may be 0")
        found[name] = min(chance * (1 + margin * margins), 1)
    return status.map(found).to_numpy(dtype=float)


def expense_terms(expenses: Expenses | None, margins: bool) -> dict[str, Any]:
    load = 1 + expenses.margin * margins if expenses else 0
    return {"expense_ratio": expenses.ratio * load, "expense": expenses.monthly * load} if expenses else {}


@dataclass(frozen=True, eq=False)
class Claimants:
    """An LTD census at a date, ready to project on any basis. Amounts are in the unit of one life."""

    b: Basis
    section: Ltd
    table: Table
    today: date

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The census, with each claim's `elapsed` and remaining `months`, and its `net_benefit`."""
        f = self.table.with_defaults(**_DEFAULTS)
        return f.assign(
            elapsed=census.months_since(f["disability_date"], self.today),
            months=census.months_left(self.table, self.today),
            net_benefit=(f["monthly_benefit"] - f["approved_offset"] - f["other_offset"]).clip(lower=0),
            insured_from=np.maximum(f["elimination_months"], f["aso_months"]),
        )

    @cached_property
    def _terminations(self) -> Decrement:
        rates = census.by_duration(self.b.c, self.section.terminations, self.table, self.today)
        level = (1 - self.section.recurrence) * (1 + self.b.c.params.stress.terminations)
        return rates.scaled(census.by_month(self.section.termination_factor) * level)

    @cached_property
    def _months_owed(self) -> Ints:
        """Insured months that have gone by unpaid."""
        f = self.frame
        message = "no value; expected the date to which this suspended claim was paid"
        self.table.refuse((f["status"] == "suspended") & f["paid_to"].isna(), "paid_to", message)
        unpaid = np.fmin(-census.month_ends(f["paid_to"], self.today), f["elapsed"] - f["insured_from"])
        waiting = f["status"].isin(["pending", "resisted", "suspended"])
        unpaid += np.minimum(census.months_to_end(self.table, self.today), 0)  # none since the benefit ended
        return (unpaid.clip(lower=0) * waiting).to_numpy(dtype=int)

    @cached_property
    def _indexation(self) -> Any:
        # A rise is first paid at the end of the month in which its anniversary falls.
        anniversary = ((self.frame["disability_date"].dt.month - self.today.month - 1) % 12 + 1).to_numpy()
        return census.indexation(
            self.table, anniversary if self.section.cola_date == "anniversary" else 13 - self.today.month
        )

    @property
    def follows_inflation(self) -> bool:
        is_indexed = self._indexation is not None and self._indexation.share.any()
        return bool(is_indexed or (self.section.expenses and self.section.expenses.monthly))

    @property
    def paying(self) -> pd.Series:
        """This month's benefit, were the claim approved."""
        return (self.frame["net_benefit"] - self.frame["partial_offset"]).clip(lower=0)

    def project(
        self,
        margins: bool,
        scenario: Scenario | None = None,
        limit: float = np.inf,
        *,
        only: pd.Series | None = None,
        expenses: bool = True,
        termination_factor: float = 1.0,
    ) -> Projected:
        """`only` chooses some of the claims."""
        f, section = self.frame, self.section
        rates = self._terminations.scaled(
            termination_factor * (1 - margins * census.by_month(section.termination_margin))
        )
        chosen = np.ones(len(f), dtype=bool) if only is None else only.to_numpy()
        weight = chances(self.b, section, "group.ltd", f["status"], margins) * chosen
        costs = expense_terms(section.expenses if expenses else None, margins)
        elapsed, benefit = f["elapsed"].to_numpy(), f["net_benefit"].to_numpy()
        offset = None
        if f["expected_offset"].any():
            expected = self.b.c.need(section.offsets, "group.ltd.offsets", "some claimants have an `expected_offset`")
            approval = census.by_month(expected.approval) * (1 - expected.margin * margins)
            offset = Offset(
                f["expected_offset"].to_numpy(),
                Decrement(approval[None], np.zeros(len(f), dtype=int), elapsed),
                elapsed - f["insured_from"].to_numpy(),
                expected.retroactive_months,
            )
        later = project_income(
            benefit,
            f["months"].to_numpy() * chosen,
            rates,
            self.b.curve,
            weight=weight,
            waiting=np.maximum(f["insured_from"].to_numpy() - elapsed, 0),
            reduction=(benefit - self.paying.to_numpy(), f["partial_months"].fillna(MAX_MONTHS).to_numpy(dtype=int)),
            offset=offset,
            indexation=self._indexation,
            inflation=self.b.inflation("indexed benefits and monthly expenses", scenario)
            if self.follows_inflation
            else None,
            limit=limit,
            **costs,
        )
        now = (
            weight * self._months_owed * self.paying.clip(upper=limit).to_numpy() * (1 + costs.get("expense_ratio", 0))
        )
        now += section.legal_cost * expenses * chosen * (f["status"] == "resisted").to_numpy()
        later.flows[0] = now.sum()
        return replace(later, pv=later.pv + now)

    @cached_property
    def new_claim_pattern(self) -> Floats:
        """The shape of payments on new claims: that of the recent reported ones, or failing those, of all."""
        recent = (self.frame["elapsed"] <= NEW_CLAIM_MONTHS) & (self.frame["months"] > 0)
        flows = self.project(True, only=recent if recent.any() else None).flows
        if flows[1:].sum() <= 0:
            raise self.table.error("has no future payments, so it gives no pattern for new claims")
        return np.append(0, flows[1:])
