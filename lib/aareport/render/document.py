"""Assembles the notebooks into one numbered document, the same for every format."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any
from urllib.parse import unquote

from aareport.errors import BuildError, nearest
from aareport.exhibits import Block, Exhibit, theme
from aareport.exhibits.block import Absent
from aareport.exhibits.prose import OTHERWISE, Slot, split_references
from aareport.render import pandoc
from aareport.render.cells import with_html
from aareport.render.details import WORKBOOK, Details
from aareport.render.items import Heading, Item
from aareport.render.outputs import FENCE, Content, Picture, fence
from aareport.render.pandoc import Node

_NEXT = "next notebook"
_WRITTEN = Block()  # keeps the section that holds a text


@dataclass(frozen=True)
class Cover:
    """What the title page, headers and footers show."""

    title: str
    company: str
    date: str
    note: str = ""
    stamp: str = ""
    """The run's fingerprint, in words."""
    is_draft: bool = False
    colour: str = theme.BRAND
    logo: tuple[str, bytes] | None = None
    is_tagged: bool = False
    """Whether the PDF has tags for screen readers."""


@dataclass(frozen=True)
class Missing(Block):
    """Stands where a required text has not been written."""

    text: str
    name: str


@dataclass
class Document:
    """The report's cover, and all that follows it in order."""

    cover: Cover
    items: list[Item]
    labels: dict[str, str] = field(default_factory=dict)
    """`Exhibit 2.1` or `Figure 2.1`, by id."""
    exhibits: list[Exhibit] = field(default_factory=list)
    """Every exhibit, whole, whether it is printed or not."""
    by_line: dict[str, Heading] = field(default_factory=dict)
    """The appendix, for the id of each exhibit that is printed a line at a time."""

    @cached_property
    def _ids(self) -> set[str]:
        return {each.id for each in self.exhibits}

    def label(self, block_id: str) -> str:
        """`Exhibit 2.1` or `Figure 2.1`. Raises for an id that is not shown."""
        if block_id in self.by_line:
            return self.by_line[block_id].prefix
        if block_id not in self.labels:
            raise BuildError(f"the text refers to '{block_id}', which is not shown. {nearest(block_id, self.labels)}")
        return self.labels[block_id]

    def anchor(self, block_id: str) -> str:
        """The target of a link to an exhibit or chart."""
        if block_id in self.by_line:
            return self.by_line[block_id].anchor
        return self.label(block_id).lower().replace(" ", "-").replace(".", "-")

    def pieces(self, text: str) -> list[tuple[str, str]]:
        """Plain text in pieces, each with its anchor if it is a reference."""
        found = []
        for piece, is_reference in split_references(text):
            id, _, otherwise = piece.partition(OTHERWISE)
            if not is_reference:
                found.append((piece, ""))
            elif id in self.labels or id in self.by_line:
                found.append((self.label(id).replace(" ", "\u00a0"), self.anchor(id)))
            elif id in self._ids:
                opens = not "".join(words for words, _ in found).rstrip(" ").rpartition(".")[2]
                found.append((WORKBOOK.capitalize() if opens else WORKBOOK, ""))
            else:  # the outline may leave out its chapter
                found.append((otherwise or "an exhibit not in this report", ""))
        return found

    def inlines(self, text: str) -> list[Node]:
        """Plain text as pandoc nodes, with a link for each reference."""
        return [
            node
            for words, anchor in self.pieces(text)
            for node in ([pandoc.link(words, f"#{anchor}")] if anchor else pandoc.words(words))
        ]

    def spelt(self, text: str) -> str:
        """Plain text with each reference spelt out."""
        return "".join(words for words, _ in self.pieces(text))


def assemble(
    cover: Cover,
    contents: Sequence[Content],
    appendices: Sequence[str] = (),
    texts: Mapping[str, str] | None = None,
    detail: str = "full",
) -> Document:
    """`appendices` names the chapters that are appendices, and `texts` has the actuary's Markdown by name.

    `detail` is as the setting of that name. An exhibit to which any Markdown links is always printed.
    """
    written = [Content(name, text, []) for name, text in (texts or {}).items() if text]
    own = {content.name: items for content, items in _parse(written, pandoc.PROSE)} if written else {}
    chapters = [
        (content.name in appendices, _prune(_with_texts(content.name, items, own, cover.colour)))
        for content, items in _parse(contents, pandoc.MARKDOWN)
    ]
    markdown = " ".join(each.markdown for each in (*contents, *written))
    details = Details(detail, {unquote(each) for each in re.findall(r"\]\(<?#([^)>]+)", markdown)})
    body = [item for is_appendix, items in chapters if not is_appendix for item in details.set_aside(items)]
    back = [*details.appendices(), *(item for is_appendix, items in chapters if is_appendix for item in items)]
    for item in back:
        if isinstance(item, Heading):
            item.appendix = True
    exhibits = [item for _, items in chapters for item in items if isinstance(item, Exhibit)]
    document = Document(cover, body + back, exhibits=exhibits, by_line=details.by_line)
    _number(document)

    chapter_of = {
        id(item): (content.name, items)
        for content, (_, items) in zip(contents, chapters, strict=True)
        for item in items
    }

    def resolve(item: Item, node: Node) -> Node:
        if node.get("t") == "Link" and node["c"][2][0].startswith("#"):
            return _link(document, node, *chapter_of[id(item)])
        if node.get("t") in ("RawInline", "RawBlock"):  # any other HTML stays text
            inlines = pandoc.words("" if node["c"][1].startswith("<!--") else node["c"][1])
            return pandoc.paragraph(inlines) if node["t"] == "RawBlock" else {"t": "Span", "c": [["", [], []], inlines]}
        return node

    document.items = [
        pandoc.transform(item, partial(resolve, item)) if isinstance(item, dict) else item for item in document.items
    ]
    return document


def _link(document: Document, node: Node, chapter: str, own: list[Item]) -> Node:
    """To an exhibit, by its label; or to a heading, in the link's own chapter if that has one of the name."""
    target = unquote(node["c"][2][0][1:])
    if target in document.labels or target in document.by_line:
        return pandoc.link(document.label(target).replace(" ", "\u00a0"), f"#{document.anchor(target)}")
    headings = [each for each in (*own, *document.items) if isinstance(each, Heading)]
    for each in headings:
        if re.sub(r"\W", "", each.text.casefold()) == re.sub(r"\W", "", target.casefold()) and node["c"][1]:
            each.is_linked = bool(each.anchor)
            blank: list[Any] = ["", [], []]
            link = {"t": "Link", "c": [blank, node["c"][1], [f"#{each.anchor}", ""]]}
            return link if each.anchor else {"t": "Span", "c": [blank, node["c"][1]]}
    known = [each.text.replace(" ", "-") for each in headings]
    known = [*document.labels, *known] if "." in target or not node["c"][1] else [*known, *document.labels]
    message = f"In {chapter}, the text refers to '{target}', which is not shown. {nearest(target, known)}"
    raise BuildError(f"{message} Look for (#{target}) in that chapter's notebook and texts.")


def _parse(contents: Sequence[Content], dialect: str) -> Iterator[tuple[Content, list[Item]]]:
    """All are read at once, for speed, but for those that define footnotes or links, which are their own."""

    def parsed(some: Sequence[Content]) -> Iterator[Node]:
        markdown = "".join(f"{content.markdown}\n\n{fence(_NEXT)}\n\n" for content in some)
        found = pandoc.parse(markdown, dialect) if some else []
        return iter(with_html(found) if dialect == pandoc.MARKDOWN and "<" in markdown else found)

    shared = parsed([content for content in contents if "]:" not in content.markdown])
    for content in contents:
        nodes = parsed([content]) if "]:" in content.markdown else shared
        items: list[Item] = []
        is_closed = False
        for node in nodes:
            if node["t"] == "CodeBlock" and node["c"][0][1] == [FENCE]:
                if (is_closed := node["c"][1] == _NEXT) or not content.blocks:
                    break
                items.append(content.blocks[int(node["c"][1])])
            else:
                items.append(Heading(node["c"][0], node["c"][2]) if node["t"] == "Header" else node)
        if not is_closed or sum(isinstance(item, Block) for item in items) != len(content.blocks):
            raise BuildError(f"The Markdown of {content.name} has a block that is not closed: look for ``` or <!--")
        yield content, items


def _with_texts(name: str, items: list[Item], texts: Mapping[str, list[Item]], colour: str) -> list[Item]:
    """Fills each slot. A text with the chapter's name and no slot ends the chapter's opening section."""
    if not items:  # a chapter that is only a text
        text = list(texts.get(name, []))
        has_title = bool(text) and _level(text[0]) == 1
        return text if has_title else [Heading(1, pandoc.words(name.replace("_", " ").capitalize())), *text]
    if name in texts and not any(isinstance(item, Slot) and item.name == name for item in items):
        end = next((i for i, item in enumerate(items) if 1 < _level(item) < 99), len(items))
        items = [*items[:end], Slot(name, ""), *items[end:]]
    filled: list[Item] = []
    level = 1
    for item in items:
        if isinstance(item, Slot) and item.name in texts:
            top = min(map(_level, texts[item.name]))
            filled += [
                replace(each, level=min(each.level - top + level + 1, 6)) if isinstance(each, Heading) else each
                for each in texts[item.name]
            ]
            filled.append(_WRITTEN)
        elif isinstance(item, Slot):
            filled.append(Missing(f"To be written by the Appointed Actuary: {item.subject}.", item.name))
        elif isinstance(item, Picture) and item.id:
            filled.append(
                replace(item, content=item.content.replace(f": {theme.BRAND}".encode(), f": {colour}".encode()))
            )
        else:
            level = item.level if isinstance(item, Heading) else level
            filled.append(item)
    return filled


def _prune(items: list[Item]) -> list[Item]:
    """Leaves out each section in which every step is absent."""
    kept: list[Item] = []
    start = 0
    while start < len(items):
        item = items[start]
        if isinstance(item, Heading):
            later = (i for i in range(start + 1, len(items)) if _level(items[i]) <= item.level)
            end = next(later, len(items))
            shown = [each for each in items[start:end] if isinstance(each, Block)]
            if shown and all(isinstance(each, Absent) for each in shown):
                start = end
                continue
        is_withheld = isinstance(item, Exhibit) and item.private_rows and not item.rows
        if not (isinstance(item, Absent) or item is _WRITTEN or is_withheld):
            kept.append(item)
        start += 1
    return kept


def _level(item: Item) -> int:
    return item.level if isinstance(item, Heading) else 99


def _twice(id: str) -> BuildError:
    return BuildError(f"'{id}' is shown twice; expected each exhibit and chart once")


def _number(document: Document) -> None:
    for id, count in Counter(each.id for each in document.exhibits).items():
        if count > 1:
            raise _twice(id)
    chapters = {False: 0, True: 0}
    prefix, sections, counts = "0", [0, 0], {"Exhibit": 0, "Figure": 0}
    for item in document.items:
        if isinstance(item, Heading) and item.level == 1:
            chapters[item.appendix] += 1
            count = chapters[item.appendix]
            prefix = chr(ord("A") + (count - 1) % 26) * ((count + 25) // 26) if item.appendix else str(count)
            item.number, sections, counts = prefix, [0, 0], dict.fromkeys(counts, 0)
        elif isinstance(item, Heading) and item.level <= 3:
            sections = [sections[0] + 1, 0] if item.level == 2 else [sections[0], sections[1] + 1]
            item.number = ".".join([prefix, *map(str, sections[: item.level - 1])])
        elif isinstance(item, Exhibit | Picture) and item.id:
            if item.id in document.labels:
                raise _twice(item.id)
            kind = "Exhibit" if isinstance(item, Exhibit) else "Figure"
            counts[kind] += 1
            document.labels[item.id] = f"{kind} {prefix}.{counts[kind]}"
