"""Groups of contracts by year of issue and by profitability (IFRS 17.16 and 22), each tested alone."""

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.inputs.tables import Table
from aareport.premium.unearned import Unearned
from aareport.words import listed, percent, say

# Shares that were rounded to one decimal of a per cent may miss 100% by this much.
_ROUNDING = 0.002


def value_cohorts(context: Context, table: Table, lines: pd.DataFrame, unearned: Unearned) -> pd.DataFrame:
    """By `group`, `year` and `profitability`: the `unearned_premium`, its `costs`, the `cover` for them, and any loss.

    `lines` has each line's amounts and its group. A cohort takes its share of each amount, and its claims and their
    risk adjustment are weighted by its relative loss ratio as well.
    """
    table.check_lines(lines.index, "is not in `premium.lines`")
    rows = table.with_defaults(profitability="other", relative_loss_ratio=1.0)
    _check(context, table, rows, lines)

    shares = rows["share"] / rows.groupby("line")["share"].transform("sum")
    weights = shares * rows["relative_loss_ratio"]
    shares_of_claims = weights / weights.groupby(rows["line"]).transform("sum")
    of_line = lines.loc[rows["line"]].set_index(rows.index)
    claims = shares_of_claims * (of_line["claims"] + of_line["risk_adjustment"])
    other_costs = shares * (of_line["expenses"] + of_line["receivable_discount"])
    cover = shares * (of_line["unearned_premium"] - of_line["acquisition_cash_flows"] + of_line["financing"])

    parts = pd.DataFrame(
        {"unearned_premium": shares * of_line["unearned_premium"], "costs": claims + other_costs, "cover": cover}
    )
    parts["claims"] = shares_of_claims * rows["line"].map(unearned.lines["gross_losses"])  # not discounted
    cohorts = parts.groupby([of_line["group"], rows["year"], rows["profitability"]]).sum()
    cohorts["loss_component"] = np.maximum(cohorts["costs"] - cohorts["cover"], 0)
    cohorts["loss_ratio"] = cohorts.pop("claims") / cohorts["unearned_premium"]
    return cohorts


def _check(context: Context, table: Table, rows: pd.DataFrame, lines: pd.DataFrame) -> None:
    table.refuse(rows["year"] > context.calendar.year, "year", "{year} is after the valuation")
    for line, total in rows.groupby("line")["share"].sum().items():
        if abs(total - 1) > _ROUNDING:
            raise table.error(f"the shares of {line} add to {percent(total, 1)}; expected 100%", column="share")
    divided_groups = set(lines.loc[rows["line"], "group"])
    for line, contract_group in lines["group"].items():
        if contract_group in divided_groups and line not in set(rows["line"]):
            raise table.error(f"has no row for {line}; expected one for each line of the group {contract_group}")


def check_years_of_issue(context: Context, unearned: Unearned, divided_lines: list[str]) -> None:
    """Notes the lines whose policies in force were issued more than a year apart, and are still tested together."""
    lines = [
        line
        for line, earning in unearned.earning.items()
        if earning.term_months > 12 and not earning.months_left and line not in divided_lines
    ]
    if lines:
        text = say(
            "{lines}: the term is above a year, so contracts that were issued more than a year apart may be tested "
            "together (IFRS 17.22).",
            lines=listed(lines),
        )
        context.find("ifrs17.cohorts", "notice", text, advice=say("Divide them by year of issue in ifrs17.cohorts."))
