"""The latest year's runoff of one accident year (Runoff, sections 1.2 and 2)."""

import math
from dataclasses import dataclass

from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import MADE_UP, Case, Item, chosen_line, chosen_year, statement
from aareport.exhibits import Text, ref
from aareport.runoff.settings import PRIOR
from aareport.runoff.value import Runoff
from aareport.valuation import Valuation

_ALL_LINES = "All lines"


@dataclass(frozen=True, eq=False)
class RunoffCase(Case):
    """One accident year's liabilities at each end of the latest year, and its payments between."""

    opening: float
    paid: float
    closing: float
    rate: float
    """The year's yield."""


def case(v: Valuation, line: str | None = None, accident_year: int | None = None) -> RunoffCase:
    """The inputs for one line and accident year. Default: those of `report.worked`, or the largest line's latest."""
    if v.runoff is None or (rows := v.runoff.latest(basis := next(iter(v.runoff.rows)))).empty:
        return RunoffCase(MADE_UP, math.nan, 1000, 400, 590, 0.04)
    lines = rows["line"].fillna("").replace("", _ALL_LINES) if "line" in rows else [_ALL_LINES] * len(rows)
    records = dict(zip(zip(lines, rows["accident_year"].tolist(), strict=True), rows.to_dict("records"), strict=True))
    sizes: dict[str, float] = {}
    for (name, _), cells in records.items():
        sizes[name] = sizes.get(name, 0.0) + cells["opening"]
    line = chosen_line(v, line, sizes)
    year = chosen_year(
        v, accident_year, line, {key[1]: each["opening"] for key, each in records.items() if key[0] == line}
    )
    kind = v.params.runoff.years if v.params.runoff else "accident"
    subject = f"{line}, {f'prior {kind} years' if year == PRIOR else f'{kind} year {year}'}, {basis}"
    excess, *amounts = (records[line, year][name] for name in ("excess", "opening", "old_paid", "closing"))
    return RunoffCase(subject, excess, amounts[0], amounts[1], amounts[2], v.runoff.yields[v.runoff.year])


@step("runoff")
def worked_example(v: Valuation, _: Runoff) -> Blocks:
    """One accident year's excess or deficiency in the latest year, tied out (Runoff, sections 1.2 and 2)."""
    if not (one := case(v)).is_valued:
        return
    income = one.rate * (one.opening + one.closing) / 2
    items: list[Item] = [
        ("opening", "(a) Liability at the start of the year", one.opening),
        ("paid", "(b) Paid in the year", one.paid),
        ("closing", "(c) Liability at the end of the year", one.closing),
        ("yield", "(d) Yield", one.rate, "percent2"),
        ("income", "(e) Investment income: d × (a + c) / 2", income),
        ("excess", "Excess (deficiency): a + e − b − c", one.opening + income - one.paid - one.closing),
    ]
    yield Text(f"{ref('worked.runoff')} applies the formula to one part of the latest year’s runoff.")
    yield statement("worked.runoff", f"Worked example: the runoff of {one.subject}", items, one)
