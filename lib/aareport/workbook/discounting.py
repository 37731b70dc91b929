"""When claims are paid, the rates of the notes' basis, and the discount factors that follow."""

from collections.abc import Sequence
from typing import Any

from aareport.assets.discount import DiscountRates
from aareport.claims.projection import Projection
from aareport.finance import Curve
from aareport.inputs.varying import Varying
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Leaf, Model, with_cells
from aareport.workbook.book import FACTOR, PERCENT, YEARS, Entry, Fixed, Given, Ref, Sheet
from aareport.workbook.curves import Linear, Rate
from aareport.workbook.formulas import ZERO, Expr
from aareport.workbook.payments import Payments
from aareport.workbook.tables import Step, Table

_DERIVED = "Derived from the assets, so it does not follow the liabilities. Type another rate over it to test one."
_ITERATIONS = 12


class Rates:
    """The net and ceded rates. A ceded rate that is not given is the net rate itself."""

    def __init__(self, model: Model, discount: DiscountRates) -> None:
        self._model, self._discount, self._shift = model, discount, model.stress("rate", "change in rates")
        section = model.v.params.discount
        is_derived = bool(section and isinstance(section.rate, str))
        net = self._cells(discount.rates.net, "rate", "discount_rate", "Discount rate", is_derived)
        self._rates = {"net": net, "ceded": net}
        self._risk_free: Ref | None = None
        if discount.risk_free:
            note = "discount.ceded_rate: risk_free"
            self._risk_free = model.inputs.add("Ceded rate", None, PERCENT, name="ceded_rate", note=note)
        elif discount.rates.ceded is not discount.rates.net:
            self._rates["ceded"] = self._cells(discount.rates.ceded, "ceded_rate", "ceded_rate", "Ceded rate", False)

    def _cells(self, given: Varying[Curve], key: str, name: str, label: str, is_derived: bool) -> Varying[Leaf[Rate]]:
        def make(keys: tuple[str, ...], curve: Any) -> Rate:
            words, called = ", ".join((label, *keys)), "_".join((name, *keys))
            if len(curve.rates) > 1:
                return Rate.of_curve(self._model.curves, words, called.replace("rate", "curve", 1), curve, self._shift)
            entry: Entry = Fixed(curve.rates[0], _DERIVED) if is_derived else Given(curve.rates[0])
            note = "Derived from the assets: a value" if is_derived else ".".join(("discount", key, *keys))
            return Rate(words, self._shift, self._model.inputs.add(words, entry, PERCENT, name=called, note=note))

        return with_cells(given, make)

    def of(self, basis: str, line: str, year: int | None = None) -> Rate | None:
        """The `net` or `ceded` rate of a line and accident year, if the parameter set has one."""
        leaf = self._rates[basis].get(line, year)
        return leaf.cell if leaf else None

    def read_risk_free(self, sheet: Sheet, times: Step[int], totals: dict[str, Step[int]]) -> None:
        """Where the ceded rate is risk-free: reads it at the duration of the payments, which depends on it in turn."""
        model, section = self._model, self._model.v.params.discount
        if not (self._risk_free and self._discount.risk_free and section and section.government_curve):
            return
        curve = Linear.given(model.curves, "Government curve", "government_curve", section.government_curve)
        net, ceded = totals["net"], totals.get("ceded")
        table = Table(sheet, "Payments that set the risk-free rate", "Year of payment", times.table.keys, across=True)
        amounts = table.add(
            "Ceded; or net, if nothing is ceded",
            lambda year: f.when(ceded.total > 0, ceded[year], net[year]) if ceded else net[year],
        ).span()
        years = times.span()
        note = "Each round reads the government curve at the last round's duration, starting from one year."
        rounds = Table(sheet, "Risk-free rate for ceded claims", "Round", range(1, _ITERATIONS + 1), note)
        rates, durations = rounds.step("Rate", PERCENT), rounds.step("Duration", YEARS)
        for i in rounds.keys:
            factors = (1 + rates.put(i, curve.at(durations[i - 1] if i > 1 else f.ONE))) ** -years
            durations.put(i, f.sum_product(amounts, years, factors) / f.sum_product(amounts, factors))
        cell = self._risk_free
        cell.sheet.put(cell.row, cell.column, rates[_ITERATIONS], PERCENT, "Ceded rate", self._discount.risk_free[1])
        rate = Rate("Ceded rate", self._shift, Ref(cell.sheet, cell.row, cell.column, cell.text))
        self._rates["ceded"] = Varying("", Leaf(None, rate))


class Discounting:
    """A row of discount factors for each rate and margin that claims are valued at."""

    def __init__(self, model: Model, sheet: Sheet, projection: Projection, periods: int) -> None:
        calendar = model.v.calendar
        years = range(calendar.first_future_year, calendar.first_future_year + periods)
        due = dict(zip(years, calendar.times(periods, projection.book.at_year_end).tolist(), strict=True))
        delay = model.stress("payment_delay", "years by which payments are later", YEARS)
        self.table = Table(sheet, "Discount factors", "Year of payment", years, across=True)
        self.times = self.table.add("Years from the valuation date", lambda year: due[year] + delay, YEARS)
        self._factors: dict[tuple[Rate, str], Step[int]] = {}

    def factors(self, rate: Rate, margin: Expr = ZERO) -> Step[int]:
        """Those at a rate less a margin."""
        if (key := (rate, margin.text)) not in self._factors:
            self._factors[key] = self.table.add(
                less(rate, margin), lambda year: rate.discount(self.times[year], margin), FACTOR
            )
        return self._factors[key]


def less(rate: Rate, margin: Expr) -> str:
    """The label of a row of factors."""
    return rate.label if margin is ZERO else f"{rate.label}, less {margin.text}"


def all_payments(sheet: Sheet, years: list[int], payments: Sequence[Payments]) -> dict[str, Step[int]]:
    """Every line's payments by year. Returns their totals: `net`, and `ceded` if any line cedes."""

    def of_basis(basis: str) -> Step[int]:
        table = Table(sheet, f"{basis.capitalize()} payments", "Year of payment", years, across=True, totals=True)

        def of_line(each: Payments) -> Step[int]:
            columns = dict(zip(years, each.columns[basis], strict=False))
            return table.add(each.line.name, lambda year: columns[year].total if year in columns else None)

        lines = [of_line(each) for each in payments if basis in each.columns]
        return table.add("All lines", lambda year: f.total(table.across(lines, year)))

    return {basis: of_basis(basis) for basis in ("net", "ceded") if any(basis in each.columns for each in payments)}
