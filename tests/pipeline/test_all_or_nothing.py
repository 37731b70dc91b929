"""A command that writes to a user's folder is stopped at each of its moves, and is then run again."""

import errno
import itertools
import os
from pathlib import Path

import pytest

from aareport import InputError, load
from aareport.lab.draft import Draft
from aareport.pipeline import moving, project, project_files, windows
from aareport.pipeline.roll import roll
from support import aareport, claims, triangle

TRIANGLE = "line,accident_year,calendar_year,paid\nAuto,2024,2024,10\nAuto,2024,2025,15\nAuto,2025,2025,12\n"
FACTORS = "line,age,factor\nAuto,12,1.3\n"


def state(folder):
    """Each file's content and each folder, hidden ones too."""
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def is_stopped(command, how, move):
    """Runs a command that is stopped at one of its moves. False if it has fewer, and so ends as usual."""
    count = itertools.count(1)
    replace = os.replace
    with pytest.MonkeyPatch.context() as patch:

        def stopping(source, target):
            if next(count) != move:
                return replace(source, target)
            if how == "full":
                raise OSError(errno.ENOSPC, "No space left on device", str(target))
            if how == "killed":  # so that nothing is cleaned up
                patch.setattr(moving, "_clear", lambda _: None)
            raise KeyboardInterrupt

        patch.setattr(os, "replace", stopping)
        try:
            command()
        except KeyboardInterrupt:
            return True
        except InputError as error:
            assert "so nothing was saved: No space left" in str(error)
            return True
    return False


def check_every_stop(command, folder, how):
    """Nothing is left of a command, at whichever move it is stopped. Returns the folder's state once it has run."""
    before = state(folder)
    move = 1
    while is_stopped(command, how, move):
        assert state(folder) == before
        move += 1
    assert move > 3
    return state(folder)


@pytest.mark.parametrize("how", ["full", "interrupted"])
def test_roll_leaves_nothing_when_it_is_stopped(write, tmp_path, how):
    params = write(claims=claims())
    v = load(params)
    after = check_every_stop(lambda: roll(v, params, tmp_path / "next" / "2026.yaml"), tmp_path, how)
    assert set(after) == {"params.yaml", "next", "next/2026.yaml", "next/2026-runoff.csv"}


@pytest.mark.parametrize("move", [1, 2, 3])
def test_roll_runs_again_after_a_kill(write, tmp_path, move):
    params = write(claims=claims())
    v = load(params)
    roll(v, params, tmp_path / "whole" / "2026.yaml")
    assert is_stopped(lambda: roll(v, params, tmp_path / "again" / "2026.yaml"), "killed", move)
    assert not (tmp_path / "again" / "2026.yaml").exists()
    roll(v, params, tmp_path / "again" / "2026.yaml")
    assert state(tmp_path / "again") == state(tmp_path / "whole")


@pytest.mark.parametrize("how", ["full", "killed"])
def test_init_from_a_file_runs_again(tmp_path, how):
    source = tmp_path / "paid.csv"
    source.write_text(TRIANGLE, encoding="utf-8")
    target = tmp_path / "acme"
    target.mkdir()
    (target / "mine.txt").write_text("mine", encoding="utf-8")

    def init():
        return project.init_project(target, kind="pc", triangles=source)

    assert is_stopped(init, how, move=8)
    assert how == "killed" or state(target) == {"mine.txt": b"mine"}
    assert not (target / "params.yaml").exists()
    assert not [message for message in init() if "Kept your own" in message]
    files = state(target)
    assert files["mine.txt"] == b"mine" and files["data/paid.csv"] == source.read_bytes()
    assert {"params.yaml", ".gitignore", ".gitattributes"} <= set(files)
    assert not [name for name in files if ".aareport" in name]


@pytest.mark.parametrize("command", [("init", "acme", "--kind", "pc"), ("factors", "factors.csv")])
def test_a_disk_that_fills_in_the_middle_of_a_file_leaves_none(tmp_path, monkeypatch, command):
    write_bytes = Path.write_bytes

    def half(path, content):
        write_bytes(path, content[: len(content) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    done = aareport(*command, cwd=tmp_path)
    assert (done.returncode, "No space left" in done.stderr, state(tmp_path)) == (2, True, {})


def test_a_file_that_was_edited_after_a_kill_is_kept(tmp_path):
    files = {tmp_path / name: b"ours" for name in "abc"}
    assert is_stopped(lambda: project_files.add(tmp_path, files), "killed", move=4)
    (tmp_path / "a").write_bytes(b"edited")
    with pytest.raises(InputError, match="a: already exists"):
        project_files.add(tmp_path, files)
    assert state(tmp_path) == {"a": b"edited"}


def test_a_save_that_was_killed_after_its_last_move_stands(tmp_path, monkeypatch):
    monkeypatch.setattr(moving, "_clear", lambda _: None)
    project_files.add(tmp_path, {tmp_path / "a": b"1", tmp_path / "b": b"2"})
    monkeypatch.undo()
    project_files.recover(tmp_path)
    assert state(tmp_path) == {"a": b"1", "b": b"2"}


def test_a_file_on_another_drive_is_replaced_and_put_back(tmp_path, monkeypatch):
    shared, ours = tmp_path / "shared.csv", tmp_path / "project" / "params.yaml"
    ours.parent.mkdir()
    for path in (shared, ours):
        path.write_bytes(b"old")
    replace = os.replace

    def within_a_drive(source, target):
        if target == shared and source.parent != tmp_path:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        replace(source, target)

    monkeypatch.setattr(os, "replace", within_a_drive)
    files = {shared: b"new", ours: b"new"}
    after = check_every_stop(lambda: project_files.save(ours.parent, files), tmp_path, "full")
    assert after == {"shared.csv": b"new", "project": False, "project/params.yaml": b"new"}


@pytest.fixture
def selecting(write, tmp_path):
    """A draft whose save replaces factors.csv, and then params.yaml."""
    (tmp_path / "factors.csv").write_text(FACTORS, encoding="utf-8")
    params = write(claims={"triangles": triangle([10, 15], [12]), "factors": "factors.csv"})
    draft = Draft(params)
    draft.set_factor(("Auto", "net"), "paid", 12, "2")
    draft.set("tail", ("Auto", "net"), "paid", "1.1")
    return draft


@pytest.mark.parametrize("how", ["full", "interrupted"])
def test_the_lab_saves_every_selection_or_none(selecting, tmp_path, how):
    shown = selecting.valuation.headlines
    check_every_stop(selecting.save, tmp_path, how)
    assert load(selecting.path).headlines == shown


def test_half_of_a_killed_save_is_never_valued(selecting, tmp_path):
    before = state(tmp_path)
    assert is_stopped(selecting.save, "killed", move=3)
    assert (tmp_path / "factors.csv").read_bytes() != before["factors.csv"]
    with pytest.raises(InputError, match="a save was cut short"):
        load(selecting.path)
    Draft(selecting.path)
    assert state(tmp_path) == before


@pytest.mark.parametrize("refusals", [2, 99])
def test_on_windows_the_lab_waits_for_a_held_file_and_names_an_open_one(selecting, tmp_path, monkeypatch, refusals):
    before = state(tmp_path)
    count = itertools.count(1)
    replace = os.replace

    def held(source, target):
        if target.name == "params.yaml" and next(count) <= refusals:
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        replace(source, target)

    monkeypatch.setattr(windows, "is_windows", lambda: True)
    monkeypatch.setattr(windows.time, "sleep", lambda _: None)
    monkeypatch.setattr(os, "replace", held)
    if refusals == 2:
        assert selecting.save() == ["Saved factors.csv, params.yaml."]
    else:
        with pytest.raises(InputError, match=r"params\.yaml: cannot be written.*Is it open"):
            selecting.save()
        assert state(tmp_path) == before
