"""Rebuilds a run from what it holds, and compares."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import aareport
from aareport.errors import InputError
from aareport.inputs.results import read_results
from aareport.pipeline import folder
from aareport.pipeline.build import MODEL, MODEL_FILE, Options, build
from aareport.pipeline.compare import is_other_version, revision_of, revision_text
from aareport.pipeline.execute import Progress
from aareport.pipeline.manifest import files_in, intact, read_manifest, require, toolchain
from aareport.pipeline.runner import Runner
from aareport.valuation.parameters.loader import RUN_PARAMS

_COMPARED = ("results.csv", "claimants.csv", "filing.csv", "report.pdf", MODEL_FILE)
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
    faults = {
        name: "altered" if (run / name).exists() else "missing"
        for name in stored["files"]
        if intact(run, stored, name) is None
    }
    faults |= {name: "added" for name in files_in(run) if name.startswith("inputs/") and name not in stored["files"]}
    lines = [f"{name}: {fault}" for name, fault in faults.items()]
    # An added notebook would run, and altered inputs are not those of the run.
    if any(
        name.startswith("inputs/") and (fault != "added" or name.endswith((".ipynb", ".md", ".py")))
        for name, fault in faults.items()
    ):
        return Verdict(False, [*lines, "The inputs are not those of the run, so it was not rebuilt."])
    faults = {name: fault for name, fault in faults.items() if fault != "added"}
    formats = ["pdf"] if "pdf" in stored["formats"] and stored["engine"] == "typst" else []
    formats += [MODEL] if MODEL in stored["formats"] else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        build(run / RUN_PARAMS, Path(scratch), runner, Options(formats=formats, cache=False, is_rebuild=True), progress)
        fresh = read_manifest(Path(scratch))["files"]
        results = (Path(scratch) / "results.csv").read_bytes()
    agrees, outcome = True, "reproduced byte for byte"
    if differing := [name for name in _COMPARED if name in fresh and fresh[name] != stored["files"].get(name)]:
        agrees, outcome, details = _compare(stored, intact(run, stored, "results.csv"), results)
        lines += [f"The rebuild differs in: {', '.join(differing)}", *details]
    if faults:
        outcome += f", {'but' if agrees else 'and'} files in its folder were changed"
    return Verdict(agrees and not faults, [*lines, f"Run {stored['fingerprint']} is {outcome}."])


def _compare(stored: dict[str, Any], old: bytes | None, new: bytes) -> tuple[bool, str, list[str]]:
    """For a rebuild that is not identical: whether it agrees all the same, the outcome in words, and the details."""
    other_tools, is_correction = _other_tools(stored), is_other_version(stored)
    lines = [f"It was built with {', '.join(other_tools[:8])}."] if other_tools else []
    if old is None:
        return False, "not reproduced", [*lines, "Its results.csv is not as built, so no figure was compared."]
    figures = read_results(old, "results.csv")
    revision = revision_of(figures, read_results(new, "results.csv"))
    lines += revision_text(figures, revision, _MOST_FIGURES, subject="the run", is_correction=is_correction)
    if revision.corrected and is_correction:
        return False, "not reproduced: this version of aareport corrects some of its figures", lines
    if revision.corrected or revision.lost or not other_tools:
        return False, "not reproduced", lines
    return True, "reproduced with the same figures", lines


def _other_tools(stored: dict[str, Any]) -> list[str]:
    """What the run was built with, where that is not what is here."""
    now = {"aareport": aareport.__version__, **toolchain()}
    found = [f"{key} {stored[key]}" for key in ("aareport", "python", "platform") if stored[key] != now[key]]
    if stored["library"] != now["library"]:
        found.append("another copy of the library")
    packages = stored["packages"].items()
    return found + [f"{name} {version}" for name, version in packages if now["packages"].get(name, version) != version]
