"""Chooses the latest year's yield, and allocates investment income to policy liabilities (Runoff, section 3)."""

from dataclasses import dataclass

import pandas as pd

from aareport.context import Context
from aareport.runoff.income import ALLOCATION_SIGNS, IncomeAllocation, allocate_income, default_yield
from aareport.runoff.settings import Allocation
from aareport.words import percent, say

# The opening and closing amounts of each balance sheet item.
Balances = dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Allocated:
    """The latest year's investment income on policy liabilities, and the balances behind it."""

    items: Balances
    total_income: float | None
    is_default: bool
    result: IncomeAllocation


def allocate(
    context: Context, given: Allocation, history: pd.DataFrame, year: int, selected_yield: float | None
) -> Allocated:
    """At the yield selected for the year; or without one, at the default yield, capped at the company's income."""
    balances = _balances(context, given, history, year)
    if selected_yield is not None:
        result = allocate_income(balances, selected_yield, cap=None)
        _check_selected(context, result, given.investment_income)
        return Allocated(balances, total_income=given.investment_income, is_default=False, result=result)
    why = f"expected it for the default yield, since `runoff.yields` has none for {year}"
    total_income = context.need(given.investment_income, "runoff.allocation.investment_income", why)
    assets = context.need(given.invested_assets, "runoff.allocation.invested_assets", why)
    if min(assets) < 0 or sum(assets) <= 3 * abs(total_income):
        message = f"got {list(assets)}; expected far more than the income"
        raise context.error("runoff.allocation.invested_assets", message)
    opening_assets, closing_assets = assets
    rate = default_yield(total_income, opening_assets, closing_assets)
    result = allocate_income(balances, rate, cap=total_income)
    _check_default(context, result, total_income, year)
    return Allocated(balances, total_income=total_income, is_default=True, result=result)


def _balances(context: Context, given: Allocation, history: pd.DataFrame, year: int) -> Balances:
    """The balances as given. Net unpaid claims default to the history's."""
    balances = {name: getattr(given, name) for name in ALLOCATION_SIGNS}
    if given.net_unpaid_claims is None:
        net_liabilities = history[history["basis"] == "net"].groupby("calendar_year")["liability"].sum()
        if year not in net_liabilities.index:
            raise context.error("runoff.allocation.net_unpaid_claims", "is missing, and the history has no net rows")
        balances["net_unpaid_claims"] = (net_liabilities[year - 1], net_liabilities[year])
    return balances


def _check_selected(context: Context, result: IncomeAllocation, total_income: float | None) -> None:
    if total_income is not None and abs(result.income) > abs(total_income):
        text = say(
            "The selected yield allocates {allocated} to policy liabilities, which is more than the whole income of "
            "{total}.",
            allocated=context.money(result.income),
            total=context.money(total_income),
        )
        context.find("runoff.income", "warning", text, amount=abs(result.income) - abs(total_income))


def _check_default(context: Context, result: IncomeAllocation, total_income: float, year: int) -> None:
    if result.is_capped:
        text = say(
            "Investment income on policy liabilities is capped at the company’s total, so the yield for {year} is "
            "{capped} in place of {uncapped}.",
            year=year,
            capped=percent(result.runoff_yield),
            uncapped=percent(result.selected_yield),
        )
        context.find("runoff.capped", "notice", text)
    if total_income < 0:
        text = say("Investment income in {year} is negative, and worsens the runoff.", year=year)
        context.find("runoff.negative_income", "notice", text)
