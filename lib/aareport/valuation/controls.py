"""Control totals of the inputs, and the findings where they or the tie-outs fail to agree."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.inputs.kinds import Numeric, word_key
from aareport.inputs.tables import Table
from aareport.valuation.parameters.settings import Params
from aareport.valuation.stress_checks import check_stresses
from aareport.valuation.subjects import Subjects
from aareport.valuation.tie_outs import TieOut, tie_outs
from aareport.words import Words, key_in_words, listed, number, say

TIE_OUT = "data.tie_out"
# Tables that hold every past year-end, and so are totalled at the latest.
_HISTORIES = ("claims.triangles", "claims.salvage.triangles", "claims.alae.triangles", "runoff.history")
TotalKey = tuple[str, str]
"""A table's setting, and its column with any basis: `claims.triangles` and `paid.net`."""


@dataclass(frozen=True, eq=False)
class Controls(Summarised):
    """The control totals and tie-outs."""

    totals: pd.DataFrame
    """By table and column: the `total`, and the `ledger` amount where one is given."""
    private: frozenset[TotalKey]
    """The totals that are made of too few lives for the report."""
    tie_outs: pd.DataFrame
    """Each tie-out's `first` and `second` amounts, and whether it `holds`."""
    tie_out_labels: dict[str, Words]
    findings: list[Finding]


def check_controls(context: Context, v: Subjects, prior: Subjects | None) -> Controls:
    """Totals each input, and makes a critical finding of each amount that fails to agree."""
    tolerance = v.params.controls.tolerance
    tables = {key: table for key, table in v.inputs.tables().items() if key != "controls.ledger"}
    totals = {}
    for key, table in tables.items():
        for column, total in _column_totals(context, key, table):
            totals[key, column] = total
    ledger = _ledger_amounts(v.params.controls.ledger, list(totals))

    pairs = list(tie_outs(v, prior))
    labels = {pair.key: pair.label for pair in pairs}
    ties = pd.DataFrame(pairs, columns=list(TieOut._fields)).set_index("key")
    ties["holds"] = (ties["first"] - ties["second"]).abs() <= tolerance

    _check_tolerance(context, v.params)
    _check_tie_outs(context, ties, labels)
    _check_ledger(context, totals, ledger, tolerance)
    _check_unused_columns(context, tables)
    for remark in v.inputs.reading.remarks:
        context.report([Finding(remark.code, remark.severity, remark.text, remark.subject, remark.advice)])
    _check_stress(context, v.params)
    check_stresses(context, v)
    return Controls(
        totals=pd.DataFrame({"total": pd.Series(totals, dtype=float), "ledger": pd.Series(ledger, dtype=float)}),
        private=_of_few_lives(v.params, tables, list(totals)),
        tie_outs=ties,
        tie_out_labels=labels,
        findings=context.findings,
    )


def _column_totals(context: Context, key: str, table: Table) -> Iterator[tuple[str, float]]:
    """The total of each column of amounts in a table, on each basis that the table has."""
    rows = table.frame
    if key in _HISTORIES:
        years = rows["calendar_year"]
        latest_year = years[years <= context.calendar.year].max()
        rows = rows[years == latest_year]
    bases = np.full(len(rows), "", dtype=object)
    if "basis" in rows:
        bases = rows["basis"].fillna("").to_numpy()
    for field in table.spec.fields:
        if not (isinstance(field.kind, Numeric) and field.kind.adds_up and field.name in rows):
            continue
        amounts = rows[field.name].to_numpy(dtype=float)
        for basis in sorted(set(bases)):
            given = amounts[(bases == basis) & ~np.isnan(amounts)]
            if len(given):
                yield f"{field.name}.{basis}".rstrip("."), math.fsum(given)


def _ledger_amounts(ledger: Table | None, total_keys: list[TotalKey]) -> dict[TotalKey, float]:
    """The ledger's amount for each control total, or NaN where it gives none."""
    amounts = dict.fromkeys(total_keys, np.nan)
    if not ledger:
        return amounts
    names = [".".join(key) for key in total_keys]
    keys_by_name = {word_key(name): key for name, key in zip(names, total_keys, strict=True)}
    for row, cells in ledger.frame.iterrows():
        name = ".".join(cells[["table", "column", "basis"]].dropna())
        if word_key(name) not in keys_by_name:
            raise ledger.error(f"there is no control total '{name}'. {nearest(name, names)}", row)
        amounts[keys_by_name[word_key(name)]] = cells["amount"]
    return amounts


def _of_few_lives(params: Params, tables: dict[str, Table], total_keys: list[TotalKey]) -> frozenset[TotalKey]:
    """The control totals that are made of some lives, but fewer than the report may show."""
    if not params.group:
        return frozenset()
    private = set()
    for key, column in total_keys:
        table = tables[key]
        if not table.spec.is_of_people:
            continue
        lives_with_amount = np.count_nonzero(table.frame[column].fillna(0))
        if 0 < lives_with_amount < params.group.fewest_lives:
            private.add((key, column))
    return frozenset(private)


def _check_tolerance(context: Context, params: Params) -> None:
    if params.materiality is not None and params.controls.tolerance > params.materiality:
        text = say(
            "Tie-outs are taken to agree within {tolerance}, which is more than the materiality standard.",
            tolerance=context.money(params.controls.tolerance),
        )
        context.find(
            "controls.tolerance",
            "warning",
            text,
            advice=say("Lower controls.tolerance."),
            amount=params.controls.tolerance,
        )


def _check_tie_outs(context: Context, ties: pd.DataFrame, labels: dict[str, Words]) -> None:
    for tie in ties[~ties["holds"]].itertuples():
        gap = context.money(abs(tie.first - tie.second))
        text = say("A tie-out fails by {gap}. {tie_out}.", gap=gap, tie_out=labels[tie.Index])
        context.find(TIE_OUT, "critical", text, tie.Index, amount=tie.first - tie.second)


def _check_ledger(
    context: Context, totals: dict[TotalKey, float], ledger: dict[TotalKey, float], tolerance: float
) -> None:
    for key, in_ledger in ledger.items():
        gap = abs(totals[key] - in_ledger)
        if gap > tolerance:
            name = ".".join(key)
            text = say("{total} differs from the ledger by {gap}.", total=key_in_words(name), gap=number(gap, 2))
            context.find(TIE_OUT, "critical", text, name, amount=totals[key] - in_ledger)


def _check_unused_columns(context: Context, tables: dict[str, Table]) -> None:
    """Notes the columns of a file that none of the tables read from it uses."""
    for key, table in tables.items():
        unused = list(table.unused)
        for other in tables.values():
            if other.source == table.source:
                unused = [column for column in unused if column in other.unused]
        if unused:
            text = say("{file} has columns that are not used: {columns}.", file=table.name, columns=listed(unused))
            context.find("data.unused", "notice", text, key)


def _check_stress(context: Context, params: Params) -> None:
    if params.stress.is_applied:
        text = say("A stress is applied to the results, so they are a test and not the valuation.")
        context.find("stress.applied", "critical", text, advice=say("Remove the section `stress`."))
