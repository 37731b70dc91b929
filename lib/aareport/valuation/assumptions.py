"""Discount rates and margins, looked up for each line and accident year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from aareport.exhibits.formats import listed, percent
from aareport.finance import Curve, Floats, present_value
from aareport.inputs.schema.discount import MarginRanges
from aareport.inputs.varying import Varying
from aareport.pc import ClaimAssumptions, ClaimFlows
from aareport.pc.claims import BASES
from aareport.valuation.context import Context

Cell = tuple[str, int | None]
MARGIN_NAMES = {
    "claims_development": "claims development",
    "investment_return": "investment return rates",
    "reinsurance": "recovery from reinsurance",
}


@dataclass(frozen=True)
class Rates:
    """The discount rates in force."""

    net: Varying[Curve]
    ceded: Varying[Curve]
    shift: float = 0.0

    def of(self, basis: str, line: str | None = None, year: int | None = None) -> Curve:
        return (self.net if basis == "net" else self.ceded).at(line, year).shifted(self.shift)


def by_basis(c: Context, margin: Varying[float], cells: Sequence[Cell], ceded: Sequence[bool]) -> dict[str, Floats]:
    """Margins on two bases, and NaN on the third. The two are net and ceded, unless gross is named."""
    found = {basis: np.full(len(cells), np.nan) for basis in BASES}
    for i, (line, year) in enumerate(cells):
        named = [basis for basis in ("net", "gross", "ceded") if margin.names_basis(line, year, basis)]
        if len(named) == 3:
            raise c.error(
                margin.key,
                f"names gross, ceded and net for {line}; expected at most two, since gross PfAD = net + ceded",
            )
        if not ceded[i]:
            only = "gross" if "gross" in named and "net" not in named else "net"
            found["net"][i] = found["ceded"][i] = margin.at(line, year, only)
            continue
        pair = ("net", "ceded") if "gross" not in named else ("gross", "ceded" if "ceded" in named else "net")
        for basis in pair:
            found[basis][i] = margin.at(line, year, basis)
    return found


def claim_assumptions(c: Context, rates: Rates, flows: ClaimFlows, given: Mapping[str, float]) -> ClaimAssumptions:
    """`given` has the net PfAD for claims development of some lines, which becomes the margin that gives it."""
    why = "expected `claims_development` and `investment_return` under it. A margin may be 0"
    margins = c.need(c.params.margins, "margins", why)
    cells, ceded = list(flows.index), [bool(row.any()) for row in flows.ceded]
    recovery = np.full(len(cells), np.nan)
    for i in np.flatnonzero(ceded).tolist():
        why = f"expected a margin, since {cells[i][0]} has ceded amounts. It may be 0"
        recovery[i] = c.need(margins.reinsurance, "margins.reinsurance", why).at(*cells[i])
    net = [rates.of("net", *cell) for cell in cells]
    on_claims = by_basis(c, margins.claims_development, cells, ceded)
    for line, amount in given.items():
        rows = np.array([cell[0] == line for cell in cells])
        pv = present_value(flows.net[rows], flows.times, [net[i] for i in np.flatnonzero(rows)]).sum()
        if pv <= 0:
            raise c.error("claims.pfad_claims", f"{line} has no present value to hold a provision; expected none")
        on_claims["net"][rows] = amount / pv
        on_claims["gross"][rows & ~np.isnan(on_claims["ceded"])] = np.nan
    on_return = by_basis(c, margins.investment_return, cells, ceded)
    used = {
        "claims_development": on_claims.values(),
        "investment_return": on_return.values(),
        "reinsurance": [recovery],
    }
    for name, arrays in used.items():
        check_range(c, margins.ranges, name, [cell[0] for cell in cells], list(arrays), "claim liabilities")
    on_ceded = [rates.of("ceded", *cell) if has else curve for cell, has, curve in zip(cells, ceded, net, strict=True)]
    return ClaimAssumptions(net, on_ceded, on_claims, on_return, np.nan_to_num(recovery))


def check_range(
    c: Context, ranges: MarginRanges, name: str, lines: Sequence[str], margins: Sequence[Floats], subject: str
) -> None:
    low, high = sorted(getattr(ranges, name))
    odd: dict[float, dict[str, None]] = {}
    for values in margins:
        for line, value in zip(lines, values, strict=True):
            if value < low or value > high or value == 0:
                odd.setdefault(float(value), {})[line] = None
    for value, named in odd.items():
        text = f"The margin for {MARGIN_NAMES[name]} on {subject} is {percent(value)} for {listed(named)}"
        if low <= value <= high:
            c.find("margins.zero", "notice", f"{text}, so there is no provision.")
        else:
            c.find("margins.range", "warning", f"{text}, outside the usual {percent(low)} to {percent(high)}.")
