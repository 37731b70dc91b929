"""Portfolios of contracts issued and of reinsurance held, as assets or as liabilities (IFRS 17.78).

What is placed in a portfolio is called an item. Most items are lines of business. The others are amounts that belong
to no line, such as a settlement held apart, or the adjustments to remaining coverage that are in no group of contracts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.prose import Severity
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.group import GROUP, GroupContracts
from aareport.ifrs17.row_labels import ROW_LABELS
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.inputs.varying import Varying
from aareport.words import listed, say

SIDES = ("issued_liabilities", "issued_assets", "held_assets", "held_liabilities")
MIXED = "direct and assumed"
# The valuation's columns for incurred claims, their risk adjustment, remaining coverage, and the loss within it.
_ISSUED_COLUMNS = ("lic", "risk_adjustment", "lrc", "loss_component")
_HELD_COLUMNS = ("asset", "ceded_risk_adjustment", "asset", "loss_recovery")


@dataclass(frozen=True, eq=False)
class Portfolios:
    """Amounts are positive on the side of the balance sheet on which their portfolio stands."""

    rows: pd.DataFrame
    """By one of SIDES and by portfolio: its `kind`, its `lines`, and its `coverage` and `incurred` claims.

    Within those two are the `loss` component, or its recovery, and the `risk_adjustment`.
    """
    findings: list[Finding]

    def total(self, side: str) -> float:
        """The carrying amount of all the portfolios on one of SIDES."""
        is_on_side = self.rows.index.get_level_values("side") == side
        return float(self.rows.loc[is_on_side, ["coverage", "incurred"]].sum(axis=None))

    def components(self, side: str) -> dict[str, float]:
        """The same total in the four columns of a reconciliation (IFRS 17.100)."""
        on_side = self.rows[self.rows.index.get_level_values("side") == side]
        loss = float(on_side["loss"].sum())
        risk_adjustment = float(on_side["risk_adjustment"].sum())
        return {
            "coverage": float(on_side["coverage"].sum()) - loss,
            "loss": loss,
            "pv": float(on_side["incurred"].sum()) - risk_adjustment,
            "risk_adjustment": risk_adjustment,
        }


class _Business(NamedTuple):
    """What there is to place in portfolios, apart from group life and health."""

    lines: list[str]
    other_items: list[str]
    """The items that are not lines."""
    contract_groups: dict[str, str]
    """The group of contracts of each line that has remaining coverage."""

    def contract_group_of(self, item: str) -> str:
        """An item that is in no group of contracts counts as one itself."""
        return self.contract_groups.get(item, item)

    def lines_in(self, contract_group: str) -> list[str]:
        """The lines that make up a group of contracts."""
        return [line for line, its_group in self.contract_groups.items() if its_group == contract_group]


class _Placement(NamedTuple):
    """By item: every line, and those of the other items that `ifrs17.portfolios` places."""

    issued: dict[str, str]
    """The portfolio of its contracts."""
    held: dict[str, str]
    """The portfolio of its reinsurance."""
    kinds: dict[str, str]
    """`direct`, `assumed` or MIXED."""


class _Balance(NamedTuple):
    """One item's amounts. For contracts issued a liability is positive, and for reinsurance held an asset is."""

    item: str
    coverage: float = 0.0
    incurred: float = 0.0
    loss: float = 0.0
    risk_adjustment: float = 0.0


class _Portfolio(NamedTuple):
    """One portfolio's amounts, with the signs of `_Balance`."""

    name: str
    kind: str
    """`direct`, `assumed`, MIXED or `held`. It is empty for contracts issued that are of no line."""
    lines: list[str]
    coverage: float
    incurred: float
    loss: float
    risk_adjustment: float

    @property
    def carrying_amount(self) -> float:
        """Remaining coverage plus incurred claims."""
        return self.coverage + self.incurred


def sort_portfolios(
    context: Context, table: Table | None, assumed: Varying[float] | None, valued: Ifrs17Liabilities
) -> Portfolios:
    """Adds up the balances by portfolio, and presents each portfolio as an asset or as a liability.

    Without a `table`, each group of contracts is a portfolio, or else each line is. Any other item stands
    alone, unless the table places it or there is only one portfolio.
    """
    business = _business(valued)
    assumed_shares = _assumed_shares(business.lines, assumed, valued.remaining)
    kinds = {line: _kind_of_line(share) for line, share in assumed_shares.items()}
    if table:
        placement = _given_placement(table, business, kinds)
    else:
        by_contract_group = {line: business.contract_group_of(line) for line in business.lines}
        placement = _Placement(issued=by_contract_group, held=by_contract_group, kinds=kinds)
    _check_mixed_lines(context, assumed_shares)

    portfolios = []
    for is_held in (False, True):
        portfolios += _pc_portfolios(context, valued, business, placement, is_held)
    if valued.group_contracts:
        portfolios += _group_portfolios(valued.group_contracts)
    return Portfolios(_presented(portfolios), context.findings)


def _business(valued: Ifrs17Liabilities) -> _Business:
    """The lines of incurred claims and of remaining coverage, and the other items of either."""
    lines: list[str] = []
    items: list[str] = []
    contract_groups: dict[str, str] = {}
    if valued.incurred:
        lines += valued.incurred.claims.undiscounted("gross").index.tolist()
        items += valued.incurred.names
    if valued.remaining:
        contract_groups = valued.remaining.lines["group"].to_dict()
        lines += [line for line in contract_groups if line not in lines]
        items += valued.remaining.contract_groups.index.tolist()
    other_items = [item for item in items if item not in lines and item not in contract_groups.values()]
    return _Business(lines, other_items, contract_groups)


def _assumed_shares(lines: list[str], assumed: Varying[float] | None, coverage: Coverage | None) -> dict[str, float]:
    """The share of each line that is assumed: that given for its claims, or else that of its unearned premium."""
    shares = dict.fromkeys(lines, 0.0)
    if assumed:
        shares = {line: assumed.get(line) or 0.0 for line in lines}
    if coverage:
        premium = coverage.unearned.columns
        for line, assumed_upr, gross_upr in zip(
            premium["line"], premium["assumed_upr"], premium["gross_upr"], strict=True
        ):
            if gross_upr and not shares[line]:
                shares[line] = assumed_upr / gross_upr
    return shares


def _kind_of_line(assumed_share: float) -> str:
    if assumed_share == 0:
        return "direct"
    if assumed_share == 1:
        return "assumed"
    return MIXED


def _kind_of_portfolio(kinds_of_lines: set[str]) -> str:
    if not kinds_of_lines:
        return ""
    if len(kinds_of_lines) > 1:
        return MIXED
    return kinds_of_lines.pop()


def _given_placement(table: Table, business: _Business, default_kinds: dict[str, str]) -> _Placement:
    """The placement in `ifrs17.portfolios`. A portfolio keeps its name as it is first spelt."""
    table.check_lines([*business.lines, *business.other_items], "has no claims or contracts")
    given = {cells["line"]: cells for cells in table.records().values()}
    lacking = [line for line in business.lines if line not in given]
    if lacking:
        raise table.error(f"has no row for {listed(lacking)}; expected one for each line in `ifrs17.portfolios`")
    items = business.lines + [item for item in business.other_items if item in given]

    spellings: dict[str, str] = {}

    def first_spelling(portfolio_name: str) -> str:
        return spellings.setdefault(name_key(portfolio_name), portfolio_name)

    issued = {item: first_spelling(given[item]["portfolio"]) for item in items}
    held = dict(issued)
    for item in items:
        if pd.notna(given[item]["held"]):
            held[item] = first_spelling(given[item]["held"])
    kinds = {line: given[line].get("kind", default_kinds[line]) for line in business.lines}
    placement = _Placement(issued, held, kinds)
    _refuse_split_contract_groups(table, business, placement)
    return placement


def _refuse_split_contract_groups(table: Table, business: _Business, placement: _Placement) -> None:
    """All the lines of a group of contracts lie in one portfolio, and so does their reinsurance."""
    for contract_group in dict.fromkeys(business.contract_groups.values()):
        lines = business.lines_in(contract_group)
        for column, portfolio_of in (("portfolio", placement.issued), ("held", placement.held)):
            portfolios = sorted({portfolio_of[line] for line in lines})
            if len(portfolios) > 1:
                message = f"the group {contract_group} lies in {listed(portfolios)}; expected one"
                raise table.error(message, column=column)


def _check_mixed_lines(context: Context, assumed_shares: dict[str, float]) -> None:
    mixed_lines = [line for line, share in assumed_shares.items() if 0 < share < 1]
    if mixed_lines:
        text = say(
            "{lines}: direct and assumed contracts are valued together, in one portfolio.", lines=listed(mixed_lines)
        )
        advice = say("To part them, give each a line of its own.")
        context.find("ifrs17.mixed_portfolio", "notice", text, advice=advice)


def _balances(valued: Ifrs17Liabilities, business: _Business, is_held: bool) -> list[_Balance]:
    """The incurred claims of each item, and the remaining coverage of each group of contracts."""
    incurred, risk_adjustment, coverage, loss = _ISSUED_COLUMNS
    if is_held:
        incurred, risk_adjustment, coverage, loss = _HELD_COLUMNS
    balances = []
    if valued.incurred:
        claims = valued.incurred.by_line
        for item, amount, margin in zip(claims.index, claims[incurred], claims[risk_adjustment], strict=True):
            if is_held:
                amount -= valued.incurred.funds_withheld.get(item, 0.0)
            balances.append(_Balance(item, incurred=amount, risk_adjustment=margin))
    if valued.remaining:
        groups = valued.remaining.contract_groups
        for contract_group, amount, its_loss in zip(groups.index, groups[coverage], groups[loss], strict=True):
            balances.append(_Balance(_item_for_coverage(business, contract_group), coverage=amount, loss=its_loss))
    return balances


def _item_for_coverage(business: _Business, contract_group: str) -> str:
    """The item whose portfolio takes a group of contracts' remaining coverage, which is not known by line.

    All the lines of a group lie in one portfolio, so its first line serves as well as any other.
    """
    lines = business.lines_in(contract_group)
    if lines:
        return lines[0]
    return contract_group  # a line that another actuary valued, or the adjustments that name no group of contracts


def _portfolio_names(business: _Business, placement: _Placement, is_held: bool) -> dict[str, str]:
    """The name of the portfolio of each item that has one. If there is only one portfolio, every item is in it."""
    placed = placement.issued
    if is_held:
        placed = placement.held
    distinct_names = set(placed.values())
    if len(distinct_names) == 1:
        return placed | dict.fromkeys(business.other_items, distinct_names.pop())
    return placed


def _pc_portfolios(
    context: Context, valued: Ifrs17Liabilities, business: _Business, placement: _Placement, is_held: bool
) -> list[_Portfolio]:
    """The portfolios of P&C contracts issued, or of their reinsurance held, that have an amount."""
    portfolio_of = _portfolio_names(business, placement, is_held)

    # Sort the balances into portfolios. An item that has no portfolio stands alone, under its own name.
    balances_by_portfolio: dict[str, list[_Balance]] = {}
    for balance in _balances(valued, business, is_held):
        portfolio_name = portfolio_of.get(balance.item, balance.item)
        balances_by_portfolio.setdefault(portfolio_name, []).append(balance)
    items_standing_alone = [item for item in business.other_items if item not in portfolio_of]

    # Add up each portfolio.
    portfolios = []
    for portfolio_name, balances in balances_by_portfolio.items():
        coverage = sum(balance.coverage for balance in balances)
        incurred = sum(balance.incurred for balance in balances)
        if not (coverage or incurred):
            continue
        lines_placed = [line for line in business.lines if portfolio_of[line] == portfolio_name]
        lines = _lines_with_amounts(business, lines_placed, balances)
        if is_held:
            kind = "held"
        else:
            kind = _kind_of_portfolio({placement.kinds[line] for line in lines})
        loss = sum(balance.loss for balance in balances)
        risk_adjustment = sum(balance.risk_adjustment for balance in balances)
        portfolio = _Portfolio(portfolio_name, kind, lines, coverage, incurred, loss, risk_adjustment)
        if portfolio_name in items_standing_alone:
            _report_no_portfolio(context, portfolio)
        portfolios.append(portfolio)
    return portfolios


def _lines_with_amounts(business: _Business, lines: list[str], balances: list[_Balance]) -> list[str]:
    """Those of the lines whose group of contracts has a balance other than zero."""
    contract_groups = {
        business.contract_group_of(balance.item) for balance in balances if balance.coverage or balance.incurred
    }
    return [line for line in lines if business.contract_group_of(line) in contract_groups]


def _report_no_portfolio(context: Context, portfolio: _Portfolio) -> None:
    """An item that stands alone draws a warning if that puts it on the other side of the balance sheet."""
    severity: Severity = "notice"
    if portfolio.carrying_amount < 0:
        severity = "warning"
    label = ROW_LABELS.get(portfolio.name, portfolio.name)
    text = say("“{name}” is in no portfolio, and is shown as if it were one.", name=label)
    # Translators: “It” is a line, or another item of the liabilities.
    advice = say("Give it a row in ifrs17.portfolios, or each adjustment an `ifrs17_group`.")
    context.find("ifrs17.no_portfolio", severity, text, portfolio.name, advice)


def _group_portfolios(contracts: GroupContracts) -> list[_Portfolio]:
    """Group life and health is one portfolio issued, and its reinsurance is one held."""
    totals = contracts.totals
    issued = _Portfolio(
        GROUP,
        kind="direct",
        lines=[],
        coverage=totals.get("lrc", 0.0),
        incurred=totals.get("lic", 0.0),
        loss=totals.get("loss_component", 0.0),
        risk_adjustment=contracts.claims.rows["risk_adjustment"].sum(),
    )
    held = _Portfolio(
        GROUP,
        kind="held",
        lines=[],
        coverage=totals.get("reinsurance_coverage", 0.0),
        incurred=totals.get("reinsurance_incurred", 0.0),
        loss=contracts.coverage["loss_recovery"].sum(),
        risk_adjustment=contracts.claims.rows["ceded_risk_adjustment"].sum(),
    )
    return [portfolio for portfolio in (issued, held) if portfolio.coverage or portfolio.incurred]


def _side_and_sign(portfolio: _Portfolio) -> tuple[str, int]:
    """Where a portfolio stands on the balance sheet (IFRS 17.78), and the sign that makes it positive there."""
    if portfolio.kind == "held":
        if portfolio.carrying_amount < 0:
            return "held_liabilities", -1
        return "held_assets", 1
    if portfolio.carrying_amount < 0:
        return "issued_assets", -1
    return "issued_liabilities", 1


def _presented(portfolios: list[_Portfolio]) -> pd.DataFrame:
    """The portfolios in the order of SIDES, each positive on its side."""
    rows = {}
    for portfolio in portfolios:
        side, sign = _side_and_sign(portfolio)
        rows[side, portfolio.name] = {
            "kind": portfolio.kind,
            "lines": ", ".join(portfolio.lines),
            "coverage": sign * portfolio.coverage,
            "incurred": sign * portfolio.incurred,
            "loss": sign * portfolio.loss,
            "risk_adjustment": sign * portfolio.risk_adjustment,
        }
    keys = []
    for side in SIDES:
        keys += [(side, name) for its_side, name in rows if its_side == side]
    index = pd.MultiIndex.from_tuples(keys, names=["side", "portfolio"])
    return pd.DataFrame(
        [rows[key] for key in keys], index, ["kind", "lines", "coverage", "incurred", "loss", "risk_adjustment"]
    )
