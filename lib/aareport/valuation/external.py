"""Amounts valued by another actuary (Discounting, section 1)."""

import numpy as np
import pandas as pd

from aareport.inputs.tables import Table
from aareport.pc.claims import AMOUNTS, BASES, PFADS, complete
from aareport.valuation.context import Context


def external_amounts(c: Context, table: Table, own_lines: set[str]) -> dict[str, pd.DataFrame]:
    """For each basis, the columns of AMOUNTS and `valued_by`, by line."""
    frame = table.frame if "basis" in table.frame else table.frame.assign(basis="net")
    table.refuse(
        frame["line"].isin(own_lines),
        "line",
        "'{line}' is also valued here; expected a name of its own, such as '{line} - Facility'",
    )
    records: dict[str, dict[str, dict[str, object]]] = {basis: {} for basis in BASES}
    for line, rows in frame.groupby("line", sort=False):
        given = rows.set_index("basis")
        if len(given) == 3 or list(given.index) == ["ceded"]:
            message = f"{line} has rows for {', '.join(given.index)}; expected two bases, or gross or net alone"
            raise table.error(message, rows.index[-1], "basis")
        recovery = set(rows["pfad_reinsurance"].dropna()) - {0} or set(rows["pfad_reinsurance"].dropna())
        if len(recovery) > 1 or (len(given) == 2 and not recovery):
            message = f"expected one amount for {line}, which may be 0"
            raise table.error(message, rows.index[-1], "pfad_reinsurance")
        amounts = given[list(AMOUNTS[:4])].reindex(BASES)
        if len(given) == 1:
            amounts.loc["ceded"] = 0.0
        filled = complete({basis: amounts.loc[basis].to_numpy() for basis in BASES})
        pfad = recovery.pop() if recovery else 0.0
        valuers = " and ".join(rows["valued_by"].unique())
        for basis, sign in zip(BASES, (0, -1, 1), strict=True):
            values = np.append(filled[basis], sign * pfad)
            apv = values[1 : 2 + len(PFADS)].sum()
            records[basis][line] = {**dict(zip(AMOUNTS, [*values, apv], strict=True)), "valued_by": valuers}
        c.find("claims.external", "notice", f"{line} is included as valued by {valuers}, without adjustment.")
    return {basis: pd.DataFrame.from_dict(lines, orient="index") for basis, lines in records.items()}
