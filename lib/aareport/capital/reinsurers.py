"""Reinsurers, registered and not, and their collateral (section 4.3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aareport.capital.exposures import Exposure, as_frame, faults_at
from aareport.capital.factors import Factors
from aareport.capital.position import Ceded, Position
from aareport.capital.ratings import charge, unrated_charge
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.errors import nearest
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import say

_OWED = ["unexpired_premiums", "incurred_claims"]
_ZERO_IF_EMPTY = ["funds_held_outflows", "receivable", "payable"]
_KINDS_OF_COLLATERAL = ["deposit", "funds_held", "letter_of_credit"]
OTHERS = "Other registered reinsurers"  # the key of the row for whatever is ceded beyond the reinsurers listed


@dataclass(frozen=True, eq=False)
class Reinsurers:
    """What the reinsurers owe, and what secures it."""

    unregistered: pd.DataFrame
    """By reinsurer: its `exposure`, its `security`, the `deduction` from capital, the `margin`, and any `excess`."""
    collateral: pd.DataFrame
    """Each item that secures an unregistered reinsurer, with its `margin` before the excess is allowed for."""
    registered: list[Exposure]

    @property
    def excess_share(self) -> float:
        """Of all the security, the part that is more than is needed."""
        all_security = self.unregistered["security"].sum()
        if not all_security:
            return 0.0
        return float(self.unregistered["excess"].sum() / all_security)

    @property
    def collateral_margin(self) -> float:
        """The collateral's part of the margin for credit risk (section 4.3.3.4)."""
        return float(self.collateral["margin"].sum()) * (1 - self.excess_share)


def value_reinsurers(
    context: Context, section: Capital, now: Position, in_books: Ceded, factors: Factors
) -> Reinsurers:
    """The deductions and margins for unregistered reinsurers, and the exposures to registered ones."""
    reinsurers = _owed(context, section.reinsurers, now, in_books)
    is_unregistered = reinsurers["status"] == "unregistered"
    collateral = _collateral(section.collateral, reinsurers, factors)
    collateral = _limit_letters_of_credit(context, collateral, reinsurers[is_unregistered], factors)
    for kind in _KINDS_OF_COLLATERAL:
        by_reinsurer = collateral[collateral["kind"] == kind].groupby("name")["amount"].sum()
        reinsurers[kind] = by_reinsurer.reindex(reinsurers.index, fill_value=0.0)
    unregistered = reinsurers[is_unregistered]
    return Reinsurers(
        unregistered=_unregistered(unregistered, factors, section.branch),
        collateral=collateral[collateral["name"].isin(unregistered.index)],
        registered=_registered(reinsurers[~is_unregistered], factors),
    )


def _unregistered(reinsurers: pd.DataFrame, factors: Factors, is_branch: bool) -> pd.DataFrame:
    """What is not secured is deducted from capital (section 4.3.3.2).

    The margin is a share of the exposure, less any security beyond the exposure (section 4.3.3.3).
    """
    owed = reinsurers["unexpired_premiums"] + reinsurers["incurred_claims"] + reinsurers["funds_held_outflows"]
    if is_branch:
        owed = owed - reinsurers["receivable"]
    exposure = owed.clip(lower=0)
    security = reinsurers["payable"] + reinsurers["deposit"] + reinsurers["funds_held"] + reinsurers["letter_of_credit"]
    spare_security = (security - exposure).clip(lower=0)
    margin_factor = 0.0
    if len(reinsurers):  # the report lists only the factors that are asked for
        margin_factor = factors("unregistered", "margin")
    margin_before_security = exposure * margin_factor
    return reinsurers.assign(
        exposure=exposure,
        security=security,
        deduction=(exposure - security).clip(lower=0),
        before_security=margin_before_security,
        margin=(margin_before_security - spare_security).clip(lower=0),
        excess=(spare_security - margin_before_security).clip(lower=0),
    )


def _registered(reinsurers: pd.DataFrame, factors: Factors) -> list[Exposure]:
    """What each owes after set-off, which goes first against the part with the higher factor (section 4.3.2.2)."""
    exposures = []
    for name, cells in reinsurers.to_dict("index").items():
        owed = cells["unexpired_premiums"] + cells["incurred_claims"] + cells["funds_held_outflows"]
        after_set_off = max(owed - cells["payable"] - cells["funds_held"], 0.0)
        if cells["status"] == "pool":
            amounts = {"pooled_reinsurance": after_set_off}
        else:
            already_due = min(cells["receivable"], after_set_off)
            amounts = {"registered_reinsurance": after_set_off - already_due, "reinsurer_receivables": already_due}
        for asset_type, amount in amounts.items():
            if amount:
                exposures.append(Exposure(name, amount, unrated_charge(factors, asset_type)))
    return exposures


def _limit_letters_of_credit(
    context: Context, collateral: pd.DataFrame, unregistered: pd.DataFrame, factors: Factors
) -> pd.DataFrame:
    """Letters of credit beyond their limit, which is on all reinsurers together, are cut in proportion."""
    is_letter = collateral["kind"] == "letter_of_credit"
    all_letters = collateral.loc[is_letter, "amount"].sum()
    if not all_letters:
        return collateral
    all_owed = max(unregistered[_OWED].sum().sum(), 0)
    limit = factors("unregistered", "letters_of_credit") * all_owed
    if all_letters <= limit:
        return collateral
    text = say(
        "Letters of credit of {amount} are beyond their limit, and are not counted.",
        amount=context.money(all_letters - limit),
    )
    context.find("capital.letters_of_credit", "notice", text, amount=all_letters - limit)
    counted = collateral.copy()
    counted.loc[is_letter, ["amount", "margin"]] *= limit / all_letters
    return counted


def _owed(context: Context, table: Table | None, now: Position, in_books: Ceded) -> pd.DataFrame:
    """What each listed reinsurer owes, and a last row for the rest of what the valuation cedes."""
    if table:
        reinsurers = _listed_reinsurers(context, table, now, in_books)
    else:
        reinsurers = pd.DataFrame(columns=["status", *_OWED, *_ZERO_IF_EMPTY], dtype=float).astype({"status": object})

    ceded = now.ceded
    other_premiums = ceded.unexpired_premiums - reinsurers["unexpired_premiums"].sum()
    other_claims = ceded.incurred_claims - reinsurers["incurred_claims"].sum()
    if now.valued:
        _check_against_valuation(context, ceded, listed_beyond=max(-other_premiums, 0.0) + max(-other_claims, 0.0))
    if other_premiums > 1e-9 or other_claims > 1e-9:
        recoverable_on_paid_claims = 0.0
        if now.ifrs17_settings and now.ifrs17_settings.paid_recoverable:
            recoverable_on_paid_claims = now.ifrs17_settings.paid_recoverable
        reinsurers.loc[OTHERS] = pd.Series(
            {
                "status": "registered",
                "unexpired_premiums": max(other_premiums, 0.0),
                "incurred_claims": max(other_claims, 0.0),
                "funds_held_outflows": 0.0,
                "receivable": max(recoverable_on_paid_claims - reinsurers["receivable"].sum(), 0.0),
                "payable": 0.0,
            }
        )
    return reinsurers


def _listed_reinsurers(context: Context, table: Table, now: Position, in_books: Ceded) -> pd.DataFrame:
    """Each owes its share of what the valuation cedes, or else amounts from the books that move as the totals do."""
    _check_reinsurers(table, now)
    reinsurers = table.frame.set_index("name").fillna(dict.fromkeys(_ZERO_IF_EMPTY, 0.0))
    has_share = reinsurers["share"].notna()
    owed_in_books = np.zeros(len(reinsurers))
    for column, total, total_in_books in zip(_OWED, now.ceded, in_books, strict=True):
        owed_in_books += np.where(has_share, reinsurers["share"] * total_in_books, reinsurers[column])
        growth = 1.0
        if total_in_books:
            growth = total / total_in_books
        reinsurers[column] = np.where(has_share, reinsurers["share"] * total, reinsurers[column] * growth)
    is_too_much = reinsurers["receivable"].to_numpy() > np.maximum(owed_in_books, 0) + context.least_shown
    table.refuse(is_too_much, "receivable", "got {receivable}; expected no more than all that it owes")
    return reinsurers


def _collateral(table: Table | None, reinsurers: pd.DataFrame, factors: Factors) -> pd.DataFrame:
    """Each item of collateral, with its reinsurer as `name`, its `kind` and its margin for credit risk."""
    if table is None:
        return as_frame([]).assign(kind="")
    names = {name_key(name): name for name in reinsurers.index}
    exposures = []
    for row, cells in table.records().items():
        name = names.get(name_key(cells["reinsurer"]))
        if name is None:
            hint = nearest(cells["reinsurer"], names.values())
            raise table.error(f"'{cells['reinsurer']}' is not in `capital.reinsurers`. {hint}", row, "reinsurer")
        asset_type = _type_of_collateral(cells)
        _check_collateral(table, row, cells["kind"], asset_type, status=reinsurers.at[name, "status"])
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


def _check_reinsurers(table: Table, now: Position) -> None:
    rows = table.frame
    has_share = rows["share"].notna()
    has_any_amount = rows[_OWED].notna().any(axis=1)
    has_both_amounts = rows[_OWED].notna().all(axis=1)
    message = "expected `share`, or else both `unexpired_premiums` and `incurred_claims`"
    table.refuse((has_share & has_any_amount) | (~has_share & ~has_both_amounts), "", message)
    if now.valued is None:
        table.refuse(has_share, "share", "no reinsurance is valued under IFRS 17 to take it of")
    if rows["share"].sum() > 1 + 1e-9:
        table.refuse(has_share, "share", "the shares add to more than 100%")
    table.refuse(rows["name"] == OTHERS, "name", "'{name}' is the report's name for the rest; expected another")


def _check_against_valuation(context: Context, ceded: Ceded, listed_beyond: float) -> None:
    """Warns where the reinsurers listed owe over 1% more than the valuation cedes."""
    all_ceded = abs(ceded.unexpired_premiums) + abs(ceded.incurred_claims)
    if listed_beyond > max(0.01 * all_ceded, context.least_shown):
        text = say(
            "The reinsurers listed for the capital test owe {amount} more than the valuation cedes.",
            amount=context.money(listed_beyond),
        )
        context.find(
            "capital.reinsurers",
            "warning",
            text,
            advice=say("Check the amounts in capital.reinsurers."),
            amount=listed_beyond,
        )


def _check_collateral(table: Table, row: int, kind: str, asset_type: str, status: str) -> None:
    if status != "unregistered" and kind != "funds_held":
        raise table.error(f"got {kind}; expected only `funds_held` from a registered reinsurer", row, "kind")
    if kind == "letter_of_credit" and asset_type not in ("long_term", "short_term"):
        message = f"got {asset_type}; expected none, since a letter of credit takes its bank's rating"
        raise table.error(message, row, "type")
