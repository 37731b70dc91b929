"""IFRS 17: the liability for incurred claims, and its reinsurance."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.ifrs17.credit import has_own_rates
from aareport.ifrs17.incurred import FUNDS_WITHHELD, PAID_RECOVERABLE, Incurred
from aareport.ifrs17.risk_settings import KEY
from aareport.ifrs17.settings import Ifrs17
from aareport.words import say, separated
from aareport.workbook import formulas as f
from aareport.workbook import risk
from aareport.workbook.assumptions import Model
from aareport.workbook.book import MONEY, PERCENT, YEARS, Entry, Fixed, Given, Sheet
from aareport.workbook.curves import Yields
from aareport.workbook.discounting import Discounting
from aareport.workbook.formulas import MISSING, ZERO, Expr, when
from aareport.workbook.labels import ACCIDENT_YEAR, LINE
from aareport.workbook.payments import Payments
from aareport.workbook.tables import Step, Table

_AMOUNTS = {
    "undiscounted": say("Undiscounted"),
    "pv": say("Present value"),
    "risk_adjustment": say("Risk adjustment"),
    "lic": say("Liability for incurred claims"),
    "ceded_undiscounted": say("Ceded, undiscounted"),
    "ceded_pv": say("Ceded present value"),
    "non_performance": say("Non-performance"),
    "ceded_risk_adjustment": say("Risk transferred"),
    "asset": say("Reinsurance asset"),
}
_SETTLEMENTS = "Structured settlements held apart"
_ROW_LABELS = {
    _SETTLEMENTS: say("Structured settlements held apart"),
    FUNDS_WITHHELD: say("Funds withheld"),
    PAID_RECOVERABLE: say("Recoverable on paid claims"),
}
_NOT_LISTED = say("The total of the annuities, which are not listed.")
_NET_NOT_MODELLED = say("The net risk adjustment is not modelled, so this does not follow the inputs.")
_CEDED_MARGIN = say("Risk transferred, as a share of the ceded present value")
_FROM_REINSURERS = say("From each reinsurer’s own rate, share and security, which are not modelled.")
_NOT_RECOVERED = say("Share of ceded payments that is not recovered")


def non_performance(model: Model, line: str, ceded: Expr) -> Expr:
    """The share of a line's ceded payments that is expected not to be made."""
    section = model.v.ifrs17_as_valued
    if section and section.non_performance and has_own_rates(section):
        rates = model.derived("ifrs17.non_performance", section.non_performance, _NOT_RECOVERED, _FROM_REINSURERS)
    else:
        rates = model.setting("ifrs17.non_performance", "non_performance", _NOT_RECOVERED)
    share = rates.get(line)
    if share:
        return share
    if section and section.non_performance:  # it is given for other lines, so this one needs it if it cedes
        return when(ceded.equals(0), 0, MISSING)
    return ZERO


class IncurredCells:
    """A table by accident year on each line's sheet, and their totals. `steps` has each amount by line."""

    def __init__(
        self,
        model: Model,
        section: Ifrs17,
        valued: Incurred,
        payments: Mapping[str, Payments],
        discounting: Discounting,
        yields: Yields,
    ) -> None:
        self._model = model
        self._section = section
        self._valued = valued
        self._payments = payments
        self._held_apart = [settlement for settlement in valued.settlements if not settlement.line]
        title = say("IFRS 17: incurred claims")
        self._tables = {
            name: Table(of_line.line.sheet, title, ACCIDENT_YEAR, of_line.line.years, totals=True)
            for name, of_line in payments.items()
        }
        self._by_year: dict[str, dict[str, Step[int]]] = {}
        """By amount and line."""

        factors = yields.factors(discounting.table, discounting.times)
        self._add("undiscounted", lambda line, year: payments[line].value("gross", year))
        pv = self._add("pv", lambda line, year: payments[line].value("gross", year, factors))
        adjustment = self._add("risk_adjustment", self._risk_method(discounting, factors, yields))
        self._add("lic", lambda line, year: pv[line][year] + adjustment[line][year])

        sheet = model.sheets["incurred"]
        summary = self._summary_table(sheet)
        self._ratios = self._risk_ratios(sheet)
        self._reinsurance(factors)
        self._settlements = self._value_settlements(sheet, yields)
        self.steps: dict[str, Step[str]] = {}
        self._summarise(summary)

    def _add(self, amount: str, formula: Callable[[str, int], Entry], ceded_only: bool = False) -> dict[str, Step[int]]:
        """A column on each line's sheet."""
        columns = {}
        for line, table in self._tables.items():
            if ceded_only and not self._payments[line].line.ceding:
                continue
            column = table.step(_AMOUNTS[amount])
            for year, row in zip(table.keys, self._valued.claims.rows[line], strict=True):
                column.put(year, formula(line, year), self._valued.years[amount][row])
            column.close()
            columns[line] = column
        self._by_year[amount] = columns
        return columns

    def _risk_method(self, discounting: Discounting, factors: Step[int], yields: Yields) -> risk.Risk:
        """Writes the workings of the chosen method of risk adjustment."""
        settings = self._section.risk_adjustment
        variability = self._valued.variability
        pv = self._by_year["pv"]
        if settings.method == "margin":
            return risk.by_margin(self._model, pv)
        if settings.method == "cost_of_capital" or variability is None:
            return risk.by_cost_of_capital(
                self._model, settings, self._payments, pv, discounting=discounting, factors=factors, yields=yields
            )
        return risk.by_quantile(self._model, settings, self._valued, variability, payments=self._payments, pv=pv)

    def _summary_table(self, sheet: Sheet) -> Table[str]:
        """An empty table with a row for each line, and for each amount that belongs to none."""
        valued_by_others = list(self._valued.claims.external_durations)
        note = ""
        if valued_by_others:
            note = say(
                "As given by another actuary, so no rate moves them: {lines}.", lines=separated(valued_by_others)
            )
        rows = [*self._payments, *valued_by_others]
        if self._held_apart:
            rows.append(_SETTLEMENTS)
        if self._section.paid_recoverable:
            rows.append(PAID_RECOVERABLE)
        if self._valued.funds_withheld:
            rows.append(FUNDS_WITHHELD)
        title = say("Incurred claims and their reinsurance")
        return Table(sheet, title, LINE, rows, note, totals=True, label=lambda row: _ROW_LABELS.get(row, row))

    def _risk_ratios(self, sheet: Sheet) -> Step[str]:
        """Writes each line's risk adjustment over its present value, and that of all lines."""
        title = say("Risk adjustment as a share of the present value")
        note = say(
            "Over the accident years with a present value above zero. It serves amounts with no ratio of their own."
        )
        table = Table(sheet, title, LINE, self._tables, note, totals=True)

        def over_usable_years(amount: str, line: str) -> Expr:
            has_value = (self._by_year["pv"][line].span(), ">", 0)
            has_risk = (self._by_year["risk_adjustment"][line].span(), ">=", 0)
            return f.sum_where(self._by_year[amount][line].span(), has_value, has_risk)

        pv = table.add(_AMOUNTS["pv"], lambda line: over_usable_years("pv", line))
        adjustment = table.add(_AMOUNTS["risk_adjustment"], lambda line: over_usable_years("risk_adjustment", line))
        ratios = table.step(say("Share"), PERCENT)
        of_all_lines = ratios.close(when(pv.total > 0, adjustment.total / pv.total, f.NO_VALUE))
        for line in table.keys:
            ratios.put(line, when(pv[line] > 1e-9, adjustment[line] / pv[line], of_all_lines))
        return ratios

    def ratio(self, line: str) -> Expr:
        """A line's risk adjustment over its present value, or else all lines'."""
        return self._ratios.get(line, self._ratios.total)

    def _transferred(
        self, line: str, pv: Expr, adjustment: Expr, ceded_pv: Expr, ceded_of_line: Expr, usual_ratio: Expr
    ) -> Expr:
        """The risk transferred: the ceded present value, times its own margin or else the gross claims' ratio."""
        margin = self._model.setting(f"{KEY}.ceded_margin", "ceded_risk_margin", _CEDED_MARGIN).get(line)
        if margin:
            return risk.unsigned(ceded_pv * margin, ceded_of_line)
        return ceded_pv * when(f.absolute(pv) > 1e-9, adjustment / pv, usual_ratio)

    def _gross_less_net(self, line: str, year: int, ceded_pv: Step[int]) -> Entry:
        """The gross risk adjustment less the net one. Only a net margin is modelled."""
        if self._section.risk_adjustment.method != "margin":
            return Fixed(self._valued.by_year.at[(line, year), "ceded_risk_adjustment"], _NET_NOT_MODELLED)
        label = say("Net risk adjustment, as a share of the net present value")
        margin = self._model.setting(f"{KEY}.net_margin", "net_risk_margin", label).get(line, year) or MISSING
        pv = self._by_year["pv"][line]
        net = risk.unsigned((pv[year] - ceded_pv[year]) * margin, pv.total - ceded_pv.total)
        return when(f.absolute(ceded_pv[year]) > 1e-9, self._by_year["risk_adjustment"][line][year] - net, ZERO)

    def _non_performance(self, line: str, ceded_pv: Expr) -> Expr:
        return -ceded_pv * non_performance(self._model, line, ceded_pv)

    def _reinsurance(self, factors: Step[int]) -> None:
        """The asset: the ceded present value, less what will not be recovered, plus the risk transferred."""
        payments = self._payments
        self._add("ceded_undiscounted", lambda line, year: payments[line].value("ceded", year), ceded_only=True)
        ceded = self._add("ceded_pv", lambda line, year: payments[line].value("ceded", year, factors), ceded_only=True)

        def risk_transferred(line: str, year: int) -> Entry:
            if self._section.risk_adjustment.ceded_method == "gross_less_net":
                return self._gross_less_net(line, year, ceded[line])
            return self._transferred(
                line,
                pv=self._by_year["pv"][line][year],
                adjustment=self._by_year["risk_adjustment"][line][year],
                ceded_pv=ceded[line][year],
                ceded_of_line=ceded[line].total,
                usual_ratio=f.number_or_zero(self.ratio(line)),
            )

        lost = self._add(
            "non_performance", lambda line, year: self._non_performance(line, ceded[line][year]), ceded_only=True
        )
        transferred = self._add("ceded_risk_adjustment", risk_transferred, ceded_only=True)
        self._add(
            "asset", lambda line, year: ceded[line][year] + lost[line][year] + transferred[line][year], ceded_only=True
        )

    def _value_settlements(self, sheet: Sheet, yields: Yields) -> dict[str, Expr]:
        """Writes the payments of the structured settlements that are in no line. Returns their sum and value."""
        if not self._held_apart:
            return {}
        due: dict[int, float] = {}
        for settlement in self._held_apart:
            for time, amount in zip(settlement.times, settlement.payments, strict=True):
                year = int(time) + 1
                due[year] = due.get(year, 0.0) + amount
        table = Table(sheet, _ROW_LABELS[_SETTLEMENTS], say("Year from now"), sorted(due), totals=True)
        payments = table.add(say("Payments"), lambda year: Fixed(due[year], _NOT_LISTED))
        times = table.add(say("Years to payment"), lambda year: table.header[year] - 0.5, YEARS)
        factors = yields.factors(table, times)
        pv = table.add(_AMOUNTS["pv"], lambda year: payments[year] * factors[year])
        return {"undiscounted": payments.total, "pv": pv.total}

    def _summarise(self, table: Table[str]) -> None:
        valued = self._valued.by_line
        held_apart = [settlement.name for settlement in self._held_apart]
        for amount, label in _AMOUNTS.items():
            column = table.step(label)
            for row in table.keys:
                if row == FUNDS_WITHHELD:
                    column.put(row, Given(-sum(self._valued.funds_withheld.values())) if amount == "asset" else ZERO)
                    continue
                if row == _SETTLEMENTS and held_apart:
                    expected = valued.loc[held_apart, amount].sum()
                else:
                    expected = valued.at[row, amount]
                column.put(row, self._summary_entry(amount, row), expected)
            column.close()
            self.steps[amount] = column

    def _summary_entry(self, amount: str, row: str) -> Entry:
        if row in self._by_year[amount]:
            return self._by_year[amount][row].total
        if row in self._tables:  # a line that cedes nothing
            return ZERO
        earlier = {name: column[row] for name, column in self.steps.items()}
        if amount == "lic":
            return earlier["pv"] + earlier["risk_adjustment"]
        if amount == "asset":
            return earlier["ceded_pv"] + earlier["non_performance"] + earlier["ceded_risk_adjustment"]
        if row == _SETTLEMENTS:
            if amount == "risk_adjustment":
                return earlier["pv"] * self._ratios.total
            return self._settlements.get(amount, ZERO)
        if row == PAID_RECOVERABLE:
            if amount in ("ceded_undiscounted", "ceded_pv"):
                return self._model.number("ifrs17.paid_recoverable", "paid_recoverable", _ROW_LABELS[row], MONEY)
            return ZERO
        return self._valued_by_others(amount, row, earlier)

    def _valued_by_others(self, amount: str, line: str, earlier: Mapping[str, Expr]) -> Entry:
        """An amount of a line that another actuary values: an input, or a formula in the `earlier` ones."""
        if amount == "non_performance":
            return self._non_performance(line, earlier["ceded_pv"])
        if amount == "risk_adjustment" and not self._is_given(amount, line):
            margin = None
            if self._section.risk_adjustment.method == "margin":
                margin = risk.margins(self._model).get(line, self._model.v.calendar.year)
            return f.absolute(earlier["pv"]) * (margin or self._ratios.total)
        if amount == "ceded_risk_adjustment" and not self._is_given(amount, line):
            return self._transferred(
                line,
                pv=earlier["pv"],
                adjustment=earlier["risk_adjustment"],
                ceded_pv=earlier["ceded_pv"],
                ceded_of_line=earlier["ceded_pv"],
                usual_ratio=ZERO,
            )
        return Given(self._valued.by_line.at[line, amount])

    def _is_given(self, amount: str, line: str) -> bool:
        """Whether `ifrs17.external` gives an amount for a line."""
        if not self._section.external:
            return False
        rows = {row["line"]: row for row in self._section.external.records().values()}
        return line in rows and not np.isnan(rows[line].get(amount, np.nan))
