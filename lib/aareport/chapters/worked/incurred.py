"""One line and accident year under IFRS 17, from its future payments to its liability and its reinsurance asset."""

import math

import numpy as np

from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import Item, statement
from aareport.chapters.worked.incurred_case import (
    NEGLIGIBLE,
    ByCostOfCapital,
    ByMargin,
    ByQuantile,
    CededCase,
    IncurredCase,
    case,
)
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.finance import Floats
from aareport.ifrs17.distributions import Lognormal
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.words import Words, exact_percent, paragraph, percent, say

_MOST_YEARS = 15
_RECOVERY = say("The line is a net recovery. The sign is reversed, so that its risk adds to the liability.")


@step("ifrs17", reporting_basis=IFRS17)
def worked_example(v: Valuation, _: Ifrs17Liabilities) -> Blocks:
    """One line and accident year, from its payments to its liability and its reinsurance asset, each tied out."""
    example = case(v)
    if not example.is_valued:
        yield Text(say("No P&C claims are projected here, so there is no accident year to work through."))
        return
    if not (example.payments.any() or _is_reinsured(example)):
        yield Text(say("{subject}, has nothing unpaid, so there is no case to work through.", subject=example.subject))
        return
    yield Text(_introduction(v, example))
    factors = (1 + example.spot_rates + example.illiquidity_premiums) ** -example.times
    yield _payments(example, factors)

    pv = float(example.payments @ factors)
    risk = example.risk
    notes = []
    if isinstance(risk, ByMargin):
        risk_steps = _by_margin(risk, pv)
        if risk.is_of_given_capital:
            notes.append(say("The share in row b is what falls to these claims of the cost of all the lines’ capital."))
        elif risk.margin < 0:
            notes.append(_RECOVERY)
    elif isinstance(risk, ByCostOfCapital):
        costs, pv_of_costs = _cost_of_capital(example, risk, factors)
        yield costs
        label = say("(b) Risk adjustment: the present value of the cost of capital")
        risk_steps = [Item("risk_adjustment", label, pv_of_costs)]
    else:
        risk_steps = _by_quantile(risk, pv)
        notes.append(_distribution_in_words(risk))

    risk_adjustment = risk_steps[-1].value
    steps = [
        Item("pv", say("(a) Present value of the payments"), pv),
        *risk_steps,
        Item("lic", _liability_label(example), pv + risk_adjustment),
    ]
    title = say("Worked example: the liability for incurred claims of {subject}", subject=example.subject)
    yield statement("worked.incurred", title, steps, example, notes=notes)
    if _is_reinsured(example):
        yield _reinsurance(example.ceded, factors, pv, risk_adjustment)


def _is_reinsured(example: IncurredCase) -> bool:
    return bool((abs(example.ceded.payments) > NEGLIGIBLE).any())


def _introduction(v: Valuation, example: IncurredCase) -> Words:
    discounting = say(
        "{subject}, has {unpaid} of gross payments to come, with any unallocated expenses. "
        "{exhibit} discounts each at the spot rate for its term, plus the illiquidity premium.",
        subject=example.subject,
        unpaid=v.exact_money(example.payments.sum()),
        exhibit=ref("worked.incurred_payments"),
    )
    liability = ref("worked.incurred")
    if isinstance(example.risk, ByMargin):
        risk = say("{exhibit} adds the risk adjustment, which is a share of their present value.", exhibit=liability)
    elif isinstance(example.risk, ByCostOfCapital):
        risk = say(
            "{costs_exhibit} values the cost of holding capital until they are paid, "
            "and {exhibit} adds it as the risk adjustment.",
            costs_exhibit=ref("worked.incurred_capital"),
            exhibit=liability,
        )
    else:
        risk = say(
            "{exhibit} adds the risk adjustment. It is set for all the projected lines together, "
            "shared among them by their covariance with the total, and shared within a line by present value.",
            exhibit=liability,
        )
    if _is_reinsured(example):
        reinsurance = say(
            "{exhibit} takes the ceded payments to the reinsurance asset.", exhibit=ref("worked.incurred_reinsurance")
        )
    else:
        reinsurance = say("No part of the payments is ceded, so there is no reinsurance asset.")
    return paragraph([discounting, risk, reinsurance])


def _payments(example: IncurredCase, factors: Floats) -> Exhibit:
    """Each year's gross and ceded payments, with the rates and the discount factor for their term."""
    rows = {}
    for period, time in enumerate(example.times):
        rows[example.first_year + period] = {
            "payment": example.payments[period],
            "time": time,
            "spot_rate": example.spot_rates[period],
            "illiquidity_premium": example.illiquidity_premiums[period],
            "factor": factors[period],
            "ceded": example.ceded.payments[period],
        }
    columns = [
        Column("payment", say("Payment")),
        Column("time", say("Years to payment"), "number2"),
        Column("spot_rate", say("Spot rate"), "percent2"),
        Column("illiquidity_premium", say("Illiquidity premium"), "percent2"),
        Column("factor", say("Discount factor"), "number4"),
        Column("pv", say("Present value"), formula="payment * factor"),
    ]
    if _is_reinsured(example):
        columns.append(Column("ceded", say("Ceded payment")))
        columns.append(Column("ceded_pv", say("Ceded present value"), formula="ceded * factor"))
    note = say("The factor is 1 / (1 + spot rate + illiquidity premium), to the power of the years to payment.")
    return Exhibit.from_frame(
        "worked.incurred_payments",
        say("Worked example: the payments of {subject}, on the curve", subject=example.subject),
        rows,
        columns,
        row_header=say("Year"),
        notes=[note],
        detail=len(rows) > _MOST_YEARS,
    )


def _by_margin(risk: ByMargin, pv: float) -> list[Item]:
    label = say("(b) Risk adjustment: {margin} × a", margin=percent(risk.margin))
    return [Item("risk_adjustment", label, risk.margin * pv)]


def _cost_of_capital(example: IncurredCase, risk: ByCostOfCapital, factors: Floats) -> tuple[Exhibit, float]:
    """The cost of each year's capital, and the present value of all those costs."""
    present_values = example.payments * factors
    years_held = np.ceil(example.times - NEGLIGIBLE)
    rows = {}
    pv_of_costs = 0.0
    for year in range(1, int(years_held.max()) + 1):
        factor_at_start, factor_at_end = example.curve.discount([year - 1, year])
        remaining = present_values[years_held >= year].sum() / factor_at_start
        capital = risk.capital_ratio * remaining
        cost = risk.cost_rate * capital
        factor = factor_at_start if risk.in_advance else factor_at_end
        rows[year] = {"remaining": remaining, "capital": capital, "cost": cost, "factor": factor}
        pv_of_costs += float(cost * factor)

    columns = [
        Column("remaining", say("Value of the remaining payments"), total="none"),
        Column("capital", say("Capital, at {ratio}", ratio=exact_percent(risk.capital_ratio)), total="none"),
        Column("cost", say("Cost, at {rate}", rate=exact_percent(risk.cost_rate))),
        Column("factor", say("Discount factor"), "number4"),
        Column("pv", say("Present value"), formula="cost * factor"),
    ]
    notes = [say("Years run from the valuation date. Capital is set as each starts, and its cost is paid as it ends.")]
    if risk.in_advance:
        notes = [say("Years run from the valuation date. Capital is set as each starts, and its cost is paid then.")]
    if risk.capital_ratio < 0:
        notes.append(_RECOVERY)
    exhibit = Exhibit.from_frame(
        "worked.incurred_capital",
        say("Worked example: the cost of capital of {subject}", subject=example.subject),
        rows,
        columns,
        row_header=say("Year"),
        notes=notes,
        detail=len(rows) > _MOST_YEARS,
    )
    return exhibit, pv_of_costs


def _by_quantile(risk: ByQuantile, pv: float) -> list[Item]:
    """From the distribution of all lines to the share of their risk adjustment that one accident year takes."""
    mean = risk.lines["pv"].sum()
    deviations = risk.lines["pv"].abs() * risk.lines["cv"]
    covariances = deviations * (risk.correlation @ deviations.to_numpy())
    distribution = risk.simulated or Lognormal(mean, math.sqrt(covariances.sum()) / mean)
    level = exact_percent(risk.confidence)
    if risk.measure == "var":
        quantile = distribution.var(risk.confidence)
        # Translators: “Their” is that of all lines together.
        quantile_label = say("(c) Their value at risk, at {level}", level=level)
    else:
        quantile = distribution.cte(risk.confidence)
        # Translators: “Their” is that of all lines together.
        quantile_label = say("(c) Their conditional tail expectation, at {level}", level=level)
    share = covariances[risk.line] / covariances.sum()
    of_line = (quantile - mean) * share
    pv_of_line = risk.lines.at[risk.line, "pv"]
    return [
        Item("all_pv", say("(b) Present value of all the projected lines"), mean),
        Item("quantile", quantile_label, quantile),
        Item("share", say("(d) The line’s covariance with the total, over the total’s variance"), share, "percent2"),
        Item("line_risk_adjustment", say("(e) The line’s risk adjustment: (c − b) × d"), of_line),
        Item("line_pv", say("(f) The line’s present value"), pv_of_line),
        Item("risk_adjustment", say("(g) Risk adjustment: e × a / f"), of_line * pv / pv_of_line),
    ]


def _distribution_in_words(risk: ByQuantile) -> Words:
    """Where the value at risk or the tail expectation of all lines comes from."""
    if risk.simulated:
        return say("Row c is read from the bootstrap’s outcomes for all the lines together.")
    deviations = (risk.lines["pv"].abs() * risk.lines["cv"]).to_numpy()
    cv = math.sqrt(deviations @ risk.correlation @ deviations) / risk.lines["pv"].sum()
    return say(
        "Row c is read from a lognormal distribution, with a mean of b and a coefficient of variation of {cv}.",
        cv=percent(cv),
    )


def _liability_label(example: IncurredCase) -> Words:
    if isinstance(example.risk, ByQuantile):
        return say("Liability for incurred claims: a + g")
    return say("Liability for incurred claims: a + b")


def _reinsurance(ceded: CededCase, factors: Floats, gross_pv: float, gross_risk_adjustment: float) -> Exhibit:
    """From the present value of the ceded payments to the reinsurance asset."""
    notes = []
    margin = ceded.margin
    if margin is None:
        margin = gross_risk_adjustment / gross_pv
        notes.append(say("The risk transferred is the same share of the present value as the gross risk adjustment."))
    pv = float(ceded.payments @ factors)
    non_performance = -ceded.non_performance * pv
    risk_transferred = margin * pv

    non_performance_label = say("(b) Less non-performance: {share} × a", share=percent(ceded.non_performance))
    risk_label = say("(c) Risk transferred to reinsurers: {margin} × a", margin=percent(margin))
    steps = [
        Item("pv", say("(a) Present value of the ceded payments"), pv),
        Item("non_performance", non_performance_label, non_performance),
        Item("risk_adjustment", risk_label, risk_transferred),
        Item("asset", say("Reinsurance asset: a + b + c"), pv + non_performance + risk_transferred),
    ]
    title = say("Worked example: the reinsurance asset of {subject}", subject=ceded.subject)
    return statement("worked.incurred_reinsurance", title, steps, ceded, notes=notes)
