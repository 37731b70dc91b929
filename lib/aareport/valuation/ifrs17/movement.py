"""The roll-forward of the liability for incurred claims."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from aareport.exhibits import Finding
from aareport.exhibits.formats import listed
from aareport.finance import Calendar, present_value
from aareport.valuation.claims import ClaimLiabilities
from aareport.valuation.context import Context
from aareport.valuation.triangles import Experience

if TYPE_CHECKING:
    from aareport.valuation.model import Valuation

AMOUNTS = ["pv", "risk_adjustment"]


@dataclass(frozen=True, eq=False)
class Movement:
    steps: pd.DataFrame | None
    """From `opening`; the rows add up to the closing liability."""
    findings: list[Finding]


def _gross_triangles(claims: ClaimLiabilities) -> dict[str, Experience]:
    """A line with no reinsurance may call its only triangle net."""
    ceded, found = claims.by_line["ceded"]["undiscounted"], {}
    for each in (developed.experience for developed in claims.projection.developed):
        if each.basis == "gross" or (each.line not in found and not ceded[each.line]):
            found[each.line] = each
    return found


def _paid(c: Context, now: ClaimLiabilities, then: ClaimLiabilities, start: Calendar) -> pd.Series:
    """Since the prior valuation, on `new_years` and `earlier_years`."""
    before, found = _gross_triangles(then), {}
    for line, each in _gross_triangles(now).items():
        paid = each.triangles["paid"]
        if start.elapsed == c.calendar.elapsed:  # an earlier diagonal of this triangle
            lags = start.year - paid.years
            opening = pd.Series(paid.values[np.arange(paid.size), lags.clip(min=0)], paid.years)
        elif line in before and before[line].basis == each.basis:
            opening = pd.Series(before[line].triangles["paid"].latest, before[line].triangles["paid"].years)
        else:
            continue
        closing = pd.Series(paid.latest, paid.years).dropna()
        amounts = closing - opening.reindex(closing.index).mask(closing.index > start.year, 0.0)
        if amounts.notna().all():
            is_new = amounts.index >= start.first_future_year
            found[line] = amounts[is_new].sum(), amounts[~is_new].sum()
    lines = now.projection.flows.index.unique(0).union(then.projection.flows.index.unique(0), sort=False)
    if c.params.ifrs17 and (table := c.params.ifrs17.paid):
        table.check_lines(lines, "is not in either year’s cash flows")
        found |= {row.line: (row.new_years, row.earlier_years) for row in table.frame.itertuples()}
    if unknown := listed(line for line in lines if line not in found):
        c.find(
            "ifrs17.paid",
            "warning",
            f"Gross payments are not known for {unknown}, so the roll-forward nets them against incurred claims and "
            "changes in estimates. Give them in ifrs17.paid.",
        )
    return pd.DataFrame(found.values(), columns=["new_years", "earlier_years"], dtype=float).sum()


def roll_forward(c: Context, v: "Valuation", prior: "Valuation") -> Movement:
    assert v.claims and v.ifrs17 and v.ifrs17.incurred
    if not (prior.claims and prior.ifrs17 and prior.ifrs17.incurred):
        text = "The liability for incurred claims is not rolled forward, since the prior year has none under IFRS 17."
        c.find("ifrs17.no_prior", "notice", text)
        return Movement(None, c.findings)
    closing, opening, curve = v.ifrs17.incurred, prior.ifrs17.incurred, prior.ifrs17.curves["incurred"]
    period, year = prior.calendar.years_to(v.params.valuation_date), prior.calendar.year
    then, now = prior.claims.projection.flows, v.claims.projection.flows
    # Each expected payment earns the opening curve's forward rates, until it is paid or the period ends.
    growth = 1 / curve.discount(np.minimum(then.times, period)) - 1
    unwinding = pd.Series(present_value(then.of("gross") * growth, then.times, curve), then.index)
    implied = present_value(now.of("gross"), now.times + period, curve) / curve.discount(period)
    change_of_curve = (closing.by_year["pv"] - implied)[now.index.get_level_values(1) <= year]
    paid = _paid(c, v.claims, prior.claims, prior.calendar)

    def on_pv(amount: float) -> pd.Series:
        return pd.Series([amount, 0.0], AMOUNTS, float)

    start, end = (each.by_line[AMOUNTS].sum() for each in (opening, closing))
    own_start, own_end = (each.by_year[AMOUNTS].sum() for each in (opening, closing))
    finance = pd.concat([unwinding, change_of_curve]).to_frame("pv")
    service = pd.concat([closing.by_year[AMOUNTS], -opening.by_year[AMOUNTS], -finance])
    is_new = service.index.get_level_values(1) >= prior.calendar.first_future_year
    steps = {
        "opening": start,
        "incurred": service[is_new].sum() + on_pv(paid["new_years"]),
        "past_service": service[~is_new].sum() + on_pv(paid["earlier_years"]),
        "unwinding": on_pv(unwinding.sum()),
        "change_of_curve": on_pv(change_of_curve.sum()),
        "paid": on_pv(-paid.sum()),
    }
    if v.claims.projection.external or prior.claims.projection.external:
        steps["external"] = (end - own_end) - (start - own_start)
    return Movement(pd.DataFrame(steps).T, c.findings)
