"""The whole workbook, in the order of a valuation."""

from typing import NamedTuple

import numpy as np

from aareport.claims.projection import Projection
from aareport.errors import InputError
from aareport.premium.unearned import Unearned
from aareport.valuation import Valuation
from aareport.words import say
from aareport.workbook.assumptions import Model
from aareport.workbook.book import Book
from aareport.workbook.check import write_checks
from aareport.workbook.claims import summarise, value_line
from aareport.workbook.coverage import CoverageLines, contract_groups
from aareport.workbook.curves import Yields, yield_curves
from aareport.workbook.discounting import Discounting, Rates, all_payments
from aareport.workbook.future_claims import future_claims
from aareport.workbook.guide import write_guide
from aareport.workbook.incurred import IncurredCells
from aareport.workbook.margins import MARGINS, margin_cells
from aareport.workbook.patterns import Patterns
from aareport.workbook.payments import project
from aareport.workbook.premium import PremiumCells
from aareport.workbook.results import Results, Steps
from aareport.workbook.unearned import UnearnedCells
from aareport.workbook.unpaid import Line, unpaid_claims


class _Tab(NamedTuple):
    """One of the company's sheets, with the widths of its first columns."""

    name: str
    title: str
    widths: tuple[float, ...] = (30,)


# In order. The sheets of the lines follow, and one that stays empty is left out.
_SHEETS = {
    "guide": _Tab(say("Guide"), say("Valuation model"), widths=(40, 110)),
    "results": _Tab(say("Results"), say("Results"), widths=(44, 16, 36)),
    "check": _Tab(say("Check"), say("Check against aareport"), widths=(60, 16, 16, 16)),
    "assumptions": _Tab(
        say("Assumptions"),
        say("Assumptions, with their names here and their keys in the parameter set"),
        widths=(44, 13.5, 30, 30),
    ),
    "curves": _Tab(say("Curves"), say("Yield curves")),
    "claims": _Tab(say("Claims"), say("Claim liabilities by line")),
    "payments": _Tab(say("Payments"), say("Claim payments by line")),
    "discounting": _Tab(say("Discounting"), say("Discount factors of claims")),
    "premium": _Tab(say("Premium"), say("Premium liabilities")),
    "loss_ratios": _Tab(say("Loss ratios"), say("Loss ratios of the unearned premium")),
    "future_claims": _Tab(say("Future claims"), say("Timing and discounting of the unearned premium's claims")),
    "incurred": _Tab(say("Incurred claims"), say("IFRS 17: incurred claims by line")),
    "risk_adjustment": _Tab(say("Risk adjustment"), say("IFRS 17: risk adjustment at a confidence level")),
    "coverage": _Tab(say("Remaining coverage"), say("IFRS 17: remaining coverage")),
}


def _require_pc(v: Valuation) -> None:
    """Refuses a parameter set that values no P&C liabilities."""
    if not (v.claims or v.premium or (v.ifrs17 and (v.ifrs17.incurred or v.ifrs17.remaining))):
        raise InputError(
            f"--to model: {v.inputs.sources[0]} values no P&C liabilities, which are all that the model workbook "
            "calculates; expected a `claims` or `premium` section, or another format such as xlsx"
        )


def _scale(v: Valuation) -> float:
    """The size of the company's amounts: its gross claim payments or its gross UPR, and at least 1."""
    sizes = [1.0]
    if v.projection:
        sizes.append(np.abs(v.projection.flows.of("gross")).sum())
    if v.unearned:
        sizes.append(np.abs(v.unearned.columns["gross_upr"]).sum())
    return float(max(sizes))


def build_book(v: Valuation, version: str = "") -> Book:
    """Every stage as formulas, each compared with the valuation's own result. The guide names `version`."""
    _require_pc(v)
    book = Book(_scale(v), v.language)
    sheets = {key: book.sheet(tab.name, tab.title, widths=tab.widths) for key, tab in _SHEETS.items()}
    model = Model(v, book, sheets)
    results = Results(model, sheets["results"])
    with np.errstate(all="ignore"):  # as in a spreadsheet, the branch of an IF that is not taken may have no value
        _Stages(model, results).write()
        differing = write_checks(sheets["check"], results.totals, results.by_line)
    book.sheets = [sheet for sheet in book.sheets if sheet.cells or sheet is sheets["guide"]]
    write_guide(sheets["guide"], book, differing, version)
    return book


class _Stages:
    """The stages of a valuation, with the cells that each leaves for the later ones."""

    def __init__(self, model: Model, results: Results) -> None:
        self._model = model
        self._results = results
        self._rates: Rates | None = None
        self._yields: dict[str, Yields] = {}
        self._lines: dict[str, Line] = {}
        self._incurred: IncurredCells | None = None
        self._coverage: Steps = {}

    def write(self) -> None:
        """Writes every stage that the parameter set has."""
        v = self._model.v
        self._rates_and_margins()
        if v.projection and v.params.claims:
            for name in v.projection.rows:
                self._lines[name] = unpaid_claims(self._model, v.projection, v.params.claims, name)
        patterns = Patterns(self._lines)
        if v.projection:
            self._value_claims(v.projection, patterns)
        if v.unearned:
            self._value_premium(v.unearned, patterns)
        incurred: Steps = {}
        if self._incurred:
            incurred = self._incurred.steps
        self._results.ifrs17(incurred, self._coverage)
        self._results.group()

    def _rates_and_margins(self) -> None:
        """These come first, so that they head the sheet of assumptions."""
        model = self._model
        v = model.v
        if v.discount:
            self._rates = Rates(model, v.discount)
        if v.claims:
            for name in MARGINS:
                margin_cells(model, name)
        if v.ifrs17 and v.ifrs17.pc_totals:
            self._yields = yield_curves(model, v.ifrs17.curves)

    def _value_claims(self, projection: Projection, patterns: Patterns) -> None:
        """The payments of unpaid claims, and their value on the notes' basis and under IFRS 17."""
        model = self._model
        v = model.v
        payments = {name: project(model, projection, patterns, line) for name, line in self._lines.items()}
        periods = max(of_line.periods for of_line in payments.values())
        discounting = Discounting(model, model.sheets["discounting"], projection, periods)
        totals = all_payments(model.sheets["payments"], discounting.table.keys, list(payments.values()))
        if self._rates and v.claims:
            self._rates.read_risk_free(model.sheets["payments"], discounting.times, totals)
            by_line = {
                name: value_line(model, v.claims, of_line, self._rates, discounting)
                for name, of_line in payments.items()
            }
            self._results.claims(summarise(model.sheets["claims"], v.claims, by_line))
        if v.params.ifrs17 and v.ifrs17 and v.ifrs17.incurred:
            self._incurred = IncurredCells(
                model,
                section=v.params.ifrs17,
                valued=v.ifrs17.incurred,
                payments=payments,
                discounting=discounting,
                yields=self._yields["incurred"],
            )

    def _value_premium(self, unearned: Unearned, patterns: Patterns) -> None:
        """The costs of the unearned premium, and their value on the notes' basis and under IFRS 17."""
        model = self._model
        v = model.v
        cells = UnearnedCells(model, model.sheets["premium"], unearned, self._lines)
        future = future_claims(model, model.sheets["future_claims"], cells, patterns)
        notes_pv = None
        if v.premium:
            premium = PremiumCells(model, v.premium, cells, future, self._rates)
            self._results.premium(premium.steps, premium.equity)
            notes_pv = premium.steps["gross"]["pv"]
        if v.ifrs17_as_valued and v.ifrs17 and v.ifrs17.remaining:
            sheet = model.sheets["coverage"]
            yields = self._yields["coverage"]
            by_line = CoverageLines(model, sheet, v.ifrs17_as_valued, v.ifrs17.remaining, cells)
            by_line.balances(yields)
            by_line.costs(future, yields, self._incurred)
            by_line.recoveries(future, yields, notes_pv)
            self._coverage = contract_groups(sheet, v.ifrs17.remaining, by_line.steps)
