"""Claim liabilities: unpaid amounts, their cash flows, and their values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.exhibits.formats import accident_years
from aareport.finance import Floats
from aareport.inputs.schema.claims import Claims
from aareport.pc import ClaimAssumptions, ClaimFlows, value_claims
from aareport.pc.claims import AMOUNTS, BASES, complete
from aareport.pc.patterns import stack
from aareport.valuation.assumptions import Rates, claim_assumptions
from aareport.valuation.context import Context
from aareport.valuation.development import Developed, develop
from aareport.valuation.external import external_amounts
from aareport.valuation.patterns import PatternBook, Selected, two_bases
from aareport.valuation.unpaid import own_estimates, unpaid_claims


@dataclass(frozen=True, eq=False)
class Projection:
    """All that is known of claims before a discount rate is chosen."""

    developed: list[Developed]
    unpaid: pd.DataFrame
    book: PatternBook
    patterns: list[Selected]
    flows: ClaimFlows
    years: list[int]
    """The financial year of each column of the flows."""
    external: dict[str, pd.DataFrame]
    findings: list[Finding]

    def payments(self, basis: str) -> pd.DataFrame:
        """By line and accident year, with a column for each year of payment."""
        return pd.DataFrame(self.flows.of(basis), self.flows.index, self.years)


@dataclass(frozen=True, eq=False)
class ClaimLiabilities:
    projection: Projection
    assumptions: ClaimAssumptions
    by_year: dict[str, pd.DataFrame]
    """For each basis, the amounts by line and accident year; without those valued by others."""
    findings: list[Finding]

    @cached_property
    def by_line(self) -> dict[str, pd.DataFrame]:
        """For each basis, the amounts by line; with those valued by others."""
        own = {basis: frame.groupby("line", sort=False).sum() for basis, frame in self.by_year.items()}
        others = self.projection.external
        return {b: pd.concat([own[b], others[b][list(AMOUNTS)]]) if others else own[b] for b in BASES}

    @property
    def has_reinsurance(self) -> bool:
        return bool(self.by_line["ceded"].to_numpy().any())

    def total(self, basis: str, amount: str = "apv") -> float:
        return float(self.by_line[basis][amount].sum())


def project_claims(c: Context, claims: Claims) -> Projection:
    if claims.unpaid is None and claims.triangles is None:
        raise c.error("claims", "expected `unpaid`, `triangles` or both")
    own = own_estimates(c, claims.unpaid)
    developed = develop(c, claims, {basis: own[basis] for basis in BASES})
    unpaid = unpaid_claims(c, claims, own, developed)
    lines = set(unpaid.index.unique(0))
    known = sorted(lines.union(c.params.premium.lines.frame["line"] if c.params.premium else ()))
    for table in filter(None, (claims.patterns, claims.schedule)):
        table.check_lines(known, "has no unpaid claims")  # a misspelt line would fall back on the triangles' pattern
        for line, year in table.frame[["line", "accident_year"]].dropna().drop_duplicates().to_numpy():
            if (line, year) not in unpaid.index:
                c.find(
                    "patterns.unused",
                    "warning",
                    f"{line} has a pattern for accident year {year:.0f}, but no claims in it.",
                )
    book = PatternBook(c, claims, developed)
    used: dict[Selected, None] = {}
    late: dict[str, set[int]] = {}
    problems = Problems()
    rows: dict[str, list[Floats]] = {"net": [], "ceded": []}
    for (line, year), cell in unpaid.iterrows():
        with problems.gather():
            chosen = _patterns_for(c, book.for_year(line, year), line, year, cell)
            used.update(dict.fromkeys(chosen.values()))
            age = c.calendar.age(year)
            if any(cell[basis] and each.pattern.is_complete(age) for basis, each in chosen.items()):
                late.setdefault(line, set()).add(year)
            shares = {basis: each.pattern.future_shares(c.calendar, year) for basis, each in chosen.items()}
            for basis, payments in _payments(cell, shares).items():
                rows[basis].append(payments)
    problems.stop_if_any()
    for line, years in late.items():
        c.find(
            "patterns.complete",
            "warning",
            f"{line} has an amount unpaid in {accident_years(years)}, at an age where its pattern is complete. "
            "It is taken as paid in the next year.",
        )
    net, ceded = np.split(stack(rows["net"] + rows["ceded"]), 2)
    periods = int(np.flatnonzero(net.any(axis=0) | ceded.any(axis=0)).max(initial=0)) + 1
    times = c.calendar.times(periods, claims.timing == "year_end") + c.params.stress.payment_delay
    flows = ClaimFlows(unpaid.index, times, net[:, :periods], ceded[:, :periods])
    external = external_amounts(c, claims.external, lines) if claims.external else {}
    paid_in = [c.calendar.first_future_year + i for i in range(periods)]
    return Projection(developed, unpaid, book, list(used), flows, paid_in, external, c.findings)


def _patterns_for(
    c: Context, patterns: dict[str | None, Selected], line: str, year: int, cell: pd.Series
) -> dict[str, Selected]:
    """Patterns for the two bases that are projected directly; for net alone where nothing is ceded."""
    if not cell[[*BASES, "ulae"]].any():
        return {}
    if not patterns:
        raise c.error(
            "claims.patterns",
            f"there is no payment pattern for {line}; expected its rows in `claims.patterns` or `claims.schedule`, "
            "or its triangle, as `claims.pattern_method` allows",
        )
    chosen = two_bases(c, "claims.patterns", patterns, bool(cell["ceded"]), cell["derived"])
    for basis, each in chosen.items():
        if cell[basis] and c.calendar.age(year) < each.from_age:
            raise c.error(
                "claims.patterns",
                f"{line}: the paid triangle gives no payment pattern before age {each.from_age} months, where its "
                "amounts add to zero or less. Give one in `claims.patterns`, or select factors in `claims.factors`",
            )
    return chosen


def _payments(cell: pd.Series, shares: dict[str, Floats]) -> dict[str, Floats]:
    """Net and ceded payments. Unallocated expenses follow the gross pattern if there is one, else the net."""
    if not shares:
        return {"net": np.zeros(1), "ceded": np.zeros(1)}
    padded = dict(zip(shares, stack(list(shares.values())), strict=True))
    expense = padded.get("gross", padded.get("net"))
    assert expense is not None
    known = {basis: cell[basis] * padded.get(basis, np.full_like(expense, np.nan)) for basis in BASES}
    if len(shares) == 1:
        known["ceded"] = np.zeros_like(expense)
    flows = complete(known)
    return {"net": flows["net"] + cell["ulae"] * expense, "ceded": flows["ceded"]}


def value_projection(c: Context, projection: Projection, rates: Rates) -> ClaimLiabilities:
    flows = projection.flows
    amounts = c.params.claims and c.params.claims.pfad_claims
    given = {line: x for line in flows.index.unique(0) if amounts and (x := amounts.get(line)) is not None}
    assumptions = claim_assumptions(c, rates, flows, given)
    return ClaimLiabilities(projection, assumptions, value_claims(flows, assumptions), projection.findings + c.findings)
