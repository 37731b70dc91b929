"""Joins the group payments that are given in total to those that each benefit's own source shows."""

import numpy as np

from aareport.context import Context
from aareport.ifrs17.settings import GroupPaid
from aareport.movements.group_books import ratio
from aareport.movements.group_parts import ACCOUNTS, Part, Span
from aareport.words import Words, say

KEY = "ifrs17.group.paid"
_SETTINGS = {
    ("gross", "earlier"): "earlier_years",
    ("gross", "new"): "new_years",
    ("ceded", "earlier"): "ceded_earlier_years",
    ("ceded", "new"): "ceded_new_years",
}


def settle(context: Context, span: Span, paid: GroupPaid | None, basis: str, parts: list[Part]) -> Part:
    """Fits the parts' payments to those given, and returns what is left of them as a part with no benefit."""
    no_benefit = Part("")
    if paid is None:
        return no_benefit
    for cohort in ("new", "earlier"):
        setting = _SETTINGS[basis, cohort]
        given = getattr(paid, setting)
        if given is not None:
            _settle_cohort(context, span, f"{KEY}.{setting}", given, cohort, parts, no_benefit)
    return no_benefit


def _settle_cohort(
    context: Context, span: Span, key: str, given: float, cohort: str, parts: list[Part], rest: Part
) -> None:
    """Makes one cohort's payments add up to the amount `given`, by putting the difference in `rest`."""
    sourced = [part for part in parts if cohort in part.known]
    unsourced = [part for part in parts if cohort not in part.known and _may_have_paid(part, cohort)]
    without_expenses = sum(part.known[cohort] for part in sourced)
    with_expenses = sum(part.paid[cohort] for part in sourced)
    # The expenses actually paid may be anything from nothing to twice those expected.
    rounding = 2 * context.least_shown
    is_too_low = given < without_expenses - rounding
    is_too_high = not unsourced and given > 2 * with_expenses - without_expenses + rounding

    accepted = given
    if sourced and (is_too_low or is_too_high):
        accepted = with_expenses
        rest.contradicted[cohort] = given - accepted
        text = _contradiction(context, span, cohort, given, sourced)
        advice = say("Correct `{key}`, or the payments by claimant or by month.", key=key)
        context.find("ifrs17.group_paid_differs", "warning", text, key, advice)
    if cohort == "earlier":
        _share_out(accepted, parts, unsourced)
    rest.paid[cohort] += accepted - sum(part.paid[cohort] for part in parts)
    if not unsourced:
        rest.known[cohort] = rest.paid[cohort]


def _may_have_paid(part: Part, cohort: str) -> bool:
    """Whether a part can have had payments on a cohort."""
    if cohort == "new":
        return True
    return part.line not in ACCOUNTS and bool(part.opening.pv or part.earlier.pv or part.closing.pv)


def _share_out(total: float, parts: list[Part], unsourced: list[Part]) -> None:
    """Gives what the other earlier claims leave of the `total` to the parts whose payments nothing else shows.

    Those are first the parts that have room for it, and then any claims that were taken over.
    """
    rooms = {part: part.room for part in unsourced if part.room is not None}
    spare = total - sum(part.paid["earlier"] for part in parts if part not in rooms)
    share_filled = float(np.clip(ratio(spare, sum(rooms.values())), 0, 1))
    for part, room in rooms.items():
        part.paid["earlier"] = room * share_filled
        spare -= part.paid["earlier"]

    taken_over = [part for part in unsourced if part.comes_or_goes == "lines_added"]
    all_taken_over = sum(part.earlier.pv for part in taken_over)
    for part in taken_over:
        part.paid["earlier"] += max(spare, 0) * ratio(part.earlier.pv, all_taken_over)


def _contradiction(context: Context, span: Span, cohort: str, given: float, sourced: list[Part]) -> Words:
    """The sentence on payments that contradict their sources. It has no amount that comes from too few lives."""
    is_private = False
    if span.section:
        is_private = any(0 < part.payees.get(cohort, 0) < span.section.fewest_lives for part in sourced)
    if is_private and cohort == "new":
        return say("The payments given for new group claims do not agree with those by claimant or by month.")
    if is_private:
        return say("The payments given for earlier group claims do not agree with those by claimant or by month.")
    shown = context.money(sum(part.known[cohort] for part in sourced))
    if cohort == "new":
        return say(
            "The payments given for new group claims are {given}, but those by claimant or by month are {shown}.",
            given=context.money(given),
            shown=shown,
        )
    return say(
        "The payments given for earlier group claims are {given}, but those by claimant or by month are {shown}.",
        given=context.money(given),
        shown=shown,
    )


def recover_like_gross(ceded: Part, gross: Part) -> None:
    """Estimates the recoveries on a part: the reinsurers' share of each kind of claim, times its gross payments."""
    share_of_late = ratio(ceded.late.pv, gross.late.pv)
    share_of_earlier = ratio(ceded.earlier.pv, gross.earlier.pv)
    if gross.expected_paid:
        share_of_earlier = ceded.expected_paid / gross.expected_paid
    elif gross.opening.pv:
        share_of_earlier = ceded.opening.pv / gross.opening.pv
    ceded.paid_late = gross.paid_late * share_of_late
    ceded.paid["earlier"] = (gross.paid["earlier"] - gross.paid_late) * share_of_earlier + ceded.paid_late
    ceded.paid["new"] = gross.paid["new"] * ratio(ceded.new.pv, gross.new.pv)


def check_given(context: Context, paid: GroupPaid | None, is_ceded: bool) -> None:
    """Under IFRS 17, warns where no payments are given, and requires the recoveries where claims are ceded."""
    ceded_settings = ["ceded_new_years", "ceded_earlier_years"]
    if paid is None:
        text = say("The group claims are not rolled forward, since their payments were not given.")
        context.find("ifrs17.group_paid", "warning", text, advice=say("Give ifrs17.group.paid."))
    elif is_ceded:
        why = "expected the period’s amount, which may be 0, since group claims are ceded"
        for setting in ceded_settings:
            context.need(getattr(paid, setting), f"{KEY}.{setting}", why)
    else:
        context.unused(paid, KEY, ceded_settings, say("No group claims are ceded."))
