"""Censuses whose benefits are unlikely in dollars, and tables of LTD terminations whose rates are unlikely.

The findings name the limits and never a census's median, which may be one life's benefit.
"""

import numpy as np

from aareport.context import Context
from aareport.finance import Floats
from aareport.group.checks import NAMES
from aareport.group.ltd_settings import Ltd
from aareport.inputs.tables import Table
from aareport.valuation.subjects import Subjects
from aareport.words import Words, dollars, paragraph, percent, say

_MANY = 0.2  # as a share of the lives


def check_censuses(context: Context, v: Subjects) -> None:
    """Warns of benefits that may be in the wrong unit, or annual where they should be monthly."""
    if not (v.group and v.params.group):
        return
    limits = v.params.checks
    unit = v.params.group.lives_in
    if not unit:
        unit = v.params.amounts_in
    for name, benefit in v.group.benefits.items():
        if benefit.census is None:
            continue
        column = benefit_column(benefit.census.table)
        amounts = benefit.census.table.frame[column].to_numpy()
        if not (amounts > 0).any():
            continue
        median = float(np.median(amounts[amounts > 0])) * unit
        if column == "monthly_benefit":
            _check_monthly_benefits(context, name, median, benefit.census.column(column) * unit, limits.monthly_benefit)
        else:
            _check_amounts_insured(context, name, median, limits.face_amount)
    ltd = v.params.group.ltd
    if ltd:
        _check_offsets(context, ltd)
        _check_terminations(context, ltd, limits.terminations)


def benefit_column(census: Table) -> str:
    """The column that holds each life's benefit."""
    for column in ("monthly_benefit", "face_amount"):
        if column in census.frame:
            return column
    return "balance"


def _census_key(name: str) -> str:
    """The setting that holds a benefit's census."""
    if name in ("ltd", "waiver", "tpd"):
        return f"group.{name}.claimants"
    return f"group.{name}.lives"


def _check_unit(name: str, threshold: str) -> Words:
    return say(
        "If {key} has a unit of its own, set group.lives_in. Or widen {threshold}.",
        key=_census_key(name),
        threshold=threshold,
    )


def _check_monthly_benefits(
    context: Context, name: str, median: float, benefits: Floats, usual: tuple[float, float]
) -> None:
    """Warns of an unusual median, or of many large benefits. All the amounts are in dollars."""
    low, high = sorted(usual)
    advice = _check_unit(name, "checks.monthly_benefit")
    if median < low:
        text = say("{benefit}: the median monthly benefit is below {limit}.", benefit=NAMES[name], limit=dollars(low))
    elif median > high:
        text = say("{benefit}: the median monthly benefit is above {limit}.", benefit=NAMES[name], limit=dollars(high))
        if median <= 12 * high:
            text = paragraph([text, say("The benefits may be annual.")])
            advice = paragraph([say("Divide annual benefits by 12."), advice])
    elif (benefits > high).mean() > _MANY:
        text = say(
            "{benefit}: over a fifth of the monthly benefits are above {limit}, and may be annual.",
            benefit=NAMES[name],
            limit=dollars(high),
        )
        advice = say("Divide annual benefits in {key} by 12, or widen checks.monthly_benefit.", key=_census_key(name))
    else:
        return
    context.find("check.lives", "warning", text, name, advice)


def _check_amounts_insured(context: Context, name: str, median: float, usual: tuple[float, float]) -> None:
    """Warns of an unusual median face amount or loan balance, in dollars."""
    low, high = sorted(usual)
    if median < low:
        text = say("{benefit}: the median amount insured is below {limit}.", benefit=NAMES[name], limit=dollars(low))
    elif median > high:
        text = say("{benefit}: the median amount insured is above {limit}.", benefit=NAMES[name], limit=dollars(high))
    else:
        return
    context.find("check.lives", "warning", text, name, _check_unit(name, "checks.face_amount"))


def _check_offsets(context: Context, ltd: Ltd) -> None:
    claimants = ltd.claimants.frame
    offsets = claimants.filter(["approved_offset", "other_offset", "expected_offset"]).sum(axis=1)
    has_offset = offsets > 0
    is_above_benefit = offsets > claimants["monthly_benefit"]
    if has_offset.sum() > 1 and is_above_benefit[has_offset].mean() > 0.5:
        text = say("{benefit}: most offsets are above the whole benefit, so they may be annual.", benefit=NAMES["ltd"])
        context.find(
            "check.lives", "warning", text, "offsets", say("Divide annual offsets in group.ltd.claimants by 12.")
        )


def _check_terminations(context: Context, ltd: Ltd, usual: tuple[float, float]) -> None:
    """Warns of an unusual median rate. A rate q for each of n periods of a year is 1 − (1 − q)ⁿ a year."""
    rates = ltd.terminations.frame
    from_monthly = 1 - (1 - rates["monthly_rate"]) ** 12
    from_quarterly = 1 - (1 - rates["quarterly_rate"]) ** 4
    median = rates["annual_rate"].fillna(from_monthly).fillna(from_quarterly).median()
    if median and not min(usual) <= median <= max(usual):
        text = say("The median rate of LTD termination is {rate} a year, which is unusual.", rate=percent(median))
        advice = say(
            "Check whether the rates are monthly or annual, and their decimal point; or widen checks.terminations."
        )
        context.find("check.range", "warning", text, "group.ltd.terminations", advice)
