"""A made-up disability claimant, month by month, on the valuation's own assumptions (Group Life and Health, 8.1.1)."""

import math
from dataclasses import dataclass

import numpy as np

from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import MADE_UP, Case, Item, statement
from aareport.errors import InputError
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.finance import Curve, Floats
from aareport.group.lives import claim_expense_terms
from aareport.group.ltd import Claimants
from aareport.group.made_up import BENEFIT, MONTHS_LEFT, made_up_claimant
from aareport.group.projection import in_months
from aareport.valuation import Valuation
from aareport.words import Words, dollars, number, paragraph, percent, say, unit_label

_COLUMNS = (
    Column("duration", say("Month of disability"), "number"),
    Column("best_estimate", say("Termination rate"), "percent3"),
    Column("rate", say("With the margin"), "percent3"),
    Column("open", say("Chance still open"), "number5"),
    Column("payment", say("Benefit and expenses"), "money2", total="none"),
    Column("factor", say("Discount factor"), "number5"),
    Column("pv", say("Present value"), "money2", "open * payment * factor"),
)


@dataclass(frozen=True, eq=False)
class ClaimantCase(Case):
    """An approved claim with a year to run, no offsets and no indexation. Amounts are in dollars."""

    months_disabled: int
    benefit: float
    """The monthly benefit."""
    terminations: Floats
    """The best-estimate rate in each month to come."""
    margins: Floats
    """The share by which each rate is cut."""
    rate: Curve
    expense_ratio: Floats | float = 0.0
    expenses: Floats | float = 0.0
    """The fixed expenses of each month, while the claim is open."""
    sex: str = "M"
    age_at_disability: int = 0


def case(v: Valuation) -> ClaimantCase:
    """The inputs for a made-up claimant, on the company's tables, margins and rate."""
    claimant = _on_company_tables(v)
    if claimant is None:
        return ClaimantCase(
            subject=MADE_UP,
            figure=math.nan,
            months_disabled=24,
            benefit=BENEFIT,
            terminations=np.full(MONTHS_LEFT, 0.015),
            margins=np.full(MONTHS_LEFT, 0.1),
            rate=Curve.flat(0.04),
        )
    assumptions = claimant.assumptions
    to_dollars = assumptions.per_life * v.params.amounts_in

    only_life = np.zeros(1, int)
    (best_estimate,) = claimant.best_estimate.ahead(only_life, MONTHS_LEFT)
    (with_margins,) = claimant.with_margins.ahead(only_life, MONTHS_LEFT)
    share_kept = np.divide(with_margins, best_estimate, out=np.ones(MONTHS_LEFT), where=best_estimate > 0)

    terms = claim_expense_terms(assumptions, claimant.claims.section.expenses, claimant.claims.census, margins=True)
    expense_ratio, monthly_expense = (np.ravel(in_months(term, only_life, MONTHS_LEFT)) for term in terms)
    yearly_inflation = np.zeros(MONTHS_LEFT)
    if claimant.inflation is not None:
        yearly_inflation = claimant.inflation[:MONTHS_LEFT]
    price_level = np.cumprod((1 + yearly_inflation) ** (1 / 12))

    census = claimant.claims.census
    sex = str(census.column("sex")[0])
    age = int(census.age_at_disability[0])
    return ClaimantCase(
        subject=_subject(sex, age),
        figure=float(claimant.project(margins=True).pv[0]) * to_dollars,
        months_disabled=int(census.months_disabled[0]),
        benefit=BENEFIT,
        terminations=best_estimate,
        margins=1 - share_kept,
        rate=assumptions.curve,
        expense_ratio=expense_ratio,
        expenses=to_dollars * monthly_expense * price_level,
        sex=sex,
        age_at_disability=age,
    )


def _on_company_tables(v: Valuation) -> Claimants | None:
    """The made-up claimant; None if there are no tables of rates, or they cover only the company's own claimants."""
    try:
        if v.group and v.group.ltd:
            return made_up_claimant(v._context(), v.group.ltd)
    except InputError:
        pass
    return None


def _subject(sex: str, age: int) -> Words:
    if sex == "F":
        return say("Woman, disabled at {age}", age=number(age))
    return say("Man, disabled at {age}", age=number(age))


@step("group.ltd")
def worked_example(v: Valuation, _: Claimants) -> Blocks:
    """A made-up claimant's liability, month by month and tied out (Group Life and Health, section 8.1.1)."""
    example = case(v)
    if not example.is_valued:
        yield Text(say("No claimant is worked through, since the tables of rates do not cover a made-up one."))
        return
    months = np.arange(1, MONTHS_LEFT + 1)
    terminations_with_margin = example.terminations * (1 - example.margins)
    still_open = np.cumprod(1 - terminations_with_margin)
    payments = np.full(MONTHS_LEFT, example.benefit * (1 + example.expense_ratio)) + example.expenses
    factors = example.rate.discount(months / 12)
    liability = float(np.sum(still_open * payments * factors))

    yield Text(_introduction(example, first_payment=payments[0]))
    values = {
        "duration": example.months_disabled + months,
        "best_estimate": example.terminations,
        "rate": terminations_with_margin,
        "open": still_open,
        "payment": payments,
        "factor": factors,
    }
    rows = {}
    for position, month in enumerate(months.tolist()):
        rows[month] = {key: by_month[position] for key, by_month in values.items()}
    title = say("Worked example: a made-up claimant, month by month")
    yield Exhibit.from_frame(
        "worked.claimant_months", title, rows, _COLUMNS, row_header=say("Month"), unit=unit_label(1)
    )
    yield statement(
        "worked.claimant",
        say("Worked example: the made-up claimant’s liability"),
        [Item("liability", say("Liability with margins"), liability, "money2")],
        example,
        unit=unit_label(1),
        notes=[say("The valuation’s figure is that of its own projection, run on this claimant alone.")],
    )


def _introduction(example: ClaimantCase, first_payment: float) -> Words:
    """Who the claimant is, and what expenses add to the benefit."""
    values = {
        "exhibit": ref("worked.claimant_months"),
        "age": number(example.age_at_disability),
        "months": number(example.months_disabled),
        "benefit": dollars(example.benefit),
    }
    if example.sex == "F":
        claimant = say(
            "{exhibit} values a made-up woman who was disabled at {age}, {months} months ago, "
            "and whose benefit of {benefit} a month has a year to run, with no offset or indexation.",
            **values,
        )
    else:
        claimant = say(
            "{exhibit} values a made-up man who was disabled at {age}, {months} months ago, "
            "and whose benefit of {benefit} a month has a year to run, with no offset or indexation.",
            **values,
        )
    sentences = [say("No real claimant is shown."), claimant]
    if first_payment > example.benefit:
        load = percent(first_payment / example.benefit - 1, 1)
        sentences.append(say("Expenses, with their margin, add {share} at first.", share=load))
    return paragraph(sentences)
