"""Checks the triangles table, and turns it into one set of triangles for each line and basis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.errors import Problems, nearest
from aareport.exhibits.formats import accident_years, counted, listed
from aareport.finance import Floats
from aareport.inputs.schema.claims import Claims
from aareport.inputs.tables import Table
from aareport.inputs.triangles import MAX_YEARS
from aareport.pc import Triangle
from aareport.valuation.context import Context


@dataclass(frozen=True, eq=False)
class Experience:
    """One line's history on one basis. `label` names it in messages."""

    line: str
    basis: str
    label: str
    triangles: dict[str, Triangle]
    premium: Floats | None


def read_experience(c: Context, claims: Claims, table: Table) -> list[Experience]:
    frame, year = table.frame, c.calendar.year
    if c.calendar.elapsed < 12 and claims.diagonals == "year_end" and not table.is_at_valuation:
        raise c.error(
            "claims.diagonals",
            f"the valuation date is {c.calendar.elapsed} months into the financial year, but the triangles are "
            "taken to stand at year-ends. If each diagonal stands in the valuation date's month, set "
            "`claims.diagonals: valuation_date`. If the year ends at the valuation date, set `year_end`. "
            "Otherwise give `claims.unpaid` and `claims.patterns` in place of triangles",
        )
    table.refuse(
        frame["calendar_year"] < frame["accident_year"],
        "calendar_year",
        "got {calendar_year}; expected a year no earlier than the accident year, {accident_year}",
    )
    table.refuse(
        frame["accident_year"] <= year - MAX_YEARS,
        "accident_year",
        f"got {{accident_year}}; expected a year within {MAX_YEARS} years of the valuation date",
    )
    later = frame["calendar_year"] > year
    if later.all():
        raise table.error(f"every row is after the valuation date; expected calendar years up to {year}")
    if later.any():
        c.find(
            "triangles.later_rows",
            "notice",
            f"The triangles have {counted(int(later.sum()), 'row')} after the valuation date, left out here.",
        )
    frame = frame[~later] if "basis" in frame else frame[~later].assign(basis="net")
    for note in table.notes:
        c.find("triangles.listing", "notice" if "left out" in note else "warning", note)
    if claims.earned_premium:
        frame = _with_premium(frame, claims.earned_premium)
    problems, found = Problems(), []
    for line, rows in frame.groupby("line", sort=False):
        years = {basis: set(each["accident_year"]) for basis, each in rows.groupby("basis")}
        with problems.gather():
            if len(years) > 1 and (lone := years["gross"] ^ years["net"]):
                raise table.error(f"{line} has {accident_years(lone)} on one basis; expected both or neither")
            for basis, cells in rows.groupby("basis"):
                label = f"{line} ({basis})" if len(years) > 1 else line
                found.append(_experience(c, table, line, basis, label, cells))
    problems.stop_if_any()
    return found


def _with_premium(cells: pd.DataFrame, table: Table) -> pd.DataFrame:
    for row, line in table.frame["line"].drop_duplicates().items():
        own = cells.loc[cells["line"] == line, "earned_premium"]
        if own.empty or own.notna().any():
            problem = (
                "already has premium in its triangle"
                if len(own)
                else f"has no triangle. {nearest(line, cells['line'].unique())}"
            )
            raise table.error(f"'{line}' {problem}", row, "line")
    given = table.frame.fillna({"basis": ""}).set_index(["line", "accident_year", "basis"])["earned_premium"]
    for basis in (cells["basis"], [""] * len(cells)):
        found = given.reindex(pd.MultiIndex.from_arrays([cells["line"], cells["accident_year"], basis]))
        cells = cells.fillna({"earned_premium": found.set_axis(cells.index)})
    return cells


def _experience(c: Context, table: Table, line: str, basis: str, label: str, cells: pd.DataFrame) -> Experience:
    def triangle(column: str) -> Triangle:
        origin, calendar = cells["accident_year"], cells["calendar_year"]
        return Triangle.from_cells(origin, calendar, cells[column], c.calendar.year, c.calendar.elapsed)

    triangles = {"paid": triangle("paid")}
    paid, written = triangles["paid"], set(cells["accident_year"])
    first_record = int(cells["calendar_year"].min())
    if first_record == paid.first_year + 1:  # one empty corner is likelier a slip than records that begin late
        first_record = paid.first_year
    elif first_record > paid.first_year:
        text = f"{label}: the records begin at {first_record}, so earlier development is not in the factors."
        c.find("triangles.late_records", "notice", text)
    holes = [
        f"{origin} at {calendar}"
        for origin in sorted(written)
        for calendar in range(max(origin, first_record), c.calendar.year + 1)
        if np.isnan(paid.values[origin - paid.first_year, calendar - origin])
    ]
    if holes:
        raise table.error(
            f"{label} has no row for accident year {listed(holes, 6)}; expected one for each calendar year up to "
            f"{c.calendar.year}. Add the rows, repeating the cumulative amount where nothing was paid"
        )
    if cells["reported"].notna().any():
        table.refuse(cells["reported"].isna(), "reported", "no value; expected one, as on this line's other rows")
        triangles["reported"] = triangle("reported")
    premium = None
    if cells["earned_premium"].notna().any():
        latest = cells.sort_values("calendar_year").groupby("accident_year")["earned_premium"].last()
        premium = latest.reindex(paid.years).to_numpy()
    _report_oddities(c, label, triangles, [int(year) for year in paid.years if year not in written])
    return Experience(line, basis, label, triangles, premium)


def _report_oddities(c: Context, label: str, triangles: dict[str, Triangle], absent: list[int]) -> None:
    paid = triangles["paid"]

    def years_where(odd: np.ndarray) -> str:
        return accident_years(paid.years[odd.reshape(paid.size, -1).any(axis=1)].tolist())

    if absent:
        text = f"{label} has no rows for {accident_years(absent)}, so the triangles give no liability for it."
        c.find("triangles.absent_years", "warning", text)
    if (paid.values <= 0).any():
        c.find(
            "triangles.not_positive",
            "warning",
            f"{label}: cumulative paid is zero or negative in {counted(int((paid.values <= 0).sum()), 'cell')} of "
            f"{years_where(paid.values <= 0)}. They count in volume-weighted factors as they stand.",
        )
    if (falls := np.diff(paid.values) < 0).any():
        text = f"{label}: cumulative paid falls in {years_where(falls)}, as it does after a recovery."
        c.find("triangles.paid_falls", "notice", text)
    if "reported" in triangles and (short := triangles["reported"].latest < paid.latest).any():
        text = f"{label}: reported claims are below paid claims in {years_where(short)}."
        c.find("triangles.negative_case", "warning", text)
