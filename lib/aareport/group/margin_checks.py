"""The checks that the margins raise the group liabilities, gross and net of reinsurance."""

from aareport.context import Context
from aareport.group.checks import LABELS, NAMES
from aareport.group.common import Benefit, EconomicAssumptions, amount_column
from aareport.group.reinsurance import Ceded, Cessions
from aareport.words import Words, say

_NOISE = 1e-9


def check_margins(
    context: Context,
    assumptions: EconomicAssumptions,
    benefits: dict[str, Benefit],
    cessions: dict[bool, Cessions],
    is_ifrs17: bool,
) -> None:
    """Warns where the margins lower the net liability or any benefit's, and where they add nothing to that of lives.

    The refunds fall as the claims rise, so their own provision is meant to be negative. The interest scenarios are
    left out, since their provision would hide a margin that works the wrong way.
    """
    net_provision = 0.0
    size = 0.0
    for name, benefit in benefits.items():
        best_estimate = benefit.total("best_estimate")
        gross = benefit.total("with_margins") - best_estimate
        net = _net(assumptions, name, benefit, cessions, True) - _net(assumptions, name, benefit, cessions, False)
        net_provision += net
        size += abs(best_estimate)
        noise = _NOISE * abs(best_estimate)
        if name == "refunds":
            continue
        if gross < -noise:
            _warn_of_negative(context, LABELS[name], name, is_ifrs17)
        elif net < -noise:
            _warn_of_negative(context, say("{benefit}, net of reinsurance", benefit=LABELS[name]), name, is_ifrs17)
        elif best_estimate and gross <= noise and _needs_margin(name, benefit) and not is_ifrs17:
            text = say("{benefit} has no provision for adverse deviations.", benefit=LABELS[name])
            context.find("group.no_margin", "warning", text, name)
    if net_provision < -_NOISE * size:
        _warn_of_negative(context, say("All group benefits together, net of any reinsurance"), "net", is_ifrs17)


def _net(
    assumptions: EconomicAssumptions, name: str, benefit: Benefit, cessions: dict[bool, Cessions], margins: bool
) -> float:
    """A benefit's liability less its recoveries. The reinsurance premiums are left out, since they have no margin."""
    ceded = Ceded()
    if cessions:
        ceded = cessions[margins].benefits.get(name, ceded)
    return benefit.total(amount_column(margins)) - assumptions.value(ceded.whole.flows)


def _needs_margin(name: str, benefit: Benefit) -> bool:
    """Whether a benefit is valued life by life, and is anything but annuities certain."""
    if name == "annuities" and benefit.census is not None:
        return not benefit.census.column("certain", False).astype(bool).all()
    return name in NAMES


def _warn_of_negative(context: Context, label: Words, subject: str, is_ifrs17: bool) -> None:
    """Warns that the margins lower a liability."""
    text = say(
        "{liability}: the provision for adverse deviations is negative, so the margins lower the liability.",
        liability=label,
    )
    if is_ifrs17:
        text = say("{liability}: the amount that the margins add to the cash flows is negative.", liability=label)
    advice = say("Check the direction of each margin, and whether refunds give back more than the company keeps of it.")
    context.find("group.negative_margin", "warning", text, subject, advice)
