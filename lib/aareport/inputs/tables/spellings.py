"""Rewrites cells as the parsers expect them, where the file as a whole says how they are meant."""

from collections.abc import Sequence
from contextlib import suppress

import pyarrow as pa
from pyarrow import compute

from aareport.inputs.kinds import Numeric
from aareport.inputs.numbers import parse_number, proven_mark
from aareport.inputs.tables.headers import IN_PERCENT
from aareport.inputs.tables.model import Field, Options, Table
from aareport.inputs.tables.texts import Texts, containing
from aareport.words import exact_number, exact_percent, say

_STORED_NUMBER = r"^(-?\d+)\.(\d+(?:e[-+]?\d+)?)$"


def mark_of_typed(texts: Texts, fields: Sequence[Field], given: str | None) -> str | None:
    """The decimal mark of a workbook's cells of text. Stored numbers prove none, and are rewritten to follow it."""
    names = [field.name for field in fields if isinstance(field.kind, Numeric)]
    mark = given or _mark_proven_by_commas([texts.columns[name] for name in names])
    if mark == ",":
        for name in names:
            texts.columns[name] = compute.replace_substring_regex(texts.columns[name], _STORED_NUMBER, r"\1,\2")
    return mark


def _mark_proven_by_commas(columns: Sequence[pa.Array]) -> str | None:
    """The decimal mark that the cells with a comma prove, unless they disagree."""
    proven = set()
    for column in columns:
        proven |= {proven_mark(text) for text in containing(column, ",").unique().to_pylist()}
    proven.discard(None)
    if len(proven) != 1:
        return None
    return proven.pop()


def add_percent_signs(body: Texts, fields: Sequence[Field], table: Table, options: Options) -> None:
    """Gives rates a % sign, under `rates_in: percent` or under a header with (%)."""
    if options.rates_in == "fraction":
        return
    for field in fields:
        if not isinstance(field.kind, Numeric) or field.kind.bare_limit is None:
            continue
        header = body.headers.get(field.name, "")
        column = body.columns[field.name]
        if options.rates_in or _header_means_percent(header, column, field.kind.bare_limit, table):
            body.columns[field.name] = compute.replace_substring_regex(column, r"^([^%]*\d\)?)$", r"\1%")


def _header_means_percent(header: str, column: pa.Array, bare_limit: float, table: Table) -> bool:
    """Whether a header has (%), over a number too large to be a fraction. It may also head fractions shown as %."""
    if not IN_PERCENT.search(header):
        return False
    sizes = bare_sizes(column)
    largest = max(sizes, default=0.0)
    if largest > bare_limit:
        return True
    is_large_for_a_rate = largest > 0.1 and bare_limit <= 0.25
    is_weight = bare_limit > 100  # only its share of a total is used
    has_no_fraction = min(sizes, default=0.0) >= 1 and not is_weight
    if is_large_for_a_rate or has_no_fraction:
        text = say(
            "{table}: “{header}” is read as fractions, so that {fraction} is {rate}.",
            table=table.name,
            header=header,
            fraction=exact_number(largest, 6),
            rate=exact_percent(largest),
        )
        table.remark("data.percent", "warning", text, say("Set rates_in: percent or fraction beside the table's file."))
    return False


def bare_sizes(column: pa.Array) -> list[float]:
    """The size of each distinct number that has no % sign and is not 0."""
    sizes = []
    for text in column.unique().to_pylist():
        with suppress(ValueError):
            number = parse_number(text.replace(",", "."))
            if number.value and not number.is_percent:
                sizes.append(abs(number.value))
    return sizes
