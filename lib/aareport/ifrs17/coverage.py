"""The liability for remaining coverage under the premium allocation approach, and the onerous test."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.errors import nearest
from aareport.finance import Curve, Floats
from aareport.finance.arrays import filled, ratio
from aareport.ifrs17.amounts import Columns
from aareport.ifrs17.bound import value_bound
from aareport.ifrs17.ceded_coverage import ceded_claims, check_treaties_parted, discount_factors, months_of_treaties
from aareport.ifrs17.checks import report_onerous
from aareport.ifrs17.cohorts import check_years_of_issue, value_cohorts
from aareport.ifrs17.given_coverage import GENERAL_MODEL, external_coverage
from aareport.ifrs17.gross_ratios import on_gross_ratios
from aareport.ifrs17.incurred import Incurred, non_performance_shares
from aareport.ifrs17.risk_settings import KEY
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table, membership
from aareport.inputs.varying import Varying
from aareport.premium.other_liabilities import Adjustments
from aareport.premium.unearned import Unearned
from aareport.words import say

APART = "Adjustments in no group"


@dataclass(frozen=True, eq=False)
class Coverage:
    """The remaining coverage of contracts issued, and its reinsurance."""

    contract_groups: pd.DataFrame
    """By group of contracts: the liability, its onerous test, and its reinsurance."""
    lines: pd.DataFrame
    """The amounts behind those, with each line's `group` of contracts, `financing_rate` and `margin`."""
    unearned: Unearned
    """With the gross loss ratios that the test uses."""
    pools: dict[str, dict[str, float]] = field(default_factory=dict)
    """By line, the amounts of `ifrs17.external_coverage`. Each is also a row of `contract_groups`, and has no test."""
    ceded_adjustments_payable: float = 0.0
    """The premiums of `premium.other` that are still to be paid to reinsurers. The asset is net of them."""
    general_model: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=GENERAL_MODEL, dtype=float))
    """Those of the `pools` that are under the general model, with the parts of their liability."""
    cohorts: pd.DataFrame | None = None
    """The test of each annual cohort. A row of `contract_groups` that has cohorts carries the sum of their losses."""
    bound: pd.DataFrame | None = None
    """The test of the contracts that are bound but not begun. Their losses join their line's loss component."""

    @property
    def groups(self) -> pd.DataFrame:
        """The released name of `contract_groups`."""
        return self.contract_groups


def value_coverage(
    context: Context,
    section: Ifrs17,
    table: Table,
    unearned: Unearned,
    adjustments: Adjustments,
    curve: Curve,
    incurred: Incurred | None,
    notes_pv: Floats | None,
) -> Coverage:
    """By group of contracts: the liability, its test against the fulfilment cash flows, and any loss component.

    `notes_pv` is each line's gross present value on the notes' basis, of which a given `ceded_pv` is a part.
    """
    contracts = _contracts_by_line(table, unearned.index.tolist())
    margins = np.array(
        [
            _coverage_margin(context, section, incurred, line, claims_line)
            for line, claims_line in unearned.pattern_lines.items()
        ]
    )
    unearned = on_gross_ratios(context, unearned)
    _check_net_claims(context, unearned.columns)
    by_line = _by_line(section, contracts, unearned, curve, margins=margins, notes_pv=notes_pv)

    # Without a `group` column, each line is a group of contracts.
    grouped_by = "group" if "group" in contracts else "line"
    contract_groups, is_member = membership(contracts[grouped_by].tolist())
    _refuse_reserved_names(table, contract_groups)
    terms = {
        "group": [contract_groups[row] for row in is_member.argmax(axis=0)],
        "financing_rate": contracts["financing_rate"],
        "margin": margins,
        "treaty_months": months_of_treaties(table, contracts, unearned),
    }

    amounts = {column: is_member @ of_lines for column, of_lines in by_line.items()}
    contract_groups, amounts = _with_adjustments(context, contract_groups, amounts, adjustments)
    lines = pd.DataFrame(by_line | terms, unearned.index)
    cohorts = _cohorts(context, section, unearned, lines)
    bound = _bound(context, section, unearned, lines, curve)
    amounts |= _of_bound(bound, contract_groups)
    amounts |= _liability(amounts, _by_group(cohorts, "loss_component", contract_groups))
    amounts |= _reinsurance_asset(amounts)
    is_onerous = amounts["loss_component"][is_member.argmax(axis=0)] > 0
    check_treaties_parted(context, contracts, unearned, is_onerous)
    pools: dict[str, dict[str, float]] = {}
    general_model = pd.DataFrame(columns=GENERAL_MODEL, dtype=float)
    amounts["general_model"] = np.zeros(len(contract_groups))
    if section.external_coverage:
        valued_by_others = incurred.claims.external if incurred else {}
        taken = [*unearned.index, *contract_groups]
        pools, general_model = external_coverage(context, section.external_coverage, valued_by_others, taken)
    for line, given in pools.items():
        contract_groups = [*contract_groups, line]
        amounts = {column: np.append(of_rows, given.get(column, 0.0)) for column, of_rows in amounts.items()}
    for contract_group, loss_component in zip(contract_groups, amounts["loss_component"], strict=True):
        report_onerous(context, contract_group, loss_component)

    index = pd.Index(contract_groups, name=grouped_by)
    return Coverage(
        contract_groups=pd.DataFrame(np.column_stack(list(amounts.values())), index, list(amounts)),
        lines=lines,
        unearned=unearned,
        pools=pools,
        ceded_adjustments_payable=_ceded_adjustments_payable(adjustments),
        general_model=general_model,
        cohorts=cohorts,
        bound=bound,
    )


def _cohorts(context: Context, section: Ifrs17, unearned: Unearned, lines: pd.DataFrame) -> pd.DataFrame | None:
    if section.cohorts is None:
        check_years_of_issue(context, unearned, divided_lines=[])
        return None
    check_years_of_issue(context, unearned, divided_lines=section.cohorts.frame["line"].tolist())
    return value_cohorts(context, section.cohorts, lines, unearned)


def _bound(
    context: Context, section: Ifrs17, unearned: Unearned, lines: pd.DataFrame, curve: Curve
) -> pd.DataFrame | None:
    if section.bound is None:
        return None
    bound = value_bound(context, section.bound, unearned, lines, curve)
    looked_up_as = dict(zip(unearned.index, reinsured_as(section, unearned), strict=True))
    ceded = (bound["loss"] * bound["recovery_share"]).to_numpy()
    not_paid = non_performance_shares(section, [looked_up_as[line] for line in bound["line"]], ceded)
    return bound.assign(recovery=ceded * (1 - not_paid))


def _by_group(rows: pd.DataFrame | None, column: str, contract_groups: list[str]) -> Floats:
    """The sum of a column for each group of contracts; NaN for one that has no rows."""
    if rows is None:
        return np.full(len(contract_groups), np.nan)
    return rows.groupby("group")[column].sum().reindex(contract_groups).to_numpy()


def _of_bound(bound: pd.DataFrame | None, contract_groups: list[str]) -> Columns:
    return {
        "bound_loss": filled(_by_group(bound, "loss", contract_groups), 0.0),
        "bound_recovery": filled(_by_group(bound, "recovery", contract_groups), 0.0),
    }


def _liability(amounts: Columns, losses_of_cohorts: Floats) -> Columns:
    """The liability of each group of contracts, with a loss component where the fulfilment cash flows exceed it.

    One cohort's margin does not offset another's loss, so `not_offset` is what testing them apart adds.
    """
    receivable = amounts["premiums_receivable"]
    adjustments = amounts["premium_adjustments"]

    unearned_cash = amounts["unearned_premium"] - receivable - amounts["acquisition_cash_flows"]
    before_loss = unearned_cash + amounts["financing"] + adjustments

    future_costs = amounts["claims"] + amounts["risk_adjustment"] + amounts["expenses"]
    fulfilment = future_costs - receivable + amounts["receivable_discount"] + adjustments

    as_a_whole = np.maximum(fulfilment - before_loss, 0)
    not_offset = filled(losses_of_cohorts - as_a_whole, 0.0)
    loss_component = filled(losses_of_cohorts, as_a_whole) + amounts["bound_loss"]
    return {
        "before_loss": before_loss,
        "fulfilment": fulfilment,
        "not_offset": not_offset,
        "loss_component": loss_component,
        "lrc": before_loss + loss_component,
    }


def _reinsurance_asset(amounts: Columns) -> Columns:
    """The asset of each group of contracts: its loss recovery and ceded premium, less what is owed to reinsurers."""
    recovery_share = filled(ratio(amounts["recoverable"], amounts["claims"]), 0.0)
    loss_in_force = amounts["loss_component"] - amounts["bound_loss"]
    loss_recovery = loss_in_force * recovery_share + amounts["bound_recovery"]
    owed = amounts["unearned_commission"] + amounts["premiums_payable"] + amounts["ceded_adjustments"]
    return {
        "recovery_share": recovery_share,
        "loss_recovery": loss_recovery,
        "asset": loss_recovery + amounts["ceded_upr"] - owed,
    }


def _with_adjustments(
    context: Context, contract_groups: list[str], amounts: Columns, adjustments: Adjustments
) -> tuple[list[str], Columns]:
    """The groups of contracts and their amounts, with the premium that is still to be refunded or billed.

    That premium is within the contract (IFRS 17.B65). A last row, APART, has any that is in no group of contracts.
    """
    row_of = {name_key(name): row for row, name in enumerate(contract_groups)}
    row_apart = len(contract_groups)
    names = contract_groups
    if any(not contract_group for _, contract_group in adjustments.places.values()):
        names = [*contract_groups, APART]
        amounts = {column: np.append(of_rows, 0.0) for column, of_rows in amounts.items()}

    issued = np.zeros(len(names))
    ceded = np.zeros(len(names))
    for (kind, name), amount in zip(adjustments.places, adjustments.other["amount"], strict=True):
        is_ceded, contract_group = adjustments.places[kind, name]
        if contract_group and name_key(contract_group) not in row_of:
            hint = nearest(contract_group, contract_groups)
            message = f"{name}: `ifrs17_group` is '{contract_group}', which `ifrs17.contracts` lacks. {hint}"
            raise context.error(f"premium.other.{kind}", message)
        row = row_of.get(name_key(contract_group), row_apart)
        if is_ceded:
            ceded[row] += amount
        else:
            issued[row] += amount
    return names, amounts | {"premium_adjustments": issued, "ceded_adjustments": ceded}


def _ceded_adjustments_payable(adjustments: Adjustments) -> float:
    """The adjustments of premium that the company is still to pay to its reinsurers."""
    payable = 0.0
    for (kind, name), amount in zip(adjustments.places, adjustments.other["amount"], strict=True):
        if adjustments.places[kind, name].is_ceded and kind != "profit_commission":
            payable += max(amount, 0.0)
    return payable


def _by_line(
    section: Ifrs17, contracts: Columns, unearned: Unearned, curve: Curve, *, margins: Floats, notes_pv: Floats | None
) -> Columns:
    """Each line's part of the amounts that the liability, the onerous test and the reinsurance asset are made from."""
    premium = unearned.columns
    for line in unearned.pattern_lines:
        unearned.net_payments(line)  # refuses a line that has only a discount factor
    claims_pv = (premium["gross_losses"] + premium["ulae"]) * discount_factors(unearned, "gross", curve)
    ceded = ceded_claims(contracts, unearned, curve, claims_pv, notes_pv)

    receivable = contracts["premiums_receivable"]
    years_until_received = filled(contracts["receivable_months"], 0.0) / 12
    return {
        "unearned_premium": premium["gross_upr"],
        "premiums_receivable": receivable,
        "acquisition_cash_flows": contracts["acquisition_cash_flows"],
        "claims": claims_pv,
        "risk_adjustment": claims_pv * margins,
        "expenses": _expenses(section, unearned, curve),
        "recoverable": _after_non_performance(section, unearned, ceded.treaties_in_force),
        "all_ceded": ceded.all_treaties,
        "ceded_upr": premium["ceded_upr"],
        "unearned_commission": premium["unearned_commission"],
        "premiums_payable": contracts["premiums_payable"],
        "financing": _financing(contracts, unearned),
        "receivable_discount": receivable * (1 - curve.discount(years_until_received)),
    }


def _expenses(section: Ifrs17, unearned: Unearned, curve: Curve) -> Floats:
    """Maintenance and contingent commissions. Where they are discounted, it is from the average accident date."""
    premium = unearned.columns
    to_accident = curve.discount(premium["accident_date"])
    maintenance = premium["maintenance"]
    commissions = premium["contingent_commission"]
    if section.discount_expenses or unearned.section.discount_maintenance:
        maintenance = maintenance * to_accident
    if section.discount_expenses:
        commissions = commissions * to_accident
    return maintenance + commissions


def _financing(contracts: Columns, unearned: Unearned) -> Floats:
    """The interest that has accreted on each line's liability since its policies began."""
    rates = filled(contracts["financing_rate"], 0.0)
    accumulation = np.ones(len(rates))
    for row, line in enumerate(unearned.pattern_lines):
        if rates[row]:
            accumulation[row] = unearned.earning[line].growth(rates[row])
    principal = unearned.columns["gross_upr"] - contracts["premiums_receivable"] - contracts["acquisition_cash_flows"]
    return principal * (accumulation - 1)


def _coverage_margin(
    context: Context, section: Ifrs17, incurred: Incurred | None, line: str, claims_line: str
) -> float:
    """The risk adjustment of a line's future claims, as a share of their present value.

    It is the coverage margin given, or else the latest accident year's margin, or else that of the incurred claims.
    """
    risk = section.risk_adjustment
    year = context.calendar.year
    margin = None
    if risk.coverage_margin:
        margin = risk.coverage_margin.get(_line_to_look_up(risk.coverage_margin, line, claims_line), year)
    if margin is None and risk.method == "margin" and risk.margin:
        margin = risk.margin.get(_line_to_look_up(risk.margin, line, claims_line), year)
    if margin is None and risk.method == "cost_of_capital" and risk.capital is not None:
        why = f"expected a margin for {line}, since the run-off of capital that is given is for incurred claims alone"
        return context.need(margin, f"{KEY}.coverage_margin", why)
    if margin is None and incurred:
        margin = incurred.ratio(claims_line)
    return context.need(margin, f"{KEY}.coverage_margin", f"expected a margin for {line}")


def _line_to_look_up(setting: Varying[float] | None, line: str, claims_line: str) -> str:
    """A line takes the setting under its own name, or else that of the claims line whose pattern it follows."""
    if setting and setting.names_line(line):
        return line
    return claims_line


def reinsured_as(section: Ifrs17, unearned: Unearned) -> list[str]:
    """For each line, the line whose allowance for non-performance it takes."""
    return [
        _line_to_look_up(section.non_performance, line, claims_line)
        for line, claims_line in unearned.pattern_lines.items()
    ]


def _after_non_performance(section: Ifrs17, unearned: Unearned, ceded: Floats) -> Floats:
    """Each line's ceded amount, less the share that reinsurers are expected not to pay."""
    return ceded * (1 - non_performance_shares(section, reinsured_as(section, unearned), ceded))


def unexpired_cash_flows(section: Ifrs17, coverage: Coverage) -> pd.DataFrame:
    """By line, without risk adjustment. `issued` is future claims and expenses.

    `held` is the recoveries under present and future treaties, less what the future ones will cost.
    """
    lines = coverage.lines
    recoveries = _after_non_performance(section, coverage.unearned, lines["all_ceded"].to_numpy())
    held = recoveries - coverage.unearned.columns["reinsurance_cost"]
    cash_flows = pd.DataFrame({"issued": lines["claims"] + lines["expenses"], "held": held})
    for line, given in coverage.pools.items():
        if not np.isnan(given["future_claims"]):  # or else the capital test warns of it
            cash_flows.loc[line] = [given["future_claims"], 0.0]
    return cash_flows


def _contracts_by_line(table: Table, lines: list[str]) -> Columns:
    """The columns of `ifrs17.contracts`, in the order of `lines`. It must have a row for each, and no other."""
    table.check_lines(lines, "is not in `premium.lines`")
    written = table.frame["line"].tolist()
    lacking = set(lines) - set(written)
    if lacking:
        raise table.error(f"has no row for {min(lacking)}; expected one for each line of `premium.lines`")
    order = [written.index(line) for line in lines]
    return {name: column[order] for name, column in table.arrays(premiums_payable=0.0).items()}


def _refuse_reserved_names(table: Table, contract_groups: list[str]) -> None:
    for name in contract_groups:
        if name_key(name) == "total":
            raise table.error(f"has the group '{name}'; expected another name")


def _check_net_claims(context: Context, premium: Columns) -> None:
    exceeds_gross = premium["losses"] > premium["gross_losses"] * (1 + 1e-9)
    for line in premium["line"][exceeds_gross].tolist():
        text = say("{line}: expected net claims exceed gross ones, and the onerous test uses the gross.", line=line)
        context.find("ifrs17.net_above_gross", "warning", text, line, say("Check its loss ratios."))
