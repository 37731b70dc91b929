"""Selected development factors that are far from the link ratios, and very large tails."""

import numpy as np

from aareport.context import Context
from aareport.reserving.factors import Factors, measure_in_words
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.subjects import Subjects
from aareport.words import listed, number, say, say_counted


def check_factors(context: Context, v: Subjects) -> None:
    """Checks the factors and the tail of each triangle that is developed."""
    if not v.projection:
        return
    limits = v.params.checks
    for developed in v.projection.developed:
        for measure, factors in developed.factors.items():
            _check_selected(context, limits, developed.experience.label, measure, factors)
            _check_tail(context, limits, developed.experience.label, measure, factors)


def _check_selected(context: Context, limits: Checks, label: str, measure: str, factors: Factors) -> None:
    """Warns of factors that were selected in place of the average, and are far from every link ratio of their age."""
    advice = say("Check claims.factors for a misplaced decimal point, or raise checks.factor_ratio.")
    largest_ratios = np.fmax.reduce(factors.ratios, initial=np.nan)
    highest_usual = limits.factor_ratio * np.maximum(largest_ratios, 1)
    is_far = (factors.selected > highest_usual) & (factors.selected != factors.average)
    if is_far.any():
        text = say_counted(
            "{line}, {measure}: the factor from age {ages} is far above any link ratio.",
            "{line}, {measure}: the factors from ages {ages} are far above any link ratio.",
            is_far.sum(),
            line=label,
            measure=measure_in_words(measure),
            ages=listed(factors.triangle.ages[:-1][is_far]),
        )
        context.find("check.factor", "warning", text, str(label), advice)
    smallest_ratios = np.fmin.reduce(factors.ratios, initial=np.nan)
    lowest_usual = np.fmin(smallest_ratios, 1) / limits.factor_ratio
    is_low = (factors.selected < lowest_usual) & (factors.selected != factors.average)
    if is_low.any():
        text = say_counted(
            "{line}, {measure}: the factor from age {ages} is far below any link ratio.",
            "{line}, {measure}: the factors from ages {ages} are far below any link ratio.",
            is_low.sum(),
            line=label,
            measure=measure_in_words(measure),
            ages=listed(factors.triangle.ages[:-1][is_low]),
        )
        context.find("check.factor", "warning", text, str(label), advice)


def _check_tail(context: Context, limits: Checks, label: str, measure: str, factors: Factors) -> None:
    """Warns of a very large tail factor. A fitted curve that has no limit has a finding of its own."""
    is_endless = factors.fitted is not None and not factors.fitted.has_limit
    if factors.tail > limits.largest_tail and not is_endless:
        text = say(
            "{line}, {measure}: the tail factor is {tail}, which is unusually large.",
            line=label,
            measure=measure_in_words(measure),
            tail=number(factors.tail, 3),
        )
        advice = say("Check claims.tail for a misplaced decimal point, or raise checks.largest_tail.")
        context.find("check.tail", "warning", text, str(label), advice)
