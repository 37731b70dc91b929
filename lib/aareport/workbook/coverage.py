"""IFRS 17: the liability for remaining coverage, its loss component, and its reinsurance."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.ifrs17.coverage import Coverage, reinsured_as
from aareport.ifrs17.settings import KEY, Ifrs17
from aareport.workbook import formulas as f
from aareport.workbook import risk
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, MONEY, PERCENT, YEARS, Entry, Fixed, Given, Sheet
from aareport.workbook.curves import Yields
from aareport.workbook.formulas import MISSING, ONE, Expr, when
from aareport.workbook.future_claims import FutureClaims
from aareport.workbook.incurred import IncurredCells, non_performance
from aareport.workbook.tables import Step, Table
from aareport.workbook.unearned import UnearnedCells

_GROWTH = "Each follows from the financing rate and the policy term, which no other input here moves."
_ADJUSTMENTS = "The total of premium.other, which no other input here moves."
_LABELS = {
    "unearned_premium": "Gross unearned premium",
    "premiums_receivable": "Premiums receivable",
    "acquisition_cash_flows": "Unamortised acquisition cash flows",
    "financing": "Financing",
    "claims": "Present value of gross claims",
    "risk_adjustment": "Risk adjustment",
    "expenses": "Maintenance and contingent commissions",
    "receivable_discount": "Discount on premiums receivable",
    "recoverable": "Recoverable, after non-performance",
    "ceded_upr": "Ceded unearned premium",
    "unearned_commission": "Unearned commissions",
    "premiums_payable": "Premiums payable",
}


class CoverageLines:
    """The amounts by line. `steps` has the rows of _LABELS."""

    def __init__(self, model: Model, sheet: Sheet, section: Ifrs17, valued: Coverage, cells: UnearnedCells) -> None:
        self._model, self._section, self._valued, self._cells = model, section, valued, cells
        self._table = Table(sheet, "Remaining coverage by line", "Line", cells.lines, across=True, totals=True)
        records = section.contracts.records(premiums_payable=0.0).values() if section.contracts else ()
        self._contracts = {each["line"]: each for each in records}
        self.steps: dict[str, Step[str]] = {}

    def _add(self, amount: str, entry: Callable[[str], Entry], name: str = "") -> Step[str]:
        self.steps[amount] = self._table.add(_LABELS[amount], entry, MONEY, self._valued.lines[amount].get, name)
        return self.steps[amount]

    def _input(self, amount: str) -> Step[str]:
        return self._add(amount, lambda line: Given(self._contracts[line][amount]), amount)

    def _having(self, column: str) -> list[str]:
        return [line for line, cells in self._contracts.items() if not np.isnan(cells[column])]

    def balances(self, yields: Yields) -> None:
        """What is on the books, and its financing."""
        table, costs = self._table, self._cells.steps
        premium = self._add("unearned_premium", costs["gross_upr"].__getitem__)
        receivable, acquisition = self._input("premiums_receivable"), self._input("acquisition_cash_flows")
        if financed := self._having("financing_rate"):
            earning = self._cells.unearned.earning
            rates = {line: earning[line].growth(self._contracts[line]["financing_rate"]) - 1 for line in financed}
            growth = table.add(
                "Interest since inception", lambda line: Fixed(rates[line], _GROWTH) if line in rates else None, PERCENT
            )
            self._add("financing", lambda line: (premium[line] - receivable[line] - acquisition[line]) * growth[line])
        if waiting := self._having("receivable_months"):
            months = table.add(
                "Months until receivables are paid",
                lambda line: Given(self._contracts[line]["receivable_months"]) if line in waiting else None,
                YEARS,
            )
            times = table.add("In years", lambda line: months[line] / 12 if line in waiting else None, YEARS)
            factors = yields.factors(table, times, ", receivables")
            self._add(
                "receivable_discount", lambda line: receivable[line] * (1 - factors[line]) if line in waiting else None
            )
        self._add("ceded_upr", costs["ceded_upr"].__getitem__)
        self._add("unearned_commission", costs["unearned_commission"].__getitem__)
        self._input("premiums_payable")

    def costs(self, future: Mapping[str, FutureClaims], yields: Yields, incurred: IncurredCells | None) -> None:
        """The present value of claims, their risk adjustment, and expenses."""
        table, costs, section = self._table, self._cells.steps, self._section
        factors = table.add(
            "Discount factor of gross claims", lambda line: future[line].factor_on("gross", yields), FACTOR
        )
        pv = self._add("claims", lambda line: costs["gross"][line] * factors[line])
        expected = self._valued.lines["margin"].get
        margins = table.add("Risk adjustment, as a share", lambda line: self._margin(line, incurred), PERCENT, expected)
        self._add("risk_adjustment", lambda line: pv[line] * margins[line])
        is_discounted = section.discount_expenses or self._cells.unearned.section.discount_maintenance
        later = yields.factors(table, costs["accident_date"], ", accident date") if is_discounted else None

        def expenses(line: str) -> Expr:
            factor = later[line] if later else ONE
            commission = costs["contingent_commission"][line] * (factor if section.discount_expenses else ONE)
            return costs["maintenance"][line] * factor + commission

        self._add("expenses", expenses)

    def _margin(self, line: str, incurred: IncurredCells | None) -> Expr:
        model, other = self._model, self._cells.unearned.pattern_lines[line]
        settings = [
            model.setting(f"{KEY}.coverage_margin", "coverage_risk_margin", "Risk adjustment of remaining coverage")
        ]
        settings += [risk.margins(model)] if self._section.risk_adjustment.method == "margin" else []
        cells = (each.get(line if each.leaves.names_line(line) else other, model.v.calendar.year) for each in settings)
        return next(filter(None, cells), incurred.ratio(other) if incurred else MISSING)

    def recoveries(self, future: Mapping[str, FutureClaims], yields: Yields, notes_pv: Step[str] | None) -> None:
        """Only a treaty already entered into recovers a loss. `notes_pv` is what a given ceded PV is part of."""
        table, costs, pv, given = (
            self._table,
            self._cells.steps,
            self.steps["claims"],
            self._cells.steps.get("ceded_pv"),
        )
        factors = table.add("Discount factor of net claims", lambda line: future[line].factor_on("net", yields), FACTOR)
        retained = table.add(
            "Claims retained under present treaties",
            lambda line: (
                costs["net_upr"][line] * costs["loss_ratio"][line] * (1 + costs["alae_ratio"][line])
                + costs["ulae"][line]
            ),
        )
        shares = table.add(
            "Given share recovered", lambda line: Given(self._contracts[line]["recovery_share"]), PERCENT
        )

        def ceded_pv(line: str) -> Expr:
            is_all_future = f.both(costs["ceded_upr"][line].equals(0), costs["reinsurance_cost"][line] > 0)
            found = when(is_all_future, 0, f.greatest(pv[line] - retained[line] * factors[line], 0))
            if given and line in given:
                found = given[line] * pv[line] / notes_pv[line] if notes_pv else given[line]
            return f.either(shares[line], found, lambda share: share * pv[line])

        ceded = table.add("Ceded present value", ceded_pv)
        like = dict(zip(self._cells.lines, reinsured_as(self._section, self._cells.unearned), strict=True))
        self._add("recoverable", lambda line: ceded[line] * (1 - non_performance(self._model, like[line], ceded[line])))


def coverage_groups(sheet: Sheet, valued: Coverage, lines: Mapping[str, Step[str]]) -> dict[str, Step[str]]:
    """The onerous test of each group of contracts, and what follows from it."""
    frame, of_line = valued.groups, valued.lines["group"]
    table = Table(sheet, "Remaining coverage by group of contracts", "Group", frame.index, across=True, totals=True)
    steps: dict[str, Step[str]] = {}

    def add(amount: str, label: str, entry: Callable[[str], Entry], format: str = MONEY) -> Step[str]:
        steps[amount] = table.add(label, entry, format, frame[amount].get)
        return steps[amount]

    def gather(*amounts: str) -> None:
        for amount in (amount for amount in amounts if amount in lines):
            add(amount, _LABELS[amount], summed(lines[amount]))

    def summed(step: Step[str]) -> Callable[[str], Expr]:
        return lambda group: step.sum_of(of_line.index[of_line == group])

    def adjustments(amount: str, label: str) -> None:
        if frame[amount].any():
            add(amount, label, lambda group: Fixed(frame.at[group, amount], _ADJUSTMENTS))

    def signed(plus: str, minus: str = "") -> Callable[[str], Expr]:
        def formula(group: str) -> Expr:
            found = f.added(steps[name][group] for name in plus.split() if name in steps)
            for name in (name for name in minus.split() if name in steps):
                found -= steps[name][group]
            return found

        return formula

    gather("unearned_premium", "premiums_receivable", "acquisition_cash_flows", "financing")
    adjustments("premium_adjustments", "Premium adjustments")
    carried = signed("unearned_premium financing premium_adjustments", "premiums_receivable acquisition_cash_flows")
    before = add("before_loss", "Liability before the loss component", carried)
    gather("claims", "risk_adjustment", "expenses", "receivable_discount")
    needed = signed("claims risk_adjustment expenses receivable_discount premium_adjustments", "premiums_receivable")
    fulfilment = add("fulfilment", "Fulfilment cash flows", needed)
    loss = add("loss_component", "Loss component", lambda group: f.greatest(fulfilment[group] - before[group], 0))
    add("lrc", "Liability for remaining coverage", signed("before_loss loss_component"))
    gather("recoverable")
    claims, recoverable = steps["claims"], steps["recoverable"]
    shares = add(
        "recovery_share",
        "Share of claims recovered",
        lambda group: when(claims[group].equals(0), 0, recoverable[group] / claims[group]),
        PERCENT,
    )
    add("loss_recovery", "Loss-recovery component", lambda group: loss[group] * shares[group])
    gather("ceded_upr", "unearned_commission", "premiums_payable")
    adjustments("ceded_adjustments", "Ceded adjustments")
    add(
        "asset",
        "Reinsurance asset",
        signed("loss_recovery ceded_upr", "unearned_commission premiums_payable ceded_adjustments"),
    )
    return steps
