"""The study of LTD terminations: each claim's exposure, by duration, sex, age and cause (section 8.1.1)."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance.dates import Ints
from aareport.group.census import Census
from aareport.group.exposure import experience_of
from aareport.group.history import Exposed, exposed_claims
from aareport.group.ltd_settings import Study
from aareport.group.projection import MAX_MONTHS, Decrement
from aareport.group.study_checks import check_history, check_reach
from aareport.group.study_settings import StudyOptions
from aareport.group.tables.by_duration import Rates, rates_of
from aareport.group.tables.factors import with_factors
from aareport.group.tables.settings import FACTORS
from aareport.group.tables.traits import as_keys
from aareport.inputs.kinds import word_key
from aareport.inputs.tables import Table
from aareport.words import Words, number, say, say_counted

SUMS = ["lives", "exposure", "actual", "expected", "actual_amount", "expected_amount", "squares"]
NOT_GIVEN = "Not given"
"""The key of the row of claims whose cell is empty."""
_KEY = "group.study"


@dataclass(frozen=True, eq=False)
class Terminations(Summarised):
    """The study's results. Exposure is in years, and amounts are monthly benefits or face amounts."""

    section: StudyOptions
    end: date
    sums: dict[str, pd.DataFrame]
    """For `duration`, `sex`, `age`, any `cause`, and each column of `group.vary_by`: SUMS, by band or value."""
    adopted: Table | None
    """The factors that the valuation takes, if it takes any."""
    findings: list[Finding]

    def results(self, sums: pd.DataFrame) -> pd.DataFrame:
        """Some sums, with their ratios of actual to expected, intervals, credibility and factors."""
        columns = {name: sums[name].to_numpy(float) for name in SUMS}
        experience = experience_of(columns, self.section.confidence, self.section.full_credibility)
        return pd.DataFrame(dict(sums.items()) | experience, index=sums.index)


class Band(NamedTuple):
    """A run of ages, or of months of duration."""

    first: int
    last: int
    """MAX_MONTHS for the band that has no end."""
    key: str
    label: Words


def duration_bands(section: StudyOptions) -> list[Band]:
    """The study's bands of months of duration."""
    return _bands(sorted({1, *section.durations}))


def age_bands(section: StudyOptions) -> list[Band]:
    """The study's bands of ages at disability."""
    return _bands(sorted({0, *section.ages}))


def _bands(starts: list[int]) -> list[Band]:
    """The bands that run from each start up to the next. The last has no end."""
    bands = []
    for first, following in pairwise(starts):
        last = following - 1
        if first == 0:
            key = f"Under {following}"
            label = say("Under {age}", age=number(following))
        elif first == last:
            key = str(first)
            label = number(first)
        else:
            key = f"{first} to {last}"
            label = say("{first} to {last}", first=number(first), last=number(last))
        bands.append(Band(first, last, key, label))
    highest = starts[-1]
    label = say("{first} and over", first=number(highest))
    return [*bands, Band(highest, MAX_MONTHS, f"{highest} and over", label)]


def run_study(
    context: Context,
    section: Study,
    table: Table,
    *,
    vary_by: tuple[str, ...],
    per_life: float,
    is_adopted: bool,
    factors: Table | None = None,
) -> Terminations:
    """Sets the history's terminations against those that `table` expects, with its selected `factors` if asked."""
    end = end_of_period(context, _KEY, section)
    exposed = exposed_claims(context, section.claims, section.start, end, per_life)
    rates = expected_rates(context, table, "group.ltd.terminations", exposed)
    exposed = from_first_rate(exposed, rates.starts, section.start)
    expected = rates.decrement
    if section.against == "factors":
        selected = context.need(factors, "group.ltd.factors", "expected it for `group.study.against: factors`")
        expected = with_factors(replace(context, findings=[]), expected, selected, exposed.census)
    elif factors and is_adopted and "against" not in section.model_fields_set:
        _warn_of_counting_twice(context)
    check_history(context, _KEY, exposed, expected, section.start)
    if not is_adopted:
        context.unused(section, _KEY, ["adopt_by"], say("The valuation does not adopt the study’s factors."))
    return measured(context, _KEY, section, exposed, expected, vary_by=vary_by, is_adopted=is_adopted)


def from_first_rate(exposed: Exposed, starts: Ints, start: date) -> Exposed:
    """The exposure without the months before each claim's table `starts`. Some must be left."""
    exposed = replace(exposed, first=np.maximum(exposed.first, starts))
    if not exposed.has_exposure.any():
        census = exposed.census
        raise census.table.error(f"has no claim that is exposed for a month from {start} to {census.today}")
    return exposed


def measured(
    context: Context,
    key: str,
    section: StudyOptions,
    exposed: Exposed,
    expected: Decrement,
    *,
    vary_by: tuple[str, ...],
    is_adopted: bool,
) -> Terminations:
    """The claims that ended against those `expected`, by each dimension, with the factors if they are adopted."""
    sums = {}
    for dimension in _dimensions(exposed.census, vary_by):
        sums[dimension] = _sums_by(section, exposed, expected, dimension)[SUMS]
    study = Terminations(section, exposed.census.today, sums, adopted=None, findings=context.findings)
    if is_adopted:
        return replace(study, adopted=_adopted(context, key, study, exposed, expected, vary_by))
    return study


def _warn_of_counting_twice(context: Context) -> None:
    text = say(
        "The study is measured against the table alone, and selected factors multiply its own. Any experience that "
        "those factors reflect is counted twice."
    )
    advice = say(
        "Set group.study.against to `factors`. If group.ltd.factors are for a change that the history does not show, "
        "set it to `table`."
    )
    context.find("group.study_twice", "warning", text, "group.ltd.factors", advice)


def end_of_period(context: Context, key: str, section: StudyOptions) -> date:
    """The last day that is studied, which is the valuation date unless an earlier one is given."""
    today = context.calendar.valuation_date
    end = section.end
    if end is None:
        end = today
    if not section.start < end <= today:
        raise context.error(key, f"its period is {section.start} to {end}; expected a start before an end, by {today}")
    return end


def expected_rates(context: Context, table: Table, key: str, exposed: Exposed) -> Rates:
    """The table's rates for each claim, which must have some if it is exposed."""
    has_exposure = exposed.has_exposure
    rates = rates_of(
        context,
        table,
        exposed.census,
        key,
        first=np.where(has_exposure, exposed.first, MAX_MONTHS),
        last=np.where(has_exposure, exposed.last, 0),
    )
    is_unrated = has_exposure & (rates.starts == MAX_MONTHS)
    exposed.census.table.refuse(is_unrated, "", f"{table.name} has no rate for this life")
    starts_early = has_exposure & (exposed.first < rates.starts)
    if starts_early.any():
        text = say_counted(
            "The study leaves out the months of {count} claim that come before the table’s first rate.",
            "The study leaves out the months of {count} claims that come before the table’s first rate.",
            int(starts_early.sum()),
        )
        context.find("group.study_early", "notice", text)
    return rates


def _dimensions(census: Census, vary_by: tuple[str, ...]) -> list[str]:
    """What the study is by: duration, sex and age, and the cause and the columns of `vary_by` that have values."""
    claims = census.table.frame
    dimensions = ["duration", "sex", "age"]
    for name in ("cause", *vary_by):
        if name in claims and name not in dimensions and claims[name].notna().any():
            dimensions.append(name)
    return dimensions


def _sums_by(section: StudyOptions, exposed: Exposed, rates: Decrement, dimension: str) -> pd.DataFrame:
    """SUMS by one dimension, for the rows that have exposure, with the `value` of each for a table of factors."""
    if dimension == "duration":
        sums = _by_duration(duration_bands(section), exposed, rates)
    elif dimension == "age":
        sums = _by_age(age_bands(section), exposed, rates)
    else:
        sums = _by_column(dimension, exposed, rates)
    return sums[sums["exposure"].to_numpy() > 0]


def _by_duration(bands: list[Band], exposed: Exposed, rates: Decrement) -> pd.DataFrame:
    """SUMS by band of duration. A claim counts in each band that it passes through."""
    rows = [exposed.sums(rates, after=band.first - 1, until=band.last).sum() for band in bands]
    sums = pd.DataFrame(rows, index=[band.key for band in bands])
    return sums.assign(value=[band.first for band in bands])


def _by_age(bands: list[Band], exposed: Exposed, rates: Decrement) -> pd.DataFrame:
    """SUMS by band of age at disability."""
    youngest_ages = np.array([band.first for band in bands])
    band_of_claim = np.searchsorted(youngest_ages, exposed.census.age_at_disability, "right") - 1
    sums = exposed.sums(rates).groupby(youngest_ages[band_of_claim]).sum()
    return sums.assign(value=sums.index).rename({band.first: band.key for band in bands})


def _by_column(name: str, exposed: Exposed, rates: Decrement) -> pd.DataFrame:
    """SUMS by the values of one column, each as it is first spelt."""
    column = exposed.census.table.frame[name]
    keys = as_keys(column)
    sums = exposed.sums(rates).groupby(keys).sum()
    first_spelling = dict(zip(keys[::-1], column.tolist()[::-1], strict=True))  # backwards, so that the first wins
    sums = sums.assign(value=[first_spelling[key] for key in sums.index])
    return sums.set_axis([_row_key(value) for value in sums["value"]])


def _row_key(value: Any) -> str:
    if pd.isna(value):
        return NOT_GIVEN
    return str(value)


def _adopted(
    context: Context, key: str, study: Terminations, exposed: Exposed, rates: Decrement, vary_by: tuple[str, ...]
) -> Table:
    """The table of factors that the valuation takes from the study.

    Each dimension in turn is measured against the table with the factors before it, so that none counts twice.
    """
    section = study.section
    if FACTORS.spec is None:
        raise TypeError("expected the reader of a table")
    spec = FACTORS.spec.with_own(vary_by)
    columns = [column.name for column in spec.fields]
    factors = Table(pd.DataFrame(), spec, key, say("the study’s factors"))
    factor_column = "factor"
    if section.weights == "amount":
        factor_column = "factor_amount"

    rows = []
    adjusted_rates = rates
    for written in dict.fromkeys(section.adopt_by):
        dimension = _dimension_named(context, key, study, written)
        column = _column_of(dimension)
        if column not in columns:
            message = f"'{written}' needs the census to have it; expected it in `group.vary_by` too"
            raise context.error(f"{key}.adopt_by", message)
        results = study.results(_sums_by(section, exposed, adjusted_rates, dimension)).dropna(subset="value")
        by_value = dict(zip(results["value"], results[factor_column], strict=True))
        by_value = _with_empty_bands(section, dimension, by_value)
        rows += [{column: value, "factor": factor} for value, factor in by_value.items()]
        if dimension != "duration" or by_value[max(by_value)] != 1:
            check_reach(context, key, exposed)
        frame = pd.DataFrame(rows, columns=columns).astype({"duration_month": float, "age": float})
        factors = replace(factors, frame=frame)
        without_findings = replace(context, findings=[])  # they would be of the history, and not of the census valued
        adjusted_rates = with_factors(without_findings, rates, factors, exposed.census)
    return factors


def _with_empty_bands(section: StudyOptions, dimension: str, factors: dict[Any, float]) -> dict[Any, float]:
    """The factors, with 1 for each band that has no exposure and so no credibility. No neighbour's factor covers it."""
    if dimension == "duration":
        bands = duration_bands(section)
    elif dimension == "age":
        bands = age_bands(section)
    else:
        return factors
    return {band.first: factors.get(band.first, 1.0) for band in bands}


def _dimension_named(context: Context, key: str, study: Terminations, written: str) -> str:
    """The dimension of the study that an entry of `adopt_by` names."""
    dimensions = {word_key(dimension): dimension for dimension in study.sums}
    if word_key(written) not in dimensions:
        raise context.error(f"{key}.adopt_by", f"the study is not by '{written}'. {nearest(written, study.sums)}")
    return dimensions[word_key(written)]


def _column_of(dimension: str) -> str:
    """The column of a table of factors that holds a dimension's values."""
    if dimension == "duration":
        return "duration_month"
    return dimension
