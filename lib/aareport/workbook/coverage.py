"""IFRS 17: the liability for remaining coverage, its loss component, and its reinsurance."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from aareport.ifrs17.coverage import Coverage, reinsured_as
from aareport.ifrs17.gross_ratios import converted_lines
from aareport.ifrs17.risk_settings import KEY
from aareport.ifrs17.settings import Ifrs17
from aareport.premium.treaty_cover import recovery_shares
from aareport.words import say
from aareport.workbook import formulas as f
from aareport.workbook import risk
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, MONEY, PERCENT, YEARS, Entry, Fixed, Given, Sheet
from aareport.workbook.curves import Yields
from aareport.workbook.formulas import MISSING, Expr, when
from aareport.workbook.future_claims import FutureClaims
from aareport.workbook.incurred import IncurredCells, non_performance
from aareport.workbook.labels import LINE, OTHER_PREMIUM
from aareport.workbook.tables import Step, Table
from aareport.workbook.unearned import UnearnedCells

_GROWTH = say("Each follows from the financing rate and the policy term, which no other input here moves.")
_OF_POOL = say("As given in {key}, which no other input here moves.", key="ifrs17.external_coverage")
_TO_GROSS = say("It follows from the triangles’ gross and net loss ratios, and no input here moves it.")
_OF_TREATIES = say("It follows from the terms in {key}, and no input here moves it.", key="reinsurance.treaties")
_OF_COHORTS = say("From the test of each row of {key}, which no input here moves.", key="ifrs17.cohorts")
_OF_BOUND = say("From the test of each row of {key}, which no input here moves.", key="ifrs17.bound")
_LABELS = {
    "general_model": say("Under the general model"),
    "not_offset": say("Added by testing cohorts apart"),
    "bound_loss": say("Loss on contracts not yet begun"),
    "bound_recovery": say("Recovery on contracts not yet begun"),
    "unearned_premium": say("Gross unearned premium"),
    "premiums_receivable": say("Premiums receivable"),
    "acquisition_cash_flows": say("Unamortised acquisition cash flows"),
    "financing": say("Financing"),
    "premium_adjustments": say("Premium adjustments"),
    "before_loss": say("Liability before the loss component"),
    "claims": say("Present value of gross claims"),
    "risk_adjustment": say("Risk adjustment"),
    "expenses": say("Maintenance and contingent commissions"),
    "receivable_discount": say("Discount on premiums receivable"),
    "fulfilment": say("Fulfilment cash flows"),
    "loss_component": say("Loss component"),
    "lrc": say("Liability for remaining coverage"),
    "recoverable": say("Recoverable, after non-performance"),
    "recovery_share": say("Share of claims recovered"),
    "loss_recovery": say("Loss-recovery component"),
    "ceded_upr": say("Ceded unearned premium"),
    "unearned_commission": say("Unearned commissions"),
    "premiums_payable": say("Premiums payable"),
    "ceded_adjustments": say("Ceded adjustments"),
    "asset": say("Reinsurance asset"),
}


class CoverageLines:
    """The amounts by line. `steps` has their rows, under the valuation's names."""

    def __init__(self, model: Model, sheet: Sheet, section: Ifrs17, valued: Coverage, cells: UnearnedCells) -> None:
        self._model = model
        self._section = section
        self._valued = valued
        self._cells = cells
        self._table = Table(sheet, say("Remaining coverage by line"), LINE, cells.lines, across=True, totals=True)
        self._contracts: dict[str, dict[str, Any]] = {}
        if section.contracts:
            self._contracts = {row["line"]: row for row in section.contracts.records(premiums_payable=0.0).values()}
        self.steps: dict[str, Step[str]] = {}
        self._added: dict[str, Step[str]] = {}

    def _add(
        self, amount: str, entry: Callable[[str], Entry], name: str = "", only: Sequence[str] | None = None
    ) -> Step[str]:
        expected = self._valued.lines[amount].get
        self.steps[amount] = self._table.add(_LABELS[amount], entry, expected=expected, name=name, only=only)
        return self.steps[amount]

    def _input(self, amount: str) -> Step[str]:
        return self._add(amount, lambda line: Given(self._contracts[line][amount]), name=amount)

    def _given(self, column: str) -> dict[str, float]:
        """A column of `ifrs17.contracts`, for the lines that give it."""
        return {line: row[column] for line, row in self._contracts.items() if not np.isnan(row[column])}

    def balances(self, yields: Yields) -> None:
        """What is on the books, and its financing."""
        unearned = self._cells.steps
        self._add("unearned_premium", lambda line: unearned["gross_upr"][line])
        self._input("premiums_receivable")
        self._input("acquisition_cash_flows")
        self._financing()
        self._receivable_discount(yields)
        self._add("ceded_upr", lambda line: unearned["ceded_upr"][line])
        self._add("unearned_commission", lambda line: unearned["unearned_commission"][line])
        self._input("premiums_payable")

    def _financing(self) -> None:
        """Interest since inception on the premium received, less acquisition cash flows; where a rate is given."""
        rates = self._given("financing_rate")
        if not rates:
            return
        steps = self.steps
        earning = self._cells.unearned.earning
        interest = self._table.add(
            say("Interest since inception"),
            lambda line: Fixed(earning[line].growth(rates[line]) - 1, _GROWTH),
            PERCENT,
            only=rates,
        )

        def financing(line: str) -> Expr:
            received = steps["unearned_premium"][line] - steps["premiums_receivable"][line]
            return (received - steps["acquisition_cash_flows"][line]) * interest[line]

        self._add("financing", financing)

    def _receivable_discount(self, yields: Yields) -> None:
        """Premiums receivable less their present value, where the months until they are paid are given."""
        given = self._given("receivable_months")
        if not given:
            return
        table = self._table
        receivable = self.steps["premiums_receivable"]
        months = table.add(say("Months until receivables are paid"), lambda line: Given(given[line]), YEARS, only=given)
        times = table.add(say("In years"), lambda line: months[line] / 12, YEARS, only=given)
        factors = yields.factors(table, times, purpose=say("receivables"))
        self._add("receivable_discount", lambda line: receivable[line] * (1 - factors[line]), only=list(given))

    def costs(self, future: Mapping[str, FutureClaims], yields: Yields, incurred: IncurredCells | None) -> None:
        """The present value of claims, their risk adjustment, and expenses."""
        table = self._table
        costs = self._cells.steps
        factors = table.add(
            say("Discount factor of gross claims"), lambda line: future[line].factor_on("gross", yields), FACTOR
        )
        self._gross_factors = factors
        self._to_gross_ratios()
        pv = self._add(
            "claims", lambda line: self._with_added(costs["gross"], line, "gross_losses", "ulae") * factors[line]
        )
        margins = table.add(
            say("Risk adjustment, as a share"),
            lambda line: self._margin(line, incurred),
            PERCENT,
            expected=self._valued.lines["margin"].get,
        )
        self._add("risk_adjustment", lambda line: pv[line] * margins[line])

        discounts_all = self._section.discount_expenses
        to_accident = None
        if discounts_all or self._cells.unearned.section.discount_maintenance:
            to_accident = yields.factors(table, costs["accident_date"], purpose=say("accident date"))

        def expenses(line: str) -> Expr:
            maintenance = costs["maintenance"][line]
            commission = costs["contingent_commission"][line]
            if to_accident:
                maintenance *= to_accident[line]
                if discounts_all:
                    commission *= to_accident[line]
            return maintenance + commission

        self._add("expenses", expenses)

    def _to_gross_ratios(self) -> None:
        """What the gross loss ratio adds to the claims and to their ULAE, for the lines that have only a net one."""
        converted = list(converted_lines(self._cells.unearned))
        if not converted:
            return
        columns = ["gross_losses", "ulae"]
        added = self._valued.unearned.lines[columns] - self._cells.unearned.lines[columns]

        def row(column: str, label: str) -> Step[str]:
            return self._table.add(label, lambda line: Fixed(added.at[line, column], _TO_GROSS), only=converted)

        self._added["gross_losses"] = row("gross_losses", say("Claims added by the gross loss ratio"))
        self._added["ulae"] = row("ulae", say("ULAE added by the gross loss ratio"))

    def _with_added(self, amounts: Step[str], line: str, *columns: str) -> Expr:
        """A line's amount, with what the gross loss ratio adds to these columns."""
        added = [self._added[column][line] for column in columns if self._added and line in self._added[column]]
        return f.added([amounts[line], *added])

    def _margin(self, line: str, incurred: IncurredCells | None) -> Expr:
        """A line's margin for remaining coverage; or else that of its incurred claims, as given or as implied."""
        model = self._model
        pattern_line = self._cells.unearned.pattern_lines[line]
        label = say("Risk adjustment of remaining coverage")
        settings = [model.setting(f"{KEY}.coverage_margin", "coverage_risk_margin", label)]
        if self._section.risk_adjustment.method == "margin":
            settings.append(risk.margins(model))
        for setting in settings:
            margin = setting.get(pattern_line, model.v.calendar.year)
            if setting.leaves.names_line(line):
                margin = setting.get(line, model.v.calendar.year)
            if margin:
                return margin
        if incurred:
            return incurred.ratio(pattern_line)
        return MISSING

    def recoveries(self, future: Mapping[str, FutureClaims], yields: Yields, notes_pv: Step[str] | None) -> None:
        """Only a treaty already entered into recovers a loss. `notes_pv` is what a given ceded PV is part of."""
        table = self._table
        costs = self._cells.steps
        gross_pv = self.steps["claims"]
        given_pv = costs.get("ceded_pv")

        def retained_claims(line: str) -> Expr:
            losses = costs["net_upr"][line] * costs["loss_ratio"][line] * (1 + costs["alae_ratio"][line])
            return losses + self._with_added(costs["ulae"], line, "ulae")

        factors = table.add(
            say("Discount factor of net claims"), lambda line: future[line].factor_on("net", yields), FACTOR
        )
        retained = table.add(say("Claims retained under present treaties"), retained_claims)
        given_shares = table.add(
            say("Given share recovered"), lambda line: Given(self._contracts[line]["recovery_share"]), PERCENT
        )

        by_treaty = recovery_shares(self._cells.unearned.cover)
        treaty_shares = None
        if by_treaty:
            label = say("Share recovered under treaties entered into")
            treaty_shares = table.add(label, lambda line: Fixed(by_treaty[line], _OF_TREATIES), PERCENT, only=by_treaty)

        def without_given_share(line: str) -> Expr:
            has_future_treaties = costs["reinsurance_cost"][line] > 0
            gross_losses = self._with_added(costs["gross_losses"], line, "gross_losses")
            if treaty_shares and line in treaty_shares:
                return treaty_shares[line] * gross_losses * self._gross_factors[line]
            retained_losses = gross_losses * costs["net_upr"][line] / costs["gross_upr"][line]
            retained_by_premium = retained_losses + self._with_added(costs["ulae"], line, "ulae")
            by_premium = f.greatest(gross_pv[line] - retained_by_premium * factors[line], 0)
            by_premium = when(costs["ceded_upr"][line].equals(0), 0, by_premium)
            if given_pv and line in given_pv:
                given = given_pv[line]
                if notes_pv:
                    given = given * gross_pv[line] / notes_pv[line]
                return when(has_future_treaties, f.least(given, by_premium), given)
            return when(has_future_treaties, by_premium, f.greatest(gross_pv[line] - retained[line] * factors[line], 0))

        def ceded_pv(line: str) -> Expr:
            return f.either(given_shares[line], without_given_share(line), use=lambda share: share * gross_pv[line])

        ceded = table.add(say("Ceded present value"), ceded_pv)
        reinsured_like = dict(zip(self._cells.lines, reinsured_as(self._section, self._cells.unearned), strict=True))

        def recoverable(line: str) -> Expr:
            return ceded[line] * (1 - non_performance(self._model, reinsured_like[line], ceded[line]))

        self._add("recoverable", recoverable)


class _ContractGroups:
    """A table with a column for each group of contracts. `steps` has its rows, under the valuation's names."""

    def __init__(self, sheet: Sheet, valued: Coverage, by_line: Mapping[str, Step[str]]) -> None:
        self._valued = valued.groups
        self._contract_group_of = valued.lines["group"]
        self._pools = valued.pools
        self._by_line = by_line
        title = say("Remaining coverage by group of contracts")
        self._table = Table(sheet, title, say("Group"), valued.groups.index, across=True, totals=True)
        self.steps: dict[str, Step[str]] = {}

    def add(self, amount: str, entry: Callable[[str], Entry], format: str = MONEY) -> Step[str]:
        """A row with an entry for each group of contracts, by its name. What another actuary valued is as given."""

        def entry_or_given(name: str) -> Entry:
            if name in self._pools and amount not in ("before_loss", "lrc"):
                return Fixed(self._valued.at[name, amount], _OF_POOL)
            return entry(name)

        self.steps[amount] = self._table.add(_LABELS[amount], entry_or_given, format, expected=self._valued[amount].get)
        return self.steps[amount]

    def gather(self, *amounts: str) -> None:
        """A row for each of these amounts that the lines have, with its sum over each group's lines."""
        for amount in amounts:
            if amount in self._by_line:
                self._gather(amount)

    def _gather(self, amount: str) -> None:
        group_of = self._contract_group_of
        self.add(amount, lambda name: self._by_line[amount].sum_of(group_of.index[group_of == name]))

    def adjustments(self, amount: str, why: str = OTHER_PREMIUM) -> None:
        """A row of the valuation's own figures, unless all are zero."""
        if self._valued[amount].any():
            self.add(amount, lambda name: Fixed(self._valued.at[name, amount], why))

    def cells(self, amount: str, name: str) -> list[Expr]:
        """A group's cell in a row, or no cell if the table lacks that row."""
        if amount in self.steps:
            return [self.steps[amount][name]]
        return []

    def total(self, amount: str, plus: Sequence[str], minus: Sequence[str] = ()) -> Step[str]:
        """A row that adds some earlier rows and takes away others. One that the table lacks is zero."""

        def formula(name: str) -> Expr:
            total = f.added(self.steps[part][name] for part in plus if part in self.steps)
            for part in minus:
                if part in self.steps:
                    total -= self.steps[part][name]
            return total

        return self.add(amount, formula)


def contract_groups(sheet: Sheet, valued: Coverage, by_line: Mapping[str, Step[str]]) -> dict[str, Step[str]]:
    """The onerous test of each group of contracts, and what follows from it."""
    table = _ContractGroups(sheet, valued, by_line)
    table.gather("unearned_premium", "premiums_receivable", "acquisition_cash_flows", "financing")
    table.adjustments("premium_adjustments")
    table.adjustments("general_model", _OF_POOL)
    before_loss = table.total(
        "before_loss",
        plus=["unearned_premium", "financing", "premium_adjustments", "general_model"],
        minus=["premiums_receivable", "acquisition_cash_flows"],
    )
    table.gather("claims", "risk_adjustment", "expenses", "receivable_discount")
    fulfilment = table.total(
        "fulfilment",
        plus=["claims", "risk_adjustment", "expenses", "receivable_discount", "premium_adjustments"],
        minus=["premiums_receivable"],
    )
    table.adjustments("not_offset", _OF_COHORTS)
    table.adjustments("bound_loss", _OF_BOUND)

    def loss_in_force(name: str) -> Expr:
        return f.added([f.greatest(fulfilment[name] - before_loss[name], 0), *table.cells("not_offset", name)])

    loss = table.add("loss_component", lambda name: f.added([loss_in_force(name), *table.cells("bound_loss", name)]))
    table.total("lrc", plus=["before_loss", "loss_component"])

    table.gather("recoverable")
    claims = table.steps["claims"]
    recoverable = table.steps["recoverable"]
    shares = table.add(
        "recovery_share", lambda name: when(claims[name].equals(0), 0, recoverable[name] / claims[name]), PERCENT
    )
    table.adjustments("bound_recovery", _OF_BOUND)

    def loss_recovery(name: str) -> Expr:
        in_force = loss[name]
        if "bound_loss" in table.steps:
            in_force -= table.steps["bound_loss"][name]
        return f.added([in_force * shares[name], *table.cells("bound_recovery", name)])

    table.add("loss_recovery", loss_recovery)
    table.gather("ceded_upr", "unearned_commission", "premiums_payable")
    table.adjustments("ceded_adjustments")
    table.total(
        "asset",
        plus=["loss_recovery", "ceded_upr"],
        minus=["unearned_commission", "premiums_payable", "ceded_adjustments"],
    )
    return table.steps
