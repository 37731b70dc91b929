"""IFRS 17: the liability for incurred claims, and its reinsurance."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.ifrs17.incurred import PAID_RECOVERABLE, Incurred
from aareport.ifrs17.settings import KEY, Ifrs17
from aareport.workbook import formulas as f
from aareport.workbook import risk
from aareport.workbook.assumptions import Model
from aareport.workbook.book import MONEY, PERCENT, YEARS, Entry, Fixed, Given, Sheet
from aareport.workbook.curves import Yields
from aareport.workbook.discounting import Discounting
from aareport.workbook.formulas import MISSING, ZERO, Expr, when
from aareport.workbook.payments import Payments
from aareport.workbook.tables import Step, Table

LABELS = {
    "undiscounted": "Undiscounted",
    "pv": "Present value",
    "risk_adjustment": "Risk adjustment",
    "lic": "Liability for incurred claims",
    "ceded_undiscounted": "Ceded, undiscounted",
    "ceded_pv": "Ceded present value",
    "non_performance": "Non-performance",
    "ceded_risk_adjustment": "Risk transferred",
    "asset": "Reinsurance asset",
}
SETTLEMENTS = "Structured settlements held apart"
_SETTLEMENTS = "The total of the annuities, which are not listed."


def non_performance(model: Model, line: str, ceded: Expr) -> Expr:
    """The share of a line's ceded payments that is expected not to be made."""
    section = model.v.params.ifrs17
    shares = model.setting("ifrs17.non_performance", "non_performance", "Share of ceded payments that is not recovered")
    return shares.get(line) or (when(ceded.equals(0), 0, MISSING) if section and section.non_performance else ZERO)


class IncurredCells:
    """`steps` has the columns of LABELS, by line."""

    def __init__(
        self,
        model: Model,
        sheet: Sheet,
        section: Ifrs17,
        valued: Incurred,
        payments: Mapping[str, Payments],
        discounting: Discounting,
        yields: Yields,
    ) -> None:
        self._model, self._section, self._valued, self._payments = model, section, valued, payments
        self._tables = {
            line: Table(each.line.sheet, "IFRS 17: incurred claims", "Accident year", each.line.years, totals=True)
            for line, each in payments.items()
        }
        self._years: dict[str, dict[str, Step[int]]] = {}
        factors = yields.factors(discounting.table, discounting.times)
        self._add("undiscounted", lambda line, year: payments[line].value("gross", year))
        pv = self._add("pv", lambda line, year: payments[line].value("gross", year, factors))
        if section.risk_adjustment.method == "margin":
            method = risk.by_margin(model, pv)
        elif section.risk_adjustment.method == "cost_of_capital" or valued.variability is None:
            method = risk.by_cost_of_capital(model, payments, pv, discounting, factors, yields)
        else:
            method = risk.by_quantile(model, section.risk_adjustment, valued, valued.variability, payments, pv)
        adjustment = self._add("risk_adjustment", method)
        self._add("lic", lambda line, year: pv[line][year] + adjustment[line][year])
        apart = [each for each in valued.settlements if not each.line]
        others, last = list(valued.claims.external_durations), [PAID_RECOVERABLE] * bool(section.paid_recoverable)
        note = f"As given by another actuary, so no rate moves them: {', '.join(others)}." if others else ""
        rows = [*payments, *others, *[SETTLEMENTS] * bool(apart), *last]
        table = Table(sheet, "Incurred claims and their reinsurance", "Line", rows, note, totals=True)
        self._ratios = self._risk_ratios(sheet)
        self._reinsurance(factors)
        self.steps: dict[str, Step[str]] = {}
        self._summarise(table, self._settlements(sheet, yields) if apart else {})

    def _add(self, amount: str, formula: Callable[[str, int], Expr], ceded_only: bool = False) -> dict[str, Step[int]]:
        """A column on each line's sheet."""
        self._years[amount] = {}
        for line, table in self._tables.items():
            if ceded_only and not self._payments[line].line.ceding:
                continue
            self._years[amount][line] = step = table.step(LABELS[amount])
            for year, row in zip(table.keys, self._valued.claims.rows[line], strict=True):
                step.put(year, formula(line, year), self._valued.years[amount][row])
            step.close()
        return self._years[amount]

    def _risk_ratios(self, sheet: Sheet) -> Step[str]:
        note = "Over the accident years with a present value above zero. It serves amounts with no ratio of their own."
        table = Table(sheet, "Risk adjustment as a share of the present value", "Line", self._tables, note, totals=True)

        def usable(amount: str) -> Step[str]:
            pv, adjustment = self._years["pv"], self._years["risk_adjustment"]
            return table.add(
                LABELS[amount],
                lambda line: f.sum_where(
                    self._years[amount][line].span(), (pv[line].span(), ">", 0), (adjustment[line].span(), ">=", 0)
                ),
            )

        pv, adjustment, ratios = usable("pv"), usable("risk_adjustment"), table.step("Share", PERCENT)
        ratios.close(when(pv.total > 0, adjustment.total / pv.total, f.NO_VALUE))
        for line in table.keys:
            ratios.put(line, when(pv[line] > 1e-9, adjustment[line] / pv[line], ratios.total))
        return ratios

    def ratio(self, line: str) -> Expr:
        """A line's risk adjustment over its present value, or else all lines'."""
        return self._ratios.get(line, self._ratios.total)

    def _transferred(
        self, line: str, pv: Expr, adjustment: Expr, ceded: Expr, all_ceded: Expr, otherwise: Expr
    ) -> Expr:
        label = "Risk transferred, as a share of the ceded present value"
        if margin := self._model.setting(f"{KEY}.ceded_margin", "ceded_risk_margin", label).get(line):
            return risk.unsigned(ceded * margin, all_ceded)
        return ceded * when(f.absolute(pv) > 1e-9, adjustment / pv, otherwise)

    def _reinsurance(self, factors: Step[int]) -> None:
        payments, pv, adjustment = self._payments, self._years["pv"], self._years["risk_adjustment"]
        self._add("ceded_undiscounted", lambda line, year: payments[line].value("ceded", year), True)
        ceded = self._add("ceded_pv", lambda line, year: payments[line].value("ceded", year, factors), True)

        def transferred(line: str, year: int) -> Expr:
            amounts = pv[line][year], adjustment[line][year], ceded[line][year], ceded[line].total
            return self._transferred(line, *amounts, f.number_or_zero(self.ratio(line)))

        def lost(line: str, year: int) -> Expr:
            return -ceded[line][year] * non_performance(self._model, line, ceded[line][year])

        parts = [ceded, self._add("non_performance", lost, True), self._add("ceded_risk_adjustment", transferred, True)]
        self._add("asset", lambda line, year: f.added(part[line][year] for part in parts), True)

    def _settlements(self, sheet: Sheet, yields: Yields) -> dict[str, Expr]:
        due: dict[int, float] = {}
        for each in (each for each in self._valued.settlements if not each.line):
            for time, amount in zip(each.times, each.payments, strict=True):
                due[int(time) + 1] = due.get(int(time) + 1, 0.0) + amount
        table = Table(sheet, SETTLEMENTS, "Year from now", sorted(due), totals=True)
        paid = table.add("Payments", lambda year: Fixed(due[year], _SETTLEMENTS))
        factors = yields.factors(table, table.add("Years to payment", lambda year: table.header[year] - 0.5, YEARS))
        return {
            "undiscounted": paid.total,
            "pv": table.add("Present value", lambda year: paid[year] * factors[year]).total,
        }

    def _summarise(self, table: Table[str], settlements: Mapping[str, Expr]) -> None:
        valued, steps, model = self._valued, self.steps, self._model
        frame, apart = valued.by_line, [each.name for each in valued.settlements if not each.line]
        records = self._section.external.records().values() if self._section.external else ()
        given = {cells["line"]: cells for cells in records}

        def of_others(amount: str, line: str) -> Entry:
            cells = {name: step[line] for name, step in steps.items()}
            if amount == "lic":
                return cells["pv"] + cells["risk_adjustment"]
            if amount == "asset":
                return cells["ceded_pv"] + cells["non_performance"] + cells["ceded_risk_adjustment"]
            if line == SETTLEMENTS:
                return (
                    cells["pv"] * self._ratios.total if amount == "risk_adjustment" else settlements.get(amount, ZERO)
                )
            if line == PAID_RECOVERABLE:
                label = "Recoverable on paid claims"
                is_due = amount in ("ceded_undiscounted", "ceded_pv")
                return model.number("ifrs17.paid_recoverable", "paid_recoverable", label, MONEY) if is_due else ZERO
            if amount == "non_performance":
                return -cells["ceded_pv"] * non_performance(model, line, cells["ceded_pv"])
            if "risk" not in amount or not np.isnan(given.get(line, {}).get(amount, np.nan)):
                return Given(frame.at[line, amount])
            if amount == "risk_adjustment":
                is_margin = self._section.risk_adjustment.method == "margin"
                margin = is_margin and risk.margins(model).get(line, model.v.calendar.year)
                return f.absolute(cells["pv"]) * (margin or self._ratios.total)
            ceded = cells["ceded_pv"]
            return self._transferred(line, cells["pv"], cells["risk_adjustment"], ceded, ceded, ZERO)

        for amount, label in LABELS.items():
            step, own = table.step(label), self._years[amount]
            for line in table.keys:
                entry = (own[line].total if line in own else ZERO) if line in self._tables else of_others(amount, line)
                step.put(
                    line,
                    entry,
                    frame.loc[apart, amount].sum() if line == SETTLEMENTS and apart else frame.at[line, amount],
                )
            step.close()
            steps[amount] = step
