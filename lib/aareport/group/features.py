"""Benefits that have optional features, such as dependants' cover, and what each feature adds to the liability."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Census, Mask
from aareport.group.common import Benefit, EconomicAssumptions, total
from aareport.group.lives import INFLATED, NO_LIMIT, value_lives
from aareport.group.projection import MonthlyRates, Projected

BASE = "base"
"""The key of the benefit without any of its features."""


class Run(NamedTuple):
    """What one projection of a benefit is asked for."""

    margins: bool
    inflation: Floats | None
    limit: float
    """On each life's benefit."""
    only: Mask | None
    """The lives to project, if not all."""
    features: Collection[str]


@dataclass(frozen=True, eq=False)
class Together:
    """Leaving by either of two causes. As everywhere in the projection, a month's rates add up."""

    first: MonthlyRates
    second: MonthlyRates

    def ahead(self, lives: Ints, months: int) -> Floats:
        """The rates of these lives in each of the next months."""
        return np.minimum(self.first.ahead(lives, months) + self.second.ahead(lives, months), 1)


@dataclass(frozen=True, eq=False)
class OfMembers:
    """The rates of members, as they bear on their dependants."""

    rates: MonthlyRates
    members: Ints
    """For each dependant, the position of its member."""

    def ahead(self, lives: Ints, months: int) -> Floats:
        """The rates of these dependants' members in each of the next months."""
        return self.rates.ahead(self.members[lives], months)


def members_of(dependants: Census, column: str, members: Census) -> Ints:
    """The position in `members` of the life that each dependant's `column` names."""
    table = dependants.table
    is_unborn = dependants.column("birth_date") > np.datetime64(dependants.today)
    table.refuse(is_unborn, "birth_date", "got {birth_date}; expected a date up to the valuation date")
    positions = members.ids.get_indexer(dependants.column(column))
    table.refuse(positions < 0, column, f"got {{{column}}}; expected an `id` of {members.table.name}")
    return np.asarray(positions)


def by_member(projected: Projected, members: Ints, count: int) -> Projected:
    """A projection of dependants, with their values added up under each of `count` members."""
    return Projected(np.bincount(members, weights=projected.pv, minlength=count).astype(float), projected.flows)


def added(*parts: Projected) -> Projected:
    """Several projections of the same lives, as one."""
    return Projected(np.sum([part.pv for part in parts], axis=0), total(part.flows for part in parts))


def negated(projected: Projected) -> Projected:
    """A projection that is to be taken off another."""
    return Projected(-projected.pv, -projected.flows)


def given_features(**settings: object) -> list[str]:
    """The names of the features whose settings are given."""
    return [name for name, setting in settings.items() if setting is not None]


def base_inflation(context: Context, assumptions: EconomicAssumptions, is_inflated: bool) -> Floats | None:
    """The inflation of each month, where a benefit or an expense follows it."""
    if not is_inflated:
        return None
    return assumptions.inflation_by_month(context, INFLATED)


def value_with_features(
    context: Context,
    assumptions: EconomicAssumptions,
    census: Census,
    *,
    amount: Floats,
    project: Callable[[Run], Projected],
    features: list[str],
    is_inflated: bool,
    findings: list[Finding],
) -> Benefit:
    """A benefit with all of its features. What each adds is projected only when it is asked for."""
    inflation = base_inflation(context, assumptions, is_inflated)

    def with_all_features(margins: bool, inflation: Floats | None, limit: float, only: Mask | None) -> Projected:
        return project(Run(margins, inflation, limit, only, features))

    def build_up() -> pd.DataFrame:
        rows = {}
        earlier_total = np.zeros(2)
        earlier_by_life = np.full(len(census), np.nan)  # so that the base is of every life
        for count, name in enumerate([BASE, *features]):
            both = [project(Run(margins, inflation, NO_LIMIT, None, features[:count])) for margins in (False, True)]
            new_total = assumptions.per_life * np.array([assumptions.value(projected.flows) for projected in both])
            is_reached = ~np.isclose(both[0].pv, earlier_by_life, rtol=1e-12, atol=0)
            rows[name] = [*(new_total - earlier_total), is_reached.sum()]
            earlier_total = new_total
            earlier_by_life = both[0].pv
        return pd.DataFrame.from_dict(rows, "index", columns=["best_estimate", "with_margins", "lives"])

    benefit = value_lives(
        context,
        assumptions,
        census,
        amount=amount,
        project=with_all_features,
        is_inflated=is_inflated,
        findings=findings,
    )
    if not features:
        return benefit
    return replace(benefit, build_up=build_up)
