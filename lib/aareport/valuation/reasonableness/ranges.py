"""The one check that reads the usual range of every setting and column, as its kind declares it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aareport.context import Context
from aareport.finance import Floats
from aareport.inputs import usual
from aareport.inputs.kinds import Usual
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.reasonableness.numbers import Numbers
from aareport.valuation.reasonableness.yardsticks import Yardsticks, yardstick_in_words
from aareport.valuation.subjects import Subjects
from aareport.words import Words, dollars, exact_number, listed, paragraph, say, say_counted

_MOST_VALUES = 4  # that a finding lists
_ROUNDING = 1e-9


class _Verdicts(NamedTuple):
    """For each of some numbers: whether it is outside its usual range, or within it but all but nil."""

    is_outside: NDArray[np.bool_]
    is_tiny: NDArray[np.bool_]


def check_ranges(context: Context, v: Subjects, given: list[Numbers], yardsticks: Yardsticks) -> None:
    """Warns once for each setting or column that holds an unusual value."""
    for numbers in with_derived(v, given):
        declared = numbers.kind.usual
        if declared is None:
            continue
        if numbers.is_money:
            _check_money(context, numbers, declared, yardsticks)
        else:
            _check_values(context, numbers, _with_thresholds(declared, v.params.checks))


def with_derived(v: Subjects, given: list[Numbers]) -> Iterator[Numbers]:
    """The numbers as written. To the loads for ULAE and the loss ratios it adds those derived, before any stress."""
    derived: dict[str, Numbers] = {}
    if v.projection and v.projection.ulae_ratios:
        loads = np.array(list(v.projection.ulae_ratios.selected.values()), dtype=float)
        derived["claims.ulae"] = Numbers("claims.ulae", usual.LOAD, loads)
    if v.unearned:
        added_points = [v.params.stress.of_line("loss_ratio", line) for line in v.unearned.index]
        for column in ("loss_ratio", "gross_loss_ratio"):
            unstressed = np.asarray(v.unearned.columns[column] - added_points, dtype=float)
            derived[f"premium.lines.{column}"] = Numbers("premium.lines", usual.LOSS_RATIO, unstressed, column=column)
    for numbers in given:
        if numbers.key in derived:
            yield replace(numbers, values=np.concatenate([numbers.values, derived.pop(numbers.key).values]))
        else:
            yield numbers
    yield from derived.values()


def _with_thresholds(declared: Usual, limits: Checks) -> Usual:
    """The range as `checks` sets it. A threshold of one number is the highest, and zero is the lowest."""
    if not declared.threshold:
        return declared
    bounds = getattr(limits, declared.threshold)
    if not isinstance(bounds, tuple):
        bounds = (0.0, bounds)
    declared = replace(declared, low=min(bounds), high=max(bounds))
    if declared.threshold == "rates":
        return replace(declared, least=limits.least_rate)
    return declared


def _judge(values: Floats, declared: Usual) -> _Verdicts:
    """A missing value is neither outside nor tiny."""
    is_outside = (values < declared.low - _ROUNDING) | (values > declared.high + _ROUNDING)
    is_tiny = (values != 0) & (np.abs(values) < declared.least - _ROUNDING)
    return _Verdicts(is_outside, is_tiny)


def _check_values(context: Context, numbers: Numbers, declared: Usual) -> None:
    """Warns of rates, factors, counts or terms that are unusual."""
    values = numbers.values[~np.isnan(numbers.values)]
    if declared.is_of_median:
        values = values[values > 0]
    if not len(values):
        return
    if declared.is_of_median:
        values = np.median(values, keepdims=True)
    is_outside, is_tiny = _judge(values, declared)
    if numbers.is_by_term and not (is_tiny | (values == 0)).all():  # one end of a curve may well be near nil
        is_tiny[:] = False
    setting = numbers.label
    if is_outside.any():
        in_words = {
            "setting": setting,
            "values": _some_of(numbers, values[is_outside]),
            "low": numbers.in_words(declared.low),
            "high": numbers.in_words(declared.high),
        }
        text = say("“{setting}” is {values}, outside the usual {low} to {high}.", **in_words)
        if declared.high == numbers.kind.high and not declared.threshold:
            text = say(
                "“{setting}” is {values}, and is usually at least {low}.",
                setting=setting,
                values=in_words["values"],
                low=in_words["low"],
            )
        if declared.is_of_median:
            text = say("The median of “{setting}” is {values}, outside the usual {low} to {high}.", **in_words)
        advice = _advice(numbers.key, declared.threshold)
    elif is_tiny.any():
        text = say("“{setting}” is only {rate}.", setting=setting, rate=_some_of(numbers, values[is_tiny]))
        advice = _advice_if_tiny(numbers, declared.threshold)
    else:
        return
    context.find("check.range", "warning", text, numbers.key, advice)


def _some_of(numbers: Numbers, values: Floats) -> Words:
    return listed(dict.fromkeys(numbers.in_words(value) for value in np.unique(values)), _MOST_VALUES)


def _advice(key: str, threshold: str = "") -> Words:
    if threshold:
        widened = f"checks.{threshold}"
        return say("Check {key} for a misplaced decimal point, or widen {threshold}.", key=key, threshold=widened)
    return say("Check {key} for a misplaced decimal point, and its unit and sign.", key=key)


def _advice_if_tiny(numbers: Numbers, threshold: str) -> Words:
    if not numbers.kind.is_share:
        return _advice(numbers.key)
    advice = say("A decimal may have been given a % sign too: write {key} as 3.5% or 0.035.", key=numbers.key)
    if threshold == "rates":
        return paragraph([advice, say("Or lower checks.least_rate.")])
    return advice


def _check_money(context: Context, numbers: Numbers, declared: Usual, yardsticks: Yardsticks) -> None:
    """Warns of amounts whose sign is unusual, or which are far from their usual multiple of a yardstick."""
    amounts = numbers.values
    beside = yardsticks.beside(numbers, declared.of)
    multiples = amounts / beside
    is_outside, is_tiny = _judge(multiples, declared)
    if declared.of == usual.DOLLARS:
        _check_for_one_life(context, numbers, declared, int((is_outside | is_tiny).sum()))
        return
    nearest_usual = np.where(is_tiny, declared.least, np.clip(multiples, declared.low, declared.high)) * beside
    gaps = np.where(is_outside | is_tiny, np.abs(amounts - nearest_usual), 0.0)
    if not len(gaps) or gaps.max() <= yardsticks.trivial:
        return
    if numbers.is_private:
        _warn_of_private(context, numbers, int((gaps > yardsticks.trivial).sum()))
        return
    worst = int(gaps.argmax())
    setting = numbers.label_of(worst)
    amount = context.money(amounts[worst])
    if amounts[worst] < 0 and declared.sign == "positive":
        text = say("“{setting}” is negative, at {amount}.", setting=setting, amount=amount)
        advice = say(
            "Give {key} as a positive amount, whatever its sign in the ledger or in the liability.", key=numbers.key
        )
        context.find("check.sign", "warning", text, numbers.key, advice, amount=amounts[worst])
        return
    # Translators: {yardstick} is a label, such as “Policy liabilities” or the name of a column.
    text = say(
        "“{setting}” is {amount}, which is {times} times the {other} for “{yardstick}”. "
        "It is usually {low} to {high} times that.",
        setting=setting,
        amount=amount,
        times=exact_number(multiples[worst], digits=2),
        other=context.money(beside[worst]),
        yardstick=yardstick_in_words(declared.of),
        low=exact_number(max(declared.low, declared.least) if declared.sign == "positive" else declared.low),
        high=exact_number(declared.high),
    )
    advice = say(
        "Check {place} for a missing or an extra digit. If one file is in dollars and another in thousands, set "
        "`amounts_in` beside the `file` that is not in the report’s unit.",
        place=_keys(numbers, declared.of),
    )
    context.find("check.units", "warning", text, numbers.setting, advice, amount=gaps[worst])


def _keys(numbers: Numbers, yardstick: str) -> Words:
    """The key of some amounts, with that of their yardstick where the user gave it."""
    if yardstick in usual.YARDSTICKS:
        return listed([numbers.key])
    section, _, _ = numbers.key.rpartition(".")
    return listed([numbers.key, f"{section}.{yardstick}"])


def _warn_of_private(context: Context, numbers: Numbers, count: int) -> None:
    """Counts the lives or claims whose amount is unusual, and prints none of them."""
    text = say_counted(
        "“{setting}” is far from its usual size in {count} row.",
        "“{setting}” is far from its usual size in {count} rows.",
        count,
        setting=numbers.label,
    )
    context.find("check.range", "warning", text, numbers.key, _advice(numbers.key))


def _check_for_one_life(context: Context, numbers: Numbers, declared: Usual, count: int) -> None:
    """Warns of unusual amounts for one life. It names the limits, and never a life's own amount."""
    if not count:
        return
    in_words = {"setting": numbers.label, "low": dollars(declared.least), "high": dollars(declared.high)}
    text = say("“{setting}” is outside the usual {low} to {high}.", **in_words)
    if numbers.table is not None:
        text = say_counted(
            "“{setting}” is outside the usual {low} to {high} in {count} row.",
            "“{setting}” is outside the usual {low} to {high} in {count} rows.",
            count,
            **in_words,
        )
    advice = say("Check {key}. If amounts for one life have a unit of their own, set group.lives_in.", key=numbers.key)
    context.find("check.range", "warning", text, numbers.key, advice)
