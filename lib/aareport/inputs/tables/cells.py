"""Parses the cells of a column, in the style of numbers and dates that the table proves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from aareport.errors import Problems
from aareport.inputs.dates import proven_order
from aareport.inputs.kinds import LINE, Day, Kind, Locale, Numeric, name_key
from aareport.inputs.numbers import decimal_marks
from aareport.inputs.tables.model import MOST_MESSAGES, Field, Table
from aareport.inputs.tables.texts import Texts, matches


def decimal_mark(body: Texts, fields: Sequence[Field], table: Table) -> str | None:
    """The mark that the table's own numbers prove, if they prove one."""
    proof: dict[str, tuple[int, str]] = {}
    for each in fields:
        if isinstance(each.kind, Numeric):
            column = body.columns[each.name]
            commas, points = (column.filter(compute.match_substring(column, mark)) for mark in ",.")
            for text in [*commas.unique().to_pylist(), *points[:1].to_pylist()]:
                if len(marks := decimal_marks(text)) == 1 and (mark := marks.pop()) not in proof:
                    proof[mark] = body.rows[column.index(text).as_py()], text
    if len(proof) > 1:
        raise table.error(
            f"'{proof[','][1]}' has a decimal comma, but '{proof['.'][1]}' in row {proof['.'][0]} "
            "has a decimal point or a thousands comma; expected one style throughout",
            proof[","][0],
        )
    return next(iter(proof), None)


def date_order(body: Texts, fields: Sequence[Field]) -> str | None:
    """Day first or month first, where the table's own dates allow only one."""
    columns = (body.columns[each.name] for each in fields if isinstance(each.kind, Day))
    short = (column.filter(compute.match_substring_regex(column, r"^\d{1,2}\D")).unique() for column in columns)
    return proven_order(text for each in short for text in each.to_pylist())


def dtype_of(field: Field) -> str:
    """The numpy type of a column."""
    if isinstance(field.kind, Numeric):
        return "int64" if field.kind.whole and not field.sparse else "float64"
    return "datetime64[s]" if isinstance(field.kind, Day) else "object"


def parse_column(body: Texts, field: Field, locale: Locale, table: Table, lines: dict[str, str]) -> NDArray[Any]:
    """The value of each cell. Each distinct text is parsed once."""
    encoded, kind = body.columns[field.name].dictionary_encode(), field.kind
    codes, distinct = encoded.indices.to_numpy(), encoded.dictionary
    values, is_done = _plain_values(distinct, kind, locale)
    problems = Problems()
    rest = np.flatnonzero(~is_done)
    for code, text in zip(rest.tolist(), distinct.take(rest).to_pylist() if len(rest) else [], strict=True):
        try:
            value = None if field.sparse and not text else kind.parse(text, locale)
            values[code] = lines.setdefault(name_key(value), value) if kind is LINE and value else value
        except ValueError as error:
            if len(problems) == MOST_MESSAGES:
                problems.append(f"{table.at(None, field.name)}: and more rows like these")
                break
            rows = body.rows[codes == code]
            more = f" (and {len(rows) - 1:,} more rows)" if len(rows) > 1 else ""
            why = ". Give it in every row, or leave the column out" * (field.optional and not text)
            problems.append(f"{table.at(rows[0], field.name)}: {error}{more}{why}")
    problems.stop_if_any()
    return values.astype(dtype_of(field), copy=False)[codes]


def _plain_values(texts: pa.Array, kind: Kind, locale: Locale) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Reads plain numbers and codes all together. Returns the values, and which of the texts they settle."""
    if isinstance(kind, Numeric):
        is_plain = matches(texts, "-?[0-9]{1,15}" + ("" if kind.whole or locale.decimal == "," else r"(\.[0-9]+)?"))
        numbers = np.full(len(texts), np.nan)
        numbers[is_plain] = (texts if is_plain.all() else texts.filter(is_plain)).cast(pa.float64()).to_numpy()
        limit = np.inf if kind.bare_limit is None else kind.bare_limit
        return numbers, (numbers >= kind.low) & (numbers <= kind.high) & (np.abs(numbers) <= limit)
    if type(kind) is Kind and kind is not LINE:
        return texts.to_numpy(zero_copy_only=False, writable=True), matches(texts, "[A-Za-z0-9_.-]+")
    return np.full(len(texts), None, dtype=object), np.zeros(len(texts), dtype=bool)
