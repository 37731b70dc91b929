"""Capital available (chapter 2), and a branch's net assets available (section 3.1)."""

import math

import pandas as pd

from aareport.capital.factors import Factors
from aareport.capital.items import OF_A_BRANCH, OF_A_COMPANY, Item
from aareport.context import Context
from aareport.inputs.tables import Table

LABELS = {
    "stress": "Effect of the stress, after tax",
    "amortisation": "Amortisation of category C",
    "excess": "Categories B and C beyond their limits",
}


def excess_over_limits(base: float, b: float, c: float, limit_both: float, limit_c: float) -> float:
    """The greater of the two excesses. `base` is capital available with B and C, and without AOCI (section 2.2)."""
    return max(b + c - limit_both * max(base, 0), c - limit_c * max(base, 0), 0.0)


def capital_available(
    context: Context, table: Table, factors: Factors, is_branch: bool, deducted: dict[str, float], stress: float
) -> pd.Series:
    """Each item with its sign. `deducted` holds the deductions that other parts of the test have calculated."""
    known = OF_A_BRANCH if is_branch else OF_A_COMPANY
    _check(table, known, is_branch, deducted)
    amounts = table.frame.groupby("item")["amount"].sum().to_dict() | {key: x for key, x in deducted.items() if x}
    if "sickness_commissions" in amounts:
        amounts["sickness_commissions"] *= factors("branch", "sickness_commissions")
    found = {
        name: sign * amounts[name] for sign in (1, -1) for name in known if name in amounts and known[name].sign == sign
    }
    found |= {"stress": stress} if stress else {}
    if amortised := _amortised(context, table, factors):
        found["amortisation"] = -amortised
    b, c = found.get("category_b", 0.0), found.get("category_c", 0.0) - amortised
    if b or c:
        limits = factors("limits", "categories_b_and_c"), factors("limits", "category_c")
        if excess := excess_over_limits(math.fsum(found.values()) - found.get("aoci", 0.0), b, c, *limits):
            found["excess"] = -excess
            text = f"Categories B and C are {context.money(excess)} beyond their limits, and that is not counted."
            context.find("capital.limits", "notice", text)
    return pd.Series(found, dtype=float)


def _check(table: Table, known: dict[str, Item], is_branch: bool, deducted: dict[str, float]) -> None:
    rows = table.frame
    whose = "a company, and `capital.branch` is set" if is_branch else "a branch, and `capital.branch` is not set"
    table.refuse(~rows["item"].isin(list(known)), "item", f"'{{item}}' is an item of {whose}")
    is_signed = rows["item"].map(lambda name: known[name].may_be_negative)
    message = "got {amount}; expected 0 or more. A deduction is written as a positive amount"
    table.refuse((rows["amount"] < 0) & ~is_signed, "amount", message)
    message = "'{item}' is calculated from the other settings; expected no row for it"
    table.refuse(rows["item"].isin(list(deducted)), "item", message)
    message = "got {maturity_date}; expected none, except for `category_c`"
    table.refuse(rows["maturity_date"].notna() & (rows["item"] != "category_c"), "maturity_date", message)
    for name in ("vested_assets", "liabilities") if is_branch else ():
        if name not in set(rows["item"]):
            raise table.error(f"has no row for `{name}`; expected one for a branch")


def _amortised(context: Context, table: Table, factors: Factors) -> float:
    """What category C loses in its last five years (section 2.1.3.2)."""
    lost = 0.0
    for cells in (each for each in table.records().values() if each["item"] == "category_c"):
        if pd.isna(cells["maturity_date"]):
            text = "Category C capital that has no maturity date is counted in full, before its limit."
            context.find("capital.no_maturity", "notice", text, advice="Give its maturity_date.")
        else:
            years = math.floor(context.calendar.years_to(cells["maturity_date"].date()) + 1e-9)
            lost += cells["amount"] * (1 - factors("category_c", "counted", f"from_{min(max(years, 0), 5)}"))
    return lost
