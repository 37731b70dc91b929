"""The liabilities of the two valuations and the payments of the triangles, grouped as the runoff history is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.claims.present_values import ClaimAssumptions, value_claims
from aareport.context import Context
from aareport.runoff.amounts import Cell, ToDate, Valued
from aareport.runoff.settings import PRIOR, Runoff
from aareport.words import Words, name_in_words, say, separated

ALL_LINES = "All lines"  # the key of the one line of a history that names none
LINE_LABELS = {ALL_LINES: say("All lines")}
KEY = ["basis", "line", "accident_year"]
LIABILITIES = ["liability", "undiscounted", "pv"]
Key = tuple[str, str, int]
# For each basis, line and accident year, an amount for each calendar year.
ByYear = dict[Key, dict[int, float]]


def line_label(line: str) -> str:
    """A line of the history, for a sentence."""
    return LINE_LABELS.get(line, line)


def line_and_basis(line: str, basis: str) -> Words:
    """The label that begins a finding on one line and basis: `Auto, net`."""
    return separated([line_label(line), name_in_words(basis)])


@dataclass(frozen=True, eq=False)
class Books:
    """What the valuations know of the `history`'s rows. `prior` is None unless it is at a year-end."""

    context: Context
    section: Runoff
    history: pd.DataFrame
    now: Valued | None
    prior: Valued | None
    excludes_ulae: bool

    @property
    def valuations(self) -> list[Valued]:
        """Those of the prior valuation and this one that there are."""
        return [valued for valued in (self.prior, self.now) if valued]

    @cached_property
    def year_ends(self) -> dict[int, Valued]:
        """The valuations that are at a year-end, by its year."""
        return {valued.calendar.year: valued for valued in self.valuations if valued.calendar.elapsed == 12}

    @cached_property
    def bases(self) -> list[str]:
        """The bases of the history; without one, net, and gross too where there is reinsurance."""
        if len(self.history):
            return list(self.history["basis"].unique())
        if any(valued.projection.flows.ceded.any() for valued in self.valuations):
            return ["net", "gross"]
        return ["net"]

    @property
    def has_ulae(self) -> bool:
        """Whether either valuation has a load for ULAE."""
        return any(valued.projection.unpaid["ulae"].any() for valued in self.valuations)

    @cached_property
    def held_with_ulae(self) -> dict[int, pd.DataFrame]:
        """The liabilities at each year-end that was valued, with ULAE."""
        return {year: self._liabilities(valued, with_ulae=True) for year, valued in self.year_ends.items()}

    @cached_property
    def held_without_ulae(self) -> dict[int, pd.DataFrame]:
        """The liabilities at each year-end that was valued, without ULAE."""
        return {year: self._liabilities(valued, with_ulae=False) for year, valued in self.year_ends.items()}

    @property
    def held(self) -> dict[int, pd.DataFrame]:
        """The liabilities at each year-end that was valued, with or without ULAE as the runoff is."""
        if self.excludes_ulae:
            return self.held_without_ulae
        return self.held_with_ulae

    def lines_valued(self, year: int) -> set[str]:
        """The lines that have liabilities at a year-end; none if it was not valued."""
        if year not in self.held:
            return set()
        return set(self.held[year].index.unique("line"))

    @cached_property
    def paid(self) -> ByYear:
        """The payments in each completed year, without ULAE; NaN where any part of one is not known."""
        return self._payments(triangles_of={basis: basis for basis in self.bases})

    @cached_property
    def gross_paid(self) -> ByYear:
        """The gross payments in each completed year, under the keys of every basis. ULAE is loaded on these."""
        return self._payments(triangles_of=dict.fromkeys(self.bases, "gross"))

    def _payments(self, triangles_of: dict[str, str]) -> ByYear:
        """The payments in each completed year. `triangles_of` says from which basis the rows of each are read."""
        if self.now is None or self.section.years != "accident":
            return {}
        last_year = self.now.calendar.first_future_year - 1
        first_year = min([last_year - 1, *self.history["calendar_year"].tolist()])
        years = list(range(first_year, last_year + 1))
        year_ends = [first_year - 1, *years]
        cells = self._cells_with_claims(self.now)
        index = pd.MultiIndex.from_tuples(cells, names=["line", "accident_year"])
        by_basis = {}
        for basis, triangles_basis in triangles_of.items():
            to_date = ToDate(triangles_basis, self.now, self.prior)
            cumulative = []
            for line, accident_year in cells:
                ages = [12 * (year_end - accident_year + 1) for year_end in year_ends]
                cumulative.append([to_date.at("paid", line, accident_year, age) for age in ages])
            by_basis[basis] = pd.DataFrame(np.diff(cumulative), index=index, columns=years)
        return dict(self._grouped(by_basis).to_dict("index"))

    def _cells_with_claims(self, now: Valued) -> list[Cell]:
        """Each line and accident year of this valuation, then any other for which the prior one expected payments."""
        cells = list(now.projection.flows.index)
        if self.prior:
            flows = self.prior.projection.flows
            has_payments = flows.net.any(axis=1) | flows.ceded.any(axis=1)
            cells += list(flows.index[has_payments])
        return list(dict.fromkeys(cells))

    def _liabilities(self, valued: Valued, with_ulae: bool) -> pd.DataFrame:
        """A valuation's LIABILITIES and claims paid to date; and for this one, any present value at the prior rates."""
        if with_ulae:
            flows = valued.projection.flows
            amounts = valued.claims.by_year
        else:
            flows = valued.projection.by_cost.claims
            amounts = value_claims(flows, valued.claims.assumptions)
        by_basis = {}
        for basis in self.bases:
            to_date = ToDate(basis, valued)
            paid_to_date = [to_date.latest("paid", line, year) for line, year in flows.index]
            liabilities = amounts[basis].rename(columns={"apv": "liability"})[LIABILITIES]
            by_basis[basis] = liabilities.assign(paid_to_date=paid_to_date)
        prior_assumptions = self._at_prior_rates(valued) if valued is self.now else None
        if prior_assumptions:
            revalued = value_claims(flows, prior_assumptions)
            for basis in self.bases:
                by_basis[basis]["pv_at_prior_rate"] = revalued[basis]["pv"]
        return self._grouped(by_basis)

    def _at_prior_rates(self, now: Valued) -> ClaimAssumptions | None:
        """This valuation's assumptions with the prior rates: those given, or else those of the prior valuation."""
        cells = list(now.projection.flows.index)
        assumptions = now.claims.assumptions
        given_net = self.section.prior_rate
        if given_net:
            given_ceded = self.section.prior_ceded_rate or given_net
            return replace(
                assumptions,
                net_rate=[given_net.at(line, year) for line, year in cells],
                ceded_rate=[given_ceded.at(line, year) for line, year in cells],
            )
        if not self.excludes_ulae or not self.prior or self.prior.calendar.year != now.calendar.year - 1:
            return None
        prior_assumptions = self.prior.claims.assumptions
        net_rates = list(assumptions.net_rate)
        ceded_rates = list(assumptions.ceded_rate)
        for row, prior_row in enumerate(self.prior.projection.flows.index.get_indexer(cells)):
            if prior_row >= 0:  # a new accident year keeps this valuation's rates
                net_rates[row] = prior_assumptions.net_rate[prior_row]
                ceded_rates[row] = prior_assumptions.ceded_rate[prior_row]
        return replace(assumptions, net_rate=net_rates, ceded_rate=ceded_rates)

    def _grouped(self, by_basis: dict[str, pd.DataFrame]) -> pd.DataFrame:
        """Adds up the lines where the history has none, and the years that its row `prior` covers."""
        cells = pd.concat(by_basis, names=["basis"]).reset_index()
        if self.section.history and "line" not in self.section.history.frame:
            cells["line"] = ALL_LINES
        if (self.history["accident_year"] == PRIOR).any():
            cells["accident_year"] = cells["accident_year"].mask(self._are_prior_years(cells), PRIOR)
        return cells.groupby(KEY, sort=False).sum(skipna=False)

    def _are_prior_years(self, cells: pd.DataFrame) -> pd.Series:
        """Whether each accident year is older than any that the history names, in a line that has a row `prior`."""
        history = self.history
        is_prior_row = history["accident_year"] == PRIOR
        line_has_prior_row = cells["line"].isin(history.loc[is_prior_row, "line"])
        oldest_by_line = history[~is_prior_row].groupby(["basis", "line"])["accident_year"].min()
        oldest_named = oldest_by_line.reindex(pd.MultiIndex.from_frame(cells[["basis", "line"]])).to_numpy()
        has_own_rows = cells["accident_year"] >= oldest_named  # never, in a line that names no year
        # A year that began after the history's last payments is never one of its prior years.
        years_with_payments = history.loc[history["paid"].notna(), "calendar_year"].tolist()
        began_later = cells["accident_year"] > max(years_with_payments, default=history["calendar_year"].min())
        return line_has_prior_row & ~has_own_rows & ~began_later


def for_rows(amounts: pd.DataFrame, rows: pd.DataFrame, otherwise: float) -> pd.DataFrame:
    """A valuation's amounts for each of some rows of the history, or `otherwise` where it lacks the accident year."""
    keys = pd.MultiIndex.from_frame(rows[KEY])
    return amounts.reindex(keys, fill_value=otherwise).set_axis(rows.index)
