"""Each reinsurer's share of the ceded unpaid claims."""

from collections.abc import Iterable, Mapping

import pandas as pd

from aareport.finance import Calendar
from aareport.reserving.bases import on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.programme import QUOTA_SHARE, Programme, Treaty

ReinsurerShares = dict[tuple[str, int], dict[str, float]]
"""By line and accident year, then by reinsurer. They add to less than 1 where some reinsurer is not known."""


def reinsurer_shares(
    calendar: Calendar,
    programme: Programme,
    developed: Iterable[Developed],
    unpaid: pd.DataFrame,
    stress: Mapping[str, float],
) -> ReinsurerShares:
    """`unpaid` has the `ceded` and `net` claims by line and accident year, after the `stress` of each line."""
    net_lines = on_basis(developed, "net")
    shares = {}
    for (line, year), ceded, net in zip(unpaid.index, unpaid["ceded"], unpaid["net"], strict=True):
        covering = programme.covering(calendar, line, year)
        if not (covering and ceded):
            continue
        by_treaty = _from_amounts(covering, ceded, net)
        total = ceded
        if line in net_lines and net_lines[line].chosen.get(year) == ("treaties",):
            by_name = net_lines[line].cessions[year].unpaid_by_treaty(1 + stress[line])
            by_treaty = {treaty: by_name.get(treaty.name, 0.0) for treaty in covering}
            total = sum(by_treaty.values()) or ceded
        shares[line, year] = by_reinsurer({treaty: amount / total for treaty, amount in by_treaty.items()})
    return shares


def _from_amounts(covering: Mapping[Treaty, float], ceded: float, net: float) -> dict[Treaty, float]:
    """Parts a ceded amount that does not follow from the terms.

    A quota share of q has q / (1 − q) of what is retained. The layers have the rest, which can be placed only if they
    all have the same reinsurers.
    """
    quota_shares = {
        treaty: treaty.share * covered for treaty, covered in covering.items() if treaty.kind == QUOTA_SHARE
    }
    layers = [treaty for treaty in covering if treaty.kind != QUOTA_SHARE]
    quota_share = sum(quota_shares.values())
    proportional = ceded
    if layers and quota_share < 1:
        proportional = ceded * min(max(net * quota_share / (1 - quota_share) / ceded, 0.0), 1.0)
    by_treaty = {treaty: proportional * share / quota_share for treaty, share in quota_shares.items() if share}
    if len({frozenset(treaty.reinsurers) for treaty in layers}) == 1:
        by_treaty[layers[0]] = ceded - proportional
    return by_treaty


def by_reinsurer(by_treaty: Mapping[Treaty, float]) -> dict[str, float]:
    """Amounts by treaty, shared among the reinsurers of each. A treaty that names none is left out."""
    amounts: dict[str, float] = {}
    for treaty, amount in by_treaty.items():
        for reinsurer, share in treaty.reinsurers:
            amounts[reinsurer] = amounts.get(reinsurer, 0.0) + share * amount
    return amounts
