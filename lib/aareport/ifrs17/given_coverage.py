"""Remaining coverage that was valued elsewhere, by the premium allocation approach or under the general model."""

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import say

PARTS = ["pv", "risk_adjustment", "csm"]
"""Under the general model, these add up to the liability. The loss component is within the first two."""
GENERAL_MODEL = [*PARTS, "liability", "loss_component", "reinsurance"]
_OF_ALLOCATION = ["unearned_premium", "premiums_receivable", "acquisition_cash_flows"]


def with_liability(table: Table) -> pd.DataFrame:
    """The table's rows, with the `liability` of those that give the general model's parts. They must give them all."""
    rows = table.with_defaults(liability=np.nan)
    has_parts = rows[PARTS].notna().any(axis=1)
    for column in [*PARTS, "loss_component"]:
        message = "no value; expected all of `pv`, `risk_adjustment`, `csm` and `loss_component`, which may be 0"
        table.refuse(has_parts & rows[column].isna(), column, message)
    table.refuse(has_parts & rows["liability"].notna(), "liability", "expected this or its parts, not both")
    return rows.assign(liability=rows["liability"].fillna(rows[PARTS].sum(axis=1, skipna=False)))


def external_coverage(
    context: Context, table: Table, external: dict[str, pd.DataFrame], taken: list[str]
) -> tuple[dict[str, dict[str, float]], pd.DataFrame]:
    """By line, the amounts of `ifrs17.external_coverage`; and the GENERAL_MODEL of the lines that are under it.

    `external` has the claims that others valued, and `taken` the lines and groups whose coverage is valued here.
    """
    rows = with_liability(table)
    is_general = rows["liability"].notna()
    _check(table, rows, is_general, external["gross"].index.tolist() if external else [], taken)

    pools = {}
    for cells in rows.to_dict("records"):
        line = cells["line"]
        pools[line] = _amounts(cells)
        if external and external["ceded"]["pv"].get(line) and np.isnan(cells["reinsurance"]):
            text = say("{line} is reinsured, but no reinsurance of its remaining coverage is valued.", line=line)
            advice = say("To value it, give the line a row in premium.lines and ifrs17.contracts instead.")
            if not np.isnan(cells["liability"]):
                advice = say("Give its reinsurance in ifrs17.external_coverage, which may be 0.")
            context.find("ifrs17.external_coverage", "warning", text, line, advice)
    return pools, rows[is_general].set_index("line")[GENERAL_MODEL]


def _check(table: Table, rows: pd.DataFrame, is_general: pd.Series, external: list[str], taken: list[str]) -> None:
    for row, line in rows.loc[~is_general, "line"].items():
        if line not in external:
            raise table.error(f"'{line}' is not in `claims.external`. {nearest(line, external)}", row, "line")
    keys_taken = {name_key(name) for name in taken}
    is_valued_here = [name_key(line) in keys_taken for line in rows["line"]]
    table.refuse(is_valued_here, "line", "'{line}' is also in `ifrs17.contracts`; expected it in only one of the two")
    for column in _OF_ALLOCATION:
        is_given = rows[column].notna()
        table.refuse(is_general & is_given, column, "expected this or the general model's `pv`, not both")
        table.refuse(~is_general & ~is_given, column, "no value; expected an amount, or the general model's `pv`")
    table.refuse(~is_general & rows["reinsurance"].notna(), "reinsurance", "applies only with the general model's `pv`")


def _amounts(cells: dict[str, float]) -> dict[str, float]:
    """One line's amounts, under the names that a group of contracts has (IFRS 17.55 and 58)."""
    loss_component = cells["loss_component"]
    if np.isnan(cells["liability"]):
        amounts = {column: cells[column] for column in _OF_ALLOCATION}
        before_loss = cells["unearned_premium"] - cells["premiums_receivable"] - cells["acquisition_cash_flows"]
    else:
        before_loss = cells["liability"] - loss_component
        amounts = dict.fromkeys(_OF_ALLOCATION, 0.0)
        amounts |= {"general_model": before_loss, "asset": float(np.nan_to_num(cells["reinsurance"]))}
    liability = before_loss + loss_component
    return amounts | {
        "loss_component": loss_component,
        "future_claims": cells["future_claims"],
        "before_loss": before_loss,
        "fulfilment": liability,
        "lrc": liability,
    }
