"""The liability for incurred claims, and the reinsurance asset."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.finance import Curve, Floats, present_value
from aareport.ifrs17.amounts import Columns
from aareport.ifrs17.distributions import Lognormal, Simulated
from aareport.ifrs17.external import value_external
from aareport.ifrs17.gross_less_net import gross_less_net
from aareport.ifrs17.risk import average_margin, ceded_risk_adjustments, risk_adjustments, signs
from aareport.ifrs17.risk_settings import KEY
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.settlements import Settlement, value_settlements
from aareport.ifrs17.variability import Variability
from aareport.inputs.tables import Table
from aareport.words import listed, say

PAID_RECOVERABLE = "Recoverable on paid claims"
FUNDS_WITHHELD = "Funds withheld"


@dataclass(frozen=True, eq=False)
class Incurred:
    """The gross liability, `lic`, and the reinsurance `asset`, each with its parts."""

    claims: Projection
    years: Columns
    """The columns of `by_year`, as arrays."""
    lines: Columns
    """The columns of `by_line`, as arrays."""
    variability: Variability | None
    distribution: Lognormal | Simulated | None
    names: list[str]
    """The rows of `by_line`."""
    settlements: list[Settlement]
    funds_withheld: dict[str, float] = field(default_factory=dict)
    """By line, where they are netted. The `asset` of `years` and `lines` is before them."""

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """By line and accident year; without the amounts valued by others."""
        return pd.DataFrame(self.years, self.claims.flows.index)

    @cached_property
    def by_line(self) -> pd.DataFrame:
        """By line; with the amounts valued by others, settlements held apart, and any recoverable on paid claims."""
        return pd.DataFrame(self.lines, pd.Index(self.names, name="line"))

    @property
    def settlements_apart(self) -> list[Settlement]:
        """The structured settlements that no line's claims include."""
        return [settlement for settlement in self.settlements if not settlement.line]

    @property
    def paid_recoverable(self) -> float:
        """What is due from reinsurers on claims that are already paid."""
        return self.by_line["ceded_pv"].get(PAID_RECOVERABLE, 0.0)

    @property
    def confidence(self) -> float:
        """The confidence level of the gross liability of the lines with cash flows, or NaN."""
        if self.distribution is None:
            return np.nan
        return self.distribution.confidence(self.years["lic"].sum())

    def confidence_of(self, liability: float) -> float:
        """The confidence level of an amount held for all the rows, or NaN.

        The rows that are not projected here are taken to vary in proportion to those that are.
        """
        all_pv = self.lines["pv"].sum()
        if self.distribution is None or all_pv <= 0:
            return np.nan
        return self.distribution.confidence(liability * self.years["pv"].sum() / all_pv)

    @property
    def whole_confidence(self) -> float:
        """The confidence level of the whole gross liability, with the amounts valued by others, or NaN."""
        return self.confidence_of(self.lines["lic"].sum())

    def ratio(self, line: str) -> float | None:
        """A line's risk adjustment over its present value, or else that of all lines."""
        margin = average_margin(self.years, self.claims.rows.get(line, []))
        if np.isnan(margin):
            return None
        return margin


def non_performance_shares(section: Ifrs17, lines: Sequence[str], ceded: Floats) -> Floats:
    """The share of each ceded amount that is expected not to be paid. A line that cedes nothing needs no setting."""
    shares = np.zeros(len(lines))
    if section.non_performance:
        for row in np.flatnonzero(abs(ceded) > 1e-9).tolist():
            shares[row] = section.non_performance.at(lines[row])
    return shares


def value_incurred(
    context: Context,
    section: Ifrs17,
    claims: Projection,
    curve: Curve,
    variability: Variability | None,
    settlements: Table | None,
    net_variability: Variability | None = None,
) -> Incurred:
    """Discounts the projected payments on the curve, and adds the risk adjustment.

    The lines that are projected here come first. Then come those that other actuaries valued, the settlements held
    apart, and what is due from reinsurers on paid claims.
    """
    risk = section.risk_adjustment
    flows = claims.flows
    line_of_year = [line for line, _ in flows.index]
    years = {
        "undiscounted": flows.of("gross").sum(axis=1),
        "pv": present_value(flows.of("gross"), flows.times, curve),
        "ceded_undiscounted": flows.of("ceded").sum(axis=1),
        "ceded_pv": present_value(flows.of("ceded"), flows.times, curve),
    }
    years["risk_adjustment"] = risk_adjustments(context, risk, claims, curve, years["pv"], variability)
    if risk.ceded_method == "gross_less_net":
        transferred = gross_less_net(context, risk, claims, curve, years, net_variability)
    else:
        transferred = ceded_risk_adjustments(risk, line_of_year, years, signs(claims, years["ceded_pv"]))
    years["ceded_risk_adjustment"] = transferred
    if not years["ceded_pv"].any():
        context.unused(risk, KEY, ["net_cv"], say("No claims that are projected here are ceded."))

    names = list(claims.rows)
    lines = {column: claims.by_line(amounts) for column, amounts in years.items()}
    _check_risk_adjustments(context, names, lines)
    distribution = None
    if variability:
        distribution = _distribution(context, variability, names, lines["pv"])

    if section.external:
        section.external.check_lines(claims.external_durations, "is not in `claims.external`")
    if claims.external:
        external = value_external(context, section, claims.external, average_margin(years))
        lines = {column: np.append(amounts, external[column]) for column, amounts in lines.items()}
        names += claims.external_durations
    lines = _with_balances(section, names, lines)

    annuities = value_settlements(settlements, names, curve)
    for name, row in _rows_of_no_line(context, section, annuities, years).items():
        lines = {column: np.append(amounts, row.get(column, 0.0)) for column, amounts in lines.items()}
        names.append(name)
    return Incurred(
        claims=claims,
        years=_with_balances(section, line_of_year, years),
        lines=lines,
        variability=variability,
        distribution=distribution,
        names=names,
        settlements=annuities,
    )


def _with_balances(section: Ifrs17, lines: Sequence[str], amounts: Columns) -> Columns:
    """The amounts, with the liability, the allowance for non-performance, which is negative, and the asset."""
    liability = amounts["pv"] + amounts["risk_adjustment"]
    non_performance = -amounts["ceded_pv"] * non_performance_shares(section, lines, amounts["ceded_pv"])
    asset = amounts["ceded_pv"] + non_performance + amounts["ceded_risk_adjustment"]
    return amounts | {"lic": liability, "non_performance": non_performance, "asset": asset}


def _rows_of_no_line(
    context: Context, section: Ifrs17, settlements: list[Settlement], years: Columns
) -> dict[str, dict[str, float]]:
    """Each settlement that no line includes, with the average margin of all lines; and what is due on paid claims."""
    rows = {}
    for settlement in settlements:
        if settlement.line:
            continue
        risk_adjustment = settlement.pv * average_margin(years)
        if np.isnan(risk_adjustment):
            message = f"has no line for {settlement.name}, and no line has a risk adjustment to lend it; expected one"
            raise context.error("duration.structured_settlements", message)
        rows[settlement.name] = {
            "undiscounted": settlement.payments.sum(),
            "pv": settlement.pv,
            "risk_adjustment": risk_adjustment,
            "lic": settlement.pv + risk_adjustment,
        }
    if section.paid_recoverable:
        due_now = section.paid_recoverable
        rows[PAID_RECOVERABLE] = {"ceded_undiscounted": due_now, "ceded_pv": due_now, "asset": due_now}
    return rows


def _distribution(
    context: Context, variability: Variability, lines: list[str], pv: Floats
) -> Lognormal | Simulated | None:
    """The distribution of all the projected lines together. A warning says where there is none."""
    distribution = variability.total(dict(zip(lines, pv.tolist(), strict=True)))
    if distribution is None:
        text = say(
            "The confidence level cannot be stated: the unpaid claims have no variability, or are not above zero."
        )
        context.find("ifrs17.no_confidence", "warning", text)
    return distribution


def _check_risk_adjustments(context: Context, lines: list[str], amounts: Columns) -> None:
    """Warns of a line whose present value is positive, but whose risk adjustment is negative."""
    is_negative = (amounts["risk_adjustment"] < 0) & (amounts["pv"] > 0)
    if is_negative.any():
        text = say("The risk adjustment of {lines} is negative.", lines=listed(np.array(lines)[is_negative]))
        context.find("ifrs17.negative_risk", "warning", text, advice=say("Check the correlations."))
