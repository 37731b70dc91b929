"""Reinsurers, registered and not, and their collateral (section 4.3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.capital.collateral import KINDS, by_reinsurer, limit_letters_of_credit, read_collateral, with_cover
from aareport.capital.exposures import Exposure
from aareport.capital.factors import Factors
from aareport.capital.position import Ceded, Position
from aareport.capital.ratings import unrated_charge
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.inputs.tables import Table
from aareport.words import say

_OWED = ["unexpired_premiums", "incurred_claims"]
_ZERO_IF_EMPTY = ["funds_held_outflows", "payable"]
OTHERS = "Other registered reinsurers"  # the key of the row for whatever is ceded beyond the reinsurers listed


@dataclass(frozen=True, eq=False)
class Reinsurers:
    """What the reinsurers owe, and what secures it."""

    names: pd.Index
    unregistered: pd.DataFrame
    """By reinsurer: its `exposure`, its `security`, the `deduction` from capital, the `margin`, and any `excess`."""
    collateral: pd.DataFrame
    """Each item that secures an unregistered reinsurer, with its `margin` before the excess is allowed for."""
    registered: list[Exposure]
    all_owed: float
    """The unexpired premiums and incurred claims of every reinsurer, before any set-off."""
    all_receivable: float
    """The part of that which is already due."""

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
    context: Context,
    section: Capital,
    now: Position,
    factors: Factors,
    *,
    ceded: Ceded,
    in_books: Ceded,
    claims_not_valued: float,
) -> Reinsurers:
    """The deductions and margins for unregistered reinsurers, and the exposures to registered ones.

    `ceded` is what the valuation cedes, and `in_books` is the same for the amounts that `capital.reinsurers` gives.
    `claims_not_valued` is the reinsurance on incurred claims that the classes take credit for, beyond that valued.
    """
    reinsurers = _listed_reinsurers(context, section.reinsurers, now, ceded, in_books)
    _add_others(context, reinsurers, now, ceded, claims_not_valued)
    reinsurers["receivable"] = _receivables(reinsurers, now.paid_recoverable)
    if "netted" in reinsurers:  # funds that the asset is net of leave its amount B for C (section 4.3.3.2)
        reinsurers["incurred_claims"] -= reinsurers["netted"].fillna(0.0)
        reinsurers["funds_held_outflows"] += reinsurers["netted"].fillna(0.0)
    collateral = read_collateral(section.collateral, reinsurers.index, factors)
    for kind in KINDS:
        reinsurers[kind] = by_reinsurer(collateral, kind, reinsurers.index)

    is_unregistered = reinsurers["status"] == "unregistered"
    unregistered = reinsurers[is_unregistered]
    without_letters = _unregistered(unregistered.assign(letter_of_credit=0.0), factors, section.branch)
    counted = limit_letters_of_credit(
        context,
        collateral[collateral["name"].isin(unregistered.index)],
        unsecured=without_letters["deduction"] + without_letters["margin"],
        all_owed=unregistered[_OWED].sum().sum(),
        factors=factors,
    )
    unregistered = unregistered.assign(letter_of_credit=by_reinsurer(counted, "letter_of_credit", unregistered.index))
    return Reinsurers(
        names=reinsurers.index,
        unregistered=_unregistered(unregistered, factors, section.branch),
        collateral=counted,
        registered=_registered(context, reinsurers[~is_unregistered], collateral, factors),
        all_owed=float(reinsurers[_OWED].sum().sum()),
        all_receivable=float(reinsurers["receivable"].sum()),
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


def _registered(
    context: Context, reinsurers: pd.DataFrame, collateral: pd.DataFrame, factors: Factors
) -> list[Exposure]:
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
        charged = [
            Exposure(name, amount, unrated_charge(factors, asset_type))
            for asset_type, amount in amounts.items()
            if amount
        ]
        if cells["deposit"] or cells["letter_of_credit"]:
            is_cover = (collateral["name"] == name) & (collateral["kind"] != "funds_held")
            charged = with_cover(context, charged, collateral[is_cover])
        exposures += charged
    return exposures


def _listed_reinsurers(
    context: Context, table: Table | None, now: Position, ceded: Ceded, in_books: Ceded
) -> pd.DataFrame:
    """Each owes its share of what the valuation cedes, or else amounts from the books that move as the totals do.

    Its `growth` is what it owes over what it owes in the books.
    """
    if not table:
        columns = ["status", "share", *_OWED, *_ZERO_IF_EMPTY, "receivable", "growth"]
        return pd.DataFrame(columns=columns, dtype=float).astype({"status": object})
    _check_reinsurers(table, now)
    reinsurers = table.frame.set_index("name").fillna(dict.fromkeys(_ZERO_IF_EMPTY, 0.0))
    has_share = reinsurers["share"].notna()
    owed_in_books = np.zeros(len(reinsurers))
    for column, total, total_in_books in zip(_OWED, ceded, in_books, strict=True):
        share = reinsurers["share"]
        if column == "unexpired_premiums":  # treaties can give a reinsurer another share of these than of the claims
            share = reinsurers.get("premium_share", share)
        owed_in_books += np.where(has_share, share * total_in_books, reinsurers[column])
        growth = 1.0
        if total_in_books:
            growth = total / total_in_books
        reinsurers[column] = np.where(has_share, share * total, reinsurers[column] * growth)
    is_too_much = reinsurers["receivable"].to_numpy() > np.maximum(owed_in_books, 0) + context.least_shown
    table.refuse(is_too_much, "receivable", "got {receivable}; expected no more than all that it owes")
    reinsurers["growth"] = (reinsurers[_OWED].sum(axis=1) / owed_in_books).where(owed_in_books > 0, 1.0)
    return reinsurers


def _add_others(
    context: Context, reinsurers: pd.DataFrame, now: Position, ceded: Ceded, claims_not_valued: float
) -> None:
    """Adds a last row for whatever is ceded beyond the reinsurers that are listed."""
    other_premiums = ceded.unexpired_premiums - reinsurers["unexpired_premiums"].sum()
    other_claims = ceded.incurred_claims + claims_not_valued - reinsurers["incurred_claims"].sum()
    if now.valued:
        listed_beyond = max(-other_premiums, 0.0)
        if not claims_not_valued:  # the classes' amounts have no risk adjustment, so the reinsurers may owe more
            listed_beyond += max(-other_claims, 0.0)
        _check_against_valuation(context, ceded, listed_beyond)
    from_classes = min(other_claims, claims_not_valued)
    if from_classes > max(0.01 * abs(ceded.incurred_claims), context.least_shown):
        _report_from_classes(context, from_classes)
    if other_premiums > 1e-9 or other_claims > 1e-9:
        owed = {"unexpired_premiums": max(other_premiums, 0.0), "incurred_claims": max(other_claims, 0.0)}
        reinsurers.loc[OTHERS] = pd.Series({"status": "registered"} | owed | dict.fromkeys(_ZERO_IF_EMPTY, 0.0))


def _receivables(reinsurers: pd.DataFrame, paid_recoverable: float) -> pd.Series:
    """Each reinsurer's `receivable` as given, or else its part of the rest of what is recoverable on paid claims.

    That goes in proportion to incurred claims: first to the shares and the rest, and then to those given as amounts.
    """
    receivables = reinsurers["receivable"].astype(float).fillna(0.0)
    claims = reinsurers["incurred_claims"].clip(lower=0).where(reinsurers["receivable"].isna(), 0.0)
    is_a_share = reinsurers["share"].notna() | (reinsurers.index == OTHERS)
    for takes_part in (is_a_share, ~is_a_share):
        room = claims.where(takes_part, 0.0)
        placed = min(paid_recoverable - receivables.sum(), room.sum())
        if placed > 1e-9:
            receivables = receivables + placed * room / room.sum()
    return receivables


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


def _report_from_classes(context: Context, claims: float) -> None:
    text = say(
        "The classes cede {amount} of incurred claims to reinsurers that are not listed. Credit risk takes them to be "
        "registered, and has no risk adjustment or unexpired premiums for them.",
        amount=context.money(claims),
    )
    advice = say("List the registered reinsurers in capital.reinsurers.")
    context.find("capital.unlisted_reinsurers", "warning", text, advice=advice, amount=claims)
