"""The reinsurance treaties on group benefits, and the terms of those that apply together (section 13)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.group.checks import NAMES
from aareport.group.common import require
from aareport.group.projection import LevelLimit
from aareport.inputs.tables import Table
from aareport.words import listed

STILL_INSURED = ("paid_up", "creditor", "active_lives")
INDEXED = ("ltd", "survivors", "annuities")
_BY_YEAR = ("ltd", "waiver", "tpd")
_EXCESS = "excess"
_MODIFIED = "modified_coinsurance"


class Treaty(NamedTuple):
    """One row of `group.reinsurance`. An empty cell is NaN."""

    type: str
    share: float
    retention: float
    from_year: float
    to_year: float
    premium_ratio: float
    premium_payable: float
    indexed_retention: bool | float = np.nan

    @property
    def is_excess(self) -> bool:
        """Whether it takes each life's benefit above a retention. Any other treaty is coinsurance."""
        return self.type == _EXCESS

    @property
    def has_level_retention(self) -> bool:
        """Whether its retention stays the same while a benefit rises with the cost of living."""
        return bool(self.indexed_retention == 0)

    @property
    def has_years(self) -> bool:
        """Whether it covers only some years of disability."""
        return not (np.isnan(self.from_year) and np.isnan(self.to_year))

    def covers(self, year: int) -> bool:
        """Whether it covers a year of disability. An empty first or last year sets no limit."""
        return not (year < self.from_year or year > self.to_year)


class Terms(NamedTuple):
    """What some treaties cede together."""

    retention: float
    """Infinite where there is no excess treaty."""
    share: float
    """The share that is ceded of what is within the retention."""
    modified_share: float
    """The part of `share` that is under modified coinsurance."""
    has_level_retention: bool = False

    @property
    def limit(self) -> float:
        """The retention, as a projection takes it."""
        if self.has_level_retention:
            return LevelLimit(self.retention)
        return self.retention


def terms_of(treaties: list[Treaty]) -> Terms:
    """The terms of treaties that apply together, of which at most one is an excess treaty."""
    return Terms(
        retention=min((treaty.retention for treaty in treaties if treaty.is_excess), default=np.inf),
        share=sum(treaty.share for treaty in treaties if not treaty.is_excess),
        modified_share=sum(treaty.share for treaty in treaties if treaty.type == _MODIFIED),
        has_level_retention=any(treaty.has_level_retention for treaty in treaties),
    )


def in_force(treaties: list[Treaty], year: int) -> list[Treaty]:
    """Those of the treaties that cover a year of disability."""
    return [treaty for treaty in treaties if treaty.covers(year)]


def read_treaties(table: Table, valued_benefits: list[str]) -> dict[str, list[Treaty]]:
    """The treaties on each benefit that has any, checked."""
    _check_rows(table, valued_benefits)
    _check_together(table)
    return treaties_by_benefit(table)


def treaties_by_benefit(table: Table) -> dict[str, list[Treaty]]:
    """The rows of `group.reinsurance`, for each benefit that has any."""
    by_benefit: dict[str, list[Treaty]] = {}
    for cells in table.records().values():
        treaty = Treaty(**{name: cells[name] for name in Treaty._fields})
        by_benefit.setdefault(cells["benefit"], []).append(treaty)
    return by_benefit


def _check_rows(table: Table, valued_benefits: list[str]) -> None:
    """Refuses a treaty whose terms do not suit its type or its benefit."""
    treaties = table.arrays()
    benefit = treaties["benefit"]
    is_excess = treaties["type"] == _EXCESS
    message = "'{benefit}' is not valued; expected a section of `group`"
    table.refuse(~np.isin(benefit, valued_benefits), "benefit", message)
    is_by_life = np.isin(benefit, list(NAMES))
    table.refuse(is_excess & ~is_by_life, "type", "an excess treaty needs a benefit valued life by life")
    require(table, is_excess, ["retention"], "an excess treaty")
    require(table, ~is_excess, ["share"], "coinsurance")

    for column in ("from_year", "to_year"):
        message = f"got {{{column}}}; expected none, since only {listed(_BY_YEAR)} have a year of disability"
        table.refuse(~np.isnan(treaties[column]) & ~np.isin(benefit, _BY_YEAR), column, message)
    table.refuse(treaties["to_year"] < treaties["from_year"], "to_year", "got {to_year}; expected {from_year} or later")

    may_have_premium_ratio = is_excess & np.isin(benefit, STILL_INSURED)
    message = f"expected none, except for an excess treaty on {' or '.join(STILL_INSURED)}. See `premium_payable`"
    table.refuse(~np.isnan(treaties["premium_ratio"]) & ~may_have_premium_ratio, "premium_ratio", message)

    may_be_indexed = is_excess & np.isin(benefit, INDEXED)
    message = f"expected none, except for an excess treaty on {' or '.join(INDEXED)}"
    table.refuse(pd.notna(treaties["indexed_retention"]) & ~may_be_indexed, "indexed_retention", message)


def _check_together(table: Table) -> None:
    """Refuses treaties that, in some year, cede more than all of a benefit or set it two retentions."""
    treaties = table.arrays()
    is_excess = treaties["type"] == _EXCESS
    first_year = np.nan_to_num(treaties["from_year"])
    last_year = np.nan_to_num(treaties["to_year"], nan=np.inf)
    # A row for each treaty, which marks the treaties of its benefit that are in force in its first year.
    has_same_benefit = treaties["benefit"][:, None] == treaties["benefit"]
    covers_its_first_year = (first_year <= first_year[:, None]) & (first_year[:, None] <= last_year)
    applies_together = has_same_benefit & covers_its_first_year

    total_share = applies_together @ np.where(is_excess, 0, treaties["share"])
    table.refuse(total_share > 1 + 1e-12, "share", "the shares of {benefit} add to more than 100%")
    excess_treaties = (applies_together & is_excess).sum(axis=1)
    message = "its years overlap those of another excess treaty on {benefit}; expected one for each year"
    table.refuse(is_excess & (excess_treaties > 1), "from_year", message)
