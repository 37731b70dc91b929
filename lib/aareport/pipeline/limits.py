"""Which of the `tolerances` applies to a figure, and how far it lets the figure move."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from aareport.pipeline.figure_kinds import FigureKind
from aareport.valuation.headlines import FigureKey
from aareport.valuation.parameters.tolerances import DEFAULT, Limit, Tolerances

_CAPITAL_RATIO = ("capital.summary", "ratio", "amount")
_KINDS_SERVED = {
    "amount": ("money",),
    "materiality": ("money",),
    "points": ("ratio",),
    "percentage": ("money", "ratio", "number"),
}


@dataclass(frozen=True)
class Allowance:
    """How far one figure may move, in its own unit, and the tolerance that says so."""

    size: float
    pattern: str
    limit: Limit

    @property
    def is_from_command_line(self) -> bool:
        """Whether it is that of `--abs` or `--rel`."""
        return self.limit.text.startswith("--")


@dataclass(frozen=True)
class Limits:
    """A parameter set's tolerances, with the materiality of which some are a share."""

    tolerances: Tolerances
    materiality: float | None

    @cached_property
    def _patterns(self) -> list[str]:
        """The winners first: the most characters other than wildcards, and among equals the last written."""
        patterns = [pattern for pattern in reversed(self.tolerances) if pattern != DEFAULT]
        return sorted(patterns, key=lambda pattern: -len(re.sub(r"[*?]", "", pattern)))

    def allowance(self, key: FigureKey, kind: FigureKind, old: float, scale: float = 1) -> Allowance | None:
        """The largest limit of the first pattern that matches the figure and has a limit for its kind.

        `scale` is how many of the figure's units make one of the report's.
        """
        patterns = [pattern for pattern in self._patterns if matches(pattern, key)]
        if kind == "ratio" and _repeats_capital_ratio(key):
            patterns += [pattern for pattern in self._patterns if matches(pattern, _CAPITAL_RATIO)]
        for pattern in [*patterns, DEFAULT]:
            limits = [limit for limit in self.tolerances.get(pattern, ()) if kind in _KINDS_SERVED[limit.unit]]
            if limits:
                widest = max(limits, key=lambda limit: self._size(limit, old, scale))
                return Allowance(self._size(widest, old, scale), pattern, widest)
        return None

    def _size(self, limit: Limit, old: float, scale: float) -> float:
        if limit.unit == "percentage":
            return limit.size * abs(old)
        if limit.unit == "materiality":
            return limit.size * (self.materiality or 0.0) * scale
        return limit.size * scale

    @property
    def lacks_materiality(self) -> bool:
        """Whether a limit is a share of a materiality that is not given."""
        units = {limit.unit for limits in self.tolerances.values() for limit in limits}
        return "materiality" in units and self.materiality is None

    def warnings(self, kinds: Mapping[FigureKey, FigureKind]) -> Iterator[str]:
        """Names each pattern that limits none of these figures."""
        for pattern in reversed(self._patterns):
            matched = {kind for key, kind in kinds.items() if matches(pattern, key)}
            served = {kind for limit in self.tolerances[pattern] for kind in _KINDS_SERVED[limit.unit]}
            if not matched:
                yield f"tolerances: '{pattern}' matches no figure; expected exhibit/row/column, as in results.csv."
            elif not matched & served:
                yield (
                    f"tolerances: the limit of '{pattern}' suits no figure that it matches. An amount is for money, "
                    "points are for ratios and rates, and a percentage is for any figure."
                )


def matches(pattern: str, key: FigureKey) -> bool:
    """Whether a pattern is the whole of `exhibit/row/column`, or its start up to a slash."""
    return bool(_expression(pattern).fullmatch("/".join(key)))


@cache
def _expression(pattern: str) -> re.Pattern[str]:
    """`*` is any text, slashes included, and `?` is one character. Nothing else is special."""
    wildcards = re.escape(pattern.rstrip("/")).replace(r"\*", ".*").replace(r"\?", ".")
    return re.compile(f"{wildcards}(/.*)?", re.DOTALL)


def _repeats_capital_ratio(key: FigureKey) -> bool:
    """Whether a ratio is one of those by which the summary, a sensitivity or a step shows the capital test again."""
    exhibit, row, column = key
    if exhibit == "capital.summary":
        return row == "ratio_on_estimates"
    return exhibit == "worked.capital" or row.startswith("capital_") or column.startswith("capital_ratio")
