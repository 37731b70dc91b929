"""The study of LTD terminations."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Chart, Column, Exhibit, Text, ref
from aareport.group.ltd_settings import Study
from aareport.group.study import NOT_GIVEN, Terminations, age_bands, duration_bands
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import Words, key_in_words, listed, long_date, number, paragraph, percent, say, say_counted

_BANDED = {"duration": say("Month of disability"), "age": say("Age at disability")}
_SEX_KEYS = {"F": "Female", "M": "Male"}
_SEX_LABELS = {"Female": say("Female"), "Male": say("Male")}
BY_COUNT = [
    Column("exposure", say("Years exposed"), "number"),
    Column("actual", say("Actual"), "number", total="sum"),
    Column("expected", say("Expected"), "number1", total="sum"),
    Column("ratio", say("Actual to expected"), "percent1", formula="actual / expected"),
    Column("low", say("Lower limit"), "percent1"),
    Column("high", say("Upper limit"), "percent1"),
    Column("credibility", say("Credibility"), "percent0"),
    Column("factor", say("Factor"), "percent1"),
]
BY_AMOUNT = [
    Column("actual_amount", say("Actual"), total="sum"),
    Column("expected_amount", say("Expected"), total="sum"),
    Column("ratio_amount", say("Actual to expected"), "percent1", formula="actual_amount / expected_amount"),
    Column("low_amount", say("Lower limit"), "percent1"),
    Column("high_amount", say("Upper limit"), "percent1"),
    Column("credibility_amount", say("Credibility"), "percent0"),
    Column("factor_amount", say("Factor"), "percent1"),
]


class _Rows(NamedTuple):
    """The sums of one dimension of the study, and the label of each row by its key."""

    sums: pd.DataFrame
    labels: Mapping[str, str]


@step("group.study", "params.group.fewest_lives")
def study(v: Valuation, terminations: Terminations, fewest: int) -> Blocks:
    """Actual and expected LTD terminations by count and amount, and any factors adopted (section 8.1.1)."""
    overall = overall_results(terminations)
    if overall["lives"] < fewest:
        text = say(
            "From {start} to {end}, too few claims were exposed for the study to be shown.",
            start=long_date(terminations.section.start),
            end=long_date(terminations.end),
        )
        yield Text(paragraph([text, _on_adoption(terminations)]))
    else:
        public_rows = _public_rows({"duration": _all_rows(terminations, "duration")}, fewest, ("lives",))
        yield Text(_on_experience(terminations, overall))
        yield _chart(terminations, public_rows["duration"])

    title = say("Terminations, actual and expected, by count")
    yield experience_exhibit("group.study", title, BY_COUNT, terminations, fewest)
    title = say("Terminations, actual and expected, by monthly benefit")
    yield experience_exhibit("group.study_amounts", title, BY_AMOUNT, terminations, fewest, ("lives", "actual"))
    if terminations.adopted:
        yield adopted_factors("group.study_adopted", say("Termination factors adopted"), terminations.adopted)


def experience_exhibit(
    id: str,
    title: Words,
    columns: list[Column],
    terminations: Terminations,
    fewest: int,
    counts: tuple[str, ...] = ("lives",),
) -> Exhibit:
    """Actual and expected by each dimension. Rows are joined until none has too few in any of the `counts`."""
    overall = overall_results(terminations)
    all_rows = {dimension: _all_rows(terminations, dimension) for dimension in terminations.sums}
    whole = _experience(id, title, columns, terminations=terminations, rows=all_rows, overall=overall)
    if any(0 < overall[count] < fewest for count in counts):
        return privacy.shown_as(whole, privacy.without_rows(whole), fewest)
    public_rows = _public_rows(all_rows, fewest, counts)
    public = _experience(id, title, columns, terminations=terminations, rows=public_rows, overall=overall)
    return privacy.shown_as(whole, public, fewest)


def overall_results(terminations: Terminations) -> dict[str, float]:
    """The results of all the claims together. The sums by sex hold each claim once, as those by duration do not."""
    sums = terminations.sums["sex"].sum().to_frame().T
    return terminations.results(sums).iloc[0].to_dict()


def _all_rows(terminations: Terminations, dimension: str) -> _Rows:
    """Every row of one dimension, however few its lives."""
    sums = terminations.sums[dimension]
    if dimension == "sex":
        return _Rows(sums.rename(_SEX_KEYS), _SEX_LABELS)
    if dimension == "duration":
        return _Rows(sums, {band.key: band.label for band in duration_bands(terminations.section)})
    if dimension == "age":
        return _Rows(sums, {band.key: band.label for band in age_bands(terminations.section)})
    users_values: dict[str, str] = {value: value for value in sums.index}
    return _Rows(sums, users_values | {NOT_GIVEN: say("Not given")})


def _public_rows(all_rows: dict[str, _Rows], fewest: int, counts: tuple[str, ...]) -> dict[str, _Rows]:
    """The dimensions that can be shown, with rows of few lives joined. The key of a joined row names its parts."""
    public_rows = {}
    for dimension, rows in all_rows.items():
        joined = privacy.joined_rows(rows.sums[list(counts)], fewest, neighbours=dimension in _BANDED)
        if not joined:
            continue
        joined_keys = {}
        labels = {}
        for keys in joined:
            joined_key = str(listed(keys))
            joined_keys[keys[0]] = joined_key
            labels[joined_key] = listed(rows.labels[key] for key in keys)
        public_rows[dimension] = _Rows(privacy.added_up(rows.sums, joined).rename(joined_keys), labels)
    return public_rows


def _on_experience(terminations: Terminations, overall: dict[str, float]) -> Words:
    """The paragraph on the study's exposure and terminations, and how they compare with the table."""
    on_exposure = say_counted(
        "From {start} to {end}, {count} claim had {years} years of exposure, and {ended} ended by recovery or death.",
        "From {start} to {end}, {count} claims had {years} years of exposure, and {ended} ended by recovery or death.",
        int(overall["lives"]),
        start=long_date(terminations.section.start),
        end=long_date(terminations.end),
        years=number(overall["exposure"]),
        ended=number(overall["actual"]),
    )
    # Translators: “That” is the number of claims that ended.
    on_ratios = say(
        "That is {by_count} of the number that the table expects, and {by_amount} by amount ({exhibit}).",
        by_count=percent(overall["ratio"], 1),
        by_amount=percent(overall["ratio_amount"], 1),
        exhibit=ref("group.study"),
    )
    sentences = [on_exposure, on_ratios]
    if isinstance(terminations.section, Study) and terminations.section.against == "factors":
        sentences.append(say("The expected terminations include the selected factors that vary by claim."))
    return paragraph([*sentences, _on_adoption(terminations)])


def _on_adoption(terminations: Terminations, id: str = "group.study") -> Words:
    """The sentence that says whether the valuation uses the factors of the study that the exhibit `id` shows."""
    if terminations.adopted:
        return say(
            "The valuation adopts the factors in {exhibit}.", exhibit=ref(id.removesuffix("_amounts") + "_adopted")
        )
    return say("The study’s factors were not adopted, and have no effect on the liability.")


def _chart(terminations: Terminations, durations: _Rows) -> Chart:
    """The ratio of actual to expected terminations by duration, between its limits."""
    series = {"low": say("Lower limit"), "ratio": say("Actual to expected"), "high": say("Upper limit")}
    ratios = terminations.results(durations.sums)[list(series)]
    return Chart.from_frame(
        "group.study_chart",
        say("Actual to expected terminations, by count"),
        "lines" if len(ratios) > 1 else "bars",
        ratios,
        labels={**durations.labels, **series},
        format="percent0",
        axis_label=_BANDED["duration"],
    )


def _heading(dimension: str) -> Words:
    """The heading over one dimension's rows."""
    if dimension in _BANDED:
        return _BANDED[dimension]
    return key_in_words(dimension)


def _experience(
    id: str,
    title: Words,
    columns: list[Column],
    *,
    terminations: Terminations,
    rows: dict[str, _Rows],
    overall: dict[str, float],
) -> Exhibit:
    """Actual and expected terminations by each dimension in turn, and overall."""
    note = say(
        "The limits are those of a {confidence} confidence interval. The factor is 1 plus the credibility times the "
        "ratio less 1. Credibility is full at {terminations} terminations.",
        confidence=percent(terminations.section.confidence, 0),
        terminations=number(terminations.section.full_credibility),
    )
    sums = {}
    row_labels = {}
    for dimension, of_dimension in rows.items():
        sums[dimension] = of_dimension.sums
        for key, label in of_dimension.labels.items():
            row_labels[f"{dimension}/{key}"] = label
    exhibit = Exhibit.from_frame(
        id,
        title,
        terminations.results(pd.concat(sums)),
        columns,
        row_header="",
        total={column.key: overall[column.key] for column in columns},
        subtotals=False,
        labels={dimension: _heading(dimension) for dimension in rows},
        notes=[note, _on_adoption(terminations, id)],
    )
    return exhibit.relabelled(row_labels)


def adopted_factors(id: str, title: Words, factors: Table) -> Exhibit:
    """The factors that the valuation takes from the study. Each row of their table fills one other column."""
    rows = {}
    headings = {}
    row_labels = {}
    for cells in factors.records().values():
        (column,) = [name for name, value in cells.items() if name != "factor" and pd.notna(value)]
        dimension = column.removesuffix("_month")
        key, label = _key_and_label(column, cells[column])
        rows[dimension, key] = {"factor": cells["factor"]}
        headings[dimension] = _heading(dimension)
        row_labels[f"{dimension}/{key}"] = label
    notes = [say("Where the study has no exposure in a band, the table’s rates stand.")]
    if len(headings) > 1:
        notes.append(say("A claim’s factors multiply. Each set is measured after those above it."))
    exhibit = Exhibit.from_frame(
        id,
        title,
        rows,
        [Column("factor", say("Factor"), "percent1")],
        row_header="",
        total=False,
        subtotals=False,
        labels=headings,
        notes=notes,
    )
    return exhibit.relabelled(row_labels)


def _key_and_label(column: str, value: Any) -> tuple[str, str]:
    """The key and the label of an adopted factor's row, from the one column that it fills."""
    if column in ("duration_month", "age"):
        return f"From {value:.0f}", say("From {first}", first=number(value))
    if column == "sex":
        key = _SEX_KEYS[value]
        return key, _SEX_LABELS[key]
    return str(value), str(value)
