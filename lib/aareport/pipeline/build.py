"""From a parameter set to a run folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from aareport.chapters.outline import BUNDLED, all_blocks, outline
from aareport.exhibits import Finding
from aareport.inputs.snapshot import PARAMS, write_snapshot
from aareport.pipeline import folder, reports
from aareport.pipeline.execute import Job, Progress, execute
from aareport.pipeline.narrative import check_texts
from aareport.pipeline.results import claimants_csv, figures_of, results_csv
from aareport.pipeline.runner import Runner
from aareport.render.outputs import Content
from aareport.resources import bundled
from aareport.valuation import load


@dataclass(frozen=True)
class Run:
    folder: Path
    reports: list[Path]
    findings: list[Finding]


def run_name(params: Path) -> str:
    """`example` for example/params.yaml, and `2025` for 2025.yaml."""
    return params.resolve().parent.name if params.stem == "params" else params.stem


def build(
    params: Path,
    out: Path,
    runner: Runner,
    overrides: Sequence[str] = (),
    formats: Sequence[str] = ("pdf",),
    engine: str = "typst",
    progress: Progress = lambda _: None,
) -> Run:
    progress("Checking the inputs")
    v = load(params, overrides)
    findings, chapters, own = v.findings, outline(v), v.params.report.notebooks
    names = [chapter.name for chapter in chapters]
    check_texts(v.inputs, all_blocks(v), names, findings, is_whole=not own)
    with folder.staging(out) as work:
        run, jobs = work / "run", []
        write_snapshot(v.inputs, run / "inputs")
        for name in names:
            if own and f"{name}.ipynb" in own.files:
                jobs.append(Job(run / "inputs" / own.stored_as / f"{name}.ipynb", f"../inputs/{PARAMS}"))
            elif name in BUNDLED:
                jobs.append(Job(bundled("notebooks") / f"{name}.ipynb", f"../inputs/{PARAMS}"))
        executed = {content.name: content for content in execute(jobs, run, out, runner, progress)}
        contents = [executed.get(name, Content(name, "", [])) for name in names]
        blocks = [block for content in contents for block in content.blocks]
        texts = check_texts(v.inputs, blocks, names, findings)
        progress("Setting the report")
        document = reports.document_of(v.params, contents, [c.name for c in chapters if c.appendix], texts, "")
        reports.write(document, formats, engine, run, work, out)
        (run / "results.csv").write_bytes(results_csv(figures_of(blocks)).encode())
        if lives := claimants_csv(v):
            (run / "claimants.csv").write_bytes(lives)
        folder.write_manifest(run, {})
        folder.publish(run, out)
    return Run(out, [out / f"report.{each}" for each in formats], findings)
