"""Moves each chapter's detail to the appendices: that of the claims by line, and the rest by chapter."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from aareport.exhibits import Exhibit, Row, Text, ref
from aareport.exhibits.table import TOTAL
from aareport.render import pandoc
from aareport.render.items import Heading, Item
from aareport.render.outputs import Picture

WORKBOOK = "the workbook of exhibits"


@dataclass
class Details:
    """Gathers the detail as the chapters pass. `linked` has the ids that are printed at any `level`."""

    level: str
    linked: set[str]
    by_line: dict[str, Heading] = field(default_factory=dict)
    _of_lines: list[Exhibit] = field(default_factory=list)
    _of_chapters: list[Item] = field(default_factory=list)
    _heading: Heading = field(default_factory=lambda: Heading(1, pandoc.words("Claims by line"), is_linked=True))

    def _is_printed(self, exhibit: Exhibit) -> bool:
        is_wanted = self.level == "full" or (self.level == "standard" and not exhibit.is_extra)
        return is_wanted or exhibit.id in self.linked

    def set_aside(self, items: list[Item]) -> list[Item]:
        """A chapter without its detail, to which the end of each section then points."""
        kept, pending, moved = list[Item](), list[Exhibit](), list[Exhibit]()
        for item in [*items, None]:
            if pending and (item is None or isinstance(item, Heading)):
                printed = [each for each in pending if self._is_printed(each)]
                whole = [each for each in printed if not each.line_order]
                of_lines = [each for each in printed if each.line_order]
                moved += whole
                self._of_lines += of_lines
                _point(kept, whole, of_lines)
                pending = []
            if isinstance(item, Exhibit) and item.detail:
                pending.append(item)
            elif item is not None:
                kept.append(item)
        if moved:
            title = next((item for item in items if isinstance(item, Heading) and item.level == 1), None)
            self._of_chapters += [Heading(1, pandoc.words(f"{title.text}: detail" if title else "Detail")), *moved]
        return kept

    def appendices(self) -> list[Item]:
        """A section for each line, and then an appendix for each chapter."""
        lines: dict[str, list[Item]] = {}
        for exhibit in sorted(self._of_lines, key=lambda each: each.line_order):
            self.by_line[exhibit.id] = self._heading
            for line, piece in _pieces(exhibit):
                lines.setdefault(line, [Heading(2, pandoc.words(line))]).append(piece)
        return [*[self._heading] * bool(lines), *(item for each in lines.values() for item in each), *self._of_chapters]


def _point(kept: list[Item], whole: list[Exhibit], of_lines: list[Exhibit]) -> None:
    """Under the section's last exhibit if it ends in one, or before its chart, so that it never starts a page."""
    joint = " and " if len(whole) == 2 else " to "
    places = [joint.join(dict.fromkeys(ref(each.id) for each in (*whole[:1], *whole[-1:])))] * bool(whole)
    places += [f"{ref(each.id)}, by line" for each in of_lines[:1]]
    last = kept[-1] if kept else None
    if not places and isinstance(last, Exhibit):
        return
    text = f"More detail is in {', and in '.join(places) or WORKBOOK}."
    if isinstance(last, Exhibit):
        kept[-1] = replace(last, notes=(*last.notes, text))
    else:
        kept.insert(len(kept) - isinstance(last, Picture), Text(text))


def _pieces(exhibit: Exhibit) -> Iterator[tuple[str, Exhibit]]:
    """Each line's rows as an exhibit, without the columns and the notes that are other lines'."""
    groups: dict[str, list[Row]] = {}
    for row in exhibit.rows:
        if row.style == "heading":
            groups[line := row.key] = []
        elif groups and row.key.startswith(f"{line}/"):
            groups[line].append(replace(row, label=TOTAL, style="total") if row.key == f"{line}/{TOTAL}" else row)
    title = exhibit.title if exhibit.title.startswith("Mack") else exhibit.title[0].lower() + exhibit.title[1:]
    for line, rows in groups.items():
        # A numbered column may be in a formula, and so stays.
        kept = [
            i
            for i in range(len(exhibit.columns))
            if exhibit.first_number or any(row.values[i] is not None for row in rows)
        ]
        if not kept:
            continue
        rows = [
            replace(
                row,
                values=tuple(row.values[i] for i in kept),
                marks=tuple(row.marks[i] for i in kept) if row.marks else (),
            )
            for row in rows
        ]
        others = tuple(f"{other}: " for other in groups if other != line)
        notes = [note for note in exhibit.notes if not note.startswith(others) or f"; {line}: " in note]
        if not any(mark.is_struck for row in rows for mark in row.marks):
            notes = [note for note in notes if "struck through" not in note]
        columns = tuple(exhibit.columns[i] for i in kept)
        yield (
            line,
            replace(
                exhibit,
                id=f"{exhibit.id}/{line}",
                title=f"{line}: {title}",
                columns=columns,
                rows=tuple(rows),
                notes=tuple(notes),
            ),
        )
