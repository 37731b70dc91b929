"""Total and permanent disability benefits that are still to be paid (section 8.1.5)."""

from dataclasses import dataclass

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Mask
from aareport.group.common import Benefit, EconomicAssumptions
from aareport.group.disabled_lives import DisabledClaims, read_disabled
from aareport.group.features import Together, added
from aareport.group.life_settings import Tpd
from aareport.group.lives import expense_terms, follows_inflation, months_of_chosen, value_lives
from aareport.group.projection import Projected, project_deaths, project_income


@dataclass(frozen=True, eq=False)
class TpdClaims:
    """The claims for total and permanent disability, with their rates."""

    section: Tpd
    disabled: DisabledClaims
    findings: list[Finding]


def read_tpd(context: Context, section: Tpd) -> TpdClaims:
    """Finds each claimant's rates of death and recovery."""
    return TpdClaims(section, read_disabled(context, section, "tpd"), context.findings)


def value_tpd(
    context: Context,
    assumptions: EconomicAssumptions,
    claims: TpdClaims,
    termination_stress: float,
    mortality_stress: float,
) -> Benefit:
    """Equal monthly instalments up to each claim's end, paid while the claimant is alive and disabled.

    Instalments that fall on or before the valuation date are due now. Death may bring the rest forward.
    """
    section = claims.section
    census = claims.disabled.census
    face_amount = census.column("face_amount")
    instalments = census.column("instalments", 1)
    last_month = census.months_left
    is_paid_on_death = section.on_death == "paid"
    deaths = claims.disabled.deaths(mortality_stress, margin_raises=is_paid_on_death)
    recoveries = claims.disabled.recoveries(termination_stress)

    def share_unpaid(lives: Ints, month: Ints) -> Floats:
        months_to_last = last_month[lives, None] - month + 1
        return np.clip(months_to_last / instalments[lives, None], 0, 1)

    def project(margins: bool, inflation: Floats | None, limit: float, only: Mask | None) -> Projected:
        expense_ratio, monthly_expense = expense_terms(assumptions, section.expenses, margins)
        amount = np.minimum(face_amount, limit)
        months = months_of_chosen(last_month, only)
        chance = claims.disabled.chances.by_life(margins)
        if only is not None:
            chance = chance * only
        while_disabled = project_income(
            benefit=amount / instalments,
            months=months,
            terminations=Together(deaths.chosen(margins), recoveries.chosen(margins)),
            curve=assumptions.curve,
            weight=chance,
            waiting=np.maximum(last_month - instalments, 0),
            expense_ratio=expense_ratio,
        )
        on_death_and_monthly_expenses = project_deaths(
            amount=amount * is_paid_on_death,
            months=months,
            deaths=deaths.chosen(margins),
            curve=assumptions.curve,
            exits=recoveries.chosen(margins),
            weight=chance,
            share_insured=share_unpaid,
            inflation=inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
        )
        share_due = np.maximum(instalments - last_month, 0) / instalments
        due_now = chance * amount * share_due * (1 + expense_ratio)
        return added(while_disabled, on_death_and_monthly_expenses, Projected(due_now, np.array([due_now.sum()])))

    return value_lives(
        context,
        assumptions,
        census,
        amount=face_amount,
        project=project,
        is_inflated=follows_inflation(section.expenses),
        findings=claims.findings,
    )
