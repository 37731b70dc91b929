"""What draws a finding in the holdings and their cash flows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.context import Context
from aareport.finance import Floats
from aareport.words import listed, paragraph, percent, say, spans

_LOWEST_USUAL_YIELD = -0.02
_HIGHEST_USUAL_YIELD = 0.15


def check_yields(context: Context, yields: pd.Series) -> None:
    """Warns of the holdings whose yield suggests a slip in their price, par or coupon."""
    unusual = [
        say("{holding} ({rate})", holding=name, rate=percent(rate, 1))
        for name, rate in yields.items()
        if rate < _LOWEST_USUAL_YIELD or rate > _HIGHEST_USUAL_YIELD
    ]
    if unusual:
        text = say("The yield is unusual for {holdings}.", holdings=listed(unusual))
        context.find("assets.yield", "warning", text, advice=say("Check the price, par and coupon."))


def check_shortfalls(context: Context, years: NDArray[np.int64], spare_cash: Floats) -> None:
    """Warns of the years in which the assets pay less than the liabilities need."""
    shortfalls = [
        say("{year} ({amount})", year=int(year), amount=context.money(-cash))
        for year, cash in zip(years, spare_cash, strict=True)
        if cash < -1e-9
    ]
    if not shortfalls:
        return
    shortfall = say(
        "The assets’ cash flows fall short of the liabilities’ in {years}, whatever their durations.",
        years=listed(shortfalls, most=200),
    )
    uncovered_years = years[spare_cash.cumsum() < 0]
    if len(uncovered_years):
        cover = say("After earlier years’ spare cash, a shortfall remains in {years}.", years=spans(uncovered_years))
    else:
        # Translators: “It” is the shortfall, and “that” the spare cash.
        cover = say("Earlier years’ spare cash covers it, if that is kept and reinvested.")
    context.find(
        "matching.shortfall", "warning", paragraph([shortfall, cover]), amount=-spare_cash[spare_cash < 0].sum()
    )
