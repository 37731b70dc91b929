"""Starts a project for a user to edit."""

from pathlib import Path

import nbformat

from aareport.errors import InputError
from aareport.resources import bundled


def _notebook(path: Path) -> bytes:
    """A bundled notebook without its outputs, pointed at the project's parameter set."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            cell.source = cell.source.replace("../params/example/params.yaml", "../params.yaml")
    return (nbformat.writes(notebook) + "\n").encode()


def init_project(target: Path, notebooks: bool = False) -> None:
    """Copies the example. Nothing is written if any of its files is already there."""
    example = bundled("params") / "example"
    files = {path.relative_to(example): path.read_bytes() for path in sorted(example.rglob("*")) if path.is_file()}
    if notebooks:
        files |= {Path("notebooks", path.name): _notebook(path) for path in bundled("notebooks").glob("*.ipynb")}
        params = Path("params.yaml")
        files[params] = files[params].replace(b"  # notebooks: notebooks", b"  notebooks: notebooks")
    if clashes := [name for name in files if (target / name).exists()]:
        raise InputError(f"{target / clashes[0]}: already exists, so nothing was written; expected a new folder")
    try:
        for name, content in files.items():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            (target / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{target}: cannot be written to: {error.strerror}") from None
