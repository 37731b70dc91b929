"""Judges a change: what moved past its limit and why, and what else makes `aareport diff` fail."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from aareport.errors import InputError
from aareport.exhibits import Finding
from aareport.exhibits.prose import plain
from aareport.pipeline.baseline import Baseline, limits_of, prior_headlines
from aareport.pipeline.changed_inputs import ChangedInput, changed_inputs
from aareport.pipeline.compare import NOISE, Side, has_moved, moved
from aareport.pipeline.figure_kinds import FigureKind, kind_of, kinds_of, private_keys
from aareport.pipeline.limits import Limits
from aareport.pipeline.moved_figure import Cause, Movement, level
from aareport.pipeline.recorded_inputs import record
from aareport.valuation import Valuation
from aareport.valuation.answers import LAPSED, lapse_since
from aareport.valuation.changes import Steps, explain
from aareport.valuation.headlines import HEADLINES, OF_CAPITAL, ON_ESTIMATES, FigureKey, headlines, stored_headlines
from aareport.valuation.parameters.schema import about
from aareport.valuation.parameters.tolerances import DEFAULT, Limit
from aareport.words import listed, say_counted, unit_label

_RESTATED = "prior.changed"
_CARRIED = "opinion.carried"
_OF_HEADLINES = {key for headline in HEADLINES.values() for key in headline.figures}


@dataclass(frozen=True)
class Thresholds:
    """What the command line says of the limits."""

    absolute: float = NOISE
    relative: float = NOISE
    materiality: float | None = None
    is_strict: bool = False
    """Whether to fail where a figure passes only because the tolerances were loosened."""

    def over(self, limits: Limits) -> Limits:
        """The limits, with `--abs` and `--rel` in place of their default."""
        given = []
        if self.absolute > NOISE:
            given.append(Limit("amount", self.absolute, f"--abs {self.absolute:.12g}"))
        if self.relative > NOISE:
            given.append(Limit("percentage", self.relative, f"--rel {self.relative * 100:.12g}%"))
        if given:
            limits = replace(limits, tolerances=limits.tolerances | {DEFAULT: tuple(given)})
        if self.materiality is not None:
            limits = replace(limits, materiality=self.materiality)
        return limits


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two sides, and the verdict on the change from one to the other."""

    old: Side
    new: Side
    v: Valuation
    """That of the new side."""
    thresholds: Thresholds
    baseline: Baseline | None = None
    account: str = ""
    """Where a baseline's inputs came from, or why they cannot be had."""

    @cached_property
    def limits(self) -> Limits:
        """Those that apply, which are NEW's."""
        return self.thresholds.over(limits_of(self.v, self.thresholds.materiality))

    @cached_property
    def _kinds(self) -> dict[FigureKey, FigureKind]:
        return kinds_of([*self.old.exhibits, *self.new.exhibits])

    @cached_property
    def _in_dollars(self) -> set[str]:
        """The exhibits that are in dollars whatever the report's unit, as the journal is."""
        return {exhibit.id for exhibit in (*self.old.exhibits, *self.new.exhibits) if exhibit.unit == unit_label(1)}

    def movement(self, key: FigureKey, old: float, new: float, limits: Limits | None = None) -> Movement:
        """A figure against its limit. One whose kind is not known is never taken for money."""
        kind = self._kinds.get(key, "number")
        scale = self.v.params.amounts_in if kind == "money" and key[0] in self._in_dollars else 1
        failing = Movement(key, kind, old, new, None, is_over=True, scale=scale)
        if math.isnan(new - old):
            return self._on_one_side(failing, limits or self.limits)
        allowance = (limits or self.limits).allowance(key, kind, old, scale)
        if allowance is None:
            return failing
        # A change that is exactly the limit passes, whatever the last bits of the subtraction.
        is_over = abs(new - old) > allowance.size + min(NOISE * abs(old), 1e-6 * allowance.size)
        return replace(failing, allowance=allowance, is_over=is_over)

    def _on_one_side(self, failing: Movement, limits: Limits) -> Movement:
        """Rows come and go with the smallest change, as a step or a year of payments does, so money goes by its size.

        Any other figure has no size to judge, and passes if it has a tolerance. A headline never does.
        """
        exhibit, _, column = failing.key
        largest = self._largest_in_column.get((exhibit, column)) or self._largest_in_column.get((exhibit, ""), 0.0)
        allowance = limits.allowance(failing.key, failing.kind, largest, failing.scale)
        if allowance is None or allowance.is_from_command_line or failing.key in _OF_HEADLINES:
            return failing
        size = abs(failing.new if math.isnan(failing.old) else failing.old)
        return replace(failing, allowance=allowance, is_over=failing.kind == "money" and size > allowance.size)

    @cached_property
    def _largest_in_column(self) -> dict[tuple[str, str], float]:
        """OLD's largest amount in each column of each exhibit. Under an empty column's key, that of the exhibit."""
        largest: dict[tuple[str, str], float] = {}
        for key, value in self.old.figures.items():
            if self._kinds.get(key) == "money":
                for place in ((key[0], key[2]), (key[0], "")):
                    largest[place] = max(largest.get(place, 0.0), abs(value))
        return largest

    @cached_property
    def _differing(self) -> pd.DataFrame:
        absolute, relative = min(self.thresholds.absolute, NOISE), min(self.thresholds.relative, NOISE)
        return moved(self.old.figures, self.new.figures, absolute, relative)

    def movements_in(self, figures: pd.DataFrame) -> list[Movement]:
        """The rows of a table from `moved`, each against its limit."""
        rows = figures.itertuples(index=False, name=None)
        return [self.movement((exhibit, row, column), old, new) for exhibit, row, column, old, new, _ in rows]

    @cached_property
    def movements(self) -> list[Movement]:
        """Every figure that differs, largest first."""
        return self.movements_in(self._differing)

    @cached_property
    def over(self) -> list[Movement]:
        """The figures that moved past their limits, or are on one side only."""
        return [movement for movement in self.movements if movement.is_over]

    @property
    def figures(self) -> pd.DataFrame:
        """The same as a table."""
        return self._differing.loc[[movement.is_over for movement in self.movements]]

    @cached_property
    def private(self) -> set[FigureKey]:
        """The figures that may be counted but not shown. Against a baseline, no such figure is compared."""
        if self.baseline:
            return set()
        return private_keys([*self.old.exhibits, *self.new.exhibits])

    def distinct(self, movements: Sequence[Movement]) -> list[Movement]:
        """One figure for each size of change, a headline where there is one, and none that is private."""
        alike: dict[tuple[str, ...], list[Movement]] = {}
        for movement in sorted(movements, key=_largest_first):
            if movement.key not in self.private:
                alike.setdefault(movement.size, []).append(movement)
        return [
            replace(min(group, key=lambda movement: movement.key not in _OF_HEADLINES), repeats=len(group) - 1)
            for group in alike.values()
        ]

    @cached_property
    def changes(self) -> list[ChangedInput]:
        """The settings and tables that differ."""
        old = self.old.valuation.inputs if self.old.valuation else None
        if self.baseline:
            return changed_inputs(self.baseline.recorded, old, self.v.inputs)
        assert old is not None
        return changed_inputs(record(old), old, self.v.inputs)

    @cached_property
    def headlines_before(self) -> dict[str, float]:
        """OLD's headlines. A baseline rounds them, and what that takes off must not show as a step."""
        before = stored_headlines(self.old.figures, self.v.params.basis)
        if self.baseline and self.old.valuation:
            with suppress(InputError):
                for key, exact in headlines(self.old.valuation, self.v.params.basis).items():
                    if key in before and not has_moved(before[key], exact):
                        before[key] = exact
        return before

    @property
    def has_other_units(self) -> bool:
        """Whether the two sides' amounts are in different units."""
        return bool(self.old.valuation and self.old.valuation.params.amounts_in != self.v.params.amounts_in)

    @cached_property
    def _moved_headlines(self) -> dict[str, Movement]:
        by_key = {movement.key: movement for movement in self.movements}
        moved_headlines: dict[str, Movement] = {}
        for name in stored_headlines(self.old.figures | self.new.figures, self.v.params.basis):
            keys = HEADLINES[name].figures
            on_both_sides = [key for key in keys if key in self.old.figures and key in self.new.figures]
            for key in on_both_sides[:1] or keys:
                if key in by_key:
                    label = str(HEADLINES[name].label)
                    moved_headlines.setdefault(name, replace(by_key[key], label=label))
        return moved_headlines

    @cached_property
    def steps(self) -> Steps | None:
        """The analysis of change, if a headline moved and OLD's inputs are at hand."""
        if self.old.valuation is None or self.has_other_units or not self._moved_headlines:
            return None
        after = stored_headlines(self.new.figures, self.v.params.basis)
        steps = explain(self.old.valuation, self.v, self.headlines_before, after)
        if steps.amounts.empty:
            return None
        return steps

    @cached_property
    def headlines(self) -> list[Movement]:
        """The headlines that moved, with their causes. Those past their limits come first."""
        by_name = dict(self._moved_headlines)
        on_estimates, on_books = by_name.get(ON_ESTIMATES), by_name.get("capital_ratio")
        if on_estimates and on_books and on_estimates.is_over == on_books.is_over:
            are_apart = has_moved(on_estimates.old, on_books.old) or has_moved(on_estimates.new, on_books.new)
            if not are_apart:
                del by_name["capital_ratio"]
        with_causes = [replace(movement, causes=tuple(self._causes(name))) for name, movement in by_name.items()]
        return sorted(with_causes, key=lambda movement: not movement.is_over)

    def _causes(self, name: str) -> Iterator[Cause]:
        """The steps that move a headline, largest first."""
        steps = self.steps
        if steps is None or name not in steps.amounts:
            return
        amounts = steps.amounts[name].drop(["old", "new"])
        for step in sorted(amounts.index, key=lambda step: -abs(amounts[step])):
            if abs(amounts[step]) > NOISE * max(abs(steps.amounts.at["old", name]), 1):
                taken = steps.first if step in steps.first else (step,)
                yield Cause(step, str(steps.labels[step]), float(amounts[step]), self._keys_taken_in(taken, name))

    def _keys_taken_in(self, steps: Sequence[str], headline: str) -> tuple[str, ...]:
        """The changed settings of some steps, without those that lie under another of them."""
        valued = [change.key for change in self.changes if about(change.key).role == "valued"]
        keys = [key for key in valued if (about(key).step or "data") in steps and key != "materiality"]
        if headline in OF_CAPITAL and "data" in steps:  # the gap between the books and the estimates is taxed
            keys += [change.key for change in self.changes if change.key.startswith(_CARRIED)]
        if len(keys) > 1:  # it changes along with others, and seldom moves a headline
            keys = [key for key in keys if key != "prior_year"]
        return tuple(key for key in keys if not any(key.startswith(f"{other}.") for other in keys))

    @cached_property
    def _new_findings(self) -> Sequence[Finding]:
        if self.new.findings is not None:
            return self.new.findings
        return _findings_now(self.new)

    @cached_property
    def new_critical(self) -> list[Finding]:
        """The critical findings of NEW whose code and subject were not critical in OLD, answered or not."""
        critical = [finding for finding in self._new_findings if finding.severity == "critical"]
        if not critical:
            return []
        earlier = list(self.old.findings or ())
        if not self.baseline:  # a check that an old run's version lacked is no change of inputs
            earlier += _findings_now(self.old)
        known = {
            (finding.code, self.old.renamed.get(finding.subject, finding.subject))
            for finding in earlier
            if finding.severity == "critical"
        }
        return [finding for finding in critical if (finding.code, finding.subject) not in known]

    @cached_property
    def lapsed_answers(self) -> list[Finding]:
        """A finding for each answer of NEW that has lapsed. One that states no amount is judged by OLD's."""
        if not self.v.params.answers:
            return []
        earlier = self.baseline.findings if self.baseline else _findings_now(self.old)
        findings = lapse_since(earlier, _findings_now(self.new), self.v.params)
        return [finding for finding in findings if finding.code == LAPSED]

    @cached_property
    def restated(self) -> list[str]:
        """A sentence for each sign that NEW's prior year is not as it was."""
        prior = self.v.inputs.prior
        if prior is None:
            return []
        sentences = []
        with suppress(InputError):  # this version may refuse an old run's inputs
            before = self._prior_as_old_had_it(str(prior.params.valuation_date))
            now = prior_headlines(self.v) if before else {}
            for name, amount in now.items():
                repeats_the_ratio = name == ON_ESTIMATES and not has_moved(amount, now.get("capital_ratio", math.nan))
                if name in before and has_moved(before[name], amount) and not repeats_the_ratio:
                    kind = kind_of(HEADLINES[name].format)
                    values = f"was {level(before[name], kind)}, and is now {level(amount, kind)}"
                    sentences.append(f"{HEADLINES[name].label} at {prior.params.valuation_date} {values}.")
        was_approved = self.baseline and any(finding.code == _RESTATED for finding in self.baseline.findings)
        if sentences or was_approved:
            return sentences
        unanswered = [finding for finding in self._new_findings if not finding.answer]
        return [str(plain(finding.text)) for finding in unanswered if finding.code == _RESTATED]

    def _prior_as_old_had_it(self, prior_date: str) -> dict[str, float]:
        """The headlines at a date, which may be that of OLD's prior year or of OLD itself."""
        old = self.old.valuation
        if self.has_other_units:
            return {}
        if self.baseline:
            if self.baseline.prior_date == prior_date:
                return self.baseline.prior_headlines
            old_date, basis = self.baseline.valuation_date, self.baseline.basis
        else:
            assert old is not None
            if old.inputs.prior and str(old.inputs.prior.params.valuation_date) == prior_date:
                return prior_headlines(old)
            old_date, basis = str(old.params.valuation_date), old.params.basis
        if old_date != prior_date:
            return {}
        assert self.v.inputs.prior is not None
        figures = self.old.revised if self.v.inputs.prior.results is None else self.old.figures
        # A prior year is read without all that its own capital test may have drawn on.
        return {name: amount for name, amount in stored_headlines(figures, basis).items() if name not in OF_CAPITAL}

    @cached_property
    def let_through(self) -> list[Movement]:
        """The figures that are within NEW's limits, and would be past OLD's."""
        if self.baseline:
            limits = self.baseline.limits
        else:
            assert self.old.valuation is not None
            limits = Limits(self.old.valuation.params.tolerances, self.old.valuation.params.materiality)
        limits = self.thresholds.over(limits)
        within = [movement for movement in self.movements if not movement.is_over]
        return [passed for passed in within if self.movement(passed.key, passed.old, passed.new, limits).is_over]

    @cached_property
    def warnings(self) -> list[str]:
        """What is amiss with the tolerances."""
        warnings = []
        if self.let_through:
            changed = [change.text for change in self.changes if change.key.startswith(("tolerances", "materiality"))]
            count = say_counted("{count} figure passes", "{count} figures pass", len(self.let_through))
            warnings.append(f"{count} only because the tolerances are looser than OLD's: {'; '.join(changed)}.")
        if self.limits.tolerances.keys() - {DEFAULT}:
            keys = self.old.figures.keys() | self.new.figures.keys()
            warnings += self.limits.warnings({key: self._kinds.get(key, "number") for key in keys})
        return warnings

    @cached_property
    def failures(self) -> list[str]:
        """Each reason to fail, in a few words."""
        reasons: list[str] = []
        lone = sum(math.isnan(movement.change) for movement in self.over)
        past = len(self.over) - lone
        if past:
            reasons.append(
                say_counted("{count} figure is past its limit", "{count} figures are past their limits", past)
            )
        if lone:
            reasons.append(
                say_counted("{count} figure is on one side only", "{count} figures are on one side only", lone)
            )
        if self.new_critical:
            count = len(self.new_critical)
            reasons.append(say_counted("{count} critical finding is new", "{count} critical findings are new", count))
        if self.restated:
            reasons.append("the prior year is restated")
        if self.let_through and self.thresholds.is_strict:
            reasons.append("the tolerances were loosened")
        return [str(reason) for reason in reasons]

    @property
    def verdict(self) -> str:
        """The answer, in one sentence."""
        if self.failures:
            return f"FAIL: {listed(self.failures)}."
        if self.let_through:
            return "PASS, but only because the tolerances were loosened."
        if self.movements:
            return "PASS: every figure is within its limit."
        return "PASS: no figure moved."


def _largest_first(movement: Movement) -> float:
    """In the report's unit. A figure on one side only comes last."""
    if math.isnan(movement.change):
        return 0.0
    return -abs(movement.change) / movement.scale


def _findings_now(side: Side) -> list[Finding]:
    """Those that this version draws from a side's inputs, if it can value them."""
    if side.valuation:
        with suppress(InputError):
            return side.valuation.findings
    return []
