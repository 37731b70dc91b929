"""The liability for incurred claims, and the reinsurance asset."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.exhibits.formats import listed
from aareport.finance import Curve, present_value
from aareport.inputs.schema.ifrs17 import Ifrs17
from aareport.inputs.varying import Varying
from aareport.pc.risk import Lognormal, Simulated
from aareport.valuation.claims import ClaimLiabilities
from aareport.valuation.context import Context
from aareport.valuation.ifrs17.risk import Variability, risk_adjustments


@dataclass(frozen=True, eq=False)
class Incurred:
    by_year: pd.DataFrame
    """By line and accident year; without the amounts valued by others."""
    by_line: pd.DataFrame
    variability: Variability | None
    distribution: Lognormal | Simulated | None

    @property
    def confidence(self) -> float:
        """Of the gross liability of the lines with cash flows."""
        return self.distribution.confidence(self.by_year["lic"].sum()) if self.distribution else np.nan

    def ratio(self, line: str) -> float | None:
        return _ratio(self.by_year, line)


def _ratio(f: pd.DataFrame, line: str | None) -> float | None:
    """A line's risk adjustment over its present value, or else all lines'. Net recoveries would distort it."""
    rows = f[(f["pv"] > 1e-9) & (f["risk_adjustment"] >= 0)]
    rows = own if len(own := rows[rows.index.get_level_values(0) == line]) else rows
    return float(rows["risk_adjustment"].sum() / rows["pv"].sum()) if len(rows) else None


def defaults(section: Ifrs17, ceded: pd.Series) -> pd.Series:
    """The share of each row's ceded amount that is expected not to be paid."""
    shares: Varying[float] | None = section.non_performance
    pairs = zip(ceded.index.get_level_values(0), ceded, strict=True)
    return pd.Series([shares.at(line) if shares and abs(x) > 1e-9 else 0.0 for line, x in pairs], ceded.index)


def value_incurred(
    c: Context, section: Ifrs17, claims: ClaimLiabilities, curve: Curve, spread: Variability | None
) -> Incurred:
    flows, risk = claims.projection.flows, section.risk_adjustment
    f = pd.DataFrame(index=flows.index)
    for prefix, basis in (("", "gross"), ("ceded_", "ceded")):
        f[f"{prefix}undiscounted"] = flows.of(basis).sum(axis=1)
        f[f"{prefix}pv"] = present_value(flows.of(basis), flows.times, curve)
    f["risk_adjustment"] = risk_adjustments(c, risk, flows, curve, f["pv"], spread)
    f["ceded_risk_adjustment"] = _ceded_risk(section, f)
    lines = f.groupby("line", sort=False).sum()
    if below := listed(lines.index[(lines["risk_adjustment"] < 0) & (lines["pv"] > 0)]):
        c.find(
            "ifrs17.negative_risk", "warning", f"The risk adjustment of {below} is negative. Check the correlations."
        )
    distribution = spread.total(lines["pv"]) if spread else None
    if spread and distribution is None:
        text = "The confidence level cannot be stated: the unpaid claims have no variability, or are not above zero."
        c.find("ifrs17.no_confidence", "warning", text)
    others = claims.projection.external
    if section.external:
        section.external.check_lines(others["gross"].index if others else (), "is not in `claims.external`")
    if others:
        lines = pd.concat([lines, _external(c, section, others, f)])
    return Incurred(_completed(section, f), _completed(section, lines), spread, distribution)


def _ceded_risk(section: Ifrs17, f: pd.DataFrame) -> pd.Series:
    margin = section.risk_adjustment.ceded_margin
    given = pd.Series([margin and margin.get(line) for line in f.index.get_level_values(0)], f.index, float)
    shares = given.fillna(f["risk_adjustment"] / f["pv"].where(f["pv"].abs() > 1e-9))
    lacking = shares.index[shares.isna() & (f["ceded_pv"] != 0)]
    shares = shares.fillna(pd.Series([_ratio(f, line) for line in lacking.get_level_values(0)], lacking, float))
    return f["ceded_pv"] * shares.fillna(0.0)


def _completed(section: Ifrs17, f: pd.DataFrame) -> pd.DataFrame:
    lost = -f["ceded_pv"] * defaults(section, f["ceded_pv"])
    asset = f["ceded_pv"] + lost + f["ceded_risk_adjustment"]
    return f.assign(lic=f["pv"] + f["risk_adjustment"], non_performance=lost, asset=asset)


def _external(c: Context, section: Ifrs17, others: dict[str, pd.DataFrame], own: pd.DataFrame) -> pd.DataFrame:
    amounts = ["undiscounted", "pv"]
    f = others["gross"][amounts].join(others["ceded"][amounts].add_prefix("ceded_"))
    risk = section.risk_adjustment
    margin = risk.margin if risk.method == "margin" else None
    ratios = pd.Series([margin and margin.get(line, c.calendar.year) for line in f.index], f.index, float)
    f["risk_adjustment"] = f["pv"] * ratios.fillna(pd.Series(_ratio(own, None), f.index, float))
    f["ceded_risk_adjustment"] = _ceded_risk(section, f)
    rest = f.index
    if table := section.external:
        for column in ("ceded_pv", "ceded_risk_adjustment"):
            lacking = table.frame[column].isna() & table.frame["line"].map(f["ceded_pv"] != 0)
            table.refuse(lacking, column, "no value; expected one, since {line} is reinsured")
        f.update(table.frame.set_index("line"))
        rest = rest.difference(table.frame["line"], sort=False)
    if lacking_risk := listed(f.index[f["risk_adjustment"].isna()]):
        raise c.error(
            "ifrs17.external", f"expected a row for {lacking_risk}, since no other line has a risk adjustment"
        )
    if len(rest):
        c.find(
            "ifrs17.external",
            "warning",
            f"For {listed(rest)}, the other actuary’s present value is kept, with a risk adjustment like that of the "
            "other lines. Give the amounts on this basis in ifrs17.external.",
        )
    return f
