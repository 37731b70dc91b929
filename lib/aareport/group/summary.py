"""The group liabilities by benefit, gross and ceded, with what the interest scenarios add."""

import pandas as pd

from aareport.group.common import AMOUNTS, Benefit, EconomicAssumptions
from aareport.group.provisions import Provisions
from aareport.group.reinsurance import Ceded
from aareport.group.scenarios import BASE, Scenarios

_COLUMNS = ["best_estimate", "with_margins", "ceded", "modified", "premiums"]


def summary_by_benefit(
    assumptions: EconomicAssumptions,
    benefits: dict[str, Benefit],
    ceded: dict[str, Ceded],
    provisions: Provisions,
    scenarios: Scenarios | None,
) -> pd.DataFrame:
    """A row for each benefit, and for any of `reinsurers`, `tax` and `calm`. What is `ceded` has its margins."""
    rows = {}
    for name, benefit in benefits.items():
        rows[name] = _benefit_row(assumptions, benefit, ceded.get(name, Ceded()))
    nothing = dict.fromkeys(_COLUMNS, 0.0)
    if provisions.reinsurers:
        rows["reinsurers"] = nothing | {"ceded": -provisions.reinsurers.provision}
    if provisions.taxes:
        rows["tax"] = nothing | {column: provisions.taxes.total(column) for column in AMOUNTS}
    if scenarios:
        rows["calm"] = _calm_row(scenarios)
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=_COLUMNS, dtype=float)


def _benefit_row(assumptions: EconomicAssumptions, benefit: Benefit, ceded: Ceded) -> dict[str, float]:
    """One benefit's liability, and what is ceded of it after the premiums still to be paid."""
    recoveries = assumptions.value(ceded.whole.flows)
    premiums = assumptions.value(ceded.premiums.flows)
    return {
        "best_estimate": benefit.total("best_estimate"),
        "with_margins": benefit.total("with_margins"),
        "ceded": recoveries - premiums,
        "modified": assumptions.value(ceded.modified.flows),
        "premiums": premiums,
    }


def _calm_row(scenarios: Scenarios) -> dict[str, float]:
    """What the scenarios add to the present values (section 13).

    They test the net cash flows. The gross is that result, plus what the adopted scenario adds to the recoveries for
    which reinsurers hold the assets.
    """
    yield_adjustment = scenarios.liabilities[BASE] - scenarios.pv
    return {
        "best_estimate": yield_adjustment,
        "with_margins": yield_adjustment + scenarios.provision + scenarios.added_for_reinsurers,
        "ceded": scenarios.added_for_reinsurers + scenarios.added_for_modified,
        "modified": scenarios.added_for_modified,
        "premiums": 0.0,
    }
