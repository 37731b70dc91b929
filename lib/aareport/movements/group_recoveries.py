"""What the treaties recover of the group payments: exactly under coinsurance, and otherwise between two bounds."""

from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from aareport.group.reinsurance import benefit_followed
from aareport.group.treaties import Treaty, in_force, terms_of, treaties_by_benefit
from aareport.movements.group_books import ratio
from aareport.movements.group_claimants import BY_LIFE, census_of
from aareport.movements.group_ibnr import IbnrRow
from aareport.movements.group_parts import COHORTS, Part, Span


class Bounds(NamedTuple):
    """The least and the most of a share, or of an amount."""

    least: float
    most: float


def _widest(shares: Iterable[Bounds]) -> Bounds:
    every_share = [share for bounds in shares for share in bounds]
    return Bounds(min(every_share, default=0.0), max(every_share, default=0.0))


def _share_ceded(treaties: list[Treaty], year: int) -> Bounds:
    """Of a payment on a claim of one year. An excess treaty may take anything that the coinsurance leaves."""
    terms = terms_of(in_force(treaties, year))
    if terms.retention < np.inf:
        return Bounds(terms.share, 1.0)
    return Bounds(terms.share, terms.share)


class Recoverable:
    """The treaties' share of each gross part's payments. It is made before those are fitted to the amounts given."""

    def __init__(self, span: Span, gross: list[Part], ibnr_rows: list[IbnrRow]) -> None:
        self._span = span
        self._treaties: dict[str, list[Treaty]] = {}
        if span.section and span.section.reinsurance:
            self._treaties = treaties_by_benefit(span.section.reinsurance)
        self._ibnr_rows = {row.parts["gross"]: row for row in ibnr_rows}
        self._shares = {(part, cohort): self._share(part, cohort) for part in gross for cohort in COHORTS}
        self._sources = {(part, cohort): shown for part in gross for cohort, shown in part.known.items()}

    def _share(self, part: Part, cohort: str) -> Bounds:
        """The share of one part's payments. Those by claimant each follow their own year of disability."""
        by_year = part.known_by_year.get(cohort, {})
        paid = sum(by_year.values())
        if not paid:
            return _widest(self._share_of_year(part, year) for year in by_year or self._years(part, cohort))
        shares = np.array([self._share_of_year(part, year) for year in by_year])
        return _widest([Bounds(*(np.array(list(by_year.values())) @ shares / paid))])

    def _years(self, part: Part, cohort: str) -> Iterable[int]:
        """The years in which a cohort's claims may have been incurred."""
        span = self._span
        if cohort == "new":
            return range((span.opening_date + timedelta(days=1)).year, span.closing_date.year + 1)
        years = {span.opening_date.year}
        for book in (span.opening, span.closing):
            census = census_of(book.group, part.line)
            if census is not None and census.is_disabled:
                years.update(np.unique(census.year_disabled).tolist())
        return [year for year in years if year <= span.opening_date.year]

    def _share_of_year(self, part: Part, year: int) -> Bounds:
        """The share of a year's claims. Terms that changed in the period may have applied for any part of it."""
        row = self._ibnr_rows.get(part)
        followed = part.line
        if row:
            followed = benefit_followed("ibnr", row.name, row.closing or row.opening, "ibnr" in self._treaties)
        treaties = self._treaties.get(followed, [])
        now = _share_ceded(treaties, year)
        is_year_of_its_own = year > self._span.opening_date.year and any(treaty.has_years for treaty in treaties)
        if is_year_of_its_own or not part.opening.pv:
            return now
        opening = self._span.opening.ceded(part.line)
        if part.line in BY_LIFE:
            return _widest([now, _share_ceded(opening.treaties, year)])
        shares = list(opening.shares.values()) or [0.0]
        if row:
            shares = [opening.shares.get(row.name, 0.0)]
        return _widest([now, Bounds(min(shares), max(shares))])

    def estimate(self, ceded: Part, gross: Part) -> None:
        """Estimates the recoveries on a part: the reinsurers' share of each kind of claim, times its gross payments."""
        share_of_late = ratio(ceded.late.pv, gross.late.pv)
        share_of_earlier = ratio(ceded.earlier.pv, gross.earlier.pv)
        if gross.expected_paid:
            share_of_earlier = ceded.expected_paid / gross.expected_paid
        elif gross.opening.pv:
            share_of_earlier = ceded.opening.pv / gross.opening.pv
        ceded.paid_late = gross.paid_late * share_of_late
        ceded.paid["earlier"] = (gross.paid["earlier"] - gross.paid_late) * share_of_earlier + ceded.paid_late
        ceded.paid["new"] = gross.paid["new"] * ratio(ceded.new.pv, gross.new.pv)
        for cohort in gross.known_by_year:
            least, most = sorted(share * gross.paid[cohort] for share in self._shares[gross, cohort])
            ceded.paid[cohort] = float(np.clip(ceded.paid[cohort], least, most))

    def bounds(self, gross: list[Part], cohort: str) -> Bounds:
        """The recoveries on some parts' settled payments. What no source places may be on any part that has none."""
        pools: dict[Part | str, list[Part]] = {}
        for part in gross:
            pool: Part | str = ""
            if (part, cohort) in self._sources:
                pool = part
            elif cohort in part.known:  # it is known by benefit
                pool = part.line
            pools.setdefault(pool, []).append(part)

        least = 0.0
        most = 0.0
        for parts in pools.values():
            shares = self._shares_of(parts, cohort) or self._shares_of(gross, cohort)
            paid = sum(part.paid[cohort] for part in parts)
            amounts = [share * paid for share in _widest(shares)]
            least += min(amounts)
            most += max(amounts)
        return Bounds(least, most)

    def _shares_of(self, parts: list[Part], cohort: str) -> list[Bounds]:
        return [self._shares[part, cohort] for part in parts if (part, cohort) in self._shares]

    def on_expenses(self, gross: list[Part], cohort: str) -> float:
        """The treaties' share of the expenses that were added to the sources, which the reinsurers may not pay."""
        sourced = [part for part in gross if (part, cohort) in self._sources]
        return sum(
            self._shares[part, cohort].most * abs(part.paid[cohort] - self._sources[part, cohort]) for part in sourced
        )

    def on_commutation(self, gross: list[Part]) -> float:
        """The opening asset of the benefits that have lost a treaty, which the reinsurers may have paid out."""
        asset = 0.0
        for name in {part.line for part in gross}:
            was_ceded = self._span.opening.ceded(name)
            treaties = self._treaties.get(name, [])
            years = self._years(Part(name), "earlier")
            has_lost_treaty = not treaties and name != "ibnr"
            for year in years:
                before = terms_of(in_force(was_ceded.treaties, year))
                now = terms_of(in_force(treaties, year))
                has_lost_treaty = has_lost_treaty or now.share < before.share or now.retention > before.retention
            if has_lost_treaty:
                asset += float(was_ceded.whole.flows.sum())
        return asset
