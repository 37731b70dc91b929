"""Claims under group life insurance, and their assumptions. No exhibit shows a single life."""

from collections.abc import Iterator

from aareport.chapters import privacy
from aareport.chapters.group.columns import liability_columns
from aareport.chapters.group.disability import on_expenses
from aareport.chapters.group.lives import by_status, in_steps, name_of
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Exhibit, Text, ref
from aareport.group.checks import NAMES
from aareport.group.common import Benefit
from aareport.group.features import BASE
from aareport.group.life_settings import Annuities, Children, Conversions, DisabledLives, Survivors, Tpd, Waiver
from aareport.group.tables.settings import Improvement
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, dollars, listed, number, paragraph, percent, say, separated

_FEATURES = {
    "reductions": say("Reductions with age"),
    "dependants": say("Dependants’ insurance"),
    "conversions": say("Conversions"),
    "remarriage": say("Remarriage"),
    "children": say("Children’s benefits"),
    "premium_steps": say("Steps in premiums"),
    "disability": say("Disability claims to come"),
    "refund": say("Refunds on lapse"),
    "future_loans": say("Future loans"),
}


def by_feature(v: Valuation, name: str, benefit: Benefit, *, base_label: Words, fewest: int) -> Iterator[Exhibit]:
    """What each feature adds to a benefit, if it has any. One that reaches few lives is shown with the first row."""
    if benefit.build_up is None:
        return
    amounts = benefit.build_up()
    labels = _FEATURES | {BASE: base_label}

    def exhibit(rows: privacy.JoinedRows) -> Exhibit:
        return Exhibit.from_frame(
            f"group.{name}_features",
            say("{benefit}: the parts of the liability", benefit=NAMES[name]),
            privacy.added_up(amounts, rows),
            liability_columns(v),
            row_header=say("Part"),
            labels={keys[0]: separated([labels[key] for key in keys], say("; ")) for keys in rows},
            notes=[say("Each row is measured after those above it.")],
        )

    whole = exhibit(privacy.unjoined(amounts.index))
    private = [key for key in amounts.index if privacy.is_private(amounts.loc[[key], ["lives"]], fewest)]
    if BASE in private:
        yield privacy.shown_as(whole, privacy.only_total(whole), fewest)
        return
    shown_alone = amounts.index.drop([BASE, *private])
    yield privacy.shown_as(whole, exhibit([[BASE, *private], *privacy.unjoined(shown_alone)]), fewest)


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


def on_mortality(name: str, table: Table, improvement: Improvement | None) -> Iterator[Words]:
    """The sentences on where one benefit's mortality comes from."""
    yield say("{benefit}: mortality comes from {table}.", benefit=NAMES[name], table=name_of(table))
    yield _improvement(improvement)


def on_reductions(table: Table | None) -> Words:
    """The sentence on face amounts that reduce with age, if any do."""
    if table is None:
        return NO_WORDS
    reductions = table.frame.sort_values("age")
    is_for_everyone = reductions.drop(columns=["age", "share"]).isna().all(axis=None)
    if not is_for_everyone:
        return say("Face amounts reduce with age, on the schedule that applies to each life.")
    steps = []
    for age, share in zip(reductions["age"], reductions["share"], strict=True):
        steps.append(say("{share} from age {age}", share=percent(share, 1), age=number(age)))
    return say("Of the face amount before any reduction, the cover is {steps}.", steps=listed(steps))


def _on_rates(section: DisabledLives, margin_raises_deaths: bool = True) -> Iterator[Words]:
    """The sentences on the rates of death and recovery of disabled lives: their tables, factors and margins."""
    if section.deaths.titles or section.recoveries.titles:
        yield say(
            "Death rates come from {deaths}, and recovery rates from {recoveries}.",
            deaths=name_of(section.deaths),
            recoveries=name_of(section.recoveries),
        )
    if isinstance(section.death_factor, dict):
        yield say("The table’s death rates are taken at {factors}.", factors=in_steps(section.death_factor))
    elif section.death_factor:
        yield say("Death rates take the factors of the study ({exhibit}).", exhibit=ref("group.waiver_deaths_adopted"))
    if isinstance(section.recovery_factor, dict):
        yield say("The table’s recovery rates are taken at {factors}.", factors=in_steps(section.recovery_factor))
    elif section.recovery_factor:
        exhibit = ref("group.waiver_recoveries_adopted")
        yield say("Recovery rates take the factors of the study ({exhibit}).", exhibit=exhibit)
    margins = {"death_margins": in_steps(section.death_margin), "recovery_margins": in_steps(section.recovery_margin)}
    if margin_raises_deaths:
        yield say(
            "Margins raise death rates by {death_margins}, and reduce recovery rates by {recovery_margins}.", **margins
        )
    else:
        yield say("Margins reduce death rates by {death_margins}, and recovery rates by {recovery_margins}.", **margins)
    if section.decrements == "dependent":
        yield say("The two tables are read as probabilities from one table of two decrements.")
    yield _improvement(section.improvement)


def _on_conversions(section: Conversions, dollars_in_unit: int) -> Iterator[Words]:
    yield say(
        "The share of cover that is converted is {on_expiry} at expiry, {on_reduction} of a reduction and "
        "{on_recovery} on recovery.",
        on_expiry=percent(section.on_expiry, 1),
        on_reduction=percent(section.on_reduction, 1),
        on_recovery=percent(section.on_recovery, 1),
    )
    yield say(
        "A conversion costs {cost} of its amount, and the margin raises that cost by {margin}.",
        cost=percent(section.cost, 1),
        margin=percent(section.margin, 1),
    )
    if section.largest:
        yield say("No more than {amount} is converted at a time.", amount=dollars(section.largest * dollars_in_unit))


def _on_waiver_features(section: Waiver, dollars_in_unit: int) -> Iterator[Words]:
    yield on_reductions(section.reductions)
    if section.dependants:
        yield say(
            "A dependant is insured for as long as the claimant is. Dependants’ mortality comes from {table}, and the "
            "margin raises it by {margin}.",
            table=name_of(section.dependants.mortality),
            margin=percent(section.dependants.mortality_margin, 1),
        )
        yield _improvement(section.dependants.improvement)
    if section.conversions:
        yield from _on_conversions(section.conversions, dollars_in_unit)


@step("group.benefits.waiver", "params.group.waiver", "params.group.fewest_lives")
def waiver(v: Valuation, benefit: Benefit, section: Waiver, fewest: int) -> Blocks:
    """Waiver of premium claims by status and by feature, and their assumptions (section 8.1.3)."""
    dollars_in_unit = v.params.amounts_in
    if v.params.group and v.params.group.lives_in:
        dollars_in_unit = v.params.group.lives_in
    yield Text(paragraph([*_on_rates(section), *on_expenses(section.expenses, dollars_in_unit)]))
    title = say("Waiver of premium claims")
    yield by_status(v, "group.waiver", benefit, title=title, amount_label=say("Face amount"), fewest=fewest)
    if benefit.build_up:
        yield Text(paragraph(_on_waiver_features(section, dollars_in_unit)))
        yield from by_feature(v, "waiver", benefit, base_label=say("Claimants, at level amounts"), fewest=fewest)


def _on_children(section: Children) -> Iterator[Words]:
    yield say("A child’s benefit is paid for certain up to its end, whatever becomes of the survivor.")
    if section.by_number:
        steps = []
        for place, factor in section.factors("by_number").items():
            steps.append(say("{factor} from child number {place}", factor=percent(factor, 0), place=number(place)))
        yield say("Within a family, it is taken at {steps}.", steps=listed(steps))
    if section.by_age:
        steps = []
        for age, factor in section.factors("by_age").items():
            steps.append(say("{share} from age {age}", share=percent(factor, 0), age=number(age)))
        yield say("As the child grows, it is taken at {steps}.", steps=listed(steps))


def _on_survivors(section: Survivors) -> Iterator[Words]:
    yield from on_mortality("survivors", section.mortality, section.improvement)
    yield say("The margin reduces mortality by {margin}.", margin=percent(section.mortality_margin, 1))
    if section.remarriage:
        rates = section.remarriage.rates.frame["annual_rate"]
        yield say(
            "Survivors remarry at rates of up to {rate} a year, which the margin reduces by {margin}.",
            rate=percent(rates.max(), 1),
            margin=percent(section.remarriage.margin, 1),
        )
    else:
        yield say("No survivor is assumed to remarry.")
    if section.children:
        yield from _on_children(section.children)


@step("group.benefits.survivors", "params.group.survivors", "params.group.fewest_lives")
def survivors(v: Valuation, benefit: Benefit, section: Survivors, fewest: int) -> Blocks:
    """The liability for survivor income benefits (Group Life and Health, section 8.1.4)."""
    yield Text(paragraph(_on_survivors(section)))
    title = say("Survivor income benefits")
    yield by_status(v, "group.survivors", benefit, title=title, amount_label=say("Monthly benefit"), fewest=fewest)
    yield from by_feature(v, "survivors", benefit, base_label=say("Survivors, with no remarriage"), fewest=fewest)


@step("group.benefits.tpd", "params.group.tpd", "params.group.fewest_lives")
def tpd(v: Valuation, benefit: Benefit, section: Tpd, fewest: int) -> Blocks:
    """The claims for total and permanent disability (Group Life and Health, section 8.1.5)."""
    is_paid_on_death = section.on_death == "paid"
    on_death = say("Payments stop on recovery or death.")
    if is_paid_on_death:
        on_death = say("Payments stop on recovery, and the unpaid balance is paid on death.")
    yield Text(paragraph([on_death, *_on_rates(section, margin_raises_deaths=is_paid_on_death)]))
    yield by_status(v, "group.tpd", benefit, title=NAMES["tpd"], amount_label=say("Amount unpaid"), fewest=fewest)


@step("group.benefits.annuities", "params.group.annuities", "params.group.fewest_lives")
def annuities(v: Valuation, benefit: Benefit, section: Annuities, fewest: int) -> Blocks:
    """The liability for settlement annuities (Group Life and Health, section 8.1.5)."""
    if section.mortality and section.mortality_margin is not None:
        margin = say("The margin reduces mortality by {margin}.", margin=percent(section.mortality_margin, 1))
        yield Text(paragraph([*on_mortality("annuities", section.mortality, section.improvement), margin]))
    else:
        yield Text(say("Every settlement annuity is paid for certain, so no mortality is assumed."))
    title = NAMES["annuities"]
    yield by_status(v, "group.annuities", benefit, title=title, amount_label=say("Monthly benefit"), fewest=fewest)
