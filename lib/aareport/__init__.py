"""From a Canadian insurer's data and assumptions to the Appointed Actuary's report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aareport.errors import BuildError, InputError

if TYPE_CHECKING:
    from aareport.chapters.what_if.grid import grid
    from aareport.chapters.what_if.solve import solve
    from aareport.pipeline.difference import diff
    from aareport.valuation import Valuation, load

__version__ = "0.3.0"
__all__ = ["BuildError", "InputError", "Valuation", "diff", "grid", "load", "solve"]
_MODULES = {
    "Valuation": "aareport.valuation",
    "diff": "aareport.pipeline.difference",
    "grid": "aareport.chapters.what_if.grid",
    "load": "aareport.valuation",
    "solve": "aareport.chapters.what_if.solve",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `aareport --help` does not wait for pandas.
    if name in _MODULES:
        return getattr(import_module(_MODULES[name]), name)
    raise AttributeError(f"module 'aareport' has no attribute {name!r}")
