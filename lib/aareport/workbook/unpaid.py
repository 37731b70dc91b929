"""One line's undiscounted unpaid claims, and their load for unallocated expenses."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from aareport.claims.projection import Projection
from aareport.claims.settings import Claims
from aareport.reserving.bases import BASES
from aareport.reserving.developed import COMPONENTS, Developed
from aareport.words import say
from aareport.workbook.assumptions import Model
from aareport.workbook.book import PERCENT, Entry, Fixed, Given, Sheet
from aareport.workbook.components import add_components
from aareport.workbook.formulas import ONE, ZERO, Expr, added
from aareport.workbook.labels import ACCIDENT_YEAR, BASIS_LABELS, BASIS_NAMES
from aareport.workbook.tables import Step, Table
from aareport.workbook.treaties import Treaties, gross_less_ceded
from aareport.workbook.ultimates import Ultimates, select_ultimates

_DERIVED_ULAE = say(
    "Derived from the calendar years of {key}, which are not in the workbook.", key="claims.ulae_history"
)
_GROSS_CASE = say("Gross case reserves")


@dataclass(frozen=True)
class Line:
    """One line's cells, by accident year."""

    name: str
    sheet: Sheet
    years: list[int]
    bases: dict[str, Ultimates]
    """For `gross` and `net`, if it has triangles. One may stand for both. It has `ceded` if that is developed."""
    treaties: Treaties | None
    ceding: set[int]
    """The years that cede something, or would after a change to an input."""
    size: Expr
    """The multiple of the selected unpaid claims that a stress makes them."""
    unpaid: dict[str, Step[int]] = field(default_factory=dict)
    """For each of the three bases, and `ulae`."""


@dataclass(frozen=True)
class _OwnEstimates:
    """The actuary's own estimates of a line's unpaid claims, by accident year."""

    gross: dict[int, Expr] = field(default_factory=dict)
    net: dict[int, Expr] = field(default_factory=dict)
    gross_case: dict[int, Expr] = field(default_factory=dict)
    has_two_bases: bool = False

    def on(self, basis: str) -> dict[int, Expr]:
        """Those that are `gross`, `ceded` or `net`."""
        if basis == "ceded":
            return {year: self.gross[year] - self.net[year] for year in self.gross}
        return {"gross": self.gross, "net": self.net}[basis]


def unpaid_claims(model: Model, projection: Projection, claims: Claims, name: str) -> Line:
    """Writes a sheet for each of a line's bases, and begins the line's own."""
    by_basis = {developed.basis: developed for developed in projection.developed if developed.line == name}
    if "net" in by_basis and by_basis["net"].ceded:
        by_basis["ceded"] = by_basis["net"].ceded
    sheets = {basis: _sheet_of_basis(model, name, basis) for basis in BASES if basis in by_basis}
    sheet = model.book.sheet(name, say("{line}: from unpaid claims to liabilities", line=name))
    estimates = _own_estimates(sheet, claims, name)
    bases, treaties = _ultimates(model, by_basis, sheets, estimates)

    valued = projection.unpaid.loc[name]
    years = valued.index.tolist()
    ceding = set()
    for year in years:
        has_two_bases = len(by_basis) > 1
        if year in estimates.gross:
            has_two_bases = estimates.has_two_bases
        if has_two_bases:
            ceding.add(year)
    size = 1 + model.stress("unpaid_claims", name)
    line = Line(name=name, sheet=sheet, years=years, bases=bases, treaties=treaties, ceding=ceding, size=size)

    table = Table(sheet, say("Unpaid claims"), ACCIDENT_YEAR, years, totals=True)
    expected = {basis: valued[basis].to_dict().get for basis in BASES}
    gross = table.add(
        BASIS_LABELS["gross"], lambda year: _stressed(line, estimates, "gross", year), expected=expected["gross"]
    )
    net = table.add(BASIS_LABELS["net"], lambda year: _stressed(line, estimates, "net", year), expected=expected["net"])
    ceded = table.add(BASIS_LABELS["ceded"], lambda year: gross[year] - net[year], expected=expected["ceded"])
    ulae = _ulae(model, claims, line, estimates, gross, valued)
    line.unpaid.update(gross=gross, net=net, ceded=ceded, ulae=ulae)
    return line


def _sheet_of_basis(model: Model, line: str, basis: str) -> Sheet:
    title = say("{line}: net ultimate claims", line=line)
    if basis == "gross":
        title = say("{line}: gross ultimate claims", line=line)
    if basis == "ceded":
        title = say("{line}: ceded ultimate claims", line=line)
    return model.book.sheet(line, title, suffix=BASIS_NAMES[basis])


def _ultimates(
    model: Model, by_basis: dict[str, Developed], sheets: dict[str, Sheet], estimates: _OwnEstimates
) -> tuple[dict[str, Ultimates], Treaties | None]:
    """Writes the gross and net ultimates, of which one may stand for both; and any treaties that give the net."""
    bases: dict[str, Ultimates] = {}
    treaties = None
    for basis, sheet in sheets.items():
        developed = by_basis[basis]
        if basis == "ceded":
            bases["ceded"] = select_ultimates(model, sheet, developed, estimates.on(basis))
            continue
        if developed.ceded:
            ultimates = gross_less_ceded(sheet, developed, bases["gross"], bases["ceded"])
        elif developed.gross:
            treaties = Treaties(sheet, developed, bases["gross"], estimates.on(basis))
            ultimates = treaties.ultimates
        else:
            ultimates = select_ultimates(model, sheet, developed, estimates.on(basis))
        bases.setdefault("gross", ultimates)
        bases["net"] = ultimates
        add_components(model, ultimates, bases["gross"])
    return bases, treaties


def _stressed(line: Line, estimates: _OwnEstimates, basis: str, year: int) -> Expr:
    """An accident year's `gross` or `net` unpaid claims, after any stress."""
    if year in estimates.on(basis):
        return estimates.on(basis)[year] * line.size
    unpaid = _unpaid(line.bases[basis], year) * line.size
    treaties = line.treaties
    is_stressed = line.size.text != ONE.text
    if is_stressed and basis == "net" and treaties and year in treaties.stop_loss:
        # A stop loss does not take its share of a stress in proportion.
        gross = treaties.unpaid[year]
        through_treaties = treaties.net_of_payments(year, line.size * gross)
        in_proportion = line.size * treaties.net_of_payments(year, gross)
        unpaid += through_treaties - in_proportion
    return unpaid


def _unpaid(claims: Ultimates, year: int) -> Expr:
    """Ultimate less paid claims; with any ALAE to come, and less any salvage."""
    unpaid = claims.ultimate[year] - claims.latest["paid"][year]
    for name, (latest, ultimate) in claims.components.items():
        to_come = ultimate[year] - latest[year]
        _, sign = COMPONENTS[name]
        if sign > 0:
            unpaid += to_come
        else:
            unpaid -= to_come
    return unpaid


def _ulae(
    model: Model, claims: Claims, line: Line, estimates: _OwnEstimates, gross: Step[int], valued: pd.DataFrame
) -> Step[int]:
    """Adds the columns of ULAE: a ratio, times the gross unpaid claims or a part of them."""
    table = gross.table
    given_ratios = model.setting("claims.ulae", "ulae_ratio", say("ULAE ratio"))

    def ratio(year: int) -> Entry:
        leaf = given_ratios.leaves.get(line.name, year)
        if leaf is None:
            return Given(0.0)
        if leaf.cell is None:
            return Fixed(valued.at[year, "ulae_ratio"], _DERIVED_ULAE)
        return leaf.cell

    base = gross
    if not claims.loads_all_unpaid:
        case = table.add(_GROSS_CASE, lambda year: _gross_case(line, estimates, year))
        base = _ulae_base(model, line.name, gross, case)
    ratios = table.add(say("ULAE ratio"), ratio, PERCENT)
    return table.add(say("ULAE"), lambda year: ratios[year] * base[year], expected=valued["ulae"].to_dict().get)


def _gross_case(line: Line, estimates: _OwnEstimates, year: int) -> Expr | None:
    """An accident year's gross case reserves, after any stress: as given, or reported less paid claims."""
    if year in estimates.gross_case:
        return estimates.gross_case[year] * line.size
    if not line.bases:
        return None
    latest = line.bases["gross"].latest
    if "reported" not in latest or year not in latest["reported"]:
        return None
    return (latest["reported"][year] - latest["paid"][year]) * line.size


def _ulae_base(model: Model, line: str, gross: Step[int], case: Step[int]) -> Step[int]:
    """Unpaid claims, less the share of those reported that was spent on opening them."""
    opening_share = model.number(
        "claims.ulae_opening_share", "ulae_opening_share", say("Share of ULAE spent on opening a claim")
    )
    pure_shares = model.setting("claims.pure_ibnr", "pure_ibnr", say("Share of IBNR that is for unreported claims"))

    def base(year: int) -> Expr:
        if year not in case:
            return gross[year]
        on_reported_claims = case[year]
        pure_share = pure_shares.get(line, year)
        if pure_share:
            ibnr = gross[year] - case[year]
            on_reported_claims += ibnr * (1 - pure_share)
        return gross[year] - on_reported_claims * opening_share

    return gross.table.add(say("ULAE base"), base)


def _own_estimates(sheet: Sheet, claims: Claims, line: str) -> _OwnEstimates:
    """Writes a line's rows of `claims.unpaid` as inputs, on the one or two bases that they give."""
    rows = {}
    if claims.unpaid:
        rows = {row["accident_year"]: row for row in claims.unpaid.records().values() if row["line"] == line}
    if not rows:
        return _OwnEstimates()
    first_row = rows[min(rows)]
    bases = [basis for basis in BASES if basis in first_row]
    if len(bases) == 3:
        bases = ["gross", "net"]
    table = Table(sheet, say("The actuary's own estimates of unpaid claims"), ACCIDENT_YEAR, sorted(rows), totals=True)

    def years_with(key: str) -> list[int]:
        return [year for year, row in rows.items() if not np.isnan(row[key])]

    def column(key: str, label: str) -> Step[int]:
        return table.add(label, lambda year: Given(rows[year][key]), name=f"own_{key}_{line}", only=years_with(key))

    given = {basis: column(basis, BASIS_LABELS[basis]) for basis in bases}
    estimates = _OwnEstimates(has_two_bases=len(bases) > 1)
    for year in rows:
        cells = {basis: amounts[year] for basis, amounts in given.items()}
        gross = cells.get("gross", added(cells.values()))
        estimates.gross[year] = gross
        estimates.net[year] = cells.get("net", gross - cells.get("ceded", ZERO))
    if years_with("gross_case"):
        case = column("gross_case", _GROSS_CASE)
        estimates.gross_case.update({year: case[year] for year in years_with("gross_case")})
    return estimates
