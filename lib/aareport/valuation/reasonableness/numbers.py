"""Every number that a parameter set gives, in groups that share a kind: a setting, or a column of a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from aareport.finance import Curve, Floats
from aareport.inputs import usual
from aareport.inputs.kinds import Numeric
from aareport.inputs.tables import Table
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.values import Value, given_values
from aareport.words import Words, exact_number, percent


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

    def in_words(self, value: float) -> Words:
        """One of them that is not money, for a sentence. A tiny rate keeps its digits."""
        if not self.kind.is_share:
            return exact_number(value, digits=4)
        if 0 < abs(value) < 0.001:
            return percent(value, 4)
        return percent(value)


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
