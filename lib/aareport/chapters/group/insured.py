"""Lives that are still insured, and their assumptions: paid-up life, creditor insurance and active lives."""

from collections.abc import Iterator

from aareport.chapters.group.life import by_feature, on_mortality, on_reductions
from aareport.chapters.group.lives import by_status, in_steps, name_of
from aareport.chapters.steps import Blocks, one_by_one, step
from aareport.exhibits import Text
from aareport.group.checks import NAMES
from aareport.group.common import Benefit
from aareport.group.creditor import FUTURE_LOANS
from aareport.group.insured_settings import ActiveLives, Creditor, Disability, FutureLoans, LapseRefund, PaidUp
from aareport.valuation import Valuation
from aareport.words import Words, long_date, number, paragraph, percent, say, say_counted


def _on_deaths(name: str, section: PaidUp | Creditor | ActiveLives) -> Iterator[Words]:
    yield from on_mortality(name, section.mortality, section.improvement)
    yield say("The margin raises mortality by {margin}.", margin=percent(section.mortality_margin, 1))


def _on_lapses(section: Creditor | ActiveLives) -> Iterator[Words]:
    yield say("The rate of lapse is {rate} a year.", rate=percent(section.lapse_rate, 1))
    if section.lapse_margin:
        yield say(
            "The margin moves it by {margin} of itself, up or down, whichever raises each life’s liability.",
            margin=percent(section.lapse_margin, 1),
        )


def _on_disability(section: Disability) -> Iterator[Words]:
    rates = section.incidence.frame["annual_rate"]
    yield say(
        "Disability claims arise at rates of up to {rate} a year, which the margin raises by {margin}.",
        rate=percent(rates.max(), 2),
        margin=percent(section.incidence_margin, 1),
    )
    yield say(
        "Their termination rates come from {table}, and the margin reduces those by {margins}.",
        table=name_of(section.terminations),
        margins=in_steps(section.termination_margin),
    )
    yield say_counted(
        "The elimination period is {count} month.",
        "The elimination period is {count} months.",
        section.elimination_months,
    )
    if section.benefit_months:
        yield say_counted(
            "A claim is paid for at most {count} month.",
            "A claim is paid for at most {count} months.",
            section.benefit_months,
        )
    if section.end_age is not None:
        yield say("Disability cover ends at age {age}.", age=number(section.end_age))


def _on_refunds(section: LapseRefund) -> Words:
    share = percent(section.share, 0)
    if section.method == "rule_of_78":
        return say("A lapse is refunded {share} of the single premium that is unearned by the rule of 78.", share=share)
    return say("A lapse is refunded {share} of the single premium that is unearned pro rata.", share=share)


def _on_future_loans(section: FutureLoans, are_counted: bool) -> Iterator[Words]:
    yield say(
        "Until {date}, new loans must be insured at today’s rates. The number expected is {count} a month, and the "
        "margin raises it by {margin}.",
        date=long_date(section.until),
        count=number(section.loans.frame["loans_a_month"].sum()),
        margin=percent(section.margin, 1),
    )
    if not are_counted:
        yield say("With margins they would not raise the liability, so they are left out.")


def _on_creditor(section: Creditor, benefit: Benefit) -> Iterator[Words]:
    yield from _on_deaths("creditor", section)
    yield from _on_lapses(section)
    if section.disability:
        yield from _on_disability(section.disability)
    if section.refund:
        yield _on_refunds(section.refund)
    if section.future_loans:
        yield from _on_future_loans(section.future_loans, are_counted=FUTURE_LOANS in benefit.rows.index)


@step("group.benefits.paid_up", "params.group.paid_up", "params.group.fewest_lives")
def paid_up(v: Valuation, benefit: Benefit, section: PaidUp, fewest: int) -> Blocks:
    """The liability for paid-up life insurance (Group Life and Health, section 8.4.3)."""
    yield Text(paragraph([*_on_deaths("paid_up", section), on_reductions(section.reductions)]))
    title = NAMES["paid_up"]
    yield by_status(v, "group.paid_up", benefit, title=title, amount_label=say("Face amount"), fewest=fewest)
    yield from by_feature(v, "paid_up", benefit, base_label=say("At level amounts"), fewest=fewest)


@step("group.benefits.creditor", "params.group.creditor", "params.group.fewest_lives")
def creditor(v: Valuation, benefit: Benefit, section: Creditor, fewest: int) -> Blocks:
    """The liability for creditor insurance (Group Life and Health, section 8.4.4)."""
    yield Text(paragraph(_on_creditor(section, benefit)))
    title = NAMES["creditor"]
    yield by_status(v, "group.creditor", benefit, title=title, amount_label=say("Loan balances"), fewest=fewest)
    base_label = say("Deaths and expenses, less premiums")
    yield from by_feature(v, "creditor", benefit, base_label=base_label, fewest=fewest)


@step()
def insured(v: Valuation) -> Blocks:
    """Paid-up life and creditor insurance together, for a notebook that gives them one section."""
    yield from one_by_one(paid_up, v)
    yield from one_by_one(creditor, v)


def _on_active_lives(section: ActiveLives) -> Iterator[Words]:
    yield from _on_deaths("active_lives", section)
    yield from _on_lapses(section)
    if section.premium_scale:
        yield say("Premiums move with age, in proportion to the guaranteed rates.")
    else:
        yield say("Premiums are level.")
    if section.disability:
        yield from _on_disability(section.disability)


@step("group.benefits.active_lives", "params.group.active_lives", "params.group.fewest_lives")
def active_lives(v: Valuation, benefit: Benefit, section: ActiveLives, fewest: int) -> Blocks:
    """The liability for optional and association cover, valued life by life (Group Life and Health, section 7.1)."""
    yield Text(paragraph(_on_active_lives(section)))
    title = NAMES["active_lives"]
    yield by_status(v, "group.active_lives", benefit, title=title, amount_label=say("Face amount"), fewest=fewest)
    base_label = say("Deaths and expenses, less level premiums")
    yield from by_feature(v, "active_lives", benefit, base_label=base_label, fewest=fewest)
