"""The headlines under each sensitivity, and its effect on profit, tax and equity."""

from typing import NamedTuple

import pandas as pd

from aareport.books.balance_gap import carry_to_equity
from aareport.errors import InputError
from aareport.valuation.headlines import HEADLINES, RATIOS, headlines
from aareport.valuation.parameters.stress import Sensitivity
from aareport.valuation.subjects import Subjects
from aareport.words import listed

AS_VALUED = "As valued"
"""The key of the row that an exhibit of sensitivities gives to the valuation itself."""


class Effect(NamedTuple):
    """What one sensitivity adds to equity. A gain is positive, and so is a saving of tax."""

    gross: float
    """Through the contracts issued."""
    held: float
    """Through the reinsurance held."""
    assets: float
    tax: float | None
    """None if no rate of tax is given."""
    restated: float
    """Through the holdings or other balances of a whole sheet, where `set` gives others. It is no profit."""
    oci: float = 0.0
    """The part of `gross` and `held` that the OCI option keeps out of profit."""


class Stressed(NamedTuple):
    """What each sensitivity gives, by its name."""

    headlines: pd.DataFrame
    as_valued: pd.Series
    """The valuation's own headlines, with nothing for an amount that only a sensitivity has."""
    effects: dict[str, Effect]
    """Empty unless IFRS 17 is valued, or there is a capital test."""

    @property
    def changes(self) -> pd.DataFrame:
        """How far each sensitivity moves each headline."""
        return self.headlines - self.as_valued


def stressed(v: Subjects) -> Stressed:
    """The headlines and the effects under each sensitivity, by full revaluation."""
    results = {}
    effects = {}
    for name, sensitivity in v.params.every_sensitivity.items():
        if name in (AS_VALUED, "Total") or not sensitivity.model_fields_set:
            message = f"'{name}': expected a name of its own, and a change such as `rate: 1%`"
            raise v.inputs.error(v.params.section_with(name), message)
        try:
            changed = under(v, name, sensitivity)
            results[str(name)] = headlines(changed)
            if v.ifrs17 or v.capital:
                effects[str(name)] = _effect(v, changed)._replace(oci=_accumulated(changed) - _accumulated(v))
        except InputError as error:
            problems = [f"{problem} (in the sensitivity '{name}')" for problem in error.problems]
            raise InputError(*problems) from None
    frame = pd.DataFrame.from_dict({AS_VALUED: headlines(v), **results}, orient="index")
    frame = frame.fillna({key: 0.0 for key in HEADLINES if key not in RATIOS})  # an amount that is nil is no headline
    return Stressed(frame.reindex(list(results)), frame.loc[AS_VALUED], effects)


def under(v: Subjects, name: str, sensitivity: Sensitivity) -> Subjects:
    """The valuation with a sensitivity's settings, and with its stress added to any that there already is."""
    changed = v
    if sensitivity.set:
        changed = v.with_settings_of(name)
    stress = changed.params.stress.plus(sensitivity, changed._lines)
    changed = changed.with_params(changed.params.model_copy(update={"stress": stress}))
    if sensitivity.set:
        differing = sorted(_subjects_of(v) ^ _subjects_of(changed))
        if differing:
            message = f"adds or removes the whole of {listed(differing)}; expected the same results as in the valuation"
            raise v.inputs.error(f"{v.params.section_with(name)}.{name}.set", message)
    return changed


def _subjects_of(v: Subjects) -> set[str]:
    """What a valuation values, as a refusal names it. Whatever dropped out would be mistaken for a gain."""
    results = {
        "`claims`": v.projection,
        "`premium`": v.unearned,
        "`assets`": v.assets,
        "`discount`": v.discount,
        "`group`": v.group,
        "`mct`": v.params.mct,
        "`ifrs17`": v.ifrs17,
        "`ifrs17.contracts`": v.ifrs17 and v.ifrs17.remaining,
        "`books.balances`": v._balances,
        "`capital`": v.params.capital,
    }
    return {name for name, result in results.items() if result is not None}


def _accumulated(v: Subjects) -> float:
    """The gain that the OCI option has accumulated, before tax."""
    if v.ifrs17_oci is None:
        return 0.0
    return v.ifrs17_oci.gains.total


def _effect(v: Subjects, changed: Subjects) -> Effect:
    """The change in the net assets, and its tax. On a whole sheet, they come to the change in its equity."""
    before = v.net_assets
    after = changed.net_assets
    gross = before.issued - after.issued
    held = after.held - before.held
    assets = changed.gain_on_investments - v.gain_on_investments

    sheet, changed_sheet = v.balance_sheet, changed.balance_sheet
    if sheet and changed_sheet and sheet.equity is not None and changed_sheet.equity is not None:
        tax = sheet.tax_on_estimates - changed_sheet.tax_on_estimates
        restated = changed_sheet.equity - sheet.equity - (gross + held + assets + tax)
        if abs(restated) < 1e-9 * sheet.total_assets:
            restated = 0.0
        return Effect(gross, held, assets, tax, restated)
    if v.tax_rate is None or changed.tax_rate is None:
        return Effect(gross, held, assets, tax=None, restated=0.0)
    return Effect(gross, held, assets, tax=-carry_to_equity(before, after, changed.tax_rate).tax, restated=0.0)
