"""Writes several files all or nothing. They are made in a work folder, and then moved in under a journal.

| In the work folder | Holds |
|---|---|
| `run/` | The new files that are not yet moved in |
| `old/` | A copy of each file that is replaced or removed |
| `added/` | A mark for each name that is new |
| `journal.json` | The hash of each new file. While it exists, the moves are unfinished and can be undone |
"""

import errno
import json
import os
import shutil
import stat
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from aareport.inputs.files import JOURNAL, SAVING
from aareport.inputs.hashes import digest
from aareport.pipeline.windows import patiently


@contextmanager
def locked(lock_file: Path, waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Lets in one process at a time. `waiting` is called if another is there first."""
    lock = FileLock(lock_file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        waiting()
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def fresh(work: Path) -> Iterator[None]:
    """Makes an empty, private work folder, and then removes it. Any unfinished moves are undone, before and after."""
    try:
        _clear(work)
        if work.exists():  # an earlier command's files are still held
            patiently(shutil.rmtree, work)
        work.mkdir(mode=0o700 if os.name == "posix" else 0o777)  # on Windows, files would keep a private mode
        yield
    finally:
        with suppress(OSError):
            _clear(work)


def is_unfinished(work: Path) -> bool:
    """Whether files are being moved in from this work folder, or were when their command was killed."""
    return os.path.exists(work / JOURNAL)


def staged(work: Path, name: str) -> Path:
    """Where the new file of this name waits. A name is a path from the work folder's parent, or else a whole path."""
    return work / "run" / _slot(name)


def move_in(work: Path, old: Sequence[str], new: Sequence[str], added: Sequence[str]) -> None:
    """Puts the staged files `new`, in order, in place of the files `old`. `added` are those that replace none."""
    out = work.parent
    for name in old:
        copy = work / "old" / _slot(name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        _keep(out / name, copy)
    for name in new:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
    for name in added:
        (work / "added" / _slot(name)).mkdir(parents=True)
    hashes = dict.fromkeys(old, "") | {name: digest(staged(work, name).read_bytes()) for name in new}
    (work / "journal.new").write_text(json.dumps(hashes), encoding="utf-8")
    patiently(os.replace, work / "journal.new", work / JOURNAL)
    for name in old:
        _unlock(out / name)
        if name not in new:
            patiently(os.unlink, out / name)
    for name in new:
        move(staged(work, name), out / name)


def finish(work: Path) -> None:
    """Makes the moves final."""
    patiently(os.unlink, work / JOURNAL)


def _slot(name: str) -> str:
    """The name under which the work folder holds a file. One from outside its parent goes by a hash."""
    if os.path.isabs(name):
        return digest(name.encode())[:16]
    return name


def _keep(path: Path, copy: Path) -> None:
    if os.name == "posix":  # Windows could not remove a link to a file that is open
        with suppress(OSError):  # a file system without links
            os.link(path, copy)
            return
    patiently(shutil.copy2, path, copy)


def move(source: Path, target: Path) -> None:
    """Replaces the target in one step. A file from another drive is first copied to the target's side."""
    try:
        patiently(os.replace, source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        beside = target.with_name(f".{target.name}.tmp")
        try:
            shutil.copy(source, beside)
            patiently(os.replace, beside, target)
        finally:
            beside.unlink(missing_ok=True)
        patiently(os.unlink, source)


def _clear(work: Path) -> None:
    """Undoes any unfinished moves, and removes the work folder."""
    if is_unfinished(work):
        journal = json.loads((work / JOURNAL).read_bytes())
        # The user may long have relied on a save whose last file arrived. A build says when it is final.
        is_saved = work.name == SAVING and not any(staged(work, name).exists() for name in journal)
        if not is_saved:
            for name in journal:
                if _may_undo(work, name, journal):
                    _undo(work, name)
        finish(work)
    shutil.rmtree(work, ignore_errors=True)
    if work.exists():
        for path in work.rglob("*"):
            _unlock(path)
        shutil.rmtree(work, ignore_errors=True)


def _may_undo(work: Path, name: str, journal: Mapping[str, str] | list[str]) -> bool:
    """Whether a file is as the moves left it. One that the user has since edited is theirs, and stays."""
    path = work.parent / name
    is_inside = path.resolve().is_relative_to(work.parent.resolve())
    if isinstance(journal, list) or not path.is_file():  # the journal of a released version has no hashes
        return is_inside
    return (is_inside or work.name == SAVING) and digest(path.read_bytes()) in journal.values()


def _undo(work: Path, name: str) -> None:
    """Puts back the file that had this name, or removes one that was added."""
    path = work.parent / name
    copy = work / "old" / _slot(name)
    if copy.exists():
        # Windows refuses to replace an open file, and that may be what stopped the moves.
        if not path.is_file() or path.read_bytes() != copy.read_bytes():
            move(copy, path)
    elif not staged(work, name).exists() and (work / "added" / _slot(name)).exists():
        path.unlink(missing_ok=True)


def _unlock(path: Path) -> None:
    """Windows can neither replace nor remove a file that is marked read-only."""
    with suppress(OSError):
        mode = path.lstat().st_mode
        if not mode & stat.S_IWUSR:
            path.chmod(mode | stat.S_IWUSR)
