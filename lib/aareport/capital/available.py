"""Capital available (chapter 2), and a branch's net assets available (section 3.1)."""

import math

import pandas as pd

from aareport.capital.factors import Factors
from aareport.capital.items import ADDED, DEDUCTED, OF_A_BRANCH, OF_A_COMPANY, Item
from aareport.context import Context
from aareport.inputs.tables import Table
from aareport.words import say


def excess_over_limits(base: float, category_b: float, category_c: float, limit_both: float, limit_c: float) -> float:
    """The greater of the excess of categories B and C together over their limit, and that of C over its own.

    The limits are shares of `base`: capital available with B and C, and without AOCI (section 2.2).
    """
    base = max(base, 0)
    excess_of_both = category_b + category_c - limit_both * base
    excess_of_c = category_c - limit_c * base
    return max(excess_of_both, excess_of_c, 0.0)


def capital_available(
    context: Context,
    table: Table,
    factors: Factors,
    is_branch: bool,
    deducted: dict[str, float],
    equity_change: float,
) -> pd.Series:
    """Each item with its sign, additions first, and then any `stress`, `amortisation` and `excess` over the limits.

    `deducted` holds the deductions that other parts of the test have calculated. `equity_change` is that of a stress.
    """
    items = OF_A_BRANCH if is_branch else OF_A_COMPANY
    _check(table, items, is_branch, deducted)
    amounts = table.frame.groupby("item")["amount"].sum().to_dict()
    amounts |= {name: amount for name, amount in deducted.items() if amount}
    if "sickness_commissions" in amounts:
        amounts["sickness_commissions"] *= factors("branch", "sickness_commissions")

    lines = {}
    for sign in (ADDED, DEDUCTED):
        for name, item in items.items():
            if name in amounts and item.sign == sign:
                lines[name] = sign * amounts[name]
    if equity_change:
        lines["stress"] = equity_change
    amortisation = _amortisation(context, table, factors)
    if amortisation:
        lines["amortisation"] = -amortisation

    category_b = lines.get("category_b", 0.0)
    category_c = lines.get("category_c", 0.0) - amortisation
    if category_b or category_c:
        excess = excess_over_limits(
            base=math.fsum(lines.values()) - lines.get("aoci", 0.0),
            category_b=category_b,
            category_c=category_c,
            limit_both=factors("limits", "categories_b_and_c"),
            limit_c=factors("limits", "category_c"),
        )
        if excess:
            lines["excess"] = -excess
            text = say(
                "Categories B and C are {amount} beyond their limits, and that is not counted.",
                amount=context.money(excess),
            )
            context.find("capital.limits", "notice", text, amount=excess)
    return pd.Series(lines, dtype=float)


def _amortisation(context: Context, table: Table, factors: Factors) -> float:
    """What category C loses in its last five years (section 2.1.3.2)."""
    amortisation = 0.0
    for cells in table.records().values():
        if cells["item"] != "category_c":
            continue
        if pd.isna(cells["maturity_date"]):
            text = say("Category C capital that has no maturity date is counted in full, before its limit.")
            context.find("capital.no_maturity", "notice", text, advice=say("Give its maturity_date."))
            continue
        whole_years_left = math.floor(context.calendar.years_to(cells["maturity_date"].date()) + 1e-9)
        band = min(max(whole_years_left, 0), 5)
        share_counted = factors("category_c", "counted", f"from_{band}")
        amortisation += cells["amount"] * (1 - share_counted)
    return amortisation


def _check(table: Table, items: dict[str, Item], is_branch: bool, deducted: dict[str, float]) -> None:
    rows = table.frame
    is_unknown = ~rows["item"].isin(list(items))
    if is_branch:
        table.refuse(is_unknown, "item", "'{item}' is an item of a company, and `capital.branch` is set")
    else:
        table.refuse(is_unknown, "item", "'{item}' is an item of a branch, and `capital.branch` is not set")

    may_be_negative = rows["item"].map(lambda name: items[name].may_be_negative)
    message = "got {amount}; expected 0 or more. A deduction is written as a positive amount"
    table.refuse((rows["amount"] < 0) & ~may_be_negative, "amount", message)

    message = "'{item}' is calculated from the other settings; expected no row for it"
    table.refuse(rows["item"].isin(list(deducted)), "item", message)

    message = "got {maturity_date}; expected none, except for `category_c`"
    table.refuse(rows["maturity_date"].notna() & (rows["item"] != "category_c"), "maturity_date", message)

    if is_branch:
        for name in ("vested_assets", "liabilities"):
            if name not in set(rows["item"]):
                raise table.error(f"has no row for `{name}`; expected one for a branch")
