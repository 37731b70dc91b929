"""What draws a finding in the holdings and their cash flows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.context import Context
from aareport.finance import Floats
from aareport.inputs.numbers import decimal_marks, parse_number
from aareport.inputs.tables import Table
from aareport.words import listed, paragraph, percent, say, spans

_LOWEST_USUAL_YIELD = -0.02
_HIGHEST_USUAL_YIELD = 0.15
_ROUNDING_OF_PRICE = 0.0005  # of par: less interest than this cannot be told from a rounded price
_DAY_COUNTS_DIFFER_BY = 0.2  # of the interest, between a custodian's accrual and ours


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


def check_values_are_clean(context: Context, table: Table, accrued: Mapping[str, float]) -> None:
    """Warns where a market value is above price × par by the accrued interest, which would then count twice."""
    if "price" not in table.passed_over:
        return
    prices = table.passed_over["price"]
    twice = {}
    for row, cells in table.records().items():
        interest = accrued[cells["name"]]
        if interest < _ROUNDING_OF_PRICE * cells["par"]:
            continue
        for mark in decimal_marks(prices[row]):
            clean_value = cells["par"] * parse_number(prices[row], mark).value / 100
            if abs(cells["market_value"] - clean_value - interest) < _DAY_COUNTS_DIFFER_BY * interest:
                twice[cells["name"]] = interest
    if twice:
        total = sum(twice.values())
        text = say(
            "For {holdings}, the market value is above price times par by about the accrued interest. "
            "So {amount} of interest seems to be counted twice.",
            holdings=listed(list(twice)),
            amount=context.money(total),
        )
        advice = say("To value the holdings from their prices, name that column as `price` in the table's `columns`.")
        context.find("assets.accrued", "warning", text, amount=total, advice=advice)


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
