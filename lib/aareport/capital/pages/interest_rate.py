"""The margin for interest rate risk: page 30.66 of the annual return (Duration, Appendix A)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

ASSET_LINES = {
    "term_deposits": "01",
    "bonds": "02",
    "commercial_paper": "03",
    "loans": "04",
    "mortgages": "05",
    "mbs_abs": "06",
    "preferred_shares": "07",
    "other": "08",
}
LIABILITY_LINES = ("10", "11", "12")
DERIVATIVE_LINES = {"long": "20", "short": "21"}


class Item(NamedTuple):
    """An asset or a liability, and its line of the page."""

    line: str
    fair_value: float
    duration: float


class Derivative(NamedTuple):
    """A hedge, its line of the page, and what it gains under each shock."""

    line: str
    notional: float
    gain_up: float
    gain_down: float


def interest_rate_margin(items: Sequence[Item], derivatives: Sequence[Derivative], shock: float) -> pd.DataFrame:
    """The page by its line numbers. As on that page, a fall in value is positive."""
    page: dict[str, dict[str, float]] = {}
    for number in (*ASSET_LINES.values(), *LIABILITY_LINES):
        value = sum(item.fair_value for item in items if item.line == number)
        weighted = sum(item.fair_value * item.duration for item in items if item.line == number)
        page[number] = {"fair_value": value, "shock_up": weighted * shock, "shock_down": -weighted * shock}
        page[number]["duration"] = weighted / value if value else np.nan
    for number in DERIVATIVE_LINES.values():
        own = [each for each in derivatives if each.line == number]
        page[number] = {
            "notional": sum(each.notional for each in own),
            "shock_up": -sum(each.gain_up for each in own),
            "shock_down": -sum(each.gain_down for each in own),
        }
    totals = {"09": tuple(ASSET_LINES.values()), "19": LIABILITY_LINES, "29": tuple(DERIVATIVE_LINES.values())}
    for total, members in totals.items():
        page[total] = {
            name: sum(page[each][name] for each in members) for name in page[members[0]] if name != "duration"
        }
    up, down = (max(page["09"][name] - page["19"][name] + page["29"][name], 0) for name in ("shock_up", "shock_down"))
    page |= {"30": {"shock_up": up}, "31": {"shock_down": down}, "39": {"margin": max(up, down)}}
    numbers, columns = sorted(page), ["fair_value", "shock_up", "duration", "shock_down", "notional", "margin"]
    cells = [[page[number].get(name, np.nan) for name in columns] for number in numbers]
    return pd.DataFrame(np.array(cells, dtype=float), pd.Index(numbers, name="line"), columns)
