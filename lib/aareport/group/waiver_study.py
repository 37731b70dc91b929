"""The study of waiver claims, with deaths and recoveries apart (section 8.1.3)."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.group.history import Exposed, exposed_claims
from aareport.group.life_settings import WaiverStudy
from aareport.group.projection import Decrement
from aareport.group.study import Terminations, end_of_period, expected_rates, from_first_rate, measured
from aareport.group.study_checks import check_history
from aareport.group.tables.dependent import jointly
from aareport.group.tables.settings import Improvement
from aareport.inputs.tables import Table
from aareport.words import say

_KEY = "group.waiver_study"


@dataclass(frozen=True, eq=False)
class WaiverExperience(Summarised):
    """Deaths and recoveries, each against its own table, over the same exposure. Amounts are face amounts."""

    deaths: Terminations
    recoveries: Terminations
    findings: list[Finding]


def run_waiver_study(
    context: Context,
    section: WaiverStudy,
    *,
    deaths: Table,
    recoveries: Table,
    are_dependent: bool,
    improvement: Improvement | None,
    vary_by: tuple[str, ...],
    per_life: float,
    adopts_deaths: bool,
    adopts_recoveries: bool,
) -> WaiverExperience:
    """Sets the history's deaths and recoveries against the monthly rates that the valuation takes from its tables."""
    end = end_of_period(context, _KEY, section)
    exposed = exposed_claims(context, section.claims, section.start, end, per_life, weight_column="face_amount")
    reasons = exposed.census.column("reason")
    is_closed = ~np.isnat(exposed.census.column("termination_date"))
    section.claims.refuse(is_closed & pd.isna(reasons), "reason", "no value; expected one with a `termination_date`")

    death_rates = expected_rates(context, deaths, "group.waiver.deaths", exposed)
    recovery_rates = expected_rates(context, recoveries, "group.waiver.recoveries", exposed)
    exposed = from_first_rate(exposed, np.maximum(death_rates.starts, recovery_rates.starts), section.start)
    dying = death_rates.decrement
    recovering = recovery_rates.decrement
    if are_dependent:
        dying, recovering = jointly(context, death_rates, recovery_rates)
    check_history(context, _KEY, exposed, recovering, section.start)
    if adopts_deaths and improvement:
        _check_improvement(context, improvement, section.start, end)
    if not (adopts_deaths or adopts_recoveries):
        context.unused(section, _KEY, ["adopt_by"], say("The valuation does not adopt the study’s factors."))

    def of_cause(reason: str, rates: Decrement, is_adopted: bool) -> Terminations:
        by_cause: Exposed = replace(exposed, ended=exposed.ended & (reasons == reason))
        return measured(context, _KEY, section, by_cause, rates, vary_by=vary_by, is_adopted=is_adopted)

    return WaiverExperience(
        deaths=of_cause("death", dying, adopts_deaths),
        recoveries=of_cause("recovery", recovering, adopts_recoveries),
        findings=context.findings,
    )


def _check_improvement(context: Context, improvement: Improvement, start: date, end: date) -> None:
    """The study's factors already hold the improvement up to the middle of its period, so none may come before."""
    middle_year = (start + (end - start) / 2).year
    if improvement.base_year < middle_year:
        message = (
            f"got {improvement.base_year}; expected {middle_year} or later, since `death_factor: study` already "
            "brings the table to the middle of the study's period"
        )
        raise context.error("group.waiver.improvement.base_year", message)
