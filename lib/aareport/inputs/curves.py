"""Tables of rates by term: a row for each term, or as they are published, a row for each day."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from aareport.errors import InputError
from aareport.inputs import kinds
from aareport.inputs.dates import proven_order
from aareport.inputs.grids import HEADER_SEARCH, Grid, from_rows
from aareport.inputs.sources import Reading, load_table, one_option
from aareport.inputs.tables import NOT_APPLICABLE, Field, Options, Spec, Table
from aareport.inputs.tables.headers import IN_PERCENT
from aareport.inputs.tree import Keys

OPTIONS = ("layout", "compounding", "yields")
STALE_DAYS = 7
_COMPOUNDING = kinds.Choice(
    "annual, semiannual or continuous", {"annual": 1, "semiannual": 2, "continuous": 0, "1": 1, "2": 2}
)
_TERM = re.compile(
    r"(?:bd\.cdn\.)?(\d{1,3}(?:[.,]\d+)?)[- ]?"
    r"(?:(?P<months>m|mos?|mths?|months?|mois)|(?P<weeks>w|wks?|weeks?)|y|yrs?|years?|ans?)(?:\.dq\.yld)?",
    re.I,
)
_ZERO_COUPON = re.compile(r"ZC(\d{3,4})YR", re.I)  # the Bank of Canada's, in hundredths of a year


def read_term(label: str) -> float | None:
    """The years in a label such as `3 Mo`, `2 Yr` or `ZC050YR`."""
    label = IN_PERCENT.sub("", label.strip())
    if match := _ZERO_COUPON.fullmatch(label):
        return int(match[1]) / 100
    if match := _TERM.fullmatch(label):
        return float(match[1].replace(",", ".")) / (12 if match["months"] else 52 if match["weeks"] else 1)
    return None


@dataclass(frozen=True)
class _Term(kinds.Numeric):
    def _read(self, text: str, locale: kinds.Locale) -> float:
        return super()._read(text, locale) if (years := read_term(text)) is None else years


TERM = Field("term", _Term(kinds.YEARS.expected, 0, 200), "In years, or as `3 Mo` or `2 Yr`.")


def row_of_terms(rows: dict[int, list[str]]) -> tuple[int, dict[int, float]] | None:
    """The first row with several terms above rows that begin with dates, and the term in each of its columns."""
    for row, cells in list(rows.items())[:HEADER_SEARCH]:
        terms = {i: term for i, text in enumerate(cells) if (term := read_term(text))}
        if is_bare := len(terms) < 2:  # bare numbers of years
            terms = {i: float(text) for i, text in enumerate(cells) if re.fullmatch(r"\d{1,3}(\.\d+)?", text)}
        sides = (text for step in (1, 2, 3) for text in rows.get(row + step, [])[: min(terms, default=0)])
        is_dated = (not (is_bare and text.isdecimal()) and _is_like_a_date(text) for text in sides)
        if len(terms) > 1 and any(is_dated):
            return row, terms
    return None


def _is_like_a_date(text: str) -> bool:
    with suppress(ValueError):
        return bool(re.fullmatch(r"\d+[-/]\w+[-/]\d+", text) or kinds.DATE.parse(text, kinds.Locale(dates="dmy")))
    return False


def are_zero_coupon(headers: Sequence[str]) -> bool:
    """Whether the headers themselves say that the rates are spot rates."""
    return any(_ZERO_COUPON.fullmatch(each) for each in headers)


def _one_day(today: date, spec: Spec, are_stated: bool, grid: Grid, options: Options, table: Table) -> Spec:
    """Leaves in the grid a row for each term, from the last day with rates that is not after `today`."""
    rows = grid.rows()
    if not (found := row_of_terms(rows)):
        raise table.error(
            "has no row of terms, such as 3 Mo, 1 Yr, 2 Yr, above rows that each have a date; expected one"
        )
    (header, terms), name = found, spec.fields[1].name
    if options.columns or options.where:
        raise table.error("`columns` and `where` are not options of a wide curve. Use `range` or `ignore`")
    terms = {
        i: term
        for i, term in terms.items()
        if kinds.word_key(rows[header][i]) not in map(kinds.word_key, options.ignore)
    }
    rates = {
        row: given
        for row, cells in rows.items()
        if row > header and (given := [i for i in terms if cells[i] and not re.fullmatch(NOT_APPLICABLE, cells[i])])
    }
    if not rates:
        raise table.error("has no rates under its terms; expected some")
    column = max(range(min(found[1])), key=lambda i: sum(_is_like_a_date(rows[row][i]) for row in list(rates)[:20]))
    locale = kinds.Locale(dates=options.locale.dates or proven_order(rows[row][column] for row in rates))
    days = {}
    for row in rates:
        try:
            days[row] = kinds.DATE.parse(rows[row][column], locale)
        except ValueError as error:
            raise table.error(str(error), row) from None
    if min(days.values()) > today:
        raise table.error(f"its first rates are of {min(days.values())}; expected some of {today} or before")
    day = max(each for each in days.values() if each <= today)
    row, *repeats = (row for row in days if days[row] == day)
    if repeats:
        raise table.error(f"{day} repeats row {row}; expected it once", repeats[0])
    unread = [text for i, text in enumerate(rows[header]) if text and i != column and i not in rates[row]]
    text = f"the rates are those of {day}, in row {row}." + (f" Not used: {', '.join(unread[:12])}." if unread else "")
    if (today - day).days > STALE_DAYS:
        text += f" That is {(today - day).days} days before the valuation date."
    table.remark("curve.day", "warning" if (today - day).days > STALE_DAYS else "notice", text)
    if not are_stated and not are_zero_coupon(rows[header]):
        text = "its yields stand in for spot rates, though such a table usually has the par yields of coupon bonds."
        table.remark("curve.yields", "warning", text, "Set yields: par to derive spot rates, or yields: spot.")
    in_percent = any(IN_PERCENT.search(rows[header][i]) for i in terms)
    cells = [[f"{terms[i]:.12g} yr", rows[row][i]] for i in rates[row]]
    grid.columns = from_rows([["term", name + " (%)" * in_percent], *cells], table.source).columns
    grid.first_row, grid.hidden = 0, ()
    table.row_places = {j: f"{table.at(row)}, under {rows[header][i]}" for j, i in enumerate(rates[row], 1)}
    return Spec((TERM, spec.fields[1]), ("term",))


def load_curve(spec: Spec, node: Any, reading: Reading) -> Table:
    """A table of annual effective rates by term. The second column of `spec` is the spot rate."""
    settings = node if isinstance(node, Keys) else {}
    choices = (kinds.choice("long", "wide"), _COMPOUNDING, kinds.choice("spot", "par"))
    given = {k: kind.parse(text) for k, kind in zip(OPTIONS, choices, strict=True) if (text := one_option(settings, k))}
    is_wide, find_spec = given.get("layout") == "wide", None
    if is_wide:
        if reading.calendar is None:
            raise InputError()  # the valuation date's own problem is reported
        find_spec = partial(_one_day, reading.calendar.valuation_date, spec, "yields" in given)
    try:
        table = load_table(node, spec, reading, OPTIONS, find_spec)
    except InputError as error:
        hints = {"there is no column 'term'": ". If terms run across, set `layout: wide` beside its `file`"}
        hints["would mean"] = ". If all are in per cent, set `rates_in: percent` beside its `file`"
        words = next((each for each in hints if each in error.problems[0]), None) if error.problems else None
        raise (
            InputError(error.problems[0] + hints[words]) if words and not isinstance(node, list) else error
        ) from None
    if is_wide and "compounding" not in given:
        text = "the rates are taken as annual effective, since their compounding is not stated."
        table.remark("curve.compounding", "warning", text, "Set compounding: annual, semiannual or continuous.")
    if given.get("yields") == "par":
        if not given.get("compounding") or "spot_rate" not in table.frame:
            raise table.error("par yields need `spot_rate` and their coupons' `compounding`: annual or semiannual")
        _bootstrap(table, given["compounding"])
    elif (periods := given.get("compounding", 1)) != 1:
        for name in (each.name for each in spec.fields[1:] if each.name in table.frame):
            rates = table.frame[name]
            table.frame[name] = (1 + rates / periods) ** periods - 1 if periods else np.expm1(rates)
        stated = "semiannually" if periods else "continuously"
        table.remark("curve.compounding", "notice", f"the rates compound {stated}, and are shown as annual effective.")
    return table


def _bootstrap(table: Table, periods: int) -> None:
    """Replaces par yields, linear between their terms, by the spot rate at each coupon date that prices each at par."""
    given = table.frame.sort_values("term")
    terms, yields = given["term"].to_numpy(), given["spot_rate"].to_numpy()
    dates = np.arange(1, int(np.ceil(terms[-1] * periods - 1e-9)) + 1) / periods
    annuity, factors = 0.0, []
    for coupon in np.interp(dates, terms, yields) / periods:
        factors.append((1 - coupon * annuity) / (1 + coupon))
        annuity += factors[-1]
    if min(factors, default=1) <= 0:
        raise table.error("no spot rates price these par yields; expected yields that rise less steeply")
    short = terms < 1 / periods  # with no coupon before maturity, these are spot rates already
    spots = [*((1 + yields[short] / periods) ** periods - 1), *(np.array(factors) ** (-1 / dates) - 1)]
    table.frame = pd.DataFrame({"term": [*terms[short], *dates], "spot_rate": spots})
    table.row_places = dict.fromkeys(table.frame.index, table.source)
    coupons = "annual" if periods == 1 else "semiannual"
    table.remark("curve.yields", "notice", f"spot rates are derived from its par yields, with {coupons} coupons.")
