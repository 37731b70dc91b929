"""What every command tells its user: errors with their exit statuses, findings and progress."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from aareport.errors import BuildError, InputError

if TYPE_CHECKING:
    from aareport.exhibits import Finding

DIFFERENT, BAD_INPUT, FAILED = 1, 2, 3


def tell(text: str) -> None:
    """Prints to standard error, which keeps standard output for the figures."""
    print(text, file=sys.stderr)


@contextmanager
def errors_as_messages() -> Iterator[None]:
    """Ends a command with a message and its exit status, in place of a traceback."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            tell(f"Error: {problem}")
        raise typer.Exit(BAD_INPUT) from None
    except BuildError as error:
        tell(f"Error: {error}")
        raise typer.Exit(FAILED) from None
    except OSError as error:
        if not error.filename:
            raise
        tell(f"Error: {error.filename}: cannot be used: {error.strerror}")  # such as a name that is too long
        raise typer.Exit(BAD_INPUT) from None


@contextmanager
def showing_progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal, and plain lines in a log. A notice stays on the screen."""
    if not sys.stderr.isatty():
        yield tell
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    with console.status("") as status:

        def show(text: str) -> None:
            if text.startswith(("Notice", "Warning")):
                console.print(Text(text))
            else:
                status.update(Text(text))

        yield show


def warn(findings: Iterable["Finding"]) -> None:
    """Prints each finding, and for a warning or worse, the name by which to answer it."""
    for finding in findings:
        if finding.severity == "notice":
            tell(finding.as_text())
        else:
            tell(f"{finding.as_text()} [{_name(finding)}]")


def _name(finding: "Finding") -> str:
    """What an answer to it must say."""
    if finding.subject:
        return f"code: {finding.code}, subject: {finding.subject}"
    return f"code: {finding.code}"


def list_unanswered(findings: Iterable["Finding"]) -> None:
    """Names the findings that a final report leaves unanswered."""
    unanswered = [finding for finding in findings if finding.needs_answer]
    names = dict.fromkeys(_name(finding) for finding in unanswered if not finding.code.startswith("answers."))
    if names:
        tell("The report is final, and these warnings are left unanswered. Each can have a row in `answers`:")
        for name in names:
            tell(f"  {name}")
