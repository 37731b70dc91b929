"""The capital test's margins for market risk and credit risk."""

from dataclasses import replace
from typing import Any

import pandas as pd

from aareport.books.lines import ASSETS
from aareport.capital import items
from aareport.capital.exposures import ACCRUED_INTEREST
from aareport.capital.factor_labels import RATINGS, TERMS
from aareport.capital.from_sheet import PREMIUMS_RECEIVABLE
from aareport.capital.interest_rate import InterestRate
from aareport.capital.reinsurers import OTHERS
from aareport.capital.value import CapitalTest
from aareport.chapters.bases import CAPITAL
from aareport.chapters.capital.ratio import FACTOR
from aareport.chapters.duration.assets import CLASSES
from aareport.chapters.duration.liabilities import DURATION_LABELS
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.exhibits.addresses import ReturnCell
from aareport.valuation import Valuation
from aareport.words import Words, percent, say, say_as, separated

CHARGED = (Column("amount", say("Amount")), FACTOR, Column("margin", say("Margin"), formula="amount * factor"))
CHARGED_TOTALS = {"amount": "sum", "factor": "first", "margin": "sum"}
_MARKET_TYPES = {asset_type: risk.label for asset_type, risk in items.AT_MARKET_RISK.items()}
_TYPES = items.RATED | items.UNRATED | items.OF_REINSURERS | _MARKET_TYPES
_BANDS = RATINGS | {"lower": say("rated lower"), "unrated": say("unrated")}
# The exposures that no user named.
_EXPOSURES = {ACCRUED_INTEREST: say("Interest accrued on the holdings"), OTHERS: say("Other registered reinsurers")}
_EXPOSURES |= {PREMIUMS_RECEIVABLE: say("Premiums receivable")} | {key: line.label for key, line in ASSETS.items()}
_KIND = Column("kind", say("Kind"), "text")
_RATE_ITEMS = CLASSES | {
    "assets": say("Assets"),
    "liabilities": say("Liabilities"),
    "derivatives": say("Hedges"),
    "asset": say("Reinsurance asset for incurred claims"),
    "loss_recovery": say("Loss-recovery component"),
    "lic": say("Liability for incurred claims"),
    "loss_component": say("Loss component"),
}
Cells = dict[str, Any]


def _grade(cells: Cells) -> Words:
    """An exposure's band of ratings and its term, as far as it has them: `AA, over 5 years`."""
    return separated([_BANDS.get(cells["band"], ""), TERMS.get(cells["term"], "")])


def described(cells: Cells) -> Words:
    """An exposure's type, rating and term."""
    return separated([_TYPES[cells["type"]], _grade(cells)], say(": "))


def _by_kind(exposures: pd.DataFrame) -> dict[str, Cells]:
    """One row for each type, rating and term, in the guideline's order. Its key joins the three."""
    totals = exposures.groupby(["type", "band", "term"], sort=False).agg(CHARGED_TOTALS)
    kinds = totals.reset_index().to_dict("records")
    kinds.sort(key=lambda cells: (list(_TYPES).index(cells["type"]), cells["factor"]))
    rows = {}
    for cells in kinds:
        key = ".".join(cells[name] for name in ("type", "band", "term") if cells[name])
        rows[key] = cells
    return rows


def _margin_alone(margin: float) -> Cells:
    """A row whose amounts and factors are in another exhibit."""
    return {"amount": None, "factor": None, "margin": margin}


@step("capital.detail.interest_rate", reporting_basis=CAPITAL, is_filed=True)
def interest_rate(v: Valuation, risk: InterestRate) -> Blocks:
    """The margin for interest rate risk (section 5.1)."""
    columns = [
        Column("fair_value", say("Fair value"), total="none"),
        Column("duration", DURATION_LABELS[risk.measure], "number4"),
    ]
    if risk.rows["notional"].notna().any():
        columns.append(Column("notional", say("Notional value")))
    columns.append(Column("shock_up", say("Rates up {change}", change=percent(risk.shock))))
    columns.append(Column("shock_down", say("Rates down {change}", change=percent(risk.shock))))
    note = say(
        "A fall in net assets is positive. Values are without accrued interest, and durations are restated to suit."
    )
    exhibit = Exhibit.from_frame(
        "capital.interest_rate",
        say("Margin for interest rate risk"),
        risk.rows,
        columns,
        row_header="",
        subtotals=False,
        labels=_RATE_ITEMS,
        notes=[note],
    )
    label = say("Margin: the greater total, if above zero")
    yield exhibit.with_result("margin", label, risk.margin, among=("shock_up", "shock_down"))


@step("capital", "capital.detail.currencies", reporting_basis=CAPITAL, is_filed=True)
def foreign_exchange(v: Valuation, test: CapitalTest, positions: pd.DataFrame) -> Blocks:
    """The margin for foreign exchange risk (section 5.2)."""
    columns = (
        Column("assets", say("Assets")),
        Column("liabilities", say("Liabilities")),
        Column("forward", say("Net forward position")),
        Column("relief", say("Carve-out and deductions")),
        Column("long", say_as("currency position", "Long"), formula="max(assets - liabilities + forward - relief, 0)"),
        Column("short", say_as("currency position", "Short"), formula="max(liabilities - assets - forward, 0)"),
    )
    title = say("Margin for foreign exchange risk")
    exhibit = Exhibit.from_frame("capital.foreign_exchange", title, positions, columns, row_header=say("Currency"))
    label = say("Margin: {factor} of the greater total", factor=percent(test.factor("currency", "margin"), 1))
    yield exhibit.with_result("margin", label, test.detail["currency_margin"], among=("long", "short"))
    if "ceded_currencies" in test.detail:
        yield from _ceded_currencies(v, test, [column for column in columns if column.key != "forward"])


def _ceded_currencies(v: Valuation, test: CapitalTest, columns: list[Column]) -> Blocks:
    """Each unregistered reinsurer's positions, and what they add to the margin (section 5.2.2.4)."""
    formulas = {"long": "max(assets - liabilities - relief, 0)", "short": "max(liabilities - assets, 0)"}
    yield Exhibit.from_frame(
        "capital.ceded_currencies",
        say("Foreign currencies of unregistered reinsurance"),
        test.detail["ceded_currencies"],
        [replace(column, formula=formulas.get(column.key, "")) for column in columns],
        row_header=say("Reinsurer"),
        subtotals=False,
        total=False,
    )
    factor = percent(test.factor("currency", "margin"), 1)
    by_reinsurer = (
        Column("long", say_as("currency position", "Long")),
        Column("short", say_as("currency position", "Short")),
        Column("required", say("{factor} of the greater", factor=factor)),
        Column("excess", say("Excess deposits")),
        Column("margin", say("Margin"), formula="max(required - excess, 0)"),
    )
    note = say(
        "With the {margin} on the company’s own positions, the margin for foreign exchange risk is {total}.",
        margin=v.exact_money(test.detail["currency_margin"]),
        total=v.exact_money(test.parts.at["foreign_exchange", "amount"]),
    )
    yield Exhibit.from_frame(
        "capital.ceded_currency_margins",
        say("Margin for the currencies of unregistered reinsurance"),
        test.detail["ceded_currency_margins"],
        by_reinsurer,
        row_header=say("Reinsurer"),
        notes=[note],
    )


@step("capital", reporting_basis=CAPITAL, is_filed=True)
def market(v: Valuation, test: CapitalTest) -> Blocks:
    """The margins for equities, real estate and other assets (sections 5.3 to 5.6)."""
    calculated_parts = [name for name in ("equity", "real_estate", "other_market") if name in test.detail]
    hedges = test.detail.get("equity_hedges")
    rows = {}
    for part in calculated_parts:
        for key, cells in _by_kind(test.detail[part]).items():
            rows[part, key] = cells
        if part == "equity" and hedges is not None:
            rows[part, "hedged"] = _margin_alone(hedges["margin"].sum())
    if rows:
        yield Exhibit.from_frame(
            "capital.market",
            say("Margins for equities, real estate and other assets"),
            rows,
            CHARGED,
            row_header="",
            subtotals=False,
            labels=_TYPES | items.PARTS | {"hedged": say("Hedged portfolios")},
        )
    elif calculated_parts:
        yield Text(say("The assets that were listed have no margin for these risks."))
    if hedges is not None:
        columns = (
            Column("hedged", say("Hedged")),
            Column("hedge", say("Hedging")),
            Column("correlation_factor", say("Correlation factor"), "percent1"),
            Column("recognised", say("Recognised"), "percent0"),
            Column("margin", say("Margin")),
        )
        yield Exhibit.from_frame(
            "capital.equity_hedges", say("Equity hedges"), hedges, columns, row_header=say("Hedge")
        )


@step("capital", reporting_basis=CAPITAL, is_filed=True)
def credit(v: Valuation, test: CapitalTest) -> Blocks:
    """The margin for credit risk, on the balance sheet and off it (chapter 6)."""
    if "credit" not in test.detail:
        return
    assets = test.detail["credit"]
    off_balance = test.detail.get("off_balance")
    by_kind = _credit_by_kind(assets, off_balance, test.detail["reinsurers"].collateral_margin)
    if v.params.capital and v.params.capital.branch:
        by_kind = by_kind.relabelled({"cash": say("Vested cash")})
    yield by_kind
    if off_balance is not None:
        yield _off_balance(off_balance)
    yield _credit_by_asset(assets)


def _credit_by_kind(assets: pd.DataFrame, off_balance: pd.DataFrame | None, collateral_margin: float) -> Exhibit:
    rows = _by_kind(assets)
    labels = {key: described(cells) for key, cells in rows.items()}
    notes = []
    if off_balance is None:
        notes.append(say("No exposure off the balance sheet was given."))
    elif off_balance["margin"].sum():
        rows["off_balance"] = _margin_alone(off_balance["margin"].sum())
        labels["off_balance"] = say("Exposures off the balance sheet")
    if collateral_margin:
        rows["collateral"] = _margin_alone(collateral_margin)
        labels["collateral"] = say("Collateral of unregistered reinsurers")
    title = say("Margin for credit risk")
    exhibit = Exhibit.from_frame("capital.credit", title, rows, CHARGED, row_header="", labels=labels, notes=notes)
    return exhibit.in_return(
        [
            ReturnCell("10.00", "085", "01", "Total", "margin", less_rows=("off_balance", "collateral")),
            ReturnCell("10.00", "090", "01", "off_balance", "margin"),
            ReturnCell("10.00", "095", "01", "collateral", "margin"),
        ]
    )


def _off_balance(exposures: pd.DataFrame) -> Exhibit:
    rows, labels = _by_name(exposures)
    for cells in rows.values():
        cells["kind"] = separated([items.OFF_BALANCE[cells["type"]], _grade(cells)])
    columns = [
        _KIND,
        Column("amount", say("Credit equivalent")),
        Column("conversion", say("Conversion"), "percent0"),
        FACTOR,
        Column("margin", say("Margin"), formula="amount * conversion * factor"),
    ]
    title = say("Exposures off the balance sheet")
    return Exhibit.from_frame("capital.off_balance", title, rows, columns, row_header=say("Exposure"), labels=labels)


def _credit_by_asset(assets: pd.DataFrame) -> Exhibit:
    rows, labels = _by_name(assets)
    for cells in rows.values():
        cells["kind"] = described(cells)
    return Exhibit.from_frame(
        "capital.credit_by_asset",
        say("Credit risk, by asset"),
        rows,
        [_KIND, *CHARGED],
        row_header=say("Asset"),
        labels=labels,
        detail=True,
    )


def _by_name(exposures: pd.DataFrame) -> tuple[dict[str, Cells], dict[str, str]]:
    """Each exposure's cells and its label, by its name. A name that is there again has a number in its key."""
    rows = {}
    labels: dict[str, str] = {}
    for cells in exposures.to_dict("records"):
        name = cells["name"]
        key = name
        times_met = 1
        while key in rows:
            times_met += 1
            key = f"{name} ({times_met})"
        rows[key] = cells
        if cells["covered_part_of"]:
            labels[key] = say("{exposure}: covered", exposure=cells["covered_part_of"])
        else:
            labels[key] = _EXPOSURES.get(name, name)
    return rows, labels
