"""A table's units, and those that its headers state, as in `Term (months)`, `Spread (bps)` or `Paid ($000s)`."""

import re
from fractions import Fraction

from aareport.inputs.kinds import FACTOR, Numeric
from aareport.inputs.tables.headers import IN_PERCENT
from aareport.inputs.tables.model import Field, Options, Table
from aareport.inputs.tables.spellings import bare_sizes
from aareport.inputs.tables.texts import Texts
from aareport.words import number, say

_AS_WRITTEN = Fraction(1)
_TIME_UNITS = {
    "years": r"years|yrs|ans|années",
    "quarters": r"quarters|qtrs|trimestres",
    "months": r"months|mths|mos|mois",
    "weeks": r"weeks|wks|semaines",
    "days": r"days|jours",
}
_SHORT_TIME_UNITS = {"years": r"year|yr", "quarters": r"quarter|qtr", "months": r"month|mth|mo", "weeks": r"week|wk"}
_MONTHS_IN = {"years": 12, "quarters": 3, "months": 1}
_PARTS_OF_ONE = {
    10_000: r"\b(?:bps?|basis points?|pb|points de base)\b",
    1000: r"‰|\b(?:per|pour|par) (?:1[, ]?000|mille|thousand)\b(?![, ]?\d)",
}
# Each way to state a unit of money, with the units that it may mean. M is a thousand to some, and a million to others.
_MONEY_UNITS = {
    r"(?<!\d)(?<!\d[,. ])000[, ]?000|\b(?:millions?|mm|mn)\b": (1_000_000,),
    r"(?<!\d)(?<!\d[,. ])000(?!\d)|\b(?:thousands?|milliers)\b|\$ ?k\b|\bk ?\$|\(k\)": (1000,),
    r"\$ ?m\b|\bm ?\$": (1000, 1_000_000),
}
_DOLLARS = r"\$|\bdollars\b"


def header_scale(body: Texts, field: Field, table: Table, options: Options) -> Fraction:
    """What turns a column's numbers into our unit. It is 1 unless the header leaves no doubt of another."""
    kind = field.kind
    header = body.headers.get(field.name, "")
    if not isinstance(kind, Numeric) or header in ("", field.name):
        return _AS_WRITTEN
    takes_no_percent = kind == FACTOR or kind.is_money or kind.time_unit
    if takes_no_percent and IN_PERCENT.search(header):
        _warn_of_doubt(table, header)
    if kind.time_unit:
        return _time_scale(body, field.name, kind.time_unit, table)
    if kind.bare_limit is not None:
        return _rate_scale(body, field.name, kind.bare_limit, table, options)
    return _AS_WRITTEN


def _in_words(header: str) -> str:
    return " ".join(header.lower().replace("_", " ").split())


def _time_scale(body: Texts, name: str, our_unit: str, table: Table) -> Fraction:
    """Converts among years, quarters and months. Refuses days and weeks, of which a month has no fixed number."""
    header = body.headers[name]
    words = _in_words(header)
    named = [unit for unit in _TIME_UNITS if _names_unit(words, unit)]
    if named in ([], [our_unit]) or not bare_sizes(body.columns[name]):
        return _AS_WRITTEN
    if len(named) > 1 or not _states_unit(words, named[0]):
        _warn_of_doubt(table, header)
        return _AS_WRITTEN
    unit = named[0]
    if unit not in _MONTHS_IN:
        raise table.error(f"'{header}' is in {unit}; expected {our_unit}. Convert it, and its header", column=name)
    if our_unit == "years":
        text = say("{table}: “{header}” is converted to years.", table=table.name, header=header)
    else:
        text = say("{table}: “{header}” is converted to months.", table=table.name, header=header)
    table.remark("data.converted", "notice", text)
    return Fraction(_MONTHS_IN[unit], _MONTHS_IN[our_unit])


def _names_unit(words: str, unit: str) -> bool:
    """Whether a header has a unit of time anywhere. A singular counts only at the end, unlike that of `month end`."""
    if re.search(rf"\b(?:{_TIME_UNITS[unit]})\b", words):
        return True
    return unit in _SHORT_TIME_UNITS and bool(re.search(rf"\b(?:{_SHORT_TIME_UNITS[unit]})[.)\]]*$", words))


def _states_unit(words: str, unit: str) -> bool:
    """Whether the unit is that of the cells, as in `Term in months` or `Months to run`, but not `Last 12 months`."""
    plural = _TIME_UNITS[unit]
    if re.search(r"\d", words):
        return False
    return bool(re.search(rf"^(?:{plural})\b|\b(?:{plural})[.)\]]*$", words))


def _rate_scale(body: Texts, name: str, bare_limit: float, table: Table, options: Options) -> Fraction:
    """Converts basis points and rates per thousand, unless the numbers could be fractions already."""
    header = body.headers[name]
    parts = [count for count, pattern in _PARTS_OF_ONE.items() if re.search(pattern, _in_words(header))]
    if not parts:
        return _AS_WRITTEN
    sizes = bare_sizes(body.columns[name])
    if options.rates_in == "fraction" or not (sizes or options.rates_in):
        return _AS_WRITTEN
    if options.rates_in or len(parts) > 1 or max(sizes) <= bare_limit:
        _warn_of_doubt(table, header)
        return _AS_WRITTEN
    text = say("{table}: “{header}” is divided by {parts}.", table=table.name, header=header, parts=number(parts[0]))
    table.remark("data.converted", "notice", text)
    return Fraction(1, parts[0])


def _warn_of_doubt(table: Table, header: str) -> None:
    text = say(
        "{table}: “{header}” seems to state a unit, but its numbers are not converted from it.",
        table=table.name,
        header=header,
    )
    table.remark("data.unit", "warning", text, say("Convert the numbers if they need it, and correct the header."))


def convert_amounts(table: Table, own_unit: int, unit: int) -> None:
    """Puts a table's amounts of money into the report's unit."""
    if table.spec.is_of_people or table.spec.is_per_life:
        raise ValueError("`amounts_in` is not an option of this table; expected its unit in `group.lives_in`")
    money = [column.name for column in table.spec.fields if column.is_money]
    if not money:
        raise ValueError("`amounts_in` is not an option of this table, which holds no amounts of money")
    for name in money:
        if name in table.frame:
            table.frame[name] = table.frame[name] * own_unit / unit


def check_unit_of_money(table: Table, unit: int, is_stated: bool) -> None:
    """Warns of a header that states another unit than the one in which the table's amounts are read.

    Nothing is converted, since the other inputs may be in the header's unit too. A bare $ may only name the currency,
    so it is passed over where the table's own unit `is_stated`.
    """
    for field in table.spec.fields:
        header = table.headers.get(field.name, "")
        if not field.is_money or not header:
            continue
        possible_units = _units_of_money(_in_words(header), reads_dollars=not is_stated)
        if not possible_units or unit in possible_units:
            continue
        text = say(
            "{table}: “{header}” seems to state another unit, but its amounts are read in units of {unit}.",
            table=table.name,
            header=header,
            unit=number(unit),
        )
        advice = say("Set amounts_in for the report, or beside the table's file.")
        if table.spec.is_of_people or table.spec.is_per_life:
            advice = say("Set group.lives_in.")
        table.remark("data.unit", "warning", text, advice)
        return


def _units_of_money(words: str, reads_dollars: bool) -> tuple[int, ...]:
    """The units that a header may mean; none if it states none. An amount, as in `Over $250k`, is no unit."""
    words = re.sub(r"\$ ?[1-9][\d,. ]*\w*", "", words)
    for pattern, units in _MONEY_UNITS.items():
        if re.search(pattern, words):
            return units
    if reads_dollars and re.search(_DOLLARS, words):
        return (1,)
    return ()
