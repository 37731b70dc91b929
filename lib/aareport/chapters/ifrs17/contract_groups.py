"""How the groups of contracts are formed, the release of their losses, and cover under the general model."""

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.columns import GROUP_LABELS, LOSS_COMPONENT, RISK
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.movements.coverage_given import under_general_model
from aareport.movements.coverage_losses import loss_movements
from aareport.movements.table import Movements
from aareport.valuation import Valuation
from aareport.valuation.prior import Prior
from aareport.words import Words, listed, long_date, paragraph, say

_PROFITABILITY = {
    "onerous": say("Onerous"),
    "unlikely": say("No significant possibility of loss"),
    "other": say("Other contracts"),
}
_COHORT_COLUMNS = (
    Column("profitability", say("At initial recognition"), "text"),
    Column("unearned_premium", say("Unearned premium")),
    Column("loss_ratio", say("Loss ratio, with ALAE"), "percent1", total="none"),
    Column("costs", say("Claims, risk adjustment and expenses")),
    Column("cover", say("Premium less acquisition cash flows")),
    Column("loss_component", say("Loss component"), formula="max(0, costs - cover)"),
)
_BOUND_COLUMNS = (
    Column("claims", say("Present value of claims")),
    RISK,
    Column("expenses", say("Expenses")),
    Column("acquisition", say("Acquisition cash flows")),
    Column("premium", say("Premium")),
    Column(
        "loss", say("Loss component"), formula="max(0, claims + risk_adjustment + expenses + acquisition - premium)"
    ),
)
_RELEASE_COLUMNS = (
    Column("opening", say("Opening")),
    Column("released", say("Released as cover was given")),
    Column("other", say("New contracts, and changes in estimates")),
    Column("closing", say("Closing")),
)
_GENERAL_MODEL_COLUMNS = (
    Column("pv", say("Present value of future cash flows")),
    RISK,
    Column("csm", say("Contractual service margin")),
    Column("liability", say("Liability for remaining coverage")),
    Column(LOSS_COMPONENT.key, say("Loss component within it")),
    Column("reinsurance", say("Reinsurance asset")),
)
_MOVEMENT_ROWS = {
    "opening": say("Opening liability"),
    "premiums": say("Premiums received"),
    "acquisition": say("Acquisition cash flows paid"),
    "revenue": say("Insurance revenue"),
    "amortisation": say("Amortisation of acquisition cash flows"),
    "onerous": say("Losses on onerous contracts, and reversals"),
    "unwinding": say("Insurance finance expense"),
    "investment_components": say("Investment components"),
}


def how_formed(coverage: Coverage) -> Text:
    """Which lines are tested together, and whether they are divided by year of issue (paragraphs 16 and 22)."""
    sentences: list[Words] = []
    members = {name: lines.index.tolist() for name, lines in coverage.lines.groupby("group", sort=False)}
    for name, lines in members.items():
        if len(lines) > 1:
            sentences.append(say("{lines} are tested together, as {group}.", lines=listed(lines), group=name))
    if not sentences:
        sentences.append(say("Each line is tested apart from the others."))
    elif len(sentences) < len(members):
        sentences.append(say("Each other line is tested alone."))

    divided = []
    if coverage.cohorts is not None:
        divided = coverage.cohorts.index.unique("group").tolist()
        sentences.append(
            say(
                "{groups}: each year of issue and level of profitability is a group of contracts (paragraphs 16 and "
                "22).",
                groups=listed(divided),
            )
        )
    if not divided:
        sentences.append(
            say("No line is divided further, by year of issue or by profitability (paragraphs 16 and 22).")
        )
    elif len(divided) < len(members):
        sentences.append(say("The others are not divided in this way."))
    if coverage.bound is None:
        sentences.append(
            say("No contracts that are bound but not yet begun were given to be tested (paragraph 25(c)).")
        )
    return Text(paragraph(sentences))


def further_tests(coverage: Coverage) -> Blocks:
    """The tests of the annual cohorts, and of the contracts that are bound but not begun."""
    if coverage.cohorts is not None:
        rows = {}
        labels: dict[str, str] = {}
        for (name, year, profitability), cells in coverage.cohorts.to_dict("index").items():
            key = f"{year} {profitability}"
            rows[name, key] = cells | {"profitability": _PROFITABILITY[profitability]}
            labels[key] = say("Issued in {year}", year=int(year))
        note = say(
            "A group’s loss is not offset by the margin of another. Any financing component is with the premium."
        )
        title = say("Test for onerous contracts, by annual cohort")
        yield Exhibit.from_frame(
            "ifrs17.cohorts",
            title,
            rows,
            _COHORT_COLUMNS,
            row_header=say("Group"),
            labels=labels,
            subtotals=False,
            notes=[note],
        )
    if coverage.bound is not None:
        rows = {(cells["line"], cells["starts"].isoformat()): cells for cells in coverage.bound.to_dict("records")}
        labels = {day.isoformat(): long_date(day) for day in coverage.bound["starts"]}
        note = say(
            "These contracts are recognised before their cover begins only if they are onerous (paragraph 25(c)). "
            "All amounts are present values."
        )
        title = say("Test of contracts that are bound but not begun")
        yield Exhibit.from_frame(
            "ifrs17.bound",
            title,
            rows,
            _BOUND_COLUMNS,
            row_header=say("Start of cover"),
            labels=labels,
            subtotals=False,
            notes=[note],
        )


def _row_key(business: str, name: str) -> tuple[str, dict[str, str]]:
    """The key of a group of contracts or of a group benefit, and the label that a benefit has."""
    if business == "group":
        return f"group {name}", {f"group {name}": GROUP_LABELS[name]}
    return name, {}


@step("movements", "prior", "ifrs17", reporting_basis=IFRS17, is_filed=True)
def loss_release(v: Valuation, movements: Movements, prior: Prior, valued: Ifrs17Liabilities) -> Blocks:
    """From the opening loss component to the closing one, and the same for its recovery."""
    before = prior.valuation
    if not (before.ifrs17 and "lrc" in before.ifrs17.totals):
        return
    blocks = before.params.group.future if before.params.group else None
    start, end = before.params.valuation_date, v.params.valuation_date
    months = 12 * (end.year - start.year) + end.month - start.month
    losses = loss_movements(movements, before.ifrs17, before.calendar, blocks, months)
    for basis, id, title in (
        ("gross", "ifrs17.loss_release", say("Movement in the loss component")),
        ("ceded", "ifrs17.loss_recovery_release", say("Movement in the loss-recovery component")),
    ):
        rows = {}
        labels: dict[str, str] = {}
        for (its_basis, business, name), cells in losses.to_dict("index").items():
            if its_basis == basis:
                key, label = _row_key(business, name)
                rows[key] = cells
                labels |= label
        if not rows:
            continue
        notes = [say("The opening amount is released as the premium behind it was expected to be earned.")]
        if any(pd.isna(cells["released"]) for cells in rows.values()):
            notes.append(say("Where no release is shown, that earning is not known here, and the next column has it."))
        yield Exhibit.from_frame(id, title, rows, _RELEASE_COLUMNS, row_header=say("Group"), labels=labels, notes=notes)


@step("ifrs17", reporting_basis=IFRS17, is_filed=True)
def general_model(v: Valuation, valued: Ifrs17Liabilities) -> Blocks:
    """The remaining coverage that was valued elsewhere under the general model, and its movement."""
    given = under_general_model(valued)
    rows = {}
    labels: dict[str, str] = {}
    for (business, name), amounts in given.items():
        key, label = _row_key(business, name)
        rows[key] = amounts
        labels |= label
    if any(pd.notna(amounts["pv"]) for amounts in rows.values()):
        columns = [
            column for column in _GENERAL_MODEL_COLUMNS if any(pd.notna(row[column.key]) for row in rows.values())
        ]
        note = say(
            "These amounts were valued elsewhere, and are not tested here. No sensitivity moves them, and the "
            "confidence levels and durations do not allow for their cash flows."
        )
        title = say("Remaining coverage under the general model")
        yield Exhibit.from_frame(
            "ifrs17.given_coverage", title, rows, columns, row_header="", labels=labels, notes=[note]
        )
    if v.movements and v.prior and v.params.ifrs17 and v.params.ifrs17.coverage_movement:
        with_movements = v.params.ifrs17.coverage_movement.frame["line"].tolist()
        names = [key for key in given | under_general_model(v.prior.valuation.ifrs17) if key[1] in with_movements]
        yield from _given_movement(v.movements, {key: given.get(key, {}).get("liability", 0.0) for key in names})


def _given_movement(movements: Movements, closing: dict[tuple[str, str], float]) -> Blocks:
    """Each liability under the general model, from its opening amount to its `closing` one."""
    issued = movements.where(reporting_basis="ifrs17", basis="gross", balance=["coverage", "loss"])
    rows = {}
    labels: dict[str, str] = {}
    for (business, name), liability in closing.items():
        by_row = issued.where(business=business, line=name).by("row")
        by_row["opening"] = by_row.get("opening", 0.0) + by_row.get("renamed", 0.0)
        if "business" in by_row:  # the balances are not reconciled, and a finding says why
            return
        key, label = _row_key(business, name)
        amounts = {row: by_row.get(row, 0.0) for row in _MOVEMENT_ROWS}
        rows[key] = amounts | {"unexplained": round(liability - sum(amounts.values()), 9), "closing": liability}
        labels |= label
    headings = _MOVEMENT_ROWS | {"unexplained": say("Unexplained")}
    shown = [row for row in headings if row == "opening" or any(cells[row] for cells in rows.values())]
    columns = [Column(row, headings[row]) for row in shown]
    columns.append(Column("closing", say("Closing liability"), formula=" + ".join(shown)))
    title = say("Movement in remaining coverage under the general model")
    yield Exhibit.from_frame("ifrs17.given_movement", title, rows, columns, row_header="", labels=labels)
