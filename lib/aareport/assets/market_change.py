"""A change in interest rates, credit spreads and share prices, and what it does to one asset."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from aareport.inputs.kinds import word_key
from aareport.inputs.tables import Table

_GOVERNMENTS = ("government", "foreign_sovereign")


class MarketChange(NamedTuple):
    """The part of a stress that reaches the assets."""

    rate: float = 0.0
    """Added to every market yield."""
    spreads: float = 0.0
    """Added to the market yield of what no government owes."""
    equities: float = 0.0
    """A change in share prices, as a share of them."""

    def in_yield(self, cells: Mapping[str, Any]) -> float:
        """The change in the market yield of the asset in one row of a table."""
        if is_government(cells):
            return self.rate
        return self.rate + self.spreads

    def in_amount(self, cells: Mapping[str, Any]) -> float:
        """The change in an asset that is known only by its `amount`, and perhaps a `duration`.

        One that has a `fair_value` is carried at something else, and does not move.
        """
        if pd.notna(cells["fair_value"]):
            return 0.0
        if is_common_shares(cells):
            return cells["amount"] * self.equities
        if pd.notna(cells["duration"]):
            return -cells["amount"] * cells["duration"] * self.in_yield(cells)
        return 0.0


def _words(cells: Mapping[str, Any], *columns: str) -> set[str]:
    """What a row has in some columns, without regard to case or spacing."""
    return {word_key(cells[column]) for column in columns if isinstance(cells.get(column), str)}


def _issuer(cells: Mapping[str, Any]) -> set[str]:
    return _words(cells, "rating", "type", "credit_type")


def is_government(cells: Mapping[str, Any]) -> bool:
    """Whether a row's rating or type says that a government owes or guarantees it."""
    return not _issuer(cells).isdisjoint(map(word_key, _GOVERNMENTS))


def is_common_shares(cells: Mapping[str, Any]) -> bool:
    """Whether a row's type is that of common shares held."""
    return word_key("common_shares") in _words(cells, "type")


def check_issuer(table: Table, row: int, cells: Mapping[str, Any], type_column: str) -> None:
    """Refuses a row that does not say whether spreads reach it."""
    if not _words(cells, "rating", type_column):
        message = "no value; a change in `spreads` needs a rating, or `government` or `unrated`"
        raise table.error(message, row, "rating")
