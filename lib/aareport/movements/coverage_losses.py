"""The release of the opening loss component, as the cover behind it was given."""

from math import nan

import pandas as pd

from aareport.finance import Calendar
from aareport.ifrs17.bound import earning_from_start
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.group import GroupContracts
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.tables import Table
from aareport.movements.table import Movements
from aareport.premium.earning import Earning

COLUMNS = ["opening", "released", "other", "closing"]
Released = dict[tuple[str, str, str], float]
"""By basis, business and name: the amount released, or NaN where its cover is not known here."""


def loss_movements(
    movements: Movements, opening: Ifrs17Liabilities, calendar: Calendar, blocks: Table | None, months: int
) -> pd.DataFrame:
    """By basis, business and group of contracts or benefit: the COLUMNS of the loss component, or of its recovery.

    `calendar` and `blocks` are those of the `opening` valuation, which was `months` ago. `other` is the rest of the
    change: losses on new contracts, and changes in estimates.
    """
    released: Released = {}
    if opening.remaining:
        released |= _of_property_casualty(opening.remaining, months)
    if opening.group_contracts and blocks:
        released |= _of_group(opening.group_contracts, calendar, blocks, months)

    losses = movements.where(reporting_basis="ifrs17", balance="loss").without(row="unexplained")
    at_opening = losses.where(row=["opening", "renamed"]).by("basis", "business", "line")
    rows = {}
    for key, closing in losses.by("basis", "business", "line").items():
        start = at_opening.get(key, 0.0)
        if not (start or closing):  # as under a line's former name
            continue
        release = released.get(key, nan) if start else 0.0
        other = closing - start
        if not pd.isna(release):
            other += release
        rows[key] = [start, -release, other, closing]
    index = pd.MultiIndex.from_tuples(list(rows), names=["basis", "business", "name"])
    return pd.DataFrame(list(rows.values()), index, COLUMNS, float)


def _share_earned(earning: Earning, months: int) -> float:
    """The share of the premium that is earned within so many months."""
    years, shares = earning.by_month()
    return float(shares[years < months / 12].sum())


def _of_property_casualty(coverage: Coverage, months: int) -> Released:
    """A loss is released as its group's unearned premium is earned, or that of its contracts not yet begun."""
    earning = coverage.unearned.earning
    released: Released = {}
    for name, lines in coverage.lines.groupby("group"):
        amounts = coverage.contract_groups.loc[name]
        premium = lines["unearned_premium"]
        earned = sum(premium[line] * _share_earned(earning[line], months) for line in lines.index)
        share = earned / premium.sum() if premium.sum() else 1.0
        released["gross", "pc", name] = share * (amounts["loss_component"] - amounts["bound_loss"])
        released["ceded", "pc", name] = share * (amounts["loss_recovery"] - amounts["bound_recovery"])
    if coverage.bound is not None:
        for row in coverage.bound.to_dict("records"):
            from_start = earning_from_start(earning[row["line"]], row["months_to_start"])
            share = _share_earned(from_start, months - row["months_to_start"])
            released["gross", "pc", row["group"]] += share * row["loss"]
            released["ceded", "pc", row["group"]] += share * row["recovery"]
    return released


def _of_group(contracts: GroupContracts, calendar: Calendar, blocks: Table, months: int) -> Released:
    """A block's loss is released evenly over its term, once its cover has begun."""
    terms = contracts.valued.benefits["future"].rows["term"]
    released: Released = {("gross", "group", "future"): 0.0, ("ceded", "group", "future"): 0.0}
    for block in blocks.records().values():
        waiting = 0
        if pd.notna(block["effective_date"]):
            waiting = max(calendar.months_to(block["effective_date"].date()), 0)
        months_of_cover = max(terms[block["name"]] - waiting, 1)
        share = min(max(months - waiting, 0) / months_of_cover, 1.0)
        amounts = contracts.coverage.loc["future", block["name"]]
        released["gross", "group", "future"] += share * amounts["loss_component"]
        released["ceded", "group", "future"] += share * amounts["loss_recovery"]
    return released
