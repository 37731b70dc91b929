"""The payment patterns of the claims on each line's unearned premium (Premium Liabilities, section 2)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from aareport.claims.pattern_book import PatternBook, Patterns, Scope, Selected, given_patterns, two_bases
from aareport.claims.projection import Projection
from aareport.claims.settings import Claims
from aareport.context import Context
from aareport.errors import Problems, nearest
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.premium.earning import FutureClaims
from aareport.premium.liabilities import Cells
from aareport.premium.settings import Premium


def pattern_lines(lines: Cells) -> dict[str, str]:
    """For each line, the one whose payment pattern it takes: its `pattern_line`, or else itself."""
    lenders = np.where(pd.isna(lines["pattern_line"]), lines["line"], lines["pattern_line"])
    return dict(zip(lines["line"], lenders, strict=True))


def future_payments(
    context: Context,
    section: Premium,
    lines: Cells,
    *,
    claims: Projection | Claims | None,
    known_lines: Sequence[str],
    delay: Mapping[str, float],
) -> dict[str, dict[str, FutureClaims]]:
    """By line, the `net` and `gross` payments of 1 of claims. A line with a given discount factor may have none."""
    given = given_patterns(context, section.patterns)
    pattern_line_of = pattern_lines(lines)
    if section.patterns:
        _check_given_patterns(section.patterns, used_lines=list(pattern_line_of.values()))
    book = _book_of(context, claims)
    to_year_end = 0.0
    if book and book.at_year_end:
        to_year_end = 0.5

    payments = {}
    problems = Problems()
    for row, (line, pattern_line) in enumerate(pattern_line_of.items()):
        patterns = _patterns_of(pattern_line, given, book)
        _report_findings(context, patterns, claims)
        if not _are_whole(patterns):
            if np.isnan(lines["discount_factor"][row]):
                problems.append(_no_pattern(section.lines, row, pattern_line, patterns, known_lines=known_lines))
            continue
        invested = 1.0
        if section.invested_share:
            invested = section.invested_share.at(line)
        net_claims = lines["losses"][row] + lines["ulae"][row]
        gross_claims = lines["gross_losses"][row] + lines["ulae"][row]
        lag = delay[line] + to_year_end
        with problems.gather():
            shares = _yearly_shares(context, patterns, net=net_claims, gross=gross_claims)
            payments[line] = {
                basis: FutureClaims.at(shares[basis], lines["accident_date"][row], invested=invested, delay=lag)
                for basis in ("net", "gross")
            }
    problems.stop_if_any()
    return payments


def _check_given_patterns(table: Table, used_lines: Sequence[str]) -> None:
    table.refuse(table.frame["accident_year"].notna(), "accident_year", "expected none: the year is a future one")
    table.refuse(~table.frame["line"].isin(used_lines), "line", "no row of `premium.lines` uses '{line}'")


def _book_of(context: Context, claims: Projection | Claims | None) -> PatternBook | None:
    """The patterns of the claims section. Its settings alone have only those that are given."""
    if claims is None:
        return None
    if isinstance(claims, Claims):
        return PatternBook(context, claims, developed=[])
    return claims.book


def _patterns_of(line: str, given: Mapping[Scope, Selected], book: PatternBook | None) -> Patterns:
    """A line's patterns in `premium.patterns`, or else those of a future accident year in the claims section."""
    patterns = {scope.basis: selected for scope, selected in given.items() if scope.line == line}
    if not patterns and book:
        return book.for_year(line, None)
    return patterns


def _report_findings(context: Context, patterns: Patterns, claims: Projection | Claims | None) -> None:
    """Reports the patterns' findings, except those that the claim liabilities have reported."""
    reported = []
    if isinstance(claims, Projection):
        reported = claims.findings
    for selected in patterns.values():
        context.report(finding for finding in selected.findings if finding not in reported)


def _are_whole(patterns: Patterns) -> bool:
    """Whether there are patterns, and all of them start in the first year of an accident year."""
    return bool(patterns) and all(selected.from_age <= 12 for selected in patterns.values())


def _no_pattern(table: Table, row: int, pattern_line: str, patterns: Patterns, known_lines: Sequence[str]) -> str:
    """The refusal of a row of `premium.lines` that has neither a whole pattern nor a discount factor."""
    problem = (
        f"{table.at(table.frame.index[row], 'line')}: there is no whole payment pattern for '{pattern_line}'; "
        "expected one in `premium.patterns` or the claims section, a `pattern_line` or a `discount_factor`."
    )
    other_lines = sorted(set(known_lines) - {pattern_line})
    if other_lines and not patterns:
        return f"{problem} {nearest(pattern_line, other_lines)}"
    return problem


def _yearly_shares(context: Context, patterns: Patterns, net: float, gross: float) -> dict[str, Floats]:
    """Each year's share of net and of gross claims. One net or gross pattern serves both.

    Beside a ceded pattern, the basis that has none follows from gross payments = net payments + ceded payments.
    """
    ceded = gross - net
    has_one_pattern = set(patterns) in ({"net"}, {"gross"})
    chosen = two_bases(context, "premium.patterns", patterns, is_ceded=abs(ceded) > 1e-9 and not has_one_pattern)
    last_age = max(selected.pattern.ages[-1] for selected in chosen.values())
    year_ends = np.arange(0, last_age + 12, 12)
    shares = {basis: np.diff(selected.pattern.at(year_ends)) for basis, selected in chosen.items()}

    if "ceded" in shares:
        ceded_payments = ceded * shares["ceded"]
        if "gross" not in shares and gross:
            shares["gross"] = (net * shares["net"] + ceded_payments) / gross
        if "net" not in shares and net:
            shares["net"] = (gross * shares["gross"] - ceded_payments) / net

    # A basis that still has no shares has no claims, or the same claims as the other.
    if "net" not in shares:
        shares["net"] = shares["gross"]
    return {"net": shares["net"], "gross": shares.get("gross", shares["net"])}
