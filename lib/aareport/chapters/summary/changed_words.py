"""How a changed assumption reads: its label, and its prior and current values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from aareport.chapters.columns import rate_in_words
from aareport.finance import Curve
from aareport.finance.yields import YieldCurve
from aareport.inputs.kinds import Kind, name_key
from aareport.inputs.tables import Table
from aareport.inputs.varying import Varying
from aareport.reserving.factors import given_factors, measure_in_words
from aareport.valuation.judgements import is_same_table
from aareport.valuation.labels import label_and_rest, setting_label
from aareport.valuation.old_assumptions import Turnover, without_rows_for
from aareport.valuation.parameters.schema import about, given_at, is_within
from aareport.valuation.parameters.values import Value, given_values, reason_for
from aareport.valuation.spelling import place_in_words, spelt
from aareport.valuation.subjects import Subjects
from aareport.valuation.varying_changes import differences
from aareport.words import NO_WORDS, Words, capitalised, name_in_words, number, percent, say, say_counted, separated

MOST_PARTS = 3
"""The most values that a row of the summary names."""
_NONE = say("None")


class Part(NamedTuple):
    """One value that differs."""

    key: str
    place: str
    """The line, year or age that it is for."""
    prior: str
    current: str
    reasons: tuple[str, ...] = ()
    """The actuary's, for the current value."""
    was_absent: bool = False
    """Whether the prior parameter set gave no value for it."""
    is_of_new_line: bool = False


class Changed(NamedTuple):
    """One row. Either side has an entry for each value that differs."""

    label: str
    prior: Sequence[str]
    current: Sequence[str]
    reasons: Sequence[str] = ()


def described(old: Subjects, new: Subjects, key: str, parts: list[Part]) -> Changed | None:
    """The row for one setting or section, from its `parts` that differ; None if it reads the same in both."""
    label = setting_label(key)
    reasons = _reasons_of(parts)
    if key == "ifrs17.curve" and any(v.ifrs17 and v.ifrs17.curves["incurred"].premium for v in (old, new)):
        label = say("IFRS 17 yield curve, before any separate illiquidity premium")
    as_a_whole = _AS_A_WHOLE.get(key)
    if as_a_whole:
        return Changed(label, as_a_whole(old), as_a_whole(new), reasons)
    if not parts:
        return None
    has_several_settings = len({part.key for part in parts}) > 1
    if has_several_settings and not _values(old, key):
        return Changed(label, [say("Not used")], [say("Used")], reasons)
    if has_several_settings and not _values(new, key):
        return Changed(label, [say("Used")], [say("Not used")])
    return together(key, parts)


def _reasons_of(parts: list[Part]) -> list[str]:
    return [reason for part in parts for reason in part.reasons]


def together(key: str, parts: list[Part]) -> Changed:
    """One row for all the values that differ under a key."""
    reasons = _reasons_of(parts)
    if len(parts) == 1:
        (part,) = parts
        return Changed(
            separated([setting_label(part.key), part.place], say(": ")), [part.prior], [part.current], reasons
        )
    prior = []
    current = []
    for part in parts:
        name = separated([_name_within(part.key, key), part.place]) or say("All")
        prior.append(_named(name, part.prior))
        current.append(_named(name, part.current))
    prior[0] = capitalised(prior[0])
    current[0] = capitalised(current[0])
    return Changed(setting_label(key), prior, current, reasons)


def _named(name: str, value: str) -> Words:
    """A value after its name. A colon parts two numbers, as in “from month 1: 45”."""
    if name[-1:].isdigit() and value[:1].isdigit() and value[-1:].isdigit():
        return say("{name}: {value}", name=name, value=value)
    return say("{name} {value}", name=name, value=value)


def _name_within(key: str, row_key: str) -> Words:
    """A setting's label, without what the label of its row already says."""
    if key == row_key:
        return NO_WORDS
    label, _ = label_and_rest(key)
    row_label, _ = label_and_rest(row_key)
    if label != row_label:
        return setting_label(key)
    return separated(map(name_in_words, key.removeprefix(f"{row_key}.").split(".")), " ")


def differing_parts(old: Subjects, new: Subjects, outer_key: str, turnover: Turnover) -> Iterator[Part]:
    """Each value under a key that differs between the two valuations."""
    before = _values(old, outer_key)
    now = _values(new, outer_key)
    kinds = {key: given.kind for (key, _), given in (now | before).items()}
    for key, kind in kinds.items():
        if about(key).is_data:
            continue
        settings = [given_at(old.params, key), given_at(new.params, key)]
        if any(isinstance(setting, Table) for setting in settings):
            yield from _parts_with_table(old, new, key, kind, turnover)
        elif all(isinstance(setting, Varying | None) for setting in settings):
            yield from _varying_parts(old, new, key, kind, turnover)
        else:
            places = [where for given_key, where in now | before if given_key == key]
            yield from _plain_parts(old, new, key, kind, places, turnover)


def _varying_parts(old: Subjects, new: Subjects, key: str, kind: Kind | None, turnover: Turnover) -> Iterator[Part]:
    """The values of a setting that varies, each beside the one that applied there before."""
    before = given_at(old.params, key) or Varying("")
    now = given_at(new.params, key) or Varying("")
    for difference in differences(before, now, turnover):
        prior = _in_words(old, key, difference.old, kind)
        if difference.is_of_new_line:
            prior = _NONE
        current = _in_words(new, key, difference.new, kind)
        if prior != current:
            reasons = (reason_for(new.inputs, key, difference.where),)
            was_absent = difference.old is None
            yield Part(key, difference.place, prior, current, reasons, was_absent, difference.is_of_new_line)


def _plain_parts(
    old: Subjects, new: Subjects, key: str, kind: Kind | None, places: list[tuple[str, ...]], turnover: Turnover
) -> Iterator[Part]:
    """A single value, or those of a mapping."""
    if any(_is_month(key, where) for where in places):
        places = [where for where in places if where]  # a single value is compared with each month's
    for where in places:
        names = {name_key(place) for place in where}
        if names & turnover.gone_lines:
            continue
        old_value = _value_at(old, key, where)
        prior = _in_words(old, key, old_value, kind)
        current = _in_words(new, key, _value_at(new, key, where), kind)
        if prior != current:
            place = separated(map(place_in_words, where))
            if _is_month(key, where) and len(places) > 1:
                place = say("from month {month}", month=where[0])
            elif _is_month(key, where):
                place = NO_WORDS
            reasons = (reason_for(new.inputs, key, where),)
            yield Part(key, place, prior, current, reasons, old_value is None, bool(names & turnover.new_lines))


def _is_month(key: str, where: tuple[str, ...]) -> bool:
    """Whether a value is for a month of duration."""
    return is_within(key, "group") and bool(where) and where[0].isdecimal()


def _value_at(v: Subjects, key: str, where: tuple[str, ...]) -> Any:
    """The value that is given at a place. One for a month of duration holds until the next month that is named."""
    given = {place: value.value for (_, place), value in _values(v, key).items()}
    if where in given or not where:
        return given.get(where)
    if _is_month(key, where):
        if () in given:
            return given[()]
        earlier = [int(month) for (month,) in given if int(month) < int(where[0])]
        if earlier:
            return given[str(max(earlier)),]
    return None


def _parts_with_table(old: Subjects, new: Subjects, key: str, kind: Kind | None, turnover: Turnover) -> list[Part]:
    """A setting that is a table in either valuation, apart from its rows for what only one of them has."""
    before = given_at(old.params, key)
    now = given_at(new.params, key)
    reasons: tuple[str, ...] = (reason_for(new.inputs, key),)
    if not (isinstance(before, Table | None) and isinstance(now, Table | None)):
        return [Part(key, NO_WORDS, spelt(before, kind), spelt(now, kind), reasons)]
    was_absent = before is None
    if about(key).step:
        before = without_rows_for(before, turnover.gone_lines | turnover.new_lines, turnover.gone_years)
        now = without_rows_for(now, turnover.new_lines, years=())
    reasons += _reasons_of_changed_rows(before, now)
    return [part._replace(reasons=reasons, was_absent=was_absent) for part in _table_parts(key, before, now)]


def _reasons_of_changed_rows(before: Table | None, now: Table | None) -> tuple[str, ...]:
    """The reason on each row of selections that the prior table did not have."""
    if now is None or "reason" not in now.frame:
        return ()
    old_rows = []
    if before:
        old_rows = [_selected_in(cells) for cells in before.records().values()]
    changed = [cells for cells in now.records().values() if _selected_in(cells) not in old_rows]
    return tuple(cells["reason"] for cells in changed if pd.notna(cells["reason"]))


def _selected_in(cells: dict[str, Any]) -> dict[str, Any]:
    return {column: cell for column, cell in cells.items() if column != "reason" and pd.notna(cell)}


def _values(v: Subjects, outer_key: str) -> dict[tuple[str, tuple[str, ...]], Value]:
    return {(given.key, given.where): given for given in given_values(v.params) if is_within(given.key, outer_key)}


def _in_words(v: Subjects, key: str, value: Any, kind: Kind | None) -> Words:
    """The value that is given, or else what applies without it."""
    if value is not None:
        return spelt(value, kind)
    try:
        default = v.inputs.setting(key)
    except AttributeError:  # its section is not given either
        return _NONE
    if isinstance(default, Varying):
        default = default.get()
    if default in (None, ()) or isinstance(default, dict):
        return about(key).if_absent or say("Default")
    return spelt(default, kind)


def _table_parts(key: str, before: Table | None, now: Table | None) -> list[Part]:
    """A few selected factors are named one by one; any other table is one part."""
    if is_same_table(before, now):
        return []
    if key == "claims.factors":
        factors = _factor_parts(key, before, now)
        if 0 < len(factors) <= MOST_PARTS:
            return factors
    prior = _size_of(key, before) or say("Earlier version")
    current = _size_of(key, now)
    if not current:
        current = say("Revised") if before else say("New")
    elif current == prior:
        current = say("{rows}, revised", rows=current)
    return [Part(key, NO_WORDS, prior, current)]


def _size_of(key: str, table: Table | None) -> Words:
    """How many selections a table holds; nothing, if its rows are not selections that could be counted."""
    if table is None:
        return _NONE
    if key == "claims.exclude":
        return say_counted("{count} link ratio", "{count} link ratios", len(table.frame))
    if key == "claims.factors":
        return say_counted("{count} factor", "{count} factors", len(table.frame))
    if key == "claims.selections":
        years = table.frame.drop_duplicates(["line", "accident_year"])  # a year may have a row for each method
        return say_counted("{count} selection", "{count} selections", len(years))
    return NO_WORDS


def _factor_parts(key: str, before: Table | None, now: Table | None) -> list[Part]:
    prior = _selected_factors(before)
    current = _selected_factors(now)
    average = say("average")
    changed = [place for place in prior | current if prior.get(place) != current.get(place)]
    return [Part(key, place, prior.get(place, average), current.get(place, average)) for place in changed]


def _selected_factors(table: Table | None) -> dict[Words, Words]:
    """Each selected factor, by where it applies."""
    factors = {}
    for row in given_factors(table).values():
        place = [row["line"]]
        if pd.notna(row["basis"]):
            place.append(name_in_words(row["basis"]))
        place += [measure_in_words(row["measure"]), say("age {age}", age=int(row["age"]))]
        factors[separated(place)] = number(row["factor"], 4)
    return factors


def _discount_rates(v: Subjects) -> list[Words]:
    discount = v.params.discount
    if not (v.discount and discount):
        return [_NONE]
    rates = [_rate_and_source(v.discount.rates.of("net"), discount.rate)]
    if discount.ceded_rate is not None:
        # Translators: A label and its value: the discount rate for ceded liabilities.
        rates.append(say("ceded {rate}", rate=_rate_and_source(v.discount.rates.of("ceded"), discount.ceded_rate)))
    return rates


def _rate_and_source(curve: Curve, setting: object) -> Words:
    rate = rate_in_words(curve)
    if setting == "portfolio":
        return say("{rate} from the portfolio", rate=rate)
    if setting == "matching":
        return say("{rate} by matching", rate=rate)
    if setting == "risk_free":
        return say("{rate} risk-free", rate=rate)
    return rate


def _ifrs17_curve(v: Subjects) -> list[Words]:
    """The curve before the illiquidity premium, which is a row of its own."""
    if not v.ifrs17:
        return [percent(0.0)]
    return [_at_two_terms(replace(v.ifrs17.curves["incurred"], premium=None))]


def _at_two_terms(curve: YieldCurve) -> Words:
    one_year, five_years = map(percent, curve.spot_rates([1, 5]))
    if one_year == five_years:
        return one_year
    return say("{short_rate} at 1 year, {long_rate} at 5", short_rate=one_year, long_rate=five_years)


def _reference_curves(v: Subjects) -> list[Words]:
    support = v.ifrs17_curve_support
    if not (support and support.reference):
        return [_NONE]
    curves = support.reference.curves
    return [
        say("Liquid: {rates}", rates=_at_two_terms(curves["liquid"])),
        say("Illiquid: {rates}", rates=_at_two_terms(curves["illiquid"])),
    ]


def _maintenance(v: Subjects) -> list[Words]:
    if not (v.params.premium and v.params.premium.maintenance):
        return [_NONE]
    maintenance = v.params.premium.maintenance
    ratio = maintenance.share * maintenance.general_expenses / maintenance.earned_premium
    return [say("{ratio} of premium", ratio=percent(ratio))]


# These read better as the rate that results than as the settings that give it.
_AS_A_WHOLE = {
    "discount": _discount_rates,
    "ifrs17.curve": _ifrs17_curve,
    "ifrs17.reference_curves": _reference_curves,
    "premium.maintenance": _maintenance,
}
