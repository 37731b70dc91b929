"""Contracts that are bound but whose cover has not begun. They are recognised only if onerous (IFRS 17.25(c))."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Curve
from aareport.inputs.tables import Table
from aareport.premium.earning import Earning
from aareport.premium.unearned import Unearned


def value_bound(context: Context, table: Table, unearned: Unearned, lines: pd.DataFrame, curve: Curve) -> pd.DataFrame:
    """For each row of `ifrs17.bound`: the present values of its cash flows, and its `loss`, which no other row offsets.

    `lines` has each line's `group` of contracts and its `margin`.
    """
    table.check_lines(lines.index, "is not in `premium.lines`")
    today = context.calendar.valuation_date
    has_begun = table.arrays()["starts"] <= np.datetime64(today)
    table.refuse(has_begun, "starts", f"got {{starts}}; expected a date after {today}, or else unearned premium")

    rows = []
    for cells in table.records(relative_loss_ratio=1.0, recovery_share=0.0).values():
        line = cells["line"]
        months_to_start = context.calendar.months_to(cells["starts"].date())
        amounts = _present_values(cells, months_to_start, unearned, curve)
        amounts["risk_adjustment"] = amounts["claims"] * lines.at[line, "margin"]
        outgo = amounts["claims"] + amounts["risk_adjustment"] + amounts["expenses"] + amounts["acquisition"]
        rows.append(
            {
                "line": line,
                "group": lines.at[line, "group"],
                "starts": cells["starts"].date(),
                "months_to_start": months_to_start,
                **amounts,
                "loss": max(outgo - amounts["premium"], 0.0),
                "recovery_share": cells["recovery_share"],
            }
        )
    return pd.DataFrame(rows)


def earning_from_start(earning: Earning, months_to_start: int) -> Earning:
    """How one policy of a line earns over its whole term, counted from the day on which it begins."""
    seasons = np.roll(earning.seasons, -months_to_start)
    return replace(earning, months_left=earning.term_months, seasons=tuple(seasons.tolist()))


def _present_values(cells: dict[str, Any], months_to_start: int, unearned: Unearned, curve: Curve) -> dict[str, float]:
    """Premium and expenses fall when cover begins. Claims follow the line's pattern from the mean accident date."""
    line = cells["line"]
    of_line = unearned.lines.loc[line].dropna()
    gross_loss_ratio = of_line.get("gross_loss_ratio", of_line["loss_ratio"]) * cells["relative_loss_ratio"]
    ulae_ratio = of_line.get("ulae_ratio", 0.0)
    if of_line["gross_losses"]:
        ulae_ratio = of_line["ulae"] / of_line["gross_losses"]
    claims = cells["premium"] * gross_loss_ratio * (1 + of_line["alae_ratio"]) * (1 + ulae_ratio)
    expense_ratio = of_line.get("maintenance_ratio", 0.0) + of_line["contingent_commission_ratio"]

    years_to_start = months_to_start / 12
    accident_date = years_to_start + earning_from_start(unearned.earning[line], months_to_start).mean
    payments = replace(
        unearned.payments[line]["gross"], accident_dates=np.array([accident_date]), weights=np.ones(1), invested=1.0
    )
    to_start = float(curve.discount(np.array([years_to_start]))[0])
    return {
        "premium": cells["premium"] * to_start,
        "claims": claims * payments.factor(curve),
        "expenses": cells["premium"] * expense_ratio * to_start,
        "acquisition": cells["acquisition_cash_flows"] * to_start,
    }
