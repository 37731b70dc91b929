"""The analysis of change: what each step, from one parameter set to another, adds to each headline.

For a liability, a step's amount is a sum over the table of movements. For any other headline, such as the capital
ratio, it is the level after the step less the level before it.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd

from aareport.errors import InputError
from aareport.movements.table import Movements
from aareport.valuation.change_steps import DATA, STEPS, VERSION
from aareport.valuation.headlines import HEADLINES, LIABILITIES, OF_CAPITAL, ON_ESTIMATES, headlines, is_headline
from aareport.valuation.movements import between
from aareport.valuation.revaluing import Revalued, revalue
from aareport.valuation.subjects import Subjects
from aareport.words import listed

Headlines = dict[str, float]
Effects = dict[tuple[str, ...], Headlines]
# Headlines that a valuation may not calculate at all, each with the one whose presence shows that it does.
_CALCULATED_WITH = {key: key for key in ("mct_margin", "ifrs17_lic", "ifrs17_lrc", "ifrs17_margin", *OF_CAPITAL)}
_CALCULATED_WITH |= {"ifrs17_reinsurance": "ifrs17_lic", "ifrs17_reinsurance_coverage": "ifrs17_lrc"}


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps of an analysis of change, and their labels."""

    amounts: pd.DataFrame
    """A column for each headline: the row `old`, each step's change, and `new`, which is the sum of those."""
    labels: dict[str, str]
    first: tuple[str, ...] = ()
    """`data`, and the steps that had to be taken with it. The last of them names their row."""
    by_setting: Effects = field(default_factory=dict)
    """If asked for: what each changed setting added to each liability. Those that must move together share a key."""
    movements: Movements | None = None
    """None if this version refuses the old inputs."""


def explain(old: Subjects, new: Subjects, before: Headlines, after: Headlines) -> Steps:
    """The steps from the headlines `before` to those `after`. Where they are stored ones, revaluing may give others."""
    revalued = revalue(old, new)
    movements = None
    with suppress(InputError):  # this version may refuse an old run's inputs
        movements = between(old, new, revalued)
    return steps_of(old, new, revalued, movements, before=before, after=after)


def steps_of(
    old: Subjects,
    new: Subjects,
    revalued: Revalued,
    movements: Movements | None,
    *,
    before: Headlines,
    after: Headlines,
) -> Steps:
    """The analysis of change, from its revaluations and their table of movements."""
    levels = {"old": before}
    with suppress(InputError):
        levels["version"] = headlines(old, new.params.basis)
    levels |= {step: state.headlines for step, state in revalued.after_step.items()}
    levels["new"] = after
    if ON_ESTIMATES in after:
        levels = {step: _with_ratio_on_estimates(level) for step, level in levels.items()}
    amounts = _differences(levels, old.params.has_notes_basis)

    by_setting: Effects = {}
    if movements:
        by_setting = _effects(revalued, movements, levels["new"])
    if movements and old.params.basis == new.params.basis:  # or else the old group business is in neither's table
        for key in amounts.columns.intersection(list(LIABILITIES)):
            by_step = HEADLINES[key].among(movements).without(cause="opening").by("step")
            for step in amounts.index.intersection(list(revalued.after_step)):
                amounts.at[step, key] = by_step.get(step, 0.0)

    first_valued = next(iter(revalued.after_step), "data")
    return Steps(
        amounts=amounts,
        labels=_labels(revalued.steps, revalued.after_step),
        first=tuple(revalued.steps[: revalued.steps.index(first_valued) + 1]),
        by_setting=by_setting,
        movements=movements,
    )


def _with_ratio_on_estimates(level: Headlines) -> Headlines:
    """Where the amounts in the books are not known, they are taken to be the estimates, so the two ratios are one."""
    if "capital_ratio" not in level:
        return level
    return {ON_ESTIMATES: level["capital_ratio"]} | level


def _labels(steps: list[str], valued: Collection[str]) -> dict[str, str]:
    """Each row's label. A step that could not be valued is taken, and named, together with the next."""
    labels: dict[str, str] = {"version": VERSION}
    together: list[str] = []
    for step in steps:
        if step == "data":
            together.append(DATA)
        elif together:
            together.append(STEPS[step].within_sentence)
        else:
            together.append(STEPS[step].alone)
        if step in valued:
            labels[step] = listed(together)
            together = []
    return labels


def _differences(levels: dict[str, Headlines], had_notes_basis: bool) -> pd.DataFrame:
    """The rows `old` and `new`, and between them the change that each step makes, if it makes any.

    `levels` has the headlines as given at the old date, as this version revalues them (`version`), after each step, and
    as given at the new date. A step's amount is its level less the level before it.
    """
    level = pd.DataFrame(list(levels.values()), list(levels), dtype=float).fillna(0.0)
    # A margin or a reporting basis that one side does not calculate is not zero there.
    on_one_side = [key for key, sign in _CALCULATED_WITH.items() if (sign in levels["old"]) != (sign in levels["new"])]
    if not had_notes_basis:
        on_one_side += [key for key in level if not is_headline(key, "ifrs17")]
    level = level.drop(columns=on_one_side, errors="ignore")
    change = level.diff().drop(index="old")

    # A stored run may hold other figures than this version gives. The gaps at both ends make one step.
    gap_at_new_date = change.loc["new"]
    gap_at_old_date = 0.0
    if "version" in levels:
        gap_at_old_date = change.loc["version"]
    change.loc["version"] = gap_at_old_date + gap_at_new_date

    moves = has_moved(change, level)
    shown = [step for step in ("version", "data", *STEPS) if moves.get(step)]
    return pd.concat([level.loc[["old"]], change.loc[shown], level.loc[["new"]]])


def has_moved(amounts: pd.DataFrame, levels: pd.DataFrame) -> pd.Series:
    """Whether each step is larger than the order of a sum could make it."""
    return (amounts.abs() > 1e-12 * levels.abs().max()).any(axis=1)


def _effects(revalued: Revalued, movements: Movements, valued: Headlines) -> Effects:
    """What each changed setting added to each liability, for the steps that were parted among their settings."""
    of_settings = movements.where(cause="assumption")
    by_detail = {key: HEADLINES[key].among(of_settings).by("detail") for key in LIABILITIES if key in valued}
    effects: Effects = {}
    for after in revalued.in_order:
        if after.keys:
            effects[after.keys] = {key: sums.get(after.keys[0], 0.0) for key, sums in by_detail.items()}
    return effects | {(key,): {} for key in revalued.kept}
