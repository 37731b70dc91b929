"""A made-up disability claimant, month by month, on the valuation's own assumptions (Group Life and Health, 8.1.1)."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import MADE_UP, Case, Item, statement
from aareport.errors import InputError
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.finance import Curve, Floats
from aareport.finance.dates import Ints
from aareport.group.lives import claim_expense_terms
from aareport.group.ltd import Claimants
from aareport.group.made_up import BENEFIT, MONTHS_LEFT, made_up_claimant, rates_in
from aareport.group.projection import MAX_MONTHS, in_months
from aareport.group.tables.monthly import by_month
from aareport.group.unreported import chance_still_open
from aareport.valuation import Valuation
from aareport.words import Words, dollars, number, paragraph, percent, say, unit_label

_COLUMNS = (
    Column("duration", say("Month of disability"), "number"),
    Column("best_estimate", say("Termination rate"), "percent3"),
    Column("rate", say("With the margin"), "percent3"),
    Column("open", say("Chance still open"), "number5"),
    Column("benefit", say("Net benefit"), "money2", total="none"),
    Column("payment", say("Benefit and expenses"), "money2", total="none"),
    Column("factor", say("Discount factor"), "number5"),
    Column("pv", say("Present value"), "money2", "open * payment * factor"),
)
# The steps from the table's monthly rate to the best estimate. One that changes nothing is not shown.
_FACTORS = {
    "by_claim": say("Factors by claim"),
    "experience": say("Factor for experience"),
    "cpp": say("Factor for CPP or QPP"),
    "recurrence": say("Left after recurrence"),
    "stress": say("Stress"),
}


@dataclass(frozen=True, eq=False)
class ClaimantCase(Case):
    """An approved claim with a year to run. Amounts are in dollars."""

    months_disabled: int
    benefit: Floats | float
    """The benefit in each month to come, after any offset and indexation."""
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
    offset: float = 0.0
    """Monthly."""
    open_today: float = 1.0
    """The chance, with its margin, that the claim has not already terminated unreported."""


def case(v: Valuation) -> ClaimantCase:
    """The inputs for a made-up claimant, on the company's tables, margins and rate."""
    return _case(v, _on_company_tables(v))


def _case(v: Valuation, claimant: Claimants | None) -> ClaimantCase:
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

    claims = claimant.claims
    benefit = np.full(MONTHS_LEFT, claims.net_benefit[0] * to_dollars)
    if claims.indexation:
        inflation = np.resize(yearly_inflation, MAX_MONTHS)
        benefit *= claims.indexation.indices(inflation)[0, :MONTHS_LEFT]

    census = claims.census
    (open_today,) = chance_still_open(
        claims.section.unreported_terminations, census, claimant.with_margins, margins=True
    )
    sex = str(census.column("sex")[0])
    age = int(census.age_at_disability[0])
    return ClaimantCase(
        subject=_subject(sex, age),
        figure=float(claimant.project(margins=True).pv[0]) * to_dollars,
        months_disabled=int(census.months_disabled[0]),
        benefit=benefit,
        terminations=best_estimate,
        margins=1 - share_kept,
        rate=assumptions.curve,
        expense_ratio=expense_ratio,
        expenses=to_dollars * monthly_expense * price_level,
        sex=sex,
        age_at_disability=age,
        offset=float(claims.offsets.cpp.amount[0]) * to_dollars,
        open_today=float(open_today),
    )


def _on_company_tables(v: Valuation) -> Claimants | None:
    """The made-up claimant; None if there are no tables of rates, or they cover only the company's own claimants."""
    try:
        if v.group and v.group.ltd and v.params.group:
            return made_up_claimant(v._context(), v.group.ltd, v.params.group.fewest_lives)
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
    claimant = _on_company_tables(v)
    if claimant is None:
        yield Text(say("No claimant is worked through, since the tables of rates do not cover a made-up one."))
        return
    example = _case(v, claimant)
    months = np.arange(1, MONTHS_LEFT + 1)
    benefits = np.full(MONTHS_LEFT, example.benefit)
    terminations_with_margin = example.terminations * (1 - example.margins)
    still_open = example.open_today * np.cumprod(1 - terminations_with_margin)
    payments = benefits * (1 + example.expense_ratio) + example.expenses
    factors = example.rate.discount(months / 12)
    liability = float(np.sum(still_open * payments * factors))

    yield Text(_introduction(example, benefits, first_payment=payments[0]))
    yield _from_table_to_rate(claimant, example.months_disabled + months)
    values = {
        "duration": example.months_disabled + months,
        "best_estimate": example.terminations,
        "rate": terminations_with_margin,
        "open": still_open,
        "benefit": benefits,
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


def _from_table_to_rate(claimant: Claimants, durations: Ints) -> Exhibit:
    """Each step from the table's own rate to the rate with its margin. Months that are alike share a row."""
    claims = claimant.claims
    section = claims.section
    monthly, lengths = rates_in(claims.table_rates, 0, durations)
    (with_factors_by_life,) = claims.terminations.ahead(np.zeros(1, int), MONTHS_LEFT)
    steps = pd.DataFrame({"table": 1 - (1 - monthly) ** lengths, "months": lengths, "monthly": monthly}, durations)
    steps["by_claim"] = np.divide(with_factors_by_life, monthly, out=np.ones(MONTHS_LEFT), where=monthly > 0).round(14)
    if isinstance(section.termination_factor, dict):
        steps["experience"] = _at(section.termination_factor, durations)
    if section.cpp_factors and claims.offsets.cpp.amount.any():
        steps["cpp"] = _at(section.cpp_factors.approved, durations)
    elif section.cpp_factors:
        steps["cpp"] = _at(section.cpp_factors.not_approved, durations)
    steps["recurrence"] = 1 - section.recurrence
    steps["stress"] = 1 + claimant.termination_stress
    factors = [key for key in _FACTORS if key in steps and (steps[key] != 1).any()]
    steps["best_estimate"] = np.minimum(steps[["monthly", *factors]].prod(axis=1), 1)
    steps["margin"] = _at(section.termination_margin, durations)

    is_new = (steps != steps.shift()).any(axis=1)
    first_months = durations[is_new].tolist()
    last_months = [*(month - 1 for month in first_months[1:]), int(durations[-1])]
    labels = {}
    for first, last in zip(first_months, last_months, strict=True):
        if last > first:
            labels[first] = say("{first} to {last}", first=number(first), last=number(last))
    columns = [
        Column("table", say("The table’s rate"), "percent3"),
        Column("months", say("Months that it covers"), "number"),
        Column("monthly", say("Monthly rate"), "percent3"),
        *(Column(key, _FACTORS[key], "percent1") for key in factors),
        Column("best_estimate", say("Termination rate"), "percent3"),
        Column("margin", say("Margin"), "percent1"),
        Column("rate", say("With the margin"), "percent3", "best_estimate * (1 - margin)"),
    ]
    note = say(
        "A rate q that covers n months is 1 − (1 − q)^(1/n) a month. The termination rate is the monthly rate times "
        "any factors between them."
    )
    notes = [note]
    if "by_claim" in factors:
        notes.append(say("The factors by claim are any adopted from the study, times any selected for such a claim."))
    return Exhibit.from_frame(
        "worked.claimant_rates",
        say("Worked example: from the table to the made-up claimant’s rates"),
        steps[is_new],
        columns,
        row_header=say("Month of disability"),
        total=False,
        labels=labels,
        notes=notes,
    )


def _at(steps: dict[int, float], durations: Ints) -> Floats:
    """The values of a setting that is given by duration, in some months of disability."""
    values = by_month(steps)
    return values[np.minimum(durations, len(values)) - 1]


def _introduction(example: ClaimantCase, benefits: Floats, first_payment: float) -> Words:
    """Who the claimant is, and what the offset, indexation and expenses do to the benefit."""
    values = {
        "exhibit": ref("worked.claimant_months"),
        "age": number(example.age_at_disability),
        "months": number(example.months_disabled),
        "benefit": dollars(BENEFIT),
    }
    if example.sex == "F":
        claimant = say(
            "{exhibit} values a made-up woman who was disabled at {age}, {months} months ago, "
            "and whose benefit of {benefit} a month has a year to run.",
            **values,
        )
    else:
        claimant = say(
            "{exhibit} values a made-up man who was disabled at {age}, {months} months ago, "
            "and whose benefit of {benefit} a month has a year to run.",
            **values,
        )
    sentences = [say("No real claimant is shown."), claimant]
    if example.offset:
        sentences.append(say("An approved CPP or QPP offset takes {offset} off it.", offset=dollars(example.offset)))
    rises = benefits / (BENEFIT - example.offset) - 1
    has_risen = rises > 1e-9
    if has_risen.any():
        month = number(int(has_risen.argmax()) + 1)
        sentences.append(say("Indexation adds {rise} from month {month}.", rise=percent(rises[-1], 2), month=month))
    if first_payment > benefits[0]:
        load = percent(first_payment / benefits[0] - 1, 1)
        sentences.append(say("Expenses, with their margin, add {share} at first.", share=load))
    if example.open_today < 1:
        chance = number(example.open_today, 5)
        sentences.append(say("The chance that it has not already terminated unreported is {chance}.", chance=chance))
    sentences.append(say("{exhibit} derives the termination rates.", exhibit=ref("worked.claimant_rates")))
    return paragraph(sentences)
