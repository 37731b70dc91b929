"""Files as bytes and text."""

import codecs
import errno
import os
import re
from contextlib import AbstractContextManager, chdir, nullcontext
from pathlib import Path
from typing import NamedTuple

from aareport.errors import InputError

# An accented letter in UTF-8. Windows-1252 would read it as a pair such as Ã©, which nobody writes.
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")
Stamp = tuple[int, int, int, int]
SAVING, JOURNAL = ".aareport-saving", "journal.json"
"""The work folder of a command that writes among a user's files, and the file there that marks unfinished moves."""

_TEXT_FILES = tuple(".csv .tsv .txt .xml .yaml .yml .md .ipynb .py .json .svg .html .qmd .typ .gitattributes".split())  # noqa: SIM905


def resolve(folder: Path, written: str) -> Path:
    """A path as written in a parameter set, on Windows or elsewhere."""
    return Path(os.path.normpath(folder / written.strip().replace("\\", "/")))


def files_ending(folder: Path, suffix: str) -> list[Path]:
    """What a folder has with this suffix; nothing, if there is no such folder or could be none."""
    if not os.path.isdir(folder):
        return []
    return list(folder.glob(f"*{suffix}"))


def refuse_half_saved(folder: Path) -> None:
    """Raises if the lab was killed while it replaced files here, since some would be old and some new."""
    if os.path.exists(folder / SAVING / JOURNAL) and os.path.exists(folder / SAVING / "old"):
        raise InputError(
            f"{folder.absolute()}: a save was cut short here, so its files may not belong together. "
            "Run `aareport lab` on a parameter set in this folder, which puts them right"
        )


def working_in(folder: Path) -> AbstractContextManager[None]:
    """Makes a folder the current one for a while, if it still exists."""
    if folder == Path.cwd() or not folder.is_dir():
        return nullcontext()
    return chdir(folder)


def read_bytes(path: Path, limit: int) -> bytes:
    """A file of at most `limit` bytes."""
    try:
        if not path.exists():
            raise InputError(f"{path}: there is no such file")
        if not path.is_file():
            raise InputError(f"{path}: is not a file")
        size = path.stat().st_size
        if size > limit:
            raise InputError(f"{path}: the file has {size:,} bytes; expected at most {limit:,}")
        return path.read_bytes()
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise InputError(f"{path}: there is no such file, since the name is too long for one") from None
        raise InputError(f"{path}: cannot be read: {error.strerror}. Is it open in another program?") from None


class _Reading(NamedTuple):
    """A file as it was last read. Its absolute path still finds it after a change of the working folder."""

    absolute: Path
    stamp: Stamp | None
    content: bytes


class Files:
    """The files read so far. One is read again only if it has since changed."""

    def __init__(self) -> None:
        self._held: dict[Path, bytes] = {}
        self._readings: dict[Path, _Reading] = {}
        self.is_frozen = False
        """Whether later changes are ignored."""
        self.sheets_read: dict[bytes, set[str]] = {}
        """The `name_key` of each sheet that was read by name, by the content of its workbook."""

    def hold(self, path: Path, content: bytes) -> None:
        """Gives content to a path, in place of any file that is there."""
        self._held[path] = content

    def read(self, path: Path, limit: int) -> bytes:
        """The very same bytes as last time, unless the file has changed. One that is gone has not changed."""
        if path in self._held:
            return self._held[path]
        last = self._readings.get(path)
        if last is None:
            stamp = _stamp(path)
            self._readings[path] = _Reading(path.absolute(), stamp, read_bytes(path, limit))
            return self._readings[path].content

        stamp = _stamp(last.absolute)
        if self.is_frozen or stamp is None or stamp == last.stamp:
            return last.content
        content = read_bytes(last.absolute, limit)
        if content == last.content:  # it was only touched, so what was made from those bytes still serves
            content = last.content
        self._readings[path] = _Reading(last.absolute, stamp, content)
        return content


def _stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _first_stray_byte(data: bytes) -> int:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        return error.start
    return 0


def _likely_encodings(data: bytes) -> list[str]:
    """Follows a byte-order mark; otherwise UTF-8, then Windows-1252, which Excel writes in Canada."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if data.startswith(b"\0"):
        return ["utf-16-be"]
    if data[1:2] == b"\0":
        return ["utf-16-le"]
    if data.startswith(codecs.BOM_UTF8):
        return ["utf-8"]
    return ["utf-8", "cp1252"]


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """A file's text, in the encoding that is given or else the first likely one that fits."""
    candidates = [encoding] if encoding else _likely_encodings(data)
    for candidate in candidates:
        try:
            text = data.decode(candidate)
        except (UnicodeError, LookupError):
            continue
        if candidate == "cp1252" and not encoding and _UTF8_LETTER.search(data):
            row = data.count(b"\n", 0, _first_stray_byte(data)) + 1
            raise InputError(f"{name}, line {row}: is not UTF-8, as other text in the file is. Retype its accents")
        if "\0" not in text:
            return text.removeprefix("\ufeff")
    raise InputError(f"{name}: is not text in {' or '.join(candidates)}. Save it as UTF-8")


def is_text(name: str) -> bool:
    """Whether a file is one of the kinds of text that a project or a run holds, whose line ends mean nothing."""
    return name.lower().endswith(_TEXT_FILES)
