"""The data that the valuation read, and the controls on it."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.bases import INPUT_DATA
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Finding, Row
from aareport.exhibits.prose import Slot
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.valuation.labels import setting_label
from aareport.valuation.restated import RestatedCell, by_triangle, change_to_date
from aareport.words import (
    Language,
    Words,
    in_language,
    key_in_words,
    long_date,
    number,
    paragraph,
    say,
    say_counted,
    separated,
)

_INLINE = say("The parameter set")  # the source of a table that is written there, and not in a file
_MOST_USES = 3
_MOST_TOTALS = 12
_MOST_CELLS = 20
_ROWS = Column("rows", say("Rows"), "number")
_LEDGER_COLUMNS = [Column("ledger", say("Ledger")), Column("difference", say("Difference"), formula="total - ledger")]


def _as_text(exhibit: Exhibit) -> Exhibit:
    """The exhibit with no figure for results.csv, which must not depend on the files in which the data is kept."""
    return replace(exhibit, rows=tuple(_row_as_text(exhibit, row) for row in exhibit.rows), private_rows=())


def _row_as_text(exhibit: Exhibit, row: Row) -> Row:
    """The row with each of its numbers as it is printed."""
    if row.style == "heading":
        return row
    cells = list(row.values)
    for column, printed in enumerate(exhibit.shown(row)):
        if not isinstance(cells[column], str):
            cells[column] = printed
    return replace(row, values=tuple(cells))


def _source(table: Table) -> str:
    """The name of a table's file, or of the parameter set, as a label."""
    if table.is_inline:
        return _INLINE
    return table.name


def _files_read(v: Valuation) -> Exhibit:
    """Each file with the tables that it supplies, and then the parameter set with those that are written in it."""
    rows_by_file: dict[str, Counter[str]] = defaultdict(Counter)
    inline_rows: Counter[str] = Counter()
    for key, table in v.inputs.tables().items():
        for file in table.files:
            if file.is_inline:
                inline_rows[setting_label(key)] += len(file.frame)
            else:
                rows_by_file[file.name][setting_label(key)] += len(file.frame)
    records = {}
    for name, rows_by_use in rows_by_file.items():
        records[name] = {"use": separated(rows_by_use, say("; ")), "rows": max(rows_by_use.values())}
    if inline_rows:
        uses = separated(inline_rows, say("; "))
        if len(inline_rows) > _MOST_USES:
            uses = say_counted("{count} small table", "{count} small tables", len(inline_rows))
        records[_INLINE] = {"use": uses, "rows": sum(inline_rows.values())}
    exhibit = Exhibit.from_frame(
        "data.files",
        say("Files read"),
        records,
        [Column("use", say("Used for"), "text"), _ROWS],
        row_header=say("File"),
        total=False,
        first_number=0,
    )
    return _as_text(exhibit)


@step(reporting_basis=INPUT_DATA)
def tables(v: Valuation) -> Blocks:
    """The place for the actuary's text on the data, and each file read, with its use and number of rows."""
    yield Slot("data", say("the sources of the data, and the reliance placed on others for it"))
    read = v.inputs.tables()
    if not read:
        return
    yield _files_read(v)
    yield Exhibit.from_frame(
        "data.tables",
        say("Tables read"),
        {key: {"source": _source(table), "rows": len(table.frame)} for key, table in read.items()},
        [Column("source", say("Source"), "text"), _ROWS],
        row_header=say("Table"),
        total=False,
        labels={key: setting_label(key) for key in read},
        first_number=0,
        detail=True,
        is_extra=True,
    )


def _note_on_totals(v: Valuation) -> Words:
    if v.params.group:
        sentences = [say("Amounts are in the report’s unit, except that a table of lives keeps its own.")]
    else:
        sentences = [say("Amounts are in the report’s unit.")]
    if v.projection or v.runoff:
        sentences.append(say("Triangles and any runoff history are totalled at their latest year."))
    return paragraph(sentences)


def _totals_exhibit(v: Valuation, id: str, title: Words, rows: pd.DataFrame, with_ledger: bool = False) -> Exhibit:
    """Control totals by table and column. The report leaves out those that are made of few lives."""
    columns = [Column("total", say("Total of the input"), f"money{v.params.report.decimals}")]
    if with_ledger:
        columns += _LEDGER_COLUMNS
    labels: dict[str, str] = {column: key_in_words(column) for _, column in rows.index}
    labels |= {table: setting_label(table) for table, _ in rows.index}

    def exhibit_of(shown: pd.DataFrame) -> Exhibit:
        return Exhibit.from_frame(
            id,
            title,
            shown,
            columns,
            row_header=say("Column"),
            total=False,
            subtotals=False,
            labels=labels,
            notes=[_note_on_totals(v)],
            unit=say("As given"),
            detail=len(rows) > _MOST_TOTALS and not with_ledger,
        )

    whole = exhibit_of(rows)
    if not v.params.group:
        return whole
    is_public = [key not in v.controls.private for key in rows.index]
    return privacy.shown_as(whole, exhibit_of(rows[is_public]), v.params.group.fewest_lives)


@step("controls.totals", reporting_basis=INPUT_DATA)
def totals(v: Valuation, frame: pd.DataFrame) -> Blocks:
    """The control totals of the input tables, and their differences from any ledger amounts given."""
    in_ledger = frame.dropna()
    if len(in_ledger):
        yield _totals_exhibit(v, "data.ledger", say("Inputs against the ledger"), in_ledger, with_ledger=True)
    from_files = {key for key, table in v.inputs.tables().items() if not table.is_inline}
    of_files = frame[frame.index.get_level_values(0).isin(from_files)]
    # The totals of what was typed tell little, so a long list gives way to those of the files.
    is_cut = len(frame) > _MOST_TOTALS and 0 < len(of_files) < len(frame)
    if is_cut:
        yield _as_text(_totals_exhibit(v, "data.file_totals", say("Control totals of the files"), of_files))
    yield replace(_totals_exhibit(v, "data.totals", say("Control totals"), frame), is_extra=is_cut)


@step("controls.tie_outs", reporting_basis=INPUT_DATA)
def tie_outs(v: Valuation, frame: pd.DataFrame) -> Blocks:
    """Pairs of amounts from different chapters that should be equal, and whether they are."""
    columns = (
        Column("first", say("First")),
        Column("second", say("Second")),
        Column("difference", say("Difference"), formula="first - second"),
        Column("result", say("Result"), "text"),
    )
    records = frame.to_dict("index")
    for record in records.values():
        record["result"] = say("Agrees") if record["holds"] else say("FAILS")
    yield Exhibit.from_frame(
        "data.tie_outs",
        say("Tie-outs"),
        records,
        columns,
        row_header=say("Amounts"),
        total=False,
        labels=v.controls.tie_out_labels,
    )


@dataclass(frozen=True)
class _Unmarked:
    """Advice as a table prints it, without the backticks around the names of settings."""

    advice: str

    def text(self, language: Language) -> str:
        return in_language(self.advice, language).replace("`", "")


def _advice_exhibit(advised: list[Finding]) -> Exhibit:
    numbered = {str(number): finding for number, finding in enumerate(advised, 1)}
    return Exhibit.from_frame(
        "data.advice",
        say("Advice on the other chapters’ findings (drafts only)"),
        {key: {"advice": Words(_Unmarked(finding.advice))} for key, finding in numbered.items()},
        [Column("advice", say("Advice"), "text")],
        row_header=say("Finding"),
        labels={key: finding.text for key, finding in numbered.items()},
        total=False,
        first_number=0,
    )


def _restated_exhibits(v: Valuation, cells: list[RestatedCell], prior_date: Words) -> Blocks:
    """What the restated cells add to each triangle's total at the prior date, and then the cells."""
    money = f"money{v.params.report.decimals}"
    labels: dict[str, str] = {}
    totals = {}
    records = {}
    for triangle, of_triangle in by_triangle(cells).items():
        key = "/".join(triangle)
        labels[key] = of_triangle[0].triangle_label
        totals[key] = {"cells": len(of_triangle), "change": change_to_date(of_triangle)}
        for cell in of_triangle:
            place = f"{cell.accident_year}/{cell.age}"
            labels[place] = say("{year} at {age} months", year=cell.accident_year, age=number(cell.age))
            records[key, place] = {"old": cell.old, "new": cell.new}
    notes = [say("The movement in claims shows their effect as restated data, and not as development.")]
    if any(cell.measure.endswith("_count") for cell in cells):
        notes.append(say("Counts are numbers of claims."))
    yield Exhibit.from_frame(
        "data.restated",
        say("Restatements of the triangles since {date}", date=prior_date),
        totals,
        [Column("cells", say("Cells restated"), "number"), Column("change", say("Change to that date"), money)],
        row_header=say("Triangle"),
        total=False,
        labels=labels,
        notes=[say("A cell before that date’s diagonal changes the factors, but not the total to that date."), *notes],
    )
    columns = [
        Column("old", say("As then stated"), money),
        Column("new", say("As now stated"), money),
        Column("change", say("Change"), money, formula="new - old"),
    ]
    yield Exhibit.from_frame(
        "data.restated_cells",
        say("Restated cells"),
        records,
        columns,
        row_header=say("Accident year and age"),
        total=False,
        subtotals=False,
        labels=labels,
        detail=len(cells) > _MOST_CELLS,
    )


@step(of_inputs=True, reporting_basis=INPUT_DATA)
def findings(v: Valuation) -> Blocks:
    """What the checks found in the inputs, the tie-outs and the prior valuation, and answers that match nothing."""
    shown_here = [finding for finding in v.findings if finding.code.startswith(("answers.", "notebook."))]
    shown_here += v.basis.findings + v.controls.findings + v.reasonableness.findings
    if v.prior:
        shown_here += v.prior.findings
    yield from by_severity(shown_here)
    if v.prior and v.prior.restated:
        yield from _restated_exhibits(v, v.prior.restated, long_date(v.prior.valuation.params.valuation_date))
    reported = [v.as_reported(finding) for finding in v.findings]
    advised = [finding for finding in reported if finding.advice and not finding.answer and finding not in shown_here]
    if advised:
        yield _advice_exhibit(advised)


STEPS = (tables, totals, tie_outs, findings)
