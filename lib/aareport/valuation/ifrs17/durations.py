"""Durations and the interest rate margin, from the parts that move with rates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.exhibits import Finding
from aareport.inputs.schema.assets import Duration
from aareport.valuation.context import Context
from aareport.valuation.ifrs17 import Ifrs17Liabilities
from aareport.valuation.mct import Margins

_SIGNS = {"lic": -1, "loss_component": -1, "asset": 1, "loss_recovery": 1}
_TINY = 1e-6


@dataclass(frozen=True, eq=False)
class RateRisk:
    durations: pd.DataFrame
    """`value`, and the `modified` and `effective` durations."""
    shocks: pd.DataFrame | None
    """The fall in net assets under each shock, by source."""
    findings: list[Finding]

    @property
    def margin(self) -> float | None:
        return None if self.shocks is None else max(0.0, *self.shocks.sum())


def _parts(x: Ifrs17Liabilities) -> pd.Series:
    incurred = x.incurred.by_year[["lic", "asset"]].sum() if x.incurred else {}
    coverage = x.coverage[["loss_component", "loss_recovery"]].sum() if x.coverage is not None else {}
    return pd.Series({**incurred, **coverage}, dtype=float)


def rate_risk(
    c: Context, now: Ifrs17Liabilities, revalue: Callable[[float], Ifrs17Liabilities], mct: Margins | None
) -> RateRisk:
    value = _parts(now)
    shifts = {"modified": _TINY, "effective": (c.params.duration or Duration()).shift}
    moves = pd.DataFrame({name: (_parts(revalue(-x)) - _parts(revalue(x))) / (2 * x) for name, x in shifts.items()})
    if now.incurred and c.params.claims and (table := c.params.claims.external):
        # Amounts valued by others take their given duration, or else that of the other lines.
        for line, given in table.frame.groupby("line", sort=False)["duration"].first().items():
            if np.isnan(given) and not value["lic"]:
                raise table.error(f"{line} has no `duration`; expected one, since no other line has")
            amounts = now.incurred.by_line.loc[line, ["lic", "asset"]]
            years = moves.loc["lic"] / value["lic"] if np.isnan(given) else pd.Series(given, list(shifts))
            moves.loc[amounts.index] += np.outer(amounts, years)
            value[amounts.index] += amounts
    durations = moves.div(value.replace(0, np.nan), axis=0).assign(value=value)[value != 0]
    shocks, section = None, c.params.mct
    if mct and mct.interest_rate is not None and section and section.shock:
        page = mct.interest_rate[["shock_up", "shock_down"]]
        gains = moves[section.measure] * section.shock
        changes = pd.DataFrame({"shock_up": -gains, "shock_down": gains})
        # A shock can make a group onerous, or end its loss, which no duration shows.
        for name, sign in (("shock_up", 1), ("shock_down", -1)):
            changes.update((_parts(revalue(sign * section.shock)) - value).filter(like="loss_").rename(name))
        falls = -changes.mul(pd.Series(_SIGNS)[changes.index], axis=0)
        kept = pd.DataFrame({"investments": page.loc["09"], "derivatives": page.loc["29"], "other": -page.loc["12"]}).T
        shocks = pd.concat([kept[kept.any(axis=1)], falls[falls.any(axis=1)]])
    return RateRisk(durations, shocks, c.findings)
