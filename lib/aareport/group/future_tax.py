"""Future taxes as liability cash flows (section 12). They fall at each anniversary of the valuation date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.group.calm_settings import Tax
from aareport.group.common import Benefit, Cash, EconomicAssumptions, at_year_ends, total
from aareport.group.reinsurance import Ceded
from aareport.group.tax import cfr_over_limit
from aareport.words import say

_KEY = "group.tax"


@dataclass(frozen=True, eq=False)
class FutureTaxes:
    """The provision for future taxes, which is on the liabilities net of reinsurance."""

    differences: pd.DataFrame
    """By liability: its statement value less its tax value, `difference`; the tax `asset` that the accounts hold for
    that; the present value of the tax `recovered`; and the provision's `best_estimate` and `with_margins`."""
    investment_income: pd.DataFrame
    """By benefit: its net `liability`, the `rate` of investment income tax, `best_estimate` and `with_margins`."""
    flows: Floats
    """With margins, now and at each month's end. They are the same in every scenario."""
    findings: list[Finding]

    def total(self, column: str) -> float:
        """The `best_estimate` of both taxes, or their amount `with_margins`."""
        return float(self.differences[column].sum() + self.investment_income[column].sum())


def liabilities_by_year(assumptions: EconomicAssumptions, cash: Cash) -> Floats:
    """The liability now, and then at each anniversary until it is nil."""
    flows = cash.flows
    years = (len(flows) + 10) // 12
    discount = assumptions.curve.discount(np.arange(12 * max(years, 1) + 1) / 12)
    present_values = total([flows, np.zeros(len(discount))]) * discount
    still_to_come = present_values.sum() - present_values.cumsum()
    at_anniversaries = (still_to_come / discount)[12::12]
    return np.append(present_values.sum(), at_anniversaries)


def value_future_taxes(
    context: Context,
    assumptions: EconomicAssumptions,
    section: Tax,
    *,
    benefits: dict[str, Benefit],
    ceded: dict[str, Ceded],
) -> FutureTaxes:
    """Income tax on the differences between statement and tax values as they reverse, and investment income tax.

    The accounts hold an asset of the tax rate times today's difference, undiscounted. It earns nothing until it is
    recovered, so the provision is that asset less the present value of the recoveries.
    """
    margin = context.need(section.margin, f"{_KEY}.margin", "expected one for future taxes, which may be 0")
    flows = []

    def provide(now: float, yearly: Floats) -> dict[str, float]:
        """Adds an amount due now and taxes by year to the cash flows. The margin raises a tax and lowers a recovery."""
        with_margins = at_year_ends(yearly + margin * np.abs(yearly))
        with_margins[0] = now
        flows.append(with_margins)
        best_estimate = now + assumptions.value(at_year_ends(yearly))
        return {"best_estimate": best_estimate, "with_margins": assumptions.value(with_margins)}

    differences = {}
    if section.rate is not None:
        for name, by_year in _differences(context, assumptions, section, benefits, ceded).items():
            asset = section.rate * by_year[0]
            provision = provide(now=asset, yearly=section.rate * np.diff(by_year))
            recovered = asset - provision["best_estimate"]
            differences[name] = {"difference": by_year[0], "asset": asset, "recovered": recovered, **provision}

    investment_income = {}
    cost_of_a_dollar = _cost_of_a_dollar(context, section)
    for name, rate in section.investment_income.items():
        if name not in benefits:
            context.no_effect(f"{_KEY}.investment_income.{name}", say("That benefit is not valued."))
            continue
        liabilities = liabilities_by_year(assumptions, _net_cash(assumptions, name, benefits, ceded))
        mean_liabilities = np.maximum((liabilities[:-1] + liabilities[1:]) / 2, 0)
        provision = provide(now=0.0, yearly=rate * mean_liabilities * cost_of_a_dollar)
        investment_income[name] = {"liability": liabilities[0], "rate": rate, **provision}

    return FutureTaxes(
        differences=_frame(differences, ["difference", "asset", "recovered"]),
        investment_income=_frame(investment_income, ["liability", "rate"]),
        flows=total(flows),
        findings=context.findings,
    )


def _frame(rows: dict[str, dict[str, float]], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), list(rows), [*columns, "best_estimate", "with_margins"], float)


def _cost_of_a_dollar(context: Context, section: Tax) -> float:
    """Before income tax, what a dollar of investment income tax costs, where part of income tax does not deduct it."""
    if not section.not_deductible_rate:
        return 1.0
    rate = context.need(section.rate, f"{_KEY}.rate", "expected it with `not_deductible_rate`")
    if section.not_deductible_rate > rate:
        raise context.error(f"{_KEY}.not_deductible_rate", "is above `rate`; expected a part of that rate")
    return 1 + section.not_deductible_rate / (1 - rate)


def _net_cash(
    assumptions: EconomicAssumptions, name: str, benefits: dict[str, Benefit], ceded: dict[str, Ceded]
) -> Cash:
    """A benefit's payments with margins, net of all reinsurance."""
    cession = ceded.get(name, Ceded())
    return benefits[name].cash(assumptions, margins=True) + cession.whole * -1 + cession.premiums


def _differences(
    context: Context,
    assumptions: EconomicAssumptions,
    section: Tax,
    benefits: dict[str, Benefit],
    ceded: dict[str, Ceded],
) -> dict[str, Floats]:
    """For each row of the tax values: the net statement value less the tax value, now and at each anniversary."""
    not_deductible = 1 - section.health_share
    differences = {}
    if "ltd" in benefits:
        cash = _net_cash(assumptions, "ltd", benefits, ceded)
        differences["ltd"] = not_deductible * liabilities_by_year(assumptions, cash)
    if "ibnr" in benefits:
        ibnr = benefits["ibnr"]
        ceded_shares = ceded.get("ibnr", Ceded()).shares
        cash = Cash()
        for row in ibnr.rows.index[ibnr.rows["health"].to_numpy(dtype=bool)]:
            cash += ibnr.cash(assumptions, margins=True, row=row) * (1 - ceded_shares.get(row, 0.0))
        differences["ibnr"] = not_deductible * liabilities_by_year(assumptions, cash)
    if "refunds" in benefits:
        refunds = benefits["refunds"]
        excess = cfr_over_limit(section, refunds)
        if excess:
            why = "expected it, since a claims fluctuation reserve is above its deductible limit"
            years = context.need(section.cfr_years, f"{_KEY}.cfr_years", why)
            differences["cfr"] = np.append(np.full(years, excess), 0.0)
        future_refunds = Cash(refunds.cash(assumptions, margins=True).long_term)
        differences["refunds"] = liabilities_by_year(assumptions, future_refunds)
    return differences
