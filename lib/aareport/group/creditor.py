"""Creditor insurance: life and disability cover on loans, refunds on lapse, and future loans (section 8.4.4)."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats, dates
from aareport.finance.dates import Ints
from aareport.group.census import Census
from aareport.group.common import Benefit, EconomicAssumptions, amount_column, require, total
from aareport.group.features import Run, base_inflation, value_with_features
from aareport.group.future_disability import read_disability
from aareport.group.insurance import Cover, Insurance, value_cover, with_assumptions
from aareport.group.insured_settings import Creditor, FutureLoans, LapseRefund
from aareport.group.lives import NO_LIMIT, follows_inflation
from aareport.group.mortality import rated
from aareport.group.projection import Projected
from aareport.words import say

FUTURE_LOANS = "future_loans"
_KEY = "group.creditor"
_MOST_MONTHS_OF_NEW_LOANS = 240


@dataclass(frozen=True, eq=False)
class NewLoans:
    """Typical loans, as if each were made on the valuation date."""

    section: FutureLoans
    cover: Cover
    months_made: int
    """How many month-ends come before rates can be adjusted."""
    net_single_premium: Floats


@dataclass(frozen=True, eq=False)
class Borrowers:
    """The insured loans, and any that are still to be made."""

    cover: Cover
    new_loans: NewLoans | None


@dataclass(frozen=True, eq=False)
class _Refund:
    """What is given back of each single premium."""

    section: LapseRefund
    single_premium: Floats
    original_months: Floats
    months_left: Ints

    def __call__(self, lives: Ints, month: Ints) -> Floats:
        """The refund on a lapse in each month, for the months that are left at its end."""
        left = np.maximum(self.months_left[lives, None] - month, 0)
        original = self.original_months[lives, None]
        unearned = left / original
        if self.section.method == "rule_of_78":
            unearned = unearned * (left + 1) / (original + 1)
        return self.section.share * self.single_premium[lives, None] * unearned


def read_creditor(context: Context, section: Creditor) -> Borrowers:
    """Finds each borrower's rates, and those of any future loans."""
    census = Census(section.lives, context.calendar.valuation_date, for_life=True)
    if section.refund:
        context.need(section.lapse_margin, f"{_KEY}.lapse_margin", "expected one with `refund`, which may be 0")
        if "single_premium" not in census.table.frame:
            raise census.table.error("has no column `single_premium`; expected one, since `refund` is given")
    cover = _cover(context, section, census)
    new_loans = None
    if section.future_loans:
        new_loans = _new_loans(context, section, section.future_loans)
    return Borrowers(cover, new_loans)


def _cover(context: Context, section: Creditor, census: Census) -> Cover:
    months = census.column("months_left")
    loan_rate = census.column("loan_rate") / 12
    disability = None
    if section.disability:
        instalment = _instalment(census.column("balance"), loan_rate, months)
        benefit = instalment * census.column("has_disability", True).astype(bool)
        key = f"{_KEY}.disability"
        disability = read_disability(
            context, section.disability, key, census, benefit=benefit, term=months, last_month=months
        )
    elif census.column("has_disability", False).any():
        context.no_effect(f"{_KEY}.lives.has_disability", say("There are no assumptions for disability."))
    refund = None
    if section.refund:
        refund = _read_refund(section.refund, census)
    return Cover(
        lives=rated(context, section, _KEY, census, months, section.mortality_margin),
        amount=census.column("balance"),
        expenses=section.expenses,
        findings=context.findings,
        loan_rate=loan_rate,
        premium=census.column("monthly_premium"),
        lapse_rate=section.lapse_rate,
        lapse_margin=section.lapse_margin,
        refund=refund,
        disability=disability,
    )


def _instalment(balance: Floats, monthly_rate: Floats, months: Ints) -> Floats:
    """The level payment that repays each loan: its balance over the annuity for its term."""
    has_interest = monthly_rate > 0
    rate = np.where(has_interest, monthly_rate, 1)
    annuity = np.where(has_interest, (1 - (1 + rate) ** -months) / rate, months)
    return balance / annuity


def _read_refund(section: LapseRefund, census: Census) -> _Refund:
    single_premium = census.column("single_premium", 0.0)
    original_months = census.column("original_months")
    months_left = census.column("months_left")
    require(census.table, single_premium > 0, ["original_months"], "a single premium")
    message = "got {original_months}; expected at least the {months_left} months that are left"
    census.table.refuse(original_months < months_left, "original_months", message)
    return _Refund(section, single_premium, np.fmax(original_months, months_left), months_left)


def _new_loans(context: Context, creditor: Creditor, section: FutureLoans) -> NewLoans:
    key = f"{_KEY}.future_loans"
    today = context.calendar.valuation_date
    day_before = np.array([np.datetime64(section.until) - np.timedelta64(1, "D")])
    months_made = int(dates.month_ends(day_before, today)[0])
    if not 0 <= months_made <= _MOST_MONTHS_OF_NEW_LOANS:
        raise context.error(f"{key}.until", f"got {section.until}; expected a date after {today}, within 20 years")
    census = _as_borrowers(section, today)
    single_premium = census.column("single_premium", 0.0)
    commission = 0.0
    if single_premium.any():
        commission = context.need(section.commission, f"{key}.commission", "some loans have a `single_premium`")
    else:
        context.unused(section, key, ["commission"], say("No future loan has a single premium."))
    apart = replace(context, findings=[])  # its findings on the tables would count typical loans as lives
    cover = _cover(apart, creditor, census)
    context.report(finding for finding in apart.findings if finding.code == "settings.unused")
    return NewLoans(section, cover, months_made, net_single_premium=single_premium * (1 - commission))


def _as_borrowers(section: FutureLoans, today: date) -> Census:
    """The typical loans as a census of new ones, each with a borrower who is halfway between birthdays."""
    loans = section.loans.frame
    next_month = np.datetime64(today, "M") + np.timedelta64(1, "M")
    months_old = (12 * loans["age"].to_numpy() + 6).astype("timedelta64[M]")
    frame = loans.assign(
        birth_date=(next_month - months_old).astype("datetime64[D]"),
        selection_date=np.datetime64(today),
        months_left=loans["months"],
        original_months=loans["months"].astype(float),
    )
    return Census(replace(section.loans, frame=frame), today, for_life=True)


def _flows_of_new_loans(new_loans: NewLoans, insurance: Insurance, run: Run) -> Floats:
    """The cash flows of one month's loans, repeated from the end of each month in which loans are made."""
    numbers = new_loans.cover.lives.census.column("loans_a_month")
    if run.margins:
        numbers = numbers * (1 + new_loans.section.margin)
    single_premiums = np.array([numbers @ new_loans.net_single_premium])
    of_one_month = total([insurance.project(run, weight=numbers).flows, -single_premiums])
    is_month_of_new_loans = np.append(0, np.ones(new_loans.months_made))
    return np.convolve(is_month_of_new_loans, of_one_month).astype(float)


def value_creditor(
    context: Context,
    assumptions: EconomicAssumptions,
    borrowers: Borrowers,
    termination_stress: float,
    mortality_stress: float,
) -> Benefit:
    """The claims, refunds and expenses on each loan, less the premiums to come.

    Future loans count only if, with margins, they raise the liability: no profit is taken on a loan not yet made.
    """
    cover = borrowers.cover
    new_loans = borrowers.new_loans
    if new_loans is None:
        return value_cover(context, assumptions, cover, termination_stress, mortality_stress)
    in_force = with_assumptions(context, assumptions, cover, termination_stress, mortality_stress)
    to_come = with_assumptions(context, assumptions, new_loans.cover, termination_stress, mortality_stress)
    is_inflated = follows_inflation(cover.expenses)
    inflation = base_inflation(context, assumptions, is_inflated)
    value_to_come = {}
    for margins in (False, True):
        flows = _flows_of_new_loans(new_loans, to_come, Run(margins, inflation, NO_LIMIT, None, cover.features))
        value_to_come[amount_column(margins)] = assumptions.per_life * assumptions.value(flows)
    are_counted = value_to_come["with_margins"] > 0

    def project(run: Run) -> Projected:
        projected = in_force.project(run)
        if not are_counted or FUTURE_LOANS not in run.features or run.only is not None:
            return projected
        return Projected(projected.pv, total([projected.flows, _flows_of_new_loans(new_loans, to_come, run)]))

    benefit = value_with_features(
        context,
        assumptions,
        cover.lives.census,
        amount=cover.amount,
        project=project,
        features=[*cover.features, FUTURE_LOANS],
        is_inflated=is_inflated,
        findings=cover.findings,
    )
    if not are_counted:
        return benefit
    row = pd.DataFrame({"amount": 0.0, **value_to_come, "count": 0}, index=pd.Index([FUTURE_LOANS], name="status"))
    return replace(benefit, rows=pd.concat([benefit.rows, row]))
