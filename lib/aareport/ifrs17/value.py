"""The liabilities for incurred claims and for remaining coverage."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.coverage import Coverage, value_coverage
from aareport.ifrs17.curves import yield_curves
from aareport.ifrs17.group import GroupContracts
from aareport.ifrs17.incurred import Incurred, value_incurred
from aareport.ifrs17.settings import KEY, METHOD_SETTINGS, Ifrs17
from aareport.ifrs17.variability import Measured
from aareport.inputs.tables import Table
from aareport.premium.other_liabilities import Adjustments
from aareport.premium.unearned import Unearned
from aareport.premium.value import PremiumLiabilities


class CashFlows(NamedTuple):
    """The earlier results that IFRS 17 values."""

    claims: Projection | None
    measured: Measured | None
    settlements: Table | None
    unearned: Unearned | None
    adjustments: Adjustments | None
    on_notes_basis: PremiumLiabilities | None
    """Only where a line's ceded present value is given on that basis."""
    has_group: bool = False


@dataclass(frozen=True, eq=False)
class Ifrs17Liabilities(Summarised):
    """The liabilities and reinsurance assets under IFRS 17. `incurred` and `remaining` are those of P&C."""

    curves: dict[str, YieldCurve]
    """`incurred` and `coverage`."""
    incurred: Incurred | None
    remaining: Coverage | None
    findings: list[Finding]
    group_contracts: GroupContracts | None = None

    @property
    def group(self) -> pd.DataFrame | None:
        """The liability for incurred group claims, and its reinsurance, by benefit."""
        return self.group_contracts.claims.rows if self.group_contracts else None

    @property
    def pc_totals(self) -> dict[str, float]:
        """Of what P&C has of `lic`, `reinsurance_incurred`, `lrc`, `loss_component` and `reinsurance_coverage`."""
        found: dict[str, float] = {}
        if self.incurred:
            found |= {
                "lic": self.incurred.lines["lic"].sum(),
                "reinsurance_incurred": self.incurred.lines["asset"].sum(),
            }
        if self.remaining:
            named = {"lrc": "lrc", "loss_component": "loss_component", "reinsurance_coverage": "asset"}
            found |= {name: self.remaining.groups[column].sum() for name, column in named.items()}
        return found

    @property
    def totals(self) -> dict[str, float]:
        """The same with group life and health."""
        pc, group = self.pc_totals, self.group_contracts.totals if self.group_contracts else {}
        return {name: float(pc.get(name, 0.0) + group.get(name, 0.0)) for name in pc | group}

    @property
    def coverage(self) -> pd.DataFrame | None:
        """The remaining coverage by group of contracts."""
        return self.remaining.groups if self.remaining else None


def value_ifrs17(
    context: Context, section: Ifrs17, flows: CashFlows, shift: float, has_prior: bool
) -> Ifrs17Liabilities:
    """Values the cash flows on the curves, moved by `shift`."""
    claims = flows.claims
    if claims or section.contracts:
        context.need(
            section.risk_adjustment.method or None, f"{KEY}.method", f"expected {' or '.join(METHOD_SETTINGS)}"
        )
    elif flows.has_group:
        names = [name for name in type(section.risk_adjustment).model_fields if name != "cv"]
        context.unused(section.risk_adjustment, KEY, names, "it is for P&C contracts, and group has its own")
        context.unused(section, "ifrs17", ["paid", "external", "portfolios"], "no P&C contracts are valued")
    else:
        message = (
            "has nothing to value; expected a `claims` section, `ifrs17.contracts`, or `group` with `basis: ifrs17`"
        )
        raise context.error("ifrs17", message)
    if not flows.has_group:
        context.unused(section, "ifrs17", ["group"], "no group benefits are valued on this basis")
    curves = {name: curve.shifted(shift) for name, curve in yield_curves(context, section).items()}
    if not has_prior:
        context.unused(section, "ifrs17", ["paid", "cash", "unwinding", "order"], "there is no prior year")
        context.unused(section.group, "ifrs17.group", ["paid"] * flows.has_group, "there is no prior year")
    incurred = coverage = None
    if claims and flows.measured:
        context.report(flows.measured.findings)
        spread = flows.measured.variability
        incurred = value_incurred(context, section, claims, curves["incurred"], spread, flows.settlements)
    elif flows.settlements or section.paid_recoverable:
        key = "duration.structured_settlements" if flows.settlements else "ifrs17.paid_recoverable"
        raise context.error(key, "expected a `claims` section with it")
    if section.contracts:
        why = "expected this section for `ifrs17.contracts`"
        unearned, other = context.need(flows.unearned, "premium", why), context.need(flows.adjustments, "premium", why)
        notes_pv = flows.on_notes_basis.amounts["gross"]["pv"] if flows.on_notes_basis else None
        coverage = value_coverage(
            context, section, section.contracts, unearned, other, curves["coverage"], incurred, notes_pv
        )
    else:
        context.unused(section, "ifrs17", ["discount_expenses", "eligibility"], "no groups of contracts are given")
        if flows.unearned:
            text = "The liability for remaining coverage is not valued, since no groups of contracts were given."
            context.find("ifrs17.no_contracts", "warning", text, advice="Give ifrs17.contracts.")
    if section.non_performance is None and (
        (claims and claims.has_reinsurance) or (coverage and coverage.groups["loss_recovery"].any())
    ):
        context.find(
            "ifrs17.non_performance",
            "warning",
            "No allowance is made for non-performance by reinsurers.",
            advice="Set ifrs17.non_performance, which may be 0.",
        )
    return Ifrs17Liabilities(curves, incurred, coverage, context.findings)


def with_group(_: Context, valued: Ifrs17Liabilities, group: GroupContracts) -> Ifrs17Liabilities:
    """The P&C amounts, with those of group life and health beside them."""
    return replace(valued, group_contracts=group, findings=list(dict.fromkeys(valued.findings + group.findings)))
