"""Life insurance that continues without premium during disability (section 8.1.3)."""

import re
from dataclasses import dataclass, replace

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.group.census import Census, Mask
from aareport.group.common import Benefit, EconomicAssumptions, Estimates
from aareport.group.life_settings import Waiver
from aareport.group.lives import (
    Chances,
    chances_of_payment,
    expense_terms,
    follows_inflation,
    months_of_chosen,
    value_lives,
)
from aareport.group.projection import Decrement, Projected, project_deaths
from aareport.group.tables.by_duration import by_duration
from aareport.group.tables.dependent import jointly
from aareport.group.tables.improvement import improvement_of
from aareport.group.tables.monthly import by_month
from aareport.words import say

_TABLES_OF_TWO_DECREMENTS = "Krieger|2005 Group Term Life Waiver"


@dataclass(frozen=True, eq=False)
class WaiverClaims:
    """A waiver census, with its tables' rates before any adjustment."""

    section: Waiver
    census: Census
    deaths: Decrement
    recoveries: Decrement
    chances: Chances
    findings: list[Finding]


def read_waiver(context: Context, section: Waiver) -> WaiverClaims:
    """Finds each claimant's rates of death and recovery."""
    census = Census(section.claimants, context.calendar.valuation_date)
    death_rates = by_duration(context, section.deaths, census, "group.waiver.deaths")
    recovery_rates = by_duration(context, section.recoveries, census, "group.waiver.recoveries")
    _check_decrements(context, section)
    if section.decrements == "dependent":
        deaths, recoveries = jointly(context, death_rates, recovery_rates)
    else:
        deaths = death_rates.decrement
        recoveries = recovery_rates.decrement
    improvement = improvement_of(context, section.improvement, "group.waiver.improvement", census)
    return WaiverClaims(
        section=section,
        census=census,
        deaths=replace(deaths, improvement=improvement),
        recoveries=recoveries,
        chances=chances_of_payment(context, section, "group.waiver", census),
        findings=context.findings,
    )


def _check_decrements(context: Context, section: Waiver) -> None:
    """Warns where a published table of two decrements is taken, by default, as two independent tables."""
    if "decrements" in section.model_fields_set:
        return
    if re.search(_TABLES_OF_TWO_DECREMENTS, " ".join(section.deaths.titles)):
        text = say(
            "Deaths and recoveries are taken as independent, though this table has them as two decrements together."
        )
        context.find("group.decrements", "warning", text, "waiver", say("Set group.waiver.decrements."))


def value_waiver(
    context: Context,
    assumptions: EconomicAssumptions,
    claims: WaiverClaims,
    termination_stress: float,
    mortality_stress: float,
) -> Benefit:
    """The face amount, paid on death before recovery or the end of cover (section 8.1.3).

    The margins raise death rates and reduce recovery rates.
    """
    section = claims.section
    census = claims.census
    face_amount = census.column("face_amount")
    expected_deaths = claims.deaths.scaled(by_month(section.death_factor) * (1 + mortality_stress))
    expected_recoveries = claims.recoveries.scaled(by_month(section.recovery_factor) * (1 + termination_stress))
    more_deaths = expected_deaths.scaled(1 + by_month(section.death_margin))
    fewer_recoveries = expected_recoveries.scaled(1 - by_month(section.recovery_margin))
    deaths = Estimates(expected_deaths, with_margins=more_deaths)
    recoveries = Estimates(expected_recoveries, with_margins=fewer_recoveries)

    def project(margins: bool, inflation: Floats | None, limit: float, only: Mask | None) -> Projected:
        expense_ratio, monthly_expense = expense_terms(assumptions, section.expenses, margins)
        return project_deaths(
            amount=face_amount,
            months=months_of_chosen(census.months_left, only),
            deaths=deaths.chosen(margins),
            curve=assumptions.curve,
            exits=recoveries.chosen(margins),
            weight=claims.chances.by_life(margins),
            inflation=inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=limit,
        )

    return value_lives(
        context,
        assumptions,
        census,
        amount=face_amount,
        project=project,
        is_inflated=follows_inflation(section.expenses),
        findings=claims.findings,
    )
