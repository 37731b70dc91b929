"""Writes the selection notebook, and opens JupyterLab on it."""

import os
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from nbformat import v4, writes

from aareport.errors import InputError
from aareport.pipeline import project_files

_INTRODUCTION = """# Selections

Run the cell below, with **Run > Run All Cells**. Nothing is written until you press **Save selections**.
The report is built from the saved files, not from this notebook."""


def require(*packages: str) -> None:
    """Says how to install the `lab` extra, if one of its packages is missing."""
    missing = [package for package in packages if find_spec(package) is None]
    if missing:
        names = " and ".join(missing)
        raise InputError(f'the lab needs {names}. In aareport\'s folder, install its extra: pip install ".[lab]"')


def write_notebook(params: Path) -> Path:
    """The selection notebook beside a parameter set. One that is there is kept."""
    path = params.with_name(f"select-{params.stem}.ipynb")
    code = f"from aareport.lab import select\n\nselect({params.name!r})"
    notebook = v4.new_notebook(cells=[v4.new_markdown_cell(_INTRODUCTION), v4.new_code_cell(code)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    if not os.path.lexists(path):
        project_files.add(path.parent, {path: (writes(notebook) + "\n").encode()})
    return path


def open_lab(notebook: Path, options: Sequence[str]) -> int:
    """Runs JupyterLab in the notebook's folder until it is shut down."""
    notebook = notebook.absolute()
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={notebook.parent}", *options, str(notebook)]
    os.environ["PYTHONUTF8"] = "1"  # as in a build, so that a notebook's `open` reads the same in both
    if os.name == "posix":  # so that Ctrl-C and other signals are JupyterLab's alone
        os.execv(sys.executable, command)
    return subprocess.call(command)
