"""Parses the cells of a column, in the style of numbers and dates that the table proves."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from aareport.errors import Problems
from aareport.inputs.kinds import LINE, Day, Kind, Locale, Numeric, name_key
from aareport.inputs.numbers import proven_mark
from aareport.inputs.tables.model import MOST_MESSAGES, Field, Table
from aareport.inputs.tables.texts import Texts, containing, matches

_FEW_TEXTS = 20  # so few are quicker to read one by one than all together


class _Cell(NamedTuple):
    row: int
    text: str


def decimal_mark(body: Texts, fields: Sequence[Field], table: Table) -> str | None:
    """The mark that the table's own numbers prove, if they prove one."""
    proof: dict[str, _Cell] = {}
    for field in fields:
        if not isinstance(field.kind, Numeric):
            continue
        column = body.columns[field.name]
        with_commas = containing(column, ",").unique().to_pylist()
        first_with_point = containing(column, ".")[:1].to_pylist()
        for text in with_commas + first_with_point:
            mark = proven_mark(text)
            if mark and mark not in proof:
                proof[mark] = _Cell(body.rows[column.index(text).as_py()], text)
    if len(proof) > 1:
        comma, point = proof[","], proof["."]
        raise table.error(
            f"'{comma.text}' has a decimal comma, but '{point.text}' in row {point.row} "
            "has a decimal point or a thousands comma; expected one style throughout",
            comma.row,
        )
    return min(proof, default=None)


def dates_with_year_last(body: Texts, fields: Sequence[Field]) -> Iterator[str]:
    """The table's distinct dates that begin with a day or a month. Only these can show which comes first."""
    for field in fields:
        if isinstance(field.kind, Day):
            column = body.columns[field.name]
            yield from column.filter(compute.match_substring_regex(column, r"^\d{1,2}\D")).unique().to_pylist()


def dtype_of(field: Field) -> str:
    """The numpy type of a column."""
    if isinstance(field.kind, Day):
        return "datetime64[s]"
    if not isinstance(field.kind, Numeric):
        return "object"
    if field.kind.whole and not field.sparse:
        return "int64"
    return "float64"


def parse_column(body: Texts, field: Field, locale: Locale, table: Table, lines: dict[str, str]) -> NDArray[Any]:
    """The value of each cell. Each distinct text is parsed once."""
    encoded = body.columns[field.name].dictionary_encode()
    distinct = encoded.dictionary
    codes = encoded.indices.to_numpy()  # for each row, the position of its text among the distinct ones
    values, is_done = _plain_values(distinct, field.kind, locale)
    other_codes = np.flatnonzero(~is_done)
    other_texts = distinct.take(other_codes).to_pylist() if len(other_codes) else []
    problems = Problems()
    for code, text in zip(other_codes.tolist(), other_texts, strict=True):
        try:
            values[code] = _parse_cell(text, field, locale, lines)
        except ValueError as error:
            if len(problems) == MOST_MESSAGES:
                problems.append(f"{table.at(None, field.name)}: and more rows like these")
                break
            rows = body.rows[codes == code]
            problem = f"{table.at(rows[0], field.name)}: {error}"
            if locale.scale != 1:
                problem += f", once it is converted from the unit of '{body.headers[field.name]}'"
            if len(rows) > 1:
                problem += f" (and {len(rows) - 1:,} more rows)"
            if field.optional and not text:
                problem += ". Give it in every row, or leave the column out"
            problems.append(problem)
    problems.stop_if_any()
    return values.astype(dtype_of(field), copy=False)[codes]


def _parse_cell(text: str, field: Field, locale: Locale, lines: dict[str, str]) -> Any:
    """The value of one cell. A line takes the spelling with which it was first met."""
    if field.sparse and not text:
        return None
    value = field.kind.parse(text, locale)
    if field.kind is LINE and value:
        return lines.setdefault(name_key(value), value)
    return value


def _plain_values(texts: pa.Array, kind: Kind, locale: Locale) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Reads plain numbers and codes all together. Returns the values, and which of the texts they settle."""
    is_worthwhile = len(texts) > _FEW_TEXTS and locale.scale == 1
    if is_worthwhile and isinstance(kind, Numeric):
        return _plain_numbers(texts, kind, locale)
    if is_worthwhile and type(kind) is Kind and kind is not LINE:
        return texts.to_numpy(zero_copy_only=False, writable=True), matches(texts, "[A-Za-z0-9_.-]+")
    return np.full(len(texts), None, dtype=object), np.zeros(len(texts), dtype=bool)


def _plain_numbers(texts: pa.Array, kind: Numeric, locale: Locale) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The numbers that are written in digits alone, and which of them are in the kind's range."""
    pattern = "-?[0-9]{1,15}"
    if not kind.whole and locale.decimal != ",":
        pattern += r"(\.[0-9]+)?"
    is_plain = matches(texts, pattern)
    plain = texts if is_plain.all() else texts.filter(is_plain)
    numbers = np.full(len(texts), np.nan)
    numbers[is_plain] = plain.cast(pa.float64()).to_numpy()
    is_allowed = (numbers >= kind.low) & (numbers <= kind.high)
    if kind.bare_limit is not None:
        is_allowed &= np.abs(numbers) <= kind.bare_limit
    return numbers, is_allowed
