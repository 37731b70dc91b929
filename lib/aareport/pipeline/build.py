"""From a parameter set to a run folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from aareport.chapters.outline import Chapter, chapters_of
from aareport.exhibits import Finding
from aareport.exhibits.formats import long_date
from aareport.inputs.snapshot import PARAMS, write_snapshot
from aareport.pipeline import folder
from aareport.pipeline.execute import Job, Progress, execute
from aareport.pipeline.results import claimants_csv, figures_of, results_csv
from aareport.pipeline.runner import Runner
from aareport.render.document import Cover, assemble
from aareport.render.pdf import write_pdf
from aareport.resources import bundled
from aareport.valuation import Valuation, load


@dataclass(frozen=True)
class Run:
    folder: Path
    reports: list[Path]
    findings: list[Finding]


def run_name(params: Path) -> str:
    """`example` for example/params.yaml, and `2025` for 2025.yaml."""
    return params.resolve().parent.name if params.stem == "params" else params.stem


def build(
    params: Path, out: Path, runner: Runner, overrides: Sequence[str] = (), progress: Progress = lambda _: None
) -> Run:
    progress("Checking the inputs")
    v = load(params, overrides)
    findings = v.findings
    chapters = chapters_of(v)
    with folder.staging(out) as work:
        run = work / "run"
        write_snapshot(v.inputs, run / "inputs")
        contents = execute(_jobs(v, chapters, run), run, out, runner, progress)
        progress("Setting the report")
        date = f"Valuation at {long_date(v.params.valuation_date)}"
        cover = Cover(v.params.report.title, v.params.company, date, v.params.report.note)
        document = assemble(cover, contents, [chapter.name for chapter in chapters if chapter.appendix])
        write_pdf(document, run / "report.pdf", work / "typst")
        figures = figures_of(block for content in contents for block in content.blocks)
        (run / "results.csv").write_bytes(results_csv(figures).encode())
        if lives := claimants_csv(v):
            (run / "claimants.csv").write_bytes(lives)
        folder.write_manifest(run, {})
        folder.publish(run, out)
    return Run(out, [out / "report.pdf"], findings)


def _jobs(v: Valuation, chapters: list[Chapter], run: Path) -> list[Job]:
    """The notebooks run on the run's own copy of the inputs."""
    own, jobs = v.params.report.notebooks, []
    for chapter in chapters:
        file = f"{chapter.name}.ipynb"
        source = (run / "inputs" / own.stored_as if own and file in own.files else bundled("notebooks")) / file
        jobs.append(Job(source, f"../inputs/{PARAMS}"))
    return jobs
