"""Each accident year's terms, from the rows of `claims.treaties` or from the treaties of `reinsurance`."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import InputError
from aareport.inputs.tables import Table
from aareport.reserving.bases import Cells
from aareport.reserving.programme import EXCESS_OF_LOSS, QUOTA_SHARE, Programme, Treaty
from aareport.reserving.treaties import Dates, Layer, YearTerms
from aareport.words import accident_years, say

# The term that each of these has no meaning without.
_GOES_WITH = {"limit": "retention", "excess_ibnr": "retention", "stop_loss_limit": "stop_loss"}


def check_terms(context: Context, treaties: Table | None, large_claims: Table | None, stated: Collection[str]) -> None:
    """Refuses terms that lack what they need, and large claims that no treaty covers.

    `stated` has the lines whose net claims follow from an excess of loss in `reinsurance.treaties`.
    """
    lines_with_retention = list(stated)
    if treaties:
        _check_treaties(treaties)
        _warn_of_no_terms(context, treaties)
        lines_with_retention += treaties.frame.loc[treaties.frame["retention"].notna(), "line"].tolist()
    if large_claims:
        problem = "has no `retention` in `claims.treaties`"
        if not treaties:
            problem += ", nor an excess of loss in `reinsurance.treaties` that gives its net claims"
        large_claims.check_lines(dict.fromkeys(lines_with_retention), problem)
        has_negative_case = large_claims.frame["paid"] > large_claims.frame["reported"]
        large_claims.refuse(has_negative_case, "reported", "got {reported}; expected at least {paid}")
    elif lines_with_retention:
        text = say(
            "No large claims are listed, so the cover on each claim takes nothing of the claims reported so far."
        )
        context.find("treaties.no_large_claims", "warning", text, advice=say("List them in claims.large_claims."))


def _check_treaties(treaties: Table) -> None:
    terms = treaties.frame
    for name, needed in _GOES_WITH.items():
        treaties.refuse(terms[name].notna() & terms[needed].isna(), needed, f"no value; expected one with `{name}`")
    treaties.refuse(
        terms["retention"].notna() & terms["excess_ibnr"].isna(),
        "excess_ibnr",
        "no value; expected what will be ceded on claims that are not listed yet, which may be 0",
    )
    treaties.refuse(
        (terms["excess_ibnr"] > 0) & terms["accident_year"].isna(),
        "excess_ibnr",
        "got {excess_ibnr} for every year; expected an `accident_year` with any amount but 0",
    )


def _warn_of_no_terms(context: Context, treaties: Table) -> None:
    """Warns of each line that has a row with no cover at all, as when the header of its terms is not recognised."""
    terms = treaties.frame
    has_no_terms = terms[["retention", "quota_share", "stop_loss"]].isna().all(axis=1)
    for line, rows in terms[has_no_terms].groupby("line"):
        if rows["accident_year"].isna().any():
            text = say("{line}: a treaty has no terms, so it cedes nothing.", line=line)
        else:
            years = accident_years(sorted(rows["accident_year"].astype(int)))
            text = say("{line}: the treaty for {years} has no terms, so it cedes nothing.", line=line, years=years)
        advice = say(
            "Give its retention, quota_share or stop_loss in claims.treaties, and map any other header with columns. "
            "Write quota_share: 0 if nothing is ceded."
        )
        context.find("treaties.no_terms", "warning", text, str(line), advice)


def terms_by_year(
    context: Context, table: Table | None, programme: Programme, line: str, years: Collection[int]
) -> Mapping[int, YearTerms]:
    """A line's terms, from whichever of the two settings has it. `table` is `claims.treaties`."""
    if line in programme.old_terms:
        return programme.old_terms[line]
    if table and not programme.of_line(line):
        return _terms_in_table(table, line, years)
    return stated_terms(context, programme, line, years)


def _terms_in_table(treaties: Table, line: str, years: Collection[int]) -> dict[int, YearTerms]:
    """Each accident year has its own row of `claims.treaties`, or else the line's row that names no year."""
    terms = {}
    general = None
    for row, cells in treaties.records().items():
        if cells["line"] != line:
            continue
        if pd.isna(cells["accident_year"]):
            general = terms_of_row(cells, treaties.at(row))
        else:
            terms[int(cells["accident_year"])] = terms_of_row(cells, treaties.at(row))
    if general:
        return {year: terms.get(year, general) for year in years}
    lacking = [year for year in years if year not in terms]
    if lacking:
        raise treaties.error(
            f"{line} has no row for {accident_years(lacking)}; expected one, with `quota_share: 0` if nothing "
            "was ceded, or a row with no `accident_year`"
        )
    return {year: terms[year] for year in years}


def terms_of_row(cells: Cells, place: str) -> YearTerms:
    """The covers of a row have no names, so each takes that of its kind."""
    given = {name: cell for name, cell in cells.items() if pd.notna(cell)}
    layers = []
    if "retention" in given:
        layers.append(Layer(EXCESS_OF_LOSS, given["retention"], given.get("limit", np.inf), ibnr=given["excess_ibnr"]))
    quota_shares = {}
    if given.get("quota_share"):
        quota_shares[QUOTA_SHARE] = given["quota_share"]
    stop_loss = None
    if "stop_loss" in given:
        stop_loss = Layer("stop_loss", given["stop_loss"], given.get("stop_loss_limit", np.inf))
    return YearTerms(tuple(layers), quota_shares, stop_loss, place)


def stated_terms(context: Context, programme: Programme, line: str, years: Collection[int]) -> dict[int, YearTerms]:
    """Each accident year has the treaties of `reinsurance` that cover any of it."""
    terms = {year: _stated_for_year(context, programme, line, year) for year in years}
    estimated = [year for year in years if _rests_on_exposure(context, programme, line, year)]
    if estimated:
        text = say(
            "{line}: a quota share covers only a part of {years}. That part of the claims is taken to be its share of "
            "the exposure, with premium that is earned evenly.",
            line=line,
            years=accident_years(estimated),
        )
        advice = say("Give the share that your claims data shows as `covered` in reinsurance.estimates.")
        context.find("treaties.part_year", "warning", text, line, advice)
    return terms


def _stated_for_year(context: Context, programme: Programme, line: str, year: int) -> YearTerms:
    layers = []
    quota_shares = {}
    stop_loss = None
    place = ""
    for treaty, covered in programme.covering(context.calendar, line, year).items():
        if treaty.kind == QUOTA_SHARE:
            quota_shares[treaty.name] = treaty.share * covered
        elif treaty.kind == EXCESS_OF_LOSS:
            layers.append(_layer_on_each_claim(context, programme, treaty, line, year, covered))
            place = place or treaty.place
        elif covered < 1:
            message = f"covers a part of {year}; expected a stop loss to cover whole accident years"
            raise InputError(f"{treaty.place}: {treaty.name} {message}")
        elif stop_loss:
            message = f"is a second stop loss on {line} in {year}, beside {stop_loss.name}; expected one"
            raise InputError(f"{treaty.place}: {treaty.name} {message}")
        else:
            stop_loss = Layer(treaty.name, treaty.retention, treaty.limit, treaty.share)
    if sum(quota_shares.values()) > 1 + 1e-9:
        message = f"the quota shares take {sum(quota_shares.values()):.1%} of {line} in {year}; expected at most 100%"
        raise context.error("reinsurance.estimates", message)
    return YearTerms(tuple(layers), quota_shares, stop_loss, place)


def _layer_on_each_claim(
    context: Context, programme: Programme, treaty: Treaty, line: str, year: int, covered: float
) -> Layer:
    ibnr = programme.estimate("excess_ibnr", treaty, line, year)
    if ibnr is None:
        raise context.error(
            "reinsurance.estimates",
            f"{treaty.name} has no `excess_ibnr` for {line} in {year}; expected what it will take of claims that are "
            "not listed yet. A row with only the treaty and `excess_ibnr: 0` serves every year that has no other",
        )
    dates = None
    if covered < 1:
        column = "policy_date" if treaty.is_risks_attaching else "accident_date"
        dates = Dates(column, treaty.starts, treaty.ends)
    return Layer(treaty.name, treaty.retention, treaty.limit, treaty.share, ibnr, dates, covered)


def _rests_on_exposure(context: Context, programme: Programme, line: str, year: int) -> bool:
    """Whether the share that is ceded depends on how the year is parted. It does not across a like renewal."""
    parts = programme.covering(context.calendar, line, year)
    covered_by_terms: dict[tuple[float, bool], float] = {}
    for treaty, covered in parts.items():
        if treaty.kind == QUOTA_SHARE and programme.estimate("covered", treaty, line, year) is None:
            terms = (treaty.share, treaty.is_risks_attaching)
            covered_by_terms[terms] = covered_by_terms.get(terms, 0.0) + covered
    return any(abs(covered - round(covered)) > 1e-9 for covered in covered_by_terms.values())
