"""Survivor income benefits, with remarriage and children (section 8.1.4), and settlement annuities (section 8.1.5)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.age_bands import AgeRates, read_rates
from aareport.group.census import Census, Mask
from aareport.group.common import Benefit, EconomicAssumptions, Estimates
from aareport.group.features import (
    Run,
    Together,
    added,
    by_member,
    given_features,
    members_of,
    negated,
    value_with_features,
)
from aareport.group.life_settings import Annuities, Children, Remarriage, Survivors
from aareport.group.lives import expense_terms, follows_inflation, months_of_chosen
from aareport.group.lives_settings import Expenses
from aareport.group.mortality import RatedLives, rated
from aareport.group.projection import MAX_MONTHS, Decrement, MonthlyRates, Projected, project_income
from aareport.group.tables.by_age import Mortality
from aareport.group.tables.monthly import by_month
from aareport.words import say, say_counted


@dataclass(frozen=True, eq=False)
class Remarrying:
    """The survivors' rates of remarriage, and the share of its benefit that each would lose."""

    rates: AgeRates
    margin: float
    share_lost: Floats

    @property
    def monthly(self) -> Estimates[Decrement]:
        """The monthly rates, without and with the margin, which reduces them."""
        return Estimates(self.rates.monthly(1), with_margins=self.rates.monthly(1 - self.margin))


@dataclass(frozen=True, eq=False)
class ChildrenPaid:
    """The children's benefits, as one level income for each child in each band of age."""

    survivors: Ints
    """For each income, the position of the family's survivor."""
    benefit: Floats
    waiting: Ints
    """The months before it starts."""
    months: Ints
    """The month in which it ends."""


@dataclass(frozen=True, eq=False)
class Annuitants:
    """Lives that are paid an income, with all that no interest rate or stress bears on."""

    lives: RatedLives
    guaranteed_months: Ints
    expenses: Expenses | None
    findings: list[Finding]
    remarriage: Remarrying | None = None
    children: ChildrenPaid | None = None


def read_survivors(context: Context, section: Survivors) -> Annuitants:
    """Finds each survivor's mortality, which the margin lowers, with any remarriage and children."""
    census = Census(section.lives, context.calendar.valuation_date, for_life=True)
    lives = rated(context, section, "group.survivors", census, census.months_left, -section.mortality_margin)
    children = None
    if section.children:
        children = _read_children(section.children, census)
    return Annuitants(
        lives=lives,
        guaranteed_months=census.column("guaranteed_months", 0),
        expenses=section.expenses,
        findings=context.findings,
        remarriage=_read_remarriage(context, section.remarriage, census),
        children=children,
    )


def _read_remarriage(context: Context, section: Remarriage | None, census: Census) -> Remarrying | None:
    share_lost = census.column("lost_on_remarriage", 0.0)
    if section is None:
        if share_lost.any():
            text = say_counted(
                "The benefit of {count} survivor ends or reduces on remarriage, and no remarriage is assumed.",
                "The benefits of {count} survivors end or reduce on remarriage, and no remarriage is assumed.",
                int(np.count_nonzero(share_lost)),
            )
            context.find("group.no_remarriage", "notice", text, advice=say("See `group.survivors.remarriage`."))
        return None
    if "lost_on_remarriage" not in census.table.frame:
        raise census.table.error("has no column `lost_on_remarriage`; expected one, since `remarriage` is given")
    return Remarrying(read_rates(context, section.rates, census, needed=share_lost > 0), section.margin, share_lost)


def _read_children(section: Children, survivors: Census) -> ChildrenPaid:
    """Each child's benefit, times the factor for its place in the family and that for each band of its age."""
    census = Census(section.lives, survivors.today)
    families = members_of(census, "survivor", survivors)
    factor_by_place = by_month(section.factors("by_number"))
    place = np.minimum(_place_in_family(census, families), len(factor_by_place) - 1)
    benefit = census.column("monthly_benefit") * factor_by_place[place]

    factors = {0: 1.0} | section.factors("by_age")
    ages = sorted(factors)
    months_to_band = [np.maximum(12 * age - census.age_in_months, 0) for age in ages]
    months_to_next_band = [*months_to_band[1:], np.full(len(census), MAX_MONTHS)]
    return ChildrenPaid(
        survivors=np.tile(families, len(ages)),
        benefit=np.concatenate([benefit * factors[age] for age in ages]),
        waiting=np.concatenate(months_to_band),
        months=np.concatenate([np.minimum(months, census.months_left) for months in months_to_next_band]),
    )


def _place_in_family(children: Census, families: Ints) -> Ints:
    """From 0, for the child who is paid longest. So no child's place changes while it is paid."""
    frame = pd.DataFrame({"family": families, "months": -children.months_left, "age": children.age_in_months})
    return np.asarray(frame.sort_values(["months", "age"]).groupby("family").cumcount().sort_index())


def read_annuities(context: Context, section: Annuities) -> Annuitants:
    """Finds each annuitant's mortality, which the margin lowers. An annuity certain is guaranteed to its end."""
    key = "group.annuities"
    census = Census(section.lives, context.calendar.valuation_date, for_life=True)
    is_certain = census.column("certain", False).astype(bool)
    has_no_end = np.isnat(census.column("end_date")) & np.isnan(census.column("end_age"))
    census.table.refuse(
        is_certain & has_no_end, "end_date", "no value; expected it or `end_age`, for an annuity certain"
    )
    guaranteed_months = np.maximum(census.column("guaranteed_months", 0), census.months_left * is_certain)
    if is_certain.all():
        why = say("Every annuity is certain.")
        context.unused(section, key, ["mortality", "improvement", "mortality_margin"], why)
        no_deaths = Mortality(np.zeros((1, 1)), census.one_class(), census.age_in_months, improvement=None)
        lives = RatedLives(census, census.months_left, no_deaths, margin=0.0)
    else:
        context.need(section.mortality, f"{key}.mortality", "some annuities are not `certain`")
        margin = context.need(section.mortality_margin, f"{key}.mortality_margin", "expected one, which may be 0")
        lives = rated(context, section, key, census, census.months_left * ~is_certain, -margin)
    return Annuitants(lives, guaranteed_months, section.expenses, context.findings)


def value_annuitants(
    context: Context, assumptions: EconomicAssumptions, annuitants: Annuitants, stress: float
) -> Benefit:
    """An income for each life, certain for its guaranteed months, and any incomes for children."""
    census = annuitants.lives.census
    benefit = census.column("monthly_benefit")
    indexation = census.indexation()
    deaths = annuitants.lives.deaths(stress)
    last_month = np.maximum(annuitants.lives.months, annuitants.guaranteed_months)

    def income(run: Run, amount: Floats, terminations: MonthlyRates, chosen: Mask | None = None) -> Projected:
        expense_ratio, monthly_expense = expense_terms(assumptions, annuitants.expenses, run.margins)
        return project_income(
            benefit=amount,
            months=months_of_chosen(months_of_chosen(last_month, run.only), chosen),
            terminations=terminations,
            curve=assumptions.curve,
            guaranteed=annuitants.guaranteed_months,
            indexation=indexation,
            inflation=run.inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=run.limit,
        )

    def with_remarriage(run: Run, remarriage: Remarrying) -> Projected:
        """The whole benefit until death or remarriage, and what is kept of it from remarriage until death."""
        dying = deaths.chosen(run.margins)
        dying_or_remarrying = Together(dying, remarriage.monthly.chosen(run.margins))
        kept = benefit * (1 - remarriage.share_lost)
        keeps_some = remarriage.share_lost < 1
        return added(
            income(run, benefit, dying_or_remarrying),
            income(run, kept, dying, keeps_some),
            negated(income(run, kept, dying_or_remarrying, keeps_some)),
        )

    def of_children(run: Run, children: ChildrenPaid) -> Projected:
        expense_ratio, _ = expense_terms(assumptions, annuitants.expenses, run.margins)
        months = children.months
        if run.only is not None:
            months = months * run.only[children.survivors]
        their_indexation = None
        if indexation:
            their_indexation = replace(indexation, plans=indexation.plans[children.survivors])
        projected = project_income(
            benefit=children.benefit,
            months=months,
            terminations=Decrement(np.zeros((1, 1)), classes=0 * months, elapsed=0 * months),
            curve=assumptions.curve,
            waiting=children.waiting,
            indexation=their_indexation,
            inflation=run.inflation,
            expense_ratio=expense_ratio,
            limit=run.limit,
        )
        return by_member(projected, children.survivors, len(census))

    def project(run: Run) -> Projected:
        if annuitants.remarriage and "remarriage" in run.features:
            projected = with_remarriage(run, annuitants.remarriage)
        else:
            projected = income(run, benefit, deaths.chosen(run.margins))
        if annuitants.children and "children" in run.features:
            return added(projected, of_children(run, annuitants.children))
        return projected

    return value_with_features(
        context,
        assumptions,
        census,
        amount=benefit + _paid_to_children(annuitants.children, len(census)),
        project=project,
        features=given_features(remarriage=annuitants.remarriage, children=annuitants.children),
        is_inflated=follows_inflation(annuitants.expenses, indexation),
        findings=annuitants.findings,
    )


def _paid_to_children(children: ChildrenPaid | None, families: int) -> Floats:
    """What each family's children are paid next month, before any rise."""
    if children is None:
        return np.zeros(families)
    is_in_payment = (children.waiting == 0) & (children.months > 0)
    return np.bincount(children.survivors, weights=children.benefit * is_in_payment, minlength=families).astype(float)
