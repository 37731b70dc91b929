"""Rebuilds a run from what it holds, and compares."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aareport.errors import InputError
from aareport.inputs.results import read_results
from aareport.pipeline import folder
from aareport.pipeline.build import MODEL, MODEL_FILE, Options, build
from aareport.pipeline.compare import revision_of, revision_text
from aareport.pipeline.execute import Progress
from aareport.pipeline.manifest import digest, files_in, intact, read_manifest, require
from aareport.pipeline.reports import engine_version
from aareport.pipeline.runner import Runner
from aareport.pipeline.version import built_by, is_other_version, version_of
from aareport.valuation.parameters.loader import RUN_PARAMS
from aareport.words import listed

_COMPARED = ("results.csv", "claimants.csv", "filing.csv", "journal.csv", "report.pdf", MODEL_FILE)
_MOST_FIGURES = 20


@dataclass(frozen=True)
class Verdict:
    """Whether a run is whole and its figures are reproduced, and the lines that say so."""

    holds: bool
    lines: list[str]


def reproduce(run: Path, runner: Runner, progress: Progress = lambda _: None) -> Verdict:
    """Checks a run's files against its manifest, then rebuilds it from its own inputs and compares."""
    folder.recover(run)
    stored = read_manifest(run)
    if RUN_PARAMS not in stored["files"]:
        raise InputError(f"{run}: holds no {RUN_PARAMS}; expected a folder that `aareport build` wrote")
    require(run, stored, ("fingerprint", "formats", "engine", "aareport", "python", "platform", "library", "packages"))
    damaged = _damaged_files(run, stored)
    added = [name for name in files_in(run) if name.startswith("inputs/") and name not in stored["files"]]
    lines = [f"{name}: {fault}" for name, fault in damaged.items()]
    lines += [f"{name}: added" for name in added]
    intact_files = [name for name in stored["files"] if name not in damaged]
    converted = [name for name in intact_files if digest((run / name).read_bytes()) != stored["files"][name]]
    if converted:
        lines.append(f"Only the line ends have changed, as Git may change them, in: {listed(converted, 5)}.")
    if is_other_version(stored):
        lines.append(built_by("The run", version_of(stored)))

    has_damaged_input = any(name.startswith("inputs/") for name in damaged)
    has_added_chapter = any(name.endswith((".ipynb", ".md", ".py")) for name in added)  # a build would take it in
    if has_damaged_input or has_added_chapter:
        return Verdict(False, [*lines, "The inputs are not those of the run, so it was not rebuilt."])

    formats = [name for name in ("pdf", MODEL) if name in stored["formats"]]  # only these come out byte for byte
    lacks_quarto = "pdf" in formats and stored["engine"] == "quarto" and not engine_version("quarto", formats)
    if lacks_quarto:
        formats.remove("pdf")
        lines.append("report.pdf was not rebuilt, since it was set by Quarto, which does not run here.")
    options = Options(formats=formats, engine=stored["engine"], cache=False, is_rebuild=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        source = run
        if converted:
            source = _as_built(run, stored, Path(scratch, "source"))
        rebuilt = Path(scratch, "run")
        build(source / RUN_PARAMS, rebuilt, runner, options, progress)
        fresh = read_manifest(rebuilt)
        results = (rebuilt / "results.csv").read_bytes()
    agrees, outcome = True, "reproduced byte for byte"
    differing = [
        name for name in _COMPARED if name in fresh["files"] and fresh["files"][name] != stored["files"].get(name)
    ]
    if differing:
        agrees, outcome, details = _compare(stored, fresh, intact(run, stored, "results.csv"), results)
        lines += [f"The rebuild differs in: {', '.join(differing)}", *details]
    if lacks_quarto and agrees:
        outcome += ", apart from its PDF"
    if damaged and agrees:
        outcome += ", but files in its folder were changed"
    elif damaged:
        outcome += ", and files in its folder were changed"
    return Verdict(agrees and not damaged, [*lines, f"Run {stored['fingerprint']} is {outcome}."])


def _damaged_files(run: Path, stored: dict[str, Any]) -> dict[str, str]:
    """Each file of the run that is no longer as the build wrote it, with what became of it."""
    damaged = {}
    for name in stored["files"]:
        if not (run / name).exists():
            damaged[name] = "missing"
        elif intact(run, stored, name) is None:
            damaged[name] = "altered"
    return damaged


def _as_built(run: Path, stored: dict[str, Any], copy: Path) -> Path:
    """A copy of a run's inputs, with the line ends that the build read."""
    for name in stored["files"]:
        content = intact(run, stored, name)
        if name.startswith("inputs/") and content is not None:
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            (copy / name).write_bytes(content)
    return copy


def _compare(
    stored: dict[str, Any], fresh: dict[str, Any], old: bytes | None, new: bytes
) -> tuple[bool, str, list[str]]:
    """For a rebuild that is not identical: whether it agrees all the same, the outcome in words, and the details."""
    other_tools = _other_tools(stored, fresh)
    is_correction = is_other_version(stored)
    lines = []
    if other_tools:
        lines.append(f"It was built with {', '.join(other_tools[:8])}.")
    if old is None:
        return False, "not reproduced", [*lines, "Its results.csv is not as built, so no figure was compared."]
    figures = read_results(old, "results.csv")
    revision = revision_of(figures, read_results(new, "results.csv"))
    lines += revision_text(figures, revision, _MOST_FIGURES, subject="the run", is_correction=is_correction)
    if revision.corrected and is_correction:
        return False, "not reproduced: this version of aareport corrects some of its figures", lines
    is_explained = is_correction or bool(other_tools)
    if revision.corrected or revision.lost or not is_explained:
        return False, "not reproduced", lines
    return True, "reproduced with the same figures", lines


def _other_tools(stored: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """What the run was built with, apart from aareport, where that is not what is here."""
    tools = [f"{key} {stored[key]}" for key in ("python", "platform") if stored[key] != now[key]]
    if now["engine_version"] and stored.get("engine_version") != now["engine_version"]:
        tools.append(f"Quarto {stored.get('engine_version', 'of a version that was not recorded')}")
    for name, version in stored["packages"].items():
        if now["packages"].get(name, version) != version:
            tools.append(f"{name} {version}")
    return tools
