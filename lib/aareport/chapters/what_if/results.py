"""Finds one figure of the report by its name, and reads it from other valuations with the least work."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from aareport.chapters.bases import CAPITAL, IFRS17
from aareport.chapters.steps import Step, one_by_one
from aareport.errors import InputError, nearest
from aareport.exhibits import Exhibit
from aareport.valuation import Valuation, load
from aareport.valuation.headlines import HEADLINES, headlines
from aareport.words import separated

Source = Valuation | str | Path
"""A valuation, or the path of a parameter set or a run folder."""
_BASIS_OF_PART = {"ifrs17": IFRS17, "capital": CAPITAL}


class Figure(NamedTuple):
    """A result in one valuation, with the label and the format that the report gives it."""

    value: float
    label: str
    format: str
    basis: str = ""
    """The reporting basis of its exhibit. Empty for that of the report."""


def starting_point(source: Source, overrides: Iterable[str] = ()) -> Valuation:
    """The checked valuation to vary. It has none of the report's own grids and goals, so that none can run itself."""
    if isinstance(overrides, str):
        overrides = [overrides]
    if isinstance(source, Valuation):
        v = source
        settings = list(overrides)
    else:
        v = load(source, overrides)
        settings = []
    if v.params.grids or v.params.goals:
        settings += ["grids=null", "goals=null"]
    if settings:
        v = v.what_if(*settings)
    v.findings  # noqa: B018 (raises for bad input)
    return v


@dataclass
class Result:
    """`exhibit/row/column`, or a headline's key. `place` is the option or the setting that names it."""

    name: str
    place: str
    _step: Step | None = None
    """The one that last made the exhibit."""

    def __post_init__(self) -> None:
        self.name = self.name.strip()
        self._exhibit_id, _, cell = self.name.partition("/")
        self._row, _, self._column = cell.rpartition("/")

    def check(self, v: Valuation) -> None:
        """Refuses a headline or an exhibit that this valuation lacks. A row may yet come with other settings."""
        if "/" not in self.name:
            if self.name not in v.headlines:
                raise self.unknown(v)
        elif self._exhibit(v) is None or not self._row:
            raise self.unknown(v)

    def read(self, v: Valuation) -> Figure | None:
        """The figure, or None if the valuation has no such one. Raises for settings that `aareport value` refuses."""
        v.findings  # noqa: B018 (raises for bad input)
        if "/" not in self.name:
            amounts = headlines(v, only=[self.name])
            if not amounts:
                return None
            headline = HEADLINES[self.name]
            return Figure(amounts[self.name], headline.label, headline.format, _BASIS_OF_PART.get(headline.part, ""))
        exhibit = self._exhibit(v)
        if exhibit is None:
            return None
        for row in exhibit.private_rows or exhibit.rows:
            for column, value in zip(exhibit.columns, row.values, strict=True):
                if (row.key, column.key) == (self._row, self._column) and isinstance(value, int | float):
                    label = separated([exhibit.title, row.label, column.label])
                    return Figure(float(value), label, row.format or column.format, exhibit.basis)
        return None

    def is_private(self, v: Valuation) -> bool:
        """Whether the report withholds this row's figures, as it does for a row of few lives."""
        if "/" not in self.name:
            return False
        exhibit = self._exhibit(v)
        if exhibit is None:
            return False
        printed = {row.key: row.values for row in exhibit.rows}
        return any(row.key == self._row and printed.get(row.key) != row.values for row in exhibit.private_rows)

    def unknown(self, v: Valuation) -> InputError:
        """The error for a name that is no figure of this valuation, with the nearest names."""
        return InputError(f"{self.place}: got '{self.name}'; {self._why_unknown(v)}")

    def _why_unknown(self, v: Valuation) -> str:
        if "/" not in self.name:
            return f"expected `exhibit/row/column`, or a headline of this valuation. {nearest(self.name, v.headlines)}"
        exhibit = self._exhibit(v)
        if exhibit is None:
            ids = [block.id for step in _steps(v) for block in step(v) if isinstance(block, Exhibit)]
            return f"there is no exhibit '{self._exhibit_id}'. {nearest(self._exhibit_id, ids)}"
        cells = [(row, column) for _, row, column, _ in exhibit.figures()]
        rows = [row for row, _ in cells]
        if not self._row:
            names = [f"{exhibit.id}/{row}/{column}" for row, column in cells]
            return f"expected `exhibit/row/column`. {nearest(self.name, names)}"
        if self._row not in rows:
            return f"{exhibit.id} has no figures in a row '{self._row}'. {nearest(self._row, rows)}"
        columns = [column for row, column in cells if row == self._row]
        return f"that row has no figure in a column '{self._column}'. {nearest(self._column, columns)}"

    def _exhibit(self, v: Valuation) -> Exhibit | None:
        """Runs the step that last made the exhibit, as far as the exhibit. The others run if it no longer does."""
        for step in sorted(_steps(v), key=lambda step: step is not self._step):
            for block in one_by_one(step, v):
                if isinstance(block, Exhibit) and block.id == self._exhibit_id:
                    self._step = step
                    return block
        return None


def _steps(v: Valuation) -> list[Step]:
    """The steps of all the report's chapters."""
    from aareport.chapters.outline import outline  # not at the top, since one of those chapters shows the grids

    return [step for chapter in outline(v) for step in chapter.steps]


def why_refused(v: Valuation, error: InputError) -> str:
    """A refusal on one line, with the names of its files but not their folders."""
    text = " ".join(problem.rstrip(".") + "." for problem in error.problems)
    files = [*v.inputs.sources, *v.inputs.reading.contents]
    if v.inputs.prior:
        files += [*v.inputs.prior.sources, *v.inputs.prior.reading.contents]
    for file in sorted(files, key=lambda file: -len(str(file))):
        text = text.replace(str(file), file.name)
    return re.sub(r"\s+", " ", text)
