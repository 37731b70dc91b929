"""Recognises triangles and listings of claims, from their labels and from how their amounts move."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from aareport.inputs.periods import read_ages, read_periods
from aareport.inputs.sources import UNSETTLED
from aareport.pipeline.inspection.columns import as_number, match_columns
from aareport.pipeline.inspection.dates import date_ends, latest_date, month_end, origin_ends, stated_months
from aareport.pipeline.inspection.found import Found
from aareport.reserving.layouts.blocks import Block, Rows

_COUNT = r"counts?\b|number|nombre"
_MEASURES = {
    "closed_count": rf"(?=.*({_COUNT})).*(closed|settled)",
    "open_count": rf"(?=.*({_COUNT})).*open",
    "reported_count": _COUNT,
    "paid": r"\b(paid|payments?|pay[ée]s?|paiements?|r[èe]glements?)\b",
    "reported": r"\b(reported|incurred|encourus?|d[ée]clar[ée]s|charges? (cumul[ée]es?|des? sinistres))\b",
    "case": r"\b(case|outstanding|os|provisions? (aux? |par |de )?dossiers?)\b",
}
_NOT_CLAIMS = r"salvage|subrogation|\balae\b|severit|average|premium|ceded|ultimate|projected|ratio"
# Words that say what the claims include, and not what the triangle is of.
_QUALIFIER = (
    r"(\b(and|with|incl\w*|excl\w*|before|after|(net|gross) of)\b|[&+])\W*(?=salvage|subro|a?lae|deduct|recover|s&s).*"
)
_NOT_A_NAME = re.compile(
    r"\b(paid|payments?|pay[ée]s?|reported|incurred|encourus?|case|outstanding|o/?s|reserves?|a?lae|claims?|sinistres|loss(es)?|"
    r"triangles?|cumulative|incremental|counts?|closed|open|number of|gross|net|data|amounts?|development|years?|"
    r"paiements?|r[èe]glements?|charges?( des?)?|provisions?( aux?| par| de)?|dossiers?|cumul[ée]e?s?|de l['’]ann[ée]e|"
    r"run|listing|(sheet|feuil) ?\d*|\d+)\b|\(.*?\)|\b(as (at|of)|by|in)\b.*|[^\w\s&'’]",
    re.I,
)
_LINE = r"line|lob|lineofbusiness|segment|classofbusiness|coverage|branche"
_PAID = r"(cum(ulative)?|total|gross|net)?paid(loss(es)?|claims|todate|amount)?|payments?"
_NOT_A_MEASURE = rf"{_NOT_CLAIMS}|{_COUNT}|\b(primes?|ibnr|bulk|expenses?|u?lae|recover\w*|dates?|years?|lag)\b"
_ANY_AMOUNT = r"values?|amounts?|loss(es)?|claims?|montants?|sinistres"
_LONG = {
    "line": [_LINE],
    "basis": ["basis"],
    "accident_year": [r"ay|origin(year|period)?|(accident|loss|fiscal)(year|period|quarter|month|halfyear)"],
    "calendar_year": [
        r"cy|(calendar|development|years?|dev|payment)(year|period|quarter|month|halfyear)|development|years?|(e?valuat|as(at|of)).*",
        r"age.*|(development|dev)?lag|dev|maturity|months",
    ],
    "paid": [_PAID],
    "reported": [r"(gross|net)?reported(claims|loss(es)?)|(case|cum)?incur(red)?(loss(es)?|claims)?", "reported"],
    "case": [r"case(outstanding|reserves?)?|outstanding"],
    "earned_premium": [r"earnedprem(ium)?(net)?|premium"],
}
_LISTING = {
    "line": [_LINE],
    "accident_date": [r"(accident|loss|occurrence)date|dateof(loss|accident)"],
    "transaction_date": [r"(transaction|payment|paid|e?valuation|asat|asof)date"],
    "paid": [_PAID, "amount"],
    "case_change": [r"casechange|reservechange"],
}


@dataclass(frozen=True)
class _Clues:
    """The texts that may say what a wide triangle holds, without words that only qualify its claims."""

    title: str
    corner: str
    """The header over its accident periods."""
    sheet: str | None
    """None in a file that has no sheets."""
    file: str

    @classmethod
    def of(cls, block: Block, rows: Rows, sheet: str | None, file: str) -> "_Clues":
        return cls(
            title=_unqualified(block.title(rows)),
            corner=_unqualified(rows[block.header][block.origin]),
            sheet=None if sheet is None else _unqualified(sheet),
            file=_unqualified(file),
        )

    @property
    def nearest_first(self) -> list[str]:
        return [text for text in (self.title, self.corner, self.sheet, self.file) if text]

    @property
    def name(self) -> str:
        """Its title; or without one, the name of its sheet, or of a file that has no sheets."""
        if self.title:
            return self.title
        if self.sheet is not None:
            return self.sheet
        return self.file

    def measure(self) -> str | None:
        """The measure that the nearest clue names."""
        for text in self.nearest_first:
            for measure, words in _MEASURES.items():
                if re.search(words, text, re.I):
                    return measure
        return None

    def basis(self) -> str | None:
        """Gross or net, if the clues name only one of them."""
        words = re.findall(r"\b(gross|net)\b", " ".join(self.nearest_first), re.I)
        bases = {word.lower() for word in words}
        if len(bases) != 1:
            return None
        return bases.pop()


def _unqualified(text: str) -> str:
    return re.sub(_QUALIFIER, "", text.replace("_", " "), flags=re.I)


def _guess_amounts(table: Found, accident_periods: Iterable[Sequence[float]], is_balance: bool = False) -> None:
    """Cumulative amounts seldom fall by much from one age to the next; increments mostly do."""
    holds_up = []
    for amounts in accident_periods:
        holds_up += [after >= 0.9 * before for before, after in pairwise(amounts) if before > 0]
    share_holding_up = sum(holds_up) / len(holds_up) if holds_up else 1.0
    if is_balance or share_holding_up >= 0.85:
        table.guess("amounts", "cumulative", "they seem to be totals to date. If not, write incremental.")
    elif share_holding_up <= 0.7:
        table.guess("amounts", "incremental", "they seem to be each period's own. If not, write cumulative.")
    else:
        table.guess("amounts", UNSETTLED, "write cumulative or incremental.")


def _guess_line(table: Found, names: Iterable[str | None]) -> None:
    """The line is the first of the names that has any words left, once those that describe a triangle are gone."""
    line = "All lines"
    for name in filter(None, names):
        words = _NOT_A_NAME.sub(" ", name.replace("_", " ")).split()
        if words:
            line = " ".join(words)
            break
    table.guess("line", line, "the line's name, the same in each of its tables.")


def wide_triangle(block: Block, rows: Rows, sheet: str | None, file: str) -> Found:
    """A triangle with ages or dates across. The names of its sheet and file may say what its title does not."""
    origins = _accident_periods(block, rows)
    across = list(block.labels.values())
    shape = f"{origins[0]} to {origins[-1]} by {across[0]} to {across[-1]}"
    if block.title(rows):
        shape += f", titled “{block.title(rows)}”"
    if block.holds_factors(rows):
        return Found(f"link ratios or shares, {shape}")
    clues = _Clues.of(block, rows, sheet, file)
    if re.search(_NOT_CLAIMS, clues.name, re.I):
        return Found(f"a triangle that may not be of paid or reported claims, {shape}")

    measure = clues.measure()
    is_count = measure in ("closed_count", "open_count", "reported_count")
    setting = "claims.counts" if is_count else "claims.triangles"
    table = Found(f"a triangle, {shape}", setting, {"layout": "wide"})
    _guess_amounts(table, block.amounts(rows), is_balance=measure in ("case", "open_count"))
    if measure:
        table.options["measure"] = measure
    else:
        table.guess("measure", "paid", "nothing in the file says which it is: paid, reported or case.")

    headers_beside = rows[block.header][block.left : min(block.labels)]
    columns = match_columns(headers_beside, {name: _LONG[name] for name in ("line", "basis", "earned_premium")})
    if is_count:
        columns.pop("earned_premium", None)
    table.map_columns(columns)
    if "line" not in columns:
        _guess_line(table, [clues.sheet, clues.title, clues.file])
    if "basis" not in columns and clues.basis():
        table.options["basis"] = clues.basis()
    _guess_date_and_unit(table, block, rows, origins)
    return table


def _accident_periods(block: Block, rows: Rows) -> list[str]:
    """The labels down a triangle's side: those that are periods, or all of them if none is."""
    labels = [cells[block.origin] for cells in block.body(rows)]
    periods = read_periods(labels)
    if not periods:
        return labels
    return [label for label in labels if label in periods]


def _guess_date_and_unit(table: Found, block: Block, rows: Rows, origins: Sequence[str]) -> None:
    """The words above a triangle may state its date and its unit. Otherwise its shape gives the date."""
    texts_above = []
    for row in range(max(min(rows), block.header - 30), block.header):
        texts_above += [text for text in rows[row] if text]
    above = " ".join(texts_above)
    across = list(block.labels.values())
    stated = stated_months(above)
    if stated:
        table.latest = month_end(stated[0])
    else:
        table.latest = latest_date(origins, across, _ages_reached_by_newest(block, rows, origins))
    first_ages = [age.number for age in read_ages(across[:2]).values()]
    if table.latest and first_ages == [12, 24]:  # so it stands at a year-end
        table.year_end = table.latest.month
    if re.search(r"(?i)thousands|milliers|[$('’]000", above):
        table.amounts_in = 1000


def _ages_reached_by_newest(block: Block, rows: Rows, origins: Sequence[str]) -> list[str]:
    """The ages at which the newest accident period has an amount, or at least the first; none under dates."""
    if not block.has_ages:
        return []
    ends = origin_ends(origins)
    newest = max(ends, key=lambda label: ends[label], default=origins[-1])
    rows_of_newest = [cells for cells in block.body(rows) if cells[block.origin] == newest]
    reached = [age for column, age in block.labels.items() if as_number(rows_of_newest[-1][column]) > 0]
    if not reached:
        return [block.labels[min(block.labels)]]
    return reached


def long_triangle(frame: pd.DataFrame, sheet: str | None, file: str) -> Found | None:
    """A table with a row for each accident period and date."""
    columns = match_columns(list(frame), _LONG)
    if "accident_year" not in columns or "calendar_year" not in columns:
        return None
    table = Found("a triangle with a row for each cell", "claims.triangles")
    _choose_measures(table, frame, columns)
    if "paid" not in columns:
        return None
    origin_header = columns["accident_year"]
    date_header = columns["calendar_year"]
    date_labels = frame[date_header].unique().tolist()
    ages = read_ages(date_labels)
    has_ages = all(label in ages for label in date_labels if label)
    if has_ages:
        columns["age"] = columns.pop("calendar_year")
    triangle_headers = _tell_apart(table, frame, columns, cell_headers=[origin_header, date_header])
    table.map_columns(columns)

    order = {label: age.number for label, age in ages.items()}
    if not order:
        order = date_ends(date_labels)
    if columns["paid"] == UNSETTLED:
        table.guess("amounts", UNSETTLED, "write cumulative or incremental.")
    else:
        cells = frame.assign(_order=frame[date_header].map(order), _paid=frame[columns["paid"]].map(as_number))
        paid_by_period = cells.sort_values("_order").groupby([*triangle_headers, origin_header])["_paid"]
        _guess_amounts(table, (paid.dropna().tolist() for _, paid in paid_by_period))
    if "line" not in columns:
        _guess_line(table, [sheet, file])

    ends = origin_ends(frame[origin_header].unique())
    reached_by_newest = []
    if has_ages and ends:
        newest = max(ends, key=lambda label: ends[label])
        reached_by_newest = frame.loc[frame[origin_header] == newest, date_header].tolist()
    table.latest = latest_date(list(ends), date_labels, reached_by_newest)
    return table


def _choose_measures(table: Found, frame: pd.DataFrame, columns: dict[str, str]) -> None:
    """Leaves in `columns` one for paid claims, if any will do, and not both reported claims and case reserves."""
    for measure in ("paid", "reported"):
        if measure in columns:
            continue
        named = _spare_headers_naming(measure, frame, columns)
        if len(named) == 1:
            columns[measure] = named[0]
            table.guess("columns", {}, f"“{named[0]}” is taken as {measure} claims.")
    if "reported" in columns:
        columns.pop("case", None)
    if "paid" in columns:
        if "incur" in columns.get("reported", "").lower():
            table.guess("columns", {}, f"“{columns['reported']}” should be paid plus case reserves, without IBNR.")
        return
    spare = [header for header in frame if header not in columns.values()]
    with_numbers = [header for header in spare if frame[header].map(as_number).notna().any()]
    of_any_amount = match_columns(with_numbers, {"paid": [_ANY_AMOUNT]})
    may_have_paid = bool(_spare_headers_naming("paid", frame, columns))
    if "reported" in columns and not may_have_paid:
        columns["paid"] = columns.pop("reported")
    elif of_any_amount and not may_have_paid:
        columns |= of_any_amount
    elif with_numbers:
        columns["paid"] = UNSETTLED
        table.guess("columns", {}, f"name the column of paid claims, if it is among {', '.join(with_numbers[:8])}.")
        return
    else:
        return
    table.guess("columns", {}, f"“{columns['paid']}” is taken as paid claims, which every triangle needs.")


def _spare_headers_naming(measure: str, frame: pd.DataFrame, columns: dict[str, str]) -> list[str]:
    """The unmatched headers that have a measure's word among others, as `paid_loss_cad` has."""
    named = []
    for header in frame:
        words = _unqualified(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
        if header in columns.values() or re.search(_NOT_A_MEASURE, words, re.I):
            continue
        if re.search(_MEASURES[measure], words, re.I) and frame[header].map(as_number).notna().any():
            named.append(header)
    return named


def _tell_apart(table: Found, frame: pd.DataFrame, columns: dict[str, str], cell_headers: list[str]) -> list[str]:
    """The headers that tell a file's triangles apart. Where they are not the line and basis, the user must choose."""
    headers = [columns[name] for name in ("line", "basis") if name in columns]
    if not frame.duplicated([*headers, *cell_headers]).any():
        return headers
    for header in frame:
        may_name_triangles = header not in columns.values() and frame[header].nunique() <= len(frame) / 3
        if may_name_triangles and not frame.duplicated([*headers, header, *cell_headers]).any():
            some = ", ".join(frame[header].unique()[:4])
            table.guess("where", {header: UNSETTLED}, f"choose among {some}...; or add them with sum_over: [{header}].")
            return [*headers, header]
    return headers


def listing(frame: pd.DataFrame, sheet: str | None, file: str) -> Found | None:
    """Dated payments, or each claim's balances at each evaluation."""
    columns = match_columns(list(frame), _LISTING)
    if not {"accident_date", "transaction_date", "paid"} <= set(columns):
        return None
    table = Found("a listing of claims", "claims.triangles", {"layout": "transactions"})
    if re.search("valuat|as ?at|as ?of|to ?date", columns["transaction_date"] + columns["paid"], re.I):
        table.guess("amounts", "cumulative", "each row seems to be a claim's balances. For payments, remove this.")
        if "case_change" not in columns:
            columns |= match_columns(list(frame), {"case": _LONG["case"]})
    else:
        table.guess("amounts", "incremental", "each row seems to be a payment. For balances, write cumulative.")
    table.map_columns(columns)
    if "line" not in columns:
        _guess_line(table, [sheet, file])
    dates = read_periods(frame[columns["transaction_date"]].unique())
    table.latest = month_end(max((period.first for period in dates.values()), default=0))
    return table
