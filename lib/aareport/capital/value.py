"""The Minimum Capital Test: each part as given or calculated, and the ratio."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from aareport.assets.market_change import MarketChange
from aareport.books.balance_gap import InBooks, NetAssets, carry_to_equity, gain_between, net_assets
from aareport.books.balance_sheet import BalanceSheet
from aareport.capital import checks, on_estimates
from aareport.capital.aggregation import operational_risk, summarise
from aareport.capital.branch import check_branch
from aareport.capital.factors import Factors, plain_name, read_factors
from aareport.capital.from_sheet import branch_with_sheet, with_sheet
from aareport.capital.interest_rate import gains_on_given_items
from aareport.capital.items import PARTS
from aareport.capital.pages.settings import Mct
from aareport.capital.parts import Parts
from aareport.capital.position import Position
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.inputs.tables import Table
from aareport.words import Words, listed


class FromBooks(NamedTuple):
    """What the capital test needs in order to take a change in the net assets to capital."""

    unstressed: NetAssets
    """The estimates and the holdings, before any stress or sensitivity."""
    struck_on: InBooks
    tax_rate: float | None
    sheet: BalanceSheet | None
    balances: Table | None
    """Given only if the sheet is whole."""


@dataclass(frozen=True, eq=False)
class CapitalTest(Summarised):
    """The Minimum Capital Test, or a branch's Adequacy of Assets Test."""

    summary: pd.DataFrame
    """The `amount` of each line, from `available` to the `ratio`; and the `ratio_on_estimates` if it is known."""
    parts: pd.DataFrame
    """The `amount` of each of the twelve parts, and whether it `is_given`."""
    targets: dict[str, float]
    """The ratios against which it is set."""
    equity_change: float
    """What a stress adds, after tax, to capital that is given as amounts from the books."""
    is_from_sheet: bool
    """Whether capital available starts from the equity of a whole balance sheet, and so is on the estimates."""
    not_reflected: Words | None
    """A sentence on the changes in the estimates that reach neither ratio, if there are any."""
    detail: dict[str, Any]
    """The tables behind the parts that are calculated."""
    factors: pd.DataFrame
    """The factors that were used, with their sections."""
    findings: list[Finding]

    @property
    def ratio(self) -> float:
        """Capital available over the minimum required."""
        return float(self.summary.at["ratio", "amount"])

    @property
    def ratio_on_estimates(self) -> float | None:
        """The ratio with the estimates in place of the amounts in the books, or None if those are not known."""
        if "ratio_on_estimates" not in self.summary.index:
            return None
        return float(self.summary.at["ratio_on_estimates", "amount"])

    def factor(self, table: str, item: str) -> float:
        """One of the factors that were used."""
        for row in self.factors.itertuples():
            if plain_name(row.table) == plain_name(table) and plain_name(row.item) == plain_name(item):
                return float(row.factor)
        raise ValueError(f"the test did not use the factor {table}, {item}")


def value_capital(
    context: Context,
    section: Capital,
    mct: Mct | None,
    now: Position,
    books: FromBooks,
    *,
    moves_liabilities: bool,
    market: MarketChange,
    tests_rates: bool,
) -> CapitalTest:
    """The capital available, the capital required and their ratio.

    Capital that is given as amounts is taken to stand on the unstressed estimates for the `ratio`, and on the balances
    that the books were struck on for the `ratio_on_estimates`. Capital from a whole sheet is on the estimates already.

    `market` is a stress's change in the markets, and `tests_rates` says whether a sensitivity changes rates.
    `moves_liabilities` says whether a stress or a sensitivity changes anything but the assets.
    """
    factors = read_factors(context, section)
    checks.check_unused(context, section)
    if moves_liabilities:
        _check_stress_can_reach_equity(context, now, market.rate)
    is_from_sheet = False
    if books.sheet and books.balances:
        is_from_sheet = section.given.available is None
        if not section.branch:
            section = with_sheet(context, section, books.sheet, books.balances, now)
        elif is_from_sheet:
            section = branch_with_sheet(section, books.sheet, books.balances)
    other_gains = gains_on_given_items(context, section, mct, market)
    today = net_assets(now.valued, now.holdings, sum(other_gains.values()))
    given = {name: amount for name, amount in section.given if amount is not None}

    def parts_on(in_books: NetAssets, context: Context) -> Parts:
        """The parts, where the section's amounts were struck on these net assets."""
        equity_change = 0.0
        if is_from_sheet and section.branch:  # its vested assets are as given, and the sheet has the tax
            equity_change = today.invested - books.unstressed.invested
        elif not is_from_sheet and gain_between(in_books, today):
            why = "expected the rate of tax on a sensitivity's gain or loss, which may be 0"
            tax_rate = context.need(books.tax_rate, "capital.tax_rate", why)
            equity_change = carry_to_equity(in_books, today, tax_rate).to_equity
        return Parts(
            context=context,
            section=section,
            mct=mct,
            factors=factors,
            now=now,
            ceded_in_books=now.ceded_in(in_books),
            equity_change=equity_change,
            has_equity_of_sheet=bool(books.balances and not section.branch),
            market_change=market,
        )

    if is_from_sheet:
        parts = parts_on(books.struck_on.net_assets, context)
    else:
        parts = parts_on(books.unstressed, context)
    amounts = _amounts(parts, given)
    summary = _with_ratio(context, amounts, factors)
    if is_from_sheet:
        summary["ratio_on_estimates"] = summary["ratio"]
    elif books.struck_on.is_given and books.tax_rate is not None:
        aside = replace(context, findings=[])  # its findings would repeat those of the test itself
        amounts_on_estimates = _amounts(parts_on(books.struck_on.net_assets, aside), given)
        summary["ratio_on_estimates"] = _with_ratio(aside, amounts_on_estimates, factors)["ratio"]
    targets = _targets(section, factors)

    checks.check_ratio(context, summary["ratio"], targets)
    if "ratio_on_estimates" in summary:
        on_estimates.check_targets(context, summary["ratio_on_estimates"], summary["ratio"], targets)
    not_reflected = on_estimates.check_reflected(context, now, books.struck_on, books.tax_rate)
    checks.check_stresses(context, section, now, moves_rates=tests_rates or market.rate != 0)
    checks.check_premiums(context, section, now, by_class=parts.detail.get("unexpired_coverage"))
    checks.check_completeness(context, section, mct, now)
    if section.branch:
        check_branch(context, section, parts.detail.get("reinsurers"))

    by_part = {"amount": [amounts[name] for name in PARTS], "is_given": [name in given for name in PARTS]}
    return CapitalTest(
        summary=pd.DataFrame({"amount": summary}),
        parts=pd.DataFrame(by_part, index=list(PARTS)),
        targets=targets,
        equity_change=parts.equity_change,
        is_from_sheet=is_from_sheet,
        not_reflected=not_reflected,
        detail=parts.detail,
        factors=factors.used(),
        findings=context.findings,
    )


def _with_ratio(context: Context, amounts: dict[str, float], factors: Factors) -> dict[str, float]:
    """The summary of the twelve parts, down to the ratio."""
    summary = summarise(amounts, factors)
    if summary["minimum"] <= 0:
        raise context.error("capital", "requires no capital, so there is no ratio; expected some margin above 0")
    summary["ratio"] = summary["available"] / summary["minimum"]
    return summary


def _check_stress_can_reach_equity(context: Context, now: Position, rate_change: float) -> None:
    if now.unmeasured:
        raise context.error(
            "capital",
            f"a stress cannot reach it, since IFRS 17 does not value the {listed(now.unmeasured)}; "
            "expected them on that basis, or no sensitivities",
        )
    if rate_change and now.assets and now.holdings is None:
        raise context.error("assets.cash_flows", "has no value for a stress to move; expected `bonds`")


def _amounts(parts: Parts, given: dict[str, float]) -> dict[str, float]:
    """Each of the twelve parts, as given or else calculated. What any of them lacks is refused all at once."""
    calculations = {
        "incurred_claims": parts.incurred_claims,
        "unexpired_coverage": parts.unexpired_coverage,
        "unregistered_reinsurance": parts.unregistered_reinsurance,
        "catastrophe": parts.catastrophe,
        "interest_rate": parts.interest_rate,
        "foreign_exchange": parts.foreign_exchange,
        "equity": parts.equity,
        "real_estate": parts.real_estate,
        "other_market": parts.other_market,
        "credit": parts.credit,
        "available": parts.available,  # after the parts that give deductions from it
    }
    amounts = dict(given)
    problems = Problems()
    for name, calculate in calculations.items():
        if name not in given:
            with problems.gather():
                amounts[name] = float(calculate())
    premiums = None
    if "operational" not in given:
        with problems.gather():
            premiums = parts.need(parts.section.premiums, "premiums", for_parts=["operational"])
    problems.stop_if_any()

    if "available" in given:
        amounts["available"] += parts.equity_change - parts.change_in_deductions()
    if premiums:  # operational risk comes last, since it is charged on all the other margins
        other_margins = sum(amount for name, amount in amounts.items() if name != "available")
        parts.detail["operational"] = operational_risk(other_margins, premiums, parts.factors)
        amounts["operational"] = float(parts.detail["operational"]["margin"].sum())
    return amounts


def _targets(section: Capital, factors: Factors) -> dict[str, float]:
    """The levels against which the ratio is set."""
    targets = {"minimum": factors("ratio", "minimum"), "supervisory_target": factors("ratio", "supervisory_target")}
    if section.internal_target is not None:
        targets["internal_target"] = section.internal_target
    return targets
