"""How far each line's unpaid claims, and their total, may differ from the estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import InputError
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.ifrs17.distributions import Lognormal, Simulated, correlated
from aareport.ifrs17.risk_settings import KEY, METHOD_SETTINGS, RiskAdjustment
from aareport.inputs.tables import Table
from aareport.inputs.varying import Varying
from aareport.reserving.bases import on_basis
from aareport.reserving.bootstrap import bootstrap
from aareport.reserving.experience import Experience, History
from aareport.words import listed, name_in_words, say


@dataclass(frozen=True, eq=False)
class Variability:
    """Each line's coefficient of variation, and how the lines move together."""

    lines: pd.DataFrame
    """For each line with payments: its `cv`, and the key of its `source`, which is `Given`, `Mack` or `Bootstrap`."""
    correlation: Floats
    outcomes: Floats | None
    """From the bootstrap: a column for each line, as shares of its mean."""

    @cached_property
    def _cvs(self) -> dict[str, float]:
        return self.lines["cv"].to_dict()

    def contributions(self, pv: Mapping[str, float]) -> dict[str, float]:
        """Each line's covariance with the total. They add up to the variance of the total."""
        standard_deviations = np.array([abs(pv[line]) * cv for line, cv in self._cvs.items()])
        covariances = standard_deviations * (self.correlation @ standard_deviations)
        return dict(zip(self._cvs, covariances, strict=True))

    def total(self, pv: Mapping[str, float]) -> Lognormal | Simulated | None:
        """The distribution of all lines together, about these present values. It needs a mean and a variance."""
        mean = sum(pv.values())
        variance = sum(self.contributions(pv).values())
        if mean <= 0 or variance <= 1e-18 * mean**2:
            return None
        if self.outcomes is not None:
            return Simulated(self.outcomes @ np.array([pv[line] for line in self._cvs]))
        return Lognormal(mean, variance**0.5 / mean)


@dataclass(frozen=True, eq=False)
class Measured:
    """The variability of the gross claims, with the findings from measuring it."""

    variability: Variability | None
    """None where a line's is not known, which only the quantile method refuses."""
    findings: list[Finding]


class _LineVariability(NamedTuple):
    """One line's coefficient of variation, and where it comes from."""

    cv: float
    source: str
    outcomes: Floats | None = None
    """From the bootstrap, as shares of their mean."""


def measure_variability(
    context: Context,
    risk: RiskAdjustment,
    history: History | None,
    lines: Sequence[str],
    known: Sequence[str],
    basis: str = "gross",
) -> Measured:
    """The variability of the `lines` that have payments, among all those `known` to have cash flows.

    No rate or selection bears on it.
    """
    _check_unused_settings(context, risk)
    triangles = {}
    if history:
        triangles = on_basis(history.experience, basis)
    measured = {}
    for line in lines:
        of_line = _measure_line(risk, line, triangles.get(line))
        if of_line:
            measured[line] = of_line
    lacking = [line for line in lines if line not in measured]
    if lacking:
        _report_lacking(context, risk, lacking)
        return Measured(None, context.findings)

    correlation = _correlation(context, risk, list(lines), list(known))
    outcomes = None
    if any(of_line.outcomes is not None for of_line in measured.values()):
        outcomes = _joint_outcomes(risk, measured, correlation)
    rows = [(of_line.cv, of_line.source) for of_line in measured.values()]
    frame = pd.DataFrame(rows, list(lines), ["cv", "source"]).astype({"cv": float})
    return Measured(Variability(frame, correlation, outcomes), context.findings)


def sets_ceded_amount(risk: RiskAdjustment) -> bool:
    """Whether the net claims' variability sets the risk transferred, and not only the net confidence level."""
    return risk.method == "quantile" and risk.ceded_method == "gross_less_net"


def measure_net(
    context: Context,
    risk: RiskAdjustment,
    history: History | None,
    lines: Sequence[str],
    known: Sequence[str],
    reinsured: Sequence[str],
) -> Variability | None:
    """The variability of the net claims: a `reinsured` line's `net_cv`, or else `cv`, or else the net triangle's.

    It refuses nothing, unless it sets the risk transferred.
    """
    on_net = risk
    if risk.net_cv:
        given = {line: risk.net_cv.get(line) for line in reinsured}
        cvs = Varying.of_lines({line: cv for line, cv in given.items() if cv is not None})
        if risk.cv:
            cvs = cvs.or_else(risk.cv)
        on_net = risk.model_copy(update={"cv": cvs})
    if sets_ceded_amount(risk):
        _check_net_is_known(context, risk, history, [line for line in reinsured if line in lines])
        return measure_variability(context, on_net, history, lines, known, basis="net").variability
    try:
        return measure_variability(context, on_net, history, lines, known, basis="net").variability
    except InputError:
        return None


def _check_net_is_known(context: Context, risk: RiskAdjustment, history: History | None, lines: list[str]) -> None:
    """Refuses a reinsured line whose net variability would only be its gross one."""
    with_triangles = set()
    if history:
        with_triangles = {(triangles.line, triangles.basis) for triangles in history.experience}
    lacking = []
    for line in lines:
        net_cv = risk.net_cv.get(line) if risk.net_cv else None
        gross_cv = risk.cv.get(line) if risk.cv else None
        if isinstance(net_cv, float):
            continue
        if isinstance(gross_cv, float):
            has_its_own = net_cv == "triangle" and (line, "net") in with_triangles
        else:
            has_its_own = {(line, "gross"), (line, "net")} <= with_triangles
        if not has_its_own:
            lacking.append(line)
    if lacking:
        message = (
            f"has no coefficient for {listed(lacking)}; expected one for `ceded_method: gross_less_net`, unless the "
            "line is measured on a net triangle of its own. Under a quota share it equals the gross coefficient"
        )
        raise context.error(f"{KEY}.net_cv", message)


def _measure_line(risk: RiskAdjustment, line: str, triangles: Experience | None) -> _LineVariability | None:
    """A line's coefficient of variation: the one given, or else that of its paid triangle by Mack or the bootstrap."""
    if risk.cv:
        given = risk.cv.get(line)
        if isinstance(given, float):
            return _LineVariability(given, "Given")
    if triangles is None or not triangles.mack:
        return None
    by_year, standard_error = triangles.mack
    unpaid = by_year["unpaid"].sum()
    if unpaid <= 1e-9:
        return None
    if risk.distribution == "mack":
        return _LineVariability(standard_error / unpaid, "Mack")
    simulated = bootstrap(triangles.history["paid"], risk.simulations, risk.seed)
    if simulated.mean() > 0:
        outcomes = simulated / simulated.mean()
        return _LineVariability(outcomes.std(), "Bootstrap", outcomes)
    return None


def _joint_outcomes(risk: RiskAdjustment, measured: dict[str, _LineVariability], correlation: Floats) -> Floats:
    """The correlated outcomes, with a column for each line.

    The lines take their random numbers in the order of their coefficients of variation, so that the sample does not
    depend on the order of the inputs. Their names only settle a tie.
    """
    sort_keys = [(round(of_line.cv, 9), line) for line, of_line in measured.items()]
    order = sorted(range(len(sort_keys)), key=lambda position: sort_keys[position])
    independent = np.column_stack([_outcomes(of_line, risk.simulations) for of_line in measured.values()])
    in_that_order = correlated(independent[:, order], correlation[np.ix_(order, order)], risk.seed)
    return in_that_order[:, np.argsort(order)]


def _outcomes(of_line: _LineVariability, count: int) -> Floats:
    """A line's outcomes as shares of their mean: those of its bootstrap, or else lognormal ones."""
    if of_line.outcomes is not None:
        return of_line.outcomes
    return Lognormal(1, of_line.cv).outcomes(count)


def _correlation(context: Context, risk: RiskAdjustment, lines: list[str], known: list[str]) -> Floats:
    """The matrix of correlations between the lines. With none given, they are fully correlated."""
    if isinstance(risk.correlation, Table):
        between_lines = _given_pairs(risk.correlation, lines, known)
    elif risk.correlation is not None:
        between_lines = np.full((len(lines), len(lines)), risk.correlation, float)
    else:
        if len(lines) > 1:
            _report_no_correlation(context, risk)
        between_lines = np.ones((len(lines), len(lines)))
    matrix = np.where(np.eye(len(lines)), 1.0, between_lines)
    if lines and np.linalg.eigvalsh(matrix).min() < -1e-9:
        message = "these cannot all hold at once; expected a positive semi-definite matrix"
        raise context.error(f"{KEY}.correlation", message)
    return matrix


def _given_pairs(table: Table, lines: list[str], known: list[str]) -> Floats:
    """A table's correlations as a matrix. Every pair of `lines` needs a row, and no two rows may disagree."""
    for column in ("line", "other_line"):
        table.check_lines(known, "has no cash flows", column)
    matrix = pd.DataFrame(np.nan, known, known)
    for row, line, other_line, correlation in table.frame[["line", "other_line", "correlation"]].itertuples():
        expected = 1.0 if line == other_line else matrix.at[line, other_line]
        if pd.notna(expected) and expected != correlation:
            raise table.error(f"got {correlation:g}; expected {expected:g} for this pair", row, "correlation")
        matrix.at[line, other_line] = correlation
        matrix.at[other_line, line] = correlation
    for line, other_line in combinations(lines, 2):
        if pd.isna(matrix.at[line, other_line]):
            raise table.error(f"has no row for {line} and {other_line}; expected one, which may be 0")
    return matrix.loc[lines, lines].to_numpy(float)


def _check_unused_settings(context: Context, risk: RiskAdjustment) -> None:
    """Warns of the settings of the methods that were not chosen."""
    why = say("The method is {method}.", method=name_in_words(risk.method))
    for method, names in METHOD_SETTINGS.items():
        if method != risk.method:
            context.unused(risk, KEY, names, why)
    if risk.ceded_method != "gross_less_net":
        why = say("The risk transferred is not the gross risk adjustment less a net one.")
        of_method = [name for name in METHOD_SETTINGS[risk.method] if name.startswith("net_")]
        context.unused(risk, KEY, of_method, why)
        if risk.method == "cost_of_capital" and risk.capital and "net_capital" in risk.capital.frame:
            context.no_effect(f"{KEY}.capital.net_capital", why)
    elif risk.method == "cost_of_capital" and risk.capital:
        context.unused(risk, KEY, ["net_capital_ratio"], say("The capital is given for each year."))


def _report_lacking(context: Context, risk: RiskAdjustment, lines: list[str]) -> None:
    """A line with no variability stops the quantile method, and leaves the others without a confidence level."""
    if risk.method == "quantile":
        message = (
            f"for {listed(lines)} there is no coefficient of variation, nor a whole, positive, year-end paid triangle "
            "of four years or more; expected one in `cv`"
        )
        raise context.error(KEY, message)
    text = say(
        "The confidence level, which IFRS 17 requires, cannot be stated: for {lines} there is no coefficient of "
        "variation, nor a whole, positive, year-end paid triangle of four years or more.",
        lines=listed(lines),
    )
    context.find("ifrs17.no_confidence", "warning", text, advice=say("Give ifrs17.risk_adjustment.cv."))


def _report_no_correlation(context: Context, risk: RiskAdjustment) -> None:
    """The quantile method needs a correlation. For the others it bears only on the confidence level."""
    if risk.method == "quantile":
        raise context.error(f"{KEY}.correlation", "is missing; expected one between the lines, such as 25%")
    context.find("ifrs17.correlation", "notice", say("The confidence level takes the lines to be fully correlated."))
