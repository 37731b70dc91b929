"""A chapter's items: parsed from its Markdown, with the actuary's texts in place and its empty sections left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from aareport.errors import BuildError
from aareport.exhibits import Block, Exhibit, theme
from aareport.exhibits.block import Absent
from aareport.exhibits.prose import Slot
from aareport.render import pandoc
from aareport.render.cells import with_html
from aareport.render.items import Heading, Item, Missing
from aareport.render.outputs import FENCE, Content, Picture, fence
from aareport.render.pandoc import Node
from aareport.words import say

_NEXT = "next notebook"
_WRITTEN = Block()  # keeps the section that holds a text
_NO_HEADING = 99  # the level of any other item
_DEEPEST_HEADING = 6


def parse(contents: Sequence[Content], dialect: str) -> list[list[Item]]:
    """The items of each content. All are read at once, for speed, but for those that define footnotes or links."""
    together = _nodes([content for content in contents if not _defines_labels(content)], dialect)
    items = []
    for content in contents:
        if _defines_labels(content):
            items.append(_items(content, _nodes([content], dialect)))
        else:
            items.append(_items(content, together))
    return items


def _defines_labels(content: Content) -> bool:
    return "]:" in content.markdown


def _nodes(contents: Sequence[Content], dialect: str) -> Iterator[Node]:
    """The nodes of some contents, with a mark at the end of each."""
    if not contents:
        return iter([])
    markdown = "".join(f"{content.markdown}\n\n{fence(_NEXT)}\n\n" for content in contents)
    nodes = pandoc.parse(markdown, dialect)
    if dialect == pandoc.MARKDOWN and "<" in markdown:
        nodes = with_html(nodes)
    return iter(nodes)


def _items(content: Content, nodes: Iterator[Node]) -> list[Item]:
    """Takes one content's nodes, up to the mark of its end, and puts each of its blocks in its place."""
    items: list[Item] = []
    is_closed = False
    for node in nodes:
        if node["t"] == "CodeBlock" and node["c"][0][1] == [FENCE]:
            _, mark = node["c"]
            is_closed = mark == _NEXT
            if is_closed or not content.blocks:
                break
            items.append(content.blocks[int(mark)])
        elif node["t"] == "Header":
            level, _, inlines = node["c"]
            items.append(Heading(level, inlines))
        else:
            items.append(node)
    if not is_closed or sum(isinstance(item, Block) for item in items) != len(content.blocks):
        raise BuildError(f"The Markdown of {content.name} has a block that is not closed: look for ``` or <!--")
    return items


def with_texts(name: str, items: list[Item], texts: Mapping[str, list[Item]]) -> list[Item]:
    """Fills each slot. A text with the chapter's name and no slot ends the chapter's opening section."""
    if not items:
        return _text_as_chapter(name, texts.get(name, []))
    if name in texts and not any(isinstance(item, Slot) and item.name == name for item in items):
        sections = [place for place, item in enumerate(items) if 1 < _level(item) < _NO_HEADING]
        end = min(sections, default=len(items))
        items = [*items[:end], Slot(name, ""), *items[end:]]
    filled: list[Item] = []
    level = 1
    for item in items:
        if isinstance(item, Heading):
            level = item.level
        if not isinstance(item, Slot):
            filled.append(item)
        elif item.name in texts:
            filled += _below(level, texts[item.name])
            filled.append(_WRITTEN)
        else:
            text = say("To be written by the Appointed Actuary: {subject}.", subject=item.subject)
            filled.append(Missing(text, item.name))
    return filled


def _text_as_chapter(name: str, text: list[Item]) -> list[Item]:
    """A chapter that is only a text. If that has no title, the name of its file is one."""
    if text and _level(text[0]) == 1:
        return list(text)
    return [Heading(1, pandoc.words(name.replace("_", " ").capitalize())), *text]


def _below(level: int, text: list[Item]) -> Iterator[Item]:
    """A text, with its highest headings one level below `level`."""
    highest = min(map(_level, text))
    for item in text:
        if isinstance(item, Heading):
            yield replace(item, level=min(item.level - highest + level + 1, _DEEPEST_HEADING))
        else:
            yield item


def in_colour(item: Item, colour: str) -> Item:
    """One of our charts in the report's own colour; any other item as it is."""
    if isinstance(item, Picture) and item.id:
        return replace(item, content=item.content.replace(f": {theme.BRAND}".encode(), f": {colour}".encode()))
    return item


def pruned(items: list[Item]) -> list[Item]:
    """Leaves out each section in which every step is absent."""
    kept: list[Item] = []
    start = 0
    while start < len(items):
        item = items[start]
        if isinstance(item, Heading):
            end = _end_of_section(items, start)
            blocks = [block for block in items[start:end] if isinstance(block, Block)]
            if blocks and all(isinstance(block, Absent) for block in blocks):
                start = end
                continue
        is_withheld = isinstance(item, Exhibit) and item.is_withheld
        if not (isinstance(item, Absent) or item is _WRITTEN or is_withheld):
            kept.append(item)
        start += 1
    return kept


def _end_of_section(items: list[Item], start: int) -> int:
    """The place of the next heading that is no lower than the one at `start`."""
    level = _level(items[start])
    for place in range(start + 1, len(items)):
        if _level(items[place]) <= level:
            return place
    return len(items)


def _level(item: Item) -> int:
    if isinstance(item, Heading):
        return item.level
    return _NO_HEADING
