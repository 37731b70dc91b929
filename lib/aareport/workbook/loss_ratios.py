"""Expected loss ratios for unpaid claims: as selected, derived from a line's own years, or by Cape Cod."""

from collections.abc import Mapping

import numpy as np

from aareport.finance import Floats
from aareport.reserving.developed import Developed
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, PLAIN, YEARS, Entry, Given, Sheet
from aareport.workbook.formulas import NO_VALUE, NOT_DEFINED, ONE, Expr, when
from aareport.workbook.tables import Figures, Step, Table
from aareport.workbook.triangles import by_year, medial

_ADJUSTMENTS = {"on_level": "On-level factor", "trend_factor": "Trend factor", "reform": "Reform", "weight": "Weight"}


class LossRatios:
    """One line and basis's premium and adjustments, and the loss ratios that follow from them."""

    def __init__(
        self, model: Model, sheet: Sheet, each: Developed, ages: Step[int], later: "LossRatios | None" = None
    ) -> None:
        """With `later`, these are the ratios at the last year-end, and share its inputs."""
        self._model, self._sheet, self._each, self._ages = model, sheet, each, ages
        self._years, self._name = ages.table.keys, f"{'held_' * bool(later)}{each.basis}_{each.line}"
        self._when = ", at the last year-end" * bool(later)
        table, columns = ages.table, each.adjustments.columns
        premium = by_year(each, each.amounts["earned_premium"])

        def earned(year: int) -> Entry:
            return later.premium[year] if later else Given(NOT_DEFINED if np.isnan(premium(year)) else premium(year))

        self.premium: Step[int] = table.add("Earned premium", earned, name=f"earned_premium_{self._name}" * (not later))
        self._adjustments: dict[str, Step[int]] = (
            later._adjustments
            if later
            else {
                name: self._inputs(table, label, columns[name])
                for name, label in _ADJUSTMENTS.items()
                if name in columns
            }
        )

    def _inputs(self, table: Table[int], label: str, values: Floats) -> Step[int]:
        return table.add(label, lambda year: Given(by_year(self._each, values)(year)), FACTOR)

    def _of(self, name: str, year: int) -> Expr:
        return self._adjustments[name][year] if name in self._adjustments else ONE

    def selected(self, ultimates: Mapping[str, Step[int]]) -> Step[int]:
        """Each year's expected loss ratio. `ultimates` are the methods that need no premium."""
        each = self._each
        derived = self._derived(ultimates) if "derived" in each.workings else None
        given = self._model.setting("claims.expected_loss_ratio", "expected_loss_ratio", "Expected loss ratio")

        def ratio(year: int) -> Entry:
            leaf = given.leaves.get(each.line, year, each.basis)
            return Given(NOT_DEFINED) if leaf is None else leaf.cell or (derived[year] if derived else NO_VALUE)

        expected, name = by_year(each, each.amounts["loss_ratio"]), f"loss_ratios_{self._name}"
        return self._ages.table.add("Expected loss ratio", ratio, PERCENT, expected, name)

    def _derived(self, ultimates: Mapping[str, Step[int]]) -> Step[int]:
        each, years, claims = self._each, self._years, self._model.v.params.claims
        section, history = claims and claims.derived_loss_ratio, each.experience.history
        ladders = [f"{name}_chain_ladder" for name in each.experience.triangles if history[name].has_history]
        names = (section and section.methods and section.methods.get(each.line)) or ladders
        average = (section and section.average and section.average.get(each.line)) or "simple"
        table = Table(self._sheet, f"Derived loss ratio{self._when}", "Accident year", years)
        given = by_year(each, each.adjustments.of("initial_ultimate", each.experience.triangles["paid"].size, np.nan))
        own = table.add("Own initial ultimate", lambda year: Given(given(year)))

        def estimate(year: int) -> Expr:
            found = [ultimates[name][year] if name in ultimates else f.MISSING for name in names] or [f.MISSING]
            return f.either(own[year], f.added(found) / len(found))

        initial, trend = table.add("Initial ultimate", estimate), self._adjustments.get("trend_factor")
        if trend is None:
            setting = self._model.setting("claims.derived_loss_ratio.trend", "loss_ratio_trend", "Trend in loss ratios")
            rate, ages = setting.get(each.line, None, each.basis) or f.MISSING, self._ages
            since = table.add(
                "Years since accident", lambda year: (ages[year] - f.least(ages[year], 12) / 2) / 12, YEARS
            )
            latest = each.experience.triangles["paid"].first_age / 24
            trend = table.add("Trend factor", lambda year: (1 + rate) ** (since[year] - latest), FACTOR)
        premium = table.add("On-level premium", lambda year: self.premium[year] * self._of("on_level", year))
        adjusted = table.add("Adjusted claims", lambda year: initial[year] * trend[year] * self._of("reform", year))

        def ratio(year: int) -> Expr:
            found = when(premium[year] > 0, adjusted[year] / premium[year], NO_VALUE)
            return when(self._of("weight", year) > 0, found, NO_VALUE) if "weight" in self._adjustments else found

        ratios = table.add("Loss ratio", ratio, PERCENT)
        weights = table.add(
            "Weight counted",
            lambda year: when(
                f.is_number(ratios[year]), self._of("weight", year) * (premium[year] if average == "volume" else 1), 0
            ),
            PLAIN if average != "volume" else self.premium.format,
        )
        mean = f.sum_product(ratios.span(), weights.span()) / f.total(weights.span())
        if average == "medial":
            mean = medial(ratios.span())
        mean = Figures(self._sheet, "Derived loss ratio, at one level").add(
            f"{average.capitalize()} average", mean, PERCENT, each.workings["derived"]["average"][0]
        )
        return table.add(
            "At the year's level",
            lambda year: mean * self._of("on_level", year) / (trend[year] * self._of("reform", year)),
            PERCENT,
        )

    def cape_cod(self, latest: Mapping[str, Step[int]], development: Mapping[str, Step[int]]) -> dict[str, Step[int]]:
        """By measure, each year's ratio of all years' claims to the premium that they have used up."""
        model, each = self._model, self._each
        decay = model.number(
            "claims.cape_cod_decay", "cape_cod_decay", "Cape Cod: weight kept for each year of distance"
        )
        trend = f.ZERO
        if "trend_factor" not in self._adjustments:
            trend = model.number("claims.cape_cod_trend", "cape_cod_trend", "Cape Cod: yearly trend")
        table = Table(self._sheet, f"Cape Cod{self._when}", "Accident year", self._years)
        years = table.header.span()

        def adjustment(year: int) -> Expr:
            return self._of("trend_factor", year) * self._of("reform", year)

        def ratios(measure: str) -> Step[int]:
            claims = table.add(
                f"{measure.capitalize()}, adjusted", lambda year: latest[measure][year] * adjustment(year)
            )
            used = table.add(
                "Premium used up",
                lambda year: self.premium[year] * self._of("on_level", year) / development[measure][year],
            )
            all_claims, all_used = claims.span(), used.span()
            is_usable = f.both(
                f.count(all_used).equals(len(self._years)), f.least(all_used) >= 0, f.total(all_used) > 0
            )
            usable = table.step("1 if every year has premium and a factor", PLAIN).put(
                self._years[0], when(is_usable, 1, 0)
            )

            def ratio(year: int) -> Expr:
                distance = table.header[year] - years
                weights = decay ** f.absolute(distance)
                trended = weights * (1 + trend) ** distance if trend is not f.ZERO else weights
                found = f.sum_product(trended, all_claims) / f.sum_product(weights, all_used)
                return when(usable.equals(1), found * self._of("on_level", year) / adjustment(year), NO_VALUE)

            expected = by_year(each, each.workings[f"{measure}_cape_cod"]["expected"])
            return table.add(f"{measure.capitalize()} loss ratio", ratio, PERCENT, expected)

        return {measure: ratios(measure) for measure in latest}
