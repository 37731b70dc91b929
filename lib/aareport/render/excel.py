"""A workbook with a sheet for each exhibit. A formula is written only where it gives the exhibit's own figure."""

import io
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_col_to_name, xl_rowcol_to_cell

from aareport.exhibits import Exhibit, formulas, theme
from aareport.exhibits.table import TOTAL, Mark
from aareport.render.document import Document
from aareport.render.labels import DRAFT, titled
from aareport.render.layout import side_of
from aareport.words import say, separated
from aareport.words.rounding import split_format

HEADER_ROW = 4
FIRST_ROW = HEADER_ROW + 2
_INDEX = say("Index")
_JOURNAL = say("Journal")
_INDEX_COLUMNS = ((say("Exhibit"), 14), (say("Title"), 80), (say("Key in {file}", file="results.csv"), 40))
_INDEX_HEADER_ROW = 3


def _number_format(spec: str, is_in_points: bool) -> str:
    kind, decimals = split_format(spec)
    if kind == "year":
        return "0_)"
    digits = f"#,##0.{'0' * decimals}".rstrip(".")
    if kind == "percent" and not is_in_points:
        digits += "%"
    if kind == "money":
        return f'{digits}_);({digits});"–"_)'
    return f"{digits}_);({digits})"


def _as_in_cells(exhibit: Exhibit) -> Exhibit:
    """With each change in a ratio as its number of points, since no number format shows 0.125 as 12.5."""
    rows = []
    for row in exhibit.rows:
        values = list(row.values)
        for j, value in enumerate(values):
            if row.mark(j).is_in_points and isinstance(value, float):
                values[j] = 100 * value
        rows.append(replace(row, values=tuple(values)))
    return replace(exhibit, rows=tuple(rows))


def _sums_above(exhibit: Exhibit, i: int, j: int) -> Iterator[tuple[str, float]]:
    """The sums that a total in row `i` and column `j` might be: of all rows above, or of its own group's."""
    above = exhibit.rows[:i]
    ends_of_groups = [place for place, row in enumerate(above) if row.style in ("heading", "subtotal")]
    firsts = [max(ends_of_groups, default=-1) + 1]
    if exhibit.rows[i].style == "total":
        firsts.insert(0, 0)
    letter = xl_col_to_name(j + 1)
    for first in firsts:
        # SUBTOTAL passes over the subtotals inside its range, but only if they are formulas of its own kind.
        inside = [place for place in range(first, i) if above[place].style == "subtotal"]
        filled = [place for place in inside if above[place].values[j] is not None]
        if first < i and all("SUBTOTAL" in _formula(exhibit, place, j) for place in filled):
            values = [row.values[j] for row in above[first:] if row.style not in ("subtotal", "total")]
            cells = f"{letter}{FIRST_ROW + first + 1}:{letter}{FIRST_ROW + i}"
            yield f"SUBTOTAL(9,{cells})", math.fsum(value for value in values if isinstance(value, float))


def _candidates(exhibit: Exhibit, i: int, j: int) -> Iterator[tuple[str, float]]:
    """Formulas that might stand in row `i` and column `j`, with what each would give."""
    row = exhibit.rows[i]
    column = exhibit.columns[j]
    numbers = [value if isinstance(value, float) else math.nan for value in row.values]
    if row.style in ("subtotal", "total") and column.total_rule == "sum":
        yield from _sums_above(exhibit, i, j)
    if column.formula:
        keys = [other.key for other in exhibit.columns]
        names = {key: xl_rowcol_to_cell(FIRST_ROW + i, place) for place, key in enumerate(keys, 1)}
        value = formulas.evaluate(column.formula, dict(zip(keys, numbers, strict=True)))
        formula = formulas.substitute(column.formula, names).upper()
        if row.mark(j).is_in_points:
            yield f"100*({formula})", 100 * value
        yield formula, value
    if column.key == TOTAL and j:
        across = f"B{FIRST_ROW + i + 1}:{xl_col_to_name(j)}{FIRST_ROW + i + 1}"
        yield f"SUM({across})", math.fsum(value for value in numbers[:j] if not math.isnan(value))


def _formula(exhibit: Exhibit, i: int, j: int) -> str:
    """The first formula that gives the figure in row `i` and column `j`; or nothing."""
    value = exhibit.rows[i].values[j]
    if isinstance(value, float):
        for formula, result in _candidates(exhibit, i, j):
            if math.isclose(result, value, rel_tol=1e-10, abs_tol=1e-8):
                return formula
    return ""


def _marked(mark: Mark) -> dict[str, Any]:
    look = {"bg_color": mark.fill, "font_strikeout": mark.is_struck, "bold": mark.is_bold}
    return {name: value for name, value in look.items() if value}


def _facts(document: Document, facts: list[str]) -> str:
    """The line under a sheet's title. That of a draft begins by saying so."""
    if document.cover.is_draft:
        facts = [DRAFT, *facts]
    return document.text(separated(facts, " · "))


def _link_to(sheet_name: str) -> str:
    return f"internal:{quote_sheetname(sheet_name)}!A1"


def _write_head(sheet: Any, document: Document, exhibit: Exhibit, style: Any) -> None:
    """The title, a link to the index, and the headings of the columns."""
    cover = document.cover
    title = f"{sheet.get_name()}  {exhibit.title}"
    sheet.write_string(0, 0, title, style(bold=True, font_size=13, font_color=cover.colour))
    facts = _facts(document, [cover.company, cover.date, exhibit.subtitle, exhibit.id])
    sheet.write_string(1, 0, facts, style(font_color=theme.MUTED))
    index = document.text(_INDEX)
    sheet.write_url(2, 0, _link_to(index), string=index)

    def write_heading(j: int, label: str, number: str, side: str) -> None:
        look = {"bg_color": cover.colour, "font_color": "white", "align": side, "text_wrap": True}
        sheet.write_string(HEADER_ROW, j, label, style(bold=True, **look))
        sheet.write_string(HEADER_ROW + 1, j, number, style(**look))

    write_heading(0, exhibit.row_header, "", "left")
    numbers = exhibit.numbers() or [""] * len(exhibit.columns)
    for j, (column, number) in enumerate(zip(exhibit.columns, numbers, strict=True), 1):
        write_heading(j, column.label, number, side_of(column))
    axis = exhibit.axis(range(len(exhibit.columns)))
    if axis:
        sheet.write_string(
            HEADER_ROW - 1, axis[0] + 1, exhibit.column_header, style(bold=True, font_color=cover.colour)
        )


def _write_row(sheet: Any, document: Document, exhibit: Exhibit, i: int, style: Any) -> None:
    row = exhibit.rows[i]
    look = {"bold": bool(row.style), "top": int("total" in row.style)}
    sheet.write_string(FIRST_ROW + i, 0, row.label, style(**look))
    for j, (column, value) in enumerate(zip(exhibit.columns, row.values, strict=True)):
        if isinstance(value, float):
            number_format = _number_format(row.format or column.format, row.mark(j).is_in_points)
            if row.mark(j).is_hidden:
                number_format = ";;;"
            number = style(num_format=number_format, **look | _marked(row.mark(j)))
            formula = _formula(exhibit, i, j)
            if formula:
                sheet.write_formula(FIRST_ROW + i, j + 1, f"={formula}", number, value)
            else:
                sheet.write_number(FIRST_ROW + i, j + 1, value, number)
        elif value:
            text = style(align=side_of(column), **look)
            if exhibit.is_journal:  # so that an account keeps its leading zeros if its cell is edited
                text = style(align=side_of(column), num_format="@", **look)
            sheet.write_string(FIRST_ROW + i, j + 1, document.spelt(value), text)
        else:
            sheet.write_blank(FIRST_ROW + i, j + 1, None, style(**look))


def _widths(exhibit: Exhibit) -> list[int]:
    """In characters, the row labels first: enough for each word of a heading, and for each cell."""
    widths = []
    for heading in [exhibit.row_header, *(column.label for column in exhibit.columns)]:
        longest_word = max(map(len, heading.split()), default=0)
        widths.append(max(12, longest_word + 2))
    for row in exhibit.rows:
        for j, text in enumerate([row.label, *exhibit.shown(row)]):
            widths[j] = max(widths[j], len(text) + 3)
    return [min(width, 70) for width in widths]


def _write_exhibit(sheet: Any, document: Document, exhibit: Exhibit, style: Any) -> None:
    _write_head(sheet, document, exhibit, style)
    in_cells = _as_in_cells(exhibit)
    for i in range(len(exhibit.rows)):
        _write_row(sheet, document, in_cells, i, style)
    for j, width in enumerate(_widths(exhibit)):
        sheet.set_column(j, j, width)
    notes = [*exhibit.formula_notes().values(), *exhibit.notes]
    for i, note in enumerate(notes, FIRST_ROW + len(exhibit.rows) + 1):
        sheet.write_string(i, 0, document.spelt(note), style(font_color=theme.MUTED))
    sheet.freeze_panes(FIRST_ROW, 1)
    sheet.repeat_rows(HEADER_ROW, HEADER_ROW + 1)


def _by_sheet_name(document: Document) -> dict[str, Exhibit]:
    """Every exhibit, whole. One that the report has printed whole keeps its number, and the rest follow."""
    printed = {item.id: item for item in document.items if isinstance(item, Exhibit)}
    sheets = {}
    for block_id, exhibit in printed.items():
        id_of_whole, _, _ = block_id.partition("/")
        if id_of_whole not in document.by_line:
            sheets[document.label(block_id)] = exhibit
    others = [exhibit for exhibit in document.exhibits if exhibit.id not in printed]
    for number, exhibit in enumerate(others, 1):
        sheets[document.text(say("Detail {number}", number=number))] = exhibit
    journal = next((name for name, exhibit in sheets.items() if exhibit.is_journal), None)
    return {document.text(_JOURNAL) if name == journal else name: exhibit for name, exhibit in sheets.items()}


def _begin_index(index: Any, document: Document, style: Any) -> None:
    cover = document.cover
    title = document.text(titled(cover.title, cover.company))
    index.write_string(0, 0, title, style(bold=True, font_size=13, font_color=cover.colour))
    index.write_string(1, 0, _facts(document, [cover.date, cover.stamp]))
    look = style(bold=True, bg_color=cover.colour, font_color="white")
    for j, (label, width) in enumerate(_INDEX_COLUMNS):
        index.write_string(_INDEX_HEADER_ROW, j, document.text(label), look)
        index.set_column(j, j, width)


def write_excel(document: Document, target: Path, work: Path) -> None:
    """Writes every exhibit, whole, as a workbook with an index."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        style = cache(lambda **look: book.add_format(look))
        index = book.add_worksheet(document.text(_INDEX))
        _begin_index(index, document, style)
        for i, (name, exhibit) in enumerate(_by_sheet_name(document).items(), _INDEX_HEADER_ROW + 1):
            _write_exhibit(book.add_worksheet(name), document, exhibit, style)
            index.write_url(i, 0, _link_to(name), string=name)
            index.write_string(i, 1, exhibit.title)
            index.write_string(i, 2, exhibit.id)
        for sheet in book.worksheets():
            sheet.hide_gridlines(2)
            sheet.set_landscape()
            sheet.set_paper(1)
            sheet.fit_to_pages(1, 0)
    target.write_bytes(content.getvalue())
