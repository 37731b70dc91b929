"""Premium liabilities on the notes' basis, and the equity in the unearned premium."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.inputs.tables import membership
from aareport.premium.value import ALL_LINES, PremiumLiabilities
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, MONEY, Entry, Given
from aareport.workbook.discounting import Rates
from aareport.workbook.formulas import MISSING, ZERO, Expr, when
from aareport.workbook.future_claims import FutureClaims
from aareport.workbook.margins import margin_cells, pfads, recovery
from aareport.workbook.tables import Step, Table
from aareport.workbook.unearned import UnearnedCells

_GIVEN = {
    "discount_factor": ("Given discount factor", FACTOR),
    "discount_factor_with_margin": ("Given discount factor with margin", FACTOR),
    "gross_discount_factor": ("Given gross discount factor", FACTOR),
    "pfad_claims": ("Given net PfAD for claims development", MONEY),
    "pfad_investment": ("Given net PfAD for investment return", MONEY),
}


class PremiumCells:
    """`steps` has the rows of each basis, under the valuation's names; `equity` has those by group."""

    def __init__(
        self,
        model: Model,
        valued: PremiumLiabilities,
        cells: UnearnedCells,
        future: Mapping[str, FutureClaims],
        rates: Rates | None,
    ) -> None:
        self._model, self._valued, self._cells, self._future, self._rates = model, valued, cells, future, rates
        self._table = table = Table(
            cells.table.sheet, "Premium liabilities", "Line", cells.lines, across=True, totals=True
        )
        self._given = {name: cells.optional(table, name, *look) for name, look in _GIVEN.items()}
        self._given["ceded_pv"] = cells.steps.get("ceded_pv")
        self.steps: dict[str, dict[str, Step[str]]] = {"net": {}, "gross": {}}
        self._factors: dict[tuple[str, str, str, str], Expr] = {}
        self._present_values()
        self._provisions()
        self._liabilities()
        self.equity = self._equity()

    def _own(self, name: str, line: str) -> Expr | None:
        step = self._given[name]
        return step[line] if step and line in step else None

    def _add(self, basis: str, amount: str, label: str, entry: Callable[[str], Entry]) -> Step[str]:
        expected = dict(zip(self._cells.lines, self._valued.amounts[basis][amount], strict=True))
        self.steps[basis][amount] = self._table.add(label, entry, expected=expected.get)
        return self.steps[basis][amount]

    def _factor(self, line: str, pattern: str, basis: str, margin: Expr) -> Expr:
        """That of the `pattern` at the rate of a basis, less a margin."""
        if known := self._factors.get((line, pattern, basis, margin.text)):
            return known
        if given := self._own("discount_factor", line):
            return (pattern == "gross" and self._own("gross_discount_factor", line)) or given
        rate = self._rates and self._rates.of(basis, line)
        return self._future[line].factor(pattern, rate, margin) if rate else MISSING

    def _value(self, line: str, basis: str, margin: Expr = ZERO) -> Expr:
        """Of a line's `net` or `ceded` losses and LAE."""
        net, gross = self._cells.steps["net"][line], self._cells.steps["gross"][line]
        if basis == "net":
            return net * self._factor(line, "net", "net", margin)
        if given := self._own("ceded_pv", line):  # it moves with the rate as the net does
            at_rate = self.steps["net"]["pv"][line]
            return (
                given
                if margin is ZERO
                else given * when(at_rate.equals(0), 1, self._value(line, "net", margin) / at_rate)
            )
        return gross * self._factor(line, "gross", basis, margin) - net * self._factor(line, "net", basis, margin)

    def _present_values(self) -> None:
        for pattern, basis, label in (
            ("net", "net", "Discount factor of net claims"),
            ("net", "ceded", "The same at the ceded rate"),
            ("gross", "ceded", "That of gross claims at the ceded rate"),
        ):
            step = self._table.step(label, FACTOR)
            for line in self._cells.lines:
                self._factors[line, pattern, basis, ZERO.text] = step.put(
                    line, self._factor(line, pattern, basis, ZERO)
                )
        net = self._add("net", "pv", "Net present value", lambda line: self._value(line, "net"))
        ceded = self._add("net", "ceded_pv", "Ceded present value", lambda line: self._value(line, "ceded"))
        self._add("gross", "pv", "Gross present value", lambda line: net[line] + ceded[line])

    def _nothing_ceded(self, line: str) -> Expr:
        return f.absolute(self.steps["net"]["ceded_pv"][line]) <= 1e-9

    def _provisions(self) -> None:
        pv = {"net": self.steps["net"]["pv"], "ceded": self.steps["net"]["ceded_pv"]}

        def by_factors(line: str) -> Expr | None:
            plain, loaded = self._own("discount_factor", line), self._own("discount_factor_with_margin", line)
            return (loaded - plain) * self._cells.steps["net"][line] if plain and loaded else None

        def provide(
            amount: str,
            name: str,
            words: str,
            pfad: Callable[[str, str, Expr], Expr],
            otherwise: Callable[[str], Expr | None],
        ) -> None:
            def of_line(line: str) -> dict[str, Expr]:
                if given := self._own(amount, line) or otherwise(line):
                    share = when(pv["net"][line].equals(0), 0, pv["ceded"][line] / pv["net"][line])
                    return {"net": given, "ceded": given * share}
                margin, test = margin_cells(self._model, name, of_premium=True), self._nothing_ceded(line)
                return pfads(margin, line, None, test, lambda basis, cell: pfad(line, basis, cell))

            found = {line: of_line(line) for line in self._cells.lines}
            net = self._add("net", amount, f"Net PfAD for {words}", lambda line: found[line]["net"])
            ceded = self._table.add(f"Ceded PfAD for {words}", lambda line: found[line]["ceded"])
            self._add("gross", amount, f"Gross PfAD for {words}", lambda line: net[line] + ceded[line])

        provide(
            "pfad_claims",
            "claims_development",
            "claims development",
            lambda line, basis, margin: pv[basis][line] * margin,
            lambda _: None,
        )
        provide(
            "pfad_investment",
            "investment_return",
            "investment return",
            lambda line, basis, margin: self._value(line, basis, margin) - pv[basis][line],
            by_factors,
        )
        margin = margin_cells(self._model, "reinsurance", of_premium=True)
        self._add(
            "net",
            "pfad_reinsurance",
            "PfAD for reinsurance",
            lambda line: recovery(margin, line, None, pv["ceded"][line], self._nothing_ceded(line)),
        )

    def _liabilities(self) -> None:
        costs = self._cells.steps

        def discounted(line: str) -> Expr:
            rate = self._rates and self._rates.of("net", line)
            return costs["maintenance"][line] * (rate.discount(costs["accident_date"][line]) if rate else MISSING)

        maintenance = costs["maintenance"]
        if self._cells.unearned.section.discount_maintenance:
            maintenance = self._add("net", "maintenance", "Maintenance expenses, discounted", discounted)

        def on_basis(basis: str) -> None:
            parts = [step for name, step in self.steps[basis].items() if name == "pv" or name.startswith("pfad")]
            label = f"{basis.capitalize()} actuarial present value"
            apv = self._add(basis, "apv", label, lambda line: f.added(step[line] for step in parts))
            others = [maintenance, costs["contingent_commission"], *[costs["reinsurance_cost"]] * (basis == "net")]
            label = f"{basis.capitalize()} premium liabilities"
            self._add(basis, "premium_liabilities", label, lambda line: f.added(step[line] for step in (apv, *others)))

        on_basis("gross")
        on_basis("net")

    def _equity(self) -> dict[str, Step[str]]:
        frame, lines = self._valued.equity, self._cells.lines
        names, members = membership(self._cells.unearned.columns.get("group", np.full(len(lines), ALL_LINES)).tolist())
        groups = {name: [lines[i] for i in np.flatnonzero(row)] for name, row in zip(names, members, strict=True)}
        table = Table(
            self._table.sheet,
            "Equity in the unearned premium",
            "Group",
            groups,
            across=True,
            totals=True,
            label=lambda name: "All lines" if name == ALL_LINES else name,
        )
        found: dict[str, Step[str]] = {}

        def add(amount: str, label: str, entry: Callable[[str], Entry], name: str = "") -> Step[str]:
            found[amount] = table.add(label, entry, expected=frame[amount].get, name=name)
            return found[amount]

        def summed(amount: str, label: str, step: Step[str]) -> Step[str]:
            return add(amount, label, lambda name: step.sum_of(groups[name]))

        upr = summed("net_upr", "Net UPR", self._cells.steps["net_upr"])
        owed = summed("premium_liabilities", "Net premium liabilities", self.steps["net"]["premium_liabilities"])
        commission = summed("unearned_commission", "Unearned commissions", self._cells.steps["unearned_commission"])
        equity = add("equity", "Equity", lambda name: upr[name] - owed[name] + commission[name])
        most = add("max_dpae", "Maximum DPAE", lambda name: f.greatest(equity[name], 0))
        add("premium_deficiency", "Premium deficiency", lambda name: f.greatest(-equity[name], 0))
        if frame["initial_dpae"].notna().all():
            initial = add(
                "initial_dpae", "Initial DPAE", lambda name: Given(frame.at[name, "initial_dpae"]), "initial_dpae"
            )
            booked = add("booked_dpae", "Booked DPAE", lambda name: f.least(most[name], initial[name]))
            add("write_down", "Write-down", lambda name: initial[name] - booked[name])
        return found
