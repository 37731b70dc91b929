"""Expected loss ratios, derived from experience."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.inputs.schema.premium import Premium
from aareport.pc.premium import projected_loss_ratios
from aareport.valuation.claims import Projection
from aareport.valuation.context import Context

LOADS = {"catastrophe_load": 0.0, "large_loss_load": 0.0, "seasonality": 1.0}


@dataclass(frozen=True, eq=False)
class LossRatios:
    """For each basis: the adjusted experience by line and year, and the indicated ratio by line."""

    years: dict[str, pd.DataFrame]
    indicated: dict[str, pd.DataFrame]

    def of(self, basis: str, lines: pd.Index) -> pd.Series:
        found = self.indicated[basis]["indicated"] if basis in self.indicated else pd.Series(dtype=float)
        return found.reindex(lines)


def derive_loss_ratios(c: Context, section: Premium, lines: pd.DataFrame, claims: Projection | None) -> LossRatios:
    """`lines` is indexed by line, and has each one's `accident_date`."""
    table, given = section.experience, section.lines.frame
    has_experience = given["line"].isin(table.frame["line"] if table else [])
    for name in ("trend", *LOADS):
        message = "applies only to a loss ratio derived from `premium.experience`, which has no rows for {line}"
        section.lines.refuse(given[name].notna() & ~has_experience, name, message)
    if table is None:
        return LossRatios({}, {})
    section.lines.refuse(has_experience & given["trend"].isna(), "trend", "no value; expected a trend, which may be 0")
    defaults = {"basis": "net", "on_level": 1.0, "large_losses": 0.0, "legislative": 1.0, "mix": 1.0}
    frame = table.with_defaults(**defaults)
    table.refuse(frame["accident_year"] > c.calendar.year, "accident_year", "{accident_year} is after the valuation")
    developed = (
        {(each.experience.line, each.experience.basis): each.methods for each in claims.developed} if claims else {}
    )
    for name in ("earned_premium", "ultimate"):
        for row, cell in frame[frame[name].isna()].iterrows():
            alone = [methods for key, methods in developed.items() if key[0] == cell["line"]]
            methods = alone[0] if len(alone) == 1 else developed.get((cell["line"], cell["basis"]))
            frame.loc[row, name] = np.nan if methods is None else methods[name].get(cell["accident_year"], np.nan)
        table.refuse(frame[name].isna(), name, "no value, here or in the triangles of {line} for {accident_year}")
    table.refuse(frame["earned_premium"] <= 0, "earned_premium", "expected premium above 0 in {accident_year}")
    age = frame["accident_year"].map(c.calendar.age)
    since_accidents = (age - age.clip(upper=12) / 2) / 12
    frame["trend_years"] = since_accidents + frame["line"].map(lines["accident_date"])
    frame["trend_factor"] = (1 + frame["line"].map(lines["trend"])) ** frame["trend_years"]
    frame = projected_loss_ratios(frame)
    weights = frame.get("weight", frame["on_level_premium"])
    frame["weight"] = weights / weights.groupby([frame["basis"], frame["line"]]).transform("sum")
    table.refuse(frame["weight"].isna(), "weight", "every weight of {line} is 0; expected one above 0")
    years, indicated = {}, {}
    for basis, rows in frame.sort_values("basis", ascending=False, kind="stable").groupby("basis", sort=False):
        years[basis] = rows.set_index(["line", "accident_year"])
        mean = (rows["loss_ratio"] * rows["weight"]).groupby(rows["line"], sort=False).sum()
        found = lines.loc[mean.index, ["trend", *LOADS]].fillna(LOADS).assign(experience=mean)
        loaded = mean + found["catastrophe_load"] + found["large_loss_load"]
        indicated[basis] = found.assign(indicated=loaded * found["seasonality"])
    return LossRatios(years, indicated)
