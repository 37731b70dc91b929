"""Values each holding: its yield, durations and dated cash flows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aareport.assets.bonds import Bond, annual_effective, fit_bond
from aareport.assets.checks import check_values_are_clean, check_yields
from aareport.assets.market_change import MarketChange, check_issuer
from aareport.assets.settings import Assets
from aareport.context import Context
from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Floats
from aareport.inputs.tables import Table

MEASURES = ["macaulay", "modified", "effective"]
_CASH_FLOWS_GIVEN = "Cash flows given"  # the key of a portfolio that is known only by its cash flows
_COLUMNS = [
    "class",
    "par",
    "market_value",
    "accrued",
    "book_value",
    "yield_per_period",
    "yield",
    "book_yield",
    "macaulay",
    "modified",
    "effective",
    "convexity",
    "flows_vary",
    "is_managed",
]


@dataclass(frozen=True, eq=False)
class Portfolio(Summarised):
    """The assets, valued."""

    section: Assets
    bonds: dict[str, Bond]
    holdings: pd.DataFrame
    """By name. `fair_value` and `full_book_value` include accrued interest; yields are annual effective."""
    flows: pd.DataFrame
    """`name`, `time` in years and `amount`. A callable bond is called where that gives the lower yield."""
    findings: list[Finding]

    def cash(self, names: pd.Index) -> tuple[Floats, Floats]:
        """The amounts and times of some holdings' payments, with those at one time added together."""
        is_chosen = self.flows["name"].isin(names).to_numpy()
        payment_times = self.flows["time"].to_numpy(float)[is_chosen]
        payments = self.flows["amount"].to_numpy(float)[is_chosen]
        times, position_of_time = np.unique(payment_times, return_inverse=True)
        amounts = np.bincount(position_of_time, weights=payments).astype(float)
        return amounts, times


def value_assets(context: Context, section: Assets, key: str = "assets") -> Portfolio:
    """Each holding's yield, durations and dated cash flows. `key` is where the section stands in the parameter set."""
    bonds = {}
    if section.bonds:
        problems = Problems()
        for row, cells in section.bonds.records().items():
            with problems.gather():
                bonds[cells["name"]] = fit_bond(context, section, key, section.bonds, row, cells)
        problems.stop_if_any()
        check_values_are_clean(context, section.bonds, {name: bond.as_held["accrued"] for name, bond in bonds.items()})
    return _portfolio(context, section, key, bonds, MarketChange())


def stress_assets(context: Context, assets: Portfolio, market: MarketChange) -> Portfolio:
    """The portfolio after market yields move. No book value moves."""
    if not (market.rate or market.spreads):
        return assets
    if market.spreads:
        if assets.section.cash_flows:
            raise context.error("assets.cash_flows", "has no value for `spreads` to move; expected `bonds`")
        for table in (assets.section.bonds, assets.section.managed):
            if table:
                for row, cells in table.records().items():
                    check_issuer(table, row, cells, "credit_type")
    return _portfolio(context, assets.section, "assets", assets.bonds, market)


def _portfolio(context: Context, section: Assets, key: str, bonds: dict[str, Bond], market: MarketChange) -> Portfolio:
    """The bonds, the managed holdings and any cash flows given, after market yields move."""
    changes_in_yield = dict.fromkeys(bonds, market.rate)
    if section.bonds and market.spreads:
        changes_in_yield = {cells["name"]: market.in_yield(cells) for cells in section.bonds.records().values()}
    rows = {}
    flows = []
    for name, bond in bonds.items():
        rows[name] = bond.measured(section.shift, changes_in_yield[name])
        for day, amount in zip(bond.expected.dates, bond.expected.amounts, strict=True):
            flows.append((name, context.calendar.years_to(day), amount))

    if section.managed:
        _check_managed(section.managed, list(bonds))
        for cells in section.managed.records().values():
            rows[cells["name"]] = _managed_holding(cells, market.in_yield(cells))

    if section.cash_flows:
        book_value = context.need(section.book_value, f"{key}.book_value", "expected the book value of `cash_flows`")
        rows[_CASH_FLOWS_GIVEN] = {"class": "other", "book_value": book_value, "accrued": 0.0, "is_managed": False}
        amounts = future_years(context, section.cash_flows)["amount"]
        year_ends = context.calendar.times(len(amounts), at_end=True)
        flows += [(_CASH_FLOWS_GIVEN, time, amount) for time, amount in zip(year_ends, amounts, strict=True)]
    elif section.book_value:
        raise context.error(f"{key}.book_value", "applies only to `cash_flows`; a holding's is a column of its table")
    if not rows:
        raise context.error(key, "expected `bonds`, `managed` or `cash_flows`")

    holdings = pd.DataFrame(list(rows.values()), index=list(rows), columns=_COLUMNS)
    holdings["fair_value"] = holdings["market_value"] + holdings["accrued"]
    holdings["full_book_value"] = holdings["book_value"] + holdings["accrued"]
    check_yields(context, holdings["yield"])
    return Portfolio(
        section=section,
        bonds=bonds,
        holdings=holdings,
        flows=pd.DataFrame(flows, columns=["name", "time", "amount"]),
        findings=context.findings,
    )


def future_years(context: Context, table: Table) -> pd.DataFrame:
    """A table's rows by `calendar_year`, which must run without a gap from the first future year."""
    frame = table.frame.sort_values("calendar_year")
    expected_year = context.calendar.first_future_year
    for row, year in frame["calendar_year"].items():
        if year != expected_year:
            raise table.error(f"got {year}; expected a row for {expected_year} first", row, "calendar_year")
        expected_year += 1
    return frame.set_index("calendar_year")


def _check_managed(table: Table, bond_names: list[str]) -> None:
    table.refuse(table.frame["name"].isin(bond_names), "name", "'{name}' is also in `bonds`")
    lacks_compounding = table.frame["yield"].notna() & table.frame["compounding"].isna()
    message = "no value; expected 2 for a bond yield, or 1 for an annual effective one"
    table.refuse(lacks_compounding, "compounding", message)


def _managed_holding(cells: dict[str, Any], stress: float) -> dict[str, Any]:
    """A row of the portfolio from a manager's figures. Its market value moves by its duration times `stress`."""
    book_yield = np.nan
    if pd.notna(cells["yield"]):
        book_yield = annual_effective(cells["yield"], cells["compounding"])
    return {
        "class": cells.get("class", "bonds"),
        "market_value": cells["market_value"] * (1 - cells["duration"] * stress),
        "accrued": 0.0,
        "book_value": cells.get("book_value", cells["market_value"]),
        "book_yield": book_yield,
        cells["measure"]: cells["duration"],
        "flows_vary": cells.get("flows_vary", False),
        "is_managed": True,
    }
