"""A run folder. A build is made aside and moved in when whole, and touches only files that builds wrote."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from aareport import __version__
from aareport.errors import InputError

MANIFEST = "manifest.json"
FAILED = "failed"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def write_manifest(run: Path, facts: dict[str, Any]) -> None:
    files = {name: digest((run / name).read_bytes()) for name in files_in(run)}
    manifest = {"format": 1, "aareport": __version__, **facts, "files": files}
    (run / MANIFEST).write_bytes(json.dumps(manifest, indent=1, ensure_ascii=False).encode() + b"\n")


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        names = list(manifest["files"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: expected the manifest of an aareport run") from None
    for name in names:
        if not (folder / name).resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{path}: lists '{name}'; expected only files inside the run folder")
    return manifest


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    try:
        out.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=".building-", dir=out))
    except OSError as error:
        raise InputError(f"{out}: cannot be written to: {error.strerror}") from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def keep_failed(notebook: Path, out: Path) -> Path:
    (out / FAILED).mkdir(exist_ok=True)
    return Path(shutil.copy(notebook, out / FAILED))


def publish(run: Path, out: Path) -> None:
    old = [*read_manifest(out)["files"], MANIFEST] if (out / MANIFEST).exists() else []
    new = files_in(run)
    for name in new:
        if name not in old and (out / name).exists():
            raise InputError(f"{out / name}: was not written by a build; move it, or choose another --out")
    for name in sorted(new, key=lambda each: each == MANIFEST):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(run / name, out / name)
    for name in set(old) - set(new):
        (out / name).unlink(missing_ok=True)
    for name in new:
        if name.startswith("notebooks/"):
            (out / FAILED / Path(name).name).unlink(missing_ok=True)
    with suppress(OSError):
        (out / FAILED).rmdir()
