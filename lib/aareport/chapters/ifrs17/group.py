"""Group life and health under IFRS 17, and the totals with P&C."""

from collections.abc import Sequence

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.columns import CEDED, GROSS, GROUP_LABELS, LOSS_COMPONENT, LRC, ceded_rows, less_owing
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.ifrs17.group import GroupContracts
from aareport.ifrs17.group_claims import MODIFIED, GroupClaims
from aareport.ifrs17.incurred import FUNDS_WITHHELD
from aareport.ifrs17.settings import GroupSettings
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.valuation.opinion import ROWS
from aareport.words import NO_WORDS, Words, paragraph, percent, say

_BENEFIT = say("Benefit")
_ISSUED_COLUMNS = (
    Column("unearned_premium", say("Premium received")),
    Column("acquisition_cash_flows", say("Acquisition costs")),
    Column("before_loss", say("Before loss component"), formula="unearned_premium - acquisition_cash_flows"),
    Column("fulfilment", say("Fulfilment cash flows"), total="none"),
    LOSS_COMPONENT,
    LRC,
)
_HELD_COLUMNS = (
    Column("ceded_upr", say("Premium ceded")),
    Column("loss_recovery", say("Loss recovery")),
    Column("premiums_payable", say("Premiums payable")),
    Column("asset", say("Reinsurance asset"), formula="ceded_upr + loss_recovery - premiums_payable"),
)
_NOT_COVERED_COLUMNS = (
    Column("needs", say("Needs"), "text"),
    Column("fulfilment", say("Cash flows with margins")),
    Column("liability", say("Liability given")),
    Column("reinsurance", say("Reinsurance given")),
)


@step("ifrs17.group_contracts", "params.ifrs17.group", reporting_basis=IFRS17, is_filed=True)
def group_claims(v: Valuation, contracts: GroupContracts, section: GroupSettings) -> Blocks:
    """The liability for incurred group claims by benefit, its confidence level, and its reinsurance."""
    claims = contracts.claims
    if claims.rows.empty:
        return
    yield Text(paragraph([_method_in_words(section), _confidence_in_words(claims)]))

    notes = []
    if "due" in claims.rows.index or "ibnr" in claims.rows.index:
        notes.append(
            say("Claims due, and an IBNR that is not long-term, are paid within a year and are not discounted.")
        )
    title = say("Liability for incurred claims: group life and health")
    yield Exhibit.from_frame(
        "ifrs17.group", title, claims.rows, GROSS, row_header=_BENEFIT, labels=GROUP_LABELS, notes=notes
    )
    if claims.distribution:
        items = [
            ("cv", say("Coefficient of variation"), claims.distribution.cv),
            ("confidence", say("Confidence level"), claims.confidence),
        ]
        before = v.prior and v.prior.valuation.ifrs17 and v.prior.valuation.ifrs17.group_contracts
        if before and before.claims.distribution:
            items.append(("prior_cv", say("Prior coefficient"), before.claims.distribution.cv))
            items.append(("prior_confidence", say("Prior confidence level"), before.claims.confidence))
        title = say("Confidence level of the group claims")
        yield Exhibit.from_items("ifrs17.group_confidence", title, items, Column("gross", say("Gross"), "percent1"))
    if claims.rows["asset"].any():
        yield Text(_transfer_in_words(claims))
        title = say("Reinsurance asset for incurred claims: group life and health")
        ceded = less_owing(
            ceded_rows(claims.rows), {FUNDS_WITHHELD: contracts.funds_withheld, MODIFIED: contracts.owing}
        )
        yield Exhibit.from_frame(
            "ifrs17.group_reinsurance", title, ceded, CEDED, row_header=_BENEFIT, labels=GROUP_LABELS
        )


def _method_in_words(section: GroupSettings) -> Words:
    if section.margin is not None:
        return say(
            "The risk adjustment for group claims is {margin} of the present value of the claims that are uncertain.",
            margin=percent(section.margin),
        )
    if section.confidence is not None:
        return say(
            "The risk adjustment for group claims is the value at risk at {level}, less the mean.",
            level=percent(section.confidence, 1),
        )
    return say(
        "The risk adjustment for group claims is what the margins for non-financial risk add to the present value."
    )


def _transfer_in_words(claims: GroupClaims) -> Words:
    if claims.has_effect_of_margins:
        return say(
            "The risk transferred to reinsurers is gross less net: it is what the same margins add to the present "
            "value of the recoveries."
        )
    return say(
        "The risk transferred to reinsurers is taken pro rata: the ceded present value takes the same percentage as "
        "the gross."
    )


def _confidence_in_words(claims: GroupClaims) -> Words:
    if claims.distribution is None:
        return NO_WORDS
    on_level = say(
        "On a lognormal distribution with a coefficient of variation of {cv}, its confidence level is {level}.",
        cv=percent(claims.distribution.cv, 1),
        level=percent(claims.confidence, 1),
    )
    if not claims.rows["risk_adjustment"].get("refunds"):
        return on_level
    on_refunds = say("Refunds are taken to be certain there, so that level leaves out their risk adjustment.")
    return paragraph([on_level, on_refunds])


@step("ifrs17.group_contracts", reporting_basis=IFRS17, is_filed=True)
def group_coverage(v: Valuation, contracts: GroupContracts) -> Blocks:
    """Each group block's remaining coverage and onerous test, and the benefits that are not covered."""
    blocks = contracts.coverage
    issued = blocks.drop("reinsurance", errors="ignore")
    if len(issued):
        title = say("Remaining coverage and the onerous test: group life and health")
        yield _by_block("ifrs17.group_lrc", title, issued, _ISSUED_COLUMNS)
    held = blocks[blocks[["ceded_upr", "loss_recovery", "premiums_payable"]].any(axis=1)]
    if len(held):
        title = say("Reinsurance asset for remaining coverage: group life and health")
        yield _by_block("ifrs17.group_loss_recovery", title, held, _HELD_COLUMNS)
    if len(contracts.outside):
        yield _not_covered(contracts.outside)


def _by_block(id: str, title: Words, blocks: pd.DataFrame, columns: Sequence[Column]) -> Exhibit:
    return Exhibit.from_frame(id, title, blocks, columns, row_header=say("Block"), labels=GROUP_LABELS, subtotals=False)


def _not_covered(outside: pd.DataFrame) -> Exhibit:
    rows = outside.to_dict("index")
    for benefit, cells in rows.items():
        if benefit == "aso":
            cells["needs"] = say("Outside IFRS 17")
        else:
            cells["needs"] = say("The general model")
    return Exhibit.from_frame(
        "ifrs17.group_not_covered",
        say("Group benefits that are not covered"),
        rows,
        _NOT_COVERED_COLUMNS,
        row_header=_BENEFIT,
        labels=GROUP_LABELS,
        total=False,
        notes=[say("An amount given under the general model is in the totals, with remaining coverage. No other is.")],
    )


@step("ifrs17", "ifrs17.group_contracts", reporting_basis=IFRS17, is_filed=True)
def totals(v: Valuation, valued: Ifrs17Liabilities, contracts: GroupContracts) -> Blocks:
    """Each IFRS 17 balance: P&C, group life and health, and both together."""
    pc = valued.pc_totals
    group = contracts.totals
    balances = [name for name in ROWS if name in pc or name in group]
    if pc:
        rows = {name: {"pc": pc.get(name, 0.0), "group": group.get(name, 0.0)} for name in balances}
        columns = [
            Column("pc", say("Property and casualty")),
            Column("group", say("Group life and health")),
            Column("total", say("Total"), formula="pc + group"),
        ]
    else:
        rows = {name: {"total": group[name]} for name in balances}
        columns = [Column("total", say("Amount"))]
    labels = {name: label for name, (label, _) in ROWS.items()}
    yield Exhibit.from_frame(
        "ifrs17.totals", say("IFRS 17 balances"), rows, columns, row_header="", total=False, labels=labels
    )
