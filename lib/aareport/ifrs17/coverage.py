"""The liability for remaining coverage under the premium allocation approach, and the onerous test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.finance import Curve, Floats, present_value
from aareport.finance.arrays import filled, ratio
from aareport.ifrs17.incurred import Columns, Incurred, defaults
from aareport.ifrs17.settings import KEY, Ifrs17
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table, membership
from aareport.premium.other_liabilities import Adjustments
from aareport.premium.unearned import Unearned

APART = "Adjustments in no group"


@dataclass(frozen=True, eq=False)
class Coverage:
    """The remaining coverage of contracts issued, and its reinsurance."""

    groups: pd.DataFrame
    lines: pd.DataFrame
    """The amounts behind the groups, with each line's `group`, `financing_rate` and `margin`."""
    unearned: Unearned


def value_coverage(
    context: Context,
    section: Ifrs17,
    table: Table,
    unearned: Unearned,
    other: Adjustments,
    curve: Curve,
    incurred: Incurred | None,
    notes_pv: Floats | None,
) -> Coverage:
    """By group of contracts: the liability, its test against the fulfilment cash flows, and any loss component.

    `notes_pv` is each line's gross present value on the notes' basis, of which a given `ceded_pv` is a part.
    """
    lines = unearned.index.tolist()
    table.check_lines(lines, "is not in `premium.lines`")
    written = table.frame["line"].tolist()
    if lacking := sorted(set(lines) - set(written)):
        raise table.error(f"has no row for {lacking[0]}; expected one for each line of `premium.lines`")
    order = [written.index(line) for line in lines]
    contracts = {name: column[order] for name, column in table.arrays(premiums_payable=0.0).items()}
    margins = np.array([coverage_margin(context, section, incurred, *pair) for pair in unearned.pattern_lines.items()])
    columns = unearned.columns
    for line in columns["line"][columns["losses"] > columns["gross_losses"] * (1 + 1e-9)]:
        text = f"{line}: expected net claims exceed gross ones, and the onerous test uses the gross."
        context.find("ifrs17.net_above_gross", "warning", text, line, "Check its loss ratios.")
    by_line = _by_line(section, contracts, unearned, curve, margins, notes_pv)
    names, members = membership(contracts.get("group", contracts["line"]).tolist())
    if clash := [name for name in names if name_key(name) == "total"]:
        raise table.error(f"has the group '{clash[0]}'; expected another name")
    of_line = [names[i] for i in members.argmax(axis=0)]
    groups = _with_adjustments(context, {name: members @ amounts for name, amounts in by_line.items()}, names, other)
    if len(groups["claims"]) > len(names):
        names = [*names, APART]
    receivable, adjustments = groups["premiums_receivable"], groups["premium_adjustments"]
    unearned_part = groups["unearned_premium"] - receivable - groups["acquisition_cash_flows"]
    groups["before_loss"] = unearned_part + groups["financing"] + adjustments
    costs = groups["claims"] + groups["risk_adjustment"] + groups["expenses"]
    groups["fulfilment"] = costs - receivable + groups["receivable_discount"] + adjustments
    groups["loss_component"] = np.maximum(groups["fulfilment"] - groups["before_loss"], 0)
    groups["lrc"] = groups["before_loss"] + groups["loss_component"]
    groups["recovery_share"] = filled(ratio(groups["recoverable"], groups["claims"]), 0.0)
    groups["loss_recovery"] = groups["loss_component"] * groups["recovery_share"]
    owed = groups["unearned_commission"] + groups["premiums_payable"] + groups["ceded_adjustments"]
    groups["asset"] = groups["loss_recovery"] + groups["ceded_upr"] - owed
    for name, loss in zip(names, groups["loss_component"], strict=True):
        if loss > 0:
            text = f"Under IFRS 17, {name} is onerous, with a loss component of {context.money(loss)}."
            context.find("ifrs17.onerous", "warning", text, name)
    index = pd.Index(names, name="group" if "group" in contracts else "line")
    terms = {"group": of_line, "financing_rate": contracts["financing_rate"], "margin": margins}
    terms["treaty_months"] = contracts["treaty_months"]
    frame = pd.DataFrame(np.column_stack(list(groups.values())), index, list(groups))
    return Coverage(frame, pd.DataFrame(by_line | terms, unearned.index), unearned)


def _with_adjustments(context: Context, groups: Columns, names: list[str], other: Adjustments) -> Columns:
    """Premium still to be refunded or billed is within the contract (IFRS 17.B65). A last row has any in no group."""
    place = {name_key(name): i for i, name in enumerate(names)}
    size = len(names) + any(not group for _, group in other.places.values())
    added = {name: np.zeros(size) for name in ("premium_adjustments", "ceded_adjustments")}
    for ((kind, name), (is_ceded, group)), amount in zip(other.places.items(), other.other["amount"], strict=True):
        if group and name_key(group) not in place:
            message = f"{name}: `ifrs17_group` is '{group}', which `ifrs17.contracts` lacks. {nearest(group, names)}"
            raise context.error(f"premium.other.{kind}", message)
        added["ceded_adjustments" if is_ceded else "premium_adjustments"][place.get(name_key(group), -1)] += amount
    return {name: np.append(amounts, np.zeros(size - len(names))) for name, amounts in groups.items()} | added


def _by_line(
    section: Ifrs17, contracts: Columns, unearned: Unearned, curve: Curve, margins: Floats, notes_pv: Floats | None
) -> Columns:
    lines, pattern_lines = unearned.columns, unearned.pattern_lines
    for line in pattern_lines:
        unearned.net_payments(line)  # refuses a line that has only a discount factor
    factors = {
        basis: np.array([present_value(*unearned.payments[line][basis].flows(), curve) for line in pattern_lines])
        for basis in ("gross", "net")
    }
    pv = (lines["gross_losses"] + lines["ulae"]) * factors["gross"]
    # Only a treaty that is already entered into can recover a loss (IFRS 17.B119C).
    retained = lines["net_upr"] * lines["loss_ratio"] * (1 + lines["alae_ratio"]) + lines["ulae"]
    is_all_future = (lines["ceded_upr"] == 0) & (lines["reinsurance_cost"] > 0)
    shares = filled(contracts["recovery_share"], ratio(lines["ceded_pv"], pv if notes_pv is None else notes_pv))
    ceded = filled(shares * pv, np.where(is_all_future, 0.0, np.maximum(pv - retained * factors["net"], 0)))
    of_future_treaties = (retained - lines["losses"] - lines["ulae"]) * factors["net"]
    all_ceded = np.maximum(pv - retained * factors["net"] + of_future_treaties, 0)
    all_ceded = filled(contracts["recovery_share"] * pv + of_future_treaties, filled(shares * pv, all_ceded))
    later = curve.discount(lines["accident_date"])
    maintenance = lines["maintenance"] * (
        later if unearned.section.discount_maintenance or section.discount_expenses else 1
    )
    receivable, rates = contracts["premiums_receivable"], filled(contracts["financing_rate"], 0.0)
    growth = [
        unearned.earning[line].growth(rate) if rate else 1.0 for line, rate in zip(pattern_lines, rates, strict=True)
    ]
    return {
        "unearned_premium": lines["gross_upr"],
        "premiums_receivable": receivable,
        "acquisition_cash_flows": contracts["acquisition_cash_flows"],
        "claims": pv,
        "risk_adjustment": pv * margins,
        "expenses": maintenance + lines["contingent_commission"] * (later if section.discount_expenses else 1),
        "recoverable": ceded * (1 - defaults(section, reinsured_as(section, unearned), ceded)),
        "all_ceded": all_ceded,
        "ceded_upr": lines["ceded_upr"],
        "unearned_commission": lines["unearned_commission"],
        "premiums_payable": contracts["premiums_payable"],
        "financing": (lines["gross_upr"] - receivable - contracts["acquisition_cash_flows"]) * (np.array(growth) - 1),
        "receivable_discount": receivable * (1 - curve.discount(filled(contracts["receivable_months"], 0.0) / 12)),
    }


def reinsured_as(section: Ifrs17, unearned: Unearned) -> list[str]:
    """The line whose allowance for non-performance each one takes."""
    given = section.non_performance
    return [line if given and given.names_line(line) else other for line, other in unearned.pattern_lines.items()]


def unexpired_cash_flows(section: Ifrs17, coverage: Coverage) -> pd.DataFrame:
    """By line, without risk adjustment. `issued` is future claims and expenses.

    `held` is the recoveries under present and future treaties, less what the future ones will cost.
    """
    lines, ceded = coverage.lines, coverage.lines["all_ceded"].to_numpy()
    recovered = ceded * (1 - defaults(section, reinsured_as(section, coverage.unearned), ceded))
    held = recovered - coverage.unearned.columns["reinsurance_cost"]
    return pd.DataFrame({"issued": lines["claims"] + lines["expenses"], "held": held})


def coverage_margin(context: Context, section: Ifrs17, incurred: Incurred | None, line: str, claims_line: str) -> float:
    """The risk adjustment of a line's future claims, as a share of their present value."""
    risk, year = section.risk_adjustment, context.calendar.year
    for given in (risk.coverage_margin, risk.margin if risk.method == "margin" else None):
        if given and (found := given.get(line if given.names_line(line) else claims_line, year)) is not None:
            return found
    found = incurred.ratio(claims_line) if incurred else None
    return context.need(found, f"{KEY}.coverage_margin", f"expected a margin for {line}")
