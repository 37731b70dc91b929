"""Adds files to a user's own folder, or replaces some, all or nothing."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from aareport.errors import InputError
from aareport.inputs.files import SAVING
from aareport.pipeline import moving

_LOCK = f"{SAVING}.lock"


def recover(folder: Path) -> None:
    """Undoes the moves of a command that was killed while it wrote to this folder."""
    if moving.is_unfinished(folder / SAVING):
        with _saving(folder):
            pass


def refuse_existing(paths: Iterable[Path], expected: str = "a new name") -> None:
    """Raises if any of these files is there already."""
    for path in paths:
        if os.path.lexists(path):
            raise InputError(f"{path}: already exists, so nothing was written; expected {expected}")


def add(folder: Path, files: Mapping[Path, bytes], expected: str = "a new name") -> None:
    """Writes new files under a folder, in order; or none of them, if one is there already or cannot be written."""
    save(folder, files, check=lambda: refuse_existing(files, expected))


def save(folder: Path, files: Mapping[Path, bytes], check: Callable[[], None] = lambda: None) -> None:
    """Writes all of the files, in order, or none. `check` may refuse at the last moment before any is moved in.

    A file that is replaced keeps its permissions, and any link to it. It may be outside the folder.
    """
    new_folders = {parent for path in files for parent in path.parents if not os.path.lexists(parent)}
    try:
        with _saving(folder, files) as work:
            names = {path: _name_from(folder, path) for path in files}
            for path, name in names.items():
                _stage(moving.staged(work, name), files[path], path)
            check()
            new = list(names.values())
            if len(new) == 1:  # one move is whole by itself
                (folder / new[0]).parent.mkdir(parents=True, exist_ok=True)
                moving.move(moving.staged(work, new[0]), folder / new[0])
            else:
                old = [name for path, name in names.items() if path.exists()]
                moving.move_in(work, old=old, new=new, added=[name for name in new if name not in old])
    finally:
        for new_folder in sorted(new_folders, reverse=True):
            with suppress(OSError):
                new_folder.rmdir()  # which removes it only if nothing was written there


@contextmanager
def _saving(folder: Path, files: Iterable[Path] = ()) -> Iterator[Path]:
    """The folder's work folder. A failure names the one of `files` that it concerns, or else the folder."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with moving.locked(folder / _LOCK):
            try:
                with moving.fresh(folder / SAVING):
                    yield folder / SAVING
            finally:
                with suppress(OSError):  # on Windows, letting go of the lock removes it
                    (folder / _LOCK).unlink()
    except OSError as error:
        name = Path(error.filename2 or error.filename or "").name
        place = next((path for path in files if path.name == name), folder)
        problem = f"{place}: cannot be written, so nothing was saved: {error.strerror}"
        if isinstance(error, PermissionError):
            problem += ". Is it open in another program?"
        raise InputError(problem) from None


def _name_from(folder: Path, path: Path) -> str:
    """The file that a path leads to, as seen from the folder; or in full, if it is outside."""
    file = path.resolve()
    if file.is_relative_to(folder.resolve()):
        return file.relative_to(folder.resolve()).as_posix()
    return str(file)


def _stage(staged: Path, content: bytes, path: Path) -> None:
    """Writes a file's new content where it waits to be moved to `path`."""
    staged.parent.mkdir(parents=True, exist_ok=True)
    staged.write_bytes(content)
    if path.is_file():
        with staged.open("r+b") as file:
            os.fsync(file.fileno())  # a network drive may say only now that it is full
        shutil.copymode(path, staged)
