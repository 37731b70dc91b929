"""Premium liabilities and the equity in the unearned premium, in the note's columns (1) to (34)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from aareport.chapters.bases import NOTES
from aareport.chapters.premium.assumptions import ceded_premium_tax
from aareport.chapters.premium.columns import GROSS, GROSS_EQUITY, NET, NET_EQUITY, NET_WITH_REINSURANCE_DISCOUNT
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.exhibits.table import LINE
from aareport.inputs.tables import first_spellings
from aareport.premium import liabilities as calculation
from aareport.premium.liabilities import ALL_LINES
from aareport.premium.value import PremiumLiabilities
from aareport.valuation import Valuation
from aareport.words import Words, paragraph, say

_COLUMNS = {"net": NET, "gross": GROSS}
_TITLES_BY_LINE = {"net": say("Net premium liabilities by line"), "gross": say("Gross premium liabilities by line")}
_TITLES_BY_CLASS = {
    "net": say("Net premium liabilities by class of insurance"),
    "gross": say("Gross premium liabilities by class of insurance"),
}


@step("premium")
def summary(v: Valuation, premium: PremiumLiabilities) -> Blocks:
    """The premium liabilities, maximum DPAE and any deficiency, in brief (Premium Liabilities, sections 1 and 3)."""
    totals = premium.equity.sum()
    headline = say(
        "Premium liabilities are {gross} gross and {net} net, against net unearned premium of {unearned}.",
        gross=v.money(premium.total("gross")),
        net=v.money(premium.total("net")),
        unearned=v.money(totals["net_upr"]),
    )
    outcome = _outcome(v, max_dpae=totals["max_dpae"], deficiency=totals["premium_deficiency"])
    yield Text(paragraph([headline, outcome]))


def _outcome(v: Valuation, max_dpae: float, deficiency: float) -> Words:
    """How much may be deferred, and whether there is a premium deficiency."""
    exhibit = ref("premium.equity")
    if not deficiency:
        return say(
            "Up to {max_dpae} of acquisition expenses may be deferred, and there is no premium deficiency ({exhibit}).",
            max_dpae=v.money(max_dpae),
            exhibit=exhibit,
        )
    if max_dpae:
        return say(
            "Up to {max_dpae} of acquisition expenses may be deferred, "
            "and a premium deficiency of {deficiency} is required ({exhibit}).",
            max_dpae=v.money(max_dpae),
            deficiency=v.money(deficiency),
            exhibit=exhibit,
        )
    return say(
        "No acquisition expenses may be deferred, and a premium deficiency of {deficiency} is required ({exhibit}).",
        deficiency=v.money(deficiency),
        exhibit=exhibit,
    )


@step("premium", reporting_basis=NOTES)
def liabilities(v: Valuation, premium: PremiumLiabilities) -> Blocks:
    """Net and gross premium liabilities by line and class, column by column (Premium Liabilities, sections 1 and 2)."""
    by_line = premium.by_line
    yield _in_brief(net=by_line["net"], gross=by_line["gross"])

    classes = first_spellings(premium.unearned.lines["class"])
    by_class = {}
    if (classes != classes.index).any():
        by_class = {basis: amounts.groupby(classes, sort=False).sum() for basis, amounts in by_line.items()}
    for basis in ("net", "gross"):
        yield _in_full(f"premium.{basis}", _TITLES_BY_LINE[basis], by_line, basis=basis, row_header=LINE)
        if by_class:
            title = _TITLES_BY_CLASS[basis]
            exhibit = _in_full(f"premium.{basis}_by_class", title, by_class, basis=basis, row_header=say("Class"))
            yield replace(exhibit, is_extra=True)
    if "reinsurance_discount" in by_line["net"]:
        yield _reinsurance_costs(premium)


def _reinsurance_costs(premium: PremiumLiabilities) -> Exhibit:
    """The future costs of reinsurance that have a pattern of payment, with their present values."""
    net = premium.by_line["net"]
    rows = {}
    for line, payments in premium.unearned.reinsurance_payments.items():
        rows[line] = {
            "months": 12 * float(payments.shares @ payments.times),
            "reinsurance_cost": net.at[line, "reinsurance_cost"],
            "discount": net.at[line, "reinsurance_discount"],
        }
    columns = (
        Column("months", say("Mean months to payment"), "number1"),
        Column("reinsurance_cost", say("Expected reinsurance cost")),
        Column("discount", say("Discount")),
        Column("pv", say("Present value"), formula="reinsurance_cost - discount"),
    )
    note = say("These costs are discounted at the net rate, and carry no provision.")
    return Exhibit.from_frame(
        "premium.reinsurance_costs", say("Future costs of reinsurance"), rows, columns, notes=[note]
    )


def _in_brief(net: pd.DataFrame, gross: pd.DataFrame) -> Exhibit:
    columns = (
        Column("net_upr", say("Net UPR")),
        Column("undiscounted", say("Undiscounted losses and LAE")),
        Column("pv", say("Present value")),
        Column("pfad", say("PfADs")),
        Column("costs", say("Reinsurance and expenses")),
        Column("premium_liabilities", say("Net premium liabilities"), formula="pv + pfad + costs"),
        Column("gross", say("Gross premium liabilities")),
    )
    amounts = net.assign(costs=net["premium_liabilities"] - net["apv"], gross=gross["premium_liabilities"])
    return Exhibit.from_frame("premium.summary", say("Premium liabilities"), amounts, columns)


def _in_full(id: str, title: Words, amounts: Mapping[str, pd.DataFrame], *, basis: str, row_header: Words) -> Exhibit:
    """The note's columns on one basis. `amounts` has both bases, by line or by class."""
    on_basis = amounts[basis]
    gross_losses = amounts["gross"]["losses"]
    names = on_basis.columns.tolist()
    rows = {}
    for key, values in zip(on_basis.index, on_basis.to_numpy().tolist(), strict=True):
        rows[key] = _with_ratios(dict(zip(names, values, strict=True)), gross_losses[key])
    total = _with_ratios(on_basis.sum().to_dict(), gross_losses.sum())
    columns = _COLUMNS[basis]
    if "reinsurance_discount" in names:
        columns = NET_WITH_REINSURANCE_DISCOUNT
    return Exhibit.from_frame(
        id,
        title,
        rows,
        columns,
        row_header=row_header,
        total={column.key: total[column.key] for column in columns if column.total_rule == "none"},
        notes=[say("ULAE is the same gross and net, and its ratio is to gross losses and ALAE.")],
        detail=True,
    )


def _with_ratios(amounts: dict[str, float], gross_losses: float) -> dict[str, float]:
    """The amounts with the ratios that they imply, so that each formula holds for classes and totals too."""
    return amounts | {
        "loss_ratio": _ratio(amounts["losses"], amounts["net_upr"] - amounts["reinsurance_cost"]),
        "ulae_ratio": _ratio(amounts["ulae"], gross_losses),
        "discount_factor": _ratio(amounts["pv"], amounts["undiscounted"]),
        "discount_factor_with_margin": _ratio(amounts["pv_with_margin"], amounts["undiscounted"]),
        "claims_margin": _ratio(amounts["pfad_claims"], amounts["pv"]),
        "reinsurance_margin": _ratio(amounts["pfad_reinsurance"], amounts["ceded_pv"]),
        "maintenance_ratio": _ratio(amounts["maintenance"], amounts["gross_upr"]),
        "contingent_commission_ratio": _ratio(amounts["contingent_commission"], amounts["gross_upr"]),
    }


def _ratio(amount: float, base: float) -> float:
    """An amount over its base; NaN where the base is next to nothing."""
    if abs(base) > 1e-9:
        return amount / base
    return np.nan


@step("premium", reporting_basis=NOTES)
def equity(v: Valuation, premium: PremiumLiabilities) -> Blocks:
    """Equity in the unearned premium, the maximum DPAE and any premium deficiency (Premium Liabilities, section 3)."""
    known_columns = [column for column in NET_EQUITY if premium.equity[column.key].notna().all()]
    yield _equity("premium.equity", say("Equity in the net unearned premium"), premium.equity, known_columns)
    yield from ceded_premium_tax(premium.unearned)

    gross_totals = {name: by_line.sum(keepdims=True) for name, by_line in premium.amounts["gross"].items()}
    gross_totals["initial_dpae"] = np.full(1, np.nan)
    gross = pd.DataFrame(calculation.equity(gross_totals), index=[ALL_LINES])
    title = say("Equity in the gross unearned premium, for information")
    yield _equity("premium.equity_gross", title, gross, GROSS_EQUITY)


def _equity(id: str, title: Words, dpae_groups: pd.DataFrame, columns: list[Column]) -> Exhibit:
    """A row for each DPAE group and their total, or one row where all lines are tested together."""
    labels = {ALL_LINES: say("All lines")}
    if list(dpae_groups.index) == [ALL_LINES]:
        return Exhibit.from_frame(id, title, dpae_groups, columns, row_header="", total=False, labels=labels)
    return Exhibit.from_frame(id, title, dpae_groups, columns, row_header=say("Group"), labels=labels)


@step("premium")
def findings(v: Valuation, premium: PremiumLiabilities) -> Blocks:
    """What the checks found in the premium liabilities, most severe first."""
    yield from by_severity(premium.findings)
