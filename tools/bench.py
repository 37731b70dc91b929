"""Measures speed, each time as a ratio within this run. Name some of the benchmarks to run only those."""

import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import papermill
from example_group import DATA, claims

import aareport
from aareport.chapters.group.study import study as study_step
from aareport.finance import Curve
from aareport.group.common import EconomicAssumptions
from aareport.group.ltd import read_ltd, with_assumptions
from aareport.pipeline.project import init_project
from aareport.resources import bundled

ROUNDS = 5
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


COMPANY = """
discount: {rate: portfolio, investment_expenses: 0.2%}
margins: {claims_development: 10%, reinsurance: 1%, investment_return: 0.5%}
claims: {triangles: triangles.csv}
assets: {bonds: bonds.csv}
mct: {shock: 1.25%, measure: modified}
"""


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """The least time that `work` takes, in seconds."""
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
    """Prints a measure beside its limit."""
    print(f"{name}: {value:,.2f} (limit {limit:,g}, {'met' if value <= limit else 'NOT MET'}); {detail}", flush=True)


def write_census(folder: Path, count: int) -> Path:
    """Claimants of the example's kind, none past the end of the benefit."""
    rng = np.random.default_rng(1)
    with (folder / "claimants.csv").open("w", encoding="utf-8", newline="") as file:
        for start in range(0, count, 10_000):
            drawn = (
                claims(rng, 30_000).loc[lambda rows: rows["birth_date"] > "1961-06-30"].head(min(count - start, 10_000))
            )
            drawn["id"] = [f"C{start + i}" for i in range(len(drawn))]
            drawn.drop(columns=["elapsed", "lasts", "policy"]).to_csv(file, index=False, header=not start)
    (folder / "params.yaml").write_text(GROUP.format(table=DATA / "terminations-illustrative.csv"), encoding="utf-8")
    return folder / "params.yaml"


def run_python(*arguments: object) -> None:
    """Runs Python in a new process."""
    subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True)


def commands(folder: Path) -> None:
    """`check`, `value` and `what_if`, over importing pandas."""
    starter, example = (bundled("params") / name / "params.yaml" for name in ("pc", "example"))
    v = aareport.load(example)
    v.findings  # noqa: B018 (calculates every result)
    tails = iter(f"claims.tail.Personal auto.paid={1.02 + i / 1000:g}" for i in range(ROUNDS))  # none is remembered

    def what_if() -> object:
        claims = v.what_if(next(tails)).claims
        return claims.total("net") if claims else sys.exit("The example has no claims")

    measures: dict[str, tuple[Callable[[], object], float]] = {
        "check on the P&C starter": (lambda: run_python("-m", "aareport", "check", starter), 2.2),
        "value on the example": (lambda: run_python("-m", "aareport", "value", example), 6),
        "what_if on the valued example": (what_if, 0.15),
    }
    # They take turns, so that a busy spell slows them all alike.
    works = [lambda: run_python("-c", "import pandas"), *(work for work, _ in measures.values())]
    bare, *best = np.min([[best_of(1, work) for work in works] for _ in range(ROUNDS)], axis=0)
    for (name, (_, limit)), seconds in zip(measures.items(), best, strict=True):
        report(f"{name} over import pandas", seconds / bare, limit, f"{seconds:.2f} s and {bare:.2f} s")


def grids(folder: Path) -> None:
    """Grids of 5 by 5 on the IFRS 17 example, over one `value`."""
    example = bundled("params") / "example" / "ifrs17.yaml"
    stresses = ("stress.rate=-2%,-1%,0,1%,2%", "stress.unpaid_claims=-10%,0,10%,20%,30%")
    assumptions = ("ifrs17.risk_adjustment.confidence=70%,75%,80%,85%,90%", "claims.tail=1,1.01,1.02,1.05,1.1")
    measures = {
        "two stresses, for the capital ratio": (*stresses, "capital.summary/ratio/amount"),
        "two assumptions, for the liability": (*assumptions, "ifrs17.lic/Total/lic"),
        "two assumptions, for the reconciliation": (*assumptions, "ifrs17.reconciliation/past_service/total"),
    }
    lines: list[tuple[object, ...]] = [("value", example)]
    for rows, columns, result in measures.values():
        lines.append(("grid", example, "--rows", rows, "--columns", columns, "--show", result))
    value, *best = np.min([[command(*line)[0] for line in lines] for _ in range(3)], axis=0)
    for name, seconds in zip(measures, best, strict=True):
        report(f"A grid of {name}, over value", seconds / value, 4, f"{seconds:.1f} s and {value:.1f} s")


def claimants(folder: Path) -> None:
    """Time and memory on a large census."""
    params = write_census(folder, 100_000)
    v = aareport.load(params)
    if not (v.params.group and v.params.group.ltd):
        sys.exit("The census has no LTD section")
    section = v.params.group.ltd
    assumptions = EconomicAssumptions(Curve.flat(0.04), v.params.group.inflation, per_life=1.0)
    ours = best_of(
        3, lambda: with_assumptions(v._context(), assumptions, read_ltd(v._context(), section, None), 0.0).project(True)
    )
    numbers = np.random.default_rng(1).uniform(0.9, 1, (100_000, 200))
    bare = best_of(3, lambda: np.cumprod(numbers, axis=1).sum())
    report("100,000 claimants over a bare cumprod and sum", ours / bare, 10, f"{ours:.2f} s and {bare:.2f} s")
    seconds, memory = command("value", params)
    report("value on 100,000 claimants, MiB", memory, 1024, f"{seconds:.1f} s")
    longer, more = command("value", write_census(folder, 1_000_000))
    report("value on ten times as many, time", longer / seconds, 10, f"{longer:.1f} s and {more:,.0f} MiB")


def study(folder: Path) -> None:
    """The termination study on 1,000 causes of two claims each, over importing pandas."""
    params = write_census(folder, 2000)
    history = pd.read_csv(folder / "claimants.csv")[["id", "sex", "birth_date", "disability_date", "monthly_benefit"]]
    causes = [f"Cause {row // 2}" for row in range(len(history))]
    history = history.assign(elimination_months=4, end_age=65, termination_date="", cause=causes)
    history.to_csv(folder / "history.csv", index=False)
    section = "  study: {claims: history.csv, start: 2021-01-01}\n"
    params.write_text(params.read_text(encoding="utf-8") + section, encoding="utf-8")
    seconds = best_of(3, lambda: list(study_step(aareport.load(params))))
    bare = best_of(3, lambda: run_python("-c", "import pandas"))
    report("A study of 1,000 causes over import pandas", seconds / bare, 3, f"{seconds:.2f} s and {bare:.2f} s")


def _cold(folder: Path, name: str, params: Path) -> tuple[tuple[object, ...], float]:
    """Reports one cold build. Returns its command, and the time of stock papermill on as many notebooks."""
    run = folder / f"run-{params.parent.name}-{params.stem}"
    arguments = ("build", params, "--out", run)
    source = "import pandas\nimport matplotlib.pyplot as plt\nplt.plot([1, 2]);"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), folder / "stock.ipynb")
    options = {"kernel_name": "python3", "language": "python", "progress_bar": False}
    cold, _ = command(*arguments)
    count = len(list((run / "notebooks").iterdir()))
    # Stock papermill as a library, so that its own start-up is not counted for each notebook.
    stock = best_of(
        1,
        lambda: [
            papermill.execute_notebook(folder / "stock.ipynb", folder / "out.ipynb", **options) for _ in range(count)
        ],
    )
    detail = f"{cold:.1f} s, and {stock:.1f} s for {count} notebooks"
    report(f"Cold build of {name} over stock papermill", cold / stock, 0.4, detail)
    return arguments, stock


def build(folder: Path) -> None:
    """A cold build of each example and each starter under IFRS 17, and a rebuild, over stock papermill."""
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    logging.disable(logging.WARNING)
    for kind in ("example", "ifrs17", "group-ifrs17"):
        init_project(folder / kind, kind=kind)
    for kind, name in (("ifrs17", "the P&C starter"), ("group-ifrs17", "the group starter")):
        _cold(folder, f"{name} under IFRS 17", folder / kind / "params.yaml")
    _cold(folder, "the IFRS 17 example", folder / "example" / "ifrs17.yaml")
    arguments, stock = _cold(folder, "the example", folder / "example" / "params.yaml")

    def rebuild(number: int) -> float:
        (folder / "example" / "text" / "business.md").write_text(f"Other words, {number}.", encoding="utf-8")
        return command(*arguments)[0]

    again = min(map(rebuild, range(3)))
    report("Rebuild after a change of text over stock papermill", again / stock, 0.2, f"{again:.1f} s")


def write_company(folder: Path, scale: int) -> Path:
    """5 lines, 200 bonds and 5,000 claimants, times `scale`."""
    params = write_census(folder, 5000 * scale)
    triangles, bonds = (
        pd.read_csv(DATA / "triangles.csv"),
        pd.read_csv(DATA / "bonds.csv", dtype=str).query("call_date.isna()"),
    )
    # Each copy differs, so that none is answered from memory.
    copies = (
        triangles.assign(
            line=triangles["line"] + f" {i}", paid=triangles["paid"] + i, reported=triangles["reported"] + i
        )
        for i in range(scale)
    )
    pd.concat(copies).to_csv(folder / "triangles.csv", index=False)
    bonds = bonds.sample(200 * scale, replace=True, random_state=1)
    bonds.assign(name=[f"Holding {i}" for i in range(len(bonds))]).to_csv(folder / "bonds.csv", index=False)
    params.write_text(params.read_text(encoding="utf-8") + COMPANY, encoding="utf-8")
    return params


def scale(folder: Path) -> None:
    """How a build grows with the company."""
    small, large = (command("build", write_company(folder, each), "--out", folder / f"run-{each}") for each in (1, 10))
    report("Ten times the company, time", large[0] / small[0], 10, f"{small[0]:.1f} s and {large[0]:.1f} s")
    report("Ten times the company, memory", large[1] / small[1], 10, f"{small[1]:,.0f} and {large[1]:,.0f} MiB")


BENCHMARKS = (commands, grids, claimants, study, build, scale)

if __name__ == "__main__":
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}")
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))
