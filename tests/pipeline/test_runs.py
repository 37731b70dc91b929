"""Run folders: the cache, reproducing, and what a failure leaves."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from pypdf import PdfReader

from aareport import BuildError, InputError
from aareport.pipeline import folder, manifest, moving
from aareport.pipeline.build import Options, build
from support import ROOT, aareport, aareport_process, claims, pdf_pages, rows, shared_runner

posix = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and sends signals")
REPORT = {"outline": ["other_liabilities", "loss_ratios"], "appendices": "notes", "text": "text"}
PREMIUM = {"lines": rows("line direct_upr loss_ratio", ("Auto", 100, 0.6))}


def state(run):
    return {name: (run / name).read_bytes() for name in manifest.files_in(run) if not name.startswith(".aareport")}


def executed(run):
    return json.loads((run / "manifest.json").read_bytes())["executed"]


@pytest.fixture(scope="module")
def runner():
    return shared_runner()


@pytest.fixture
def project(write, tmp_path):
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "notes.md").write_text("Net is {{ucalr.total.Total.apv}}.", encoding="utf-8")
    (tmp_path / "u.csv").write_text("line,accident_year,net\nAuto,2025,800\n", encoding="utf-8")
    return write(claims=claims(unpaid="u.csv"), premium=PREMIUM, report=REPORT)


def test_a_cached_build_equals_a_fresh_one_after_each_kind_of_change(project, runner, tmp_path, monkeypatch):
    run, settings = tmp_path / "run", []

    def rebuilt():
        build(project, run, runner, Options(settings))
        build(project, tmp_path / "fresh", runner, Options(settings, cache=False))
        assert state(run) | {"manifest.json": b""} == state(tmp_path / "fresh") | {"manifest.json": b""}
        return executed(run)

    build(project, run, runner, Options())
    (tmp_path / "text" / "notes.md").write_text("Now {{ucalr.total.Total.pv}}.", encoding="utf-8")
    assert rebuilt() == []
    settings.append("margins.claims_development=12%")
    assert rebuilt() == ["loss_ratios"]
    (tmp_path / "u.csv").write_text("line,accident_year,net\nAuto,2025,801\n", encoding="utf-8")
    assert rebuilt() == ["loss_ratios"]
    notebooks = shutil.copytree(ROOT / "notebooks", tmp_path / "bundled")
    edited = notebooks / "report" / "other_liabilities.ipynb"
    edited.write_bytes(edited.read_bytes().replace(b"# Other liabilities", b"# Others"))
    monkeypatch.setattr("aareport.resources.bundled", lambda _: notebooks)
    assert rebuilt() == ["other_liabilities"]
    for change in ({"library": "edited"}, {"packages": {"numpy": "99"}}):
        monkeypatch.setattr("aareport.pipeline.plan.toolchain", lambda change=change: manifest.toolchain() | change)
        build(project, run, runner, Options(settings))
        assert len(executed(run)) == 2
    (run / "notebooks" / "loss_ratios.ipynb").write_text("{}", encoding="utf-8")
    build(project, run, runner, Options(settings))
    assert executed(run) == ["loss_ratios"] and (run / "edited" / "loss_ratios-1.ipynb").read_bytes() == b"{}"


def test_a_moved_run_reproduces_elsewhere_and_names_what_was_altered(project, runner, tmp_path):
    build(project, tmp_path / "run", runner, Options(["discount.rate=4%"]))
    run = Path(shutil.move(tmp_path / "run", tmp_path / "déplacé ici"))
    facts = manifest.read_manifest(run)
    assert facts["fingerprint"] in pdf_pages(run / "report.pdf")[0] and facts["parameters"]["discount"]["rate"] == "4%"
    made_by = f"aareport {facts['aareport']} (code {facts['library'][:8]})"
    assert all(made_by in page for page in pdf_pages(run / "report.pdf"))
    assert aareport("--version").stdout == f"{made_by}\n"
    (tmp_path / "u.csv").unlink()
    elsewhere = os.environ | {"TZ": "Asia/Tokyo", "LC_ALL": "C", "PYTHONHASHSEED": "7"}
    done = aareport_process("reproduce", ".", cwd=run, env=elsewhere)
    assert (done.returncode, "byte for byte" in done.stdout) == (0, True), done.stdout + done.stderr
    (run / "inputs" / "data" / "u.csv").write_text("changed", encoding="utf-8")
    (run / "report.pdf").unlink()
    done = aareport("reproduce", run)
    assert done.returncode == 1 and "inputs/data/u.csv: altered" in done.stdout and "report.pdf: missing" in done.stdout


@pytest.mark.parametrize(("written", "converted"), [(b"\n", b"\r\n"), (b"\r\n", b"\n")], ids=["to CRLF", "to LF"])
def test_a_run_whose_line_ends_were_changed_is_still_whole(project, runner, tmp_path, written, converted):
    unpaid, run = tmp_path / "u.csv", tmp_path / "run"
    unpaid.write_bytes(unpaid.read_bytes().replace(b"\n", written))
    build(project, run, runner, Options())
    for name in manifest.files_in(run):
        if name != "report.pdf":
            (run / name).write_bytes((run / name).read_bytes().replace(written, converted))
    done = aareport("reproduce", run)
    assert done.returncode == 0 and "byte for byte" in done.stdout and "Only the line ends" in done.stdout
    done = aareport("diff", run, project)
    assert done.returncode == 0 and "other contents" not in done.stdout
    stored = run / "inputs" / "data" / "u.csv"
    stored.write_bytes(stored.read_bytes().replace(b"800", b"801"))
    assert "inputs/data/u.csv: altered" in aareport("reproduce", run).stdout


def test_git_for_windows_leaves_a_run_and_a_project_as_they_are(project, runner, tmp_path):
    def git(*arguments):
        options = ["-c", "core.autocrlf=true", "-c", "user.name=Test", "-c", "user.email=test@example.com"]
        subprocess.run(["git", "-C", kept, *options, *arguments], check=True, capture_output=True)

    kept = tmp_path / "kept"
    assert aareport("init", kept / "project", "--kind", "pc").returncode == 0
    build(project, kept / "run", runner, Options())
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Keep"], ["clone", ".", tmp_path / "clone"]):
        git(*arguments)
    assert [state(tmp_path / "clone" / name) == state(kept / name) for name in ("project", "run")] == [True, True]


def test_a_users_own_rules_for_git_are_kept(project, runner, tmp_path):
    (tmp_path / "run").mkdir()
    (tmp_path / "run" / ".gitattributes").write_bytes(b"*.pdf binary\n")
    build(project, tmp_path / "run", runner, Options(formats=["xlsx"]))
    assert (tmp_path / "run" / ".gitattributes").read_bytes() == b"*.pdf binary\n"


@pytest.mark.skipif(not shutil.which("quarto"), reason="needs Quarto")
def test_reproduce_rebuilds_quartos_pdf_or_says_that_it_did_not(project, tmp_path, monkeypatch):
    run = tmp_path / "run"
    assert aareport("build", project, "--out", run, "--engine", "quarto").returncode == 0
    assert "/StructTreeRoot" not in PdfReader(run / "report.pdf").root_object  # a draft is not tagged
    assert aareport("reproduce", run).stdout.endswith("is reproduced byte for byte.\n")

    facts = manifest.read_manifest(run)
    (run / "report.pdf").write_bytes(b"Another PDF")
    facts["files"]["report.pdf"] = manifest.digest(b"Another PDF")
    (run / "manifest.json").write_text(json.dumps(facts), encoding="utf-8")
    done = aareport("reproduce", run)
    assert done.returncode == 1 and "The rebuild differs in: report.pdf" in done.stdout

    monkeypatch.setattr("aareport.render.quarto.program", lambda: None)
    done = aareport("reproduce", run)
    assert done.returncode == 0 and "report.pdf was not rebuilt" in done.stdout and "apart from its PDF" in done.stdout


@pytest.mark.parametrize("name", ["results.csv", "inputs/data/u.csv", "inputs/params.yaml"])
def test_a_run_that_was_altered_is_no_prior_year(project, write, runner, tmp_path, name):
    run = tmp_path / "run"
    build(project, run, runner, Options(formats=[]))
    next_year = write("next.yaml", valuation_date="2026-12-31", prior_year="run", premium=PREMIUM, claims=claims())
    (run / name).write_bytes((run / name).read_bytes().replace(b"\n", b"\r\n"))
    assert aareport("check", next_year).returncode == 0
    (run / name).write_bytes((run / name).read_bytes().replace(b"800", b"900").replace(b"5%", b"6%"))
    done = aareport("check", next_year)
    assert done.returncode == 2 and f"{name} changed after the build" in done.stderr
    if name != "results.csv":
        assert f"Warning: in OLD, {name} changed after the build" in aareport("diff", run, project).stdout


def staged(out, files, status="draft"):
    with folder.staging(out) as work:
        (work / "run").mkdir()
        for name, text in files.items():
            (work / "run" / name).write_text(text, encoding="utf-8")
        manifest.write_manifest(work / "run", {"status": status})
        folder.publish(work, out)


def test_a_build_touches_only_what_builds_wrote(tmp_path):
    (tmp_path / "mine.txt").write_text("mine", encoding="utf-8")
    staged(tmp_path, {"a": "1", "b": "1"})
    staged(tmp_path, {"a": "2"}, "final")
    assert set(state(tmp_path)) == {"mine.txt", "a", "manifest.json"}
    with pytest.raises(InputError, match="was not written by a build"):
        staged(tmp_path, {"mine.txt": "ours"})
    with pytest.raises(InputError, match="holds a final run"):
        folder.refuse_final(tmp_path, force=False)
    folder.refuse_final(tmp_path, force=True)
    assert state(tmp_path)["mine.txt"] == b"mine"


@pytest.mark.parametrize("moves", range(1, 5))
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_full_disk_or_a_kill_while_moving_in_leaves_the_last_run(tmp_path, monkeypatch, moves, is_killed):
    staged(tmp_path, {"a": "1", "b": "1"})
    good, replace, count = state(tmp_path), os.replace, iter(range(1, 99))

    def failing(source, target):
        if next(count) == moves:
            if is_killed:  # so that nothing is cleaned up
                monkeypatch.setattr(moving, "_clear", lambda _: None)
            raise OSError(28, "No space left on device", str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(BuildError, match="No space left"):
        staged(tmp_path, {"a": "2", "c": "2"})
    monkeypatch.undo()
    folder.recover(tmp_path)
    assert state(tmp_path) == good


def kernels_in(place):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if b"ipykernel" in (process / "cmdline").read_bytes() and str(place) in os.readlink(process / "cwd"):
                found.append(process)
        except OSError:
            continue
    return found


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_build_leaves_the_last_run_and_no_kernel(project, tmp_path, name):
    staged(run := tmp_path / "run", {"report.pdf": "good"})
    good = state(run)
    command = [sys.executable, "-m", "aareport", "build", project, "--out", run]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)
    ) as process:
        wait_for(lambda: kernels_in(run))
        process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.communicate()[1] and process.returncode
    wait_for(lambda: not kernels_in(run))
    assert state(run) == good


def test_two_builds_into_one_folder_do_not_mix(project, tmp_path):
    command = [sys.executable, "-m", "aareport", "build", project, "--out", tmp_path / "run", "--set"]
    builds = [subprocess.Popen([*command, f"discount.rate={rate}"], stdout=subprocess.DEVNULL) for rate in ("1%", "9%")]
    assert [each.wait() for each in builds] == [0, 0]
    facts = manifest.read_manifest(tmp_path / "run")
    assert all(manifest.intact(tmp_path / "run", facts, name) for name in facts["files"])
    assert facts["fingerprint"] in pdf_pages(tmp_path / "run" / "report.pdf")[0]


def test_one_failure_does_not_stop_the_other_companies(project, write, tmp_path):
    bad = write("bad.yaml", discount={"rate": "four"})
    done = aareport("build", bad, project, "--out", tmp_path / "all", "--to", "xlsx")
    assert done.returncode == 2 and "bad: Error:" in done.stderr and "Built 1 of 2" in done.stderr
    assert (tmp_path / "all" / tmp_path.name / "report.xlsx").exists()


def test_help_imports_neither_pandas_nor_jupyter():
    done = aareport_process("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported and not imported & {
        "pandas",
        "numpy",
        "papermill",
        "nbformat",
        "jupyter_client",
        "IPython",
    }
