"""Payment patterns (Discounting, section 3.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance import Calendar, Floats
from aareport.reserving.triangle import Triangle

# A pattern that is this near to 100% has paid everything.
COMPLETE = 1e-9


@dataclass(frozen=True)
class Pattern:
    """The cumulative share paid at each age in months: 0 at age 0, 1 at the last age, and linear between."""

    ages: tuple[float, ...]
    cumulative: tuple[float, ...]

    @classmethod
    def annual(cls, cumulative: ArrayLike) -> "Pattern":
        """The pattern that has paid these shares by ages 12, 24 and so on."""
        shares = np.asarray(cumulative, dtype=float).tolist()
        ages = [12.0 * year for year in range(1, len(shares) + 1)]
        return cls(tuple(ages), tuple(shares))

    @classmethod
    def derived(cls, ages: ArrayLike, shares: Floats, tail_years: int = 1, curve: Floats | None = None) -> "Pattern":
        """The pattern of observed shares, held between 0 and 1 and kept from falling.

        The rest is paid evenly over `tail_years`, or on a `curve`: the share of it that is paid by each later year.
        """
        within_bounds = np.clip(np.nan_to_num(shares), 0, 1)
        cumulative = np.fmax.accumulate(within_bounds).tolist()
        months = np.asarray(ages, dtype=float).tolist()
        last_age = months[-1]
        paid_by_last_age = cumulative[-1]

        has_tail = paid_by_last_age < 1 - COMPLETE
        if has_tail and curve is not None:
            months += [last_age + 12 * year for year in range(1, len(curve) + 1)]
            cumulative += (paid_by_last_age + (1 - paid_by_last_age) * curve).tolist()
        elif has_tail:
            months.append(last_age + 12 * tail_years)
            cumulative.append(1.0)
        return cls.completed(months, cumulative)

    @classmethod
    def completed(cls, ages: list[float], cumulative: list[float]) -> "Pattern":
        """The pattern of these cumulative shares, with the last of them taken as exactly 100%."""
        return cls(tuple(ages), (*cumulative[:-1], 1.0))

    def at(self, ages: ArrayLike) -> Floats:
        """The cumulative share paid by each age."""
        return np.asarray(np.interp(np.asarray(ages, dtype=float), (0, *self.ages), (0, *self.cumulative)))

    def is_complete(self, age: float) -> bool:
        """Whether all is paid by this age."""
        return bool(abs(1 - self.at(age)) < COMPLETE)

    def future_shares(self, calendar: Calendar, accident_year: int) -> Floats:
        """The share of the unpaid amount in each future financial year: the share paid in it over the share unpaid.

        Where the pattern is already complete, the amount is paid over the next twelve months.
        """
        age = calendar.age(accident_year)
        whole_years_left = int(max(self.ages[-1] - age, 0) // 12)
        if self.is_complete(age):
            whole_years_left = 0
        periods = whole_years_left + 2  # there may be a part of a year at each end
        return self.shares_between(age, calendar.edges(periods))

    def shares_between(self, age: float, months: Floats) -> Floats:
        """The share of what is unpaid at an age that is paid between each two of `months` later. The first is 0."""
        if self.is_complete(age):
            return np.diff(np.minimum(months / 12, 1))
        cumulative_paid = self.at(age + months)
        unpaid_now = 1 - cumulative_paid[0]
        return np.diff(cumulative_paid) / unpaid_now


def paid_to_ultimate(paid: Triangle, ultimate: Floats) -> Floats:
    """At each age, the paid amounts over the selected ultimates of the accident years that have reached it."""
    of_whole_years = ultimate / paid.exposure  # a pattern is that of a whole year
    ultimates = of_whole_years[:, np.newaxis]
    is_known = ~np.isnan(paid.values + ultimates)
    total_paid = np.where(is_known, paid.values, 0).sum(axis=0)
    total_ultimate = np.where(is_known, ultimates, 0).sum(axis=0)
    return total_paid / np.where(total_ultimate > 0, total_ultimate, np.nan)


def stack(rows: list[Floats], periods: int = 0) -> Floats:
    """Rows of different lengths as one array of at least `periods` columns, with zeros after each row's end."""
    longest = max(map(len, rows), default=0)
    stacked = np.zeros((len(rows), max(periods, longest, 1)))
    for position, row in enumerate(rows):
        stacked[position, : len(row)] = row
    return stacked
