"""The rates of death and recovery of disabled lives, for waiver and for total and permanent disability."""

import re
from dataclasses import dataclass, replace

import numpy as np

from aareport.context import Context
from aareport.finance import Floats
from aareport.group.census import Census
from aareport.group.common import Estimates
from aareport.group.life_settings import DisabledLives
from aareport.group.lives import Chances, chances_of_payment
from aareport.group.lives_settings import FROM_STUDY
from aareport.group.projection import Decrement
from aareport.group.tables.by_duration import by_duration
from aareport.group.tables.dependent import jointly
from aareport.group.tables.factors import with_factors
from aareport.group.tables.improvement import improvement_of
from aareport.group.tables.monthly import by_month
from aareport.group.waiver_study import WaiverExperience
from aareport.words import say

_TABLES_OF_TWO_DECREMENTS = "Krieger|2005 Group Term Life Waiver"


@dataclass(frozen=True, eq=False)
class DisabledClaims:
    """A census of disabled lives, with its tables' rates before the factors by duration."""

    section: DisabledLives
    census: Census
    table_deaths: Decrement
    table_recoveries: Decrement
    chances: Chances

    def deaths(self, stress: float, margin_raises: bool = True) -> Estimates[Decrement]:
        """The monthly rates of death under a stress, without and with the margin."""
        expected = self.table_deaths.scaled(_selected(self.section.death_factor) * (1 + stress))
        margin = by_month(self.section.death_margin)
        if not margin_raises:
            margin = -margin
        return Estimates(expected, with_margins=expected.scaled(1 + margin))

    def recoveries(self, stress: float) -> Estimates[Decrement]:
        """The monthly rates of recovery under a stress, without and with the margin, which reduces them."""
        expected = self.table_recoveries.scaled(_selected(self.section.recovery_factor) * (1 + stress))
        return Estimates(expected, with_margins=expected.scaled(1 - by_month(self.section.recovery_margin)))


def _selected(factor: dict[int, float] | str | None) -> Floats:
    """The selected factors by month of duration. Those of a study are in the tables' rates already."""
    if isinstance(factor, dict):
        return by_month(factor)
    return np.ones(1)


def read_disabled(
    context: Context, section: DisabledLives, name: str, study: WaiverExperience | None = None
) -> DisabledClaims:
    """Finds the rates of death and recovery of each claimant of the section `name`, with any factors of a study."""
    key = f"group.{name}"
    census = Census(section.claimants, context.calendar.valuation_date)
    death_rates = by_duration(context, section.deaths, census, f"{key}.deaths")
    recovery_rates = by_duration(context, section.recoveries, census, f"{key}.recoveries")
    _check_decrements(context, section, name)
    if section.decrements == "dependent":
        deaths, recoveries = jointly(context, death_rates, recovery_rates, key)
    else:
        deaths = death_rates.decrement
        recoveries = recovery_rates.decrement
    if FROM_STUDY in (section.death_factor, section.recovery_factor):
        study = context.need(study, "group.waiver_study", "expected it for a factor that is `study`")
        if study.deaths.adopted:
            deaths = with_factors(context, deaths, study.deaths.adopted, census)
        if study.recoveries.adopted:
            recoveries = with_factors(context, recoveries, study.recoveries.adopted, census)
    improvement = improvement_of(context, section.improvement, f"{key}.improvement", census)
    return DisabledClaims(
        section=section,
        census=census,
        table_deaths=replace(deaths, improvement=improvement),
        table_recoveries=recoveries,
        chances=chances_of_payment(context, section, key, census),
    )


def _check_decrements(context: Context, section: DisabledLives, name: str) -> None:
    """Warns where a published table of two decrements is taken, by default, as two independent tables."""
    if "decrements" in section.model_fields_set:
        return
    if re.search(_TABLES_OF_TWO_DECREMENTS, " ".join(section.deaths.titles)):
        text = say(
            "Deaths and recoveries are taken as independent, though this table has them as two decrements together."
        )
        context.find("group.decrements", "warning", text, name, say("Set {key}.", key=f"group.{name}.decrements"))
