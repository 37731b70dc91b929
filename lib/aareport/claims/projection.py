"""Spreads the unpaid claims over the years in which they will be paid (Discounting, section 3.1)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.claims import checks
from aareport.claims.external import external_amounts, external_durations
from aareport.claims.pattern_book import PatternBook, Selected
from aareport.claims.pattern_choice import ChosenPatterns, choose_patterns
from aareport.claims.patterns import stack
from aareport.claims.payout import FlowsByCost, Payout
from aareport.claims.present_values import ClaimFlows
from aareport.claims.settings import Claims
from aareport.claims.settlements import settled_claims
from aareport.claims.ulae import UlaeLoad, UlaeRatios, derive_ratios, ulae_load
from aareport.claims.unpaid import LineAndYear, in_order, stressed
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Calendar, Floats
from aareport.inputs.tables import Table
from aareport.reserving.value import Developed, Estimates, Reserves

_FITTED_YEARS_SHOWN = 10


@dataclass(frozen=True, eq=False)
class Projection(Summarised):
    """All that is known of claims before a discount rate is chosen."""

    developed: list[Developed]
    unpaid: pd.DataFrame
    """`gross`, `ceded` and `net` before the load for unallocated expenses, which is `ulae`."""
    book: PatternBook
    patterns: list[Selected]
    flows: ClaimFlows
    by_cost: FlowsByCost
    """The same flows, with claims and unallocated expenses apart."""
    payout: Payout
    years: list[int]
    """The financial year of each column of the flows."""
    external: dict[str, pd.DataFrame]
    """For each basis, the amounts valued by others."""
    external_table: Table | None
    given_pfads: dict[str, float]
    """The lines whose PfAD for claims development is given as an amount."""
    findings: list[Finding]
    ulae_ratios: UlaeRatios | None = None

    def payments(self, basis: str) -> pd.DataFrame:
        """The payments by line and accident year, with a column for each year of payment."""
        return pd.DataFrame(self.flows.of(basis), index=self.flows.index, columns=self.years)

    def parted_at(self, later: Calendar) -> FlowsByCost:
        """A first column for the payments that fall due by a later date, then one for each year after that date."""
        if later not in self._parted:
            self._parted[later] = self.payout.parted_at(later, periods=len(self.years) + 1)
        return self._parted[later]

    @cached_property
    def _parted(self) -> dict[Calendar, FlowsByCost]:
        return {}

    def moved_by_settlements(self, basis: str) -> Floats:
        """For each row of the flows: its payments, less those that its patterns alone would give."""
        on_patterns = self._on_patterns_alone.claims.of(basis)
        with_settlements = self.by_cost.claims.of(basis)
        periods = max(on_patterns.shape[1], with_settlements.shape[1])
        return stack(list(with_settlements), periods) - stack(list(on_patterns), periods)

    @cached_property
    def _on_patterns_alone(self) -> FlowsByCost:
        return replace(self.payout, settled={}).by_future_year()

    @cached_property
    def rows(self) -> dict[str, list[int]]:
        """Each line's rows of the flows."""
        rows_by_line: dict[str, list[int]] = {}
        for row, (line, _) in enumerate(self.flows.index):
            rows_by_line.setdefault(line, []).append(row)
        return rows_by_line

    @cached_property
    def ceding_lines(self) -> frozenset[str]:
        """The lines that have ceded unpaid claims in some accident year."""
        return frozenset(line for (line, _), ceded in self.unpaid["ceded"].items() if ceded)

    @property
    def last_age_shown(self) -> float:
        """The last age of any pattern, but no more than ten years into a fitted tail."""
        last_ages = []
        for selected in self.patterns:
            years_left_out = max(selected.curve_years - _FITTED_YEARS_SHOWN, 0)
            last_ages.append(selected.pattern.ages[-1] - 12 * years_left_out)
        return max(last_ages, default=0)

    @cached_property
    def _first_rows(self) -> list[int]:
        """The row of the flows at which each line starts. `in_order` has put each line's rows next to each other."""
        for line, rows in self.rows.items():
            if rows[-1] - rows[0] + 1 != len(rows):
                raise ValueError(f"the rows of {line} are not adjacent, so they cannot be added up by line")
        return [rows[0] for rows in self.rows.values()]

    def by_line(self, amounts: Floats) -> Floats:
        """Amounts for each row of the flows, added up for each line of `rows`."""
        # `reduceat` adds up from each line's first row to the row before the next line's first.
        return np.add.reduceat(amounts, self._first_rows)

    def undiscounted(self, basis: str) -> pd.Series:
        """The unpaid claims by line, with ULAE and the amounts valued by others."""
        by_accident_year = self.flows.of(basis).sum(axis=1)
        projected = pd.Series(self.by_line(by_accident_year), index=list(self.rows))
        if not self.external:
            return projected
        return pd.concat([projected, self.external[basis]["undiscounted"]])

    @property
    def has_reinsurance(self) -> bool:
        """Whether anything is ceded."""
        return bool(self.flows.ceded.any() or self.undiscounted("ceded").any())

    @cached_property
    def external_durations(self) -> dict[str, float]:
        """The duration given for each line valued by others; NaN where there is none."""
        return external_durations(self.external_table)


def project_claims(
    context: Context,
    settings: Claims,
    reserves: Reserves,
    lines: Sequence[str],
    premium_lines: Sequence[str],
    stress: Mapping[str, float],
    delay: Mapping[str, float],
    settlements: Table | None = None,
) -> Projection:
    """Loads each line and accident year's unpaid claims for ULAE, and pays them out on its patterns.

    `lines` gives the order of the lines. By line, `stress` is a share added to unpaid claims, and `delay` is in years.
    """
    calendar = context.calendar

    # What is unpaid. The stress is applied to these amounts here, and only here.
    unpaid = stressed(in_order(reserves.unpaid, lines), stress)
    ulae_ratios = derive_ratios(context, settings)
    loads = {}
    for (line, year), amounts in unpaid.items():
        loads[line, year] = ulae_load(context, settings, ulae_ratios, line=line, year=year, unpaid=amounts)
    checks.check_negative(context, unpaid)

    # The patterns on which it is paid.
    checks.check_pattern_rows(context, settings, unpaid, premium_lines)
    book = PatternBook(context, settings, reserves.developed)
    patterns = choose_patterns(context, settings, book, unpaid=unpaid, loads=loads, lines=lines)
    checks.check_complete_patterns(context, unpaid, patterns)

    # The payments, and when they fall.
    index = pd.MultiIndex.from_tuples(list(unpaid), names=["line", "accident_year"])
    settled = settled_claims(context, settlements, reserves.unpaid)
    payout = Payout(
        calendar,
        index,
        unpaid,
        loads,
        patterns,
        at_year_end=book.at_year_end,
        stress=stress,
        delay=delay,
        settled=settled,
    )
    by_cost = payout.by_future_year()
    flows = replace(by_cost.claims, net=by_cost.claims.net + by_cost.ulae.net)

    projected_lines = list(dict.fromkeys(line for line, _ in unpaid))
    external = external_amounts(context, settings.external, projected_lines)
    return Projection(
        developed=reserves.developed,
        unpaid=_unpaid_frame(unpaid, loads, index),
        book=book,
        patterns=_distinct_patterns(patterns),
        flows=flows,
        by_cost=by_cost,
        payout=payout,
        years=[calendar.first_future_year + period for period in range(len(flows.times))],
        external=external,
        external_table=settings.external,
        given_pfads=_given_pfads(settings, projected_lines),
        findings=reserves.findings + context.findings,
        ulae_ratios=ulae_ratios,
    )


def _unpaid_frame(unpaid: Estimates, loads: Mapping[LineAndYear, UlaeLoad], index: pd.Index) -> pd.DataFrame:
    """The unpaid claims and their load for ULAE, by line and accident year."""
    records = []
    for line_and_year, amounts in unpaid.items():
        load = loads[line_and_year]
        records.append(
            {
                "gross": amounts.gross,
                "ceded": amounts.ceded,
                "net": amounts.net,
                "derived": amounts.derived,
                "case": amounts.case,
                "ulae_ratio": load.ratio,
                "ulae_base": load.base,
                "ulae": load.amount,
            }
        )
    return pd.DataFrame(records, index=index)


def _distinct_patterns(patterns: ChosenPatterns) -> list[Selected]:
    """Each pattern that is used, once, in the order of its first use."""
    used: list[Selected] = []
    for by_basis in patterns.values():
        used.extend(by_basis.values())
    return list(dict.fromkeys(used))


def _given_pfads(settings: Claims, lines: Iterable[str]) -> dict[str, float]:
    """The net PfAD for claims development, for each line that has one in `claims.pfad_claims`."""
    if settings.pfad_claims is None:
        return {}
    pfads = {}
    for line in lines:
        amount = settings.pfad_claims.get(line)
        if amount is not None:
            pfads[line] = amount
    return pfads
