"""The earthquake and nuclear reserves (section 4.5)."""

from aareport.capital.factors import Factors
from aareport.capital.settings import Earthquake
from aareport.context import Context


def country_wide(east: float, west: float, exponent: float) -> float:
    """The probable maximum loss of the two regions together (section 4.5.1.1)."""
    return (east**exponent + west**exponent) ** (1 / exponent)


def earthquake_reserves(context: Context, own: Earthquake, factors: Factors, equity_change: float) -> dict[str, float]:
    """From the `exposure` to the `margin`. `deducted` is a premium reserve that comes off capital available."""
    exposure = max(own.east, own.west)
    if own.method == "model":
        exposure = country_wide(own.east, own.west, factors("earthquake", "exponent"))
    if own.premium_reserve > exposure:
        message = f"got {own.premium_reserve:,.12g}; expected no more than the country-wide loss, {exposure:,.0f}"
        raise context.error("capital.earthquake.premium_reserve", message)
    equity = factors("earthquake", "equity_share") * max(own.equity + equity_change, 0)
    shortfall = exposure - equity - own.reinsurance - own.financing
    deducted = own.premium_reserve if own.deduct_reserve and shortfall <= 0 else 0.0
    if own.deduct_reserve and own.premium_reserve and not deducted:
        text = (
            "The earthquake premium reserve is needed to meet the exposure, so it takes a margin and is not deducted."
        )
        context.find("capital.earthquake", "warning", text, advice="Remove capital.earthquake.deduct_reserve.")
    component, reserve = max(shortfall - own.premium_reserve, 0.0), own.premium_reserve - deducted
    return {
        **{"east": own.east, "west": own.west, "exposure": exposure, "equity": equity},
        **{"reinsurance": own.reinsurance, "financing": own.financing, "premium_reserve": reserve},
        **{"component": component, "deducted": deducted},
        "margin": factors("earthquake", "multiple") * (reserve + component),
    }
