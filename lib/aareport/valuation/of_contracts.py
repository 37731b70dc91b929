"""Group benefits and IFRS 17: which settings and earlier results each one is handed."""

from contextlib import suppress
from functools import cached_property
from typing import Self

import numpy as np

from aareport.capital.pages.ifrs17_margin import RateRisk, rate_risk
from aareport.claims.projection import Projection
from aareport.errors import InputError
from aareport.group.future_settings import FROM_PRIOR_YEAR
from aareport.group.prior_census import PriorCensus
from aareport.group.value import GroupLiabilities, GroupStress, value_group, with_prior_census
from aareport.ifrs17.credit import (
    NO_ALLOWANCE,
    Credit,
    DerivedAllowance,
    derive_allowance,
    has_own_rates,
    measure_credit,
)
from aareport.ifrs17.curve_support import CurveSupport, support_curves
from aareport.ifrs17.curves import group_curve
from aareport.ifrs17.durations import RateSensitivity, measure_durations
from aareport.ifrs17.eligibility import Eligible, check_eligibility
from aareport.ifrs17.funds_withheld import has_funds_held, has_modified_coinsurance, left_apart, netted
from aareport.ifrs17.group import value_group_contracts
from aareport.ifrs17.group_claims import GroupClaims
from aareport.ifrs17.portfolios import Portfolios, sort_portfolios
from aareport.ifrs17.reinsurer_shares import Stated
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import CashFlows, Ifrs17Liabilities, value_ifrs17, with_group
from aareport.ifrs17.variability import Measured, Variability, measure_net, measure_variability, sets_ceded_amount
from aareport.movements.lives_expected import LivesAt
from aareport.premium.value import PremiumLiabilities
from aareport.valuation.of_property_casualty import PropertyCasualty
from aareport.valuation.of_reinsurers import stated_reinsurers
from aareport.valuation.parameters.stress import Stress


class Contracts(PropertyCasualty):
    """The group liabilities on either basis, and all the contracts under IFRS 17."""

    @cached_property
    def group(self) -> GroupLiabilities | None:
        """The group life and health liabilities (Group Life and Health), on the report's basis."""
        section = self.params.group
        valued = self._group_without_prior
        if not (section and section.adequacy and valued) or self.inputs.lost_prior:
            return valued
        return with_prior_census(self._step, section, valued, self._prior_census(section.adequacy.booked))

    @property
    def _prior_valuation(self) -> Self | None:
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
        net_variability = None
        if self.params.ifrs17 and sets_ceded_amount(self.params.ifrs17.risk_adjustment):
            net_variability = self.ifrs17_net_variability
        return CashFlows(
            claims=self.projection,
            measured=self._gross_variability,
            settlements=self._duration_settings.structured_settlements,
            unearned=self.unearned,
            adjustments=self.adjustments,
            on_notes_basis=self._premium_for_ceded_pv,
            has_group=self.params.is_ifrs17 and self.params.group is not None,
            net_variability=net_variability,
        )

    @cached_property
    def ifrs17(self) -> Ifrs17Liabilities | None:
        """The liabilities for incurred claims and remaining coverage under IFRS 17."""
        if not (self.params.ifrs17 or self.params.is_ifrs17):
            return None
        valued = self._before_netting
        stated = self._stated_reinsurers
        has_modified = has_modified_coinsurance(valued.group_contracts)
        if self._ifrs17_settings.funds_withheld == "netted":
            in_books = self._group_claims_in_books if has_modified else None
            return self._step(netted, valued, stated, self.ifrs17_credit, in_books)
        if has_modified or has_funds_held(stated.collateral):
            return self._step(left_apart, valued, stated.collateral)
        return valued

    @cached_property
    def _before_netting(self) -> Ifrs17Liabilities:
        """The IFRS 17 amounts, before anything that is owing to reinsurers."""
        return self._valued_on(self.ifrs17_as_valued or self._ifrs17_settings)

    @property
    def _group_claims_in_books(self) -> GroupClaims | None:
        """The group claims under IFRS 17, before any stress or sensitivity."""
        if self.params.stress.is_applied:
            return self.with_params(self.params.model_copy(update={"stress": Stress()}))._group_claims_in_books
        if self._unchanged:
            return self._unchanged._group_claims_in_books
        contracts = self._before_netting.group_contracts
        return contracts.claims if contracts else None

    @cached_property
    def _stated_reinsurers(self) -> Stated:
        """The reinsurers and their collateral, from whichever section gives them, and those of the treaties."""
        return stated_reinsurers(self._context(), self.params, self.treaties, self.reinsurer_shares)

    @cached_property
    def _derived_allowance(self) -> DerivedAllowance | None:
        """The rates of non-performance that follow from the reinsurers' own, where any has one."""
        section = self.params.ifrs17
        if not (section and has_own_rates(section)):
            return None
        without_allowance = self._valued_on(section.model_copy(update={"non_performance": NO_ALLOWANCE}))
        return self._step(derive_allowance, section, self._stated_reinsurers, without_allowance)

    @property
    def ifrs17_as_valued(self) -> Ifrs17 | None:
        """The `ifrs17` section, with any rates of non-performance that are derived in place of those given."""
        if self._derived_allowance:
            return self._derived_allowance.section
        return self.params.ifrs17

    @cached_property
    def ifrs17_credit(self) -> Credit | None:
        """What each reinsurer owes, and what secures it. It needs some reinsurer to be named."""
        if self.params.ifrs17 is None:
            return None
        stated = self._stated_reinsurers
        if not (stated.reinsurers or stated.in_treaties):
            return None
        valued = self._before_netting
        if stated.section == "capital" and not stated.in_treaties:
            with suppress(InputError):  # the capital test refuses a fault in its own tables, where it uses them
                return self._step(measure_credit, stated, valued, None)
            return None
        return self._step(measure_credit, stated, valued, self._derived_allowance)

    def _valued_on(self, section: Ifrs17) -> Ifrs17Liabilities:
        """The P&C and the group contracts, valued on these settings."""
        has_prior = self.params.prior_year is not None
        property_casualty = self._step(value_ifrs17, section, self._cash_flows, self.params.stress.rate, has_prior)
        if not (self.params.is_ifrs17 and self._group_without_prior):
            return property_casualty
        group_contracts = self._step(value_group_contracts, section, self._group_without_prior)
        return self._step(with_group, property_casualty, group_contracts)

    @cached_property
    def ifrs17_net_variability(self) -> Variability | None:
        """The variability of the net claims, for their confidence level and perhaps for the risk transferred."""
        section = self.params.ifrs17
        if not (section and self.projection and self.projection.flows.ceded.any()):
            return None
        paying_lines = _lines_with_payments(self.projection, "net")
        all_lines = tuple(self.projection.rows)
        reinsured = _lines_with_payments(self.projection, "ceded")
        return self._step(measure_net, section.risk_adjustment, self._history, paying_lines, all_lines, reinsured)

    @cached_property
    def ifrs17_curve_support(self) -> CurveSupport | None:
        """The reference portfolio, and the present values on the reference curves, where either is given."""
        section = self.params.ifrs17
        if not (section and self.ifrs17 and (section.reference_curves or section.reference_portfolio)):
            return None
        return self._step(support_curves, section, self.ifrs17)

    @cached_property
    def ifrs17_eligibility(self) -> Eligible | None:
        """Each line's ground for the premium allocation approach."""
        valued = self.ifrs17
        if not (self.params.ifrs17 and valued and (valued.remaining or valued.group_contracts)):
            return None
        blocks = None
        if valued.group_contracts and self.params.group:
            blocks = self.params.group.future
        return self._step(check_eligibility, self.params.ifrs17, valued.remaining, valued.curves["coverage"], blocks)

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
        section = self.ifrs17_as_valued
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


def _lines_with_payments(projection: Projection, basis: str) -> tuple[str, ...]:
    """The lines that have any future payment on a basis."""
    row_has_payments = np.abs(projection.flows.of(basis)).sum(axis=1) > 1e-9
    line_has_payments = projection.by_line(row_has_payments)
    return tuple(line for line, pays in zip(projection.rows, line_has_payments, strict=True) if pays)
