"""The payments of structured settlements, for either reporting basis."""

from dataclasses import dataclass

import pandas as pd

from aareport.claims.settlements import annuity_payments
from aareport.finance import Floats
from aareport.inputs.tables import Table


@dataclass(frozen=True, eq=False)
class ProjectedSettlement:
    """One row of `duration.structured_settlements`, with its payments and their times in years."""

    row: int
    name: str
    line: str
    """The line whose claims include it, or empty if it is held apart."""
    payments: Floats
    times: Floats
    carried_value: float
    """On the notes' basis; NaN if none is given."""


def project_settlements(table: Table) -> list[ProjectedSettlement]:
    """The payments of each settlement that has no accident year. The claims' own cash flows have the others."""
    settlements = []
    for row, cells in table.records(deferral=0, indexation=0.0).items():
        if pd.notna(cells["accident_year"]):
            continue
        payments, times = annuity_payments(
            first_payment=cells["annual_payment"],
            years=cells["years"],
            deferral=cells["deferral"],
            indexation=cells["indexation"],
        )
        line = "" if pd.isna(cells["line"]) else cells["line"]
        settlements.append(
            ProjectedSettlement(
                row=row, name=cells["name"], line=line, payments=payments, times=times, carried_value=cells["value"]
            )
        )
    return settlements
