"""The assumptions that have changed since the prior valuation, ranked by their effect."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from aareport.chapters.steps import Blocks, step
from aareport.chapters.summary.changed_words import MOST_PARTS, Changed, Part, described, differing_parts, together
from aareport.exhibits import Column, Exhibit, Text
from aareport.valuation import Valuation
from aareport.valuation.change_steps import STEPS, settings_of
from aareport.valuation.changes import Steps
from aareport.valuation.old_assumptions import Turnover
from aareport.valuation.parameters.schema import about, is_within
from aareport.valuation.parameters.values import reason_for
from aareport.valuation.prior import Prior
from aareport.words import Words, capitalised, number, paragraph, say, separated

MOST_CHANGES = 6
_LEAST_EFFECT = 1e-6
_SEMICOLON = say("; ")
_WITH_THE_DATA = say(
    "The analysis of change counts loss ratios on unearned premium, treaties and the like with the new data."
)


class _NetAmount(NamedTuple):
    """A column of effects: on one headline, less any reinsurance that is held against it."""

    key: str
    label: Words
    liability: str
    reinsurance: str = ""


_ON_NOTES = (
    _NetAmount("net_claims", say("Effect on net claim liabilities"), "net_claims"),
    _NetAmount("net_premium", say("Effect on net premium liabilities"), "net_premium"),
    _NetAmount("net_group", say("Effect on net group liabilities"), "net_group"),
)
_UNDER_IFRS17 = (
    _NetAmount("incurred", say("Effect on net incurred claims"), "ifrs17_lic", "ifrs17_reinsurance"),
    _NetAmount("coverage", say("Effect on net remaining coverage"), "ifrs17_lrc", "ifrs17_reinsurance_coverage"),
)
_GROSS_INCURRED = _NetAmount("gross_incurred", say("Effect on gross incurred claims"), "ifrs17_lic")


class _Change(NamedTuple):
    """One changed assumption."""

    key: str
    words: Changed
    added: dict[str, float] | None
    """What it added to each headline. None if it cannot be valued apart from the data."""
    is_in_table: bool = False
    """Whether a table of data holds it."""
    follows_from_data: bool = False
    """Whether it has moved although the actuary changed nothing, and so is no change of assumption."""

    def effect_on(self, amount: _NetAmount) -> float | None:
        """What it added to a liability, net of reinsurance."""
        if self.added is None:
            return None
        return self.added.get(amount.liability, 0.0) - self.added.get(amount.reinsurance, 0.0)

    def moves(self, amount: _NetAmount) -> bool:
        """Whether it is known to move a liability."""
        return abs(self.effect_on(amount) or 0.0) > _LEAST_EFFECT


def _valued_apart(v: Valuation, prior: Prior, turnover: Turnover) -> Iterator[_Change]:
    """The settings that the analysis of change revalued. Those that had to move together share a row."""
    if not v.change:
        return
    old = prior.valuation
    for keys, added in v.change.by_setting.items():
        moves_a_figure = _moves_a_figure(v.change, keys[0], added)
        rows = []
        for key in keys:
            parts = [part for part in differing_parts(old, v, key, turnover) if not part.is_of_new_line]
            if not moves_a_figure:
                parts = [part for part in parts if not part.was_absent]
            row = described(old, v, key, parts)
            if row and (parts or moves_a_figure or row.prior != row.current):
                rows.append(row)
        if rows:
            label = separated([row.label for row in rows], _SEMICOLON)
            prior_values = [value for row in rows for value in row.prior]
            current_values = [value for row in rows for value in row.current]
            reasons = [reason for row in rows for reason in row.reasons]
            yield _Change(keys[0], Changed(label, prior_values, current_values, reasons), added)


def _moves_a_figure(steps: Steps, key: str, added: dict[str, float]) -> bool:
    """Whether a setting moves a liability, or else may be why its step moves some other headline."""
    name = about(key).step
    if _is_any(added) or name == "capital":  # most figures of the capital test and of durations are no headlines
        return True
    of_step = [effect for keys, effect in steps.by_setting.items() if about(keys[0]).step == name]
    return name in steps.amounts.index and not any(map(_is_any, of_step))


def _is_any(added: dict[str, float]) -> bool:
    return any(abs(amount) > _LEAST_EFFECT for amount in added.values())


def _changed_among(v: Valuation, prior: Prior, keys: list[str]) -> Iterator[str]:
    """Those of some settings that are written differently, in the sections that both valuations have."""
    for key in keys:
        is_changed = any(is_within(change.key, key) for change in prior.changes)
        section = key.rsplit(".", 1)[0].split(".")
        if is_changed and prior.valuation.inputs.has(section) and v.inputs.has(section):
            yield key


def _with_the_data(v: Valuation, prior: Prior, turnover: Turnover) -> Iterator[_Change]:
    """The settings that cannot be valued apart from the new data."""
    old = prior.valuation
    steps = v.change.first if v.change else tuple(STEPS)
    keys = [key for name in steps for key in settings_of(name)]
    for key in _changed_among(v, prior, keys):
        parts = [part for part in differing_parts(old, v, key, turnover) if not part.is_of_new_line]
        words = described(old, v, key, parts)
        if words:
            yield _Change(key, words, None)


def _of_new_lines(v: Valuation, prior: Prior, turnover: Turnover) -> Iterator[_Change]:
    """The values that are given for new lines alone, which count as data."""
    if not turnover.new_lines:
        return
    for key in _changed_among(v, prior, [key for name in STEPS for key in settings_of(name)]):
        parts = [part for part in differing_parts(prior.valuation, v, key, turnover) if part.is_of_new_line]
        if parts:
            yield _Change(f"{key}.new_lines", together(key, parts), None)


def _held_in_tables(v: Valuation, prior: Prior, turnover: Turnover) -> Iterator[_Change]:
    """The selections that tables of data hold, such as loss ratios."""
    for key, held in v.held_changes.items():
        parts = []
        for was, now in held.pairs:
            parts.append(Part(key, now.subject, was.words, now.words, (reason_for(v.inputs, now.table),)))
        for terms in held.terms:
            parts.append(Part(key, terms.subject, terms.prior, terms.current, (reason_for(v.inputs, key),)))
        words = together(key, parts)
        if held.terms:
            words = words._replace(prior=_opening_capital(words.prior), current=_opening_capital(words.current))
        if held.terms and all(terms.columns == {"quota_share"} for terms in held.terms):
            key += ".quota_share"
        yield _Change(key, words, held.effect, is_in_table=True, follows_from_data=held.follows_from_data)


def _opening_capital(values: Sequence[str]) -> list[str]:
    return [capitalised(values[0]), *values[1:]]


def _ranked(v: Valuation, prior: Prior, amounts: list[_NetAmount]) -> list[_Change]:
    """The largest effect first; then the changes that are not measured, and last those that move nothing."""

    def rank(change: _Change) -> tuple[int, float]:
        size = sum(abs(change.effect_on(amount) or 0.0) for amount in amounts)
        if size > _LEAST_EFFECT:
            return 0, -size
        if amounts and change.added is None:
            return 1, -size
        return 2, -size

    return sorted(_changes(v, prior), key=rank)


@lru_cache(maxsize=1)  # two steps of the summary tell of them
def _changes(v: Valuation, prior: Prior) -> list[_Change]:
    """Every changed assumption, once."""
    turnover = Turnover.between(prior.valuation, v)
    changes: list[_Change] = []
    for changes_of_one_kind in (_valued_apart, _with_the_data, _held_in_tables, _of_new_lines):
        changes += changes_of_one_kind(v, prior, turnover)
    return list({change.key: change for change in changes}.values())


class Effect(NamedTuple):
    """What one changed assumption added to a liability, and the actuary's reason for the change."""

    label: str
    amount: float
    reason: Words


def effects_on(v: Valuation, prior: Prior, headline: str) -> list[Effect]:
    """Each changed assumption whose effect on a headline is known, the largest first."""
    effects = []
    for change in _changes(v, prior):
        if change.added is not None and not change.follows_from_data:
            effects.append(Effect(change.words.label, change.added.get(headline, 0.0), _reasons(change, is_brief=True)))
    return sorted(effects, key=lambda effect: -abs(effect.amount))


def _cell(values: Sequence[str], is_brief: bool) -> Words:
    """Several values in one cell. A brief one has only the first few."""
    if is_brief and len(values) > MOST_PARTS:
        shown = values[: MOST_PARTS - 1]
        values = [*shown, say("and {count} more", count=number(len(values) - len(shown)))]
    return separated(values, _SEMICOLON)


def _reasons(change: _Change, is_brief: bool) -> Words:
    """Each of the actuary's reasons for a change, once."""
    reasons = [reason for reason in dict.fromkeys(change.words.reasons) if reason]
    if is_brief and len(reasons) > MOST_PARTS:
        return _cell(reasons, is_brief)
    return paragraph(reasons)


def _exhibit(v: Valuation, changes: list[_Change], amounts: list[_NetAmount], is_brief: bool) -> Exhibit:
    """The brief exhibit for the summary, or the whole one for the appendix."""
    rows: dict[str, dict[str, Any]] = {}
    for change in changes:
        cells = {"prior": _cell(change.words.prior, is_brief), "current": _cell(change.words.current, is_brief)}
        rows[change.key] = cells | {amount.key: change.effect_on(amount) for amount in amounts}
        reasons = _reasons(change, is_brief)
        if reasons:  # a column of their own would make the exhibit too wide for the page
            rows[change.key]["current"] = say("{value}. {reason}", value=cells["current"], reason=reasons)
    columns = [Column("prior", say("Prior"), "text"), Column("current", say("Current"), "text")]
    columns += [Column(amount.key, amount.label) for amount in amounts]
    notes = []
    if amounts and any(change.added is None for change in changes):
        notes.append(say("Where no effect is shown, it is part of that of the new data."))
    if any(change.is_in_table and change.added is not None for change in changes):
        notes.append(_WITH_THE_DATA)
    id, title = "summary.all_assumptions", say("All changes in assumptions")
    if is_brief:
        id, title = "summary.assumptions", say("Changes in assumptions")
    return Exhibit.from_frame(
        id,
        title,
        rows,
        columns,
        row_header=say("Assumption"),
        total=False,
        labels={change.key: change.words.label for change in changes},
        notes=notes,
        first_number=0,
        detail=not is_brief,
    )


@step("prior", is_filed=True)
def assumptions(v: Valuation, prior: Prior) -> Blocks:
    """The assumptions that changed since the prior valuation, with what each added to the liabilities."""
    of_report = _UNDER_IFRS17 if v.params.is_ifrs17 else _ON_NOTES
    amounts = [amount for amount in of_report if amount.liability in v.headlines]
    changes = _ranked(v, prior, amounts)
    yield from _changed_assumptions(v, [change for change in changes if not change.follows_from_data], amounts)
    of_data = [change for change in changes if change.follows_from_data]
    if of_data:
        exhibit = _exhibit(v, of_data, _moved(of_data, amounts), is_brief=True)
        note = say(
            "These are set as in the prior valuation. A derived loss ratio moves with the claims, and a new accident "
            "year takes its line’s general treaty terms."
        )
        yield replace(exhibit, id="summary.with_data", title=say("Changes that follow from the data"), notes=(note,))


def _moved(changes: list[_Change], amounts: list[_NetAmount]) -> list[_NetAmount]:
    """The amounts that any of the changes moves; or all of them, if none is moved."""
    return [amount for amount in amounts if any(change.moves(amount) for change in changes)] or amounts


def _changed_assumptions(v: Valuation, changes: list[_Change], amounts: list[_NetAmount]) -> Blocks:
    """The largest changes for the summary, and all of them for the appendix."""
    if not changes:
        yield Text(say("No assumption has changed since the prior valuation, in the parts that both valuations have."))
        return
    amounts = _moved(changes, amounts)
    telling = [change for change in changes if change.added is None or any(map(change.moves, amounts))]
    if not telling:
        telling = changes
    if _UNDER_IFRS17[0] in amounts and "ifrs17_reinsurance" in v.headlines:
        amounts = [_GROSS_INCURRED, *amounts]  # the amount of which the summary's sentences tell
    brief = _exhibit(v, telling[:MOST_CHANGES], amounts, is_brief=True)
    whole = _exhibit(v, changes, amounts, is_brief=False)
    if len(brief.rows) < len(whole.rows):
        yield Text(say("Of {count} changes in assumptions, these moved the liabilities most.", count=len(changes)))
    yield brief
    if brief.rows != whole.rows:
        yield whole
