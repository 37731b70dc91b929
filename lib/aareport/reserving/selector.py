"""Selects each triangle's age-to-age factors and tail, as the settings say."""

from dataclasses import replace
from typing import Any

import numpy as np

from aareport.context import Context
from aareport.errors import InputError
from aareport.reserving.bases import for_both_bases_first, is_for_basis
from aareport.reserving.exclusions import RESTATES, check_to_age
from aareport.reserving.experience import Experience
from aareport.reserving.factors import Factors, Links, given_factors, measure_in_words, setting_for
from aareport.reserving.settings import Reserving
from aareport.reserving.short_factors import (
    MEASURES,
    ages_lacking_a_factor,
    end_of_factor,
    short_factors,
    to_next_triangle_age,
)
from aareport.reserving.tails import HORIZON, FittedTail, fit_tail
from aareport.reserving.triangle import Triangle
from aareport.words import number, paragraph, say

_SETTINGS_BY_MEASURE = ("average", "periods", "tail", "tail_horizon", "bf_floor")
_MEASURES_OF_REPORTING = ("reported", "adjusted_reported", "reported_count")
# Shares of the growth that later accidents alone give: factors below the first are refused, and the second warned of.
_LEAST_OF_ACCIDENTS = 0.5
_ROUNDED_DOWN = 0.995


class Selector:
    """Selects factors as the settings say, and notes which of the actuary's own it has used."""

    def __init__(self, context: Context, settings: Reserving) -> None:
        self._context = context
        self._settings = settings
        self._given_factors = for_both_bases_first(given_factors(settings.factors))
        self._rows_used: set[Any] = set()
        self._measures_developed: set[str] = set()

    def select(
        self,
        experience: Experience,
        measure: str,
        triangle: Triangle,
        links: Links | None = None,
        are_differences: bool = False,
    ) -> Factors:
        """The average that the settings ask for, replaced at the ages given, and the tail."""
        self._measures_developed.add(measure)
        periods = setting_for(self._settings.periods, experience.line, experience.basis, measure)
        kind = setting_for(self._settings.average, experience.line, experience.basis, measure)
        factors = Factors(
            triangle=experience.excluding(measure, triangle),
            kind=kind or "volume",
            periods=periods if isinstance(periods, int) else None,
            selected=np.empty(0),
            links=links,
            are_differences=are_differences,
            has_reporting_lag=measure in _MEASURES_OF_REPORTING,
        )
        factors = self._with_given_factors(experience, measure, factors)
        return self._with_tail(experience, measure, factors)

    def _with_given_factors(self, experience: Experience, measure: str, factors: Factors) -> Factors:
        """Selects the averages, with the rows of `claims.factors` in their places."""
        triangle = factors.triangle
        rows = self._rows_by_age(experience, measure, triangle)
        given = {age: self._given_factors[row]["factor"] for age, row in rows.items()}
        selected = factors.average
        for age, row in rows.items():
            assert self._settings.factors is not None
            check_to_age(self._settings.factors, row, age, expected=end_of_factor(age, given, triangle.first_age))
            if age in triangle.ages:
                selected[(age - triangle.first_age) // 12] = to_next_triangle_age(age, given, triangle.first_age)
            else:
                self._check_is_clear(experience, row, age, given, triangle)
            if age < triangle.first_age:
                self._check_has_later_accidents(experience, measure, row, age, given, triangle)
        return replace(factors, selected=selected, short=short_factors(given, triangle.first_age))

    def _rows_by_age(self, experience: Experience, measure: str, triangle: Triangle) -> dict[int, Any]:
        """The rows of `claims.factors` that apply to a triangle. One for its basis wins over one for both."""
        rows = {}
        for row, cells in self._given_factors.items():
            if cells["line"] != experience.line or cells["measure"] != measure:
                continue
            age = int(cells["age"])
            is_usable_age = age < triangle.ages[-1] and (measure in MEASURES or age in triangle.ages)
            if is_usable_age and is_for_basis(cells, experience.basis):
                rows[age] = row
                self._rows_used.add(row)
        return rows

    def _refusal(self, message: str, row: Any, column: str) -> InputError:
        """The error for one cell of `claims.factors`."""
        assert self._settings.factors is not None
        return self._settings.factors.error(message, row, column)

    def _check_is_clear(
        self, experience: Experience, row: Any, age: int, given: dict[int, float], triangle: Triangle
    ) -> None:
        """Refuses a factor from an age between the triangle's, if the age that it develops to is in doubt."""
        lacking = ages_lacking_a_factor(age, given, triangle)
        if lacking:
            message = (
                f"got {age}, but the triangle of {experience.label} has the ages {triangle.first_age}, "
                f"{triangle.first_age + 12} and so on; expected one of those, or a factor from age {lacking[0]} too"
            )
            raise self._refusal(message, row, "age")

    def _check_has_later_accidents(
        self, experience: Experience, measure: str, row: Any, age: int, given: dict[int, float], triangle: Triangle
    ) -> None:
        """Warns of factors within the accident year that grow less than its accidents do, and refuses far less."""
        growth = to_next_triangle_age(age, given, triangle.first_age)
        growth_of_accidents = triangle.first_age / age
        if growth < _LEAST_OF_ACCIDENTS * growth_of_accidents:
            message = (
                f"the {measure} factors of {experience.label} from {age} to {triangle.first_age} months come to "
                f"{growth:.3f}; expected ages in months, and about {growth_of_accidents:.3f} or more, since a factor "
                "within the accident year includes its later accidents"
            )
            raise self._refusal(message, row, "factor")
        if growth < _ROUNDED_DOWN * growth_of_accidents:
            text = say(
                "{line}, {measure}: the factors from {start} to {end} months come to {factor}, but later accidents "
                "alone would give {growth}.",
                line=experience.label,
                measure=measure_in_words(measure),
                start=number(age),
                end=number(triangle.first_age),
                factor=number(growth, 3),
                growth=number(growth_of_accidents, 3),
            )
            advice = say("In claims.factors, include the accidents of the rest of the year.")
            self._context.find("development.part_year_factor", "warning", text, experience.subject, advice)

    def _with_tail(self, experience: Experience, measure: str, factors: Factors) -> Factors:
        """Adds the tail: a factor, or a curve that is fitted to the selected factors."""
        line = experience.line
        basis = experience.basis
        if self._settings.tail_years:
            factors = replace(factors, tail_years=self._settings.tail_years.get(line=line, basis=basis))
        # The claims' tail is not that of their counts, or of any other triangle.
        is_of_claims = RESTATES.get(measure, measure) in experience.triangles
        tail = setting_for(self._settings.tail, line, basis, measure, is_general=is_of_claims)
        if tail is None:
            return factors
        if not isinstance(tail, str):
            return replace(factors, tail=tail, has_tail=True)
        is_one_diagonal = factors.triangle.size > 1 and not factors.triangle.has_history
        if is_one_diagonal and np.isnan(factors.selected).all():  # it is not developed, so nothing is fitted
            return replace(factors, has_tail=True)
        fitted = self._fit_tail(experience, measure, factors, curve=tail)
        return replace(factors, tail=float(fitted.factors.prod()), has_tail=True, fitted=fitted)

    def _fit_tail(self, experience: Experience, measure: str, factors: Factors, curve: str) -> FittedTail:
        """Refuses a curve that does not fit, and warns of one whose tail depends on where it is stopped."""
        label = experience.label
        if factors.links:
            message = f"{label}: got {curve} for {measure}; expected a number, since no curve fits it"
            raise self._context.error("claims.tail", message)
        horizon = setting_for(self._settings.tail_horizon, experience.line, experience.basis, measure)
        fitted = fit_tail(factors.selected, curve, horizon or HORIZON)
        if fitted is None:
            raise self._context.error(
                "claims.tail",
                f"{label}: no {curve} curve fits the {measure_in_words(measure)} factors, since fewer than two are "
                f"above 1 or they do not decay; expected a tail factor such as 1.02 for this line, or for its "
                f"`{measure}`",
            )
        if not fitted.has_limit and horizon is None:
            no_limit = say(
                "{line}, {measure}: the inverse power curve fitted to the factors has no limit.",
                line=label,
                measure=measure_in_words(measure),
            )
            # Translators: “Its” is the curve’s.
            stopped = say(
                "Its tail of {tail} is only the result of stopping after {years} years.",
                tail=number(fitted.factors.prod(), 3),
                years=number(HORIZON),
            )
            advice = say("State where development ends in claims.tail_horizon, or select another claims.tail.")
            self._context.find(
                "development.endless_tail", "warning", paragraph([no_limit, stopped]), experience.subject, advice
            )
        return fitted

    def check_all_used(self) -> None:
        """Refuses a factor that no triangle has, and warns of a selection for a measure that none develops."""
        table = self._settings.factors
        if table:
            table.refuse(
                ~table.frame.index.isin(self._rows_used),
                "",
                "no triangle of {line} on this basis and measure has a factor from age {age}; "
                "expected one of its ages before the last, or for paid and reported claims any month before the last. "
                "For development after the last age, set `claims.tail`",
            )
        for name in _SETTINGS_BY_MEASURE:
            setting = getattr(self._settings, name)
            if not setting:
                continue
            for measure in sorted(setting.measures() - self._measures_developed - {"reported"}):
                self._context.no_effect(f"claims.{name}.{measure}", say("No such triangle is developed."))
