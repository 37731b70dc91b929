"""The risk adjustment of the P&C incurred claims, and its confidence level."""

import numpy as np
import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.columns import PV
from aareport.chapters.ifrs17.columns import PROJECTED_ONLY, RISK
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.ifrs17.distributions import Lognormal, Simulated
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.risk_settings import RiskAdjustment
from aareport.ifrs17.variability import Variability
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, paragraph, percent, say

_SHARE = Column("ratio", say("As a share"), "percent1", "risk_adjustment / pv")
_CV = Column("cv", say("Coefficient of variation"), "percent1")
_SOURCE = Column("source", say("Source"), "text")
_CONFIDENCE = Column("confidence", say("Confidence level"), "percent1")
_SOURCES = {"Given": say("Given"), "Mack": say("Mack"), "Bootstrap": say("Bootstrap")}
# Translators: “It” is the risk adjustment.
_SHARED_BY_COVARIANCE = say("It is shared among the lines by their covariance with the total.")


@step("ifrs17.incurred", "params.ifrs17.risk_adjustment", reporting_basis=IFRS17, is_filed=True)
def risk_adjustment(v: Valuation, claims: Incurred, risk: RiskAdjustment) -> Blocks:
    """The gross risk adjustment by line, its method and, where it can be measured, its confidence level."""
    yield Text(_method_in_words(risk))
    lines = claims.by_year.groupby("line", sort=False).sum()
    rows = lines.to_dict("index")
    columns = [PV, RISK, _SHARE]
    total = {}
    notes = []
    if len(lines) < len(claims.by_line):
        notes.append(PROJECTED_ONLY)
    if claims.variability and claims.distribution:
        measured = claims.variability.lines
        for line, cells in rows.items():
            cells.update(cv=np.nan, source=None, confidence=np.nan)  # only the total has a confidence level
            if line in measured.index:
                cells.update(cv=measured.at[line, "cv"], source=_SOURCES[measured.at[line, "source"]])
        columns += [_CV, _SOURCE, _CONFIDENCE]
        total = {"cv": claims.distribution.cv, "confidence": claims.confidence}
        notes.append(paragraph([_shape_in_words(claims.distribution), _correlation_in_words(risk, len(measured))]))
    title = say("Gross risk adjustment")
    yield Exhibit.from_frame("ifrs17.risk_adjustment", title, rows, columns, total=total, notes=notes)
    if claims.distribution and claims.claims.flows.ceded.any():
        yield _confidence_levels(lines, claims.distribution.cv, claims.confidence, v.ifrs17_net_variability)


def _method_in_words(risk: RiskAdjustment) -> Words:
    if risk.method == "quantile" and risk.confidence is not None:
        level = percent(risk.confidence, 1)
        if risk.measure == "var":
            measure = say(
                "The risk adjustment is the value at risk at {level} of all lines together, less their mean.",
                level=level,
            )
        else:
            measure = say(
                "The risk adjustment is the conditional tail expectation at {level} of all lines together, less their "
                "mean.",
                level=level,
            )
        return paragraph([measure, _SHARED_BY_COVARIANCE])
    if risk.method == "cost_of_capital" and risk.cost_rate is not None:
        return say(
            "The risk adjustment is the present value of {rate} a year on the capital held until the claims are paid.",
            rate=percent(risk.cost_rate),
        )
    return say("The risk adjustment is a margin on the present value.")


def _shape_in_words(distribution: Lognormal | Simulated) -> Words:
    if isinstance(distribution, Simulated):
        return say("The total is simulated. The bootstrap is the over-dispersed Poisson one, on paid triangles.")
    return say("The total is lognormal.")


def _correlation_in_words(risk: RiskAdjustment, line_count: int) -> Words:
    if line_count <= 1:
        return NO_WORDS
    if isinstance(risk.correlation, Table):
        return say("The correlations between lines are as given.")
    correlation = 1.0 if risk.correlation is None else risk.correlation
    return say("The correlation between lines is {correlation}.", correlation=percent(correlation, 0))


def _confidence_levels(
    lines: pd.DataFrame, gross_cv: float, gross_level: float, net_variability: Variability | None
) -> Exhibit:
    """The confidence level of the projected lines, gross and net of reinsurance."""
    gross = {
        "pv": lines["pv"].sum(),
        "risk_adjustment": lines["risk_adjustment"].sum(),
        "cv": gross_cv,
        "confidence": gross_level,
    }
    net_pv = lines["pv"] - lines["ceded_pv"]
    net_risk_adjustment = lines["risk_adjustment"] - lines["ceded_risk_adjustment"]
    net = {"pv": net_pv.sum(), "risk_adjustment": net_risk_adjustment.sum(), "cv": np.nan, "confidence": np.nan}

    net_distribution = None
    if net_variability:
        net_distribution = net_variability.total(net_pv.to_dict())
    if net_distribution:
        net["cv"] = net_distribution.cv
        net["confidence"] = net_distribution.confidence(net["pv"] + net["risk_adjustment"])
        note = say(
            "The net level is before non-performance. A line’s net variability is that of its net triangle, where it "
            "has one and no coefficient is given, and otherwise the same as gross."
        )
    else:
        note = say("The net level cannot be stated, since the net claims’ variability is not known.")
    return Exhibit.from_frame(
        "ifrs17.confidence",
        say("Confidence levels"),
        {"gross": gross, "net": net},
        (PV, RISK, _CV, _CONFIDENCE),
        row_header="",
        total=False,
        labels={"gross": say("Gross"), "net": say("Net of reinsurance")},
        notes=[note],
    )
