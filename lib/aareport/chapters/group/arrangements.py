"""The arrangements within a refund account: pooling, split funding, retrospective premiums, GICs and risk charges."""

from typing import Any

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.steps import Blocks
from aareport.exhibits import Column, Exhibit, Text
from aareport.group.common import Benefit
from aareport.group.refund_settings import Refunds
from aareport.valuation import Valuation
from aareport.words import Words, exact_percent, listed, paragraph, say, say_counted, spoken_dollars

_EFFECTS = (
    Column("pooling", say("Pooling")),
    Column("split_funding", say("Split funding")),
    Column("retro", say("Retrospective premiums")),
    Column("crediting", say("Crediting by GICs")),
    Column("risk_charge", say("Derived risk charge")),
)


def on_arrangements(v: Valuation, benefit: Benefit, section: Refunds, fewest: int, is_long: bool) -> Blocks:
    """The terms of each policy that has an arrangement, and what they add to its liability.

    Where the list of policies `is_long`, the terms are left to the appendix of assumptions.
    """
    effects = benefit.details["effects"]
    if effects.empty:
        return
    if not is_long:
        for terms in section.policies.records().values():
            if terms["policy"] in effects.index:
                yield Text(paragraph([say("{policy} has these terms.", policy=terms["policy"]), *_on_terms(v, terms)]))

    lives = benefit.rows.loc[effects.index, ["lives_charged"]].join(effects["lives_pooled"])
    columns = [column for column in _EFFECTS if effects[column.key].notna().any()]
    whole = _effects(effects, columns, {}, is_long)
    public = privacy.without_rows(whole)
    joined = _joined(effects, lives, columns, fewest)
    if joined:
        labels = {names[0]: listed(names) for names in joined}
        public = _effects(privacy.added_up(effects, joined), columns, labels, is_long)
    yield privacy.shown_as(whole, public, fewest)

    charges = benefit.details["risk_charges"]
    if len(charges):
        counts = lives.loc[charges.index, "lives_charged"]
        is_public = (counts == 0) | (counts >= fewest)
        yield privacy.shown_as(_risk_charges(charges, is_long), _risk_charges(charges[is_public], is_long), fewest)


def _joined(
    effects: pd.DataFrame, lives: pd.DataFrame, columns: list[Column], fewest: int
) -> privacy.JoinedRows | None:
    """The policies that are shown together, so that no effect is that of a few lives."""
    behind = {column.key: lives["lives_charged"] * effects[column.key].notna() for column in columns}
    behind["pooling"] = lives["lives_pooled"]
    return privacy.joined_rows(pd.DataFrame(behind), fewest)


def _effects(effects: pd.DataFrame, columns: list[Column], labels: dict[str, Words], is_long: bool) -> Exhibit:
    note = say("Each effect is measured with the arrangements to its left in place, and without those to its right.")
    return Exhibit.from_frame(
        "group.refund_arrangements",
        say("Effect of each arrangement on the liability for refunds"),
        effects,
        columns,
        row_header=say("Policy"),
        labels=labels,
        notes=[note] if len(columns) > 1 else [],
        detail=is_long,
    )


def _risk_charges(charges: pd.DataFrame, is_long: bool) -> Exhibit:
    columns = (
        Column("volatility", say("Standard deviation of claims"), "percent1"),
        Column("derived", say("Added deficit expected"), "percent2"),
        Column("required", say("With its margin"), "percent2"),
        Column("charged", say("Risk charge"), "percent2"),
        Column("shortfall", say("Shortfall"), "percent2", formula="max(required - charged, 0)"),
    )
    title = say("Required risk charges, as shares of premium")
    return Exhibit.from_frame(
        "group.risk_charges", title, charges, columns, row_header=say("Policy"), total=False, detail=is_long
    )


def _on_terms(v: Valuation, terms: dict[str, Any]) -> list[Words]:
    """A sentence for each of a policy's terms."""
    given = {name: value for name, value in terms.items() if pd.notna(value)}
    return [*_on_pooling(v, given), *_on_amounts_owed(v, given), *_on_interest_and_risk(given)]


def _on_pooling(v: Valuation, terms: dict[str, Any]) -> list[Words]:
    sentences = []
    if "pooled_above" in terms:
        limit = spoken_dollars(terms["pooled_above"] * v.params.amounts_in, 1, 0)
        sentences.append(say("A disability benefit is pooled above {amount} a month.", amount=limit))
    if "pooled_after_months" in terms:
        sentences.append(
            say_counted(
                "Payments are pooled after {count} month of disability.",
                "Payments are pooled after {count} months of disability.",
                int(terms["pooled_after_months"]),
            )
        )
    if "pooled_share" in terms:
        share = exact_percent(terms["pooled_share"])
        sentences.append(say("The pool takes {share} of the claims that the account would bear.", share=share))
    return sentences


def _on_amounts_owed(v: Valuation, terms: dict[str, Any]) -> list[Words]:
    sentences = []
    if "funded_limit" in terms:
        sentences.append(
            say_counted(
                "For {count} year, the policyholder pays the claims already incurred up to {limit}.",
                "For {count} years, the policyholder pays the claims already incurred up to {limit} a year.",
                int(terms["funded_years"]),
                limit=v.money(terms["funded_limit"]),
            )
        )
    if "retro_share" in terms:
        share = exact_percent(terms["retro_share"])
        sentences.append(say("A retrospective premium repays a loss of up to {share} of the premium.", share=share))
    if "uncollectible" in terms:
        sentences.append(
            say(
                "Of what the policyholder is to pay, {share} is taken to be lost, with a margin of {margin} of that.",
                share=exact_percent(terms["uncollectible"]),
                margin=exact_percent(terms["uncollectible_margin"]),
            )
        )
    return sentences


def _on_interest_and_risk(terms: dict[str, Any]) -> list[Words]:
    sentences = []
    if "gic_years" in terms:
        sentences.append(
            say_counted(
                "After its guarantee, interest follows GICs of {count} year, renewed at {spread} below the rate "
                "earned.",
                "After its guarantee, interest follows GICs of {count} years, renewed at {spread} below the rate "
                "earned.",
                int(terms["gic_years"]),
                spread=exact_percent(terms["gic_spread"]),
            )
        )
        sentences.append(say("The policy is taken to stay in force until its claims have run off."))
    if "minimum_rate" in terms:
        sentences.append(say("At least {rate} is credited.", rate=exact_percent(terms["minimum_rate"])))
    if "claims_volatility" in terms:
        sentences.append(
            say(
                "The required risk charge allows for a standard deviation of {deviation} of premium, with a margin of "
                "{margin}.",
                deviation=exact_percent(terms["claims_volatility"]),
                margin=exact_percent(terms["risk_charge_margin"]),
            )
        )
    return sentences
