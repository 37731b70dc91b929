"""The movement of lives between two censuses, for each benefit that is valued life by life.

Each exit comes from a record of it, or from the end of the benefit. A life that left with neither is `not_known`.
"""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Floats
from aareport.group.census import Census, Mask
from aareport.group.checks import NAMES
from aareport.group.common import Benefit
from aareport.group.settings import Group
from aareport.movements.lives_checks import check_exits_table, report_checks
from aareport.movements.lives_exits import Names, Records, read_records
from aareport.movements.lives_expected import TERMINATED, LivesAt, expected_exits, has_expired
from aareport.words import say

ENTRIES = ("new", "late", "reopened")
TERMINATIONS = ("recovered", "died", "lapsed", "remarried", "no_reason")
"""The exits that add up to the row `terminated`."""
OTHER_EXITS = ("expired", "settled", "declined", "not_known")
_EXIT_BY_REASON = {
    "recovery": "recovered",
    "death": "died",
    "lapse": "lapsed",
    "remarriage": "remarried",
    "expiry": "expired",
    "settlement": "settled",
    "declined": "declined",
}
_STAYED = ""


@dataclass(frozen=True, eq=False)
class BenefitMovement:
    """One benefit's movement. A claim whose status is `closed` is not counted as a life of its census."""

    rows: pd.DataFrame
    """From `opening` to `closing`: the `count`, the number `expected` where the rates give it, the benefit `amount`,
    and the `lives` behind that amount. Exits are negative. `terminated` is a subtotal."""
    is_disability: bool
    closed: tuple[int, int]
    """How many closed claims each census holds."""
    in_neither: int
    """How many lives left in the period by the records, and are in neither census."""
    movements: dict[str, pd.Index]
    """The ids of the lives in each entry and exit."""
    failed: dict[str, pd.Index]
    """The ids of the lives that fail each check."""


@dataclass(frozen=True, eq=False)
class LivesMovement(Summarised):
    """The movement of lives since the prior valuation."""

    opening_date: date
    benefits: dict[str, BenefitMovement]
    findings: list[Finding]

    @cached_property
    def lives(self) -> pd.DataFrame:
        """The `benefit` and `id` of each life in each movement or failed check, its `item`. Never for the report."""
        records = []
        for name, benefit in self.benefits.items():
            for item, ids in (benefit.movements | benefit.failed).items():
                records += [(name, life, item) for life in ids]
        return pd.DataFrame(records, columns=["benefit", "id", "item"])


@dataclass(frozen=True, eq=False)
class _Side:
    """One of the two censuses."""

    census: Census
    amounts: Floats
    """Each life's benefit, in the report's unit."""

    @cached_property
    def is_open(self) -> Mask:
        return ~self.census.has_status("closed")

    @property
    def day(self) -> np.datetime64:
        return np.datetime64(self.census.today)

    def has_open(self, ids: pd.Index) -> Mask:
        """Whether each of these lives is in this census, and not closed."""
        return np.asarray(ids.isin(self.census.ids[self.is_open]))


def move_lives(
    context: Context, opening: LivesAt, closing: LivesAt, *, benefit_ratio: float, date_change: int
) -> LivesMovement:
    """The movement of each benefit that both valuations have.

    A life in both censuses is warned of if its benefit moved over `benefit_ratio` times, or a date over `date_change`
    days.
    """
    benefits = {}
    for name in NAMES:
        before = _side(opening.valued.benefits.get(name))
        now = _side(closing.valued.benefits.get(name))
        if before and now:
            records = read_records(closing.section, name, before.day)
            expected = expected_exits(context, opening, name, before.census, before.is_open, now.census.today)
            movement = _move(before, now, records, expected)
            changed = _changed_facts(before, now, records, benefit_ratio, date_change)
            benefits[name] = replace(movement, failed=movement.failed | changed)
            has_records = bool(len(records.exits.ids))
            report_checks(context, name, benefits[name].failed, has_records)
    check_exits_table(context, closing.section.exits, list(benefits))
    return LivesMovement(opening.calendar.valuation_date, benefits, context.findings)


def without_prior(context: Context, section: Group) -> LivesMovement:
    """No movement, with a warning that the exits that were given have no effect."""
    context.unused(section, "group", ["exits"], say("There is no prior valuation with group benefits."))
    return LivesMovement(context.calendar.valuation_date, {}, context.findings)


def _side(benefit: Benefit | None) -> _Side | None:
    if benefit is None or benefit.census is None or benefit.lives is None:
        return None
    return _Side(benefit.census, benefit.lives["amount"].to_numpy())


def _move(before: _Side, now: _Side, records: Records, expected: dict[str, float]) -> BenefitMovement:
    """Places each life of the two censuses."""
    opening_ids = before.census.ids
    closing_ids = now.census.ids
    stays = now.is_open & before.has_open(closing_ids) & ~_is_disabled_afresh(before, now, records)
    has_left = before.is_open & ~opening_ids.isin(closing_ids[stays])
    entries = np.where(now.is_open & ~stays, _entries(before, now, records), _STAYED)
    exits = np.where(has_left, _exits(before, now, records), _STAYED)

    rows = {"opening": _row(before.amounts[before.is_open])}
    movements = {}
    for key in ENTRIES:
        rows[key] = _row(now.amounts[entries == key])
        movements[key] = closing_ids[entries == key]
    for key in TERMINATIONS + OTHER_EXITS:
        if key == OTHER_EXITS[0]:
            rows[TERMINATED] = _row(before.amounts[np.isin(exits, TERMINATIONS)], sign=-1)
        rows[key] = _row(before.amounts[exits == key], sign=-1)
        movements[key] = opening_ids[exits == key]
    changes = now.amounts[stays] - before.amounts[opening_ids.get_indexer(closing_ids[stays])]
    is_changed = np.abs(changes) > 1e-12 * now.amounts[stays]
    rows["changed"] = _row(changes[is_changed]) | {"count": np.nan}
    rows["closing"] = _row(now.amounts[now.is_open])
    for key, row in rows.items():
        row["expected"] = 0.0 - expected.get(key, np.nan)

    left_in_period = records.exits.ids[records.exits.within(before.day, now.day)]
    is_in_neither = ~before.has_open(left_in_period) & ~now.has_open(left_in_period)
    return BenefitMovement(
        rows=pd.DataFrame.from_dict(rows, orient="index"),
        is_disability=now.census.is_disabled,
        closed=(int((~before.is_open).sum()), int((~now.is_open).sum())),
        in_neither=int(is_in_neither.sum()),
        movements=movements,
        failed=_failed_checks(before, now, records, entries, exits),
    )


def _row(amounts: Floats, sign: int = 1) -> dict[str, float]:
    return {"count": sign * len(amounts), "amount": float((sign * amounts).sum()), "lives": len(amounts)}


def _is_disabled_afresh(before: _Side, now: _Side, records: Records) -> Mask:
    """Whether each closing claim began in the period, and after an exit on record under the same id."""
    if not now.census.is_disabled:
        return np.zeros(len(now.census), dtype=bool)
    disabled = now.census.column("disability_date")
    exits = records.exits.of(now.census.ids)
    return np.asarray((disabled > before.day) & (exits.days < disabled) & (exits.reasons != "death"))


def _entries(before: _Side, now: _Side, records: Records) -> Names:
    """How each closing life came in, if it did. A claim that was disabled by the opening date is not new."""
    entries = np.full(len(now.census), "new", dtype=object)
    if not now.census.is_disabled:
        return entries
    exits = records.exits.of(now.census.ids)
    is_earlier = now.census.column("disability_date") <= before.day
    was_closed = now.census.ids.isin(before.census.ids[~before.is_open])
    had_left = (exits.days <= before.day) & (exits.reasons != "death")
    entries[is_earlier] = "late"
    entries[is_earlier & (was_closed | had_left)] = "reopened"
    return entries


def _exits(before: _Side, now: _Side, records: Records) -> Names:
    """How each opening life left, if it did. Each rule takes the place of those above it."""
    census = before.census
    recorded = records.exits.of(census.ids)
    has_record = recorded.days <= now.day
    last_day = np.where(has_record, recorded.days, now.day)

    exits = np.full(len(census), "not_known", dtype=object)
    exits[has_record] = "no_reason"
    exits[has_expired(census, last_day)] = "expired"
    is_unexplained = ~has_record | (exits == "no_reason")
    exits[is_unexplained & census.ids.isin(records.deaths)] = "died"
    for reason, key in _EXIT_BY_REASON.items():
        exits[has_record & (recorded.reasons == reason)] = key
    return exits


def _failed_checks(before: _Side, now: _Side, records: Records, entries: Names, exits: Names) -> dict[str, pd.Index]:
    """The lives that left with no record, and those whose records contradict the censuses or each other."""
    opening_ids = before.census.ids
    has_left = exits != _STAYED
    recorded = records.exits.of(opening_ids)
    failed = {
        "no_record": opening_ids[(exits == "not_known") & np.isnat(recorded.days)],
        "still_valued": now.census.ids[_is_still_valued(before, now, records, entries)],
        "left_too_soon": opening_ids[has_left & (recorded.days > now.day) & (exits != "expired")],
        "left_earlier": opening_ids[has_left & (recorded.days < before.day)],
        "two_reasons": opening_ids[has_left & opening_ids.isin(records.disputed)],
    }
    return {check: ids for check, ids in failed.items() if len(ids)}


def _changed_facts(
    before: _Side, now: _Side, records: Records, benefit_ratio: float, date_change: int
) -> dict[str, pd.Index]:
    """The open lives of both censuses whose facts differ between them. A new claim may have a new date and benefit."""
    positions = before.census.ids.get_indexer(now.census.ids)
    rows = np.flatnonzero((positions >= 0) & now.is_open)
    prior_rows = positions[rows]
    is_same_claim = before.is_open[prior_rows] & ~_is_disabled_afresh(before, now, records)[rows]

    differs = {}
    for column in ("birth_date", "disability_date", "sex"):
        if column not in now.census.table.frame or column not in before.census.table.frame:
            continue
        cells = now.census.column(column)[rows]
        prior_cells = before.census.column(column)[prior_rows]
        if column == "sex":
            differs["other_sex"] = (cells != prior_cells) & pd.notna(cells) & pd.notna(prior_cells)
        else:
            differs[f"other_{column}"] = np.abs(cells - prior_cells) > np.timedelta64(date_change, "D")
    if "other_disability_date" in differs:
        differs["other_disability_date"] &= is_same_claim
    smaller = np.minimum(now.amounts[rows], before.amounts[prior_rows])
    larger = np.maximum(now.amounts[rows], before.amounts[prior_rows])
    if not {"balance", "instalments"} & set(now.census.table.frame):  # either may rightly fall to very little
        differs["other_benefit"] = is_same_claim & (smaller > 0) & (larger > smaller * benefit_ratio)
    return {check: now.census.ids[rows[is_other]] for check, is_other in differs.items() if is_other.any()}


def _is_still_valued(before: _Side, now: _Side, records: Records, entries: Names) -> Mask:
    """Whether each closing life had left by the records, with nothing to explain why it is still in the census."""
    census = now.census
    recorded = records.exits.of(census.ids)
    is_alive = recorded.reasons != "death"
    is_contested = census.has_status("resisted") & is_alive
    is_guaranteed = (census.column("guaranteed_months", 0) > 0) | census.column("certain", False).astype(bool)
    has_remarried = recorded.reasons == "remarriage"  # a reduced benefit, or a child's, may go on
    has_returned = (entries == "reopened") & (recorded.days <= before.day) & is_alive
    is_explained = (
        is_contested | is_guaranteed | has_remarried | has_returned | _is_disabled_afresh(before, now, records)
    )
    return np.asarray(now.is_open & (recorded.days < now.day) & ~is_explained)
