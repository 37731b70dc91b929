"""The Canadian asset liability method (Group Life and Health, section 6)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance import Curve, Floats
from aareport.finance.roots import find_root
from aareport.group.projection import MAX_MONTHS

_YEARS = np.arange(MAX_MONTHS // 12 * 2)


@dataclass(frozen=True, eq=False)
class Scenario:
    """The rate at which cash is reinvested in each future year."""

    rates: Floats
    within_years: Floats | None = None
    """For one that follows a curve: how far each month's rate is from its year's."""

    @classmethod
    def given(cls, rates: Floats) -> "Scenario":
        """The last rate carries on."""
        return cls(np.asarray(rates, dtype=float)[np.minimum(_YEARS, len(rates) - 1)])

    @classmethod
    def level(cls, rate: float) -> "Scenario":
        """The same rate in every year."""
        return cls.given(np.array([rate]))

    def shifted(self, change: float) -> "Scenario":
        """With every year's rate moved by `change`."""
        return Scenario(self.rates + change, self.within_years)

    def graded(self, rate: float, years: float) -> "Scenario":
        """In equal steps from the first year's rate, to reach `rate` after `years`."""
        return Scenario(np.interp(_YEARS, [0, years], [self.rates[0], rate]))

    def cyclic(self, change: float, years: float) -> "Scenario":
        """In straight lines by `change`, back through the base and as far the other way, in each cycle of `years`."""
        cycle = np.interp(_YEARS / years % 1, [0, 0.25, 0.75, 1], [0, 1, -1, 0])
        return Scenario(self.rates + change * cycle, self.within_years)

    def monthly(self, months: int = MAX_MONTHS) -> Floats:
        """The yearly rate in each of the first months."""
        rates = self.rates[np.arange(months) // 12]
        return rates if self.within_years is None else rates + self.within_years[:months]

    def discount(self, times: ArrayLike) -> Floats:
        """The cash that grows to 1 by each time."""
        force = np.log1p(self.monthly(12 * len(_YEARS))) / 12
        months = np.arange(len(force) + 1)
        return np.exp(-np.interp(12 * np.asarray(times, dtype=float), months, np.append(0, force.cumsum())))


@lru_cache(maxsize=32)
def forward_rates(curve: Curve) -> Scenario:
    """The scenario in which cash earns what a curve implies."""
    if curve.level is not None:
        return Scenario.level(curve.level)
    factors = curve.discount(np.arange(12 * len(_YEARS) + 1) / 12)
    yearly = factors[:-12:12] / factors[12::12] - 1
    return Scenario(yearly, (factors[:-1] / factors[1:]) ** 12 - 1 - np.repeat(yearly, 12))


def calm_assets(
    liabilities: Floats,
    scenario: Scenario,
    amounts: Floats,
    times: Floats,
    borrowing_spread: float = 0.0,
    is_limited: bool = True,
    expenses: float = 0.0,
) -> tuple[float, float]:
    """The share of a portfolio, and the cash beside it, that run down to zero with the last of `liabilities`.

    Those are due now and at each month's end. The portfolio pays `amounts` at `times`, and where it `is_limited` no
    more than all of it is used. Cash earns the scenario's rate less `expenses`, a yearly share of it, and shortfalls
    borrow at the rate plus the spread. What is unpaid at the end is sold at the scenario's rates.
    """
    if not liabilities.any():
        return 0.0, 0.0
    months = int(np.flatnonzero(liabilities).max())
    month = np.minimum(np.ceil(times * 12 - 1e-9).astype(int), months)
    income = np.bincount(month, amounts * scenario.discount(times) / scenario.discount(month / 12), months + 1)
    growth = ((1 + scenario.monthly(months)) * (1 - expenses)) ** (1 / 12)
    lending, borrowing = growth.tolist(), ((1 + scenario.monthly(months) + borrowing_spread) ** (1 / 12)).tolist()

    def left_over(share: float, bought: float = 0.0) -> float:
        cash, *later = (share * income - liabilities[: months + 1]).tolist()
        cash += bought
        for flow, earned, owed in zip(later, lending, borrowing, strict=True):
            cash = cash * (earned if cash > 0 else owed) + flow
        return cash

    size = float(np.abs(liabilities[: months + 1]) @ (1 / np.cumprod(np.append(1, growth))))
    if is_limited and (left_over(1) < 0 or left_over(0) > 0):
        share = float(left_over(1) < 0)
        return share, _root(lambda bought: left_over(share, bought), size)
    return _root(left_over, size / float(amounts @ scenario.discount(times))), 0.0


def _root(rising: Callable[[float], float], reach: float) -> float:
    while rising(reach) < 0 or rising(-reach) > 0:
        reach *= 2
    return find_root(rising, -reach, reach, 1e-14 * reach)


def calm_liability(
    liabilities: Floats,
    scenario: Scenario,
    amounts: Floats,
    times: Floats,
    statement_value: float,
    borrowing_spread: float = 0.0,
) -> float:
    """The statement value of the multiple of a portfolio that runs down to zero with the last of `liabilities`.

    The portfolio is worth `statement_value`. See `calm_assets`, which can limit the multiple to what is held.
    """
    return calm_assets(liabilities, scenario, amounts, times, borrowing_spread, is_limited=False)[0] * statement_value
