"""The data that the valuation read, and the controls on it."""

from typing import Any

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit
from aareport.exhibits.formats import key_in_words
from aareport.exhibits.prose import Slot
from aareport.valuation import Valuation

_DIFFERENCE = Column("difference", "Difference", formula="total - ledger")


@step()
def tables(v: Valuation) -> Blocks:
    """The place for the actuary's text on the data, and each table read, with its source and number of rows."""
    yield Slot("data", "the sources of the data, and the reliance placed on others for it")
    found = {
        key: (table.name.replace("the parameter", "The parameter"), len(table.frame))
        for key, table in v.inputs.tables().items()
    }
    if found:
        frame = pd.DataFrame.from_dict(found, "index", columns=["source", "rows"])
        columns = [Column("source", "Source", "text"), Column("rows", "Rows", "number")]
        labels = {key: key_in_words(key) for key in found}
        yield Exhibit.from_frame(
            "data.tables", "Tables read", frame, columns, row_header="Table", total=False, labels=labels, first_number=0
        )


@step("controls.totals")
def totals(v: Valuation, frame: pd.DataFrame) -> Blocks:
    """The control totals of the input tables, and their differences from any ledger amounts given."""
    labels = {key: key_in_words(key) for pair in frame.index for key in pair}
    note = "Amounts are in the report’s unit" + ", except that a table of lives keeps its own" * bool(v.params.group)
    note += "." + " Triangles and any runoff history are totalled at their latest year." * bool(
        v.projection or v.runoff
    )
    total = Column("total", "Total of the input", f"money{v.params.report.decimals}")
    for id, title, rows, columns in (
        ("data.ledger", "Inputs against the ledger", frame.dropna(), [Column("ledger", "Ledger"), _DIFFERENCE]),
        ("data.totals", "Control totals", frame, []),
    ):
        if len(rows):
            options: dict[str, Any] = {"labels": labels, "notes": [note], "detail": not columns and len(rows) > 12}
            options |= {"row_header": "Column", "total": False, "subtotals": False, "unit": "As given"}
            whole, public = (
                Exhibit.from_frame(id, title, each, [total, *columns], **options)
                for each in (rows, rows[[key not in v.controls.private for key in rows.index]])
            )
            yield privacy.shown_as(whole, public, v.params.group.fewest_lives if v.params.group else 0)


@step("controls.tie_outs")
def tie_outs(v: Valuation, frame: pd.DataFrame) -> Blocks:
    """Pairs of amounts from different chapters that should be equal, and whether they are."""
    columns = (
        Column("first", "First"),
        Column("second", "Second"),
        Column("difference", "Difference", formula="first - second"),
        Column("result", "Result", "text"),
    )
    frame = frame.assign(result=frame["holds"].map({True: "Agrees", False: "FAILS"}))
    labels = dict(frame["label"])
    yield Exhibit.from_frame(
        "data.tie_outs", "Tie-outs", frame, columns, row_header="Amounts", total=False, labels=labels
    )


@step()
def findings(v: Valuation) -> Blocks:
    """What the checks found in the inputs, the tie-outs and the prior valuation, and answers that match nothing."""
    of_report = [each for each in v.findings if each.code.startswith(("answers.", "notebook."))]
    yield from by_severity(
        [
            *of_report,
            *v.basis.findings,
            *v.controls.findings,
            *v.reasonableness.findings,
            *(v.prior.findings if v.prior else ()),
        ]
    )


STEPS = (tables, totals, tie_outs, findings)
