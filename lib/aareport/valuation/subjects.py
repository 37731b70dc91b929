"""The subjects joined up: which settings and earlier results each one is handed."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Concatenate, ParamSpec, Self, TypeVar

import numpy as np
import pandas as pd

from aareport.assets.discount import DiscountRates, derive_rates
from aareport.assets.durations import Durations, value_durations
from aareport.assets.holdings import Portfolio, stress_assets, value_assets
from aareport.assets.liabilities import Liabilities
from aareport.assets.settings import Duration
from aareport.books.balance_gap import InBooks, NetAssets, net_assets, premiums_receivable, struck_on
from aareport.books.balance_sheet import BalanceSheet, complete, draw_up, gains_on_balances
from aareport.capital.interest_rate import gains_on_given_items
from aareport.capital.pages.ifrs17_margin import RateRisk, rate_risk
from aareport.capital.pages.value import CapitalMargins, value_mct
from aareport.capital.position import Position, holdings_for_capital
from aareport.capital.value import CapitalTest, FromBooks, value_capital
from aareport.claims.assumptions import Rates
from aareport.claims.projection import Projection, project_claims
from aareport.claims.value import ClaimLiabilities, value_projection
from aareport.context import Context
from aareport.group.prior_census import PriorCensus
from aareport.group.settings import FROM_PRIOR_YEAR
from aareport.group.value import GroupLiabilities, GroupStress, value_group, with_prior_census
from aareport.ifrs17.curves import group_curve
from aareport.ifrs17.durations import RateSensitivity, measure_durations
from aareport.ifrs17.eligibility import Eligible, check_eligibility
from aareport.ifrs17.group import value_group_contracts
from aareport.ifrs17.portfolios import Portfolios, sort_portfolios
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import CashFlows, Ifrs17Liabilities, value_ifrs17, with_group
from aareport.ifrs17.variability import Measured, Variability, measure_net, measure_variability
from aareport.inputs.tables import Table
from aareport.movements.lives_expected import LivesAt
from aareport.premium.other_liabilities import Adjustments, value_adjustments
from aareport.premium.unearned import Unearned, project_premium
from aareport.premium.value import PremiumLiabilities, value_premium
from aareport.reserving.back_test import YEARS_BACK, back_test
from aareport.reserving.experience import History, read_history
from aareport.reserving.settings import ClaimsData, Reserving
from aareport.reserving.value import value_reserves
from aareport.runoff.amounts import Projected, Valued
from aareport.runoff.history import needs_prior
from aareport.runoff.value import Runoff, value_runoff
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.loader import calendar_of
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.stress import Stress
from aareport.valuation.workings import Workings
from aareport.words import ENGLISH, Words, dollars, listed, unit_label

P = ParamSpec("P")
T = TypeVar("T")


class Subjects:
    """Each subject's result. It is calculated when first asked for, and is None if there is no such section."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.params = inputs.params
        self.calendar = calendar_of(inputs)
        self.unit = unit_label(self.params.amounts_in)
        self.language = ENGLISH
        self._workings = Workings()

    def with_params(self, params: Params) -> Self:
        """A valuation on other settings and with no prior year. It recalculates only what they reach."""
        if params is self.params:
            return self
        return self._derived(replace(self.inputs, params=params, prior=None, request=None))

    def _derived(self, inputs: Inputs) -> Self:
        other = type(self)(inputs)
        other._workings = Workings(self._workings)
        return other

    def _context(self) -> Context:
        return Context(self.calendar, self.params.amounts_in, self.params.report.decimals, self.inputs.locator)

    def _step(self, step: Callable[Concatenate[Context, P], T], *handed: P.args, **named: P.kwargs) -> T:
        """Runs one step of a subject, unless it has already been run on the same arguments."""
        context = self._context()
        everything = (context.calendar, context.amounts_in, context.decimals, handed, named)
        return self._workings.result(step, everything, partial(step, context, *handed, **named))

    def money(self, amount: float) -> Words:
        """An amount for a sentence: `$159.2 million`."""
        return self._context().money(amount)

    def exact_money(self, amount: float) -> Words:
        """An amount as the exhibits have it, with its unit: `$159,249 thousand`."""
        return dollars(amount, self.params.amounts_in, self.params.report.decimals)

    @property
    def _lines(self) -> tuple[str, ...]:
        """Every line that a table names, in the order met."""
        return tuple(self.inputs.reading.lines.values())

    @cached_property
    def _history(self) -> History | None:
        """The triangles, sorted by line and basis."""
        claims = self.params.claims
        if not (claims and claims.triangles):
            return None
        return self._step(read_history, claims.triangles, ClaimsData.part_of(claims), claims.unpaid)

    @cached_property
    def projection(self) -> Projection | None:
        """Unpaid claims and their payments, before any discount."""
        claims = self.params.claims
        if claims is None:
            return None
        premium_lines: tuple[str, ...] = ()
        if self.params.premium:
            if claims.model_fields_set <= {"patterns", "timing"}:
                return None  # patterns alone serve the premium liabilities
            premium_lines = tuple(self.params.premium.lines.frame["line"])
        reserves = self._step(value_reserves, Reserving.part_of(claims), self._history)
        stress = self.params.stress
        return self._step(
            project_claims, claims, reserves, self._lines, premium_lines, stress.unpaid_claims, stress.payment_delay
        )

    @cached_property
    def back_test(self) -> dict[tuple[str, str, int], dict[str, float]]:
        """By line, basis and years back: what has been paid since, and what each method would have predicted."""
        if not (self.projection and self.params.claims):
            return {}
        tests = {}
        for developed in self.projection.developed:
            for years_back in YEARS_BACK:
                paid_and_predicted = back_test(self._context(), self.params.claims, developed, years_back)
                if paid_and_predicted:
                    tests[developed.line, developed.basis, years_back] = paid_and_predicted
        return tests

    @cached_property
    def unearned(self) -> Unearned | None:
        """The unearned premium and its costs, before any discount."""
        premium = self.params.premium
        if premium is None:
            return None
        # Where no claims are projected, the payment patterns come straight from the settings.
        claims = self.projection or self.params.claims
        stress = self.params.stress
        return self._step(project_premium, premium, claims, self._lines, stress.loss_ratio, stress.payment_delay)

    @cached_property
    def adjustments(self) -> Adjustments | None:
        """Adjustments of premium and commission, and subsequent events."""
        premium = self.params.premium
        if premium is None:
            return None
        return self._step(value_adjustments, premium.other, premium.events)

    @property
    def projected_claims(self) -> Projected | None:
        """The claims' payments with their date, for comparison with another valuation's."""
        if not (self.projection and self.params.claims):
            return None
        return Projected(self.calendar, self.projection, self.params.claims.unpaid)

    @property
    def _liabilities(self) -> Liabilities:
        """The claim and premium liabilities before any discount, for the assets to be set against."""
        claims = self.params.claims
        return Liabilities(
            claims=self.projection,
            unearned=self.unearned,
            margins=self.params.margins,
            at_year_end=claims is not None and claims.timing == "year_end",
        )

    @cached_property
    def assets(self) -> Portfolio | None:
        """The holdings, with their yields, durations and cash flows (Duration, Appendix A)."""
        if self.params.assets is None:
            return None
        unstressed = self._step(value_assets, self.params.assets)
        return self._step(stress_assets, unstressed, self.params.stress.rate)

    @cached_property
    def discount(self) -> DiscountRates | None:
        """The P&C discount rates, given or derived from the assets (Discounting, section 4)."""
        if not self.params.has_notes_basis:
            return None
        if not (self.params.discount or self.projection or self._premium_needs_rates):
            return None
        return self._step(derive_rates, self.params.discount, self.assets, self._liabilities, self.params.stress.rate)

    @property
    def _premium_needs_rates(self) -> bool:
        return bool(self.unearned and self.unearned.needs_rates)

    @cached_property
    def claims(self) -> ClaimLiabilities | None:
        """The claim liabilities, by line and accident year (Discounting)."""
        if not (self.projection and self.discount):
            return None
        return self._step(value_projection, self.projection, self.params.margins, self.discount.rates)

    @property
    def valued_claims(self) -> Valued | None:
        """The claim liabilities with their date, for comparison with another valuation's."""
        if not (self.claims and self.params.claims):
            return None
        return Valued(self.calendar, self.claims, self.params.claims.unpaid)

    @property
    def _prior_claims(self) -> Valued | None:
        """The prior year's claim liabilities. Only a whole `Valuation` knows them."""
        return None

    @cached_property
    def runoff(self) -> Runoff | None:
        """The excess or deficiency of past claim liabilities (Runoff)."""
        section = self.params.runoff
        if section is None or self.params.is_ifrs17:
            return None
        if self.inputs.lost_prior and needs_prior(self._context(), section):
            return None
        return self._step(value_runoff, section, self.valued_claims, self._prior_claims, self.params.materiality)

    @cached_property
    def premium(self) -> PremiumLiabilities | None:
        """The premium liabilities, the maximum DPAE and any premium deficiency (Premium Liabilities)."""
        if not (self.unearned and self.adjustments and self.params.has_notes_basis):
            return None
        rates: Rates | None = None
        if self._premium_needs_rates and self.discount:
            rates = self.discount.rates
        return self._step(value_premium, self.unearned, self.adjustments, self.params.margins, rates)

    @cached_property
    def duration(self) -> Durations | None:
        """The durations of the assets and the net liabilities (Duration)."""
        params = self.params
        if not (params.assets or params.duration or params.mct):
            return None
        if not params.has_notes_basis:
            return None
        has_rate_margin = bool(params.mct and params.mct.shock)
        return self._step(
            value_durations,
            section=self._duration_settings,
            assets=self.assets,
            claims=self.claims,
            premium=self.premium,
            discount=self.discount,
            liabilities=self._liabilities,
            is_required=params.duration is not None or has_rate_margin,
        )

    @property
    def _duration_settings(self) -> Duration:
        """The section `duration`, or else its defaults."""
        return self.params.duration or Duration()

    @cached_property
    def mct(self) -> CapitalMargins | None:
        """The Minimum Capital Test's margins for interest rate risk and insurance risk."""
        if not (self.params.mct and self.duration):
            return None
        return self._step(value_mct, self.params.mct, self.duration, self.claims, self.premium)

    @cached_property
    def group(self) -> GroupLiabilities | None:
        """The group life and health liabilities (Group Life and Health), on the report's basis."""
        section = self.params.group
        valued = self._group_without_prior
        if not (section and section.adequacy and valued) or self.inputs.lost_prior:
            return valued
        return with_prior_census(self._step, section, valued, self._prior_census(section.adequacy.booked))

    @property
    def _prior_valuation(self) -> "Subjects | None":
        """The prior year's valuation. Only a whole `Valuation` knows it."""
        return None

    def _prior_census(self, booked: object) -> PriorCensus | None:
        """The prior year's LTD claims. They are valued only if the adequacy test's `booked` asks for that."""
        prior = self._prior_valuation
        if prior is None:
            return None
        group = prior.params.group
        if not (group and group.ltd):
            return PriorCensus(prior.params.valuation_date, None, prior.params.amounts_in, None)
        valued = None
        if booked == FROM_PRIOR_YEAR and prior.group:
            valued = prior.group.benefits["ltd"]
        lives_in = group.lives_in or prior.params.amounts_in
        return PriorCensus(prior.params.valuation_date, group.ltd.claimants, lives_in, valued)

    @cached_property
    def _group_without_prior(self) -> GroupLiabilities | None:
        """The group liabilities on the report's basis, with nothing that depends on the prior year."""
        if not (self.params.group and self.params.is_ifrs17):
            return self.group_on_notes_basis
        curve = self._step(group_curve, self._ifrs17_settings)
        return value_group(self._context(), self._step, self.params.group, self._group_stress, curve)

    @cached_property
    def group_on_notes_basis(self) -> GroupLiabilities | None:
        """The group liabilities at `group.rate`. Under IFRS 17 they serve the bridge, if that rate is given."""
        section = self.params.group
        if section is None:
            return None
        if self.params.is_ifrs17 and section.rate is None:
            return None
        return value_group(self._context(), self._step, section, self._group_stress)

    @property
    def _lives(self) -> LivesAt | None:
        """The group liabilities and their settings, as one side of a movement of lives."""
        if not (self.params.group and self._group_without_prior):
            return None
        return LivesAt(self.calendar, self.params.group, self._group_without_prior, self._group_stress)

    @property
    def _group_stress(self) -> GroupStress:
        """Only those stresses that reach the group liabilities, so that no other revalues them."""
        return GroupStress(**{name: getattr(self.params.stress, name) for name in GroupStress._fields})

    @property
    def _ifrs17_settings(self) -> Ifrs17:
        why = "expected its `curve` and `risk_adjustment` on this basis"
        return self._context().need(self.params.ifrs17, "ifrs17", why)

    @cached_property
    def _gross_variability(self) -> Measured | None:
        """The variability of the gross claims, where the risk adjustment is derived from it."""
        section = self.params.ifrs17
        if not (self.projection and section and section.risk_adjustment.method):
            return None
        paying_lines = _lines_with_payments(self.projection, "gross")
        all_lines = tuple(self.projection.rows)
        return self._step(measure_variability, section.risk_adjustment, self._history, paying_lines, all_lines)

    @property
    def _premium_for_ceded_pv(self) -> PremiumLiabilities | None:
        """The premium liabilities on the notes' basis, where a line gives the present value of its ceded claims."""
        if self.unearned is None or np.isnan(self.unearned.columns["ceded_pv"]).all():
            return None
        return self.premium

    @cached_property
    def _cash_flows(self) -> CashFlows:
        """Everything that IFRS 17 values for P&C insurance, before any discount."""
        return CashFlows(
            claims=self.projection,
            measured=self._gross_variability,
            settlements=self._duration_settings.structured_settlements,
            unearned=self.unearned,
            adjustments=self.adjustments,
            on_notes_basis=self._premium_for_ceded_pv,
            has_group=self.params.is_ifrs17 and self.params.group is not None,
        )

    @cached_property
    def ifrs17(self) -> Ifrs17Liabilities | None:
        """The liabilities for incurred claims and remaining coverage under IFRS 17."""
        if not (self.params.ifrs17 or self.params.is_ifrs17):
            return None
        section = self._ifrs17_settings
        has_prior = self.params.prior_year is not None
        property_casualty = self._step(value_ifrs17, section, self._cash_flows, self.params.stress.rate, has_prior)
        if not (self.params.is_ifrs17 and self._group_without_prior):
            return property_casualty
        group_contracts = self._step(value_group_contracts, section, self._group_without_prior)
        return self._step(with_group, property_casualty, group_contracts)

    @cached_property
    def ifrs17_net_variability(self) -> Variability | None:
        """The variability of the net claims, for their confidence level."""
        section = self.params.ifrs17
        if not (section and self.projection and self.projection.flows.ceded.any()):
            return None
        paying_lines = _lines_with_payments(self.projection, "net")
        all_lines = tuple(self.projection.rows)
        return self._step(measure_net, section.risk_adjustment, self._history, paying_lines, all_lines)

    @cached_property
    def ifrs17_eligibility(self) -> Eligible | None:
        """Each line's ground for the premium allocation approach."""
        if not (self.params.ifrs17 and self.ifrs17 and self.ifrs17.remaining):
            return None
        return self._step(check_eligibility, self.params.ifrs17, self.ifrs17.remaining, self.ifrs17.curves["coverage"])

    @cached_property
    def ifrs17_portfolios(self) -> Portfolios | None:
        """The portfolios issued and held, as assets or liabilities."""
        if not (self.params.ifrs17 and self.ifrs17):
            return None
        assumed = None
        if self.params.claims:
            assumed = self.params.claims.assumed
        return self._step(sort_portfolios, self.params.ifrs17.portfolios, assumed, self.ifrs17)

    @cached_property
    def _rate_sensitivity(self) -> RateSensitivity | None:
        """The values and dollar durations of the IFRS 17 amounts that move with interest rates."""
        section = self.params.ifrs17
        if not (section and self.ifrs17):
            return None
        shift = self._duration_settings.shift
        return self._step(measure_durations, section, self._cash_flows, self.ifrs17, self.params.stress.rate, shift)

    @cached_property
    def ifrs17_rate_risk(self) -> RateRisk | None:
        """The durations of the IFRS 17 amounts, and the interest rate margin on that basis."""
        if self._rate_sensitivity is None:
            return None
        return self._step(rate_risk, self.params.mct, self._rate_sensitivity, self.assets)

    @property
    def _not_valued_under_ifrs17(self) -> tuple[str, ...]:
        """The liabilities that the parameter set has, but not under IFRS 17, as a refusal names them."""
        liabilities = []
        if self.projection and not self.ifrs17:
            liabilities.append("claim liabilities")
        if self.unearned and not (self.ifrs17 and self.ifrs17.remaining):
            liabilities.append("premium liabilities")
        if self.params.group and not self.params.is_ifrs17:
            liabilities.append("group liabilities")
        return tuple(liabilities)

    @property
    def _holdings(self) -> pd.DataFrame | None:
        """The holdings, each with the amount at which it is carried."""
        return self._step(holdings_for_capital, self.assets)

    @property
    def _balances(self) -> Table | None:
        """The ledger's other balances, where the whole sheet is given."""
        if self.params.books is None:
            return None
        return self.params.books.balances

    @property
    def tax_rate(self) -> float | None:
        """The rate of tax on a change in the estimates, from whichever section gives it."""
        sections = (self.params.books, self.params.capital)
        rates = [section.tax_rate for section in sections if section and section.tax_rate is not None]
        if len(rates) > 1:
            raise self.inputs.error("books.tax_rate", "is also given as `capital.tax_rate`; expected it once")
        return next(iter(rates), None)

    @property
    def _is_stressed(self) -> bool:
        return any(size for _, size in self.params.stress)

    @cached_property
    def _in_books(self) -> tuple[NetAssets, InBooks]:
        """The net assets before any stress; and those on which the books' tax and capital were struck."""
        if self._is_stressed:
            return self.with_params(self.params.model_copy(update={"stress": Stress()}))._in_books
        given = dict(self.params.opinion.carried)
        if self.params.books:
            given |= {name: amount for name, amount in self.params.books.struck_on if amount is not None}
        estimates = net_assets(self.ifrs17, self._holdings)
        portfolios = None
        if given or self._balances:
            portfolios = self.ifrs17_portfolios
        return estimates, struck_on(given, estimates, portfolios)

    @cached_property
    def _rate_gains(self) -> dict[str, float]:
        """What a stress of rates adds to each line of the balance sheet, apart from the holdings and the contracts."""
        params = self.params
        gains: dict[str, float] = {}
        if params.capital:
            gains = gains_on_given_items(self._context(), params.capital, params.mct, params.stress.rate)
        if self._balances:
            gains["investments"] = 0.0  # a whole sheet has every asset, so `capital.assets` adds none
            for line, gain in gains_on_balances(self._balances, params.stress.rate).items():
                gains[line] = gains.get(line, 0.0) + gain
        return gains

    @property
    def net_assets(self) -> NetAssets:
        """The insurance balances and the investments, which are the net assets that a valuation can move."""
        return net_assets(self.ifrs17, self._holdings, sum(self._rate_gains.values()))

    @cached_property
    def balance_sheet(self) -> BalanceSheet | None:
        """The balances at the valuation date, wherever IFRS 17 is valued."""
        if self.ifrs17_portfolios is None:
            if self.params.books and self.params.books.is_for_statements:
                raise self.inputs.error("books", "expected an `ifrs17` section with it; no other basis has statements")
            return None
        unused = None
        if not (self._balances or self.params.capital):
            unused = self.params.books
        valued = self._step(draw_up, self.ifrs17_portfolios, self.assets, self._holdings, unused)
        if self._balances is None:
            return valued
        if self._not_valued_under_ifrs17:
            lacking = listed(self._not_valued_under_ifrs17)
            message = (
                f"cannot make a whole sheet, since IFRS 17 does not value the {lacking}; expected them on that basis"
            )
            raise self.inputs.error("books.balances", message)
        _, in_books = self._in_books
        return self._step(
            complete,
            valued,
            self._balances,
            assets=self.assets,
            premiums_receivable=premiums_receivable(self.ifrs17),
            in_books=in_books,
            today=self.net_assets,
            rate_gains=self._rate_gains,
            tax_rate=self.tax_rate,
        )

    @property
    def _position(self) -> Position:
        """What the capital test takes from the valuation."""
        valued = self.ifrs17
        unmeasured = self._not_valued_under_ifrs17
        group_benefits: tuple[str, ...] = ()
        if self.group:
            group_benefits = tuple(self.group.benefits)
        has_salvage = False
        if self.projection:
            has_salvage = any("salvage" in developed.components for developed in self.projection.developed)
        return Position(
            assets=self.assets,
            holdings=self._holdings,
            valued=valued,
            ifrs17_settings=self.params.ifrs17,
            rate_sensitivity=self._rate_sensitivity,
            unmeasured=unmeasured,
            group_benefits=group_benefits,
            has_salvage=has_salvage,
        )

    @cached_property
    def capital(self) -> CapitalTest | None:
        """The Minimum Capital Test. A change in the net assets reaches capital available after tax."""
        params = self.params
        if params.capital is None:
            return None
        unstressed, in_books = self._in_books
        whole_sheet = None
        if self._balances:
            whole_sheet = self.balance_sheet
        return self._step(
            value_capital,
            section=params.capital,
            mct=params.mct,
            now=self._position,
            books=FromBooks(unstressed, in_books, self.tax_rate, whole_sheet, self._balances),
            is_stressed=self._is_stressed,
            rate_change=params.stress.rate,
            tests_rates=any(sensitivity.rate for sensitivity in params.sensitivities.values()),
        )


def _lines_with_payments(projection: Projection, basis: str) -> tuple[str, ...]:
    """The lines that have any future payment on a basis."""
    row_has_payments = np.abs(projection.flows.of(basis)).sum(axis=1) > 1e-9
    line_has_payments = projection.by_line(row_has_payments)
    return tuple(line for line, pays in zip(projection.rows, line_has_payments, strict=True) if pays)
