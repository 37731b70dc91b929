"""Each asset's factor for credit or market risk, on the balance sheet and off it (sections 5.3 to 6.3)."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.assets.market_change import MarketChange
from aareport.capital.factors import Factors
from aareport.capital.items import RATED
from aareport.capital.position import Position
from aareport.capital.ratings import UNRATED, Charge, charge, cover_charge, is_short, term_of, unrated_charge
from aareport.capital.settings import ASSET_TYPE
from aareport.context import Context
from aareport.errors import Problems
from aareport.inputs.tables import Table
from aareport.inputs.tables.model import MOST_MESSAGES
from aareport.words import listed, say

ACCRUED_INTEREST = "Interest accrued on the holdings"  # the key of its row
_TYPE_OF_CLASS = {
    "term_deposits": "long_term",
    "bonds": "long_term",
    "loans": "long_term",
    "commercial_paper": "short_term",
    "mbs_abs": "asset_backed",
    "preferred_shares": "preferred_shares",
    "other": "other_assets",
}
_PROVINCES = (
    "alberta|british columbia|manitoba|new brunswick|newfoundland|nova scotia|ontario|prince edward island|qu[eé]bec|"
    "saskatchewan|yukon|nunavut|northwest territories"
)
# How a custodian's name for a Canadian government's debt begins. "Canada Life" and "Ontario Power" do not match.
_LIKE_A_GOVERNMENT = re.compile(
    rf"(the )?(government|gouvernement|gov'?t\.?|province|prov\.?) (of |du |de |d['’])?(canada|{_PROVINCES})\b"
    rf"|(canada|canadian|{_PROVINCES})\W+(\d|gov|prov|treasury|t-?bill|bonds?$|housing trust|mortgage (bond|and|&))"
    r"|(goc|cmhc|nha)\b",
    re.IGNORECASE,
)
Cells = dict[str, Any]


class Exposure(NamedTuple):
    """An amount at risk, and the factor for it."""

    name: str
    amount: float
    charge: Charge
    covered_part_of: str = ""
    """For the part of an exposure that collateral or a guarantee covers: the name of the whole."""


def as_frame(exposures: list[Exposure]) -> pd.DataFrame:
    """A row for each exposure, with its `margin`: the amount times the factor."""
    rows = [
        {
            "name": exposure.name,
            "amount": exposure.amount,
            "factor": exposure.charge.factor,
            "type": exposure.charge.type,
            "band": exposure.charge.band,
            "term": exposure.charge.term,
            "margin": exposure.amount * exposure.charge.factor,
            "covered_part_of": exposure.covered_part_of,
        }
        for exposure in exposures
    ]
    frame = pd.DataFrame(
        rows, columns=["name", "amount", "factor", "type", "band", "term", "margin", "covered_part_of"]
    )
    return frame.astype({"amount": float, "factor": float, "margin": float})


@contextmanager
def faults_at(table: Table, row: int, column: str) -> Iterator[None]:
    """Turns a ValueError inside the block into a refusal of one cell."""
    try:
        yield
    except ValueError as error:
        raise table.error(str(error), row, column) from None


def of_holdings(context: Context, position: Position, factors: Factors) -> list[Exposure]:
    """The holdings of the section `assets`, and their accrued interest."""
    if position.assets is None:
        return []
    if position.holdings is None:
        raise context.error("assets.cash_flows", "has no ratings for the capital test; expected `bonds` or `managed`")
    holdings = position.holdings.to_dict("index")
    exposures = []
    for table in (position.assets.section.bonds, position.assets.section.managed):
        if table is None:
            continue
        problems = Problems()
        for row, name in table.frame["name"].items():
            with problems.gather():
                exposures.append(_of_holding(context, table, row, name, holdings[name], factors))
        _stop_if_any(problems, table)
    accrued = float(position.holdings["accrued"].sum())
    if accrued:
        exposures.append(Exposure(ACCRUED_INTEREST, accrued, unrated_charge(factors, "accrued_income")))
    return exposures


def _of_holding(context: Context, table: Table, row: int, name: str, cells: Cells, factors: Factors) -> Exposure:
    """A holding counts as it is carried, but a loan or a mortgage at amortised cost (section 6.1)."""
    amount = cells["carried"]
    if cells["class"] in ("loans", "mortgages"):
        amount = cells["book_value"]
    years_left = cells["years"]
    if pd.notna(cells["maturity_date"]):
        years_left = context.calendar.years_to(cells["maturity_date"].date())
    asset_type = _type_of_holding(table, row, cells)
    with faults_at(table, row, "rating"):
        return Exposure(name, amount, charge(factors, asset_type, cells["rating"], years_left))


def _type_of_holding(table: Table, row: int, cells: Cells) -> str:
    """Its `credit_type`, or else the usual one for its class and its rating."""
    if isinstance(cells["credit_type"], str):
        with faults_at(table, row, "credit_type"):
            return ASSET_TYPE.parse(cells["credit_type"])
    rating = cells["rating"] if isinstance(cells["rating"], str) else ""
    if cells["class"] == "mortgages":
        if rating.casefold() == "government":
            return "government"
        message = "no value; expected residential_mortgages, other_mortgages or land_mortgages"
        raise table.error(message, row, "credit_type")
    usual_type = _TYPE_OF_CLASS[cells["class"]]
    if usual_type == "long_term" and is_short(rating):
        return "short_term"
    return usual_type


def of_other_assets(
    table: Table, position: Position, factors: Factors, is_branch: bool, market: MarketChange
) -> list[Exposure]:
    """The rows of `capital.assets`. One that is carried at fair value moves with the markets."""
    _check_other_assets(table, position, is_branch)
    exposures = []
    problems = Problems()
    for row, cells in table.records().items():
        amount = cells["amount"] + market.in_amount(cells)
        if cells["type"] == "equity_derivatives":  # given at the value of the underlying shares
            amount *= 1 + market.equities
        with problems.gather():
            with faults_at(table, row, "rating"):
                whole = Exposure(cells["name"], amount, charge(factors, cells["type"], cells["rating"], cells["years"]))
            exposures += _split_by_cover(table, row, cells, whole, factors)
    _stop_if_any(problems, table)
    return exposures


def off_balance(table: Table, factors: Factors) -> pd.DataFrame:
    """The credit equivalent `amount`, times its `conversion`, times the counterparty's factor (section 6.2)."""
    _check_off_balance(table)
    frames = []
    for row, cells in table.records().items():
        exposure_type = cells["type"]
        credit_equivalent = max(cells["amount"], 0.0)
        conversion_type = exposure_type
        if exposure_type.endswith("derivative"):
            potential_exposure = cells["notional"] * factors("add_on", exposure_type, term_of(cells["years"]))
            credit_equivalent += potential_exposure
            conversion_type = "derivative"
        with faults_at(table, row, "rating"):
            counterparty = charge(factors, _counterparty_type(cells), cells["rating"], cells["years"])
        whole = Exposure(cells["name"], credit_equivalent, counterparty)
        parts = as_frame(_split_by_cover(table, row, cells, whole, factors))
        frames.append(parts.assign(type=exposure_type, conversion=factors("conversion", conversion_type)))
    frame = pd.concat(frames, ignore_index=True)
    return frame.assign(margin=frame["margin"] * frame["conversion"])


def _counterparty_type(cells: Cells) -> str:
    """The table of factors for the counterparty of an exposure off the balance sheet."""
    if cells["type"] == "structured_settlement":
        return "structured_settlement"
    if is_short(cells["rating"]):
        return "short_term"
    return "long_term"


def _split_by_cover(table: Table, row: int, cells: Cells, whole: Exposure, factors: Factors) -> list[Exposure]:
    """The part of an exposure that is covered takes the factor of its cover, if that is lower (section 6.3)."""
    if np.isnan(cells["covered"]) != pd.isna(cells["cover_rating"]):
        raise table.error("expected `covered` and `cover_rating` together", row, "covered")
    covered = min(np.nan_to_num(cells["covered"]), whole.amount)
    if not covered:
        return [whole]
    if whole.charge.band in ("", UNRATED):
        raise table.error("has a value; expected none, since cover counts only for a rated exposure", row, "covered")
    with faults_at(table, row, "cover_rating"):
        cover = cover_charge(factors, whole.charge.type, cells["cover_rating"], cells["years"])
    if cover.factor >= whole.charge.factor:
        return [whole]
    return [
        Exposure(whole.name, whole.amount - covered, whole.charge),
        Exposure(f"{whole.name}: covered", covered, cover, covered_part_of=whole.name),
    ]


def _check_other_assets(table: Table, position: Position, is_branch: bool) -> None:
    if is_branch:
        message = "expected it in `capital.available`, since a branch deducts it"
        table.refuse(table.frame["type"] == "sickness_commissions", "type", message)
    if position.assets:
        message = "'{name}' is also in the section `assets`; expected it once"
        table.refuse(table.frame["name"].isin(position.assets.holdings.index), "name", message)


def _check_off_balance(table: Table) -> None:
    rows = table.frame
    table.refuse(rows["amount"].isna(), "amount", "no value; expected an amount")
    is_derivative = rows["type"].str.endswith("derivative")
    table.refuse(is_derivative & rows["notional"].isna(), "notional", "no value; expected one for a derivative")
    table.refuse(~is_derivative & rows["notional"].notna(), "notional", "has a value, but this is no derivative")
    table.refuse(~is_derivative & (rows["amount"] < 0), "amount", "got {amount}; expected 0 or more")


def _stop_if_any(problems: Problems, table: Table) -> None:
    """Raises the first few of a table's problems, and counts the rest."""
    if len(problems) > MOST_MESSAGES:
        problems[MOST_MESSAGES:] = [f"{table.at()}: and {len(problems) - MOST_MESSAGES:,} more rows like these"]
    problems.stop_if_any()


def note_governments(context: Context, assets: pd.DataFrame) -> None:
    """Names the assets that take a factor by their rating, and are named like a Canadian government's debt."""
    is_charged_by_rating = assets["type"].isin(list(RATED)) & (assets["margin"] > 0) & (assets["covered_part_of"] == "")
    names = [name for name in assets.loc[is_charged_by_rating, "name"] if _LIKE_A_GOVERNMENT.match(name)]
    if names:
        text = say(
            "A margin for credit risk is charged on what may be a Canadian government’s debt: {assets}.",
            assets=listed(names),
        )
        advice = say("Write government as the rating of what a Canadian government owes or guarantees.")
        context.find("capital.government", "warning", text, advice=advice)


def note_unknown_terms(context: Context, tables: list[Table | None], exposures: list[pd.DataFrame]) -> None:
    """Says which assets took the longest term for want of one."""
    without_term = set()
    for table in tables:
        if table and "years" in table.frame:
            without_term.update(table.frame.loc[table.frame["years"].isna(), "name"])
    assumed_longest = []
    for frame in exposures:
        assumed_longest += [name for name in frame.loc[frame["term"] == "over_5", "name"] if name in without_term]
    if assumed_longest:
        text = say(
            "No term was given for {assets}, so the factor is that for more than five years.",
            assets=listed(assumed_longest),
        )
        # Translators: “It” is the term of an asset.
        context.find("capital.no_term", "notice", text, advice=say("Give it in the column years."))
