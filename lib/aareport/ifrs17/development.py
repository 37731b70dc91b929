"""Claims development, tied to the liability for incurred claims (IFRS 17.130)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from aareport.claims.ultimates import earlier_ultimates, experience
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.tables import Table
from aareport.runoff.amounts import Projected

MOST_YEARS = 10
_Earlier = dict[int, dict[str, dict[int, float]]]
"""Earlier estimates of ultimate claims: by accident year, then line, then year-end."""


class Joined(NamedTuple):
    """A line's first estimate of an accident year that other lines already had estimates for, as when it is bought."""

    line: str
    accident_year: int
    year_end: int | None
    """When it was made. None if that is now."""
    ultimate: float


@dataclass(frozen=True, eq=False)
class Development:
    """The development of the gross claims, or of the net. Estimates are undiscounted, and without ULAE."""

    estimates: pd.DataFrame
    """By accident year, and the years from its end to each year-end; NaN where there is none.

    A line counts from its own first estimate. After that, a year-end for which it has none is NaN. Today's estimates
    are the latest diagonal if today is a year-end.
    """
    years: pd.DataFrame
    """The `ultimate` and `paid` claims of those years now."""
    joined: list[Joined]
    """The lines whose first estimate of an accident year came after another line's."""
    tie: dict[str, float]
    """From their totals; the items add up to the liability."""
    without_payments: list[str]
    """The lines whose payments to date are not known, which are left out of the years."""


def develop_all(
    now: Projected | None, prior: Projected | None, earlier: Table | None, valued: Ifrs17Liabilities
) -> dict[str, Development]:
    """The `gross` development, and the `net` where there is reinsurance, tied to all the incurred claims."""
    liabilities = {"gross": 0.0, "net": 0.0}
    is_reinsured = bool(valued.incurred and valued.incurred.lines["asset"].any())
    if valued.group is not None:
        liabilities["gross"] = valued.group["lic"].sum()
        liabilities["net"] = liabilities["gross"] - valued.group["asset"].sum()
        is_reinsured = is_reinsured or bool(valued.group["asset"].any())
    if not is_reinsured:
        del liabilities["net"]

    by_basis = {}
    for basis, of_group in liabilities.items():
        developed = Development(pd.DataFrame(), pd.DataFrame(), joined=[], tie={}, without_payments=[])
        if now and valued.incurred:
            developed = develop(now, prior, earlier, valued.incurred, basis)
        by_basis[basis] = replace(developed, tie=developed.tie | {"group": of_group})
    return by_basis


def develop(
    now: Projected, prior: Projected | None, earlier: Table | None, incurred: Incurred, basis: str
) -> Development:
    """The last ten accident years' estimates at each year-end, and their tie to the `gross` or `net` P&C liability.

    The earlier estimates are those of the table `earlier`, and of the prior valuation if it was at a year-end.
    """
    projection = now.projection
    claims = experience(projection, now.own_estimates, basis)
    has_payments = claims["paid"].notna().groupby(level=0, sort=False).transform("all")
    is_recent = claims.index.get_level_values(1) > now.calendar.year - MOST_YEARS
    shown = claims[has_payments & is_recent]
    years = shown.groupby(level=1)[["ultimate", "paid"]].sum()

    ultimates_by_year_end = earlier_ultimates(earlier, projection, basis, now.calendar.year)
    if prior and prior.calendar.elapsed == 12:
        ultimates_by_year_end[prior.calendar.year] = experience(prior.projection, prior.own_estimates, basis)[
            "ultimate"
        ]
    earlier_estimates = _by_line_and_year(ultimates_by_year_end, shown.index)
    cells = _estimates(earlier_estimates)
    if now.calendar.elapsed == 12:
        for accident_year, ultimate in years["ultimate"].to_dict().items():
            cells[accident_year, now.calendar.year - accident_year] = ultimate
    estimates = pd.DataFrame()
    if cells:
        estimates = pd.Series(cells, dtype=float).unstack()

    liability = _on_basis(basis, incurred.by_line).sum()
    other_rows = _on_basis(basis, incurred.by_line.drop(list(projection.rows)))
    tie = {
        "ultimate": years["ultimate"].sum(),
        "paid": -years["paid"].sum(),
        "older": claims.loc[has_payments & ~is_recent, "unpaid"].sum(),
        "other_lines": claims.loc[~has_payments, "unpaid"].sum(),
        "ulae": projection.unpaid["ulae"].sum(),
        "external": other_rows["undiscounted"].sum(),
        "discounting": liability["pv"] - liability["undiscounted"],
        "non_performance": liability["non_performance"],
        "risk_adjustment": liability["risk_adjustment"],
    }
    return Development(
        estimates=estimates.reindex(years.index).sort_index(axis=1),
        years=years,
        joined=_joined(earlier_estimates, shown["ultimate"]),
        tie=tie,
        without_payments=claims[~has_payments].index.unique(0).tolist(),
    )


def _by_line_and_year(ultimates_by_year_end: dict[int, pd.Series], lines_and_years: pd.Index) -> _Earlier:
    """The earlier estimates of each line and accident year that is shown, which may be none."""
    earlier: _Earlier = {}
    for line, accident_year in lines_and_years:
        earlier.setdefault(accident_year, {})[line] = {}
    for year_end, ultimates in ultimates_by_year_end.items():
        for (line, accident_year), ultimate in ultimates.dropna().to_dict().items():
            if accident_year <= year_end and line in earlier.get(accident_year, {}):
                earlier[accident_year][line][year_end] = ultimate
    return earlier


def _year_ends(by_line: dict[str, dict[int, float]]) -> list[int]:
    """The year-ends at which any line has an estimate, in order."""
    return sorted({year_end for estimates in by_line.values() for year_end in estimates})


def _joined(earlier: _Earlier, ultimates_now: pd.Series) -> list[Joined]:
    joined = []
    for accident_year, by_line in sorted(earlier.items()):
        year_ends = _year_ends(by_line)
        for line, estimates in by_line.items():
            if not year_ends or year_ends[0] in estimates:
                continue
            if estimates:
                first = min(estimates)
                joined.append(Joined(line, accident_year, first, estimates[first]))
            else:
                joined.append(Joined(line, accident_year, None, float(ultimates_now[line, accident_year])))
    return joined


def _estimates(earlier: _Earlier) -> dict[tuple[int, int], float]:
    """The ultimate claims of the lines that had been estimated by then, by accident year and years since its end."""
    cells = {}
    for accident_year, by_line in sorted(earlier.items()):
        for year_end in _year_ends(by_line):
            begun = [estimates for estimates in by_line.values() if estimates and min(estimates) <= year_end]
            total = math.fsum(estimates.get(year_end, math.nan) for estimates in begun)
            if not math.isnan(total):
                cells[accident_year, year_end - accident_year] = total
    return cells


def _on_basis(basis: str, by_line: pd.DataFrame) -> pd.DataFrame:
    """The parts of the `gross` or the `net` liability. Reinsurers' non-performance adds to the net one."""
    if basis == "gross":
        return by_line.assign(non_performance=0.0)
    return by_line.assign(
        undiscounted=by_line["undiscounted"] - by_line["ceded_undiscounted"],
        pv=by_line["pv"] - by_line["ceded_pv"],
        non_performance=-by_line["non_performance"],
        risk_adjustment=by_line["risk_adjustment"] - by_line["ceded_risk_adjustment"],
    )
