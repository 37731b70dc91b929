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
from aareport.pipeline.journal import JOURNAL, journal_csv
from aareport.pipeline.narrative import check_texts
from aareport.pipeline.results import figures_of, formula_warnings, results_csv
from aareport.pipeline.runner import Runner
from aareport.pipeline.version import this_version
from aareport.render.outputs import Content
from aareport.valuation import Valuation
from aareport.valuation.handoff import hand_over
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.loader import read_inputs
from aareport.valuation.parameters.snapshot import PARAMS, beside_notebooks, snapshot, unread_sheets
from aareport.words import say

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
    folder.refuse_open(out)
    is_final = inputs.params.report.status == "final"
    last = {}
    if options.cache and (out / manifest.MANIFEST).exists():
        last = manifest.read_manifest(out)
    valuation = Valuation(inputs).with_lapses_stated()
    inputs = valuation.inputs
    copy = snapshot(inputs)
    unread = unread_sheets(inputs, copy)
    for name, sheets in unread.items():
        progress(f"Notice: the run keeps the whole of {name}, with sheets that were not read: {', '.join(sheets)}")
    key = plan.valuation_key(copy.files, is_final)
    formats = [name for name in options.formats if name != MODEL]
    todo = plan.unchanged(inputs, key, out, last)
    if todo is None:
        runner.warm_up()
        todo = plan.revalued(valuation, key, out, last)
    model = None
    if MODEL in options.formats:
        model = _model(valuation, options, progress)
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
        raised = _disagreements(inputs, todo, contents, options)
        if raised:
            todo, contents = _with_findings(inputs, todo, raised, work, out, runner, progress)
        progress("Setting the report")
        blocks = [block for content in contents for block in content.blocks]
        texts = check_texts(inputs, blocks, todo.chapters, todo.findings, language=valuation.language)
        figures = figures_of(blocks)
        for warning in formula_warnings(figures):
            progress(warning)
        results = results_csv(figures).encode()
        (run / "results.csv").write_bytes(results)
        if inputs.params.is_ifrs17:
            (run / FILING).write_bytes(filing_csv(inputs.params, blocks))
        journal = journal_csv(inputs.params.valuation_date, blocks)
        if journal:
            (run / JOURNAL).write_bytes(journal)
        sources = _notebook_sources(inputs, todo)
        fingerprint = manifest.key_of(aareport.__version__, copy.files, sources, results)[:16]
        appendices = [name for name, is_appendix in todo.chapters.items() if is_appendix]
        rest = agreement.findings_left_out(todo.findings, blocks, is_final, valuation.language)
        appendices += [content.name for content in rest]
        stamp = say("Run {fingerprint} · {version}", fingerprint=fingerprint, version=this_version())
        document = reports.document_of(inputs.params, contents + rest, appendices, texts, stamp, valuation.language)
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
            "engine_version": reports.engine_version(options.engine, formats),
            "overrides": list(options.overrides),
            "parameters": copy.settings,
            "unread_sheets": unread,
            "notebooks": {name: manifest.digest(source) for name, source in sources.items()},
            "executed": ran,
            **todo.record(contents),
            **manifest.toolchain(),
        }
        folder.keep_line_ends(run, out)
        manifest.write_manifest(run, facts)
        folder.refuse_final(out, options.force)  # another build may have finished meanwhile
        folder.publish(work, out, progress)
    written = [out / _file_name(name) for name in options.formats]
    return Run(written, todo.findings, is_final)


def _file_name(format_name: str) -> str:
    if format_name == MODEL:
        return MODEL_FILE
    return f"report.{format_name}"


def _notebook_sources(inputs: Inputs, todo: plan.Plan) -> dict[str, bytes]:
    """The notebook of each chapter that has one, before it is run."""
    sources = {}
    for name in todo.chapters:
        notebook = plan.notebook_of(inputs, name)
        if notebook:
            sources[name], _ = notebook
    return sources


def _is_the_users(inputs: Inputs, chapter: str) -> bool:
    """Whether a chapter comes from a notebook of the user's."""
    notebook = plan.notebook_of(inputs, chapter)
    if notebook is None:
        return False
    _, is_the_users = notebook
    return is_the_users


def _model(v: Valuation, options: Options, progress: Progress) -> bytes:
    """The model workbook. It needs no notebook, so it is made, or refused, before any runs."""
    from aareport.workbook import model_workbook

    progress("Making the model workbook")
    content, not_live = model_workbook(v, this_version())
    if not_live and v.params.report.status == "final" and not options.is_rebuild:
        raise v.inputs.error(
            "report.status",
            f"cannot be final, since formulas of {MODEL_FILE} give other figures than the valuation: "
            f"{'; '.join(not_live)}. Build a draft, whose workbook lists those cells, and find which is right",
        )
    for stage in not_live:
        progress(f"Notice: {MODEL_FILE} has values in place of formulas that gave other figures: {stage}")
    return content


def _disagreements(inputs: Inputs, todo: plan.Plan, contents: Sequence[Content], options: Options) -> list[Finding]:
    """Where the user's own notebooks show other figures than the valuation. A final report may have none."""
    users_chapters = [content for content in contents if _is_the_users(inputs, content.name)]
    if not users_chapters or not todo.valuation:
        return []
    findings = agreement.disagreements(todo.valuation, todo.blocks, users_chapters)
    if findings and inputs.params.report.status == "final" and not options.is_rebuild:
        problems = [inputs.error("report.status", f"cannot be final. {finding.wording}") for finding in findings]
        raise InputError(*map(str, problems))
    return findings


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
    if not path.exists():
        return Content(name, "", [])
    return read_notebook(path, todo.markdown.get(name))


def _run_notebooks(
    inputs: Inputs, todo: plan.Plan, work: Path, out: Path, runner: Runner, progress: Progress
) -> list[str]:
    """Runs those that cannot be reused, on the run's own copy of the inputs. Returns their names."""
    run, jobs = work / "run", []
    (run / "notebooks").mkdir(exist_ok=True)
    for name, content in todo.reused.items():
        (run / name).write_bytes(content)
    for name, source in _notebook_sources(inputs, todo).items():
        if f"notebooks/{name}.ipynb" not in todo.reused:
            (work / f"{name}.ipynb").write_bytes(source)
            is_bundled = not _is_the_users(inputs, name)
            jobs.append(Job(work / f"{name}.ipynb", f"../inputs/{PARAMS}", is_bundled))
    if jobs:
        environment = hand_over(todo.valuation, run / "inputs" / PARAMS, work / "valuation.pickle")
        execute(jobs, run, out, runner, progress, environment)
    return [job.source.stem for job in jobs]
