"""Tables of rates by term, which become annual effective spot rates however they are stated."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from aareport.errors import InputError
from aareport.finance.par import spot_rates_from_par
from aareport.inputs import kinds
from aareport.inputs.daily_curves import are_zero_coupon, keep_one_day, read_term
from aareport.inputs.grids import Grid
from aareport.inputs.sources import Reading, load_table, parsed_options
from aareport.inputs.tables import Field, Options, Spec, Table
from aareport.words import say

# The times a year that a rate compounds.
_ANNUAL = 1
_SEMIANNUAL = 2
_CONTINUOUS = 0
_OPTION_KINDS = {
    "layout": kinds.choice("long", "wide"),
    "compounding": kinds.Choice(
        "annual, semiannual or continuous",
        {"annual": _ANNUAL, "semiannual": _SEMIANNUAL, "continuous": _CONTINUOUS, "1": _ANNUAL, "2": _SEMIANNUAL},
    ),
    "yields": kinds.choice("spot", "par"),
}
OPTIONS = tuple(_OPTION_KINDS)
# The end to give a refusal that has these words.
_HINTS = {
    "there is no column 'term'": ". If terms run across, set `layout: wide` beside its `file`",
    "would mean": ". If all are in per cent, set `rates_in: percent` beside its `file`",
}


@dataclass(frozen=True)
class _Term(kinds.Numeric):
    def _read(self, text: str, locale: kinds.Locale) -> float:
        years = read_term(text)
        if years is None:
            return super()._read(text, locale)
        return years


TERM = Field(
    "term", _Term(kinds.YEARS.expected, 0, 200, time_unit="years").usually(), "In years, or as `3 Mo` or `2 Yr`."
)


def load_curve(spec: Spec, node: Any, reading: Reading) -> Table:
    """A table of annual effective rates by term. The second column of `spec` is the spot rate."""
    given = parsed_options(node, _OPTION_KINDS)
    _term, *rates = spec.fields
    is_wide = given.get("layout") == "wide"
    find_spec = None
    if is_wide:
        if reading.calendar is None:
            raise InputError()  # the valuation date's own problem is reported
        today = reading.calendar.valuation_date
        find_spec = partial(_spec_of_one_day, today=today, spot_rate=rates[0], yields_are_stated="yields" in given)
    try:
        table = load_table(node, spec, reading, OPTIONS, find_spec)
    except InputError as error:
        if isinstance(node, list):  # rows in the parameter set take no options
            raise
        raise _with_hint(error) from None
    if is_wide and "compounding" not in given:
        text = say(
            "{table}: the rates are taken as annual effective, since their compounding is not stated.", table=table.name
        )
        table.remark("curve.compounding", "warning", text, say("Set compounding: annual, semiannual or continuous."))

    compounding = given.get("compounding")
    if given.get("yields") == "par":
        if compounding not in (_ANNUAL, _SEMIANNUAL) or "spot_rate" not in table.frame:
            raise table.error("par yields need `spot_rate` and their coupons' `compounding`: annual or semiannual")
        _bootstrap(table, coupons_a_year=compounding)
    elif compounding in (_SEMIANNUAL, _CONTINUOUS):
        _make_annual_effective(table, [rate.name for rate in rates if rate.name in table.frame], compounding)
    return table


def _spec_of_one_day(
    grid: Grid, options: Options, table: Table, *, today: date, spot_rate: Field, yields_are_stated: bool
) -> Spec:
    """Cuts a table with a row for each day down to one day's rates, and gives the columns that it then has."""
    headers = keep_one_day(grid, options, table, today, spot_rate.name)
    if not yields_are_stated and not are_zero_coupon(headers):
        text = say(
            "{table}: its yields stand in for spot rates, though such a table usually has the par yields of coupon "
            "bonds.",
            table=table.name,
        )
        table.remark("curve.yields", "warning", text, say("Set yields: par to derive spot rates, or yields: spot."))
    return Spec((TERM, spot_rate), key=("term",))


def _with_hint(error: InputError) -> InputError:
    """A refusal, with the option that would mend its first problem if there is one."""
    for words, hint in _HINTS.items():
        if error.problems and words in error.problems[0]:
            return InputError(error.problems[0] + hint)
    return error


def _make_annual_effective(table: Table, names: list[str], compounding: int) -> None:
    """A rate r that compounds semiannually becomes (1 + r/2)² − 1, and one that compounds continuously, exp(r) − 1."""
    if compounding == _SEMIANNUAL:
        for name in names:
            table.frame[name] = (1 + table.frame[name] / 2) ** 2 - 1
        text = say("{table}: the rates compound semiannually, and are shown as annual effective.", table=table.name)
    else:
        for name in names:
            table.frame[name] = np.expm1(table.frame[name])
        text = say("{table}: the rates compound continuously, and are shown as annual effective.", table=table.name)
    table.remark("curve.compounding", "notice", text)


def _bootstrap(table: Table, coupons_a_year: int) -> None:
    """Replaces par yields by the spot rate at each coupon date that prices each bond at par."""
    given = table.frame.sort_values("term")
    spot_rates = spot_rates_from_par(given["term"].to_numpy(), given["spot_rate"], coupons_a_year)
    if spot_rates is None:
        raise table.error("no spot rates price these par yields; expected yields that rise less steeply")
    table.frame = pd.DataFrame({"term": spot_rates.terms, "spot_rate": spot_rates.rates})
    table.row_places = dict.fromkeys(table.frame.index, table.source)
    if coupons_a_year == _ANNUAL:
        text = say("{table}: spot rates are derived from its par yields, with annual coupons.", table=table.name)
    else:
        text = say("{table}: spot rates are derived from its par yields, with semiannual coupons.", table=table.name)
    table.remark("curve.yields", "notice", text)
