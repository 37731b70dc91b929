"""The `aareport` command. Each command imports what it needs, so that `--help` is quick."""

import io
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aareport import __version__
from aareport.errors import BuildError, InputError

if TYPE_CHECKING:
    from aareport.exhibits import Finding

DIFFERENT, BAD_INPUT, FAILED = 1, 2, 3

app = typer.Typer(
    help="From an insurer's data and assumptions to the Appointed Actuary's report.",
    epilog="Exit status: 0 done, 1 a comparison found differences, 2 bad input, 3 a notebook or the renderer failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


class Format(StrEnum):
    text = "text"
    csv = "csv"


class Engine(StrEnum):
    typst = "typst"
    quarto = "quarto"


Params = Annotated[Path, typer.Argument(help="A parameter set (YAML).", show_default=False)]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a setting: discount.rate=4%.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="What to print.")]


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _report(error: InputError | BuildError) -> int:
    for problem in error.problems if isinstance(error, InputError) else [str(error)]:
        _say(f"Error: {problem}")
    return BAD_INPUT if isinstance(error, InputError) else FAILED


@contextmanager
def _messages() -> Iterator[None]:
    try:
        yield
    except (InputError, BuildError) as error:
        raise typer.Exit(_report(error)) from None


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal, and plain lines in a log."""
    if not sys.stderr.isatty():
        yield _say
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda text: status.update(Text(text))


def _warn(findings: Iterable["Finding"]) -> None:
    for finding in findings:
        _say(finding.as_text())


def _version(asked: bool) -> None:
    if asked:
        print(f"aareport {__version__}")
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
) -> None:
    """Write a working project to edit."""
    from aareport.pipeline.project import init_project

    with _messages():
        init_project(folder, notebooks)
    _say(f'Wrote the project. Build it with: aareport build "{folder / "params.yaml"}"')


@app.command()
def check(params: Params, overrides: Overrides = None) -> None:
    """Check the inputs, and list every problem at once."""
    from aareport.valuation import load

    with _messages():
        _warn(load(params, overrides or []).findings)
    _say(f"{params}: no problems in the inputs.")


@app.command()
def value(params: Params, overrides: Overrides = None, format: FormatOption = Format.text) -> None:
    """Print all figures, without running notebooks."""
    from aareport.chapters.outline import all_blocks
    from aareport.exhibits import Exhibit
    from aareport.pipeline.results import figures_of, results_csv
    from aareport.valuation import load

    with _messages():
        v = load(params, overrides or [])
        _warn(v.findings)
        blocks = all_blocks(v)
    if format == Format.csv:
        sys.stdout.write(results_csv(figures_of(blocks)))
    else:
        print("\n\n".join(block.as_text() for block in blocks if isinstance(block, Exhibit)))


@app.command()
def build(
    params: Annotated[list[Path], typer.Argument(help="Parameter sets (YAML).", show_default=False)],
    overrides: Overrides = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. Default: reports/NAME.")] = None,
    to: Annotated[str, typer.Option(metavar="FORMATS", help="Any of pdf,html,docx,xlsx.")] = "pdf",
    engine: Annotated[Engine, typer.Option(help="What sets the PDF.")] = Engine.typst,
) -> None:
    """Run the notebooks and write the report."""
    from aareport.pipeline import build as pipeline
    from aareport.pipeline.runner import Runner

    with _messages(), _progress() as progress, Runner() as runner:
        for each in params:
            target = out if out and len(params) == 1 else (out or Path("reports")) / pipeline.run_name(each)
            run = pipeline.build(each, target, runner, overrides or [], to.split(","), engine, progress)
            _warn(run.findings)
            for report in run.reports:
                print(report)


@app.command()
def verify(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run folder.")] = Path("reports/verify"),
) -> None:
    """Build the CIA notes' own examples, and compare them with the printed figures."""
    from aareport.pipeline import verify as pipeline
    from aareport.pipeline.runner import Runner

    with _messages(), _progress() as progress, Runner() as runner:
        figures = pipeline.verify(out, runner, progress)
    missed = figures[~figures["matches"]]
    for each in missed.itertuples():
        print(f"{each.exhibit}, {each.row}, {each.column}: printed {each.printed}, computed {each.computed}")
    print(f"{len(figures) - len(missed)} of {len(figures)} printed figures match. See {out / 'report.pdf'}")
    raise typer.Exit(DIFFERENT if len(missed) else 0)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would otherwise write cp1252 to a file or pipe
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    app()
