"""The report's back matter: what was read."""

import pandas as pd

from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.valuation import Valuation


@step()
def tables(v: Valuation) -> Blocks:
    found = {key: (table.name, len(table.frame)) for key, table in v.inputs.tables().items()}
    if found:
        frame = pd.DataFrame.from_dict(found, "index", columns=["source", "rows"])
        columns = [Column("source", "Source", "text"), Column("rows", "Rows", "number")]
        yield Exhibit.from_frame(
            "data.tables", "Tables read", frame, columns, row_header="Setting", total=False, first_number=0
        )
        yield from v.data_findings


STEPS = (tables,)
