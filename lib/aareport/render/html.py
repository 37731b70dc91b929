"""One self-contained HTML file: fonts, charts and formulas are all inside it."""

import base64
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import cast

from aareport.exhibits import Exhibit, Finding, Text
from aareport.exhibits.prose import Signature
from aareport.render import pandoc
from aareport.render.document import Document, Missing
from aareport.render.items import Heading, Item
from aareport.render.outputs import Picture, Verbatim
from aareport.render.pandoc import Node
from aareport.resources import FONT, font_files

_TYPES = {"svg": "image/svg+xml", "png": "image/png", "jpg": "image/jpeg", "jpeg": "image/jpeg"}


def _embedded(mime: str, content: bytes) -> str:
    return f"data:{mime};base64,{base64.b64encode(content).decode()}"


def _linked(document: Document, text: str) -> str:
    pieces = document.pieces(text)
    return "".join(f'<a href="#{anchor}">{escape(words)}</a>' if anchor else escape(words) for words, anchor in pieces)


def _figure(document: Document, block: Exhibit | Picture, body: str) -> str:
    if not block.id:
        return f"<figure>{body}</figure>"
    caption = (
        f"<span><b>{document.label(block.id)}</b>{escape(block.title)}</span><small>{escape(block.subtitle)}</small>"
    )
    return f'<figure id="{document.anchor(block.id)}"><figcaption>{caption}</figcaption>{body}</figure>'


def _table(document: Document, exhibit: Exhibit) -> Iterator[str]:
    sides = [' class="text"' * (column.format == "text") for column in exhibit.columns]
    yield '<div class="scroll"><table><thead>'
    if axis := exhibit.axis(range(len(sides))):
        rest = f'<th colspan="{len(sides) - axis.stop}"></th>' * (axis.stop < len(sides))
        named = f'<th colspan="{len(axis)}" class="axis">{escape(exhibit.column_header)}</th>'
        yield f'<tr><th colspan="{axis.start + 1}"></th>{named}{rest}</tr>'
    yield f'<tr><th class="text">{escape(exhibit.row_header)}</th>'
    for side, column, number in zip(sides, exhibit.columns, exhibit.numbers() or [""] * len(sides), strict=True):
        yield f'<th scope="col"{side}>{escape(column.label)}<small>{number}</small></th>'
    yield "</tr></thead><tbody>"
    for row in exhibit.rows:
        span = f' colspan="{len(sides) + 1}"' * (row.style == "heading")
        yield f'<tr class="{row.style}"><th scope="row" class="text"{span}>{escape(row.label)}</th>'
        for i, (side, text) in enumerate(zip(sides, exhibit.shown(row), strict=True)) if not span else ():
            yield f"<td{side or ' class=minus' * text.endswith(')')}{row.mark(i).css}>{_linked(document, text)}</td>"
        yield "</tr>"
    yield "</tbody></table></div>"
    for note in filter(None, ["\u2003\u2003".join(exhibit.formula_notes().values()), *exhibit.notes]):
        yield f'<p class="note">{_linked(document, note)}</p>'


def _node(document: Document, item: Item) -> Node:
    match item:
        case Heading():
            return item.numbered()
        case Text():
            return pandoc.paragraph(document.inlines(item.text))
        case Exhibit():
            html = _figure(document, item, "".join(_table(document, item)))
        case Picture(id="", suffix=suffix):
            html = _figure(document, item, f'<img alt="" src="{_embedded(_TYPES[suffix], item.content)}">')
        case Picture():  # our own drawing goes inline, to use the page's font
            html = _figure(document, item, "<svg" + item.content.decode().split("<svg", 1)[1])
        case Finding():
            text = _linked(document, item.wording)
            html = f'<p class="finding {item.severity}"><b>{item.severity}</b><span>{text}</span></p>'
        case Missing():
            html = f'<p class="missing">{escape(item.text)}</p>'
        case Verbatim():
            html = f"<pre>{escape(item.text)}</pre>"
        case Signature():
            html = f'<div class="signature">{"".join(f"<span>{line}</span>" for line in item.lines)}</div>'
        case _:
            return cast(Node, item)
    return pandoc.raw("html", html)


def write_html(document: Document, target: Path, work: Path) -> None:
    """Writes the report as one page that needs no other file."""
    cover, faces = document.cover, font_files()
    fonts = "".join(
        f'@font-face{{font-family:"{FONT}";{style};src:url({_embedded("font/ttf", path.read_bytes())})}}'
        for path, style in zip(faces[:3], ("font-weight:400", "font-style:italic", "font-weight:600"), strict=True)
    )
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    contents = "".join(
        f'<a class="level-{each.level}" href="#{each.anchor}">{each.prefix}\u2002{escape(each.text)}</a>'
        for each in document.items
        if isinstance(each, Heading) and each.level <= 2
    )
    logo = f'<img alt="" src="{_embedded(_TYPES[cover.logo[0]], cover.logo[1])}">' if cover.logo else ""
    body = pandoc.write([_node(document, item) for item in document.items], "html", "--mathml").decode()
    page = (
        '<!doctype html>\n<html lang="en-CA"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(cover.title)}: {escape(cover.company)}</title>"
        f"<style>{fonts}:root{{--brand:{cover.colour}}}{style}</style></head><body>"
        + '<div class="draft">DRAFT</div>'
        * cover.is_draft
        + f'<nav aria-label="Contents">{contents}</nav><main>{logo}<header><p class="title">{escape(cover.title)}</p>'
        f"<p><b>{escape(cover.company)}</b></p><p>{escape(cover.date)}</p></header>"
        f'<p class="note">{escape(cover.note)}</p>{body}<p class="note">{cover.stamp}</p></main></body></html>\n'
    )
    target.write_bytes(page.encode())
