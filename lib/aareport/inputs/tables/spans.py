"""Cells that span several years, ages or durations, such as `2020-2025`, `12-24` and `5+`."""

from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from aareport.inputs.kinds import Numeric
from aareport.inputs.labelled import Duration, Spanning, Years
from aareport.inputs.tables.model import Field, Table
from aareport.inputs.tables.texts import Texts

Ends = dict[int, float]
"""The end of each span in one column, by row."""


def take_spans(body: Texts, fields: Sequence[Field]) -> dict[str, Ends]:
    """Leaves the start of each span in its cell, and returns the ends by column."""
    ends = {}
    for field in fields:
        if not isinstance(field.kind, Spanning):
            continue
        column = body.columns[field.name]
        span_or_none = {text: field.kind.span(text) for text in column.unique().to_pylist()}
        spans = {text: span for text, span in span_or_none.items() if span}
        if not spans:
            continue
        texts = column.to_pylist()
        ends[field.name] = {
            row: spans[text].end for row, text in zip(body.rows.tolist(), texts, strict=True) if text in spans
        }
        starts = [spans[text].start if text in spans else text for text in texts]
        body.columns[field.name] = pa.array(starts, column.type)
    return ends


def apply_spans(table: Table, ends: dict[str, Ends]) -> None:
    """Gives each year of a range its row, checks an open duration, and keeps the ages that factors develop to."""
    kinds = {field.name: field.kind for field in table.spec.fields}
    for column, by_row in ends.items():
        if isinstance(kinds[column], Years):
            _check_has_no_amount(table, by_row)
            _add_later_years(table, column, by_row)
        elif isinstance(kinds[column], Duration):
            _check_is_last(table, column, by_row)
        else:
            table.to_ages = by_row


def _check_has_no_amount(table: Table, ends: Ends) -> None:
    """An amount beside a range of years could be that of each year, or their total."""
    is_range = table.frame.index.isin(list(ends))
    for field in table.spec.fields:
        if isinstance(field.kind, Numeric) and field.kind.adds_up and field.name in table.frame:
            has_amount = table.frame[field.name].abs() > 0
            message = f"got {{{field.name}}} for a range of years, which could be each year's or their total"
            table.refuse(has_amount & is_range, field.name, f"{message}; expected a row for each year")


def _add_later_years(table: Table, column: str, last_years: Ends) -> None:
    """Repeats each row for the years after its first. A message about a copy names the row that was written."""
    written_rows = []
    years: list[int] = []
    for row, last_year in last_years.items():
        later_years = range(int(table.frame[column].loc[row]) + 1, int(last_year) + 1)
        written_rows += [row] * len(later_years)
        years += later_years
    copies = table.frame.loc[written_rows].assign(**{column: years})
    first_new_row = table.frame.index.max() + 1
    copies.index = pd.RangeIndex(first_new_row, first_new_row + len(copies))
    places = {new_row: table.at(row) for new_row, row in zip(copies.index, written_rows, strict=True)}
    table.row_places = {**table.row_places, **places}
    table.frame = pd.concat([table.frame, copies])
    key = [name for name in table.spec.identifying if name in table.frame]
    table.refuse(
        table.frame.duplicated(key), column, f"its range has {{{column}}}, as another row does; expected it once"
    )


def _check_is_last(table: Table, column: str, ends: Ends) -> None:
    """Only the last rate carries on, so no row may come after `5+`."""
    durations = table.frame[column]
    last = durations.max()
    message = f"got {{{column}}} and over, but the table goes on to {last:.0f}; expected {{{column}}} alone"
    table.refuse((durations < last) & table.frame.index.isin(list(ends)), column, message)
