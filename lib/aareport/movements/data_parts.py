"""The parts of the step for data and date, for claim liabilities on the notes' basis, as sums over the table."""

import pandas as pd

from aareport.movements.table import Movements

BASES = ["net", "gross"]
_USUAL = ("expected_payments", "unwinding", "margins", "actual_expected", "new_year")
_OTHERS = ("restated", "treaty", "assumptions", "ulae", "lines_added", "lines_dropped", "external", "unexplained")
# The parts that have another name than their cause.
_PART_OF_CAUSE = {"experience": "actual_expected", "new_claims": "new_year", "rates": "assumptions"}
_PART_OF_CAUSE |= {"assumption": "assumptions", "cash": "unexplained"}
_WITH_THEIR_ULAE = ("lines_added", "lines_dropped", "unexplained")


def data_parts(movements: Movements, step: str) -> pd.DataFrame:
    """A column for each of BASES, the usual rows where both valuations have claims, and the other rows that moved."""
    claims = movements.where(reporting_basis="notes", business="pc", balance="incurred")
    noise = 1e-12 * claims.table["amount"].abs().sum()
    of_step = claims.where(step=step).without(cause=["opening", "renamed"])
    parts = {part: dict.fromkeys(BASES, 0.0) for part in (*_USUAL, *_OTHERS)}
    for basis in BASES:
        for (cause, is_ulae), amount in of_step.on_basis(basis).by("cause", "is_ulae").items():
            part = _PART_OF_CAUSE.get(cause, cause)
            if is_ulae and part not in _WITH_THEIR_ULAE:
                part = "ulae"
            parts[part][basis] += amount
    usual = () if of_step.where(row="not_compared") else _USUAL
    moved = [part for part, amounts in parts.items() if max(map(abs, amounts.values())) > noise]
    kept = {part: amounts for part, amounts in parts.items() if part in usual or part in moved}
    return pd.DataFrame(list(kept.values()), index=list(kept), columns=BASES, dtype=float)
