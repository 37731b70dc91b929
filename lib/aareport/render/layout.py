"""Fits an exhibit to the page: smaller type, then landscape if it is long, then panels that repeat the row labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from aareport.exhibits import Exhibit, Finding, Text
from aareport.render.items import Heading

# In points. The template's margins leave these widths on letter paper.
PORTRAIT, LANDSCAPE = 489.0, 669.0
SIZES = (8.5, 8.0, 7.5)
_PADDING = 1.0  # in ems, as are the widths below
_BOLD = 1.06  # how much wider the bold face is than the semibold
_WIDEST_TEXT = 22.0
_LONGEST_WORD = 24
_SHORT = 14  # rows
_LONGEST_LEAD = 2  # paragraphs
_REFERENCE = re.compile("\ue000.*\ue001")


@dataclass(frozen=True)
class Panel:
    """The columns of an exhibit that are shown side by side."""

    columns: range
    widths: list[float]
    """In points, the row labels first."""


@dataclass(frozen=True)
class Layout:
    """An exhibit's orientation, size of type and panels."""

    landscape: bool
    size: float
    panels: list[Panel]


def breakable(text: str) -> str:
    """Lets a very long word break, so that it cannot run into the next column."""
    if len(text) <= _LONGEST_WORD:
        return text
    return re.sub(rf"(\S{{{_LONGEST_WORD}}})(?=\S)", "\\1\u200b", text)


@cache
def _width(text: str) -> float:
    """A little over the width in the report's semibold face."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;'’|!()[]ijlfrt":
        return 0.31
    if letter in "mwMW@%—":
        return 0.85
    if letter > "\u2e80":
        return 1.0
    return 0.62 if letter.isupper() else 0.53


def unbroken_size(text: str, room: float) -> float:
    """The largest type, in points, in which no word of a heading is wider than `room`, in bold."""
    return room / (_BOLD * max(map(_width, re.split("[ \u200b]", breakable(text))), default=0.0) or 1e-9)


def _widths(header: str, cells: list[str], is_text: bool) -> tuple[float, float]:
    """The least width that cuts nothing off, and the width at which nothing needs to wrap."""
    words = re.split("[ \u200b]", breakable(" ".join([header, *cells]) if is_text else header))
    full = max(map(_width, cells), default=0.0)
    least = max(*map(_width, words), min(full, _WIDEST_TEXT / 2) if is_text else full, _width(header) / 3.2)
    padding = _PADDING + (0.75 if is_text else 0)
    return least + padding, max(least, min(full, _WIDEST_TEXT * 2)) + padding


@lru_cache(maxsize=1000)
def fit(exhibit: Exhibit) -> Layout:
    """The first layout in which nothing is cut off."""
    rows = [row for row in exhibit.rows if row.style != "heading"]
    cells = [[_REFERENCE.sub("Exhibit 00.00", text) for text in exhibit.shown(row)] for row in rows]
    bounds = [_widths(exhibit.row_header, [row.label for row in rows], True)]
    for i, column in enumerate(exhibit.columns):
        bounds.append(_widths(column.label, [each[i] for each in cells], column.format == "text"))
    least = [low for low, _ in bounds]
    count = len(exhibit.columns)

    def panel(columns: range, page: float, size: float) -> Panel:
        """Spare room first lets text unwrap, and then is shared by the columns."""
        chosen = [bounds[0], *(bounds[i + 1] for i in columns)]
        spare = page / size - sum(low for low, _ in chosen)
        wanted = sum(high - low for low, high in chosen)
        share = min(1.0, max(spare, 0) / wanted) if wanted else 0.0
        rest = (spare - share * wanted) / len(chosen)
        return Panel(columns, [(low + share * (high - low) + rest) * size for low, high in chosen])

    # A short exhibit would leave most of a landscape page empty, and cut the page before it short.
    is_short = len(exhibit.rows) <= _SHORT and not exhibit.column_header and least[0] * SIZES[1] < PORTRAIT / 3
    widest = PORTRAIT if is_short else LANDSCAPE
    for page in dict.fromkeys((PORTRAIT, widest)):
        for size in SIZES:
            if sum(least) * size <= page:
                return Layout(page == LANDSCAPE, size, [panel(range(count), page, size)])
    size = SIZES[1]
    for pieces in range(2, count + 1):
        edges = [round(count * i / pieces) for i in range(pieces + 1)]
        splits = [range(edges[i], edges[i + 1]) for i in range(pieces)]
        if pieces == count or all((least[0] + sum(least[i + 1] for i in split)) * size <= widest for split in splits):
            return Layout(not is_short, size, [panel(each, widest, size) for each in splits])
    return Layout(True, size, [panel(range(count), LANDSCAPE, size)])


def orientations(items: Sequence[object]) -> list[bool]:
    """Whether each item is on a landscape page. A heading, and a short lead-in after it, go with what follows."""
    found: list[bool] = []
    for i, item in enumerate(items):
        # Neither a sentence nor the findings earn a page of their own after a landscape exhibit.
        opens_findings = isinstance(item, Heading) and item.level > 1 and _is(items, i + 1, Finding)
        is_sentence = isinstance(item, Text) and not _is(items, i - 1, Heading)
        follows = bool(found) and found[-1] and (is_sentence or opens_findings or isinstance(item, Finding))
        found.append(fit(item).landscape if isinstance(item, Exhibit) else follows)
    for i in range(len(items) - 2, -1, -1):
        if isinstance(items[i], Heading):
            end = i + 1
            while end <= i + _LONGEST_LEAD and _is(items, end, Text, dict):
                end += 1
            if _is(items, end, Exhibit) and found[end]:
                found[i:end] = [True] * (end - i)
            found[i] = found[i + 1]
    return found


def _is(items: Sequence[object], index: int, *kinds: type) -> bool:
    return 0 <= index < len(items) and isinstance(items[index], kinds)
