"""The PDF: pandoc writes Typst, and Typst sets it with bundled fonts only."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, cast

import typst

from aareport.errors import BuildError
from aareport.exhibits import Exhibit, Finding, Text, theme
from aareport.exhibits.prose import Signature
from aareport.exhibits.table import PLAIN, Mark
from aareport.render import layout, pandoc
from aareport.render.document import Document, Missing
from aareport.render.items import Heading, Item
from aareport.render.outputs import Picture, Verbatim
from aareport.render.pandoc import Node
from aareport.resources import FONT, font_files, package_folder

TEMPLATE = Path(__file__).with_name("report.typ")
_UNBROKEN_ROWS = 20
_UNBROKEN_GROUP = 14
_SPECIAL = re.compile(r'[\\"\x00-\x1f`{]')


def literal(value: Any) -> str:
    """A Python value as a Typst one. Text becomes a string, which Typst never reads as markup."""
    if isinstance(value, str):
        return '"' + _SPECIAL.sub(lambda match: f"\\u{{{ord(match[0]):x}}}", value) + '"'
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
    @cache
    def linked(text: str) -> Any:
        pieces = document.pieces(text)
        if len(pieces) == 1 and pieces[0][1]:
            return {"text": pieces[0][0], "to": pieces[0][1]}
        return layout.breakable("".join(words for words, _ in pieces))

    def marked(text: str, mark: Mark) -> Any:
        if mark == PLAIN:
            return linked(text)
        return {"figure": text, "fill": mark.fill, "struck": mark.is_struck, "bold": mark.is_bold}

    formulas, numbers = exhibit.formula_notes(), exhibit.numbers()
    cells = [exhibit.shown(row) for row in exhibit.rows]
    for index, panel in enumerate(fitted.panels):
        columns = [exhibit.columns[i] for i in panel.columns]
        is_last = panel is fitted.panels[-1]
        part = f", part {index + 1} of {len(fitted.panels)}" if len(fitted.panels) > 1 else ""
        rows = [[row.label, *(shown[i] for i in panel.columns)] for row, shown in zip(exhibit.rows, cells, strict=True)]
        lines = sum(1 + max(map(len, row)) // 50 for row in rows)
        yield _call(
            "exhibit",
            anchor=document.anchor(exhibit.id) + (f"-part-{index + 1}" if index else ""),
            listed=index == 0 and not exhibit.line_order,
            dense=exhibit.detail or len(rows) > 30,
            label=document.label(exhibit.id),
            title=exhibit.title,
            part=part,
            unit=exhibit.subtitle,
            size=fitted.size,
            widths=panel.widths,
            texts=[True, *(column.format == "text" for column in columns)],
            head=[layout.breakable(text) for text in (exhibit.row_header, *(column.label for column in columns))],
            axis=[exhibit.column_header, axis.start + 1, len(axis)] if (axis := exhibit.axis(panel.columns)) else [],
            numbers=[numbers[i] for i in panel.columns] if numbers else [],
            rows=[
                (row.style, span, *map(marked, texts, [PLAIN, *map(row.mark, panel.columns)]))
                for row, span, texts in zip(exhibit.rows, _spans(exhibit), rows, strict=True)
            ],
            breakable=lines > (_UNBROKEN_ROWS - 4 if fitted.landscape else _UNBROKEN_ROWS),
            formulas=[formulas[column.key] for column in columns if column.key in formulas],
            notes=[document.spelt(note) for note in exhibit.notes] if is_last else [],
        )


def _is_listed(heading: Heading) -> bool:
    """Whether the contents have it. Nearly every chapter ends in its findings."""
    return heading.level == 1 or (heading.level == 2 and heading.text != "Findings")


def _nodes(document: Document, item: Item, files: dict[str, bytes]) -> list[Node]:
    match item:
        case Heading():
            settings = literal({"level": item.level, "number": item.prefix, "listed": _is_listed(item)})
            mark = f"#metadata(none)<{item.anchor}>" if item.is_linked else ""
            opening, closing = (
                {"t": "RawInline", "c": ["typst", text]} for text in (f"#section({settings})[", f"]{mark}")
            )
            return [pandoc.paragraph([opening, *item.inlines, closing])]
        case Text():
            return [pandoc.paragraph(document.inlines(item.text))]
        case Finding():
            return [_call("finding", severity=item.severity, text=layout.breakable(document.spelt(item.wording)))]
        case Exhibit():
            return list(_exhibit(document, item, layout.fit(item)))
        case Missing():
            return [_call("missing", text=item.text)]
        case Signature():
            return [_call("signature", lines=item.lines)]
        case Verbatim():
            return [_call("verbatim", text=item.text)]
        case Picture():
            name = f"picture-{len(files)}.{item.suffix}"
            files[name] = item.content
            label, anchor = (document.label(item.id), document.anchor(item.id)) if item.id else ("", "")
            return [
                _call("chart", file=name, anchor=anchor, label=label, title=item.title, unit=item.subtitle, part="")
            ]
    return [cast(Node, item)]


def _is_formula(item: Item | None) -> bool:
    return isinstance(item, dict) and item["t"] == "Para" and [each["t"] for each in item["c"]] == ["Math"]


def typst_chapters(document: Document) -> tuple[list[list[Node]], dict[str, bytes]]:
    """Each chapter as pandoc nodes that call the template, and the pictures that they name."""
    chapters: list[list[Node]] = []
    files = {f"logo.{logo[0]}": logo[1]} if (logo := document.cover.logo) else {}
    landscape, items = False, document.items
    for item, following, wanted in zip(items, [*items[1:], None], layout.orientations(items), strict=True):
        if not chapters or (isinstance(item, Heading) and item.level == 1):
            chapters.append([])
        nodes = _nodes(document, item, files)
        leads_in = isinstance(item, Text | dict) and (
            isinstance(following, Exhibit | Picture) or _is_formula(following)
        )
        if leads_in or isinstance(following, Signature):
            # The sentence that leads in to an exhibit or a formula stays on its page, and so does what is signed.
            nodes = [pandoc.raw("typst", "#block(sticky: true, width: 100%)["), *nodes, pandoc.raw("typst", "]")]
        if wanted != landscape:
            landscape = wanted
            chapters[-1].append(pandoc.raw("typst", f"#set page(flipped: {literal(landscape)})"))
        chapters[-1] += nodes
    if landscape:
        chapters[-1].append(pandoc.raw("typst", "#set page(flipped: false)"))
    if document.labels:
        chapters[-1].append(pandoc.raw("typst", "#exhibit-list"))
    return chapters, files


def preamble(document: Document) -> str:
    """The Typst source of the cover's settings and the template."""
    cover = document.cover
    colours = {name.lower(): getattr(theme, name) for name in ("INK", "MUTED", "RULE", "FALL")}
    settings = {**asdict(cover), **colours, "font": FONT, "logo": f"logo.{cover.logo[0]}" if cover.logo else ""}
    listed = [each for each in document.items if isinstance(each, Heading) and _is_listed(each)]
    # In lines: a chapter has a gap above it, and a long title wraps.
    settings["contents"] = sum(1 + (each.level == 1) / 2 + len(each.prefix + each.text) // 47 for each in listed)
    return f"#let cover = {literal(settings)}\n{TEMPLATE.read_text(encoding='utf-8')}\n"


def fonts() -> list[Path]:
    """The report's face, then matplotlib's DejaVu Sans for the characters that it lacks."""
    return [font_files()[0].parent, package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf"]


def write_pdf(document: Document, target: Path, work: Path) -> None:
    """Sets the report, with its source and pictures in `work`."""
    chapters, files = typst_chapters(document)
    nodes = [node for chapter in chapters for node in chapter]
    files["report.typ"] = (preamble(document) + "#show: report\n").encode() + pandoc.write(nodes, "typst")
    work.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (work / name).write_bytes(content)
    try:
        pdf = typst.compile(
            work / "report.typ",
            root=work,
            font_paths=list(fonts()),
            ignore_system_fonts=True,
            pdf_tags=document.cover.is_tagged,
        )
    except typst.TypstError as error:
        raise BuildError(f"Typst could not set the report: {str(error.message).replace(str(work), '')}") from None
    target.write_bytes(pdf)
