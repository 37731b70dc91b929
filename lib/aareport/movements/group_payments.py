"""Joins the group payments that are given in total to those that each benefit's own source shows."""

import numpy as np

from aareport.context import Context
from aareport.ifrs17.group_claims import INCURRED
from aareport.ifrs17.settings import GroupPaid
from aareport.inputs.tables import Table
from aareport.movements.group_books import ratio
from aareport.movements.group_parts import ACCOUNTS, COHORTS, Part, Span
from aareport.words import Words, say

KEY = "ifrs17.group.paid"
_SETTINGS = {
    ("gross", "earlier"): "earlier_years",
    ("gross", "new"): "new_years",
    ("ceded", "earlier"): "ceded_earlier_years",
    ("ceded", "new"): "ceded_new_years",
}


def settle(context: Context, span: Span, paid: GroupPaid | None, basis: str, parts: list[Part]) -> list[Part]:
    """Fits the parts' payments to those given. It returns them, with more parts for the payments left over."""
    if paid is None:
        return parts
    if paid.by_benefit:
        parts = _settle_benefits(context, span, paid.by_benefit, basis, parts)
    no_benefit = Part("")
    for cohort in COHORTS:
        setting = _SETTINGS[basis, cohort]
        given = getattr(paid, setting)
        if given is not None:
            given -= sum(part.contradicted.get(cohort, 0.0) for part in parts)  # that much has been reported
            _settle_cohort(context, span, f"{KEY}.{setting}", given, cohort, parts, no_benefit)
    return [*parts, no_benefit]


def _settle_benefits(context: Context, span: Span, table: Table, basis: str, parts: list[Part]) -> list[Part]:
    """Fits each benefit's parts to the payments given for it, which are then their source."""
    _check_benefits(span, table)
    all_parts = list(parts)
    for cells in table.records().values():
        name = cells["benefit"]
        of_benefit = [part for part in parts if part.line == name]
        if name == "ibnr" or not of_benefit:  # the difference belongs to no one row
            of_benefit.append(Part(name, comes_or_goes=span.comes_or_goes(name)))
            all_parts.append(of_benefit[-1])
        for cohort in COHORTS:
            setting = _SETTINGS[basis, cohort]
            if np.isnan(cells[setting]):
                continue
            key = f"{KEY}.by_benefit.{setting}"
            _settle_cohort(context, span, key, cells[setting], cohort, of_benefit, rest=of_benefit[-1])
            for part in of_benefit:
                part.known[cohort] = part.paid[cohort]
    return all_parts


def _check_benefits(span: Span, table: Table) -> None:
    """Refuses the payments of a benefit that neither date has, and those of an account on earlier claims."""
    columns = table.arrays()
    valued = [name for name in INCURRED if name in span.opening.claim_benefits or getattr(span.section, name, None)]
    message = "'{benefit}' is not valued at either date; expected a section of `group`"
    table.refuse(~np.isin(columns["benefit"], valued), "benefit", message)
    for column in ("earlier_years", "ceded_earlier_years"):
        is_given = np.nan_to_num(columns[column]) != 0
        message = f"got {{{column}}}; expected 0, since the payments of {{benefit}} count with those on new claims"
        table.refuse(is_given & np.isin(columns["benefit"], ACCOUNTS), column, message)


def _settle_cohort(
    context: Context, span: Span, key: str, given: float, cohort: str, parts: list[Part], rest: Part
) -> None:
    """Makes one cohort's payments add up to the amount `given`, by adding the difference to those of `rest`."""
    sourced = [part for part in parts if cohort in part.known]
    unsourced = [part for part in parts if cohort not in part.known and _may_have_paid(part, cohort)]
    shown = sum(part.known[cohort] for part in sourced)
    with_expenses = sum(part.paid[cohort] for part in sourced)
    # The expenses actually paid may be anything from nothing to twice those expected.
    leeway = abs(with_expenses - shown) + 2 * context.least_shown
    is_too_low = given < with_expenses - leeway
    is_too_high = given > with_expenses + leeway and not unsourced

    accepted = given
    if sourced and (is_too_low or is_too_high):
        accepted = with_expenses
        rest.contradicted[cohort] = given - accepted
        text = _contradiction(context, span, cohort, given, sourced)
        advice = say("Correct `{key}`, or the payments by benefit, by claimant or by month.", key=key)
        context.find("ifrs17.group_paid_differs", "warning", text, key, advice)
    if cohort == "earlier":
        _share_out(accepted, parts, unsourced)
    rest.paid[cohort] += accepted - sum(part.paid[cohort] for part in parts)
    if not unsourced:
        rest.known[cohort] = rest.paid[cohort]


def _may_have_paid(part: Part, cohort: str) -> bool:
    """Whether a part can have had payments on a cohort."""
    if part.line in ACCOUNTS:
        return cohort == "new"
    return bool(part.opening.pv or part.closing.pv)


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
        return say("The payments given for new group claims do not agree with the detailed records.")
    if is_private:
        return say("The payments given for earlier group claims do not agree with the detailed records.")
    shown = context.money(sum(part.known[cohort] for part in sourced))
    if cohort == "new":
        return say(
            "The payments given for new group claims are {given}, but the detailed records show {shown}.",
            given=context.money(given),
            shown=shown,
        )
    return say(
        "The payments given for earlier group claims are {given}, but the detailed records show {shown}.",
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
        reason = say("No group claims are ceded.")
        context.unused(paid, KEY, ceded_settings, reason)
        for setting in ceded_settings:
            if paid.by_benefit and paid.by_benefit.frame[setting].notna().any():
                context.no_effect(f"{KEY}.by_benefit.{setting}", reason)
