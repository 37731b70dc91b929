"""The study of waiver claims: deaths and recoveries, actual and expected."""

from typing import NamedTuple

from aareport.chapters.group.study import BY_AMOUNT, BY_COUNT, adopted_factors, experience_exhibit, overall_results
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Text, ref
from aareport.group.study import Terminations
from aareport.group.waiver_study import WaiverExperience
from aareport.valuation import Valuation
from aareport.words import Words, long_date, number, paragraph, percent, say, say_counted


class _Titles(NamedTuple):
    """Those of one cause's exhibits."""

    by_count: Words
    by_amount: Words
    adopted: Words


_DEATHS = _Titles(
    say("Waiver deaths, actual and expected, by count"),
    say("Waiver deaths, actual and expected, by face amount"),
    say("Factors adopted for waiver deaths"),
)
_RECOVERIES = _Titles(
    say("Waiver recoveries, actual and expected, by count"),
    say("Waiver recoveries, actual and expected, by face amount"),
    say("Factors adopted for waiver recoveries"),
)


@step("group.waiver_study", "params.group.fewest_lives")
def waiver_study(v: Valuation, experience: WaiverExperience, fewest: int) -> Blocks:
    """Actual and expected deaths and recoveries of waiver claimants, and any factors adopted (section 8.1.3)."""
    yield Text(paragraph([*_on_experience(experience, fewest), _on_adoption(experience)]))
    yield from _exhibits("group.waiver_deaths", _DEATHS, experience.deaths, fewest)
    yield from _exhibits("group.waiver_recoveries", _RECOVERIES, experience.recoveries, fewest)


def _exhibits(id: str, titles: _Titles, study: Terminations, fewest: int) -> Blocks:
    """One cause's exhibits. The amount of a few deaths or recoveries would give away a life's face amount."""
    yield experience_exhibit(id, titles.by_count, BY_COUNT, study, fewest)
    yield experience_exhibit(f"{id}_amounts", titles.by_amount, BY_AMOUNT, study, fewest, counts=("lives", "actual"))
    if study.adopted:
        yield adopted_factors(f"{id}_adopted", titles.adopted, study.adopted)


def _on_experience(experience: WaiverExperience, fewest: int) -> list[Words]:
    deaths = overall_results(experience.deaths)
    recoveries = overall_results(experience.recoveries)
    period = {"start": long_date(experience.deaths.section.start), "end": long_date(experience.deaths.end)}
    if deaths["lives"] < fewest:
        return [say("From {start} to {end}, too few claims were exposed for the study to be shown.", **period)]
    on_exposure = say_counted(
        "From {start} to {end}, {count} waiver claim had {years} years of exposure.",
        "From {start} to {end}, {count} waiver claims had {years} years of exposure.",
        int(deaths["lives"]),
        years=number(deaths["exposure"]),
        **period,
    )
    on_ratios = say(
        "Deaths were {deaths} of the number that the table expects ({death_exhibit}), and recoveries were {recoveries} "
        "({recovery_exhibit}).",
        deaths=percent(deaths["ratio"], 1),
        death_exhibit=ref("group.waiver_deaths"),
        recoveries=percent(recoveries["ratio"], 1),
        recovery_exhibit=ref("group.waiver_recoveries"),
    )
    return [on_exposure, on_ratios]


def _on_adoption(experience: WaiverExperience) -> Words:
    if experience.deaths.adopted and experience.recoveries.adopted:
        return say("The valuation adopts the study’s factors for both deaths and recoveries.")
    if experience.deaths.adopted:
        return say("The valuation adopts the study’s factors for deaths, and not those for recoveries.")
    if experience.recoveries.adopted:
        return say("The valuation adopts the study’s factors for recoveries, and not those for deaths.")
    return say("The valuation does not adopt the study’s factors.")
