"""The runoff over the years, laid out as the note's Tables 1 to 6."""

import math
from typing import Any

from aareport.chapters.runoff.labels import bases, ulae_notes, year_heading, year_key
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.runoff.excess import tables
from aareport.runoff.value import Runoff
from aareport.valuation import Valuation

_TABLES = {
    "paid": "Paid claims",
    "liabilities": "Discounted claim liabilities",
    "investment_income": "Investment income on unpaid claims",
    "excess": "Excess (deficiency)",
    "cumulative": "Cumulative excess (deficiency)",
    "cumulative_ratio": "Cumulative excess as a share of each year-end’s whole liability",
    "year_ratio": "Cumulative excess as a share of each year’s own first liability",
}


def _record(amounts: dict[int, float], keys: dict[int, str]) -> dict[str, float | None]:
    """One calendar year's amounts by column key, and their total."""
    return {**{key: amounts.get(year) for year, key in keys.items()}, "Total": math.fsum(amounts.values())}


@step("runoff", "params.runoff.years")
def history(v: Valuation, result: Runoff, years: str) -> Blocks:
    """Paid claims, liabilities, income and excess for each calendar year of the history (Runoff, Tables 1 to 6)."""
    for basis, suffix in bases(result):
        rows = result.rows[basis]
        whole = tables(rows)
        lines = {line: tables(each) for line, each in rows.groupby("line", sort=False)}
        for name, title in _TABLES.items():
            layouts: dict[str, dict[Any, dict[int, float]]] = {"": whole[name]}
            if len(lines) > 1:
                layouts["_by_line"] = {
                    (line, year): amounts for line, each in lines.items() for year, amounts in each[name].items()
                }
            for split, table in layouts.items():
                keys = {
                    year: year_key(year) for year in sorted({year for amounts in table.values() for year in amounts})
                }
                if not keys:
                    continue
                spec = "percent2" if "ratio" in name else "money"
                columns = [Column(key, "Prior" if key == "prior" else key, spec) for key in keys.values()]
                if name in ("paid", "liabilities", "investment_income", "excess"):
                    columns.append(Column("Total", "Total"))
                records = {row: _record(amounts, keys) for row, amounts in table.items() if amounts}
                if name == "liabilities" and not split:
                    columns.append(Column("yield", "Yield", "percent2"))
                    for year, record in records.items():
                        record["yield"] = result.yields.get(year)
                across = "Year-end" if name == "cumulative_ratio" else year_heading(years)
                yield Exhibit.from_frame(
                    f"runoff.{name}{split}{suffix}",
                    f"{title}, {basis}{', by line' if split else ''}",
                    records,
                    columns,
                    row_header="Calendar year",
                    total=False,
                    subtotals=False,
                    notes=ulae_notes(result),
                    column_header=across,
                    first_number=0,
                    detail=bool(split or suffix) or name not in ("excess", "cumulative_ratio"),
                )
