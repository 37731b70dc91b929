"""Each treaty's and each reinsurer's share of the ceded unpaid claims."""

from collections.abc import Iterable, Mapping

import pandas as pd

from aareport.finance import Calendar
from aareport.reserving.bases import on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.programme import QUOTA_SHARE, Programme, Treaty

TreatyShares = dict[tuple[str, int], dict[tuple[Treaty, ...], float]]
"""By line and accident year, then by treaty; or by several layers, where the data does not part them."""
ReinsurerShares = dict[tuple[str, int], dict[str, float]]
"""By line and accident year, then by reinsurer. They add to less than 1 where some reinsurer is not known."""


def treaty_shares(
    calendar: Calendar,
    programme: Programme,
    developed: Iterable[Developed],
    unpaid: pd.DataFrame,
    stress: Mapping[str, float],
) -> TreatyShares:
    """`unpaid` has the `ceded` and `net` claims by line and accident year, after the `stress` of each line."""
    net_lines = on_basis(developed, "net")
    shares = {}
    for (line, year), ceded, net in zip(unpaid.index, unpaid["ceded"], unpaid["net"], strict=True):
        covering = programme.covering(calendar, line, year)
        if not (covering and ceded):
            continue
        amounts = _from_amounts(covering, ceded, net)
        if line in net_lines and net_lines[line].chosen.get(year) == ("treaties",):
            by_name = net_lines[line].cessions[year].unpaid_by_treaty(1 + stress[line])
            amounts = {(treaty,): by_name.get(treaty.name, 0.0) for treaty in covering}
        total = sum(amounts.values())
        if total:
            shares[line, year] = {treaties: amount / total for treaties, amount in amounts.items() if amount}
    return shares


def _from_amounts(covering: Mapping[Treaty, float], ceded: float, net: float) -> dict[tuple[Treaty, ...], float]:
    """Parts a ceded amount that does not follow from the terms.

    A quota share of q has q / (1 − q) of what is retained. The layers have the rest between them.
    """
    shares = {treaty: treaty.share * covered for treaty, covered in covering.items() if treaty.kind == QUOTA_SHARE}
    layers = tuple(treaty for treaty in covering if treaty.kind != QUOTA_SHARE)
    quota_share = sum(shares.values())
    proportional = ceded
    if layers and quota_share < 1:
        proportional = ceded * min(max(net * quota_share / (1 - quota_share) / ceded, 0.0), 1.0)
    amounts: dict[tuple[Treaty, ...], float] = {}
    for treaty, share in shares.items():
        if share:
            amounts[(treaty,)] = proportional * share / quota_share
    if layers:
        amounts[layers] = ceded - proportional
    return amounts


def reinsurer_shares(by_treaty: TreatyShares) -> ReinsurerShares:
    """What several layers have between them is placed only if they all have the same reinsurers."""
    shares = {}
    for line_and_year, of_year in by_treaty.items():
        placed = {treaties[0]: share for treaties, share in of_year.items() if have_same_reinsurers(treaties)}
        shares[line_and_year] = by_reinsurer(placed)
    return shares


def have_same_reinsurers(treaties: Iterable[Treaty]) -> bool:
    """Whether each has the same reinsurers as the others, with the same shares."""
    return len({frozenset(treaty.reinsurers) for treaty in treaties}) == 1


def by_reinsurer(by_treaty: Mapping[Treaty, float]) -> dict[str, float]:
    """Amounts by treaty, shared among the reinsurers of each. A treaty that names none is left out."""
    amounts: dict[str, float] = {}
    for treaty, amount in by_treaty.items():
        for reinsurer, share in treaty.reinsurers:
            amounts[reinsurer] = amounts.get(reinsurer, 0.0) + share * amount
    return amounts
