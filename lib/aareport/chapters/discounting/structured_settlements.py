"""The structured settlements that the claims' cash flows pay on their own timing."""

import pandas as pd

from aareport.chapters.steps import Blocks, step
from aareport.claims.projection import Projection
from aareport.claims.settlements import annuity_payments
from aareport.exhibits import Column, Exhibit, Text
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import say

_COLUMNS = (
    Column("within", say("Within the claims of"), "text"),
    Column("annual_payment", say("First yearly payment")),
    Column("indexation", say("Indexation"), "percent2"),
    Column("deferral", say("Years deferred"), "number"),
    Column("years", say("Years of payment"), "number"),
    Column("undiscounted", say("Payments to come")),
)


@step("projection", "params.duration.structured_settlements")
def settlements(v: Valuation, projection: Projection, table: Table) -> Blocks:
    """Each settlement within a line's claims, and whether it is discounted on its own timing."""
    rows = {}
    on_patterns = []
    for cells in table.records(deferral=0, indexation=0.0).values():
        if pd.notna(cells["accident_year"]):
            payments, _ = annuity_payments(cells["annual_payment"], cells["years"], 0, cells["indexation"])
            within = say("{line}, accident year {year}", line=cells["line"], year=int(cells["accident_year"]))
            rows[cells["name"]] = cells | {"within": within, "undiscounted": payments.sum()}
        elif pd.notna(cells["line"]):
            on_patterns.append(cells["line"])
    if rows:
        note = say(
            "These payments replace the same amount of their accident year’s pattern. They are ceded in the same "
            "share as that year’s other unpaid claims."
        )
        title = say("Structured settlements, paid on their own timing")
        yield Exhibit.from_frame(
            "claims.settlements", title, rows, _COLUMNS, row_header=say("Settlement"), notes=[note]
        )
    for line in dict.fromkeys(on_patterns):
        yield Text(
            say(
                "The claims of {line} include a structured settlement that is discounted on the line’s pattern. Only "
                "the duration allows for its own timing.",
                line=line,
            )
        )
