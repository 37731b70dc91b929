"""Amounts that are too far apart to be in one unit."""

from itertools import chain

from aareport.context import Context
from aareport.valuation.reasonableness.claim_pairs import claim_pairs
from aareport.valuation.reasonableness.company_pairs import company_pairs, group_pairs
from aareport.valuation.reasonableness.pairs import Pair
from aareport.valuation.reasonableness.premium_pairs import premium_pairs
from aareport.valuation.reasonableness.yardsticks import Yardsticks
from aareport.valuation.subjects import Subjects
from aareport.words import Words, number, paragraph, say

_NOTHING = 1e-9
_SEVERAL = 3


def check_units(context: Context, v: Subjects, yardsticks: Yardsticks) -> None:
    """Warns of each pair of amounts whose ratio is far from the usual one."""
    limit = v.params.checks.unit_ratio
    for pair in chain(claim_pairs(v), premium_pairs(v), group_pairs(v, yardsticks), company_pairs(v, yardsticks)):
        has_both = abs(pair.first.value) > _NOTHING and abs(pair.second.value) > _NOTHING  # neither nil nor NaN
        if not has_both:
            continue
        ratio = abs(pair.first.value / pair.second.value)
        is_too_large = ratio > pair.usual * limit
        is_too_small = ratio < pair.usual / limit and not pair.may_be_small
        if is_too_large or is_too_small:
            text = paragraph([_how_far_apart(context, pair, ratio), say("The units may differ.")])
            advice = say(
                "If one file is in dollars and another in thousands, set `amounts_in` beside the `file` that is not in "
                "the report’s unit. Either amount may be the wrong one: look at {setting} first, and at the report’s "
                "own `amounts_in`.",
                setting=pair.setting,
            )
            context.find("check.units", "warning", text, f"{pair.setting} {pair.line}".strip(), advice)


def check_common_cause(context: Context, v: Subjects) -> None:
    """Where amounts in several sections look wrong together, points to the claims by which they are measured."""
    sections = {finding.subject.split(".")[0] for finding in context.findings if finding.code == "check.units"}
    if len(sections) >= _SEVERAL and v.params.claims and v.params.claims.triangles:
        text = say("Amounts in several parts of the inputs do not fit the size of the claims, whose unit may be wrong.")
        advice = say("Look at the unit of claims.triangles first, and set `amounts_in` beside its `file` if need be.")
        context.find("check.units", "warning", text, "claims.triangles", advice)


def _how_far_apart(context: Context, pair: Pair, ratio: float) -> Words:
    """The two amounts, with their ratio as a multiple; or, below a tenth, as a fraction."""
    values = {
        "first_name": pair.first.name,
        "first": context.money(pair.first.value),
        "second_name": pair.second.name,
        "second": context.money(pair.second.value),
    }
    # Translators: Each name is a phrase with its own article, such as “the line’s unpaid claims”.
    if pair.line:
        amounts = say(
            "For {line}, two amounts do not fit: {first_name}, {first}, and {second_name}, {second}.",
            line=pair.line,
            **values,
        )
    else:
        amounts = say("Two amounts do not fit: {first_name}, {first}, and {second_name}, {second}.", **values)
    if ratio >= 0.1:
        decimals = 0 if ratio >= 10 else 1
        return paragraph([amounts, say("The first amount is {times} times the second.", times=number(ratio, decimals))])
    return paragraph([amounts, say("The first amount is 1/{parts} of the second.", parts=number(1 / ratio))])
