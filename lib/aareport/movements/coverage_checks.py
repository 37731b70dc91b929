"""What draws a finding in the movement of remaining coverage: a gap, or a remainder that is unlikely."""

from typing import NamedTuple

from aareport.context import Context
from aareport.ifrs17.group import GROUP
from aareport.movements import earned
from aareport.movements.adjustments import check_adjustments
from aareport.movements.coverage import Cover
from aareport.movements.entries import Entries
from aareport.words import Words, listed, say

# A remainder may be from half its likely amount to twice it: commission and costs that are expensed leave no balance.
_LIKELY_FACTOR = 2


class _Gap(NamedTuple):
    """One row's amount, and what the cash and the balances imply for it."""

    measured: float
    implied: float

    @property
    def amount(self) -> float:
        """The measured amount less the implied one."""
        return self.measured - self.implied


def check_coverage(context: Context, cover: Cover, entries: Entries) -> None:
    """Warns where revenue, amortisation or the allocation leaves a gap, or is a remainder that seems wrong."""
    revenue = _gap(entries, "revenue", basis="gross", component="premium", sign=-1)
    amortisation = _gap(entries, "amortisation", basis="gross", component="acquisition", sign=1)
    allocation = _gap(entries, "allocation", basis="ceded", component="premium", sign=-1)
    remainders = cover.remainders
    check_adjustments(context, cover.adjustments)

    if "revenue" in remainders:
        _check_remainder_of_revenue(context, cover, revenue.measured)
    elif _is_beyond_rounding(context, cover, revenue):
        _report_revenue(context, revenue)

    if "amortisation" in remainders:
        _check_remainder_of_amortisation(context, cover, amortisation.measured, revenue.measured)
        if cover.gives("amortisation"):
            _report_incomplete(context, "amortisation", remainders["amortisation"])
    elif _is_beyond_rounding(context, cover, amortisation):
        _report_amortisation(context, amortisation)

    if "allocation" in remainders:
        _check_remainder_of_allocation(context, cover, allocation.measured)
        if cover.gives_ceded:
            _report_incomplete(context, "allocation", remainders["allocation"])
    elif _is_beyond_rounding(context, cover, allocation):
        _report_allocation(context, allocation)


def _gap(entries: Entries, row: str, basis: str, component: str, sign: int) -> _Gap:
    """A row's amount, with the `sign` that makes it positive, and that amount with what is unexplained beside it."""
    amounts = {row: 0.0, "unexplained": 0.0}
    for account, posting, amount in entries:
        is_beside_it = (account.balance, account.basis, posting.component) == ("coverage", basis, component)
        if is_beside_it and posting.row in amounts:
            amounts[posting.row] += sign * amount
    return _Gap(measured=amounts[row], implied=amounts[row] + amounts["unexplained"])


def _is_beyond_rounding(context: Context, cover: Cover, gap: _Gap) -> bool:
    return abs(gap.amount) > _rounding(context, cover)


def _report_revenue(context: Context, revenue: _Gap) -> None:
    text = say(
        "Insurance revenue is {revenue}, but the premiums received and the balances imply {implied}, which leaves "
        "{gap} unexplained.",
        revenue=context.money(revenue.measured),
        implied=context.money(revenue.implied),
        gap=context.money(abs(revenue.amount)),
    )
    advice = say(
        "Check ifrs17.cash.premiums_received and the receivables. Where the triangles do not hold all the premium "
        "earned, give it in ifrs17.earned."
    )
    context.find("ifrs17.revenue", "warning", text, advice=advice, amount=revenue.amount)


def _report_amortisation(context: Context, amortisation: _Gap) -> None:
    text = say(
        "Amortisation is {amortisation}, but the acquisition cash flows paid and the balances imply {implied}, "
        "which leaves {gap} unexplained.",
        amortisation=context.money(amortisation.measured),
        implied=context.money(amortisation.implied),
        gap=context.money(abs(amortisation.amount)),
    )
    advice = say("Check ifrs17.cash.acquisition_paid, the unamortised balances and ifrs17.earned.")
    context.find("ifrs17.amortisation", "warning", text, advice=advice, amount=amortisation.amount)


def _report_allocation(context: Context, allocation: _Gap) -> None:
    text = say(
        "The allocation of reinsurance premiums is {allocation}, but the premiums paid and the balances imply "
        "{implied}, which leaves {gap} unexplained.",
        allocation=context.money(allocation.measured),
        implied=context.money(allocation.implied),
        gap=context.money(abs(allocation.amount)),
    )
    advice = say(
        "Check ifrs17.cash.reinsurance_premiums_paid and the premiums payable. Give the reinsurers’ commission, "
        "and any ceded premium that the triangles lack, in ifrs17.earned."
    )
    context.find("ifrs17.allocation", "warning", text, advice=advice, amount=allocation.amount)


def _rounding(context: Context, cover: Cover) -> float:
    """The difference that rounding can leave: half of the last digit shown, for each line and for the cash."""
    return context.least_shown * (len(cover.lines) + 1)


def _check_remainder_of_revenue(context: Context, cover: Cover, revenue: float) -> None:
    """Revenue is not below zero, nor below that of the lines whose premium is known, and fits the triangles."""
    known_premium = cover.known_part(earned.earned_premium)
    least = known_premium + cover.revenue_beyond_premium
    likely_premium = cover.total(earned.likely_premium)
    likely = likely_premium + cover.revenue_beyond_premium
    if revenue < -context.least_shown:
        text = say(
            "Insurance revenue comes to {amount}, so the cash flows do not fit the balances.",
            amount=context.money(revenue),
        )
        _report_misfit(context, text, "Insurance revenue", amount=revenue)
    elif known_premium and revenue < least - _rounding(context, cover):
        text = say(
            "Insurance revenue comes to {amount}, but the lines whose premium is known earned {earned} alone.",
            amount=context.money(revenue),
            earned=context.money(known_premium),
        )
        _report_misfit(context, text, "Insurance revenue", amount=revenue - least)
    elif likely_premium > 0 and abs(revenue - likely) > _rounding(context, cover):
        text = say(
            "Insurance revenue comes to {amount}, but the premium in the triangles suggests {likely}. What was earned "
            "is not known for {lines}.",
            amount=context.money(revenue),
            likely=context.money(likely),
            lines=listed(cover.lacking(earned.earned_premium)),
        )
        advice = say("Check ifrs17.cash.premiums_received, and give the premium of those lines in ifrs17.earned.")
        context.find("ifrs17.revenue", "warning", text, advice=advice, amount=revenue - likely)
    if cover.gives("earned_premium", "written_premium"):
        _report_incomplete(context, "revenue", cover.lacking(earned.earned_premium))


def _check_remainder_of_amortisation(context: Context, cover: Cover, amortisation: float, revenue: float) -> None:
    """Amortisation is from zero to the revenue, and near the share of premium that the unamortised balances suggest.

    A line that has no such balance expenses its acquisition cash flows, which may take the amount above that share.
    """
    if cover.lacking(earned.earned_premium):
        deferred = cover.opening["acquisition_cash_flows"] + cover.closing["acquisition_cash_flows"]
        unearned = cover.total(lambda line: line.opening.balances["unearned_premium"])
        unearned += cover.total(lambda line: line.closing.balances["unearned_premium"])
        likely = 0.0
        if unearned and not any(line.is_group for line in cover.lines.values()):
            likely = revenue * deferred / unearned
    else:
        likely = cover.total(earned.likely_amortisation)
    all_defer = all(line.has("acquisition_cash_flows") for line in cover.lines.values() if line.gave_cover)
    is_low = amortisation < likely / _LIKELY_FACTOR - _rounding(context, cover)
    is_high = all_defer and amortisation > likely * _LIKELY_FACTOR + _rounding(context, cover)

    if amortisation < -context.least_shown:
        text = say(
            "Amortisation comes to {amount}, so the cash flows do not fit the balances.",
            amount=context.money(amortisation),
        )
        _report_misfit(context, text, "Amortisation", amount=amortisation)
    elif likely > 0 and (is_low or is_high):
        text = say(
            "Amortisation comes to {amount}, but the unamortised acquisition cash flows suggest about {likely}.",
            amount=context.money(amortisation),
            likely=context.money(likely),
        )
        advice = say("Check ifrs17.cash.acquisition_paid, or give the amortisation in ifrs17.earned.")
        context.find("ifrs17.amortisation", "warning", text, advice=advice, amount=amortisation - likely)
    elif revenue >= 0 and amortisation > revenue + context.least_shown:
        text = say(
            "Amortisation comes to {amount}, which is more than the insurance revenue of {revenue}.",
            amount=context.money(amortisation),
            revenue=context.money(revenue),
        )
        _report_misfit(context, text, "Amortisation", amount=amortisation - revenue)


def _check_remainder_of_allocation(context: Context, cover: Cover, allocation: float) -> None:
    """The allocation is not below zero, and is near the ceded premium earned less its likely commission."""
    likely_premium = cover.total(earned.likely_allocation)
    beyond_premium = cover.accrued("allocation") - cover.settled("contingent")
    likely = likely_premium + beyond_premium
    premium = allocation - beyond_premium
    is_low = premium < likely_premium / _LIKELY_FACTOR - _rounding(context, cover)
    is_high = premium > likely_premium * _LIKELY_FACTOR + _rounding(context, cover)
    if allocation < -context.least_shown:
        text = say(
            "The allocation of reinsurance premiums is {amount}, so the cash flows do not fit.",
            amount=context.money(allocation),
        )
        _report_misfit(context, text, "Allocation", amount=allocation)
    elif likely_premium > 0 and (is_low or is_high):
        text = say(
            "The allocation of reinsurance premiums comes to {amount}, but the ceded premium earned suggests about "
            "{likely}.",
            amount=context.money(allocation),
            likely=context.money(likely),
        )
        advice = say("Check ifrs17.cash.reinsurance_premiums_paid, or give the commission in ifrs17.earned.")
        context.find("ifrs17.allocation", "warning", text, advice=advice, amount=allocation - likely)


def _report_misfit(context: Context, text: Words, subject: str, amount: float) -> None:
    context.find("ifrs17.cash", "warning", text, subject, say("Check ifrs17.cash, and its unit."), amount=amount)


def _report_incomplete(context: Context, row: str, lacking: list[str]) -> None:
    """Warns that what was given for some lines could not be used, since others lack it."""
    advice = say("Give it for every line in ifrs17.earned.")
    context.find("ifrs17.earned", "warning", remainder_in_words(row, lacking), row, advice)


def _names_in_words(lines: list[str]) -> Words:
    """A list of lines, among which group life and health may be."""
    return listed([say("Group life and health") if line == GROUP else line for line in lines])


def remainder_in_words(row: str, lacking: list[str]) -> Words:
    """Why `revenue`, `amortisation` or `allocation` is a remainder."""
    if not lacking:
        return say("A remainder is the amount that makes its balance close, since nothing was given to measure it.")
    lines = _names_in_words(lacking)
    if row == "revenue":
        return say(
            "Insurance revenue is a remainder, since gross earned premium is not known for {lines}.", lines=lines
        )
    if row == "amortisation":
        return say("Amortisation is a remainder, since it was not given for {lines}.", lines=lines)
    return say(
        "The allocation of reinsurance premiums is a remainder, since the ceded premium earned or its commission is "
        "not known for {lines}.",
        lines=lines,
    )
