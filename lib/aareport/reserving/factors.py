"""One triangle's selected age-to-age factors and tail."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance import Floats
from aareport.finance.arrays import filled
from aareport.inputs.tables import Table
from aareport.inputs.varying import Varying
from aareport.reserving.averages import average_factors, average_ratios
from aareport.reserving.bases import Cells
from aareport.reserving.development import factors_to_ultimate, over_positive
from aareport.reserving.exclusions import RESTATES
from aareport.reserving.part_year import share_paid, share_reported
from aareport.reserving.short_factors import ShortFactor
from aareport.reserving.tails import FittedTail
from aareport.reserving.triangle import Triangle
from aareport.words import Words, name_in_words, number, say

T = TypeVar("T")
Links = tuple[Floats, Floats]
_AVERAGES_IN_WORDS = {
    "volume": say("Volume-weighted"),
    "simple": say("Simple"),
    "medial": say("Medial"),
    "geometric": say("Geometric"),
}


@dataclass(frozen=True, eq=False)
class Factors:
    """Age-to-age factors for one triangle."""

    triangle: Triangle
    kind: str
    """The kind of average, over the latest `periods` diagonals."""
    periods: int | None
    selected: Floats
    tail: float = 1.0
    has_tail: bool = False
    """Whether the actuary selected the tail, be it 1."""
    fitted: FittedTail | None = None
    tail_years: int | None = None
    links: Links | None = None
    """The denominators and numerators of ratios that are not those of one cell to the next, and do not chain."""
    are_differences: bool = False
    """Whether the `links` are differences, which may be zero or less."""
    short: tuple[ShortFactor, ...] = ()
    """The selected factors that span less than a year, youngest first. `selected` has their products."""
    has_reporting_lag: bool = False
    """Whether the triangle grows as claims are reported, not as they are paid."""

    @property
    def averaging(self) -> Words:
        """How `average` is taken."""
        return average_in_words(self.kind, self.periods)

    @property
    def average(self) -> Floats:
        """The factors before any are replaced."""
        return self.averaged(self.kind, self.periods)

    def averaged(self, kind: str, periods: int | None) -> Floats:
        """One kind of average of its ratios, over the latest `periods` diagonals."""
        if not self.links:
            return average_factors(self.triangle, kind, periods)
        before, after = self.links
        counted = self.triangle.counted(periods)
        averages = average_ratios(before, after, counted, kind)
        if self.are_differences and kind == "geometric":  # there is none of differences that are not all above zero
            return filled(averages, otherwise=average_ratios(before, after, counted, "simple"))
        return averages

    @property
    def ratios(self) -> Floats:
        """The link ratios, by accident year and age."""
        before, after = self.links or self.triangle.links()
        return over_positive(after, before)

    @property
    def to_ultimate(self) -> Floats:
        """The factor from each age to ultimate."""
        return factors_to_ultimate(self.selected, self.tail)

    @property
    def to_ultimate_by_age(self) -> dict[int, float]:
        """The factor to ultimate from each age of the triangle, and from each age between that has a factor."""
        by_age = dict(zip(self.triangle.ages.tolist(), self.to_ultimate.tolist(), strict=True))
        for start, end, factor in reversed(self.short):
            by_age.setdefault(start, factor * by_age[end])
        return dict(sorted(by_age.items()))

    @property
    def tail_paid(self) -> Floats:
        """The share of the tail that has developed by the end of each year after the last age."""
        if self.fitted and not self.tail_years:
            return self.fitted.paid
        years = self.tail_years or 1
        return np.linspace(0, 1, years + 1)[1:]

    def share_at(self, ages: ArrayLike) -> Floats:
        """The share of a whole year's ultimate that has developed by each age, linear between those with factors."""
        to_ultimate = self.to_ultimate_by_age
        in_triangle = 1 / np.array(list(to_ultimate.values()))
        at_last_age = in_triangle[-1]
        in_tail = at_last_age + (1 - at_last_age) * self.tail_paid
        tail_ages = self.triangle.ages[-1] + 12 * np.arange(1, len(in_tail) + 1)
        known_ages = [0, *to_ultimate, *tail_ages]
        known_shares = [0, *in_triangle, *in_tail]
        return np.asarray(np.interp(np.asarray(ages, float), known_ages, known_shares))

    def share_of_part_year(self, months: int) -> float:
        """The share that has developed, of the ultimate of the accidents in a year's first months."""
        to_ultimate = self.to_ultimate_by_age
        ages = [age for age in to_ultimate if age <= 12]
        shares = [1 / (to_ultimate[age] * (age / 12)) for age in ages]
        if months >= ages[0]:
            return float(np.interp(months, ages, shares))
        if self.has_reporting_lag:
            return share_reported(months, later_age=ages[0], later_share=shares[0])
        return share_paid(months, later_age=ages[0], later_share=shares[0])

    def development(self, latest: Triangle) -> Floats:
        """Each accident year's factor from a latest diagonal to the ultimate of the claims incurred so far."""
        if latest.first_age == self.triangle.first_age:
            return self.to_ultimate[::-1] * latest.exposure  # a part year sheds the claims still to happen
        shares = self.share_at(latest.latest_ages)
        shares[-1] = self.share_of_part_year(latest.first_age)
        return 1 / shares


def average_in_words(kind: str, periods: int | None) -> Words:
    """The label of an average, such as `Medial, last 5`."""
    if periods:
        return say("{average}, last {count}", average=_AVERAGES_IN_WORDS[kind], count=number(periods))
    return say("{average}, all", average=_AVERAGES_IN_WORDS[kind])


def measure_in_words(measure: str) -> Words:
    """A measure's name within a sentence, such as `paid ALAE`."""
    return name_in_words(measure)


def given_factors(table: Table | None) -> dict[Any, Cells]:
    """The rows of `claims.factors`, in which an empty measure is `paid`."""
    if table is None:
        return {}
    measures = table.frame["measure"].astype(object).fillna("paid")
    with_measures = replace(table, frame=table.frame.assign(measure=measures))
    is_repeated = with_measures.frame.duplicated(["line", "basis", "measure", "age"])
    with_measures.refuse(is_repeated, "", "repeats an earlier row; expected one")
    return with_measures.records()


def setting_for(setting: Varying[T] | None, line: str, basis: str, measure: str, is_general: bool = True) -> T | None:
    """The measure's own value; or else, if a general one applies, that of the measure that it restates."""
    if setting is None:
        return None
    for_measure = setting.for_measure(line, basis, measure)
    if for_measure is None and is_general:
        return setting.get(line=line, basis=basis, measure=RESTATES.get(measure, measure))
    return for_measure
