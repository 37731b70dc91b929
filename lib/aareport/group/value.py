"""The whole group valuation: every benefit, then reinsurance, scenarios, tax and the adequacy test.

Each part is a step that is handed only what bears on it, so a revaluation repeats only the parts that it reaches.
No interest rate or stress bears on the `read_` steps, the IBNR estimate, stop loss or the checks on data.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Floats
from aareport.group import contracts, mortality
from aareport.group.adequacy import AdequacyTest, read_adequacy, run_adequacy
from aareport.group.basis import AMOUNTS, Basis, Benefit
from aareport.group.checks import DataChecks, check_data, check_margins
from aareport.group.future import read_future, value_future
from aareport.group.ibnr import estimate_ibnr, value_ibnr
from aareport.group.ltd import Claimants, on_basis, read_ltd, value_ltd
from aareport.group.refunds import read_policies, value_refunds
from aareport.group.reinsurance import Ceded, value_ceded
from aareport.group.scenarios import BASE, Scenarios, read_support, run_scenarios
from aareport.group.settings import Group
from aareport.group.tax import value_tax
from aareport.group.waiver import read_waiver, value_waiver

P = ParamSpec("P")
T = TypeVar("T")


class Runner(Protocol):
    """Runs a step in a context of its own, or gives the result that it had when last handed the same."""

    def __call__(self, step: Callable[Concatenate[Context, P], T], *handed: P.args, **named: P.kwargs) -> T:
        """The step's result."""


@dataclass(frozen=True, eq=False)
class GroupLiabilities(Summarised):
    """The group life and health liabilities."""

    benefits: dict[str, Benefit]
    summary: pd.DataFrame
    """By benefit: `best_estimate`, `with_margins`, `ceded` and `modified`, the ceded part whose assets are kept."""
    checks: DataChecks
    scenarios: Scenarios | None
    adequacy: pd.DataFrame | None
    adequacy_lives: pd.DataFrame | None
    """How many lives are behind each amount of `adequacy`, where it comes from censuses."""
    dac: pd.DataFrame | None
    tax: pd.DataFrame | None
    findings: list[Finding]
    ltd: Claimants | None = None
    """The disability claims on this basis, ready to project."""

    @cached_property
    def lives(self) -> pd.DataFrame:
        """By benefit and id. It is for the claimants' file, and never for the report."""
        by_benefit = {
            name: benefit.lives.assign(checks=self.checks.flags[name])
            for name, benefit in self.benefits.items()
            if benefit.lives is not None
        }
        return pd.concat(by_benefit, names=["benefit"]) if by_benefit else pd.DataFrame()

    def total(self, basis: str) -> float:
        """The liability with margins, `gross` or `net` of reinsurance."""
        gross = self.summary["with_margins"].sum()
        return float(gross - self.summary["ceded"].sum() if basis == "net" else gross)


def value_group(
    context: Context, run: Runner, section: Group, rate_stress: float, termination_stress: float
) -> GroupLiabilities:
    """Values every part of the section. `termination_stress` changes termination and recovery rates, by that share."""
    per_life = (section.lives_in or context.amounts_in) / context.amounts_in
    basis = Basis(section.rate + rate_stress, section.inflation, per_life)
    benefits = _benefits(context, run, section, basis, termination_stress)
    ltd = _claimants(run, section, basis, termination_stress)
    ltd_claims = ltd.claims if ltd else None
    censuses = {name: benefit.census for name, benefit in benefits.items() if benefit.census is not None}
    checks = run(check_data, section.checks, censuses, ltd_claims, per_life)
    ceded = run(value_ceded, section.reinsurance, benefits) if section.reinsurance else {}
    scenarios = adequacy = None
    if section.calm:
        if not any(benefit.flows for benefit in benefits.values()):
            message = "no liability has long-term cash flows; expected some, such as `group.ltd`"
            raise context.error("group.calm", message)
        scenarios = run(
            run_scenarios, basis, section.calm, benefits, run(read_support, section.calm.assets), rate_stress
        )
    tax = run(value_tax, section.tax, benefits, section.ibnr) if section.tax else None
    if section.adequacy:
        experience = run(read_adequacy, section.adequacy, ltd_claims, per_life, section.fewest_lives)
        adequacy = run(run_adequacy, basis, section.adequacy, experience, ltd, section.fewest_lives)
    dac = run(contracts.value_dac, basis, section.dac) if section.dac else None
    return run(_summarise, basis, benefits, checks, ceded, scenarios, adequacy, dac, tax, ltd)


def _claimants(run: Runner, section: Group, basis: Basis, termination_stress: float) -> Claimants | None:
    return run(on_basis, basis, run(read_ltd, section.ltd), termination_stress) if section.ltd else None


def _benefits(context: Context, run: Runner, section: Group, basis: Basis, stress: float) -> dict[str, Benefit]:
    """Each benefit that has settings. The problems of all of them are reported together."""

    def ltd() -> Claimants | None:
        return _claimants(run, section, basis, stress)

    claimants = section.ltd.claimants if section.ltd else None
    methods: dict[str, Callable[[Any], Benefit]] = {
        "ltd": lambda own: run(value_ltd, run(on_basis, basis, run(read_ltd, own), stress)),
        "waiver": lambda own: run(value_waiver, basis, run(read_waiver, own), stress),
        "survivors": lambda own: run(mortality.value_survivors, basis, run(mortality.read_survivors, own)),
        "due": lambda own: run(contracts.value_due, own),
        "ibnr": lambda own: run(value_ibnr, basis, run(estimate_ibnr, own), ltd()),
        "future": lambda own: run(value_future, basis, run(read_future, own), ltd()),
        "paid_up": lambda own: run(mortality.value_paid_up, basis, run(mortality.read_paid_up, own)),
        "creditor": lambda own: run(mortality.value_creditor, basis, run(mortality.read_creditor, own), own.lapse_rate),
        "refunds": lambda own: run(value_refunds, basis, run(read_policies, own, claimants), ltd()),
        "deposits": lambda own: run(contracts.value_deposits, basis, own),
        "aso": lambda own: run(contracts.value_aso, basis, own),
        "stop_loss": lambda own: run(contracts.value_stop_loss, own, section.simulation),
    }
    problems, benefits = Problems(), {}
    for name, method in methods.items():
        if settings := getattr(section, name):
            with problems.gather():
                benefits[name] = method(settings)
    problems.stop_if_any()
    if not (benefits or section.adequacy or section.dac):
        raise context.error("group", f"has nothing to value; expected one of: {', '.join(methods)}")
    return benefits


def _summarise(
    context: Context,
    basis: Basis,
    benefits: dict[str, Benefit],
    checks: DataChecks,
    ceded: dict[str, Ceded],
    scenarios: Scenarios | None,
    adequacy: AdequacyTest | None,
    dac: contracts.Dac | None,
    tax: pd.DataFrame | None,
    ltd: Claimants | None,
) -> GroupLiabilities:
    """The summary by benefit, and the findings of every part in the order of the valuation."""
    rows = {}
    for name, benefit in benefits.items():
        rows[name] = np.array([*map(benefit.total, AMOUNTS), *ceded.get(name, Ceded())])
        context.report(benefit.findings + checks.by_benefit.get(name, []))
    context.report(checks.payments)
    if scenarios:
        rows["calm"] = _calm_row(basis, benefits, ceded, scenarios)
        context.report(scenarios.findings)
    elif any(benefit.flows for benefit in benefits.values()):
        text = "No interest scenarios were run, so there is no provision for interest rate risk."
        context.find("group.no_scenarios", "notice", text)
    check_margins(context, benefits)
    for part in (adequacy, dac):
        if part:
            context.report(part.findings)
    summary = pd.DataFrame(list(rows.values()), list(rows), [*AMOUNTS, "ceded", "modified"], dtype=float)
    return GroupLiabilities(
        benefits,
        summary,
        checks,
        scenarios,
        adequacy.rows if adequacy else None,
        adequacy.lives if adequacy else None,
        dac.rows if dac else None,
        tax,
        context.findings,
        ltd,
    )


def _calm_row(basis: Basis, benefits: dict[str, Benefit], ceded: dict[str, Ceded], scenarios: Scenarios) -> Floats:
    """What the scenarios add to the present values. Reinsurers share it as they share the cash flows tested."""
    adjustment = scenarios.liabilities[BASE] - scenarios.pv
    with_provision = adjustment + scenarios.provision
    tested_and_ceded = np.zeros(2)
    for name, amounts in ceded.items():
        benefit = benefits[name]
        if benefit.flows and benefit.total():
            tested_and_ceded += np.array(amounts) * (basis.value(benefit.flows(basis.base)) / benefit.total())
    return np.array([adjustment, with_provision, *(with_provision * tested_and_ceded / (scenarios.pv or 1))])
