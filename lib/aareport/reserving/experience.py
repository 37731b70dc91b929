"""Gathers each line's triangles, premium and excluded link ratios, on each basis."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.reserving.cells import LineRecords, is_mixed, read_records, written_years
from aareport.reserving.checks import report_oddities
from aareport.reserving.counts import check_counts, with_third_count
from aareport.reserving.earned_premium import premium_by_year, read_premium, years_without_claims
from aareport.reserving.exclusions import Exclusion, excluded_from, read_exclusions
from aareport.reserving.layouts import ALAE, CLAIMS, COUNTS, SALVAGE, Contents
from aareport.reserving.mack import mack
from aareport.reserving.settings import ClaimsData
from aareport.reserving.triangle import Triangle
from aareport.words import accident_years, paragraph, say


@dataclass(frozen=True, eq=False)
class Experience:
    """One line's history on one basis. `label` names it in sentences."""

    line: str
    basis: str
    label: str
    triangles: dict[str, Triangle]
    """Paid claims, and perhaps reported. They end at the valuation date, and may have no other diagonal."""
    premium: Floats | None
    others: dict[str, Triangle] = field(default_factory=dict)
    """Counts, salvage and ALAE, which end at the valuation date too."""
    year_ends: dict[str, Triangle] = field(default_factory=dict)
    """With mixed diagonals: every triangle as it stood at the last year-end."""
    exclusions: tuple[Exclusion, ...] = ()

    @property
    def subject(self) -> str:
        """The label as the subject of a finding, which is the same in every language."""
        return str(self.label)

    @property
    def paid(self) -> Triangle:
        """The triangle of paid claims, which ends at the valuation date."""
        return self.triangles["paid"]

    @cached_property
    def history(self) -> dict[str, Triangle]:
        """The triangles that give the factors."""
        triangles = self.triangles | self.others
        if self.year_ends:
            triangles = self.year_ends
        return {measure: self.excluding(measure, triangle) for measure, triangle in triangles.items()}

    def excluding(self, measure: str, triangle: Triangle) -> Triangle:
        """A triangle of this line, with the link ratios that are excluded from its measure."""
        if not self.exclusions:
            return triangle
        return replace(triangle, excluded=excluded_from(self.exclusions, measure))

    @cached_property
    def mack(self) -> tuple[pd.DataFrame, float] | None:
        """The standard errors of the paid triangle, where it allows them."""
        return mack(self.history["paid"])

    def at_age(self, measure: str, year: int, age: int) -> float:
        """A cumulative amount at an age in months; NaN where there is none."""
        for triangles in (self.triangles, self.others, self.year_ends):
            if measure in triangles:
                amount = triangles[measure].at(year, age)
                if not np.isnan(amount):
                    return amount
        return np.nan

    def earlier(self, years: int = 0) -> "Experience":
        """What `history` alone would show, without so many of its latest diagonals."""
        triangles = {measure: triangle.years_ago(years) for measure, triangle in self.history.items()}
        claims = {measure: triangles[measure] for measure in self.triangles}
        others = {measure: triangle for measure, triangle in triangles.items() if measure not in claims}
        premium = self.premium
        if premium is not None:
            premium = premium[: claims["paid"].size]
        return replace(self, triangles=claims, others=others, year_ends={}, premium=premium)


@dataclass(frozen=True, eq=False)
class History:
    """Every line's experience, before any selection."""

    experience: list[Experience]
    net_premium: dict[tuple[str, int], float]
    """As given for the lines whose net claims come from treaties or from ceded triangles."""
    findings: list[Finding]
    lines_with_treaties: frozenset[str] = frozenset()
    """The lines whose net claims come from treaties."""


def read_history(
    context: Context, table: Table, data: ClaimsData, estimated: Table | None = None, reinsured: tuple[str, ...] = ()
) -> History:
    """`table` is that of the claims. Cells after the valuation date are left out.

    `estimated` is `claims.unpaid`, and `reinsured` has the lines of `reinsurance.treaties`.
    """
    mixed = _has_mixed_diagonals(context, table, data)
    records = read_records(context, table, CLAIMS, mixed)
    for note, severity in table.notes.items():
        context.find("triangles.listing", severity, note)
    lines_with_treaties = _lines_with_treaties(data.treaties, records, reinsured)
    given_premium = read_premium(data.earned_premium, records)
    without_claims = years_without_claims(records, given_premium, estimated)

    problems = Problems()
    experiences = []
    with_ceded = _lines_with_ceded(table, records)
    for line, named_basis in sorted(records, key=lambda key: key[1] == "ceded"):  # each after its gross triangles
        line_records = records[line, named_basis]
        with problems.gather():
            _check_same_years(table, line, line_records, records.get((line, "net")) or records.get((line, "ceded")))
            basis = _basis_of(named_basis, has_treaties=line in lines_with_treaties)
            years = written_years([line_records.triangles["paid"]]) | set(without_claims[line])
            report_oddities(context, line_records.label, line_records.triangles, line_records.year_ends, years)
            experience = Experience(
                line=line,
                basis=basis,
                label=line_records.label,
                triangles=line_records.triangles,
                premium=premium_by_year(line_records, given_premium, line, basis, years),
                year_ends=line_records.year_ends,
            )
            experiences.append(experience)
    problems.stop_if_any()

    for other_table, contents in _other_tables(data):
        _check_same_dates(context, other_table, data, mixed)
        experiences = _with_others(context, experiences, other_table, contents, mixed)
    experiences = [_with_nil_claims(context, experience, without_claims[experience.line]) for experience in experiences]
    experiences = _with_exclusions(data.exclude, experiences)
    net_premium = {
        (line, year): amount
        for (line, year, basis), amount in given_premium.items()
        if line in lines_with_treaties | with_ceded and basis == "net"
    }
    return History(experiences, net_premium, context.findings, frozenset(lines_with_treaties))


def _has_mixed_diagonals(context: Context, table: Table, data: ClaimsData) -> bool:
    """Whether the triangles stand at year-ends but for their latest diagonal, which `claims.interim` needs."""
    is_held = bool(data.interim and "hold" in data.interim.values())
    if is_mixed(context, table, data.diagonals, is_held):
        return True
    if is_held and context.calendar.elapsed < 12:
        raise context.error("claims.interim", "`hold` needs year-end triangles; expected `claims.diagonals: mixed`")
    context.unused(data, "claims", ["interim"], say("The latest diagonal stands in the same month as the others."))
    return False


def _lines_with_treaties(
    treaties: Table | None, records: Mapping[tuple[str, str], LineRecords], reinsured: Collection[str]
) -> set[str]:
    """The lines whose net claims follow from terms. A line of `reinsurance.treaties` may have triangles for them."""
    with_other_bases = {line for line, basis in records if basis not in ("", "gross")}
    stated = {line for line, _ in records if line in reinsured} - with_other_bases
    if treaties is None:
        return stated
    message = "{line} is also in `reinsurance.treaties`; expected its treaties in one of the two"
    treaties.refuse(treaties.frame["line"].isin(reinsured), "line", message)
    treaties.check_lines(dict.fromkeys(line for line, _ in records), "has no triangle")
    message = "{line} has net triangles; expected gross ones alone, since its net claims follow from the treaties"
    treaties.refuse([(line, "net") in records for line in treaties.frame["line"]], "line", message)
    message = "{line} has ceded triangles; expected gross ones alone, since its net claims follow from the treaties"
    treaties.refuse([(line, "ceded") in records for line in treaties.frame["line"]], "line", message)
    return stated | set(treaties.frame["line"])


def _lines_with_ceded(table: Table, records: Mapping[tuple[str, str], LineRecords]) -> set[str]:
    """The lines that have ceded triangles. Each must have gross ones beside them, and no net ones."""
    lines = [line for line, basis in records if basis == "ceded"]
    for line in lines:
        if (line, "gross") not in records:
            raise table.error(f"{line} has ceded triangles but no gross ones; expected both")
        if (line, "net") in records:
            raise table.error(
                f"{line} has gross, ceded and net triangles; expected gross and one other. Choose them with `where`"
            )
    return set(lines)


def _basis_of(named_basis: str, has_treaties: bool) -> str:
    """Triangles that name no basis are gross if the line has treaties, and otherwise net."""
    if named_basis:
        return named_basis
    if has_treaties:
        return "gross"
    return "net"


def _check_same_years(table: Table, line: str, line_records: LineRecords, other: LineRecords | None) -> None:
    """A line's triangles on two bases must have the same accident years."""
    if other is None:
        return
    years_in_only_one = written_years([line_records.triangles["paid"]]) ^ written_years([other.triangles["paid"]])
    if years_in_only_one:
        raise table.error(f"{line} has {accident_years(years_in_only_one)} on one basis; expected both or neither")


def _other_tables(data: ClaimsData) -> list[tuple[Table, Contents]]:
    """The tables of salvage, ALAE and counts that are given."""
    tables = []
    if data.salvage:
        tables.append((data.salvage.triangles, SALVAGE))
    if data.alae:
        tables.append((data.alae.triangles, ALAE))
    if data.counts:
        tables.append((data.counts, COUNTS))
    return tables


def _check_same_dates(context: Context, table: Table, data: ClaimsData, claims_are_mixed: bool) -> None:
    if not claims_are_mixed and is_mixed(context, table, data.diagonals, is_held=False):
        raise table.error("stands at year-ends but for its latest diagonal; expected the dates of `claims.triangles`")


def _with_others(
    context: Context, experiences: list[Experience], table: Table, contents: Contents, mixed: bool
) -> list[Experience]:
    """Adds a table of counts, salvage or ALAE. Without a basis, counts serve both and amounts are gross."""
    records = read_records(context, table, contents, mixed)
    if contents is not COUNTS and any(basis == "ceded" for _, basis in records):
        raise table.error("has ceded amounts; expected gross ones, with `ceded: pro_rata` or `ceded: none` beside them")
    lines = [experience.line for experience in experiences]
    used = set()
    joined = []
    for experience in experiences:
        key = (experience.line, experience.basis)
        has_one_basis = lines.count(experience.line) == 1
        if key not in records and (has_one_basis or contents is COUNTS or experience.basis == "gross"):
            key = (experience.line, "")
        if key in records:
            used.add(key)
            joined.append(_joined(experience, records[key], table, contents))
        else:
            joined.append(experience)
    for line, basis in records:
        if (line, basis) not in used:
            table.check_lines(dict.fromkeys(lines), "has no triangle of claims")
            raise table.error(f"{line} has no {basis} triangle of claims; expected only the bases that it has")
    return joined


def _joined(experience: Experience, other: LineRecords, table: Table, contents: Contents) -> Experience:
    """A line's experience with its triangles of counts, salvage or ALAE, which must have the same accident years."""
    years_in_only_one = written_years(other.triangles.values()) ^ written_years([experience.paid])
    if years_in_only_one:
        raise table.error(f"{other.label} has {accident_years(years_in_only_one)} in only one of this and its claims")
    if contents is COUNTS:
        check_counts(table, other.label, other.triangles)
        check_counts(table, other.label, other.year_ends)
    return replace(
        experience,
        others=experience.others | with_third_count(other.triangles),
        year_ends=experience.year_ends | with_third_count(other.year_ends),
    )


def _with_nil_claims(context: Context, experience: Experience, years: list[int]) -> Experience:
    """Gives nothing to date to the accident years that have premium but no claims, and warns of them."""
    if not years:
        return experience
    no_claims = say("{line} has premium but no claims for {years}.", line=experience.label, years=accident_years(years))
    # Translators: “Its” is that of a line of business.
    text = paragraph([no_claims, say("Its claims to date are taken as nil.")])
    # Translators: “They” are the claims to date, which were taken as nil.
    context.find("triangles.no_claims", "warning", text, experience.subject, say("If they are not, add them."))
    return replace(
        experience,
        triangles=_with_zeros(experience.triangles, years),
        others=_with_zeros(experience.others, years),
        year_ends=_with_zeros(experience.year_ends, years),
    )


def _with_zeros(triangles: Mapping[str, Triangle], years: Collection[int]) -> dict[str, Triangle]:
    """The triangles with zero for these accident years, on each diagonal that has any amount."""
    with_zeros = {}
    for measure, triangle in triangles.items():
        rows, columns = np.indices(triangle.values.shape)
        diagonals = np.asarray(rows + columns)
        is_on_known_diagonal = np.isin(diagonals, diagonals[~np.isnan(triangle.values)])
        is_nil = is_on_known_diagonal & np.isin(triangle.first_year + rows, list(years))
        with_zeros[measure] = replace(triangle, values=np.where(is_nil, 0.0, triangle.values))
    return with_zeros


def _with_exclusions(table: Table | None, experiences: list[Experience]) -> list[Experience]:
    histories = {(experience.line, experience.basis): experience.history for experience in experiences}
    exclusions = read_exclusions(table, histories)
    return [replace(experience, exclusions=exclusions[experience.line, experience.basis]) for experience in experiences]
