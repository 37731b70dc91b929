"""What aareport's own processes do first, to start quickly. Run as a module, it starts a worker."""

import gc
import os
import sys
from contextlib import AbstractContextManager


def start_quickly() -> None:
    """Puts off collecting garbage, and keeps out slow imports that nothing here needs."""
    gc.set_threshold(1_000_000)  # imports and results make many objects, and almost no garbage
    # JupyterLab installs this checker of web addresses. jsonschema, and so nbformat, then spends over a second
    # loading it. jsonschema does without it if it cannot be imported, and no notebook's schema uses it.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    # pydantic would otherwise search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")


def quick_small_frames() -> AbstractContextManager[None]:
    """Within it, pandas keeps text as Python's strings. Its usual Arrow arrays are slow for the labels of a frame."""
    import pandas as pd

    return pd.option_context("mode.string_storage", "python")


if __name__ == "__main__":
    start_quickly()
    from aareport.pipeline.worker import main

    main()
