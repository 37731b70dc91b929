"""The life insurance benefits that are valued life by life, and their assumptions. No exhibit shows a single life."""

from collections.abc import Iterator

from aareport.chapters.group.lives import by_status, in_steps, name_of
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Text
from aareport.group.checks import NAMES
from aareport.group.common import Benefit
from aareport.group.life_settings import Creditor, PaidUp, Survivors, Waiver
from aareport.group.settings import Group
from aareport.group.tables.settings import Improvement
from aareport.group.value import GroupLiabilities
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, paragraph, percent, say


def _improvement(section: Improvement | None) -> Words:
    """The sentence on mortality improvement, if there is any."""
    if section and section.scale:
        return say(
            "Mortality improves from {year}, on the scale in {table}.",
            year=section.base_year,
            table=name_of(section.scale),
        )
    if section and section.rate is not None:
        return say(
            "Mortality improves from {year}, by {rate} a year.", year=section.base_year, rate=percent(section.rate)
        )
    return NO_WORDS


def _mortality(name: str, section: Survivors | PaidUp | Creditor) -> Text:
    """The paragraph on where one benefit's mortality comes from."""
    source = say("{benefit}: mortality comes from {table}.", benefit=NAMES[name], table=name_of(section.mortality))
    return Text(paragraph([source, _improvement(section.improvement)]))


def _on_waiver_rates(section: Waiver) -> Iterator[Words]:
    """The sentences on the rates of death and recovery of waiver claims."""
    if section.deaths.titles or section.recoveries.titles:
        yield say(
            "Death rates come from {deaths}, and recovery rates from {recoveries}.",
            deaths=name_of(section.deaths),
            recoveries=name_of(section.recoveries),
        )
    yield say(
        "Margins raise death rates by {death_margins}, and reduce recovery rates by {recovery_margins}.",
        death_margins=in_steps(section.death_margin),
        recovery_margins=in_steps(section.recovery_margin),
    )
    if section.decrements == "dependent":
        yield say("The two tables are read as probabilities from one table of two decrements.")
    yield _improvement(section.improvement)


@step("group.benefits.waiver", "params.group.waiver", "params.group.fewest_lives")
def waiver(v: Valuation, benefit: Benefit, section: Waiver, fewest: int) -> Blocks:
    """Waiver of premium claims by status, and their margins (Group Life and Health, section 8.1.3)."""
    yield Text(paragraph(_on_waiver_rates(section)))
    title = say("Waiver of premium claims")
    yield by_status(v, "group.waiver", benefit, title=title, amount_label=say("Face amount"), fewest=fewest)


@step("group.benefits.survivors", "params.group.survivors", "params.group.fewest_lives")
def survivors(v: Valuation, benefit: Benefit, section: Survivors, fewest: int) -> Blocks:
    """The liability for survivor income benefits (Group Life and Health, section 8.1.4)."""
    yield _mortality("survivors", section)
    title = say("Survivor income benefits")
    yield by_status(v, "group.survivors", benefit, title=title, amount_label=say("Monthly benefit"), fewest=fewest)


@step("group", "params.group")
def insured(v: Valuation, group: GroupLiabilities, section: Group) -> Blocks:
    """The liabilities for paid-up life and creditor insurance (Group Life and Health, sections 8.4.3 and 8.4.4)."""
    amount_labels = {"paid_up": say("Face amount"), "creditor": say("Loan balances")}
    for name, amount_label in amount_labels.items():
        if name in group.benefits:
            yield _mortality(name, getattr(section, name))
            yield by_status(
                v,
                f"group.{name}",
                group.benefits[name],
                title=NAMES[name],
                amount_label=amount_label,
                fewest=section.fewest_lives,
            )
