"""Recognises curves, holdings, and tables that already have our headers."""

import re
from collections.abc import Sequence

import pandas as pd

from aareport.inputs.daily_curves import are_zero_coupon
from aareport.inputs.kinds import word_key
from aareport.inputs.sources import UNSETTLED
from aareport.inputs.tables import NOT_APPLICABLE
from aareport.inputs.tables.headers import IN_PERCENT
from aareport.pipeline.inspection.columns import as_number, match_columns
from aareport.pipeline.inspection.found import Found
from aareport.valuation.parameters.schema import spec_at

CURVE = "discount.rate.curve"
_OURS = (
    "claims.patterns",
    "premium.lines",
    "runoff.history",
    "claims.earned_premium",
    "claims.unpaid",
    "assets.managed",
    "group.ltd.claimants",
    "group.waiver.claimants",
    "ifrs17.contracts",
)
_CURVE = {"term": [r"term|tenor|maturity(years)?|years"], "spot_rate": [r"(spot|zero).*", r"(par)?yield|rate"]}
_BONDS = {
    "name": [r"(security|issuer|holding)?(name|description)|security|issuer", r"cusip|isin"],
    "maturity_date": [r"maturity(date)?|[ée]ch[ée]ance"],
    "coupon_rate": [r"coupon(rate)?|cpn"],
    "frequency": [r"(coupon|payment|pay)?freq(uency)?"],
    "par": [r"(par|face|nominal)(value|amount)?|principal", r"quantity|shares|units"],
    "market_value": [r"(market|fair|mkt)val(ue)?"],
    "price": [r"(clean|market)?price"],
    "book_value": [r"book(value)?|amorti[sz]edcost"],
    "call_date": [r"(next|first)?calldate"],
    "call_price": [r"(next)?callprice"],
}


def _guess_unit_of_rates(table: Found, headers: Sequence[str], rates: pd.Series) -> None:
    """Rates that are too large to be fractions are in per cent. No option is needed where a header says so."""
    is_any_large = any(abs(as_number(rate)) > 0.25 for rate in rates if "%" not in rate)
    if is_any_large and not any(IN_PERCENT.search(header) for header in headers):
        table.options["rates_in"] = "percent"


def _ask_how_rates_are_stated(table: Found, are_spot: bool) -> None:
    table.guess("compounding", UNSETTLED, "annual, semiannual or continuous, as its publisher states.")
    if not are_spot:
        table.guess("yields", UNSETTLED, "spot, or par for the yields of coupon bonds.")


def wide_curve(term_headers: list[str], rates: list[str]) -> Found:
    """Yield curves with a column for each term and a row for each day."""
    table = Found(f"yield curves, with {len(term_headers)} terms and a row for each day", CURVE, {"layout": "wide"})
    _guess_unit_of_rates(table, term_headers, pd.Series(rates, dtype="str"))
    _ask_how_rates_are_stated(table, are_spot=are_zero_coupon(term_headers))
    return table


def long_curve(frame: pd.DataFrame) -> Found | None:
    """A yield curve with a row for each term."""
    columns = match_columns(list(frame), _CURVE)
    if "term" not in columns or "spot_rate" not in columns:
        return None
    table = Found("a yield curve", CURVE)
    table.map_columns(columns)
    rate_header = columns["spot_rate"]
    _guess_unit_of_rates(table, [rate_header], frame[rate_header])
    _ask_how_rates_are_stated(table, are_spot=bool(re.search("spot|zero", rate_header, re.I)))
    return table


def holdings(frame: pd.DataFrame) -> Found | None:
    """A list of bonds, perhaps among other assets."""
    columns = match_columns(list(frame), _BONDS)
    if "maturity_date" not in columns or "coupon_rate" not in columns:
        return None
    if "market_value" in columns:
        columns.pop("price", None)
    table = Found("holdings of bonds", "assets.bonds")
    table.map_columns(columns)
    table.guess(
        "amounts_in", UNSETTLED, "the file's unit: 1 for dollars, or 1000. Values must be without accrued interest."
    )
    _guess_unit_of_rates(table, [columns["coupon_rate"]], frame[columns["coupon_rate"]])
    if "frequency" not in columns:
        table.guess("values", {"frequency": UNSETTLED}, "coupons a year, such as 2.")
    _leave_out_other_assets(table, frame, columns)
    return table


def _leave_out_other_assets(table: Found, frame: pd.DataFrame, columns: dict[str, str]) -> None:
    """Sets `where`, if some rows have no maturity date and a spare column's few values tell them from the bonds."""
    maturity = frame[columns["maturity_date"]]
    has_no_maturity = (maturity == "") | maturity.str.fullmatch(NOT_APPLICABLE)
    is_total = frame.iloc[:, 0].str.contains("(?i)total")
    is_other_asset = has_no_maturity & ~is_total
    if not is_other_asset.any():
        return
    spare = [header for header in frame if header not in columns.values()]
    likeliest_first = sorted(spare, key=lambda header: not re.search("(?i)class|type", header))
    for header in likeliest_first:
        bond_values = frame[header][~is_other_asset].unique().tolist()
        if len(bond_values) <= 8 and all(bond_values) and not frame[header][is_other_asset].isin(bond_values).any():
            question = f"this leaves out the {is_other_asset.sum()} with no maturity date."
            table.guess("where", {header: bond_values}, question)
            return


def with_our_headers(frame: pd.DataFrame) -> Found | None:
    """A table for the setting that has the most of its columns there: three at least, and all that it needs."""
    headers = {word_key(header) for header in frame}
    best = None
    most_columns = 2
    for setting in _OURS:
        spec = spec_at(setting.split("."))
        has_required = all(word_key(name) in headers for name in spec.required)
        columns_there = sum(word_key(field.name) in headers for field in spec.fields)
        if has_required and columns_there > most_columns:
            best = Found(f"a table for {setting}", setting)
            most_columns = columns_there
    return best
