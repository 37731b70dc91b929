"""The liability for future claims, up to the next date on which rates can be adjusted (sections 7 and 8.4)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Curve, Floats
from aareport.group.common import Benefit, EconomicAssumptions, Estimates, require, total, with_fixed_flows
from aareport.group.future_claims import future_claim_flows, liability_term
from aareport.group.ltd import Claimants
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


class _Term(NamedTuple):
    """A block's premium and claims in each month of one term."""

    months: int
    earned: Floats
    premium_to_come: Floats
    """After its commissions and other expenses."""
    claim_costs: Estimates[Floats]


class _Valued(NamedTuple):
    """A block's liability over one term."""

    term: _Term
    liability: Estimates[float]
    fulfilment: float
    """Claims with margins, less premium to come."""
    deficiency: float
    """NaN for a benefit factor, which is not tested for one."""
    outgo: Estimates[Floats] | None
    """For a benefit factor: each month's claim payments less premium to come."""


def read_future(context: Context, table: Table) -> tuple[Cover, ...]:
    """The terms that each block may have (section 7.1)."""
    today = context.calendar.valuation_date
    columns = table.arrays()
    require(table, columns["method"] == "benefit_factor", ["pricing_rate"], "a benefit factor")
    message = f"got {{renewal_date}}; expected the next one after {today}"
    table.refuse(columns["renewal_date"] <= np.datetime64(today), "renewal_date", message)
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
        covers.append(Cover(block, terms=tuple(sorted({shortest, longest}))))
    return tuple(covers)


def _term(assumptions: EconomicAssumptions, block: dict[str, Any], months: int) -> _Term:
    """Premium is earned evenly. Each month's is due at its start, unless it has been received already."""
    received = block["unearned_premium"]
    premium = max(block["monthly_premium"] * months, received)
    earning_months = max(months, 1)
    earned = np.full(earning_months, premium / earning_months)
    still_to_receive = np.clip(np.cumsum(earned) - received, 0, earned)
    expense_ratio = block["expense_ratio"] * assumptions.expense_level
    expected_claims = earned * block["loss_ratio"] * block["pricing_adjustment"]
    return _Term(
        months=months,
        earned=earned,
        premium_to_come=still_to_receive * (1 - expense_ratio),
        claim_costs=Estimates(expected_claims, with_margins=expected_claims * (1 + block["margin"])),
    )


def _by_unearned_premium(block: dict[str, Any], term: _Term) -> _Valued:
    """The unearned premium, or the claims less the premium to come if that is more. Nothing is discounted."""
    unearned = block["unearned_premium"]
    premium_to_come = term.premium_to_come.sum()
    expected_net_cost = float(term.claim_costs.best_estimate.sum() - premium_to_come)
    net_cost = float(term.claim_costs.with_margins.sum() - premium_to_come)
    liability = Estimates(best_estimate=max(unearned, expected_net_cost), with_margins=max(unearned, net_cost))
    return _Valued(term, liability, fulfilment=net_cost, deficiency=liability.with_margins - unearned, outgo=None)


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
    return _Valued(term, liability, fulfilment=liability.with_margins, deficiency=np.nan, outgo=outgo)


def _value_cover(
    context: Context,
    assumptions: EconomicAssumptions,
    cover: Cover,
    ltd: Claimants | None,
    as_struck: Claimants | None,
) -> _Valued:
    """A block's liability over whichever of its terms gives the most, with margins."""
    block = cover.block
    terms = [_term(assumptions, block, months) for months in cover.terms]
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
) -> Benefit:
    """The unearned premium with any deficiency, or the claims of a benefit factor less premiums (section 8.4.2).

    A committed renewal counts only where it raises the liability (section 7).
    """
    rows = {}
    outgo_by_block = {}
    for cover in covers:
        name = cover.block["name"]
        valued = _value_cover(context, assumptions, cover, ltd, as_struck)
        _check_deficiency(context, name, valued.deficiency)
        if valued.outgo:
            outgo_by_block[name] = valued.outgo
        rows[name] = {
            "method": cover.block["method"],
            "treaty": cover.block["treaty"],
            "term": valued.term.months,
            "premium": valued.term.earned.sum(),
            "unearned_premium": cover.block["unearned_premium"],
            "deficiency": valued.deficiency,
            "fulfilment": valued.fulfilment,
            "best_estimate": valued.liability.best_estimate,
            "with_margins": valued.liability.with_margins,
        }
    return with_fixed_flows(pd.DataFrame.from_dict(rows, "index"), outgo_by_block, context.findings)


def _check_deficiency(context: Context, block: str, deficiency: float) -> None:
    """Warns of a block whose premium does not cover its costs."""
    if deficiency > 0:
        text = say(
            "{block}: costs to the next rate change exceed premium by {deficiency}.",
            block=block,
            deficiency=context.money(deficiency),
        )
        context.find("group.deficiency", "warning", text, block, amount=deficiency)
