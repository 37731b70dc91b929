"""The unearned premium: its loss ratios, and its undiscounted costs."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.premium.loss_ratios import LOADS
from aareport.premium.unearned import Unearned
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, MONEY, PERCENT, PLAIN, YEARS, Entry, Fixed, Given, Sheet
from aareport.workbook.formulas import Expr
from aareport.workbook.tables import Figures, Step, Table
from aareport.workbook.unpaid import Line

_DATE = "Each follows from the policy term, earning and seasons, which no other input here moves."
_NET_PREMIUM = "Net premium under treaties does not follow the gross premium or the quota share."
_LOADS = {"catastrophe_load": "Catastrophe load", "large_loss_load": "Large loss load", "seasonality": "Seasonality"}


class UnearnedCells:
    """A row for each step and a column for each line. `steps` has them under the valuation's names."""

    def __init__(self, model: Model, sheet: Sheet, unearned: Unearned, lines: Mapping[str, Line]) -> None:
        self._model, self.unearned, self._claims = model, unearned, lines
        self.lines: list[str] = unearned.index.tolist()
        self._place = {line: i for i, line in enumerate(self.lines)}
        self._written = unearned.section.lines.arrays()
        self.table = Table(sheet, "Unearned premium and its costs", "Line", self.lines, across=True, totals=True)
        self.steps: dict[str, Step[str]] = {}
        self._add(
            "accident_date",
            "Average accident date, in years",
            lambda line: Fixed(self._of("accident_date", line), _DATE),
            YEARS,
        )
        self._premium()
        self._loss_ratios()
        self._costs()

    def _of(self, column: str, line: str) -> float:
        return self.unearned.columns[column][self._place[line]]

    def given(self, column: str, line: str) -> float:
        """A cell of `premium.lines`; NaN if it is empty."""
        return self._written[column][self._place[line]] if column in self._written else np.nan

    def _add(
        self, column: str, label: str, entry: Callable[[str], Entry], format: str = MONEY, name: str = ""
    ) -> Step[str]:
        def expected(line: str) -> float | None:
            return None if np.isnan(found := self._of(column, line)) else found

        self.steps[column] = self.table.add(label, entry, format, expected, name)
        return self.steps[column]

    def _input(self, column: str, label: str, format: str = MONEY) -> Step[str]:
        return self._add(
            column, label, lambda line: Given(np.nan_to_num(self.given(column, line))), format, f"upr_{column}"
        )

    def optional(self, table: Table[str], column: str, label: str, format: str = MONEY) -> Step[str] | None:
        """A row of inputs for the lines that give a column; None if none does."""
        lines = [line for line in self.lines if not np.isnan(self.given(column, line))]
        return (
            table.add(label, lambda line: Given(self.given(column, line)) if line in lines else None, format)
            if lines
            else None
        )

    def _premium(self) -> None:
        direct, assumed = self._input("direct_upr", "Direct UPR"), self._input("assumed_upr", "Assumed UPR")
        gross = self._add("gross_upr", "Gross UPR", lambda line: direct[line] + assumed[line])
        ceded = self._input("ceded_upr", "Ceded UPR")
        self._add("net_upr", "Net UPR", lambda line: gross[line] - ceded[line])
        self._input("reinsurance_cost", "Expected cost of reinsurance")

    def _loss_ratios(self) -> None:
        stress, indicated = self._model.stress("loss_ratio", "points on premium loss ratios"), self._indicated()

        def selected(basis: str, column: str, label: str) -> Step[str]:
            def entry(line: str) -> Entry:
                given = self.given(column, line)
                return indicated.get((basis, line), Given()) if np.isnan(given) else Given(given)

            return self.table.add(label, entry, PERCENT, name=f"upr_{column}")

        net, gross = (
            selected("net", "loss_ratio", "Net loss ratio"),
            selected("gross", "gross_loss_ratio", "Gross loss ratio, if it differs"),
        )
        if stress is not f.ZERO:
            net = self._add("loss_ratio", "Net loss ratio, stressed", lambda line: net[line] + stress, PERCENT)
        self.steps["loss_ratio"], self.steps["own_gross_loss_ratio"] = net, gross
        self._add(
            "gross_loss_ratio",
            "Gross loss ratio",
            lambda line: f.either(gross[line], net[line], lambda ratio: ratio + stress),
            PERCENT,
        )

    def _indicated(self) -> dict[tuple[str, str], Expr]:
        """By basis and line, the ratio from experience."""
        ratios, found = self.unearned.loss_ratios, dict[tuple[str, str], Expr]()
        if not ratios.by_line:
            return {}
        sheet = self._model.sheets["Loss ratios"]
        for line in self.lines:
            bases = [basis for basis, lines in ratios.by_line.items() if line in lines]
            figures, loads = Figures(sheet, f"{line}: trend and loads"), {}
            for name, label in {"trend": "Yearly trend", **_LOADS}.items() if bases else ():
                value, format = ratios.by_line[bases[0]][line][name], FACTOR if LOADS.get(name) else PERCENT
                loads[name] = figures.add(label, Given(value), format, name=f"upr_{name}_{line}")
            found |= {(basis, line): self._experience(sheet, basis, line, loads) for basis in bases}
        return found

    def _experience(self, sheet: Sheet, basis: str, line: str, loads: Mapping[str, Expr]) -> Expr:
        ratios, source = self.unearned.loss_ratios, self.unearned.section.experience
        records = source.records(basis="net").values() if source else ()
        rows = {cells["accident_year"]: cells for cells in records if (cells["basis"], cells["line"]) == (basis, line)}
        frame, claims = (
            ratios.years[basis].loc[line],
            self._claims[line].bases.get(basis) if line in self._claims else None,
        )
        table = Table(sheet, f"{line}: {basis} experience", "Accident year", sorted(rows))

        def given(column: str, label: str, format: str = FACTOR) -> Step[int]:
            return table.add(label, lambda year: Given(frame.at[year, column]), format)

        def from_triangles(column: str, label: str, step: Step[int] | None) -> Step[int]:
            def entry(year: int) -> Entry:
                if not np.isnan(rows[year][column]):
                    return Given(rows[year][column])
                return step[year] if step else Fixed(frame.at[year, column], _NET_PREMIUM)

            return table.add(label, entry, expected=frame[column].get)

        earned = from_triangles("earned_premium", "Earned premium", claims.premium if claims else None)
        on_level = given("on_level", "On-level factor")
        premium = table.add("On-level premium", lambda year: earned[year] * on_level[year])
        ultimate = from_triangles("ultimate", "Ultimate claims", claims.ultimate if claims else None)
        large, date = given("large_losses", "Large losses", MONEY), self.steps["accident_date"][line]
        ages = table.add("Age in months", self._model.v.calendar.age, PLAIN)
        years = table.add("Years of trend", lambda year: (ages[year] - f.least(ages[year], 12) / 2) / 12 + date, YEARS)
        trend = table.add("Trend factor", lambda year: (1 + loads["trend"]) ** years[year], FACTOR)
        law, mix = given("legislative", "Legislative factor"), given("mix", "Mix factor")
        adjusted = table.add(
            "Adjusted claims", lambda year: (ultimate[year] - large[year]) * trend[year] * law[year] * mix[year]
        )
        ratio = table.add("Loss ratio", lambda year: adjusted[year] / premium[year], PERCENT, frame["loss_ratio"].get)
        weights = premium
        if "weight" in next(iter(rows.values())):
            weights = table.add("Weight", lambda year: Given(rows[year]["weight"]), FACTOR)
        figures, expected = Figures(sheet, f"{line}: {basis} loss ratio"), ratios.by_line[basis][line]
        mean = f.sum_product(ratio.span(), weights.span()) / f.total(weights.span())
        mean = figures.add("Weighted average", mean, PERCENT, expected["experience"])
        loaded = (mean + loads["catastrophe_load"] + loads["large_loss_load"]) * loads["seasonality"]
        return figures.add("Indicated, with loads", loaded, PERCENT, expected["indicated"], f"indicated_{basis}_{line}")

    def _costs(self) -> None:
        steps, alae = self.steps, self._input("alae_ratio", "ALAE ratio", PERCENT)
        gross = steps["gross_upr"]
        self._add(
            "losses",
            "Net losses and ALAE",
            lambda line: (
                (steps["net_upr"][line] - steps["reinsurance_cost"][line])
                * steps["loss_ratio"][line]
                * (1 + alae[line])
            ),
        )
        losses = self._add(
            "gross_losses",
            "Gross losses and ALAE",
            lambda line: gross[line] * steps["gross_loss_ratio"][line] * (1 + alae[line]),
        )
        ratio = self.table.add(
            "ULAE ratio",
            lambda line: (
                Given(np.nan_to_num(self.given("ulae_ratio", line))) if np.isnan(self.given("ulae", line)) else None
            ),
            PERCENT,
            name="upr_ulae_ratio",
        )
        self._add(
            "ulae",
            "ULAE",
            lambda line: ratio[line] * losses[line] if line in ratio else Given(self.given("ulae", line)),
        )
        derived = None
        if self.unearned.section.maintenance:
            share, expenses, earned = (
                self._model.number(
                    f"premium.maintenance.{name}", f"maintenance_{name}", f"Maintenance: {label}", format
                )
                for name, label, format in (
                    ("share", "share of general expenses", PERCENT),
                    ("general_expenses", "general expenses", MONEY),
                    ("earned_premium", "gross earned premium", MONEY),
                )
            )
            derived = share * expenses / earned

        def maintenance_ratio(line: str) -> Entry:
            given = self.given("maintenance_ratio", line)
            return derived if derived and np.isnan(given) else Given(np.nan_to_num(given))

        maintenance = self._add(
            "maintenance_ratio", "Maintenance ratio", maintenance_ratio, PERCENT, "upr_maintenance_ratio"
        )
        self._add("maintenance", "Maintenance expenses", lambda line: gross[line] * maintenance[line])
        commission = self._input("contingent_commission_ratio", "Contingent commission ratio", PERCENT)
        self._add("contingent_commission", "Contingent commissions", lambda line: gross[line] * commission[line])
        self._input("unearned_commission", "Unearned commissions")
        if ceded := self.optional(self.table, "ceded_pv", "Given ceded present value"):
            steps["ceded_pv"] = ceded
        steps["net"] = self.table.add("Net losses and LAE", lambda line: steps["losses"][line] + steps["ulae"][line])
        steps["gross"] = self.table.add("Gross losses and LAE", lambda line: losses[line] + steps["ulae"][line])
