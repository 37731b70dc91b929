"""Reported long-term disability claims (section 8.1.1). Amounts are in the unit of one life."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints, month_ends
from aareport.group.approval import Approval, by_cpp_status, read_approval
from aareport.group.census import Census, Mask
from aareport.group.common import Benefit, EconomicAssumptions, Estimates, total
from aareport.group.lives import (
    INFLATED,
    NO_LIMIT,
    Chances,
    chances_of_payment,
    claim_expense_terms,
    follows_inflation,
    value_lives,
)
from aareport.group.lives_settings import FROM_STUDY
from aareport.group.ltd_settings import Ltd
from aareport.group.offsets import ChangingOffsets, ClaimantOffsets, Deduction, net_of_offsets, read_offsets
from aareport.group.projection import (
    MAX_MONTHS,
    Decrement,
    Indexation,
    LevelLimit,
    Projected,
    in_months,
    project_income,
)
from aareport.group.settlements import LumpSums, read_lump_sums
from aareport.group.tables.by_duration import Rates, by_duration
from aareport.group.tables.factors import with_factors
from aareport.group.tables.monthly import by_month
from aareport.group.unreported import chance_still_open
from aareport.inputs.tables import Table
from aareport.words import say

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
    table_rates: Rates
    terminations: Decrement
    """The table's rates, with the factors that vary by life."""
    chances: Chances
    offsets: ClaimantOffsets
    approval: Approval | None
    """None if no claimant expects an offset."""
    lump_sums: LumpSums | None
    months_owed: Ints
    """Insured months that have gone by unpaid, on claims that are not in payment."""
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

    def arrears(self, limit: float, to_duration: float) -> Floats:
        """The benefits of the months owed, up to a month of disability. Each month has the offsets that it then had."""
        census = self.census
        owing = np.flatnonzero(self.months_owed)
        last_owed = np.minimum(census.months_to_end[owing], 0)  # 0 is the month just ended
        before_first = last_owed - self.months_owed[owing]
        last_counted = np.clip(to_duration - census.months_disabled[owing], before_first, last_owed)
        cpp = Deduction(self.offsets.cpp.amount[owing], self.offsets.cpp.months[owing])
        other = Deduction(self.offsets.other.amount[owing], self.offsets.other.months[owing])
        benefit = census.column("monthly_benefit")[owing] - census.column("partial_offset", 0.0)[owing]

        # The monthly amount is level between the ends of the two offsets.
        arrears = np.zeros(len(census))
        counted_to = before_first
        for end in (np.minimum(cpp.months, other.months), np.maximum(cpp.months, other.months), last_counted):
            month = np.clip(end, counted_to, last_counted)
            arrears[owing] += (month - counted_to) * np.minimum(net_of_offsets(benefit, month, cpp, other), limit)
            counted_to = month
        return arrears

    def changing_offsets(self, terminations: Decrement, margins: bool) -> ChangingOffsets:
        """The offsets that may start or end. The margins make approval less likely, and a stop more so."""
        census = self.census
        approval = self.approval
        retroactive_months = 0
        if approval and self.section.offsets:
            retroactive_months = self.section.offsets.retroactive_months
            if margins:
                approval = replace(approval, margin=self.section.offsets.margin)
        stops = None
        if self.section.other_offset_stops:
            rates = by_month(self.section.other_offset_stops.rate)
            stops = Decrement(rates[None], census.one_class(), census.months_disabled)
            if margins:
                stops = stops.scaled(1 + self.section.other_offset_stops.margin)
        return ChangingOffsets(
            offsets=self.offsets,
            stops=stops,
            approval=approval,
            terminations=terminations,
            months_paid=census.months_disabled - self.insured_from,
            retroactive_months=retroactive_months,
        )


def read_ltd(context: Context, section: Ltd, adopted: Table | None, census: Census | None = None) -> LtdClaims:
    """The section's own claimants at the valuation date, or another `census` on the same assumptions."""
    if census is None:
        census = Census(section.claimants, context.calendar.valuation_date)
    _ = census.months_to_end  # a claim with no end is refused before its rates are looked up
    table_rates = by_duration(context, section.terminations, census, "group.ltd.terminations")
    terminations = _with_factors_by_life(context, table_rates.decrement, section, adopted, census)
    chances = chances_of_payment(context, section, "group.ltd", census)
    approval = read_approval(context, section, census)
    offsets = read_offsets(census)

    net_benefit = net_of_offsets(census.column("monthly_benefit"), 0, offsets.cpp, offsets.other)
    paying = np.maximum(net_benefit - census.column("partial_offset", 0.0), 0)
    insured_from = np.maximum(census.column("elimination_months", 0), census.column("aso_months", 0))
    months_owed = _months_owed(census, insured_from)
    months_waiting = np.maximum(insured_from - census.months_disabled, 0)
    months_at_stake = months_owed + np.maximum(census.months_left - months_waiting, 0)
    return LtdClaims(
        section=section,
        census=census,
        net_benefit=net_benefit,
        paying=paying,
        insured_from=insured_from,
        table_rates=table_rates,
        terminations=terminations,
        chances=chances,
        offsets=offsets,
        approval=approval,
        lump_sums=read_lump_sums(context, section.settlements, census, paying=paying, months_at_stake=months_at_stake),
        months_owed=months_owed,
        indexation=census.indexation(on_anniversary=section.cola_date == "anniversary"),
        findings=context.findings,
        adopted=adopted,
    )


def _months_owed(census: Census, insured_from: Ints) -> Ints:
    """Insured months that have gone by unpaid, on claims that are not in payment."""
    paid_to = census.column("paid_to")
    message = "no value; expected the date to which this suspended claim was paid"
    census.table.refuse(census.has_status("suspended") & np.isnat(paid_to), "paid_to", message)

    since_last_paid = -month_ends(paid_to, census.today)  # NaN for a claim that was never paid
    since_insured = census.months_disabled - insured_from
    since_benefit_ended = np.maximum(-census.months_to_end, 0)
    months_unpaid = np.maximum(np.fmin(since_last_paid, since_insured) - since_benefit_ended, 0)
    is_not_in_payment = census.has_status("pending", "resisted", "suspended")
    return (months_unpaid * is_not_in_payment).astype(int)


def _with_factors_by_life(
    context: Context, rates: Decrement, section: Ltd, adopted: Table | None, census: Census
) -> Decrement:
    """The table's rates, times any factors adopted from the study and any selected ones."""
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
        to_duration: float = np.inf,
    ) -> Projected:
        """Arrears, future payments and settlements.

        `inflation` replaces the assumed rate, and `only` chooses some of the claims. Nothing is paid for a month of
        disability after `to_duration`.
        """
        claims = self.claims
        census = claims.census
        if inflation is None:
            inflation = self.inflation
        if only is None:
            only = np.ones(len(census), dtype=bool)
        terminations = Estimates(self.best_estimate, self.with_margins).chosen(margins)
        if termination_factor != 1:
            terminations = terminations.scaled(termination_factor)
        valued_expenses = claims.section.expenses if expenses else None
        expense_ratio, monthly_expense = claim_expense_terms(self.assumptions, valued_expenses, census, margins)

        chance_of_payment = claims.chances.by_life(margins) * only
        chance_of_payment *= chance_still_open(claims.section.unreported_terminations, census, terminations, margins)
        if claims.lump_sums:
            chance_of_payment *= 1 - claims.lump_sums.chance
        offsets = claims.changing_offsets(terminations, margins)
        benefit = offsets.net_of_lasting(census.column("monthly_benefit"))
        partial_offset = np.minimum(census.column("partial_offset", 0.0), benefit)
        partial_months = np.nan_to_num(census.column("partial_months"), nan=MAX_MONTHS).astype(int)
        months = np.clip(to_duration - census.months_disabled, 0, census.months_left).astype(int)
        future = project_income(
            benefit=benefit,
            months=months * only,
            terminations=terminations,
            curve=self.assumptions.curve,
            weight=chance_of_payment,
            waiting=np.maximum(claims.insured_from - census.months_disabled, 0),
            reduction=(partial_offset, partial_months),
            offset=offsets,
            indexation=claims.indexation,
            inflation=inflation,
            expense_ratio=expense_ratio,
            expense=monthly_expense,
            limit=limit,
        )

        # The arrears are due now, and so are the legal costs of resisted claims.
        with_expenses = 1 + np.ravel(in_months(expense_ratio, np.arange(len(census)), 1))
        due_now = chance_of_payment * claims.arrears(limit, to_duration) * with_expenses
        if expenses:
            legal_cost = claims.section.legal_cost * self.assumptions.expense_level
            due_now += legal_cost * (only & census.has_status("resisted"))
        is_counted = only & (census.months_disabled < to_duration)
        settled = self._settlements(margins, limit, weight=is_counted * with_expenses)
        flows = total([np.array([due_now.sum()]), future.flows, settled.flows])
        return Projected(pv=future.pv + due_now + settled.pv, flows=flows)

    def _settlements(self, margins: bool, limit: float, weight: Floats) -> Projected:
        """The lump sums, each times its `weight`. A `limit` keeps the same share of one as of the monthly benefit."""
        claims = self.claims
        if claims.lump_sums is None or claims.section.settlements is None:
            return Projected(pv=np.zeros(len(weight)), flows=np.zeros(1))
        if margins:
            weight = weight * (1 + claims.section.settlements.margin)
        share_kept = np.divide(limit, claims.paying, out=np.ones(len(weight)), where=claims.paying > limit)
        return claims.lump_sums.projected(self.assumptions.curve, weight * share_kept)

    def cash_flows(
        self,
        margins: bool,
        only: Mask,
        *,
        expenses: bool,
        termination_factor: float = 1.0,
        limit: float = NO_LIMIT,
        to_duration: float = np.inf,
    ) -> Floats:
        """What some claims are paid now and in each month. A change of interest rates does not project them again."""
        all_but_interest = {name: value for name, value in self.assumptions._asdict().items() if name != "curve"}
        chosen = np.flatnonzero(only).tobytes()
        terms = (expenses, termination_factor, limit, isinstance(limit, LevelLimit), to_duration)
        key = (*all_but_interest.values(), self.termination_stress, margins, chosen, *terms)
        kept = self.claims.kept_flows
        if key not in kept:
            kept[key] = self.project(
                margins,
                None,
                limit,
                only,
                expenses=expenses,
                termination_factor=termination_factor,
                to_duration=to_duration,
            ).flows
        return kept[key].copy()

    def new_claim_pattern(self, margins: bool = True, expenses: bool = True) -> Floats:
        """The shape of payments on new claims: that of the recent reported ones, or failing those, of all."""
        future_flows = self.cash_flows(margins, self._recent_claims(), expenses=expenses)[1:]
        if future_flows.sum() <= 0:
            raise self.claims.census.table.error("has no future payments, so it gives no pattern for new claims")
        return np.append(0, future_flows)

    def _recent_claims(self) -> Mask:
        """Which claims are recent, still running, and not expected to settle; or all, if none is."""
        census = self.claims.census
        is_recent = (census.months_disabled <= NEW_CLAIM_MONTHS) & (census.months_left > 0)
        if self.claims.lump_sums:
            is_recent &= self.claims.lump_sums.chance == 0
        if is_recent.any():
            return is_recent
        return np.ones(len(census), dtype=bool)


def with_assumptions(
    context: Context, assumptions: EconomicAssumptions, claims: LtdClaims, termination_stress: float
) -> Claimants:
    """Adjusts the termination rates for experience, recurrence, any stress and CPP status, and then for the margin."""
    section = claims.section
    experience_factors = np.ones(1)
    if isinstance(section.termination_factor, dict):
        experience_factors = by_month(section.termination_factor)
    level = (1 - section.recurrence) * (1 + termination_stress)
    best_estimate = claims.terminations.scaled(experience_factors * level)
    if section.cpp_factors:
        best_estimate = by_cpp_status(best_estimate, section.cpp_factors, claims.census, claims.approval)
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
    context.report(claims.findings)
    _check_used(context, claims)
    return value_lives(
        context,
        ltd.assumptions,
        claims.census,
        amount=claims.net_benefit,
        project=ltd.project,
        is_inflated=claims.follows_inflation,
        findings=context.findings,
    )


def _check_used(context: Context, claims: LtdClaims) -> None:
    """Warns of assumptions that no claim needs, since the census may lack a column."""
    section = claims.section
    offsets = claims.offsets
    if section.approval_factors and not claims.approval:
        context.no_effect("group.ltd.approval_factors", say("No claimant expects an offset."))
    if section.other_offset_stops and not offsets.other.amount.any():
        context.no_effect("group.ltd.other_offset_stops", say("No claimant has another offset."))
    if section.settlements and not claims.census.has_status("resisted").any():
        context.no_effect("group.ltd.settlements", say("No claim is resisted."))
    if section.cpp_factors and not (offsets.cpp.amount.any() or claims.approval):
        context.no_effect("group.ltd.cpp_factors.approved", say("No claimant has or expects a CPP or QPP offset."))
