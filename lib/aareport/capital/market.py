"""The margins for foreign exchange risk (section 5.2), and for hedged equities (section 5.3.4)."""

import numpy as np
import pandas as pd

from aareport.capital.collateral import reinsurer_named
from aareport.capital.factors import Factors
from aareport.capital.reinsurers import Reinsurers
from aareport.inputs.tables import Table

_HOME_CURRENCY = ["cad", "c$", "canadian dollar", "canadian dollars"]


def open_positions(table: Table, factors: Factors) -> pd.DataFrame:
    """By currency, the net `long` or `short` position.

    A long one has `relief` for the assets that are deducted from capital, and for a carve-out on the liabilities.
    """
    _check_currencies(table, within="")
    return _long_and_short(table.with_defaults(forward=0.0, deducted=0.0).set_index("currency"), factors)


def ceded_positions(table: Table, reinsurers: Reinsurers, factors: Factors) -> pd.DataFrame:
    """By unregistered reinsurer and currency, the net `long` or `short` position of its pool (section 5.2.2.4).

    The ceded liabilities move as what the reinsurer owes does.
    """
    rows = table.frame.copy()
    unregistered = reinsurers.unregistered
    for row, written in table.frame["reinsurer"].items():
        rows.at[row, "reinsurer"] = reinsurer_named(table, row, written, reinsurers.names)
    message = "'{reinsurer}' is not unregistered; expected its currencies in `capital.currencies`"
    table.refuse(~rows["reinsurer"].isin(unregistered.index), "reinsurer", message)
    _check_currencies(table, within=rows["reinsurer"])
    rows["liabilities"] *= rows["reinsurer"].map(unregistered["growth"])
    return _long_and_short(rows.assign(forward=0.0, deducted=0.0).set_index(["reinsurer", "currency"]), factors)


def ceded_currency_margins(positions: pd.DataFrame, unregistered: pd.DataFrame, factors: Factors) -> pd.DataFrame:
    """By reinsurer: the `required` margin on its own positions, its `excess` deposits, and the `margin` they leave."""
    pools = positions.groupby("reinsurer", sort=False)[["long", "short"]].sum()
    required = factors("currency", "margin") * pools.max(axis=1)
    excess_deposits = unregistered.loc[pools.index, ["excess", "deposit"]].min(axis=1)
    return pools.assign(required=required, excess=excess_deposits, margin=(required - excess_deposits).clip(lower=0))


def _long_and_short(rows: pd.DataFrame, factors: Factors) -> pd.DataFrame:
    net_position = rows["assets"] - rows["liabilities"] + rows["forward"]
    long_before_relief = net_position.clip(lower=0)
    short = (-net_position).clip(lower=0)
    carve_out = factors("currency", "carve_out") * rows["liabilities"]
    relief = np.minimum(rows["deducted"] + carve_out, long_before_relief)
    return rows.assign(relief=relief, long=long_before_relief - relief, short=short)


def currency_margin(positions: pd.DataFrame, factors: Factors) -> float:
    """The factor, times the greater of all the long positions and all the short ones."""
    greater_total = max(positions["long"].sum(), positions["short"].sum())
    return factors("currency", "margin") * float(greater_total)


def hedged_equities(table: Table, factors: Factors, price_change: float = 0.0) -> pd.DataFrame:
    """By hedge, the `margin` on both its sides. The part that is not yet recognised is charged as if unhedged.

    Both sides move with `price_change`, a stress's change in share prices.
    """
    rows = table.with_defaults(recognised=1.0).set_index("name")
    rows[["hedged", "hedge"]] *= 1 + price_change
    equity_factor = factors("market", "common_shares")
    hedge_factor = (1 - rows["correlation_factor"]) * factors("equity_hedges", "multiple")
    hedge_factor = hedge_factor.clip(upper=factors("equity_hedges", "cap"))

    both_sides = rows["hedged"] + rows["hedge"]
    matched = np.minimum(rows["hedged"], rows["hedge"])
    unmatched = both_sides - 2 * matched
    margin_if_hedged = hedge_factor * matched + equity_factor * unmatched
    margin_if_unhedged = equity_factor * both_sides

    recognised = rows["recognised"]
    return rows.assign(margin=recognised * margin_if_hedged + (1 - recognised) * margin_if_unhedged)


def _check_currencies(table: Table, within: pd.Series | str) -> None:
    """`within` is each row's pool, in which a currency may be only once."""
    currencies = table.frame["currency"].str.casefold()
    table.refuse(currencies.isin(_HOME_CURRENCY), "currency", "got '{currency}'; expected only foreign currencies")
    is_repeated = pd.DataFrame({"currency": currencies, "pool": within}).duplicated()
    table.refuse(is_repeated, "currency", "'{currency}' repeats an earlier row")
