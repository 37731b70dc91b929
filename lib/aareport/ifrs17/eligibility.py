"""Whether each line's contracts, and their reinsurance, may take the premium allocation approach."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.finance import Calendar, Curve, Floats
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.coverage_settings import Eligibility
from aareport.ifrs17.general_model import Cover, general_model, premium_allocation
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import exact_number, say

KEY = "ifrs17.eligibility"
_UNKNOWN = "is not in `premium.lines`, nor in `group.future`"
LineAndKind = tuple[str, str]
"""A line, and `issued` for its contracts or `held` for their reinsurance."""


@dataclass(frozen=True, eq=False)
class Eligible:
    """The ground on which each line qualifies, and the tests behind it."""

    grounds: dict[LineAndKind, tuple[float, str]]
    """By line and kind: the months of cover, and `short`, `passed`, `onerous`, `failed`, `stated` or `untested`."""
    tests: dict[LineAndKind, pd.DataFrame]
    """By month: `general_model`, `paa`, the initial `margin`, and whether the difference is `material`."""
    stated: dict[str, str]
    """By line: the actuary's conclusion from a test made elsewhere."""
    findings: list[Finding]
    blocks: list[str] = field(default_factory=list)
    """Those of the lines in `grounds` that are blocks of group life and health."""
    taken_as_short: list[str] = field(default_factory=list)
    """The lines that cede unearned premium, and do not say for how long their treaties cover."""


class _Terms(NamedTuple):
    """What a test needs to know of a line, or of a block of group life and health."""

    months: float
    margin: float
    financing_rate: float


def check_eligibility(
    context: Context, section: Ifrs17, coverage: Coverage | None, curve: Curve, blocks: Table | None
) -> Eligible | None:
    """Gives each line's ground, and warns of cover for more than a year that has no test, or fails it.

    `blocks` is `group.future`. A block is listed only if its cover is for more than a year, or if `stated` names it.
    """
    settings = section.eligibility
    of_lines = _terms_of_lines(coverage)
    of_blocks = _terms_of_blocks(context, blocks, taken=list(of_lines))
    terms = of_blocks | of_lines
    stated = _stated_conclusions(context, settings, list(terms))
    listed_blocks = [name for name, block in of_blocks.items() if block.months > 12 or name in stated]
    tests = {}
    if settings.tests:
        tests = _tests(context, section, settings.tests, terms, curve)
    if not tests:
        context.unused(settings, KEY, ["share", "amount", "timing"], say("No test is given."))

    issued = {name: terms[name].months for name in [*of_lines, *listed_blocks]}
    grounds = {}
    for (line, kind), months in _months_of_cover(issued, coverage, tests).items():
        if months <= 12:
            ground = "short"
        elif settings.tests and (line, kind) in tests:
            _refuse_short_test(settings.tests, line, tests[line, kind], months)
            ground = _outcome(tests[line, kind], kind)
        elif line in stated:
            ground = "stated"
        else:
            ground = "untested"
        grounds[line, kind] = months, ground

        if ground == "untested":
            _report_untested(context, line, kind, months)
        if ground == "failed":
            _report_failed(context, line, kind)
        if coverage and line in of_lines and kind == "issued" and months > 12:
            _check_long_cover(context, line, coverage.lines.loc[line])
    if not (grounds or context.findings):
        return None
    ceding = []
    if coverage:
        ceding = coverage.lines.index[coverage.lines["ceded_upr"] > 0].tolist()
    taken_as_short = [line for line in ceding if (line, "held") not in grounds]
    return Eligible(grounds, tests, stated, context.findings, listed_blocks, taken_as_short)


def _terms_of_lines(coverage: Coverage | None) -> dict[str, _Terms]:
    if coverage is None:
        return {}
    lines = coverage.lines
    rates = lines["financing_rate"].fillna(0.0)
    months = coverage.unearned.lines["term_months"]
    return {line: _Terms(float(months[line]), lines.at[line, "margin"], float(rates[line])) for line in lines.index}


def _terms_of_blocks(context: Context, blocks: Table | None, taken: list[str]) -> dict[str, _Terms]:
    """By block. One that has the name of a P&C line goes by that name with `(group)` after it."""
    if blocks is None:
        return {}
    keys_taken = {name_key(line) for line in taken}
    terms = {}
    for block in blocks.records().values():
        name = block["name"]
        if name_key(name) in keys_taken:
            name = f"{name} (group)"
        terms[name] = _Terms(_months_of_block(context.calendar, block), block["margin"], financing_rate=0.0)
    return terms


def _months_of_block(calendar: Calendar, block: dict[str, Any]) -> float:
    """The least cover that a block's dates imply. It runs until the rates can be changed (IFRS 17.34).

    A committed renewal is a contract of its own. A guarantee that outlasts the next renewal joins two policy years.
    """
    to_renewal = calendar.months_to(block["renewal_date"].date())
    to_end = to_renewal
    if pd.notna(block["guarantee_end"]):
        to_end = max(to_end, calendar.months_to(block["guarantee_end"].date()))
    if pd.notna(block["effective_date"]):
        return to_end - calendar.months_to(block["effective_date"].date())
    if to_end > 12:
        return to_end
    return 12 + to_end - to_renewal


def _stated_conclusions(context: Context, settings: Eligibility, lines: list[str]) -> dict[str, str]:
    """The actuary's conclusions, each under its line's name as `premium.lines` spells it."""
    spellings = {name_key(line): line for line in lines}
    conclusions = {}
    for name, conclusion in settings.stated.items():
        if name_key(name) not in spellings:
            raise context.error(f"{KEY}.stated", f"'{name}' {_UNKNOWN}. {nearest(name, lines)}")
        conclusions[spellings[name_key(name)]] = conclusion
    return conclusions


def _months_of_cover(
    issued: dict[str, float], coverage: Coverage | None, tests: dict[LineAndKind, pd.DataFrame]
) -> dict[LineAndKind, float]:
    """The term of each line's policies, and of its treaties: as given, or else the length of their test."""
    months = {(line, "issued"): term for line, term in issued.items()}
    if coverage:
        for line, term in coverage.lines["treaty_months"].dropna().items():
            months[line, "held"] = term
    for line_and_kind, test in tests.items():
        months.setdefault(line_and_kind, float(test.index.max()))
    return months


def _outcome(test: pd.DataFrame, kind: str) -> str:
    """The ground that a test gives. For contracts that are onerous at inception, both models give the same."""
    initial_margin = test["margin"].iloc[0]
    if kind == "issued" and initial_margin < 0:
        return "onerous"
    if test["material"].any():
        return "failed"
    return "passed"


def _tests(
    context: Context, section: Ifrs17, table: Table, terms: dict[str, _Terms], curve: Curve
) -> dict[LineAndKind, pd.DataFrame]:
    """Each test's remaining coverage by both models, at the end of each of its periods."""
    settings = section.eligibility
    table.check_lines(list(terms), _UNKNOWN)
    if settings.share is None and settings.amount is None:
        raise context.error(KEY, "has no threshold for its tests; expected `share`, `amount` or both")
    all_periods = table.with_defaults(kind="issued", acquisition=0.0).sort_values("month", kind="stable")
    tests = {}
    for (line, kind), periods in all_periods.groupby(["line", "kind"], sort=False):
        cover = _cover(periods)
        if not cover.coverage_units.sum():
            raise table.error(f"{line} has none; expected some above 0", column="coverage_units")
        costs = periods["claims"].to_numpy() * (1 + _risk_margin(section, terms[line], line, kind))
        cost_times = cover.period_ends
        if settings.timing == "mid_period":
            cost_times = cover.period_ends - (cover.period_ends - cover.period_starts) / 2
        financing_rate = 0.0
        if kind == "issued":
            financing_rate = terms[line].financing_rate

        by_general_model, initial_margin = general_model(cover, costs, cost_times, curve, has_floor=kind == "issued")
        by_allocation = premium_allocation(cover, financing_rate)
        rounding = 1e-9 * np.abs(cover.premiums).sum()
        is_material = np.abs(by_general_model - by_allocation) > _threshold(settings, by_allocation) + rounding
        columns = {
            "general_model": by_general_model,
            "paa": by_allocation,
            "margin": initial_margin,
            "material": is_material,
        }
        tests[line, kind] = pd.DataFrame(columns, periods["month"].tolist())
    return tests


def _cover(periods: pd.DataFrame) -> Cover:
    """One test's periods. Without coverage units, each period counts for its length."""
    period_ends = periods["month"].to_numpy() / 12
    if "coverage_units" in periods:
        coverage_units = periods["coverage_units"].to_numpy()
    else:
        coverage_units = np.diff(period_ends, prepend=0)
    premiums = (periods["premium"] - periods["acquisition"]).to_numpy()
    return Cover(period_ends, premiums, coverage_units)


def _risk_margin(section: Ifrs17, terms: _Terms, line: str, kind: str) -> float:
    """The risk adjustment as a share of claims: the line's own, or any ceded margin for its reinsurance."""
    ceded_margins = section.risk_adjustment.ceded_margin
    if kind == "held" and ceded_margins:
        ceded_margin = ceded_margins.get(line)
        if ceded_margin is not None:
            return ceded_margin
    return terms.margin


def _threshold(settings: Eligibility, by_allocation: Floats) -> Floats:
    """The difference that is allowed at each date: the greater of the thresholds that were given."""
    threshold = np.zeros(len(by_allocation))
    if settings.share is not None:
        threshold = settings.share * np.abs(by_allocation)
    if settings.amount is not None:
        threshold = np.maximum(threshold, settings.amount)
    return threshold


def _refuse_short_test(table: Table, line: str, test: pd.DataFrame, months_of_cover: float) -> None:
    last_month = test.index.max()
    if last_month < months_of_cover:
        raise table.error(f"the test of {line} ends at {last_month} months; expected its {months_of_cover:g}")


def _subject(line: str, kind: str) -> str:
    """The subject by which an answer names a finding. It is a key, and the same in every language."""
    if kind == "held":
        return f"The reinsurance of {line}"
    return line


def _report_untested(context: Context, line: str, kind: str, months: float) -> None:
    if kind == "held":
        text = say(
            "The reinsurance of {line} has cover of {months} months, and no test of eligibility for the premium "
            "allocation approach.",
            line=line,
            months=exact_number(months),
        )
    else:
        text = say(
            "{line} has cover of {months} months, and no test of eligibility for the premium allocation approach.",
            line=line,
            months=exact_number(months),
        )
    advice = say("Give ifrs17.eligibility.tests, or ifrs17.eligibility.stated.")
    context.find("ifrs17.eligibility", "warning", text, _subject(line, kind), advice)


def _report_failed(context: Context, line: str, kind: str) -> None:
    if kind == "held":
        text = say(
            "The reinsurance of {line} differs from the general model by more than the thresholds, so the premium "
            "allocation approach may not apply. It is valued by that approach all the same.",
            line=line,
        )
    else:
        text = say(
            "{line} differs from the general model by more than the thresholds, so the premium allocation approach "
            "may not apply. It is valued by that approach all the same.",
            line=line,
        )
    context.find("ifrs17.not_eligible", "critical", text, _subject(line, kind))


def _check_long_cover(context: Context, line: str, amounts: pd.Series) -> None:
    """Cover of more than a year may need a financing component, and may not expense its acquisition cash flows."""
    if np.isnan(amounts["financing_rate"]):
        text = say(
            "{line} has cover of more than a year, and its liability has no financing component (IFRS 17.56).",
            line=line,
        )
        advice = say("Give its financing_rate in ifrs17.contracts; it may be 0.")
        context.find("ifrs17.financing", "warning", text, line, advice)
    if not amounts["acquisition_cash_flows"]:
        text = say(
            "{line} defers no acquisition cash flows. Only cover of a year or less may expense them (IFRS 17.59(a)).",
            line=line,
        )
        context.find("ifrs17.acquisition", "notice", text, line)
