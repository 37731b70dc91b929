"""Lives that are still insured: paid-up life (section 8.4.3), active lives (section 7.1), and any such cover."""

from dataclasses import dataclass, replace

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats, dates
from aareport.finance.dates import Ints
from aareport.group.age_bands import AgeScale, read_premium_scale, read_reductions
from aareport.group.census import Census
from aareport.group.common import Benefit, EconomicAssumptions, Estimates
from aareport.group.features import Run, Together, added, base_inflation, given_features, value_with_features
from aareport.group.future_disability import DisabilityCover, read_disability
from aareport.group.insured_settings import ActiveLives, PaidUp
from aareport.group.lives import NO_LIMIT, expense_terms, follows_inflation, months_of_chosen
from aareport.group.lives_settings import Expenses
from aareport.group.mortality import RatedLives, rated
from aareport.group.projection import ByMonth, Decrement, MonthlyRates, Projected, project_deaths
from aareport.group.tables.monthly import monthly_rate
from aareport.words import say


@dataclass(frozen=True, eq=False)
class Cover:
    """Insured lives, with all that no interest rate or stress bears on."""

    lives: RatedLives
    amount: Floats
    """Paid on death: the face amount, or the loan's balance, today."""
    expenses: Expenses | None
    findings: list[Finding]
    reductions: AgeScale | None = None
    loan_rate: Floats | None = None
    """Monthly."""
    premium: Floats | None = None
    premium_steps: AgeScale | None = None
    lapse_rate: float | None = None
    lapse_margin: float | None = None
    refund: ByMonth | None = None
    """What a lapse is paid."""
    disability: DisabilityCover | None = None

    @property
    def features(self) -> list[str]:
        """Those that it has, in the order in which the report adds them."""
        return given_features(
            reductions=self.reductions, premium_steps=self.premium_steps, disability=self.disability, refund=self.refund
        )

    def lapses(self, factor: float = 1.0) -> Decrement | None:
        """The monthly rate of lapse, once the yearly one is multiplied by `factor`."""
        if self.lapse_rate is None:
            return None
        return self.lives.census.from_today(monthly_rate(np.array([min(self.lapse_rate * factor, 1)])))


def read_paid_up(context: Context, section: PaidUp) -> Cover:
    """Finds each insured life's mortality, which the margin raises, and any reductions."""
    census = Census(section.lives, context.calendar.valuation_date, for_life=True)
    return Cover(
        lives=rated(context, section, "group.paid_up", census, census.months_left, section.mortality_margin),
        amount=census.column("face_amount"),
        expenses=section.expenses,
        findings=context.findings,
        reductions=read_reductions(context, section.reductions, census),
    )


def read_active_lives(context: Context, section: ActiveLives) -> Cover:
    """Finds each certificate's rates and its term, which ends with its cover or its guarantee (section 7.1)."""
    key = "group.active_lives"
    census = Census(section.lives, context.calendar.valuation_date)
    guarantee_end = census.column("guarantee_end")
    message = "got {guarantee_end}; expected the next date on which rates can be adjusted, from the valuation date on"
    census.table.refuse(guarantee_end < np.datetime64(census.today), "guarantee_end", message)
    term = np.fmin(census.months_left, dates.month_ends(guarantee_end, census.today)).astype(int)

    benefit = census.column("disability_benefit", 0.0)
    disability = None
    if benefit.any():
        settings = context.need(section.disability, f"{key}.disability", "some lives have a `disability_benefit`")
        disability = read_disability(
            context, settings, f"{key}.disability", census, benefit=benefit, term=term, last_month=census.months_left
        )
    else:
        context.unused(section, key, ["disability"], say("No life has a disability benefit."))
    return Cover(
        lives=rated(context, section, key, census, term, section.mortality_margin),
        amount=census.column("face_amount"),
        expenses=section.expenses,
        findings=context.findings,
        premium=census.column("monthly_premium"),
        premium_steps=read_premium_scale(context, section.premium_scale, census),
        lapse_rate=section.lapse_rate,
        lapse_margin=section.lapse_margin,
        disability=disability,
    )


@dataclass(frozen=True, eq=False)
class Insurance:
    """Insured lives with a valuation's assumptions, ready to project."""

    assumptions: EconomicAssumptions
    cover: Cover
    deaths: Estimates[Decrement]
    lapses: Estimates[Decrement | None]
    termination_stress: float

    def project(self, run: Run, weight: Floats | None = None) -> Projected:
        """Claims, refunds and expenses, less premiums. The run's limit is on the amount paid on death alone.

        `weight` is the number of lives that each row stands for.
        """
        cover = self.cover
        expense_ratio, monthly_expense = expense_terms(self.assumptions, cover.expenses, run.margins)
        deaths = self.deaths.chosen(run.margins)
        lapses = self.lapses.chosen(run.margins)
        projected = project_deaths(
            amount=cover.amount,
            months=months_of_chosen(cover.lives.months, run.only),
            deaths=deaths,
            curve=self.assumptions.curve,
            exits=lapses,
            weight=weight,
            loan_rate=cover.loan_rate,
            premium=cover.premium,
            share_insured=cover.reductions if "reductions" in run.features else None,
            on_exit=cover.refund if "refund" in run.features else None,
            on_remaining=self._less_rise_in_premium if "premium_steps" in run.features else None,
            inflation=run.inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=run.limit,
        )
        if cover.disability is None or "disability" not in run.features:
            return projected
        leaving: MonthlyRates = deaths
        if lapses:
            leaving = Together(deaths, lapses)
        disability_claims = cover.disability.project(
            leaving,
            self.assumptions.curve,
            margins=run.margins,
            stress=self.termination_stress,
            load=1 + expense_ratio,
            weight=weight,
            months=months_of_chosen(cover.disability.last_month, run.only),
        )
        return added(projected, disability_claims)

    def _less_rise_in_premium(self, lives: Ints, month: Ints) -> Floats:
        """Today's premium less that of each month."""
        if self.cover.premium is None or self.cover.premium_steps is None:
            raise TypeError("expected step-rated premiums")
        return self.cover.premium[lives, None] * (1 - self.cover.premium_steps(lives, month))


def with_assumptions(
    context: Context, assumptions: EconomicAssumptions, cover: Cover, termination_stress: float, mortality_stress: float
) -> Insurance:
    """The cover's rates under the stresses. The margin moves each life's lapses the way that raises its liability."""
    expected = cover.lapses()
    deaths = cover.lives.deaths(mortality_stress)
    insurance = Insurance(assumptions, cover, deaths, Estimates(expected, expected), termination_stress)
    margin = cover.lapse_margin or 0.0
    fewer = cover.lapses(1 - margin)
    more = cover.lapses(1 + margin)
    if not margin or fewer is None or more is None:
        return insurance
    inflation = base_inflation(context, assumptions, follows_inflation(cover.expenses))
    run = Run(margins=True, inflation=inflation, limit=NO_LIMIT, only=None, features=cover.features)
    with_fewer = replace(insurance, lapses=Estimates(expected, fewer)).project(run).pv
    with_more = replace(insurance, lapses=Estimates(expected, more)).project(run).pv
    adverse = Decrement(np.vstack([fewer.table, more.table]), (with_more > with_fewer).astype(int), fewer.elapsed)
    return replace(insurance, lapses=Estimates(expected, adverse))


def value_cover(
    context: Context, assumptions: EconomicAssumptions, cover: Cover, termination_stress: float, mortality_stress: float
) -> Benefit:
    """The claims and expenses to the end of each life's term, less its premiums. It may be below zero."""
    insurance = with_assumptions(context, assumptions, cover, termination_stress, mortality_stress)
    return value_with_features(
        context,
        assumptions,
        cover.lives.census,
        amount=cover.amount,
        project=insurance.project,
        features=cover.features,
        is_inflated=follows_inflation(cover.expenses),
        findings=cover.findings,
    )
