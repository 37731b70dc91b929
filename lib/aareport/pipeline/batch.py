"""Builds several parameter sets, each in a process of its own, so that one failure leaves the others alone."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from aareport.errors import InputError
from aareport.pipeline.runner import cores


def run_name(params: Path) -> str:
    """`example` for example/params.yaml, and `2025` for 2025.yaml."""
    return params.resolve().parent.name if params.stem == "params" else params.stem


def build_all(
    sets: Sequence[Path], out: Path, arguments: Sequence[str], jobs: int = 0
) -> Iterator[tuple[str, subprocess.CompletedProcess[str]]]:
    """Each build's name and outcome, as it ends. `arguments` are passed on to every one."""
    names: dict[str, Path] = {}
    for params in sets:
        if (name := run_name(params).casefold()) in names:
            raise InputError(
                f"{params}: would share the folder {out / run_name(params)} with {names[name]}; rename one"
            )
        names[name] = params
    jobs = jobs or cores()
    at_once = min(jobs, len(sets))

    def build(params: Path) -> tuple[str, subprocess.CompletedProcess[str]]:
        options = [f"--out={out / run_name(params)}", f"--jobs={-(-jobs // at_once)}", *arguments]
        command = [sys.executable, "-P", "-m", "aareport", "build", *options, "--", str(params)]
        return run_name(params), subprocess.run(command, capture_output=True, encoding="utf-8", check=False)

    pool = ThreadPoolExecutor(at_once)
    try:
        yield from (future.result() for future in as_completed([pool.submit(build, params) for params in sets]))
    finally:
        pool.shutdown(cancel_futures=True)
