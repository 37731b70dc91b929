"""One line and accident year's payments in each future year (Discounting, section 3.1)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aareport.claims.patterns import stack
from aareport.finance import Floats
from aareport.reserving.own_estimates import Unpaid


class Payments(NamedTuple):
    """The payments of each future year. Gross payments are the sum of the two."""

    net: Floats
    ceded: Floats


class WithExpenses(NamedTuple):
    """The payments of claims in each future year, and those of unallocated expenses, of which none are ceded."""

    claims: Payments
    ulae: Floats


def yearly_payments(unpaid: Unpaid, ulae: float, shares: Mapping[str, Floats], stress: float) -> WithExpenses:
    """Unpaid claims and unallocated expenses, times the share that is paid in each year.

    `shares` are on two bases, or on net alone where nothing is ceded, and are empty where nothing is unpaid.
    `stress` is the share by which `unpaid` has been raised above the selected unpaid claims.
    """
    if not shares:
        return WithExpenses(Payments(net=np.zeros(1), ceded=np.zeros(1)), ulae=np.zeros(1))
    shares = _over_the_same_years(shares)
    claims = _claim_payments(unpaid, shares, stress)
    expenses = ulae * shares[basis_of_ulae(shares)]
    return WithExpenses(claims, ulae=expenses)


def basis_of_ulae(patterns: Mapping[str, object]) -> str:
    """Unallocated expenses follow the gross pattern if there is one, and otherwise the net."""
    if "gross" in patterns:
        return "gross"
    return "net"


def _over_the_same_years(shares: Mapping[str, Floats]) -> dict[str, Floats]:
    """The shares of each basis, with zeros after the end of the shorter pattern."""
    return dict(zip(shares, stack(list(shares.values())), strict=True))


def _claim_payments(unpaid: Unpaid, shares: Mapping[str, Floats], stress: float) -> Payments:
    """The two bases that have patterns are paid on them. The third follows from gross = net + ceded."""
    if "gross" not in shares:
        net = unpaid.net * shares["net"]
        if "ceded" not in shares:
            return Payments(net=net, ceded=np.zeros_like(net))
        return Payments(net=net, ceded=unpaid.ceded * shares["ceded"])

    gross = unpaid.gross * shares["gross"]
    if "ceded" in shares:
        ceded = unpaid.ceded * shares["ceded"]
        return Payments(net=gross - ceded, ceded=ceded)
    net = _net_payments(unpaid, shares, stress)
    return Payments(net=net, ceded=gross - net)


def _net_payments(unpaid: Unpaid, shares: Mapping[str, Floats], stress: float) -> Floats:
    """Net claims on the net pattern. Under treaties, where that is the gross one, a stop loss takes the last ones."""
    cession = unpaid.cession
    has_gross_pattern = np.array_equal(shares["net"], shares["gross"])
    if not (cession and unpaid.ceded and has_gross_pattern):
        return unpaid.net * shares["net"]

    subject_to_treaties = (1 + stress) * cession.unpaid
    cumulative_paid = subject_to_treaties * shares["gross"].cumsum()
    cumulative_retained = cession.net_of_payments(cumulative_paid)
    retained = np.diff(cumulative_retained, prepend=0)
    other_net_claims = unpaid.net - retained.sum()
    return retained + other_net_claims * shares["gross"]
