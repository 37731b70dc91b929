"""An IPython extension for the kernels of a build. It makes a user's DataFrames and figures fit for a report."""

import gc
import os
import sys
from functools import partial
from importlib import import_module
from typing import Any

AS_IN_JUPYTER = "AAREPORT_AS_IN_JUPYTER"
"""Set this variable for the outputs of a plain kernel, which are those that nbval compares."""


def _shown(make: str, value: Any) -> Any:
    return getattr(import_module("aareport.exhibits.frames"), make)(value)._repr_mimebundle_()


def load_ipython_extension(shell: Any) -> None:
    """Called by IPython as the kernel starts."""
    if os.environ.get(AS_IN_JUPYTER):
        return
    # In full: pandas' own display leaves out rows and columns.
    for module, kind, make in (
        ("pandas", "DataFrame", "from_pandas"),
        ("pandas", "Series", "from_pandas"),
        ("pandas.io.formats.style", "Styler", "from_styler"),
        ("chainladder.core.triangle", "Triangle", "from_triangle"),
    ):
        shell.display_formatter.mimebundle_formatter.for_type_by_name(module, kind, partial(_shown, make))
    shell.config.InlineBackend.figure_formats = {"svg"}


def warm_up(shell: Any) -> None:
    """Readies the kernel that bundled notebooks share."""
    gc.set_threshold(100_000)
    sys.path[:] = filter(None, sys.path)  # a user's module is only for the user's notebooks
    for name in ("aareport.chapters.outline", "aareport.exhibits.drawing"):
        import_module(name)
    import_module("aareport.valuation.handoff").keep_between_notebooks()
    gc.freeze()  # each reset looks for garbage, and need not look among the libraries


def enter(shell: Any, folder: str, environment: dict[str, str]) -> None:
    """Sets the folder and environment of the next notebook."""
    os.chdir(folder)
    sys.dont_write_bytecode = True  # the folder is the run's
    os.environ.update(environment)


def leave(shell: Any, folder: str, variables: list[str]) -> None:
    """Forgets the notebook, and frees its folder, which Windows could not otherwise remove."""
    shell.reset(new_session=True)
    os.chdir(folder)
    for name in variables:
        del os.environ[name]
