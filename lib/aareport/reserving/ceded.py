"""Net claims as gross claims less a ceded triangle that is developed on its own factors."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from aareport.finance import Floats
from aareport.reserving.bases import line_on_basis
from aareport.reserving.developed import Developed
from aareport.reserving.experience import Experience
from aareport.reserving.net import net_amounts
from aareport.reserving.selections import Selection
from aareport.reserving.triangle import Triangle


def less_ceded(gross: Developed, ceded: Developed, net_premium: Mapping[tuple[str, int], float]) -> Developed:
    """The net side of a line. An own estimate has already set both of the ultimates."""
    experience = Experience(
        line=gross.line,
        basis="net",
        label=line_on_basis(gross.line, "net"),
        triangles=_differences(gross.experience.triangles, ceded.experience.triangles, gross),
        premium=_net_premium(gross, ceded, net_premium),
        year_ends=_differences(gross.experience.year_ends, ceded.experience.year_ends, gross),
    )
    selections = {}
    for year, names in gross.chosen.items():
        selections[year] = Selection(("own",) if names == ("own",) else ("less_ceded",))
    amounts = net_amounts(experience, gross, ultimate=gross.amounts["ultimate"] - ceded.amounts["ultimate"])
    return Developed(experience, factors={}, amounts=amounts, selections=selections, gross=gross, ceded=ceded)


def _differences(
    gross: Mapping[str, Triangle], ceded: Mapping[str, Triangle], developed: Developed
) -> dict[str, Triangle]:
    """Paid claims, and reported claims if both bases have them."""
    measures = [measure for measure in developed.experience.triangles if measure in gross and measure in ceded]
    return {name: replace(gross[name], values=gross[name].values - ceded[name].values) for name in measures}


def _net_premium(gross: Developed, ceded: Developed, given: Mapping[tuple[str, int], float]) -> Floats | None:
    """As given; or else gross less ceded premium, unless the ceded triangle has the gross premium as its base."""
    premium = gross.amounts["earned_premium"] - ceded.amounts["earned_premium"]
    premium[premium == 0] = np.nan
    for year in gross.chosen:
        if (gross.line, year) in given:
            premium[year - gross.experience.paid.first_year] = given[gross.line, year]
    if np.isnan(premium).all():
        return None
    return premium
