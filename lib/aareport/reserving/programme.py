"""The treaties of `reinsurance`, checked, and what each covers of an accident year or of the unearned premium."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from aareport.finance import Calendar
from aareport.reserving.exposure import ALWAYS, PAST, Period, Policies
from aareport.reserving.treaties import YearTerms
from aareport.reserving.treaty_settings import Reinsurance

QUOTA_SHARE = "quota_share"
EXCESS_OF_LOSS = "excess_of_loss"
STOP_LOSS = "stop_loss"
TermsByLine = Mapping[str, Mapping[int, YearTerms]]
"""By line and accident year."""


class Contract(NamedTuple):
    """A treaty, or one year of a treaty that is renewed, in months from the valuation date."""

    period: Period
    entered_into: float
    """NaN if it is not given."""


@dataclass(frozen=True)
class Treaty:
    """One row of `reinsurance.treaties`, with its reinsurers. A number that is not given is None."""

    name: str
    kind: str
    lines: tuple[str, ...]
    starts: date
    ends: date
    is_risks_attaching: bool = False
    is_renewed_yearly: bool = False
    entered_into: date | None = None
    share: float = 1.0
    retention: float = 0.0
    limit: float = math.inf
    commission: float | None = None
    expected_recovery: float | None = None
    reinsurers: tuple[tuple[str, float], ...] = ()
    """Each one's name, and its share of what the treaty cedes."""
    place: str = field(default="", compare=False)
    """Where it is written, for a message."""

    def period(self, calendar: Calendar) -> Period:
        """From the start of its first day to the end of its last."""
        return Period(_months_to_start_of(calendar, self.starts), round(12 * calendar.years_to(self.ends), 9))

    def contracts(self, calendar: Calendar) -> list[Contract]:
        """The treaty, or each of its years. Every year but the latest was entered into by the day that it began."""
        start, end = self.period(calendar)
        contracts = []
        while self.is_renewed_yearly and end - start > 12.1:  # a leap year can move a day's place in February
            contracts.append(Contract(Period(start, start + 12), entered_into=start))
            start += 12
        entered_into = math.nan
        if self.entered_into:
            entered_into = _months_to_start_of(calendar, self.entered_into)
        return [*contracts, Contract(Period(start, end), entered_into)]

    def exposure(self, period: Period, policies: Policies, accidents: Period, beginning: Period = ALWAYS) -> float:
        """What it covers, if it runs for `period`, of some accidents on the policies that begin in `beginning`."""
        if self.is_risks_attaching:
            return policies.exposure(accidents, beginning.within(period))
        return policies.exposure(accidents.within(period), beginning)

    def share_of_year(self, calendar: Calendar, policies: Policies, year: int) -> float:
        """The share that it covers of an accident year's exposure up to the valuation date."""
        age = calendar.age(year)
        accidents = Period(-age, 12 - age).within(PAST)
        return round(self.exposure(self.period(calendar), policies, accidents) / accidents.months, 12)


def _months_to_start_of(calendar: Calendar, day: date) -> float:
    return round(12 * calendar.years_to(day - timedelta(days=1)), 9)


@dataclass(frozen=True)
class Programme:
    """All the treaties that are stated. It is false if there are none."""

    treaties: tuple[Treaty, ...] = ()
    policies: Mapping[str, Policies] = field(default_factory=dict)
    """For each line that has a treaty."""
    estimates: Mapping[tuple[str, str, str, int | None], float] = field(default_factory=dict)
    """The cells of `reinsurance.estimates`, by column, treaty, line and accident year. None is any other year."""
    old_terms: TermsByLine = field(default_factory=dict)
    """Only to measure a change of treaty: the terms that some lines' claims take in place of today's."""

    def __bool__(self) -> bool:
        return bool(self.treaties)

    @property
    def lines(self) -> tuple[str, ...]:
        """The lines that have a treaty, or take old terms."""
        return (*self.policies, *self.old_terms)

    def of_line(self, line: str) -> list[Treaty]:
        """The treaties that cover a line at any time."""
        return [treaty for treaty in self.treaties if line in treaty.lines]

    def estimate(self, column: str, treaty: Treaty, line: str, year: int) -> float | None:
        """A cell of `reinsurance.estimates`: that of the accident year, or else of the row that names none."""
        of_any_year = self.estimates.get((column, treaty.name, line, None))
        return self.estimates.get((column, treaty.name, line, year), of_any_year)

    def covering(self, calendar: Calendar, line: str, year: int) -> dict[Treaty, float]:
        """The treaties on an accident year, each with the share of the year's claims that falls under it."""
        shares = {}
        for treaty in self.of_line(line):
            of_exposure = treaty.share_of_year(calendar, self.policies[line], year)
            if of_exposure > 0:
                given = self.estimate("covered", treaty, line, year)
                shares[treaty] = of_exposure if given is None else given
        return shares


NO_TREATIES = Programme()


class OnOldTerms(Reinsurance):
    """Today's section, with the terms that some lines' claims had before. No parameter set can give these."""

    old_terms: TermsByLine

    @classmethod
    def of(cls, today: Reinsurance | None, old_terms: TermsByLine) -> "OnOldTerms":
        """Where there is no such section today, it has no tables."""
        tables = {name: getattr(today, name, None) for name in Reinsurance.model_fields}
        given = {name for name, table in tables.items() if table}
        return cls.model_construct(given, old_terms=old_terms, **tables)
