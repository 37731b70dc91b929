"""Claims paid and reported since the prior valuation, beside what it expected. All are without ULAE."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.movements.payments import Paid
from aareport.reserving.value import Developed
from aareport.runoff.amounts import Cell, Projected, ToDate

COLUMNS = ["expected_paid", "actual_paid", "expected_reported", "actual_reported"]
_MOST_OF_IBNR = 2  # the largest multiple of the IBNR that one period is expected to report
_NOISE = 1e-12


@dataclass(frozen=True, eq=False)
class ActualExpected:
    """Actual and expected claims on one basis."""

    rows: pd.DataFrame
    """COLUMNS, by line and accident year. What is not known is NaN."""
    open_year: int | None
    """The accident year that was under way at the prior valuation. Its actual amounts would mix in later accidents."""
    new_lines: list[str]
    """The lines that the prior valuation did not have, which are left out."""
    by_factors: list[Cell]
    """Where the share reported was near 1 or moved away from it, so that the factors' own growth is expected."""


class _ToReport(NamedTuple):
    """The claims that were expected to be reported, and whether the factors gave them in place of the IBNR."""

    amount: float
    is_by_factors: bool


def expected_reported(ibnr: float, old_share: float, new_share: float) -> float:
    """Expected reported claims: IBNR × (share reported at the new age − share at the old) / (1 − share at the old)."""
    newly_reported = new_share - old_share
    unreported = 1 - old_share
    if abs(newly_reported) < _NOISE:
        return 0.0 * ibnr  # NaN where the IBNR is not known
    if abs(unreported) > _NOISE:
        return ibnr * newly_reported / unreported
    return np.nan


def _ibnr_is_no_guide(old_share: float, new_share: float) -> bool:
    """Whether the share reported was so near 1, or so moved away from it, that it cannot spread the IBNR."""
    newly_reported = new_share - old_share
    unreported = 1 - old_share
    overshoots = abs(newly_reported) > _MOST_OF_IBNR * abs(unreported) + _NOISE
    moves_away = newly_reported * unreported < -_NOISE
    return overshoots or moves_away


def _to_report(prior: Developed | None, year: int, old_age: int, new_age: int) -> _ToReport:
    """What the prior valuation expected to be reported on an accident year between two ages."""
    if prior is None:
        return _ToReport(np.nan, is_by_factors=False)
    reported = prior.total("reported", year)
    old_share = prior.share_at("reported", old_age)
    new_share = prior.share_at("reported", new_age)
    if _ibnr_is_no_guide(old_share, new_share):
        growth = new_share / old_share - 1
        return _ToReport(reported * growth, is_by_factors=True)
    ibnr = prior.total("ultimate", year) - reported
    return _ToReport(expected_reported(ibnr, old_share, new_share), is_by_factors=False)


def _earlier_years(now: Projected, prior: Projected) -> list[Cell]:
    """The prior valuation's lines, each with the accident years up to its date that either valuation has."""
    lines = list(prior.projection.rows)
    cells = set(prior.projection.flows.index)
    for line, year in now.projection.flows.index:
        if line in lines and year <= prior.calendar.year:
            cells.add((line, year))
    return sorted(cells, key=lambda cell: (lines.index(cell[0]), cell[1]))


def _compare(
    basis: str, now: Projected, prior: Projected, payments_due: dict[Cell, float], paid: Paid
) -> ActualExpected:
    """Actual and expected claims on one basis. `payments_due` are those that the prior valuation expected by now."""
    open_year = None
    if prior.calendar.elapsed != 12:
        open_year = prior.calendar.year
    to_date = ToDate(basis, now, prior)
    prior_developed = ToDate(basis, prior).developed
    rows = {}
    by_factors = []
    for line, year in _earlier_years(now, prior):
        expected_paid = payments_due.get((line, year), 0.0)
        if year == open_year:
            rows[line, year] = [expected_paid, np.nan, np.nan, np.nan]
            continue
        if not expected_paid and (line, year) not in now.projection.flows.index:
            continue  # a settled year that has left the data
        old_age = prior.calendar.age(year)
        new_age = now.calendar.age(year)
        actual_paid = paid.by_year[basis][line, year]
        actual_reported = to_date.between("reported", line, year, old_age, new_age)
        to_report = _to_report(prior_developed.get(line), year, old_age, new_age)
        rows[line, year] = [expected_paid, actual_paid, to_report.amount, actual_reported]
        if to_report.is_by_factors:
            by_factors.append((line, year))
    index = pd.MultiIndex.from_tuples(list(rows), names=["line", "accident_year"])
    return ActualExpected(
        rows=pd.DataFrame(list(rows.values()), index=index, columns=COLUMNS, dtype=float),
        open_year=open_year,
        new_lines=[line for line in now.projection.rows if line not in prior.projection.rows],
        by_factors=by_factors,
    )


def compare_with_expected(now: Projected, prior: Projected, paid: Paid) -> dict[str, ActualExpected]:
    """Actual and expected claims by basis: net, and gross too where either valuation has reinsurance.

    The payments, both actual and expected, are those that the table of movements is made from.
    """
    expected = prior.projection.parted_at(now.calendar).claims
    bases = ["net"]
    if prior.projection.flows.ceded.any() or now.projection.flows.ceded.any():
        bases.append("gross")
    comparisons = {}
    for basis in bases:
        payments_due = dict(zip(expected.index, expected.of(basis)[:, 0], strict=True))
        comparisons[basis] = _compare(basis, now, prior, payments_due, paid)
    return comparisons
