"""Every number that a parameter set gives, in groups that share a kind: a setting, or a column of a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from aareport.finance import Curve, Floats
from aareport.inputs import usual
from aareport.inputs.kinds import Numeric
from aareport.inputs.tables import Table
from aareport.valuation.labels import setting_label
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.values import Value, given_values
from aareport.words import Words, exact_number, percent, say


@dataclass(frozen=True, eq=False)
class Numbers:
    """The numbers of one setting, or of one column of a table. A missing one is NaN."""

    setting: str
    kind: Numeric
    values: Floats
    places: tuple[tuple[str, ...], ...] = ()
    """For a setting: the line, term or other key that each value is for."""
    table: Table | None = None
    column: str = ""
    is_curve: bool = False

    @property
    def key(self) -> str:
        """The setting, with the column if it is a table."""
        if self.column:
            return f"{self.setting}.{self.column}"
        return self.setting

    @property
    def is_money(self) -> bool:
        """Whether they are amounts."""
        return self.kind.unit == "money"

    @property
    def is_for_one_life(self) -> bool:
        """Whether they are amounts in the unit of a census."""
        return self.kind.usual is not None and self.kind.usual.of == usual.DOLLARS

    @property
    def is_private(self) -> bool:
        """Whether each is one person's, or one claim's, so that no finding may print it or name its row."""
        return self.table is not None and (self.table.spec.is_of_people or "claim" in self.table.spec.key)

    @property
    def is_by_term(self) -> bool:
        """Whether they are the rates of a curve."""
        return self.is_curve or (self.table is not None and self.table.spec.key == ("term",))

    @property
    def label(self) -> Words:
        """What a report calls them."""
        return setting_label(self.key)

    def name_of(self, position: int) -> str:
        """What tells one of them from the others: its line or term, or the cells that identify its row."""
        if self.table is None:
            return ", ".join(self.places[position]) if position < len(self.places) else ""
        row = self.table.frame.iloc[position]
        cells = [row[name] for name in self.table.spec.key if name in row and pd.notna(row[name])]
        return ", ".join(map(_as_text, cells))

    def label_of(self, position: int) -> Words:
        """What a report calls one of them."""
        name = self.name_of(position)
        if not name:
            return self.label
        return say("{setting} ({row})", setting=self.label, row=name)

    def in_words(self, value: float) -> Words:
        """One of them that is not money, for a sentence. A tiny rate keeps its digits."""
        if not self.kind.is_share:
            return exact_number(value, digits=4)
        if 0 < abs(value) < 0.001:
            return percent(value, 4)
        return percent(value)


def _as_text(cell: object) -> str:
    if isinstance(cell, pd.Timestamp):
        return cell.date().isoformat()
    if isinstance(cell, float):
        return f"{cell:g}"
    return str(cell)


def numbers_of(params: Params) -> Iterator[Numbers]:
    """Those of each setting and column that can move a figure."""
    for key, of_setting in groupby(given_values(params), key=lambda given: given.key):
        values = list(of_setting)
        for given in values:
            if isinstance(given.value, Table):
                yield from _of_table(key, given.value)
        kind = values[0].kind
        by_place = dict(pair for given in values for pair in _by_place(given))
        if isinstance(kind, Numeric) and by_place:
            is_curve = any(isinstance(given.value, Curve) for given in values)
            yield Numbers(key, kind, np.array(list(by_place.values()), dtype=float), tuple(by_place), is_curve=is_curve)


def _of_table(key: str, table: Table) -> Iterator[Numbers]:
    for column in table.spec.fields:
        if isinstance(column.kind, Numeric) and column.name in table.frame:
            values = table.frame[column.name].to_numpy(dtype=float)
            yield Numbers(key, column.kind, values, table=table, column=column.name)


def _by_place(given: Value) -> Iterator[tuple[tuple[str, ...], float]]:
    """Each number in one value of a setting: itself, the items of a list, or the rates of a curve."""
    value = given.value
    if isinstance(value, Curve):
        for term, rate in zip(value.terms, value.rates, strict=True):
            yield (*given.where, f"{term:g}"), rate
    elif isinstance(value, tuple):
        for position, item in enumerate(value, start=1):
            yield (*given.where, str(position)), item
    elif isinstance(value, int | float):
        yield given.where, value
