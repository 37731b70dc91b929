"""From a parameter set to a run folder."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import cast

import aareport
from aareport.errors import BuildError, InputError
from aareport.exhibits import Finding
from aareport.pipeline import agreement, folder, manifest, plan, reports
from aareport.pipeline.execute import Job, Progress, execute, read_notebook
from aareport.pipeline.filing import FILING, filing_csv
from aareport.pipeline.narrative import check_texts
from aareport.pipeline.results import figures_of, results_csv
from aareport.pipeline.runner import Runner
from aareport.render.outputs import Content
from aareport.valuation import Valuation
from aareport.valuation.handoff import hand_over
from aareport.valuation.parameters.loader import Inputs, read_inputs
from aareport.valuation.parameters.snapshot import PARAMS, beside_notebooks, snapshot

MODEL, MODEL_FILE = "model", "model.xlsx"


@dataclass(frozen=True)
class Options:
    """What the command line asks of a build."""

    overrides: Sequence[str] = ()
    formats: Sequence[str] = ("pdf",)
    engine: str = "typst"
    cache: bool = True
    force: bool = False
    is_rebuild: bool = False
    """Whether it repeats a stored run, which no later rule may refuse."""


@dataclass(frozen=True)
class Run:
    """The reports that a build wrote, and its findings."""

    reports: list[Path]
    findings: list[Finding]
    is_final: bool = False


def build(params: Path, out: Path, runner: Runner, options: Options, progress: Progress = lambda _: None) -> Run:
    """Values a parameter set, runs its notebooks and writes the run folder `out`."""
    started, clock = datetime.now(UTC), time.monotonic()
    progress("Checking the inputs")
    inputs = read_inputs(params, options.overrides)
    folder.recover(out)
    folder.refuse_final(out, options.force)
    last = manifest.read_manifest(out) if options.cache and (out / manifest.MANIFEST).exists() else {}
    copy = snapshot(inputs)
    key = plan.valuation_key(copy.files, inputs.params.report.status == "final")
    valuation, formats = Valuation(inputs), [each for each in options.formats if each != MODEL]
    if not (todo := plan.unchanged(inputs, key, out, last)):
        runner.warm_up()
        todo = plan.revalued(valuation, key, out, last)
    model = _model(valuation, progress) if MODEL in options.formats else None
    with folder.staging(out, progress) as work:
        run = work / "run"
        copy.write(run / "inputs")
        for name, content in beside_notebooks(inputs).items():
            (run / name).parent.mkdir(parents=True, exist_ok=True)
            (run / name).write_bytes(content)
        if model:
            (run / MODEL_FILE).write_bytes(model)
        ran = _run_notebooks(inputs, todo, work, out, runner, progress)
        contents = [_content(name, run, todo) for name in todo.chapters]
        if raised := _disagreements(inputs, todo, contents, options):
            todo, contents = _with_findings(inputs, todo, raised, work, out, runner, progress)
        progress("Setting the report")
        blocks = [block for content in contents for block in content.blocks]
        texts = check_texts(inputs, blocks, todo.chapters, todo.findings)
        results = results_csv(figures_of(blocks)).encode()
        (run / "results.csv").write_bytes(results)
        if inputs.params.is_ifrs17:
            (run / FILING).write_bytes(filing_csv(inputs.params, blocks))
        sources = {name: each[0] for name in todo.chapters if (each := plan.notebook_of(inputs, name))}
        fingerprint = manifest.key_of(aareport.__version__, copy.files, sources, results)[:16]
        appendices = [name for name, is_appendix in todo.chapters.items() if is_appendix]
        rest = agreement.findings_left_out(todo.findings, blocks, inputs.params.report.status == "final")
        appendices += [each.name for each in rest]
        document = reports.document_of(inputs.params, contents + rest, appendices, texts, f"Run {fingerprint}")
        try:
            reports.write(document, formats, options.engine, work, out, progress)
        except BuildError:
            for chapter in contents:
                chapter.check_formulas()
            raise
        facts = {
            "fingerprint": fingerprint,
            "status": inputs.params.report.status,
            "started": started.isoformat(timespec="seconds"),
            "seconds": round(time.monotonic() - clock, 1),
            "git": manifest.git_state(inputs.sources[0].parent),
            "formats": list(options.formats),
            "engine": options.engine,
            "overrides": list(options.overrides),
            "parameters": copy.settings,
            "notebooks": {name: manifest.digest(source) for name, source in sources.items()},
            "executed": ran,
            **todo.record(contents),
            **manifest.toolchain(),
        }
        manifest.write_manifest(run, facts)
        folder.refuse_final(out, options.force)  # another build may have finished meanwhile
        folder.publish(work, out, progress)
    written = [out / (MODEL_FILE if each == MODEL else f"report.{each}") for each in options.formats]
    return Run(written, todo.findings, inputs.params.report.status == "final")


def _model(v: Valuation, progress: Progress) -> bytes:
    """The model workbook. It needs no notebook, so it is made, or refused, before any runs."""
    from aareport.workbook import model_workbook

    progress("Making the model workbook")
    content, not_live = model_workbook(v)
    for stage in not_live:
        progress(f"Notice: {MODEL_FILE} has values in place of formulas that gave other figures: {stage}")
    return content


def _disagreements(inputs: Inputs, todo: plan.Plan, contents: Sequence[Content], options: Options) -> list[Finding]:
    """Where the user's own notebooks show other figures than the valuation. A final report may have none."""
    own = [each for each in contents if (notebook := plan.notebook_of(inputs, each.name)) and notebook[1]]
    found = agreement.disagreements(todo.valuation, todo.blocks, own) if own and todo.valuation else []
    if found and inputs.params.report.status == "final" and not options.is_rebuild:
        raise InputError(*(str(inputs.error("report.status", f"cannot be final. {each.wording}")) for each in found))
    return found


def _with_findings(
    inputs: Inputs, todo: plan.Plan, raised: list[Finding], work: Path, out: Path, runner: Runner, progress: Progress
) -> tuple[plan.Plan, list[Content]]:
    """Runs again the chapters that list findings, and puts each finding at the head of its own chapter."""
    run = work / "run"
    again = plan.revalued(cast(Valuation, todo.valuation).with_findings(raised), todo.valuation_key, out, {})
    same = [f"notebooks/{name}.ipynb" for name in again.chapters if again.blocks[name] == todo.blocks[name]]
    again.reused.update({name: (run / name).read_bytes() for name in same if (run / name).exists()})
    _run_notebooks(inputs, again, work, out, runner, progress)
    contents = {name: _content(name, run, again) for name in again.chapters}
    for finding in raised:
        contents[finding.subject] = agreement.with_finding(contents[finding.subject], finding)
    return again, list(contents.values())


def _content(name: str, run: Path, todo: plan.Plan) -> Content:
    """What a chapter's notebook shows. A chapter that is only a text has none."""
    path = run / "notebooks" / f"{name}.ipynb"
    return read_notebook(path, todo.markdown.get(name)) if path.exists() else Content(name, "", [])


def _run_notebooks(
    inputs: Inputs, todo: plan.Plan, work: Path, out: Path, runner: Runner, progress: Progress
) -> list[str]:
    """Runs those that cannot be reused, on the run's own copy of the inputs. Returns their names."""
    run, jobs = work / "run", []
    (run / "notebooks").mkdir(exist_ok=True)
    for name, content in todo.reused.items():
        (run / name).write_bytes(content)
    for name in todo.chapters:
        if f"notebooks/{name}.ipynb" not in todo.reused and (notebook := plan.notebook_of(inputs, name)):
            (work / f"{name}.ipynb").write_bytes(notebook[0])
            jobs.append(Job(work / f"{name}.ipynb", f"../inputs/{PARAMS}", not notebook[1]))
    if jobs:
        environment = hand_over(todo.valuation, run / "inputs" / PARAMS, work / "valuation.pickle")
        execute(jobs, run, out, runner, progress, environment)
    return [job.source.stem for job in jobs]
