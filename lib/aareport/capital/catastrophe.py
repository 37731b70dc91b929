"""The earthquake and nuclear reserves (section 4.5)."""

from aareport.capital.factors import Factors
from aareport.capital.settings import Earthquake
from aareport.context import Context
from aareport.words import say


def country_wide(east: float, west: float, exponent: float) -> float:
    """The probable maximum loss of the two regions together (section 4.5.1.1)."""
    return (east**exponent + west**exponent) ** (1 / exponent)


def earthquake_reserves(
    context: Context, earthquake: Earthquake, factors: Factors, equity_change: float
) -> dict[str, float]:
    """The margin: a multiple of the premium reserve and the reserve component, with the amounts that lead to it.

    The component is the exposure, less a share of equity, reinsurance, financing and the premium reserve.
    `deducted` is a premium reserve that is not needed, and comes off capital available in place of a margin.
    """
    if earthquake.method == "model":
        exposure = country_wide(earthquake.east, earthquake.west, factors("earthquake", "exponent"))
    else:
        exposure = max(earthquake.east, earthquake.west)

    equity = context.need(earthquake.equity, "capital.earthquake.equity", "expected an amount")
    equity_counted = factors("earthquake", "equity_share") * max(equity + equity_change, 0)
    shortfall = exposure - equity_counted - earthquake.reinsurance - earthquake.financing
    reserve_component = max(shortfall - earthquake.premium_reserve, 0.0)
    deducted = 0.0
    if earthquake.deduct_reserve and shortfall <= 0:
        deducted = earthquake.premium_reserve
    premium_reserve = earthquake.premium_reserve - deducted
    _check_premium_reserve(context, earthquake, exposure, deducted)

    return {
        "east": earthquake.east,
        "west": earthquake.west,
        "exposure": exposure,
        "equity": equity_counted,
        "reinsurance": earthquake.reinsurance,
        "financing": earthquake.financing,
        "premium_reserve": premium_reserve,
        "component": reserve_component,
        "deducted": deducted,
        "margin": factors("earthquake", "multiple") * (premium_reserve + reserve_component),
    }


def _check_premium_reserve(context: Context, earthquake: Earthquake, exposure: float, deducted: float) -> None:
    reserve = earthquake.premium_reserve
    if reserve > exposure:
        message = f"got {reserve:,.12g}; expected no more than the country-wide loss, {exposure:,.0f}"
        raise context.error("capital.earthquake.premium_reserve", message)
    if earthquake.deduct_reserve and reserve and not deducted:
        text = say(
            "The earthquake premium reserve is needed to meet the exposure, so it takes a margin and is not deducted."
        )
        context.find("capital.earthquake", "warning", text, advice=say("Remove capital.earthquake.deduct_reserve."))
