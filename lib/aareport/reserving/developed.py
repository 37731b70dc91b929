"""One line and basis, developed to ultimate."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.finance import Floats
from aareport.reserving.adjustments import Adjustments
from aareport.reserving.experience import Experience
from aareport.reserving.factors import Factors
from aareport.reserving.selections import Selection
from aareport.reserving.treaties import Cession

# The triangle of each component, and whether it adds to the liability.
COMPONENTS = {"salvage": ("salvage_received", -1), "alae": ("paid_alae", 1)}


@dataclass(frozen=True, eq=False)
class Component:
    """Salvage and subrogation, or ALAE, for each year of the triangle."""

    to_date: Floats
    indicated: Floats
    """The method's ultimate."""
    ultimate: Floats
    method: str


@dataclass(frozen=True, eq=False)
class Developed:
    """Each method's ultimates, and the selection."""

    experience: Experience
    factors: dict[str, Factors]
    """By measure. Empty where net claims follow from treaties."""
    amounts: dict[str, Floats]
    """For each year of the triangle: the claims to date, each method's ultimate, and `ultimate` as selected."""
    selections: dict[int, Selection]
    """For each accident year that has rows."""
    workings: dict[str, dict[str, Floats]] = field(default_factory=dict)
    adjustments: Adjustments = field(default_factory=lambda: Adjustments({}))
    components: dict[str, Component] = field(default_factory=dict)
    cessions: Mapping[int, Cession] = field(default_factory=dict)
    """Where net claims follow from treaties: how, for each accident year."""
    gross: "Developed | None" = None
    """The claims that they follow from."""
    held: "Developed | None" = None
    """Where ultimates are held from the last year-end: how they were selected then."""

    @property
    def line(self) -> str:
        """The line's name."""
        return self.experience.line

    @property
    def basis(self) -> str:
        """`gross` or `net`."""
        return self.experience.basis

    @cached_property
    def chosen(self) -> dict[int, tuple[str, ...]]:
        """The methods selected for each accident year that has rows."""
        return {year: each.names for year, each in self.selections.items()}

    @property
    def mack(self) -> tuple[pd.DataFrame, float] | None:
        """The standard errors of the paid triangle, where it allows them."""
        return self.experience.mack if self.factors else None

    def at(self, name: str, year: int) -> float:
        """One of `amounts` for one accident year; NaN if that has no rows."""
        return float(self.amounts[name][self._row(year)]) if year in self.selections else np.nan

    def _row(self, year: int) -> int:
        return year - self.experience.triangles["paid"].first_year

    def total(self, name: str, year: int) -> float:
        """`paid`, `reported` or `ultimate`, with any ALAE and less any salvage. Neither has case reserves."""
        amount = self.at(name, year)
        for key, each in self.components.items() if year in self.selections else ():
            amount += COMPONENTS[key][1] * (each.ultimate if name == "ultimate" else each.to_date)[self._row(year)]
        return amount

    def total_at(self, name: str, year: int, month: int) -> float:
        """The same for `paid` or `reported` at an earlier age in months; NaN where the triangles do not have it."""
        if month <= 0:
            return 0.0
        parts = [(name, 1), *(COMPONENTS[key] for key in self.components)]
        return sum(sign * self.experience.at_age(measure, year, month) for measure, sign in parts)

    def share_at(self, measure: str, month: float) -> float:
        """The share of a whole year's ultimate that the selected factors expect by an age; NaN if there are none."""
        factors = (self.gross or self).factors
        return float(factors[measure].share_at(month)) if measure in factors else np.nan

    @cached_property
    def methods(self) -> pd.DataFrame:
        """By accident year: the claims to date, each method's ultimate, and the selection."""
        written = ~np.isnan(self.amounts["paid"])
        columns = {name: each[written] for name, each in self.amounts.items()}
        ultimate = columns.pop("ultimate")
        selection = {"method": list(self.chosen.values()), "ultimate": ultimate, "unpaid": ultimate - columns["paid"]}
        return pd.DataFrame({**columns, **selection}, list(self.chosen))
