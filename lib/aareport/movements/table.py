"""The table of movements, and the sums over it."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aareport.exhibits.summary import Summarised
from aareport.movements.entries import Account, Entries, Posting

COLUMNS = [*Account._fields, *Posting._fields, "amount"]


@dataclass(frozen=True, eq=False)
class Movements(Summarised):
    """How every balance moved since the prior valuation. With its `opening` rows, each adds up to today's amount."""

    table: pd.DataFrame
    """A row for each amount, with the COLUMNS that docs/movements.md describes."""

    @classmethod
    def of(cls, entries: Entries) -> "Movements":
        """The table of some entries."""
        records = [(*account, *posting, amount) for account, posting, amount in entries]
        types = {"accident_year": int, "is_ulae": bool, "is_remainder": bool, "amount": float}
        return cls(pd.DataFrame(records, columns=COLUMNS, dtype=object).astype(types))

    def __bool__(self) -> bool:
        return len(self.table) > 0

    def where(self, **labels: Any) -> "Movements":
        """The rows that have each of these labels, or any of a list: `where(basis="gross", row=["paid"])`."""
        return Movements(self.table[self._has(labels)])

    def without(self, **labels: Any) -> "Movements":
        """The rows that `where` would leave out."""
        return Movements(self.table[~self._has(labels)])

    def _has(self, labels: dict[str, Any]) -> np.ndarray:
        has_all = np.ones(len(self.table), bool)
        for column, wanted in labels.items():
            if isinstance(wanted, Collection) and not isinstance(wanted, str):
                has_all &= self.table[column].isin(list(wanted)).to_numpy()
            else:
                has_all &= self.table[column].to_numpy() == wanted
        return has_all

    def on_basis(self, basis: str) -> "Movements":
        """The `gross` or the `ceded` rows; or for `net`, both, with the sign of the ceded ones changed."""
        if basis != "net":
            return self.where(basis=basis)
        signs = np.where(self.table["basis"].to_numpy() == "ceded", -1.0, 1.0)
        return Movements(self.table.assign(amount=self.table["amount"] * signs))

    def total(self) -> float:
        """The sum of the amounts."""
        return float(self.table["amount"].to_numpy().sum())

    def by(self, *columns: str) -> dict[Any, float]:
        """The sum for each label of a column, or each tuple of labels of several, in the order first met."""
        keys = self.table[columns[0]].tolist()
        if len(columns) > 1:
            keys = list(zip(*(self.table[column].tolist() for column in columns), strict=True))
        sums: dict[Any, float] = {}
        for key, amount in zip(keys, self.table["amount"].tolist(), strict=True):
            sums[key] = sums.get(key, 0.0) + amount
        return sums
