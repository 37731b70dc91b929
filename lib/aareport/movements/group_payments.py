"""Joins the group payments that are given in total to those that each benefit's own source shows."""

from typing import Any, NamedTuple

import numpy as np

from aareport.context import Context
from aareport.ifrs17.group_claims import INCURRED
from aareport.ifrs17.settings import GroupPaid
from aareport.inputs.tables import Table
from aareport.movements.group_books import ratio
from aareport.movements.group_claimants import BY_LIFE
from aareport.movements.group_parts import ACCOUNTS, COHORTS, Part, Span
from aareport.movements.group_recoveries import Recoverable
from aareport.words import Words, say

KEY = "ifrs17.group.paid"
_SETTINGS = {
    ("gross", "earlier"): "earlier_years",
    ("gross", "new"): "new_years",
    ("ceded", "earlier"): "ceded_earlier_years",
    ("ceded", "new"): "ceded_new_years",
}
_SHARE_OFF = 0.01  # by which recoveries may differ from the treaties' share
_TIMES_LIKELY = 2  # how far the payments of the benefits with no source may go beyond what is likely
_ABOVE_TREATIES = {
    "earlier": say("The recoveries given for earlier group claims are more than the treaties’ share of the payments."),
    "new": say("The recoveries given for new group claims are more than the treaties’ share of the payments."),
}
_BELOW_TREATIES = {
    "earlier": say("The recoveries given for earlier group claims are less than the treaties’ share of the payments."),
    "new": say("The recoveries given for new group claims are less than the treaties’ share of the payments."),
}
_ABOVE_LIKELY = {
    "earlier": say("The payments given for earlier group claims are far above those that the valuations suggest."),
    "new": say("The payments given for new group claims are far above those that the valuations suggest."),
}


class Recoveries(NamedTuple):
    """What the recoveries that are given are set against."""

    recoverable: Recoverable
    gross: list[Part]
    """With their payments settled."""


def settle(
    context: Context, span: Span, paid: GroupPaid | None, parts: list[Part], recoveries: Recoveries | None = None
) -> list[Part]:
    """Fits the parts' payments to those given. It returns them, with more parts for the payments left over.

    The parts are gross, or with `recoveries` ceded.
    """
    if paid is None:
        return parts
    if paid.by_benefit:
        parts = _settle_benefits(context, span, paid.by_benefit, parts, recoveries)
    no_benefit = Part("")
    for cohort, (setting, given) in _given(span, dict(paid), parts, recoveries).items():
        key = f"{KEY}.{setting}"
        given -= sum(part.contradicted.get(cohort, 0.0) for part in parts)  # that much has been reported
        if recoveries:
            given = _within_treaties(context, span, key, given, cohort, recoveries, no_benefit)
        else:
            _check_likely(context, span, key, given, cohort, parts)
        _settle_cohort(context, span, key, given, cohort, parts, no_benefit)
    return [*parts, no_benefit]


def _given(
    span: Span, amounts: dict[str, Any], parts: list[Part], recoveries: Recoveries | None
) -> dict[str, tuple[str, float]]:
    """For each cohort that has an amount among these: the name of its setting, and the amount.

    Where the amount for new claims includes some from before the opening date, the parts say how much that is.
    """
    basis = "gross"
    if recoveries:
        basis = "ceded"
    given = {cohort: amounts[_SETTINGS[basis, cohort]] for cohort in COHORTS}
    given = {cohort: amount for cohort, amount in given.items() if amount is not None and not np.isnan(amount)}
    if not span.is_split_given and len(given) == len(COHORTS):
        lacking = sum(part.paid["earlier"] for part in parts) - given["earlier"]
        spare = given["new"] - sum(part.paid["new"] for part in parts)
        if all("new" in part.known for part in parts):
            lacking = spare
        moved = max(min(lacking, spare), 0.0)
        given = {"earlier": given["earlier"] + moved, "new": given["new"] - moved}
    return {cohort: (_SETTINGS[basis, cohort], amount) for cohort, amount in given.items()}


def _settle_benefits(
    context: Context, span: Span, table: Table, parts: list[Part], recoveries: Recoveries | None
) -> list[Part]:
    """Fits each benefit's parts to the payments given for it, which are then their source."""
    _check_benefits(span, table)
    all_parts = list(parts)
    for cells in table.records().values():
        name = cells["benefit"]
        of_benefit = [part for part in parts if part.line == name]
        given_by_cohort = _given(span, cells, of_benefit, recoveries)
        if name == "ibnr" or not of_benefit:  # the difference belongs to no one row
            of_benefit.append(Part(name, comes_or_goes=span.comes_or_goes(name)))
            all_parts.append(of_benefit[-1])
        for cohort, (setting, given) in given_by_cohort.items():
            key = f"{KEY}.by_benefit.{setting}"
            if recoveries:
                of_its_own = recoveries._replace(gross=[part for part in recoveries.gross if part.line == name])
                given = _within_treaties(context, span, key, given, cohort, of_its_own, rest=of_benefit[-1])
            _settle_cohort(context, span, key, given, cohort, of_benefit, rest=of_benefit[-1])
            if span.is_split_given:
                for part in of_benefit:
                    part.known[cohort] = part.paid[cohort]
    return all_parts


def _within_treaties(
    context: Context, span: Span, key: str, given: float, cohort: str, recoveries: Recoveries, rest: Part
) -> float:
    """The recoveries given, or else the nearest that the treaties allow. The gap is contradicted, as that of `rest`.

    The warning has no amount, since the lives that are reinsured may be few.
    """
    if not span.is_split_given:  # each valuation has checked its own amounts
        return given
    recoverable, gross = recoveries
    least, most = recoverable.bounds(gross, cohort)
    if cohort == "earlier":
        most += recoverable.on_commutation(gross)
    accepted = float(np.clip(given, least, most))
    leeway = _SHARE_OFF * abs(accepted) + recoverable.on_expenses(gross, cohort) + 2 * context.least_shown
    if abs(given - accepted) <= leeway:
        return given
    rest.contradicted[cohort] = given - accepted
    text = _BELOW_TREATIES[cohort]
    if given > accepted:
        text = _ABOVE_TREATIES[cohort]
    advice = say("Check `{key}`, which is the reinsurers’ share of the period’s payments, and the treaties.", key=key)
    context.find("ifrs17.group_recoveries_differ", "warning", text, key, advice)
    return accepted


def _check_likely(context: Context, span: Span, key: str, given: float, cohort: str, parts: list[Part]) -> None:
    """Warns where the sources leave far more of a total than the benefits with no source are likely to have paid."""
    unsourced = [part for part in parts if cohort not in part.known and _may_have_paid(part, cohort)]
    if not unsourced:
        return
    sourced = [part for part in parts if cohort in part.known]
    expenses = sum(abs(part.paid[cohort] - part.known[cohort]) for part in sourced)
    left = given - sum(part.paid[cohort] for part in sourced) - expenses
    limit = _TIMES_LIKELY * sum(_likely(span, part, cohort) for part in unsourced)
    if left > limit + 2 * context.least_shown:
        advice = say("Check `{key}`. If it is right, give each benefit’s part in `by_benefit`.", key=key)
        context.find("ifrs17.group_paid_high", "warning", _ABOVE_LIKELY[cohort], key, advice)


def _likely(span: Span, part: Part, cohort: str) -> float:
    """Roughly the most that a part with no source pays on a cohort, in an ordinary period."""
    is_by_life = part.line in BY_LIFE
    if cohort == "new" and is_by_life:
        return part.new.pv + part.expected_paid
    if cohort == "new":  # the balance may turn over each month
        return span.months * max(part.opening.pv, part.closing.pv) + part.paid["new"]
    if part.comes_or_goes == "lines_added":
        return part.closing.pv
    if is_by_life and not part.comes_or_goes:
        return part.expected_paid
    return part.opening.pv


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
        rest.contradicted[cohort] = rest.contradicted.get(cohort, 0.0) + given - accepted
        text = _contradiction(context, span, cohort, given, sourced)
        gap = None
        if not _is_private(span, cohort, sourced):
            gap = given - shown
        advice = say("Correct `{key}`, or the payments by benefit, by claimant or by month.", key=key)
        context.find("ifrs17.group_paid_differs", "warning", text, key, advice, amount=gap)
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


def _is_private(span: Span, cohort: str, sourced: list[Part]) -> bool:
    """Whether a part's payments on a cohort went to too few lives for their amount to be given."""
    if not span.section:
        return False
    return any(0 < part.payees.get(cohort, 0) < span.section.fewest_lives for part in sourced)


def _contradiction(context: Context, span: Span, cohort: str, given: float, sourced: list[Part]) -> Words:
    """The sentence on payments that contradict their sources. It has no amount that comes from too few lives."""
    is_private = _is_private(span, cohort, sourced)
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
