"""The liability for remaining coverage under the premium allocation approach, and the onerous test."""

import numpy as np
import pandas as pd

from aareport.finance import Curve, present_value
from aareport.inputs.kinds import name_key
from aareport.inputs.schema.ifrs17 import Ifrs17
from aareport.inputs.tables import Table, first_spellings
from aareport.valuation.context import Context
from aareport.valuation.ifrs17.incurred import Incurred, defaults
from aareport.valuation.ifrs17.risk import KEY
from aareport.valuation.premium import PremiumLiabilities

_SUMS = [
    *("unearned_premium", "premiums_receivable", "acquisition_cash_flows", "claims", "risk_adjustment", "expenses"),
    *("recoverable", "ceded_upr", "unearned_commission"),
]


def _margin(c: Context, section: Ifrs17, incurred: Incurred | None, line: str, claims_line: str) -> float:
    risk = section.risk_adjustment
    for given in (risk.coverage_margin, risk.margin if risk.method == "margin" else None):
        if given and (found := given.get(line if given.names_line(line) else claims_line, c.calendar.year)) is not None:
            return found
    found = incurred.ratio(claims_line) if incurred else None
    return c.need(found, f"{KEY}.coverage_margin", f"expected a margin for {line}")


def value_coverage(
    c: Context, section: Ifrs17, table: Table, premium: PremiumLiabilities, curve: Curve, incurred: Incurred | None
) -> pd.DataFrame:
    unearned, lines = premium.unearned, premium.unearned.lines
    table.check_lines(lines.index, "is not in `premium.lines`")
    if len(lacking := lines.index.difference(table.frame["line"])):
        raise table.error(f"has no row for {lacking[0]}; expected one for each line of `premium.lines`")
    f = table.frame.set_index("line").reindex(lines.index).join(lines[["ceded_upr", "unearned_commission"]])
    for line in lines.index:
        unearned.net_payments(line)  # refuses a line that has only a discount factor
    pv = {
        basis: amounts["undiscounted"]
        * [present_value(*unearned.payments[x][basis].flows(), curve) for x in lines.index]
        for basis, amounts in premium.by_line.items()
    }
    f["unearned_premium"], f["claims"] = lines["gross_upr"], pv["gross"].astype(float)
    names = lines["pattern_line"].fillna(lines.index.to_series())
    f["risk_adjustment"] = f["claims"] * [_margin(c, section, incurred, *pair) for pair in names.items()]
    factors = curve.discount(lines["accident_date"]) if unearned.section.discount_maintenance else 1.0
    f["expenses"] = lines["maintenance"] * factors + lines["contingent_commission"]
    shares = f["recovery_share"].fillna(lines["ceded_pv"] / premium.by_line["gross"]["pv"].replace(0, np.nan))
    ceded = (shares * f["claims"]).fillna((f["claims"] - pv["net"].astype(float)).clip(lower=0))
    given = section.non_performance
    keys = [line if given and given.names_line(line) else name for line, name in names.items()]
    f["recoverable"] = ceded * (1 - defaults(section, ceded.set_axis(keys)).to_numpy())
    groups = f.get("group", lines.index.to_series())
    g = f[_SUMS].groupby(first_spellings(groups), sort=False).sum()
    if clash := [name for name in g.index if name_key(name) == "total"]:
        raise table.error(f"has the group '{clash[0]}'; expected another name")
    g["before_loss"] = g["unearned_premium"] - g["premiums_receivable"] - g["acquisition_cash_flows"]
    g["fulfilment"] = g["claims"] + g["risk_adjustment"] + g["expenses"] - g["premiums_receivable"]
    g["loss_component"] = (g["fulfilment"] - g["before_loss"]).clip(lower=0)
    g["lrc"] = g["before_loss"] + g["loss_component"]
    g["recovery_share"] = (g["recoverable"] / g["claims"].replace(0, np.nan)).fillna(0.0)
    g["loss_recovery"] = g["loss_component"] * g["recovery_share"]
    for name, amount in g.loc[g["loss_component"] > 0, "loss_component"].items():
        c.find(
            "ifrs17.onerous",
            "warning",
            f"Under IFRS 17, {name} is onerous, with a loss component of {c.money(amount)}.",
        )
    return g
