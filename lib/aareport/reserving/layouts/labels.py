"""Settles what a triangle's labels mean: the length of its accident periods, and when each amount stands."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute

from aareport.errors import InputError
from aareport.finance import Calendar
from aareport.finance.dates import year_and_month
from aareport.inputs import kinds
from aareport.inputs.periods import FIRST_YEAR, Period, is_prior, month_label, read_ages, read_periods, why_not
from aareport.inputs.tables import Options, Table, Texts, optional
from aareport.inputs.tables.texts import matches
from aareport.inputs.tables.totals import find_totals
from aareport.reserving.layouts.months import months_into_year, origin_months
from aareport.words import say


def _step(months: Collection[int]) -> int:
    """The longest period, up to a year, that some months are all apart."""
    first = min(months)
    return math.gcd(12, *(month - first for month in months))


def standing_at(periods: Mapping[str, Period], calendar: Calendar) -> dict[str, int]:
    """The month at whose end each label's amounts stand."""
    months_ahead = _months_from_label_to_end(periods.values(), calendar)
    ends = {}
    for label, period in periods.items():
        if period.year is not None:
            ends[label] = calendar.last_month_of(period.year)
        elif period.months:
            ends[label] = period.first + period.months - 1
        else:
            ends[label] = period.first + months_ahead
    return ends


def _months_from_label_to_end(periods: Collection[Period], calendar: Calendar) -> int:
    """Usually none; but labels that are months or first days may name the longer periods that they begin."""
    months = [period.first for period in periods if period.year is None and not period.months]
    if not months or any(period.is_month_end for period in periods):
        return 0
    step = _step(months)
    after_valuation = months[0] - calendar.month_index
    if after_valuation % step == 0:
        return 0
    begin_after_valuation = (after_valuation - 1) % step == 0
    begin_with_year = months_into_year(months[0], calendar) % step == 0
    if begin_after_valuation or begin_with_year:
        return step - 1
    return 0


@dataclass(frozen=True)
class _LabelColumn:
    """A column of labels, in a table that is being read."""

    texts: Texts
    table: Table
    name: str

    def labels(self) -> list[str]:
        """Its distinct labels, apart from those of total rows."""
        is_total = find_totals(self.texts, self.table.spec)
        return list(self.texts.columns[self.name].filter(pa.array(~is_total)).unique().to_pylist())

    def error(self, label: str, message: str) -> InputError:
        """A problem at the first row that has a label, for the caller to raise."""
        position = self.texts.columns[self.name].index(label).as_py()
        return self.table.error(message, self.texts.rows[position], self.name)

    def periods(self, options: Options) -> dict[str, Period]:
        """Each label's period. Empty for years with a slip among them, which the table reader goes on to report."""
        labels = self.labels()
        if not labels:
            return {}
        periods = read_periods(labels, options.locale)
        unread = [label for label in labels if label not in periods]
        are_mostly_years = matches(self.texts.columns[self.name], r"\d{4}").mean() > 0.5
        if are_mostly_years and (unread or any(period.year is None for period in periods.values())):
            return {}
        if unread:
            raise self.error(unread[0], why_not(unread[0]))
        return periods

    def rewrite(self, new_name: str, new_labels: Mapping[str, str]) -> None:
        """Gives it another name and other labels, in its place. A column of months joins the table's spec."""
        if self.name == new_name and all(old == new for old, new in new_labels.items()):
            return
        encoded = self.texts.columns[self.name].dictionary_encode()
        distinct = [new_labels.get(label, label) for label in encoded.dictionary.to_pylist()]
        columns = dict(self.texts.columns)
        self.texts.columns.clear()
        for name, column in columns.items():
            if name == self.name:
                self.texts.columns[new_name] = pa.array(distinct, pa.large_string()).take(encoded.indices)
            else:
                self.texts.columns[name] = column
        if new_name.endswith("month"):
            spec = self.table.spec
            fields = (*spec.fields, optional(new_name, kinds.MONTH))
            self.table.spec = replace(spec, fields=fields, key=(*spec.key, new_name))


@dataclass
class Labels:
    """Rewrites the labels of one table as years or months, and keeps what they showed."""

    calendar: Calendar
    span: int = 12
    """The months in each accident period."""
    unit: int | None = None
    """The months in each period of development, where the ages name them."""
    _year_offset: int = 0
    """What turns a year that is only numbered into a financial year."""

    def __call__(self, texts: Texts, table: Table, options: Options) -> Texts:
        """The step that the table reader takes before it parses any cell."""
        self.span = 3 if "accident_quarter" in options.values else 12
        origin_name = _only_column_among(texts, "accident_year", "accident_quarter")
        if origin_name:
            texts = _without_prior_row(texts, table, origin_name)
            self._rewrite_origins(_LabelColumn(texts, table, origin_name), options)
        date_name = _only_column_among(texts, "calendar_year", "calendar_quarter")
        if date_name:
            self._rewrite_dates(_LabelColumn(texts, table, date_name), options)
        if "age" in texts.columns:
            self._rewrite_ages(_LabelColumn(texts, table, "age"))
        return texts

    def _rewrite_origins(self, column: _LabelColumn, options: Options) -> None:
        periods = column.periods(options)
        if not periods:
            return
        years = _years_of(periods)
        if len(years) == len(periods):
            self._rewrite_accident_years(column, years)
            _check_grouped_years(column.table, periods, years)
            return
        first_months = {label: period.first for label, period in periods.items()}
        stated_length = _common_length(column, periods)
        if stated_length:
            self.span = stated_length
        else:
            self.span = _step(first_months.values())
            first_months = self._beginnings(column, first_months)
        if self.span == 12:
            column.rewrite("accident_year", {label: _year_from(month) for label, month in first_months.items()})
        else:
            column.rewrite("accident_month", {label: month_label(month) for label, month in first_months.items()})

    def _beginnings(self, column: _LabelColumn, months: dict[str, int]) -> dict[str, int]:
        """The first month of each accident period, where its label is its first month or its last."""
        first_label = next(iter(months))
        months_into_period = months_into_year(months[first_label], self.calendar) % self.span
        if months_into_period not in (0, self.span - 1):
            raise column.error(
                first_label,
                f"got '{first_label}', among periods of {self.span} months; expected the first or last month of one. "
                "If the financial year differs, set `year_end`",
            )
        return {label: month - months_into_period for label, month in months.items()}

    def _rewrite_accident_years(self, column: _LabelColumn, years: dict[str, int]) -> None:
        """Years that are numbered from 0 or 1 are taken to end with the valuation's."""
        first = min(years.values())
        last = max(years.values())
        if first <= 1 and set(years.values()) == set(range(first, last + 1)):
            self._year_offset = self.calendar.year - last
            text = say(
                "{table}: its accident years are numbered, and taken as {first} to {last}.",
                table=column.table.name,
                first=first + self._year_offset,
                last=self.calendar.year,
            )
            column.table.remark("triangles.numbered_years", "warning", text)
        column.rewrite(column.name, {label: str(year + self._year_offset) for label, year in years.items()})

    def _rewrite_dates(self, column: _LabelColumn, options: Options) -> None:
        periods = column.periods(options)
        years = _years_of(periods)
        if len(years) < len(periods):
            ends = standing_at(periods, self.calendar)
            column.rewrite("calendar_month", {label: month_label(month) for label, month in ends.items()})
            return
        new_labels = {}
        for label, year in years.items():
            if year < FIRST_YEAR:
                year += self._year_offset
            new_labels[label] = str(year)
        column.rewrite(column.name, new_labels)

    def _rewrite_ages(self, column: _LabelColumn) -> None:
        ages = read_ages(column.labels())
        units = {age.months for age in ages.values() if age.months}
        if len(units) > 1:
            raise column.table.error("has ages in several units; expected months, quarters or years", column="age")
        self.unit = min(units, default=None)
        column.rewrite("age", {label: str(age.number) for label, age in ages.items()})

    def ages_in_months(self, table: Table, written: Iterable[int], is_filled: pd.Series, is_wide: bool) -> pd.Series:
        """The table's ages, which may count periods of development from 0 or 1. `written` are all of its labels."""
        ages = table.frame["age"]
        numbers = sorted(set(written))
        first = numbers[0]
        are_consecutive = len(numbers) == 1 or min(np.diff(numbers)) == 1
        has_several_columns = is_wide and len(numbers) > 1
        seem_to_count = are_consecutive and (has_several_columns or first <= 1)
        if self.unit == 1 or (not self.unit and not seem_to_count):
            return ages
        periods_developed = ages + 1 if first == 0 else ages
        if self.unit:
            return periods_developed * self.unit
        if first <= 1:
            months = self._months_in_development_period(table.frame, periods_developed[is_filled])
            if months:
                return periods_developed * months
        labels = "columns" if is_wide else "ages"
        raise table.error(
            f"its {labels} {first} to {numbers[-1]} are not years of development; expected ages in months"
        )

    def _months_in_development_period(self, rows: pd.DataFrame, periods_developed: pd.Series) -> int | None:
        """That of an accident period, if the oldest has had time for so many; or else what the shape shows."""
        origin = origin_months(rows, self.calendar)
        after_last_period = origin.max() + self.span
        after_this_year = self.calendar.first_month_of(self.calendar.year + 1)
        months_available = max(after_last_period, after_this_year) - origin.min()
        if periods_developed.max() * self.span <= months_available:
            return self.span
        # Shorter periods of development show in how many fewer of them each later accident period has.
        fewer_than_before = set(-periods_developed.groupby(origin).max().diff().dropna())
        if len(fewer_than_before) == 1:
            in_each_accident_period = int(fewer_than_before.pop())
            if in_each_accident_period > 1 and self.span % in_each_accident_period == 0:
                return self.span // in_each_accident_period
        if self.span < 12:
            return self.span
        return None


def _only_column_among(texts: Texts, *names: str) -> str | None:
    """The one of these columns that a table has. None if it has several, or none."""
    present = [name for name in names if name in texts.columns]
    if len(present) != 1:
        return None
    return present[0]


def _years_of(periods: Mapping[str, Period]) -> dict[str, int]:
    """The year of each label that names a financial year."""
    return {label: period.year for label, period in periods.items() if period.year is not None}


def _year_from(first_month: int) -> str:
    """The label of the year that begins with a month, which is named by the calendar year in which it ends."""
    year, _ = year_and_month(first_month + 11)
    return str(year)


def _common_length(column: _LabelColumn, periods: Mapping[str, Period]) -> int:
    """The months in each of the periods, which must all be alike; 0 for labels that are months or dates."""
    lengths = {label: 12 if period.year else period.months for label, period in periods.items()}
    shortest = min(lengths, key=lambda label: lengths[label])
    if lengths[shortest] < max(lengths.values()):
        raise column.error(shortest, f"got '{shortest}'; expected periods of one kind in this column")
    return lengths[shortest]


def _without_prior_row(texts: Texts, table: Table, name: str) -> Texts:
    """Leaves out a row for all earlier years, with a warning, and any totals, since they include it."""
    prior_labels = [label for label in texts.columns[name].unique().to_pylist() if is_prior(label)]
    if not prior_labels:
        return texts
    text = say(
        "{table}: the row “{label}” is no accident year, so the triangles give no liability for it.",
        table=table.name,
        label=prior_labels[0],
    )
    table.remark("triangles.prior_row", "warning", text, say("Give anything unpaid for those years in claims.unpaid."))
    is_prior_row = compute.is_in(texts.columns[name], pa.array(prior_labels, pa.large_string()))
    return texts.only(~is_prior_row.to_numpy(zero_copy_only=False) & ~find_totals(texts, table.spec))


def _check_grouped_years(table: Table, periods: Mapping[str, Period], years: Mapping[str, int]) -> None:
    """Warns of a row such as `2015 and prior`."""
    grouped = [label for label, period in periods.items() if period.has_earlier_years]
    if grouped:
        text = say(
            "{table}: “{label}” is developed as accident year {year}, and counts in the factors.",
            table=table.name,
            label=grouped[0],
            year=years[grouped[0]],
        )
        table.remark("triangles.prior_row", "warning", text, say("claims.exclude leaves out its link ratios."))
