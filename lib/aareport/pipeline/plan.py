"""What a build has to do, given the run that is already in its folder.

That run is the cache. A bundled notebook only shows its chapter's steps, so it is reused when the steps give what
they gave before, on the same toolchain. A user's notebook can read anything, so it always runs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from aareport.chapters.outline import BUNDLED, blocks_by_chapter, outline
from aareport.exhibits import Block, Finding
from aareport.pipeline.manifest import intact, key_of, toolchain
from aareport.pipeline.narrative import check_texts
from aareport.pipeline.results import claimants_csv
from aareport.render.outputs import Content
from aareport.resources import chapter_notebooks
from aareport.valuation import Valuation
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.snapshot import check_files

CLAIMANTS = "claimants.csv"


@dataclass(frozen=True)
class Plan:
    """What goes into a run, and how much of it the last run can give."""

    chapters: dict[str, bool]
    """In order, each with whether it is an appendix."""
    findings: list[Finding]
    keys: dict[str, str]
    """Of what each bundled notebook shows."""
    valuation_key: str
    reused: dict[str, bytes]
    """Files that need not be made again, by their path in the run."""
    valuation: Valuation | None
    markdown: dict[str, str] = field(default_factory=dict)
    """What nbconvert made of each notebook, where all are reused. It is slow to load."""
    blocks: dict[str, list[Block]] = field(default_factory=dict)
    """What each chapter's steps give, where the inputs were valued."""

    def record(self, contents: Sequence[Content]) -> dict[str, Any]:
        """What the manifest keeps for the next build's plan."""
        markdown = {content.name: content.markdown for content in contents}
        findings = [asdict(finding) for finding in self.findings]
        return {
            "chapters": self.chapters,
            "findings": findings,
            "cache": {"valuation": self.valuation_key, "notebooks": self.keys, "markdown": markdown},
        }


def notebook_of(inputs: Inputs, name: str) -> tuple[bytes, bool] | None:
    """A chapter's notebook, and whether it is the user's own. None for a chapter that is only a text."""
    users_notebooks = inputs.params.report.notebooks
    file = f"{name}.ipynb"
    if users_notebooks and file in users_notebooks.files:
        return users_notebooks.files[file], True
    if name in BUNDLED:
        return chapter_notebooks()[name].read_bytes(), False
    return None


def check(v: Valuation) -> dict[str, list[Any]]:
    """Raises for every fault that can be found without running a notebook. Returns each chapter's blocks."""
    check_files(v.inputs)
    findings = v.findings
    blocks = blocks_by_chapter(v)
    shown = [block for of_chapter in blocks.values() for block in of_chapter]
    check_texts(v.inputs, shown, blocks, findings, is_whole=not v.params.report.notebooks)
    return blocks


def valuation_key(files: Mapping[str, bytes], is_final: bool) -> str:
    """Of all that the results depend on. Texts' names can change the outline; their words, a final's findings."""
    notebooks = {path.name: path.read_bytes() for path in chapter_notebooks().values()}
    contents = dict(files)
    for name in files:
        if name.startswith("text/") and not is_final:
            contents[name] = b""
    return key_of(contents, notebooks, toolchain())


def unchanged(inputs: Inputs, key: str, out: Path, last: Mapping[str, Any]) -> Plan | None:
    """The plan where only texts have changed, which needs no valuation."""
    if last.get("cache", {}).get("valuation") != key or inputs.params.report.notebooks:
        return None
    reused = {}
    for name in last["files"]:
        if name.startswith("notebooks/") or name == CLAIMANTS:
            content = intact(out, last, name)
            if content is None:
                return None
            reused[name] = content
    try:
        return Plan(
            chapters=dict(last["chapters"]),
            findings=[Finding(**fields) for fields in last["findings"]],
            keys=dict(last["cache"]["notebooks"]),
            valuation_key=key,
            reused=reused,
            valuation=None,
            markdown=dict(last["cache"]["markdown"]),
        )
    except (KeyError, TypeError, ValueError):  # a damaged manifest is no cache
        return None


def revalued(v: Valuation, key: str, out: Path, last: Mapping[str, Any]) -> Plan:
    """Values the inputs, and reuses each bundled notebook that would show the same."""
    shown = check(v)
    last_keys = last.get("cache", {}).get("notebooks", {})
    keys = {}
    reused = {}
    for name, blocks in shown.items():
        notebook = notebook_of(v.inputs, name)
        if notebook is None:
            continue
        source, is_users = notebook
        if is_users:
            continue
        keys[name] = key_of(repr(blocks), source, toolchain())
        if last_keys.get(name) == keys[name]:
            file = f"notebooks/{name}.ipynb"
            content = intact(out, last, file)
            if content:
                reused[file] = content
    claimants = claimants_csv(v)
    if claimants:
        reused[CLAIMANTS] = claimants
    return Plan(
        chapters={chapter.name: chapter.appendix for chapter in outline(v)},
        findings=v.findings,
        keys=keys,
        valuation_key=key,
        reused=reused,
        valuation=v,
        blocks=shown,
    )
