"""One line and basis, developed to ultimate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.finance import Floats
from aareport.reserving.adjustments import Adjustments
from aareport.reserving.experience import Experience
from aareport.reserving.factors import Factors
from aareport.reserving.selections import Selection
from aareport.reserving.treaties import Cession


class ComponentKind(NamedTuple):
    """The measure of a component's triangle, and whether it adds to the liability (1) or lowers it (-1)."""

    measure: str
    sign: int


COMPONENTS = {"salvage": ComponentKind("salvage_received", -1), "alae": ComponentKind("paid_alae", 1)}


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
    ceded: "Developed | None" = None
    """Where net claims are `gross` less a ceded triangle: that triangle, developed on its own factors."""
    held: "Developed | None" = None
    """Where ultimates are held from the last year-end: how they were selected then."""

    @property
    def line(self) -> str:
        """The line's name."""
        return self.experience.line

    @property
    def basis(self) -> str:
        """`gross` or `net`; or `ceded`, for the `ceded` side of a net one."""
        return self.experience.basis

    @cached_property
    def chosen(self) -> dict[int, tuple[str, ...]]:
        """The methods selected for each accident year that has rows."""
        return {year: selection.names for year, selection in self.selections.items()}

    @property
    def mack(self) -> tuple[pd.DataFrame, float] | None:
        """The standard errors of the paid triangle, where it allows them."""
        if not self.factors:
            return None
        return self.experience.mack

    def at(self, name: str, year: int) -> float:
        """One of `amounts` for one accident year; NaN if that has no rows."""
        if year not in self.selections:
            return np.nan
        return float(self.amounts[name][self._row(year)])

    def _row(self, year: int) -> int:
        return year - self.experience.paid.first_year

    def total(self, name: str, year: int) -> float:
        """`paid`, `reported` or `ultimate` claims, with any ALAE and less any salvage. Neither has case reserves."""
        if year not in self.selections:
            return np.nan
        total = self.at(name, year)
        for key, component in self.components.items():
            amounts = component.ultimate if name == "ultimate" else component.to_date
            total += COMPONENTS[key].sign * amounts[self._row(year)]
        return total

    def total_at(self, name: str, year: int, month: int) -> float:
        """`paid` or `reported` claims at an age in months, with any ALAE and less any salvage; NaN if not known."""
        if month <= 0:
            return 0.0
        total = self.experience.at_age(name, year, month)
        for key in self.components:
            total += COMPONENTS[key].sign * self.experience.at_age(COMPONENTS[key].measure, year, month)
        return total

    def share_at(self, measure: str, month: float) -> float:
        """The share of a whole year's ultimate that the selected factors expect by an age; NaN if there are none."""
        factors = (self.gross or self).factors
        if measure not in factors:
            return np.nan
        return float(factors[measure].share_at(month))

    @cached_property
    def methods(self) -> pd.DataFrame:
        """By accident year: the claims to date, each method's ultimate, and the selection."""
        is_written = ~np.isnan(self.amounts["paid"])
        columns = {name: amounts[is_written] for name, amounts in self.amounts.items()}
        ultimate = columns.pop("ultimate")
        selection = {"method": list(self.chosen.values()), "ultimate": ultimate, "unpaid": ultimate - columns["paid"]}
        return pd.DataFrame({**columns, **selection}, index=list(self.chosen))


def ceded_sides(developed: Iterable[Developed]) -> dict[str, Developed]:
    """By line, the ceded triangles that are developed on their own factors."""
    return {side.line: side.ceded for side in developed if side.ceded}
