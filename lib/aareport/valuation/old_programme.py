"""Today's claims on the prior valuation's treaties, where either valuation states them under `reinsurance`.

The treaties that were in force at the prior date are renewed as they stood. The unearned premium keeps today's.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from aareport.errors import InputError
from aareport.inputs.kinds import name_key
from aareport.reserving.bases import on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.programme import EXCESS_OF_LOSS, OnOldTerms, Programme
from aareport.reserving.treaties import Layer, YearTerms
from aareport.reserving.year_terms import stated_terms
from aareport.valuation.old_assumptions import without_rows_for
from aareport.valuation.old_treaties import (
    CLAIMS_TREATIES,
    AsTheyWere,
    ChangedTerms,
    changed_terms,
    is_comparable,
    with_settings_for_ceded,
)
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.parameters.settings import Params
from aareport.valuation.revaluing import with_setting
from aareport.valuation.subjects import Subjects

STATED_TREATIES = "reinsurance.treaties"
_FOREVER = date(2250, 12, 31)


def stated_treaties_as_they_were(v: Subjects, prior: Subjects) -> AsTheyWere | None:
    """None if every accident year's terms are unchanged. A treaty's name and its reinsurers are no terms."""
    if not ((v.params.reinsurance or prior.params.reinsurance) and v.projection and prior.projection):
        return None
    old_nets = on_basis(prior.projection.developed, "net")
    old_terms = {}
    changed: list[ChangedTerms] = []
    for line, net in on_basis(v.projection.developed, "net").items():
        is_stated = v.treaties.of_line(line) or prior.treaties.of_line(line)
        if not (is_stated and line in old_nets and is_comparable(v, net, prior, old_nets[line])):
            continue
        now = {year: _terms_in(net, year) for year in net.chosen}
        try:
            before = _as_they_were(v, prior, now, old_nets[line])
        except InputError:  # as where the year-end has moved, and a stop loss no longer fits the accident years
            continue
        of_line = changed_terms(line, before, now)
        if of_line:
            old_terms[line] = before
            changed += of_line
    if not changed:
        return None
    params = with_setting(v.params, ["reinsurance"], OnOldTerms.of(v.params.reinsurance, old_terms))
    params = _without_rows_in_table(params, {name_key(line) for line in old_terms})
    return AsTheyWere(with_settings_for_ceded(params, prior.params), changed)


def _terms_in(net: Developed, year: int) -> YearTerms:
    if year in net.cessions:
        return net.cessions[year].terms
    return YearTerms()


def _as_they_were(
    v: Subjects, prior: Subjects, now: Mapping[int, YearTerms], old_net: Developed
) -> dict[int, YearTerms]:
    """The terms for each of today's accident years. An older year that the prior valuation lacked keeps today's."""
    line = old_net.line
    latest_year = max(old_net.chosen)
    years = [year for year in now if year in old_net.chosen or year > latest_year]
    terms = {year: _terms_in(old_net, min(year, latest_year)) for year in years}
    if prior.treaties.of_line(line):
        terms = stated_terms(v._context(), _renewed(v, prior, line, years), line, years)
    before = dict(now)
    for year, old in terms.items():
        if_ended: tuple[Layer, ...] = ()
        if year > latest_year:
            if_ended = _terms_in(old_net, latest_year).layers
        before[year] = replace(old, layers=_with_todays_ibnr(old.layers, now[year].layers, if_ended))
    return before


def _renewed(v: Subjects, prior: Subjects, line: str, years: list[int]) -> Programme:
    """A line's treaties that had begun by the prior date, with those then in force never ending.

    A share that is `covered` is an estimate, so it is today's wherever a treaty covers the same exposure as today.
    """
    prior_date = prior.params.valuation_date
    policies = v.treaties.policies.get(line, prior.treaties.policies[line])
    today = {treaty.name: treaty for treaty in v.treaties.of_line(line)}
    treaties = []
    estimates: dict[tuple[str, str, str, int | None], float] = {}
    for treaty in prior.treaties.of_line(line):
        if treaty.starts > prior_date:
            continue
        renewed = treaty
        if treaty.ends >= prior_date:
            renewed = replace(treaty, ends=_FOREVER)
        treaties.append(renewed)
        if treaty.kind == EXCESS_OF_LOSS:
            estimates["excess_ibnr", treaty.name, line, None] = 0.0
        for year in years:
            for other in today.values():
                covered = v.treaties.estimate("covered", other, line, year)
                exposures = {one.share_of_year(v.calendar, policies, year) for one in (renewed, other)}
                if covered is not None and len(exposures) == 1 and other.starts == treaty.starts:
                    estimates["covered", treaty.name, line, year] = covered
    return Programme(tuple(treaties), {line: policies}, estimates)


def _with_todays_ibnr(
    layers: tuple[Layer, ...], today: tuple[Layer, ...], if_ended: tuple[Layer, ...]
) -> tuple[Layer, ...]:
    """IBNR is an estimate and no term, so each layer takes that of the same layer today, for its own share.

    The layers that differ share the IBNR of today's other layers. If there is none, they take that of `if_ended`.
    """
    old_bands = {cover.band for cover in layers}
    others = [cover for cover in today if cover.band not in old_bands]
    differing = [cover for cover in layers if cover.band not in {other.band for other in today}]
    with_ibnr = []
    for cover in layers:
        if cover not in differing:
            ibnr = _ibnr_like(cover, today)
        elif others:
            ibnr = sum(other.ibnr for other in others) / len(differing)
        else:
            ibnr = _ibnr_like(cover, if_ended)
        with_ibnr.append(cover._replace(ibnr=ibnr))
    return tuple(with_ibnr)


def _ibnr_like(cover: Layer, layers: tuple[Layer, ...]) -> float:
    """The IBNR of those layers that have the same retention and limit, in proportion to the part that is ceded."""
    alike = [other for other in layers if other.band == cover.band]
    ceded = sum(other.share * other.covered for other in alike)
    if not ceded:
        return 0.0
    return sum(other.ibnr for other in alike) * cover.share * cover.covered / ceded


def _without_rows_in_table(params: Params, lines: set[str]) -> Params:
    """Without the rows that `claims.treaties` has today for the lines that take the old terms."""
    table = given_at(params, CLAIMS_TREATIES)
    if table is None:
        return params
    return with_setting(params, CLAIMS_TREATIES.split("."), without_rows_for(table, lines, years=()))
