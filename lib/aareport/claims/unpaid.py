"""Unpaid claims by line and accident year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from aareport.reserving.own_estimates import Unpaid
from aareport.reserving.value import Estimates

LineAndYear = tuple[str, int]
"""A line and an accident year."""


def in_order(unpaid: Estimates, lines: Sequence[str]) -> Estimates:
    """The unpaid claims by line, in the order of `lines`, and then by accident year."""
    position_of_line = {line: position for position, line in enumerate(lines)}

    def place(line_and_year: LineAndYear) -> tuple[int, int]:
        line, year = line_and_year
        return position_of_line[line], year

    return {line_and_year: unpaid[line_and_year] for line_and_year in sorted(unpaid, key=place)}


def stressed(unpaid: Estimates, stress: Mapping[str, float]) -> Estimates:
    """The unpaid claims, with each amount raised by its line's share in `stress`."""
    if not any(stress.values()):
        return unpaid
    return {(line, year): _scaled(amounts, 1 + stress[line]) for (line, year), amounts in unpaid.items()}


def _scaled(unpaid: Unpaid, multiple: float) -> Unpaid:
    """Each amount times `multiple`, except that a stop loss does not take its share in proportion."""
    moved_to_net = 0.0
    cession = unpaid.cession
    if cession:
        net_by_the_treaties = cession.net_of_payments(multiple * cession.unpaid)
        net_in_proportion = multiple * cession.net_of_payments(cession.unpaid)
        moved_to_net = float(net_by_the_treaties - net_in_proportion)
    return replace(
        unpaid,
        gross=unpaid.gross * multiple,
        ceded=unpaid.ceded * multiple - moved_to_net,
        net=unpaid.net * multiple + moved_to_net,
        case=unpaid.case * multiple,
    )
