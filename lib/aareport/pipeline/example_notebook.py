"""Makes a published example's notebook from the cells of the report's own notebooks."""

import re
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from aareport.chapters.outline import BUNDLED
from aareport.chapters.published import Example
from aareport.exhibits import Exhibit, Part
from aareport.resources import chapter_notebooks
from aareport.valuation import Valuation, load

_NOT_IN_REPORT = "remove-cell"
_ON_FINDINGS = "A company's report would make these remarks on the same inputs. They are no part of the comparison."
Cell = Any


def example_notebook(example: Example, params: str) -> Any:
    """The example's source and errata, the cells of its chapters that it reaches, and the count of matches.

    `params` is the path by which the notebook is to find the example's parameter set.
    """
    v = load(example.params)
    modules = {"published"}
    body = []
    for chapter in example.chapters:
        cells = nbformat.read(chapter_notebooks()[chapter], as_version=4).cells
        shown = _shown_by_steps(cells, chapter, v)
        for cell in _reached(cells, shown):
            body.append(_copied(cell, example, shown))
            if cell.source in shown:
                modules.add(cell.source.partition(".")[0])

    imports = f"import aareport\nfrom aareport.chapters import {', '.join(sorted(modules))}"
    return nbformat.v4.new_notebook(
        cells=[
            new_markdown_cell(f"# {example.title}"),
            new_code_cell(f'params = "{params}"\noverrides = []', metadata={"tags": ["parameters"]}),
            new_code_cell(f"{imports}\n\nv = aareport.load(params, overrides)"),
            new_markdown_cell(f"## The example and its errata\n\n{example.errata.strip()}"),
            *body,
            *_own_worked_cells(example),
            new_markdown_cell("## Result of the comparison"),
            new_code_cell(f'published.comparison(v, "{example.name}")'),
        ]
    )


def _shown_by_steps(cells: list[Cell], chapter: str, v: Valuation) -> dict[str, Part]:
    """What each step of a chapter shows for a valuation, by the source of the cell that calls it."""
    steps = {step.__name__: step for step in BUNDLED[chapter].steps}
    shown = {}
    for cell in cells:
        call = re.fullmatch(r"\w+\.(\w+)\(v\)", cell.source)
        if call:
            shown[cell.source] = steps[call[1]](v)
    return shown


def _level(cell: Cell) -> int:
    """The level of the heading that a cell begins with, or 0 if it begins with none."""
    if cell.cell_type != "markdown":
        return 0
    return len(cell.source) - len(cell.source.lstrip("#"))


def _is_left_out_of_report(cell: Cell) -> bool:
    return _NOT_IN_REPORT in cell.metadata.get("tags", [])


def _is_preamble(cell: Cell) -> bool:
    """Whether a cell is the notebook's own title or loads the valuation, which an example does for itself."""
    is_title = _level(cell) == 1 and _is_left_out_of_report(cell)
    return is_title or "parameters" in cell.metadata.get("tags", []) or "aareport.load(" in cell.source


def _reached(cells: list[Cell], shown: dict[str, Part]) -> list[Cell]:
    """A chapter's cells without the steps that show nothing, and without what leads up to those steps.

    Prose and worked cells go with the next step of their section. A heading stays if any step under it does.
    """
    cells = [cell for cell in cells if not _is_preamble(cell)]
    kept = []
    for place, cell in enumerate(cells):
        level = _level(cell)
        ahead = cells[place:]
        if level:
            ahead = ahead[1:]
        in_section = _steps_before_heading(ahead, shown, deepest=6)
        leads_to_nothing = bool(in_section) and not in_section[0]
        if level > 1 and not any(_steps_before_heading(ahead, shown, deepest=level)):
            continue
        if level == 1 or not leads_to_nothing:
            kept.append(cell)
        elif level:
            heading = cell.source.splitlines()[0]
            kept.append(new_markdown_cell(heading))
    return kept


def _steps_before_heading(cells: list[Cell], shown: dict[str, Part], deepest: int) -> list[Part]:
    """What the steps among some cells show, up to the first heading whose level is from 1 to `deepest`."""
    parts = []
    for cell in cells:
        if 0 < _level(cell) <= deepest:
            break
        if cell.source in shown:
            parts.append(shown[cell.source])
    return parts


def _copied(cell: Cell, example: Example, shown: dict[str, Part]) -> Cell:
    """A chapter's cell for the example: a heading is a level lower, and a printed exhibit gains its comparison."""
    metadata = {}
    if _is_left_out_of_report(cell):
        metadata["tags"] = [_NOT_IN_REPORT]
    source = cell.source
    if cell.cell_type == "markdown":
        if source == "## Findings":
            source += f"\n\n{_ON_FINDINGS}"
        return new_markdown_cell(re.sub(r"^#", "##", source, flags=re.M), metadata=metadata)
    exhibits = {block.id for block in shown.get(source, ()) if isinstance(block, Exhibit)}
    if exhibits & set(example.printed["exhibit"]):
        source = f'published.beside_printed(v, "{example.name}", {source})'
    return new_code_cell(source, metadata=metadata)


def _own_worked_cells(example: Example) -> list[Cell]:
    """The cells of the example's own worked case, if it has one. In that file, a fenced block of Python is a cell."""
    path = example.params.with_name(f"{example.name}-worked.md")
    if not path.exists():
        return []
    pieces = re.split(r"```python\n(.*?)```", path.read_text(encoding="utf-8"), flags=re.S)
    cells = []
    for prose, code in zip(pieces[::2], pieces[1::2], strict=False):
        cells.append(new_markdown_cell(prose.strip(), metadata={"tags": [_NOT_IN_REPORT]}))
        cells.append(new_code_cell(code.strip(), metadata={"tags": [_NOT_IN_REPORT]}))
    return cells
