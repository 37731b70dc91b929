"""What the worked examples share: the choice of a case, and its tie-out to the valuation."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from aareport.chapters.columns import AMOUNT
from aareport.errors import InputError, nearest
from aareport.exhibits import Exhibit, Text
from aareport.exhibits.summary import Summarised
from aareport.finance.roots import find_root
from aareport.inputs.kinds import name_key
from aareport.valuation import Valuation

MADE_UP = "Made-up figures, since this parameter set has no such case"
Item = tuple[str, str, float] | tuple[str, str, float, str]


@dataclass(frozen=True, eq=False)
class Case(Summarised):
    """The inputs of a worked example."""

    subject: str
    figure: float
    """What the valuation gives for it. NaN where the parameter set has no such case, and the inputs are made up."""

    @property
    def is_valued(self) -> bool:
        """Whether the valuation has a figure to tie out to."""
        return not math.isnan(self.figure)

    def tie_out(self, worked: float) -> Text:
        """A sentence that sets a result worked by hand beside the valuation's."""
        if not self.is_valued:
            return Text(f"Worked here: {worked:,.4f}. The figures are made up, so there is nothing to tie out to.")
        agrees = math.isclose(worked, self.figure, rel_tol=1e-9, abs_tol=1e-9)
        verdict = "They agree." if agrees else f"They DIFFER, by {worked - self.figure:,.6g}."
        return Text(f"Worked here: {worked:,.4f}. The valuation’s figure: {self.figure:,.4f}. {verdict}")


def statement(id: str, title: str, items: Sequence[Item], case: Case, **options: Any) -> Exhibit:
    """The steps to a result, which is the last of `items`, and then the valuation's own figure."""
    key, _, worked, *spec = items[-1]
    tie_out: list[Any] = [
        ("valuation", "The valuation’s own figure", case.figure, *spec),
        ("difference", "Difference", round(worked - case.figure, 6), *spec),  # without the noise of arithmetic
    ]
    return Exhibit.from_items(id, title, [*items, *tie_out], AMOUNT, strong=[key], **options)


def named(name: str, known: Iterable[str]) -> str | None:
    """The one of `known` that has this name, however it is spelt."""
    return {name_key(each): each for each in known}.get(name_key(name))


def chosen_line(v: Valuation, asked: str | None, sizes: Mapping[str, float]) -> str:
    """The line that a cell asks for; else that of `report.worked`, if this chapter has it; else the largest."""
    if asked is not None:
        if (found := named(asked, sizes)) is None:
            raise InputError(f"there is no line '{asked}' to work through. {nearest(asked, sizes)}")
        return found
    if (setting := v.params.report.worked.line) and named(setting, known := v.inputs.reading.lines.values()) is None:
        raise v.inputs.error("report.worked.line", f"there is no line '{setting}'. {nearest(setting, known)}")
    return (setting and named(setting, sizes)) or max(sizes, key=lambda line: abs(sizes[line]))


def chosen_year(v: Valuation, asked: int | None, line: str, sizes: Mapping[int, float]) -> int:
    """The same for an accident year of that line. The default is the latest that has an amount."""
    if asked is not None and asked not in sizes:
        raise InputError(
            f"{line} has no accident year {asked!r} to work through; expected {min(sizes)} to {max(sizes)}"
        )
    wanted = v.params.report.worked.accident_year if asked is None else asked
    return wanted if wanted in sizes and wanted is not None else max(sizes, key=lambda year: (bool(sizes[year]), year))


def implied_margin(value_at: Callable[[float], float], wanted: float) -> float:
    """The cut in the rate at which a present value is `wanted`; 0 if there is none."""
    for reach in (0.05, 0.9):
        if (value_at(-reach) - wanted) * (value_at(reach) - wanted) < 0:
            return find_root(lambda margin: value_at(margin) - wanted, -reach, reach, 1e-15)
    return 0.0
