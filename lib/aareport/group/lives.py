"""What the benefits that are valued life by life share (sections 8.1, 8.4.3 and 8.4.4)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.calm import Scenario
from aareport.group.census import Census, Mask
from aareport.group.common import Benefit, EconomicAssumptions, Estimates, Project
from aareport.group.life_settings import DisabledLives
from aareport.group.lives_settings import STATUS, ClaimExpenses, Expenses
from aareport.group.ltd_settings import Ltd
from aareport.group.projection import Decrement, Indexation, LevelLimit, Projected
from aareport.group.tables.monthly import by_month

INFLATED = "indexed benefits and monthly expenses"
NO_LIMIT = np.inf
_ALL_LIVES = b""
_FlowsKey = tuple[bool, float, bool, bytes]
"""Whether with margins, the limit, whether it is level, and the lives chosen."""
ProjectLives = Callable[[bool, Floats | None, float, Mask | None], Projected]
"""With margins or not, at the inflation of each month, with a limit on each benefit, and for some lives alone."""


class Chances(NamedTuple):
    """The chance that a claim is paid, for each of a census's statuses."""

    census: Census
    by_status: Estimates[Floats]

    def by_life(self, margins: bool) -> Floats:
        """The chance that each claim is paid."""
        status_numbers, _ = self.census.statuses
        return self.by_status.chosen(margins)[status_numbers]


def chances_of_payment(context: Context, section: Ltd | DisabledLives, key: str, census: Census) -> Chances:
    """An approved claim is certain, and any other is weighted by the chance for its status (section 8.1.1)."""
    _, statuses = census.statuses
    best_estimate = np.ones(len(statuses))
    with_margins = np.ones(len(statuses))
    for number, status in enumerate(statuses):
        if status == "approved":
            continue
        given = section.probabilities.get(status)
        chance = context.need(given, f"{key}.probabilities.{status}", f"some claims are {status}")
        margin = context.need(section.probability_margin, f"{key}.probability_margin", "expected one, which may be 0")
        best_estimate[number] = chance
        with_margins[number] = min(chance * (1 + margin), 1)
    return Chances(census, Estimates(best_estimate, with_margins))


def expense_terms(assumptions: EconomicAssumptions, expenses: Expenses | None, margins: bool) -> tuple[float, float]:
    """Expenses as a share of benefits, and as a monthly amount for each life (section 8.8)."""
    if expenses is None:
        return 0.0, 0.0
    level = _expense_level(assumptions, expenses.margin, margins)
    return expenses.ratio * level, expenses.monthly * level


def claim_expense_terms(
    assumptions: EconomicAssumptions, expenses: ClaimExpenses | None, census: Census, margins: bool
) -> tuple[float | Decrement, float | Decrement]:
    """The same two terms for disability claims. Each is one number, or else has a value for each month of duration."""
    if expenses is None:
        return 0.0, 0.0
    level = _expense_level(assumptions, expenses.margin, margins)

    def term(given: float | dict[int, float]) -> float | Decrement:
        if isinstance(given, dict):
            return Decrement(by_month(given)[None] * level, census.one_class(), census.months_disabled)
        return given * level

    return term(expenses.ratio), term(expenses.monthly)


def _expense_level(assumptions: EconomicAssumptions, margin: float, margins: bool) -> float:
    """The multiple of the expenses given that is valued."""
    if margins:
        return assumptions.expense_level * (1 + margin)
    return assumptions.expense_level


def follows_inflation(expenses: Expenses | ClaimExpenses | None, indexation: Indexation | None = None) -> bool:
    """Whether any benefit or expense rises with inflation, and so differs between scenarios."""
    benefits_follow = indexation is not None and bool(indexation.share.any())
    expenses_follow = expenses is not None and expenses.monthly != 0
    return benefits_follow or expenses_follow


def months_of_chosen(months: Ints, only: Mask | None) -> Ints:
    """The months for which to project each life. Where `only` chooses some of the lives, the rest have none."""
    if only is None:
        return months
    return months * only


def value_lives(
    context: Context,
    assumptions: EconomicAssumptions,
    census: Census,
    *,
    amount: Floats,
    project: ProjectLives,
    is_inflated: bool,
    findings: list[Finding],
) -> Benefit:
    """A benefit by life and by status, with and without margins. `amount` is each life's benefit."""
    per_life = assumptions.per_life
    inflation = None
    if is_inflated:
        inflation = assumptions.inflation_by_month(context, INFLATED)
    best_estimate = project(False, inflation, NO_LIMIT, None)
    with_margins = project(True, inflation, NO_LIMIT, None)
    amounts = {
        "amount": amount * per_life,
        "best_estimate": best_estimate.pv * per_life,
        "with_margins": with_margins.pv * per_life,
    }
    # The cash flows are kept, by margins, limit and choice of lives, so that none is projected twice.
    kept_flows = {
        (False, NO_LIMIT, False, _ALL_LIVES): per_life * best_estimate.flows,
        (True, NO_LIMIT, False, _ALL_LIVES): per_life * with_margins.flows,
    }

    def projector(monthly_inflation: Floats | None, kept: dict[_FlowsKey, Floats]) -> Project:
        def flows(margins: bool, limit: float, only: Mask | None) -> Floats:
            chosen = _ALL_LIVES if only is None else np.packbits(only).tobytes()
            key = (margins, limit, isinstance(limit, LevelLimit), chosen)
            if key not in kept:
                kept[key] = per_life * project(margins, monthly_inflation, limit, only).flows
            return kept[key]

        return flows

    flows_in_base_scenario = projector(inflation, kept_flows)
    kept_by_scenario: dict[bytes, dict[_FlowsKey, Floats]] = {assumptions.base.monthly().tobytes(): kept_flows}

    def project_in(scenario: Scenario) -> Project:
        if not is_inflated:
            return flows_in_base_scenario
        kept = kept_by_scenario.setdefault(scenario.monthly().tobytes(), {})
        return projector(assumptions.inflation_by_month(context, INFLATED, scenario), kept)

    def flows_in_scenario(scenario: Scenario) -> Floats:
        return project_in(scenario)(True, NO_LIMIT, None).copy()

    lives = _by_life(census, amounts)
    return Benefit(
        rows=_by_status(census, amounts),
        flows=flows_in_scenario,
        lives=lives,
        project=flows_in_base_scenario,
        project_in=project_in,
        census=census,
        findings=findings,
    )


def _by_life(census: Census, amounts: dict[str, Floats]) -> pd.DataFrame:
    """Each life's amounts and status, by its id."""
    if "status" in census.table.frame:
        status = census.table.frame["status"].set_axis(census.ids)
    else:
        _, (status,) = census.statuses  # every life has the same one
    return pd.DataFrame({**amounts, "status": status}, index=census.ids)


def _by_status(census: Census, amounts: dict[str, Floats]) -> pd.DataFrame:
    """The sum of each amount and the `count` of lives, by status, in the order in which the settings list them."""
    status_numbers, statuses = census.statuses
    usual_order = dict.fromkeys([*STATUS.options.values(), *statuses])
    shown = [status for status in usual_order if status in statuses]
    shown_numbers = [statuses.index(status) for status in shown]
    has_status = [status_numbers == number for number in shown_numbers]
    columns = {}
    for name, by_life in amounts.items():
        columns[name] = np.array([np.nansum(by_life[chosen]) for chosen in has_status])
    columns["count"] = np.bincount(status_numbers)[shown_numbers]
    return pd.DataFrame(columns, index=pd.Index(shown, name="status"))
