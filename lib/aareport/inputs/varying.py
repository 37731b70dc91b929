"""Settings that are one value, or vary by line, accident year, basis, measure or age."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

from aareport.errors import InputError, Problems, nearest
from aareport.inputs.kinds import ANY_MEASURE, BASIS, name_key
from aareport.inputs.reasons import read_explained, reason_in
from aareport.inputs.tree import Keys, is_explained

T = TypeVar("T")
_YEARS = re.compile(r"(\d{1,4})(?:\s*(?:-|–|to)\s*(\d{1,4}))?")
_AGES = re.compile(r"ages? (\d{1,4})\s*(?:(?:-|–|to)\s*(\d{1,4})|(\+))?")
_MEASURES = {name_key(measure): measure for measure in ANY_MEASURE.options}
AXES = ("line", "year", "basis", "measure", "age")
_OLDEST_AGE = 1800
"""In months: where a key such as `age 60+` ends."""


@dataclass(frozen=True)
class _Branch(Generic[T]):
    """One key of a setting, such as `Auto` or `2019-2021`, and what is written under it."""

    axis: str
    """What the key names: one of AXES."""
    written: str
    matches: Collection[Any]
    """The line, years, basis, measure or ages to which the key applies."""
    setting: "Varying[T]"

    def applies_to(self, asked: dict[str, Any]) -> bool:
        """Whether the key covers what is asked for on its axis."""
        wanted = asked[self.axis]
        if wanted is None:
            return False
        if self.axis == "line":
            return name_key(wanted) in self.matches
        return wanted in self.matches


class Key(NamedTuple):
    """A key on the way to a value. The key `default` has no axis."""

    written: str
    axis: str = ""
    matches: Collection[Any] = ()


class _Answer(NamedTuple, Generic[T]):
    """The value that applies, if any, and the axes of the keys that led to it."""

    value: T | None
    axes: frozenset[str]
    keys: tuple[Key, ...] = ()


@dataclass(eq=False)
class Varying(Generic[T]):
    """A value with exceptions. The most deeply nested match wins, then the nearest `default`."""

    place: str
    value: T | None = None
    branches: list[_Branch[T]] = field(default_factory=list)
    default: "Varying[T] | None" = None
    key: str = ""
    reason: str = ""
    """The actuary's, for the value at this level, or else for all those below it."""
    _answers: dict[tuple[Any, ...], _Answer[T]] = field(default_factory=dict, repr=False)
    """What has been looked up so far. A valuation asks the same questions many times."""

    @classmethod
    def of_lines(cls, values: Mapping[str, T]) -> "Varying[T]":
        """A setting with a value for each of some lines, and none for any other."""
        branches = [_Branch("line", line, (name_key(line),), cls("", value)) for line, value in values.items()]
        return cls("", branches=branches)

    def get(
        self,
        line: str | None = None,
        year: int | None = None,
        basis: str | None = None,
        measure: str | None = None,
        age: int | None = None,
    ) -> T | None:
        """The value that applies, or None."""
        if not self.branches and not self.default:
            return self.value
        return self._look_up(line, year, basis, measure, age).value

    def at(
        self, line: str | None = None, year: int | None = None, basis: str | None = None, measure: str | None = None
    ) -> T:
        """As `get`, but a missing value is an error."""
        value = self.get(line, year, basis, measure)
        if value is None:
            axes = {branch.axis for branch in self._walk()}
            asked = {"line": line, "year": year, "basis": basis, "measure": measure}
            what = ", ".join(str(wanted) for axis, wanted in asked.items() if wanted and axis in axes) or "all years"
            raise InputError(f"{self.place}: {self.key}: no value for {what}; expected one, or a `default`")
        return value

    def names_basis(self, line: str, year: int | None, basis: str) -> bool:
        """Whether the value comes from a key for this basis."""
        return "basis" in self._look_up(line, year, basis, None, None).axes

    def for_measure(self, line: str, basis: str, measure: str) -> T | None:
        """The value that a key for this measure gives, or None."""
        answer = self._look_up(line, None, basis, measure, None)
        if "measure" in answer.axes:
            return answer.value
        return None

    def measures(self) -> set[str]:
        """The measures that its keys name."""
        return {name for branch in self._walk() if branch.axis == "measure" for name in branch.matches}

    def names_line(self, line: str) -> bool:
        """Whether the setting has an entry for this line, at any depth."""
        return any(branch.axis == "line" and name_key(line) in branch.matches for branch in self._walk())

    def values(self) -> list[T]:
        """Every value that the setting holds."""
        values = []
        if self.value is not None:
            values.append(self.value)
        for child in self._children():
            values += child.values()
        return values

    def leaves(self) -> list[tuple[tuple[str, ...], T]]:
        """Every value, after the keys under which it is written."""
        return [(keys, level.value) for keys, level in self._levels() if level.value is not None]

    def reasons(self) -> dict[tuple[str, ...], str]:
        """Each value's reason, by its keys in `leaves`. A reason for a whole mapping serves each value with none."""
        reasons = {}
        for keys, level in self._levels():
            if level.reason:
                reasons[keys] = level.reason
            elif keys[:-1] in reasons and not self._has_value_at(keys[:-1]):
                reasons[keys] = reasons[keys[:-1]]
        return {keys: reasons[keys] for keys, _ in self.leaves() if keys in reasons}

    def explain(self, reason: str) -> None:
        """Gives this level a reason. If its value came with one, the new one is for the keys beside that value."""
        if not self.reason:
            self.reason = reason
            return
        for child in self._children():
            child.reason = child.reason or reason

    def _has_value_at(self, keys: tuple[str, ...]) -> bool:
        return any(keys == leaf_keys for leaf_keys, _ in self.leaves())

    def _levels(self, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], "Varying[T]"]]:
        """This level and every one below it, each after the keys under which it is written."""
        yield keys, self
        for branch in self.branches:
            yield from branch.setting._levels((*keys, branch.written))
        if self.default:
            yield from self.default._levels((*keys, "default"))

    def only_for(self, lines: Collection[str]) -> "Varying[T]":
        """What the setting says under the keys of some lines, at any depth, and nothing else."""
        names = {name_key(line) for line in lines}
        branches = []
        for branch in self.branches:
            if branch.axis == "line" and name_key(branch.written) in names:
                branches.append(branch)
            elif any(map(branch.setting.names_line, lines)):
                branches.append(replace(branch, setting=branch.setting.only_for(lines)))
        default = None
        if self.default and any(map(self.default.names_line, lines)):
            default = self.default.only_for(lines)
        return Varying(self.place, None, branches, default, self.key)

    def or_else(self, other: "Varying[T]") -> "Varying[T]":
        """This setting, with the values of another wherever it has none."""
        if self.default:
            return replace(self, default=self.default.or_else(other), _answers={})
        if self.value is None:
            return replace(self, default=other, _answers={})
        return self

    def named(self, axis: str) -> list[Any]:
        """Each line, year, basis, measure or age that the keys on one axis cover."""
        return [match for branch in self._walk() if branch.axis == axis for match in branch.matches]

    def source(self, asked: dict[str, Any]) -> tuple[T | None, tuple[Key, ...]]:
        """The value that applies to what is asked for on each axis, and the keys under which it is written."""
        answer = self._find(asked)
        return answer.value, answer.keys

    def check_keys(self, lines: Collection[str], years: Collection[int]) -> None:
        """Refuses a line or accident year that no table has."""
        problems = Problems()
        known = {name_key(line) for line in lines}
        for branch in self._walk():
            where = f"{branch.setting.place}: {self.key}"
            if branch.axis == "line" and name_key(branch.written) not in known:
                problems.append(f"{where}: no table has the line '{branch.written}'. {nearest(branch.written, lines)}")
            if branch.axis == "year" and not any(year in branch.matches for year in years):
                hint = ""
                if self.key.endswith("rate"):
                    hint = " For a rate in each future year, write a list."
                problems.append(f"{where}: no table has the accident year {branch.written}.{hint}")
        problems.stop_if_any()

    def _children(self) -> list["Varying[T]"]:
        """The levels just below this one."""
        children = [branch.setting for branch in self.branches]
        if self.default:
            children.append(self.default)
        return children

    def _walk(self) -> Iterator[_Branch[T]]:
        """Every key, at any depth."""
        yield from self.branches
        for child in self._children():
            yield from child._walk()

    def _look_up(self, *asked: Any) -> _Answer[T]:
        """The answer for a line, year, basis, measure and age, which is worked out only once."""
        answer = self._answers.get(asked)
        if answer is None:
            answer = self._find(dict(zip(AXES, asked, strict=True)))
            self._answers[asked] = answer
        return answer

    def _find(self, asked: dict[str, Any], key: str = "") -> _Answer[T]:
        """The answer of the keys that apply, which must agree; or else the `default`; or else this level's value."""
        key = key or self.key
        applying = []
        for branch in self.branches:
            if branch.applies_to(asked):
                answer = branch.setting._find(asked, key)
                if answer.value is not None:
                    applying.append((branch, answer))
        if not applying:
            if self.default:
                answer = self.default._find(asked, key)
                return answer._replace(keys=(Key("default"), *answer.keys))
            return _Answer(self.value, frozenset())

        first_branch, first_answer = applying[0]
        axes = first_answer.axes | {first_branch.axis}
        for branch, answer in applying[1:]:
            if answer.value != first_answer.value:
                raise InputError(
                    f"{self.place}: {key}: '{first_branch.written}' and '{branch.written}' both apply and differ; "
                    "expected one value. Nest one key under the other"
                )
            axes |= answer.axes | {branch.axis}
        first_key = Key(first_branch.written, first_branch.axis, first_branch.matches)
        return _Answer(first_answer.value, axes, (first_key, *first_answer.keys))


def read_varying(
    node: Any, leaf: Callable[[Any], T], axes: Sequence[str], leaf_keys: Collection[str] = ()
) -> Varying[T]:
    """A mapping that has one of `leaf_keys` is a value, and any other is a set of exceptions. Each may have a reason.

    `leaf` reads one value, and `axes` are those by which the setting may vary.
    """
    setting, reason = read_explained(node, lambda written: _read_level(written, leaf, axes, leaf_keys))
    setting.explain(reason)
    return setting


def _read_level(node: Any, leaf: Callable[[Any], T], axes: Sequence[str], leaf_keys: Collection[str]) -> Varying[T]:
    if not isinstance(node, Keys) or any(key in node for key in leaf_keys):
        return Varying(node.origin.label, leaf(node))
    _keep_inherited_value(node)
    if not node:
        raise ValueError("is empty; expected a value")
    setting: Varying[T] = Varying(node.origin.label)
    if "value" in node:
        if "default" in node:
            raise ValueError("expected `value` and the text of its `reason`, with no `default` beside them")
        for_the_rest = read_varying(node["value"], leaf, axes, leaf_keys)
        setting.value = for_the_rest.value
        if for_the_rest.value is None:
            setting.default = for_the_rest
        setting.reason = reason_in(node)  # one that came with an inherited value
    for key, child in node.items():
        if key in ("value", "reason"):
            continue
        try:
            inner = read_varying(child, leaf, axes, leaf_keys)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
        if name_key(key) == "default":
            setting.default = inner
            continue
        axis, matches = _meaning_of_key(key)
        if axis not in axes:
            named = f"a {axis}"
            if axis == "age":
                named = "an age"
            raise ValueError(f"'{key}' names {named}; this setting varies only by {', '.join(axes)}")
        setting.branches.append(_Branch(axis, str(key), matches, inner))
    return setting


def _keep_inherited_value(node: Keys) -> None:
    """Where keys are laid over a single value, that value stays for whatever they leave out, with any reason it has."""
    if node.inherited is None or "value" in node or "default" in node:
        return
    if is_explained(node.inherited):
        node.update(node.inherited)
    else:
        node["default"] = node.inherited


def _meaning_of_key(key: str) -> tuple[str, Collection[Any]]:
    """The axis that a key names, and what it matches there. A key that is nothing else is a line."""
    years = _YEARS.fullmatch(key.strip())
    if years:
        first, last = years.groups()
        return "year", range(int(first), int(last or first) + 1)
    ages = _AGES.fullmatch(key.strip().lower())
    if ages:
        first, last, and_later = ages.groups()
        if and_later:
            return "age", _age_range(key, int(first), _OLDEST_AGE)
        return "age", _age_range(key, int(first), int(last or first))
    word = name_key(key)
    if word in BASIS.options:
        return "basis", (word,)
    if word in _MEASURES:
        return "measure", (_MEASURES[word],)
    return "line", (word,)


def _age_range(key: str, first: int, last: int) -> range:
    """The ages in months from `first` to `last`, both of which must be year-ends."""
    if first % 12 or last % 12 or first > last or last == 0:
        raise ValueError(f"'{key}': expected ages at year-ends, as in `age 12`, `age 12-24` or `age 60+`")
    return range(first, last + 1)
