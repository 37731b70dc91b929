"""Present values and provisions for adverse deviations (Discounting, sections 4 and 5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.finance import Curve, Floats, present_value

BASES = ("gross", "ceded", "net")
PFADS = ("pfad_claims", "pfad_investment", "pfad_reinsurance")
AMOUNTS = ("undiscounted", "pv", *PFADS, "apv")


def complete(known: Mapping[str, Floats]) -> dict[str, Floats]:
    """Fills each NaN from the other two bases, by gross = ceded + net."""
    gross, ceded, net = (known[basis] for basis in BASES)
    return {
        "gross": np.where(np.isnan(gross), ceded + net, gross),
        "ceded": np.where(np.isnan(ceded), gross - net, ceded),
        "net": np.where(np.isnan(net), gross - ceded, net),
    }


@dataclass(frozen=True, eq=False)
class ClaimFlows:
    """Expected payments: a row for each entry of `index`, and a column for each of `times`, in years."""

    index: pd.Index
    times: Floats
    net: Floats
    ceded: Floats

    def of(self, basis: str) -> Floats:
        return self.net + self.ceded if basis == "gross" else getattr(self, basis)


@dataclass(frozen=True, eq=False)
class ClaimAssumptions:
    """One value for each row of the cash flows.

    The claims and investment margins are by basis. In each row one basis is NaN: its PfAD is the sum or the
    difference of the other two.
    """

    net_rate: Sequence[Curve]
    ceded_rate: Sequence[Curve]
    claims_margin: Mapping[str, Floats]
    investment_margin: Mapping[str, Floats]
    reinsurance_margin: Floats


def value_claims(flows: ClaimFlows, assumptions: ClaimAssumptions) -> dict[str, pd.DataFrame]:
    """For each basis, the columns of AMOUNTS. The ceded PfAD for reinsurance is negative."""
    rates = {"net": assumptions.net_rate, "ceded": assumptions.ceded_rate}

    def value(basis: str, margins: Floats) -> Floats:
        if basis == "gross":
            return value("net", margins) + value("ceded", margins)
        curves = [curve.shifted(-m) for curve, m in zip(rates[basis], np.nan_to_num(margins), strict=True)]
        return np.where(np.isnan(margins), np.nan, present_value(flows.of(basis), flows.times, curves))

    nothing = np.zeros(len(flows.index))
    pv = {basis: value(basis, nothing) for basis in BASES}
    claims = complete({basis: pv[basis] * assumptions.claims_margin[basis] for basis in BASES})
    investment = complete({b: value(b, assumptions.investment_margin[b]) - pv[b] for b in BASES})
    recovery = pv["ceded"] * assumptions.reinsurance_margin
    reinsurance = {"gross": nothing, "ceded": -recovery, "net": recovery}
    results = {}
    for basis in BASES:
        parts = [pv[basis], claims[basis], investment[basis], reinsurance[basis]]
        columns = [flows.of(basis).sum(axis=1), *parts, np.sum(parts, axis=0)]
        results[basis] = pd.DataFrame(dict(zip(AMOUNTS, columns, strict=True)), index=flows.index)
    return results
