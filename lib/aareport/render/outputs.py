"""Reads an executed notebook as Markdown and blocks, through nbconvert. No code reaches the report."""

import base64
import re
from dataclasses import dataclass, replace
from typing import Any

import nbformat
from nbconvert import MarkdownExporter

from aareport.errors import BuildError
from aareport.exhibits import Block, Chart, Exhibit, Finding, Text, ref
from aareport.exhibits.block import METADATA_KEY, restore
from aareport.exhibits.prose import split_references

FENCE = "aareport"
# What a cell's output is shown as, best first. HTML is absent, since a PDF cannot show it.
_IMAGES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg"}
_OBJECT = re.compile(r"\[?<.*>\]?|Text\(.*\)", re.S)


@dataclass(frozen=True)
class Picture(Block):
    """A chart as drawn, or an image from a user's cell, which has no id or title."""

    content: bytes
    suffix: str
    id: str = ""
    title: str = ""
    subtitle: str = ""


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
    return f"```{FENCE}\n{text}\n```"


def _shown(output: Any, place: str) -> Block | str | None:
    """A block, Markdown, or nothing."""
    if output.output_type == "stream":
        return Verbatim(output.text.rstrip()) if output.name == "stdout" and output.text.strip() else None
    data = output.get("data", {})
    if stored := output.get("metadata", {}).get(METADATA_KEY):
        block = restore(stored)
        if isinstance(block, Chart):
            return Picture(data["image/svg+xml"].encode(), "svg", block.id, block.title, block.subtitle)
        return block
    for mime, suffix in _IMAGES.items():
        if mime in data:
            return Picture(data[mime].encode() if suffix == "svg" else base64.b64decode(data[mime]), suffix)
    if markdown := data.get("text/markdown") or data.get("text/latex"):
        return str(markdown)
    if others := sorted(set(data) - {"text/plain"}):
        raise BuildError(
            f"{place} shows {others[0]}, which a report cannot hold. "
            "Show a DataFrame, an Exhibit, a matplotlib figure, Markdown or text instead"
        )
    text = data.get("text/plain", "")
    return Verbatim(text) if text and not _OBJECT.fullmatch(text) else None


def read_content(name: str, notebook: Any) -> Content:
    cells, blocks = [], list[Block]()
    number = 0
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        number += "injected-parameters" not in tags
        if "remove-cell" in tags:
            continue
        if cell.cell_type == "markdown":
            cells.append(nbformat.v4.new_markdown_cell(cell.source))
        for output in cell.get("outputs", []):
            shown = _shown(output, f"Notebook {name}, cell {number},")
            if isinstance(shown, Exhibit) and not shown.id:
                tables = sum(isinstance(b, Exhibit) and b.id.startswith(f"{name}.table_") for b in blocks)
                shown = replace(shown, id=f"{name}.table_{tables + 1}")
            if isinstance(shown, Block):
                blocks.append(shown)
                shown = fence(len(blocks) - 1)
            if shown:
                cells.append(nbformat.v4.new_markdown_cell(shown))
    markdown, _ = _EXPORTER.from_notebook_node(nbformat.v4.new_notebook(cells=cells))
    return Content(name, markdown, blocks)


_EXPORTER: Any = MarkdownExporter(exclude_input=True, default_preprocessors=[])
