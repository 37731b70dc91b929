"""The group benefits that are valued in bulk, or contract by contract."""

from typing import Any

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.group.columns import liability_columns
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.group.common import Benefit
from aareport.group.future_settings import Incidence
from aareport.group.settings import Simulation
from aareport.valuation import Valuation
from aareport.words import Words, number, paragraph, percent, say, separated

_MARGIN = Column("margin", say("Margin"), "percent1")
_METHOD = Column("method", say("Method"), "text")
_METHODS = {
    "factor": say("Factor"),
    "loss_ratio": say("Loss ratio"),
    "lag": say("Lag"),
    "unearned_premium": say("Unearned premium"),
    "benefit_factor": say("Benefit factor"),
    "incidence": say("Incidence"),
}
_ON_FUTURE_METHODS = {
    "unearned_premium": say(
        "By the unearned premium method, the liability is that premium, plus any deficiency over the term."
    ),
    "benefit_factor": say(
        "A benefit factor turns premium into claims of equal value at the pricing rate. Those claims, less the premium "
        "to come, are then discounted, and the result may be negative."
    ),
    "incidence": say(
        "By the incidence method, claims are projected from the lives insured. Those claims, less the premium to come, "
        "are then discounted, and the result may be negative."
    ),
}


def _with_methods_named(rows: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Each row's cells, with the label of its method in place of the key."""
    return {name: cells | {"method": _METHODS[cells["method"]]} for name, cells in rows.to_dict("index").items()}


@step("group.benefits.due")
def due(v: Valuation, benefit: Benefit) -> Blocks:
    """Claims due and unpaid, by benefit (Group Life and Health, section 8.2)."""
    columns = [Column("with_margins", say("Amount"))]
    title = say("Claims due and unpaid")
    yield Exhibit.from_frame("group.due", title, benefit.rows, columns, row_header=say("Benefit"))


@step("group.benefits.ibnr")
def ibnr(v: Valuation, benefit: Benefit) -> Blocks:
    """Claims incurred but not reported, and any completion factors (Group Life and Health, section 8.3)."""
    columns = [_METHOD, Column("claims", say("Claims before expenses")), *liability_columns(v)]
    if benefit.rows["receivable"].any():
        columns.append(Column("receivable", say("Hold harmless receivable")))
    title = say("Claims incurred but not reported")
    yield Exhibit.from_frame("group.ibnr", title, _with_methods_named(benefit.rows), columns, row_header=say("Benefit"))
    if "lags" in benefit.details:
        yield _completion(benefit.details["lags"])


def _completion(lags: pd.DataFrame) -> Exhibit:
    """The workings of the lag method, by benefit and month incurred."""
    columns = [
        Column("paid", say("Paid to date")),
        Column("completion", say("Completion"), "percent1"),
        Column("ultimate", say("Ultimate")),
        Column("ibnr", say("Unpaid"), formula="ultimate - paid"),
    ]
    note = say(
        "The ultimate is paid claims over completion, or the expected claims of a month that is not yet credible."
    )
    return Exhibit.from_frame(
        "group.completion",
        say("Completion factors"),
        lags,
        columns,
        row_header=say("Month incurred"),
        notes=[note],
        detail=True,
    )


@step("group.benefits.future")
def future(v: Valuation, benefit: Benefit) -> Blocks:
    """Future claims over each block's term, and any deficiency (Group Life and Health, sections 7 and 8.4)."""
    methods_used = set(benefit.rows["method"])
    yield Text(paragraph([sentence for method, sentence in _ON_FUTURE_METHODS.items() if method in methods_used]))
    columns = [
        _METHOD,
        Column("term", say("Term in months"), "number"),
        Column("premium", say("Premium for the term")),
        Column("unearned_premium", say("Already received")),
    ]
    if v.params.is_ifrs17:  # the liability is then that for remaining coverage, which tests these cash flows
        columns.append(Column("fulfilment", say("Fulfilment cash flows")))
    else:
        columns.append(Column("deficiency", say("Deficiency")))
        columns += liability_columns(v)
    blocks = _with_methods_named(benefit.rows)
    yield Exhibit.from_frame("group.future", say("Future claims"), blocks, columns, row_header=say("Block"))


@step("group.benefits.future", "params.group.incidence", "params.group.fewest_lives")
def incidence(v: Valuation, benefit: Benefit, section: Incidence, fewest: int) -> Blocks:
    """The claims and premiums of the blocks that are valued by incidence (Group Life and Health, section 8.4.1)."""
    blocks = benefit.details["incidence"].join(benefit.rows[["best_estimate", "with_margins"]])
    with_margins = say("With margins")
    if v.params.is_ifrs17:
        with_margins = say("Fulfilment cash flows")
    columns = [
        Column("lives", say("Active lives"), "number", total="sum"),
        Column("new_claims", say("Claims expected"), "number1", total="sum"),
        Column("claims", say("PV of claims")),
        Column("premiums", say("PV of net premiums")),
        Column("best_estimate", say("Best estimate"), formula="claims - premiums"),
        Column("with_margins", with_margins),
    ]
    notes = _incidence_notes(section, blocks)

    def exhibit(rows: privacy.JoinedRows) -> Exhibit:
        return Exhibit.from_frame(
            "group.incidence",
            say("Future LTD claims from incidence rates"),
            privacy.added_up(blocks, rows),
            columns,
            row_header=say("Block"),
            labels={names[0]: separated(names) for names in rows},
            notes=notes,
        )

    whole = exhibit(privacy.unjoined(blocks.index))
    joined = privacy.joined_rows(blocks[["lives"]], fewest)
    if joined is None:
        yield privacy.shown_as(whole, privacy.only_total(whole), fewest)
    else:
        yield privacy.shown_as(whole, exhibit(joined), fewest)


def _incidence_notes(section: Incidence, blocks: pd.DataFrame) -> list[Words]:
    """The assumptions on the active lives, and each block's margins."""
    lapses = percent(section.lapse_rate, 1)
    notes = [
        say(
            "Each claim is valued on the basis of the reported LTD claims. "
            "Net premiums are those still to come, after their expenses."
        )
    ]
    if section.new_entrants:
        notes.append(
            say("New members keep the ages as they are, and {rate} of the lives lapse each year.", rate=lapses)
        )
    else:
        notes.append(say("The lives grow older, none joins, and {rate} of them lapse each year.", rate=lapses))
    for name, block in blocks.to_dict("index").items():
        notes.append(
            say(
                "{block}: with margins, incidence is {margin} higher and the lapse rate is {rate}.",
                block=name,
                margin=percent(block["margin"], 1),
                rate=percent(block["adverse_lapse_rate"], 1),
            )
        )
    return notes


@step("group.benefits.deposits")
def deposits(v: Valuation, benefit: Benefit) -> Blocks:
    """The liability for amounts on deposit, with their interest guarantees (Group Life and Health, section 8.7)."""
    columns = [
        Column("balance", say("Balance")),
        Column("guaranteed_rate", say("Guaranteed rate"), "percent2"),
        Column("guarantee_years", say("Years"), "number1"),
        Column("with_margins", say("Liability")),
    ]
    title = say("Amounts on deposit")
    yield Exhibit.from_frame("group.deposits", title, benefit.rows, columns, row_header=say("Account"))


@step("group.benefits.aso")
def aso(v: Valuation, benefit: Benefit) -> Blocks:
    """Expense guarantees on administrative services only contracts (Group Life and Health, section 9)."""
    columns = [
        Column("months", say("Months guaranteed"), "number"),
        Column("expenses", say("PV of expenses")),
        Column("charges", say("PV of charges")),
        _MARGIN,
        Column("best_estimate", say("Best estimate"), formula="max(expenses - charges, 0)"),
        Column("with_margins", say("With margin"), formula="max(expenses * (1 + margin) - charges, 0)"),
    ]
    yield Exhibit.from_frame("group.aso", say("Expense guarantees"), benefit.rows, columns, row_header=say("Contract"))


@step("group.benefits.stop_loss", "params.group.simulation")
def stop_loss(v: Valuation, benefit: Benefit, simulation: Simulation) -> Blocks:
    """The simulated cost of each stop loss contract, less its premium (Group Life and Health, section 10)."""
    columns = [
        Column("individual", say("Individual cost")),
        Column("aggregate", say("Aggregate cost")),
        Column("std_error", say("Standard error"), total="none"),
        Column("premium", say("Premium")),
        _MARGIN,
        Column("best_estimate", say("Best estimate"), formula="max(individual + aggregate - premium, 0)"),
        Column("with_margins", say("With margin"), formula="max((individual + aggregate) * (1 + margin) - premium, 0)"),
    ]
    note = say(
        "From {trials} simulated years (random seed {seed}).", trials=number(simulation.trials), seed=simulation.seed
    )
    yield Exhibit.from_frame(
        "group.stop_loss", say("Stop loss"), benefit.rows, columns, row_header=say("Contract"), notes=[note]
    )
