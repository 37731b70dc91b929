"""The liabilities for incurred claims and for remaining coverage."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from aareport.claims.projection import Projection
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.checks import report_no_allowance
from aareport.ifrs17.coverage import Coverage, value_coverage
from aareport.ifrs17.curves import yield_curves
from aareport.ifrs17.group import GroupContracts
from aareport.ifrs17.incurred import Incurred, value_incurred
from aareport.ifrs17.risk_settings import KEY, METHOD_SETTINGS
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.variability import Measured, Variability
from aareport.inputs.tables import Table
from aareport.premium.other_liabilities import Adjustments
from aareport.premium.unearned import Unearned
from aareport.premium.value import PremiumLiabilities
from aareport.words import say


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
    net_variability: Variability | None = None
    """Only where it sets the risk transferred."""


@dataclass(frozen=True, eq=False)
class Ifrs17Liabilities(Summarised):
    """The liabilities and reinsurance assets under IFRS 17. `incurred` and `remaining` are those of P&C."""

    curves: dict[str, YieldCurve]
    """`incurred` and `coverage`."""
    incurred: Incurred | None
    remaining: Coverage | None
    findings: list[Finding]
    group_contracts: GroupContracts | None = None
    owing_is: str = ""
    """`netted` or `apart`, where funds are withheld from reinsurers or are owing under modified coinsurance."""

    @property
    def group(self) -> pd.DataFrame | None:
        """The liability for incurred group claims, and its reinsurance, by benefit."""
        if self.group_contracts is None:
            return None
        return self.group_contracts.claims.rows

    @cached_property
    def pc_totals(self) -> dict[str, float]:
        """Whichever P&C has of `lic`, `reinsurance_incurred`, `lrc`, `loss_component` and `reinsurance_coverage`."""
        totals = {}
        if self.incurred:
            totals["lic"] = self.incurred.lines["lic"].sum()
            totals["reinsurance_incurred"] = self.incurred.lines["asset"].sum() - sum(
                self.incurred.funds_withheld.values()
            )
        if self.remaining:
            contract_groups = self.remaining.contract_groups
            totals["lrc"] = contract_groups["lrc"].sum()
            totals["loss_component"] = contract_groups["loss_component"].sum()
            totals["reinsurance_coverage"] = contract_groups["asset"].sum()
        return totals

    @cached_property
    def totals(self) -> dict[str, float]:
        """Each liability and reinsurance asset, with P&C and group life and health added together."""
        pc = self.pc_totals
        group = {}
        if self.group_contracts:
            group = self.group_contracts.totals
        return {name: float(pc.get(name, 0.0) + group.get(name, 0.0)) for name in pc | group}

    @property
    def coverage(self) -> pd.DataFrame | None:
        """The P&C remaining coverage, by group of contracts."""
        if self.remaining is None:
            return None
        return self.remaining.contract_groups


def value_ifrs17(
    context: Context, section: Ifrs17, flows: CashFlows, shift: float, has_prior: bool
) -> Ifrs17Liabilities:
    """Values the P&C cash flows on the curves, moved by `shift`."""
    _check_what_is_valued(context, section, flows)
    curves = {name: curve.shifted(shift) for name, curve in yield_curves(context, section).items()}
    if not has_prior:
        _check_without_prior_year(context, section, flows.has_group)
    incurred = _incurred_claims(context, section, flows, curves["incurred"])
    remaining = _remaining_coverage(context, section, flows, curves["coverage"], incurred)
    if section.non_performance is None:
        recovers_claims = flows.claims and flows.claims.has_reinsurance
        recovers_losses = remaining and remaining.contract_groups["loss_recovery"].any()
        if recovers_claims or recovers_losses:
            report_no_allowance(context)
    return Ifrs17Liabilities(curves, incurred, remaining, context.findings)


def with_group(_: Context, valued: Ifrs17Liabilities, group: GroupContracts) -> Ifrs17Liabilities:
    """The P&C amounts, with those of group life and health beside them."""
    findings = list(dict.fromkeys(valued.findings + group.findings))
    return replace(valued, group_contracts=group, findings=findings)


def _incurred_claims(context: Context, section: Ifrs17, flows: CashFlows, curve: YieldCurve) -> Incurred | None:
    """The liability for incurred claims, where there are claims."""
    if flows.claims and flows.measured:
        context.report(flows.measured.findings)
        variability = flows.measured.variability
        return value_incurred(
            context, section, flows.claims, curve, variability, flows.settlements, flows.net_variability
        )
    if flows.settlements:
        raise context.error("duration.structured_settlements", "expected a `claims` section with it")
    if section.paid_recoverable:
        raise context.error("ifrs17.paid_recoverable", "expected a `claims` section with it")
    return None


def _remaining_coverage(
    context: Context, section: Ifrs17, flows: CashFlows, curve: YieldCurve, incurred: Incurred | None
) -> Coverage | None:
    """The liability for remaining coverage, where groups of contracts are given."""
    if not section.contracts:
        why_unused = say("No groups of contracts are given.")
        context.unused(section, "ifrs17", ["discount_expenses", "external_coverage", "cohorts", "bound"], why_unused)
        if not flows.has_group:
            context.unused(section, "ifrs17", ["eligibility"], why_unused)
        if flows.unearned:
            text = say("The liability for remaining coverage is not valued, since no groups of contracts were given.")
            context.find("ifrs17.no_contracts", "warning", text, advice=say("Give ifrs17.contracts."))
        return None
    why = "expected this section for `ifrs17.contracts`"
    notes_pv = None
    if flows.on_notes_basis:
        notes_pv = flows.on_notes_basis.amounts["gross"]["pv"]
    return value_coverage(
        context,
        section,
        table=section.contracts,
        unearned=context.need(flows.unearned, "premium", why),
        adjustments=context.need(flows.adjustments, "premium", why),
        curve=curve,
        incurred=incurred,
        notes_pv=notes_pv,
    )


def _check_what_is_valued(context: Context, section: Ifrs17, flows: CashFlows) -> None:
    """There must be P&C contracts or group benefits. The settings for whichever is absent have no effect."""
    risk = section.risk_adjustment
    if flows.claims or section.contracts:
        context.need(risk.method or None, f"{KEY}.method", f"expected {' or '.join(METHOD_SETTINGS)}")
    elif flows.has_group:
        pc_settings = [name for name in type(risk).model_fields if name != "cv"]
        context.unused(risk, KEY, pc_settings, say("It is for P&C contracts, and group has its own."))
        of_pc = ["paid", "external", "external_movement", "portfolios"]
        context.unused(section, "ifrs17", of_pc, say("No P&C contracts are valued."))
    else:
        message = (
            "has nothing to value; expected a `claims` section, `ifrs17.contracts`, or `group` with `basis: ifrs17`"
        )
        raise context.error("ifrs17", message)
    if not flows.has_group:
        context.unused(section, "ifrs17", ["group"], say("No group benefits are valued on this basis."))


def _check_without_prior_year(context: Context, section: Ifrs17, has_group: bool) -> None:
    """Warns of the settings that only a roll-forward uses."""
    why = say("There is no prior year.")
    context.unused(
        section,
        "ifrs17",
        ["paid", "earned", "external_movement", "coverage_movement", "cash", "unwinding", "order"],
        why,
    )
    if has_group:
        context.unused(section.group, "ifrs17.group", ["paid"], why)
