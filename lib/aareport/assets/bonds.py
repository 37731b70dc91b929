"""One holding with known cash flows: its payments, yields and durations (Duration, Appendix A)."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from aareport.assets.settings import Assets
from aareport.context import Context
from aareport.finance import Curve, Duration, duration
from aareport.finance.duration import effective_convexity, effective_duration
from aareport.finance.securities import Payments, Security
from aareport.inputs.tables import Table
from aareport.words import percent

_LOWEST_YIELD = -0.25
_HIGHEST_YIELD = 1.0
_PREFERRED_SHARES = ("retractable_preferred", "rate_reset_preferred")
_CLASS_OF_TYPE = {
    "term_deposit": "term_deposits",
    "amortising": "mbs_abs",
    "retractable_preferred": "preferred_shares",
    "rate_reset_preferred": "preferred_shares",
}
Cells = dict[str, Any]


@dataclass(frozen=True)
class Call:
    """The issuer's option, and the model in which it is valued."""

    first_date: date
    price: float
    """A share of par."""
    volatility: float
    mean_reversion: float
    level_rate: float
    """At which the model gives the holding's price."""
    shift: float
    """The change in rates for the effective duration."""


@dataclass(frozen=True, eq=False)
class Bond:
    """A holding fitted to its price."""

    security: Security
    price: float
    """With accrued interest."""
    nominal_yield: float
    call: Call | None
    expected: Payments
    """A callable bond is called where that gives the lower yield."""
    as_held: Cells
    """Its row of the portfolio before any change in market rates, without its market yield and durations."""

    def measured(self, shift: float, stress: float) -> Cells:
        """Its row of the portfolio after market rates move by `stress`. `shift` is for the effective duration."""
        payments = self.security.payments
        periods = self.security.compounding
        nominal_yield = self.nominal_yield + stress
        measures = duration(payments.amounts, payments.times, Curve.flat(nominal_yield, periods), shift)
        if self.call:
            measures = self._allowing_for_call(measures, self.call, stress)
        market_value = self.as_held["market_value"]
        if stress:
            market_value += measures.pv - self.price
        return self.as_held | {
            "market_value": market_value,
            "yield_per_period": nominal_yield / periods,
            "yield": annual_effective(nominal_yield, periods),
            "macaulay": measures.macaulay,
            "modified": measures.modified,
            "effective": measures.effective,
            "convexity": measures.convexity,
        }

    def as_scheduled(self) -> tuple[float, float]:
        """The annual yield and the modified duration that its price would give if nothing were prepaid."""
        security = replace(self.security, prepayment_rate=0.0)
        nominal_yield = security.yield_at(self.price)
        curve = Curve.flat(nominal_yield, security.compounding)
        measures = duration(security.payments.amounts, security.payments.times, curve)
        return annual_effective(nominal_yield, security.compounding), measures.modified

    def _allowing_for_call(self, to_maturity: Duration, call: Call, stress: float) -> Duration:
        """The value, effective duration and convexity come from the tree. The other durations stay to maturity."""
        rate = call.level_rate + stress
        with self.security.callable_value(
            call.first_date, call.price, call.volatility, call.mean_reversion
        ) as value_at:
            value = value_at(rate)
            value_down = value_at(rate - call.shift)
            value_up = value_at(rate + call.shift)
        return replace(
            to_maturity,
            pv=value,
            effective=effective_duration(value, value_down, value_up, call.shift),
            convexity=effective_convexity(value, value_down, value_up, call.shift),
        )


def annual_effective(nominal: float, periods: float) -> float:
    """The annual effective rate of a nominal yield that compounds `periods` times a year."""
    return (1 + nominal / periods) ** periods - 1


def fit_bond(context: Context, section: Assets, key: str, table: Table, row: int, cells: Cells) -> Bond:
    """Checks one row of `bonds`, and finds the yields that its market and book values imply."""
    security = _security(context, table, row, cells)
    accrued = security.payments.accrued
    if cells["type"] in _PREFERRED_SHARES:
        accrued = 0.0  # a share's price includes its coming dividend
    market_value: float = cells["market_value"]
    book_value: float = cells.get("book_value", market_value)
    full_price = market_value + accrued

    market_yield = security.yield_at(full_price)
    _check_yield(table, row, "market_value", market_yield, value=market_value, par=cells["par"])
    book_yield = security.yield_at(book_value + accrued)
    _check_yield(table, row, "book_value", book_yield, value=book_value, par=cells["par"])

    _check_call(table, row, cells, security)
    call = None
    expected = security.payments
    if pd.notna(cells["call_date"]):
        call = _fit_call(context, section, key, cells, security, full_price)
        if np.isnan(call.level_rate):
            raise table.error("its value is too far above its call price to be explained", row, "market_value")
        if_called = security.called(call.first_date, call.price)
        if security.yield_at(full_price, if_called) < market_yield:
            expected = if_called
            book_yield = security.yield_at(book_value + accrued, if_called)

    asset_class = cells["class"]
    if pd.isna(asset_class):
        asset_class = _CLASS_OF_TYPE.get(cells["type"], "bonds")
    as_held = {
        "class": asset_class,
        "par": cells["par"],
        "market_value": market_value,
        "book_value": book_value,
        "accrued": accrued,
        "book_yield": annual_effective(book_yield, security.compounding),
        "flows_vary": call is not None,
        "is_managed": False,
    }
    return Bond(security, price=full_price, nominal_yield=market_yield, call=call, expected=expected, as_held=as_held)


def _fit_call(context: Context, section: Assets, key: str, cells: Cells, security: Security, full_price: float) -> Call:
    """The issuer's option, with the level rate at which the model gives the holding's price."""
    why = f"expected `volatility` and `mean_reversion`: {cells['name']} is callable"
    model = context.need(section.calls, f"{key}.calls", why)
    first_date = cells["call_date"].date()
    level_rate = security.callable_level(
        full_price, first_date, price=cells["call_price"], volatility=model.volatility, reversion=model.mean_reversion
    )
    return Call(
        first_date=first_date,
        price=cells["call_price"],
        volatility=model.volatility,
        mean_reversion=model.mean_reversion,
        level_rate=level_rate,
        shift=model.shift,
    )


def _security(context: Context, table: Table, row: int, cells: Cells) -> Security:
    """The terms of one row of `bonds`, checked."""
    today = context.calendar.valuation_date
    maturity_date = cells["maturity_date"].date()
    issue_date = None
    if pd.notna(cells["issue_date"]):
        issue_date = cells["issue_date"].date()
    _check_dates(table, row, today, maturity_date, issue_date)

    coupon_rate, frequency = _coupon(table, row, cells)
    if coupon_rate and not frequency and not issue_date:
        raise table.error("no value; expected one, since all the interest is paid at maturity", row, "issue_date")
    day_count = cells["day_count"]
    if pd.isna(day_count):
        day_count = "actual/actual"
    return Security(
        valuation_date=today,
        maturity_date=maturity_date,
        par=cells["par"],
        coupon_rate=coupon_rate,
        frequency=frequency,
        day_count=day_count,
        issue_date=issue_date,
        amortising=cells["type"] == "amortising",
        prepayment_rate=_prepayment_rate(table, row, cells),
    )


def _prepayment_rate(table: Table, row: int, cells: Cells) -> float:
    rate = cells["prepayment_rate"]
    if pd.isna(rate):
        return 0.0
    if rate and cells["type"] != "amortising":
        raise table.error(f"got {percent(rate)}; expected it only for the type `amortising`", row, "prepayment_rate")
    return float(rate)


def _coupon(table: Table, row: int, cells: Cells) -> tuple[float, int]:
    """The coupon rate, and the number of payments a year."""
    if cells["type"] == "t_bill":  # its quoted rate is a discount, which the price already holds
        return 0.0, 0
    coupon_rate = cells["coupon_rate"]
    frequency = cells["frequency"]
    if cells["type"] == "strip":
        if coupon_rate > 0:
            raise table.error(f"got {percent(coupon_rate)}; expected none for a strip", row, "coupon_rate")
        coupon_rate = 0.0
        if pd.isna(frequency):
            frequency = 2
    if pd.isna(coupon_rate):
        raise table.error("no value; expected a rate", row, "coupon_rate")
    if pd.isna(frequency):
        raise table.error("got no value; expected 1, 2, 3, 4, 6 or 12", row, "frequency")
    is_regular = frequency in (1, 2, 3, 4, 6, 12)
    is_paid_at_maturity = frequency == 0 and cells["type"] != "amortising"
    if not (is_regular or is_paid_at_maturity):
        raise table.error(f"got {int(frequency)}; expected 1, 2, 3, 4, 6 or 12", row, "frequency")
    return coupon_rate, int(frequency)


def _check_dates(table: Table, row: int, today: date, maturity_date: date, issue_date: date | None) -> None:
    if maturity_date <= today:
        raise table.error(f"it matured on {maturity_date}; expected a date after {today}", row, "maturity_date")
    if maturity_date.year > min(today.year + 110, 2190) or today.year < 1905:  # QuantLib's dates go little further
        message = f"got {maturity_date}; expected a date within 110 years of the valuation date"
        raise table.error(message, row, "maturity_date")
    if issue_date and issue_date > today:
        raise table.error(f"got {issue_date}; expected a date no later than {today}", row, "issue_date")


def _check_yield(table: Table, row: int, column: str, nominal_yield: float, value: float, par: float) -> None:
    """Refuses a value that no possible yield gives, such as a price per 100 in place of the whole value."""
    if not _LOWEST_YIELD <= nominal_yield <= _HIGHEST_YIELD:
        message = (
            f"no yield from {percent(_LOWEST_YIELD, 0)} to {percent(_HIGHEST_YIELD, 0)} gives "
            f"{value:,.12g} on a par of {par:,.12g}; expected the holding's whole value"
        )
        raise table.error(message, row, column)


def _check_call(table: Table, row: int, cells: Cells, security: Security) -> None:
    has_call_date = pd.notna(cells["call_date"])
    has_call_price = pd.notna(cells["call_price"])
    if not (has_call_date or has_call_price):
        return
    is_coupon_bond = security.frequency and not security.amortising
    if not (has_call_date and has_call_price and is_coupon_bond):
        raise table.error("expected `call_date` and `call_price` together, on a coupon bond", row, "call_date")
    first_call = cells["call_date"].date()
    if first_call > security.maturity_date:
        raise table.error(f"got {first_call}; expected a date before maturity", row, "call_date")
