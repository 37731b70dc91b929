"""The steps by which a table is read."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from aareport.errors import Problems
from aareport.inputs.dates import date_order
from aareport.inputs.grids import Grid
from aareport.inputs.kinds import LINE, Day, Kind, Locale, name_key
from aareport.inputs.tables.cells import dates_with_year_last, decimal_mark, dtype_of, parse_column
from aareport.inputs.tables.columns import (
    check_similar_headers,
    column_positions,
    part_positions,
    passed_over_positions,
)
from aareport.inputs.tables.headers import HeaderRow, find_header_row
from aareport.inputs.tables.model import PART, Field, Options, Table, optional
from aareport.inputs.tables.placeholders import empty_placeholders, read_dashes_as_nil
from aareport.inputs.tables.rows import Body, data_rows, rows_where, take_body
from aareport.inputs.tables.spans import apply_spans, take_spans
from aareport.inputs.tables.spellings import add_percent_signs, mark_of_typed
from aareport.inputs.tables.texts import Texts
from aareport.inputs.tables.totals import check_totals, find_totals
from aareport.inputs.tables.units import header_scale

# Rewrites a table's cells before they are parsed, and may change its spec to suit.
Prepare = Callable[[Texts, Table, Options], Texts]
Columns = dict[str, NDArray[Any]]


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
    header_row = find_header_row(grid, table, options)
    texts = _texts_by_name(header_row, take_body(grid, header_row.row), options)
    if PART in texts.columns:
        part = optional(PART, Kind(f"a name under {', '.join(options.sum_over)}"))
        table.spec = replace(table.spec, fields=(*table.spec.fields, part), key=(*table.spec.key, PART))
    if prepare:
        texts = prepare(texts, table, options)
    is_total = find_totals(texts, table.spec)
    if not texts.columns or is_total.all():
        if options.where:
            raise table.error("has no rows that match `where`; expected some")
        raise table.error("has no rows; expected some")
    table.headers = texts.headers
    if "name" in texts.columns:
        table.row_names = texts.series("name")

    fields = [field for field in table.spec.fields if field.name in texts.columns]
    empty_placeholders(texts, fields, table.spec)
    decimal = options.locale.decimal
    if typed:
        decimal = mark_of_typed(texts, fields, decimal)
    body = texts.only(~is_total)
    if not decimal and not typed:
        decimal = decimal_mark(body, fields, table)
    span_ends = take_spans(body, fields)
    read_dashes_as_nil(body, fields, table)
    add_percent_signs(body, fields, table, options)
    order = date_order(dates_with_year_last(body, fields), stated=options.locale.dates)

    columns = _parsed_columns(body, table, options, Locale(decimal, order, options.locale.epoch), lines)
    columns |= _empty_columns(table.spec.fields, columns, len(body.rows))
    table.frame = _frame(columns, body)
    problems = Problems()
    with problems.gather():
        _check_unique(table, columns)
    if is_total.any():
        with problems.gather():
            check_totals(texts.only(is_total), body, table, Locale(decimal))
    problems.stop_if_any()
    apply_spans(table, span_ends)
    return table


def _texts_by_name(header_row: HeaderRow, body: Body, options: Options) -> Texts:
    """The rows of data under each of our column names. The table notes its unused columns and its hidden rows."""
    table = header_row.table
    is_data = data_rows(body, header_row, options)
    positions = column_positions(header_row, options)
    parts = part_positions(header_row, options, read=positions.values())
    ignored = [header_row.find(header) for header in options.ignore]
    used = {*positions.values(), *parts, *ignored}
    for header, values in options.where.items():
        position = header_row.need(header, "`where` names it")
        used.add(position)
        is_data = rows_where(body.columns[position], is_data, header, values, table)
    table.unused = tuple(header for position, header in header_row.headers.items() if position not in used)
    check_similar_headers(table, options, present={*positions, *options.values})
    table.passed_over = {
        name: body.columns[position].to_pandas().set_axis(body.rows)
        for name, position in passed_over_positions(header_row, table.unused).items()
    }
    table.hidden = tuple(body.rows[is_data & body.is_hidden].tolist())

    columns = {name: body.columns[position] for name, position in positions.items()}
    if parts:
        part_columns = [body.columns[position] for position in parts]
        space = pa.scalar(" ", body.columns[0].type)
        columns[PART] = compute.binary_join_element_wise(*part_columns, space)
    headers = {name: header_row.headers[position] for name, position in positions.items()}
    return Texts(body.rows, columns, headers).only(is_data)


def _parsed_columns(body: Texts, table: Table, options: Options, locale: Locale, lines: dict[str, str]) -> Columns:
    """The values of each column that the file or the option `values` gives. Reports all their faults together."""
    problems = Problems()
    columns = {}
    for field in table.spec.fields:
        with problems.gather():
            if field.name in body.columns:
                of_column = replace(_locale_of(field, locale), scale=header_scale(body, field, table, options))
                columns[field.name] = parse_column(body, field, of_column, table, lines)
            elif field.name in options.values:
                value = options.values[field.name]
                if field.kind is LINE:
                    value = lines.setdefault(name_key(value), value)
                columns[field.name] = np.full(len(body.rows), value, dtype=dtype_of(field))
    key_is_read = all(name in columns for name in table.spec.identifying if name in body.columns)
    if problems and key_is_read:  # so that repeated rows are reported at the same time
        table.frame = _frame(columns, body)
        with problems.gather():
            _check_unique(table, columns)
    problems.stop_if_any()
    return columns


def _locale_of(field: Field, locale: Locale) -> Locale:
    """The order of day and month applies only to a column of dates."""
    if isinstance(field.kind, Day):
        return locale
    return Locale(locale.decimal)


def _empty_columns(fields: Sequence[Field], given: Columns, length: int) -> Columns:
    """The sparse columns that were not given, with every cell empty."""
    columns = {}
    for field in fields:
        if not field.sparse or field.name in given:
            continue
        if isinstance(field.kind, Day):
            columns[field.name] = np.full(length, "NaT", dtype=dtype_of(field))
        else:
            columns[field.name] = np.full(length, np.nan, dtype=dtype_of(field))
    return columns


def _frame(columns: Columns, body: Texts) -> pd.DataFrame:
    """Columns of objects go in as Series, or pandas would guess another type for them."""
    index = body.index()
    typed = dict(columns)
    for name, values in columns.items():
        if values.dtype == object:
            typed[name] = pd.Series(values, index, dtype=object, copy=False)
    return pd.DataFrame(typed, index)


def _check_unique(table: Table, columns: Columns) -> None:
    key = [name for name in table.spec.identifying if name in columns]
    if not key or key == [PART] or not _has_repeats([columns[name] for name in key]):
        return
    shown = ", ".join(f"{name} {{{name}}}" for name in key if table.frame[name].notna().any())
    message = f"{shown} repeats an earlier row; expected it once"
    if table.unused and not table.spec.is_of_people:
        option = "`group.vary_by`" if table.spec.own_columns else "`sum_over`"
        message += f". If the rows differ in a column that is not used, name it in `where` or {option}"
    table.refuse(table.frame.duplicated(key), "", message)


def _has_repeats(columns: list[NDArray[Any]]) -> bool:
    """Numbers the distinct rows, taking in one more column at a time."""
    numbers = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column)  # an empty cell has the code -1
        numbers, _ = pd.factorize(numbers * (len(distinct) + 1) + codes)
    return bool(numbers.max() + 1 < len(numbers))
