"""From a parameter set to a run folder."""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass
from pathlib import Path

import nbformat

import aareport
from aareport.chapters.outline import Chapter, chapters_of
from aareport.errors import BuildError
from aareport.exhibits import Finding
from aareport.exhibits.formats import long_date
from aareport.inputs.snapshot import PARAMS, write_snapshot
from aareport.pipeline import folder
from aareport.pipeline.results import figures_of, results_csv
from aareport.pipeline.runner import Runner
from aareport.render.document import Cover, assemble
from aareport.render.outputs import Content, read_content
from aareport.render.pdf import write_pdf
from aareport.resources import bundled
from aareport.valuation import Valuation, load

Progress = Callable[[str], None]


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
        contents = _execute(v, chapters, run, out, runner, progress)
        progress("Setting the report")
        date = f"Valuation at {long_date(v.params.valuation_date)}"
        cover = Cover(v.params.report.title, v.params.company, date, v.params.report.note)
        document = assemble(cover, contents, [chapter.name for chapter in chapters if chapter.appendix])
        write_pdf(document, run / "report.pdf", work / "typst")
        figures = figures_of(block for content in contents for block in content.blocks)
        (run / "results.csv").write_bytes(results_csv(figures).encode())
        files = {name: folder.digest((run / name).read_bytes()) for name in folder.files_in(run)}
        manifest = {"format": 1, "aareport": aareport.__version__, "files": files}
        (run / folder.MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
        folder.publish(run, out)
    return Run(out, [out / "report.pdf"], findings)


def _execute(
    v: Valuation, chapters: list[Chapter], run: Path, out: Path, runner: Runner, progress: Progress
) -> list[Content]:
    """Runs the notebooks on the run's own copy of the inputs."""
    notebooks = run / "notebooks"
    notebooks.mkdir()
    parameters = {"params": f"../inputs/{PARAMS}", "overrides": []}
    own = v.params.report.notebooks
    jobs = {}
    for chapter in chapters:
        file = f"{chapter.name}.ipynb"
        source = (run / "inputs" / own.stored_as if own and file in own.files else bundled("notebooks")) / file
        jobs[runner.submit(source, notebooks / file, parameters, notebooks)] = notebooks / file
    progress(f"Running notebooks (0 of {len(jobs)})")
    for done, _ in enumerate(as_completed(jobs), 1):
        progress(f"Running notebooks ({done} of {len(jobs)})")
    failures = []
    for job, path in jobs.items():
        if problem := job.result():
            kept = f"\n  It is kept at {folder.keep_failed(path, out)}" if path.exists() else ""
            failures.append(f"Notebook {path.name} failed{problem}{kept}")
    if failures:
        raise BuildError("\n".join(failures))
    return [read_content(path.stem, nbformat.read(path, as_version=4)) for path in jobs.values()]
