"""A self-contained copy of a parameter set, for a run folder."""

import io
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.representer import RoundTripRepresenter

from aareport.inputs.kinds import name_key
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.loader import prior_with_its_prior

PARAMS = "params.yaml"
_TAKEN = re.compile(
    r"(inputs/)?(params\.yaml|(prior|as-written|text|quarto|failed|edited)/.*)|inputs/(data|notebooks)/.*|notebooks/.*\.ipynb"
    r"|(results|claimants|filing|journal)\.csv|manifest\.json|\.gitattributes|report\.\w+",
    re.I,
)


@dataclass(frozen=True)
class Snapshot:
    """A parameter set that builds as it is. A snapshot's own snapshot is the same."""

    settings: dict[str, Any]
    """After `extends` and `--set`."""
    files: dict[str, bytes]
    """params.yaml, and all that it names."""
    written: dict[str, bytes]
    """The parameter sets as they were written."""

    def write(self, folder: Path) -> None:
        """Writes every file."""
        for name, content in (self.files | self.written).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def _places(inputs: Inputs) -> dict[Path, str]:
    """For each of `report.files`, the path that keeps it where the notebooks look, once they are in `notebooks`."""
    report = inputs.params.report
    places = {}
    for path in report.files:
        if not report.notebooks:
            raise inputs.error("report.files", "is for your own notebooks; expected `report.notebooks` too")
        file = Path(os.path.abspath(path))
        notebooks = Path(os.path.abspath(report.notebooks.path))
        if file.is_relative_to(notebooks):
            place = Path("notebooks", file.relative_to(notebooks))
        elif file.is_relative_to(notebooks.parent):
            place = file.relative_to(notebooks.parent)
        else:
            message = f"got '{path}'; expected a file within {notebooks.parent}, as the notebooks are"
            raise inputs.error("report.files", message)
        if _TAKEN.fullmatch(place.as_posix()):
            raise inputs.error("report.files", f"got '{path}', a name that a run uses; expected another, or a folder")
        places[path] = place.as_posix()
    return places


def check_files(inputs: Inputs) -> None:
    """Refuses any of `report.files` that a run could not keep where the notebooks look for it."""
    _places(inputs)


def beside_notebooks(inputs: Inputs) -> dict[str, bytes]:
    """The modules, pictures and files that the user's notebooks read, by their paths in a run."""
    files = {}
    if inputs.params.report.notebooks:
        for name, content in inputs.params.report.notebooks.files.items():
            if not name.endswith(".ipynb"):
                files[f"notebooks/{name}"] = content
    for path, place in _places(inputs).items():
        files[place] = inputs.reading.contents[path]
    return files


def _names_in_run(inputs: Inputs) -> dict[Path, str]:
    """Where the snapshot keeps each file that was read. Files of one name go in numbered folders."""
    names = _places(inputs)
    for path in inputs.reading.contents:
        if path in names:
            continue
        name = f"data/{path.name}"
        copy = 1
        while name.casefold() in map(str.casefold, names.values()):
            copy += 1
            name = f"data/{copy}/{path.name}"
        names[path] = name
    return names


def resolved(inputs: Inputs) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The settings after `extends` and `--set`, with paths that point at the files returned beside them."""
    reading = inputs.reading
    names = _names_in_run(inputs)
    files = {name: reading.contents[path] for path, name in names.items()}

    def plain(node: Any) -> Any:
        if node is None:
            return None
        if isinstance(node, dict):
            return {str(key): plain(value) for key, value in node.items()}
        if isinstance(node, list):
            return [plain(item) for item in node]
        if id(node) in reading.mentions:
            path, sheet = reading.mentions[id(node)]
            return names[path] + sheet
        if id(node) in reading.folders:
            folder = reading.folders[id(node)]
            if os.path.exists(folder.path) and not folder.files:
                return None  # a run keeps no empty folder
            files.update({f"{folder.stored_as}/{name}": content for name, content in folder.files.items()})
            return folder.stored_as
        return str(node)

    settings = plain(inputs.tree)
    prior = inputs.prior
    if prior is None:
        return settings, files
    # The prior year is laid out as it was named: a parameter set, or a run folder.
    if prior.results is None:
        prior = prior_with_its_prior(inputs) or prior
        files |= {f"prior/{name}": content for name, content in snapshot(prior).files.items()}
        settings["prior_year"] = f"prior/{PARAMS}"
    else:
        files |= {f"prior/inputs/{name}": content for name, content in snapshot(prior).files.items()}
        files["prior/results.csv"] = prior.results
        settings["prior_year"] = "prior"
    return settings, files


class _Representer(RoundTripRepresenter):
    """Writes `null`, since an empty value is an error."""


_Representer.add_representer(type(None), lambda self, _: self.represent_scalar("tag:yaml.org,2002:null", "null"))


def dump_yaml(settings: Any) -> str:
    """Settings as YAML that a parameter set can hold."""
    text = io.StringIO()
    yaml = YAML(pure=True)
    yaml.width = 1000
    yaml.Representer = _Representer
    yaml.dump(settings, text)
    return text.getvalue()


def snapshot(inputs: Inputs) -> Snapshot:
    """A copy of the inputs as they were read."""
    settings, files = resolved(inputs)
    written = {
        f"as-written/{depth}-{source.name}": content
        for depth, (source, content) in enumerate(inputs.written.items(), 1)
    }
    return Snapshot(settings, {PARAMS: dump_yaml(settings).encode("utf-8"), **files}, written)


def unread_sheets(inputs: Inputs, copy: Snapshot) -> dict[str, list[str]]:
    """The sheets that no table was read from, for each workbook that has some, by its path in a run.

    A workbook is kept whole, so that its hash is that of the user's own file.
    """
    unread = {}
    for name, content in copy.files.items():
        sheets_read = inputs.reading.files.sheets_read.get(content)
        if not sheets_read:
            continue
        from aareport.inputs.workbooks import sheet_names

        others = [sheet for sheet in sheet_names(content, name) if name_key(sheet) not in sheets_read]
        if others:
            unread[f"inputs/{name}"] = others
    return unread


def write_snapshot(inputs: Inputs, folder: Path) -> None:
    """Writes a copy of the inputs into a folder."""
    snapshot(inputs).write(folder)
