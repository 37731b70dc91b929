"""Structured settlements within a line and accident year's unpaid claims, which are paid on their own timing."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.claims.patterns import Pattern, stack
from aareport.claims.unpaid import LineAndYear
from aareport.context import Context
from aareport.finance import Floats
from aareport.inputs.tables import Table
from aareport.reserving.value import Estimates


class Settled(NamedTuple):
    """The settlements of one line and accident year."""

    share: float
    """Their undiscounted payments, over the gross unpaid claims."""
    pattern: Pattern
    """When they are paid, by the age of the accident year."""


def annuity_payments(first_payment: float, years: int, deferral: int, indexation: float) -> tuple[Floats, Floats]:
    """The amounts and times of an annuity certain that is paid mid-year, and indexed from its first payment."""
    years_since_first = np.arange(years, dtype=float)
    payments = first_payment * (1 + indexation) ** years_since_first
    times = deferral + years_since_first + 0.5
    return payments, times


def in_projection(table: Table | None) -> Table | None:
    """The table, if any of its settlements names an accident year."""
    if table is None or table.frame["accident_year"].isna().all():
        return None
    return table


def settled_claims(context: Context, table: Table | None, unpaid: Estimates) -> dict[LineAndYear, Settled]:
    """For each line and accident year that `duration.structured_settlements` names. `unpaid` is before any stress."""
    if table is None:
        return {}
    payments: dict[LineAndYear, list[Floats]] = {}
    last_row = {}
    for row, cells in table.records(deferral=0, indexation=0.0).items():
        if pd.notna(cells["accident_year"]):
            cell = _line_and_year(table, row, cells, unpaid)
            amounts, _ = annuity_payments(cells["annual_payment"], cells["years"], 0, cells["indexation"])
            payments.setdefault(cell, []).append(np.append(np.zeros(cells["deferral"]), amounts))
            last_row[cell] = row

    settled = {}
    for (line, year), annuities in payments.items():
        cumulative = stack(annuities).sum(axis=0).cumsum()
        gross = unpaid[line, year].gross
        if cumulative[-1] > gross * (1 + 1e-9):
            message = (
                f"the payments to come add to {context.money(cumulative[-1])}; expected no more than the gross unpaid "
                f"claims of {line} for {year}, {context.money(gross)}, which must hold them undiscounted"
            )
            raise table.error(message, last_row[line, year])
        ages = context.calendar.age(year) + 12.0 * np.arange(len(cumulative) + 1)
        pattern = Pattern.completed(ages.tolist(), [0.0, *(cumulative / cumulative[-1]).tolist()])
        settled[line, year] = Settled(share=float(cumulative[-1] / gross), pattern=pattern)
    return settled


def _line_and_year(table: Table, row: int, cells: dict[str, Any], unpaid: Estimates) -> LineAndYear:
    if pd.isna(cells["line"]):
        raise table.error("no value; expected the line whose claims include it, beside `accident_year`", row, "line")
    if pd.notna(cells["value"]):
        raise table.error("expected none beside `accident_year`, since its payments are discounted", row, "value")
    cell = cells["line"], int(cells["accident_year"])
    if cell not in unpaid:
        raise table.error(
            f"{cell[0]} has no unpaid claims for {cell[1]}; expected a year that has", row, "accident_year"
        )
    return cell
