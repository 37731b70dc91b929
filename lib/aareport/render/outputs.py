"""Reads an executed notebook as Markdown and blocks, through nbconvert. No code reaches the report."""

import base64
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from aareport.errors import BuildError
from aareport.exhibits import Block, Chart, Exhibit, Finding, Text, ref
from aareport.exhibits.block import METADATA_KEY, restore
from aareport.exhibits.prose import split_references
from aareport.render import pandoc
from aareport.render.cells import IMAGES, own_footnotes, pieces
from aareport.render.formulas import Formulas

FENCE = "aareport"
_OBJECT = re.compile(r"\[?<.*>\]?|Text\(.*\)", re.S)


@dataclass(frozen=True)
class Picture(Block):
    """A chart as drawn, or an image from a user's cell, which has no id or title."""

    content: bytes
    suffix: str
    id: str = ""
    title: str = ""
    subtitle: str = ""
    chart: Chart | None = None


@dataclass(frozen=True)
class Verbatim(Block):
    """What a cell printed."""

    text: str


@dataclass(frozen=True)
class Content:
    """A notebook's Markdown, in which a fenced number stands for each of `blocks`."""

    name: str
    markdown: str
    blocks: list[Block]
    formulas: tuple[tuple[str, str], ...] = ()
    """The place and the TeX of each."""

    def check_formulas(self) -> None:
        """Raises for the first that cannot be set. It is slow, and so is for after a failure."""
        for place, tex in self.formulas:
            try:
                pandoc.write([pandoc.paragraph([{"t": "Math", "c": [{"t": "InlineMath"}, tex]}])], "typst")
            except BuildError as error:
                why = next((line.strip() for line in str(error).splitlines() if "unexpected" in line), "")
                raise BuildError(f"{place} has a formula that cannot be set: {tex[-200:]} ({why})") from None

    def scoped(self) -> "Content":
        """With the notebook's name before each id, for a document that shows one chapter several times."""

        def within(text: str) -> str:
            return "".join(ref(f"{self.name}:{piece}") if is_id else piece for piece, is_id in split_references(text))

        def rename(block: Block) -> Block:
            if isinstance(block, Exhibit):
                block = replace(block, notes=tuple(map(within, block.notes)))
            if isinstance(block, Exhibit | Picture) and block.id:
                return replace(block, id=f"{self.name}:{block.id}")
            return replace(block, text=within(block.text)) if isinstance(block, Text | Finding) else block

        return Content(self.name, self.markdown.replace("](#", f"](#{self.name}:"), list(map(rename, self.blocks)))


def fence(text: object) -> str:
    """A fenced block of Markdown, which marks a place."""
    return f"```{FENCE}\n{text}\n```"


def _joined(text: str | list[str]) -> str:
    """A notebook's file may hold a text as a list of its lines."""
    return text if isinstance(text, str) else "".join(text)


def _shown(output: dict[str, Any], place: str) -> Block | str | None:
    """A block, Markdown, or nothing."""
    if output["output_type"] == "stream":
        printed = _joined(output["text"]).rstrip()
        return Verbatim(printed) if output["name"] == "stdout" and printed else None
    data = output.get("data", {})
    if stored := output.get("metadata", {}).get(METADATA_KEY):
        block = restore(stored)
        if isinstance(block, Chart):
            return Picture(_joined(data["image/svg+xml"]).encode(), "svg", block.id, block.title, block.subtitle, block)
        return block
    for mime, suffix in IMAGES.items():
        if mime in data:
            image = _joined(data[mime])
            return Picture(image.encode() if suffix == "svg" else base64.b64decode(image), suffix)
    if markdown := data.get("text/markdown") or data.get("text/latex"):
        return _joined(markdown)
    if others := sorted(set(data) - {"text/plain"}):
        raise BuildError(
            f"{place} shows {others[0]}, which a report cannot hold. "
            "Show a DataFrame, an Exhibit, a matplotlib figure, Markdown or text instead"
        )
    text = _joined(data.get("text/plain", ""))
    return Verbatim(text) if text and not _OBJECT.fullmatch(text) else None


def read_content(
    name: str, notebook: dict[str, Any], markdown: str | None = None, folder: Path | None = None
) -> Content:
    """What an executed notebook shows. `markdown` is its export, if that is known, and `folder` is where it ran."""
    cells, blocks, formulas = [], list[Block](), Formulas()
    number, footnotes = 0, set[str]()
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        number += "injected-parameters" not in tags
        if "remove-cell" in tags:
            continue
        place, attached = f"Notebook {name}, cell {number},", cell.get("attachments", {})
        own = [_joined(cell["source"])] if cell["cell_type"] == "markdown" else []
        for shown in filter(None, [*own, *(_shown(output, place) for output in cell.get("outputs", []))]):
            shown = own_footnotes(shown, footnotes) if isinstance(shown, str) else shown
            for piece in pieces(shown, place, formulas, attached, folder) if isinstance(shown, str) else [shown]:
                each = Picture(*piece) if isinstance(piece, tuple) else piece
                if isinstance(each, Exhibit) and not each.id:
                    tables = sum(isinstance(one, Exhibit) and one.id.startswith(f"{name}.table_") for one in blocks)
                    each = replace(each, id=f"{name}.table_{tables + 1}")
                if isinstance(each, Block):
                    blocks.append(each)
                cells.append(fence(len(blocks) - 1) if isinstance(each, Block) else each)
    return Content(name, _export(cells) if markdown is None else markdown, blocks, tuple(formulas.seen))


@cache
def exporter() -> Any:
    """nbconvert's exporter of Markdown, which is slow to load."""
    from jinja2 import TemplateNotFound
    from nbconvert import MarkdownExporter

    try:
        found: Any = MarkdownExporter(exclude_input=True, default_preprocessors=[])
        found.template  # noqa: B018 (loads it)
    except (ValueError, TemplateNotFound):
        raise BuildError(
            "nbconvert cannot find its Markdown template, which it installs under share/jupyter. "
            "Install it again: python -m pip install --force-reinstall --no-deps nbconvert"
        ) from None
    return found


def _export(cells: list[str]) -> str:
    import nbformat

    # Plain nodes, since `new_markdown_cell` would validate each in turn.
    nodes = [
        {"cell_type": "markdown", "id": f"cell-{i}", "metadata": {}, "source": source} for i, source in enumerate(cells)
    ]
    markdown, _ = exporter().from_notebook_node(nbformat.v4.new_notebook(cells=nbformat.from_dict(nodes)))
    return markdown
