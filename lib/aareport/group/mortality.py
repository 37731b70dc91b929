"""The benefits that turn on mortality by age: survivor income, paid-up life and creditor insurance."""

from dataclasses import dataclass

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Census, Mask
from aareport.group.common import Benefit, EconomicAssumptions, Estimates
from aareport.group.life_settings import Creditor, PaidUp, Survivors
from aareport.group.lives import expense_terms, follows_inflation, months_of_chosen, value_lives
from aareport.group.lives_settings import Expenses
from aareport.group.projection import Decrement, Projected, project_deaths, project_income
from aareport.group.tables.by_age import Mortality, by_age
from aareport.group.tables.improvement import improvement_of
from aareport.group.tables.monthly import monthly_rate


@dataclass(frozen=True, eq=False)
class RatedLives:
    """A census, with its mortality and expenses."""

    census: Census
    months: Ints
    """The months for which each life is projected."""
    mortality: Mortality
    margin: float
    """The share by which the margin raises mortality; below zero for annuities."""
    expenses: Expenses | None
    findings: list[Finding]

    def deaths(self, stress: float) -> Estimates[Decrement]:
        """The monthly rates of death under a stress, without and with the margin."""
        return Estimates(
            best_estimate=self.mortality.monthly(1 + stress),
            with_margins=self.mortality.monthly((1 + stress) * (1 + self.margin)),
        )


def _rated(context: Context, section: Survivors | PaidUp | Creditor, name: str, margin: float) -> RatedLives:
    """The lives of the section `name`, each with its term and its rates of mortality."""
    census = Census(section.lives, context.calendar.valuation_date, for_life=True)
    months = _term(section, census)
    improvement = improvement_of(context, section.improvement, f"group.{name}.improvement", census)
    mortality = by_age(context, section.mortality, census, months, improvement)
    return RatedLives(
        census=census,
        months=months,
        mortality=mortality,
        margin=margin,
        expenses=section.expenses,
        findings=context.findings,
    )


def _term(section: Survivors | PaidUp | Creditor, census: Census) -> Ints:
    """The months to the end of each loan, or else to each life's end date or age."""
    if isinstance(section, Creditor):
        return census.column("months_left")
    return census.months_left


def read_survivors(context: Context, section: Survivors) -> RatedLives:
    """Finds each survivor's mortality, which the margin lowers."""
    return _rated(context, section, "survivors", -section.mortality_margin)


def read_paid_up(context: Context, section: PaidUp) -> RatedLives:
    """Finds each insured life's mortality, which the margin raises."""
    return _rated(context, section, "paid_up", section.mortality_margin)


def read_creditor(context: Context, section: Creditor) -> RatedLives:
    """Finds each borrower's mortality, which the margin raises."""
    return _rated(context, section, "creditor", section.mortality_margin)


def value_survivors(context: Context, assumptions: EconomicAssumptions, lives: RatedLives, stress: float) -> Benefit:
    """An income for each survivor, certain for its guaranteed months (section 8.1.4)."""
    census = lives.census
    benefit = census.column("monthly_benefit")
    guaranteed_months = census.column("guaranteed_months", 0)
    indexation = census.indexation()
    deaths = lives.deaths(stress)

    def project(margins: bool, inflation: Floats | None, limit: float, only: Mask | None) -> Projected:
        expense_ratio, monthly_expense = expense_terms(assumptions, lives.expenses, margins)
        return project_income(
            benefit=benefit,
            months=months_of_chosen(np.maximum(lives.months, guaranteed_months), only),
            terminations=deaths.chosen(margins),
            curve=assumptions.curve,
            guaranteed=guaranteed_months,
            indexation=indexation,
            inflation=inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=limit,
        )

    return value_lives(
        context,
        assumptions,
        census,
        amount=benefit,
        project=project,
        is_inflated=follows_inflation(lives.expenses, indexation),
        findings=lives.findings,
    )


def value_paid_up(context: Context, assumptions: EconomicAssumptions, lives: RatedLives, stress: float) -> Benefit:
    """The face amount, paid on death, with no more premiums (section 8.4.3)."""
    return _value_insurance(context, assumptions, lives, stress, amount=lives.census.column("face_amount"))


def value_creditor(
    context: Context, assumptions: EconomicAssumptions, lives: RatedLives, stress: float, lapse_rate: float
) -> Benefit:
    """The loan's balance, paid on death, less the premiums to come (section 8.4.4)."""
    census = lives.census
    return _value_insurance(
        context,
        assumptions,
        lives,
        stress,
        amount=census.column("balance"),
        lapses=census.from_today(monthly_rate(np.array([lapse_rate]))),
        loan_rate=census.column("loan_rate") / 12,
        premium=census.column("monthly_premium"),
    )


def _value_insurance(
    context: Context,
    assumptions: EconomicAssumptions,
    lives: RatedLives,
    stress: float,
    *,
    amount: Floats,
    lapses: Decrement | None = None,
    loan_rate: Floats | None = None,
    premium: Floats | None = None,
) -> Benefit:
    """An amount that is paid on each life's death, with expenses, less any premiums."""
    deaths = lives.deaths(stress)

    def project(margins: bool, inflation: Floats | None, limit: float, only: Mask | None) -> Projected:
        expense_ratio, monthly_expense = expense_terms(assumptions, lives.expenses, margins)
        return project_deaths(
            amount=amount,
            months=months_of_chosen(lives.months, only),
            deaths=deaths.chosen(margins),
            curve=assumptions.curve,
            exits=lapses,
            loan_rate=loan_rate,
            premium=premium,
            inflation=inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=limit,
        )

    return value_lives(
        context,
        assumptions,
        lives.census,
        amount=amount,
        project=project,
        is_inflated=follows_inflation(lives.expenses),
        findings=lives.findings,
    )
