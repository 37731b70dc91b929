"""`aareport diff`, for the command and for the library: from two sources to the answer in each format."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from aareport.errors import InputError
from aareport.inputs.kinds import SHARE
from aareport.pipeline.baseline import is_baseline, read_baseline
from aareport.pipeline.compare import Side, has_moved, moved_csv, read_side, revalued, valued_side, with_names_of
from aareport.pipeline.comparison import Comparison, Thresholds
from aareport.pipeline.diff_formats import as_json, as_junit, as_markdown
from aareport.pipeline.diff_text import CSV_HAS_ALL, describe
from aareport.pipeline.figure_kinds import public_figures
from aareport.pipeline.old_inputs import find_inputs
from aareport.pipeline.version import is_other_version, version_of
from aareport.valuation import Valuation, load


def read_share(relative: str) -> float:
    """The value of `--rel`."""
    try:
        return float(SHARE.parse(relative))
    except ValueError as error:
        raise InputError(f"--rel: {error}") from None


def read_new(path: Path, overrides: Sequence[str] = ()) -> Side:
    """The new side, which cannot be a baseline."""
    if is_baseline(path):
        raise InputError(f"{path}: is an approved baseline, which can only be OLD; expected a parameter set or a run")
    return read_side(path, overrides)


@contextmanager
def compared(old: Side | Path, new: Side, thresholds: Thresholds, inputs: Path | None = None) -> Iterator[Comparison]:
    """The comparison of two sides. Any files that a baseline needs from Git last only as long as it does."""
    v = new.valuation
    assert v is not None
    if isinstance(old, Path) and is_baseline(old):
        with TemporaryDirectory(prefix="aareport-", ignore_cleanup_errors=True) as scratch:
            yield _with_baseline(old, new, v, thresholds, inputs, Path(scratch))
        return
    if inputs:
        raise InputError("--inputs: is for an approved baseline; expected one as OLD, or no --inputs")
    if isinstance(old, Path):
        old = read_side(old)
    yield Comparison(with_names_of(v, old), new, v, thresholds)


def _with_baseline(
    path: Path, new: Side, v: Valuation, thresholds: Thresholds, given: Path | None, scratch: Path
) -> Comparison:
    baseline = read_baseline(path)
    old_inputs = find_inputs(baseline, v.inputs, given, scratch)
    old = Side(None, baseline.figures, findings=baseline.findings)
    if old_inputs.inputs is v.inputs:
        old = replace(old, valuation=v)
    elif old_inputs.inputs:
        old = replace(old, valuation=Valuation(old_inputs.inputs))
    if is_other_version(baseline.version):
        old = replace(old, other_version=version_of(baseline.version))
        if old.valuation:
            old = revalued(old, old.valuation, public_figures)
    old = with_names_of(v, old)

    # A baseline has the figures as the report shows them, to ten digits, and none from the user's own notebooks.
    of_few_lives = {exhibit.id: exhibit for exhibit in new.exhibits if exhibit.private_rows}
    shown = {key: value for key, value in new.figures.items() if key[0] not in of_few_lives}
    shown |= public_figures(of_few_lives.values())
    if v.inputs.results is not None and v.params.report.notebooks:
        approved = {exhibit for exhibit, _, _ in old.figures}
        shown = {key: value for key, value in shown.items() if key[0] in approved}
    same = {key: value for key, value in shown.items() if key in old.figures and not has_moved(old.figures[key], value)}
    old = replace(old, figures=old.figures | same)
    return Comparison(old, replace(new, figures=shown), v, thresholds, baseline, old_inputs.account)


def written(comparison: Comparison, format: str, top: int) -> str:
    """The answer as `text`, `csv`, `markdown`, `json` or `junit`."""
    if format == "csv":
        return moved_csv(comparison.figures)
    if format == "text":
        return "\n".join(describe(comparison, top)) + "\n"
    return {"markdown": as_markdown, "json": as_json, "junit": as_junit}[format](comparison, top)


@dataclass(frozen=True, eq=False, repr=False)
class Difference:
    """What moved between two valuations. It shows as the text of `aareport diff`."""

    figures: pd.DataFrame
    """Each figure that moved past its limit, largest first: exhibit, row, column, old, new and change."""
    text: str
    passed: bool
    """Whether the command would exit 0."""
    markdown: str
    json: str
    junit: str

    def __repr__(self) -> str:
        return self.text


def _fresh_side(source: Valuation | str | Path) -> Side:
    if not isinstance(source, Valuation):
        source = load(source)
    return valued_side(source)


def diff(
    old: Valuation | str | Path,
    new: Valuation | str | Path,
    top: int = 20,
    *,
    inputs: str | Path | None = None,
    strict: bool = False,
) -> Difference:
    """The verdict, the settings and data that changed, the `top` figures that moved, and the steps of the change.

    Each side is a valuation, or the path of a parameter set or run folder, which is valued afresh. `old` may also be
    the path of an approved baseline. `inputs` and `strict` are the command's options.
    """
    before: Side | Path
    if not isinstance(old, Valuation) and is_baseline(Path(old)):
        before = Path(old)
    else:
        before = _fresh_side(old)
    given = Path(inputs) if inputs else None
    with compared(before, _fresh_side(new), Thresholds(is_strict=strict), given) as comparison:
        return Difference(
            figures=comparison.figures,
            text=written(comparison, "text", top).rstrip("\n").replace(CSV_HAS_ALL, "`figures` has them all"),
            passed=not comparison.failures,
            markdown=written(comparison, "markdown", top),
            json=written(comparison, "json", top),
            junit=written(comparison, "junit", top),
        )
