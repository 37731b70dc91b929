"""One figure that differs between two valuations: its change, its limit and its causes, and how they are printed."""

import math
from dataclasses import dataclass

from aareport.exhibits.formats import show
from aareport.pipeline.figure_kinds import FigureKind
from aareport.pipeline.limits import Allowance
from aareport.valuation.headlines import FigureKey


@dataclass(frozen=True)
class Cause:
    """One step's part in the change of a headline, with the settings and tables that the step takes."""

    step: str
    label: str
    change: float
    keys: tuple[str, ...]


@dataclass(frozen=True)
class Movement:
    """A figure that differs. A side that lacks it has NaN."""

    key: FigureKey
    kind: FigureKind
    old: float
    new: float
    allowance: Allowance | None
    is_over: bool
    label: str = ""
    """Only a headline has one, and causes."""
    causes: tuple[Cause, ...] = ()
    repeats: int = 0
    """How many other figures moved by the same amount."""
    scale: float = 1
    """How many of its units make one of the report's. The journal is in dollars, whatever the report's unit."""

    @property
    def name(self) -> str:
        """A headline's label, or any other figure's key."""
        return self.label or "/".join(self.place)

    @property
    def place(self) -> FigureKey:
        """The key, which says so if the figure is not in the report's unit."""
        exhibit, row, column = self.key
        if self.scale != 1:
            column += " (in dollars)"
        return exhibit, row, column

    @property
    def change(self) -> float:
        """The new figure less the old."""
        return self.new - self.old

    @property
    def size(self) -> tuple[str, ...]:
        """What two figures share if they show the same movement. One that is on one side only shares nothing."""
        if math.isnan(self.change):
            return self.key
        return self.kind, f"{abs(self.change) / self.scale:.7g}"


def level(value: float, kind: FigureKind) -> str:
    """A figure as the comparison prints it. A side that lacks it has a dash."""
    if math.isnan(value):
        return "-"
    if kind == "ratio":
        return show(value, "percent2")
    if kind == "money" or abs(value) >= 10:
        return show(value, "number2")
    return show(value, "number6")


def distance(size: float, kind: FigureKind, sign: str = "+") -> str:
    """A change or a limit. That of a ratio is in points, and none is rounded to nothing."""
    if math.isnan(size):
        return "-"
    unit = ""
    if kind == "ratio":
        size, unit = size * 100, " points"
    if 0 < abs(size) < 0.1:
        return f"{size:{sign}.3g}{unit}"
    return f"{size:{sign},.2f}{unit}"
