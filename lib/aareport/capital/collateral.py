"""Reinsurers' collateral: its factors, the limit on letters of credit (section 4.3.3.4), and what counts (6.3)."""

from typing import Any

import numpy as np
import pandas as pd

from aareport.capital.exposures import Exposure, as_frame, faults_at
from aareport.capital.factors import Factors
from aareport.capital.ratings import Charge, charge, is_eligible_cover
from aareport.context import Context
from aareport.errors import nearest
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import say

KINDS = ["deposit", "funds_held", "letter_of_credit"]


def reinsurer_named(table: Table, row: int, written: str, names: pd.Index) -> str:
    """The reinsurer that a row of another table names, as `capital.reinsurers` spells it."""
    for name in names:
        if name_key(name) == name_key(written):
            return name
    raise table.error(f"'{written}' is not in `capital.reinsurers`. {nearest(written, names)}", row, "reinsurer")


def read_collateral(table: Table | None, reinsurers: pd.Index, factors: Factors) -> pd.DataFrame:
    """Each item of collateral, with its reinsurer as `name`, its `kind` and its margin for credit risk."""
    if table is None:
        return as_frame([]).assign(kind="")
    exposures = []
    for row, cells in table.records().items():
        name = reinsurer_named(table, row, cells["reinsurer"], reinsurers)
        asset_type = _type_of_collateral(cells)
        if cells["kind"] == "letter_of_credit" and asset_type not in ("long_term", "short_term"):
            message = f"got {asset_type}; expected none, since a letter of credit takes its bank's rating"
            raise table.error(message, row, "type")
        with faults_at(table, row, "rating"):
            credit_charge = charge(factors, asset_type, cells["rating"], cells["years"])
        exposures.append(Exposure(name, cells["amount"], credit_charge))
    return as_frame(exposures).assign(kind=table.frame["kind"].to_numpy())


def _type_of_collateral(cells: dict[str, Any]) -> str:
    if isinstance(cells["type"], str):
        return cells["type"]
    if cells["kind"] == "funds_held":
        return "demand_deposits"
    return "long_term"


def by_reinsurer(collateral: pd.DataFrame, kind: str, reinsurers: pd.Index) -> pd.Series:
    """What each reinsurer has placed of one kind of collateral."""
    of_kind = collateral[collateral["kind"] == kind]
    return of_kind.groupby("name")["amount"].sum().reindex(reinsurers, fill_value=0.0)


def limit_letters_of_credit(
    context: Context, collateral: pd.DataFrame, unsecured: pd.Series, all_owed: float, factors: Factors
) -> pd.DataFrame:
    """The unregistered reinsurers' collateral, with their letters of credit cut to the limit on them all together.

    `unsecured` is, by reinsurer, the exposure and margin that its other security leaves for letters to cover.
    """
    letters = by_reinsurer(collateral, "letter_of_credit", unsecured.index)
    letters = letters[letters > 0]
    if letters.empty:
        return collateral
    limit = factors("unregistered", "letters_of_credit") * max(all_owed, 0)
    beyond_limit = letters.sum() - limit
    if beyond_limit <= 0:
        return collateral
    text = say(
        "Letters of credit of {amount} are beyond their limit, and are not counted.", amount=context.money(beyond_limit)
    )
    context.find("capital.letters_of_credit", "notice", text, amount=beyond_limit)

    earns_credit = unsecured[letters.index].clip(lower=0, upper=letters)
    if earns_credit.sum() >= limit:
        counted = _in_proportion(letters, limit, least=0 * letters, most=earns_credit)
    else:
        counted = _in_proportion(letters, limit, least=earns_credit, most=letters)
    share_counted = collateral["name"].map(counted / letters).where(collateral["kind"] == "letter_of_credit")
    share_counted = share_counted.fillna(1.0)
    return collateral.assign(amount=collateral["amount"] * share_counted, margin=collateral["margin"] * share_counted)


def _in_proportion(letters: pd.Series, total: float, least: pd.Series, most: pd.Series) -> pd.Series:
    """The same share of each reinsurer's letters, kept between `least` and `most`, such that they add to `total`.

    The sum rises in a straight line between the shares at which some reinsurer meets one of its bounds.
    """
    shares = np.unique([*(least / letters), *(most / letters)])
    sums = [(share * letters).clip(least, most).sum() for share in shares]
    return (np.interp(total, sums, shares) * letters).clip(least, most)


def with_cover(context: Context, owed: list[Exposure], collateral: pd.DataFrame) -> list[Exposure]:
    """What one registered reinsurer owes, with the part that its collateral covers at the collateral's own factor.

    `owed` has the higher factor first. The collateral with the lowest factor is used first (sections 4.3.2.2 and 6.3).
    """
    uncovered = list(owed)
    covered = []
    for cells in collateral.sort_values("factor", kind="stable").to_dict("records"):
        name = cells["name"]
        cover = Charge(cells["factor"], cells["type"], cells["band"], cells["term"])
        if not is_eligible_cover(cover):
            _report_not_eligible(context, name, cells["amount"])
            continue
        used = 0.0
        for place, exposure in enumerate(uncovered):
            if cover.factor < exposure.charge.factor:
                amount = min(cells["amount"] - used, exposure.amount)
                uncovered[place] = exposure._replace(amount=exposure.amount - amount)
                used += amount
        if used:
            covered.append(Exposure(f"{name}: covered", used, cover, covered_part_of=name))
    return [exposure for exposure in uncovered if exposure.amount] + covered


def _report_not_eligible(context: Context, reinsurer: str, amount: float) -> None:
    text = say(
        "{reinsurer}: collateral of {amount} is not counted, since it is neither cash nor rated A- or better.",
        reinsurer=reinsurer,
        amount=context.money(amount),
    )
    advice = say("Check its type and its long-term rating in capital.collateral.")
    context.find("capital.collateral", "warning", text, reinsurer, advice, amount=amount)
