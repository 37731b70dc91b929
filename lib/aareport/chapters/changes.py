"""The analysis of change since the prior year, and sensitivities."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import product

import pandas as pd

from aareport.capital.items import PARTS_IN_A_SENTENCE
from aareport.capital.value import CapitalTest
from aareport.chapters.bases import CAPITAL, IFRS17, NOTES
from aareport.chapters.change_causes import causes_by_step, curve_in_words, held_in_data
from aareport.chapters.experience import actual_expected, data_step
from aareport.chapters.ifrs17.sensitivity import effects_on_equity, exceptions_to_tax
from aareport.chapters.movement_labels import LIABILITIES
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.chapters.what_if.definitions import definitions
from aareport.chapters.what_if.exhibits import grids_and_goals
from aareport.exhibits import Chart, Column, Exhibit, Text
from aareport.valuation import Valuation
from aareport.valuation.changes import Steps, has_moved
from aareport.valuation.headlines import HEADLINES, NET_IFRS17, NET_NOTES, ON_ESTIMATES, RATIOS, labels_of_branch
from aareport.valuation.parameters.stress import OF_GROUP
from aareport.valuation.prior import Prior
from aareport.valuation.sensitivities import AS_VALUED, Stressed
from aareport.words import Words, capitalised, listed, long_date, paragraph, percent, say

_ENDS = ["old", "new"]  # the rows of an analysis of change that are levels, and not steps
_CHANGE_TITLES = {
    "net_claims": say("Change in net claim liabilities"),
    "net_premium": say("Change in net premium liabilities"),
    "net_group": say("Change in net group liabilities"),
    "net_ifrs17": say("Change in the liabilities net of reinsurance held"),
}
_EFFECT_TITLES = {
    "net_claims": say("Effect on net claim liabilities"),
    "net_premium": say("Effect on net premium liabilities"),
    "net_group": say("Effect on net group liabilities"),
    "net_ifrs17": say("Effect on the liabilities net of reinsurance held"),
}


@dataclass(frozen=True)
class _Kind:
    """A kind of headline, which has exhibits to itself."""

    prefix: str
    """How the keys of its headlines begin, and the names of its exhibits."""
    reporting_basis: Words
    is_filed: bool


_ON_NOTES = _Kind("", NOTES, is_filed=False)
_UNDER_IFRS17 = _Kind("ifrs17_", IFRS17, is_filed=True)
_OF_CAPITAL = _Kind("capital_", CAPITAL, is_filed=True)


def _kind_of(key: str) -> _Kind:
    """Which kind of headline a key is."""
    for kind in (_UNDER_IFRS17, _OF_CAPITAL):
        if key.startswith(kind.prefix):
            return kind
    return _ON_NOTES


def _by_kind(headlines: pd.DataFrame) -> dict[_Kind, pd.DataFrame]:
    """The columns of each kind of headline."""
    frames = {}
    for kind in (_ON_NOTES, _UNDER_IFRS17, _OF_CAPITAL):
        keys = [key for key in headlines if _kind_of(key) == kind]
        if keys:
            frames[kind] = headlines[keys]
    return frames


def _columns(keys: Collection[str]) -> list[Column]:
    """A column for each headline. Its label names IFRS 17 only where there are amounts on the notes' basis too."""
    has_notes_basis = any(_kind_of(key) == _ON_NOTES for key in keys)
    columns = []
    for key, headline in HEADLINES.items():
        if key in keys:
            label = headline.label if has_notes_basis else headline.short_label
            columns.append(Column(key, label, headline.format, total="sum"))
    return columns


def _of_kind(v: Valuation, exhibit: Exhibit, kind: _Kind) -> Exhibit:
    """An exhibit of one kind of headline, which its title and its basis state."""
    title = exhibit.title
    if kind == _UNDER_IFRS17:
        title = say("{title}: IFRS 17", title=title)
    elif kind == _OF_CAPITAL:
        title = say("{title}: capital test", title=title)
        labels = labels_of_branch(v)
        columns = [replace(column, label=labels.get(column.key, column.label)) for column in exhibit.columns]
        exhibit = replace(exhibit, columns=tuple(columns))
    return replace(exhibit, title=title, basis=kind.reporting_basis, is_filed=kind.is_filed)


def _net_liabilities(v: Valuation, headlines: pd.DataFrame) -> dict[str, pd.Series]:
    """Each net liability that the report has, for each row. On the notes' basis the three are never added."""
    if v.params.is_ifrs17:
        signs = pd.Series(NET_IFRS17)
        return {"net_ifrs17": (headlines.reindex(columns=signs.index) * signs).sum(axis=1)}
    return {key: headlines[key] for key in NET_NOTES if key in headlines}


def change_exhibit(steps: Steps, old: str, new: str, id: str = "change.steps") -> Exhibit:
    """The analysis of change as a table, whose first row has the label `old` and whose total has the label `new`."""
    frame = steps.amounts.drop("new")
    exhibit = Exhibit.from_frame(
        id,
        say("Analysis of change"),
        frame,
        _columns(frame.columns),
        row_header=say("Step"),
        labels={**steps.labels, "old": old},
    )
    return exhibit.styled({"old": "strong"}).relabelled({"Total": new})


def how_capital_moves(v: Valuation, before: Collection[str]) -> list[Words]:
    """Which of the capital ratios a change in the estimates reaches. `before` has the keys of the old headlines."""
    test = v.capital
    if test is None:
        return []
    sentences = []
    if test.is_from_sheet:
        sentences.append(say("A change in the estimates reaches capital after tax."))
    elif test.ratio_on_estimates is not None:
        sentences.append(
            say(
                "A change in the estimates reaches the ratio on the estimates after tax. The other amounts have "
                "capital as it is in the books, which such a change moves only through a deduction."
            )
        )
    if test.ratio_on_estimates is not None and ON_ESTIMATES not in before:
        sentences.append(say("The earlier test has no ratio on the estimates, so its own ratio stands for that."))
    if test.not_reflected:
        sentences.append(test.not_reflected)
    return sentences


def _rose_or_fell(v: Valuation, name: Words, old: float, new: float) -> Words:
    change = v.money(abs(new - old))
    if new >= old:
        sentence = say(
            "{liabilities} rose by {change}, to {amount}.", liabilities=name, change=change, amount=v.money(new)
        )
    else:
        sentence = say(
            "{liabilities} fell by {change}, to {amount}.", liabilities=name, change=change, amount=v.money(new)
        )
    return capitalised(sentence)


@step("change", "prior")
def analysis(v: Valuation, steps: Steps, prior: Prior) -> Blocks:
    """The change in each headline result since the prior valuation, one cause at a time."""
    prior_date = long_date(prior.valuation.params.valuation_date)
    date = long_date(v.params.valuation_date)
    liabilities = {key: amounts for key, amounts in _net_liabilities(v, steps.amounts).items() if amounts.any()}
    if liabilities:
        sentences = [
            _rose_or_fell(v, LIABILITIES[key], amounts["old"], amounts["new"]) for key, amounts in liabilities.items()
        ]
        yield Text(paragraph(sentences))
        largest = max(liabilities, key=lambda key: abs(liabilities[key]["new"]))
        amounts = liabilities[largest]
        bars = amounts[(amounts != 0) | amounts.index.isin(_ENDS)]
        yield Chart.from_frame(
            "change.chart",
            _CHANGE_TITLES[largest],
            "waterfall",
            bars.to_frame("net"),
            labels={**steps.labels, "old": prior_date, "new": date, "net": say("Net")},
        )
    for kind, frame in _by_kind(steps.amounts).items():
        is_shown = has_moved(frame, frame) | frame.index.isin(_ENDS)
        exhibit = change_exhibit(Steps(frame[is_shown], steps.labels), prior_date, date, f"change.{kind.prefix}steps")
        notes = held_in_data(v, steps, list(frame.columns))
        if kind == _OF_CAPITAL:
            notes += how_capital_moves(v, prior.headlines)
        exhibit = replace(exhibit, notes=tuple(notes)).in_points(list(frame.index.drop(_ENDS)), RATIOS)
        yield _of_kind(v, exhibit, kind)
        yield from _causes(v, steps, kind, list(frame.columns))
    yield from by_severity(v.movement_checks.on_changes)


def _causes(v: Valuation, steps: Steps, kind: _Kind, keys: list[str]) -> Blocks:
    """The causes within each step, for those of some headlines that are claims."""
    exhibits = [causes_by_step(steps, key) for key in HEADLINES if key in keys]
    shown = [exhibit for exhibit in exhibits if exhibit]
    if shown and kind == _UNDER_IFRS17 and steps.movements:
        on_curve = curve_in_words(v, steps.movements)
        if on_curve:
            yield Text(on_curve)
    yield from shown


def _lowest_ratio(test: CapitalTest, ratios: pd.Series) -> Words:
    """The sensitivity that most lowers the capital ratio, and the lowest of the targets that it then misses."""
    lowest = ratios.min()
    if not lowest < test.ratio:
        return say("No sensitivity lowers the capital ratio.")
    values = {"sensitivity": ratios.idxmin(), "ratio": percent(lowest, 1)}
    missed = {name: target for name, target in test.targets.items() if lowest < target}
    if not missed:
        return say("The capital ratio is lowest under “{sensitivity}”, at {ratio}.", **values)
    lowest_missed = min(missed, key=lambda name: missed[name])
    if lowest_missed == "minimum":
        return say(
            "The capital ratio is lowest under “{sensitivity}”, at {ratio}, which is below the minimum.", **values
        )
    if lowest_missed == "supervisory_target":
        return say(
            "The capital ratio is lowest under “{sensitivity}”, at {ratio}, which is below the supervisory target.",
            **values,
        )
    return say(
        "The capital ratio is lowest under “{sensitivity}”, at {ratio}, which is below the internal target.", **values
    )


def _capital_in_words(v: Valuation, test: CapitalTest, stressed: Stressed) -> Words:
    """How the sensitivities reach the capital ratio."""
    results = stressed.headlines
    sentences = [_lowest_ratio(test, results["capital_ratio"])]
    if test.ratio_on_estimates is not None and not test.is_from_sheet:
        lowest = percent(results[ON_ESTIMATES].min(), 1)
        sentences.append(say("The lowest ratio on the estimates is {ratio}.", ratio=lowest))
    if v.tax_rate is not None:
        sentences.append(
            say(
                "A gain or loss on the assets and liabilities reaches capital after tax at {rate}.",
                rate=percent(v.tax_rate),
            )
        )
        sentences += exceptions_to_tax(v, stressed)
    is_fixed = test.parts["is_given"] & (test.parts["amount"] != 0)
    fixed = [PARTS_IN_A_SENTENCE[name] for name in test.parts.index[is_fixed] if name != "available"]
    if fixed:
        sentences.append(say("The margins that are given as amounts do not move: {margins}.", margins=listed(fixed)))
    return paragraph(sentences)


def _ranked_effects(v: Valuation, changes: pd.DataFrame) -> dict[str, pd.Series]:
    """For each net liability that moves: the effect of each sensitivity that moves it, the largest first."""
    ranked = {}
    for key, effects in _net_liabilities(v, changes).items():
        telling = effects[effects.abs() > 1e-9]
        if len(telling):
            ranked[key] = telling.sort_values(key=abs, ascending=False, kind="stable")
    return ranked


def _moves_most(v: Valuation, name: Words, ranked_effects: pd.Series) -> Words:
    return say(
        "“{sensitivity}” moves {liabilities} the most, by {amount}.",
        sensitivity=ranked_effects.index[0],
        liabilities=name,
        amount=v.money(ranked_effects.iloc[0]),
    )


def _remarks(v: Valuation, stressed: Stressed) -> Blocks:
    """What the sensitivities reach, and what they do not."""
    results = stressed.headlines
    stresses = v.params.every_sensitivity.values()
    has_rate_margin = "mct_margin" in results or "ifrs17_margin" in results
    if has_rate_margin and any(stress.rate for stress in stresses):
        yield Text(
            say("A change of rates also moves the assets, so it reaches the interest rate risk margin from both sides.")
        )
    has_pc = v.projection or v.unearned
    if has_pc and any(getattr(stress, name) for stress, name in product(stresses, OF_GROUP)):
        yield Text(say("Changes in mortality, inflation and expenses are made to the group benefits alone."))
    if v.capital:
        yield Text(_capital_in_words(v, v.capital, stressed))


def _sensitivity_exhibits(v: Valuation, name: str, title: Words, headlines: pd.DataFrame) -> Blocks:
    """An exhibit for each kind of headline, with a row for each sensitivity."""
    for kind, frame in _by_kind(headlines).items():
        exhibit = Exhibit.from_frame(
            f"sensitivity.{kind.prefix}{name}",
            title,
            frame,
            _columns(frame.columns),
            row_header=say("Sensitivity"),
            total=False,
            labels={AS_VALUED: say("As valued")},
        )
        if name == "changes":
            exhibit = exhibit.in_points(list(frame.index), RATIOS)
        yield _of_kind(v, exhibit, kind).styled({AS_VALUED: "strong"})


@step()
def sensitivities(v: Valuation) -> Blocks:
    """What each sensitivity changes, the headline results under it, and then the grids and the goals."""
    if v.stressed is not None:
        yield definitions(v)
        yield from _under_each_sensitivity(v, v.stressed)
    yield from grids_and_goals(v)


def _under_each_sensitivity(v: Valuation, stressed: Stressed) -> Blocks:
    """The headline results under each sensitivity, and how far each moves them."""
    results = stressed.headlines
    changes = stressed.changes
    ranked = _ranked_effects(v, changes)
    if ranked:
        yield Text(paragraph(_moves_most(v, LIABILITIES[key], effects) for key, effects in ranked.items()))
    yield from _remarks(v, stressed)
    for number, (key, effects) in enumerate(ranked.items(), 1):
        id = "sensitivity.chart"
        if number > 1:
            id = f"sensitivity.chart_{number}"
        title = _EFFECT_TITLES[key]
        yield Chart(id, title, "tornado", categories=list(effects.index), series={say("Change"): effects.tolist()})
    with_valuation = pd.concat([stressed.as_valued.to_frame(AS_VALUED).T, results])
    yield from _sensitivity_exhibits(v, "results", say("Results under each sensitivity"), with_valuation)
    yield from _sensitivity_exhibits(v, "changes", say("Changes from the valuation"), changes)
    if not v.params.is_ifrs17 and v.capital:  # under IFRS 17 it is among the disclosures
        for exhibit in effects_on_equity(v, stressed, "sensitivity.equity"):
            yield replace(exhibit, basis=CAPITAL)


STEPS = (analysis, data_step, actual_expected, sensitivities)
__all__ = ["STEPS", "actual_expected", "analysis", "change_exhibit", "data_step", "sensitivities"]
