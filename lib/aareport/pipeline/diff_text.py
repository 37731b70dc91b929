"""A comparison as plain text: the verdict and the headlines, then the inputs, the figures and the steps."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import pandas as pd

from aareport.chapters.change_causes import causes_by_step
from aareport.chapters.changes import change_exhibit, how_capital_moves
from aareport.errors import InputError
from aareport.exhibits import Finding
from aareport.exhibits.prose import plain
from aareport.inputs.results import Figures
from aareport.pipeline.compare import NOISE, Revision, moved, revision_text
from aareport.pipeline.comparison import Comparison
from aareport.pipeline.moved_figure import Movement, distance, level
from aareport.pipeline.version import built_by
from aareport.valuation import Valuation
from aareport.valuation.headlines import HEADLINES, ON_ESTIMATES, RATIOS
from aareport.valuation.restated import by_triangle, change_to_date, restated_cells
from aareport.words import listed, percent, say_counted

CSV_HAS_ALL = "--format csv lists them all"


def about_the_sides(comparison: Comparison) -> Iterator[str]:
    """Which version made each side, who approved a baseline, and where its inputs came from."""
    for name, side in (("OLD", comparison.old), ("NEW", comparison.new)):
        if side.other_version:
            yield built_by(name, side.other_version)
        if side.altered:
            yield f"Warning: in {name}, {listed(side.altered)} changed after the build. Its figures are those as built."
    baseline = comparison.baseline
    if baseline:
        yield f"OLD was approved by {baseline.by} on {baseline.at[:10]}: {baseline.reason}"
        yield comparison.account
    if comparison.has_other_units:
        yield "The two sides have different units, so the change is not analysed."


def limit_text(movement: Movement) -> str:
    """A figure's limit, with the tolerance that gives it."""
    allowance = movement.allowance
    if allowance is None:
        return "none"
    size = distance(allowance.size, movement.kind, sign="")
    if allowance.is_from_command_line:
        return f"{size} ({allowance.limit.text})"
    return f"{size} ({allowance.pattern}: {allowance.limit.text})"


def causes_text(movement: Movement) -> list[str]:
    """Each step of a headline's change, with its amount and its settings."""
    causes = []
    for cause in movement.causes:
        text = f"{cause.label} {distance(cause.change, movement.kind)}"
        if cause.keys:
            text += f" ({listed(cause.keys, 4)})"
        causes.append(text)
    return causes


def movement_text(movement: Movement) -> str:
    """A figure's two values, its change and its limit."""
    values = f"{level(movement.old, movement.kind)} -> {level(movement.new, movement.kind)}"
    return f"{movement.name}: {values}, {distance(movement.change, movement.kind)}; limit {limit_text(movement)}"


def finding_text(finding: Finding) -> str:
    """A finding without its advice or its answer."""
    return f"{plain(finding.text)} [{finding.code}]"


def alarms(comparison: Comparison) -> Iterator[str]:
    """All that the figures do not tell: critical findings, a restated prior year, lapsed answers, odd tolerances."""
    yield from (f"New critical finding: {finding_text(finding)}" for finding in comparison.new_critical)
    if comparison.restated:
        yield f"The prior year is restated: {' '.join(comparison.restated)}"
    yield from (f"Warning: {finding_text(finding)}" for finding in comparison.lapsed_answers)
    yield from (f"Warning: {warning}" for warning in comparison.warnings)


def not_listed(comparison: Comparison, movements: Sequence[Movement], listed_here: Sequence[Movement]) -> str:
    """Counts the `movements` that a list leaves out and that repeat none in it; or says nothing, if there are none."""
    rest = len(movements) - sum(1 + movement.repeats for movement in listed_here)
    if not rest:
        return ""
    private = sum(movement.key in comparison.private for movement in movements)
    if private:
        return f"... and {rest:,} more, of which {private:,} are of too few lives to show; {CSV_HAS_ALL}"
    return f"... and {rest:,} more; {CSV_HAS_ALL}"


def describe(comparison: Comparison, most: int) -> Iterator[str]:
    """The text of `aareport diff`. It lists at most `most` figures under a heading."""
    yield from about_the_sides(comparison)
    yield comparison.verdict
    for headline in comparison.headlines:
        yield f"  {'FAIL' if headline.is_over else 'ok  '} {movement_text(headline)}"
        yield from (f"         {cause}" for cause in causes_text(headline))
    yield from alarms(comparison)
    yield ""
    yield from _inputs_text(comparison)
    if comparison.old.valuation:
        yield from _restated_text(comparison.old.valuation, comparison.v, most)
    yield from _figures_text(comparison, most)
    if comparison.over:
        yield from _steps_text(comparison)


def _inputs_text(comparison: Comparison) -> Iterator[str]:
    """The settings that changed, and then the tables."""
    for title, is_table in (("Settings", False), ("Data", True)):
        changed = [change for change in comparison.changes if change.is_table == is_table]
        count = say_counted("{count} change", "{count} changes", len(changed))
        yield f"{title}: {count}"
        for change in changed:
            yield f"  {change.text}"
            yield from (f"    {cell}" for cell in change.cells)
    for old_name, new_name in comparison.old.renamed.items():
        yield f"Renamed: {old_name} -> {new_name}, whose figures are compared under the new name"


def _figures_text(comparison: Comparison, most: int) -> Iterator[str]:
    """Of the figures that moved, what this version revises in a run, and then what remains."""
    old, new = comparison.old, comparison.new
    title = "Figures"
    movements = comparison.over

    def among_moved(values: Figures) -> Figures:
        return {movement.key: values[movement.key] for movement in comparison.over if movement.key in values}

    def shown(values: Figures) -> Figures:
        return {key: value for key, value in among_moved(values).items() if key not in comparison.private}

    for name, side in (("OLD", old), ("NEW", new)):
        if side.refusal:
            yield f"{name} is from another version of aareport, and could not be revalued: {side.refusal}"
        revision = Revision(shown(side.revision.corrected), shown(side.revision.lost), side.revision.added)
        yield from revision_text(side.figures, revision, most, subject=name, remark=f"; {CSV_HAS_ALL}")
        if revision.corrected or revision.lost:
            title = "Figures, apart from the version of aareport"
            movements = comparison.movements_in(moved(among_moved(old.revised), among_moved(new.revised), NOISE, NOISE))
    lone = sum(pd.isna(movement.change) for movement in movements)
    heading = f"{title}: {len(movements) - lone:,} moved"
    if lone:
        heading += f", and {lone:,} are on one side only"
    within = len(comparison.movements) - len(comparison.over)
    if within:
        heading += f" ({within:,} more stayed within their limits)"
    yield heading
    distinct = comparison.distinct(movements)[:most]
    yield from _table_text(distinct)
    rest = not_listed(comparison, movements, distinct)
    if rest:
        yield f"  {rest}"


def _table_text(movements: Sequence[Movement]) -> Iterator[str]:
    if not movements:
        return
    rows = [["exhibit", "row", "column", "old", "new", "change", "limit", "repeats"]]
    for movement in movements:
        kind = movement.kind
        limit = distance(movement.allowance.size, kind, sign="") if movement.allowance else "none"
        values = [level(movement.old, kind), level(movement.new, kind), distance(movement.change, kind)]
        rows.append([*movement.place, *values, limit, str(movement.repeats or "")])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<<>>>>>", widths, strict=True)]
        yield f"  {'  '.join(cells)}".rstrip()


def _steps_text(comparison: Comparison) -> Iterator[str]:
    """The analysis of change, and the headlines that moved by more than materiality."""
    steps, old, v = comparison.steps, comparison.old.valuation, comparison.v
    if steps is None or old is None:
        return
    yield ""
    yield change_exhibit(steps, "Old", "New").in_units(v.unit, v.params.report.decimals).as_text()
    for key in HEADLINES:
        causes = causes_by_step(steps, key) if key in steps.amounts else None
        if causes and old.params.valuation_date < v.params.valuation_date:
            yield ""
            yield causes.in_units(v.unit, v.params.report.decimals).as_text()
    if "capital_ratio" in steps.amounts:
        yield ""
        yield " ".join(_capital_text(steps.amounts, v, comparison.headlines_before))
    materiality = comparison.limits.materiality
    if materiality is not None:
        gaps = (steps.amounts.loc["new"] - steps.amounts.loc["old"]).drop(list(RATIOS), errors="ignore")
        gaps = gaps[gaps.abs() > materiality]
        said = [f"{HEADLINES[key].label} ({v.money(gap)})" for key, gap in gaps.items()]
        yield f"\nAbove the materiality standard of {v.money(materiality)}: {'; '.join(said) or 'none'}."


def _restated_text(old: Valuation, new: Valuation, most: int) -> Iterator[str]:
    """Each triangle whose cells differ, with the change in its total and its `most` largest changes."""
    try:
        cells = restated_cells(old, new)
    except InputError:  # this version may refuse an old run's inputs
        return
    if not cells:
        return
    yield "Restated in the triangles: " + say_counted("{count} cell", "{count} cells", len(cells))
    for (line, basis, measure), of_triangle in by_triangle(cells).items():
        total = change_to_date(of_triangle)
        yield f"  {line}, {basis}, {measure}: {total:+,.2f} in the total to {old.params.valuation_date}"
        for cell in sorted(of_triangle, key=lambda cell: -abs(cell.change))[:most]:
            place = f"accident year {cell.accident_year}, age {cell.age}"
            yield f"    {place}: {cell.old:,.2f} -> {cell.new:,.2f} ({cell.change:+,.2f})"
        if len(of_triangle) > most:
            yield f"    ... and {len(of_triangle) - most:,} more"


def _moves(old: str, new: str) -> str:
    if old == new:
        return f"stays at {new}"
    return f"goes from {old} to {new}"


def _capital_text(amounts: pd.DataFrame, v: Valuation, before: Mapping[str, float]) -> Iterator[str]:
    """The ratio on the estimates first, then the ratio on the books if it differs, and what reaches each."""
    ratios = [percent(ratio) for ratio in amounts.loc[["old", "new"], "capital_ratio"]]
    on_estimates = []
    if ON_ESTIMATES in amounts:
        on_estimates = [percent(ratio) for ratio in amounts.loc[["old", "new"], ON_ESTIMATES]]
        yield f"The capital ratio on the estimates {_moves(*on_estimates)}."
    if ratios != on_estimates:
        yield f"The capital ratio {_moves(*ratios)}."
    with suppress(InputError):  # this version may refuse a stored run's inputs
        yield from how_capital_moves(v, before)
