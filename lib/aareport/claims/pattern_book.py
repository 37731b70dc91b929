"""Chooses the payment pattern of each line, accident year and basis."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.claims.patterns import Pattern, paid_to_ultimate
from aareport.claims.settings import Claims
from aareport.context import Context
from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.finance import Calendar, Floats
from aareport.inputs.tables import Table
from aareport.reserving.value import Developed
from aareport.words import Words, listed, name_in_words, percent, say, say_counted, separated

# Shares printed to a few decimals seldom add to exactly 1.
ROUNDING = 5e-5
_LONGEST_SCHEDULE = 150  # years


class Scope(NamedTuple):
    """What a pattern applies to. With no year or no basis, it serves those that have no pattern of their own."""

    line: str
    year: int | None
    basis: str | None

    def key(self, separator: str) -> str:
        """The parts that it has, as a row's key or a finding's subject: `Auto/2024/net`."""
        return separator.join(str(part) for part in self if part)

    @property
    def label(self) -> Words:
        """The parts that it has, for a reader: `Auto, 2024, net`."""
        parts: list[object] = [self.line]
        if self.year:
            parts.append(self.year)
        if self.basis:
            parts.append(name_in_words(self.basis))
        return separated(parts)


@dataclass(frozen=True)
class Selected:
    """A pattern, and what it applies to. It says nothing about ages before `from_age`."""

    line: str
    year: int | None
    basis: str | None
    source: str
    pattern: Pattern
    from_age: int = 0
    findings: tuple[Finding, ...] = ()
    """For whoever uses it to report."""
    curve_years: int = 0
    """How many of its last years follow a fitted tail."""

    @property
    def scope(self) -> Scope:
        """The line, accident year and basis that it applies to."""
        return Scope(self.line, self.year, self.basis)


Patterns = dict[str | None, Selected]
"""One line's patterns by basis, where None is any basis."""


class PatternBook:
    """Every pattern that the claims section gives or implies."""

    def __init__(self, context: Context, claims: Claims, developed: list[Developed]) -> None:
        self._calendar = context.calendar
        self._claims = claims
        self._given = given_patterns(context, claims.patterns)
        self._schedules = _read_schedules(context.calendar, claims.schedule)
        self._developed: dict[str, list[Developed]] = {}
        for development in developed:
            with_factors = development.ceded or development
            if with_factors.factors:  # net claims that follow from treaties take the gross pattern
                self._developed.setdefault(development.line, []).append(with_factors)
        self._derived: dict[tuple[str, str], Patterns] = {}

    @property
    def at_year_end(self) -> bool:
        """Whether each year's claims are paid at its end, not its middle."""
        return self._claims.timing == "year_end"

    def for_year(self, line: str, year: int | None) -> Patterns:
        """A line and accident year's patterns, from the first source that has any; empty if none has.

        With no year: those of a future accident year, to which no fixed schedule applies.
        """
        for source in self._sources(line, year):
            if source == "schedule":
                patterns = self._from_schedules(line, year)
            elif source == "given":
                patterns = {scope.basis: self._given[scope] for scope in _applying_to(line, year, self._given)}
            else:
                patterns = self._from_triangles(line, source)
            if patterns:
                return patterns
        return {}

    def _sources(self, line: str, year: int | None) -> list[str]:
        """The source that `claims.pattern_method` names, or else all of them in order of preference."""
        if self._claims.pattern_method:
            method = self._claims.pattern_method.get(line, year)
            is_schedule_of_future_year = method == "schedule" and year is None
            if method and not is_schedule_of_future_year:
                return [method]
        return ["schedule", "given", self._default_derivation(line)]

    def _default_derivation(self, line: str) -> str:
        """Paid factors, unless the paid claims are only a latest diagonal and so have none."""
        for development in self._developed.get(line, ()):
            factors = development.factors["paid"]
            if np.isnan(factors.selected).any() and not factors.triangle.has_history:
                return "paid_to_ultimate"
        return "paid_factors"

    def _from_schedules(self, line: str, year: int | None) -> Patterns:
        """Fixed schedules as patterns, which start from nothing at the age that the accident year has reached."""
        if not year:
            return {}
        age = self._calendar.age(year)
        patterns: Patterns = {}
        for scope in _applying_to(line, year, self._schedules):
            shares = self._schedules[scope]
            ages = age + self._calendar.edges(len(shares))
            pattern = Pattern.completed(ages.tolist(), [0.0, *np.cumsum(shares).tolist()])
            patterns[scope.basis] = Selected(line, year, scope.basis, source="schedule", pattern=pattern, from_age=age)
        return patterns

    def _from_triangles(self, line: str, source: str) -> Patterns:
        """A pattern from each of a line's paid triangles. A lone triangle's pattern serves any basis."""
        if (line, source) not in self._derived:
            developments = self._developed.get(line, [])
            patterns: Patterns = {}
            for development in developments:
                basis = development.basis if len(developments) > 1 else None
                patterns[basis] = _derived_pattern(development, source, basis)
            self._derived[line, source] = patterns
        return self._derived[line, source]


def two_bases(
    context: Context, key: str, patterns: Mapping[str | None, Selected], is_ceded: bool, derived: str = "ceded"
) -> dict[str, Selected]:
    """The patterns of the two bases that are projected directly; of net alone where nothing is ceded.

    A basis with a pattern of its own is one of the two. Otherwise the third is the one whose amount is `derived`.
    """
    line = next(iter(patterns.values())).line
    chosen = {basis: patterns[basis] for basis in ("net", "gross", "ceded") if basis in patterns}
    if len(chosen) == 3:
        raise context.error(
            key, f"{line} has gross, ceded and net patterns; expected two, since the third follows from them"
        )
    if not is_ceded:
        for serves_as_net in ("net", "gross", None):
            if serves_as_net in patterns:
                return {"net": patterns[serves_as_net]}
    if None in patterns:
        for basis in ("net", "gross", "ceded"):
            if len(chosen) < 2 and basis not in chosen and basis != derived:
                chosen[basis] = patterns[None]
    if len(chosen) < 2:
        (only_basis,) = chosen
        raise context.error(
            key, f"{line} has a {only_basis} pattern only; expected one for a second basis, or rows with no basis"
        )
    return chosen


def _applying_to(line: str, year: int | None, scopes: Iterable[Scope]) -> list[Scope]:
    """The scopes that cover a line and accident year. Those for that one year replace all the line's general ones."""
    of_the_line = [scope for scope in scopes if scope.line == line]
    of_the_year = [scope for scope in of_the_line if scope.year == year]
    if of_the_year:
        return of_the_year
    return [scope for scope in of_the_line if scope.year is None]


def _rows_by_scope(table: Table) -> dict[Scope, pd.DataFrame]:
    """The rows of each pattern or schedule in a table."""
    rows_by_scope = {}
    for (line, year, basis), rows in table.frame.groupby(["line", "accident_year", "basis"], dropna=False, sort=False):
        scope = Scope(line, year=None, basis=None)
        if pd.notna(year):
            scope = scope._replace(year=int(year))
        if pd.notna(basis):
            scope = scope._replace(basis=basis)
        rows_by_scope[scope] = rows
    return rows_by_scope


def given_patterns(context: Context, table: Table | None) -> dict[Scope, Selected]:
    """The patterns of a table, by line, accident year and basis."""
    if table is None:
        return {}
    patterns = {}
    problems = Problems()
    for scope, unsorted_rows in _rows_by_scope(table).items():
        rows = unsorted_rows.sort_values("age")
        ages = rows["age"].to_numpy(dtype=float)
        cumulative = rows["cumulative_paid"].to_numpy()
        with problems.gather():
            _check_given(table, scope, rows.index, ages=ages, cumulative=cumulative)
        _warn_of_shape(context, scope, ages=ages, cumulative=cumulative)
        pattern = Pattern.completed(ages.tolist(), cumulative.tolist())
        patterns[scope] = Selected(scope.line, scope.year, scope.basis, source="given", pattern=pattern)
    problems.stop_if_any()
    return patterns


def _check_given(table: Table, scope: Scope, rows: pd.Index, ages: Floats, cumulative: Floats) -> None:
    """Refuses a given pattern that does not reach 100%, or whose ages look like years."""
    name = scope.key(", ")
    if abs(cumulative[-1] - 1) > ROUNDING:
        message = f"the pattern of {name} ends at {percent(cumulative[-1])}; expected a later age with 100%"
        raise table.error(message, rows[-1], "cumulative_paid")
    counts_up_by_one = len(ages) > 1 and ages[-1] == len(ages)
    is_twelve_months = len(ages) == 12 and cumulative[0] <= 1 / 12 + ROUNDING
    if counts_up_by_one and not is_twelve_months:
        raise table.error(f"the ages of {name} run 1, 2, ...; expected months, such as 12, 24, ...", rows[0], "age")


def _warn_of_shape(context: Context, scope: Scope, ages: Floats, cumulative: Floats) -> None:
    """Warns of a given pattern that falls, or that skips more than a year."""
    if (np.diff(cumulative) < 0).any():
        text = say(
            "The given pattern of {name} falls at some age, so some projected payments are recoveries.",
            name=scope.label,
        )
        context.find("patterns.falls", "warning", text, scope.key(", "))
    follows_gap = np.diff(ages, prepend=0) > 12
    if follows_gap.any():
        text = say_counted(
            "The given pattern of {name} skips more than a year before age {ages}. The ages between are interpolated.",
            "The given pattern of {name} skips more than a year before ages {ages}. The ages between are interpolated.",
            follows_gap.sum(),
            name=scope.label,
            ages=listed(ages[follows_gap].astype(int)),
        )
        context.find("patterns.gap", "warning", text, scope.key(", "))


def _read_schedules(calendar: Calendar, table: Table | None) -> dict[Scope, Floats]:
    """Each fixed schedule's share of the unpaid amount in each future year, from the first."""
    if table is None:
        return {}
    first_year = calendar.first_future_year
    latest_year = first_year + _LONGEST_SCHEDULE
    table.refuse(
        ~table.frame["calendar_year"].between(first_year, latest_year),
        "calendar_year",
        f"got {{calendar_year}}; expected a year from {first_year} to {latest_year}",
    )
    schedules = {}
    for scope, rows in _rows_by_scope(table).items():
        shares = rows.set_index("calendar_year")["share"]
        total = shares.sum()
        if abs(total - 1) > ROUNDING:
            message = f"the shares of {scope.line} add to {percent(total)}; expected 100%"
            raise table.error(message, rows.index[-1], "share")
        every_year = range(first_year, shares.index.max() + 1)
        schedules[scope] = shares.reindex(every_year, fill_value=0.0).to_numpy() / total
    return schedules


def _derived_pattern(development: Developed, source: str, basis: str | None) -> Selected:
    """The share paid at each age: 1 over the paid factor to ultimate, or paid claims over the selected ultimates."""
    factors = development.factors["paid"]
    paid = factors.triangle
    if source == "paid_factors":
        to_ultimate = factors.to_ultimate_by_age
        ages = np.array(list(to_ultimate))
        shares = 1 / np.array(list(to_ultimate.values()))
    else:
        if not paid.has_history:
            paid = development.experience.triangles["paid"]
        ages = paid.ages
        shares = paid_to_ultimate(paid, development.amounts["ultimate"][: paid.size])

    tail_curve = None
    if factors.fitted and not factors.tail_years:
        tail_curve = factors.tail_paid
    pattern = Pattern.derived(ages, shares, tail_years=factors.tail_years or 1, curve=tail_curve)
    curve_years = 0
    if tail_curve is not None:
        curve_years = len(pattern.ages) - len(ages)

    from_age = 0
    ages_with_no_share = ages[np.isnan(shares)]
    if len(ages_with_no_share):
        last_without_share = ages_with_no_share.max()
        from_age = int(min(ages[ages > last_without_share], default=last_without_share + 12))

    is_held_level = np.abs(pattern.at(ages) - shares) > ROUNDING
    return Selected(
        line=development.line,
        year=None,
        basis=basis,
        source=source,
        pattern=pattern,
        from_age=from_age,
        findings=_held_level(development, ages[is_held_level].tolist()),
        curve_years=curve_years,
    )


def _held_level(development: Developed, ages: list[int]) -> tuple[Finding, ...]:
    """The notice, if there are any such ages, that a derived pattern departs there from the observed shares."""
    if not ages:
        return ()
    name = development.experience.label
    text = say_counted(
        "{name}: the share paid falls, or lies outside 0% to 100%, at age {ages} months. "
        "The payment pattern is held level there.",
        "{name}: the share paid falls, or lies outside 0% to 100%, at ages {ages} months. "
        "The payment pattern is held level there.",
        len(ages),
        name=name,
        ages=listed(ages),
    )
    return (Finding("patterns.adjusted", "notice", text, subject=str(name)),)
