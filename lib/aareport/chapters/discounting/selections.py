"""Each method's ultimates, the selection, and the actuary's reasons."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from aareport.chapters.discounting.lines import UNTOTALLED, YEARLY, View, by_year, views
from aareport.chapters.discounting.reasons import selections_and_reasons
from aareport.chapters.discounting.unpaid_claims import components, treaties
from aareport.chapters.line_section import ClaimsPlace
from aareport.chapters.steps import Blocks, step
from aareport.claims.settings import Claims
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.reserving.cape_cod import CAPE_COD
from aareport.reserving.developed import Developed
from aareport.reserving.methods import METHODS
from aareport.reserving.selections import Selection, methods_in
from aareport.valuation import Valuation
from aareport.words import Words, exact_percent, paragraph, say, say_as, separated

# Where an ultimate comes from: each method, and then the sources that are no method.
_LABELS = {key: method.label for key, method in METHODS.items()} | {
    "own": say("The actuary’s own estimate"),
    "selected": say("An ultimate that the actuary selected"),
    "held": say("The ultimate of the last year-end"),
    "treaties": say("From the gross ultimate and the treaties"),
    "less_ceded": say("The gross ultimate less the ceded ultimate"),
}
_ABBREVIATIONS = {key: method.abbreviation for key, method in METHODS.items()} | {
    "own": say_as("the actuary’s own estimate", "Own"),
    "selected": say("Selected"),
    "held": say_as("an ultimate kept from the prior valuation", "Held"),
    "treaties": say("Treaties"),
    "less_ceded": say("Gross less ceded"),
}
_PAID = Column("paid", say("Paid to date"))
_ULTIMATE = Column("ultimate", say("Selected ultimate"))
_UNPAID = Column("unpaid", say("Unpaid"), formula="ultimate - paid")
_PREMIUM = Column("earned_premium", say("Earned premium"))
_ON_LEVEL = Column("on_level", say("On-level factor"), "number3")
_INDICATIONS = (
    _PREMIUM,
    _PAID,
    Column("reported", say("Reported to date")),
    Column("loss_ratio", say("Selected loss ratio"), "percent1"),
    *(Column(key, method.label) for key, method in METHODS.items()),
)
_DERIVED_COLUMNS = (
    _PREMIUM,
    _ON_LEVEL,
    Column("initial_ultimate", say("Initial ultimate")),
    Column("trend_factor", say("Trend factor"), "number3"),
    Column("reform", say("Reform factor"), "number3"),
    Column(
        "loss_ratio",
        say("Adjusted loss ratio"),
        "percent1",
        "initial_ultimate * trend_factor * reform / (earned_premium * on_level)",
    ),
    Column("weight", say("Weight"), "number2"),
    Column("average", say("Average"), "percent1"),
    Column("expected", say("Expected loss ratio"), "percent1", "average * on_level / (trend_factor * reform)"),
)
_CAPE_COD_COLUMNS = (
    _PREMIUM,
    _ON_LEVEL,
    Column("to_ultimate", say("Factor to ultimate"), "number3"),
    Column("used_up", say("Premium used up"), formula="earned_premium * on_level / to_ultimate"),
    Column("claims", say("Claims to date")),
    Column("adjustment", say("Trend and reform factor"), "number3"),
    Column("expected", say("Expected loss ratio"), "percent1"),
)
_CAPE_COD_TITLES = {"paid": say("Paid Cape Cod loss ratios"), "reported": say("Reported Cape Cod loss ratios")}
_CAPE_COD_PLACES = {"paid": ClaimsPlace.PAID_CAPE_COD, "reported": ClaimsPlace.REPORTED_CAPE_COD}


@step("projection.developed", "params.claims")
def methods(v: Valuation, developed: list[Developed], section: Claims) -> Blocks:
    """Ultimate claims by every method that the data allows, the one selected for each accident year, and why."""
    yield Text(
        say(
            "{ultimates} has the selected ultimates, and {methods} sets them beside every method that the data "
            "allows, by accident year.",
            ultimates=ref("claims.ultimate"),
            methods=ref("claims.methods"),
        )
    )
    notes = []
    if any(side.components for side in developed):
        notes.append(say("Before any ALAE, salvage and subrogation that are valued apart."))
    for view in views(developed):
        years = pd.concat({line: side.methods for line, side in view.lines.items()})
        yield Exhibit.from_frame(
            f"claims.ultimate{view.suffix}",
            view.titled(say("Selected ultimate claims")),
            years[["paid", "ultimate", "unpaid"]].groupby(level=0, sort=False).sum(),
            [_PAID, _ULTIMATE, _UNPAID],
            notes=notes,
        )
        yield _by_method(view, years)
        yield from _derived_loss_ratios(view)
        yield from _cape_cod_ratios(view)
    yield from treaties(developed)
    yield from components(developed)
    yield from selections_and_reasons(v, section, lines=list(dict.fromkeys(side.line for side in developed)))


def _by_method(view: View, years: pd.DataFrame) -> Exhibit:
    """Each line and accident year by every method. A column that some year lacks has no total."""
    selections: list[Selection] = []
    for developed in view.lines.values():
        selections += developed.selections.values()
    years_known = years.count().to_dict()
    columns = []
    for column in _INDICATIONS:
        if years_known[column.key] == len(years):
            columns.append(column)
        elif years_known[column.key]:
            columns.append(replace(column, total="none"))
    columns += [Column("method", say("Selected method"), "text"), _ULTIMATE, _UNPAID]
    in_short = pd.Series([_in_short(selection) for selection in selections], index=years.index, dtype=object)
    return Exhibit.from_frame(
        f"claims.methods{view.suffix}",
        view.titled(say("Ultimate claims by method")),
        years.assign(method=in_short),
        columns,
        notes=[_key_to(selections)],
        line_order=ClaimsPlace.METHODS.order(view.basis),
        **YEARLY,
    )


def _in_short(selection: Selection) -> Words:
    """A selection as a cell, such as `25% PCL, 75% ELR`."""
    if not selection.weights:
        return separated(_ABBREVIATIONS[name] for name in selection.names)
    return separated(
        say("{weight} {method}", weight=exact_percent(weight, 3), method=_ABBREVIATIONS[name])
        for name, weight in zip(selection.names, selection.weights, strict=True)
    )


def _key_to(selections: list[Selection]) -> Words:
    """The note that explains the abbreviations which the selections use."""
    meanings = {}
    for selection in selections:
        for name in selection.names:
            if name not in meanings:
                meanings[name] = say("{name}: {meaning}", name=_ABBREVIATIONS[name], meaning=_LABELS[name])
    sentences = [say("{meanings}.", meanings=separated(meanings.values(), say("; ")))]
    if any(len(selection.names) > 1 and not selection.weights for selection in selections):
        sentences.append(say("Where several methods are named without weights, their mean is selected."))
    sentences.append(say("BF is Bornhuetter-Ferguson."))
    return paragraph(sentences)


def _derived_loss_ratios(view: View) -> Iterator[Exhibit]:
    workings = {}
    for line, developed in view.lines.items():
        if "derived" in developed.workings:
            workings[line] = by_year(developed, developed.workings["derived"])
    if workings:
        yield Exhibit.from_frame(
            f"claims.expected_loss_ratios{view.suffix}",
            view.titled(say("Expected loss ratios derived from experience")),
            pd.concat(workings),
            _DERIVED_COLUMNS,
            line_order=ClaimsPlace.EXPECTED_LOSS_RATIOS.order(view.basis),
            **YEARLY,
            **UNTOTALLED,
        )


def _cape_cod_ratios(view: View) -> Iterator[Exhibit]:
    """The workings of each Cape Cod method, for the lines that select it."""
    for measure, method in CAPE_COD.items():
        workings = {}
        for line, developed in view.lines.items():
            if method in methods_in(developed.selections):
                workings[line] = by_year(developed, developed.workings[method.key])
        if workings:
            yield Exhibit.from_frame(
                f"claims.{method.key}{view.suffix}",
                view.titled(_CAPE_COD_TITLES[measure]),
                pd.concat(workings),
                _CAPE_COD_COLUMNS,
                line_order=_CAPE_COD_PLACES[measure].order(view.basis),
                **YEARLY,
                **UNTOTALLED,
            )
