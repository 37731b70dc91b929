"""The unearned premium: its selected loss ratios, and its undiscounted costs."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.premium.unearned import Unearned
from aareport.words import say
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import MONEY, PERCENT, YEARS, Entry, Fixed, Given, Sheet
from aareport.workbook.formulas import Expr
from aareport.workbook.labels import LINE
from aareport.workbook.tables import Step, Table
from aareport.workbook.unpaid import Line
from aareport.workbook.upr_loss_ratios import indicated_loss_ratios

_DATE = say("Each follows from the policy term, earning and seasons, which no other input here moves.")
_TREATIES = say("Each follows from the terms and dates of the treaties, which no input here moves.")


class UnearnedCells:
    """A row for each step and a column for each line. `steps` has them under the valuation's names."""

    def __init__(self, model: Model, sheet: Sheet, unearned: Unearned, claims: Mapping[str, Line]) -> None:
        self._model = model
        self.unearned = unearned
        self.lines: list[str] = unearned.index.tolist()
        self._place = {line: i for i, line in enumerate(self.lines)}
        self._written = unearned.section.lines.arrays()
        self.table = Table(sheet, say("Unearned premium and its costs"), LINE, self.lines, across=True, totals=True)
        self.steps: dict[str, Step[str]] = {}

        label = say("Average accident date, in years")
        dates = self._add("accident_date", label, lambda line: Fixed(self._valued("accident_date", line), _DATE), YEARS)
        self._premium()
        self._loss_ratios(claims, dates)
        self._losses()
        self._ulae()
        self._expenses()
        self._losses_and_lae()

    def _valued(self, column: str, line: str) -> float:
        return self.unearned.columns[column][self._place[line]]

    def given(self, column: str, line: str) -> float:
        """A cell of `premium.lines`; NaN if it is empty."""
        if column not in self._written:
            return np.nan
        return self._written[column][self._place[line]]

    def _is_given(self, column: str, line: str) -> bool:
        return not np.isnan(self.given(column, line))

    def _given_or_zero(self, column: str, line: str) -> Given:
        return Given(np.nan_to_num(self.given(column, line)))

    def _add(
        self, column: str, label: str, entry: Callable[[str], Entry], format: str = MONEY, name: str = ""
    ) -> Step[str]:
        """A row that is checked against the valuation's column of that name."""

        def expected(line: str) -> float | None:
            valued = self._valued(column, line)
            if np.isnan(valued):
                return None
            return valued

        self.steps[column] = self.table.add(label, entry, format, expected, name)
        return self.steps[column]

    def _input(self, column: str, label: str, format: str = MONEY) -> Step[str]:
        return self._add(column, label, lambda line: self._given_or_zero(column, line), format, name=f"upr_{column}")

    def optional(self, table: Table[str], column: str, label: str, format: str = MONEY) -> Step[str] | None:
        """A row of inputs for the lines that give a column; None if none does."""
        lines = [line for line in self.lines if self._is_given(column, line)]
        if not lines:
            return None
        return table.add(label, lambda line: Given(self.given(column, line)), format, only=lines)

    def _follows_from_treaties(self, column: str) -> bool:
        """Whether a column is not given, and some line's quota shares give it."""
        return column not in self._written and any(cover.ceded for cover in self.unearned.cover.values())

    def _ratio(self, label: str, column: str, to: str) -> Step[str]:
        """A row with what the treaties make one column, as a share of another."""

        def ratio(line: str) -> Entry:
            amount = self._valued(column, line)
            if column == "unearned_commission":
                amount -= self._valued("ceded_premium_tax", line)
            whole = self._valued(to, line)
            return Fixed(amount / whole if whole else 0.0, _TREATIES)

        return self.table.add(label, ratio, PERCENT)

    def _premium(self) -> None:
        direct = self._input("direct_upr", say("Direct UPR"))
        assumed = self._input("assumed_upr", say("Assumed UPR"))
        gross = self._add("gross_upr", say("Gross UPR"), lambda line: direct[line] + assumed[line])
        label = say("Ceded UPR")
        if self._follows_from_treaties("ceded_upr"):
            shares = self._ratio(say("Share ceded to quota shares"), "ceded_upr", to="gross_upr")
            ceded = self._add("ceded_upr", label, lambda line: gross[line] * shares[line])
        else:
            ceded = self._input("ceded_upr", label)
        self._add("net_upr", say("Net UPR"), lambda line: gross[line] - ceded[line])
        self._input("reinsurance_cost", say("Expected cost of reinsurance"))

    def _loss_ratios(self, claims: Mapping[str, Line], accident_dates: Step[str]) -> None:
        """Each ratio as given, or else as indicated; plus any stress. With no gross ratio, the net serves."""
        stress = {line: self._model.stress("loss_ratio", line) for line in self.unearned.index}
        indicated = indicated_loss_ratios(self._model, self.unearned, claims, accident_dates)

        def selected(basis: str, column: str, label: str) -> Step[str]:
            def ratio(line: str) -> Entry:
                if self._is_given(column, line):
                    return Given(self.given(column, line))
                return indicated.get((basis, line), Given())

            return self.table.add(label, ratio, PERCENT, name=f"upr_{column}")

        net = selected("net", "loss_ratio", say("Net loss ratio"))
        gross = selected("gross", "gross_loss_ratio", say("Gross loss ratio, if it differs"))
        self.steps["loss_ratio"] = net
        if any(cell is not f.ZERO for cell in stress.values()):
            self._add("loss_ratio", say("Net loss ratio, stressed"), lambda line: net[line] + stress[line], PERCENT)

        def gross_ratio(line: str) -> Expr:
            net_ratio = self.steps["loss_ratio"][line]
            return f.either(gross[line], otherwise=net_ratio, use=lambda ratio: ratio + stress[line])

        self._add("gross_loss_ratio", say("Gross loss ratio"), gross_ratio, PERCENT)

    def _losses(self) -> None:
        """Premium times the loss ratio, loaded for ALAE. Net premium is less the reinsurance still to be bought."""
        steps = self.steps
        alae_ratio = self._input("alae_ratio", say("ALAE ratio"), PERCENT)

        def net_losses(line: str) -> Expr:
            retained_premium = steps["net_upr"][line] - steps["reinsurance_cost"][line]
            return retained_premium * steps["loss_ratio"][line] * (1 + alae_ratio[line])

        def gross_losses(line: str) -> Expr:
            return steps["gross_upr"][line] * steps["gross_loss_ratio"][line] * (1 + alae_ratio[line])

        self._add("losses", say("Net losses and ALAE"), net_losses)
        self._add("gross_losses", say("Gross losses and ALAE"), gross_losses)

    def _ulae(self) -> None:
        """An amount that is given, or else a ratio to gross losses and ALAE."""
        by_ratio = [line for line in self.lines if not self._is_given("ulae", line)]
        ratios = self.table.add(
            say("ULAE ratio"),
            lambda line: self._given_or_zero("ulae_ratio", line),
            PERCENT,
            name="upr_ulae_ratio",
            only=by_ratio,
        )

        def ulae(line: str) -> Entry:
            if line in by_ratio:
                return ratios[line] * self.steps["gross_losses"][line]
            return Given(self.given("ulae", line))

        self._add("ulae", say("ULAE"), ulae)

    def _derived_maintenance_ratio(self) -> Expr | None:
        """The share of general expenses that is for maintenance, over earned premium; if those are given."""
        if not self.unearned.section.maintenance:
            return None

        def number(name: str, label: str, format: str) -> Expr:
            return self._model.number(f"premium.maintenance.{name}", f"maintenance_{name}", label, format)

        share = number("share", say("Maintenance: share of general expenses"), PERCENT)
        general_expenses = number("general_expenses", say("Maintenance: general expenses"), MONEY)
        earned_premium = number("earned_premium", say("Maintenance: gross earned premium"), MONEY)
        return share * general_expenses / earned_premium

    def _expenses(self) -> None:
        """Maintenance and contingent commissions, each a ratio to the gross UPR; and unearned commissions."""
        gross_upr = self.steps["gross_upr"]
        derived = self._derived_maintenance_ratio()

        def maintenance_ratio(line: str) -> Entry:
            if derived and not self._is_given("maintenance_ratio", line):
                return derived
            return self._given_or_zero("maintenance_ratio", line)

        maintenance = self._add(
            "maintenance_ratio", say("Maintenance ratio"), maintenance_ratio, PERCENT, name="upr_maintenance_ratio"
        )
        self._add("maintenance", say("Maintenance expenses"), lambda line: gross_upr[line] * maintenance[line])
        commission = self._input("contingent_commission_ratio", say("Contingent commission ratio"), PERCENT)
        self._add(
            "contingent_commission", say("Contingent commissions"), lambda line: gross_upr[line] * commission[line]
        )
        self._unearned_commissions()

    def _unearned_commissions(self) -> None:
        """As given or from the quota shares, with any ceded deferred premium tax."""
        label = say("Unearned commissions")
        if self._follows_from_treaties("unearned_commission"):
            rates = self._ratio(say("Rate of commission on ceded premium"), "unearned_commission", to="ceded_upr")
            tax = self._input("ceded_premium_tax", say("Ceded deferred premium tax"))
            self._add(
                "unearned_commission", label, lambda line: self.steps["ceded_upr"][line] * rates[line] + tax[line]
            )
            return
        if not self.unearned.columns["ceded_premium_tax"].any():
            self._input("unearned_commission", label)
            return
        commissions = self.table.add(
            say("Commissions"),
            lambda line: self._given_or_zero("unearned_commission", line),
            name="upr_unearned_commission",
        )
        tax = self._input("ceded_premium_tax", say("Ceded deferred premium tax"))
        self._add("unearned_commission", label, lambda line: commissions[line] + tax[line])

    def _losses_and_lae(self) -> None:
        """What is to be discounted, on each basis; and any ceded present value that is given in its place."""
        steps = self.steps
        ceded_pv = self.optional(self.table, "ceded_pv", say("Given ceded present value"))
        if ceded_pv:
            steps["ceded_pv"] = ceded_pv
        ulae = steps["ulae"]
        steps["net"] = self.table.add(say("Net losses and LAE"), lambda line: steps["losses"][line] + ulae[line])
        steps["gross"] = self.table.add(
            say("Gross losses and LAE"), lambda line: steps["gross_losses"][line] + ulae[line]
        )
