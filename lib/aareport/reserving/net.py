"""Net claims from gross claims and the terms of treaties."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from aareport.errors import InputError
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.reserving.bases import line_on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.experience import Experience
from aareport.reserving.indications import AMOUNTS
from aareport.reserving.own_estimates import Unpaid
from aareport.reserving.selections import Selection
from aareport.reserving.treaties import Cession, Layer, YearTerms, layer
from aareport.reserving.triangle import Triangle

_LEVELS = ("paid", "reported", "ultimate")


def from_treaties(
    terms: Mapping[int, YearTerms],
    large_claims: Table | None,
    gross: Developed,
    net_premium: Mapping[tuple[str, int], float],
    own_estimates: Mapping[tuple[str, int], Unpaid],
) -> Developed:
    """The net side of a line. An own estimate keeps its own net amount."""
    line = gross.line
    cessions = _cessions(terms, large_claims, gross)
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

    amounts = net_amounts(experience, gross, ultimate=paid.latest + unpaid)
    return Developed(experience, factors={}, amounts=amounts, selections=selections, cessions=cessions, gross=gross)


def net_amounts(experience: Experience, gross: Developed, ultimate: Floats) -> dict[str, Floats]:
    """The amounts of net claims that are not developed, and so have no method's ultimate."""
    amounts = {name: np.full(experience.paid.size, np.nan) for name in AMOUNTS}
    for measure, triangle in experience.triangles.items():
        amounts[measure] = triangle.latest
    if experience.premium is not None:
        amounts["earned_premium"] = experience.premium
    amounts["ultimate_count"] = gross.amounts["ultimate_count"]
    amounts["ultimate"] = ultimate
    return amounts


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


def _cessions(terms: Mapping[int, YearTerms], large_claims: Table | None, gross: Developed) -> dict[int, Cession]:
    """Each accident year's terms, with the gross claims that they apply to."""
    claims_by_year = _large_claims(large_claims, gross)
    cessions = {}
    for year, of_year in terms.items():
        by_layer = {}
        for cover in of_year.layers:
            by_layer[cover.name] = _taken_by(cover, large_claims, claims_by_year.get(year))
        paid = gross.at("paid", year)
        cessions[year] = Cession(of_year, by_layer, paid=paid, unpaid=gross.at("ultimate", year) - paid)
        _check_excess(cessions[year], subject=f"{gross.line} in {year}")
    return cessions


def _taken_by(cover: Layer, table: Table | None, claims: pd.DataFrame | None) -> dict[str, float]:
    """What one layer takes of an accident year's paid, reported and ultimate claims."""
    ceded = dict.fromkeys(_LEVELS, 0.0)
    if table and claims is not None:
        claims = _covered_claims(cover, table, claims)
        for level in _LEVELS:
            ceded[level] = cover.share * float(layer(claims[level], cover.retention, cover.limit).sum())
    ceded["ultimate"] += cover.ibnr
    return ceded


def _covered_claims(cover: Layer, table: Table, claims: pd.DataFrame) -> pd.DataFrame:
    """Where a layer covers a part of the year, each claim that reaches it needs the date that places it."""
    if cover.dates is None:
        return claims
    column, first, last = cover.dates
    claims = claims[claims[list(_LEVELS)].max(axis=1) > cover.retention]
    dates = pd.to_datetime(claims.reindex(columns=[column])[column])
    name = cover.name.replace("{", "{{").replace("}", "}}")
    table.refuse(dates.isna(), column, f"no value; expected a date, since {name} covers a part of {{accident_year}}")
    return claims[dates.between(pd.Timestamp(first), pd.Timestamp(last))]


def _check_excess(cession: Cession, subject: str) -> None:
    if not cession.excess:
        return
    still_to_pay = cession.excess["ultimate"] - cession.excess["paid"]
    if still_to_pay > max(cession.unpaid, 0) * (1 + 1e-9):
        raise InputError(
            f"{cession.terms.place}: the cover on each claim of {subject} has {still_to_pay:,.0f} still to pay; "
            f"expected no more than the gross unpaid claims, {cession.unpaid:,.0f}. Raise the gross ultimate in "
            "`claims.selections`"
        )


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
