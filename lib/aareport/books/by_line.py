"""The insurance service result by line, which adds up to that of the statement of profit or loss.

An amount is on the line that the table of movements names. A loss component or an adjustment belongs to a group of
contracts, and is shared among that group's lines by revenue. An expense that is known only in total is shared among all
lines by revenue. Revenue and reinsurance that are known only in total are in no line: nothing shows whose they are.
Where revenue is a remainder, nothing is shared by it, and the lines have no ratios.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isnan, nan

from aareport.books.profit import ProfitOrLoss
from aareport.books.profit_rows import SIGNS, line_for
from aareport.exhibits.summary import Summarised
from aareport.ifrs17.coverage import APART, Coverage
from aareport.ifrs17.group import GROUP
from aareport.ifrs17.incurred import PAID_RECOVERABLE
from aareport.movements.table import Movements

NO_LINE = ""
OF_SERVICE = ("revenue", "service_expenses", "allocation", "recoveries")
_NOISE = 1e-9
_OF_CONTRACT_GROUPS = ("onerous", "profit_commission", "contingent")
Amounts = dict[str, float]
Members = dict[str, dict[str, str]]
"""For each group of contracts: its lines, each with the line of claims whose payment pattern it follows."""


@dataclass(frozen=True, eq=False)
class ResultByLine(Summarised):
    """The service result and the combined ratios of each line. Group life and health is one line."""

    lines: dict[str, Amounts]
    """OF_SERVICE, `service_result`, `general_expenses`, `gross_combined` and `net_combined`. NO_LINE comes last."""
    total: Amounts
    shared_expenses: float
    """The service expenses that were known only in total, and were shared by revenue. An expense is positive."""
    shared_groups: list[str]
    """The groups of contracts whose amounts were shared among several lines."""


def result_by_line(movements: Movements, statement: ProfitOrLoss, coverages: Iterable[Coverage]) -> ResultByLine:
    """Parts the statement's service result. `coverages` are the P&C remaining coverage at either date."""
    members = _members(coverages)
    lines, of_contract_groups = _as_named(movements, members)
    in_no_line = lines.pop(NO_LINE, _nothing())
    is_one_line = len(set(lines).union(*members.values())) == 1
    if is_one_line and lines:  # whatever is known in total is that line's
        [amounts] = lines.values()
        for column in OF_SERVICE:
            amounts[column] += in_no_line[column]
        in_no_line = _nothing()
    revenue = {line: amounts["revenue"] for line, amounts in lines.items()}
    lacks_revenue = abs(in_no_line["revenue"]) > _NOISE and bool(movements.where(row="revenue", is_remainder=True))
    if lacks_revenue:  # the lines have only a part of it, which is no key for sharing
        revenue = {}

    shared_groups = []
    for contract_group, amounts in of_contract_groups.items():
        shares = _shares_within(members.get(contract_group, {}), revenue)
        if len(shares) > 1:
            shared_groups.append(contract_group)
        for column, amount in amounts.items():
            for line, share in shares.items():
                lines[line][column] += share * amount
            if not shares:
                in_no_line[column] += amount

    shares = _shares(revenue)
    shared_expenses = 0.0
    if shares:
        shared_expenses = -in_no_line["service_expenses"]
        in_no_line["service_expenses"] = 0.0
    general_expenses = statement.amounts["general_expenses"]
    for line, amounts in lines.items():
        amounts["service_expenses"] -= shares.get(line, 0.0) * shared_expenses
        amounts["general_expenses"] = shares.get(line, 0.0) * general_expenses
    in_no_line["general_expenses"] = (0.0 if shares else 1.0) * general_expenses

    shown = {line: _with_ratios(amounts) for line, amounts in lines.items() if _has_any(amounts)}
    if in_no_line["allocation"] and movements.where(row="allocation", is_remainder=True):
        for amounts in shown.values():
            amounts["net_combined"] = nan  # a line would have its recoveries, and none of their cost
    if lacks_revenue:
        for amounts in shown.values():
            amounts.update(gross_combined=nan, net_combined=nan)
    if _has_any(in_no_line):
        shown[NO_LINE] = _with_ratios(in_no_line) | {"gross_combined": nan, "net_combined": nan}
    total = {column: statement.amounts[column] for column in ("revenue", "service_expenses", "general_expenses")}
    total |= {"allocation": statement.allocation, "recoveries": statement.recoveries}
    if isnan(total["revenue"]):
        shown = {line: amounts | {"revenue": nan} for line, amounts in shown.items()}
    return ResultByLine(shown, _with_ratios(total), shared_expenses, shared_groups)


def _nothing() -> Amounts:
    return dict.fromkeys(OF_SERVICE, 0.0)


def _has_any(amounts: Amounts) -> bool:
    return any(abs(amount) > _NOISE for amount in amounts.values())


def _as_named(movements: Movements, members: Members) -> tuple[defaultdict[str, Amounts], defaultdict[str, Amounts]]:
    """The amounts of each line, with NO_LINE among them; and those of each P&C group of contracts."""
    lines: defaultdict[str, Amounts] = defaultdict(_nothing)
    of_contract_groups: defaultdict[str, Amounts] = defaultdict(_nothing)
    sums = movements.by("business", "balance", "line", "basis", "row")
    names_of_lines = {name for _, balance, name, _, _ in sums if balance == "incurred"}.union(*members.values())
    only_contract_groups = {APART, *members} - names_of_lines
    for (business, _, name, basis, row), amount in sums.items():
        column = line_for(basis, row)
        if column not in OF_SERVICE:
            continue
        if business == "group":
            amounts = lines[GROUP]
        elif row in _OF_CONTRACT_GROUPS or name in only_contract_groups:
            amounts = of_contract_groups[name]
        elif name == PAID_RECOVERABLE:
            amounts = lines[NO_LINE]
        else:
            amounts = lines[name]
        amounts[column] += SIGNS[basis] * amount
    return lines, of_contract_groups


def _members(coverages: Iterable[Coverage]) -> Members:
    """The lines that each group of contracts has at either date."""
    members: Members = {}
    for coverage in coverages:
        for line, contract_group in coverage.lines["group"].to_dict().items():
            members.setdefault(contract_group, {})[line] = coverage.unearned.pattern_lines[line]
        members |= {line: {line: line} for line in coverage.pools}
    return members


def _shares(revenue: Mapping[str, float]) -> dict[str, float]:
    """The share of each line that has revenue."""
    earned = {line: amount for line, amount in revenue.items() if amount > _NOISE}
    total = sum(earned.values())
    return {line: amount / total for line, amount in earned.items()}


def _shares_within(members: Mapping[str, str], revenue: Mapping[str, float]) -> dict[str, float]:
    """The shares of the lines of one group of contracts. A line that is alone in it needs no revenue.

    Where none of several lines has revenue, their premium is earned under the names of their lines of claims.
    """
    if len(members) == 1:
        return dict.fromkeys(members, 1.0)
    shares = _shares({line: revenue.get(line, 0.0) for line in members})
    return shares or _shares({line: revenue.get(line, 0.0) for line in members.values()})


def _with_ratios(amounts: Amounts) -> Amounts:
    """The amounts with their result, and with the combined ratios wherever there is revenue to divide by.

    Gross is service and general expenses over revenue. Net is the same less the recoveries, over revenue less the
    allocation of reinsurance premiums. What is not known is left out.
    """
    known = {column: 0.0 if isnan(amount) else amount for column, amount in amounts.items()}
    expenses = -known["service_expenses"] - known["general_expenses"]
    net_revenue = known["revenue"] + known["allocation"]
    ratios = {"gross_combined": nan, "net_combined": nan}
    if known["revenue"] > _NOISE:
        ratios["gross_combined"] = expenses / known["revenue"]
    if known["revenue"] > _NOISE and net_revenue > _NOISE:
        ratios["net_combined"] = (expenses - known["recoveries"]) / net_revenue
    return amounts | {"service_result": sum(known[column] for column in OF_SERVICE)} | ratios
