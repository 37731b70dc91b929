"""Experience rating refunds, policy by policy. A policy with few LTD claimants is joined with another."""

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.group.arrangements import on_arrangements
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.group.common import Benefit
from aareport.group.refund_settings import Refunds
from aareport.valuation import Valuation
from aareport.words import listed, paragraph, say

_MOST_POLICIES = 20  # more than these go to an appendix


@step("group.benefits.refunds", "params.group.refunds", "params.group.fewest_lives")
def refunds(v: Valuation, benefit: Benefit, section: Refunds, fewest: int) -> Blocks:
    """Accrued and future refunds by policy, and their sources (Group Life and Health, section 8.5 and Appendix C)."""
    policies = benefit.rows
    lives = policies[["lives", "lives_charged"]].copy()
    for column in ("funded", "retro"):
        lives[column] = policies["lives_charged"] * (policies[column] != 0)
    joined = privacy.joined_rows(lives, fewest)
    liability = _liability(policies)
    sources = _sources(policies)
    approximation = _approximation(policies)

    if not joined:  # any other total would show the claimants' own liabilities
        public_liability = privacy.only_total(liability)
        if privacy.is_private(lives[["funded", "retro"]], fewest):
            public_liability = privacy.without_rows(liability)
        public_sources = privacy.without_rows(sources)
        public_approximation = privacy.without_rows(approximation)
    else:
        public_liability = _with_policies_joined(liability, policies, joined)
        public_sources = _with_policies_joined(sources, policies, joined)
        public_approximation = approximation
        if len(joined) < len(policies):  # a sum of policies does not follow the approximation's formula
            public_approximation = privacy.only_total(approximation)

    yield from _on_persistency(section)
    if not joined:
        yield Text(say("The policies have too few claimants for the workings of their refunds to be shown."))
    yield privacy.shown_as(liability, public_liability, fewest)
    yield privacy.shown_as(sources, public_sources, fewest)
    yield privacy.shown_as(approximation, public_approximation, fewest)
    yield from on_arrangements(v, benefit, section, fewest, is_long=len(policies) > _MOST_POLICIES)


def _on_persistency(section: Refunds) -> Blocks:
    """Which policies may lapse, and how that departs from the note's treatment of reinvested interest."""
    policies = section.policies.records(persistency=1.0).values()
    lapsing = [terms["policy"] for terms in policies if terms["persistency"] < 1 and pd.isna(terms["gic_years"])]
    if not lapsing:
        return
    on_policies = say(
        "Future refunds are reduced for the chance that the policy lapses (the note’s section 8.5.2.8), for "
        "{policies}.",
        policies=listed(lapsing),
    )
    on_interest = say(
        "That includes the refunds from interest credited, which departs from section 8.5.2.4 if that interest comes "
        "from GICs that are reinvested: the note then keeps the policy in force until its claims have run off."
    )
    yield Text(paragraph([on_policies, on_interest]))


def _liability(policies: pd.DataFrame) -> Exhibit:
    """Each policy's account since its last accounting, and its liability."""
    columns = [Column("opening", say("Opening CFR less deficit")), Column("surplus", say("Surplus since"))]
    accrued = "opening + surplus + deficit - cfr"
    if policies["called"].any():
        columns.append(Column("called", say("Retrospective premium due")))
        accrued = "opening + surplus + called + deficit - cfr"
    columns += [
        Column("deficit", say("Deficit carried forward")),
        Column("cfr", say("CFR")),
        Column("accrued", say("Accrued refund"), formula=accrued),
        Column("future", say("Future refunds")),
    ]
    liability = "cfr + accrued + future"
    for sign, column in (
        ("+", Column("deficit_asset", say("Deficit carried as an asset"))),
        ("-", Column("retro", say("Retrospective premiums to collect"))),
        ("-", Column("funded", say("Claims that the policyholder pays"))),
    ):
        if policies[column.key].any():
            columns.append(column)
            liability += f" {sign} {column.key}"
    columns.append(Column("with_margins", say("Liability"), formula=liability))
    return _by_policy("group.refunds", say("Liability for experience rating refunds"), policies, columns)


def _sources(policies: pd.DataFrame) -> Exhibit:
    """Where each policy's future refunds come from."""
    columns = [
        Column("source_claims", say("Claim margins")),
        Column("source_interest", say("Interest")),
        Column("source_expenses", say("Expenses")),
        Column("source_premium", say("Premium margins")),
        Column("source_risk", say("Risk charge shortfall")),
    ]
    for column in (
        Column("source_retro", say("Retrospective premiums")),
        Column("source_account", say("Losses carried, and interest on balances")),
    ):
        if policies[column.key].any():
            columns.append(column)
    sum_of_sources = " + ".join(column.key for column in columns)
    columns += [
        Column("before_deficit", say("Refunds before any deficit"), formula=sum_of_sources),
        Column("recovery", say("Deficit recovered")),
        Column("future", say("Future refunds"), formula="before_deficit - recovery"),
    ]
    return _by_policy("group.refund_sources", say("Future refunds: present value of each source"), policies, columns)


def _approximation(policies: pd.DataFrame) -> Exhibit:
    """Each policy's future refunds beside the note's approximation to them."""
    formula = "max(policyholder_liability - statutory_liability - deficit, 0)"
    columns = [
        Column("policyholder_liability", say("Policyholder liability")),
        Column("statutory_liability", say("Statutory liability")),
        Column("deficit", say("Deficit")),
        Column("approximation", say("Approximation"), formula=formula),
        Column("future", say("Full calculation")),
        Column("difference", say("Difference"), formula="approximation - future"),
    ]
    title = say("Future refunds: the approximation in the note’s section 8.5.3")
    return _by_policy("group.refund_approximation", title, policies, columns)


def _by_policy(id: str, title: str, policies: pd.DataFrame, columns: list[Column]) -> Exhibit:
    is_long = len(policies) > _MOST_POLICIES
    return Exhibit.from_frame(id, title, policies, columns, row_header=say("Policy"), detail=is_long)


def _with_policies_joined(whole: Exhibit, policies: pd.DataFrame, joined: privacy.JoinedRows) -> Exhibit:
    """An exhibit by policy, with one row for the policies that are joined."""
    return Exhibit.from_frame(
        whole.id,
        whole.title,
        privacy.added_up(policies, joined),
        whole.columns,
        row_header=whole.row_header,
        labels={names[0]: listed(names) for names in joined},
        detail=whole.detail,
    )
