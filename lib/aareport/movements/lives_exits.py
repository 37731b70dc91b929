"""What the records say of when and why each life left a census."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.finance.dates import Days
from aareport.group.census import Mask
from aareport.group.checks import BENEFICIARIES
from aareport.group.life_settings import WaiverStudy
from aareport.group.ltd_settings import Study
from aareport.group.settings import Group

NO_DAY = np.datetime64("NaT", "D")
NO_REASON = ""
Names = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Exits:
    """The date and reason on record for each of some lives. A life with no record has no date and no reason."""

    ids: pd.Index
    days: Days
    reasons: Names

    def of(self, ids: pd.Index) -> "Exits":
        """The records of these lives, in their order."""
        positions = self.ids.get_indexer(ids)  # -1 for a life with none, which takes what is appended
        return Exits(ids, np.append(self.days, NO_DAY)[positions], np.append(self.reasons, NO_REASON)[positions])

    def within(self, after: np.datetime64, until: np.datetime64) -> Mask:
        """Whether each life left in a period."""
        return (self.days > after) & (self.days <= until)


@dataclass(frozen=True, eq=False)
class Records:
    """Every source on the exits from one benefit."""

    exits: Exits
    """From `group.exits`, and for any other life from the study's history."""
    disputed: pd.Index
    """The lives for which those two give different reasons."""
    deaths: pd.Index
    """The register of deaths, which has no dates."""


def read_records(section: Group, benefit: str, opening_day: np.datetime64) -> Records:
    """Only LTD and waiver may have a study's history. The register of deaths is of members, not of beneficiaries."""
    given = _exits_in(None)
    if section.exits:
        frame = section.exits.frame
        given = _exits_in(frame[frame["benefit"] == benefit])
    history = _exits_in(None)
    studies: dict[str, Study | WaiverStudy | None] = {"ltd": section.study, "waiver": section.waiver_study}
    study = studies.get(benefit)
    if study:
        frame = study.claims.frame
        history = _exits_in(frame[frame["termination_date"].notna()])
    deaths = pd.Index([], dtype=object)
    if section.checks.deaths and benefit not in BENEFICIARIES:
        deaths = pd.Index(section.checks.deaths.frame["id"])

    in_history = history.of(given.ids)
    is_same_period = (given.days > opening_day) == (in_history.days > opening_day)
    history_reasons = np.where(is_same_period, in_history.reasons, NO_REASON)
    reasons = np.where(given.reasons == NO_REASON, history_reasons, given.reasons)
    is_disputed = (history_reasons != NO_REASON) & (history_reasons != reasons)
    only_in_history = ~history.ids.isin(given.ids)
    exits = Exits(
        ids=given.ids.append(history.ids[only_in_history]),
        days=np.append(given.days, history.days[only_in_history]),
        reasons=np.append(reasons, history.reasons[only_in_history]),
    )
    return Records(exits, disputed=given.ids[is_disputed], deaths=deaths)


def _exits_in(frame: pd.DataFrame | None) -> Exits:
    """The rows of a table that has an `id`, a `termination_date` and a `reason`."""
    if frame is None:
        return Exits(pd.Index([], dtype=object), np.array([], dtype="datetime64[D]"), np.array([], dtype=object))
    return Exits(
        ids=pd.Index(frame["id"], dtype=object),
        days=frame["termination_date"].to_numpy().astype("datetime64[D]"),
        reasons=frame["reason"].to_numpy(dtype=object, na_value=NO_REASON),
    )
