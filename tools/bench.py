"""Measures speed, each time as a ratio within this run. Name some of the benchmarks to run only those."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from example_group import DATA, claims

import aareport
from aareport.valuation.group.basis import Basis
from aareport.valuation.group.ltd import Claimants

GROUP = """
company: Bench
valuation_date: 2025-12-31
group:
  rate: 4%
  inflation: 2%
  ltd:
    claimants: claimants.csv
    terminations: '{table}'
    termination_margin: 10%
    offsets: {{approval: 2%, retroactive_months: 12, margin: 10%}}
    expenses: {{ratio: 2%, monthly: 45, margin: 5%}}
"""


def best_of(repeats: int, work: Callable[[], object]) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def command(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak memory of the largest process in MiB."""
    # Through a small parent: a process's peak starts from its parent's size.
    measure = "import os, subprocess, sys; p = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL); "
    measure += "_, status, usage = os.wait4(p.pid, 0); print(usage.ru_maxrss); sys.exit(bool(status))"
    start = time.perf_counter()
    line = [sys.executable, "-c", measure, sys.executable, "-m", "aareport", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start, int(done.stdout) / (2**20 if sys.platform == "darwin" else 2**10)


def report(name: str, value: float, limit: float, detail: str) -> None:
    print(f"{name}: {value:,.2f} (limit {limit:,g}, {'met' if value <= limit else 'NOT MET'}); {detail}", flush=True)


def write_census(folder: Path, count: int) -> Path:
    """Claimants of the example's kind, none past the end of the benefit."""
    rng = np.random.default_rng(1)
    with (folder / "claimants.csv").open("w", encoding="utf-8", newline="") as file:
        for start in range(0, count, 10_000):
            drawn = claims(rng, 30_000).loc[lambda f: f["birth_date"] > "1961-06-30"].head(min(count - start, 10_000))
            drawn["id"] = [f"C{start + i}" for i in range(len(drawn))]
            drawn.drop(columns=["elapsed", "lasts", "policy"]).to_csv(file, index=False, header=not start)
    (folder / "params.yaml").write_text(GROUP.format(table=DATA / "terminations-illustrative.csv"), encoding="utf-8")
    return folder / "params.yaml"


def claimants(folder: Path) -> None:
    params = write_census(folder, 100_000)
    v = aareport.load(params)
    assert v.params.group and v.params.group.ltd
    section = v.params.group.ltd
    basis = Basis(v._context(), v.params.group)
    ours = best_of(3, lambda: Claimants(basis, section, section.claimants, v.params.valuation_date).project(True))
    numbers = np.random.default_rng(1).uniform(0.9, 1, (100_000, 200))
    bare = best_of(3, lambda: np.cumprod(numbers, axis=1).sum())
    report("100,000 claimants over a bare cumprod and sum", ours / bare, 10, f"{ours:.2f} s and {bare:.2f} s")
    seconds, memory = command("value", params)
    report("value on 100,000 claimants, MiB", memory, 1024, f"{seconds:.1f} s")
    longer, more = command("value", write_census(folder, 1_000_000))
    report("value on ten times as many, time", longer / seconds, 10, f"{longer:.1f} s and {more:,.0f} MiB")


BENCHMARKS = (claimants,)

if __name__ == "__main__":
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}")
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))
