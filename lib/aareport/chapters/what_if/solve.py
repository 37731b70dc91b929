"""The value of one setting at which a result meets a target."""

from collections.abc import Iterable
from dataclasses import dataclass

from aareport.chapters.what_if.results import Figure, Result, Source, starting_point, why_refused
from aareport.chapters.what_if.settings import find_setting, present_values, starting_value, tidy_key, written
from aareport.errors import InputError
from aareport.finance.goal_seek import GoalSeek
from aareport.inputs.kinds import Numeric
from aareport.inputs.numbers import parse_number
from aareport.valuation import Valuation

_TOLERANCE = 1e-9  # as a share of the target


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """What the search found. If no value gives the target, `value` is None and `nearest` comes closest."""

    key: str
    kind: Numeric
    result: str
    target: float
    value: float | None
    nearest: float
    reached: Figure
    """The result at `nearest`."""
    remarks: tuple[str, ...]
    replaces_several: bool
    """Whether the one value takes the place of several, such as one for each line."""
    valuations: int
    """How many were tried."""

    @property
    def text(self) -> str:
        """The value as `--set` takes it; empty if there is none."""
        if self.value is None:
            return ""
        return written(self.kind, self.value)

    @property
    def verdict(self) -> str:
        """What was found, in sentences."""
        target = _shown(self.target, self.reached.format.startswith("percent"))
        reached = _shown(self.reached.value, self.reached.format.startswith("percent"))
        at = _shown(self.nearest, self.kind.is_share)
        if self.value is not None:
            return "\n".join([*self.remarks, f"{self.result} is {target} when {self.key} is {at}."])
        low, high = (_shown(end, self.kind.is_share) for end in (self.kind.low, self.kind.high))
        none = f"No value of {self.key} in its range, from {low} to {high}, gives {self.result} = {target}."
        return "\n".join([none, *self.remarks, f"The nearest result reached is {reached}, when {self.key} is {at}."])

    def __repr__(self) -> str:
        return f"{self.verdict}\n{self.text}".strip()


def _shown(value: float, is_percent: bool) -> str:
    if is_percent:
        return f"{value * 100:,.8g}%"
    return f"{value:,.10g}"


def solve(params: Source, vary: str, until: str, overrides: Iterable[str] = ()) -> Solution:
    """The value of the setting `vary` at which a result meets its target, as `aareport solve` gives it.

    `params` is a valuation or a path. `until` is such as `capital.summary/ratio/amount=150%`.
    """
    return seek(starting_point(params, overrides), vary, until, place="--")


def seek(v: Valuation, vary: str, until: str, place: str) -> Solution:
    """The search on a `starting_point`. In a message, `place` comes before `vary` or `until`."""
    key = tidy_key(vary)
    kind = _kind_of(key, f"{place}vary")
    name, target = _read_target(until, f"{place}until")
    result = Result(name, f"{place}until")
    result.check(v)
    as_valued = result.read(v)
    if as_valued and "%" in until.rpartition("=")[2] and as_valued.format.startswith("money"):
        raise InputError(f"{place}until: got '{until}'; expected an amount as the target, since the result is one")

    figures: dict[float, Figure] = {}
    refusals: dict[float, str] = {}

    def gap(value: float) -> float | None:
        try:
            figure = result.read(v.what_if(f"{key}={written(kind, value)}"))
        except InputError as error:
            refusals[value] = why_refused(v, error)
            return None
        if figure is None:
            return None
        figures[value] = figure
        return figure.value - target

    present = present_values(v.params, key)
    start = starting_value(kind, present)
    size = abs(target)
    if not size and as_valued:
        size = abs(as_valued.value)
    search = GoalSeek(gap, kind.low, kind.high, start, _first_step(kind, start), _TOLERANCE * (size or 1), kind.whole)
    value = search.run()
    nearest = search.nearest if value is None else value
    if nearest is None:
        if as_valued is None or not refusals:
            raise result.unknown(v)
        raise InputError(f"{place}vary: no value of {key} can be valued. {next(iter(refusals.values()))}")

    remarks = []
    replaces_several = len(set(present)) > 1
    if replaces_several:
        remarks.append(f"{key} has several values in the parameter set. One value takes their place, as with --set.")
    if value is None:
        remarks += _why_not(search, kind, figures, refusals)
    return Solution(
        key=key,
        kind=kind,
        result=result.name,
        target=target,
        value=value,
        nearest=nearest,
        reached=figures[nearest],
        remarks=tuple(remarks),
        replaces_several=replaces_several,
        valuations=len(search.gaps),
    )


def _why_not(search: GoalSeek, kind: Numeric, figures: dict[float, Figure], refusals: dict[float, str]) -> list[str]:
    """What stood in the way: a step over the target, a setting with no effect, or a refusal beside the nearest."""
    if search.jumps:
        left, right = search.jumps[0]
        before, after = (_shown(figures[end].value, figures[end].format.startswith("percent")) for end in (left, right))
        return [
            f"The result steps over the target, from {before} at {written(kind, left)} "
            f"to {after} at {written(kind, right)}."
        ]
    if len(figures) > 1 and len({figure.value for figure in figures.values()}) == 1:
        return ["The setting does not move the result."]
    tried = sorted(search.gaps)
    place = tried.index(search.nearest or 0.0)
    neighbours = tried[max(place - 1, 0) : place + 2]
    return [f"A value just beyond the nearest is refused: {refusals[at]}" for at in neighbours if at in refusals]


def _kind_of(key: str, place: str) -> Numeric:
    reader, _ = find_setting(key, place)
    if reader is None:
        raise InputError(f"{place}: {key} is a section; expected a setting that is a number")
    if not isinstance(reader.kind, Numeric):
        raise InputError(f"{place}: {key} takes {reader.expected}; expected a setting that is a number")
    return reader.kind


def _read_target(until: str, place: str) -> tuple[str, float]:
    """The result's name, and its target."""
    name, _, text = until.rpartition("=")
    if not name.strip():
        raise InputError(f"{place}: got '{until}'; expected RESULT=VALUE, such as capital_ratio=150%")
    try:
        return name, parse_number(text).value
    except ValueError:
        raise InputError(f"{place}: got the target '{text}'; expected a number such as 150% or 125000") from None


def _first_step(kind: Numeric, start: float) -> float:
    """A small move from the start: a point for a rate, and a twentieth for anything else."""
    if kind.whole:
        return 1.0
    if kind.is_share:
        return min(0.01, (kind.high - kind.low) / 20)
    return max(abs(start), 1.0) / 20
