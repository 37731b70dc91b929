"""The headlines under each sensitivity."""

from typing import NamedTuple

import pandas as pd

from aareport.books.balance_gap import NetAssets
from aareport.errors import InputError
from aareport.valuation.headlines import headlines
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.stress import Stress
from aareport.valuation.subjects import Subjects

AS_VALUED = "As valued"
"""The key of the row that an exhibit of sensitivities gives to the valuation itself."""


class Stressed(NamedTuple):
    """What each sensitivity gives, by its name."""

    headlines: pd.DataFrame
    net_assets: dict[str, NetAssets]
    """Empty unless IFRS 17 is valued."""


def stressed(v: Subjects) -> Stressed:
    """The headlines under each sensitivity, by full revaluation."""
    results = {}
    net_assets = {}
    for name, stress in v.params.sensitivities.items():
        if name in (AS_VALUED, "Total") or not stress.model_fields_set:
            message = f"'{name}': expected a name of its own, and a change such as `rate: 1%`"
            raise v.inputs.error("sensitivities", message)
        params = _with_stress(v.params, stress)
        try:
            under_stress = v.with_params(params)
            results[str(name)] = headlines(under_stress)
            if v.ifrs17:
                net_assets[str(name)] = under_stress.net_assets
        except InputError as error:
            problems = [f"{problem} (in the sensitivity '{name}')" for problem in error.problems]
            raise InputError(*problems) from None
    return Stressed(pd.DataFrame.from_dict(results, orient="index").reindex(list(results)), net_assets)


def _with_stress(params: Params, stress: Stress) -> Params:
    """The parameter set, with this stress added to any that it already has."""
    combined = {name: size + getattr(params.stress, name) for name, size in stress}
    return params.model_copy(update={"stress": stress.model_copy(update=combined)})
