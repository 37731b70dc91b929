"""The whole workbook, in the order of a valuation."""

import numpy as np

from aareport.errors import InputError
from aareport.valuation import Valuation
from aareport.workbook.assumptions import Model
from aareport.workbook.book import Book
from aareport.workbook.claims import summarise, value_line
from aareport.workbook.coverage import CoverageLines, coverage_groups
from aareport.workbook.curves import yield_curves
from aareport.workbook.discounting import Discounting, Rates, all_payments
from aareport.workbook.future_claims import future_claims
from aareport.workbook.guide import write_guide
from aareport.workbook.incurred import IncurredCells
from aareport.workbook.margins import LABELS, margin_cells
from aareport.workbook.patterns import Patterns
from aareport.workbook.payments import project
from aareport.workbook.premium import PremiumCells
from aareport.workbook.results import Results, Steps
from aareport.workbook.unearned import UnearnedCells
from aareport.workbook.unpaid import unpaid_claims

# The company's sheets, in order. Those of the lines follow, and one that stays empty is left out.
_SHEETS = {
    "Guide": "Valuation model",
    "Results": "Results",
    "Check": "Check against aareport",
    "Assumptions": "Assumptions, with their names here and their keys in the parameter set",
    "Curves": "Yield curves",
    "Claims": "Claim liabilities by line",
    "Payments": "Claim payments by line",
    "Discounting": "Discount factors of claims",
    "Premium": "Premium liabilities",
    "Loss ratios": "Loss ratios of the unearned premium",
    "Future claims": "Timing and discounting of the unearned premium's claims",
    "Incurred claims": "IFRS 17: incurred claims by line",
    "Risk adjustment": "IFRS 17: risk adjustment at a confidence level",
    "Remaining coverage": "IFRS 17: remaining coverage",
}
_WIDTHS = {"Guide": (40, 110), "Results": (44, 16, 36), "Check": (60, 16, 16, 16), "Assumptions": (44, 13.5, 30, 30)}


def _require_pc(v: Valuation) -> None:
    """Refuses a parameter set that values no P&C liabilities."""
    if not (v.claims or v.premium or (v.ifrs17 and (v.ifrs17.incurred or v.ifrs17.remaining))):
        raise InputError(
            f"--to model: {v.inputs.sources[0]} values no P&C liabilities, which are all that the model workbook "
            "calculates; expected a `claims` or `premium` section, or another format such as xlsx"
        )


def build_book(v: Valuation) -> Book:
    """Every stage as formulas, each compared with the valuation's own result."""
    _require_pc(v)
    sizes = [np.abs(v.projection.flows.of("gross")).sum() if v.projection else 0, 1.0]
    book = Book(float(max(*sizes, np.abs(v.unearned.columns["gross_upr"]).sum() if v.unearned else 0)))
    sheets = {name: book.sheet(name, title, widths=_WIDTHS.get(name, (30,))) for name, title in _SHEETS.items()}
    model = Model(v, book, sheets)
    results = Results(model, sheets["Results"])
    with np.errstate(all="ignore"):  # as in a spreadsheet, the branch of an IF that is not taken may have no value
        _calculate(model, results)
        differing = results.check(sheets["Check"])
    book.sheets = [each for each in book.sheets if each.cells or each is sheets["Guide"]]
    write_guide(sheets["Guide"], book, differing)
    return book


def _calculate(model: Model, results: Results) -> None:
    v, sheets, section = model.v, model.sheets, model.v.params.ifrs17
    rates = Rates(model, v.discount) if v.discount else None
    for name in LABELS if v.claims else ():
        margin_cells(model, name)
    yields = yield_curves(model, v.ifrs17.curves) if v.ifrs17 and v.ifrs17.pc_totals else {}
    lines, premium, incurred, coverage = {}, None, None, None
    if v.projection and v.params.claims:
        lines = {line: unpaid_claims(model, v.projection, v.params.claims, line) for line in v.projection.rows}
    patterns = Patterns(lines)
    if projection := v.projection:
        payments = {name: project(model, projection, patterns, line) for name, line in lines.items()}
        discounting = Discounting(
            model, sheets["Discounting"], projection, max(each.periods for each in payments.values())
        )
        totals = all_payments(sheets["Payments"], discounting.table.keys, list(payments.values()))
        if rates and v.claims:
            rates.read_risk_free(sheets["Payments"], discounting.times, totals)
            valued = {line: value_line(model, v.claims, each, rates, discounting) for line, each in payments.items()}
            results.claims(summarise(sheets["Claims"], v.claims, valued))
        if section and v.ifrs17 and v.ifrs17.incurred:
            sheet = sheets["Incurred claims"]
            incurred = IncurredCells(
                model, sheet, section, v.ifrs17.incurred, payments, discounting, yields["incurred"]
            )
    if v.unearned:
        cells = UnearnedCells(model, sheets["Premium"], v.unearned, lines)
        future = future_claims(model, sheets["Future claims"], cells, patterns)
        if v.premium:
            premium = PremiumCells(model, v.premium, cells, future, rates)
            results.premium(premium.steps, premium.equity)
        if section and v.ifrs17 and (remaining := v.ifrs17.remaining):
            by_line = CoverageLines(model, sheets["Remaining coverage"], section, remaining, cells)
            by_line.balances(yields["coverage"])
            by_line.costs(future, yields["coverage"], incurred)
            by_line.recoveries(future, yields["coverage"], premium.steps["gross"]["pv"] if premium else None)
            coverage = coverage_groups(sheets["Remaining coverage"], remaining, by_line.steps)
    nothing: Steps = {}
    results.ifrs17(incurred.steps if incurred else nothing, coverage or nothing)
    results.group()
