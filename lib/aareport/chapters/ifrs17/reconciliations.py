"""The reconciliations of IFRS 17.100 to 105."""

from typing import NamedTuple

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.changes import pool_notes, ulae_notes
from aareport.chapters.movement_labels import OCCASIONAL_ROWS, UNEXPLAINED, partly_a_remainder
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.exhibits.addresses import ReturnCell
from aareport.exhibits.table import Style
from aareport.movements.coverage_checks import remainder_in_words
from aareport.movements.reconciliation import COLUMNS, Reconciliation
from aareport.valuation import Valuation
from aareport.valuation.prior import Prior
from aareport.words import NO_WORDS, Words, listed, long_date, say


class _Section(NamedTuple):
    """The labels of some rows by their keys, and the key and label of their subtotal if they have one."""

    labels: dict[str, Words]
    subtotal_key: str = ""
    subtotal_label: Words = NO_WORDS


class _Layout(NamedTuple):
    """One of the two reconciliations, without its amounts."""

    id: str
    basis: str
    title: Words
    coverage_heading: Words
    loss_heading: Words
    sections: list[_Section]
    page: str
    """Of OSFI's return. Its lines are known second-hand, and its columns not at all."""
    lines: dict[str, str]
    """The line of that page for each row that has one."""


_PAST_SERVICE = say("Changes that relate to past service")
_VALUED_ELSEWHERE = say("Amounts valued elsewhere, and settlements")
_UNEXPLAINED = _Section({"unexplained": UNEXPLAINED})
# Claims that come or go are no expense of the period (IFRS 17.105(d)).
_TRANSFERRED = _Section({row: OCCASIONAL_ROWS[row] for row in ("acquired", "lines_dropped")})
_OF_EARLIER_YEARS = {row: label for row, label in OCCASIONAL_ROWS.items() if row not in _TRANSFERRED.labels}
_AS_REMAINDER = {
    "revenue": say("Insurance revenue (a remainder, not checked)"),
    "amortisation": say("Amortisation of acquisition cash flows (a remainder, not checked)"),
    "allocation": say("Allocation of reinsurance premiums (a remainder, not checked)"),
}
_ISSUED = _Layout(
    id="ifrs17.reconciliation",
    basis="gross",
    title=say("Reconciliation of contracts issued"),
    coverage_heading=say("Remaining coverage, without loss component"),
    loss_heading=say("Loss component"),
    sections=[
        _Section({"revenue": say("Insurance revenue")}),
        _Section(
            {
                "incurred": say("Incurred claims and other expenses"),
                "amortisation": say("Amortisation of acquisition cash flows"),
                "profit_commission": say("Profit commissions"),
                "onerous": say("Losses on onerous contracts, and reversals"),
                "past_service": _PAST_SERVICE,
                **_OF_EARLIER_YEARS,
                "external": _VALUED_ELSEWHERE,
            },
            subtotal_key="service_expenses",
            subtotal_label=say("Insurance service expenses"),
        ),
        _Section({"finance": say("Insurance finance expense"), "investment_components": say("Investment components")}),
        _Section(
            {
                "premiums": say("Premiums received"),
                "paid": say("Claims and other expenses paid"),
                "acquisition": say("Acquisition cash flows paid"),
            },
            subtotal_key="cash_flows",
            subtotal_label=say("Cash flows"),
        ),
        _TRANSFERRED,
        _UNEXPLAINED,
    ],
    page="20.14",
    lines={
        "opening": "099",
        "revenue": "199",
        "incurred": "210",
        "profit_commission": "210",
        "amortisation": "220",
        "onerous": "230",
        "past_service": "240",
        **dict.fromkeys(_OF_EARLIER_YEARS, "240"),
        "investment_components": "310",
        "finance": "410",
        "premiums": "510",
        "paid": "520",
        "acquisition": "530",
        "closing": "799",
    },
)
_HELD = _Layout(
    id="ifrs17.reconciliation_held",
    basis="ceded",
    title=say("Reconciliation of reinsurance held"),
    coverage_heading=say("Remaining coverage, without loss recovery"),
    loss_heading=say("Loss-recovery component"),
    sections=[
        _Section({"allocation": say("Allocation of reinsurance premiums")}),
        _Section(
            {
                "incurred": say("Recoveries of incurred claims"),
                "onerous": say("Recoveries of onerous losses, and reversals"),
                "past_service": _PAST_SERVICE,
                **_OF_EARLIER_YEARS,
                "external": _VALUED_ELSEWHERE,
                "contingent": say("Premiums and commissions that depend on claims"),
            },
            subtotal_key="recoveries",
            subtotal_label=say("Amounts recoverable from reinsurers"),
        ),
        _Section(
            {
                "non_performance": say("Change in the risk of non-performance"),
                "finance": say("Reinsurance finance income"),
            }
        ),
        _Section(
            {
                "premiums": say("Premiums paid"),
                "paid": say("Amounts received"),
                "withheld": say("Withheld from reinsurers, less released"),
            },
            subtotal_key="cash_flows",
            subtotal_label=say("Cash flows"),
        ),
        _TRANSFERRED,
        _UNEXPLAINED,
    ],
    page="20.18",
    lines={"allocation": "119", "incurred": "130", "recoveries": "149", "non_performance": "160"},
)


@step("ifrs17_reconciliation", reporting_basis=IFRS17, is_filed=True)
def reconciliation(v: Valuation, reconciled: Reconciliation) -> Blocks:
    """From opening to closing balances, for contracts issued and for reinsurance held."""
    yield from reconciled.findings
    if reconciled.issued is None or not v.prior:
        return
    without_payments = []
    if v.ifrs17_movement:
        without_payments = v.ifrs17_movement.unknown

    notes = _notes_on_issued(v, without_payments) + _notes_on_revenue(reconciled)
    issued = _exhibit(v, v.prior, _ISSUED, reconciled.issued, notes, reconciled)
    totals = issued.to_frame()["total"]
    if "revenue" in totals and not without_payments:
        yield Text(_result_in_words(v, revenue=-totals["revenue"], expenses=totals["service_expenses"]))
    yield issued
    if reconciled.held is not None:
        notes = [say("An asset is positive. Premiums are after the reinsurers’ commissions.")]
        if "contingent" in reconciled.held.index:
            notes.append(
                say(
                    "Reinstatement premiums, and other premiums and commissions that depend on claims, are in the "
                    "amounts recoverable and not in the allocation (paragraph 86)."
                )
            )
        yield _exhibit(v, v.prior, _HELD, reconciled.held, notes, reconciled)


@step("ifrs17_reconciliation", "prior", reporting_basis=IFRS17, is_filed=True)
def balances_by_side(v: Valuation, reconciled: Reconciliation, prior: Prior) -> Blocks:
    """The balances of each reconciliation, as the statement of financial position presents them."""
    for layout, steps in ((_ISSUED, reconciled.issued), (_HELD, reconciled.held)):
        if steps is not None:
            yield _by_side(v, prior, layout, steps)


def _notes_on_revenue(reconciled: Reconciliation) -> list[Words]:
    """How revenue was measured, where it was."""
    if reconciled.issued is None or "revenue" not in reconciled.issued.index or "revenue" in reconciled.remainders:
        return []
    return [
        say(
            "Revenue is the premium earned, with any interest released and any change in premium still to be billed "
            "or refunded, and without investment components."
        )
    ]


def _notes_on_issued(v: Valuation, without_payments: list[str]) -> list[Words]:
    notes = [say("A liability is positive, and so revenue is negative."), *ulae_notes(v)]
    if v.params.ifrs17 and v.params.ifrs17.cash and v.params.ifrs17.cash.expenses_paid:
        expenses = v.exact_money(v.params.ifrs17.cash.expenses_paid)
        notes.append(
            say("New claims and payments each include {amount} of other attributable expenses.", amount=expenses)
        )
    if v.ifrs17_movement:
        notes += pool_notes(v.ifrs17_movement)
    if without_payments:
        notes.append(
            say(
                "Payments are not known for {lines}. They are in no cash flow, and service expenses are after them.",
                lines=listed(without_payments),
            )
        )
    return notes


def _result_in_words(v: Valuation, revenue: float, expenses: float) -> Words:
    """The insurance service result, before reinsurance."""
    profit = revenue - expenses
    if profit >= 0:
        return say(
            "Insurance revenue is {revenue} and service expenses are {expenses}, for a profit of {profit} before "
            "reinsurance and finance.",
            revenue=v.money(revenue),
            expenses=v.money(expenses),
            profit=v.money(profit),
        )
    return say(
        "Insurance revenue is {revenue} and service expenses are {expenses}, for a loss of {loss} before reinsurance "
        "and finance.",
        revenue=v.money(revenue),
        expenses=v.money(expenses),
        loss=v.money(-profit),
    )


def _by_side(v: Valuation, prior: Prior, layout: _Layout, steps: pd.DataFrame) -> Exhibit:
    """The opening and closing balances, split into the portfolios that are assets and liabilities (paragraph 99(b))."""
    title = say("Contracts issued, as assets and liabilities")
    usual_side, other_side, its_portfolios = "liabilities", "assets", "issued_assets"
    if layout.basis == "ceded":
        title = say("Reinsurance held, as assets and liabilities")
        usual_side, other_side, its_portfolios = "assets", "liabilities", "held_liabilities"
    labels = {"assets": say("Portfolios that are assets"), "liabilities": say("Portfolios that are liabilities")}
    rows = {}
    for end, valuation, balance in (("opening", prior.valuation, steps.loc["opening"]), ("closing", v, steps.sum())):
        on_other_side = dict.fromkeys(COLUMNS, 0.0)
        if valuation.ifrs17_portfolios:
            on_other_side = valuation.ifrs17_portfolios.components(its_portfolios)
        rows[end, usual_side] = {column: balance[column] + on_other_side[column] for column in COLUMNS}
        rows[end, other_side] = {column: -on_other_side[column] for column in COLUMNS}
        labels[end] = long_date(valuation.params.valuation_date)
    return Exhibit.from_frame(
        f"{layout.id}_by_side",
        title,
        rows,
        _columns(layout),
        row_header="",
        total=False,
        subtotals=False,
        labels=labels,
        notes=[say("The signs are those of the reconciliation, to whose balances these add.")],
    )


def _columns(layout: _Layout) -> list[Column]:
    return [
        Column("coverage", layout.coverage_heading),
        Column("loss", layout.loss_heading),
        Column("pv", say("Incurred claims: present value")),
        Column("risk_adjustment", say("Incurred claims: risk adjustment")),
        Column("total", say("Total"), formula=" + ".join(COLUMNS)),
    ]


def _exhibit(
    v: Valuation,
    prior: Prior,
    layout: _Layout,
    steps: pd.DataFrame,
    notes: list[Words],
    reconciled: Reconciliation,
) -> Exhibit:
    """The steps in the layout's order, with its subtotals, between the opening and the closing balances."""
    rows = {"opening": steps.loc["opening"]}
    labels = {
        "opening": say("Balance at {date}", date=long_date(prior.valuation.params.valuation_date)),
        "closing": say("Balance at {date}", date=long_date(v.params.valuation_date)),
    }
    styles: dict[str, Style] = {"opening": "strong", "closing": "total"}
    for section in layout.sections:
        keys = [key for key in section.labels if key in steps.index]
        rows |= {key: steps.loc[key] for key in keys}
        labels |= section.labels
        if section.subtotal_key:
            rows[section.subtotal_key] = steps.loc[keys].sum()
            labels[section.subtotal_key] = section.subtotal_label
            styles[section.subtotal_key] = "subtotal"
    rows["closing"] = steps.sum()
    for key in reconciled.partly_remainders.get(layout.basis, frozenset()) & set(rows):
        labels[key] = partly_a_remainder(labels[key])
    for key, lacking in reconciled.remainders.items():
        if key in rows:
            labels[key] = _AS_REMAINDER[key]
            why = remainder_in_words(key, lacking)
            if why not in notes:
                notes = [*notes, why]

    columns = _columns(layout)
    exhibit = Exhibit.from_frame(
        layout.id, layout.title, pd.DataFrame(rows).T, columns, row_header="", total=False, labels=labels, notes=notes
    )
    return exhibit.styled(styles).in_return(_return_cells(layout, list(rows)))


def _return_cells(layout: _Layout, rows: list[str]) -> list[ReturnCell]:
    """Each line of the return that has any of the `rows`, as their sum."""
    by_line: dict[str, list[str]] = {}
    for row, line in layout.lines.items():
        if row in rows:
            by_line.setdefault(line, []).append(row)
    return [
        ReturnCell(layout.page, line, "", first, "total", plus_rows=tuple(others), is_second_hand=True)
        for line, (first, *others) in by_line.items()
    ]
