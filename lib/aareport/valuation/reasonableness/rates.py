"""Rates, loads and loss ratios outside their usual ranges: most often a decimal point out of place."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from aareport.context import Context
from aareport.finance import Curve
from aareport.inputs import kinds
from aareport.inputs.tables import Table
from aareport.reserving.factors import Factors, measure_in_words
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.parameters.schema import about
from aareport.valuation.parameters.values import given_values
from aareport.valuation.subjects import Subjects
from aareport.words import key_in_words, listed, number, percent, say, say_counted

_MOST_VALUES = 4  # that a finding lists
_VALUATION_RATES = ("discount.rate", "discount.ceded_rate", "group.rate", "ifrs17.curve", "ifrs17.coverage_curve")


class _Given(NamedTuple):
    """The numbers that one setting, or one column of a table, holds."""

    key: str
    kind: kinds.Kind | None
    values: list[float]


def check_ranges(context: Context, v: Subjects) -> None:
    """Warns once for each setting or column that holds an unusual value, and of unusual development factors."""
    limits = v.params.checks
    values_to_check: dict[tuple[str, str], list[float]] = {}
    for given in chain(_as_written(v), _as_derived(v)):
        threshold = _threshold_for(given)
        if threshold:
            values_to_check.setdefault((given.key, threshold), []).extend(given.values)
    for (key, threshold), values in values_to_check.items():
        _check_values(context, limits, key, threshold, values)
    if not v.projection:
        return
    for developed in v.projection.developed:
        for measure, factors in developed.factors.items():
            _check_factors(context, limits, developed.experience.label, measure, factors)
            _check_tail(context, limits, developed.experience.label, measure, factors)


def _as_written(v: Subjects) -> Iterator[_Given]:
    """Each numeric setting, and each table's columns of rates or ratios."""
    for setting in given_values(v.params):
        value = setting.value
        if isinstance(value, Table):
            for field in value.spec.fields:
                if isinstance(field.kind, kinds.Numeric) and field.kind.is_share and field.name in value.frame:
                    yield _Given(f"{setting.key}.{field.name}", field.kind, _known(value.frame[field.name].unique()))
        elif isinstance(value, Curve):
            yield _Given(setting.key, setting.kind, list(value.rates))
        elif isinstance(setting.kind, kinds.Numeric) and not isinstance(value, str):
            yield _Given(setting.key, setting.kind, _known(value))


def _as_derived(v: Subjects) -> Iterator[_Given]:
    """The loads for ULAE and the loss ratios that the valuation used, before any stress."""
    if v.projection and v.projection.ulae_ratios:
        yield _Given("claims.ulae", kinds.MARGIN, list(v.projection.ulae_ratios.selected.values()))
    if v.unearned:
        added_points = [v.params.stress.of_line("loss_ratio", line) for line in v.unearned.index]
        for column in ("loss_ratio", "gross_loss_ratio"):
            unstressed = v.unearned.columns[column] - added_points
            yield _Given(f"premium.lines.{column}", kinds.RATIO, _known(unstressed))


def _known(values: Any) -> list[float]:
    """One number or several as a list, without those that are missing."""
    numbers = np.atleast_1d(np.asarray(values, dtype=float))
    return numbers[~np.isnan(numbers)].tolist()


def _threshold_for(given: _Given) -> str | None:
    """The setting of `checks` that holds the usual range of these numbers, if any does."""
    threshold = about(given.key).usual_range
    if threshold is None and given.kind is kinds.RATE:
        return "rates"
    return threshold


def _usual_range(limits: Checks, threshold: str) -> tuple[float, float]:
    """The lowest and the highest usual value. A threshold of one number is the highest, and zero is the lowest."""
    bounds = getattr(limits, threshold)
    if isinstance(bounds, tuple):
        return min(bounds), max(bounds)
    return 0.0, bounds


def _check_values(context: Context, limits: Checks, key: str, threshold: str, values: list[float]) -> None:
    """Warns of values outside their usual range, and of a valuation rate that may have been divided by 100 twice."""
    low, high = _usual_range(limits, threshold)
    unusual = [percent(value) for value in sorted(values) if not low <= value <= high]
    largest = max(values, default=0)
    if unusual:
        text = say(
            "“{setting}” is {values}, outside the usual {low} to {high}.",
            setting=key_in_words(key),
            values=listed(dict.fromkeys(unusual), _MOST_VALUES),
            low=percent(low),
            high=percent(high),
        )
        advice = say(
            "Check {key} for a misplaced decimal point, or widen {threshold}.", key=key, threshold=f"checks.{threshold}"
        )
        context.find("check.range", "warning", text, key, advice)
    elif key.startswith(_VALUATION_RATES) and 0 < largest < limits.least_rate:
        text = say("“{setting}” is only {rate}.", setting=key_in_words(key), rate=percent(largest, 4))
        advice = say(
            "A decimal may have been given a % sign too: write {key} as 3.5% or 0.035. Or lower checks.least_rate.",
            key=key,
        )
        context.find("check.range", "warning", text, key, advice)


def _check_factors(context: Context, limits: Checks, label: str, measure: str, factors: Factors) -> None:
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
