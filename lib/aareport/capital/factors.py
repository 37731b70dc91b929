"""The factors of one edition of the guideline, each with its section."""

import csv
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from aareport.capital.factor_labels import item_label, table_label
from aareport.capital.settings import FACTOR, Capital
from aareport.context import Context
from aareport.errors import InputError, nearest
from aareport.inputs.tables import Table
from aareport.words import Words, listed, say, say_counted

EDITIONS = Path(__file__).with_name("editions")
# The tables that have a row for each class of insurance, by their plain names. A user's file may add classes.
_INCURRED_CLAIMS = "incurredclaims"
_UNEXPIRED_COVERAGE = "unexpiredcoverage"


class Key(NamedTuple):
    """The plain names by which a factor is looked up."""

    table: str
    item: str
    term: str


class Factor(NamedTuple):
    """One row of an edition."""

    table: str
    item: str
    term: str
    factor: float
    section: str

    @property
    def key(self) -> Key:
        """Its table, item and term, however the file spells them."""
        return _key(self.table, self.item, self.term)

    @property
    def name(self) -> str:
        """Its table, item and term as the file has them, for a refusal."""
        return _name(self.table, self.item, self.term)

    @property
    def label(self) -> Words:
        """Its table, item and term for the report: `Long term (AAA, 1 year or less)`."""
        return say("{table} ({item})", table=table_label(self.table), item=item_label(self.item, self.term))


@cache
def plain_name(name: str) -> str:
    """A name without case, spaces or punctuation, so that `Automobile – Liability` and `auto_liability` are one."""
    spelt_alike = name.casefold().replace("&", "and").replace("automobile", "auto")
    return re.sub(r"[\W_]", "", spelt_alike)


def _key(table: str, item: str, term: str) -> Key:
    return Key(plain_name(table), plain_name(item), plain_name(term))


def _name(table: str, item: str, term: str) -> str:
    return ", ".join(part for part in (table, item, term) if part)


def editions() -> dict[int, Path]:
    """The files that ship, by year."""
    return {int(path.stem): path for path in sorted(EDITIONS.glob("*.csv"))}


def edition_file(year: int | None) -> Path:
    """The file of an edition, by default the latest."""
    source = editions().get(year or max(editions()))
    if source is None:
        raise InputError(f"--guideline: got {year}; expected {listed(editions())}")
    return source


def _factor(cells: dict[str, Any]) -> Factor:
    term = "" if pd.isna(cells["term"]) else cells["term"]
    return Factor(cells["table"], cells["item"], term, factor=cells["factor"], section=cells["section"])


@cache
def _shipped(year: int) -> dict[Key, Factor]:
    with editions()[year].open(encoding="utf-8") as file:
        rows = [_factor(row | {"factor": FACTOR.parse(row["factor"])}) for row in csv.DictReader(file)]
    return {row.key: row for row in rows}


@dataclass(frozen=True, eq=False)
class Factors:
    """Looks factors up, and remembers which were asked for."""

    rows: dict[Key, Factor]
    source: str
    asked: set[Key] = field(default_factory=set)

    def __call__(self, table: str, item: str, term: str = "") -> float:
        """The factor of a table, an item and, where the table has them, a term."""
        key = _key(table, item, term)
        if key not in self.rows:
            raise InputError(f"{self.source}: has no row {_name(table, item, term)}; expected one")
        self.asked.add(key)
        return self.rows[key].factor

    @property
    def classes(self) -> dict[str, str]:
        """The classes of insurance, by their plain names."""
        return {key.item: row.item for key, row in self.rows.items() if key.table == _INCURRED_CLAIMS}

    def used(self) -> pd.DataFrame:
        """The rows that were asked for, in the file's order."""
        return pd.DataFrame([row for key, row in self.rows.items() if key in self.asked], columns=Factor._fields)


def shipped_classes() -> dict[str, str]:
    """The classes of insurance of the latest edition, by their plain names."""
    return Factors(_shipped(max(editions())), source="").classes


def read_factors(context: Context, section: Capital) -> Factors:
    """The user's file, or else the edition's. Warns of a date in another year, and of factors that were changed."""
    year = section.guideline
    _check_year(context, year)
    if section.factors is None:
        if year not in editions():
            message = f"got {year}; expected {listed(editions())}, or that edition's factors in `capital.factors`"
            raise context.error("capital.guideline", message)
        return Factors(_shipped(year), source=f"the factors of {year}")
    if year in editions():
        rows = _replacement(section.factors, known=_shipped(year))
        _check_changes(context, rows, year)
    else:
        rows = _replacement(section.factors, known=_shipped(max(editions())))
    return Factors(rows, source=section.factors.source)


def _replacement(table: Table, known: dict[Key, Factor]) -> dict[Key, Factor]:
    """The rows of a user's file, checked against those of an edition that ships."""
    rows: dict[Key, Factor] = {}
    for number, cells in table.records().items():
        row = _factor(cells)
        is_of_a_class = row.key.table in (_INCURRED_CLAIMS, _UNEXPIRED_COVERAGE)
        if row.key not in known and not is_of_a_class:
            hint = nearest(row.name, [factor.name for factor in known.values()])
            raise table.error(f"'{row.name}' is not a factor that the test uses. {hint}", number)
        if row.key in rows:
            raise table.error(f"{row.table}, {row.item} repeats an earlier row; expected it once", number)
        may_exceed_one = row.key in known and known[row.key].factor >= 1
        if row.factor > 1 and not may_exceed_one:
            raise table.error(f"got {row.factor:g}; expected a factor up to 100%, such as 1.25%", number, "factor")
        if row.factor == 0 and row.key.item.endswith(("multiple", "exponent")):
            raise table.error("got 0; expected a number above 0", number, "factor")
        rows[row.key] = row
    return rows


def _check_year(context: Context, guideline_year: int) -> None:
    valuation_year = context.calendar.valuation_date.year
    if valuation_year != guideline_year:
        text = say(
            "The capital test follows the guideline of {guideline_year}, but the valuation date is in {year}.",
            guideline_year=guideline_year,
            year=valuation_year,
        )
        context.find("capital.edition", "warning", text, advice=say("Check which edition is in force at that date."))


def _check_changes(context: Context, rows: dict[Key, Factor], year: int) -> None:
    """Warns of the factors in a user's file that are not those of the guideline."""
    shipped = _shipped(year)
    changed = [row for key, row in rows.items() if key not in shipped or abs(shipped[key].factor - row.factor) > 1e-12]
    if changed:
        text = say_counted(
            "The test uses {count} factor that the guideline of {year} does not give: {factors}.",
            "The test uses {count} factors that the guideline of {year} does not give: {factors}.",
            len(changed),
            year=year,
            factors=listed(row.label for row in changed),
        )
        context.find("capital.factors", "warning", text)
