"""The parts of the Minimum Capital Test: what each is calculated from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from aareport.assets.market_change import MarketChange
from aareport.capital import checks, classes, exposures, market
from aareport.capital.available import capital_available
from aareport.capital.catastrophe import earthquake_reserves
from aareport.capital.classes import Classes
from aareport.capital.factors import Factors
from aareport.capital.interest_rate import interest_rate_risk
from aareport.capital.items import AT_MARKET_RISK
from aareport.capital.pages.settings import Mct
from aareport.capital.position import Ceded, Position
from aareport.capital.reinsurers import Reinsurers, value_reinsurers
from aareport.capital.settings import Capital
from aareport.capital.sickness import disability_blocks, sickness_margins
from aareport.context import Context
from aareport.errors import InputError
from aareport.words import listed

T = TypeVar("T")
_PARTS_BY_CLASS = ["incurred_claims", "unexpired_coverage"]
_PARTS_ON_ASSETS = ["equity", "real_estate", "other_market", "credit"]


@dataclass(eq=False)
class Parts:
    """Calculates each part when it is asked for, and keeps its tables in `detail`."""

    context: Context
    section: Capital
    mct: Mct | None
    factors: Factors
    now: Position
    ceded_in_books: Ceded
    """The totals that go with any amounts that are given for the reinsurers."""
    equity_change: float
    """What is to be added to the equity that the section gives."""
    has_equity_of_sheet: bool
    """Whether the equity for earthquakes is a whole sheet's, which has that change in it already."""
    market_change: MarketChange
    detail: dict[str, Any] = field(default_factory=dict)

    def incurred_claims(self) -> float:
        """The margin for incurred claims, of all classes."""
        by_class = classes.incurred_margins(self.context, self._classes, self.factors)
        return self._with_sickness("incurred_claims", by_class)

    def unexpired_coverage(self) -> float:
        """The margin for unexpired coverage, of all classes."""
        by_class = classes.unexpired_margins(self.context, self._classes, self.factors)
        return self._with_sickness("unexpired_coverage", by_class)

    def unregistered_reinsurance(self) -> float:
        """The margin for unregistered reinsurers. They must be listed, unless nothing at all is ceded."""
        reinsurers = self._reinsurers
        if self.section.reinsurers is None and (self._cedes_anything or not self.now.is_fully_valued):
            raise self._missing("reinsurers", for_parts=["unregistered_reinsurance"])
        return reinsurers.unregistered["margin"].sum()

    def catastrophe(self) -> float:
        """The earthquake and nuclear reserves."""
        settings = self.need(self.section.earthquake, "earthquake", for_parts=["catastrophe"])
        earthquake = earthquake_reserves(self.context, settings, self.factors, self._change_in_earthquake_equity)
        self.detail["earthquake"] = earthquake
        nuclear = 0.0
        if self.section.nuclear_premiums:
            nuclear = self.section.nuclear_premiums * self.factors("nuclear", "multiple")
            self.detail["nuclear"] = nuclear
        return earthquake["margin"] + nuclear

    def interest_rate(self) -> float:
        """The margin for interest rate risk."""
        risk = interest_rate_risk(self.context, self.section, self.mct, self.now, self.factors, self.market_change)
        self.detail["interest_rate"] = risk
        checks.check_rate_inputs(self.context, self.section, self.mct, self.now, risk.shock)
        return risk.margin

    def foreign_exchange(self) -> float:
        """The margin for foreign exchange risk."""
        currencies = self.need(self.section.currencies, "currencies", for_parts=["foreign_exchange"])
        positions = market.open_positions(currencies, self.factors)
        self.detail["currencies"] = positions
        margin = market.currency_margin(positions, self.factors)
        self.detail["currency_margin"] = margin
        if not self.section.ceded_currencies:
            return margin
        self.need(self.section.reinsurers, "reinsurers", for_parts=["foreign_exchange"])
        ceded = market.ceded_positions(self.section.ceded_currencies, self._reinsurers, self.factors)
        pools = market.ceded_currency_margins(ceded, self._reinsurers.unregistered, self.factors)
        checks.check_ceded_currencies(self.context, ceded, self._reinsurers.unregistered)
        self.detail["ceded_currencies"] = ceded
        self.detail["ceded_currency_margins"] = pools
        return margin + pools["margin"].sum()

    def equity(self) -> float:
        """The margin for equities, unhedged and hedged."""
        unhedged_margin = self._margin_on_assets("equity")
        if not self.section.equity_hedges:
            return unhedged_margin
        hedges = market.hedged_equities(self.section.equity_hedges, self.factors, self.market_change.equities)
        self.detail["equity_hedges"] = hedges
        return unhedged_margin + hedges["margin"].sum()

    def real_estate(self) -> float:
        """The margin for real estate."""
        return self._margin_on_assets("real_estate")

    def other_market(self) -> float:
        """The margin for other assets at market risk, such as equipment."""
        return self._margin_on_assets("other_market")

    def credit(self) -> float:
        """The margin for credit risk: on the balance sheet, off it, and on unregistered reinsurers' collateral."""
        section = self.section
        assets = self._assets[self._assets["part"] == "credit"]
        reinsurers = self._reinsurers
        if section.reinsurers is None and not self._knows_all_that_is_ceded:
            raise self._missing("reinsurers", for_parts=["credit"])
        self.detail["credit"] = pd.concat([assets, exposures.as_frame(reinsurers.registered)], ignore_index=True)
        charged = [self.detail["credit"]]
        if section.off_balance:
            self.detail["off_balance"] = exposures.off_balance(section.off_balance, self.factors)
            charged.append(self.detail["off_balance"])

        managed = None
        if self.now.assets:
            managed = self.now.assets.section.managed
        exposures.note_unknown_terms(self.context, [managed, section.assets, section.off_balance], charged)
        exposures.note_governments(self.context, assets)
        if not (reinsurers.registered or self.now.is_fully_valued) and self._cedes_anything:
            checks.report_no_registered_reinsurers(self.context)
        return sum(frame["margin"].sum() for frame in charged) + reinsurers.collateral_margin

    def available(self) -> float:
        """Capital available, after the deductions that the other parts give."""
        table = self.need(self.section.available, "available", for_parts=["available"])
        deducted = {}
        if self.section.reinsurers:
            deducted["unregistered_reinsurance"] = self._reinsurers.unregistered["deduction"].sum()
            # A branch's exposure leaves out what is already due, since that is deducted here (sections 3.1.2, 4.3.3.2).
            if self.section.branch and "due_from_insurers" not in set(table.frame["item"]):
                deducted["due_from_insurers"] = self._reinsurers.unregistered["receivable"].sum()
        if "earthquake" in self.detail:
            deducted["earthquake_reserve"] = self.detail["earthquake"]["deducted"]
        items = capital_available(
            self.context,
            table,
            self.factors,
            is_branch=self.section.branch,
            deducted=deducted,
            equity_change=self.equity_change,
        )
        self.detail["available"] = items
        return items.sum()

    def change_in_deductions(self) -> float:
        """How far the deductions that other parts calculate have risen since capital was struck as a given amount."""
        aside = replace(self.context, findings=[])  # its findings would be of amounts that the report does not show
        change = 0.0
        if "reinsurers" in self.detail and self.section.reinsurers and self.now.ceded != self.ceded_in_books:
            in_books = self._reinsurers_owing(aside, self.ceded_in_books)
            change += self._reinsurers.unregistered["deduction"].sum() - in_books.unregistered["deduction"].sum()
        if "earthquake" in self.detail and self.section.earthquake and not self.section.branch:
            back_to_books = self._change_in_earthquake_equity - self.equity_change
            earthquake_in_books = earthquake_reserves(aside, self.section.earthquake, self.factors, back_to_books)
            change += self.detail["earthquake"]["deducted"] - earthquake_in_books["deducted"]
        return float(change)

    @property
    def _change_in_earthquake_equity(self) -> float:
        """A branch counts its company's worldwide equity, which nothing here moves. A sheet's has moved already."""
        if self.section.branch or self.has_equity_of_sheet:
            return 0.0
        return self.equity_change

    @cached_property
    def _classes(self) -> Classes:
        """The amounts by class of insurance, for both of their margins."""
        by_class = classes.sort_into_classes(self.context, self.section, self.now, self.factors)
        self.detail["classes"] = by_class
        has_sickness = self.now.group_benefits or classes.SICKNESS in set(by_class.shares["class"])
        if has_sickness:
            self.need(self.section.accident_and_sickness, "accident_and_sickness", for_parts=_PARTS_BY_CLASS)
        elif by_class.valued.empty and not self.section.accident_and_sickness:
            self.need(self.section.classes, "classes", for_parts=_PARTS_BY_CLASS)
        return by_class

    def _with_sickness(self, part: str, by_class: pd.DataFrame) -> float:
        """The classes' margins for one part, plus that of accident and sickness insurance."""
        sickness: dict[str, float] = {}
        if self.section.accident_and_sickness:
            blocks = disability_blocks(self.context, self.section.accident_and_sickness, self.factors, part)
            sickness = sickness_margins(self.section.accident_and_sickness, self.factors, part, blocks)
            if blocks is not None:
                self.detail[f"{part}_disability"] = blocks
        self.detail[part] = by_class
        self.detail[f"{part}_sickness"] = sickness
        return by_class["margin"].sum() + sickness.get("margin", 0.0)

    @cached_property
    def _reinsurers(self) -> Reinsurers:
        """The reinsurers that are listed, and the rest of what the valuation cedes, which is taken as registered."""
        reinsurers = self._reinsurers_owing(self.context, self.now.ceded)
        self.detail["reinsurers"] = reinsurers
        return reinsurers

    def _reinsurers_owing(self, context: Context, ceded: Ceded) -> Reinsurers:
        claims_not_valued = 0.0
        if "classes" in self.detail and self.section.given.credit is None:  # the margins by class come first
            claims_not_valued = self.detail["classes"].held_beyond_valuation
        return value_reinsurers(
            context,
            self.section,
            self.now,
            self.factors,
            ceded=ceded,
            in_books=self.ceded_in_books,
            claims_not_valued=claims_not_valued,
        )

    @property
    def _classes_give_reinsurance(self) -> bool:
        """Whether `capital.classes` has any amount of reinsurance held."""
        if self.section.classes is None:
            return False
        return bool(self.section.classes.frame[["incurred_held", "unexpired_held"]].any(axis=None))

    @property
    def _cedes_anything(self) -> bool:
        """Whether the valuation, the classes or the premiums show any reinsurance."""
        pays_reinsurance_premiums = bool(self.section.premiums and self.section.premiums.ceded)
        return any(self.now.ceded) or self._classes_give_reinsurance or pays_reinsurance_premiums

    @property
    def _knows_all_that_is_ceded(self) -> bool:
        """Whether the valuation holds all that reinsurers owe, so that credit risk can do without a list of them."""
        if self._classes_give_reinsurance or self.now.unmeasured:
            return False
        return self.now.is_fully_valued or not self._cedes_anything

    @cached_property
    def _assets(self) -> pd.DataFrame:
        """Every asset but reinsurance, with the `part` of the test in which it falls."""
        table = self.need(self.section.assets, "assets", for_parts=_PARTS_ON_ASSETS)
        assets = exposures.of_other_assets(table, self.now, self.factors, self.section.branch, self.market_change)
        if self.section.given.credit is None:
            assets = exposures.of_holdings(self.context, self.now, self.factors) + assets
        frame = exposures.as_frame(assets)
        market_parts = {asset_type: risk.part for asset_type, risk in AT_MARKET_RISK.items()}
        return frame.assign(part=[market_parts.get(asset_type, "credit") for asset_type in frame["type"]])

    def _margin_on_assets(self, part: str) -> float:
        self.detail[part] = self._assets[self._assets["part"] == part]
        return self.detail[part]["margin"].sum()

    def need(self, value: T | None, key: str, for_parts: list[str]) -> T:
        """A setting of `capital` without which some parts can be neither calculated nor taken as zero."""
        if value is None:
            raise self._missing(key, for_parts)
        return value

    def _missing(self, key: str, for_parts: list[str]) -> InputError:
        """The refusal of a missing setting. It names the amounts that could be given in its place."""
        not_given = [f"`capital.given.{part}`" for part in for_parts if getattr(self.section.given, part) is None]
        return self.context.error(f"capital.{key}", f"is missing; expected it, or {listed(not_given)}")
