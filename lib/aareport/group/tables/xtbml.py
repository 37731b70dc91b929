"""Reads the Society of Actuaries' XTbML tables as rows of text, for the table reader to check."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from aareport.errors import InputError

Row = dict[str, object]
_OTHER_KINDS = r"incidence|accident|\bADB\b|AD&D|voluntary|persistency|claim cost|selection factor|remarriage"
# What each use wants, and the kinds of table that it refuses.
_USES = {
    "mortality": ("rates of death from all causes", f"{_OTHER_KINDS}|projection scale|recovery|claim termination"),
    "deaths": ("rates of death among the disabled", f"{_OTHER_KINDS}|projection scale|recovery"),
    "recoveries": ("rates of recovery", f"{_OTHER_KINDS}|projection scale|mortality"),
    "terminations": (
        "rates of termination",
        f"{_OTHER_KINDS}|projection scale|(?<!disabled lives )mortality|CSO|life table",
    ),
    "improvement": ("a scale of mortality improvement", r"^(?!.*(projection|improvement))."),
}
_AGE_BASES = {
    "nearest": r"\bANB\b|(?i:age nearest)",
    "last": r"\bALB\b|(?i:age last)",
    "next": r"\bAXB\b|(?i:age next)",
}


@dataclass(frozen=True)
class _Table:
    """One table of a file."""

    file: str
    axes: tuple[str, ...]
    steps: tuple[int, ...]
    description: str
    sex: str
    age_basis: str
    element: Element

    def cells(self) -> Iterator[tuple[int, int, float]]:
        """Each rate, after its place on the first axis, and on the second if there is one."""
        rows = self.element.findall("Values/Axis") if len(self.axes) > 1 else [self.element]
        filled = [(row, cell) for row in rows for cell in row.iter("Y") if (cell.text or "").strip()]
        for row, cell in filled:
            try:
                places = [int(each.get("t", "")) for each in ([row, cell] if len(self.axes) > 1 else [cell])]
                rate = float(cell.text or "")
            except ValueError:
                raise InputError(f"{self.file}: has a duration, age or rate that is not a number") from None
            if not -1 <= rate <= 1:
                where = ", ".join(f"{axis} {place}" for axis, place in zip(self.axes, places, strict=False))
                raise InputError(f"{self.file}, {where}: got {rate}; expected a rate up to 1")
            yield places[0], places[-1], rate

    def row(self, column: str, age: int, **cells: object) -> Row:
        """With an age next birthday as the age last birthday."""
        basis = "nearest" if self.age_basis == "nearest" else ""
        return {column: max(age - (self.age_basis == "next"), 0), "sex": self.sex, "age_basis": basis, **cells}


def read_rows(data: bytes, file: str, use: str, axes: Sequence[str] = ()) -> list[Row]:
    """A file's rates, under the columns of the table that `use` names. `axes` gives each table's unit of time."""
    tables = _tables(data, file, use, axes)
    if use == "improvement":
        return [row for table in tables for row in _improvement(table)]
    return [row for table in tables for row in (_by_age(table) if use == "mortality" else _by_duration(table, tables))]


def title(data: bytes) -> str:
    """The name that a file gives itself. Its rows are to be read first, which checks it."""
    return " ".join((ElementTree.fromstring(data).findtext(".//TableName") or "").split())


def _tables(data: bytes, file: str, use: str, units: Sequence[str]) -> list[_Table]:
    if b"<!DOCTYPE" in data.replace(b"\0", b""):
        raise InputError(f"{file}: has a DOCTYPE, which XTbML does not use")
    try:
        root = ElementTree.fromstring(data)
    except ElementTree.ParseError as error:
        raise InputError(f"{file}: is not XML ({error})") from None
    if root.tag != "XTbML" or not (elements := root.findall("Table")):
        raise InputError(f"{file}: expected an XTbML file with at least one table")
    if any((each.text or "0").strip() != "0" for each in root.iter("ScalingFactor")):
        raise InputError(f"{file}: has a scaling factor; expected plain rates. Give the table as CSV")
    name, (wanted, refused) = root.findtext(".//TableName") or "", _USES[use]
    kind = (root.findtext(".//ContentType") or "").strip()
    if re.search(refused, kind, re.I) or (not kind and re.search(_OTHER_KINDS, name, re.I)):
        raise InputError(f"{file}: is a table of “{kind or name}”; expected {wanted}")
    if units and len(units) != len(elements):
        raise InputError(
            f"{file}: has {len(elements)} tables, and `axes` has {len(units)} units; expected one for each"
        )
    sexes = set(re.findall(r"\b(male|female)s?\b", name.lower()))
    about, found = root.findtext("ContentClassification/TableDescription") or "", []
    for element, unit in zip(elements, units or [""] * len(elements), strict=True):
        axes = [(each.findtext("AxisName") or "").strip().lower().removesuffix("s") for each in element.iter("AxisDef")]
        steps = [re.sub(r"\D", "", each.findtext("Increment") or "") or "1" for each in element.iter("AxisDef")]
        description = element.findtext(".//TableDescription") or ""
        axes = [unit if unit and axis != "age" else axis for axis in axes]
        sex, basis = next(iter(sexes)) if len(sexes) == 1 else "", _age_basis(description, name, about)
        if unit != "skip":
            found.append(_Table(file, tuple(axes), tuple(map(int, steps)), description, sex, basis, element))
    return found


def _age_basis(*descriptions: str) -> str:
    """From the first description that names just one. A file's comments speak of other tables too, and are not read."""
    named = ([basis for basis, words in _AGE_BASES.items() if re.search(words, text)] for text in descriptions)
    return next((bases[0] for bases in named if len(bases) == 1), "last")


def _select_years(table: _Table) -> Iterator[tuple[int, int, float]]:
    """Age at selection, year from 1, and rate. Some tables number their first year 0."""
    cells = list(table.cells())
    is_from_zero = any(year == 0 for _, year, _ in cells)
    return ((age, year + is_from_zero, rate) for age, year, rate in cells)


def _by_age(table: _Table) -> list[Row]:
    if table.axes == ("age",):
        return [table.row("age", age, annual_rate=rate) for age, _, rate in table.cells()]
    if table.axes == ("age", "duration"):
        return [table.row("age", age, policy_year=year, annual_rate=rate) for age, year, rate in _select_years(table)]
    raise InputError(
        f"{table.file}: has a table by {' and '.join(table.axes)}; expected one by attained age, with or without a "
        "select table by age and duration. Give any other as CSV"
    )


def _improvement(table: _Table) -> list[Row]:
    if table.axes not in (("age",), ("age", "year")):
        raise InputError(f"{table.file}: has a table by {' and '.join(table.axes)}; expected age, or age and year")
    by_year = len(table.axes) > 1
    return [
        {"age": age, "year": year if by_year else "", "sex": table.sex, "rate": rate}
        for age, year, rate in table.cells()
    ]


def _by_duration(table: _Table, together: Sequence[_Table]) -> Iterator[Row]:
    if table.axes == ("age",):
        start = re.search(r"years? (\d+) and (?:over|later)", table.description, re.I)
        for age, _, rate in table.cells():
            yield table.row("attained_age", age, duration_year=start[1] if start else "", annual_rate=rate)
    elif table.axes == ("age", "duration"):
        for age, year, rate in _select_years(table):
            yield table.row("age", age, duration_year=year, annual_rate=rate)
    elif table.axes[1:] == ("age",) and table.axes[0] in ("month", "year"):
        yield from _select(table, 12 if table.axes[0] == "year" else table.steps[0] or _gap(table, together))
    else:
        raise InputError(
            f"{table.file}: has a table by {' and '.join(table.axes)}; expected month or year of duration, and age. "
            "Give the unit of each of its tables, or `skip`, as in `{file: ..., axes: [month, year]}`"
        )


def _gap(table: _Table, together: Sequence[_Table]) -> int:
    """The months that a table of one row covers: by its description, or else by the distance between such tables."""
    if re.search("quarter", table.description, re.I):
        return 3
    labels = sorted({month for each in together if each.axes[0] == "month" for month, _, _ in each.cells()})
    if len(gaps := {later - earlier for earlier, later in pairwise(labels)}) != 1:
        raise InputError(
            f"{table.file}: a table by month has an increment of 0, so its period is not known. Give it as CSV"
        )
    return gaps.pop()


def _select(table: _Table, length: int) -> Iterator[Row]:
    named = re.search(r"(\d+)[- ]month elimination", table.description, re.I)
    for label, age, rate in table.cells():
        # A month or a year is labelled by its own number, and a longer run of months by those before it.
        first = 12 * (label - 1) + 1 if table.axes[0] == "year" else label + (length > 1)
        if named and first <= int(named[1]):
            continue  # in the 1987 GLTD files, this row is not a termination rate
        periods: list[Row] = [{"duration_month": first, "quarterly_rate": rate}]
        if table.axes[0] == "year":
            periods = [{"duration_year": label, "annual_rate": rate}]
        elif length != 3:
            monthly = 1 - (1 - rate) ** (1 / length)
            periods = [{"duration_month": first + i, "monthly_rate": monthly} for i in range(min(length, 120))]
        youngest = age - table.steps[1] // 2  # the ages are central ones
        yield from (
            table.row("age", youngest, elimination_months=named[1] if named else "", **each) for each in periods
        )
