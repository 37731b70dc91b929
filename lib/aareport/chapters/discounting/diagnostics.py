"""Diagnostics of the selected ultimates and of the triangles behind them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aareport.chapters.columns import ACCIDENT_YEAR
from aareport.chapters.discounting.development import Layout, by_age, triangle_exhibit
from aareport.chapters.discounting.lines import UNTOTALLED, YEARLY, View, by_year, view_of_triangles, views
from aareport.chapters.discounting.link_tests import tests_of_link_ratios
from aareport.chapters.discounting.predictions import predictions
from aareport.chapters.line_section import ClaimsPlace
from aareport.chapters.steps import Blocks, step
from aareport.claims.projection import Projection
from aareport.exhibits import Chart, Column, Exhibit, Text, ref
from aareport.exhibits.table import Records
from aareport.finance import Floats
from aareport.finance.arrays import ratio
from aareport.reserving.bases import on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.methods import CHARTED_LAST, METHODS
from aareport.reserving.selections import methods_in
from aareport.valuation import Valuation
from aareport.words import Words, listed, paragraph, say

MOST_SERIES = 8
MOST_CHARTS = 3


class _Ratio(NamedTuple):
    """A triangle of one measure over another."""

    numerator: str
    denominator: str
    layout: Layout


_RATIOS = {
    "paid_to_reported": _Ratio(
        "paid",
        "reported",
        Layout(say("Paid claims as a share of reported claims"), "percent1", ClaimsPlace.PAID_TO_REPORTED),
    ),
    "average_case": _Ratio(
        "case",
        "open_count",
        Layout(say("Average case reserve on an open claim, in dollars"), "number0", ClaimsPlace.AVERAGE_CASE),
    ),
    "closure_rates": _Ratio(
        "closed_count",
        "reported_count",
        Layout(say("Closed claims as a share of those reported"), "percent1", ClaimsPlace.CLOSURE_RATES),
    ),
}
_SPLIT_COLUMNS = (
    Column("case", say("Case reserves")),
    Column("ibnr", say("IBNR"), formula="unpaid - case"),
    Column("unpaid", say("Unpaid")),
)
_IMPLIED_COLUMNS = (
    Column("earned_premium", say("Earned premium")),
    Column("ultimate", say("Selected ultimate")),
    Column("loss_ratio", say("Loss ratio"), "percent1"),
    Column("count", say("Ultimate claim count"), "number0"),
    Column("frequency", say("Claims for each $1 million of premium"), "number1"),
    Column("severity", say("Average claim, in dollars"), "number0"),
)
# The title and format of each chart of what the ultimates imply.
_IMPLIED_CHARTS = {
    "loss_ratio": (say("Ultimate loss ratios"), "percent0"),
    "severity": (say("Average ultimate claim, in dollars"), "number0"),
}


@step("projection")
def case_and_ibnr(v: Valuation, projection: Projection) -> Blocks:
    """Unpaid claims before ULAE, split into case reserves and IBNR, for the lines whose case reserves are known."""
    unpaid = projection.unpaid
    is_of_reinsured_line = unpaid["ceded"].ne(0).groupby("line").transform("any")
    if not is_of_reinsured_line.any():
        yield from _split(View("net", {}), unpaid["net"], case=unpaid["case"])
        return
    net_case = unpaid["case"].mask(is_of_reinsured_line, _net_case_reserves(projection))
    yield from _split(View("net", {}, say("net")), unpaid["net"], case=net_case)
    yield from _split(View("gross", {}, say("gross")), unpaid["gross"], case=unpaid["case"])


def _net_case_reserves(projection: Projection) -> Floats:
    """For each line and accident year of the unpaid claims; NaN for a line without net claims to date."""
    net_lines = {line: side for line, side in on_basis(projection.developed, "net").items() if side.basis == "net"}
    case = np.full(len(projection.unpaid), np.nan)
    for row, (line, year) in enumerate(projection.unpaid.index):
        if line in net_lines:
            case[row] = net_lines[line].at("reported", year) - net_lines[line].at("paid", year)
    return case


def _split(view: View, unpaid: pd.Series, case: pd.Series) -> Blocks:
    """One basis by line, and by accident year. A line is left out unless it has case reserves for every year."""
    years = pd.DataFrame({"unpaid": unpaid, "case": case})
    is_known = years["case"].notna().groupby("line").transform("all")
    if not is_known.any():
        return
    notes = [paragraph([say("Before ULAE."), say("IBNR is all that is unpaid beyond case reserves.")])]
    if not is_known.all():
        notes.append(
            say("Case reserves are not known for {lines}.", lines=listed(years[~is_known].index.unique("line")))
        )
    yield Exhibit.from_frame(
        f"claims.ibnr{view.suffix}",
        view.titled(say("Case reserves and IBNR")),
        years[is_known].groupby("line", sort=False).sum(),
        _SPLIT_COLUMNS,
        notes=notes,
    )
    yield Exhibit.from_frame(
        f"claims.ibnr_by_year{view.suffix}",
        view.titled(say("Case reserves and IBNR by accident year")),
        years[is_known],
        _SPLIT_COLUMNS,
        is_extra=True,
        line_order=ClaimsPlace.IBNR.order(view.basis),
        **YEARLY,
    )


@step("projection.developed")
def indications(v: Valuation, developed: list[Developed]) -> Blocks:
    """The methods' ultimates against the selection, and the loss ratios, frequencies and severities that it implies."""
    yield from _charts_of_methods(view_of_triangles(developed))
    for view in views(developed):
        implied = pd.concat({line: _implied(side, v.params.amounts_in) for line, side in view.lines.items()})
        columns = [column for column in _IMPLIED_COLUMNS if implied[column.key].notna().any()]
        if len(columns) > 1:
            yield Exhibit.from_frame(
                f"claims.implied{view.suffix}",
                view.titled(say("What the selected ultimates imply")),
                implied,
                columns,
                is_extra=view.basis != "net",
                line_order=ClaimsPlace.IMPLIED.order(view.basis),
                **YEARLY,
                **UNTOTALLED,
            )
        if view.basis == "net":
            yield from _charts_of_implied(view, implied)


def _charts_of_methods(view: View) -> Blocks:
    """A chart for each line, or one for them all if they are many. The selected methods are drawn before any other."""
    ultimates = _ultimates_to_chart(view)
    known = [key for key in METHODS if all(years[key].notna().all() for _, years in ultimates)]
    selected: set[str] = set()
    for developed in view.lines.values():
        selected.update(method.key for method in methods_in(developed.selections))
    selected_first = sorted(known, key=lambda key: (key not in selected, key in CHARTED_LAST))
    drawn = [key for key in known if selected_first.index(key) < MOST_SERIES - 1]  # the selection is a series too

    charts = [(title, years) for title, years in ultimates if len(years) > 1]
    if not charts or len(drawn) < 2:
        return
    if len(drawn) < len(known):
        # Translators: “Them” is the ultimate claims by each method.
        elsewhere = say("{exhibit} has them all.", exhibit=ref("claims.methods"))
        yield Text(paragraph([say("Not every method is drawn."), elsewhere]))
    labels = {"ultimate": say("Selected")} | {key: METHODS[key].label for key in drawn}
    for place, (title, years) in enumerate(charts, start=1):
        yield Chart.from_frame(
            f"claims.methods_chart_{place}",
            view.titled(title),
            "lines",
            years[list(labels)],
            labels=labels,
            axis_label=ACCIDENT_YEAR,
        )


def _ultimates_to_chart(view: View) -> list[tuple[Words, pd.DataFrame]]:
    """Each chart's title, and its ultimates by accident year and method."""
    by_line = {line: developed.methods for line, developed in view.lines.items()}
    if len(by_line) <= MOST_CHARTS:
        return [(say("Ultimate claims by method: {line}", line=line), years) for line, years in by_line.items()]
    all_lines = pd.concat(by_line).drop(columns="method").groupby(level=1).sum(skipna=False)
    return [(say("Ultimate claims by method: all lines"), all_lines)]


def _implied(developed: Developed, amounts_in: int) -> pd.DataFrame:
    """The loss ratio, frequency and severity that each accident year's selected ultimate implies."""
    premium = developed.amounts["earned_premium"]
    ultimate = developed.amounts["ultimate"]
    count = developed.amounts["ultimate_count"]
    premium_in_millions = premium * amounts_in / 1e6
    ultimate_in_dollars = ultimate * amounts_in
    columns = {
        "earned_premium": premium,
        "ultimate": ultimate,
        "loss_ratio": ratio(ultimate, premium),
        "count": count,
        "frequency": ratio(count, premium_in_millions),
        "severity": ratio(ultimate_in_dollars, count),
    }
    return by_year(developed, columns)


def _charts_of_implied(view: View, implied: pd.DataFrame) -> Blocks:
    for key, (title, spec) in _IMPLIED_CHARTS.items():
        by_line = implied[key].unstack(0, sort=False).sort_index().dropna(axis=1, how="all")
        if len(by_line) > 1 and 0 < len(by_line.columns) <= MOST_SERIES:
            yield Chart.from_frame(
                f"claims.{key}_chart", view.titled(title), "lines", by_line, format=spec, axis_label=ACCIDENT_YEAR
            )


@step("projection.developed")
def ratios(v: Valuation, developed: list[Developed]) -> Blocks:
    """Triangles of paid to reported claims, average case reserves and closure rates."""
    view = view_of_triangles(developed)
    exhibits = []
    for name, shown in _RATIOS.items():
        cells = {line: _ratio_cells(side, shown, v.params.amounts_in) for line, side in view.lines.items()}
        lines = {line: rows for line, rows in cells.items() if rows}
        if lines:
            exhibits.append(triangle_exhibit(f"claims.{name}", shown.layout, view, lines))
    if exhibits:
        yield Text(
            say(
                "A trend down a column of a triangle such as paid to reported claims points to a change in case "
                "reserving or in the speed of settlement: see {exhibit}.",
                exhibit=ref(exhibits[0].id),
            )
        )
    yield from exhibits


def _ratio_cells(developed: Developed, shown: _Ratio, amounts_in: int) -> Records:
    """One line's triangle of a ratio; empty if it lacks either measure. Case reserves are in dollars."""
    history = developed.experience.history
    values = {measure: triangle.values for measure, triangle in history.items()}
    if "reported" in values:
        values["case"] = (values["reported"] - values["paid"]) * amounts_in
    if shown.numerator not in values or shown.denominator not in values:
        return {}
    return by_age(history["paid"], ratio(values[shown.numerator], values[shown.denominator]))


@step("projection.developed")
def link_ratios(v: Valuation, developed: list[Developed]) -> Blocks:
    """The link ratios that are outliers at their age, and Mack's test for calendar-year effects."""
    yield from tests_of_link_ratios(view_of_triangles(developed))


@step("back_test", "projection.developed")
def back_test(v: Valuation, tested: dict[tuple[str, str, int], dict[str, float]], developed: list[Developed]) -> Blocks:
    """How each method, on the data of one to three years ago, would have predicted what has been paid since."""
    yield from predictions(view_of_triangles(developed), tested)
