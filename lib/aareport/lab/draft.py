"""The selections being made, and the valuation that they give."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from aareport.errors import InputError
from aareport.inputs.kinds import FACTOR, SHARE, TEXT, Kind, Numeric
from aareport.lab import nested, saving
from aareport.lab.rows import TABLES, Row, Saved, as_text
from aareport.lab.yaml_edits import flow, plain
from aareport.pipeline import project_files
from aareport.pipeline.project import is_of_a_run
from aareport.reserving.developed import Developed, ceded_sides
from aareport.valuation import Valuation, load

SETTINGS = ("average", "periods", "tail")
View = tuple[str, str]  # a line and a basis

_KIND_OF_NUMBER = {"factor": FACTOR, "weight": SHARE, "ultimate": Numeric("an amount")}
# The columns that say what a row of each table selects, apart from its basis.
_KEY_COLUMNS = {
    "exclude": ("line", "accident_year", "age", "measure"),
    "factors": ("line", "age", "measure"),
    "selections": ("line", "accident_year"),
}


def views_of(valuation: Valuation) -> dict[View, Developed]:
    """The triangles that are developed. Net claims that follow from treaties have nothing to select."""
    if not valuation.projection:
        return {}
    return {
        (developed.line, developed.basis): developed
        for developed in valuation.projection.developed
        if developed.factors
    }


class Draft:
    """A parameter set with changes to its selections that are not yet saved.

    Each change is valued at once. One that is refused raises InputError, and leaves the draft as it was.
    """

    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.abspath(path))
        if is_of_a_run(path):
            raise InputError(f"{path}: a run is never changed; expected the project's parameter set")
        self.reload()

    def reload(self) -> None:
        """Drops the changes, and reads the files again."""
        project_files.recover(self.path.parent)
        valuation = load(self.path)
        if not views_of(valuation):
            raise InputError(f"{self.path}: has nothing to select; expected `claims.triangles`")
        _ = valuation.headlines  # so that any refusal comes before the draft changes
        self.saved = valuation
        self.valuation = valuation
        self._tables = {name: Saved(valuation.inputs, name) for name in TABLES}
        self._as_saved: dict[str, Any] = {name: table.rows for name, table in self._tables.items()}
        for name in SETTINGS:
            self._as_saved[name] = plain(valuation.inputs.tree["claims"].get(name))
        self._changes: dict[str, Any] = {}

    @property
    def views(self) -> dict[View, Developed]:
        """The triangles of each line and basis, developed with the draft's selections."""
        return views_of(self.valuation)

    @property
    def is_changed(self) -> bool:
        """Whether there is anything to save."""
        return bool(self._changes)

    def save(self) -> list[str]:
        """Writes the changes, and says where."""
        messages = []
        if self._changes:
            messages = saving.save(self.saved.inputs, tables=self._tables, changes=self._changes, shown=self.valuation)
        self.reload()
        return messages

    def exclusions(self, view: View, measure: str) -> list[Row]:
        """The rows that leave a ratio out of one triangle. A row with no measure applies to every measure."""
        return [row for row in self._rows_for("exclude", view) if row["measure"] in ("", measure)]

    def exclude(self, view: View, measure: str, year: int, age: int, reason: str = "") -> None:
        """Leaves out a link ratio; or gives a new reason to the row that already does."""
        reason = _as_cell("reason", reason)
        rows = list(self._current("exclude"))
        excluding = self._rows_excluding(view, measure, year, age)
        if excluding:
            for index, row in enumerate(rows):
                if row is excluding[0]:
                    rows[index] = row.but(reason=reason)
        else:
            rows.append(self._new_row(view, accident_year=str(year), age=str(age), measure=measure, reason=reason))
        self._change("exclude", rows)

    def include(self, view: View, measure: str, year: int, age: int) -> None:
        """Puts a link ratio back in this triangle. A row that covered other triangles goes on covering them."""
        measures = _measures_with_ratio(self.views[view], year, age)
        other_measures = [name for name in measures if name != measure]
        excluding = self._rows_excluding(view, measure, year, age)
        rows = self._table_without("exclude", view, excluding)
        for_every_measure = [row for row in excluding if not row["measure"]]
        if for_every_measure:
            reason = for_every_measure[0]["reason"]
            for other_measure in other_measures:
                exclusion = self._new_row(view, accident_year=str(year), age=str(age), measure=other_measure)
                has_its_own_row = any(row.but(reason="") == exclusion for row in rows)
                if not has_its_own_row:
                    rows.append(exclusion.but(reason=reason))
        self._change("exclude", rows)

    def factor(self, view: View, measure: str, age: int) -> Row | None:
        """The row that replaces the average from one age, if any does."""
        rows = self._factor_rows(view, measure, age)
        if not rows:
            return None
        return rows[0]

    def set_factor(self, view: View, measure: str, age: int, factor: str, reason: str = "") -> None:
        """Selects an age-to-age factor. An empty one goes back to the average."""
        factor = _as_cell("factor", factor)
        reason = _as_cell("reason", reason)
        new_rows = []
        if factor:
            new_rows.append(self._new_row(view, age=str(age), measure=measure, factor=factor, reason=reason))
        self._replace("factors", view, old_rows=self._factor_rows(view, measure, age), new_rows=new_rows)

    def selection(self, view: View, year: int) -> list[Row]:
        """The rows that select one year's ultimate: those for this basis alone, or else those for both."""
        rows = self._selection_rows(view, year)
        for_this_basis = [row for row in rows if row["basis"]]
        if for_this_basis:
            return for_this_basis
        return rows

    def select(self, view: View, year: int, weights: Mapping[str, tuple[str, str]]) -> None:
        """Gives each method a weight and a reason, or `ultimate` an amount and one. With none, `method` applies."""
        new_rows = []
        for name, (typed_number, reason) in weights.items():
            if name == "ultimate":
                number = _as_cell("ultimate", typed_number)
                row = self._new_row(view, accident_year=str(year), ultimate=number)
            else:
                number = _as_cell("weight", typed_number)
                row = self._new_row(view, accident_year=str(year), method=name, weight=number)
            if number:
                new_rows.append(row.but(reason=_as_cell("reason", reason)))
        self._replace("selections", view, old_rows=self._selection_rows(view, year), new_rows=new_rows)

    def setting(self, name: str, view: View, measure: str) -> tuple[str, str]:
        """The average, periods or tail that applies to a triangle, and its reason."""
        line, basis = view
        factors = self.views[view].factors[measure]
        if name == "tail":
            value = self._tail_as_text(view, measure)
        elif name == "average":
            value = factors.kind
        elif factors.periods:
            value = str(factors.periods)
        else:
            value = "all"
        reason = nested.reason_at(self._current(name), [line, basis, measure])
        if value and reason:
            return value, reason
        return value, ""

    def set(self, name: str, view: View, measure: str, value: str, reason: str = "") -> None:
        """Selects the average, periods or tail of one triangle."""
        value = value.strip()
        if not value and name == "tail":
            raise InputError("tail: no value; expected one, which is 1 for no tail")
        if not value:
            raise InputError(f"{name}: no value; expected one")
        line, basis = view
        if self._other_basis(view):
            keys = [line, basis, measure]
        else:
            keys = [line, measure]
        reason = _as_cell("reason", reason)
        selected: str | dict[str, str] = value
        if reason:
            selected = {"value": value, "reason": reason}
        self._change(name, nested.put(self._current(name), keys, selected))

    def _tail_as_text(self, view: View, measure: str) -> str:
        """A triangle's tail factor, or the name of the curve that is fitted for it. Empty if it has no tail."""
        line, basis = view
        factors = self.views[view].factors[measure]
        if not factors.has_tail:
            return ""
        if not factors.fitted:
            return as_text("tail", factors.tail)
        tails = self.valuation.inputs.setting("claims.tail")
        if tails:
            curve = tails.for_measure(line, basis, measure)
            if not curve:
                curve = tails.get(line, None, basis, measure)
            if isinstance(curve, str):
                return curve
        return "fitted"

    def _current(self, name: str) -> Any:
        """A table's rows or a setting's value, with the draft's changes."""
        return self._changes.get(name, self._as_saved[name])

    def _other_basis(self, view: View) -> str:
        """The line's other basis, if that has triangles too; otherwise empty."""
        line, basis = view
        if self.valuation.projection and line in ceded_sides(self.valuation.projection.developed):
            return "ceded"
        for other_line, other_basis in self.views:
            if other_line == line and other_basis != basis:
                return other_basis
        return ""

    def _new_row(self, view: View, **cells: str) -> Row:
        """A row for this line and basis. It names the basis only if the line has another."""
        line, basis = view
        row = Row({"line": line})
        if self._other_basis(view):
            row = row.but(basis=basis)
        return row.but(**cells)

    def _rows_for(self, table: str, view: View) -> list[Row]:
        """A table's rows that apply to a line and basis. Those for this basis alone come first, as they win."""
        line, basis = view
        of_line = [row for row in self._current(table) if row["line"] == line]
        for_this_basis = [row for row in of_line if row["basis"] == basis]
        for_both_bases = [row for row in of_line if not row["basis"]]
        return for_this_basis + for_both_bases

    def _rows_excluding(self, view: View, measure: str, year: int, age: int) -> list[Row]:
        exclusions = self.exclusions(view, measure)
        return [row for row in exclusions if row["accident_year"] == str(year) and row["age"] == str(age)]

    def _factor_rows(self, view: View, measure: str, age: int) -> list[Row]:
        rows = self._rows_for("factors", view)
        return [row for row in rows if _measure_of_factor(row) == measure and row["age"] == str(age)]

    def _selection_rows(self, view: View, year: int) -> list[Row]:
        return [row for row in self._rows_for("selections", view) if row["accident_year"] == str(year)]

    def _table_without(self, table: str, view: View, old_rows: list[Row]) -> list[Row]:
        """A table's rows without `old_rows`. A row for both bases stays for the other, unless that has its own."""
        rows = self._current(table)
        other_basis = self._other_basis(view)
        keys_of_other_basis = [_key_of(table, row) for row in rows if row["basis"] == other_basis]
        kept_rows = []
        for row in rows:
            if row not in old_rows:
                kept_rows.append(row)
            elif other_basis and not row["basis"] and _key_of(table, row) not in keys_of_other_basis:
                kept_rows.append(row.but(basis=other_basis))
        return kept_rows

    def _replace(self, table: str, view: View, old_rows: list[Row], new_rows: list[Row]) -> None:
        """Replaces rows. A new one takes the place of the one that it succeeds, and so keeps its other columns."""
        rows = self._table_without(table, view, old_rows)
        numbers_in_use = {row.number for row in rows}
        free_number_by_method = {row["method"]: row.number for row in old_rows if row.number not in numbers_in_use}
        for row in new_rows:
            rows.append(Row(row.cells, number=free_number_by_method.get(row["method"])))
        self._change(table, sorted(rows, key=_place_in_table))

    def _change(self, name: str, value: Any) -> None:
        """Gives a table or setting of `claims` its new rows or value, if the valuation accepts them."""
        self._check_can_be_saved(name)
        proposed = self._changes | {name: value}
        changes = {key: wanted for key, wanted in proposed.items() if wanted != self._as_saved[key]}
        self.valuation = self._value_with(changes)
        self._changes = changes

    def _check_can_be_saved(self, name: str) -> None:
        if name in TABLES and self._tables[name].refusal:
            advice = "Change it there, or move its rows to a plain CSV file or the parameter set"
            raise self.saved.inputs.error(f"claims.{name}", f"{self._tables[name].refusal}. {advice}")
        saving.unchanged(self.saved.inputs, self._tables)

    def _value_with(self, changes: dict[str, Any]) -> Valuation:
        """The saved valuation, with the changes as overrides."""
        overrides = []
        for name, wanted in changes.items():
            if name in TABLES:
                wanted = self._tables[name].inline(wanted)
            overrides.append(f"claims.{name}={flow(wanted)}")
        try:
            valuation = self.saved.what_if(*overrides)
            # A valuation is worked out when it is first read, so any refusal comes here.
            _ = valuation.headlines
            views_of(valuation)
        except InputError as error:
            problems = [_without_overrides(problem, overrides) for problem in error.problems]
            raise InputError(*problems) from None
        return valuation


def _as_cell(column: str, typed: str) -> str:
    """What was typed, as a table's column will hold it."""
    if not typed.strip():
        return ""
    kind: Kind = _KIND_OF_NUMBER.get(column, TEXT)
    try:
        return as_text(column, kind.parse(typed))
    except ValueError as error:
        raise InputError(f"{column}: {error}") from None


def _measures_with_ratio(developed: Developed, year: int, age: int) -> list[str]:
    """The measures whose triangles have an accident year's amounts both at this age and 12 months later."""
    triangles = dict(developed.experience.others)
    for measure, factors in developed.factors.items():
        triangles[measure] = factors.triangle
    return [
        measure
        for measure, triangle in triangles.items()
        if not np.isnan(triangle.at(year, age) + triangle.at(year, age + 12))
    ]


def _measure_of_factor(row: Row) -> str:
    """The measure that a row of `claims.factors` is for, which is paid unless it says otherwise."""
    if row["measure"]:
        return row["measure"]
    return "paid"


def _key_of(table: str, row: Row) -> list[str]:
    """What a row selects, apart from its basis."""
    if table == "factors":
        row = row.but(measure=_measure_of_factor(row))
    return [row[column] for column in _KEY_COLUMNS[table]]


def _place_in_table(row: Row) -> float:
    """Saved rows keep their order, and added rows come last."""
    if row.number is None:
        return np.inf
    return row.number


def _without_overrides(message: str, overrides: list[str]) -> str:
    """A refusal without the override that it names as its place, which is long and is nothing that the user wrote."""
    for override in overrides:
        place = re.escape(f"--set {override}") + r"(, row \d+)?(, column |: )?"
        message = re.sub(place, "", message)
    return message
