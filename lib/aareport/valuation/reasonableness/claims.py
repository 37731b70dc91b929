"""Claims data with rows that are hidden or missing, and ultimates that the data belies."""

import numpy as np

from aareport.context import Context
from aareport.reserving.methods import PREMIUM_METHODS
from aareport.reserving.value import Developed
from aareport.valuation.reasonableness.cells import check_cells
from aareport.valuation.reasonableness.selections import (
    check_external_values,
    check_given_ultimates,
    check_premium_by_year,
    check_premium_of_line,
)
from aareport.valuation.reasonableness.totals import check_totals
from aareport.valuation.reasonableness.triangles import check_triangles
from aareport.valuation.subjects import Subjects
from aareport.words import accident_years, say, spans


def check_claims(context: Context, v: Subjects) -> None:
    """Checks the rows that a sheet hides, each triangle and its selections, and the names of the lines."""
    _check_hidden_rows(context, v)
    with_factors = []
    least_gap = 0.0
    if v.projection:
        with_factors = [developed for developed in v.projection.developed if developed.factors]
        least_gap = v.params.checks.least_effect * abs(v.projection.undiscounted("gross").sum())
    check_triangles(context, v.params, [developed.experience for developed in with_factors])
    for developed in with_factors:
        _check_below_reported(context, developed, v.params.checks.below_reported, least_gap)
        _check_earned_premium(context, developed)
        check_cells(context, developed.experience, v.params.checks.cell_ratio)
        check_premium_by_year(context, developed, v.params.checks)
        check_premium_of_line(context, developed, v.params.checks)
        check_given_ultimates(context, developed, v.params.checks.selection_ratio, least_gap)
    check_external_values(context, v, least_gap)
    check_totals(context, v)
    _check_unearned_premium(context, v)


def _check_hidden_rows(context: Context, v: Subjects) -> None:
    for file, rows in dict.fromkeys(v.inputs.reading.hidden):
        text = say("{file} has hidden or filtered rows, which are included: {rows}.", file=file, rows=spans(rows))
        advice = say("Set `hidden_rows: skip` or `hidden_rows: keep` beside its `file`.")
        context.find("check.hidden_rows", "warning", text, str(file), advice)


def _check_below_reported(context: Context, developed: Developed, allowed_share: float, least_gap: float) -> None:
    """Warns of ultimates that are more than `allowed_share` below reported claims, by over `least_gap` in all."""
    reported = developed.amounts["reported"]
    ultimate = developed.amounts["ultimate"]
    # Reported claims that their own factors expect to fall are allowed to.
    floor = np.fmin(reported, developed.amounts["reported_chain_ladder"])
    is_low = ~np.isnan(reported) & (floor > 0) & (ultimate < floor * (1 - allowed_share))
    gap = (reported - ultimate)[is_low].sum()
    if gap > least_gap:
        label = developed.experience.label
        low_years = developed.experience.triangles["paid"].years[is_low]
        text = say(
            "{line}: the ultimate for {years} is {gap} below reported claims.",
            line=label,
            years=accident_years(low_years),
            gap=context.money(gap),
        )
        advice = say("Review its selection and its tail. A paid method can miss a large case reserve.")
        context.find("check.below_reported", "warning", text, str(label), advice, amount=gap)


def _check_earned_premium(context: Context, developed: Developed) -> None:
    """Warns of accident years that have claims but no premium, where their method starts from premium."""
    on_premium = [year for year, methods in developed.chosen.items() if set(methods) & set(PREMIUM_METHODS)]
    lacking = [year for year in on_premium if developed.at("earned_premium", year) <= 0 < developed.at("paid", year)]
    if lacking:
        label = developed.experience.label
        text = say(
            "{line} has claims but no earned premium in {years}, though its method needs it.",
            line=label,
            years=accident_years(lacking),
        )
        context.find(
            "check.no_premium",
            "warning",
            text,
            str(label),
            say("Give the premium in claims.triangles or claims.earned_premium, or change claims.method."),
        )


def _check_unearned_premium(context: Context, v: Subjects) -> None:
    """A line that had claims this year is still in force, so it should have unearned premium."""
    if not (v.projection and v.unearned):
        return
    this_year = v.calendar.year
    pattern_lines = v.unearned.pattern_lines
    with_premium = set(pattern_lines) | set(pattern_lines.values())
    unpaid = v.projection.unpaid["gross"]
    with_unpaid = [line for (line, year), amount in unpaid.items() if year == this_year and amount > 0]
    with_payments = [developed.line for developed in v.projection.developed if developed.at("paid", this_year) > 0]
    for line in dict.fromkeys(with_unpaid + with_payments):
        if line not in with_premium:
            text = say(
                "{line} has claims in accident year {year} but no unearned premium, so it has no premium liability.",
                line=line,
                year=this_year,
            )
            advice = say("Add its row to premium.lines, where the UPR may be 0.")
            context.find("check.no_premium", "warning", text, line, advice)
