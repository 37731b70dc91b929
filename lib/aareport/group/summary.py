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
    lost = 0.0
    if provisions.reinsurers:
        lost = provisions.reinsurers.provision
        rows["reinsurers"] = nothing | {"ceded": -lost}
    if provisions.taxes:
        rows["tax"] = nothing | {column: provisions.taxes.total(column) for column in AMOUNTS}
    if scenarios:
        rows["calm"] = _calm_row(assumptions, list(ceded.values()), lost, scenarios)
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


def _calm_row(
    assumptions: EconomicAssumptions, cessions: list[Ceded], lost: float, scenarios: Scenarios
) -> dict[str, float]:
    """What the scenarios add to the present values (section 13).

    They test the net cash flows. What reinsurers hold the assets for is loaded in that proportion, for the gross.
    It is after what is `lost` to their default and recapture.
    """
    yield_adjustment = scenarios.liabilities[BASE] - scenarios.pv
    with_provision = yield_adjustment + scenarios.provision

    held_pv = sum(assumptions.value(ceded.held_by_reinsurers) for ceded in cessions) - lost
    modified_pv = sum(assumptions.value(ceded.modified.long_term) for ceded in cessions)
    held_share = 0.0
    modified_share = 0.0
    if abs(scenarios.pv) > 1e-9 * abs(held_pv):  # otherwise all is ceded, and there is no proportion
        held_share = held_pv / scenarios.pv
        modified_share = modified_pv / scenarios.pv
    return {
        "best_estimate": yield_adjustment * (1 + held_share),
        "with_margins": with_provision * (1 + held_share),
        "ceded": with_provision * (held_share + modified_share),
        "modified": with_provision * modified_share,
        "premiums": 0.0,
    }
