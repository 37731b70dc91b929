"""The risk adjustment of the P&C incurred claims, and its confidence level."""

import numpy as np
import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.columns import PV
from aareport.chapters.ifrs17.columns import PROJECTED_ONLY, RISK
from aareport.chapters.ifrs17.confidence import levels_held, prior_claims
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.finance import Curve
from aareport.ifrs17.distributions import Lognormal, Simulated
from aareport.ifrs17.gross_less_net import is_set_for_all_lines
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.risk import given_capital
from aareport.ifrs17.risk_settings import RiskAdjustment
from aareport.ifrs17.variability import Variability
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, listed, paragraph, percent, say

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
    if risk.method == "cost_of_capital" and risk.capital and risk.cost_rate is not None and v.ifrs17:
        yield _run_off_of_capital(risk, risk.capital, risk.cost_rate, v.ifrs17.curves["incurred"], claims)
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
        before = prior_claims(v)
        if before and before.variability and before.distribution:
            for line, cells in rows.items():
                cells["prior_cv"] = before.variability.lines["cv"].get(line, np.nan)
            columns.insert(columns.index(_CV) + 1, Column("prior_cv", say("Prior coefficient"), "percent1"))
            total["prior_cv"] = before.distribution.cv
        notes.append(paragraph([_shape_in_words(claims.distribution), _correlation_in_words(risk, len(measured))]))
    title = say("Gross risk adjustment")
    yield Exhibit.from_frame("ifrs17.risk_adjustment", title, rows, columns, total=total, notes=notes)
    if claims.by_line["ceded_risk_adjustment"].any() or claims.claims.flows.ceded.any():
        yield Text(paragraph(_transfer_in_words(v, risk, claims)))
    if risk.ceded_method == "gross_less_net" and claims.claims.flows.ceded.any():
        yield _gross_less_net(lines)
    if claims.distribution and claims.claims.flows.ceded.any():
        yield _confidence_levels(risk, lines, claims.distribution.cv, claims.confidence, v.ifrs17_net_variability)
    yield from levels_held(v, claims)


def _run_off_of_capital(
    risk: RiskAdjustment, table: Table, cost_rate: float, curve: Curve, claims: Incurred
) -> Exhibit:
    """Each year's given capital, its cost, and the present value of that."""
    capital = given_capital(table, "gross")
    years = np.arange(1, len(capital) + 1)
    paid_at = years - 1 if risk.cost_timing == "year_start" else years
    frame = pd.DataFrame({"capital": capital, "cost": capital * cost_rate, "factor": curve.discount(paid_at)}, years)
    columns = [
        Column("capital", say("Capital"), total="none"),
        Column("cost", say("Cost")),
        Column("factor", say("Discount factor"), "number4"),
        Column("pv", say("Present value"), formula="cost * factor"),
    ]
    if risk.ceded_method == "gross_less_net" and claims.claims.flows.ceded.any() and "net_capital" in table.frame:
        frame["net_capital"] = given_capital(table, "net")
        frame["net_pv"] = frame["net_capital"] * cost_rate * frame["factor"]
        columns.append(Column("net_capital", say("Net capital"), total="none"))
        columns.append(Column("net_pv", say("Present value of its cost")))
    title = say("Cost of the capital held")
    return Exhibit.from_frame("ifrs17.cost_of_capital", title, frame, columns, row_header=say("Year"))


def _transfer_in_words(v: Valuation, risk: RiskAdjustment, claims: Incurred) -> list[Words]:
    """The method that gave the risk transferred to reinsurers (paragraphs 64 and 117(c)(ii))."""
    reinsured = [line for line, rows in claims.claims.rows.items() if claims.years["ceded_pv"][rows].any()]
    given = []
    if v.params.ifrs17 and v.params.ifrs17.external:
        given = v.params.ifrs17.external.frame["line"].tolist()
    of_others = [line for line in claims.claims.external_durations if claims.by_line.at[line, "ceded_pv"]]
    not_given = [line for line in of_others if line not in given]

    sentences = []
    by_share = reinsured + not_given
    if risk.ceded_method == "gross_less_net" and reinsured:
        by_share = not_given
        sentences.append(
            say(
                "The risk transferred to reinsurers is the gross risk adjustment, less one that is set on the net "
                "claims by the same method."
            )
        )
        if is_set_for_all_lines(risk):
            sentences.append(say("The reinsured lines share that difference by their ceded present value."))
    with_margin = [line for line in by_share if risk.ceded_margin and risk.ceded_margin.get(line) is not None]
    pro_rata = [line for line in by_share if line not in with_margin]
    if with_margin:
        sentences.append(
            say(
                "For {lines}, the risk transferred to reinsurers is a selected margin on the ceded present value.",
                lines=listed(with_margin),
            )
        )
    if pro_rata and sentences:
        sentences.append(
            say("For {lines}, the ceded present value takes the same percentage as the gross.", lines=listed(pro_rata))
        )
    elif pro_rata:
        sentences.append(
            say(
                "The risk transferred to reinsurers is taken pro rata: the ceded present value takes the same "
                "percentage as the gross. That suits proportional treaties, and is likely to understate what an "
                "excess of loss treaty transfers."
            )
        )
    as_given = [line for line in of_others if line in given]
    if as_given:
        sentences.append(
            say("For {lines}, the risk transferred is as another actuary gave it.", lines=listed(as_given))
        )
    return sentences


def _gross_less_net(lines: pd.DataFrame) -> Exhibit:
    """By line: the gross risk adjustment, the net one, and the risk transferred."""
    frame = lines.assign(gross=lines["risk_adjustment"], net=lines["risk_adjustment"] - lines["ceded_risk_adjustment"])
    columns = [
        Column("gross", say("Gross")),
        Column("net", say("Net of reinsurance")),
        Column("ceded", say("Risk transferred"), formula="gross - net"),
        Column("ceded_pv", say("Ceded present value")),
        Column("ratio", say("As a share"), "percent1", "ceded / ceded_pv"),
    ]
    return Exhibit.from_frame("ifrs17.risk_transferred", say("Risk transferred to reinsurers"), frame, columns)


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
        sentences = [
            say(
                "The risk adjustment is the present value of {rate} a year on the capital held until the claims are "
                "paid.",
                rate=percent(risk.cost_rate),
            )
        ]
        if risk.cost_timing == "year_start":
            sentences.append(say("Each year’s cost is paid as the year starts."))
        if risk.capital:
            sentences.append(
                say(
                    "The capital is given for all the projected lines together. They share its cost by the present "
                    "value of their payments, and by how long those stay unpaid."
                )
            )
        return paragraph(sentences)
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
    risk: RiskAdjustment, lines: pd.DataFrame, gross_cv: float, gross_level: float, net_variability: Variability | None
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
        if risk.net_cv:
            note = say(
                "The net level is before non-performance. It rests on the net coefficients of variation that were "
                "selected. Any other line takes its given coefficient, or else that of its net triangle."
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
