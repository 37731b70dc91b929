"""Every check of Group Life and Health, Appendix B, with its outcome; and those that need the prior valuation."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from aareport.context import Context
from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.group.checks import DataChecks
from aareport.group.future_settings import REVIEWS, Checks
from aareport.group.settings import Group
from aareport.group.value import GroupLiabilities
from aareport.inputs.kinds import name_key
from aareport.movements.lives import LivesMovement
from aareport.movements.lives_checks import FACTS
from aareport.words import number, percent, say, say_counted

Result = Literal["passed", "failed", "no_data", "reviewed", "not_checked"]
_UNLIKELY = 0.01  # a chance below which so few deaths are not put down to luck
# The checks on each life that need more than a census's required columns, and the benefits to which each applies.
_NEED_DATA = {
    "elimination": ("ltd", "waiver"),
    "dead": ("ltd", "waiver", "tpd", "paid_up", "creditor", "active_lives"),
    "settled": ("ltd", "waiver"),
    "after_cover": ("ltd",),
    "arrears": ("ltd",),
    "no_waiver": ("ltd",),
}
_REVIEWS_OF_REFUNDS = ("refunds_reported", "refunds_released")


class Outcome(NamedTuple):
    """What came of one check. A check on totals has no lives."""

    result: Result
    lives: int | None = None
    failing: int | None = None


@dataclass(frozen=True, eq=False)
class GroupChecks(Summarised):
    """The checks that apply to the benefits valued."""

    outcomes: dict[str, Outcome]
    findings: list[Finding]


def review_group_data(
    context: Context,
    section: Group,
    group: GroupLiabilities,
    *,
    prior: GroupLiabilities | None,
    movement: LivesMovement | None,
    payments_agree: bool | None,
) -> GroupChecks:
    """The outcome of each check. `payments_agree` is whether the totals paid fit the records, if both are known."""
    limits = section.checks
    outcomes = _of_each_life(group.checks)
    if "ltd" in group.benefits:
        outcomes["payments"] = _of_totals(bool(limits.monthly_payments), not _has(group.checks.payments, "payments"))
    if group.checks.counts:
        outcomes |= _of_movement(movement)
    if "paid_up" in group.benefits:
        outcomes["few_deaths"] = _check_deaths(context, limits, movement)
    if "ibnr" in group.benefits:
        outcomes["ibnr_growth"] = _check_growth(context, limits, group, prior)
    elif limits.premium_growth:
        context.no_effect("group.checks.premium_growth", say("No IBNR is valued."))
    if payments_agree is not None:
        outcomes["cash_flows"] = _of_totals(True, payments_agree)
    for review in REVIEWS:
        if review in limits.reviewed:
            outcomes.setdefault(review, Outcome("reviewed"))
        elif review not in _REVIEWS_OF_REFUNDS or "refunds" in group.benefits:
            outcomes.setdefault(review, Outcome("not_checked"))
    for setting, code in (("settlements", "settled"), ("cover_ended", "after_cover")):
        if outcomes.get(code, Outcome("no_data")).result == "no_data":
            context.unused(limits, "group.checks", [setting], say("No census has claims that it could apply to."))
    return GroupChecks(outcomes, context.findings)


def _has(findings: list[Finding], check: str) -> bool:
    return any(finding.code == f"group.data.{check}" for finding in findings)


def _of_totals(has_data: bool, has_passed: bool) -> Outcome:
    if not has_data:
        return Outcome("no_data")
    return Outcome("passed" if has_passed else "failed")


def _of_lives(lives: int, failing: int) -> Outcome:
    return Outcome("failed" if failing else "passed", lives, failing)


def _of_each_life(checks: DataChecks) -> dict[str, Outcome]:
    """The checks on each life, added up over the benefits."""
    outcomes = {}
    for code, benefits in _NEED_DATA.items():
        if any(name in checks.counts for name in benefits):
            outcomes[code] = Outcome("no_data")
    for code in dict.fromkeys(code for failing in checks.counts.values() for code in failing):
        checked = [name for name, failing in checks.counts.items() if code in failing]
        lives = sum(len(checks.flags[name]) for name in checked)
        outcomes[code] = _of_lives(lives, sum(checks.counts[name][code] for name in checked))
    return outcomes


def _of_movement(movement: LivesMovement | None) -> dict[str, Outcome]:
    """The checks of the movement of lives: on the exits, and on each life against itself in the prior census."""
    if movement is None or not movement.benefits:
        return dict.fromkeys(("exits", "prior_census"), Outcome("no_data"))
    lives = 0
    odd_exits = 0
    changed = 0
    for benefit in movement.benefits.values():
        lives += int(benefit.rows.at["opening", "count"])
        odd_exits += len({life for check, ids in benefit.failed.items() if check not in FACTS for life in ids})
        changed += len({life for check, ids in benefit.failed.items() if check in FACTS for life in ids})
    return {"exits": _of_lives(lives, odd_exits), "prior_census": _of_lives(lives, changed)}


def chance_of_at_most(count: int, expected: float) -> float:
    """The chance that a Poisson count with this mean is no more than `count`."""
    terms = [k * math.log(expected) - expected - math.lgamma(k + 1) for k in range(count + 1)]
    return sum(map(math.exp, terms))


def _check_deaths(context: Context, limits: Checks, movement: LivesMovement | None) -> Outcome:
    """Warns of far fewer deaths among paid-up lives than expected. Any exit with no reason may be a death."""
    if movement is None or "paid_up" not in movement.benefits:
        return Outcome("no_data")
    rows = movement.benefits["paid_up"].rows
    lives = int(rows.at["opening", "count"])
    deaths = int(-rows.loc[["died", "no_reason", "not_known"], "count"].sum())
    expected = float(-rows.at["died", "expected"])
    if deaths >= limits.fewest_deaths * expected or chance_of_at_most(deaths, expected) >= _UNLIKELY:
        return Outcome("passed", lives)
    text = say_counted(
        "At most {count} paid-up life died since the prior valuation, where {expected} deaths were expected.",
        "At most {count} paid-up lives died since the prior valuation, where {expected} deaths were expected.",
        deaths,
        expected=number(expected, 1),
    )
    advice = say("Check that deaths are being reported, and taken out of the census.")
    context.find("group.data.few_deaths", "warning", text, "paid_up", advice)
    return Outcome("failed", lives)


def _check_growth(context: Context, limits: Checks, group: GroupLiabilities, prior: GroupLiabilities | None) -> Outcome:
    """Warns of each row of the IBNR that has grown much more or less than its premium."""
    if not limits.premium_growth:
        return Outcome("no_data")
    if prior is None or "ibnr" not in prior.benefits:
        context.no_effect("group.checks.premium_growth", say("There is no prior valuation with a group IBNR."))
        return Outcome("no_data")
    closing = group.benefits["ibnr"].rows["claims"]
    opening = prior.benefits["ibnr"].rows["claims"]
    names = {name_key(name): name for name in closing.index if opening.get(name, 0) > 0}
    has_passed = True
    for written, premium_growth in limits.premium_growth.items():
        if name_key(written) not in names:
            message = f"is no row of the IBNR at both valuations. {nearest(written, names.values())}"
            raise context.error(f"group.checks.premium_growth.{written}", message)
        name = names[name_key(written)]
        growth = closing[name] / opening[name] - 1
        if abs((1 + growth) / (1 + premium_growth) - 1) > limits.growth_tolerance:
            has_passed = False
            text = say(
                "{benefit}: since the prior valuation, the IBNR has changed by {growth} and the premium by {premium}.",
                benefit=name,
                growth=percent(growth, 1),
                premium=percent(premium_growth, 1),
            )
            context.find("group.data.ibnr_growth", "warning", text, name)
    return _of_totals(True, has_passed)
