"""Triangles as people keep them, turned into one table of annual cumulative cells.

A month is numbered as 12 times its year, plus 0 for January.
"""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from aareport.errors import InputError, Problems
from aareport.finance import Calendar
from aareport.inputs import kinds as k
from aareport.inputs.grids import HEADER_SEARCH
from aareport.inputs.sources import Reading, load_table, one_option
from aareport.inputs.tables import Field, Options, Spec, Table, optional, sparse
from aareport.inputs.tree import Keys

OPTIONS = ("layout", "amounts", "measure", "line", "basis")
MEASURES = ["paid", "reported"]
KEY = ["line", "basis", "accident_year", "calendar_year"]
MAX_YEARS = 150
_AGE = re.compile(r"(?:(?:age|dev|lag)\.?\s*)?(\d{1,4})(?:\.0)?\s*(?:m|mos?|months?|mois)?", re.I)


@dataclass(frozen=True)
class _Quarter(k.Kind):
    """Read as the number of its first month."""

    def _read(self, text: str, locale: k.Locale) -> int:
        match = re.fullmatch(r"(\d{4})[- ]?[QT]([1-4])|[QT]([1-4])[- ]?(\d{4})", text.strip().upper())
        if not match:
            raise ValueError(text)
        return 12 * int(match[1] or match[4]) + 3 * (int(match[2] or match[3]) - 1)


QUARTER = _Quarter("a calendar quarter such as 2025Q3")
_LINE = optional("line", k.LINE, "Or set `line` beside the `file`.")
_BASIS = optional("basis", k.choice("gross", "net"), "A line with one basis has no reinsurance.")
_PREMIUM = sparse("earned_premium", k.AMOUNT, "Of the accident period; its latest row is used.")
_ORIGINS = (
    optional("accident_year", k.YEAR, "Named by the calendar year in which it ends. Give this or the next."),
    optional("accident_quarter", QUARTER),
)
LONG = Spec(
    (
        *(_LINE, *_ORIGINS),
        optional("calendar_year", k.YEAR, "The year at whose end the amounts stand. Give this or one of the next two."),
        optional("calendar_quarter", QUARTER),
        optional("age", k.whole(3, 1800, "an age in months")),
        Field("paid", k.AMOUNT, "Cumulative, unless `amounts: incremental`."),
        sparse("reported", k.AMOUNT, "Paid plus case reserves."),
        *(_PREMIUM, _BASIS),
    ),
    ("line", "basis", "accident_year", "accident_quarter", "calendar_year", "calendar_quarter", "age"),
)
TRANSACTIONS = Spec(
    (
        _LINE,
        Field("accident_date", k.DATE),
        Field("transaction_date", k.DATE),
        Field("paid", k.AMOUNT),
        optional("case_change", k.AMOUNT),
        _BASIS,
    )
)


def load_triangles(node: Any, reading: Reading) -> Table:
    """One table, or a list of them: perhaps a sheet for each line and measure."""
    is_several = (
        isinstance(node, list) and node and all(isinstance(each, str) or (each and "file" in each) for each in node)
    )
    problems, tables = Problems(), []
    for piece in node if is_several else [node]:
        with problems.gather():
            tables.append(_piece(piece, reading))
    problems.stop_if_any()
    whole = tables[0] if len(tables) == 1 else _combined(tables)
    is_past = whole.frame["calendar_year"] <= (reading.calendar.year if reading.calendar else np.inf)
    whole.refuse(
        whole.frame["paid"].isna() & is_past,
        "",
        "{line} has reported claims but no paid ones for {accident_year} at {calendar_year}",
    )
    return whole


def _piece(node: Any, reading: Reading) -> Table:
    settings = node if isinstance(node, Keys) else {}
    kinds = (
        k.choice("long", "wide", "transactions"),
        k.choice("cumulative", "incremental"),
        k.MEASURE,
        k.LINE,
        _BASIS.kind,
    )
    given = {
        key: kind.parse(text) for key, kind in zip(OPTIONS, kinds, strict=True) if (text := one_option(settings, key))
    }
    layout = given.get("layout", "long")
    if layout == "wide" and "amounts" not in given:
        raise ValueError("a wide triangle needs `amounts: cumulative` or `amounts: incremental`")
    if ("measure" in given and layout != "wide") or ("amounts" in given and layout == "transactions"):
        raise ValueError("`measure` is only for `layout: wide`, and `amounts` is not for transactions")
    spec = TRANSACTIONS if layout == "transactions" else LONG
    try:
        table = load_table(node, spec, reading, OPTIONS, _wide_spec if layout == "wide" else None)
    except InputError as error:
        is_wide = layout == "long" and "there is no column 'paid'" in str(error)
        hint = ". If ages run across, set `layout: wide` and `amounts: cumulative` beside its `file`" * is_wide
        raise InputError(*(problem + hint for problem in error.problems)) from None
    for key in ("line", "basis"):
        if key in given and key in table.frame:
            raise table.error(f"has a column `{key}`; expected that or the option `{key}`, not both")
        if key in given:
            table.frame[key] = (
                reading.lines.setdefault(k.name_key(given[key]), given[key]) if key == "line" else given[key]
            )
    if "line" not in table.frame:
        raise table.error("has no column `line`; expected one, or `line: NAME` beside its `file`")
    if (calendar := reading.calendar) is None:
        raise InputError()  # the valuation date's own problem is reported
    if layout == "transactions":
        return _from_transactions(table, calendar)
    if layout == "wide":
        table = _unstacked(table, given.get("measure", "paid"), calendar)
    for names in (("accident_year", "accident_quarter"), ("calendar_year", "calendar_quarter", "age")):
        if sum(name in table.frame for name in names) != 1:
            raise table.error(f"expected one column of: {', '.join(names)}. Map your header with `columns`")
    if given.get("amounts") == "incremental":
        _accumulate(table, calendar)
    return table if {"accident_year", "calendar_year"} <= set(table.frame) else _annual(table, calendar)


def _row_of_ages(grid: pd.DataFrame, table: Table) -> tuple[int, dict[int, int]]:
    if grid.empty:
        raise table.error("is empty; expected a triangle")
    for row, cells in grid.head(HEADER_SEARCH).iterrows():
        ages = {column: int(match[1]) for column, text in cells.items() if (match := _AGE.fullmatch(text.strip()))}
        if set(np.diff(list(ages.values()))) in ({1}, {3}, {12}) and min(ages) > 0:
            return row, ages
    raise table.error("has no row of evenly spaced ages, such as 12, 24, 36; expected one above the triangle")


def _holds_periods(column: pd.Series) -> bool:
    """Whether most of a column is years or quarters."""
    texts = column[column.str.strip() != ""].str.strip()
    return texts.str.fullmatch(r"([QT][1-4][- ]?)?(19|20)\d\d([- ]?[QT][1-4])?", case=False).sum() > len(texts) / 2


def _wide_spec(grid: pd.DataFrame, options: Options, table: Table) -> Spec:
    """Gives the row of ages, and the column of accident periods, headers that the table reader knows."""
    row, ages = _row_of_ages(grid, table)
    cells = grid.loc[row].copy()
    grid.loc[row, list(ages)] = [str(age) for age in ages.values()]
    headers = {k.word_key(text): column for column, text in cells.items()}
    named = [options.columns.get(each.name, each.name) for each in _ORIGINS]
    others = {k.word_key(options.columns.get(each.name, each.name)) for each in (_LINE, _BASIS, _PREMIUM)}
    unnamed = [column for column in grid.columns if column < min(ages) and k.word_key(cells[column]) not in others]
    below = grid.loc[row + 1 :].head(HEADER_SEARCH)
    candidates = [headers[k.word_key(name)] for name in named if k.word_key(name) in headers]
    candidates += [column for column in unnamed if _holds_periods(below[column])]
    origin = next(iter(candidates or unnamed[-1:]), None)
    before = min(ages) - 1
    first, second, *_ = ages.values()
    is_unread = before in unnamed and before != origin and (below[before].str.strip() != "").any()
    if is_unread and second - first < first < 1800 and k.word_key(cells[before]) not in map(k.word_key, options.ignore):
        raise table.error(
            f"the column before age {first} is headed '{cells[before].strip()}'; "
            f"expected the age {2 * first - second}, or a header that `ignore` lists beside the table's `file`",
            row,
        )
    if origin is not None:
        is_quarterly = (
            grid.loc[row + 1 :, origin].str.contains(r"\d[- ]?[QT][1-4]\b|\b[QT][1-4][- ]?\d", case=False).any()
        )
        grid.loc[row, origin] = named[int(is_quarterly)]
    fields = (*_ORIGINS, _LINE, _BASIS, _PREMIUM, *(sparse(str(age), k.AMOUNT) for age in ages.values()))
    return Spec(fields, ("line", "basis", "accident_year", "accident_quarter"))


def _unstacked(table: Table, measure: str, calendar: Calendar) -> Table:
    """A row for each cell of a wide triangle."""
    labels = [name for name in table.frame if name.isdecimal()]
    cells = table.frame.melt(
        [name for name in table.frame if name not in labels], labels, "age", measure, ignore_index=False
    )
    cells = cells.astype({"age": int}).dropna(subset=measure)
    first, step, is_annual = int(labels[0]), int(labels[1]) - int(labels[0]), "accident_year" in cells
    if cells.empty:
        raise table.error("has no amounts under its ages; expected some")
    if first > 1800:
        cells = cells.rename(columns={"age": "calendar_year"})
    elif step == 1:  # periods of development, counted from 0 or 1
        span = (
            max(cells["accident_year"].max(), calendar.year) - cells["accident_year"].min() + 1 if is_annual else np.inf
        )
        if first > 1 or cells["age"].max() - first + 1 > span:
            raise table.error(
                f"its columns {labels[0]} to {labels[-1]} are not years of development; expected ages in months"
            )
        cells["age"] = (cells["age"] - first + 1) * (12 if is_annual else 3)
    places = {i: table.at(row) for i, row in enumerate(cells.index)}
    cells = cells.reset_index(drop=True).assign(**{name: np.nan for name in MEASURES if name != measure})
    return replace(table, frame=cells, row_places=places)


def _months(frame: pd.DataFrame, calendar: Calendar) -> tuple[pd.Series, pd.Series]:
    """The first month of each row's accident period, and the month at whose end its amounts stand."""

    def start(year: pd.Series) -> pd.Series:
        return 12 * (year - 1) + calendar.year_end_month

    origin = start(frame["accident_year"]) if "accident_year" in frame else frame["accident_quarter"].astype(int)
    if "calendar_year" in frame:
        return origin, start(frame["calendar_year"]) + 11
    return origin, origin + frame["age"] - 1 if "age" in frame else frame["calendar_quarter"].astype(int) + 2


def _accumulate(table: Table, calendar: Calendar) -> None:
    f = table.frame
    origin, end = _months(f, calendar)
    f = f.assign(origin=origin, end=end)[end >= origin].sort_values("end")
    groups = f.groupby([name for name in ("line", "basis", "origin") if name in f])
    gaps = groups["end"].diff()
    step = 3 if "accident_quarter" in f or "calendar_quarter" in f or (gaps == 3).any() else 12
    skipped = gaps.fillna(f["end"] - f["origin"] + 1) > step
    table.refuse(skipped, "", "{line}: the period before this one has no amount; expected one, which may be 0")
    table.frame.loc[f.index, MEASURES] = groups[MEASURES].cumsum()


def _year(months: pd.Series, calendar: Calendar) -> pd.Series:
    return (months - calendar.year_end_month) // 12 + 1


def _annual(table: Table, calendar: Calendar) -> Table:
    """Keeps the cells that stand in the valuation's month of each year, and adds accident quarters into years."""
    f, is_quarterly = table.frame, "accident_quarter" in table.frame
    origin, end = _months(f, calendar)
    if is_quarterly and calendar.year_end_month % 3:
        raise table.error(
            "has calendar quarters, but the financial year does not end with one; expected accident years"
        )
    table.refuse(end < origin, "", "{line}: this amount stands before its accident period began")
    keep = end % 12 == calendar.valuation_date.month - 1
    if not keep.any():
        raise table.error(
            f"has no amounts that stand {calendar.elapsed} months into a financial year, as the valuation date does"
        )
    cells = f.assign(accident_year=_year(origin, calendar), calendar_year=_year(end, calendar))[keep]
    groups = cells.groupby([name for name in KEY if name in cells], sort=False)
    found = groups[[*MEASURES, "earned_premium"]].sum(skipna=False).reset_index()
    if is_quarterly:
        # A line's first year may begin late. After that, every quarter that has begun needs a cell.
        begun = origin.groupby(f["line"]).transform("min")[keep]
        first = np.maximum(12 * (cells["accident_year"] - 1) + calendar.year_end_month, begun)
        last = np.minimum(12 * cells["accident_year"] + calendar.year_end_month - 1, end[keep])
        short = (groups["line"].transform("size") < (last - first + 1) // 3) & ~cells.duplicated(
            [n for n in KEY if n in cells]
        )
        replace(table, frame=cells).refuse(
            short, "", "{line} lacks a quarter of {accident_year} at {calendar_year}; expected each"
        )
    places = dict(enumerate(table.at(row) for row in groups.head(1).index))
    return replace(table, frame=found, spec=LONG, row_places=places, is_at_valuation=True)


def _from_transactions(table: Table, calendar: Calendar) -> Table:
    f, today = table.frame, pd.Timestamp(calendar.valuation_date)
    message = "got {transaction_date}; expected a date no earlier than the accident, {accident_date}"
    table.refuse(f["transaction_date"] < f["accident_date"], "transaction_date", message)
    accident, moved = (12 * f[name].dt.year + f[name].dt.month - 1 for name in ("accident_date", "transaction_date"))
    # A transaction belongs to the first anniversary of the valuation date that is not before it.
    years = {
        "accident_year": _year(accident, calendar),
        "calendar_year": calendar.year - (12 * today.year + today.month - 1 - moved) // 12,
    }
    table.refuse(
        years["accident_year"] <= calendar.year - MAX_YEARS,
        "accident_date",
        f"got {{accident_date}}; expected one within {MAX_YEARS} years",
    )
    later = years["calendar_year"] > calendar.year
    if later.all():
        raise table.error(f"every transaction is after the valuation date; expected some up to {today.date()}")
    notes = [f"{table.name}: transactions after the valuation date are left out: {int(later.sum()):,}."] * bool(
        later.any()
    )
    if (today - f["transaction_date"][~later].max()).days > 92 or _year(moved, calendar).min() > years[
        "accident_year"
    ].min():
        notes.append(
            f"{table.name} may not cover the whole history: a year with no transactions counts as nothing paid."
        )
    keys = [name for name in KEY if name in f or name in years]
    sums = (
        f.assign(**years, reported=f["paid"] + f.get("case_change", np.nan))[~later]
        .groupby(keys, sort=False)[MEASURES]
        .sum()
    )
    cells = [(*key, year) for key in sums.index.droplevel(-1).unique() for year in range(key[-1], calendar.year + 1)]
    found = (
        sums.reindex(pd.MultiIndex.from_tuples(cells, names=keys), fill_value=0.0)
        .groupby(keys[:-1])
        .cumsum()
        .reset_index()
    )
    found = found.assign(earned_premium=np.nan, **({} if "case_change" in f else {"reported": np.nan}))
    places = dict.fromkeys(found.index, table.source)
    return replace(table, frame=found, spec=LONG, row_places=places, is_at_valuation=True, notes=tuple(notes))


def _combined(tables: list[Table]) -> Table:
    if len({"basis" in each.frame for each in tables}) > 1:
        raise next(each for each in tables if "basis" not in each.frame).error(
            "has no `basis`; expected one, as the others have"
        )
    cells = pd.concat([each.frame for each in tables], ignore_index=True)
    places = dict(enumerate(each.at(row) for each in tables for row in each.frame.index))
    source, name = (", ".join(dict.fromkeys(getattr(each, key) for each in tables)) for key in ("source", "name"))
    whole = Table(cells, LONG, source, name, row_places=places)
    whole.unused = tuple(dict.fromkeys(column for each in tables for column in each.unused))
    whole.notes = tuple(note for each in tables for note in each.notes)
    whole.is_at_valuation = all(each.is_at_valuation for each in tables)
    keys = [name for name in KEY if name in cells]
    for measure in MEASURES:
        repeated = cells.dropna(subset=measure).duplicated(keys)
        whole.refuse(
            repeated, "", f"another table has {measure} claims of {{line}} for {{accident_year}} at {{calendar_year}}"
        )
    groups = cells.groupby(keys, sort=False)
    whole.frame = groups[[*MEASURES, "earned_premium"]].first().reset_index().set_axis(groups.head(1).index)
    return whole
