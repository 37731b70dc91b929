"""Finds the inputs of a baseline again: where the user says, from those at hand, or in Git's history."""

import json
import os
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from aareport.errors import InputError
from aareport.pipeline.baseline import Baseline
from aareport.pipeline.recorded_inputs import record
from aareport.valuation.parameters.differences import Change, file_digest
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.loader import RUN_PARAMS, read_inputs
from aareport.valuation.parameters.schema import is_within
from aareport.words import listed

_MOST_COMMITS = 500  # of those that changed one file
_GIVE_NO_FIGURE = ("report", "answers", "tolerances", "prior_figures", "last_quarter")
_WITHOUT_PROSE = ("report.text=null", "report.notebooks=null", "report.files=null")


@dataclass(frozen=True)
class OldInputs:
    """The inputs that were approved, or None; and a sentence on where they came from, or why there are none."""

    inputs: Inputs | None
    account: str


def find_inputs(baseline: Baseline, new: Inputs, given: Path | None, scratch: Path) -> OldInputs:
    """Tries each source in turn. Files from Git are written under `scratch`, and never into the working tree."""
    remark = ""
    if given:
        inputs = _from_given(baseline, given)
        if inputs:
            return OldInputs(inputs, "The approved inputs are those of --inputs.")
        remark = "Those of --inputs are not the approved inputs. "
    if not _differences(baseline, new):
        return OldInputs(new, remark + "The inputs are those that were approved.")
    if new.request:
        inputs = _restored(baseline, *new.request, earlier=new)
        if inputs:
            return OldInputs(inputs, remark + "The approved inputs are today's data with the recorded settings.")

    lacking: list[str] = []
    folders = dict.fromkeys(Path(os.path.abspath(path.parent)) for path in (new.sources[0], baseline.path))
    for attempt, folder in enumerate(folders):
        copy = _Copy(baseline, folder, scratch / str(attempt))
        inputs = _restored(baseline, copy.parameter_set, _WITHOUT_PROSE)
        if inputs:
            return OldInputs(inputs, remark + copy.account)
        lacking = lacking or copy.lacking
    why = "the approved inputs cannot be had"
    if lacking:
        why += f". Neither the disk nor Git has {listed(lacking, 6)} as approved"
    advice = "Name a copy of the old inputs with --inputs, or fetch the whole history."
    return OldInputs(None, f"{remark}There are no steps, since {why}. {advice}")


def _from_given(baseline: Baseline, given: Path) -> Inputs | None:
    """From a parameter set, a run folder, or a copy of the project's folder."""
    if given.is_dir() and not (given / RUN_PARAMS).is_file():
        given = given / baseline.parameter_set
    if not given.exists():
        raise InputError(f"--inputs: there is no '{given}'; expected a parameter set, its folder or a run folder")
    return _restored(baseline, given, _WITHOUT_PROSE)


def _differences(baseline: Baseline, inputs: Inputs) -> list[Change]:
    """The changes since the approval, apart from those on which no figure depends."""
    changes = baseline.recorded.changes_to(record(inputs))
    return [change for change in changes if change.key.partition(".")[0] not in _GIVE_NO_FIGURE]


def _restored(baseline: Baseline, path: Path, overrides: Sequence[str], earlier: Inputs | None = None) -> Inputs | None:
    """A parameter set with the recorded settings put back, if that makes it the one that was approved."""
    with suppress(InputError):
        inputs = earlier or read_inputs(path, overrides)
        changes = _differences(baseline, inputs)
        if any(change.key in baseline.recorded.data for change in changes):
            return None
        if changes:
            inputs = read_inputs(path, [*overrides, *_undoing(baseline, changes)], inputs)
        if not _differences(baseline, inputs):
            return inputs
    return None


def _undoing(baseline: Baseline, changes: list[Change]) -> list[str]:
    """The overrides that take out what was added since the approval, and then put back what it recorded."""
    recorded = baseline.recorded
    removals = []
    values = []
    for change in changes:
        if change.key in recorded.settings:
            values.append(f"{change.key}={json.dumps(recorded.settings[change.key], ensure_ascii=False)}")
            continue
        added = change.key
        while "." in added:  # a section that is new goes whole
            section = added.rpartition(".")[0]
            if any(is_within(key, section) for key in recorded.settings | recorded.data):
                break
            added = section
        removals.append(f"{added}=null")
    return removals + values


class _Copy:
    """The approved files, each from the disk if it is unchanged, and otherwise from a commit that has it."""

    def __init__(self, baseline: Baseline, folder: Path, scratch: Path) -> None:
        self.lacking: list[str] = []
        self._folder = folder
        self._commits: dict[str, str] = {}
        levels_up = max((PurePosixPath(name).parts.count("..") for name in baseline.files), default=0)
        project = scratch.joinpath(*["up"] * levels_up)
        self.parameter_set = project / baseline.parameter_set
        for name, recorded in baseline.files.items():
            target = Path(os.path.normpath(project / name))
            content = self._content(name, recorded) if target.is_relative_to(scratch) else None
            if content is None:
                self.lacking.append(name)
            else:
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content)

    @property
    def account(self) -> str:
        """Where the files came from."""
        if not self._commits:
            return "The approved inputs are still on disk."
        files = [f"{name} at commit {commit[:8]}" for name, commit in self._commits.items()]
        return f"The approved inputs are from Git: {listed(files, 6)}."

    def _content(self, name: str, recorded: str) -> bytes | None:
        with suppress(OSError):
            content = (self._folder / name).read_bytes()
            if file_digest(name, content) == recorded:
                return content
        history = self._git("log", "--all", "--full-history", f"-n{_MOST_COMMITS}", "--format=%H", "--", name)
        for commit in history.decode(errors="replace").split():
            content = self._git("cat-file", "blob", f"{commit}:./{name}")
            if file_digest(name, content) == recorded:
                self._commits[name] = commit
                return content
        return None

    def _git(self, *arguments: str) -> bytes:
        """What Git prints; or nothing, if there is no Git, no repository or no such file."""
        options = ["-c", "log.showSignature=false", "--no-optional-locks", "--literal-pathspecs"]
        try:
            command = ["git", *options, "-C", str(self._folder), *arguments]
            return subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
        except (OSError, subprocess.SubprocessError):
            return b""
