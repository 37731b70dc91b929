"""The `aareport` command. Each command imports what it needs, so that `--help` is quick."""

import atexit
import gc
import io
import signal
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from aareport.errors import InputError, nearest
from aareport.pipeline import windows
from aareport.pipeline.console import (
    BAD_INPUT,
    DIFFERENT,
    FAILED,
    errors_as_messages,
    list_unanswered,
    showing_progress,
    tell,
    warn,
)
from aareport.pipeline.start import quick_small_frames, start_quickly

FORMATS = ("pdf", "html", "docx", "xlsx", "model")

app = typer.Typer(
    help="From an insurer's data and assumptions to the Appointed Actuary's report.",
    epilog="Exit status: 0 done, 1 a comparison found differences, 2 bad input, 3 a notebook or the renderer failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


class Format(StrEnum):
    """How figures are printed."""

    text = "text"
    csv = "csv"


class DiffFormat(StrEnum):
    """How a comparison is printed."""

    text = "text"
    csv = "csv"
    markdown = "markdown"
    json = "json"
    junit = "junit"


class ReportingBasis(StrEnum):
    """The bases of a report."""

    notes = "notes"
    ifrs17 = "ifrs17"


class Kind(StrEnum):
    """The projects that `init` can write."""

    example = "example"
    pc = "pc"
    group = "group"


class Engine(StrEnum):
    """What sets the PDF."""

    typst = "typst"
    quarto = "quarto"


Params = Annotated[Path, typer.Argument(help="A parameter set (YAML).", show_default=False)]
Side = Annotated[Path, typer.Argument(help="A run folder or a parameter set.", show_default=False)]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a setting: discount.rate=4%.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="What to print.")]


def _version(asked: bool) -> None:
    if asked:
        from aareport.pipeline.version import this_version

        print(this_version())
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
    notebooks: Annotated[bool, typer.Option("--notebooks", help="Copy the notebooks too, to add cells.")] = False,
    kind: Annotated[Kind, typer.Option(help="The whole example, or a small P&C or group project.")] = Kind.example,
    basis: Annotated[
        ReportingBasis, typer.Option(help="With ifrs17, a small project on that basis.")
    ] = ReportingBasis.notes,
    source: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="A small P&C project on this file's triangles.")
    ] = None,
) -> None:
    """Write a working project to edit."""
    from aareport.pipeline.project import init_project

    with errors_as_messages():
        if source and (kind == Kind.group or basis == ReportingBasis.ifrs17):
            raise InputError(
                "--from: starts a P&C project on the notes' basis; expected no `--kind group` or `--basis`"
            )
        if source:
            starter = "pc"
        elif basis == ReportingBasis.notes:
            starter = kind
        elif kind == Kind.group:
            starter = "group-ifrs17"
        else:
            starter = "ifrs17"
        todo = init_project(folder, notebooks, starter, source)
    for task in todo:
        tell(task)
    tell(f'Wrote the project. Build it with: aareport build "{folder / "params.yaml"}"')


@app.command()
def notebooks(params: Params) -> None:
    """Copy the report's notebooks into a project, to add cells. No file is replaced."""
    from aareport.pipeline.project import copy_notebooks

    with errors_as_messages():
        tell("\n".join(copy_notebooks(params)))


@app.command()
def lab(
    params: Params,
    options: Annotated[list[str] | None, typer.Argument(help="For JupyterLab, after --: -- --port=8890.")] = None,
) -> None:
    """Open JupyterLab, to select factors and ultimates."""
    from aareport.lab import launch
    from aareport.lab.draft import Draft

    with errors_as_messages():
        launch.require("jupyterlab", "ipywidgets")
        notebook = launch.write_notebook(Draft(params).path)
    raise typer.Exit(FAILED if launch.open_lab(notebook, options or []) else 0)


@app.command()
def factors(
    out: Annotated[Path, typer.Argument(metavar="FILE", help="The CSV file to write.")],
    guideline: Annotated[int | None, typer.Option(help="The edition. Default: the latest.")] = None,
) -> None:
    """Write the capital test's factors, to edit and name in capital.factors."""
    from aareport.capital.factors import edition_file
    from aareport.pipeline import project_files

    with errors_as_messages():
        windows.check_name(out)
        project_files.add(out.parent, {out: edition_file(guideline).read_bytes()})
    tell(f"Wrote {out}.")


@app.command()
def inspect(file: Annotated[Path, typer.Argument(help="A workbook or a CSV file.", show_default=False)]) -> None:
    """List the tables in a file, and print the YAML that reads them."""
    from aareport.pipeline.inspection import describe, inspect_file

    with errors_as_messages():
        sys.stdout.write(describe(file, inspect_file(file)))


@app.command()
def check(
    params: Params,
    overrides: Overrides = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on an unanswered warning or worse.")] = False,
) -> None:
    """Check the inputs, and list every problem at once."""
    from aareport.pipeline import plan, verdict
    from aareport.pipeline.results import figures_of, formula_warnings
    from aareport.valuation import load

    with errors_as_messages():
        v = load(params, overrides or [])
        chapters = plan.check(v)
    warn(v.findings)
    for warning in formula_warnings(figures_of(block for blocks in chapters.values() for block in blocks)):
        tell(warning)
    tell("\n".join([*verdict.rows_to_copy(v), verdict.verdict(params, v.findings)]))
    if strict and any(finding.needs_answer for finding in v.findings):
        raise typer.Exit(DIFFERENT)


@app.command()
def value(params: Params, overrides: Overrides = None, format: FormatOption = Format.text) -> None:
    """Print all figures, without running notebooks."""
    from aareport.chapters.outline import all_blocks
    from aareport.exhibits import Exhibit
    from aareport.pipeline.results import figures_of, formula_warnings, results_csv
    from aareport.valuation import load

    with errors_as_messages(), quick_small_frames():
        v = load(params, overrides or [])
        warn(v.findings)
        blocks = all_blocks(v)
    if format == Format.csv:
        figures = figures_of(blocks)
        for warning in formula_warnings(figures):
            tell(warning)
        sys.stdout.write(results_csv(figures))
    else:
        print("\n\n".join(block.as_text() for block in blocks if isinstance(block, Exhibit)))


@app.command()
def grid(
    params: Params,
    rows: Annotated[str, typer.Option(metavar="KEY=A,B,C", help="A setting and its values: stress.rate=-1%,0,1%.")],
    show: Annotated[str, typer.Option(metavar="RESULT", help="exhibit/row/column, or a headline's key.")],
    columns: Annotated[str | None, typer.Option(metavar="KEY=A,B,C", help="A second setting.")] = None,
    overrides: Overrides = None,
    format: FormatOption = Format.text,
) -> None:
    """Print one result under each value of one or two settings."""
    from aareport.chapters.what_if.grid import grid
    from aareport.pipeline.what_if import grid_csv

    with errors_as_messages(), quick_small_frames():
        results = grid(params, rows, columns, show, overrides or [])
    sys.stdout.write(grid_csv(results) if format == Format.csv else f"{results}\n")


@app.command()
def solve(
    params: Params,
    vary: Annotated[str, typer.Option(metavar="KEY", help="The setting to solve for.")],
    until: Annotated[str, typer.Option(metavar="RESULT=VALUE", help="The target: capital_ratio=150%.")],
    overrides: Overrides = None,
    format: FormatOption = Format.text,
) -> None:
    """Find the value of a setting at which a result meets a target. Exits 1 if there is none."""
    from aareport.chapters.what_if.solve import solve
    from aareport.pipeline.what_if import solution_csv

    with errors_as_messages(), quick_small_frames():
        solution = solve(params, vary, until, overrides or [])
    if format == Format.csv:
        tell(solution.verdict)
    sys.stdout.write(solution_csv(solution) if format == Format.csv else f"{solution}\n")
    raise typer.Exit(DIFFERENT if solution.value is None else 0)


@app.command()
def build(
    params: Annotated[list[Path], typer.Argument(help="Parameter sets (YAML).", show_default=False)],
    overrides: Overrides = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. Default: reports/NAME.")] = None,
    to: Annotated[
        str,
        typer.Option(
            metavar="FORMATS", help=f"Any of {','.join(FORMATS)}. model is the P&C valuation as live formulas."
        ),
    ] = "pdf",
    engine: Annotated[Engine, typer.Option(help="What sets the PDF.")] = Engine.typst,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Run every notebook again.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a final run.")] = False,
    jobs: Annotated[int, typer.Option(min=0, help="Notebooks at once. 0: one for each core, up to 4.")] = 0,
) -> None:
    """Run the notebooks and write the report."""
    from aareport.pipeline import batch
    from aareport.pipeline.runner import Runner

    formats = list(dict.fromkeys(name.strip().lower() for name in to.split(",")))
    with errors_as_messages():
        for name in formats:
            if name not in FORMATS:
                raise InputError(f"--to: there is no format '{name}'. {nearest(name, FORMATS)}")
        if len(params) > 1:
            passed = [f"--to={to}", f"--engine={engine}", *(f"--set={setting}" for setting in overrides or [])]
            if no_cache:
                passed.append("--no-cache")
            if force:
                passed.append("--force")
            statuses = []
            for name, done in batch.build_all(params, out or Path("reports"), passed, jobs):
                sys.stdout.write(done.stdout)
                sys.stderr.writelines(f"{name}: {line}\n" for line in done.stderr.splitlines())
                statuses.append(done.returncode if done.returncode in (0, BAD_INPUT) else FAILED)
            tell(f"Built {statuses.count(0)} of {len(statuses)}.")
            raise typer.Exit(max(statuses))
        from aareport.pipeline import build as pipeline

        options = pipeline.Options(overrides or [], formats, engine, not no_cache, force)
        with showing_progress() as progress, Runner(jobs) as runner:
            run = pipeline.build(
                params[0], out or Path("reports", batch.run_name(params[0])), runner, options, progress
            )
    warn(run.findings)
    if run.is_final:
        list_unanswered(run.findings)
    print(*run.reports, sep="\n")


@app.command()
def verify(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run folder.")] = Path("reports/verify"),
) -> None:
    """Build the CIA notes' own examples, and compare them with the printed figures."""
    from aareport.pipeline import verify as pipeline
    from aareport.pipeline.runner import Runner

    with errors_as_messages(), showing_progress() as progress, Runner() as runner:
        of_notes, outside = pipeline.verify(out, runner, progress)
    misses = [row for figures in (of_notes, outside) for row in figures.itertuples() if not row.matches]
    for miss in misses:
        print(f"{miss.exhibit}, {miss.row}, {miss.column}: printed {miss.printed}, computed {miss.computed}")
    tell(
        f"Notice: {outside['matches'].sum()} of {len(outside)} figures match in the CAS's example of discounting, "
        "which is not the CIA's and is counted apart."
    )
    print(f"{of_notes['matches'].sum()} of {len(of_notes)} printed figures match. See {out / 'report.pdf'}")
    raise typer.Exit(DIFFERENT if misses else 0)


@app.command()
def approve(
    params: Params,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves the figures.", show_default=False)],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why.", show_default=False)],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: approved.json beside PARAMS.")] = None,
    overrides: Overrides = None,
) -> None:
    """Record the figures as a baseline for diff."""
    from aareport.pipeline import baseline
    from aareport.valuation import load

    with errors_as_messages():
        v = load(params, overrides or [])
        told = baseline.approve(v, out or baseline.beside(params), by, reason)
    warn(finding for finding in v.findings if finding.severity == "critical")
    tell(told)


@app.command()
def diff(
    old: Annotated[Path, typer.Argument(help="An approved baseline, a run folder or a parameter set.")],
    new: Side,
    overrides: Overrides = None,
    format: Annotated[DiffFormat, typer.Option("--format", help="What to print.")] = DiffFormat.text,
    absolute: Annotated[float, typer.Option("--abs", min=0, help="Pass over changes in money up to this.")] = 1e-9,
    relative: Annotated[str, typer.Option("--rel", help="And any up to this share of the old figure: 0.1%.")] = "1e-9",
    materiality: Annotated[float | None, typer.Option(min=0, help="Default: that of NEW.")] = None,
    top: Annotated[int, typer.Option(min=0, help="How many figures to list, except in CSV.")] = 20,
    inputs: Annotated[Path | None, typer.Option(metavar="PATH", help="A copy of a baseline's inputs.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on what only looser tolerances let pass.")] = False,
) -> None:
    """Show what moved, and why. --set applies to NEW."""
    from aareport.pipeline import difference
    from aareport.pipeline.comparison import Thresholds
    from aareport.pipeline.diff_text import alarms

    with errors_as_messages():
        thresholds = Thresholds(absolute, difference.read_share(relative), materiality, strict)
        with difference.compared(old, difference.read_new(new, overrides or []), thresholds, inputs) as comparison:
            sys.stdout.write(difference.written(comparison, format, top))
            if format == DiffFormat.csv:  # which has no place for them
                sys.stderr.writelines(f"{alarm}\n" for alarm in alarms(comparison))
            has_failed = bool(comparison.failures)
    raise typer.Exit(DIFFERENT if has_failed else 0)


@app.command()
def reproduce(run: Annotated[Path, typer.Argument(help="A run folder that you trust: its notebooks are run.")]) -> None:
    """Rebuild a run from what it holds, and compare. This runs the folder's notebooks, which can do anything."""
    from aareport.pipeline import reproduce as pipeline
    from aareport.pipeline.runner import Runner

    with errors_as_messages(), showing_progress() as progress, Runner() as runner:
        verdict = pipeline.reproduce(run, runner, progress)
    print(*verdict.lines, sep="\n")
    raise typer.Exit(0 if verdict.holds else DIFFERENT)


@app.command()
def roll(
    params: Side,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The new parameter set.")],
    overrides: Overrides = None,
    to: Annotated[str | None, typer.Option(metavar="DATE", help="A quarter-end before the next year-end.")] = None,
) -> None:
    """Start the next parameter set, from a year-end or a quarter-end. --set applies to the runoff that it carries."""
    from aareport.pipeline import roll as pipeline
    from aareport.valuation import load

    with errors_as_messages():
        todo = pipeline.roll(load(params, overrides or []), params, out, to)
    print(f"Wrote {out}. To update:", *(f"- {task}" for task in todo), sep="\n")


@app.command()
def schema() -> None:
    """Print the JSON Schema of parameter sets, for editors."""
    from aareport.valuation.parameters.json_schema import json_schema

    sys.stdout.write(json_schema())


def main() -> None:
    """Runs the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would otherwise write cp1252 to a file or pipe
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as for Ctrl-C
    start_quickly()
    atexit.register(gc.freeze)  # results need not be searched for garbage when the process ends
    arguments = sys.argv[1:]
    if windows.is_windows():
        arguments = windows.expanded(arguments)
    app(arguments)
