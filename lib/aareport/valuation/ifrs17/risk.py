"""The risk adjustment of the gross claims, and its confidence level."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from aareport.exhibits.formats import listed
from aareport.finance import Curve, Floats
from aareport.inputs.schema.ifrs17 import Ifrs17, RiskAdjustment
from aareport.inputs.tables import Table
from aareport.pc import ClaimFlows
from aareport.pc.development import bootstrap
from aareport.pc.risk import Lognormal, Simulated, capital_years, correlated
from aareport.valuation.claims import Projection
from aareport.valuation.context import Context

KEY = "ifrs17.risk_adjustment"
_SETTINGS = {
    "margin": ("margin",),
    "quantile": ("confidence", "measure"),
    "cost_of_capital": ("capital_ratio", "cost_rate"),
}


@dataclass(frozen=True, eq=False)
class Variability:
    lines: pd.DataFrame
    """`cv` and its `source`, for each line with payments."""
    correlation: Floats
    outcomes: Floats | None
    """From the bootstrap: a column for each line, as shares of its mean."""

    def contributions(self, pv: pd.Series) -> pd.Series:
        """Each line's covariance with the total."""
        spread = pv[self.lines.index].abs() * self.lines["cv"]
        return spread * (self.correlation @ spread.to_numpy())

    def total(self, pv: pd.Series) -> Lognormal | Simulated | None:
        mean, variance = pv.sum(), self.contributions(pv).sum()
        if mean <= 0 or variance <= 1e-18 * mean**2:
            return None
        if self.outcomes is not None:
            return Simulated(self.outcomes @ pv[self.lines.index].to_numpy())
        return Lognormal(mean, variance**0.5 / mean)


def variability(c: Context, section: Ifrs17, projection: Projection) -> Variability | None:
    """None where a line's is not known, which only the quantile method refuses."""
    risk, flows = section.risk_adjustment, projection.flows
    others = [name for method, names in _SETTINGS.items() if method != risk.method for name in names]
    c.unused(risk, KEY, others, f"the method is {risk.method}")
    lines = list(flows.index[np.abs(flows.of("gross")).sum(axis=1) > 1e-9].unique(0))
    gross_last = sorted(projection.developed, key=lambda each: each.experience.basis == "gross")
    developed = {each.experience.line: each for each in gross_last}
    found, draws = {}, {}
    for line in lines:
        if isinstance(given := risk.cv and risk.cv.get(line), float):
            found[line] = given, "Given"
        elif line in developed and (mack := developed[line].mack) and (unpaid := mack[0]["unpaid"].sum()) > 1e-9:
            if risk.distribution == "mack":
                found[line] = mack[1] / unpaid, "Mack"
            elif (
                drawn := bootstrap(developed[line].experience.triangles["paid"], risk.simulations, risk.seed)
            ).mean() > 0:
                draws[line] = drawn / drawn.mean()
                found[line] = draws[line].std(), "Bootstrap"
    if lacking := listed(line for line in lines if line not in found):
        why = "no coefficient of variation, nor a whole, positive, year-end paid triangle of four years or more"
        if risk.method == "quantile":
            raise c.error(KEY, f"for {lacking} there is {why}; expected one in `cv`")
        text = f"The confidence level, which IFRS 17 requires, cannot be stated: for {lacking} there is {why}."
        c.find("ifrs17.no_confidence", "warning", f"{text} Give {KEY}.cv.")
        return None
    frame = pd.DataFrame(found.values(), lines, ["cv", "source"]).astype({"cv": float})
    correlation, outcomes = _correlation(c, risk, lines, list(flows.index.unique(0))), None
    if draws:
        columns = [
            draws[x] if x in draws else Lognormal(1, cv).outcomes(risk.simulations) for x, cv in frame["cv"].items()
        ]
        outcomes = correlated(np.column_stack(columns), correlation, risk.seed)
    return Variability(frame, correlation, outcomes)


def _correlation(c: Context, risk: RiskAdjustment, lines: list[str], known: list[str]) -> Floats:
    given = risk.correlation
    if given is None and len(lines) > 1:
        if risk.method == "quantile":
            raise c.error(f"{KEY}.correlation", "is missing; expected one between the lines, such as 25%")
        c.find("ifrs17.correlation", "notice", "The confidence level takes the lines to be fully correlated.")
    matrix = pd.DataFrame(np.nan if isinstance(given, Table) else 1.0 if given is None else given, known, known)
    if isinstance(given, Table):
        for column in ("line", "other_line"):
            given.check_lines(known, "has no cash flows", column)
        for row, *pair, value in given.frame[["line", "other_line", "correlation"]].itertuples():
            stated = 1.0 if pair[0] == pair[1] else matrix.at[pair[0], pair[1]]
            if pd.notna(stated) and stated != value:
                raise given.error(f"got {value:g}; expected {stated:g} for this pair", row, "correlation")
            matrix.at[pair[0], pair[1]] = matrix.at[pair[1], pair[0]] = value
        for one, other in combinations(lines, 2):
            if pd.isna(matrix.at[one, other]):
                raise given.error(f"has no row for {one} and {other}; expected one, which may be 0")
    found = np.where(np.eye(len(lines)), 1.0, matrix.loc[lines, lines].to_numpy(float))
    if lines and np.linalg.eigvalsh(found).min() < -1e-9:
        raise c.error(f"{KEY}.correlation", "these cannot all hold at once; expected a positive semi-definite matrix")
    return found


def risk_adjustments(
    c: Context, risk: RiskAdjustment, flows: ClaimFlows, curve: Curve, pv: pd.Series, spread: Variability | None
) -> pd.Series:
    """By line and accident year. `pv` is gross."""
    why = f"expected it for `method: {risk.method}`"
    if risk.method == "margin":
        margin = c.need(risk.margin, f"{KEY}.margin", why)
        return pv * [margin.at(*key) for key in pv.index]
    if risk.method == "cost_of_capital":
        ratio, rate = (
            c.need(risk.capital_ratio, f"{KEY}.capital_ratio", why),
            c.need(risk.cost_rate, f"{KEY}.cost_rate", why),
        )
        held = pd.Series(capital_years(flows.of("gross"), flows.times, curve), pv.index)
        return rate * held * [ratio.at(line) for line, _ in pv.index]
    level, by_line = c.need(risk.confidence, f"{KEY}.confidence", why), pv.groupby("line", sort=False).sum()
    if spread is None or (total := spread.total(by_line)) is None:
        raise c.error(KEY, "the unpaid claims have no variability, or are not above zero; expected another `method`")
    amount = (total.var(level) if risk.measure == "var" else total.cte(level)) - by_line.sum()
    if amount < 0:
        raise c.error(
            f"{KEY}.confidence", f"got {level:.1%}, at which the VaR is below the mean; expected a higher level"
        )
    shares = spread.contributions(by_line)
    ratios = (amount * shares / shares.sum() / by_line.replace(0, np.nan)).fillna(0.0)
    return pv.mul(ratios, level="line")
