"""The runoff of discounted claim liabilities (Runoff, sections 1 to 3)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

LEVELS = ("liability", "undiscounted", "pv", "ultimate")
# Section 3: what each balance sheet item adds to the assets that earn income for policyholders.
ALLOCATION_SIGNS = {
    "net_unpaid_claims": 1,
    "net_unearned_premium": 1,
    "gross_dpac": -1,
    "premium_deficiency": 1,
    "unearned_commissions": 1,
    "receivables": -1,
    "instalment_premiums": -1,
}


def runoff(history: pd.DataFrame, yields: Mapping[int, float]) -> pd.DataFrame:
    """Adds each year's runoff to a history with one row for each accident and calendar year. Positive is favourable.

    The history has `accident_year`, `calendar_year`, `paid` and `liability`; it may have `line`, the other LEVELS,
    `pv_at_prior_rate`, and the `new_` parts of a policy year that were earned during the calendar year.
    """
    parts = [f"new_{name}" for name in ("paid", "liability", "undiscounted", "pv")]
    absent = [name for name in (*LEVELS, "pv_at_prior_rate", *parts) if name not in history]
    keys = [name for name in ("line", "accident_year") if name in history]
    h = history.assign(**dict.fromkeys(absent, np.nan)).sort_values("calendar_year", kind="stable")
    opening = h.groupby(keys)[list(LEVELS)].shift()
    new = h[parts].fillna(0.0).rename(columns=lambda name: name.removeprefix("new_"))
    old = h[new.columns] - new
    rate = h["calendar_year"].map(lambda year: yields.get(year, np.nan)).astype(float)
    first_year = h["accident_year"] == h["calendar_year"]
    found = {
        "opening": opening["liability"],
        "old_paid": old["paid"],
        "closing": old["liability"],
        "all_income": rate * (opening["liability"].mask(first_year, 0.0) + h["liability"]) / 2,
        "income": rate * (opening["liability"] + old["liability"]) / 2,
        "opening_undiscounted": opening["undiscounted"],
        "closing_undiscounted": old["undiscounted"],
        "development": opening["undiscounted"] - old["paid"] - old["undiscounted"],
        "opening_ultimate": opening["ultimate"],
        "closing_ultimate": h["ultimate"] - new["paid"] - new["undiscounted"],
        "pfad_change": (opening["liability"] - opening["pv"]) - (old["liability"] - old["pv"]),
        "rate_change": (h["pv_at_prior_rate"] - h["pv"]) * (old["pv"] / h["pv"]).fillna(1.0),
        # Section 1.2 (i): payments fall mid-year.
        "paid_discounted": old["paid"] / np.sqrt(1 + rate),
        "closing_discounted": old["liability"] / (1 + rate),
    }
    h = h.assign(**found)
    h["excess"] = h["opening"] + h["income"] - h["old_paid"] - h["closing"]
    h["excess_at_opening"] = h["opening"] - h["paid_discounted"] - h["closing_discounted"]
    h["excess_accumulated"] = h["excess_at_opening"] * (1 + rate)
    released = (opening["undiscounted"] - opening["pv"]) - (old["undiscounted"] - old["pv"])
    h["income_less_discount"] = h["income"] - released
    return h.sort_index()


def tables(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The note's Tables 1 to 6 from the rows of `runoff`: calendar years down, accident years across.

    `cumulative_ratio` is Table 6, whose column is a year-end's whole liability: the later excess of that
    accident year and all before it. `year_ratio` is the same for one accident year alone.
    """

    def table(column: str) -> pd.DataFrame:
        return rows.groupby(["calendar_year", "accident_year"])[column].sum(min_count=1).unstack()

    liabilities, excess = table("liability"), table("excess")
    ratio = {}
    for year in liabilities.index[:-1]:
        later = excess.loc[year + 1 :, :year].sum(axis=1).cumsum()
        ratio[year] = later / (liabilities.loc[year].sum() or np.nan)
    first = liabilities.bfill().iloc[0].replace(0, np.nan)
    return {
        "paid": table("paid"),
        "liabilities": liabilities,
        "investment_income": table("all_income"),
        "excess": excess,
        "cumulative": excess.cumsum(),
        "cumulative_ratio": pd.DataFrame(ratio),
        "year_ratio": excess.cumsum() / first,
    }


@dataclass(frozen=True)
class IncomeAllocation:
    """`selected_yield` is before the cap, and `runoff_yield` after it."""

    base: float
    selected_yield: float
    income: float
    runoff_yield: float

    @property
    def is_capped(self) -> bool:
        return self.runoff_yield != self.selected_yield


def default_yield(income: float, opening_assets: float, closing_assets: float) -> float:
    """The annual return's investment yield: income over the mean assets, less half of that income."""
    return 2 * income / (opening_assets + closing_assets - income)


def allocate_income(items: Mapping[str, tuple[float, float]], rate: float, cap: float | None) -> IncomeAllocation:
    """The income on policy liabilities. It may not exceed `cap`, the total income, whether gain or loss."""
    base = sum(sign * sum(items[name]) / 2 for name, sign in ALLOCATION_SIGNS.items())
    if cap is not None and base > 0 and abs(rate * base) > abs(cap):
        return IncomeAllocation(base, rate, cap, cap / base)
    return IncomeAllocation(base, rate, rate * base, rate)
