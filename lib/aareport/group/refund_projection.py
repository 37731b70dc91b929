"""One policy's refund account, year by year (section 8.5.2). Claims fall in mid-year, and refunds at year-ends."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from aareport.finance import Curve, Floats, present_value
from aareport.finance.dates import Ints
from aareport.group.calm import Scenario
from aareport.group.common import EconomicAssumptions, Estimates, at_year_ends
from aareport.group.refund_account import (
    Account,
    deficit_from_volatility,
    experience_surplus,
    future_refunds,
    laddered_rates,
    refund_sources,
    retrospective_premium,
)
from aareport.group.refund_claims import AccountClaims


@dataclass(frozen=True, eq=False)
class RefundProjection:
    """A policy's refunds on one estimate of its claims, in one scenario."""

    assumptions: EconomicAssumptions
    terms: dict[str, Any]
    all_claims: AccountClaims
    margins: bool
    scenario: Scenario

    @property
    def policyholder(self) -> Floats:
        """The claims that the account provides for."""
        return self.all_claims.charged.policyholder

    @property
    def claims(self) -> Floats:
        """The claims that the account is charged with."""
        charged = self.all_claims.charged
        return Estimates(charged.best_estimate, charged.statutory).chosen(self.margins)

    @cached_property
    def years(self) -> Ints:
        """1 is the twelve months after the valuation date."""
        return np.arange(1, len(self.policyholder) + 1)

    @cached_property
    def in_force(self) -> Floats:
        """The chance that the arrangement lasts into each year. With GICs, it outlasts the claims (section 8.5.2.4)."""
        if not np.isnan(self.terms["gic_years"]):
            return np.ones(len(self.years))
        chances: Floats = self.terms["persistency"] ** (self.years - 1)
        return chances

    @cached_property
    def guaranteed_premium(self) -> Floats:
        """Each year's premium within the guarantee."""
        part_of_year = np.clip(self.terms["guarantee_months"] / 12 - (self.years - 1), 0, 1)
        premium: Floats = self.terms["annual_premium"] * part_of_year
        return premium

    @cached_property
    def surplus_to_date(self) -> float:
        """Since the last accounting."""
        return experience_surplus(
            premium=self.terms["period_premium"],
            retention=self.terms["period_retention"],
            claims=self.terms["period_claims"],
            interest=self.terms["period_interest"],
            increase=self.terms["period_liability_increase"],
        )

    @property
    def retro_share(self) -> float:
        """The most that a retrospective premium can be, over the premium."""
        return float(np.nan_to_num(self.terms["retro_share"]))

    @cached_property
    def called_to_date(self) -> float:
        """The retrospective premium for a loss since the last accounting."""
        return float(retrospective_premium(self.surplus_to_date, self.retro_share * self.terms["period_premium"]))

    @cached_property
    def today(self) -> tuple[Account, float]:
        """The account at the valuation date, and the refund that has accrued."""
        terms = self.terms
        last_accounting = Account(terms["deficit"], terms["cfr"], terms["cfr_target"], terms["hold_harmless"])
        return last_accounting.after(self.surplus_to_date + self.called_to_date)

    @property
    def share_collected(self) -> float:
        """Of retrospective premiums, and of the claims that the policyholder is to pay."""
        lost = float(np.nan_to_num(self.terms["uncollectible"]))
        if lost and self.margins:
            lost = min(lost * (1 + self.terms["uncollectible_margin"]), 1)
        return 1 - lost

    @property
    def earned(self) -> Floats:
        """The scenario's rate in each year."""
        return self.scenario.rates[: len(self.years)]

    @cached_property
    def interest_rates(self) -> tuple[Floats, Floats]:
        """In each year: the rate credited, and the rate that the policyholder liability requires."""
        terms = self.terms
        is_past_guarantee = self.years > terms["credit_years"]  # never, where `credit_years` is empty
        if not np.isnan(terms["gic_years"]):
            new_rates = np.where(is_past_guarantee, self.earned - terms["gic_spread"], terms["credited_rate"])
            credited = laddered_rates(terms["credited_rate"], new_rates, int(terms["gic_years"]))
            return np.fmax(credited, terms["minimum_rate"]), np.full(len(self.years), terms["policyholder_rate"])
        credited = np.where(is_past_guarantee, np.minimum(terms["credited_rate"], self.earned), terms["credited_rate"])
        # Past its guarantee, the liability is credited with what it requires, and only the year's margin earns more.
        return credited, np.where(is_past_guarantee, credited, terms["policyholder_rate"])

    @cached_property
    def policyholder_liabilities(self) -> Floats:
        """At the start of each year, with expenses."""
        provided_for = self.policyholder * (1 + self.terms["expense_ratio"])
        return _opening_liabilities(provided_for, self.terms["policyholder_rate"])

    @cached_property
    def sources(self) -> dict[str, Floats]:
        """Of each year's surplus (Appendix C). Its `risk` is for a required risk charge that was given."""
        terms = self.terms
        credited, required = self.interest_rates
        provided_for = self.policyholder * (1 + terms["expense_ratio"])
        charged = self.claims * (1 + terms["claims_charge"])
        return refund_sources(
            valuation_claims=self.policyholder,
            claims=self.claims,
            interest_credited=(self.policyholder_liabilities - charged / 2) * credited,
            interest_required=(self.policyholder_liabilities - provided_for / 2) * required,
            valuation_expense=self.policyholder * terms["expense_ratio"],
            claims_charges=self.claims * terms["claims_charge"],
            premium_margin=self.guaranteed_premium * terms["premium_margin"],
            deficit_increase=self.guaranteed_premium * np.fmax(terms["required_risk_charge"], terms["risk_charge"]),
            risk_charges=self.guaranteed_premium * terms["risk_charge"],
        )

    @cached_property
    def surpluses(self) -> Floats:
        """Before any retrospective premium."""
        return np.sum(list(self.sources.values()), axis=0)

    @cached_property
    def derived_risk_charge(self) -> float:
        """What the volatility of next year's claims adds to the expected deficit, over the premium (section 8.5.2.7).

        It is NaN without a `claims_volatility`. It stands on the best estimate in the base scenario.
        """
        terms = self.terms
        premium = terms["annual_premium"]
        if np.isnan(terms["claims_volatility"]):
            return np.nan
        if terms["hold_harmless"] or not premium:
            return 0.0
        expected = replace(self, margins=False, scenario=self.assumptions.base)
        account, _ = self.today
        added_deficit = deficit_from_volatility(
            account,
            surplus=expected.surpluses[0],
            deviation=terms["claims_volatility"] * premium,
            retro_limit=self.retro_share * premium,
        )
        if self.margins:
            added_deficit *= 1 + terms["risk_charge_margin"]
        return float(added_deficit / premium)

    @property
    def derived_shortfall(self) -> Floats:
        """Of the risk charge, in each year. It is outside the account, since it allows for the deficit and CFR."""
        shortfall: Floats = self.guaranteed_premium * np.fmax(self.derived_risk_charge - self.terms["risk_charge"], 0)
        return shortfall

    def calls(self, surpluses: Floats) -> Floats:
        """The retrospective premium for each year's loss, while premiums are guaranteed."""
        return retrospective_premium(surpluses, self.retro_share * self.guaranteed_premium)

    def refunds(self, surpluses: Floats, with_deficit: bool = True) -> Floats:
        """Each year's refund out of these surpluses, while the arrangement lasts."""
        account, _ = self.today
        if not with_deficit:
            account = replace(account, deficit=0.0)
        credited, _ = self.interest_rates
        return future_refunds(account, surpluses + self.calls(surpluses), credited, self.earned)

    def flows(self) -> Floats:
        """By month: the refunds, less the retrospective premiums and the claims that the policyholder pays."""
        retro = self.calls(self.surpluses) * self.share_collected
        flows = at_year_ends((self.refunds(self.surpluses) + self.derived_shortfall - retro) * self.in_force)
        flows[6::12] -= self._funded * self.in_force
        return flows

    @property
    def _funded(self) -> Floats:
        return self.all_claims.funded.chosen(self.margins) * self.share_collected

    def _worth(self, yearly: Floats) -> float:
        return float(present_value(yearly * self.in_force, self.years, self.assumptions.curve))

    def _recovered(self, surpluses: Floats) -> float:
        """What these surpluses recover of the deficit."""
        return self._worth(self.refunds(surpluses, with_deficit=False) - self.refunds(surpluses))

    @cached_property
    def amounts(self) -> dict[str, float]:
        """The policy's row of the exhibits. Its `liability` is before any asset for the deficit."""
        terms = self.terms
        curve = self.assumptions.curve
        account, accrued = self.today
        sources = self.sources | {"risk": self.sources["risk"] + self.derived_shortfall}
        future = self._worth(self.refunds(self.surpluses) + self.derived_shortfall)
        recovery = self._recovered(self.surpluses)
        accrued_retro = self.called_to_date * self.share_collected
        retro = accrued_retro + self._worth(self.calls(self.surpluses)) * self.share_collected
        funded = float(present_value(self._funded * self.in_force, self.years - 0.5, curve))
        policyholder_liability = self.policyholder_liabilities[0]
        statutory_liability = float(present_value(self.claims * (1 + terms["claims_charge"]), self.years - 0.5, curve))
        worth_by_source = {f"source_{name}": self._worth(yearly) for name, yearly in sources.items()}
        worth_by_source["source_retro"] = self._worth(self.calls(self.surpluses))
        return {
            "annual_premium": terms["annual_premium"],
            "opening": terms["cfr"] - terms["deficit"],
            "surplus": self.surplus_to_date,
            "called": self.called_to_date,
            "deficit": account.deficit,
            "cfr": account.cfr,
            "accrued": accrued,
            **worth_by_source,
            "source_account": _beyond(future + recovery, list(worth_by_source.values())),
            "before_deficit": future + recovery,
            "recovery": recovery,
            # A risk charge that is too low is a cost, and no margin from which a deficit can be recovered (8.5.4).
            "recoverable": self._recovered(self.surpluses - self.sources["risk"]),
            "future": future,
            "accrued_retro": accrued_retro,
            "retro": retro,
            "funded": funded,
            "policyholder_liability": policyholder_liability,
            "statutory_liability": statutory_liability,
            "approximation": max(policyholder_liability - statutory_liability - account.deficit, 0.0),
            "liability": accrued + account.cfr + future - retro - funded,
        }


def _beyond(refunds: float, sources: list[float]) -> float:
    """What the account adds to its sources: the losses that it carries forward, and the interest on its balances."""
    difference = refunds - sum(sources)
    if abs(difference) <= 1e-9 * sum(map(abs, sources)):
        return 0.0
    return difference


def _opening_liabilities(payments: Floats, rate: float) -> Floats:
    """At the start of each year, the present value of the mid-year payments that are still to come."""
    curve = Curve.flat(rate)
    liabilities = np.zeros(len(payments))
    for years_gone in range(len(payments)):
        to_come = payments[years_gone:]
        liabilities[years_gone] = present_value(to_come, np.arange(len(to_come)) + 0.5, curve)
    return liabilities
