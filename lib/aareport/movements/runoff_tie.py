"""From the excess of the Runoff note to the development in the table. The note's own definitions stay as they are."""

import pandas as pd

from aareport.movements.roll_forward import FINANCE
from aareport.movements.table import Movements
from aareport.runoff.value import Runoff

_NOISE = 1e-9


def _items(latest_year: pd.DataFrame, movements: Movements, basis: str) -> dict[str, float]:
    """Items that add up to the favourable development of earlier years. `latest_year` has the runoff's rows.

    The note's excess is opening + investment income − paid − closing. Each is set beside the table's own amount.
    """
    claims = movements.where(reporting_basis="notes", business="pc", balance="incurred", cohort="earlier")
    earlier = claims.on_basis(basis)
    usual_rows = ["opening", "renamed", "paid", "past_service", *FINANCE]
    in_runoff = latest_year[["excess", "opening", "income", "old_paid", "closing"]].sum()
    return {
        "excess": in_runoff["excess"],
        "income": -in_runoff["income"],
        "interest": earlier.where(row=FINANCE).total(),
        "margins": earlier.where(row="past_service", component="margin").total(),
        "opening": earlier.where(row="opening").total() - in_runoff["opening"],
        "paid": earlier.where(row="paid").total() + in_runoff["old_paid"],
        "closing": in_runoff["closing"] - earlier.total(),
        "other": earlier.without(row=usual_rows).total(),
    }


def runoff_tie(runoff: Runoff, movements: Movements) -> pd.DataFrame:
    """A column for each basis of the runoff. A difference that is nothing on every basis is left out."""
    items = pd.DataFrame({basis: _items(runoff.latest(basis), movements, basis) for basis in runoff.rows})
    has_amount = (items.abs() > _NOISE * items.abs().max(axis=None)).any(axis=1)
    return items[has_amount | items.index.isin(["excess", "income", "interest", "margins"])]
