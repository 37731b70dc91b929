"""The model workbook: the P&C valuation as live formulas, from inputs to results."""

from aareport.valuation import Valuation
from aareport.workbook.book import DISAGREES
from aareport.workbook.model import build_book
from aareport.workbook.writing import to_bytes

__all__ = ["model_workbook"]


def model_workbook(v: Valuation) -> tuple[bytes, list[str]]:
    """The content of model.xlsx, and each stage that entered as values since its formulas gave other figures."""
    book = build_book(v)
    return to_bytes(book, v), [f"{sheet.name}, {what}" for sheet, what, why in book.values if why == DISAGREES]
