"""Premium liabilities on the notes' basis, and the equity in the unearned premium."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.inputs.tables import membership
from aareport.premium.value import ALL_LINES, PremiumLiabilities
from aareport.words import number, say
from aareport.workbook import formulas as f
from aareport.workbook import labels
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, MONEY, PERCENT, Entry, Given
from aareport.workbook.curves import Rate
from aareport.workbook.discounting import Rates
from aareport.workbook.formulas import MISSING, ZERO, Expr, when
from aareport.workbook.future_claims import FutureClaims
from aareport.workbook.labels import CLAIM_AMOUNTS, CLAIM_AMOUNTS_BY_BASIS, LINE, PREMIUM_LIABILITIES
from aareport.workbook.margins import Pfad, margin_cells, pfads, recovery
from aareport.workbook.tables import Step, Table
from aareport.workbook.unearned import UnearnedCells

_GIVEN = {
    "discount_factor": (say("Given discount factor"), FACTOR),
    "discount_factor_with_margin": (say("Given discount factor with margin"), FACTOR),
    "gross_discount_factor": (say("Given gross discount factor"), FACTOR),
    "pfad_claims": (say("Given net PfAD for claims development"), MONEY),
    "pfad_investment": (say("Given net PfAD for investment return"), MONEY),
}
# By the basis of the claims, and that of the rate.
_DISCOUNT_FACTORS = {
    ("net", "net"): say("Discount factor of net claims"),
    ("net", "ceded"): say("The same at the ceded rate"),
    # Translators: “That” is the present value.
    ("gross", "ceded"): say("That of gross claims at the ceded rate"),
}


class PremiumCells:
    """`steps` has the rows of each basis, under the valuation's names; `equity` has those by DPAE group."""

    def __init__(
        self,
        model: Model,
        valued: PremiumLiabilities,
        cells: UnearnedCells,
        future: Mapping[str, FutureClaims],
        rates: Rates | None,
    ) -> None:
        self._model = model
        self._valued = valued
        self._cells = cells
        self._future = future
        self._rates = rates
        self._table = Table(cells.table.sheet, say("Premium liabilities"), LINE, cells.lines, across=True, totals=True)
        self._inputs = {
            name: cells.optional(self._table, name, label, format) for name, (label, format) in _GIVEN.items()
        }
        self._inputs["ceded_pv"] = cells.steps.get("ceded_pv")
        self._factors: dict[tuple[str, str], Step[str]] = {}
        self.steps: dict[str, dict[str, Step[str]]] = {"net": {}, "gross": {}}

        self._present_values()
        self._add_pfad("pfad_claims", self._pfads_for_claims)
        self._add_pfad("pfad_investment", self._pfads_for_investment)
        self._add_pfad_for_reinsurance()
        self._liabilities()
        self.equity = _equity(valued, cells, self.steps["net"]["premium_liabilities"])

    def _given(self, name: str, line: str) -> Expr | None:
        """A line's input that replaces a calculation, if it has one."""
        row = self._inputs[name]
        if row and line in row:
            return row[line]
        return None

    def _add(self, basis: str, amount: str, label: str, entry: Callable[[str], Entry]) -> Step[str]:
        expected = dict(zip(self._cells.lines, self._valued.amounts[basis][amount], strict=True))
        self.steps[basis][amount] = self._table.add(label, entry, expected=expected.get)
        return self.steps[basis][amount]

    def _rate(self, basis: str, line: str) -> Rate | None:
        if self._rates is None:
            return None
        return self._rates.of(basis, line)

    def _factor(self, line: str, claims: str, at_rate: str, margin: Expr = ZERO) -> Expr:
        """The discount factor of `net` or `gross` claims, at the `net` or `ceded` rate less a margin."""
        if margin is ZERO and (claims, at_rate) in self._factors:
            return self._factors[claims, at_rate][line]
        given = self._given("discount_factor", line)
        if given:
            given_for_gross = self._given("gross_discount_factor", line)
            if claims == "gross" and given_for_gross:
                return given_for_gross
            return given
        rate = self._rate(at_rate, line)
        if rate is None:
            return MISSING
        return self._future[line].factor(claims, rate, margin)

    def _discounted(self, line: str, basis: str, margin: Expr = ZERO) -> Expr:
        """The value of a line's `net` or `ceded` losses and LAE, at the rate of that basis less a margin."""
        net = self._cells.steps["net"][line]
        gross = self._cells.steps["gross"][line]
        if basis == "net":
            return net * self._factor(line, claims="net", at_rate="net", margin=margin)
        given = self._given("ceded_pv", line)
        if given is None:
            gross_value = gross * self._factor(line, claims="gross", at_rate="ceded", margin=margin)
            net_value = net * self._factor(line, claims="net", at_rate="ceded", margin=margin)
            return gross_value - net_value
        if margin is ZERO:
            return given
        net_pv = self._pv("net", line)  # a given ceded value moves with the rate as the net does
        return given * when(net_pv.equals(0), 1, self._discounted(line, "net", margin) / net_pv)

    def _present_values(self) -> None:
        for (claims, at_rate), label in _DISCOUNT_FACTORS.items():
            factors = self._table.step(label, FACTOR)
            for line in self._cells.lines:
                factors.put(line, self._factor(line, claims, at_rate))
            self._factors[claims, at_rate] = factors
        label_of = {basis: amounts["pv"] for basis, amounts in CLAIM_AMOUNTS_BY_BASIS.items()}
        net = self._add("net", "pv", label_of["net"], lambda line: self._discounted(line, "net"))
        ceded = self._add("net", "ceded_pv", label_of["ceded"], lambda line: self._discounted(line, "ceded"))
        self._add("gross", "pv", label_of["gross"], lambda line: net[line] + ceded[line])

    def _pv(self, basis: str, line: str) -> Expr:
        """The cell of a line's `net` or `ceded` present value."""
        if basis == "ceded":
            return self.steps["net"]["ceded_pv"][line]
        return self.steps["net"]["pv"][line]

    def _nothing_ceded(self, line: str) -> Expr:
        return f.absolute(self._pv("ceded", line)) <= 1e-9

    def _add_pfad(self, amount: str, net_and_ceded: Callable[[str], dict[str, Expr]]) -> None:
        """The net, ceded and gross rows of one PfAD."""
        by_line = {line: net_and_ceded(line) for line in self._cells.lines}
        net = self._add("net", amount, CLAIM_AMOUNTS_BY_BASIS["net"][amount], lambda line: by_line[line]["net"])
        ceded = self._table.add(CLAIM_AMOUNTS_BY_BASIS["ceded"][amount], lambda line: by_line[line]["ceded"])
        self._add("gross", amount, CLAIM_AMOUNTS_BY_BASIS["gross"][amount], lambda line: net[line] + ceded[line])

    def _pfads_for_claims(self, line: str) -> dict[str, Expr]:
        """As given; or else the margin times the present value."""
        given = self._given("pfad_claims", line)
        if given:
            return self._in_proportion(line, given)
        return self._by_margin(line, "claims_development", lambda basis, margin: self._pv(basis, line) * margin)

    def _pfads_for_investment(self, line: str) -> dict[str, Expr]:
        """As given; or else the value at the rate less the margin, less the present value."""
        given = self._given("pfad_investment", line)
        if given:
            return self._in_proportion(line, given)
        factor = self._given("discount_factor", line)
        factor_with_margin = self._given("discount_factor_with_margin", line)
        if factor and factor_with_margin:
            return self._in_proportion(line, (factor_with_margin - factor) * self._cells.steps["net"][line])

        def pfad(basis: str, margin: Expr) -> Expr:
            return self._discounted(line, basis, margin) - self._pv(basis, line)

        return self._by_margin(line, "investment_return", pfad)

    def _in_proportion(self, line: str, net_pfad: Expr) -> dict[str, Expr]:
        """A net PfAD, and a ceded one that is the same share of its present value."""
        net_pv = self._pv("net", line)
        ceded_to_net = when(net_pv.equals(0), 0, self._pv("ceded", line) / net_pv)
        return {"net": net_pfad, "ceded": net_pfad * ceded_to_net}

    def _by_margin(self, line: str, margin_name: str, pfad: Pfad) -> dict[str, Expr]:
        margins = margin_cells(self._model, margin_name, of_premium=True)
        return pfads(margins, line, year=None, nothing_ceded=self._nothing_ceded(line), pfad=pfad)

    def _add_pfad_for_reinsurance(self) -> None:
        margins = margin_cells(self._model, "reinsurance", of_premium=True)

        def pfad(line: str) -> Expr:
            return recovery(margins, line, None, self._pv("ceded", line), self._nothing_ceded(line))

        self._add("net", "pfad_reinsurance", CLAIM_AMOUNTS["pfad_reinsurance"], pfad)

    def _discounted_maintenance(self, line: str) -> Expr:
        """Maintenance expenses, paid at the average accident date."""
        costs = self._cells.steps
        rate = self._rate("net", line)
        factor = MISSING
        if rate:
            factor = rate.discount(costs["accident_date"][line])
        return costs["maintenance"][line] * factor

    def _liabilities(self) -> None:
        costs = self._cells.steps
        maintenance = costs["maintenance"]
        if self._cells.unearned.section.discount_maintenance:
            label = say("Maintenance expenses, discounted")
            maintenance = self._add("net", "maintenance", label, self._discounted_maintenance)
        expenses = [maintenance, costs["contingent_commission"]]
        self._add_liabilities("gross", expenses)
        self._add_liabilities("net", [*expenses, self._reinsurance_cost()])

    def _reinsurance_cost(self) -> Step[str]:
        """The cost of reinsurance, at its present value where it has a pattern of payment."""
        cost = self._cells.steps["reinsurance_cost"]
        patterns = self._cells.unearned.reinsurance_payments
        if not patterns:
            return cost
        shares_by_time: dict[float, dict[str, float]] = {}
        for line, payments in patterns.items():
            for share, time in zip(payments.shares, payments.times, strict=True):
                shares_by_time.setdefault(float(time), {})[line] = float(share)
        shares = {time: self._shares_paid(time, shares_by_time[time]) for time in sorted(shares_by_time)}

        def present_value(line: str) -> Expr:
            rate = self._rate("net", line)
            if line not in patterns or not rate:
                return cost[line]
            paid = [row[line] * rate.discount(f.lift(time)) for time, row in shares.items() if line in row]
            return cost[line] * f.added(paid)

        return self._table.add(say("Expected cost of reinsurance, discounted"), present_value)

    def _shares_paid(self, time: float, shares: dict[str, float]) -> Step[str]:
        """A row of inputs: the share of each line's cost of reinsurance that is paid at one time."""
        label = say("Share of the cost of reinsurance paid at month {month}", month=number(12 * time))
        return self._table.add(label, lambda line: Given(shares[line]), PERCENT, only=list(shares))

    def _add_liabilities(self, basis: str, other_costs: list[Step[str]]) -> None:
        """The present value plus the PfADs; then that plus the costs other than claims."""
        parts = [row for amount, row in self.steps[basis].items() if amount == "pv" or amount.startswith("pfad")]
        label = CLAIM_AMOUNTS_BY_BASIS[basis]["apv"]
        apv = self._add(basis, "apv", label, lambda line: f.added(part[line] for part in parts))

        def liabilities(line: str) -> Expr:
            return f.added(row[line] for row in (apv, *other_costs))

        self._add(basis, "premium_liabilities", PREMIUM_LIABILITIES[basis], liabilities)


def _dpae_groups(cells: UnearnedCells) -> dict[str, list[str]]:
    """The lines whose DPAE is tested together, by the name of their DPAE group."""
    if "group" not in cells.unearned.columns:
        return {ALL_LINES: cells.lines}
    names, is_member = membership(cells.unearned.columns["group"].tolist())
    members = {}
    for name, row in zip(names, is_member, strict=True):
        members[name] = [cells.lines[i] for i in np.flatnonzero(row)]
    return members


def _label_of(dpae_group: str) -> str:
    if dpae_group == ALL_LINES:
        return labels.ALL_LINES
    return dpae_group


def _equity(valued: PremiumLiabilities, cells: UnearnedCells, net_liabilities: Step[str]) -> dict[str, Step[str]]:
    """Writes each DPAE group's equity: its net UPR and unearned commissions, less its net premium liabilities.

    That is the most DPAE that it may carry; or, where it is negative, its premium deficiency.
    """
    expected = valued.equity
    members = _dpae_groups(cells)
    title = say("Equity in the unearned premium")
    table = Table(cells.table.sheet, title, say("Group"), members, across=True, totals=True, label=_label_of)
    rows: dict[str, Step[str]] = {}

    def add(amount: str, label: str, entry: Callable[[str], Entry], name: str = "") -> Step[str]:
        rows[amount] = table.add(label, entry, expected=expected[amount].get, name=name)
        return rows[amount]

    def summed(amount: str, label: str, by_line: Step[str]) -> Step[str]:
        return add(amount, label, lambda name: by_line.sum_of(members[name]))

    upr = summed("net_upr", say("Net UPR"), cells.steps["net_upr"])
    liabilities = summed("premium_liabilities", PREMIUM_LIABILITIES["net"], net_liabilities)
    commission = summed("unearned_commission", say("Unearned commissions"), cells.steps["unearned_commission"])
    equity = add("equity", say("Equity"), lambda name: upr[name] - liabilities[name] + commission[name])
    maximum = add("max_dpae", say("Maximum DPAE"), lambda name: f.greatest(equity[name], 0))
    add("premium_deficiency", say("Premium deficiency"), lambda name: f.greatest(-equity[name], 0))
    given = expected["initial_dpae"]
    if given.notna().all():
        initial = add("initial_dpae", say("Initial DPAE"), lambda name: Given(given[name]), name="initial_dpae")
        booked = add("booked_dpae", say("Booked DPAE"), lambda name: f.least(maximum[name], initial[name]))
        add("write_down", say("Write-down"), lambda name: initial[name] - booked[name])
    return rows
