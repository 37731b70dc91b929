"""What results.csv does not say of a figure: its kind, and whether the report may show it."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from aareport.exhibits import Column, Exhibit, Row
from aareport.inputs.results import Figures
from aareport.pipeline.results import figures_of
from aareport.valuation.headlines import FigureKey

FigureKind = Literal["money", "ratio", "number"]
"""A `ratio` is printed as a percentage. A `number` is a factor, a duration, a count or a year."""


def kind_of(number_format: str) -> FigureKind:
    """The kind of a figure that is printed in this format."""
    if number_format.startswith("money"):
        return "money"
    if number_format.startswith("percent"):
        return "ratio"
    return "number"


def kinds_of(exhibits: Iterable[Exhibit]) -> dict[FigureKey, FigureKind]:
    """The kind of every cell. Where two exhibits have one id, the later decides."""
    kinds = {}
    for exhibit in exhibits:
        for row in (*exhibit.rows, *exhibit.private_rows):
            for column in exhibit.columns:
                kinds[exhibit.id, row.key, column.key] = kind_of(row.format or column.format)
    return kinds


def public_figures(exhibits: Iterable[Exhibit]) -> Figures:
    """The figures as the report shows them, with rows of few lives combined or left out."""
    return figures_of(replace(exhibit, private_rows=()) for exhibit in exhibits)


def private_keys(exhibits: Iterable[Exhibit]) -> set[FigureKey]:
    """The figures of results.csv that the report does not show as they are, since they are of few lives."""
    keys: set[FigureKey] = set()
    for exhibit in exhibits:
        if exhibit.private_rows:
            shown = public_figures([exhibit])
            keys.update(key for key, value in figures_of([exhibit]).items() if shown.get(key) != value)
    return keys


def stored_exhibits(run: Path) -> list[Exhibit]:
    """The keys, formats and values of the tables in a run's executed notebooks, whichever release wrote them."""
    exhibits = []
    for notebook in sorted(run.glob("notebooks/*.ipynb")):
        with suppress(OSError, ValueError, KeyError, TypeError):  # a damaged notebook tells nothing
            exhibits += [_bare_exhibit(fields) for fields in _tables_in(json.loads(notebook.read_bytes()))]
    return exhibits


def _tables_in(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and node.keys() >= {"id", "columns", "rows"}:
        yield node
    elif isinstance(node, dict):
        yield from _tables_in(list(node.values()))
    elif isinstance(node, list):
        for child in node:
            yield from _tables_in(child)


def _bare_exhibit(fields: dict[str, Any]) -> Exhibit:
    def rows(name: str) -> tuple[Row, ...]:
        return tuple(Row(row["key"], "", tuple(row["values"]), format=row["format"]) for row in fields.get(name, ()))

    columns = tuple(Column(column["key"], "", column["format"]) for column in fields["columns"])
    exhibit = Exhibit(fields["id"], "", "", columns, rows("rows"), private_rows=rows("private_rows"))
    return replace(exhibit, unit=fields.get("unit", ""))
