"""Columns and labels that several IFRS 17 exhibits share."""

from collections.abc import Mapping

import pandas as pd

from aareport.chapters.columns import PV
from aareport.chapters.group.results import BENEFITS
from aareport.exhibits import Column
from aareport.ifrs17.row_labels import ROW_LABELS
from aareport.words import say

UNDISCOUNTED = Column("undiscounted", say("Undiscounted cash flows"))
RISK = Column("risk_adjustment", say("Risk adjustment"))
LIC = Column("lic", say("Liability for incurred claims"), formula="pv + risk_adjustment")
NON_PERFORMANCE = Column("non_performance", say("Non-performance"))
ASSET = Column("asset", say("Reinsurance asset"), formula="pv + non_performance + risk_adjustment")
LOSS_COMPONENT = Column("loss_component", say("Loss component"))
LRC = Column("lrc", say("Liability for remaining coverage"), formula="before_loss + loss_component")
GROSS = (UNDISCOUNTED, PV, RISK, LIC)
CEDED = (UNDISCOUNTED, PV, NON_PERFORMANCE, RISK, ASSET)

PROJECTED_ONLY = say("Only the lines that are projected here are included.")
GROUP_LABELS: dict[str, str] = {
    **BENEFITS,
    **ROW_LABELS,
    "dac": say("Acquisition costs in no block"),
    "reinsurance": say("Reinsurance"),
}


def ceded_rows(incurred_claims: pd.DataFrame) -> pd.DataFrame:
    """The rows of the lines or benefits that have reinsurance, with its amounts under the gross columns' keys."""
    is_reinsured = incurred_claims["ceded_pv"].abs().groupby(level=0).transform("sum") > 0
    rows = incurred_claims[is_reinsured]
    return rows.assign(
        undiscounted=rows["ceded_undiscounted"], pv=rows["ceded_pv"], risk_adjustment=rows["ceded_risk_adjustment"]
    )


def less_owing(ceded: pd.DataFrame, owing: Mapping[str, float]) -> pd.DataFrame:
    """Some `ceded_rows`, with a negative row for each amount owing to reinsurers that the asset is net of."""
    rows = ceded.copy()
    for name, amount in owing.items():
        if amount:
            rows.loc[name] = 0.0
            rows.loc[name, ["undiscounted", "pv", "asset"]] = -amount
    return rows
