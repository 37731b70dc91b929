"""A year's runoff: undiscounted, discounted and by component."""

from dataclasses import replace

import pandas as pd

from aareport.chapters.bases import NOTES
from aareport.chapters.runoff.labels import (
    LABELS,
    YEAR_HEADINGS,
    by_line,
    exhibit_id,
    latest_year,
    main_basis,
    title_on,
    ulae_notes,
    year_key,
)
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Row, Text
from aareport.runoff.value import Runoff
from aareport.valuation import Valuation
from aareport.words import Words, percent, say

_EMERGENCE = (
    Column("opening_ultimate", say("Opening ultimate")),
    Column("closing_ultimate", say("Closing ultimate")),
    Column("by_ultimates", say("Emergence [a]"), formula="opening_ultimate - closing_ultimate"),
    Column("opening_undiscounted", say("Opening unpaid")),
    Column("old_paid", say("Paid in the year")),
    Column("closing_undiscounted", say("Closing unpaid")),
    Column("development", say("Emergence [b]"), formula="opening_undiscounted - old_paid - closing_undiscounted"),
    Column("difference", say("Difference"), formula="by_ultimates - development"),
)
_ONE_YEAR = (
    Column("paid", say("Paid in the year")),
    Column("closing", say("Closing liability")),
    Column("opening", say("Opening liability")),
    Column("income", say("Investment income")),
    Column("excess", say("Excess (deficiency)"), formula="opening + income - paid - closing"),
    Column("ratio", say("Share of opening"), "percent1", formula="excess / opening"),
)
_TWO_APPROACHES = (
    Column("opening", say("Opening liability")),
    Column("paid_discounted", say("Paid, discounted")),
    Column("closing_discounted", say("Closing liability, discounted")),
    Column(
        "excess_at_opening", say("Excess at the opening date"), formula="opening - paid_discounted - closing_discounted"
    ),
    Column("excess_accumulated", say("With a year’s interest")),
    Column("excess", say("Excess by investment income")),
    Column("difference", say("Difference"), formula="excess - excess_accumulated"),
)


def _sums_by(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Sums by year in order, or by line as the lines come. A sum is missing where any part of it is."""
    return rows.groupby(key, sort=key != "line").sum(numeric_only=True, skipna=False)


def _by_accident_year(rows: pd.DataFrame) -> pd.DataFrame:
    return _sums_by(rows, "accident_year").rename(index=year_key)


@step("runoff", "params.runoff.years", reporting_basis=NOTES)
def emergence(v: Valuation, result: Runoff, years: str) -> Blocks:
    """Undiscounted emergence in the latest year, from ultimates and from paid and unpaid (Runoff, section 1.1)."""
    for basis in result.rows:
        latest = result.latest(basis)
        if latest.empty or latest["development"].isna().any():
            continue
        yield Exhibit.from_frame(
            exhibit_id("emergence", result, basis),
            title_on(basis, say("Undiscounted emergence in {year}", year=latest_year(result))),
            _by_accident_year(latest),
            _EMERGENCE,
            row_header=YEAR_HEADINGS[years],
            labels=LABELS,
            notes=[_ultimate_note(result), *ulae_notes(result)],
            detail=basis != main_basis(result),
        )


def _ultimate_note(result: Runoff) -> Words:
    """The note that says where the ultimates come from."""
    last_two_year_ends = result.history[result.history["calendar_year"] >= result.year - 1]
    if last_two_year_ends["ultimate"].isna().all():
        return say(
            "No ultimates are given, so each is the claims paid plus those unpaid. The two measures then cannot "
            "differ, and their agreement is no check."
        )
    if not result.excludes_ulae:
        return say("Where the history gives no ultimate, it is the claims paid in the history plus those unpaid.")
    if last_two_year_ends["ultimate"].notna().all():
        return say("Ultimates are those that each valuation selected, unless the history gives its own.")
    return say("Where no ultimate is given or selected, it is the claims known to be paid plus those unpaid.")


@step("runoff", "params.runoff.years", reporting_basis=NOTES)
def one_year(v: Valuation, result: Runoff, years: str) -> Blocks:
    """The latest year's excess or deficiency with investment income, by year and line (Runoff, sections 1.2 and 2)."""
    year = latest_year(result)
    rate = percent(result.yields[result.year])
    yield Text(say("Investment income for {year} is at a yield of {rate}.", year=year, rate=rate))
    for basis, rows in result.rows.items():
        latest = result.latest(basis)
        earlier_years = latest.assign(paid=latest["old_paid"])
        title = title_on(basis, say("Excess (deficiency) in {year}", year=year))
        exhibit = Exhibit.from_frame(
            exhibit_id("one_year", result, basis),
            title,
            _by_accident_year(earlier_years),
            _ONE_YEAR,
            row_header=YEAR_HEADINGS[years],
            labels=LABELS,
            notes=ulae_notes(result),
            detail=basis != main_basis(result),
        )
        yield _with_newly_earned(exhibit, earlier_years, rows[rows["calendar_year"] == result.year], year)
        if rows["line"].nunique() > 1:
            yield Exhibit.from_frame(
                exhibit_id("one_year_by_line", result, basis),
                by_line(title),
                _sums_by(earlier_years, "line"),
                _ONE_YEAR,
                labels=LABELS,
                notes=ulae_notes(result),
                detail=basis != main_basis(result),
            )


def _with_newly_earned(exhibit: Exhibit, earlier_years: pd.DataFrame, all_years: pd.DataFrame, year: Words) -> Exhibit:
    """As in the note, what was earned during the year follows the earlier years' subtotal, and has no excess."""
    *accident_years, earlier_total = exhibit.rows
    earlier = dict(zip((column.key for column in _ONE_YEAR), earlier_total.values, strict=True))
    whole = {
        "paid": float(all_years["paid"].sum()),
        "closing": float(all_years["liability"].sum()),
        "income": float(all_years["all_income"].sum()),
    }
    newly_earned = {key: amount - float(earlier_years[key].sum()) for key, amount in whole.items()}
    total = {"opening": earlier["opening"], **whole}
    last_rows = (
        replace(earlier_total, key="earlier", label=say("Earlier years"), style="subtotal"),
        Row("current", say("Earned in {year}", year=year), tuple(newly_earned.get(column.key) for column in _ONE_YEAR)),
        Row("Total", say("Total"), tuple(total.get(column.key) for column in _ONE_YEAR), style="total"),
    )
    return replace(exhibit, rows=(*accident_years, *last_rows))


@step("runoff", "params.runoff.years", reporting_basis=NOTES)
def present_values(v: Valuation, result: Runoff, years: str) -> Blocks:
    """The excess found by discounting, beside that found by adding investment income (Runoff, section 1.2)."""
    for basis in result.rows:
        yield Exhibit.from_frame(
            exhibit_id("present_values", result, basis),
            title_on(basis, say("The two approaches in {year}", year=latest_year(result))),
            _by_accident_year(result.latest(basis)),
            _TWO_APPROACHES,
            row_header=YEAR_HEADINGS[years],
            labels=LABELS,
            detail=basis != main_basis(result),
            is_extra=basis != main_basis(result),
        )


@step("runoff", reporting_basis=NOTES)
def components(v: Valuation, result: Runoff) -> Blocks:
    """The excess split into development, change of rate, interest and PfADs released (Runoff, section 1.2)."""
    for basis, all_rows in result.rows.items():
        rows = all_rows.dropna(subset="opening")
        yield from _components(
            exhibit_id("components", result, basis),
            title_on(basis, say("Components of the excess by calendar year")),
            _sums_by(rows, "calendar_year"),
            row_header=say("Calendar year"),
            detail=basis != main_basis(result),
        )
        if rows["line"].nunique() > 1:
            yield from _components(
                exhibit_id("components_by_line", result, basis),
                title_on(basis, say("Components of the excess in {year}", year=latest_year(result))),
                _sums_by(result.latest(basis), "line"),
                row_header=say("Line"),
                detail=basis != main_basis(result),
                is_extra=basis != main_basis(result),
            )


def _components(
    id: str, title: Words, sums: pd.DataFrame, *, row_header: Words, detail: bool, is_extra: bool = False
) -> Blocks:
    """An exhibit of those rows whose development and PfADs are known, if there are any."""
    sums = sums.dropna(subset=["development", "pfad_change"])
    if sums.empty:
        return
    sums["interest"] = sums["income_less_discount"] - sums["rate_change"].fillna(0)
    has_rate_change = sums["rate_change"].notna()
    parts = [Column("development", say("Undiscounted development"))]
    if has_rate_change.any():
        parts.append(Column("rate_change", say("Change of discount rate")))
    parts.append(Column("interest", say("Investment income less discount released")))
    parts.append(Column("pfad_change", say("PfADs released")))
    excess = Column("excess", say("Excess (deficiency)"), formula=" + ".join(part.key for part in parts))
    notes = []
    if not has_rate_change.all():
        notes.append(
            say("Where the effect of a change of discount rate is not given, it is part of the discount released.")
        )
    yield Exhibit.from_frame(
        id, title, sums, [*parts, excess], row_header=row_header, notes=notes, detail=detail, is_extra=is_extra
    )
