"""The durations of the liabilities."""

import math

import pandas as pd

from aareport.assets.durations import Durations, weighted
from aareport.assets.line_durations import MAINTENANCE, OTHER_COSTS, weighted_mean
from aareport.assets.settings import Duration
from aareport.assets.settlements import ProjectedSettlement, project_settlements
from aareport.capital.pages import interest_rate as page_30_66
from aareport.chapters.bases import NOTES
from aareport.chapters.columns import DURATIONS, PV, UNDISCOUNTED
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.finance.duration import effective_duration
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, listed, number, paragraph, percent, say

DURATION_LABELS = {"modified": say("Modified duration"), "effective": say("Effective duration")}
_VALUES = (PV, Column("pfad", say("PfADs")), Column("apv", say("Actuarial present value"), formula="pv + pfad"))
_EXPENSES = {
    "earning": say("Costs other than claims are paid over the earning period."),
    "claims": say("Costs other than claims take the duration of their line’s claims."),
    "none": say("Costs other than claims are given no duration."),
}
_COSTS = {MAINTENANCE: say("Maintenance"), OTHER_COSTS: say("Reinsurance and commissions")}
_APPROXIMATIONS = {
    "shifted_mean": say("Shifted, mean date"),
    "shifted_median": say("Shifted, median date"),
    "interpolated_mean": say("Interpolated, mean date"),
    "interpolated_median": say("Interpolated, median date"),
}


@step("duration")
def summary(v: Valuation, durations: Durations) -> Blocks:
    """The durations of assets and liabilities, the interest rate risk margin and the rate supported, in brief."""
    measure = "modified"
    if v.params.mct and v.params.mct.measure:
        measure = v.params.mct.measure
    sentences = [_durations_in_words(durations, measure)]
    if v.mct and v.mct.interest_rate is not None:
        margin = v.mct.interest_rate.at[page_30_66.MARGIN, "margin"]
        sentences.append(say("The margin for interest rate risk is {margin}.", margin=v.money(margin)))
    if v.discount and v.params.discount and isinstance(v.params.discount.rate, str):
        derived_rate = v.discount.rates.of("net").rates[0]
        sentences.append(say("The assets support a discount rate of {rate}.", rate=percent(derived_rate, 3)))
    if any(sentences):
        yield Text(paragraph(sentences))
    else:
        yield Text(say("The assets are set out below."))


def _durations_in_words(durations: Durations, measure: str) -> Words:
    """A sentence with those of the three durations that are known; or nothing, if none is."""
    of_assets = math.nan
    if durations.assets:
        of_assets = _mean_duration(durations.assets.holdings, "fair_value", measure)
    of_claims = _mean_duration(durations.claims, "apv", measure)
    of_premium = _mean_duration(durations.premium, "apv", measure)

    known = []
    if pd.notna(of_assets):
        known.append(say("{years} years for the assets", years=number(of_assets, 2)))
    if pd.notna(of_claims):
        known.append(say("{years} years for net claim liabilities", years=number(of_claims, 2)))
    if pd.notna(of_premium):
        known.append(say("{years} years for net premium liabilities", years=number(of_premium, 2)))
    if not known:
        return NO_WORDS
    if measure == "effective":
        return say("The effective duration is {durations}.", durations=listed(known))
    if measure == "macaulay":
        return say("The Macaulay duration is {durations}.", durations=listed(known))
    return say("The modified duration is {durations}.", durations=listed(known))


def _mean_duration(rows: pd.DataFrame | None, weight: str, measure: str) -> float:
    if rows is None:
        return math.nan
    return weighted(rows, weight)[measure]


@step("duration.claims", reporting_basis=NOTES)
def claims(v: Valuation, lines: pd.DataFrame) -> Blocks:
    """The durations of each line's net claim liabilities (Duration Considerations, Liabilities and Appendix A)."""
    notes = []
    if _shown_apart(v):
        notes.append(
            say(
                "A structured settlement has the duration of its underlying payments, and is left out of its line’s "
                "row."
            )
        )
    title = say("Duration of net claim liabilities")
    yield Exhibit.from_frame(
        "duration.claims", title, lines, [*_VALUES, *DURATIONS], total=weighted(lines, "apv"), notes=notes
    )


@step("duration.premium", reporting_basis=NOTES)
def premium(v: Valuation, lines: pd.DataFrame) -> Blocks:
    """The durations of each line's net premium liabilities (Duration Considerations, Appendices A and D)."""
    discount_factor = Column("discount_factor", say("Discount factor"), "number4", formula="pv / undiscounted")
    settings = v.params.duration or Duration()
    yield Exhibit.from_frame(
        "duration.premium",
        say("Duration of net premium liabilities"),
        lines,
        [UNDISCOUNTED, discount_factor, *_VALUES, *DURATIONS],
        total=weighted(lines, "apv"),
        labels=_COSTS,
        notes=[_EXPENSES[settings.expenses]],
    )


@step("duration.combined", "duration.shift", reporting_basis=NOTES)
def combined(v: Valuation, values: pd.DataFrame, shift: float) -> Blocks:
    """The effective duration of all lines, from revaluing at other rates (Duration Considerations, Appendix C)."""
    columns = (
        Column("value", say("Liability")),
        Column("up", say("Rates up {change}", change=percent(shift))),
        Column("down", say("Rates down {change}", change=percent(shift))),
        Column("effective", say("Effective duration"), "number4", formula=f"(down - up) / (2 * {shift:.5f} * value)"),
    )
    labels = {"claims": say("Net claim liabilities"), "premium": say("Net premium liabilities")}
    title = say("Effective duration of all lines combined")
    yield Exhibit.from_frame("duration.combined", title, values, columns, row_header="", labels=labels)
    if v.duration and v.duration.claims is not None and "claims" in values.index:
        yield from _against_weighted(v, v.duration.claims, values.loc["claims"], shift)


def _shown_apart(v: Valuation) -> list[ProjectedSettlement]:
    """The structured settlements that have rows of their own, since their lines' cash flows do not follow them."""
    if not (v.params.duration and v.params.duration.structured_settlements):
        return []
    return project_settlements(v.params.duration.structured_settlements)


def _against_weighted(v: Valuation, lines: pd.DataFrame, revalued: pd.Series, shift: float) -> Blocks:
    """Why the claims' duration by revaluation is not their weighted one, where they have structured settlements."""
    settlements = _shown_apart(v)
    if not settlements:
        return
    weights = lines["apv"].drop([settlement.name for settlement in settlements])
    for settlement in settlements:
        if settlement.line:
            weights[settlement.line] += lines.at[settlement.name, "apv"]
    without_settlements = weighted_mean(lines.loc[weights.index, "effective"], weights)
    by_revaluation = effective_duration(revalued["value"], revalued["down"], revalued["up"], shift)
    by_weighting = weighted(lines, "apv")["effective"]
    if not math.isfinite(without_settlements + by_revaluation + by_weighting):
        return
    yield Text(
        say(
            "Weighted by line, the claims’ effective duration is {weighted} ({exhibit}), and by revaluation it is "
            "{revalued}. The revaluation does not follow the structured settlements’ own payments, and without "
            "them the weighted duration would be {without}.",
            weighted=number(by_weighting, 2),
            exhibit=ref("duration.claims"),
            revalued=number(by_revaluation, 2),
            without=number(without_settlements, 2),
        )
    )


@step("duration.approximations", reporting_basis=NOTES)
def approximations(v: Valuation, lines: pd.DataFrame) -> Blocks:
    """Each approximate duration of future claims against the exact one (Duration Considerations, Appendix D)."""
    columns = [Column("exact", say("Exact, by month"), "number4")]
    for method, label in _APPROXIMATIONS.items():
        columns.append(Column(method, label, "number4"))
        columns.append(Column(f"{method}_error", say("Error"), "percent1", formula=f"{method} / exact - 1"))
    notes = []
    if lines[["interpolated_mean", "interpolated_median"]].isna().any(axis=None):
        notes.append(
            say(
                "The interpolated method does not apply to every line, such as one whose accident date is after "
                "mid-year."
            )
        )
    title = say("Macaulay duration of future claims: exact and approximate")
    yield Exhibit.from_frame("duration.approximations", title, lines, columns, total=False, notes=notes)


@step("duration")
def findings(v: Valuation, durations: Durations) -> Blocks:
    """What the checks found in the assets, discount rate, durations and capital margins, most severe first."""
    all_findings = []
    for result in (v.assets, v.discount, durations, v.mct):
        if result:
            all_findings += result.findings
    yield from by_severity(all_findings)
