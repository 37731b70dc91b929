"""What each line earned between two valuations: its premium, its acquisition costs and its reinsurance premium.

Each amount comes from `ifrs17.earned` or from the triangles, and never from cash. What is not known is NaN.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from math import isclose, isnan, nan
from typing import Any, NamedTuple

from aareport.ifrs17.group import GROUP
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.movements.dates import AtDate
from aareport.runoff.amounts import Projected

_BALANCES = ("unearned_premium", "acquisition_cash_flows", "ceded_upr", "unearned_commission")


@dataclass
class LineAtDate:
    """What one valuation says of one line, or of group life and health."""

    balances: dict[str, float] = field(default_factory=lambda: dict.fromkeys(_BALANCES, 0.0))
    premium: dict[str, dict[int, float]] = field(default_factory=dict)
    """The earned premium that came with the claims: by basis, then by accident year."""
    years_with_claims: set[int] = field(default_factory=set)
    cedes_claims: bool = False
    is_valued_by_others: bool = False


class Line(NamedTuple):
    """One line over the period."""

    opening: LineAtDate
    closing: LineAtDate
    given: dict[str, Any]
    """Its row of `ifrs17.earned`, without the empty cells."""
    years: range
    """The accident years that fall in the period, in whole or in part."""
    is_group: bool

    def growth(self, balance: str) -> float:
        """A closing balance less the opening one."""
        return self.closing.balances[balance] - self.opening.balances[balance]

    def has(self, balance: str) -> bool:
        """Whether there is such a balance at either date."""
        return bool(self.opening.balances[balance] or self.closing.balances[balance])

    def ratio(self, balance: str, base: str) -> float:
        """One balance over another, with the two dates taken together; 0 where there is no base."""
        total_base = self.opening.balances[base] + self.closing.balances[base]
        if not total_base:
            return 0.0
        return (self.opening.balances[balance] + self.closing.balances[balance]) / total_base

    @property
    def is_reinsured(self) -> bool:
        """Whether it has ceded claims, ceded unearned premium or net premium beside the gross, at either date."""
        has_both_bases = len(self.closing.premium) > 1
        return self.opening.cedes_claims or self.closing.cedes_claims or self.has("ceded_upr") or has_both_bases

    @property
    def has_triangles(self) -> bool:
        """Whether it has claims or premium of its own. Without them, its premium may be within another line's."""
        return self.is_group or bool(self.closing.years_with_claims or self.closing.premium)

    @property
    def gave_cover(self) -> bool:
        """Whether anything shows cover in the period. Nothing does for a line in runoff."""
        has_new_claims = not self.closing.years_with_claims.isdisjoint(self.years)
        has_new_premium = any(by_year.get(year) for by_year in self.closing.premium.values() for year in self.years)
        has_balances = any(self.has(balance) for balance in _BALANCES)
        return self.is_group or bool(self.given) or has_new_claims or has_new_premium or has_balances


def earned_premium(line: Line) -> float:
    """Gross premium earned: as given, or written premium less the growth in unearned premium, or the triangles'."""
    if "earned_premium" in line.given:
        return line.given["earned_premium"]
    if "written_premium" in line.given:
        return line.given["written_premium"] - line.growth("unearned_premium")
    if line.opening.is_valued_by_others or line.closing.is_valued_by_others:
        return nan
    return _earned_in_triangles(line, _gross_basis(line))


def likely_premium(line: Line) -> float:
    """Gross premium earned where it is known, and otherwise what the triangles hold for the period's accident years."""
    premium = earned_premium(line)
    if not isnan(premium):
        return premium
    if not line.has_triangles:
        return 0.0
    return _gained_in_period(line, _gross_basis(line))


def amortisation(line: Line) -> float:
    """The acquisition cash flows that were amortised or expensed, as given. A line in runoff has none."""
    if "amortisation" in line.given:
        return line.given["amortisation"]
    if line.gave_cover:
        return nan
    return 0.0


def likely_amortisation(line: Line) -> float:
    """Earned premium, times the share of unearned premium that the unamortised acquisition cash flows are."""
    return earned_premium(line) * line.ratio("acquisition_cash_flows", "unearned_premium")


def ceded_earned_premium(line: Line) -> float:
    """Before commission: as given, or written less the growth in what is unearned, or the triangles' gross less net."""
    if "ceded_earned_premium" in line.given:
        return line.given["ceded_earned_premium"]
    if "ceded_written_premium" in line.given:
        return line.given["ceded_written_premium"] - line.growth("ceded_upr")
    if not line.is_reinsured:
        return 0.0
    return _earned_in_triangles(line, "gross") - _earned_in_triangles(line, "net")


def reinsurance_allocation(line: Line) -> float:
    """Ceded premium earned, less the reinsurers' commission on it. That is nil if none is given or unearned."""
    if "ceded_commission" in line.given:
        return ceded_earned_premium(line) - line.given["ceded_commission"]
    if line.has("unearned_commission"):
        return nan
    return ceded_earned_premium(line)


def likely_allocation(line: Line) -> float:
    """The allocation where it is known, and otherwise with commission at the rate of that which is unearned."""
    allocation = reinsurance_allocation(line)
    if not isnan(allocation):
        return allocation
    if not line.has_triangles:
        return 0.0
    return ceded_earned_premium(line) * (1 - line.ratio("unearned_commission", "ceded_upr"))


def _gross_basis(line: Line) -> str:
    """The basis on which the triangles hold a line's gross premium."""
    if "gross" in line.closing.premium or line.is_reinsured:
        return "gross"
    return "net"  # with no reinsurance, net is gross


def _earned_in_triangles(line: Line, basis: str) -> float:
    """The premium that the triangles have gained, unless that of an earlier accident year has changed.

    Such a change may be an audit that is revenue, or a correction, a merger of lines or a new rate level that is not.
    """
    before = line.opening.premium.get(basis, {})
    now = line.closing.premium.get(basis, {})
    earlier_years = [year for year in now if year in before and year not in line.years]
    if any(not isclose(now[year], before[year]) for year in earlier_years):
        return nan
    return _gained_in_period(line, basis)


def _gained_in_period(line: Line, basis: str) -> float:
    """The premium of the period's accident years that is new since the opening date."""
    if not line.gave_cover:
        return 0.0
    before = line.opening.premium.get(basis, {})
    now = line.closing.premium.get(basis, {})
    earned = 0.0
    for year in line.years:
        if year in line.opening.years_with_claims:  # the period starts within this year
            earned += now.get(year, nan) - before.get(year, nan)
        else:
            earned += now.get(year, nan) - before.get(year, 0.0)
    return earned


def lines_over_period(table: Table | None, opening: AtDate, closing: AtDate, years: range) -> dict[str, Line]:
    """Every line of either valuation, and group life and health, each with its row of `ifrs17.earned`."""
    at_opening = _lines_at_date(opening)
    at_closing = _lines_at_date(closing)
    given = _given_rows(table, list(at_closing | at_opening))
    elsewhere = _only_under_general_model(opening, closing)
    if table:
        is_elsewhere = [name_key(line) in map(name_key, elsewhere) for line in table.frame["line"]]
        table.refuse(is_elsewhere, "line", "'{line}' is under the general model; expected it in `coverage_movement`")
    return {
        name: Line(at_opening[name], at_closing[name], given.get(name, {}), years, is_group=name == GROUP)
        for name in list(at_closing | at_opening)
        if name not in elsewhere
    }


def _only_under_general_model(opening: AtDate, closing: AtDate) -> set[str]:
    """The lines that are under the general model at one date or both, and under no other approach at either."""
    general: set[str] = set()
    allocated: set[str] = set()
    for at in (opening, closing):
        if at.ifrs17 and at.ifrs17.remaining:
            coverage = at.ifrs17.remaining
            general.update(coverage.general_model.index)
            allocated.update(coverage.lines.index, set(coverage.pools) - set(coverage.general_model.index))
    return general - allocated


def _given_rows(table: Table | None, names: list[str]) -> dict[str, dict[str, Any]]:
    """The amounts of `ifrs17.earned`, checked, by line."""
    if table is None:
        return {}
    for prefix in ("", "ceded_"):
        has_both = table.frame[[f"{prefix}earned_premium", f"{prefix}written_premium"]].notna().all(axis=1)
        table.refuse(has_both, f"{prefix}written_premium", f"expected this or `{prefix}earned_premium`, not both")
    name_of = {name_key(name): name for name in names}
    other_spellings = [line for line in table.frame["line"] if name_key(line) in name_of]
    table.check_lines(names + other_spellings, "is in neither valuation")
    given = {}
    for cells in table.records().values():
        name = name_of[name_key(cells.pop("line"))]
        given[name] = {column: amount for column, amount in cells.items() if not isnan(amount)}
    return given


def _lines_at_date(at: AtDate) -> defaultdict[str, LineAtDate]:
    """Each line that a valuation has claims or remaining coverage for."""
    lines: defaultdict[str, LineAtDate] = defaultdict(LineAtDate)
    if at.projected:
        _add_claims(lines, at.projected)
    if at.ifrs17 is None:
        return lines
    if at.ifrs17.remaining:
        coverage = at.ifrs17.remaining.lines
        for balance in _BALANCES:
            for name, amount in coverage[balance].items():
                lines[str(name)].balances[balance] = amount
        for name, given in at.ifrs17.remaining.pools.items():
            for balance in ("unearned_premium", "acquisition_cash_flows"):
                lines[name].balances[balance] = given[balance]
    group = at.ifrs17.group_contracts
    if group:
        for balance in ("unearned_premium", "acquisition_cash_flows", "ceded_upr"):
            lines[GROUP].balances[balance] = group.coverage[balance].sum()
        lines[GROUP].cedes_claims = bool(group.valued.ceded.get(True))
    return lines


def _add_claims(lines: defaultdict[str, LineAtDate], claims: Projected) -> None:
    """Adds each line's accident years, with the earned premium that came with them."""
    projection = claims.projection
    for (name, year), unpaid in projection.unpaid["gross"].items():
        lines[name].cedes_claims = name in projection.ceding_lines
        if unpaid:
            lines[name].years_with_claims.add(year)
    for developed in projection.developed:
        line = lines[developed.line]
        for year in developed.chosen:
            premium = developed.at("earned_premium", year)
            if not isnan(premium):
                line.premium.setdefault(developed.basis, {})[year] = premium
            if developed.at("paid", year):
                line.years_with_claims.add(year)
    if claims.own_estimates:
        for estimate in claims.own_estimates.records().values():
            if not isnan(estimate["earned_premium"]):
                by_year = lines[estimate["line"]].premium.setdefault("net", {})
                by_year.setdefault(estimate["accident_year"], estimate["earned_premium"])
    for valued_by_others in projection.external.values():
        for name in valued_by_others.index:
            lines[name].is_valued_by_others = True
