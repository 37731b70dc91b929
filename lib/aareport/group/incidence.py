"""The disability claims of active lives, from explicit incidence rates (section 8.4.1).

Each row of the exposure stands for lives of one sex and age, who are taken to be halfway through that year of age.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aareport.context import Context
from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.finance import Floats
from aareport.finance.dates import Ints
from aareport.group.census import Census, classify
from aareport.group.future_settings import Incidence
from aareport.group.ltd import LtdClaims
from aareport.group.new_claims import NewClaims, read_new_claims
from aareport.group.tables.traits import Trait, as_keys, fits, traits_and_sex
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table

_HALF_A_YEAR = 6


@dataclass(frozen=True, eq=False)
class Exposure:
    """The active lives of one block, and a claim for each of its rows in each month of its longest term."""

    lives: float
    claims: LtdClaims | None
    """None if no life can claim in the term."""
    expected: Floats
    """The number of each claim at the table's rates, were no life to lapse."""
    starts: Ints
    """The months from the valuation date to the start of each."""
    covered: Floats
    """In each month: the share of today's insured benefit whose lives are still young enough to be covered."""
    kept_payments: dict[Hashable, Floats] = field(default_factory=dict, init=False)
    """What `project_exposure` has given. A change of interest rates does not project them again."""


@dataclass(frozen=True, eq=False)
class Exposures:
    """The active lives of the blocks that are valued by incidence."""

    by_block: dict[str, Exposure]
    findings: list[Finding]


class Projection(NamedTuple):
    """A block's claims by the month in which they begin, at the table's rates, were no life to lapse."""

    counts: Floats
    payments: Floats
    """A row for each of those months. Its columns are now and each month's end, in the report's unit."""


def read_exposures(
    context: Context, section: Incidence, reported: LtdClaims, terms: tuple[tuple[str, int], ...]
) -> Exposures:
    """The exposure of each block. `terms` pairs the name of each with the months of its longest term."""
    table = section.exposure
    names = [name for name, _ in terms]
    block_of_row = table.frame["block"].map(name_key).to_numpy()
    for row in table.frame.index[~np.isin(block_of_row, [name_key(name) for name in names])]:
        written = table.frame.at[row, "block"]
        message = f"'{written}' is no row of `group.future` with the method `incidence`. {nearest(written, names)}"
        raise table.error(message, row, "block")
    is_past_end = table.frame["age"] >= table.frame["end_age"]
    table.refuse(is_past_end, "age", "got {age}; expected an age below the `end_age` of {end_age}")

    monthly_rates = _rates_by_age(context, section.rates, Census(table, context.calendar.valuation_date)) / 12
    by_block = {}
    for name, months in terms:
        rows = np.flatnonzero(block_of_row == name_key(name))
        if not (table.frame["lives"] * table.frame["monthly_benefit"]).iloc[rows].any():
            raise table.error(f"has no insured lives for {name}; expected some, since its method is `incidence`")
        by_block[name] = _exposure(context, section, reported, rows, monthly_rates[rows], max(months, 1))
    return Exposures(by_block, context.findings)


def _rates_by_age(context: Context, rates: Table, exposure: Census) -> Floats:
    """For each row of the exposure, the yearly incidence at each age. The more specific rate wins."""
    lives = exposure.table.frame
    by_period = Trait(as_keys(rates.frame["elimination_months"]), as_keys(lives["elimination_months"]))
    shared = [*traits_and_sex(context, rates, exposure), by_period]
    is_filled = np.array([trait.of_rows != "" for trait in shared])
    columns = rates.arrays()
    general_first = np.lexsort([columns["age"], *is_filled[::-1], is_filled.sum(axis=0)])  # the last key leads

    classes, typical = classify(*(trait.of_lives for trait in shared))
    by_class = np.full((len(typical), int(lives["end_age"].max())), np.nan)
    for number, life in enumerate(typical):
        for row in general_first[fits(shared, life)[general_first]]:
            by_class[number, columns["age"][row] :] = columns["annual_rate"][row]
    by_age = by_class[classes]
    has_no_rate = np.isnan(by_age[np.arange(len(lives)), lives["age"].to_numpy()])
    exposure.table.refuse(has_no_rate, "", f"{rates.name} has no incidence for this sex, age and elimination period")
    return by_age


def _exposure(
    context: Context, section: Incidence, reported: LtdClaims, rows: Ints, monthly_rates: Floats, months: int
) -> Exposure:
    """One block's `rows` of the exposure, over some months. Cover ends once a claim could no longer be paid."""
    lives = section.exposure.frame.iloc[rows]
    columns = {name: column.to_numpy() for name, column in lives.items()}
    months_older = np.arange(months)[:, None]
    if section.new_entrants:
        months_older = np.zeros_like(months_older)
    age_in_months = 12 * columns["age"] + _HALF_A_YEAR + months_older  # by month and row
    months_to_end_age = 12 * columns["end_age"] - age_in_months
    is_covered = months_to_end_age > columns["elimination_months"]
    insured = columns["lives"] * columns["monthly_benefit"]

    starts, positions = np.nonzero(is_covered)
    ages = age_in_months[is_covered]
    longest_claim = (columns["elimination_months"] + columns["benefit_months"])[positions]
    claims = None
    if len(starts):
        to_project = lives.iloc[positions].assign(
            age_in_months=ages, months=np.fmin(months_to_end_age[is_covered], longest_claim)
        )
        claims = read_new_claims(context, reported, section.exposure, to_project)
    return Exposure(
        lives=float(columns["lives"].sum()),
        claims=claims,
        expected=columns["lives"][positions] * monthly_rates[positions, ages // 12],
        starts=starts,
        covered=is_covered @ insured / insured.sum(),
    )


def project_exposure(
    exposure: Exposure, claims: NewClaims | None, margins: bool, inflation: Floats | None = None
) -> Projection:
    """The number of claims that begin in each month, and their payments. `inflation` replaces the assumed rate."""
    months = len(exposure.covered)
    counts = np.bincount(exposure.starts, weights=exposure.expected, minlength=months).astype(float)
    if claims is None:
        return Projection(counts, np.zeros((months, 1)))
    claimants = claims.claimants
    if inflation is None:
        inflation = claimants.inflation
    prices = b"" if inflation is None else inflation.round(12).tobytes()
    key = (claimants.assumptions.expense_level, claimants.termination_stress, margins, prices)
    if key not in exposure.kept_payments:
        flows_by_start = claims.flows_by_start(margins, exposure.expected, exposure.starts, inflation)
        payments = np.zeros((months, max(map(len, flows_by_start.values()))))
        for start, flows in flows_by_start.items():
            payments[start, : len(flows)] = flows
        exposure.kept_payments[key] = payments
    return Projection(counts, exposure.kept_payments[key] * claimants.assumptions.per_life)


def lapse_rates(section: Incidence) -> tuple[float, float]:
    """The yearly lapse rate with its margin: both a lower and a higher one, since either may cost more."""
    lower = section.lapse_rate * (1 - section.lapse_margin)
    higher = min(section.lapse_rate * (1 + section.lapse_margin), 1)
    return lower, higher


def not_lapsed(lapse_rate: float, months: int) -> Floats:
    """The share of lives that has not lapsed by the start of each month."""
    return np.asarray((1 - lapse_rate) ** (np.arange(months) / 12))
