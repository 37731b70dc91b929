"""A Word file with real tables and equations. pandoc writes it, and python-docx styles it."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import docx
import typst
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt, RGBColor

from aareport.exhibits import Exhibit, Finding, Text, theme
from aareport.exhibits.prose import Signature
from aareport.exhibits.table import PLAIN, Mark
from aareport.render import layout, pandoc
from aareport.render.document import Document, Missing
from aareport.render.items import Heading, Item
from aareport.render.outputs import Picture, Verbatim
from aareport.render.pandoc import Node
from aareport.render.pdf import fonts
from aareport.render.word_fonts import embed_font
from aareport.resources import FONT

_MARGINS = 5.0  # of a cell, in points


def _xml(text: str) -> Node:
    return pandoc.raw("openxml", text)


def _styled(style: str, inlines: list[Node], anchor: str = "") -> Node:
    span = [{"t": "Span", "c": [[anchor, [], []], inlines]}]
    return {"t": "Div", "c": [["", [], [["custom-style", style]]], [pandoc.paragraph(span)]]}


def _section_end(landscape: bool) -> Node:
    size = 'w:w="15840" w:h="12240" w:orient="landscape"' if landscape else 'w:w="12240" w:h="15840"'
    return _xml(f"<w:p><w:pPr><w:sectPr><w:pgSz {size}/></w:sectPr></w:pPr></w:p>")


def _table(document: Document, exhibit: Exhibit, panel: layout.Panel, size: float) -> str:
    widths, brand = [round(20 * width) for width in panel.widths], document.cover.colour[1:]
    sides = ["left", *("left" if exhibit.columns[i].format == "text" else "right" for i in panel.columns)]
    is_short = len(exhibit.rows) <= 20

    def cell(text: str, width: int, span: int, side: str, style: str, mark: Mark) -> str:
        fill = mark.fill[1:] or {"head": brand, "total": "EEF1F5", "strong": "EEF1F5"}.get(style, "auto")
        colour = {"head": "FFFFFF", "heading": brand}.get(style, theme.INK[1:])
        weight = "<w:b/>" * bool(style or mark.is_bold) + "<w:strike/>" * mark.is_struck
        points = min(size, layout.unbroken_size(text, width / 20 - _MARGINS)) if style == "head" else size
        font = f'<w:rPr>{weight}<w:color w:val="{colour}"/><w:sz w:val="{int(2 * points)}"/></w:rPr>'
        keep = "<w:keepNext/>" if is_short or style.startswith("head") else ""
        return (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>'
            f'<w:gridSpan w:val="{span}"/>'
            f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/><w:vAlign w:val="bottom"/></w:tcPr><w:p><w:pPr>'
            f'<w:pStyle w:val="ExhibitText"/>{keep}<w:jc w:val="{side}"/>{font}</w:pPr><w:r>{font}'
            f'<w:t xml:space="preserve">{escape(document.spelt(text))}</w:t></w:r></w:p></w:tc>'
        )

    def row(texts: list[str], style: str, marks: Sequence[Mark] = ()) -> str:
        span, looks = len(widths) - len(texts) + 1, [PLAIN, *(marks or [PLAIN] * len(widths))]
        cells = "".join(
            cell(text, width if span == 1 else sum(widths), span, side, style, mark)
            for text, width, side, mark in zip(texts, widths, sides, looks, strict=False)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (style == 'head')}</w:trPr>{cells}</w:tr>"

    rows = [row([exhibit.row_header, *(exhibit.columns[i].label for i in panel.columns)], "head")]
    if axis := exhibit.axis(panel.columns):
        edges = [0, axis.start + 1, axis.stop + 1, len(widths)]
        named = zip(("", exhibit.column_header, ""), edges, edges[1:], strict=False)
        cells = (cell(text, sum(widths[a:b]), b - a, "center", "head", PLAIN) for text, a, b in named if b > a)
        rows.insert(0, f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{''.join(cells)}</w:tr>")
    if numbers := exhibit.numbers():
        rows.append(row(["", *(numbers[i] for i in panel.columns)], "head"))
    for each in exhibit.rows:
        shown = exhibit.shown(each)
        texts = [each.label, *(shown[i] for i in panel.columns if each.style != "heading")]
        rows.append(row(texts, each.style, [each.mark(i) for i in panel.columns]))
    rule = f'w:val="single" w:sz="2" w:space="0" w:color="{theme.RULE[1:]}"'
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblBorders><w:bottom {rule}/><w:insideH {rule}/>'
        '</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar><w:left w:w="50" w:type="dxa"/>'
        '<w:right w:w="50" w:type="dxa"/></w:tblCellMar></w:tblPr><w:tblGrid>'
        + "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        + f"</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _caption(document: Document, block: Exhibit | Picture, is_first: bool = True) -> Node:
    text = f"{document.label(block.id)}\u2002{block.title}{f' ({block.subtitle})' if block.subtitle else ''}"
    anchor = document.anchor(block.id) if is_first else ""
    return _styled("Caption", pandoc.words(text if is_first else f"{text}, continued"), anchor)


def _image(work: Path, suffix: str, content: bytes, size: tuple[str, str]) -> Node:
    """Word needs a bitmap, so Typst draws any SVG as one."""
    path = work / f"picture-{len(list(work.iterdir()))}.{suffix}"
    path.write_bytes(content)
    if suffix == "svg":
        source = work / "picture.typ"
        source.write_text(f'#set page(width: auto, height: auto, margin: 0pt)\n#image("{path.name}")', encoding="utf-8")
        drawn = typst.compile(
            source, root=work, font_paths=list(fonts()), ignore_system_fonts=True, format="png", ppi=200.0
        )
        (path := path.with_suffix(".png")).write_bytes(drawn)
    return pandoc.paragraph([{"t": "Image", "c": [["", [], [size]], [], [path.name, ""]]}])


def _nodes(document: Document, item: Item, work: Path) -> Iterator[Node]:
    match item:
        case Heading():
            node = item.numbered()
            if item.level == 1:
                node["c"][2] = [{"t": "Span", "c": [[_bookmark(item), [], []], node["c"][2]]}]
            yield node
        case Text():
            yield pandoc.paragraph(document.inlines(item.text))
        case Exhibit():
            fitted = layout.fit(item)
            for panel in fitted.panels:
                yield _caption(document, item, panel is fitted.panels[0])
                yield _xml(_table(document, item, panel, fitted.size))
            for note in ["\u2003".join(item.formula_notes().values()), *item.notes]:
                yield _styled("Exhibit Note", document.inlines(note or "\u00a0"))
        case Picture():
            yield from [_caption(document, item)] if item.id else []
            yield _image(work, item.suffix, item.content, ("width", "6.5in"))
        case Finding():
            yield pandoc.paragraph(
                [{"t": "Strong", "c": pandoc.words(f"{item.severity.capitalize()}: ")}, *document.inlines(item.wording)]
            )
        case Missing():
            yield pandoc.paragraph([{"t": "Emph", "c": pandoc.words(f"[{item.text}]")}])
        case Verbatim():
            yield {"t": "CodeBlock", "c": [["", [], []], item.text]}
        case Signature():
            yield from (
                pandoc.paragraph([{"t": "LineBreak"}, *pandoc.words(f"{line}: {'_' * 50}")]) for line in item.lines
            )
        case dict():
            yield item


def _front(document: Document, work: Path) -> Iterator[Node]:
    cover = document.cover
    if cover.logo:
        yield _image(work, *cover.logo, ("height", "0.7in"))
    yield _styled("Title", pandoc.words(cover.title))
    yield from (_styled("Subtitle", pandoc.words(text)) for text in (cover.company, cover.date))
    yield from (pandoc.paragraph(pandoc.words(text)) for text in (cover.note, cover.stamp) if text)
    yield _styled("Caption", pandoc.words("Contents"))
    for each in document.items:
        if isinstance(each, Heading) and each.level == 1:
            yield _xml(_entry(each))


def _entry(heading: Heading) -> str:
    """A line of the contents. Its page number is a field, which Word fills in when the file is opened."""
    title = escape(f"{heading.prefix}\u2002{heading.text}")
    tabs = '<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="9790"/></w:tabs>'
    marks = [f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")]
    page = f'<w:r><w:instrText xml:space="preserve"> PAGEREF {_bookmark(heading)} \\h </w:instrText></w:r>'
    return (
        f'<w:p><w:pPr><w:pStyle w:val="Compact"/>{tabs}</w:pPr><w:hyperlink w:anchor="{_bookmark(heading)}">'
        f'<w:r><w:t xml:space="preserve">{title}</w:t></w:r><w:r><w:tab/></w:r>'
        f"{marks[0]}{page}{marks[1]}<w:r><w:t>…</w:t></w:r>{marks[2]}</w:hyperlink></w:p>"
    )


def _bookmark(heading: Heading) -> str:
    """A field cannot name a bookmark that has a hyphen."""
    return f"chapter_{heading.number}"


def _dress(file: Any, document: Document) -> None:
    cover = document.cover
    brand = RGBColor.from_string(cover.colour[1:])
    styles = {style.name.lower(): style for style in file.styles}
    for name in ("Exhibit Text", "Exhibit Note"):
        styles[name.lower()] = styles.get(name.lower()) or file.styles.add_style(name, 1)
    # Size, then the space before and after, in points.
    looks = {"normal": (10.5, 0, 0), "title": (28, 90, 12), "subtitle": (15, 0, 8), "heading 1": (19, 30, 10)}
    looks |= {"heading 2": (13, 16, 4), "heading 3": (11, 12, 4), "caption": (9.5, 12, 4)}
    looks |= {"exhibit text": (8.5, 1, 1), "exhibit note": (7.5, 3, 0)}
    for name, (size, before, after) in looks.items():
        font, paragraph = styles[name].font, styles[name].paragraph_format
        styles[name].element.get_or_add_rPr()._remove_rFonts()
        font.name, font.size, paragraph.space_before, paragraph.space_after = FONT, Pt(size), Pt(before), Pt(after)
        if not name.startswith(("normal", "exhibit")):
            font.color.rgb, font.bold, font.italic, paragraph.keep_with_next = brand, name != "subtitle", False, True
    styles["hyperlink"].font.color.rgb = brand
    file.sections[-1].page_width, file.sections[-1].page_height = Inches(8.5), Inches(11)
    for section in file.sections:
        section.left_margin = section.right_margin = Inches(0.85)
        section.top_margin = section.bottom_margin = Inches(0.95)
        section.header_distance = section.footer_distance = Inches(0.5)
        section.gutter = 0
    header, footer = (part.paragraphs[0] for part in (file.sections[0].header, file.sections[0].footer))
    header.text, footer.text = f"{'DRAFT · ' * cover.is_draft}{cover.company} · {cover.title}", f"{cover.date}\t"
    footer.paragraph_format.tab_stops.add_tab_stop(Inches(6.8), WD_TAB_ALIGNMENT.RIGHT)
    footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    header.style = footer.style = styles["exhibit text"]
    later = next(each for each in file.settings.element if each.tag.endswith(("}footnotePr", "}rsids", "}mathPr")))
    later.addprevious(parse_xml(f'<w:updateFields {nsdecls("w")} w:val="true"/>'))
    file.core_properties.title = f"{cover.title}: {cover.company}"


def write_word(document: Document, target: Path, work: Path) -> None:
    """Writes the report as a Word document."""
    work.mkdir(parents=True, exist_ok=True)
    nodes, landscape = [*_front(document, work), _xml('<w:p><w:r><w:br w:type="page"/></w:r></w:p>')], False
    for item, wanted in zip(document.items, layout.orientations(document.items), strict=True):
        if wanted != landscape:
            nodes.append(_section_end(landscape))
            landscape = wanted
        nodes += _nodes(document, item, work)
    if landscape:
        nodes.append(_section_end(True))
    file = docx.Document(io.BytesIO(pandoc.write(nodes, "docx", "--output=-", folder=work)))
    _dress(file, document)
    embed_font(file)
    file.save(str(target))
