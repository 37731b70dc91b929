"""Monthly projections of many lives at once (Group Life and Health, sections 8.1 and 8.4).

Month 1 ends a twelfth of a year after the valuation date, and payments fall at month-ends. Lives are projected in
chunks of similar length, so memory does not grow with their number. A chunk's arrays have a row for each life and a
column for each month, and are changed in place where that saves a copy.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from aareport.finance import Curve, Floats, present_value
from aareport.finance.dates import Ints

MAX_MONTHS = 1560
_CELLS = 100_000  # in a chunk: small enough to stay in the processor's cache
_LEAST_LOAN_RATE = 1e-12  # stands in for a rate of 0, at which the formula for a loan's balance is 0 / 0

ByMonth = Callable[[Ints, Ints], Floats]
"""An amount for some lives in each month, from their positions and the numbers of the months."""


class MonthlyRates(Protocol):
    """A `Decrement`, or rates that are made from several."""

    def ahead(self, lives: Ints, months: int) -> Floats:
        """The rates of these lives in each of the next months, in a new array."""


class LevelLimit(float):
    """A limit on a monthly benefit that stays the same while the benefit is indexed. A plain one rises with it."""


def widened(values: NDArray[Any], width: int) -> NDArray[Any]:
    """The rows of an array, each with its last value carried on until it has `width` values."""
    added = np.repeat(values[..., -1:], width - values.shape[-1], axis=-1)
    return np.concatenate([values, added], axis=-1)


@dataclass(frozen=True, eq=False)
class Decrement:
    """Monthly rates: a row of `table` for each class of life, whose last rate carries on.

    Each life has a class, and has passed `elapsed` of that row's months.
    """

    table: Floats
    classes: Ints
    elapsed: Ints
    improvement: "Decrement | None" = None
    """In each month to come, a factor on the annual rate. A rate of 1 stays."""

    @cached_property
    def _carried_on(self) -> Floats:
        return widened(self.table, self.table.shape[1] + MAX_MONTHS)

    def ahead(self, lives: Ints, months: int) -> Floats:
        """The rates of these lives in each of the next months."""
        start = np.minimum(self.elapsed[lives], self.table.shape[1])
        # By class, starting month and month ahead. It is a view, and never kept: a pickle would copy each window.
        windows = sliding_window_view(self._carried_on, MAX_MONTHS, axis=1)[:, :, :months]
        rates = windows[self.classes[lives], start]
        if self.improvement is None:
            return rates
        improved_annual = (1 - (1 - rates) ** 12) * self.improvement.ahead(lives, months)
        improved_monthly = 1 - (1 - np.minimum(improved_annual, 1)) ** (1 / 12)
        return np.where(rates < 1, improved_monthly, 1)

    def scaled(self, factors: float | Floats) -> "Decrement":
        """The rates times a factor, or times one for each month of duration whose last carries on. None exceeds 1."""
        by_month = np.atleast_1d(factors)
        width = max(len(by_month), self.table.shape[1])
        scaled = np.minimum(widened(self.table, width) * widened(by_month, width), 1)
        return Decrement(scaled, self.classes, self.elapsed, self.improvement)


@dataclass(frozen=True, eq=False)
class Indexation:
    """Cost-of-living plans, and which of them each life has.

    A plan rises once a year from month `first`, by `fixed` plus `share` of inflation, between zero and `cap`. With
    `catch_up`, inflation above the cap is made good in later years, as far as the cap of each allows.
    """

    fixed: Floats
    share: Floats
    cap: Floats
    catch_up: NDArray[np.bool_]
    first: Ints
    plans: Ints

    def indices(self, inflation: Floats) -> Floats:
        """The multiple of today's benefit that is paid, by plan and month, from the yearly inflation in each month."""
        return self._indices(inflation, MAX_MONTHS)

    def _indices(self, inflation: Floats, months: int) -> Floats:
        after_each_rise = self._levels(inflation, years=(months + 11) // 12)
        levels = np.column_stack([np.ones(len(self.cap)), after_each_rise])
        rises_so_far = (np.arange(1, months + 1) - self.first[:, None]) // 12 + 1
        return np.take_along_axis(levels, np.maximum(rises_so_far, 0), axis=1)

    def _levels(self, inflation: Floats, years: int) -> Floats:
        """The multiple of today's benefit after each yearly rise, by plan."""
        month_of_rise = np.minimum(self.first[:, None] - 1 + 12 * np.arange(years), MAX_MONTHS - 1)
        uncapped_rise = 1 + self.fixed[:, None] + self.share[:, None] * inflation[month_of_rise]
        largest_rise = 1 + self.cap
        capped_levels = np.cumprod(np.clip(uncapped_rise, 1, largest_rise[:, None]), axis=1)
        if not self.catch_up.any():
            return capped_levels

        uncapped_levels = np.cumprod(uncapped_rise, axis=1)
        caught_up_levels = np.empty_like(uncapped_levels)
        level = np.ones(len(self.cap))
        for year in range(years):
            never_falling = np.maximum(uncapped_levels[:, year], level)
            level = np.minimum(never_falling, level * largest_rise)
            caught_up_levels[:, year] = level
        return np.where(self.catch_up[:, None], caught_up_levels, capped_levels)


class Offset(Protocol):
    """Offsets that may start or end during a claim."""

    @property
    def applies(self) -> NDArray[np.bool_]:
        """Whether each life has one."""

    def taken_from(self, amount: Floats, lives: Ints, month: Ints, limit: Floats) -> tuple[Floats, Floats]:
        """The expected benefit in each month after the offsets and up to `limit`, and the past benefits recovered."""


@dataclass(frozen=True, eq=False)
class Projected:
    """The present values and expected cash flows of some lives."""

    pv: Floats
    """For each life."""
    flows: Floats
    """For all lives together: what is due now, then in each month."""


def _chunks(months: Ints) -> Iterator[tuple[Ints, int]]:
    """The lives that have months to run, the longest first: the positions of some at a time, and their longest term."""
    longest_first = np.argsort(-months, kind="stable")
    start = 0
    while start < len(longest_first):
        longest = int(months[longest_first[start]])
        if longest <= 0:
            return
        count = max(_CELLS // longest, 1)
        yield longest_first[start : start + count], longest
        start += count


def project_payments(months: Ints, weight: Floats | None, curve: Curve, payments: ByMonth) -> Projected:
    """Discounts and adds up expected payments. Those after a life's `months` are dropped.

    `payments(lives, month)` gives those of some lives in each month.
    """
    if weight is None:
        weight = np.ones(len(months))
    pv = np.zeros(len(months))
    flows = np.zeros(int(months.max(initial=0)) + 1)
    for lives, longest in _chunks(months):
        month = np.arange(1, longest + 1)
        paid = payments(lives, month)
        shortest = int(months[lives[-1]])
        is_within_term = month[shortest:] <= months[lives, None]
        paid[:, shortest:] *= is_within_term
        pv[lives] = weight[lives] * present_value(paid, month / 12, curve)
        flows[1 : longest + 1] += np.einsum("i,ij->j", weight[lives], paid)  # the weighted sum over lives
    return Projected(pv, flows)


def staying(rates: Floats) -> Floats:
    """The chance of remaining at each month's end: the product of 1 less each rate so far. Overwrites `rates`."""
    staying_one_month = np.subtract(1, rates, out=rates)
    return np.cumprod(staying_one_month, axis=1, out=rates)


def price_levels(inflation: Floats) -> Floats:
    """What costs 1 today, at each month's end, from the yearly rate of inflation in each month."""
    monthly_growth: Floats = (1 + inflation) ** (1 / 12)
    return monthly_growth.cumprod()


def _chance_in_payment(
    terminations: MonthlyRates, lives: Ints, month: Ints, *, guaranteed: Ints | None, waiting: Ints | None
) -> Floats:
    """The chance that each month is paid: that of remaining, but 1 while guaranteed and 0 while waiting."""
    chance = staying(terminations.ahead(lives, len(month)))
    if guaranteed is not None:
        chance[month <= guaranteed[lives, None]] = 1
    if waiting is not None:
        longest_wait = int(waiting[lives].max())
        if longest_wait:
            chance[:, :longest_wait] *= month[:longest_wait] > waiting[lives, None]
    return chance


def _take_off_reduction(amount: Floats, reduction: tuple[Floats, Ints], lives: Ints, month: Ints) -> None:
    """Takes each life's reduction off its monthly `amount`, for as long as the reduction lasts."""
    monthly_reduction, months_reduced = reduction
    rows = np.flatnonzero(monthly_reduction[lives])
    if len(rows):
        reduced_lives = lives[rows]
        is_reduced = month <= months_reduced[reduced_lives, None]
        amount[rows] -= monthly_reduction[reduced_lives, None] * is_reduced


def in_months(value: float | MonthlyRates, lives: Ints, months: int) -> float | Floats:
    """An assumption for some lives in each of the next months, which is one number unless it varies by duration."""
    if isinstance(value, float | int):
        return value
    return value.ahead(lives, months)


def project_income(
    benefit: Floats,
    months: Ints,
    terminations: MonthlyRates,
    curve: Curve,
    *,
    weight: Floats | None = None,
    waiting: Ints | None = None,
    guaranteed: Ints | None = None,
    reduction: tuple[Floats, Ints] | None = None,
    offset: Offset | None = None,
    indexation: Indexation | None = None,
    inflation: Floats | None = None,
    expense_ratio: float | MonthlyRates = 0.0,
    expense: float | MonthlyRates = 0.0,
    limit: float = np.inf,
) -> Projected:
    """A monthly `benefit`, paid for up to `months` while the life remains.

    Nothing is paid for `waiting` months, and the first `guaranteed` months are certain. `reduction` is an amount
    taken off for a number of months. `inflation` is the yearly rate in each month: it drives `indexation`, and the
    monthly `expense` for each open claim. `weight` is the chance that the claim is payable at all. `limit` caps the
    benefit after offsets and before indexation, or after that too if it is a `LevelLimit`.
    """
    if inflation is None:
        inflation = np.zeros(MAX_MONTHS)
    prices = price_levels(inflation)
    if indexation:
        indices = indexation._indices(inflation, int(months.max(initial=0)))

    def payments(lives: Ints, month: Ints) -> Floats:
        in_payment = _chance_in_payment(terminations, lives, month, guaranteed=guaranteed, waiting=waiting)
        amount = np.repeat(benefit[lives, None], len(month), axis=1)
        if reduction:
            _take_off_reduction(amount, reduction, lives, month)
        limits = np.broadcast_to(float(limit), amount.shape)  # before indexation
        if indexation and isinstance(limit, LevelLimit):
            limits = limits / indices[indexation.plans[lives], : len(month)]
        recovered = None
        if offset and offset.applies[lives].any():
            rows = np.flatnonzero(offset.applies[lives])
            amount[rows], recovered = offset.taken_from(amount[rows], lives[rows], month, limits[rows])
        if limit < np.inf:
            np.minimum(amount, limits, out=amount)
        if indexation:
            amount *= indices[indexation.plans[lives], : len(month)]
        if expense_ratio or expense:
            amount *= 1 + in_months(expense_ratio, lives, len(month))
            amount += in_months(expense, lives, len(month)) * prices[: len(month)]
        if recovered is not None:  # past benefits are neither indexed nor loaded for expenses
            amount[rows] -= recovered
        return np.multiply(in_payment, amount, out=in_payment)

    return project_payments(months, weight, curve, payments)


def _loan_balance(loan: Floats, monthly_rate: Floats, term: Ints, month: Ints) -> Floats:
    """What is owed at the start of each month: the loan times (1 - v ** instalments left) / (1 - v ** term)."""
    force = np.log1p(np.maximum(monthly_rate, _LEAST_LOAN_RATE))
    instalments_left = np.maximum(term - month + 1, 0)
    return loan * np.expm1(-force * instalments_left) / np.expm1(-force * term)


def project_deaths(
    amount: Floats,
    months: Ints,
    deaths: MonthlyRates,
    curve: Curve,
    *,
    exits: MonthlyRates | None = None,
    weight: Floats | None = None,
    loan_rate: Floats | None = None,
    premium: Floats | None = None,
    share_insured: ByMonth | None = None,
    on_exit: ByMonth | None = None,
    on_remaining: ByMonth | None = None,
    inflation: Floats | None = None,
    expense_ratio: float | MonthlyRates = 0.0,
    expense: float | MonthlyRates = 0.0,
    limit: float = np.inf,
) -> Projected:
    """`amount`, up to `limit`, paid on death within `months`. `exits` are recoveries or lapses.

    With a monthly `loan_rate`, the amount is a loan repaid in level instalments, and death pays its balance at the
    start of the month. Each life that remains pays `premium` and costs `expense` at each month's end.
    `share_insured` multiplies the amount. An exit pays `on_exit`, and a life that remains costs `on_remaining` too.
    """
    if inflation is None:
        inflation = np.zeros(MAX_MONTHS)
    prices = price_levels(inflation)

    def payments(lives: Ints, month: Ints) -> Floats:
        dying = deaths.ahead(lives, len(month))
        leaving = dying.copy()  # since `staying` overwrites it
        if exits:
            leaving = np.minimum(dying + exits.ahead(lives, len(month)), 1)
        remaining = staying(leaving)
        dying[:, 1:] *= remaining[:, :-1]  # to die in a month, a life must remain at the end of the one before

        insured = amount[lives, None]
        if loan_rate is not None:
            insured = _loan_balance(insured, loan_rate[lives, None], months[lives, None], month)
        if share_insured:
            insured = insured * share_insured(lives, month)
        death_claims = dying * np.minimum(insured, limit) * (1 + in_months(expense_ratio, lives, len(month)))

        expenses_less_premium = in_months(expense, lives, len(month)) * prices[: len(month)]
        if premium is not None:
            expenses_less_premium = expenses_less_premium - premium[lives, None]
        paid = death_claims + remaining * expenses_less_premium
        if on_exit:
            exiting = -np.diff(remaining, prepend=1) - dying
            paid += exiting * on_exit(lives, month)
        if on_remaining:
            paid += remaining * on_remaining(lives, month)
        return paid

    return project_payments(months, weight, curve, payments)
