"""An insurer, simulated policy by policy and claim by claim. It uses nothing of aareport's.

Time is in months: date 0 is the start of the first financial year, and month 1 ends at date 1. Five years of history
come before the two that are reported. This file has what happened, `ledger_books.py` keeps the books, and
`ledger_inputs.py` writes what a user would give to aareport.

Every claim is paid along its line's development, by the age of its accident year. So the paid chain ladder on a
triangle is exactly the sum of the claims' own estimates, and nothing needs a loose tolerance.
"""

import calendar
import random
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

FIRST_YEAR = 2020
START, MIDDLE, END = 60, 72, 84
"""The year-ends of 2024, 2025 and 2026."""
TERM = 12


def year_of(month):
    """The financial year that a month is in."""
    return FIRST_YEAR + (month - 1) // 12


def start_of(year):
    """The date at which a financial year begins."""
    return 12 * (year - FIRST_YEAR)


@cache
def between_points(points, x):
    """Straight lines through some points, and level outside them."""
    if x <= points[0][0]:
        return points[0][1]
    for (x0, y0), (x1, y1) in pairwise(points):
        if x <= x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return points[-1][1]


def by_age(*amounts, step=12):
    """Cumulative amounts at every `step` months, as points that start from nothing."""
    return tuple((step * index, amount) for index, amount in enumerate((0.0, *amounts)))


@dataclass(frozen=True)
class Line:
    name: str
    premium: float
    """Of an average policy."""
    instalments: tuple[int, ...]
    """The months after its first in which a policy pays equal parts of its premium."""
    acquisition: float
    reporting: tuple
    """The share of a claim that is reported by each age."""
    quota_share: tuple[float, float] = (0.0, 0.0)
    """Up to the second reported year, and in it. It covers that year's accidents, whenever the policy began."""
    surprises: float = 0.0
    """The chance that an open claim turns out larger or smaller, in each reported month."""
    selects_factors: bool = True
    """Otherwise the triangle's averages are used, which is exact only if nothing about the line changes."""

    def share_ceded(self, year):
        if year > year_of(MIDDLE):
            return self.quota_share[1]
        return self.quota_share[0]


@dataclass(frozen=True)
class Assumptions:
    """What the actuary assumes at one date."""

    curve: tuple
    """Terms in years, and their spot rates."""
    development: dict
    """By line: what a claim of size 1 has paid by each age. Claims do follow it, so a change is a change in costs."""
    loss_ratio: dict
    risk_margin: float = 0.06
    non_performance: float = 0.01
    claims_margin: float = 0.08
    reinsurance_margin: float = 0.02
    interest_margin: float = 0.005


@dataclass(frozen=True)
class Company:
    lines: tuple[Line, ...]
    assumptions: Assumptions
    changes: dict = field(default_factory=dict)
    """By date: the assumptions that change then."""
    seed: int = 1
    policies_a_month: int = 2
    has_even_accidents: bool = False
    """Whether each month's claims cost the same in all, as aareport takes them to within an accident year."""
    year_end: int = 12
    ulae: float = 0.05
    """Spent with every claim payment, as a share of it."""
    maintenance: float = 0.03
    """Spent as premium is earned, as a share of it."""
    commission: float = 0.3
    """From the reinsurer, as a share of ceded premium."""
    settlement_lag: int = 2
    """The months that premiums take to reach the reinsurer, and that recoveries take to come back."""
    timing: str = "mid_year"
    unwinding: str = "expectations"
    order: str = "estimates_then_curve"
    estimates: str = "triangles"
    """Or `given`, if the actuary gives unpaid claims and payment patterns beside the triangles."""

    def assumed_at(self, date):
        assumptions = self.assumptions
        for changed_at in sorted(self.changes):
            if changed_at <= date:
                assumptions = replace(assumptions, **self.changes[changed_at])
        return assumptions

    def calendar_date(self, date):
        year, month = divmod(12 * (FIRST_YEAR - 1) + self.year_end - 1 + date, 12)
        return f"{year}-{month + 1:02}-{calendar.monthrange(year, month + 1)[1]}"

    @property
    def is_reinsured(self):
        return any(any(line.quota_share) for line in self.lines)


@dataclass
class Policy:
    """Each dictionary has amounts by month."""

    line: Line
    first_month: int
    premium: float
    received: dict = field(default_factory=dict)
    earned: dict = field(default_factory=dict)
    ceded_written: dict = field(default_factory=dict)
    ceded_earned: dict = field(default_factory=dict)

    def unearned(self, date):
        if date < self.first_month:
            return 0.0
        return total(self.earned, after=date)

    def receivable(self, date):
        if date < self.first_month:
            return 0.0
        return total(self.received, after=date)

    def ceded_unearned(self, date):
        return self.line.share_ceded(year_of(date)) * self.unearned(date)

    def written(self, opening, closing):
        if opening < self.first_month <= closing:
            return self.premium
        return 0.0


@dataclass
class Claim:
    line: Line
    month: int
    size: float
    paid_by: dict = field(default_factory=dict)
    """Cumulative, by date, until the claim is closed."""
    reported_by: dict = field(default_factory=dict)
    last_month: int = 0

    @property
    def accident_year(self):
        return year_of(self.month)

    @property
    def share_ceded(self):
        return self.line.share_ceded(self.accident_year)

    def age(self, date):
        return date - start_of(self.accident_year)

    def paid(self, date):
        return self.paid_by.get(min(date, self.last_month), 0.0)

    def reported(self, date):
        return self.reported_by.get(min(date, self.last_month), 0.0)

    def to_pay(self, assumptions, known_at, after):
        """What the actuary expects to pay after one date, by financial year, on the payments known at another."""
        development = assumptions.development[self.line.name]
        if known_at < self.month or self.age(after) >= development[-1][0]:
            return {}
        size = self.paid(known_at) / between_points(development, self.age(known_at))
        payments = {}
        for year in range(year_of(after + 1), self.accident_year + development[-1][0] // 12):
            before = between_points(development, self.age(max(after, start_of(year))))
            payments[year] = size * (between_points(development, self.age(start_of(year + 1))) - before)
        return payments


def total(by_month, after=0, until=10_000):
    """The amounts of the months between two dates."""
    return sum(amount for month, amount in by_month.items() if after < month <= until)


class Ledger:
    """A company's policies and claims."""

    def __init__(self, company):
        self.company = company
        self.random = random.Random(company.seed)
        self.policies = []
        self.claims = []
        for month in range(1, END + 1):
            assumptions = company.assumed_at(month)
            for line in company.lines:
                for _ in range(company.policies_a_month):
                    self.write_policy(line, month)
                self.have_accidents(line, month)
            for claim in self.claims:
                self.handle(claim, month, assumptions)

    def write_policy(self, line, first_month):
        policy = Policy(line, first_month, line.premium * self.random.uniform(0.5, 1.5) * 1.004**first_month)
        for delay in line.instalments:
            policy.received[first_month + delay] = policy.premium / len(line.instalments)
        share_so_far = 0.0
        for month in range(first_month, first_month + TERM):
            share = line.share_ceded(year_of(month))
            months_left = first_month + TERM - month
            policy.earned[month] = policy.premium / TERM
            policy.ceded_earned[month] = share * policy.premium / TERM
            # A new policy is ceded whole. When the treaty changes, so does the share of what is unexpired.
            policy.ceded_written[month] = (share - share_so_far) * policy.premium * months_left / TERM
            share_so_far = share
        self.policies.append(policy)

    def have_accidents(self, line, month):
        """One of the policies in force has a claim in each month, and now and then another does."""
        if self.company.has_even_accidents:
            self.claims.append(Claim(line, month, size=0.6 * line.premium * self.company.policies_a_month))
            return
        in_force = [policy for policy in self.policies if policy.line is line and month in policy.earned]
        for _ in range(self.random.choice((1, 1, 2))):
            policy = self.random.choice(in_force)
            size = policy.earned[month] * len(in_force) * self.random.uniform(0.2, 0.7)
            self.claims.append(Claim(line, month, size))

    def handle(self, claim, month, assumptions):
        """Brings an open claim's payments and case reserve up to date."""
        development = assumptions.development[claim.line.name]
        last_age, whole_cost = development[-1]
        if claim.age(month) > last_age:
            return
        if month > START and self.random.random() < claim.line.surprises:
            claim.size *= self.random.uniform(0.9, 1.3)
        claim.paid_by[month] = claim.size * between_points(development, claim.age(month))
        claim.reported_by[month] = claim.size * whole_cost * between_points(claim.line.reporting, claim.age(month))
        claim.last_month = month


AUTO = Line(
    "Auto",
    premium=5000,
    instalments=(0, 3, 6, 9),
    acquisition=0.18,
    reporting=by_age(0.7, 0.9, 0.97, 1),
    quota_share=(0.2, 0.35),
    surprises=0.04,
)
PROPERTY = Line(
    "Property", premium=3000, instalments=(1,), acquisition=0.22, reporting=by_age(0.85, 0.98, 1), selects_factors=False
)
DEVELOPMENT = {"Auto": by_age(0.35, 0.65, 0.85, 1), "Property": by_age(0.6, 0.9, 1)}
INSURER = Company(
    lines=(AUTO, PROPERTY),
    assumptions=Assumptions(
        curve=((1, 0.03), (3, 0.04), (5, 0.044)),
        development=DEVELOPMENT,
        loss_ratio={"Auto": 0.62, "Property": 0.55},
    ),
    changes={
        START + 6: {"curve": ((1, 0.036), (3, 0.043), (5, 0.046))},
        START + 9: {"loss_ratio": {"Auto": 0.92, "Property": 0.55}},  # Auto becomes onerous
        MIDDLE: {"curve": ((1, 0.045), (3, 0.05), (5, 0.051)), "non_performance": 0.015},
        MIDDLE + 3: {"loss_ratio": {"Auto": 0.86, "Property": 0.8}},
        # A judgment raises what Auto claims pay in their last year.
        MIDDLE + 6: {"development": DEVELOPMENT | {"Auto": by_age(0.35, 0.65, 0.85, 1.08)}},
        MIDDLE + 9: {"curve": ((1, 0.04), (3, 0.034), (5, 0.033)), "loss_ratio": {"Auto": 0.84, "Property": 0.6}},
        END: {"risk_margin": 0.075, "claims_margin": 0.1},
    },
)
