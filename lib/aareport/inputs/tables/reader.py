"""The steps by which a table is read."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aareport.errors import Problems
from aareport.inputs.grids import Grid
from aareport.inputs.kinds import LINE, Day, Kind, Locale, name_key
from aareport.inputs.tables.cells import date_order, decimal_mark, dtype_of, parse_column
from aareport.inputs.tables.headers import find_texts
from aareport.inputs.tables.model import PART, Options, Table, optional
from aareport.inputs.tables.spellings import add_percent_signs, empty_placeholders, mark_of_typed
from aareport.inputs.tables.texts import Texts
from aareport.inputs.tables.totals import check_totals, find_totals

# Rewrites a table's cells before they are parsed, and may change its spec to suit.
Prepare = Callable[[Texts, Table, Options], Texts]


def read_table(
    grid: Grid,
    table: Table,
    options: Options,
    lines: dict[str, str],
    typed: bool = False,
    prepare: Prepare | None = None,
) -> Table:
    """Fills `table` from `grid`, which it empties. `lines` holds the first spelling of each line, and gains new ones.

    `typed` says that the grid's numbers were stored as numbers.
    """
    texts = find_texts(grid, table, options)
    if PART in texts.columns:
        part = optional(PART, Kind(f"a name under {', '.join(options.sum_over)}"))
        table.spec = replace(table.spec, fields=(*table.spec.fields, part), key=(*table.spec.key, PART))
    if prepare:
        texts = prepare(texts, table, options)
    is_total = find_totals(texts, table.spec)
    if not texts.columns or is_total.all():
        raise table.error("has no rows" + (" that match `where`" if options.where else "") + "; expected some")
    table.row_names = texts.series("name") if "name" in texts.columns else None
    fields = [each for each in table.spec.fields if each.name in texts.columns]
    empty_placeholders(texts, fields)
    decimal = mark_of_typed(texts, fields, options.locale.decimal) if typed else options.locale.decimal
    body = texts.only(~is_total)
    if not decimal and not typed:
        decimal = decimal_mark(body, fields, table)
    add_percent_signs(body, fields, table, options)
    order = options.locale.dates or date_order(body, fields)
    problems, columns = Problems(), {}
    for each in table.spec.fields:
        with problems.gather():
            if each in fields:
                locale = Locale(decimal, order if isinstance(each.kind, Day) else None)
                columns[each.name] = parse_column(body, each, locale, table, lines)
            elif each.name in options.values:
                value = options.values[each.name]
                value = lines.setdefault(name_key(value), value) if each.kind is LINE else value
                columns[each.name] = np.full(len(body.rows), value, dtype=dtype_of(each))
    if problems and all(
        name in columns for name in (*table.spec.key, *table.spec.told_apart_by) if name in texts.columns
    ):
        table.frame = _frame(columns, body)
        with problems.gather():
            _check_unique(table, columns)
    problems.stop_if_any()
    for each in table.spec.fields:
        if each.sparse and each.name not in columns:
            empty = "NaT" if isinstance(each.kind, Day) else np.nan
            columns[each.name] = np.full(len(body.rows), empty, dtype=dtype_of(each))
    table.frame = _frame(columns, body)
    with problems.gather():
        _check_unique(table, columns)
    if is_total.any():
        with problems.gather():
            check_totals(texts.only(is_total), body, table, Locale(decimal))
    problems.stop_if_any()
    return table


def _frame(columns: dict[str, NDArray[Any]], body: Texts) -> pd.DataFrame:
    """Columns of objects go in as Series, or pandas would guess another type for them."""
    index = body.index()
    typed = {
        name: pd.Series(values, index, dtype=object, copy=False) if values.dtype == object else values
        for name, values in columns.items()
    }
    return pd.DataFrame(typed, index)


def _check_unique(table: Table, columns: dict[str, NDArray[Any]]) -> None:
    key = [name for name in (*table.spec.key, *table.spec.told_apart_by) if name in columns]
    if key != [PART] and key and _has_repeats([columns[name] for name in key]):
        shown = ", ".join(f"{name} {{{name}}}" for name in key if table.frame[name].notna().any())
        message = f"{shown} repeats an earlier row; expected it once"
        if table.unused and not table.spec.is_of_people:
            message += ". If the rows differ in a column that is not used, name it in `where` or "
            message += "`group.vary_by`" if table.spec.own_columns else "`sum_over`"
        table.refuse(table.frame.duplicated(key), "", message)


def _has_repeats(columns: list[NDArray[Any]]) -> bool:
    """Numbers the distinct rows, taking in one more column at a time."""
    numbers = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column)  # an empty cell has the code -1
        numbers, _ = pd.factorize(numbers * (len(distinct) + 1) + codes)
    return bool(numbers.max() + 1 < len(numbers))
