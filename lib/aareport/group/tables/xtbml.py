"""Reads the Society of Actuaries' XTbML tables as rows of text, for the table reader to check."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple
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
_WAYS_OF_COUNTING_AGE = {
    "nearest": r"\bANB\b|(?i:age nearest)",
    "last": r"\bALB\b|(?i:age last)",
    "next": r"\bAXB\b|(?i:age next)",
}
_OF_CONTINUANCE = r"\b1964 CDT\b"  # its files call themselves tables of claim termination
_LONGEST_RUN = 120  # the most months over which one rate is spread


class _Cell(NamedTuple):
    """A rate with its place on a table's first axis and on its second. With one axis, the two are the same."""

    first: int
    second: int
    rate: float


@dataclass(frozen=True)
class _Table:
    """One table of a file."""

    file: str
    axes: tuple[str, ...]
    increments: tuple[int, ...]
    """Of each axis."""
    description: str
    sex: str
    birthday: str
    """The one to which its ages are counted: `last`, `nearest` or `next`."""
    element: Element

    def cells(self) -> Iterator[_Cell]:
        """Each rate that the table gives, with its place."""
        return map(self.checked, self.numbers())

    def numbers(self) -> Iterator[_Cell]:
        """Each number that the table gives, with its place. Some may be no rates."""
        if len(self.axes) > 1:
            for row in self.element.findall("Values/Axis"):
                for cell in _filled_cells(row):
                    yield self._read(cell, labelled=[row, cell])
        else:
            for cell in _filled_cells(self.element):
                yield self._read(cell, labelled=[cell])

    def _read(self, cell: Element, labelled: list[Element]) -> _Cell:
        """One cell's rate. `labelled` are the elements that give its place on each axis."""
        try:
            places = [int(element.get("t", "")) for element in labelled]
            rate = float(cell.text or "")
        except ValueError:
            raise InputError(f"{self.file}: has a duration, age or rate that is not a number") from None
        return _Cell(places[0], places[-1], rate)

    def checked(self, cell: _Cell) -> _Cell:
        """A cell that is to be used, and so must hold a rate."""
        if not -1 <= cell.rate <= 1:
            places = (cell.first, cell.second)
            where = ", ".join(f"{axis} {place}" for axis, place in zip(self.axes, places, strict=False))
            raise InputError(f"{self.file}, {where}: got {cell.rate}; expected a rate up to 1")
        return cell

    def row(self, column: str, age: int, **cells: object) -> Row:
        """A row with this table's sex, and its age in `column`. An age next birthday becomes the age last birthday."""
        if self.birthday == "next":
            age -= 1
        row: Row = {column: max(age, 0), "sex": self.sex, "age_basis": ""}
        if self.birthday == "nearest":
            row["age_basis"] = "nearest"
        return row | cells

    def wrong_axes(self, expected: str) -> InputError:
        """The refusal of a table whose axes are not those expected."""
        return InputError(f"{self.file}: has a table by {' and '.join(self.axes)}; expected {expected}")


def read_rows(data: bytes, file: str, use: str, axes: Sequence[str] = ()) -> list[Row]:
    """A file's rates, under the columns of the table that `use` names. `axes` gives each table's unit of time."""
    root = _parsed(data, file)
    _check_kind(root, file, use)
    tables = _tables(root, file, axes)
    rows: list[Row] = []
    for table in tables:
        if use == "improvement":
            rows += _improvement(table)
        elif use == "mortality":
            rows += _by_age(table)
        else:
            rows += _by_duration(table, tables)
    return rows


def title(data: bytes) -> str:
    """The name that a file gives itself. Its rows are to be read first, which checks it."""
    name = ElementTree.fromstring(data).findtext(".//TableName", "")
    return " ".join(name.split())


def _filled_cells(element: Element) -> list[Element]:
    return [cell for cell in element.iter("Y") if cell.text and cell.text.strip()]


def _parsed(data: bytes, file: str) -> Element:
    """The root of a file that is XTbML, with at least one table of plain rates."""
    if b"<!DOCTYPE" in data.replace(b"\0", b""):
        raise InputError(f"{file}: has a DOCTYPE, which XTbML does not use")
    try:
        root = ElementTree.fromstring(data)
    except ElementTree.ParseError as error:
        raise InputError(f"{file}: is not XML ({error})") from None
    if root.tag != "XTbML" or not root.findall("Table"):
        raise InputError(f"{file}: expected an XTbML file with at least one table")
    for scaling in root.iter("ScalingFactor"):
        if scaling.text and scaling.text.strip() != "0":
            raise InputError(f"{file}: has a scaling factor; expected plain rates. Give the table as CSV")
    return root


def _check_kind(root: Element, file: str, use: str) -> None:
    """Refuses a file whose kind of content, or failing that whose name, does not suit its use."""
    wanted, refused_kinds = _USES[use]
    kind = root.findtext(".//ContentType", "").strip()
    name = root.findtext(".//TableName", "")
    if kind and re.search(refused_kinds, kind, re.I):
        raise InputError(f"{file}: is a table of “{kind}”; expected {wanted}")
    if not kind and re.search(_OTHER_KINDS, name, re.I):
        raise InputError(f"{file}: is a table of “{name}”; expected {wanted}")
    if re.search(_OF_CONTINUANCE, name):
        raise InputError(f"{file}: “{name.strip()}” gives the share of lives still disabled; expected {wanted}")


def _tables(root: Element, file: str, units: Sequence[str]) -> list[_Table]:
    """The tables of a file, apart from those whose unit is `skip`."""
    elements = root.findall("Table")
    if not units:
        units = ["" for _ in elements]
    if len(units) != len(elements):
        message = f"has {len(elements)} tables, and `axes` has {len(units)} units; expected one for each"
        raise InputError(f"{file}: {message}")
    name = root.findtext(".//TableName", "")
    file_description = root.findtext("ContentClassification/TableDescription", "")
    tables = []
    for element, unit in zip(elements, units, strict=True):
        if unit == "skip":
            continue
        description = element.findtext(".//TableDescription", "")
        table = _Table(
            file=file,
            axes=tuple(_axis_name(axis, unit) for axis in element.iter("AxisDef")),
            increments=tuple(_increment(axis) for axis in element.iter("AxisDef")),
            description=description,
            sex=_sex(name),
            birthday=_birthday([description, name, file_description]),
            element=element,
        )
        tables.append(table)
    return tables


def _axis_name(axis: Element, unit: str) -> str:
    """What an axis measures, in the singular. A `unit` that the user gives names any axis but the age."""
    name = axis.findtext("AxisName", "").strip().lower().removesuffix("s")
    if unit and name != "age":
        return unit
    return name


def _increment(axis: Element) -> int:
    """The step from one place on an axis to the next, which is 1 unless the file says."""
    digits = re.sub(r"\D", "", axis.findtext("Increment", ""))
    if not digits:
        return 1
    return int(digits)


def _sex(name: str) -> str:
    """The sex that a file's name gives, or nothing where it gives both or neither."""
    sexes = set(re.findall(r"\b(male|female)s?\b", name.lower()))
    if len(sexes) == 1:
        return sexes.pop()
    return ""


def _birthday(descriptions: list[str]) -> str:
    """The birthday to which ages are counted, from the first description that names just one; or else the last.

    A file's comments speak of other tables too, and are not read.
    """
    for description in descriptions:
        named = [birthday for birthday, words in _WAYS_OF_COUNTING_AGE.items() if re.search(words, description)]
        if len(named) == 1:
            return named[0]
    return "last"


def _select_years(table: _Table) -> list[_Cell]:
    """The rates by age at selection and by year from 1. Some tables number their first year 0."""
    cells = list(table.cells())
    if any(year == 0 for _, year, _ in cells):
        return [_Cell(age, year + 1, rate) for age, year, rate in cells]
    return cells


def _by_age(table: _Table) -> list[Row]:
    """The rows of a table of mortality, ultimate or select."""
    if table.axes == ("age",):
        return [table.row("age", age, annual_rate=rate) for age, _, rate in table.cells()]
    if table.axes == ("age", "duration"):
        return [table.row("age", age, policy_year=year, annual_rate=rate) for age, year, rate in _select_years(table)]
    raise table.wrong_axes(
        "one by attained age, with or without a select table by age and duration. Give any other as CSV"
    )


def _improvement(table: _Table) -> list[Row]:
    """The rows of a scale of mortality improvement."""
    if table.axes == ("age",):
        return [{"age": age, "year": "", "sex": table.sex, "rate": rate} for age, _, rate in table.cells()]
    if table.axes == ("age", "year"):
        return [{"age": age, "year": year, "sex": table.sex, "rate": rate} for age, year, rate in table.cells()]
    raise table.wrong_axes("age, or age and year")


def _by_duration(table: _Table, tables_of_file: Sequence[_Table]) -> list[Row]:
    """The rows of a table of rates for disabled lives, ultimate or select."""
    if table.axes == ("age",):
        year = _number_in(table.description, r"years? (\d+) and (?:over|later)")
        return [table.row("attained_age", age, duration_year=year, annual_rate=rate) for age, _, rate in table.cells()]
    if table.axes == ("age", "duration"):
        return [table.row("age", age, duration_year=year, annual_rate=rate) for age, year, rate in _select_years(table)]
    if table.axes == ("year", "age"):
        return _select(table, length=12)
    if table.axes == ("month", "age"):
        return _select(table, length=_months_covered(table, tables_of_file))
    raise table.wrong_axes(
        "month or year of duration, and age. "
        "Give the unit of each of its tables, or `skip`, as in `{file: ..., axes: [month, year]}`"
    )


def _number_in(description: str, pattern: str) -> str:
    """The digits that a pattern picks out of a description, or nothing."""
    match = re.search(pattern, description, re.I)
    if match is None:
        return ""
    return match[1]


def _months_covered(table: _Table, tables_of_file: Sequence[_Table]) -> int:
    """The months that each rate of a table by month covers: its increment, if it has one.

    A table of one row has none, and goes by its description, or else by the distance between such tables.
    """
    month_increment, _ = table.increments
    if month_increment:
        return month_increment
    if re.search("quarter", table.description, re.I):
        return 3
    months: set[int] = set()
    for other in tables_of_file:
        if other.axes[0] == "month":
            months.update(month for month, _, _ in other.numbers())
    distances = {later - earlier for earlier, later in pairwise(sorted(months))}
    if len(distances) != 1:
        message = "a table by month has an increment of 0, so its period is not known. Give it as CSV"
        raise InputError(f"{table.file}: {message}")
    return distances.pop()


def _select(table: _Table, length: int) -> list[Row]:
    """The rows of a select table by duration and age, each of whose rates covers `length` months."""
    unit, _ = table.axes
    _, age_increment = table.increments
    elimination_months = _number_in(table.description, r"(\d+)[- ]month elimination")
    rows = []
    for cell in table.numbers():
        if elimination_months and _first_month(unit, cell.first, length) <= int(elimination_months):
            continue  # in the 1987 GLTD files, this row is incidence per 1,000 lives
        duration, central_age, rate = table.checked(cell)
        youngest_age = central_age - age_increment // 2
        for period in _periods(unit, duration, length, rate):
            rows.append(table.row("age", youngest_age, elimination_months=elimination_months, **period))
    return rows


def _first_month(unit: str, duration: int, length: int) -> int:
    """The first month of duration that a rate covers.

    A month or a year is labelled by its own number, and a longer run of months by those before it.
    """
    if unit == "year":
        return 12 * (duration - 1) + 1
    if length > 1:
        return duration + 1
    return duration


def _periods(unit: str, duration: int, length: int, rate: float) -> list[Row]:
    """A rate as that of a year or a quarter, or else spread over its months at a constant force."""
    if unit == "year":
        return [{"duration_year": duration, "annual_rate": rate}]
    first_month = _first_month(unit, duration, length)
    if length == 3:
        return [{"duration_month": first_month, "quarterly_rate": rate}]
    monthly_rate = 1 - (1 - rate) ** (1 / length)
    months = range(first_month, first_month + min(length, _LONGEST_RUN))
    return [{"duration_month": month, "monthly_rate": monthly_rate} for month in months]
