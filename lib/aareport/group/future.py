"""The liability for future claims, up to the next date on which rates can be adjusted (sections 7 and 8.4)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Curve, Floats
from aareport.group.calm import Scenario
from aareport.group.common import Benefit, EconomicAssumptions, Estimates, require, total, with_fixed_flows
from aareport.group.future_claims import future_claim_flows, liability_term
from aareport.group.future_settings import Incidence
from aareport.group.incidence import (
    Exposure,
    Exposures,
    Projection,
    lapse_rates,
    not_lapsed,
    project_exposure,
    read_exposures,
)
from aareport.group.lives import INFLATED
from aareport.group.ltd import Claimants, LtdClaims
from aareport.group.new_claims import on_basis_of
from aareport.inputs.tables import Table
from aareport.words import say

MAX_TERM = 600


@dataclass(frozen=True, eq=False)
class Cover:
    """One row of `group.future`, with the terms that it may have."""

    block: dict[str, Any]
    """The row's cells."""
    terms: tuple[int, ...]
    """In months: to the next date on which rates can be adjusted, and then with any committed renewal."""
    waiting: int
    """The months before a new group's cover begins."""


class _Term(NamedTuple):
    """A block's premium and claims in each month of one term."""

    months: int
    earned: Floats
    premium_to_come: Floats
    """After its commissions and other expenses."""
    claim_costs: Estimates[Floats]


class _Valued(NamedTuple):
    """A block's liability over one term."""

    months: int
    premium: float
    liability: Estimates[float]
    fulfilment: float
    """Claims with margins, less premium to come."""
    deficiency: float
    """NaN for the methods that discount, which are not tested for one."""
    outgo: Estimates[Floats] | None
    """For those methods: each month's claim payments less premium to come."""
    workings: dict[str, float] | None = None
    """For incidence: the amounts behind the liability."""
    outgo_in: Callable[[Scenario], Floats] | None = None
    """The outgo with margins in an interest scenario, where that differs from the base scenario's."""


class _Incurred(NamedTuple):
    """A block's new claims and premium over one term, at one lapse rate and one level of incidence."""

    lapse_rate: float
    multiples: Floats
    """For each month in which claims begin, the multiple of those at the table's rates with no lapses."""
    earned: Floats
    premium_to_come: Floats

    def outgo(self, projection: Projection) -> Floats:
        """Each month's claim payments less premium to come."""
        payments = self.multiples @ projection.payments[: len(self.multiples)]
        return total([payments, -self.premium_to_come])


def read_future(context: Context, table: Table) -> tuple[Cover, ...]:
    """The terms that each block may have (section 7.1)."""
    today = context.calendar.valuation_date
    columns = table.arrays()
    require(table, columns["method"] == "benefit_factor", ["pricing_rate"], "a benefit factor")
    require(table, columns["method"] != "incidence", ["loss_ratio"], "any method but `incidence`")
    message = f"got {{renewal_date}}; expected the next one after {today}"
    table.refuse(columns["renewal_date"] <= np.datetime64(today), "renewal_date", message)
    message = "got {effective_date}; expected a date before the `renewal_date` of {renewal_date}"
    table.refuse(columns["effective_date"] >= columns["renewal_date"], "effective_date", message)
    covers = []
    for row, block in table.records(committed=False, pricing_adjustment=1.0).items():
        renewal = block["renewal_date"].date()
        guarantee_end = None
        if pd.notna(block["guarantee_end"]):
            guarantee_end = block["guarantee_end"].date()
        shortest = liability_term(context.calendar, renewal, committed=False, guarantee_end=guarantee_end)
        longest = liability_term(context.calendar, renewal, committed=block["committed"], guarantee_end=guarantee_end)
        if longest > MAX_TERM:
            raise table.error(f"its term is {longest} months; expected at most {MAX_TERM}", row)
        waiting = 0
        if pd.notna(block["effective_date"]):
            waiting = max(context.calendar.months_to(block["effective_date"].date()), 0)
        covers.append(Cover(block, terms=tuple(sorted({shortest, longest})), waiting=waiting))
    return tuple(covers)


def read_incidence(
    context: Context, section: Incidence | None, covers: tuple[Cover, ...], reported: LtdClaims | None
) -> Exposures:
    """The active lives of the blocks that are valued by incidence."""
    terms = []
    for cover in covers:
        if cover.block["method"] != "incidence":
            continue
        terms.append((cover.block["name"], max(cover.terms)))
        for column in ("loss_ratio", "pricing_rate"):
            if pd.notna(cover.block[column]):
                context.no_effect(f"group.future.{column}", say("A block is valued by its incidence rates."))
    if section is None and not terms:
        return Exposures({}, [])
    section = context.need(section, "group.incidence", "expected it for the method `incidence`")
    reported = context.need(reported, "group.ltd", "its basis gives the cost of a claim for the method `incidence`")
    return read_exposures(context, section, reported, tuple(terms))


def _premium_to_come(assumptions: EconomicAssumptions, block: dict[str, Any], earned: Floats) -> Floats:
    """Each month's premium after its expenses. It is due at the month's start, unless it has been received already."""
    still_to_receive = np.clip(np.cumsum(earned) - block["unearned_premium"], 0, earned)
    expense_ratio = block["expense_ratio"] * assumptions.expense_level
    return np.asarray(still_to_receive * (1 - expense_ratio))


def _term(assumptions: EconomicAssumptions, cover: Cover, months: int) -> _Term:
    """Premium is earned evenly, once the cover has begun."""
    block = cover.block
    months_covered = months - cover.waiting
    premium = max(block["monthly_premium"] * months_covered, block["unearned_premium"])
    earning_months = max(months_covered, 1)
    earned = np.append(np.zeros(cover.waiting), np.full(earning_months, premium / earning_months))
    expected_claims = earned * block["loss_ratio"] * block["pricing_adjustment"]
    return _Term(
        months=months,
        earned=earned,
        premium_to_come=_premium_to_come(assumptions, block, earned),
        claim_costs=Estimates(expected_claims, with_margins=expected_claims * (1 + block["margin"])),
    )


def _by_unearned_premium(block: dict[str, Any], term: _Term) -> _Valued:
    """The unearned premium, or the claims less the premium to come if that is more. Nothing is discounted."""
    unearned = block["unearned_premium"]
    premium_to_come = term.premium_to_come.sum()
    expected_net_cost = float(term.claim_costs.best_estimate.sum() - premium_to_come)
    net_cost = float(term.claim_costs.with_margins.sum() - premium_to_come)
    liability = Estimates(best_estimate=max(unearned, expected_net_cost), with_margins=max(unearned, net_cost))
    return _Valued(
        term.months,
        term.earned.sum(),
        liability,
        fulfilment=net_cost,
        deficiency=liability.with_margins - unearned,
        outgo=None,
    )


def _by_benefit_factor(
    assumptions: EconomicAssumptions, block: dict[str, Any], term: _Term, *, pattern: Floats, priced: Floats
) -> _Valued:
    """The present value of the payments on the term's claims, less that of the premium to come.

    New claims will be paid in the `pattern`, and were `priced` on the same one unless `group.struck_on` differs.
    """
    pricing = Curve.flat(block["pricing_rate"])

    def outgo_from(claim_costs: Floats) -> Floats:
        claim_payments = future_claim_flows(claim_costs, pattern, priced, pricing)
        return total([claim_payments, -term.premium_to_come])

    outgo = Estimates(outgo_from(term.claim_costs.best_estimate), outgo_from(term.claim_costs.with_margins))
    liability = Estimates(assumptions.value(outgo.best_estimate), assumptions.value(outgo.with_margins))
    return _Valued(
        term.months, term.earned.sum(), liability, fulfilment=liability.with_margins, deficiency=np.nan, outgo=outgo
    )


def _by_incidence(context: Context, section: Incidence, cover: Cover, exposure: Exposure, ltd: Claimants) -> _Valued:
    """The present value of the payments on the active lives' claims, less that of the premium to come (section 8.4.1).

    With margins, it takes whichever term and whichever direction of the lapse margin give the most.
    """
    assumptions = ltd.assumptions
    block = cover.block
    claims = None
    if exposure.claims:
        claims = on_basis_of(context, ltd, exposure.claims)
    expected = project_exposure(exposure, claims, margins=False)
    with_margins = project_exposure(exposure, claims, margins=True)

    def incurred(months: int, lapse_rate: float, margin: float) -> _Incurred:
        staying = np.append(np.zeros(cover.waiting), not_lapsed(lapse_rate, months - cover.waiting))
        earned = block["monthly_premium"] * staying * exposure.covered[:months]
        multiples = staying * block["pricing_adjustment"] * (1 + margin)
        return _Incurred(lapse_rate, multiples, earned, _premium_to_come(assumptions, block, earned))

    tried = [incurred(months, rate, block["margin"]) for months in cover.terms for rate in lapse_rates(section)]
    adverse = max(tried, key=lambda one: assumptions.value(one.outgo(with_margins)))
    months = len(adverse.earned)
    best = incurred(months, section.lapse_rate, margin=0.0)
    outgo = Estimates(best.outgo(expected), adverse.outgo(with_margins))
    liability = Estimates(assumptions.value(outgo.best_estimate), assumptions.value(outgo.with_margins))
    premiums = assumptions.value(best.premium_to_come)
    workings = {
        "lives": exposure.lives,
        "new_claims": float(best.multiples @ expected.counts[:months]),
        "claims": liability.best_estimate + premiums,
        "premiums": premiums,
        "margin": block["margin"],
        "adverse_lapse_rate": adverse.lapse_rate,
    }

    def outgo_in(scenario: Scenario) -> Floats:
        if claims is None or claims.claimants.inflation is None:
            return outgo.with_margins
        inflation = assumptions.inflation_by_month(context, INFLATED, scenario)
        return adverse.outgo(project_exposure(exposure, claims, margins=True, inflation=inflation))

    premium = max(best.earned.sum(), block["unearned_premium"])
    return _Valued(months, premium, liability, liability.with_margins, np.nan, outgo, workings, outgo_in)


def _value_cover(
    context: Context,
    assumptions: EconomicAssumptions,
    cover: Cover,
    ltd: Claimants | None,
    as_struck: Claimants | None,
) -> _Valued:
    """A block's liability over whichever of its terms gives the most, with margins."""
    block = cover.block
    terms = [_term(assumptions, cover, months) for months in cover.terms]
    if block["method"] == "benefit_factor":
        claimants = context.need(ltd, "group.ltd", "its claims give the pattern for a benefit factor")
        pattern = claimants.new_claim_pattern()
        priced = pattern
        if as_struck is not None:
            priced = as_struck.new_claim_pattern()
        by_term = [_by_benefit_factor(assumptions, block, term, pattern=pattern, priced=priced) for term in terms]
    else:
        by_term = [_by_unearned_premium(block, term) for term in terms]
    return max(by_term, key=lambda valued: valued.liability.with_margins)


def value_future(
    context: Context,
    assumptions: EconomicAssumptions,
    covers: tuple[Cover, ...],
    ltd: Claimants | None,
    as_struck: Claimants | None,
    *,
    incidence: Incidence | None,
    exposures: Exposures,
) -> Benefit:
    """The unearned premium with any deficiency, or the claims by a benefit factor or by incidence less premiums.

    A committed renewal counts only where it raises the liability (section 7).
    """
    context.report(exposures.findings)
    rows = {}
    workings = {}
    outgo_by_block = {}
    outgo_by_scenario = {}
    for cover in covers:
        name = cover.block["name"]
        if incidence and ltd and name in exposures.by_block:
            valued = _by_incidence(context, incidence, cover, exposures.by_block[name], ltd)
        else:
            valued = _value_cover(context, assumptions, cover, ltd, as_struck)
        _check_deficiency(context, name, valued.deficiency)
        if valued.outgo:
            outgo_by_block[name] = valued.outgo
        if valued.workings:
            workings[name] = valued.workings
        if valued.outgo_in:
            outgo_by_scenario[name] = valued.outgo_in
        rows[name] = {
            "method": cover.block["method"],
            "treaty": cover.block["treaty"],
            "term": valued.months,
            "premium": valued.premium,
            "unearned_premium": cover.block["unearned_premium"],
            "deficiency": valued.deficiency,
            "fulfilment": valued.fulfilment,
            "best_estimate": valued.liability.best_estimate,
            "with_margins": valued.liability.with_margins,
        }
    benefit = with_fixed_flows(pd.DataFrame.from_dict(rows, "index"), outgo_by_block, context.findings)
    if not workings:
        return benefit

    def rows_in(scenario: Scenario) -> dict[str, Floats]:
        return {name: outgo_in(scenario) for name, outgo_in in outgo_by_scenario.items()}

    def flows_in(scenario: Scenario) -> Floats:
        fixed = [outgo.with_margins for name, outgo in outgo_by_block.items() if name not in outgo_by_scenario]
        return total(fixed + list(rows_in(scenario).values()))

    details = {"incidence": pd.DataFrame.from_dict(workings, "index")}
    return replace(benefit, flows=flows_in, rows_in=rows_in, details=details)


def _check_deficiency(context: Context, block: str, deficiency: float) -> None:
    """Warns of a block whose premium does not cover its costs."""
    if deficiency > 0:
        text = say(
            "{block}: costs to the next rate change exceed premium by {deficiency}.",
            block=block,
            deficiency=context.money(deficiency),
        )
        context.find("group.deficiency", "warning", text, block, amount=deficiency)
