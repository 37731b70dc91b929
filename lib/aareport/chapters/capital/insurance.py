"""The capital test's margins for insurance risk."""

from dataclasses import replace
from typing import Any

import pandas as pd

from aareport.capital.classes import Classes
from aareport.capital.factor_labels import CLASSES, TABLES, TERMS, class_label, item_label
from aareport.capital.reinsurers import Reinsurers
from aareport.capital.value import CapitalTest
from aareport.chapters.bases import CAPITAL
from aareport.chapters.capital.assets import CHARGED, CHARGED_TOTALS, described
from aareport.chapters.capital.ratio import FACTOR
from aareport.chapters.columns import AMOUNT
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.valuation import Valuation
from aareport.words import exact_number, listed, paragraph, percent, say, separated

_ISSUED = Column("issued", say("Contracts issued"))
_HELD = Column("held", say("Reinsurance held"))
_COLUMNS = {
    "incurred_claims": (
        _ISSUED,
        _HELD,
        Column("net", say("Net"), formula="issued - held"),
        FACTOR,
        Column("multiple", say("Multiple"), "number2"),
        Column("margin", say("Margin"), formula="net * factor * multiple"),
    ),
    "unexpired_coverage": (
        _ISSUED,
        _HELD,
        Column("net_premiums", say("Net premiums received")),
        Column("floor", say("Floor")),
        Column("base", say("Greater of net and floor"), formula="max(issued - held, floor)"),
        FACTOR,
        Column("margin", say("Margin"), formula="base * factor"),
    ),
}
_TITLES = {
    "incurred_claims": say("Margin for incurred claims"),
    "unexpired_coverage": say("Margin for unexpired coverage"),
}
_SICKNESS_NOTES = {
    "incurred_claims": say("Other benefits are charged on prior years’ claims."),
    "unexpired_coverage": say("Other benefits are charged on a year’s revenue."),
}
_DISABILITY_TITLES = {
    "incurred_claims": say("Margin for disability claims of prior years"),
    "unexpired_coverage": say("Margin for disability and accidental death coverage"),
}
_DISABILITY_AMOUNTS = {
    "incurred_claims": say("Liability"),
    "unexpired_coverage": say("Revenue, or net amount at risk"),
}
_SICKNESS = {
    "other_benefits": say("Accident and sickness: other benefits"),
    "disability": say("Accident and sickness: disability and accidental death"),
}
_KINDS = {"deposit": say("Deposit"), "funds_held": say("Funds held"), "letter_of_credit": say("Letter of credit")}
_EARTHQUAKE = {
    "east": say("Exposure in Eastern Canada"),
    "west": say("Exposure in Western Canada"),
    "exposure": say("Country-wide probable maximum loss"),
    "equity": say("Less the share of equity that counts"),
    "reinsurance": say("Less reinsurance"),
    "financing": say("Less financing from capital markets"),
    "premium_reserve": say("Less the earthquake premium reserve"),
    "component": say("Earthquake reserve component"),
}


@step("capital", "capital.detail.classes", reporting_basis=CAPITAL, is_filed=True)
def claims_and_coverage(v: Valuation, test: CapitalTest, classes: Classes) -> Blocks:
    """The margins for incurred claims and unexpired coverage, and each line's class (sections 4.2 and 4.6)."""
    for part in ("incurred_claims", "unexpired_coverage"):
        if part in test.detail:
            blocks = test.detail.get(f"{part}_disability")
            yield _by_class(part, test.detail[part], test.detail[f"{part}_sickness"], has_blocks=blocks is not None)
            if blocks is not None:
                yield _disability(part, blocks)
    if len(classes.shares):
        exhibit = Exhibit.from_frame(
            "capital.lines",
            say("The lines in each class"),
            classes.shares.set_index(["class", "line"]),
            [Column("share", say("Share of the line"), "percent1")],
            total=False,
            subtotals=False,
            detail=True,
            first_number=0,
        )
        yield exhibit.relabelled(CLASSES)  # the headings alone: a line keeps its own name


def _by_class(part: str, margins: pd.DataFrame, sickness: dict[str, float], has_blocks: bool) -> Exhibit:
    """The margins for incurred claims or for unexpired coverage, with any for accident and sickness."""
    columns = list(_COLUMNS[part])
    rows: dict[str, dict[str, Any]] = margins.to_dict("index")
    notes = []
    given_classes = [class_label(name) for name in margins.index[margins["is_given"]]]
    if given_classes:
        notes.append(say("Some amounts of {classes} were worked out elsewhere.", classes=listed(given_classes, 30)))
    if sickness:
        blank_row = {column.key: None for column in columns}
        rows["other_benefits"] = blank_row | {
            "net": sickness["base"],
            "base": sickness["base"],
            "factor": sickness["factor"],
            "margin": sickness["base"] * sickness["factor"],
        }
        rows["disability"] = blank_row | {"margin": sickness["disability"]}
        sentences = [_SICKNESS_NOTES[part]]
        if not has_blocks:
            sentences.append(say("The margin for disability was worked out elsewhere."))
        notes.append(paragraph(sentences))
        # With these rows, a total of the net amounts would not be that issued less that held.
        for position, column in enumerate(columns):
            if column.key in ("net", "base"):
                columns[position] = replace(column, total="none")
    return Exhibit.from_frame(
        f"capital.{part}",
        _TITLES[part],
        rows,
        columns,
        row_header=say("Class"),
        labels=CLASSES | _SICKNESS,
        notes=notes,
    )


def _disability(part: str, blocks: pd.DataFrame) -> Exhibit:
    """Each block of disability income or accidental death, with the row of the guideline's table that it takes."""
    rows = blocks.to_dict("index")
    for cells in rows.values():
        cells["kind"] = item_label(cells["item"], term="")
        cells["term"] = TERMS.get(cells["term"], say("Any"))
        if cells["multiple"] != 1:
            cells["kind"] = say("{kind}, at {share}", kind=cells["kind"], share=percent(cells["multiple"], 0))
    columns = (
        Column("kind", say("Kind"), "text"),
        Column("term", say("Term left"), "text"),
        Column("amount", _DISABILITY_AMOUNTS[part], total="none"),
        replace(FACTOR, format="percent4"),
        Column("margin", say("Margin"), formula="amount * factor"),
    )
    exhibit = Exhibit.from_frame(
        f"capital.{part}_disability", _DISABILITY_TITLES[part], rows, columns, row_header="", subtotals=False
    )
    return exhibit.relabelled(TABLES)  # the headings alone: a block keeps its own name


@step(
    "capital",
    "capital.detail.reinsurers",
    "capital.detail.reinsurers.unregistered",
    reporting_basis=CAPITAL,
    is_filed=True,
)
def unregistered(v: Valuation, test: CapitalTest, reinsurers: Reinsurers, rows: pd.DataFrame) -> Blocks:
    """Each unregistered reinsurer's deduction and margin, and the charge on its collateral (section 4.3.3)."""
    columns = (
        Column("exposure", say("Unexpired premiums and claims")),
        Column("security", say("Payables and collateral")),
        Column("deduction", say("Deduction from capital"), formula="max(exposure - security, 0)"),
        Column("before_security", say("Margin before security")),
        Column("margin", say("Margin"), formula="max(before_security - max(security - exposure, 0), 0)"),
        Column("excess", say("Excess security"), formula="max(security - exposure - before_security, 0)"),
    )
    notes = []
    if test.parts.at["unregistered_reinsurance", "is_given"]:
        notes.append(say("The margin that the test uses is the one given."))
    title = say("Unregistered reinsurance")
    yield Exhibit.from_frame("capital.unregistered", title, rows, columns, row_header=say("Reinsurer"), notes=notes)
    if len(reinsurers.collateral):
        yield _collateral(v, reinsurers)


def _collateral(v: Valuation, reinsurers: Reinsurers) -> Exhibit:
    """Each reinsurer's collateral, added up by its kind, type, rating and term."""
    labels = {}
    keys = []
    for cells in reinsurers.collateral.to_dict("records"):
        label = separated([_KINDS[cells["kind"]], described(cells)], ". ")
        key = str(label)  # in any language, the key in results.csv is the label's English
        labels[key] = label
        keys.append(key)
    rows = reinsurers.collateral.assign(key=keys).groupby(["name", "key"], sort=False).agg(CHARGED_TOTALS)
    notes = []
    if reinsurers.excess_share:
        notes.append(
            say(
                "Of all the security, {share} is excess, so credit risk takes {margin} of this margin.",
                share=percent(reinsurers.excess_share, 1),
                margin=v.exact_money(reinsurers.collateral_margin),
            )
        )
    return Exhibit.from_frame(
        "capital.collateral",
        say("Collateral of unregistered reinsurers"),
        rows,
        CHARGED,
        row_header=say("Reinsurer"),
        subtotals=False,
        labels=labels,
        notes=notes,
    )


@step("capital", "capital.detail.earthquake", reporting_basis=CAPITAL, is_filed=True)
def catastrophe(v: Valuation, test: CapitalTest, earthquake: dict[str, float]) -> Blocks:
    """The earthquake and nuclear reserves (section 4.5)."""
    items = [(key, label, earthquake[key]) for key, label in _EARTHQUAKE.items()]
    multiple = exact_number(test.factor("earthquake", "multiple"), digits=6)
    label = say("The premium reserve and that component, times {multiple}", multiple=multiple)
    items.append(("margin", label, earthquake["margin"]))
    if "nuclear" in test.detail:
        multiple = exact_number(test.factor("nuclear", "multiple"), digits=6)
        label = say("Nuclear premiums held, times {multiple}", multiple=multiple)
        items.append(("nuclear", label, test.detail["nuclear"]))
    items.append(("Total", say("Margin for catastrophes"), test.parts.at["catastrophe", "amount"]))
    notes = []
    if earthquake["deducted"]:
        notes.append(
            say(
                "A premium reserve of {amount} is not needed, and is deducted from capital.",
                amount=v.exact_money(earthquake["deducted"]),
            )
        )
    title = say("Earthquake and nuclear reserves")
    exhibit = Exhibit.from_items(
        "capital.catastrophe", title, items, AMOUNT, strong=("exposure", "component"), notes=notes
    )
    yield exhibit.styled({"Total": "total"})
