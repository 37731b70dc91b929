"""One accident year's premium beside its neighbours', and an estimate that is given beside the other estimates."""

import numpy as np

from aareport.context import Context
from aareport.finance import Floats
from aareport.reserving.methods import METHODS, PREMIUM_METHODS
from aareport.reserving.value import Developed
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.subjects import Subjects
from aareport.words import accident_years, percent, say, say_counted

# How many times the one the other may be, for two years' premiums or claims to count as alike.
_ALIKE = 2.0
_FEWEST_YEARS = 3


def check_premium_by_year(context: Context, developed: Developed, limits: Checks) -> None:
    """Warns of a year whose earned premium is far from that of the two nearest years, though its claims are not.

    Those two years must be alike, and the year's loss ratio must be unusual, so that a book may grow or shrink.
    """
    years = developed.experience.paid.years
    if len(years) < _FEWEST_YEARS:
        return
    part_earned = np.where(years == context.calendar.year, context.calendar.elapsed / 12, 1.0)
    earned = developed.amounts["earned_premium"]
    premium = np.where(earned > 0, earned, np.nan) / part_earned
    claims = _claims_without_premium(developed)
    least_premium, most_premium = _range_of_neighbours(premium)
    least_claims, most_claims = _range_of_neighbours(claims)

    loss_ratio = claims / premium
    is_low = (premium * limits.premium_ratio < least_premium) & (loss_ratio > max(limits.loss_ratios))
    is_high = (premium > most_premium * limits.premium_ratio) & (loss_ratio < min(limits.loss_ratios))
    has_like_claims = (claims * _ALIKE > least_claims) & (claims < most_claims * _ALIKE)
    has_like_neighbours = most_premium < least_premium * _ALIKE
    is_odd = (is_low | is_high) & has_like_claims & has_like_neighbours
    if is_odd.any():
        text = say(
            "{line}: the earned premium of {years} is far from that of the nearest years, though the claims are not.",
            line=developed.experience.label,
            years=accident_years(years[is_odd]),
        )
        advice = say(
            "Check that premium, in claims.triangles or claims.earned_premium, for a missing or an extra "
            "digit. Or raise checks.premium_ratio."
        )
        context.find("check.premium_year", "warning", text, developed.experience.subject, advice)


def check_premium_of_line(context: Context, developed: Developed, limits: Checks) -> None:
    """Warns where a method reads a line's premium, and its claims over all years are far from that premium."""
    reads_premium = any(set(methods) & set(PREMIUM_METHODS) for methods in developed.chosen.values())
    premium = developed.amounts["earned_premium"]
    claims = _claims_without_premium(developed)
    has_both = (premium > 0) & (claims > 0)
    if not (reads_premium and has_both.any()):
        return
    loss_ratio = claims[has_both].sum() / premium[has_both].sum()
    if min(limits.loss_ratios) <= loss_ratio <= max(limits.loss_ratios):
        return
    text = say(
        "{line}: over all years, the chain ladder’s claims are {ratio} of earned premium, which is unusual.",
        line=developed.experience.label,
        ratio=percent(loss_ratio, 1),
    )
    advice = say(
        "Check the unit of that premium, in claims.triangles or claims.earned_premium. Or widen checks.loss_ratios."
    )
    context.find("check.premium_line", "warning", text, developed.experience.subject, advice)


def _claims_without_premium(developed: Developed) -> Floats:
    """Each year's ultimate by a method that does not read premium: the reported chain ladder, or else the paid."""
    by_reported = developed.amounts["reported_chain_ladder"]
    return np.where(np.isnan(by_reported), developed.amounts["paid_chain_ladder"], by_reported)


def _range_of_neighbours(amounts: Floats) -> tuple[Floats, Floats]:
    """For each year, the smaller and the larger of its two neighbours. The first and last take the two nearest."""
    before = np.concatenate([amounts[2:3], amounts[:-1]])
    after = np.concatenate([amounts[1:], amounts[-3:-2]])
    return np.minimum(before, after), np.maximum(before, after)


def check_given_ultimates(context: Context, developed: Developed, ratio: float, least_gap: float) -> None:
    """Warns of ultimates that are given, and are over `ratio` times every method's or under that fraction of it."""
    for source, key in (("selected", "claims.selections"), ("own", "claims.unpaid")):
        given_years = [year for year, methods in developed.chosen.items() if methods == (source,)]
        if not given_years:
            continue
        years = developed.experience.paid.years
        ultimate = developed.amounts["ultimate"]
        by_method = [developed.amounts[method] for method in METHODS if method in developed.amounts]
        lowest = np.fmin.reduce(by_method)
        highest = np.fmax.reduce([*by_method, developed.amounts["reported"]])
        is_far = (ultimate > highest * ratio) | (ultimate < lowest / ratio)
        # A method that gives nothing, as a chain ladder does before the first claim, is no guide.
        is_far &= np.isin(years, given_years) & (lowest > 0)
        gaps = (ultimate - np.clip(ultimate, lowest, highest))[is_far]
        if np.abs(gaps).sum() <= least_gap:
            continue
        text = say_counted(
            "{line}: the ultimate given for {years} is far from that of every method, and {gap} from the nearest.",
            "{line}: the ultimates given for {years} are far from those of every method, and {gap} from the nearest.",
            len(gaps),
            line=developed.experience.label,
            years=accident_years(years[is_far]),
            gap=context.money(np.abs(gaps).sum()),
        )
        advice = say("Check {key} for a missing or an extra digit, or raise checks.selection_ratio.", key=key)
        subject = f"{key} {developed.experience.subject}"
        context.find("check.selection", "warning", text, subject, advice, amount=np.abs(gaps).sum())


def check_external_values(context: Context, v: Subjects, least_gap: float) -> None:
    """Warns where another actuary's present value under IFRS 17 is far from the one given with the same claims."""
    if not (v.params.ifrs17 and v.params.ifrs17.external and v.projection and v.projection.external):
        return
    with_claims = v.projection.external["gross"]["pv"]
    for cells in v.params.ifrs17.external.records().values():
        other_pv = with_claims.get(cells["line"], np.nan)
        smaller, larger = sorted((cells["pv"], other_pv))
        if larger > abs(smaller) * v.params.checks.selection_ratio and larger - smaller > least_gap:
            text = say(
                "{line}: the present value given under IFRS 17 is {pv}, but that given with its claims is {other_pv}.",
                line=cells["line"],
                pv=context.money(cells["pv"]),
                other_pv=context.money(other_pv),
            )
            advice = say("Check `pv` in ifrs17.external and in claims.external, or raise checks.selection_ratio.")
            subject = f"ifrs17.external {cells['line']}"
            context.find("check.selection", "warning", text, subject, advice, amount=cells["pv"] - other_pv)
