"""The two sides of a comparison, and the figures that differ between them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.chapters.outline import all_blocks
from aareport.errors import InputError
from aareport.exhibits import Exhibit, Finding
from aareport.exhibits.formats import show
from aareport.inputs.results import Figures, read_results
from aareport.pipeline import folder
from aareport.pipeline.figure_kinds import stored_exhibits
from aareport.pipeline.manifest import MANIFEST, intact, read_manifest
from aareport.pipeline.results import as_csv, figures_of
from aareport.pipeline.version import is_other_version, version_of
from aareport.valuation import Valuation
from aareport.valuation.parameters.loader import read_inputs
from aareport.valuation.parameters.renamed_lines import new_names, under_new_names
from aareport.words import listed, say_counted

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

    valuation: Valuation | None
    """None for a baseline whose inputs cannot be had."""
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
    exhibits: Sequence[Exhibit] = ()
    """Those of a parameter set, or those that a run's notebooks hold. They tell each figure's kind."""
    findings: Sequence[Finding] | None = None
    """Those that a run or a baseline recorded."""

    @property
    def revised(self) -> Figures:
        """The figures as this version gives them."""
        kept = {key: value for key, value in self.figures.items() if key not in self.revision.lost}
        return kept | self.revision.corrected


def revision_of(stored: Figures, fresh: Figures) -> Revision:
    """Compares a run's stored figures with fresh ones from the same inputs, to nine digits."""
    shared = {key: fresh[key] for key in stored if key in fresh}
    return Revision(
        {key: value for key, value in shared.items() if has_moved(stored[key], value)},
        {key: value for key, value in stored.items() if key not in fresh},
        {key: value for key, value in fresh.items() if key not in stored},
    )


def valued_side(v: Valuation) -> Side:
    """A valuation as one side, with its figures as this version gives them."""
    exhibits = exhibits_of(v)
    return Side(v, figures_of(exhibits), exhibits=exhibits)


def read_side(path: Path, overrides: Sequence[str] = ()) -> Side:
    """Reads one side. With overrides, a run folder stands for the parameter set that it holds."""
    manifest = _checked_manifest(path)
    v = Valuation(read_inputs(path, overrides))
    if v.inputs.results is None or overrides:
        return valued_side(v)
    run = Side(v, read_results(v.inputs.results, str(path / "results.csv")), exhibits=_exhibits_of_run(path, v))
    if not manifest:
        return run
    altered = tuple(name for name in manifest["files"] if _is_altered_input(path, manifest, name))
    run = replace(run, altered=altered, findings=_recorded_findings(manifest))
    if not is_other_version(manifest):
        return run
    run = replace(run, other_version=version_of(manifest))
    if altered:
        return replace(run, refusal=f"{listed(altered)} changed after the build")
    return revalued(run, v, figures_of)


def with_names_of(new: Valuation, old: Side) -> Side:
    """The old side, with each renamed line under its new name in the valuation and in the rows of the figures."""
    if old.valuation is None:
        return old
    names = new_names(old.valuation.inputs, new.inputs)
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


def _recorded_findings(manifest: Mapping[str, Any]) -> list[Finding] | None:
    try:
        names = ("code", "severity", "text", "subject", "answer")
        return [Finding(**{name: fields.get(name, "") for name in names}) for fields in manifest["findings"]]
    except (KeyError, TypeError, AttributeError):
        return None


def exhibits_of(v: Valuation) -> list[Exhibit]:
    """Every exhibit of the bundled chapters."""
    _ = v.findings  # so that every problem is listed at once
    return [block for block in all_blocks(v) if isinstance(block, Exhibit)]


def _exhibits_of_run(run: Path, v: Valuation) -> list[Exhibit]:
    """Those that its notebooks hold; or if they are gone, those that its inputs give."""
    exhibits = stored_exhibits(run)
    if not exhibits:
        with suppress(InputError):  # this version may refuse an old run's inputs
            exhibits = exhibits_of(v)
    return exhibits


def revalued(side: Side, v: Valuation, figures_in: Callable[[list[Exhibit]], Figures]) -> Side:
    """A run or a baseline of another version, with what this version makes of its inputs."""
    try:
        exhibits = exhibits_of(v)
    except InputError as error:
        return replace(side, refusal=error.problems[0])
    fresh = figures_in(exhibits)
    comparable = side.figures
    if v.params.report.notebooks:  # no notebook is run, so the user's own tables cannot be judged
        bundled = {exhibit for exhibit, _, _ in fresh}
        comparable = {key: value for key, value in side.figures.items() if key[0] in bundled}
    revision = revision_of(comparable, fresh)
    return replace(side, figures=side.figures | revision.added, revision=revision, exhibits=[*side.exhibits, *exhibits])


def has_moved(before: float, after: float, absolute: float = NOISE, relative: float = NOISE) -> bool:
    """Whether a change is past both thresholds, or one of the two figures is missing."""
    return not abs(after - before) <= max(absolute, relative * abs(before))


def moved(old: Figures, new: Figures, absolute: float, relative: float) -> pd.DataFrame:
    """The figures past both thresholds, largest first, and then those that only one side has."""
    rows = []
    for key in {**new, **old}:
        before, after = old.get(key, math.nan), new.get(key, math.nan)
        if has_moved(before, after, absolute, relative):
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
