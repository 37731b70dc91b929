"""Reported long-term disability claims (section 8.1.1). Amounts are in the unit of one life."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints, month_ends
from aareport.group.census import Census, Mask
from aareport.group.common import Benefit, EconomicAssumptions, Estimates
from aareport.group.lives import (
    INFLATED,
    NO_LIMIT,
    Chances,
    chances_of_payment,
    expense_terms,
    follows_inflation,
    value_lives,
)
from aareport.group.lives_settings import FROM_STUDY
from aareport.group.ltd_settings import Ltd, Offsets
from aareport.group.projection import MAX_MONTHS, Decrement, Indexation, Offset, Projected, project_income
from aareport.group.tables.by_duration import by_duration
from aareport.group.tables.factors import with_factors
from aareport.group.tables.monthly import by_month
from aareport.inputs.tables import Table

NEW_CLAIM_MONTHS = 24


@dataclass(frozen=True, eq=False)
class LtdClaims:
    """An LTD census with all that no interest rate or stress bears on."""

    section: Ltd
    census: Census
    net_benefit: Floats
    """Monthly, after the offsets that are approved."""
    paying: Floats
    """This month's benefit, were the claim approved."""
    insured_from: Ints
    """The months of disability before the insurer pays."""
    terminations: Decrement
    """The table's rates, with the factors that vary by life."""
    chances: Chances
    offsets: Offsets | None
    """None if no claimant expects one."""
    indexation: Indexation | None
    findings: list[Finding]
    adopted: Table | None
    """The factors of the study, where they are the valuation's."""
    kept_flows: dict[Hashable, Floats] = field(default_factory=dict, init=False)
    """What `Claimants.cash_flows` has given, for the revaluations that share these claims."""

    @property
    def follows_inflation(self) -> bool:
        """Whether a benefit or an expense rises with inflation."""
        return follows_inflation(self.section.expenses, self.indexation)

    @cached_property
    def months_owed(self) -> Ints:
        """Insured months that have gone by unpaid, on claims that are not in payment."""
        census = self.census
        paid_to = census.column("paid_to")
        message = "no value; expected the date to which this suspended claim was paid"
        census.table.refuse(census.has_status("suspended") & np.isnat(paid_to), "paid_to", message)

        since_last_paid = -month_ends(paid_to, census.today)  # NaN for a claim that was never paid
        since_insured = census.months_disabled - self.insured_from
        since_benefit_ended = np.maximum(-census.months_to_end, 0)
        months_unpaid = np.maximum(np.fmin(since_last_paid, since_insured) - since_benefit_ended, 0)
        is_not_in_payment = census.has_status("pending", "resisted", "suspended")
        return (months_unpaid * is_not_in_payment).astype(int)

    def expected_offset(self, margins: bool) -> Offset | None:
        """The government benefits that may yet be approved. The margin reduces the chance of approval."""
        if self.offsets is None:
            return None
        census = self.census
        approval_rates = by_month(self.offsets.approval)
        if margins:
            approval_rates = approval_rates * (1 - self.offsets.margin)
        return Offset(
            amount=census.column("expected_offset"),
            approval=Decrement(approval_rates[None], classes=census.one_class(), elapsed=census.months_disabled),
            months_paid=census.months_disabled - self.insured_from,
            retroactive=self.offsets.retroactive_months,
        )


def read_ltd(context: Context, section: Ltd, adopted: Table | None, census: Census | None = None) -> LtdClaims:
    """The section's own claimants at the valuation date, or another `census` on the same assumptions."""
    if census is None:
        census = Census(section.claimants, context.calendar.valuation_date)
    _ = census.months_to_end  # a claim with no end is refused before its rates are looked up
    terminations = _termination_rates(context, section, adopted, census)
    chances = chances_of_payment(context, section, "group.ltd", census)
    offsets = None
    if census.column("expected_offset", 0.0).any():
        offsets = context.need(section.offsets, "group.ltd.offsets", "some claimants have an `expected_offset`")

    after_government_offset = census.column("monthly_benefit") - census.column("approved_offset", 0.0)
    net_benefit = np.maximum(after_government_offset - census.column("other_offset", 0.0), 0)
    return LtdClaims(
        section=section,
        census=census,
        net_benefit=net_benefit,
        paying=np.maximum(net_benefit - census.column("partial_offset", 0.0), 0),
        insured_from=np.maximum(census.column("elimination_months", 0), census.column("aso_months", 0)),
        terminations=terminations,
        chances=chances,
        offsets=offsets,
        indexation=census.indexation(on_anniversary=section.cola_date == "anniversary"),
        findings=context.findings,
        adopted=adopted,
    )


def _termination_rates(context: Context, section: Ltd, adopted: Table | None, census: Census) -> Decrement:
    """The table's rates, times any factors adopted from the study and any selected ones."""
    rates = by_duration(context, section.terminations, census, "group.ltd.terminations").decrement
    if section.termination_factor == FROM_STUDY:
        context.need(adopted, "group.study", "expected it for `termination_factor: study`")
    if adopted:
        rates = with_factors(context, rates, adopted, census)
    if section.factors:
        rates = with_factors(context, rates, section.factors, census)
    return rates


@dataclass(frozen=True, eq=False)
class Claimants:
    """LTD claims with a valuation's assumptions, ready to project."""

    assumptions: EconomicAssumptions
    claims: LtdClaims
    termination_stress: float
    inflation: Floats | None
    """By month, where anything follows it."""
    best_estimate: Decrement
    """The termination rates without their margin."""
    with_margins: Decrement

    @property
    def basis(self) -> EconomicAssumptions:
        """The released name of `assumptions`."""
        return self.assumptions

    def project(
        self,
        margins: bool,
        inflation: Floats | None = None,
        limit: float = NO_LIMIT,
        only: Mask | None = None,
        *,
        expenses: bool = True,
        termination_factor: float = 1.0,
    ) -> Projected:
        """Arrears and future payments. `inflation` replaces the assumed rate, and `only` chooses some of the claims."""
        claims = self.claims
        census = claims.census
        if inflation is None:
            inflation = self.inflation
        if only is None:
            only = np.ones(len(census), dtype=bool)
        terminations = Estimates(self.best_estimate, self.with_margins).chosen(margins)
        if termination_factor != 1:
            terminations = terminations.scaled(termination_factor)
        expense_ratio = monthly_expense = 0.0
        if expenses:
            expense_ratio, monthly_expense = expense_terms(self.assumptions, claims.section.expenses, margins)

        chance_of_payment = claims.chances.by_life(margins) * only
        partial_offset = claims.net_benefit - claims.paying
        partial_months = np.nan_to_num(census.column("partial_months"), nan=MAX_MONTHS).astype(int)
        future = project_income(
            benefit=claims.net_benefit,
            months=census.months_left * only,
            terminations=terminations,
            curve=self.assumptions.curve,
            weight=chance_of_payment,
            waiting=np.maximum(claims.insured_from - census.months_disabled, 0),
            reduction=(partial_offset, partial_months),
            offset=claims.expected_offset(margins),
            indexation=claims.indexation,
            inflation=inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=limit,
        )

        # The arrears are due now, and so are the legal costs of resisted claims.
        due_now = chance_of_payment * claims.months_owed * np.minimum(claims.paying, limit) * (1 + expense_ratio)
        if expenses:
            legal_cost = claims.section.legal_cost * self.assumptions.expense_level
            due_now += legal_cost * (only & census.has_status("resisted"))
        return Projected(pv=future.pv + due_now, flows=np.append(due_now.sum(), future.flows[1:]))

    def cash_flows(self, margins: bool, only: Mask, *, expenses: bool, termination_factor: float = 1.0) -> Floats:
        """What some claims are paid now and in each month. A change of interest rates does not project them again."""
        all_but_interest = {name: value for name, value in self.assumptions._asdict().items() if name != "curve"}
        chosen = np.flatnonzero(only).tobytes()
        key = (*all_but_interest.values(), self.termination_stress, margins, chosen, expenses, termination_factor)
        kept = self.claims.kept_flows
        if key not in kept:
            kept[key] = self.project(margins, only=only, expenses=expenses, termination_factor=termination_factor).flows
        return kept[key].copy()

    def new_claim_pattern(self, margins: bool = True, expenses: bool = True) -> Floats:
        """The shape of payments on new claims: that of the recent reported ones, or failing those, of all."""
        future_flows = self.cash_flows(margins, self._recent_claims(), expenses=expenses)[1:]
        if future_flows.sum() <= 0:
            raise self.claims.census.table.error("has no future payments, so it gives no pattern for new claims")
        return np.append(0, future_flows)

    def _recent_claims(self) -> Mask:
        """Which claims are recent and still running; or all, if none is."""
        census = self.claims.census
        is_recent = (census.months_disabled <= NEW_CLAIM_MONTHS) & (census.months_left > 0)
        if is_recent.any():
            return is_recent
        return np.ones(len(census), dtype=bool)


def with_assumptions(
    context: Context, assumptions: EconomicAssumptions, claims: LtdClaims, termination_stress: float
) -> Claimants:
    """Adjusts the termination rates for experience, recurrence and any stress, and then for the margin."""
    section = claims.section
    experience_factors = np.ones(1)
    if isinstance(section.termination_factor, dict):
        experience_factors = by_month(section.termination_factor)
    level = (1 - section.recurrence) * (1 + termination_stress)
    best_estimate = claims.terminations.scaled(experience_factors * level)
    with_margins = best_estimate.scaled(1 - by_month(section.termination_margin))
    inflation = None
    if claims.follows_inflation:
        inflation = assumptions.inflation_by_month(context, INFLATED)
    return Claimants(
        assumptions=assumptions,
        claims=claims,
        termination_stress=termination_stress,
        inflation=inflation,
        best_estimate=best_estimate,
        with_margins=with_margins,
    )


def value_ltd(context: Context, ltd: Claimants) -> Benefit:
    """The liability for reported LTD claims (section 8.1.1)."""
    claims = ltd.claims
    return value_lives(
        context,
        ltd.assumptions,
        claims.census,
        amount=claims.net_benefit,
        project=ltd.project,
        is_inflated=claims.follows_inflation,
        findings=claims.findings,
    )
