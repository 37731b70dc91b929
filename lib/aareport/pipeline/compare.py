"""What moved between two runs or parameter sets, and why."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.chapters.change_causes import causes_by_step
from aareport.chapters.changes import change_exhibit, how_capital_moves
from aareport.chapters.outline import all_blocks
from aareport.errors import InputError
from aareport.exhibits.formats import show
from aareport.inputs.results import Figures, read_results
from aareport.pipeline import folder
from aareport.pipeline.manifest import MANIFEST, intact, read_manifest
from aareport.pipeline.results import as_csv, figures_of
from aareport.pipeline.version import built_by, is_other_version, version_of
from aareport.valuation import Valuation, load
from aareport.valuation.changes import explain
from aareport.valuation.headlines import HEADLINES, ON_ESTIMATES, RATIOS, stored_headlines
from aareport.valuation.parameters.differences import changes
from aareport.valuation.parameters.loader import read_inputs
from aareport.valuation.parameters.renamed_lines import new_names, under_new_names
from aareport.valuation.restated import by_triangle, change_to_date, restated_cells
from aareport.words import listed, percent, say_counted

HEADER = ("exhibit", "row", "column", "old", "new", "change")
# Another platform or release may differ in the last digits of a sum.
NOISE = 1e-9


@dataclass(frozen=True)
class Revision:
    """How the figures that a run's own inputs give now differ from those that it stored."""

    corrected: Figures = field(default_factory=dict)
    """The stored figures that now have another value, with that value."""
    lost: Figures = field(default_factory=dict)
    """The stored figures that now have no value."""
    added: Figures = field(default_factory=dict)
    """The figures that the run lacks."""


@dataclass(frozen=True)
class Side:
    """A parameter set or a run, as one side of a comparison."""

    valuation: Valuation
    figures: Figures
    """A run's are those that it stored, and those that only this version gives."""
    revision: Revision = field(default_factory=Revision)
    refusal: str = ""
    """Why this version cannot revalue a run that another version built."""
    other_version: str = ""
    """The version that built a run, if it is not this one."""
    altered: tuple[str, ...] = ()
    """The inputs of a run that were changed after its build."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The lines that it now has under the other side's names."""

    @property
    def revised(self) -> Figures:
        """The figures as this version gives them."""
        kept = {key: value for key, value in self.figures.items() if key not in self.revision.lost}
        return kept | self.revision.corrected


def revision_of(stored: Figures, fresh: Figures) -> Revision:
    """Compares a run's stored figures with fresh ones from the same inputs, to nine digits."""
    shared = {key: fresh[key] for key in stored if key in fresh}
    return Revision(
        {key: value for key, value in shared.items() if _has_moved(stored[key], value, NOISE, NOISE)},
        {key: value for key, value in stored.items() if key not in fresh},
        {key: value for key, value in fresh.items() if key not in stored},
    )


def read_side(path: Path, overrides: Sequence[str] = ()) -> Side:
    """Reads one side. With overrides, a run folder stands for the parameter set that it holds."""
    manifest = _checked_manifest(path)
    v = Valuation(read_inputs(path, overrides))
    if v.inputs.results is None or overrides:
        return Side(v, _valued(v))
    stored = read_results(v.inputs.results, str(path / "results.csv"))
    if not manifest:
        return Side(v, stored)
    altered = tuple(name for name in manifest["files"] if _is_altered_input(path, manifest, name))
    if not is_other_version(manifest):
        return Side(v, stored, altered=altered)
    version = version_of(manifest)
    if altered:
        refusal = f"{listed(altered)} changed after the build"
        return Side(v, stored, refusal=refusal, other_version=version, altered=altered)
    return replace(_revalued(v, stored), other_version=version)


def with_names_of(new: Side, old: Side) -> Side:
    """The old side, with each renamed line under its new name in the valuation and in the rows of the figures."""
    names = new_names(old.valuation.inputs, new.valuation.inputs)
    if not names:
        return old

    def renamed(figures: Figures) -> Figures:
        return {(exhibit, _renamed_row(row, names), column): value for (exhibit, row, column), value in figures.items()}

    revision = Revision(renamed(old.revision.corrected), renamed(old.revision.lost), renamed(old.revision.added))
    valuation = Valuation(under_new_names(old.valuation.inputs, names))
    return replace(old, valuation=valuation, figures=renamed(old.figures), revision=revision, renamed=names)


def _renamed_row(row: str, names: Mapping[str, str]) -> str:
    """A row's key, such as `Auto/2024`, with a line's new name."""
    for old_name, new_name in names.items():
        if f"/{old_name}/" in f"/{row}/":
            return f"/{row}/".replace(f"/{old_name}/", f"/{new_name}/", 1)[1:-1]
    return row


def _checked_manifest(path: Path) -> dict[str, Any] | None:
    """The manifest, if this is a run folder. Raises if the run's results are not as they were built."""
    if not path.is_dir():
        return None
    folder.recover(path)
    if not (path / MANIFEST).exists():
        return None
    manifest = read_manifest(path)
    if intact(path, manifest, "results.csv") is None:
        raise InputError(f"{path / 'results.csv'}: is not as the build wrote it; `aareport reproduce` says more")
    return manifest


def _is_altered_input(run: Path, manifest: Mapping[str, Any], name: str) -> bool:
    return name.startswith("inputs/") and intact(run, manifest, name) is None


def _valued(v: Valuation) -> Figures:
    _ = v.findings  # so that every problem is listed at once
    return figures_of(all_blocks(v))


def _revalued(v: Valuation, stored: Figures) -> Side:
    """A run that another version built, with what this version makes of its inputs."""
    try:
        fresh = _valued(v)
    except InputError as error:
        return Side(v, stored, refusal=error.problems[0])
    comparable = stored
    if v.params.report.notebooks:  # no notebook is run, so the user's own tables cannot be judged
        exhibits = {exhibit for exhibit, _, _ in fresh}
        comparable = {key: value for key, value in stored.items() if key[0] in exhibits}
    revision = revision_of(comparable, fresh)
    return Side(v, stored | revision.added, revision)


def _has_moved(before: float, after: float, absolute: float, relative: float) -> bool:
    return not abs(after - before) <= max(absolute, relative * abs(before))


def moved(old: Figures, new: Figures, absolute: float, relative: float) -> pd.DataFrame:
    """The figures past both thresholds, largest first, and then those that only one side has."""
    rows = []
    for key in {**new, **old}:
        before, after = old.get(key, math.nan), new.get(key, math.nan)
        if _has_moved(before, after, absolute, relative):
            rows.append((*key, before, after, after - before))
    frame = pd.DataFrame(rows, columns=HEADER)
    return frame.sort_values("change", key=lambda change: -change.abs(), kind="stable")


def moved_csv(figures: pd.DataFrame) -> str:
    """The figures that moved as CSV, with an empty cell for a side that lacks one."""
    return as_csv(HEADER, figures.astype(object).where(figures.notna(), "").to_numpy().tolist())


def _number(value: float) -> str:
    if math.isnan(value):
        return "-"
    if abs(value) >= 10:
        return show(value, "number2")
    return show(value, "number6")


def table_text(figures: pd.DataFrame, most: int, remark: str = "") -> Iterator[str]:
    """The first `most` figures that moved, then a count of the rest that ends in `remark`."""
    shown = figures.head(most)
    if len(shown):
        formats = dict.fromkeys(("old", "new", "change"), _number)
        yield from (f"  {line}" for line in shown.to_string(index=False, formatters=formats, na_rep="-").splitlines())
    if len(figures) > most:
        yield f"  ... and {len(figures) - most:,} more{remark}"


def _count(figures: Figures) -> str:
    return say_counted("{count} figure", "{count} figures", len(figures))


def revision_text(
    stored: Figures, revision: Revision, most: int, *, subject: str, is_correction: bool = True, remark: str = ""
) -> Iterator[str]:
    """Lists the figures of `subject`, a run, that now differ or are gone, and counts those that are new."""
    if is_correction:
        verb, cause = "Corrected by", "this version of aareport"
    else:
        verb, cause = "Different in", "the rebuild"
    if revision.corrected:
        yield f"{verb} {cause}: {_count(revision.corrected)} of {subject}, on the same inputs"
        before = {key: stored[key] for key in revision.corrected}
        yield from table_text(moved(before, revision.corrected, 0, 0), most, remark)
    if revision.lost:
        yield f"Not given by {cause}: {_count(revision.lost)} of {subject}"
        yield from table_text(moved(revision.lost, {}, 0, 0), most, remark)
    if revision.added:
        exhibits = listed(dict.fromkeys(exhibit for exhibit, _, _ in revision.added), 6)
        yield f"New in {cause}: {_count(revision.added)} that {subject} lacks, in {exhibits}"


def _figures_text(old: Side, new: Side, figures: pd.DataFrame, most: int) -> Iterator[str]:
    """Of the figures that moved, what this version revises in a run, and then what remains."""
    keys = list(zip(figures["exhibit"], figures["row"], figures["column"], strict=True))
    title, remark = "Figures", "; --format csv lists them all"

    def among_moved(values: Figures) -> Figures:
        return {key: values[key] for key in keys if key in values}

    for name, side in (("OLD", old), ("NEW", new)):
        if side.refusal:
            yield f"{name} is from another version of aareport, and could not be revalued: {side.refusal}"
        revision = Revision(among_moved(side.revision.corrected), among_moved(side.revision.lost), side.revision.added)
        yield from revision_text(side.figures, revision, most, subject=name, remark=remark)
        if revision.corrected or revision.lost:
            title = "Figures, apart from the version of aareport"
            figures = moved(among_moved(old.revised), among_moved(new.revised), NOISE, NOISE)
    lone = int(figures["change"].isna().sum())
    heading = f"{title}: {len(figures) - lone:,} moved"
    if lone:
        heading += f", and {lone:,} are on one side only"
    yield heading
    yield from table_text(figures, most, remark)


def _inputs_text(old: Valuation, new: Valuation) -> Iterator[str]:
    """The settings that changed, and then the tables."""
    all_changes = changes(old.inputs, new.inputs)
    if old.params.valuation_date != new.params.valuation_date:  # what `roll` records differs at every date
        all_changes = [change for change in all_changes if not change.key.startswith(("prior_figures", "last_quarter"))]
    for title, is_table in (("Settings", False), ("Data", True)):
        changed = [change for change in all_changes if change.is_table == is_table]
        count = say_counted("{count} change", "{count} changes", len(changed))
        yield f"{title}: {count}"
        for change in changed:
            if change.old == change.new:
                yield f"  {change.key}: {change.new}, with other contents"
            else:
                yield f"  {change.key}: {change.old} -> {change.new}"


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


def _capital_text(amounts: pd.DataFrame, v: Valuation, before: Mapping[str, float]) -> Iterator[str]:
    """The ratio on the estimates first, then the ratio on the books if it differs, and what reaches each."""
    ratios = [percent(ratio) for ratio in amounts.loc[["old", "new"], "capital_ratio"]]
    on_estimates = []
    if ON_ESTIMATES in amounts:
        on_estimates = [percent(ratio) for ratio in amounts.loc[["old", "new"], ON_ESTIMATES]]
        yield f"The capital ratio on the estimates goes from {on_estimates[0]} to {on_estimates[1]}."
    if ratios != on_estimates:
        yield f"The capital ratio goes from {ratios[0]} to {ratios[1]}."
    with suppress(InputError):  # this version may refuse a stored run's inputs
        yield from how_capital_moves(v, before)


def describe(old: Side, new: Side, figures: pd.DataFrame, materiality: float | None, most: int) -> Iterator[str]:
    """The text of `aareport diff`: the inputs that changed, the `figures` that moved, and the steps between."""
    for name, side in (("OLD", old), ("NEW", new)):
        if side.other_version:
            yield built_by(name, side.other_version)
        if side.altered:
            yield f"Warning: in {name}, {listed(side.altered)} changed after the build. Its figures are those as built."
    yield from _inputs_text(old.valuation, new.valuation)
    for old_name, new_name in old.renamed.items():
        yield f"Renamed: {old_name} -> {new_name}, whose figures are compared under the new name"
    yield from _restated_text(old.valuation, new.valuation, most)
    yield from _figures_text(old, new, figures, most)
    before = stored_headlines(old.figures, new.valuation.params.basis)
    after = stored_headlines(new.figures, new.valuation.params.basis)
    if not len(figures) or before == after:
        return
    v = new.valuation
    if old.valuation.params.amounts_in != v.params.amounts_in:
        yield "The two sides have different units, so the change is not analysed."
        return
    steps = explain(old.valuation, v, before, after)
    if steps.amounts.empty:
        return
    yield ""
    yield change_exhibit(steps, "Old", "New").in_units(v.unit, v.params.report.decimals).as_text()
    for key in HEADLINES:
        causes = causes_by_step(steps, key) if key in steps.amounts else None
        if causes and old.valuation.params.valuation_date < v.params.valuation_date:
            yield ""
            yield causes.in_units(v.unit, v.params.report.decimals).as_text()
    if "capital_ratio" in steps.amounts:
        yield ""
        yield " ".join(_capital_text(steps.amounts, v, before))
    if materiality is None:
        materiality = v.params.materiality
    if materiality is not None:
        gaps = (steps.amounts.loc["new"] - steps.amounts.loc["old"]).drop(list(RATIOS), errors="ignore")
        gaps = gaps[gaps.abs() > materiality]
        said = [f"{HEADLINES[key].label} ({v.money(gap)})" for key, gap in gaps.items()]
        yield f"\nAbove the materiality standard of {v.money(materiality)}: {'; '.join(said) or 'none'}."


@dataclass(frozen=True, eq=False, repr=False)
class Difference:
    """What moved between two valuations. It shows as the text of `aareport diff`."""

    figures: pd.DataFrame
    """Each figure that moved, largest first: exhibit, row, column, old, new and change."""
    text: str

    def __repr__(self) -> str:
        return self.text


def _fresh_side(source: Valuation | str | Path) -> Side:
    if not isinstance(source, Valuation):
        source = load(source)
    return Side(source, _valued(source))


def diff(old: Valuation | str | Path, new: Valuation | str | Path, top: int = 20) -> Difference:
    """The settings and data that changed, the `top` figures that moved, and the steps of the change.

    Each side is a valuation, or the path of a parameter set or run folder, which is valued afresh.
    """
    before, after = _fresh_side(old), _fresh_side(new)
    before = with_names_of(after, before)
    figures = moved(before.figures, after.figures, NOISE, NOISE)
    text = "\n".join(describe(before, after, figures, None, top))
    return Difference(figures, text.replace("--format csv lists", "`figures` has"))
