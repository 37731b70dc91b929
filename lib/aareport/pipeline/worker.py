"""A process that executes notebooks with papermill: one JSON job on each line in, one answer on each line out."""

import json
import logging
import os
import queue
import re
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

_KERNEL = ["-m", "ipykernel_launcher", "-f", "{connection_file}", "--ext=aareport.pipeline.kernel"]
_QUIET = ["--HistoryManager.enabled=False", "--IPKernelApp.log_level=ERROR"]


class OwnKernel(AsyncKernelManager):
    """Starts this Python, whatever kernel a notebook names; on IPC, where parallel kernels race for no ports."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if sys.platform != "win32":
            # A socket's path must be short, and TMPDIR may not be.
            self._sockets = tempfile.TemporaryDirectory(prefix="aareport-", dir="/tmp")
            self.transport, self.ip = "ipc", os.path.join(self._sockets.name, "kernel")

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(argv=[sys.executable, *_KERNEL, *_QUIET], language="python", display_name="Python 3")


def execute(source: str, target: str, parameters: dict[str, Any] | None, folder: str) -> str | None:
    """Runs a notebook. Returns what went wrong, or None if every cell ran."""
    problem = None
    try:
        papermill.execute_notebook(
            *(source, target, parameters),
            kernel_name="python3",
            language="python",
            cwd=folder,
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
            kernel_manager_class=OwnKernel,
            record_timing=False,
            shutdown_kernel="immediate",
        )
    except papermill.PapermillExecutionError:
        pass  # named below, with its cell
    except Exception as error:
        problem = f": {type(error).__name__}: {error}"
    if not Path(target).exists():
        return problem or ": nothing was saved"
    notebook = nbformat.read(target, as_version=4)
    if failure := _failure(notebook, problem) or problem:
        return failure
    _tidy(notebook)
    Path(target).write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    return None


def _failure(notebook: Any, problem: str | None) -> str | None:
    """papermill takes `sys.exit(0)` for success, so each cell is checked here."""
    added = {"injected-parameters", "papermill-error-cell-tag"}
    cells = [cell for cell in notebook.cells if not added & set(cell.metadata.get("tags", []))]
    for number, cell in enumerate(cells, 1):
        if cell.cell_type != "code" or not cell.source.strip():
            continue
        where = f" in cell {number} (`{cell.source.strip().splitlines()[0][:70]}`)"
        for output in cell.outputs:
            if output.output_type == "error":
                return f"{where}: {output.ename}: {output.evalue}"
        if cell.execution_count is None or cell.metadata.get("papermill", {}).get("status") != "completed":
            return f"{where}{problem or ': the cell did not run'}"
    return None


def _tidy(notebook: Any) -> None:
    """Removes times, local paths and random ids, so that the same run gives the same file."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = nbformat.from_dict({"kernelspec": kernel, "language_info": {"name": "python"}})
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells, 1):
        cell.id = f"cell-{number}"
        cell.metadata = nbformat.from_dict({"tags": tags} if (tags := cell.metadata.get("tags")) else {})
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for output in cell.outputs:
                if text := output.get("data", {}).get("text/plain"):
                    output.data["text/plain"] = re.sub(r" at 0x[0-9a-fA-F]+>", ">", text)


def main() -> None:
    logging.disable(logging.WARNING)
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # a kernel's stray output must not look like an answer
    jobs: queue.Queue[str] = queue.Queue()

    def listen() -> None:
        for line in sys.stdin:
            jobs.put(line)
        os._exit(0)  # the build has ended, however it ended; a kernel exits when its parent does

    threading.Thread(target=listen, daemon=True).start()
    while True:
        print(json.dumps(execute(**json.loads(jobs.get()))), file=answers, flush=True)


if __name__ == "__main__":
    main()
