"""One bond's yield and duration (Duration, Appendix A)."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from aareport.assets.holdings import Portfolio
from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import MADE_UP, Case, Item, named, statement
from aareport.errors import InputError, nearest
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.finance import Curve, Floats, Security
from aareport.valuation import Valuation
from aareport.words import Words, long_date, number, paragraph, percent, say

# A bond with this many payments to come makes the best example.
_FEWEST_PAYMENTS = 3
_MOST_PAYMENTS = 12


@dataclass(frozen=True, eq=False)
class BondCase(Case):
    """One holding with known payments. `figure` is its modified duration."""

    security: Security
    price: float
    """Its market value, with accrued interest."""
    stress: float = 0.0
    """Added to its yield, under `stress.rate` and `stress.spreads`."""
    is_callable: bool = False


def _change_in_yield(v: Valuation, holding: str) -> float:
    """What the section `stress` adds to one bond's market yield."""
    if v.params.assets and v.params.assets.bonds:
        for cells in v.params.assets.bonds.records().values():
            if cells["name"] == holding:
                return v.params.stress.market.in_yield(cells)
    return 0.0


def case(v: Valuation, holding: str | None = None) -> BondCase:
    """The inputs for one holding. Default: that of `report.worked`, or the largest that has a few payments to come."""
    assets = v.assets
    name = _asked_for(v, holding, list(assets.bonds) if assets else [])
    if not (assets and assets.bonds):
        today = v.params.valuation_date
        security = Security(today, date(today.year + 3, 12, 31), par=1000, coupon_rate=0.04)
        return BondCase(subject=MADE_UP, figure=math.nan, security=security, price=1000)
    if name is None:
        name = _best_example(assets)
    bond = assets.bonds[name]
    return BondCase(
        subject=name,
        figure=float(assets.holdings.at[name, "modified"]),
        security=bond.security,
        price=bond.price,
        stress=_change_in_yield(v, name),
        is_callable=bond.call is not None,
    )


def _asked_for(v: Valuation, holding: str | None, bonds: Collection[str]) -> str | None:
    """The bond that a cell names, or else that `report.worked` does; None if neither names one."""
    wanted = holding or v.params.report.worked.holding
    if not wanted:
        return None
    name = named(wanted, bonds)
    if name is not None:
        return name
    message = f"there is no holding '{wanted}' in `assets.bonds`."
    if bonds:
        message += f" {nearest(wanted, bonds)}"
    if holding:
        raise InputError(message)
    raise v.inputs.error("report.worked.holding", message)


def _best_example(assets: Portfolio) -> str:
    """In order of preference: a bond with no call, one with a few payments to come, and the largest."""

    def preference(name: str) -> tuple[bool, int, float]:
        bond = assets.bonds[name]
        payments = len(bond.security.payments.dates)
        too_many_or_few = max(payments - _MOST_PAYMENTS, _FEWEST_PAYMENTS - payments, 0)
        return bond.call is None, -too_many_or_few, bond.price

    return max(assets.bonds, key=preference)


@step("assets")
def worked_example(v: Valuation, _: Portfolio) -> Blocks:
    """One bond's payments, yield and durations, tied out (Duration, Appendix A)."""
    example = case(v)
    if not example.is_valued:
        return
    security = example.security
    payments = security.payments
    nominal_yield = security.yield_at(example.price) + example.stress
    factors = Curve.flat(nominal_yield, security.compounding).discount(payments.times)
    yield Text(_introduction(v, example, nominal_yield))
    yield _payments(example, factors)

    pv = float(payments.amounts @ factors)
    weighted_by_time = float(payments.times @ (payments.amounts * factors))
    macaulay = weighted_by_time / pv
    yield_per_period = nominal_yield / security.compounding
    modified = macaulay / (1 + yield_per_period)
    items = [
        Item("pv", say("(a) Present value"), pv),
        Item("weighted", say("(b) Present value weighted by time"), weighted_by_time),
        Item("macaulay", say("(c) Macaulay duration: b / a"), macaulay, "number4"),
        Item("yield", say("(d) Yield for one period"), yield_per_period, "percent4"),
        Item("modified", say("Modified duration: c / (1 + d)"), modified, "number4"),
    ]
    title = say("Worked example: the duration of {holding}", holding=example.subject)
    yield statement("worked.bond", title, items, example)


def _introduction(v: Valuation, example: BondCase, nominal_yield: float) -> Words:
    """The bond's terms, market value and yield."""
    security = example.security
    terms = say(
        "{holding} has a par of {par} and a coupon of {coupon}, and matures on {date}.",
        holding=example.subject,
        par=v.exact_money(security.par),
        coupon=percent(security.coupon_rate),
        date=long_date(security.maturity_date),
    )
    price = v.exact_money(example.price)
    if example.stress:
        # Translators: “Its” is a bond’s.
        market_value = say("Its market value with accrued interest is {price}, before the stress.", price=price)
    else:
        # Translators: “Its” is a bond’s.
        market_value = say("Its market value with accrued interest is {price}.", price=price)
    sentences = [terms, market_value, _yield(nominal_yield, security.compounding)]
    if example.is_callable:
        # Translators: “They” are the payments of a bond, and “its” is the bond’s.
        sentences.append(say("They are taken to maturity here: only its effective duration allows for its call."))
    return paragraph(sentences)


def _yield(nominal_yield: float, periods: int) -> Words:
    values = {"rate": percent(nominal_yield, 4), "exhibit": ref("worked.bond_payments")}
    if periods == 1:
        return say("At a yield of {rate}, compounded yearly, its payments are worth that ({exhibit}).", **values)
    if periods == 2:
        return say("At a yield of {rate}, compounded twice a year, its payments are worth that ({exhibit}).", **values)
    return say(
        "At a yield of {rate}, compounded {periods} times a year, its payments are worth that ({exhibit}).",
        periods=number(periods),
        **values,
    )


def _payments(example: BondCase, factors: Floats) -> Exhibit:
    """Each payment, its present value, and that value weighted by time."""
    payments = example.security.payments
    rows = {
        day.isoformat(): {"time": time, "payment": amount, "factor": factor}
        for day, time, amount, factor in zip(payments.dates, payments.times, payments.amounts, factors, strict=True)
    }
    columns = [
        Column("time", say("Years to payment"), "number4"),
        Column("payment", say("Payment")),
        Column("factor", say("Discount factor"), "number4"),
        Column("pv", say("Present value"), formula="payment * factor"),
        Column("weighted", say("Weighted by time"), formula="time * pv"),
    ]
    return Exhibit.from_frame(
        "worked.bond_payments",
        say("Worked example: the payments of {subject}", subject=example.subject),
        rows,
        columns,
        row_header=say("Date"),
        detail=len(rows) > 2 * _MOST_PAYMENTS,
    )
