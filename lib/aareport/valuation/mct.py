"""The margins of the Minimum Capital Test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.errors import Problems, nearest
from aareport.exhibits import Finding
from aareport.inputs.kinds import name_key
from aareport.inputs.schema.assets import Mct
from aareport.pc.mct import ASSET_LINES, DERIVATIVE_LINES, insurance_risk_margins, interest_rate_margin
from aareport.valuation.claims import ClaimLiabilities
from aareport.valuation.context import Context
from aareport.valuation.durations import Durations
from aareport.valuation.premium import PremiumLiabilities


@dataclass(frozen=True, eq=False)
class Margins:
    interest_rate: pd.DataFrame | None
    insurance_risk: pd.DataFrame | None
    findings: list[Finding]


def value_mct(
    c: Context, section: Mct, durations: Durations, claims: ClaimLiabilities | None, premium: PremiumLiabilities | None
) -> Margins:
    interest = insurance = None
    if (
        section.shock
        or section.measure
        or section.derivatives
        or section.other_liabilities
        or not section.insurance_risk
    ):
        interest = _interest_rate(c, section, durations)
    if section.insurance_risk:
        insurance = _insurance_risk(c, section, claims, premium)
    return Margins(interest, insurance, c.findings)


def _interest_rate(c: Context, section: Mct, durations: Durations) -> pd.DataFrame:
    shock = c.need(section.shock, "mct.shock", "expected the guideline's change in rates")
    measure = c.need(section.measure, "mct.measure", "expected modified or effective")
    if measure == "macaulay":
        raise c.error("mct.measure", "got 'macaulay', which regulators do not accept; expected modified or effective")
    if section.prior_measure not in (None, measure):
        text = f"The measure of duration has changed from {section.prior_measure} to {measure}."
        c.find("mct.measure", "warning", f"{text} It is to be the same from year to year.")
    assets = c.need(durations.assets, "assets", "expected the holdings for the interest rate margin")
    if c.params.assets and c.params.assets.cash_flows:
        raise c.error("assets.cash_flows", "has no fair value for page 30.66; expected `bonds` or `managed`")
    held, problems = assets.holdings, Problems()
    for name in held.index[held[measure].isna()]:
        given = next(each for each in ("macaulay", "modified", "effective") if pd.notna(held.at[name, each]))
        problems += c.error(
            "mct.measure", f"is {measure}, but {name} has only its {given} duration; expected one measure"
        ).problems
    for name in held.index[held["flows_vary"].astype(bool)] if measure == "modified" else ():
        problems += c.error(
            "mct.measure", f"is modified, but the cash flows of {name} move with rates; expected effective"
        ).problems
    problems.stop_if_any()
    items = [
        pd.DataFrame(
            {"line": held["class"].map(ASSET_LINES), "fair_value": held["fair_value"], "duration": held[measure]}
        )
    ]
    for line, frame in (("10", durations.claims), ("11", durations.premium)):
        if frame is not None:
            if len(lacking := frame.index[frame[measure].isna() & (frame["apv"].abs() > 1e-9)]):
                raise c.error(
                    "mct", f"{lacking[0]} has a liability but no duration; expected its payment pattern or `duration`"
                )
            items.append(pd.DataFrame({"line": line, "fair_value": frame["apv"], "duration": frame[measure].fillna(0)}))
    if table := section.other_liabilities:
        table.refuse(table.frame["measure"] != measure, "measure", f"got {{measure}}; expected {measure}")
        items.append(table.frame[["fair_value", "duration"]].assign(line="12"))
    columns = ["line", "notional", "gain_up", "gain_down"]
    hedges = pd.DataFrame(columns=columns)
    if section.derivatives:
        hedges = section.derivatives.frame.assign(line=lambda f: f["position"].map(DERIVATIVE_LINES))[columns]
    return interest_rate_margin(pd.concat(items), hedges, shock)


def _insurance_risk(
    c: Context, section: Mct, claims: ClaimLiabilities | None, premium: PremiumLiabilities | None
) -> pd.DataFrame:
    assert section.insurance_risk is not None
    classes = section.insurance_risk.frame.set_index("class")
    amounts = {}
    if claims:
        amounts["claims"] = claims.by_line["net"]["pv"]
    if premium:
        amounts["premium_liabilities"] = premium.by_line["net"]["premium_liabilities"] - premium.by_line["net"]["pfad"]
    lines = pd.DataFrame(amounts, columns=["claims", "premium_liabilities"], dtype=float).fillna(0.0)
    known = {name_key(line): line for line in lines.index}
    class_of = {line: line for line in lines.index} | (dict(premium.unearned.lines["class"]) if premium else {})
    for line, name in section.classes.items():
        if name_key(line) not in known:
            raise c.error("mct.classes", f"there is no line '{line}'. {nearest(line, lines.index)}")
        class_of[known[name_key(line)]] = name
    names = {name_key(name): name for name in classes.index}
    for line, name in class_of.items():
        if name_key(name) not in names:
            raise section.insurance_risk.error(
                f"has no class '{name}', for the line {line}; expected a row, or the line's class in `mct.classes`. "
                f"{nearest(name, classes.index)}"
            )
    totals = lines.groupby(np.array([names[name_key(class_of[line])] for line in lines.index])).sum()
    return insurance_risk_margins(classes.join(totals.reindex(classes.index, fill_value=0.0)), section.premium_floor)
