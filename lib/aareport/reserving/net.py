"""Net claims from gross claims and the terms of `claims.treaties`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.reserving.bases import Cells, line_on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.experience import Experience
from aareport.reserving.indications import AMOUNTS
from aareport.reserving.own_estimates import Unpaid
from aareport.reserving.selections import Selection
from aareport.reserving.treaties import Cession, layer
from aareport.reserving.triangle import Triangle
from aareport.words import accident_years, say

# The term that each of these has no meaning without.
_GOES_WITH = {"limit": "retention", "excess_ibnr": "retention", "stop_loss_limit": "stop_loss"}


def check_terms(context: Context, treaties: Table | None, large_claims: Table | None) -> None:
    """Refuses terms that lack what they need, and large claims that no treaty covers."""
    lines_with_retention = []
    if treaties:
        _check_treaties(treaties)
        _warn_of_no_terms(context, treaties)
        lines_with_retention = treaties.frame.loc[treaties.frame["retention"].notna(), "line"].tolist()
    if large_claims:
        large_claims.check_lines(dict.fromkeys(lines_with_retention), "has no `retention` in `claims.treaties`")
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


def from_treaties(
    treaties: Table,
    large_claims: Table | None,
    gross: Developed,
    net_premium: Mapping[tuple[str, int], float],
    own_estimates: Mapping[tuple[str, int], Unpaid],
) -> Developed:
    """The net side of a line. An own estimate keeps its own net amount."""
    line = gross.line
    cessions = _cessions(treaties, large_claims, gross)
    experience = _net_experience(gross, cessions, net_premium)

    paid = experience.paid
    unpaid = np.full(paid.size, np.nan)
    selections = {}
    for year, cession in cessions.items():
        if (line, year) in own_estimates:
            unpaid[year - paid.first_year] = own_estimates[line, year].net
            selections[year] = Selection(("own",))
        else:
            unpaid[year - paid.first_year] = cession.net_of_payments(cession.unpaid)
            selections[year] = Selection(("treaties",))

    amounts = {name: np.full(paid.size, np.nan) for name in AMOUNTS}
    for measure, triangle in experience.triangles.items():
        amounts[measure] = triangle.latest
    if experience.premium is not None:
        amounts["earned_premium"] = experience.premium
    amounts["ultimate_count"] = gross.amounts["ultimate_count"]
    amounts["ultimate"] = paid.latest + unpaid
    return Developed(experience, factors={}, amounts=amounts, selections=selections, cessions=cessions, gross=gross)


def _net_experience(
    gross: Developed, cessions: Mapping[int, Cession], net_premium: Mapping[tuple[str, int], float]
) -> Experience:
    """What the treaties leave of the triangles of paid and reported claims, and of the premium."""
    triangles = {}
    year_ends = {}
    for measure, triangle in gross.experience.triangles.items():
        triangles[measure] = _net_triangle(triangle, measure, cessions, ends_today=True)
        if measure in gross.experience.year_ends:
            year_ends[measure] = _net_triangle(gross.experience.year_ends[measure], measure, cessions, ends_today=False)
    return Experience(
        line=gross.line,
        basis="net",
        label=line_on_basis(gross.line, "net"),
        triangles=triangles,
        premium=_net_premium(gross, cessions, net_premium),
        year_ends=year_ends,
    )


def _net_triangle(gross: Triangle, measure: str, cessions: Mapping[int, Cession], ends_today: bool) -> Triangle:
    """Large claims are listed only as they stand today, so a year with a cover on each claim has no earlier cell."""
    net = np.full_like(gross.values, np.nan)
    for row, year in enumerate(gross.years.tolist()):
        if year not in cessions:
            continue
        cession = cessions[year]
        excess = np.zeros(gross.size)
        if cession.excess:
            excess[:] = np.nan
            if ends_today:
                latest_age = gross.size - 1 - row
                excess[latest_age] = cession.excess[measure]
        net[row] = cession.net(gross.values[row], excess)
    return replace(gross, values=net)


def _net_premium(
    gross: Developed, cessions: Mapping[int, Cession], given: Mapping[tuple[str, int], float]
) -> Floats | None:
    """As given; or else, where a quota share is the only cover, the share of gross premium that is kept."""
    paid = gross.experience.paid
    premium = np.full(paid.size, np.nan)
    for year, cession in cessions.items():
        is_proportional = not cession.excess and cession.stop_loss == np.inf
        if (gross.line, year) in given:
            premium[year - paid.first_year] = given[gross.line, year]
        elif is_proportional:
            premium[year - paid.first_year] = gross.at("earned_premium", year) * (1 - cession.quota_share)
    if np.isnan(premium).all():
        return None
    return premium


def _cessions(treaties: Table, large_claims: Table | None, gross: Developed) -> dict[int, Cession]:
    """Each accident year's terms, with the gross claims that they apply to."""
    records = treaties.records()
    rows = _row_of_each_year(treaties, records, gross)
    claims_by_year = _large_claims(large_claims, gross)
    cessions = {}
    for year, row in rows.items():
        terms = records[row]
        paid = gross.at("paid", year)
        cessions[year] = Cession(
            quota_share=_term(terms, "quota_share", otherwise=0),
            stop_loss=_term(terms, "stop_loss", otherwise=np.inf),
            stop_loss_limit=_term(terms, "stop_loss_limit", otherwise=np.inf),
            excess=_excess_of_loss(terms, claims_by_year.get(year)),
            paid=paid,
            unpaid=gross.at("ultimate", year) - paid,
        )
        _check_excess(treaties, row, cessions[year], subject=f"{gross.line} in {year}")
    return cessions


def _term(terms: Cells, name: str, otherwise: float) -> float:
    if pd.isna(terms[name]):
        return otherwise
    return float(terms[name])


def _excess_of_loss(terms: Cells, claims: pd.DataFrame | None) -> dict[str, float]:
    """What the cover on each claim takes of paid, reported and ultimate claims; empty if there is no such cover."""
    if pd.isna(terms["retention"]):
        return {}
    limit = _term(terms, "limit", otherwise=np.inf)
    ceded = {"paid": 0.0, "reported": 0.0, "ultimate": 0.0}
    if claims is not None:
        for name in ceded:
            ceded[name] = float(layer(claims[name], terms["retention"], limit).sum())
    ceded["ultimate"] += terms["excess_ibnr"]
    return ceded


def _check_excess(treaties: Table, row: Any, cession: Cession, subject: str) -> None:
    if not cession.excess:
        return
    still_to_pay = cession.excess["ultimate"] - cession.excess["paid"]
    if still_to_pay > max(cession.unpaid, 0) * (1 + 1e-9):
        raise treaties.error(
            f"the cover on each claim of {subject} has {still_to_pay:,.0f} still to pay; expected no more "
            f"than the gross unpaid claims, {cession.unpaid:,.0f}. Raise the gross ultimate in `claims.selections`",
            row,
        )


def _row_of_each_year(treaties: Table, records: Mapping[Any, Cells], gross: Developed) -> dict[int, Any]:
    """The row that has each accident year's terms: its own, or else the line's row that names no year."""
    rows: dict[int, Any] = {}
    general_row = None
    for row, cells in records.items():
        if cells["line"] != gross.line:
            continue
        if pd.isna(cells["accident_year"]):
            general_row = row
        else:
            rows[int(cells["accident_year"])] = row
    lacking = [year for year in gross.selections if year not in rows]
    if lacking and general_row is None:
        raise treaties.error(
            f"{gross.line} has no row for {accident_years(lacking)}; expected one, with `quota_share: 0` if nothing "
            "was ceded, or a row with no `accident_year`"
        )
    return {year: rows.get(year, general_row) for year in gross.selections}


def _large_claims(table: Table | None, gross: Developed) -> dict[int, pd.DataFrame]:
    """A line's large claims, by accident year. Refuses more than its triangles have."""
    if table is None:
        return {}
    all_claims = table.with_defaults(ultimate=table.frame["reported"])
    of_line = all_claims[all_claims["line"] == gross.line]
    message = "got {accident_year}; expected a year that the triangles of {line} have"
    table.refuse(~of_line["accident_year"].isin(list(gross.selections)), "accident_year", message)
    by_year = {int(year): claims for year, claims in of_line.groupby("accident_year")}
    for year, claims in by_year.items():
        for measure in ("paid", "reported"):
            listed_total = claims[measure].sum()
            in_triangle = gross.at(measure, year)
            if listed_total > in_triangle * (1 + 1e-6):
                raise table.error(
                    f"the claims of {gross.line} in {year} add to {listed_total:,.0f}; expected no more than its "
                    f"triangle's {in_triangle:,.0f}",
                    column=measure,
                )
    return by_year
