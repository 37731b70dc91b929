"""Claims since the prior valuation: the parts of the step for data and date, and actual against expected."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aareport.chapters.columns import ACCIDENT_YEAR, external_notes
from aareport.chapters.line_section import ClaimsPlace
from aareport.chapters.movement_labels import UNEXPLAINED
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Row, Text
from aareport.finance import Calendar, Floats
from aareport.valuation import Valuation
from aareport.valuation.actual_expected import ActualExpected
from aareport.valuation.changes import Steps
from aareport.valuation.prior import Prior
from aareport.words import Words, accident_years, listed, long_date, say, spans

_PARTS = {
    "expected_payments": say("Expected payments"),
    "unwinding": say("Unwinding of discount"),
    "margins": say("Release of margins"),
    "actual_expected": say("Actual against expected on earlier years"),
    "new_year": say("New accident year"),
    "restated": say("Restated data"),
    "treaty": say("Changes of treaty"),
    "unexplained": UNEXPLAINED,
    "assumptions": say("Other rates or margins on the same years"),
    "ulae": say("Unallocated adjustment expenses"),
    "lines_added": say("Lines added"),
    "lines_dropped": say("Lines dropped"),
    "external": say("Amounts valued by other actuaries"),
}
# The steps of the analysis of change that move the cash flows, each with its name in a sentence.
# Translators: Each follows “the change of”, and has no article.
_STEPS_OF_FLOWS = {"estimates": say("claims estimates"), "patterns": say("payment patterns"), "stress": say("stress")}
_COLUMNS = {
    "paid": [
        Column("expected_paid", say("Expected paid")),
        Column("actual_paid", say("Actual paid")),
        Column("paid_difference", say("Actual less expected"), formula="actual_paid - expected_paid"),
    ],
    "reported": [
        Column("expected_reported", say("Expected reported")),
        Column("actual_reported", say("Actual reported")),
        Column("reported_difference", say("Actual less expected"), formula="actual_reported - expected_reported"),
    ],
}
_TITLES = {
    "net": say("Actual and expected claims since the prior valuation, net"),
    "gross": say("Actual and expected claims since the prior valuation, gross"),
}
_ID_SUFFIXES = {"net": "", "gross": "_gross"}
_MOST_PLACES = 50
_Totals = tuple[float | None, ...]


def _notes_on_parts(parts: pd.DataFrame, steps: Steps, prior: Calendar) -> list[Words]:
    notes = []
    if "ulae" in parts.index:
        notes.append(say("Unallocated adjustment expenses are shown apart, with their own discount and margins."))
    if prior.elapsed != 12:
        notes.append(
            say(
                "Accident year {year} was under way at the prior valuation, so its actual against expected is "
                "part of the new accident year.",
                year=prior.year,
            )
        )
    taken_with_data = [_STEPS_OF_FLOWS[name] for name in steps.first if name in _STEPS_OF_FLOWS]
    if taken_with_data:
        notes.append(
            say(
                "The new data could not be valued on the old assumptions, so actual against expected and the new "
                "accident year include the change of {assumptions}.",
                assumptions=listed(taken_with_data),
            )
        )
    if "assumptions" in parts.index:
        notes.append(
            say(
                "Rates or margins differ where their step is taken with this one, where a PfAD is given as an amount, "
                "or where reinsurance begins or ends."
            )
        )
    return notes


@step("data_step", "change", "prior")
def data_step(v: Valuation, parts: pd.DataFrame, steps: Steps, prior: Prior) -> Blocks:
    """What makes up the first step of the analysis of change, for claim liabilities."""
    prior_calendar = prior.valuation.calendar
    labels = dict(_PARTS)
    if v.calendar.year > prior_calendar.first_future_year:
        labels["new_year"] = say("New accident years")
    exhibit = Exhibit.from_frame(
        "change.data",
        say("Data and date: the parts for claim liabilities"),
        parts.add_suffix("_claims"),
        [Column("gross_claims", say("Gross claim liabilities")), Column("net_claims", say("Net claim liabilities"))],
        row_header=say("Part"),
        labels=labels,
        notes=_notes_on_parts(parts, steps, prior_calendar),
    )
    yield exhibit.relabelled({"Total": steps.labels[steps.first[-1]]})


def _pair(rows: pd.DataFrame, measure: str) -> Floats:
    """The expected and the actual amounts of paid or of reported claims, as two columns."""
    return np.column_stack([rows[f"expected_{measure}"].to_numpy(float), rows[f"actual_{measure}"].to_numpy(float)])


def _totals(rows: pd.DataFrame, measures: list[str], *, amounts_needed: int) -> _Totals:
    """For each measure: the totals of expected claims, of actual claims, and of actual less expected.

    They are of the rows that have at least `amounts_needed` of the two. A total is None if a part of it is not known.
    """
    totals: list[float | None] = []
    for measure in measures:
        pair = _pair(rows, measure)
        is_counted = pd.notna(pair).sum(axis=1) >= amounts_needed
        expected = actual = np.nan
        if is_counted.any():
            expected, actual = pair[is_counted].sum(axis=0)
        for total in (expected, actual, actual - expected):
            if pd.isna(total):
                totals.append(None)
            else:
                totals.append(float(total))
    return tuple(totals)


def _lacking(rows: pd.DataFrame, column: str) -> Words:
    """The lines, or those of their years, that have no amount in a column. It is empty if none lacks one."""
    places = []
    for line, is_missing in rows[column].isna().groupby(level=0, sort=False):
        if is_missing.all():
            places.append(line)
        elif is_missing.any():
            years = is_missing.index[is_missing].get_level_values(1)
            places.append(say("{line} in {years}", line=line, years=accident_years(years)))
    return listed(places, _MOST_PLACES)


def _notes_on_gaps(comparison: ActualExpected, measures: list[str]) -> list[str]:
    """What could not be compared."""
    notes: list[str] = []
    rows = comparison.rows
    open_year = comparison.open_year
    if open_year is not None and open_year in rows.index.get_level_values(1):
        rows = rows[rows.index.get_level_values(1) != open_year]
        notes.append(
            say(
                "Accident year {year} is not compared, since its claims now include accidents after the prior "
                "valuation.",
                year=open_year,
            )
        )
    if "paid" in measures:
        places = _lacking(rows, "actual_paid")
        if places:
            notes.append(say("Actual payments are not known for {places}.", places=places))
    if "reported" in measures:
        places = _lacking(rows, "expected_reported")
        if places:
            notes.append(say("Expected reported claims are not known for {places}.", places=places))
        places = _lacking(rows, "actual_reported")
        if places:
            notes.append(say("Actual reported claims are not known for {places}.", places=places))
    else:
        notes.append(say("No reported claims are known for the period."))
    return notes


def _notes_on_factors(comparison: ActualExpected) -> list[str]:
    """For each line: the accident years whose expected reported claims do not come from their IBNR."""
    years_by_line: dict[str, list[int]] = {}
    for line, year in comparison.by_factors:
        years_by_line.setdefault(line, []).append(year)
    return [
        say(
            "{line}: for {years}, the reported factors run both up and down, so expected reported claims are "
            "the growth that the prior factors gave.",
            line=line,
            years=spans(years),
        )
        for line, years in years_by_line.items()
    ]


def _notes(v: Valuation, comparison: ActualExpected, measures: list[str]) -> list[str]:
    notes: list[str] = [say("Amounts are undiscounted, and without unallocated adjustment expenses.")]
    notes += external_notes(v)
    notes += _notes_on_gaps(comparison, measures)
    notes += _notes_on_factors(comparison)
    if comparison.new_lines:
        notes.append(say("The prior valuation did not cover {lines}.", lines=listed(comparison.new_lines)))
    return notes


def _by_year(v: Valuation, basis: str, comparison: ActualExpected) -> Exhibit:
    """Actual and expected claims by line and accident year. A total is empty where one of its parts is."""
    rows = comparison.rows
    measures = [measure for measure in _COLUMNS if pd.notna(_pair(rows, measure)).any()]
    columns = []
    for measure in measures:
        columns += _COLUMNS[measure]
    exhibit = Exhibit.from_frame(
        f"claims.actual_expected{_ID_SUFFIXES[basis]}",
        _TITLES[basis],
        rows,
        columns,
        row_header=ACCIDENT_YEAR,
        notes=_notes(v, comparison, measures),
        detail=True,
        line_order=ClaimsPlace.ACTUAL_EXPECTED.order(basis),
    )
    totals = {"Total": _totals(rows, measures, amounts_needed=1)}
    for line, of_line in rows.groupby(level=0, sort=False):
        totals[f"{line}/Total"] = _totals(of_line, measures, amounts_needed=1)
    shown = [replace(row, values=totals.get(row.key, row.values)) for row in exhibit.rows]
    comparable = _totals(rows, measures, amounts_needed=2)
    if comparable != totals["Total"] and any(total is not None for total in comparable):
        shown.append(Row("compared", say("Years with both amounts"), comparable, "strong"))
    return replace(exhibit, rows=tuple(shown))


def _by_line(by_year: Exhibit, basis: str, comparison: ActualExpected) -> Exhibit:
    """The subtotals and totals of the exhibit by accident year, without its notes on single years' factors."""
    rows = []
    for row in by_year.rows:
        if row.style == "subtotal":
            line = row.key.removesuffix("/Total")
            rows.append(replace(row, key=line, label=line, style=""))
        elif row.style in ("total", "strong"):
            rows.append(row)
    on_factors = _notes_on_factors(comparison)
    return replace(
        by_year,
        id=f"claims.actual_expected_lines{_ID_SUFFIXES[basis]}",
        title=say("{title}, by line", title=by_year.title),
        row_header=say("Line"),
        rows=tuple(rows),
        notes=tuple(note for note in by_year.notes if note not in on_factors),
        detail=False,
        line_order=0,
    )


@step("actual_expected", "prior")
def payments_in_words(v: Valuation, by_basis: dict[str, ActualExpected], prior: Prior) -> Blocks:
    """The net claims paid on earlier accident years, and those expected."""
    net = by_basis["net"].rows
    expected, actual, _ = _totals(net, ["paid"], amounts_needed=2)
    if expected is None or actual is None:
        return
    values = {
        "date": long_date(prior.valuation.params.valuation_date),
        "actual": v.money(actual),
        "expected": v.money(expected),
    }
    if net["actual_paid"].isna().any():
        text = say(
            "Since {date}, net claims of {actual} were paid on the earlier accident years whose payments are known, "
            "where {expected} was expected.",
            **values,
        )
    else:
        text = say(
            "Since {date}, net claims of {actual} were paid on the earlier accident years, "
            "where {expected} was expected.",
            **values,
        )
    yield Text(text)


@step("actual_expected", "prior", is_filed=True)
def actual_expected(v: Valuation, by_basis: dict[str, ActualExpected], prior: Prior) -> Blocks:
    """Claims paid and reported on earlier accident years since the prior valuation, beside what it expected."""
    yield from payments_in_words(v)
    for basis, comparison in by_basis.items():
        if len(comparison.rows):
            by_year = _by_year(v, basis, comparison)
            yield _by_line(by_year, basis, comparison)
            yield by_year
