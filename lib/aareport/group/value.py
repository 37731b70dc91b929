"""The whole group valuation: every benefit, then reinsurance, scenarios, tax and the adequacy test.

Each part is a step that is handed only what bears on it, so a revaluation repeats only the parts that it reaches.
No interest rate or stress bears on the `read_` steps, the IBNR estimate, stop loss or the checks on data.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance import Curve
from aareport.group.adequacy import AdequacyTest, read_adequacy, run_adequacy, run_from_prior
from aareport.group.benefits import GroupStress, Runner, Valuer, unit_per_life
from aareport.group.checks import DataChecks, check_data, unused_columns, unused_struck_on
from aareport.group.common import Benefit, EconomicAssumptions
from aareport.group.contracts import Dac, value_dac
from aareport.group.lives_settings import FROM_STUDY
from aareport.group.ltd import Claimants, LtdClaims
from aareport.group.margin_checks import check_margins
from aareport.group.net_flows import NetFlows
from aareport.group.prior_census import PriorCensus, compare_with_prior, starts_from_prior
from aareport.group.provisions import Provisions, value_provisions
from aareport.group.reinsurance import Ceded, Cessions, cede
from aareport.group.scenarios import Scenarios, read_support, run_scenarios
from aareport.group.settings import Group
from aareport.group.study import Terminations, run_study
from aareport.group.summary import summary_by_benefit
from aareport.group.tax import value_tax
from aareport.group.waiver_study import WaiverExperience, run_waiver_study
from aareport.words import say

__all__ = ["GroupLiabilities", "GroupStress", "value_group", "with_prior_census"]


@dataclass(frozen=True, eq=False)
class GroupLiabilities(Summarised):
    """The group life and health liabilities."""

    benefits: dict[str, Benefit]
    summary: pd.DataFrame
    """By benefit: `best_estimate`, `with_margins`, `ceded` after the `premiums` still to be paid for it, and
    `modified`, the ceded part whose assets are kept."""
    checks: DataChecks
    scenarios: Scenarios | None
    adequacy_test: AdequacyTest | None
    dac: pd.DataFrame | None
    tax: pd.DataFrame | None
    findings: list[Finding]
    ltd: Claimants | None
    """The disability claims on these assumptions, ready to project."""
    study: Terminations | None
    waiver_study: WaiverExperience | None
    assumptions: EconomicAssumptions
    ceded: dict[bool, dict[str, Ceded]]
    """By whether it has margins, and by benefit."""
    provisions: Provisions
    """For the reinsurers' default and recapture, and for future taxes."""

    @cached_property
    def lives(self) -> pd.DataFrame:
        """Every life, by benefit and id. It is for the claimants' file, and never for the report."""
        by_benefit = {}
        for name, benefit in self.benefits.items():
            if benefit.lives is not None:
                by_benefit[name] = benefit.lives.assign(checks=self.checks.flags[name])
        if not by_benefit:
            return pd.DataFrame()
        return pd.concat(by_benefit, names=["benefit"])

    @property
    def adequacy(self) -> pd.DataFrame | None:
        """The rows of the adequacy test."""
        return self.adequacy_test.rows if self.adequacy_test else None

    @property
    def adequacy_lives(self) -> pd.DataFrame | None:
        """How many lives are behind each amount of `adequacy`, where it comes from censuses."""
        return self.adequacy_test.lives if self.adequacy_test else None

    @property
    def basis(self) -> EconomicAssumptions:
        """The released name of `assumptions`."""
        return self.assumptions

    def total(self, basis: str) -> float:
        """The liability with margins, `gross` or `net` of reinsurance."""
        gross = self.summary["with_margins"].sum()
        if basis == "net":
            return float(gross - self.summary["ceded"].sum())
        return float(gross)


class _Parts(NamedTuple):
    """The results of the valuation's steps. As a tuple, it is the same to a revaluation whenever they all are."""

    benefits: dict[str, Benefit]
    checks: DataChecks
    cessions: dict[bool, Cessions]
    """By whether they have margins."""
    provisions: Provisions
    scenarios: Scenarios | None
    tax: pd.DataFrame | None
    adequacy: AdequacyTest | None
    dac: Dac | None
    ltd: Claimants | None
    study: Terminations | None
    waiver_study: WaiverExperience | None


def value_group(
    context: Context, run: Runner, section: Group, stress: GroupStress, ifrs17_curve: Curve | None = None
) -> GroupLiabilities:
    """Values every part of the section: at `group.rate`, or else on the IFRS 17 curve, without scenarios or tax."""
    is_ifrs17 = ifrs17_curve is not None
    curve = ifrs17_curve
    if curve is None:
        curve = _valuation_curve(context, section)
    study = _study(context, run, section)
    waiver_study = _waiver_study(context, run, section)
    valuer = Valuer(
        context=context,
        run=run,
        section=section,
        curve=curve,
        stress=stress,
        adopted_factors=study.adopted if study else None,
        waiver_study=waiver_study,
        is_ifrs17=is_ifrs17,
    )
    benefits = valuer.benefits()
    cessions = _cessions(valuer, benefits)
    ceded = _ceded_with_margins(cessions)
    tax = _tax(valuer, benefits)
    provisions = value_provisions(valuer, benefits, ceded)
    parts = _Parts(
        benefits=benefits,
        checks=_checks(valuer, benefits),
        cessions=cessions,
        provisions=provisions,
        scenarios=_scenarios(valuer, NetFlows(benefits, ceded, provisions)),
        tax=tax,
        adequacy=_adequacy(valuer),
        dac=_dac(valuer),
        ltd=valuer.claimants,
        study=study,
        waiver_study=waiver_study,
    )
    unused = unused_columns(section)
    idle = unused_struck_on(section)
    return run(_summarise, valuer.assumptions, parts, unused=unused, idle=idle, is_ifrs17=is_ifrs17)


def with_prior_census(
    run: Runner, section: Group, valued: GroupLiabilities, prior: PriorCensus | None
) -> GroupLiabilities:
    """The liabilities with an adequacy test that starts from the prior valuation, or else with a check against it.

    It stands apart from `value_group`, so that a revaluation, which has no prior year, can reuse all of that.
    """
    adequacy = section.adequacy
    if adequacy and starts_from_prior(adequacy):
        test = run(run_from_prior, valued.assumptions, section, ltd=valued.ltd, prior=prior)
        return replace(valued, adequacy_test=test, findings=valued.findings + test.findings)
    if adequacy and adequacy.opening_claimants and prior:
        findings = run(compare_with_prior, adequacy.opening_claimants, prior)
        if findings:
            return replace(valued, findings=valued.findings + findings)
    return valued


def _valuation_curve(context: Context, section: Group) -> Curve:
    """`group.rate`, as a curve."""
    rate = context.need(section.rate, "group.rate", "expected the valuation rate, or `basis: ifrs17`")
    if isinstance(rate, Curve):
        return rate
    return Curve.flat(rate)


def _study(context: Context, run: Runner, section: Group) -> Terminations | None:
    """The termination study. It comes first, since the LTD claims may be valued on its factors."""
    if not section.study:
        return None
    ltd = context.need(section.ltd, "group.ltd", "its table gives the terminations that the study expects")
    return run(
        run_study,
        section.study,
        ltd.terminations,
        vary_by=section.vary_by,
        per_life=unit_per_life(context, section),
        is_adopted=ltd.termination_factor == FROM_STUDY,
        factors=ltd.factors,
    )


def _waiver_study(context: Context, run: Runner, section: Group) -> WaiverExperience | None:
    """The study of waiver claims, on whose factors they may be valued."""
    if not section.waiver_study:
        return None
    waiver = context.need(section.waiver, "group.waiver", "its tables give the deaths and recoveries that are expected")
    return run(
        run_waiver_study,
        section.waiver_study,
        deaths=waiver.deaths,
        recoveries=waiver.recoveries,
        are_dependent=waiver.decrements == "dependent",
        improvement=waiver.improvement,
        vary_by=section.vary_by,
        per_life=unit_per_life(context, section),
        adopts_deaths=waiver.death_factor == FROM_STUDY,
        adopts_recoveries=waiver.recovery_factor == FROM_STUDY,
    )


def _ltd_claims(valuer: Valuer) -> LtdClaims | None:
    """The LTD census, with all that no interest rate or stress bears on."""
    if valuer.claimants is None:
        return None
    return valuer.claimants.claims


def _checks(valuer: Valuer, benefits: dict[str, Benefit]) -> DataChecks:
    """The checks on the censuses of the benefits that have one."""
    censuses = {name: benefit.census for name, benefit in benefits.items() if benefit.census is not None}
    return valuer.run(
        check_data,
        valuer.section.checks,
        censuses,
        ltd=_ltd_claims(valuer),
        per_life=valuer.assumptions.per_life,
        ibnr=valuer.section.ibnr,
    )


def _cessions(valuer: Valuer, benefits: dict[str, Benefit]) -> dict[bool, Cessions]:
    """What is ceded with margins, and without them."""
    treaties = valuer.section.reinsurance
    if not treaties:
        return {}
    contractual = valuer.benefits_as_struck(benefits)

    def ceded(margins: bool) -> Cessions:
        return valuer.run(
            cede, valuer.assumptions, treaties, benefits=benefits, contractual=contractual, margins=margins
        )

    return {True: ceded(margins=True), False: ceded(margins=False)}


def _ceded_with_margins(cessions: dict[bool, Cessions]) -> dict[str, Ceded]:
    if not cessions:
        return {}
    return cessions[True].benefits


def _has_long_term_flows(benefits: dict[str, Benefit]) -> bool:
    return any(benefit.flows for benefit in benefits.values())


def _scenarios(valuer: Valuer, net_flows: NetFlows) -> Scenarios | None:
    """The interest scenarios, which IFRS 17 does not have."""
    calm = valuer.section.calm
    if not calm or valuer.is_ifrs17:
        return None
    if not _has_long_term_flows(net_flows.benefits):
        message = "no liability has long-term cash flows; expected some, such as `group.ltd`"
        raise valuer.context.error("group.calm", message)
    support = valuer.run(read_support, calm.assets)
    return valuer.run(
        run_scenarios,
        valuer.assumptions,
        calm,
        net_flows=net_flows,
        support=support,
        stress=valuer.stress.rate,
    )


def _tax(valuer: Valuer, benefits: dict[str, Benefit]) -> pd.DataFrame | None:
    """The tax values, which are worked out only on the note's basis."""
    if not valuer.section.tax or valuer.is_ifrs17:
        return None
    return valuer.run(value_tax, valuer.section.tax, benefits, valuer.section.ibnr)


def _adequacy(valuer: Valuer) -> AdequacyTest | None:
    """The test of last year's LTD liability, unless it starts from the prior valuation."""
    adequacy = valuer.section.adequacy
    if not adequacy or starts_from_prior(adequacy):
        return None
    fewest_lives = valuer.section.fewest_lives
    matched = valuer.run(read_adequacy, adequacy, _ltd_claims(valuer), valuer.assumptions.per_life, fewest_lives)
    return valuer.run(
        run_adequacy, valuer.assumptions, adequacy, matched=matched, ltd=valuer.claimants, fewest_lives=fewest_lives
    )


def _dac(valuer: Valuer) -> Dac | None:
    """The test of the deferred acquisition costs."""
    if not valuer.section.dac:
        return None
    return valuer.run(value_dac, valuer.assumptions, valuer.section.dac)


def _summarise(
    context: Context,
    assumptions: EconomicAssumptions,
    parts: _Parts,
    *,
    unused: tuple[str, ...],
    idle: tuple[str, ...],
    is_ifrs17: bool,
) -> GroupLiabilities:
    """The parts as one result, with their summary by benefit and all their findings.

    `unused` are columns of `vary_by`, and `idle` are settings of `struck_on`, that have no effect.
    """
    _gather_findings(context, assumptions, parts, unused, is_ifrs17)
    for name in idle:
        context.no_effect(f"group.struck_on.{name}", say("No IBNR, price, refund or treaty premium depends on it."))
    ceded = {margins: cessions.benefits for margins, cessions in parts.cessions.items()}
    ceded_with_margins = ceded.get(True, {})
    return GroupLiabilities(
        benefits=parts.benefits,
        summary=summary_by_benefit(assumptions, parts.benefits, ceded_with_margins, parts.provisions, parts.scenarios),
        checks=parts.checks,
        scenarios=parts.scenarios,
        adequacy_test=parts.adequacy,
        dac=parts.dac.rows if parts.dac else None,
        tax=parts.tax,
        findings=context.findings,
        ltd=parts.ltd,
        study=parts.study,
        waiver_study=parts.waiver_study,
        assumptions=assumptions,
        ceded=ceded,
        provisions=parts.provisions,
    )


def _gather_findings(
    context: Context, assumptions: EconomicAssumptions, parts: _Parts, unused: tuple[str, ...], is_ifrs17: bool
) -> None:
    """Records the findings of every part, in the order of the valuation. `unused` are columns of `vary_by`."""
    for name, benefit in parts.benefits.items():
        context.report(benefit.findings)
        context.report(parts.checks.by_benefit.get(name, []))
    context.report(parts.checks.payments)
    if parts.scenarios:
        context.report(parts.scenarios.findings)
    elif not is_ifrs17 and _has_long_term_flows(parts.benefits):
        text = say("No interest scenarios were run, so there is no provision for interest rate risk.")
        context.find("group.no_scenarios", "notice", text)
    check_margins(context, assumptions, parts.benefits, parts.cessions, is_ifrs17)
    for column in unused:
        context.no_effect(f"group.vary_by.{column}", say("No table of rates varies by it."))
    cessions_with_margins = parts.cessions.get(True)
    for part in (cessions_with_margins, parts.study, parts.waiver_study, parts.adequacy, parts.dac):
        if part:
            context.report(part.findings)
    context.report(parts.provisions.findings)
