"""One line's undiscounted unpaid claims, and their load for unallocated expenses."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aareport.claims.projection import Projection
from aareport.claims.settings import Claims
from aareport.reserving.bases import BASES
from aareport.reserving.developed import COMPONENTS
from aareport.workbook.assumptions import Model
from aareport.workbook.book import PERCENT, Entry, Fixed, Given, Sheet
from aareport.workbook.components import add_components
from aareport.workbook.formulas import ZERO, Expr, added
from aareport.workbook.tables import Step, Table
from aareport.workbook.treaties import Treaties
from aareport.workbook.ultimates import Ultimates, select_ultimates

_DERIVED_ULAE = "Derived from the calendar years of claims.ulae_history, which are not in the workbook."


@dataclass(frozen=True)
class Line:
    """One line's cells, by accident year."""

    name: str
    sheet: Sheet
    years: list[int]
    bases: dict[str, Ultimates]
    """For `gross` and `net`, if it has triangles. One may stand for both."""
    treaties: Treaties | None
    unpaid: dict[str, Step[int]]
    """For each of the three bases, and `ulae`."""
    ceding: set[int]
    """The years that cede something, or would after a change to an input."""
    size: Expr
    """The multiple of the selected unpaid claims that a stress makes them."""


def unpaid_claims(model: Model, projection: Projection, claims: Claims, line: str) -> Line:
    """Writes a sheet for each of a line's bases, and begins the line's own."""
    developed = sorted((each for each in projection.developed if each.line == line), key=lambda each: each.basis)
    sheets = [model.book.sheet(line, f"{line}: {each.basis} ultimate claims", f" {each.basis}") for each in developed]
    sheet, frame = model.book.sheet(line, f"{line}: from unpaid claims to liabilities"), projection.unpaid.loc[line]
    years, (own, is_ceded) = frame.index.tolist(), _own_estimates(sheet, claims, line)
    bases: dict[str, Ultimates] = {}
    treaties = None
    for each, place in zip(developed, sheets, strict=True):
        estimates = {year: cells[each.basis] for year, cells in own.items()}
        if each.gross:
            treaties = Treaties(place, each, bases["gross"], estimates)
        found = treaties.ultimates if treaties else select_ultimates(model, place, each, estimates)
        bases = {"gross": bases.get("gross", found), "net": found}
        add_components(model, found, bases["gross"])
    size = 1 + model.stress("unpaid_claims", "change in unpaid claims")
    ceding = {year for year in years if (is_ceded if year in own else len(developed) > 1)}

    def amount(basis: str, year: int) -> Expr:
        found = (own[year][basis] if year in own else _unpaid(bases[basis], year)) * size
        if basis == "net" and treaties and year in treaties.stop_loss and year not in own and size.text != "1":
            # A stop loss does not take its share of a stress in proportion.
            whole = treaties.unpaid[year]
            found += treaties.net_of_payments(year, size * whole) - size * treaties.net_of_payments(year, whole)
        return found

    def expected(column: str) -> Callable[[int], float]:
        return frame[column].to_dict().__getitem__

    table = Table(sheet, "Unpaid claims", "Accident year", years, totals=True)
    gross = table.add("Gross", lambda year: amount("gross", year), expected=expected("gross"))
    net = table.add("Net", lambda year: amount("net", year), expected=expected("net"))
    ceded = table.add("Ceded", lambda year: gross[year] - net[year], expected=expected("ceded"))
    loads = model.setting("claims.ulae", "ulae_ratio", "ULAE ratio")

    def ratio(year: int) -> Entry:
        leaf = loads.leaves.get(line, year)
        return Given(0.0) if leaf is None else leaf.cell or Fixed(expected("ulae_ratio")(year), _DERIVED_ULAE)

    def case(year: int) -> Expr | None:
        if year in own and "case" in own[year]:
            return own[year]["case"] * size
        latest = bases["gross"].latest if bases else {}
        return (latest["reported"][year] - latest["paid"][year]) * size if year in latest.get("reported", ()) else None

    base = gross
    if not claims.loads_all_unpaid:
        base = _ulae_base(model, line, gross, table.add("Gross case reserves", case))
    ratios = table.add("ULAE ratio", ratio, PERCENT)
    ulae = table.add("ULAE", lambda year: ratios[year] * base[year], expected=expected("ulae"))
    return Line(
        line, sheet, years, bases, treaties, {"gross": gross, "net": net, "ceded": ceded, "ulae": ulae}, ceding, size
    )


def _unpaid(each: Ultimates, year: int) -> Expr:
    """With any ALAE, and less any salvage."""
    found = each.ultimate[year] - each.latest["paid"][year]
    for name, (latest, ultimate) in each.components.items():
        to_come = ultimate[year] - latest[year]
        found = found + to_come if COMPONENTS[name][1] > 0 else found - to_come
    return found


def _ulae_base(model: Model, line: str, gross: Step[int], case: Step[int]) -> Step[int]:
    """Unpaid claims, less the share of those reported that was spent on opening them."""
    opening = model.number("claims.ulae_opening_share", "ulae_opening_share", "Share of ULAE spent on opening a claim")
    pure = model.setting("claims.pure_ibnr", "pure_ibnr", "Share of IBNR that is for unreported claims")

    def base(year: int) -> Expr:
        share = pure.get(line, year)
        reported = case[year] + ((gross[year] - case[year]) * (1 - share) if share else ZERO)
        return gross[year] - reported * opening if year in case else gross[year]

    return gross.table.add("ULAE base", base)


def _own_estimates(sheet: Sheet, claims: Claims, line: str) -> tuple[dict[int, dict[str, Expr]], bool]:
    """By accident year: `gross`, `net` and perhaps `case`. Also whether two bases are given."""
    records = claims.unpaid.records().values() if claims.unpaid else ()
    rows = {cells["accident_year"]: cells for cells in records if cells["line"] == line}
    if not rows:
        return {}, False
    named = [basis for basis in BASES if basis in next(iter(rows.values()))]
    named = ["gross", "net"] if len(named) == 3 else named
    table = Table(sheet, "The actuary's own estimates of unpaid claims", "Accident year", sorted(rows), totals=True)

    def column(name: str, label: str) -> Step[int]:
        return table.add(
            label,
            lambda year: None if np.isnan(rows[year][name]) else Given(rows[year][name]),
            name=f"own_{name}_{line}",
        )

    given = {basis: column(basis, basis.capitalize()) for basis in named}
    has_case = any(not np.isnan(cells["gross_case"]) for cells in rows.values())
    case = column("gross_case", "Gross case reserves") if has_case else None
    found = {}
    for year in rows:
        cells = {basis: step[year] for basis, step in given.items()}
        gross = cells.get("gross") or added(cells.values())
        found[year] = {"gross": gross, "net": cells.get("net") or gross - cells.get("ceded", ZERO)}
        if case and year in case:
            found[year]["case"] = case[year]
    return found, len(named) > 1
