"""journal.csv: the entries that take the ledger to the valuation."""

from collections.abc import Iterable
from datetime import date

from aareport.exhibits import Block, Exhibit
from aareport.exhibits.table import Cell
from aareport.pipeline.results import as_csv, as_text

JOURNAL = "journal.csv"
_TEXTS = ("account", "name", "item")
_HEADER = ("date", "entry", "account", "name", "description", "debit", "credit")


def journal_csv(day: date, blocks: Iterable[Block]) -> bytes | None:
    """A row for each line of the report's journal, in dollars and cents and with no total; or None if it has none."""
    records = []
    for block in blocks:
        if not (isinstance(block, Exhibit) and block.is_journal):
            continue
        for row in block.rows:
            if not row.style:
                cells = dict(zip((column.key for column in block.columns), row.values, strict=True))
                texts = [as_text(str(cells.get(key) or "")) for key in _TEXTS]
                records.append([day, row.label, *texts, _to_the_cent(cells["debit"]), _to_the_cent(cells["credit"])])
    if not records:
        return None
    return as_csv(_HEADER, records).encode("utf-8-sig")


def _to_the_cent(amount: Cell) -> str:
    if amount is None:
        return ""
    return f"{amount:.2f}"
