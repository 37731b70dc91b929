"""The PDF: pandoc writes Typst, and Typst sets it with bundled fonts only."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

import typst

from aareport.errors import BuildError
from aareport.exhibits import Exhibit, Finding, Text, theme
from aareport.render import layout, pandoc
from aareport.render.document import Document, Heading, Item
from aareport.render.outputs import Picture, Verbatim
from aareport.render.pandoc import Node
from aareport.resources import FONT, font_files

TEMPLATE = Path(__file__).with_name("report.typ")
_UNBROKEN_ROWS = 24
_UNBROKEN_GROUP = 14


def literal(value: Any) -> str:
    """A Python value as a Typst one. Text becomes a string, which Typst never reads as markup."""
    if isinstance(value, str):
        return '"' + re.sub(r'[\\"\x00-\x1f]', lambda match: f"\\u{{{ord(match[0]):x}}}", value) + '"'
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value:g}"
    if isinstance(value, dict):
        return "(" + "".join(f"{key}: {literal(item)}, " for key, item in value.items()) + ")"
    return "(" + "".join(f"{literal(item)}, " for item in value) + ")"


def _call(function: str, **arguments: Any) -> Node:
    return pandoc.raw("typst", f"#{function}({literal(arguments)})")


def _spans(exhibit: Exhibit) -> list[int]:
    """For each row, how many rows from it must share a page; 0 for a heading or a row already counted."""
    spans: list[int] = []
    for is_heading, rows in groupby(exhibit.rows, lambda row: row.style == "heading"):
        count = len(list(rows))
        if is_heading:
            spans += [0] * count
        elif count <= _UNBROKEN_GROUP:
            spans += [count] + [0] * (count - 1)
        else:  # a total never starts a page alone
            spans += [1] * (count - 3) + [3, 0, 0]
    return spans


def _exhibit(document: Document, exhibit: Exhibit, fitted: layout.Layout) -> Iterator[Node]:
    formulas, numbers = exhibit.formula_notes(), exhibit.numbers()
    cells = [exhibit.shown(row) for row in exhibit.rows]
    for index, panel in enumerate(fitted.panels):
        columns = [exhibit.columns[i] for i in panel.columns]
        is_last = panel is fitted.panels[-1]
        part = f", part {index + 1} of {len(fitted.panels)}" if len(fitted.panels) > 1 else ""
        rows = [
            [layout.breakable(text) for text in (row.label, *(shown[i] for i in panel.columns))]
            for row, shown in zip(exhibit.rows, cells, strict=True)
        ]
        lines = sum(1 + max(map(len, row)) // 50 for row in rows)
        yield _call(
            "exhibit",
            anchor=document.anchor(exhibit.id) + (f"-part-{index + 1}" if index else ""),
            listed=index == 0,
            label=document.label(exhibit.id),
            title=exhibit.title,
            part=part,
            unit=exhibit.unit,
            size=fitted.size,
            widths=panel.widths,
            texts=[True, *(column.format == "text" for column in columns)],
            head=[layout.breakable(text) for text in (exhibit.row_header, *(column.label for column in columns))],
            numbers=[numbers[i] for i in panel.columns] if numbers else [],
            rows=[(row.style, n, *texts) for row, n, texts in zip(exhibit.rows, _spans(exhibit), rows, strict=True)],
            breakable=lines > _UNBROKEN_ROWS - 4 * fitted.landscape,
            formulas=[formulas[column.key] for column in columns if column.key in formulas],
            notes=[document.spelt(note) for note in exhibit.notes] if is_last else [],
        )


def _nodes(document: Document, item: Item, files: dict[str, bytes]) -> list[Node]:
    match item:
        case Heading():
            settings = literal({"level": item.level, "number": item.number, "appendix": item.appendix})
            opening, closing = ({"t": "RawInline", "c": ["typst", t]} for t in (f"#section({settings})[", "]"))
            return [pandoc.paragraph([opening, *item.inlines, closing])]
        case Text():
            return [pandoc.paragraph(document.inlines(item.text))]
        case Finding():
            return [_call("finding", severity=item.severity, text=layout.breakable(document.spelt(item.text)))]
        case Verbatim():
            return [_call("verbatim", text=item.text)]
        case Picture():
            name = f"picture-{len(files)}.{item.suffix}"
            files[name] = item.content
            label, anchor = (document.label(item.id), document.anchor(item.id)) if item.id else ("", "")
            return [_call("chart", file=name, anchor=anchor, label=label, title=item.title, unit=item.unit, part="")]
    assert isinstance(item, dict)
    return [item]


def _is_formula(item: Item | None) -> bool:
    return isinstance(item, dict) and item["t"] == "Para" and [each["t"] for each in item["c"]] == ["Math"]


def typst_body(document: Document) -> tuple[list[Node], dict[str, bytes]]:
    """The document as pandoc nodes that call the template, and the pictures that they name."""
    nodes: list[Node] = []
    files: dict[str, bytes] = {}
    headings: list[Node] = []
    landscape = False
    for item, following in zip(document.items, [*document.items[1:], None], strict=True):
        if isinstance(item, Heading):  # held back, to stay on the page of what follows
            headings += _nodes(document, item, files)
            continue
        fitted = layout.fit(item) if isinstance(item, Exhibit) else None
        # A sentence does not earn a page of its own after a landscape exhibit.
        wanted = fitted.landscape if fitted else landscape and isinstance(item, Text) and not headings
        if wanted != landscape:
            landscape = wanted
            nodes.append(pandoc.raw("typst", f"#set page(flipped: {literal(landscape)})"))
        nodes += headings
        headings = []
        if fitted and isinstance(item, Exhibit):
            nodes += _exhibit(document, item, fitted)
        elif isinstance(item, Text | dict) and (isinstance(following, Exhibit | Picture) or _is_formula(following)):
            # The sentence that leads in to an exhibit or a formula stays on its page.
            opening, closing = (pandoc.raw("typst", text) for text in ("#block(sticky: true, width: 100%)[", "]"))
            nodes += [opening, *_nodes(document, item, files), closing]
        else:
            nodes += _nodes(document, item, files)
    return nodes + headings, files


def preamble(document: Document) -> str:
    colours = {name.lower(): getattr(theme, name) for name in ("BRAND", "INK", "MUTED", "RULE", "FALL")}
    settings = {**asdict(document.cover), **colours, "font": FONT}
    return f"#let cover = {literal(settings)}\n{TEMPLATE.read_text(encoding='utf-8')}\n"


def fonts() -> list[Path]:
    """The report's face, then matplotlib's DejaVu Sans for the characters that it lacks."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return [font_files()[0].parent, Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"]


def write_pdf(document: Document, target: Path, work: Path) -> None:
    nodes, files = typst_body(document)
    files["report.typ"] = (preamble(document) + "#show: report\n").encode() + pandoc.write(nodes, "typst")
    work.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (work / name).write_bytes(content)
    try:
        pdf = typst.compile(work / "report.typ", root=work, font_paths=list(fonts()), ignore_system_fonts=True)
    except typst.TypstError as error:
        raise BuildError(f"Typst could not set the report: {str(error.message).replace(str(work), '')}") from None
    assert isinstance(pdf, bytes)
    target.write_bytes(pdf)
