"""Life insurance that continues without premium during disability (section 8.1.3)."""

from dataclasses import dataclass

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.age_bands import AgeScale, read_reductions
from aareport.group.census import LAST_AGE, Census
from aareport.group.common import Benefit, EconomicAssumptions
from aareport.group.disabled_lives import DisabledClaims, read_disabled
from aareport.group.features import (
    OfMembers,
    Run,
    Together,
    added,
    by_member,
    given_features,
    members_of,
    value_with_features,
)
from aareport.group.life_settings import Conversions, Dependants, Waiver
from aareport.group.lives import claim_expense_terms, follows_inflation, months_of_chosen
from aareport.group.mortality import RatedLives, rated
from aareport.group.projection import ByMonth, Decrement, MonthlyRates, Projected, project_deaths
from aareport.group.waiver_study import WaiverExperience
from aareport.words import say


@dataclass(frozen=True, eq=False)
class InsuredDependants:
    """Dependants, each covered until its own end or its claimant's, whichever is first."""

    lives: RatedLives
    claimants: Ints
    """For each dependant, the position of its claimant."""


@dataclass(frozen=True, eq=False)
class WaiverClaims:
    """A waiver census, with all that no interest rate or stress bears on."""

    section: Waiver
    disabled: DisabledClaims
    reductions: AgeScale | None
    dependants: InsuredDependants | None
    findings: list[Finding]


def read_waiver(context: Context, section: Waiver, study: WaiverExperience | None) -> WaiverClaims:
    """Finds each claimant's rates of death and recovery, reductions and dependants."""
    disabled = read_disabled(context, section, "waiver", study)
    dependants = None
    if section.dependants:
        dependants = _read_dependants(context, section.dependants, disabled.census)
    if section.conversions:
        _check_conversions(context, section.conversions, has_reductions=section.reductions is not None)
    return WaiverClaims(
        section=section,
        disabled=disabled,
        reductions=read_reductions(context, section.reductions, disabled.census),
        dependants=dependants,
        findings=context.findings,
    )


def _read_dependants(context: Context, section: Dependants, claims: Census) -> InsuredDependants:
    census = Census(section.lives, context.calendar.valuation_date, for_life=True)
    claimants = members_of(census, "claimant", claims)
    months = np.minimum(census.months_left, claims.months_left[claimants])
    lives = rated(context, section, "group.waiver.dependants", census, months, section.mortality_margin)
    return InsuredDependants(lives, claimants)


def _check_conversions(context: Context, section: Conversions, has_reductions: bool) -> None:
    """Refuses conversions that never happen, and warns of those on reductions where there are none."""
    key = "group.waiver.conversions"
    if not section.model_fields_set & {"on_expiry", "on_reduction", "on_recovery"}:
        raise context.error(
            key, "says of no cover that it is converted; expected on_expiry, on_reduction or on_recovery"
        )
    if not has_reductions:
        context.unused(section, key, ["on_reduction"], say("The face amounts have no reductions."))


@dataclass(frozen=True, eq=False)
class _ConversionCosts:
    """What conversions cost for each claimant: the amount, times the share converted, times the cost of each unit."""

    section: Conversions
    census: Census
    reductions: AgeScale | None
    run: Run

    def _insured(self, lives: Ints, months: int) -> Floats:
        """The amount insured in each of the next months, up to the run's limit."""
        amount = np.repeat(self.census.column("face_amount")[lives, None], months, axis=1)
        if self.reductions:
            amount = amount * self.reductions(lives, np.arange(1, months + 1))
        return np.minimum(amount, self.run.limit)

    def _cost(self, amount: Floats, share_converted: float) -> Floats:
        if self.section.largest:
            amount = np.minimum(amount, self.section.largest)
        cost = amount * share_converted * self.section.cost
        if self.run.margins:
            cost *= 1 + self.section.margin
        return cost

    def on_recovery(self, lives: Ints, month: Ints) -> Floats:
        """The cost for a claimant who recovers in each month."""
        return self._cost(self._insured(lives, len(month)), self.section.on_recovery)

    def on_remaining(self, lives: Ints, month: Ints) -> Floats:
        """The cost for a claimant who is still disabled at each month's end, when the cover may reduce or expire."""
        insured = self._insured(lives, len(month) + 1)
        this_month = insured[:, :-1]
        reduction = np.maximum(this_month - insured[:, 1:], 0)
        last_month = self.census.months_left[lives, None]
        is_for_life = self.census.age_in_months[lives, None] + last_month >= 12 * LAST_AGE - 1
        on_expiry = self._cost(this_month, self.section.on_expiry) * ~is_for_life
        return np.where(month == last_month, on_expiry, self._cost(reduction, self.section.on_reduction))


def value_waiver(
    context: Context,
    assumptions: EconomicAssumptions,
    claims: WaiverClaims,
    termination_stress: float,
    mortality_stress: float,
) -> Benefit:
    """The face amount, paid on death before recovery or the end of cover (section 8.1.3).

    The margins raise death rates and reduce recovery rates. A dependant's cover ends when the claimant's does.
    """
    section = claims.section
    census = claims.disabled.census
    face_amount = census.column("face_amount")
    deaths = claims.disabled.deaths(mortality_stress)
    recoveries = claims.disabled.recoveries(termination_stress)

    def of_claimants(run: Run) -> Projected:
        expense_ratio, monthly_expense = claim_expense_terms(assumptions, section.expenses, census, run.margins)
        reductions = claims.reductions if "reductions" in run.features else None
        on_recovery: ByMonth | None = None
        on_remaining: ByMonth | None = None
        if section.conversions and "conversions" in run.features:
            costs = _ConversionCosts(section.conversions, census, reductions, run)
            on_recovery = costs.on_recovery
            on_remaining = costs.on_remaining
        return project_deaths(
            amount=face_amount,
            months=months_of_chosen(census.months_left, run.only),
            deaths=deaths.chosen(run.margins),
            curve=assumptions.curve,
            exits=recoveries.chosen(run.margins),
            weight=claims.disabled.chances.by_life(run.margins),
            share_insured=reductions,
            on_exit=on_recovery,
            on_remaining=on_remaining,
            inflation=run.inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=run.limit,
        )

    def of_dependants(run: Run, dependants: InsuredDependants) -> Projected:
        claimants = dependants.claimants
        expense_ratio: float | MonthlyRates
        expense_ratio, _ = claim_expense_terms(assumptions, section.expenses, census, run.margins)
        if isinstance(expense_ratio, Decrement):  # by the duration of the claimant's disability
            expense_ratio = OfMembers(expense_ratio, claimants)
        months = dependants.lives.months
        if run.only is not None:
            months = months * run.only[claimants]
        projected = project_deaths(
            amount=dependants.lives.census.column("face_amount"),
            months=months,
            deaths=dependants.lives.deaths(mortality_stress).chosen(run.margins),
            curve=assumptions.curve,
            exits=OfMembers(Together(deaths.chosen(run.margins), recoveries.chosen(run.margins)), claimants),
            weight=claims.disabled.chances.by_life(run.margins)[claimants],
            expense_ratio=expense_ratio,
            limit=run.limit,
        )
        return by_member(projected, claimants, len(census))

    def project(run: Run) -> Projected:
        if claims.dependants and "dependants" in run.features:
            return added(of_claimants(run), of_dependants(run, claims.dependants))
        return of_claimants(run)

    return value_with_features(
        context,
        assumptions,
        census,
        amount=face_amount,
        project=project,
        features=given_features(
            reductions=section.reductions, dependants=section.dependants, conversions=section.conversions
        ),
        is_inflated=follows_inflation(section.expenses),
        findings=claims.findings,
    )
