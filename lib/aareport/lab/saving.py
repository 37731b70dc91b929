"""Writes selections to the project's files, once it is known that they will read back the same."""

import codecs
from dataclasses import replace
from pathlib import Path
from typing import Any

from aareport.errors import InputError
from aareport.inputs.files import Files, decode, read_bytes, resolve
from aareport.inputs.grids import MAX_BYTES
from aareport.inputs.merging import read_tree
from aareport.lab import csv_edits, nested, yaml_edits
from aareport.lab.rows import TABLES, Row, Saved
from aareport.pipeline import project_files
from aareport.pipeline.windows import patiently
from aareport.valuation import Valuation
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.loader import read_inputs

_ENCODING_BY_MARK = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_RELOAD = "so nothing was saved. Press Reload, and make the selections again"


def unchanged(inputs: Inputs, tables: dict[str, Saved]) -> dict[Path, bytes]:
    """The files that hold the selections, as they were read. Raises if one has changed since."""
    table_files = {table.file: inputs.reading.contents[table.file] for table in tables.values() if table.file}
    files = inputs.written | table_files
    _check_unchanged(files)
    return files


def save(inputs: Inputs, tables: dict[str, Saved], changes: dict[str, Any], shown: Valuation) -> list[str]:
    """Writes the changes to the parameter set of `inputs` and its own CSV files, or raises and writes nothing.

    `changes` has the new rows or value of each key of `claims` that changed, and `shown` is the valuation that they
    gave on the screen. Returns the messages for the user.
    """
    watched = unchanged(inputs, tables)
    contents, notes = _new_contents(inputs, tables, changes)
    _check_same(inputs, contents=contents, changes=changes, shown=shown)
    if not contents:
        return []
    project_files.save(inputs.sources[0].parent, contents, check=lambda: _check_replaceable(contents, watched))
    file_names = ", ".join(path.name for path in contents)
    return [f"Saved {file_names}.", *notes]


def _new_contents(
    inputs: Inputs, tables: dict[str, Saved], changes: dict[str, Any]
) -> tuple[dict[Path, bytes], list[str]]:
    """What each file that changes is to hold, and a note on each table that moves into the parameter set."""
    path = inputs.sources[0]
    old_contents = inputs.written | inputs.reading.contents
    params = yaml_edits.read(decode(old_contents[path], str(path)))
    inherited_claims = _inherited_claims(path, params)
    claims = _claims_of(params)
    contents = {}
    notes = []
    for name, wanted in changes.items():
        if name in tables:
            table = tables[name]
            if table.file and name in claims and not _is_read_by_prior_year(inputs, table.file):
                contents[table.file] = _csv_content(table.file, old_contents[table.file], old=table.rows, new=wanted)
                if wanted:
                    continue  # the parameter set goes on naming the file; it cannot name one with no rows
            elif table.file:
                notes.append(f"{table.file.name} serves another valuation too, so claims.{name} is now in {path.name}.")
            wanted = table.inline(wanted)
        claims[name] = nested.layer(inherited=inherited_claims.get(name), written=claims.get(name), wanted=wanted)
        is_as_inherited = claims[name] == {}
        is_unset_everywhere = wanted is None and name not in inherited_claims
        if is_as_inherited or is_unset_everywhere:
            del claims[name]

    if claims != _claims_of(params):
        if inputs.prior and path in inputs.prior.sources:
            raise InputError(f"{path}: the prior year extends it, and would change too; expected a file of its own")
        new_params = params | {"claims": claims}
        if not claims:
            del new_params["claims"]
        contents[path] = _yaml_content(path, old_contents[path], wanted=new_params)
    return contents, notes


def _claims_of(params: dict[str, Any]) -> dict[str, Any]:
    """A copy of a parameter set's `claims` section, which is empty if there is none."""
    if not params.get("claims"):
        return {}
    return dict(params["claims"])


def _inherited_claims(path: Path, params: dict[str, Any]) -> dict[str, Any]:
    """The `claims` section that the parameter set at `path` gets through `extends`."""
    if "extends" not in params:
        return {}
    extended_path = resolve(path.parent, params["extends"])
    extended_tree, _ = read_tree(extended_path, Files())
    return _claims_of(yaml_edits.plain(extended_tree))


def _is_read_by_prior_year(inputs: Inputs, file: Path) -> bool:
    if not inputs.prior:
        return False
    prior_files = {path.resolve() for path in inputs.prior.reading.contents}
    return file.resolve() in prior_files


def _csv_content(path: Path, old_content: bytes, old: list[Row], new: list[Row]) -> bytes:
    """A CSV file's content, with the rows `new` in place of `old`."""
    text = csv_edits.rewrite(decode(old_content, str(path)), old=old, new=new)
    return _encoded(text, path, old_content)


def _yaml_content(path: Path, old_content: bytes, wanted: dict[str, Any]) -> bytes:
    """A parameter set's content, changed to hold `wanted`. Raises if it would read back as anything else."""
    old_text = decode(old_content, str(path))
    try:
        text = yaml_edits.rewrite(old_text, wanted)
        reads_back = yaml_edits.read(text) == wanted
    except InputError:
        reads_back = False
    if not reads_back:
        raise InputError(
            f"{path}: cannot be changed without changing other settings, so nothing was saved; "
            "expected `claims` to be written out, with no anchors or aliases"
        )
    return _encoded(text, path, old_content)


def _encoded(text: str, path: Path, old_content: bytes) -> bytes:
    """A file's new text in the encoding of its old content, with the same byte-order mark."""
    for mark, encoding in _ENCODING_BY_MARK.items():
        if old_content.startswith(mark):
            return mark + text.encode(encoding)
    old_text = decode(old_content, str(path))
    try:
        return text.encode(_encoding_of(old_content, old_text))
    except UnicodeEncodeError as error:
        raise InputError(
            f"{path}: is in Windows-1252, which has no '{text[error.start]}', so nothing was saved. Reword the reason"
        ) from None


def _encoding_of(content: bytes, text: str) -> str:
    """The encoding in which `text` gives the content of a file with no byte-order mark."""
    for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
        if text.encode(encoding) == content:
            return encoding
    return "cp1252"


def _selected(valuation: Valuation, name: str) -> Any:
    """A table or setting of `claims`, in a form that compares equal whatever its order and spelling."""
    if name in TABLES:
        rows = Saved(valuation.inputs, name).rows
        return sorted(sorted(row.cells.items()) for row in rows)
    setting = valuation.inputs.setting(f"claims.{name}")
    if not setting:
        return setting
    return dict(setting.leaves()), setting.reasons()


def _figures(valuation: Valuation) -> Any:
    """The headlines and every ultimate, in a form that compares equal only if they agree to the last digit."""
    ultimates = []
    if valuation.projection:
        ultimates = [developed.amounts["ultimate"].tobytes() for developed in valuation.projection.developed]
    return valuation.headlines, ultimates


def _check_same(inputs: Inputs, contents: dict[Path, bytes], changes: dict[str, Any], shown: Valuation) -> None:
    """Values the files as they would be, from nothing, as a build will. Raises unless that gives what is shown."""
    proposed_files = Files()
    for path, content in contents.items():
        proposed_files.hold(path, content)
    blank_inputs = replace(inputs, request=None, prior=None, reading=replace(inputs.reading, files=proposed_files))
    try:
        proposed = Valuation(read_inputs(inputs.sources[0], (), blank_inputs))
        proposed_figures = _figures(proposed)
    except InputError as error:
        raise InputError(f"Nothing was saved, since the files would then be refused: {error.problems[0]}") from None
    for name in changes:
        if _selected(proposed, name) != _selected(shown, name):
            raise inputs.error(f"claims.{name}", "would not read back as it is shown, so nothing was saved")
    if proposed_figures != _figures(shown):
        raise InputError(f"The files no longer give the figures that are shown, {_RELOAD}")


def _check_unchanged(files: dict[Path, bytes]) -> None:
    for path, content in files.items():
        if read_bytes(path, MAX_BYTES) != content:
            raise InputError(f"{path}: has changed since the lab read it, {_RELOAD}")


def _check_replaceable(contents: dict[Path, bytes], watched: dict[Path, bytes]) -> None:
    """A file that is read-only, that Excel holds, or that has changed meanwhile is not to be replaced."""
    for path in contents:
        patiently(lambda file: file.open("r+b").close(), path)
    _check_unchanged(watched)
