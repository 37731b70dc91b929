"""Today's reinsurance on the prior valuation's terms, so that a treaty that begins, ends or changes can be measured.

Each earlier year takes the terms that the prior valuation gave it, and each later year those of its latest year.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.reserving.bases import Cells, on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.treaties import YearTerms
from aareport.reserving.year_terms import terms_of_row
from aareport.valuation.common_cells import agreement
from aareport.valuation.old_assumptions import without_rows_for
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.parameters.settings import Params
from aareport.valuation.revaluing import with_setting
from aareport.valuation.spelling import choice_in_words, place_in_words
from aareport.valuation.subjects import Subjects
from aareport.valuation.terms_in_words import NO_TREATY, Substance
from aareport.words import Words, as_given, exact_number, exact_percent, listed, say, separated, spans

CLAIMS_TREATIES = "claims.treaties"
GROUP_TREATIES = "group.reinsurance"
_TERMS = ("retention", "limit", "quota_share", "stop_loss", "stop_loss_limit")
_GROUP_TERMS = ("share", "retention", "premium_ratio")
# What a valuation may do without once nothing is ceded, and needs again to value a treaty that has ended.
_FOR_CEDED_CLAIMS = ("margins.reinsurance", "claims.salvage.ceded", "claims.alae.ceded")

Terms = dict[str, float]
"""The terms that are given, by their columns. Empty if nothing is ceded."""
GroupTerms = dict[str, Terms]
"""Those of each type of treaty in force."""


class ChangedTerms(NamedTuple):
    """The years of one line or benefit whose terms differ in one way."""

    subject: Words
    prior: Words
    current: Words
    columns: frozenset[str] = frozenset()
    """For P&C: the kinds of cover that differ."""


class AsTheyWere(NamedTuple):
    """This valuation's settings with the treaties as they were, and what differs."""

    params: Params
    changed: list[ChangedTerms]
    follows_from_data: bool = False
    """Whether the terms are written as they were, and differ only since a new year takes a line's general row."""


def claims_treaties_as_they_were(v: Subjects, prior: Subjects) -> AsTheyWere | None:
    """None if every accident year's terms are unchanged. A new line's treaties are no change."""
    table = given_at(v.params, CLAIMS_TREATIES)
    old_table = given_at(prior.params, CLAIMS_TREATIES)
    if not ((table or old_table) and v.projection and prior.projection):
        return None
    old_net = on_basis(prior.projection.developed, "net")
    rows: list[Cells] = []
    changed: list[ChangedTerms] = []
    follows_from_data = True
    for line, net in on_basis(v.projection.developed, "net").items():
        rows_now = _rows_by_year(table, line)
        old_rows = _rows_by_year(old_table, line)
        of_line: list[ChangedTerms] = []
        is_stated = v.treaties.of_line(line) or prior.treaties.of_line(line)
        if line in old_net and not is_stated and is_comparable(v, net, prior, old_net[line]):
            as_they_were = _old_rows(rows_now, old_rows, net, old_net[line])
            before = {year: terms_of_row(cells, "") for year, cells in as_they_were.items()}
            of_line = changed_terms(line, before, {year: terms_of_row(_row_for(rows_now, year), "") for year in before})
        if of_line:
            follows_from_data &= _are_as_written_before(rows_now, old_rows, net, old_net[line])
            rows += [cells | {"line": line, "accident_year": year} for year, cells in as_they_were.items()]
        else:
            rows += rows_now.values()
        changed += of_line
    if not changed:
        return None
    treaties = _table_of(rows, like=table or old_table)
    params = with_setting(v.params, CLAIMS_TREATIES.split("."), treaties)
    params = _with_covered_large_claims(params, rows, stated=v.treaties.lines)
    return AsTheyWere(with_settings_for_ceded(params, prior.params), changed, follows_from_data)


def _are_as_written_before(
    rows_now: dict[int | None, Cells], old_rows: dict[int | None, Cells], net: Developed, old_net: Developed
) -> bool:
    """Whether both tables give each of today's accident years the same terms, and no new year has a row of its own."""
    new_years = [year for year in net.chosen if year > max(old_net.chosen)]
    if any(year in rows_now for year in new_years):
        return False
    return all(_terms(_row_for(rows_now, year)) == _terms(_row_for(old_rows, year)) for year in net.chosen)


def _rows_by_year(table: Table | None, line: str) -> dict[int | None, Cells]:
    """A line's rows of `claims.treaties`. The one that names no accident year is under None."""
    rows: dict[int | None, Cells] = {}
    if table is None:
        return rows
    for cells in table.records().values():
        if cells["line"] != line:
            continue
        if pd.isna(cells["accident_year"]):
            rows[None] = cells
        else:
            rows[int(cells["accident_year"])] = cells
    return rows


def _row_for(rows: dict[int | None, Cells], year: int) -> Cells:
    return rows.get(year) or rows.get(None) or {}


def is_comparable(v: Subjects, net: Developed, prior: Subjects, old_net: Developed) -> bool:
    """Whether a line's reinsurance, if it has any, is given as terms at both dates."""
    if net.ceded or old_net.ceded:
        return False
    if net.gross and old_net.gross:
        return True
    if net.gross:
        return _has_no_reinsurance(prior, old_net, other_net=net)
    return _has_no_reinsurance(v, net, other_net=old_net)


def _has_no_reinsurance(v: Subjects, only: Developed, other_net: Developed) -> bool:
    """Whether a line has one triangle, which is gross of the treaties that it has at the other date."""
    if not (v.projection and other_net.gross):
        return False
    if sum(developed.line == only.line for developed in v.projection.developed) > 1:
        return False
    return agreement(only.experience, other_net.gross.experience) >= agreement(only.experience, other_net.experience)


def _old_rows(
    rows_now: dict[int | None, Cells], old_rows: dict[int | None, Cells], net: Developed, old_net: Developed
) -> dict[int, Cells]:
    """A row for each of today's accident years. An older year that the prior valuation lacked keeps today's."""
    latest_year = max(old_net.chosen)
    rows = {}
    for year in net.chosen:
        now = _row_for(rows_now, year)
        if year < latest_year and year not in old_net.chosen:
            rows[year] = now
            continue
        old = _row_for(old_rows, min(year, latest_year))
        rows[year] = dict(_terms(old))
        if "retention" in rows[year]:
            rows[year]["excess_ibnr"] = _excess_ibnr(now, old, is_new_year=year > latest_year)
    return rows


def _excess_ibnr(now: Cells, old: Cells, is_new_year: bool) -> float:
    """An estimate and no term, so today's. Where the cover has ended, a new year takes that of the latest before it."""
    if "retention" in _terms(now):
        return float(now["excess_ibnr"])
    if is_new_year:
        return float(old["excess_ibnr"])
    return 0.0


def _terms(cells: Cells, columns: Iterable[str] = _TERMS) -> Terms:
    terms = {name: float(cells[name]) for name in columns if pd.notna(cells.get(name))}
    if terms.get("quota_share") == 0:
        del terms["quota_share"]
    return terms


def changed_terms(line: str, before: Mapping[int, YearTerms], today: Mapping[int, YearTerms]) -> list[ChangedTerms]:
    """One for each way in which a line's terms differ, with the years that it applies to."""
    years: dict[tuple[Words, Words, frozenset[str]], list[int]] = {}
    for year, terms in before.items():
        old = Substance.of(terms)
        now = Substance.of(today[year])
        covers = frozenset(name for name in Substance._fields if getattr(old, name) != getattr(now, name))
        if covers:
            years.setdefault((old.in_words(), now.in_words(), covers), []).append(year)
    return [ChangedTerms(separated([as_given(line), spans(years[change])]), *change) for change in years]


def _table_of(rows: list[Cells], like: Table) -> Table:
    frame = pd.DataFrame(rows, columns=like.frame.columns)
    return replace(like, frame=frame, row_places={}, row_names=None, pieces=(), hidden=())


def _with_covered_large_claims(params: Params, rows: list[Cells], stated: Iterable[str]) -> Params:
    """Without the large claims of the lines that had no cover on each claim. The `stated` lines keep theirs."""
    large_claims = given_at(params, "claims.large_claims")
    if large_claims is None:
        return params
    covered = {cells["line"] for cells in rows if "retention" in _terms(cells)} | set(stated)
    uncovered = {name_key(line) for line in large_claims.frame["line"] if line not in covered}
    return with_setting(params, ["claims", "large_claims"], without_rows_for(large_claims, uncovered, years=()))


def with_settings_for_ceded(params: Params, prior: Params) -> Params:
    """With the prior valuation's assumptions for ceded claims, wherever this one has none."""
    for key in _FOR_CEDED_CLAIMS:
        old = given_at(prior, key)
        now = given_at(params, key)
        has_section = given_at(params, key.rpartition(".")[0]) is not None
        if old is None or not has_section:
            continue
        if now is not None:
            old = now.or_else(old)
        params = with_setting(params, key.split("."), old)
    return params


def group_treaties_as_they_were(v: Subjects, prior: Subjects) -> AsTheyWere | None:
    """None if the terms of every year of disability are unchanged."""
    table = given_at(v.params, GROUP_TREATIES)
    old_table = given_at(prior.params, GROUP_TREATIES)
    if not ((table or old_table) and v.group and prior.params.group):
        return None
    last_year = v.params.valuation_date.year
    if "future" in v.group.benefits:  # its claims are incurred from tomorrow
        last_year = (v.params.valuation_date + timedelta(days=1)).year
    rows: list[Cells] = []
    changed: list[ChangedTerms] = []
    for benefit in v.group.benefits:
        rows_now = _rows_of_benefit(table, benefit)
        old_rows = _carried_on(_rows_of_benefit(old_table, benefit), prior.params.valuation_date.year)
        of_benefit = _changed_group_terms(benefit, old_rows, rows_now, last_year)
        if of_benefit:
            rows += _with_premiums_payable(old_rows, rows_now)
        else:
            rows += rows_now
        changed += of_benefit
    if not changed:
        return None
    treaties = None
    if rows:
        treaties = _table_of(rows, like=table or old_table)
    return AsTheyWere(with_setting(v.params, GROUP_TREATIES.split("."), treaties), changed)


def _rows_of_benefit(table: Table | None, benefit: str) -> list[Cells]:
    if table is None:
        return []
    return [cells for cells in table.records().values() if cells["benefit"] == benefit]


def _covers(cells: Cells, year: int) -> bool:
    """An empty first or last year sets no limit."""
    return not (year < cells["from_year"] or year > cells["to_year"])


def _carried_on(rows: list[Cells], year: int) -> list[Cells]:
    """The treaties up to a year of disability, with those that cover it in force ever after."""
    ended = [cells for cells in rows if cells["to_year"] < year]
    return ended + [cells | {"to_year": np.nan} for cells in rows if _covers(cells, year)]


def _group_terms(rows: list[Cells], year: int) -> GroupTerms:
    """The terms in force for a year of disability. The shares of two treaties of one type add up."""
    by_type: GroupTerms = {}
    for cells in rows:
        if _covers(cells, year):
            terms = by_type.setdefault(cells["type"], {})
            for name, value in _terms(cells, _GROUP_TERMS).items():
                terms[name] = round(terms.get(name, 0.0) + value, 12)
            if cells["indexed_retention"] == 0:
                terms["level_retention"] = 1.0
    return by_type


def _changed_group_terms(benefit: str, old_rows: list[Cells], rows: list[Cells], last_year: int) -> list[ChangedTerms]:
    """One for each run of years of disability whose terms differ in one way."""
    limits = [cells[name] for cells in old_rows + rows for name in ("from_year", "to_year")]
    first_year = int(np.nanmin([*limits, last_year])) - 1  # it stands for all the years before it too

    def terms_in(year: int) -> tuple[GroupTerms, GroupTerms]:
        return _group_terms(old_rows, year), _group_terms(rows, year)

    changed = []
    for (old, now), run in groupby(range(first_year, last_year + 1), key=terms_in):
        if old == now:
            continue
        years = list(run)
        subject = [place_in_words(benefit)]
        if years[0] > first_year:
            subject.append(spans(years))
        elif years[-1] < last_year:
            subject.append(say("to {year}", year=years[-1]))
        changed.append(ChangedTerms(separated(subject), _group_terms_in_words(old), _group_terms_in_words(now)))
    return changed


def _group_terms_in_words(by_type: GroupTerms) -> Words:
    covers = []
    for treaty_type, terms in by_type.items():
        if treaty_type != "excess":
            share = exact_percent(terms["share"])
            covers.append(say("{treaty} of {share}", treaty=choice_in_words(treaty_type), share=share))
        elif "level_retention" in terms:
            covers.append(say("each life above a level {retention}", retention=exact_number(terms["retention"])))
        elif "premium_ratio" in terms:
            cover = say(
                "each life above {retention}, at premiums of {ratio} of recoveries",
                retention=exact_number(terms["retention"]),
                ratio=exact_percent(terms["premium_ratio"]),
            )
            covers.append(cover)
        else:
            covers.append(say("each life above {retention}", retention=exact_number(terms["retention"])))
    return listed(covers) or NO_TREATY


def _with_premiums_payable(old_rows: list[Cells], rows_now: list[Cells]) -> list[Cells]:
    """A premium payable is a balance and no term, so each type of treaty that there was takes today's."""
    payable: dict[str, float] = {}
    for cells in rows_now:
        if pd.notna(cells["premium_payable"]):
            payable[cells["type"]] = payable.get(cells["type"], 0.0) + cells["premium_payable"]
    return [cells | {"premium_payable": payable.pop(cells["type"], np.nan)} for cells in old_rows]
