"""Disability claims that are still to come on borrowers and active lives (sections 7.1 and 8.4.4)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aareport.context import Context
from aareport.errors import InputError
from aareport.finance import Curve, Floats, dates
from aareport.finance.dates import Ints
from aareport.group.age_bands import AgeRates, read_rates
from aareport.group.census import Census, classify
from aareport.group.insured_settings import Disability
from aareport.group.projection import MAX_MONTHS, Decrement, MonthlyRates, Projected, project_payments, staying
from aareport.group.tables.by_duration import rates_of
from aareport.group.tables.monthly import by_month
from aareport.group.tables.traits import traits_and_sex
from aareport.inputs.tables import Table
from aareport.words import key_in_words, say

_BAND = 6  # months of age at disability that share their termination rates; a table may be by age nearest birthday


@dataclass(frozen=True, eq=False)
class DisabilityCover:
    """Some lives' disability cover, with its rates."""

    section: Disability
    benefit: Floats
    """Monthly."""
    term: Ints
    """The months in which each life may become disabled."""
    last_month: Ints
    """The last in which each life may be paid."""
    incidence: AgeRates
    terminations: Decrement
    """For made-up claims: one for each class of life and half-year of age at disability."""
    claim_of: Ints
    """Those claims' positions, by class of life and half-year of age."""
    classes: Ints

    def project(
        self,
        in_force: MonthlyRates,
        curve: Curve,
        *,
        margins: bool,
        stress: float,
        load: float,
        weight: Floats | None,
        months: Ints,
    ) -> Projected:
        """The benefits, times `load`, of the claims that begin at the start of each month of the term.

        `in_force` are the rates at which lives leave the cover, and `months` those for which each is projected.
        """
        incidence_factor = 1.0
        if margins:
            incidence_factor += self.section.incidence_margin
        incidence = self.incidence.twelfths(incidence_factor)
        in_payment = self._in_payment(margins, stress)

        def payments(lives: Ints, month: Ints) -> Floats:
            new_claims = incidence.ahead(lives, len(month)) * (month <= self.term[lives, None])
            new_claims[:, 1:] *= staying(in_force.ahead(lives, len(month)))[:, :-1]
            classes = self.classes[lives]
            claims_paid = np.zeros_like(new_claims)
            for months_gone in range(min(len(month), int(self.term[lives].max()))):
                band = np.minimum((incidence.elapsed[lives] + months_gone) // _BAND, self.claim_of.shape[1] - 1)
                length = min(len(month) - months_gone, in_payment.shape[1])
                still_paid = in_payment[self.claim_of[classes, band], :length]
                claims_paid[:, months_gone : months_gone + length] += new_claims[:, months_gone, None] * still_paid
            return claims_paid * self.benefit[lives, None] * load

        return project_payments(months, weight, curve, payments)

    def _in_payment(self, margins: bool, stress: float) -> Floats:
        """For each made-up claim, the chance that it is paid at the end of each month of its duration."""
        terminations = self.terminations.scaled(1 + stress)
        if margins:
            terminations = terminations.scaled(1 - by_month(self.section.termination_margin))
        months_paid = int(min(self.section.benefit_months or MAX_MONTHS, max(self.last_month.max(), 1)))
        claims = np.arange(len(terminations.classes))
        waiting = np.zeros((len(claims), self.section.elimination_months))
        return np.column_stack([waiting, staying(terminations.ahead(claims, months_paid))])


def read_disability(
    context: Context, section: Disability, key: str, census: Census, *, benefit: Floats, term: Ints, last_month: Ints
) -> DisabilityCover:
    """Finds each life's incidence, and the termination rates of a claim at each age that it passes through."""
    last_month = last_month * (benefit > 0)
    if section.end_age is not None:
        end_ages = np.full(len(census), section.end_age)
        to_end_age = dates.month_ends_to_age(census.column("birth_date"), end_ages, census.today)
        last_month = np.clip(to_end_age, 0, last_month)
    term = np.minimum(term, last_month)
    classes, _ = classify(*(trait.of_lives for trait in traits_and_sex(context, section.terminations, census)))

    # For each class and half-year of age: a life that may be disabled then, and the longest that any such is paid.
    first_band = census.age_in_months // _BAND
    last_band = (census.age_in_months + term - 1) // _BAND
    claim_of = np.zeros((classes.max() + 1, max(last_band.max(), 0) + 1), dtype=int)
    made_up: list[tuple[int, int, int]] = []
    for life_class, band in np.ndindex(claim_of.shape):
        lives = np.flatnonzero((classes == life_class) & (first_band <= band) & (band <= last_band) & (term > 0))
        if len(lives):
            claim_of[life_class, band] = len(made_up)
            months_before = np.maximum(_BAND * band - census.age_in_months[lives], 0)
            made_up.append((lives[0], _BAND * band, (last_month[lives] - months_before).max()))
    terminations = Decrement(np.zeros((1, 1)), classes=np.zeros(1, dtype=int), elapsed=np.zeros(1, dtype=int))
    if made_up:
        typical, age_in_months, longest = np.array(made_up).T
        terminations = _termination_rates(
            context, section, key, _as_claims(section, context.locate(key), census, typical, age_in_months), longest
        )
    return DisabilityCover(
        section=section,
        benefit=benefit,
        term=term,
        last_month=last_month,
        incidence=read_rates(context, section.incidence, census, needed=term > 0),
        terminations=terminations,
        claim_of=claim_of,
        classes=classes,
    )


class _MadeUpClaims(Table):
    """Claims that are in no file. What is wrong with any of them is said once, of the settings that made them."""

    def refuse(self, wrong: pd.Series | ArrayLike, column: str, message: str) -> None:
        """Raises if `wrong` holds for any claim."""
        rows = np.flatnonzero(np.asarray(wrong, dtype=bool))
        if len(rows):
            problem = message.format_map(self.frame.iloc[rows[0]].to_dict())
            if column == "elimination_months":
                raise InputError(f"{self.source}: `elimination_months`: {problem}")
            raise InputError(f"{self.source}: for a claim to come, {problem}")


def _as_claims(section: Disability, place: str, census: Census, typical: Ints, age_in_months: Ints) -> Census:
    """Some lives of a census, as if each were disabled tomorrow at a given age. `place` is that of the settings."""
    next_month = np.datetime64(census.today, "M") + np.timedelta64(1, "M")
    frame = census.table.frame.iloc[typical].assign(
        birth_date=(next_month - age_in_months.astype("timedelta64[M]")).astype("datetime64[D]"),
        disability_date=next_month.astype("datetime64[D]"),
        elimination_months=section.elimination_months,
    )
    return Census(_MadeUpClaims(frame, census.table.spec, place), census.today)


def _termination_rates(context: Context, section: Disability, key: str, claims: Census, longest: Ints) -> Decrement:
    """The rates of made-up claims that last up to `longest` months, from the end of the elimination period."""
    table = section.terminations
    first = np.full(len(claims), section.elimination_months)
    if section.benefit_months:
        longest = np.minimum(longest, first + section.benefit_months)
    apart = replace(context, findings=[])  # its findings would count the made-up claims as lives
    rates = rates_of(apart, table, claims, f"{key}.terminations", first=first, last=np.maximum(longest, first))
    if (rates.starts > first).any():
        month = section.elimination_months + 1
        message = f"has no rate for month {month} of some claims; expected one for each sex, at this elimination period"
        raise context.error(f"{key}.terminations", message)
    for finding in apart.findings:
        if finding.code == "group.table_runs_on":
            text = say(
                "For disability claims to come, the last rate of the table “{table}” runs on for more than two years.",
                table=key_in_words(f"{key}.terminations"),
            )
            context.report([replace(finding, text=text)])
        elif finding.code == "group.table_gap":
            context.report([finding])
    return rates.decrement
