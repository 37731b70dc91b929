"""The runoff in brief, its agreement with the valuation, and its findings."""

import pandas as pd

from aareport.chapters.bases import NOTES
from aareport.chapters.columns import external_notes
from aareport.chapters.runoff.labels import LABELS, latest_year, main_basis, title_on, ulae_notes
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Chart, Column, Exhibit, Text, ref
from aareport.runoff.value import Runoff
from aareport.valuation import Valuation
from aareport.words import Words, paragraph, percent, say

_TIE_LABELS = {
    "excess": say("Excess (deficiency)"),
    "income": say("Less investment income"),
    "interest": say("Interest and changes in rates"),
    "margins": say("Less margins released"),
    "opening": say("Difference in the opening liability"),
    "paid": say("Difference in payments"),
    "closing": say("Difference in the closing liability"),
    "other": say("Restatements, treaties, and lines that came or went"),
}


@step("runoff", reporting_basis=NOTES)
def summary(v: Valuation, result: Runoff) -> Blocks:
    """The latest year's excess or deficiency, and a chart of every year's (Runoff, section 2)."""
    pointer = say("{chart} shows each year of the history.", chart=ref("runoff.chart"))
    yield Text(paragraph([_latest_excess(v, result), *ulae_notes(result), *external_notes(v), pointer]))
    excess_by_year = {
        basis: rows.dropna(subset="opening").groupby("calendar_year")["excess"].sum()
        for basis, rows in result.rows.items()
    }
    title = say("Excess (deficiency) by calendar year")
    if len(result.rows) == 1:
        title = title_on(main_basis(result), title)
    yield Chart.from_frame("runoff.chart", title, "bars", pd.DataFrame(excess_by_year), labels=LABELS)


def _latest_excess(v: Valuation, result: Runoff) -> Words:
    """The sentences that give the latest year's excess or deficiency, and its share of any opening liability."""
    basis = main_basis(result)
    latest = result.latest(basis)
    excess = latest["excess"].sum()
    opening = latest["opening"].sum()
    sentences = [
        _ran_off(basis, excess, opening=v.money(opening), year=latest_year(result), amount=v.money(abs(excess)))
    ]
    if opening > 0:
        sentences.append(say("That is {share} of those liabilities.", share=percent(abs(excess) / opening, 1)))
    return paragraph(sentences)


def _ran_off(basis: str, excess: float, **values: str | int) -> Words:
    if excess >= 0 and basis == "gross":
        return say(
            "The gross claim liabilities of {opening} that were held at the start of {year} ran off with an excess of"
            " {amount}.",
            **values,
        )
    if excess >= 0:
        return say(
            "The net claim liabilities of {opening} that were held at the start of {year} ran off with an excess of "
            "{amount}.",
            **values,
        )
    if basis == "gross":
        return say(
            "The gross claim liabilities of {opening} that were held at the start of {year} ran off with a deficiency"
            " of {amount}.",
            **values,
        )
    return say(
        "The net claim liabilities of {opening} that were held at the start of {year} ran off with a deficiency of "
        "{amount}.",
        **values,
    )


@step("runoff", reporting_basis=NOTES)
def reconciliation(v: Valuation, result: Runoff) -> Blocks:
    """The runoff's closing claim liabilities beside this valuation's, and its excess beside the year's development."""
    if result.comparison is not None and len(result.comparison):
        yield _closing_liabilities(v, result, result.comparison)
    if v.runoff_tie is not None:
        yield _tie(result, v.runoff_tie)


def _tie(result: Runoff, items: pd.DataFrame) -> Exhibit:
    notes = []
    if items.index.isin(["opening", "paid", "closing"]).any():
        notes.append(say("The differences are the valuations’ and the triangles’ amounts, against the runoff’s."))
    if result.excludes_ulae and result.has_ulae:
        notes.append(say("The development includes unallocated adjustment expenses, which the runoff leaves out."))
    return Exhibit.from_frame(
        "runoff.tie",
        say("From the excess to the development of earlier years"),
        items,
        [Column(basis, LABELS[basis]) for basis in items],
        row_header="",
        labels=_TIE_LABELS,
        notes=notes,
    ).relabelled({"Total": say("Favourable (adverse) development")})


def _closing_liabilities(v: Valuation, result: Runoff, comparison: pd.DataFrame) -> Exhibit:
    columns = (
        Column("history", say("In the runoff")),
        Column("valuation", say("In this valuation")),
        Column("difference", say("Difference"), formula="history - valuation"),
    )
    notes = [*external_notes(v), *ulae_notes(result)]
    if any(finding.code == "runoff.left_out" for finding in result.findings):
        notes.append(say("Accident years that the runoff leaves out are in neither column."))
    return Exhibit.from_frame(
        "runoff.reconciliation",
        say("Closing claim liabilities"),
        comparison,
        columns,
        total=False,
        labels=LABELS,
        notes=notes,
    )


@step("runoff")
def findings(v: Valuation, result: Runoff) -> Blocks:
    """What the checks found in the runoff, most severe first."""
    yield from by_severity(result.findings)
