"""Reported long-term disability claims: their assumptions, their liability, and what each refinement adds to it."""

from collections.abc import Iterator

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.group.columns import liability_columns
from aareport.chapters.group.lives import by_status, in_steps, name_of
from aareport.chapters.group.termination_basis import extract_of_table
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.group.common import AMOUNTS, Benefit
from aareport.group.lives_settings import ClaimExpenses
from aareport.group.ltd import Claimants, LtdClaims
from aareport.group.ltd_effects import BEFORE, REFINEMENTS, effects, refinements_used
from aareport.group.ltd_settings import Ltd
from aareport.group.tables.traits import column_in_words, own_columns
from aareport.valuation import Valuation
from aareport.words import Words, dollars, listed, number, paragraph, percent, say


@step("group.benefits.ltd", "group.ltd", "params.group.fewest_lives")
def ltd(v: Valuation, benefit: Benefit, claimants: Claimants, fewest: int) -> Blocks:
    """Reported long-term disability claims by status, and their assumptions (Group Life and Health, section 8.1.1)."""
    claims = claimants.claims
    section = claims.section
    extract = extract_of_table(v, claims, fewest)
    sentences = [*_on_terminations(section), *_on_chances(section)]
    if extract:
        sentences.append(say("{exhibit} shows some of the table’s rates.", exhibit=ref(extract.id)))
    yield Text(paragraph(sentences))
    title = say("Reported long-term disability claims")
    yield by_status(v, "group.ltd", benefit, title=title, amount_label=say("Net monthly benefit"), fewest=fewest)
    if extract:
        yield extract
    if refinements_used(claims):
        dollars_per_unit = claimants.assumptions.per_life * v.params.amounts_in
        expenses = on_expenses(section.expenses, dollars_per_unit)
        on_effects = say("{exhibit} shows the effect of each refinement.", exhibit=ref("group.ltd_effects"))
        for on_subject in ([*_on_offsets(claims)], [*_on_claims(claims)], [*expenses, on_effects]):
            if on_subject:
                yield Text(paragraph(on_subject))
        yield _effects(v, claimants, fewest)


# Translators: “They” and “them” are the termination rates. {table} is a title, or a phrase about a table.
def _on_terminations(section: Ltd) -> Iterator[Words]:
    """The sentences on LTD termination rates: their table, and each adjustment in turn."""
    yield say("Termination rates come from {table}.", table=name_of(section.terminations))
    if isinstance(section.termination_factor, dict):
        yield say("They are taken at {factors}.", factors=in_steps(section.termination_factor))
    elif section.termination_factor:
        yield say("They are multiplied by the factors of the study ({exhibit}).", exhibit=ref("group.study_adopted"))

    varying = own_columns(section.terminations)
    if section.factors:
        varying += own_columns(section.factors)
    if varying:
        yield say("They vary by {columns}.", columns=listed(map(column_in_words, dict.fromkeys(varying))))
    elif section.factors:
        yield say("They are multiplied by selected factors that vary by claim.")

    if section.recurrence:
        yield say("They are reduced by {share} for recurrence.", share=percent(section.recurrence, 1))
    yield say("The margin reduces them by {margins}.", margins=in_steps(section.termination_margin))


def _on_chances(section: Ltd) -> Iterator[Words]:
    """The sentences on the chances that an LTD claim is paid, and that an offset is approved."""
    if section.probabilities:
        chances = [_chance_if(status, percent(chance, 0)) for status, chance in section.probabilities.items()]
        yield say("The chance that a claim is paid is {chances}.", chances=listed(chances))
    if section.offsets:
        yield say(
            "The monthly chance that an expected offset is approved is {chances}.",
            chances=in_steps(section.offsets.approval),
        )


def _chance_if(status: str, chance: Words) -> Words:
    """The chance of payment for one status, as an item of a list."""
    if status == "pending":
        return say("{chance} if pending", chance=chance)
    if status == "resisted":
        return say("{chance} if resisted", chance=chance)
    if status == "suspended":
        return say("{chance} if suspended", chance=chance)
    return say("{chance} if closed", chance=chance)


def _on_offsets(claims: LtdClaims) -> Iterator[Words]:
    """The sentences on CPP or QPP status, on approval by claim, and on offsets that end."""
    section = claims.section
    if section.cpp_factors:
        yield say(
            "Termination rates are taken at {approved} for a life that is approved for CPP or QPP, and at "
            "{not_approved} for one that is not. A life that expects an offset changes status when it is approved.",
            approved=in_steps(section.cpp_factors.approved),
            not_approved=in_steps(section.cpp_factors.not_approved),
        )
    if section.approval_factors:
        yield say("The chance of approval is multiplied by selected factors that vary by claim.")
    if pd.notna(claims.census.column("approval_chance")).any():
        yield say("Where a claimant’s own chance of approval was assessed, it takes the place of the general one.")
    if any(offset.has_end.any() for offset in claims.offsets):
        yield say("An offset that has an end date or an end age is deducted only until then.")
    if section.other_offset_stops:
        yield say(
            "The monthly chance that an offset other than CPP or QPP stops is {chances}, which the margin raises by "
            "{margin}.",
            chances=in_steps(section.other_offset_stops.rate),
            margin=percent(section.other_offset_stops.margin, 1),
        )


def _on_claims(claims: LtdClaims) -> Iterator[Words]:
    """The sentences on settlements, and on terminations that are not yet reported."""
    settlements = claims.section.settlements
    if settlements:
        yield say(
            "The chance that a resisted claim is settled for a lump sum is {chance}. Unless the claim has terms of its "
            "own, the sum is up to {multiple} times its monthly benefit, and is paid at the end of month {month}. The "
            "margin adds {margin} to the sum.",
            chance=percent(settlements.chance, 0),
            multiple=number(settlements.benefit_months),
            month=number(settlements.delay_months),
            margin=percent(settlements.margin, 1),
        )
    unreported = claims.section.unreported_terminations
    if unreported:
        yield say(
            "The delay in recording a termination, in months, is {months}, which the margin shortens by {margin}. "
            "Each approved claim is reduced by the chance that it ended in that time.",
            months=number(unreported.lag_months, 2),
            margin=percent(unreported.margin, 1),
        )


def on_expenses(expenses: ClaimExpenses | None, dollars_per_unit: float) -> Iterator[Words]:
    """The sentences on expenses that vary by duration."""
    if expenses is None or not expenses.vary_by_duration:
        return
    if expenses.ratio:
        yield say("Expenses as a share of benefits are {ratios}.", ratios=in_steps(_as_steps(expenses.ratio)))
    if expenses.monthly:
        amounts = []
        for month, amount in sorted(_as_steps(expenses.monthly).items()):
            in_dollars = dollars(amount * dollars_per_unit)
            amounts.append(say("{amount} from month {month}", amount=in_dollars, month=number(month)))
        yield say("The monthly expense for each claim, at today’s prices, is {amounts}.", amounts=listed(amounts))
    yield say("The margin adds {margin} to expenses.", margin=percent(expenses.margin, 1))


def _as_steps(given: float | dict[int, float]) -> dict[int, float]:
    if isinstance(given, dict):
        return given
    return {1: given}


def _effects(v: Valuation, claimants: Claimants, fewest: int) -> Exhibit:
    """The liability before the refinements, and the effect of each. One on few lives stays in the first row."""
    rows = effects(v._context(), claimants)
    labels = {key: refinement.label for key, refinement in REFINEMENTS.items()}
    labels[BEFORE] = say("Before the items below")
    columns = [Column("count", say("Lives"), "number"), *liability_columns(v)]

    def exhibit(shown: pd.DataFrame) -> Exhibit:
        return Exhibit.from_frame(
            "group.ltd_effects",
            say("Effect of each refinement on the reported claims"),
            shown,
            columns,
            row_header="",
            labels=labels,
            notes=[say("Each effect is measured with the items above it, and without those below.")],
        )

    whole = exhibit(rows)
    is_private = rows["count"].between(1, fewest - 1)
    if is_private[BEFORE]:
        return privacy.shown_as(whole, privacy.only_total(whole), fewest)
    public = rows[~is_private].copy()
    public.loc[BEFORE, AMOUNTS] += rows.loc[is_private, AMOUNTS].sum()
    return privacy.shown_as(whole, exhibit(public), fewest)
