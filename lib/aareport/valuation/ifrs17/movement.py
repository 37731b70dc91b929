"""The roll-forward of the liability for incurred claims."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from aareport.exhibits import Finding
from aareport.exhibits.formats import listed
from aareport.finance import present_value
from aareport.valuation.claims import ClaimLiabilities
from aareport.valuation.context import Context
from aareport.valuation.ifrs17.incurred import check_lines

if TYPE_CHECKING:
    from aareport.valuation.model import Valuation

AMOUNTS = ["pv", "risk_adjustment"]


@dataclass(frozen=True, eq=False)
class Movement:
    steps: pd.DataFrame | None
    """From `opening`; the rows add up to the closing liability."""
    findings: list[Finding]


def _paid_to_date(claims: ClaimLiabilities) -> dict[str, pd.Series]:
    """Gross, by accident year, for the lines whose triangles have it."""
    ceded = claims.by_line["ceded"]["undiscounted"]
    found = {}
    for each in claims.projection.developed:
        line = each.experience.line
        if each.experience.basis == "gross" or (line not in found and not ceded[line]):
            found[line] = each.methods["paid"]
    return found


def _paid(c: Context, now: ClaimLiabilities, then: ClaimLiabilities, year: int) -> pd.Series:
    """Since the prior valuation, on `new_years` and `earlier_years`."""
    latest, before, found = _paid_to_date(now), _paid_to_date(then), {}
    for line, amounts in latest.items():
        if line in before:
            found[line] = amounts[amounts.index > year].sum(), (amounts - before[line]).sum()
    lines = now.projection.flows.index.unique(0).union(then.projection.flows.index.unique(0), sort=False)
    if c.params.ifrs17 and (table := c.params.ifrs17.paid):
        check_lines(table, lines, "either year’s cash flows")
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
    unwinding = present_value(then.of("gross") * growth, then.times, curve).sum()
    is_earlier = now.index.get_level_values(1) <= year
    expected = present_value(now.of("gross")[is_earlier], now.times + period, curve).sum() / curve.discount(period)
    change_of_curve = closing.by_year.loc[is_earlier, "pv"].sum() - expected
    paid = _paid(c, v.claims, prior.claims, year)

    def on_pv(amount: float) -> pd.Series:
        return pd.Series([amount, 0.0], AMOUNTS, float)

    start, end = (each.by_line[AMOUNTS].sum() for each in (opening, closing))
    own_start, own_end = (each.by_year[AMOUNTS].sum() for each in (opening, closing))
    earlier = closing.by_year.loc[is_earlier, AMOUNTS].sum()
    steps = {
        "opening": start,
        "incurred": own_end - earlier + on_pv(paid["new_years"]),
        "past_service": earlier - own_start + on_pv(paid["earlier_years"] - unwinding - change_of_curve),
        "unwinding": on_pv(unwinding),
        "change_of_curve": on_pv(change_of_curve),
        "paid": on_pv(-paid.sum()),
    }
    if v.claims.projection.external or prior.claims.projection.external:
        steps["external"] = (end - own_end) - (start - own_start)
    return Movement(pd.DataFrame(steps).T, c.findings)
