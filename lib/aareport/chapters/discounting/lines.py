"""What the exhibits of developed lines share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aareport.chapters.columns import ACCIDENT_YEAR
from aareport.reserving.bases import on_basis
from aareport.reserving.developed import Developed, ceded_sides
from aareport.words import NO_WORDS, Words, say, separated

YEARLY: dict[str, Any] = {"row_header": ACCIDENT_YEAR, "detail": True}
UNTOTALLED: dict[str, Any] = {"total": False, "subtotals": False}


@dataclass(frozen=True)
class View:
    """The lines that one exhibit shows, on one basis."""

    basis: str
    lines: dict[str, Developed]
    label: Words = NO_WORDS
    """What a title says of the basis; nothing, if no line has reinsurance."""

    @property
    def suffix(self) -> str:
        """What follows an exhibit's id."""
        if self.basis == "net":
            return ""
        return f"_{self.basis}"

    def titled(self, title: Words) -> Words:
        """A title with the basis after it."""
        return separated([title, self.label])


def views(developed: list[Developed]) -> list[View]:
    """Net, then gross if it differs, then any ceded triangles. A line with one basis stands for net and gross."""
    net = on_basis(developed, "net")
    if len(net) == len(developed):
        return [View("net", net)]
    shown = [View("net", net, say("net")), View("gross", on_basis(developed, "gross"), say("gross"))]
    if ceded_sides(developed):
        shown.append(View("ceded", ceded_sides(developed), say("ceded")))
    return shown


def view_of_triangles(developed: list[Developed]) -> View:
    """Each line on the basis that was developed: net, unless treaties give that from its gross triangles."""
    lines = {line: net.gross or net for line, net in on_basis(developed, "net").items()}
    if len(lines) == len(developed):
        return View("net", lines)
    if ceded_sides(developed):
        return View("net", lines, say("net unless that follows from the gross"))
    if any(side.gross for side in developed):
        return View("net", lines, say("net unless treaties give that"))
    return View("net", lines, say("net"))


def by_year(developed: Developed, columns: Mapping[str, Any]) -> pd.DataFrame:
    """The arrays among `columns`, for the accident years that have rows."""
    is_written = ~np.isnan(developed.amounts["paid"])
    arrays = {name: values[is_written] for name, values in columns.items() if isinstance(values, np.ndarray)}
    return pd.DataFrame(arrays, index=list(developed.chosen))
