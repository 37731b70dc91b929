"""The values of P&C claims that a movement compares: as valued, as expected, and on the rates that were expected.

Each is an array with a row for each line and accident year, then one for each of PARTS, then the components OF_CLAIMS.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aareport.claims.payout import FlowsByCost
from aareport.claims.present_values import AMOUNTS, ClaimAssumptions, ClaimFlows, claim_amounts
from aareport.claims.projection import Projection
from aareport.finance import Calendar, Curve, Floats
from aareport.finance.arrays import filled, ratio
from aareport.finance.carry import Carried, Expectation, carry_forward, interest_since
from aareport.ifrs17.incurred import Incurred
from aareport.movements.entries import OF_CLAIMS


class Part(NamedTuple):
    """The gross or the ceded amount, of claims or of their unallocated adjustment expenses."""

    basis: str
    is_ulae: bool


PARTS = (Part("gross", False), Part("gross", True), Part("ceded", False), Part("ceded", True))
UNDISCOUNTED, DISCOUNT, MARGIN, NON_PERFORMANCE = range(len(OF_CLAIMS))
GROSS_CLAIMS, GROSS_ULAE, CEDED_CLAIMS, CEDED_ULAE = range(len(PARTS))


class Curves(NamedTuple):
    """The curve of each row's net payments, and that of its ceded ones."""

    net: Sequence[Curve]
    ceded: Sequence[Curve]


class Expected(NamedTuple):
    """What the opening valuation expected by the closing date."""

    paid: Floats
    """By row and part."""
    values: Floats


@dataclass(frozen=True, eq=False)
class ClaimValues:
    """One valuation's projected claims on one reporting basis. Exactly one of the last two fields is given."""

    calendar: Calendar
    projection: Projection
    curves: Curves
    assumptions: ClaimAssumptions | None = None
    """On the notes' basis."""
    incurred: Incurred | None = None
    """Under IFRS 17."""

    @property
    def cells(self) -> list[tuple[str, int]]:
        """The line and accident year of each row."""
        return list(self.projection.payout.unpaid)

    @cached_property
    def values(self) -> Floats:
        """The liability, and the reinsurers' share of it."""
        flows = self.projection.by_cost
        as_they_stand = carried(flows, self.curves, years=0.0, method="constant_curve")
        return as_they_stand.values + self._margins(flows, self.assumptions)

    def _margins(self, flows: FlowsByCost, assumptions: ClaimAssumptions | None) -> Floats:
        """The PfADs on some flows; or under IFRS 17, this valuation's risk adjustment and non-performance."""
        margins = np.zeros((len(flows.claims.index), len(PARTS), len(OF_CLAIMS)))
        if assumptions:
            of_claims = claim_amounts(flows.claims, assumptions)
            of_ulae = claim_amounts(flows.ulae, assumptions)
            for position, part in enumerate(PARTS):
                amounts = of_ulae[part.basis] if part.is_ulae else of_claims[part.basis]
                margins[:, position, MARGIN] = amounts[:, AMOUNTS.index("apv")] - amounts[:, AMOUNTS.index("pv")]
        elif self.incurred:
            margins[:, GROSS_CLAIMS, MARGIN] = self.incurred.years["risk_adjustment"]
            margins[:, CEDED_CLAIMS, MARGIN] = self.incurred.years["ceded_risk_adjustment"]
            margins[:, CEDED_CLAIMS, NON_PERFORMANCE] = self.incurred.years["non_performance"]
        return margins

    def expected_at(self, later: Calendar, method: str) -> Expected:
        """Carries the projection forward, with nothing unforeseen.

        The PfADs keep their margins. The risk adjustment and non-performance run off as the present value does.
        """
        flows = self.projection.parted_at(later)
        years = self.calendar.years_to(later.valuation_date)
        expected = carried(flows, self.curves, years, method)
        if self.assumptions:
            still_to_pay = FlowsByCost(*(_after_first_column(of_cost, years) for of_cost in flows))
            return expected._replace(values=expected.values + self._margins(still_to_pay, self.assumptions))
        margins = self._margins(flows, None)
        for position, parts in ((GROSS_CLAIMS, [GROSS_CLAIMS, GROSS_ULAE]), (CEDED_CLAIMS, [CEDED_CLAIMS])):
            opening_pv = present_values(self.values)[:, parts].sum(axis=1)
            expected_pv = present_values(expected.values)[:, parts].sum(axis=1)
            margins[:, position] *= filled(ratio(expected_pv, opening_pv), 0.0)[:, np.newaxis]
        return expected._replace(values=expected.values + margins)

    def on_rates_expected(self, opening: "ClaimValues", method: str) -> Floats:
        """These payments, on the rates and margins that the opening valuation expected for the years that it had."""
        years = opening.calendar.years_to(self.calendar.valuation_date)
        later_flows = FlowsByCost(*(replace(flows, times=flows.times + years) for flows in self.projection.by_cost))
        opening_row = {cell: row for row, cell in enumerate(opening.cells)}
        if self.assumptions and opening.assumptions:
            opening_rows = [opening_row.get(cell, -1) for cell in self.cells]
            assumptions = _as_before(self.assumptions, opening.assumptions, opening_rows)
            curves = Curves(assumptions.net_rate, assumptions.ceded_rate)
            pv = carried(later_flows, curves, years, method).values
            return pv + self._margins(self.projection.by_cost, assumptions)

        opening_curves = [opening.curves.net[0]] * len(self.cells)
        pv = carried(later_flows, Curves(opening_curves, opening_curves), years, method).values
        had_begun = np.array([year <= opening.calendar.year for _, year in self.cells])
        margins = self._margins(self.projection.by_cost, None)
        return np.where(had_begun[:, np.newaxis, np.newaxis], pv + margins, self.values)

    def share_incurred_in(self, years: float) -> Floats:
        """The share of each row's claims that was incurred in the last `years`."""
        new_share, _ = _new_claims(np.array([year for _, year in self.cells]), self.calendar, years)
        return new_share

    def interest_on_new_claims(self, years: float) -> Floats:
        """By row and part: interest on the claims incurred in the last `years`, from their average accident date."""
        accident_years = np.array([year for _, year in self.cells])
        new_share, years_since_accident = _new_claims(accident_years, self.calendar, years)
        claims, ulae = self.projection.by_cost
        interest = np.zeros((len(accident_years), len(PARTS)))
        for row in np.flatnonzero(new_share).tolist():
            since = years_since_accident[[row]]
            net_payments = np.array([claims.net[row], ulae.net[row]])
            on_net, on_ulae = interest_since(net_payments, claims.times, self.curves.net[row], since)
            (on_ceded,) = interest_since(claims.ceded[[row]], claims.times, self.curves.ceded[row], since)
            interest[row] = new_share[row] * np.array([on_net + on_ceded, on_ulae, on_ceded, 0.0])
        return interest


def present_values(values: Floats) -> Floats:
    """By row and part: the undiscounted amount, with its discount."""
    return values[..., UNDISCOUNTED] + values[..., DISCOUNT]


def carried(flows: FlowsByCost, curves: Curves, years: float, method: str) -> Expected:
    """What falls due in so many years, and the value of the rest, without margins. Gross is net plus ceded."""
    times = flows.claims.times
    net = carry_forward(flows.claims.net, times, Expectation(curves.net, years, method))
    ulae = carry_forward(flows.ulae.net, times, Expectation(curves.net, years, method))
    ceded = carry_forward(flows.claims.ceded, times, Expectation(curves.ceded, years, method))
    gross = Carried(paid=net.paid + ceded.paid, unpaid=net.unpaid + ceded.unpaid, pv=net.pv + ceded.pv)

    paid = np.zeros((len(gross.paid), len(PARTS)))
    values = np.zeros((len(gross.paid), len(PARTS), len(OF_CLAIMS)))
    for position, of_part in ((GROSS_CLAIMS, gross), (GROSS_ULAE, ulae), (CEDED_CLAIMS, ceded)):
        paid[:, position] = of_part.paid
        values[:, position, UNDISCOUNTED] = of_part.unpaid
        values[:, position, DISCOUNT] = of_part.pv - of_part.unpaid
    return Expected(paid, values)


def _after_first_column(flows: ClaimFlows, years: float) -> ClaimFlows:
    """The payments after a date that is `years` on, timed from it. The first column has all that fell due by then."""
    return replace(flows, times=flows.times[1:] - years, net=flows.net[:, 1:], ceded=flows.ceded[:, 1:])


def _new_claims(accident_years: Floats, calendar: Calendar, period: float) -> tuple[Floats, Floats]:
    """The share of each accident year's claims that was incurred in the period, and the years since it was.

    Accidents fall evenly through the year. Ages and exposures are in months from the start of the accident year.
    """
    closing_age = calendar.age(calendar.year) + 12 * (calendar.year - accident_years)
    opening_age = closing_age - round(12 * period)
    closing_exposure = np.minimum(closing_age, 12)
    opening_exposure = np.clip(opening_age, 0, 12)
    new_share = (closing_exposure - opening_exposure) / closing_exposure
    average_accident = (closing_exposure + opening_exposure) / 2
    return new_share, (closing_age - average_accident) / 12


def _as_before(new: ClaimAssumptions, old: ClaimAssumptions, prior_rows: list[int]) -> ClaimAssumptions:
    """The prior rates and margins for the rows that the prior valuation had, and the new ones for the other rows.

    `prior_rows` has each new row's position in the prior valuation, or -1 if it had none.
    """
    is_new_row = np.array(prior_rows) < 0

    def rates(new_rates: Sequence[Curve], old_rates: Sequence[Curve]) -> list[Curve]:
        chosen = list(new_rates)
        for row, prior_row in enumerate(prior_rows):
            if prior_row >= 0:
                chosen[row] = old_rates[prior_row]
        return chosen

    def margins(new_margins: Floats, old_margins: Floats) -> Floats:
        return np.where(is_new_row, new_margins, old_margins[prior_rows])

    return ClaimAssumptions(
        net_rate=rates(new.net_rate, old.net_rate),
        ceded_rate=rates(new.ceded_rate, old.ceded_rate),
        claims_margin={
            basis: margins(new.claims_margin[basis], old.claims_margin[basis]) for basis in new.claims_margin
        },
        investment_margin={
            basis: margins(new.investment_margin[basis], old.investment_margin[basis])
            for basis in new.investment_margin
        },
        reinsurance_margin=margins(new.reinsurance_margin, old.reinsurance_margin),
    )
