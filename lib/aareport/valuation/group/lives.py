"""The benefits that are valued life by life (sections 8.1, 8.4.3 and 8.4.4)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from aareport.finance import Floats
from aareport.group import Decrement, Projected, Scenario, project_deaths, project_income
from aareport.inputs.schema.lives import STATUS, Creditor, Expenses, PaidUp, Survivors, Waiver
from aareport.inputs.tables import Table
from aareport.valuation.group import census
from aareport.valuation.group.basis import Basis, Benefit
from aareport.valuation.group.ltd import Claimants, chances, expense_terms

Project = Callable[
    [bool, Scenario | None, float], Projected
]  # with margins or not, a scenario, and a limit on each benefit


def _benefit(
    b: Basis, table: Table, amount: pd.Series, status: pd.Series | str, project: Project, varies: bool
) -> Benefit:
    """`varies` says whether the cash flows depend on the scenario."""
    best, loaded = project(False, None, np.inf), project(True, None, np.inf)
    amounts = {"amount": amount, "best_estimate": best.pv, "with_margins": loaded.pv}
    lives = (pd.DataFrame(amounts) * b.per_life).assign(status=status).set_axis(table.frame["id"])
    rows = lives.assign(count=1).groupby("status").sum()
    rows = rows.loc[[name for name in dict.fromkeys([*STATUS.options.values(), *rows.index]) if name in rows.index]]

    def flows(scenario: Scenario) -> Floats:
        is_base = np.array_equal(scenario.rates, b.base.rates)
        return b.per_life * (project(True, scenario, np.inf) if varies and not is_base else loaded).flows

    return Benefit(rows, flows, lives, retained=lambda limit: b.per_life * project(True, None, limit).pv.sum())


def _inflation(
    b: Basis, expenses: Expenses | None, scenario: Scenario | None, is_indexed: bool = False
) -> Floats | None:
    needed = is_indexed or (expenses and expenses.monthly)
    return b.inflation("indexed benefits and monthly expenses", scenario) if needed else None


def value_ltd(b: Basis, claimants: Claimants) -> Benefit:
    f = claimants.frame
    return _benefit(b, claimants.table, f["net_benefit"], f["status"], claimants.project, claimants.follows_inflation)


def value_waiver(b: Basis, section: Waiver) -> Benefit:
    table, today = section.claimants, b.c.calendar.valuation_date
    f = table.with_defaults(status="approved")
    deaths = census.by_duration(b.c, section.deaths, table, today).scaled(census.by_month(section.death_factor))
    recoveries = census.by_duration(b.c, section.recoveries, table, today).scaled(
        census.by_month(section.recovery_factor) * (1 + b.c.params.stress.terminations)
    )

    def project(margins: bool, scenario: Scenario | None, limit: float) -> Projected:
        return project_deaths(
            f["face_amount"].to_numpy(),
            census.months_left(table, today),
            deaths.scaled(1 + margins * census.by_month(section.death_margin)),
            b.curve,
            exits=recoveries.scaled(1 - margins * census.by_month(section.recovery_margin)),
            weight=chances(b, section, "group.waiver", f["status"], margins),
            inflation=_inflation(b, section.expenses, scenario),
            limit=limit,
            **expense_terms(section.expenses, margins),
        )

    return _benefit(b, table, f["face_amount"], f["status"], project, bool(section.expenses))


def value_survivors(b: Basis, section: Survivors) -> Benefit:
    table, today = section.lives, b.c.calendar.valuation_date
    f = table.with_defaults(guaranteed_months=0)
    indexation, guaranteed = census.indexation(table, 13 - today.month), f["guaranteed_months"].to_numpy()
    is_indexed = bool(indexation and indexation.share.any())

    def project(margins: bool, scenario: Scenario | None, limit: float) -> Projected:
        return project_income(
            f["monthly_benefit"].to_numpy(),
            np.maximum(census.months_left(table, today, for_life=True), guaranteed),
            census.by_age(section.mortality, table, today, 1 - margins * section.mortality_margin),
            b.curve,
            guaranteed=guaranteed,
            indexation=indexation,
            inflation=_inflation(b, section.expenses, scenario, is_indexed),
            limit=limit,
            **expense_terms(section.expenses, margins),
        )

    return _benefit(b, table, f["monthly_benefit"], "in_force", project, is_indexed or bool(section.expenses))


def value_insured(b: Basis, section: PaidUp | Creditor) -> Benefit:
    """Paid-up life or creditor insurance."""
    table, today, f = section.lives, b.c.calendar.valuation_date, section.lives.frame
    terms = {}
    if isinstance(section, Creditor):
        amount, months, everyone = f["balance"], f["months_left"].to_numpy(), np.zeros(len(f), dtype=int)
        lapses = Decrement(np.array([[1 - (1 - section.lapse_rate) ** (1 / 12)]]), everyone, everyone)
        terms = {
            "exits": lapses,
            "loan_rate": f["loan_rate"].to_numpy() / 12,
            "premium": f["monthly_premium"].to_numpy(),
        }
    else:
        amount, months = f["face_amount"], census.months_left(table, today, for_life=True)

    def project(margins: bool, scenario: Scenario | None, limit: float) -> Projected:
        return project_deaths(
            amount.to_numpy(),
            months,
            census.by_age(section.mortality, table, today, 1 + margins * section.mortality_margin),
            b.curve,
            inflation=_inflation(b, section.expenses, scenario),
            **terms,
            limit=limit,
            **expense_terms(section.expenses, margins),
        )

    return _benefit(b, table, amount, "in_force", project, bool(section.expenses))
