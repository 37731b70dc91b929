"""A run folder. A build is made aside and moved in when whole, and touches only files that builds wrote."""

import filecmp
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from aareport.errors import BuildError, InputError
from aareport.pipeline import moving
from aareport.pipeline.manifest import MANIFEST, files_in, intact, read_manifest
from aareport.pipeline.windows import check_name, is_windows, patiently

FAILED, EDITED = "failed", "edited"
GIT_RULES = ".gitattributes"
AS_THEY_ARE = b"# aareport knows files by their hashes, so Git must not change their line ends.\n* -text\n"
_LOCK, _WORK = ".aareport.lock", ".aareport-building"


@contextmanager
def staging(out: Path, progress: Callable[[str], None] = lambda _: None) -> Iterator[Path]:
    """A private folder to build in. One build at a time holds it, and first undoes what a killed one left."""
    work = out / _WORK
    with ExitStack() as held:
        try:
            out.mkdir(parents=True, exist_ok=True)
            held.enter_context(moving.locked(out / _LOCK, lambda: progress(f"Waiting for another build into {out}")))
        except OSError as error:
            raise InputError(f"{out}: cannot be written to: {error.strerror}") from None
        try:
            with moving.fresh(work):
                yield work
        except OSError as error:
            raise _not_written(error, out) from None


def _not_written(error: OSError, out: Path) -> BuildError:
    place = Path(error.filename2 or error.filename or out).name
    problem = f"{place} could not be written in {out}: {error.strerror}."
    if isinstance(error, PermissionError):
        problem += " Is it open in another program?"
    return BuildError(f"{problem} The last run is unchanged")


def refuse_open(out: Path) -> None:
    """Raises, before any work is done, if Windows would not let a build replace a report or table of the last run."""
    check_name(out)
    if not (is_windows() and (out / MANIFEST).exists()):
        return
    for name in read_manifest(out)["files"]:
        if "/" not in name and (out / name).is_file():
            try:
                patiently(os.rename, out / name, out / name)  # which changes nothing, and fails if it is open
            except PermissionError as error:
                raise _not_written(error, out) from None


def keep_line_ends(run: Path, out: Path) -> None:
    """Tells Git to leave a run's files as they are, unless the user has rules of their own in its folder."""
    is_ours = (out / MANIFEST).exists() and GIT_RULES in read_manifest(out)["files"]
    if is_ours or not os.path.lexists(out / GIT_RULES):
        (run / GIT_RULES).write_bytes(AS_THEY_ARE)


def recover(out: Path) -> None:
    """Restores the last good run, if a build was killed while it moved its files in."""
    if moving.is_unfinished(out / _WORK):
        with staging(out):
            pass


def keep_failed(notebook: Path, out: Path) -> Path:
    """Copies a notebook that failed to where the user can open it."""
    (out / FAILED).mkdir(exist_ok=True)
    return Path(shutil.copy(notebook, out / FAILED))


def refuse_final(out: Path, force: bool) -> None:
    """Raises if the folder holds a final run, unless `force`."""
    if not force and (out / MANIFEST).exists() and read_manifest(out).get("status") == "final":
        raise InputError(f"{out}: holds a final run; choose another --out, or replace it with --force")


def _set_aside(path: Path, out: Path) -> Path:
    """Copies a build's file that someone has since edited, under a name not yet taken. A copy is made only once."""
    (out / EDITED).mkdir(exist_ok=True)
    number = 0
    while True:
        number += 1
        copy = out / EDITED / f"{path.stem}-{number}{path.suffix}"
        if not copy.exists():
            return Path(patiently(shutil.copy2, path, copy))
        if filecmp.cmp(path, copy, shallow=False):
            return copy


def publish(work: Path, out: Path, progress: Callable[[str], None] = lambda _: None) -> None:
    """Moves `work`/run into `out`. Until the journal is removed, leaving `staging` puts everything back."""
    run = work / "run"
    manifest = read_manifest(out) if (out / MANIFEST).exists() else None
    old = [name for name in (*manifest["files"], MANIFEST) if (out / name).is_file()] if manifest else []
    new = sorted(files_in(run), key=lambda name: name == MANIFEST)
    # Where case does not count, paid.csv and Paid.csv are one file.
    folded = {name.casefold(): out / name for name in old}
    ours = set()
    for name in new:
        twin = folded.get(name.casefold())
        if twin and (out / name).exists() and twin.samefile(out / name):
            ours.add(name)
        elif os.path.lexists(out / name):
            raise InputError(f"{out / name}: was not written by a build; move it, or choose another --out")
    for name in old:
        if manifest and name != MANIFEST and intact(out, manifest, name) is None:
            progress(f"Notice: {name} was edited after it was built, and is kept as {_set_aside(out / name, out)}")
    moving.move_in(work, old=old, new=new, added=[name for name in new if name not in ours])
    moving.finish(work)
    with suppress(OSError):
        for name in new:
            if name.startswith("notebooks/"):
                (out / FAILED / Path(name).name).unlink(missing_ok=True)
        (out / FAILED).rmdir()
