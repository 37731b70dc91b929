"""Windows' rules for files and waits, by mocks."""

import os
import shutil
import stat
import sys
from concurrent.futures import Future
from pathlib import Path
from types import SimpleNamespace

import pytest

from aareport import BuildError
from aareport.pipeline import execute, folder, moving, windows
from aareport.pipeline.manifest import files_in, write_manifest
from aareport.pipeline.runner import Runner
from support import aareport, claims


def publish(out, files):
    with folder.staging(out) as work:
        (work / "run").mkdir()
        for name, text in files.items():
            (work / "run" / name).write_text(text, encoding="utf-8")
        write_manifest(work / "run", {})
        folder.publish(work, out)


def test_a_read_only_file_blocks_no_build(tmp_path, monkeypatch):
    def guarded(act, position):
        def call(*paths, **options):
            target = paths[position]
            try:
                mode = os.stat(target, dir_fd=options.get("dir_fd")).st_mode
            except FileNotFoundError:
                mode = stat.S_IWUSR
            if not mode & stat.S_IWUSR:
                raise PermissionError(13, "Access is denied", str(target))
            return act(*paths, **options)

        return call

    monkeypatch.setattr(os, "replace", guarded(os.replace, 1))
    monkeypatch.setattr(os, "unlink", guarded(os.unlink, 0))
    monkeypatch.setattr(moving, "_keep", shutil.copy2)
    publish(tmp_path, {"a.csv": "1", "b.csv": "1"})
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).chmod(stat.S_IREAD)
    for text in "23":
        publish(tmp_path, {"a.csv": text})
    assert (tmp_path / "a.csv").read_text(encoding="utf-8") == "3"
    assert not (tmp_path / "b.csv").exists() and not (tmp_path / ".aareport-building").exists()


def test_a_file_may_change_only_its_case(tmp_path):
    publish(tmp_path, {"paid.csv": "1"})
    if not (tmp_path / "Paid.csv").exists():
        (tmp_path / "Paid.csv").symlink_to("paid.csv")  # one file under both names
    publish(tmp_path, {"Paid.csv": "2"})
    assert [name for name in files_in(tmp_path) if name.endswith(".csv")] == ["Paid.csv"]
    assert (tmp_path / "Paid.csv").read_text(encoding="utf-8") == "2"


def test_the_wait_for_notebooks_can_be_interrupted(tmp_path, monkeypatch):
    def wait(_, timeout=None, **__):
        raise KeyboardInterrupt if timeout else AssertionError("Ctrl-C would never arrive")

    monkeypatch.setattr(execute, "wait", wait)
    runner = SimpleNamespace(submit=lambda *_: Future())
    with pytest.raises(KeyboardInterrupt):
        execute.execute([execute.Job(Path(__file__), "")], tmp_path, tmp_path, runner, print)


def test_a_kernel_that_cannot_start_gives_its_reason(tmp_path, monkeypatch):
    (tmp_path / "ipykernel_launcher.py").write_text("raise ImportError('DLL load failed')", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *filter(None, sys.path)]))
    with Runner(1) as runner:
        assert "DLL load failed" in runner.submit(tmp_path / "a", tmp_path / "b", None, tmp_path).result()


@pytest.fixture
def on_windows(monkeypatch):
    for module in (windows, folder):
        monkeypatch.setattr(module, "is_windows", lambda: True)
    monkeypatch.setattr(windows.time, "sleep", lambda _: None)


def held(action, name, times):
    """As `action`, but refused on a file of this name so many times."""
    refusals = iter(range(times))

    def call(*paths):
        if Path(paths[0]).name == name and next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied", str(paths[0]))
        return action(*paths)

    return call


def test_a_file_that_is_held_for_a_moment_is_waited_for(on_windows, tmp_path, monkeypatch):
    publish(tmp_path, {"a.csv": "1"})
    monkeypatch.setattr(os, "replace", held(os.replace, "a.csv", times=3))
    publish(tmp_path, {"a.csv": "2"})
    assert (tmp_path / "a.csv").read_text(encoding="utf-8") == "2"


def test_an_open_report_is_refused_before_anything_is_valued(on_windows, write, tmp_path, monkeypatch):
    publish(tmp_path / "run", {"report.pdf": "old"})
    monkeypatch.setattr(os, "rename", held(os.rename, "report.pdf", times=99))
    monkeypatch.setattr("aareport.pipeline.build.Valuation", None)
    done = aareport("build", write(claims=claims()), "--out", tmp_path / "run")
    assert done.returncode == 3 and "report.pdf could not be written" in done.stderr and "Is it open" in done.stderr


def test_failed_builds_keep_one_copy_of_an_edited_file(tmp_path, monkeypatch):
    publish(tmp_path, {"results.csv": "1"})
    (tmp_path / "results.csv").write_text("edited", encoding="utf-8")
    monkeypatch.setattr(os, "replace", held(os.replace, "results.csv", times=2))
    for _ in range(2):
        with pytest.raises(BuildError):
            publish(tmp_path, {"results.csv": "2"})
    publish(tmp_path, {"results.csv": "2"})
    assert [path.read_text(encoding="utf-8") for path in (tmp_path / "edited").iterdir()] == ["edited"]


def test_a_setting_is_taken_as_typed_while_paths_are_expanded(on_windows, write, tmp_path, monkeypatch):
    monkeypatch.setenv("OS", "Windows_NT")
    write("only.yaml", claims=claims())
    for setting in (["--set", "claims.timing=$OS"], ["--set=claims.timing=$OS"]):
        done = aareport("check", "on*.yaml", *setting, cwd=tmp_path)
        assert "got '$OS'" in done.stderr and done.returncode == 2


@pytest.mark.parametrize(
    "arguments", [("factors", "con.csv"), ("factors", "NUL"), ("init", "aux/new"), ("init", "a?b")], ids=" ".join
)
def test_a_name_that_windows_does_not_allow_is_one_message(on_windows, arguments, tmp_path):
    done = aareport(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stderr.count("Error:"), list(tmp_path.iterdir())) == (2, 1, [])


def test_notebooks_can_be_copied_to_another_drive(write, tmp_path, monkeypatch):
    def on_another_drive(*_):
        raise ValueError("path is on mount 'C:', start on mount 'Z:'")

    params = write(report={"notebooks": "mine"})
    monkeypatch.setattr(os.path, "relpath", on_another_drive)
    assert aareport("notebooks", params).returncode == 0
    assert params.as_posix() in (tmp_path / "mine" / "discounting.ipynb").read_text(encoding="utf-8")
