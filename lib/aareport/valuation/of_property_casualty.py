"""The P&C subjects and the assets: which settings and earlier results each one is handed."""

from functools import cached_property

from aareport.assets.discount import DiscountRates, derive_rates
from aareport.assets.durations import Durations, value_durations
from aareport.assets.holdings import Portfolio, stress_assets, value_assets
from aareport.assets.liabilities import Liabilities
from aareport.assets.market_change import MarketChange
from aareport.assets.settings import Duration
from aareport.capital.pages.value import CapitalMargins, value_mct
from aareport.claims.assumptions import Rates
from aareport.claims.projection import Projection, project_claims
from aareport.claims.settlements import in_projection
from aareport.claims.value import ClaimLiabilities, value_projection
from aareport.premium.other_liabilities import Adjustments, value_adjustments
from aareport.premium.unearned import Unearned, project_premium
from aareport.premium.value import PremiumLiabilities, value_premium
from aareport.reserving.back_test import YEARS_BACK, back_test
from aareport.reserving.experience import History, read_history
from aareport.reserving.programme import NO_TREATIES, Programme
from aareport.reserving.programme_reader import read_policy_terms, read_programme
from aareport.reserving.reinsurers import ReinsurerShares, TreatyShares, reinsurer_shares, treaty_shares
from aareport.reserving.settings import ClaimsData, Reserving
from aareport.reserving.value import value_reserves
from aareport.runoff.amounts import Projected, Valued
from aareport.runoff.history import needs_prior
from aareport.runoff.value import Runoff, value_runoff
from aareport.valuation.stepwise import Stepwise


class PropertyCasualty(Stepwise):
    """The P&C cash flows, the holdings, and their values on the basis of the CIA notes."""

    @cached_property
    def treaties(self) -> Programme:
        """The treaties of `reinsurance`."""
        if self.params.reinsurance is None:
            return NO_TREATIES
        policy_terms = {}
        if self.params.premium:
            policy_terms = read_policy_terms(self.params.premium.lines)
        return self._step(read_programme, self.params.reinsurance, self._lines, policy_terms)

    @cached_property
    def treaty_shares(self) -> TreatyShares:
        """Each treaty's share of the ceded unpaid claims, by line and accident year."""
        if not (self.treaties and self.projection):
            return {}
        increases = self.params.stress.by_line("unpaid_claims", self._lines)
        return treaty_shares(self.calendar, self.treaties, self.projection.developed, self.projection.unpaid, increases)

    @cached_property
    def reinsurer_shares(self) -> ReinsurerShares:
        """Each reinsurer's share of the ceded unpaid claims, by line and accident year."""
        return reinsurer_shares(self.treaty_shares)

    @cached_property
    def _history(self) -> History | None:
        """The triangles, sorted by line and basis."""
        claims = self.params.claims
        if not (claims and claims.triangles):
            return None
        return self._step(
            read_history, claims.triangles, ClaimsData.part_of(claims), claims.unpaid, self.treaties.lines
        )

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
        reserves = self._step(value_reserves, Reserving.part_of(claims), self._history, self.treaties)
        increases = self.params.stress.by_line("unpaid_claims", self._lines)
        settlements = in_projection(self._duration_settings.structured_settlements)
        return self._step(
            project_claims, claims, reserves, self._lines, premium_lines, increases, self._delays, settlements
        )

    @property
    def _delays(self) -> dict[str, float]:
        """The years by which a stress makes each line's payments later."""
        return self.params.stress.by_line("payment_delay", self._lines)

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
        added_points = self.params.stress.by_line("loss_ratio", self._lines)
        return self._step(project_premium, premium, claims, self._lines, added_points, self._delays, self.treaties)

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
        return self._assets_after(self.params.stress.spreads)

    def _assets_after(self, spreads: float) -> Portfolio | None:
        """The holdings after any stress of rates, and after this change in spreads."""
        if self.params.assets is None:
            return None
        unstressed = self._step(value_assets, self.params.assets)
        return self._step(stress_assets, unstressed, MarketChange(self.params.stress.rate, spreads))

    @cached_property
    def discount(self) -> DiscountRates | None:
        """The P&C discount rates, given or derived from the assets (Discounting, section 4)."""
        if not self.params.has_notes_basis:
            return None
        if not (self.params.discount or self.projection or self._premium_needs_rates):
            return None
        assets = self._assets_after(spreads=0.0)  # they would only reweight the book yields
        return self._step(derive_rates, self.params.discount, assets, self._liabilities, self.params.stress.rate)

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
