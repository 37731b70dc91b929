"""Starts a project for a user to edit."""

import io
import os
import re
from calendar import month_name
from pathlib import Path

import nbformat
import xlsxwriter

from aareport.errors import InputError
from aareport.inputs.files import Files, resolve
from aareport.inputs.merging import read_tree
from aareport.inputs.sources import UNSETTLED
from aareport.inputs.tree import Keys, Scalar
from aareport.pipeline import project_files
from aareport.pipeline.folder import AS_THEY_ARE, GIT_RULES
from aareport.pipeline.inspection import as_yaml, inspect_file
from aareport.pipeline.inspection.found import MARK, TRIANGLES, Found
from aareport.pipeline.windows import check_name, relative_path
from aareport.resources import bundled, chapter_notebooks
from aareport.valuation.parameters import json_schema
from aareport.valuation.parameters.loader import RUN_PARAMS
from aareport.valuation.parameters.schema import spec_at

# The sheets of each kind of project's blank workbook, and the setting that each is for.
_PC = {
    "Triangles": "claims.triangles",
    "Unpaid": "claims.unpaid",
    "Patterns": "claims.patterns",
    "Premium": "premium.lines",
    "Runoff": "runoff.history",
    "Bonds": "assets.bonds",
}
_GROUP = {
    "Claimants": "group.ltd.claimants",
    "Terminations": "group.ltd.terminations",
    "Waiver": "group.waiver.claimants",
    "IBNR": "group.ibnr.benefits",
    "Future": "group.future",
    "Refunds": "group.refunds.policies",
}
_IFRS17 = {name: key for name, key in _PC.items() if name != "Runoff"} | {
    "Contracts": "ifrs17.contracts",
    "Capital": "capital.available",
    "Classes": "capital.classes",
    "Assets": "capital.assets",
}
SHEETS = {"example": _PC | _GROUP, "pc": _PC, "group": _GROUP, "group-ifrs17": _GROUP, "ifrs17": _IFRS17}
_PARAMS = Path("params.yaml")
_GIT_IGNORE = ".gitignore"
_IGNORED = b"""\
# Run folders. They can be rebuilt, and hold a copy of the data and each claimant's liability.
reports/
.aareport-building/
.aareport.lock
.aareport-saving*

# What Jupyter, Python, Excel and LibreOffice leave behind.
.ipynb_checkpoints/
__pycache__/
.venv/
~$*
.~lock.*#
"""
# Optional columns that most users need, so that a sheet starts with them.
_USUAL = {
    "Triangles": ("line", "accident_year", "calendar_year"),
    "Unpaid": ("gross", "net"),
    "Premium": ("loss_ratio", "maintenance_ratio"),
    "Claimants": ("end_age",),
    "Waiver": ("end_age",),
    "Terminations": ("duration_month", "monthly_rate"),
    "IBNR": ("base", "factor"),
    "Classes": ("net_premiums",),
    "Assets": ("rating", "years", "duration"),
}


def _workbook(sheets: dict[str, str]) -> bytes:
    """A blank workbook: a sheet of headers for each table, after a guide to all their columns."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        guide = book.add_worksheet("Guide")
        row = 0
        for column, width in enumerate((30, 10, 50, 80)):
            guide.set_column(column, column, width)
        for name, key in sheets.items():
            spec = spec_at(key.split("."))
            usual = _USUAL.get(name, ())
            headers = [field.name for field in spec.fields if not field.optional or field.name in usual]
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, headers, bold)
            sheet.set_column(0, len(headers), 19)
            sheet.freeze_panes(1, 0)
            guide.write_string(row, 0, f'Sheet {name}: in params.yaml, set {key} to "inputs.xlsx#{name}"', bold)
            for field in spec.fields:
                use = ""
                if field.name not in headers:
                    use = "can add"
                row += 1
                guide.write_row(row, 0, [field.name, use, field.kind.expected, field.doc])
            row += 2
    return content.getvalue()


def _notebook(path: Path, params: str = "../params.yaml") -> bytes:
    """A bundled notebook without its outputs, pointed at the project's parameter set."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
            cell.source = re.sub(r"(\.\./)+params/example/\w+\.yaml", lambda _: params, cell.source)
    return (nbformat.writes(notebook) + "\n").encode()


def is_of_a_run(params: Path) -> bool:
    """Whether this is a run folder, or the parameter set that one stores."""
    whole = params.absolute()
    return (whole / RUN_PARAMS).is_file() or (whole.match(RUN_PARAMS) and (whole.parents[1] / "results.csv").exists())


def copy_notebooks(params: Path) -> list[str]:
    """Adds the bundled notebooks that an existing project lacks, and returns what to tell the user."""
    if is_of_a_run(params):
        raise InputError(f"{params}: a run is never changed; expected the project's parameter set")
    named_folder = _named_notebook_folder(params)
    folder = named_folder or params.parent / "notebooks"
    way_to_params = relative_path(params, folder)
    sources = list(chapter_notebooks().values())
    project_files.recover(folder)
    kept = [source.name for source in sources if os.path.lexists(folder / source.name)]
    copies = {folder / source.name: _notebook(source, way_to_params) for source in sources if source.name not in kept}
    if copies:
        project_files.add(folder, copies)
    messages = [f"Copied {len(sources) - len(kept)} of {len(sources)} notebooks to {folder}."]
    if kept:
        messages.append(f"Kept your own {', '.join(kept)}.")
    if named_folder is None:
        messages.append(f"To build with them, set `notebooks: notebooks` under `report` in {params}.")
    return messages


def _named_notebook_folder(params: Path) -> Path | None:
    """The folder that a parameter set gives as `report.notebooks`, if it gives one."""
    report = read_tree(params, Files())[0].get("report")
    if not isinstance(report, Keys):
        return None
    named = report.get("notebooks")
    if isinstance(named, Scalar) and named:
        return resolve(named.origin.folder, named)
    return None


def _on_triangles(starter: str, triangles: Path) -> tuple[str, list[str]]:
    """The starter's parameter set with a file's triangles in place of its own, and what to tell the user."""
    tables = inspect_file(triangles, f"data/{triangles.name}")
    used = [table for table in tables if table.setting in TRIANGLES]
    if not any(table.setting == TRIANGLES[0] for table in used):
        raise InputError(f'{triangles}: has no triangle of claims. See what it has: aareport inspect "{triangles}"')

    head, _, rest = starter.partition("claims:\n")
    tail = "  # tail: 1.01  # development after the last age\n\n"
    premium = re.sub("  # remove.*", "", rest[rest.index("premium:") :])
    premium_as_comment = "".join(f"# {line}\n" for line in premium.splitlines())
    text = _with_dates_and_unit(head, used) + as_yaml(used) + tail + premium_as_comment

    messages = []
    for table in tables:
        if table in used:
            messages.append(f"Uses {table.place}: {table.what}.")
        else:
            messages.append(f"Does not use {table.place}: {table.what}.")
    messages += [f"{table.place} cannot be read yet: {table.problem}" for table in used if table.problem]
    messages.append("In params.yaml, check each line marked SETTLE, and replace the illustrative rate and margins.")
    return text, messages


def _with_dates_and_unit(head: str, tables: list[Found]) -> str:
    """The top of a parameter set, with the valuation date, year-end and unit that some tables suggest."""
    latest = max((str(table.latest) for table in tables if table.latest), default=f'"{UNSETTLED}"')
    month = max(table.year_end % 12 for table in tables) or 12  # December, unless a table shows another month
    unit = max(table.amounts_in or 1 for table in tables)
    date_line = f"valuation_date: {latest}  {MARK} the date of the latest amounts."
    year_end_line = f"year_end: {month_name[month]}  {MARK} the financial year's last month."
    unit_line = f"amounts_in: {unit}  {MARK} the file's unit: 1 for dollars, or 1000."
    head = re.sub("(?m)^valuation_date:.*", f"{date_line}\n{year_end_line}", head)
    return re.sub("(?m)^amounts_in:.*", unit_line, head)


def _starter_files(kind: str) -> dict[Path, bytes]:
    """The bundled files of one kind of project, by their path in it."""
    starters = bundled("params")
    files = {}
    if kind == "group-ifrs17":  # it takes its data from the other group starter, and its texts from that for P&C
        for folder in (starters / "group" / "data", starters / "ifrs17" / "text"):
            for path in sorted(folder.iterdir()):
                files[path.relative_to(folder.parent)] = path.read_bytes()
    for path in sorted((starters / kind).rglob("*")):
        if path.is_file():
            files[path.relative_to(starters / kind)] = path.read_bytes()
    return files


def init_project(
    target: Path, notebooks: bool = False, kind: str = "example", triangles: Path | None = None
) -> list[str]:
    """Copies the example or a small starter, and returns what to tell the user. No file is replaced."""
    check_name(target)
    project_files.recover(target)
    files = _starter_files(kind)
    messages: list[str] = []
    if triangles:
        text, messages = _on_triangles(files[_PARAMS].decode().replace("\r\n", "\n"), triangles)
        files = {name: content for name, content in files.items() if name.parts[0] != "data"}
        files[_PARAMS] = text.encode()
        files[Path("data", triangles.name)] = triangles.read_bytes()
    files[_PARAMS] = f"# yaml-language-server: $schema={json_schema.FILE}\n".encode() + files[_PARAMS]
    files[Path(json_schema.FILE)] = json_schema.json_schema().encode()
    files[Path("inputs.xlsx")] = _workbook(SHEETS[kind])
    if notebooks:
        for path in chapter_notebooks().values():
            files[Path("notebooks", path.name)] = _notebook(path)
        files[_PARAMS] = files[_PARAMS].replace(b"  # notebooks: notebooks", b"  notebooks: notebooks")
    if not os.path.lexists(target / GIT_RULES):
        files[Path(GIT_RULES)] = AS_THEY_ARE
    if os.path.lexists(target / _GIT_IGNORE):
        messages.append(f"Kept your own {_GIT_IGNORE}. It should list reports/, since a run folder holds any census.")
    else:
        files[Path(_GIT_IGNORE)] = _IGNORED
    in_order = sorted(files, key=lambda name: name == _PARAMS)  # it comes last, since it names the others
    project_files.refuse_existing([target / _PARAMS], expected="a new folder")
    project_files.add(target, {target / name: files[name] for name in in_order}, expected="a new folder")
    return messages
