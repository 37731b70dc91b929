"""The assets that support the net policy liabilities, and their losses from default (Discounting, section 4)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aareport.assets.discount_settings import Discount
from aareport.assets.holdings import Portfolio
from aareport.context import Context
from aareport.finance import Curve, Floats, duration, irr
from aareport.inputs.tables import Table
from aareport.words import listed

EQUITIES = "equities"
INSTALMENTS = "instalments"
"""The classes of the two kinds of asset that only the section `discount` knows."""
INSTALMENTS_NAME = "Instalments of premium"


def supporting_assets(context: Context, section: Discount, assets: Portfolio) -> Portfolio:
    """The holdings of the classes chosen, with any equities and instalments of premium."""
    holdings = assets.holdings
    if section.asset_classes:
        classes_held = set(holdings["class"])
        absent = [name for name in section.asset_classes if name not in classes_held]
        if absent:
            raise context.error("discount.asset_classes", f"no holding is of the class {listed(absent)}")
        holdings = holdings[holdings["class"].isin(section.asset_classes)]
    supporting = replace(assets, holdings=holdings, flows=assets.flows[assets.flows["name"].isin(holdings.index)])

    if section.equities:
        is_taken = section.equities.frame["name"].isin([*assets.holdings.index, INSTALMENTS_NAME])
        section.equities.refuse(is_taken, "name", "'{name}' is the name of another asset; expected one of its own")
        for cells in section.equities.records().values():
            book_value = cells.get("book_value", cells["market_value"])
            supporting = _with_asset(supporting, cells["name"], EQUITIES, book_value, *_equity_cash(cells))
    if section.instalments:
        supporting = _with_instalments(supporting, section.instalments)
    return supporting


def _equity_cash(cells: dict[str, Any]) -> tuple[Floats, Floats]:
    """A dividend at the end of each year, on the value at its start; and then the sale. Amounts, then times."""
    years = np.arange(1, cells["years"] + 1, dtype=float)
    value_at_start = cells["market_value"] * (1 + cells["growth"]) ** (years - 1)
    amounts = cells["dividend_yield"] * value_at_start
    amounts[-1] += value_at_start[-1] * (1 + cells["growth"])
    return amounts, years


def _with_instalments(supporting: Portfolio, table: Table) -> Portfolio:
    """With the premium still due, which is carried at its face amount."""
    amounts = table.frame["amount"].to_numpy(dtype=float)
    if not amounts.any():
        return supporting
    if INSTALMENTS_NAME in supporting.holdings.index:
        raise table.error(f"a holding has the name '{INSTALMENTS_NAME}'; expected these premiums only here")
    years = table.frame["month"].to_numpy(dtype=float) / 12
    return _with_asset(supporting, INSTALMENTS_NAME, INSTALMENTS, float(amounts.sum()), amounts, years)


def _with_asset(
    assets: Portfolio, name: str, asset_class: str, book_value: float, amounts: Floats, times: Floats
) -> Portfolio:
    """The portfolio with one more asset, whose yield and duration are those of its payments on its book value."""
    book_yield = irr(amounts, times, price=book_value)
    row = {
        "class": asset_class,
        "full_book_value": book_value,
        "book_yield": book_yield,
        "modified": duration(amounts, times, Curve.flat(book_yield)).modified,
        "is_managed": False,
    }
    flows = pd.DataFrame({"name": name, "time": times, "amount": amounts})
    if len(assets.flows):
        flows = pd.concat([assets.flows, flows], ignore_index=True)
    return replace(assets, holdings=pd.concat([assets.holdings, pd.DataFrame([row], index=[name])]), flows=flows)


def require_cash_flows(context: Context, holdings: pd.DataFrame) -> None:
    """Refuses holdings that are known only by a manager's figures."""
    managed = holdings.index[holdings["is_managed"].astype(bool)]
    if len(managed):
        raise context.error(
            "discount.asset_classes",
            f"there are no cash flows for {listed(managed)}; choose classes "
            "without them here, or use the portfolio's yield with `discount.portfolio.method: weighted`",
        )


def yield_weights(holdings: pd.DataFrame) -> pd.Series:
    """Each holding's weight in a mean of yields: its book value times its duration. NaN without a duration."""
    durations = holdings["effective"].fillna(holdings["modified"]).fillna(holdings["macaulay"])
    return holdings["full_book_value"] * durations


def default_losses(context: Context, section: Discount, supporting: Portfolio) -> pd.DataFrame:
    """By class: the `book_value`, its `weight` in the yield, and its yearly `rate` of loss. Empty if none is given.

    Equities and instalments take none: their returns and amounts are given as they are expected.
    """
    given = section.default_losses
    if given is None:
        return pd.DataFrame()
    holdings = supporting.holdings
    weights = yield_weights(holdings)
    for name in weights.index[weights.isna()]:  # a portfolio that is known only by its cash flows
        amounts, times = supporting.cash(pd.Index([name]))
        book_value = holdings.at[name, "full_book_value"]
        weights[name] = book_value * duration(amounts, times, Curve.flat(irr(amounts, times, book_value))).modified
    amounts_by_holding = pd.DataFrame({"book_value": holdings["full_book_value"], "weight": weights / weights.sum()})
    by_class = amounts_by_holding.groupby(holdings["class"], sort=False).sum()

    fixed_income = [name for name in by_class.index if name not in (EQUITIES, INSTALMENTS)]
    if not isinstance(given, dict):
        given = dict.fromkeys(fixed_income, given)
    lacking = [name for name in fixed_income if name not in given]
    if lacking:
        raise context.error("discount.default_losses", f"expected a rate for {listed(lacking)}, which may be 0")
    return by_class.assign(rate=[given.get(name, 0.0) for name in by_class.index])


def mean_default_loss(by_class: pd.DataFrame) -> float:
    """What defaults take off the yield: the classes' rates, weighted as their yields are."""
    if by_class.empty:
        return 0.0
    return float(by_class["weight"] @ by_class["rate"])
