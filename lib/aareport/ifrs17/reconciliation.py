"""From opening to closing balances, for contracts issued and for reinsurance held (IFRS 17.100 to 105)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.group_movement import GroupMovement
from aareport.ifrs17.movement import Movement
from aareport.ifrs17.settings import Cash
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.reserving.bases import on_basis

COLUMNS = ["coverage", "loss", "pv", "risk_adjustment"]
KEY = "ifrs17.cash"
_BALANCES = ["acquisition_cash_flows", "before_loss", "loss_component", "ceded_upr", "loss_recovery", "asset"]
_REVENUE_GAP = 0.05
Rows = dict[str, dict[str, float]]


@dataclass(frozen=True, eq=False)
class Reconciliation(Summarised):
    """Each table has the COLUMNS, and its rows add up to the closing balances."""

    issued: pd.DataFrame | None
    held: pd.DataFrame | None
    """An asset is positive."""
    findings: list[Finding]


def reconcile(
    context: Context,
    cash: Cash | None,
    opening: Ifrs17Liabilities | None,
    closing: Ifrs17Liabilities,
    movement: Movement | None,
    of_group: GroupMovement | None,
    period: float,
    is_required: bool,
) -> Reconciliation:
    """`period` is in years. Where a reconciliation `is_required`, a warning says what it lacks."""
    is_alike = opening is not None and all(
        (getattr(opening, part) is None) == (getattr(closing, part) is None)
        for part in ("incurred", "remaining", "group_contracts")
    )
    has_coverage = any("lrc" in each.totals for each in (opening, closing) if each)
    is_unpaid = of_group is not None and of_group.steps is None
    if opening is None or not is_alike or (has_coverage and cash is None) or is_unpaid:
        why = "the period’s premiums and other cash flows were not given"
        if not is_alike:
            why = "the prior valuation lacks some of them under IFRS 17" if period else "there is no prior valuation"
        if is_required or cash:
            advice = f"Give {'ifrs17.group.paid' if is_unpaid else KEY}."
            advice = advice if is_alike else "Name a `prior_year` that has the same sections."
            context.find(
                "ifrs17.no_reconciliation", "warning", f"The balances are not reconciled, since {why}.", "", advice
            )
        return Reconciliation(None, None, context.findings)
    cash = cash or Cash()
    issued, held = (
        _incurred(*(getattr(each, side, None) for each in (movement, of_group))) for side in ("steps", "ceded")
    )
    _add(issued, "incurred", pv=cash.expenses_paid)
    _add(issued, "paid", pv=-cash.expenses_paid)
    if has_coverage:
        start, end = _balances(opening), _balances(closing)
        interest = (
            _accretion(opening.remaining, closing.remaining, period) if opening.remaining and closing.remaining else 0.0
        )
        _issued(context, issued, cash, start, end, interest)
        _held(context, held, cash, start, end)
        if period == 1 and context.calendar.elapsed == 12 and not closing.group_contracts:
            _check_revenue(context, -issued["revenue"]["coverage"], closing)
    else:
        names = ["premiums_received", "acquisition_paid", "investment_components", "reinsurance_premiums_paid"]
        context.unused(cash, KEY, names, "remaining coverage is not valued")
    if opening.group_contracts and closing.group_contracts:
        for rows, name in ((issued, "liability"), (held, "reinsurance")):
            before, after = opening.group_contracts.given[name], closing.group_contracts.given[name]
            if before or after:
                _add(rows, "opening", coverage=before)
                _add(rows, "external", coverage=after - before)
    if movement is None or movement.ceded is None:
        context.unused(cash, KEY, ["recoveries_received"], "no incurred P&C claims are ceded")
    frames = [pd.DataFrame.from_dict(rows, "index").reindex(columns=COLUMNS).fillna(0.0) for rows in (issued, held)]
    return Reconciliation(frames[0], frames[1] if frames[1].to_numpy().any() else None, context.findings)


def _add(rows: Rows, name: str, **amounts: float) -> None:
    row = rows.setdefault(name, {})
    row.update({column: row.get(column, 0.0) + amount for column, amount in amounts.items()})


def _balances(valued: Ifrs17Liabilities) -> pd.Series:
    """Of remaining coverage, P&C and group together."""
    parts = (valued.coverage, valued.group_contracts.coverage if valued.group_contracts else None)
    return pd.DataFrame([each[_BALANCES].sum() for each in parts if each is not None]).sum()


def _incurred(*movements: pd.DataFrame | None) -> Rows:
    rows: Rows = {}
    for name, amounts in (row for steps in movements if steps is not None for row in steps.iterrows()):
        _add(rows, "finance" if name in ("unwinding", "change_of_curve") else str(name), **amounts)
    return rows


def _issued(context: Context, rows: Rows, cash: Cash, start: pd.Series, end: pd.Series, interest: float) -> None:
    """Revenue is the rest of the change in the liability: the premium received, less the growth in that unearned."""
    received, acquisition = (
        context.need(getattr(cash, name), f"{KEY}.{name}", "expected the period’s amount, which may be 0")
        for name in ("premiums_received", "acquisition_paid")
    )
    amortisation = start["acquisition_cash_flows"] + acquisition - end["acquisition_cash_flows"]
    _add(rows, "opening", coverage=start["before_loss"], loss=start["loss_component"])
    _add(rows, "amortisation", coverage=amortisation)
    _add(rows, "onerous", loss=end["loss_component"] - start["loss_component"])
    _add(rows, "investment_components", coverage=-cash.investment_components, pv=cash.investment_components)
    _add(rows, "paid", pv=-cash.investment_components)
    _add(rows, "finance", coverage=interest)
    _add(rows, "premiums", coverage=received)
    _add(rows, "acquisition", coverage=-acquisition)
    _add(rows, "revenue", coverage=end["before_loss"] - sum(row.get("coverage", 0.0) for row in rows.values()))
    for name, amount in (("Insurance revenue", -rows["revenue"]["coverage"]), ("Amortisation", amortisation)):
        if amount < -context.least_shown:
            text = f"{name} comes to {context.money(amount)}, so the cash flows do not fit the balances."
            context.find("ifrs17.cash", "warning", text, name, f"Check {KEY}, and its unit.")


def _accretion(opening: Coverage, closing: Coverage, period: float) -> float:
    """Interest on the lines that have a financing component."""
    total = 0.0
    for coverage, is_opening in ((opening, True), (closing, False)):
        for line, each in coverage.lines[coverage.lines["financing_rate"] > 0].iterrows():
            earning, rate = coverage.unearned.earning[str(line)], each["financing_rate"]
            base = each["unearned_premium"] - each["premiums_receivable"] - each["acquisition_cash_flows"]
            if not earning.months_left:  # policies written evenly: on the mean balance
                total += (base + each["financing"]) / 2 * ((1 + rate) ** period - 1)
            elif is_opening:
                total += (base + each["financing"]) * ((1 + rate) ** min(period, earning.months_left / 12) - 1)
            elif earning.term_months - earning.months_left <= 12 * period:  # a block that began in the period
                total += each["financing"] * earning.term_months / earning.months_left
    return total


def _held(context: Context, rows: Rows, cash: Cash, start: pd.Series, end: pd.Series) -> None:
    if not (rows or cash.reinsurance_premiums_paid or any(each[["asset", "ceded_upr"]].any() for each in (start, end))):
        return
    why = "expected the period’s amount, which may be 0, since there is reinsurance"
    paid = context.need(cash.reinsurance_premiums_paid, f"{KEY}.reinsurance_premiums_paid", why)
    before, after = (each["asset"] - each["loss_recovery"] for each in (start, end))
    _add(rows, "opening", coverage=before, loss=start["loss_recovery"])
    _add(rows, "allocation", coverage=after - before - paid)
    _add(rows, "onerous", loss=end["loss_recovery"] - start["loss_recovery"])
    _add(rows, "premiums", coverage=paid)
    if (allocated := paid + before - after) < -context.least_shown:
        text = f"The allocation of reinsurance premiums is {context.money(allocated)}, so the cash flows do not fit."
        context.find("ifrs17.cash", "warning", text, "Allocation", f"Check {KEY}, and its unit.")


def _check_revenue(context: Context, revenue: float, closing: Ifrs17Liabilities) -> None:
    """Against the gross earned premium of the triangles, where every line has it."""
    if not closing.incurred:
        return
    claims = closing.incurred.claims
    lines = on_basis(claims.developed, "gross")
    earned = sum(
        lines[line].at("earned_premium", context.calendar.year) if line in lines else np.nan for line in claims.rows
    )
    if abs(revenue - earned) > _REVENUE_GAP * abs(earned):
        text = f"Revenue is {context.money(revenue)}, but earned premium is {context.money(earned)}."
        context.find("ifrs17.revenue", "warning", text, advice=f"Check {KEY}.premiums_received and the receivables.")
