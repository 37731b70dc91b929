"""Assembles the notebooks into one numbered document, the same for every format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from aareport.errors import BuildError, nearest
from aareport.exhibits import Block, Exhibit, Text, ref
from aareport.exhibits.block import Absent
from aareport.exhibits.prose import split_references
from aareport.render import pandoc
from aareport.render.outputs import FENCE, Content, Picture, fence
from aareport.render.pandoc import Node

_NEXT = "next notebook"


@dataclass(frozen=True)
class Cover:
    title: str
    company: str
    date: str
    note: str = ""


@dataclass
class Heading:
    level: int
    inlines: list[Node]
    appendix: bool = False
    number: str = ""

    @property
    def text(self) -> str:
        return pandoc.plain_text(self.inlines)


Item = Heading | Block | Node


@dataclass
class Document:
    cover: Cover
    items: list[Item]
    labels: dict[str, str] = field(default_factory=dict)
    """`Exhibit 2.1` or `Figure 2.1`, by id."""

    def label(self, block_id: str) -> str:
        if block_id not in self.labels:
            raise BuildError(f"the text refers to '{block_id}', which is not shown. {nearest(block_id, self.labels)}")
        return self.labels[block_id]

    def anchor(self, block_id: str) -> str:
        return self.label(block_id).lower().replace(" ", "-").replace(".", "-")

    def inlines(self, text: str) -> list[Node]:
        """Plain text, with its references as links."""
        return [
            node
            for piece, is_id in split_references(text)
            for node in ([self.link(piece)] if is_id else pandoc.words(piece))
        ]

    def link(self, block_id: str) -> Node:
        return pandoc.link(self.label(block_id).replace(" ", "\u00a0"), f"#{self.anchor(block_id)}")

    def spelt(self, text: str) -> str:
        """Plain text, with its references as labels."""
        return "".join(self.label(piece) if is_id else piece for piece, is_id in split_references(text))


def assemble(cover: Cover, contents: Sequence[Content], appendices: Sequence[str] = ()) -> Document:
    """`appendices` names the notebooks that are appendices."""
    chapters = [(content.name in appendices, _prune(items)) for content, items in _parse(contents)]
    body: list[Item] = []
    details: list[Item] = []
    back: list[Item] = []
    for is_appendix, items in chapters:
        if is_appendix:
            back += items
        else:
            _set_details_aside(items, body, details)
    for item in details + back:
        if isinstance(item, Heading):
            item.appendix = True
    document = Document(cover, body + details + back)
    _number(document)

    def resolve(node: Node) -> Node:
        if node.get("t") == "Link" and node["c"][2][0].startswith("#"):
            return document.link(node["c"][2][0][1:])
        if node.get("t") in ("RawInline", "RawBlock"):  # HTML in Markdown stays text
            inlines = pandoc.words("" if node["c"][1].startswith("<!--") else node["c"][1])
            return pandoc.paragraph(inlines) if node["t"] == "RawBlock" else {"t": "Span", "c": [["", [], []], inlines]}
        return node

    document.items = [pandoc.transform(i, resolve) if isinstance(i, dict) else i for i in document.items]
    return document


def _parse(contents: Sequence[Content]) -> Iterator[tuple[Content, list[Item]]]:
    nodes = iter(pandoc.parse("".join(f"{content.markdown}\n\n{fence(_NEXT)}\n\n" for content in contents)))
    for content in contents:
        items: list[Item] = []
        for node in nodes:
            if node["t"] == "CodeBlock" and node["c"][0][1] == [FENCE]:
                if node["c"][1] == _NEXT:
                    break
                items.append(content.blocks[int(node["c"][1])])
            else:
                items.append(Heading(node["c"][0], node["c"][2]) if node["t"] == "Header" else node)
        if sum(isinstance(item, Block) for item in items) != len(content.blocks):
            raise BuildError(f"Notebook {content.name} has a Markdown cell that is not closed: look for ``` or <!--")
        yield content, items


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
        if not isinstance(item, Absent):
            kept.append(item)
        start += 1
    return kept


def _level(item: Item) -> int:
    return item.level if isinstance(item, Heading) else 99


def _set_details_aside(items: list[Item], body: list[Item], details: list[Item]) -> None:
    """Moves a chapter's detail to an appendix of its own, and points to it from the end of each section."""
    title = next((item for item in items if _level(item) == 1), None)
    moved: list[Exhibit] = []
    pending: list[Exhibit] = []
    for item in [*items, None]:
        if pending and (item is None or isinstance(item, Heading)):
            joint = " and " if len(pending) == 2 else " to "
            ends = dict.fromkeys([ref(pending[0].id), ref(pending[-1].id)])
            body.append(Text(f"The detail is in {joint.join(ends)}."))
            moved += pending
            pending = []
        if isinstance(item, Exhibit) and item.detail:
            pending.append(item)
        elif item is not None:
            body.append(item)
    if moved:
        name = f"{title.text}: detail" if isinstance(title, Heading) else "Detail"
        details += [Heading(1, pandoc.words(name)), *moved]


def _number(document: Document) -> None:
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
                raise BuildError(f"'{item.id}' is shown twice; expected each exhibit and chart once")
            kind = "Exhibit" if isinstance(item, Exhibit) else "Figure"
            counts[kind] += 1
            document.labels[item.id] = f"{kind} {prefix}.{counts[kind]}"
