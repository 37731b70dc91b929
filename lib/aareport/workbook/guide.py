"""The first sheet: how to read the workbook, where everything is, and what is not live."""

from xlsxwriter.utility import xl_rowcol_to_cell

from aareport.workbook.book import PLAIN, Book, Cell, Sheet
from aareport.workbook.formulas import Expr
from aareport.workbook.tables import Figures

_LEGEND = (
    ("Input", "input", "From the parameter set. Change it, and all that it reaches follows. An empty one is optional."),
    (
        "Formula",
        "label",
        "Calculated here. n/a marks what the data does not define; an error, an input that is missing or wrong.",
    ),
    ("Value", "value", "From aareport, and not calculated here. A change upstream does not pass through it."),
    ("Result", "result", "Named, and set beside aareport's figure on the sheet Check."),
)
_LIMITS = (
    "A change here does not reach the parameter set or the report. Make it there too, and build again.",
    "The lines, years, ages and valuation date are fixed, and so is the number of years over which a tail is paid.",
    "Inputs are not checked as aareport checks them, and its warnings are not repeated.",
)


def write_guide(sheet: Sheet, book: Book, differing: Expr) -> None:
    """Fills the guide, and notes beside each table which of its cells are values."""
    count = Figures(sheet, "Check").add("Results that differ from aareport's", differing, PLAIN)
    sheet.cells[count.row, count.column].role = "count"
    sheet.heading("Colours")
    for name, role, meaning in _LEGEND:
        sheet.text(row := sheet.last_row + 1, 0, name, role)
        sheet.text(row, 1, meaning, "words")
    sheet.heading("Limits")
    for limit in _LIMITS:
        sheet.text(sheet.last_row + 1, 0, limit, "words")
    sheet.heading("What enters as a value")
    for (place, what, why), cells in book.values.items():
        link = place.prefix + xl_rowcol_to_cell(*cells[0])
        sheet.text(row := sheet.last_row + 1, 0, f"{place.name}, {xl_rowcol_to_cell(*cells[0])}", "link", link)
        sheet.text(row, 1, f"{what}. {why}", "wrapped")
        _label(place, cells[0][0], why)
    if not book.values:
        sheet.text(sheet.last_row + 1, 0, "Nothing: every figure is an input or a formula.", "words")
    sheet.heading("Sheets")
    for each in book.sheets[1:]:
        sheet.text(row := sheet.last_row + 1, 0, each.name, "link", f"{each.prefix}A1")
        sheet.text(row, 1, each.title, "words")


def _label(sheet: Sheet, row: int, text: str) -> None:
    """On the blank row under the table that holds `row`."""
    under = next((start for start in sheet.starts if start > row), sheet.last_row + 2) - 1
    note = sheet.cells.setdefault((under, 0), Cell("Orange cells are values.", "value_note"))
    note.value += f" {text}" * (text not in note.value)
