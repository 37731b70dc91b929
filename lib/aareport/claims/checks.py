"""What draws a finding in unpaid claims, patterns and margins."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal

import pandas as pd

from aareport.claims.pattern_choice import ChosenPatterns
from aareport.claims.settings import Claims, MarginRanges
from aareport.claims.unpaid import LineAndYear
from aareport.context import Context
from aareport.finance import Floats
from aareport.reserving.bases import BASES
from aareport.reserving.own_estimates import Unpaid
from aareport.words import Words, accident_years, listed, paragraph, percent, say

MARGIN_NAMES = {
    "claims_development": say("claims development"),
    "investment_return": say("investment return rates"),
    "reinsurance": say("recovery from reinsurance"),
}
_LIABILITY_NAMES = {
    "claim_liabilities": say("claim liabilities"),
    "premium_liabilities": say("premium liabilities"),
}


def check_negative(context: Context, unpaid: Mapping[LineAndYear, Unpaid]) -> None:
    """Warns of each line and basis whose unpaid claims are below zero in some accident years."""
    by_line: dict[str, dict[int, Unpaid]] = {}
    for (line, year), amounts in unpaid.items():
        by_line.setdefault(line, {})[year] = amounts
    for line, by_year in by_line.items():
        bases: Sequence[str] = ["net"]
        if any(amounts.ceded for amounts in by_year.values()):
            bases = BASES
        for basis in bases:
            on_basis = {year: getattr(amounts, basis) for year, amounts in by_year.items()}
            negative = {year: amount for year, amount in on_basis.items() if amount < -1e-9}
            shortfall = -sum(negative.values())
            if shortfall >= context.least_shown:
                fact = _negative_claims(
                    basis, line=line, years=accident_years(negative), total=context.money(shortfall)
                )
                # Translators: “They” are the negative unpaid claims.
                effect = say("They reduce the liability and its provisions.")
                context.find("claims.negative", "warning", paragraph([fact, effect]), line, amount=shortfall)


def _negative_claims(basis: str, line: str, years: Words, total: Words) -> Words:
    values = {"line": line, "years": years, "total": total}
    if basis == "gross":
        return say("{line}: gross unpaid claims are negative in {years}, by {total} in all.", **values)
    if basis == "ceded":
        return say("{line}: ceded unpaid claims are negative in {years}, by {total} in all.", **values)
    return say("{line}: net unpaid claims are negative in {years}, by {total} in all.", **values)


def check_pattern_rows(
    context: Context, settings: Claims, unpaid: Collection[LineAndYear], other_lines: Collection[str]
) -> None:
    """Refuses a pattern for a line that nothing values, since a misspelt one would fall back on the triangles'.

    A pattern for an accident year that has no claims draws a warning.
    """
    claim_lines = {line for line, _ in unpaid}
    known_lines = sorted(claim_lines.union(other_lines))
    for table in (settings.patterns, settings.schedule):
        if not table:
            continue
        table.check_lines(known_lines, "has no unpaid claims")
        for line, year in zip(table.frame["line"].tolist(), table.frame["accident_year"].tolist(), strict=True):
            if pd.notna(year) and (line, year) not in unpaid:
                text = say(
                    "{line} has a pattern for accident year {year}, but no claims in it.", line=line, year=int(year)
                )
                context.find("patterns.unused", "warning", text, line)


def check_complete_patterns(context: Context, unpaid: Mapping[LineAndYear, Unpaid], patterns: ChosenPatterns) -> None:
    """Warns of each line that has an amount unpaid at an age by which its pattern has paid everything."""
    late_years: dict[str, set[int]] = {}
    for (line, year), amounts in unpaid.items():
        age = context.calendar.age(year)
        for basis, selected in patterns[line, year].items():
            if getattr(amounts, basis) and selected.pattern.is_complete(age):
                late_years.setdefault(line, set()).add(year)
    for line, years in late_years.items():
        text = say(
            "{line} has an amount unpaid in {years}, at an age where its pattern is complete. "
            "It is taken as paid in the next year.",
            line=line,
            years=accident_years(years),
        )
        context.find("patterns.complete", "warning", text, line)


def check_range(
    context: Context,
    ranges: MarginRanges,
    name: str,
    *,
    lines: Sequence[str],
    margins: Iterable[Floats],
    liabilities: Literal["claim_liabilities", "premium_liabilities"],
) -> None:
    """Finds each margin that is zero, or outside the usual range (Discounting, section 5.1).

    `name` is the margin's setting. Each array of `margins` has a value, or NaN, for each of `lines`.
    """
    low, high = sorted(getattr(ranges, name))
    unusual: dict[float, list[str]] = {}
    for on_one_basis in margins:
        for line, margin in zip(lines, on_one_basis.tolist(), strict=True):
            if margin < low or margin > high or margin == 0:
                unusual.setdefault(float(margin), []).append(line)

    subject = f"{name}_on_{liabilities}".replace("_", " ")
    for margin, lines_with_it in unusual.items():
        values = {
            "risk": MARGIN_NAMES[name],
            "liabilities": _LIABILITY_NAMES[liabilities],
            "margin": percent(margin),
            "lines": listed(dict.fromkeys(lines_with_it)),
        }
        if low <= margin <= high:
            text = say(
                "The margin for {risk} on {liabilities} is {margin} for {lines}, so there is no provision.", **values
            )
            context.find("margins.zero", "notice", text, subject)
        else:
            text = say(
                "The margin for {risk} on {liabilities} is {margin} for {lines}, outside the usual {low} to {high}.",
                low=percent(low),
                high=percent(high),
                **values,
            )
            advice = say("Check {key}, or widen margins.ranges.", key=_setting(name, liabilities))
            context.find("margins.range", "warning", text, subject, advice)


def _setting(name: str, liabilities: str) -> Words:
    """Where a margin may have been given."""
    keys = [f"margins.{name}"]
    if liabilities == "premium_liabilities":
        keys.insert(0, f"premium.margins.{name}")
    return listed(keys)
