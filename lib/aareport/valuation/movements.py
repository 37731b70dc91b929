"""Hands two valuations, and the revaluations between them, to the table of movements."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from aareport.errors import InputError
from aareport.movements.dates import AtDate, Period
from aareport.movements.measure import Measurer
from aareport.movements.revaluations import (
    HeldInData,
    Revaluation,
    by_assumption,
    held_in_data,
    under_former_names,
    without_noise,
)
from aareport.movements.table import Movements
from aareport.valuation.judgements import Held, treaty_changes
from aareport.valuation.old_programme import STATED_TREATIES
from aareport.valuation.old_treaties import CLAIMS_TREATIES, GROUP_TREATIES
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.period_amounts import with_its_own_amounts
from aareport.valuation.restated import restated_cells, restated_opening
from aareport.valuation.revaluing import Revalued, with_setting
from aareport.valuation.subjects import Subjects


def at_date(v: Subjects, reporting_basis: str) -> AtDate:
    """A valuation's results, as a report on this basis compares them. One on the notes' basis has P&C under both."""
    if reporting_basis == "ifrs17":
        return AtDate(v.calendar, v.projected_claims, None, None, None, v.ifrs17, v.adjustments)
    ifrs17 = v.ifrs17
    if ifrs17 and ifrs17.group_contracts:
        ifrs17 = replace(ifrs17, group_contracts=None)
    return AtDate(v.calendar, v.projected_claims, v.claims, v.premium, v.group, ifrs17, v.adjustments)


def measurer_between(old: Subjects, new: Subjects, restated: Subjects | None) -> Measurer:
    """Measures from `old` to `new`, with the amounts that were paid and received in just that period."""
    basis = new.params.basis
    years = max(old.calendar.years_to(new.calendar.valuation_date), 0.0)
    group = None
    if old.params.basis == basis:
        group = new.params.group
    period = Period(at_date(old, basis), years, new.params.ifrs17, group)
    period = with_its_own_amounts(period, old, new)
    on_todays_data = None
    if restated:
        with suppress(InputError):
            on_todays_data = at_date(restated, basis)
    return Measurer(new._context(), period, at_date(new, basis), on_todays_data)


def table_of(
    measurer: Measurer, revalued: Revalued, held: Mapping[str, Held], renamed: dict[str, str], reporting_basis: str
) -> Movements:
    """The table of movements, with the effect of each changed setting, and of each table that is `held` in the data."""
    revaluations = []
    for valuation, step, keys in revalued.in_order:
        revaluations.append(Revaluation(at_date(valuation, reporting_basis), step, keys[0] if keys else ""))
    entries = by_assumption(measurer, revaluations)
    for key, change in held.items():
        if change.valuation:
            with suppress(InputError):  # its effect then stays within the other causes
                is_treaty = key in (CLAIMS_TREATIES, STATED_TREATIES, GROUP_TREATIES)
                closing = at_date(change.valuation, reporting_basis)
                first = None
                if is_treaty and len(revaluations) > 1:
                    first = _on_old_treaties(revalued.in_order[0].valuation, change.valuation, key)
                entries.extend(held_in_data(measurer, revaluations[0], HeldInData(key, is_treaty, closing, first)))
    if renamed:
        entries = under_former_names(entries, renamed)
    return Movements.of(without_noise(entries))


def _on_old_treaties(first: Subjects, as_it_was: Subjects, key: str) -> AtDate | None:
    """The valuation on the old assumptions, with the treaties as they were too, if it can be valued so."""
    if key == STATED_TREATIES:  # the old terms stand on the section
        key = "reinsurance"
    try:
        params = with_setting(first.params, key.split("."), given_at(as_it_was.params, key))
        return at_date(first.with_params(params), first.params.basis)
    except InputError:
        return None


def between(old: Subjects, new: Subjects, revalued: Revalued) -> Movements | None:
    """The table between any two valuations, such as those of `diff`. None if the new one cannot be valued."""
    if not revalued.in_order:
        return None
    restated = None
    treaties = {}
    if old.params.valuation_date < new.params.valuation_date:
        restated = restated_opening(old, new, restated_cells(old, new))
        treaties = treaty_changes(new, old)
    return table_of(measurer_between(old, new, restated), revalued, treaties, {}, new.params.basis)
