"""One long table of the figures that the regulator's supplementary tables and loss ratio exhibit draw on."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from aareport.exhibits import Block, Exhibit
from aareport.exhibits.addresses import ReturnCell
from aareport.exhibits.prose import plain
from aareport.pipeline.results import as_text
from aareport.valuation.parameters.settings import Params
from aareport.words.rounding import split_format

FILING = "filing.csv"
_HEADER = (
    *("valuation_date", "table", "group", "row", "column", "value", "unit", "exhibit", "row_key", "column_key"),
    *("address", "return_line", "address_source"),
)
_UNITS = {"money": "$000s", "percent": "ratio", "number": "number"}
_RETURN = "return"
"""In place of an exhibit's id and title, on the rows that only the return has."""
Record = dict[str, Any]


def filing_csv(params: Params, blocks: Iterable[Block]) -> bytes:
    """A row for each figure of the exhibits that are filed, in thousands of dollars. Excel opens it as it is.

    A row that has an address holds the return's own figure. Where that is not the exhibit's, as with a ratio in per
    cent, it has a row of its own at the end, so that a row with an exhibit's keys always holds the exhibit's figure.
    """
    of_exhibits: list[Record] = []
    of_return: list[Record] = []
    for block in blocks:
        if isinstance(block, Exhibit) and block.is_filed:
            records = list(_records(params, block))
            of_exhibits += records
            of_return += _give_addresses(records, block.return_cells)
    out = io.StringIO()
    writer = csv.DictWriter(out, _HEADER, lineterminator="\n")
    writer.writeheader()
    writer.writerows(of_exhibits + of_return)
    return out.getvalue().encode("utf-8-sig")


def _give_addresses(records: list[Record], cells: Iterable[ReturnCell]) -> list[Record]:
    """Addresses each record that the return takes as it is. Returns new records for the return's other cells."""
    by_keys = {(record["row_key"], record["column_key"]): record for record in records}
    new_records = []
    for cell in cells:
        record = by_keys.get((cell.row_key, cell.column_key))
        if record is None or record["unit"] == "text":
            continue
        signs = {cell.row_key: 1} | dict.fromkeys(cell.plus_rows, 1) | dict.fromkeys(cell.less_rows, -1)
        terms = {row: by_keys[row, cell.column_key]["value"] for row in signs if (row, cell.column_key) in by_keys}
        value = cell.sign * sum(signs[row] * amount for row, amount in terms.items()) + 0.0
        place = _place(cell)
        if record["unit"] == _UNITS["percent"]:
            in_return = {"value": 100 * value, "unit": "%"}
        elif cell.sign < 0 or len(terms) > 1 or "return_line" in record:
            in_return = {"value": value}
        else:
            record.update(place)
            continue
        keys = {"table": _RETURN, "exhibit": _RETURN, "row_key": place["return_line"], "column_key": cell.column}
        new_records.append(record | in_return | place | keys | {"group": record["table"]})
    return new_records


def _place(cell: ReturnCell) -> dict[str, str]:
    """A cell's address, its page and line, and how those are known."""
    source = "filed data"
    if cell.is_second_hand:
        source = "second-hand"
    return {"address": cell.address, "return_line": f"page {cell.page}, line {cell.line}", "address_source": source}


def _records(params: Params, exhibit: Exhibit) -> Iterator[Record]:
    """One for each cell that is not empty. Its `group` is the heading that its row is under."""
    heading = ""
    for row in exhibit.rows:
        if row.style == "heading":
            heading = row.label
        elif row.style == "total":
            heading = ""
        for column, cell in zip(exhibit.columns, row.values, strict=True):
            if cell is None or cell == "" or not column.is_filed:
                continue
            value, unit = _value_and_unit(cell, row.format or column.format, params.amounts_in)
            yield {
                "valuation_date": params.valuation_date,
                "table": as_text(exhibit.title),
                "group": as_text(heading),
                "row": as_text(row.label),
                "column": as_text(column.label),
                "value": value,
                "unit": unit,
                "exhibit": exhibit.id,
                "row_key": as_text(row.key),
                "column_key": column.key,
            }


def _value_and_unit(cell: float | str, spec: str, amounts_in: int) -> tuple[float | str, str]:
    """A cell as it is filed: money in thousands of dollars, and text without its markup."""
    if isinstance(cell, str):
        return as_text(plain(cell)), "text"
    kind, _ = split_format(spec)
    if kind == "money":
        return cell * amounts_in / 1000, _UNITS[kind]
    return cell, _UNITS.get(kind, kind)
