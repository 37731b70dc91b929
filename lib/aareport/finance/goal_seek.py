"""Seeks where a costly function is zero, when it may be flat, jump, turn back or have no value in places."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise

from aareport.finance.roots import find_root

_DIGITS = 12  # the significant digits of a trial, so that it can be written out exactly
_ROUND_DIGITS = 6
_OVERSHOOT = 1.2  # past where a straight line meets the target, so as to bracket it
_LONGEST_LEAP = 100  # times the distance already gone
_MOST_HALVINGS = 30
_TRIALS_AT_A_TURN = 16


class _NoValue(Exception):
    """The function has no value at a point inside a bracket."""


@dataclass
class GoalSeek:
    """A search from `start`, within `low` and `high`, for a point whose gap is no more than `tolerance`."""

    gap: Callable[[float], float | None]
    """The result less its target, or None where there is no result."""
    low: float
    high: float
    start: float
    first_step: float
    tolerance: float
    is_whole: bool = False
    gaps: dict[float, float | None] = field(default_factory=dict)
    """Every point tried so far."""
    jumps: list[tuple[float, float]] = field(default_factory=list)
    """Pairs of neighbouring points, between which the result steps over the target."""
    _misses: dict[float, float] = field(default_factory=dict)
    """By how little each point within the tolerance misses the target."""

    def run(self) -> float | None:
        """A point that meets the target, or None if no trial does."""
        for point in self._trials():
            point = self._allowed(point)
            if self._gap_at(point) == 0:
                return self._rounder(self._start_of_flat(point))
            for left, right in self._brackets():
                root = self._converge(left, right)
                if root is not None:
                    return self._rounder(root)
        return None

    @property
    def nearest(self) -> float | None:
        """The point with the smallest gap, and of several such the closest to the start. None if none has a result."""
        ranked = [(abs(gap), abs(point - self.start), point) for point, gap in self.gaps.items() if gap is not None]
        if not ranked:
            return None
        return min(ranked)[-1]

    def _allowed(self, point: float) -> float:
        """The point, rounded as it will be written and kept within the range."""
        if self.is_whole:
            point = round(point)
        return min(max(float(f"{point:.{_DIGITS}g}"), self.low), self.high) + 0.0

    def _gap_at(self, point: float) -> float | None:
        """The gap, which is worked out once for each point. One within the tolerance is zero."""
        if point not in self.gaps:
            gap = self.gap(point)
            if gap is not None and abs(gap) <= self.tolerance:
                self._misses[point] = abs(gap)
                gap = 0.0
            self.gaps[point] = gap
        return self.gaps[point]

    def _trials(self) -> Iterator[float]:
        """The points to try: the start, then outward to each end, then wherever the target could still hide."""
        yield self.start
        yield from self._outward()
        yield from self._around_turn()
        yield from self._towards_refusals()

    def _outward(self) -> Iterator[float]:
        """Ever longer steps to both ends of the range, each on the side that has come nearer to the target."""
        ends = {1: self.high, -1: self.low}
        reached = {side: self._allowed(self.start) for side in ends}
        growth = dict.fromkeys(ends, 2.0)
        while True:
            open_sides = [side for side in ends if reached[side] != ends[side]]
            if not open_sides:
                return
            side = min(open_sides, key=lambda side: (self._size_of_gap(reached[side]), growth[side]))
            gone = abs(reached[side] - self.start)
            distance = max(gone * growth[side], self.first_step, self._straight_line_distance(reached[side]))
            reached[side] = self._allowed(self.start + side * distance)
            if gone:
                growth[side] *= 1.5
            yield reached[side]

    def _size_of_gap(self, point: float) -> float:
        gap = self.gaps.get(point)
        if gap is None:
            return float("inf")
        return abs(gap)

    def _straight_line_distance(self, point: float) -> float:
        """How far from the start a line through this point passes the target. Zero if it leads away."""
        at_start = self._size_of_gap(self._allowed(self.start))
        at_point = self._size_of_gap(point)
        if not at_point < at_start < float("inf"):
            return 0.0
        return abs(point - self.start) * min(_OVERSHOOT * at_start / (at_start - at_point), _LONGEST_LEAP)

    def _around_turn(self) -> Iterator[float]:
        """Closes in on a peak or a trough, where the nearest point has a worse one on each side."""
        for _ in range(_TRIALS_AT_A_TURN):
            points = sorted(self.gaps)
            best = self.nearest
            if self.jumps or best is None or best in (points[0], points[-1]):
                return
            place = points.index(best)
            neighbours = (points[place - 1], points[place + 1])
            if not all(self._size_of_gap(best) < self._size_of_gap(point) < float("inf") for point in neighbours):
                return
            farther = neighbours[0]
            if neighbours[1] - best > best - neighbours[0]:
                farther = neighbours[1]
            yield (best + farther) / 2

    def _towards_refusals(self) -> Iterator[float]:
        """Halves each stretch from a point with a result to one without, while the target is not moving away."""
        for left, right in list(pairwise(sorted(self.gaps))):
            if (self.gaps[left] is None) == (self.gaps[right] is None):
                continue
            valued, refused = left, right
            if self.gaps[left] is None:
                valued, refused = right, left
            for _ in range(_MOST_HALVINGS):
                middle = self._allowed((valued + refused) / 2)
                if middle in (valued, refused):
                    break
                yield middle
                if self.gaps[middle] is None:
                    refused = middle
                elif self._size_of_gap(middle) > self._size_of_gap(valued):
                    break
                else:
                    valued = middle

    def _brackets(self) -> list[tuple[float, float]]:
        """Neighbouring points on opposite sides of the target, apart from the known jumps."""
        brackets = []
        for left, right in pairwise(sorted(self.gaps)):
            at_left, at_right = self.gaps[left], self.gaps[right]
            if at_left and at_right and (at_left > 0) != (at_right > 0) and (left, right) not in self.jumps:
                brackets.append((left, right))
        return brackets

    def _converge(self, left: float, right: float) -> float | None:
        """The root in a bracket. None if the result jumps over the target there, or is refused on the way."""

        def gap(point: float) -> float:
            size = self._gap_at(self._allowed(point))
            if size is None:
                raise _NoValue
            return size

        with suppress(_NoValue):
            root = self._allowed(find_root(gap, left, right, self._resolution))
            if self.gaps[root] == 0:
                return root
            self.jumps += [pair for pair in self._brackets() if left <= pair[0] and pair[1] <= right]
        return None

    @property
    def _resolution(self) -> float:
        """How close two points must be to count as one."""
        if self.is_whole:
            return 0.25
        return self.first_step * 1e-10

    def _start_of_flat(self, point: float) -> float:
        """Where a whole stretch meets the target: its end that is nearest to the start."""
        missed = [tried for tried, gap in self.gaps.items() if gap != 0 and (tried < point) == (self.start < point)]
        if not missed:
            return point
        outside = min(missed, key=lambda tried: abs(tried - point))
        if not self.is_whole and self._gap_at(self._allowed(point + (outside - point) * 1e-3)) != 0:
            return point
        for _ in range(_MOST_HALVINGS):
            middle = self._allowed((point + outside) / 2)
            if self._gap_at(middle) == 0 and self._misses[middle] <= self._misses[point]:
                point = middle
            else:
                outside = middle
        return point

    def _rounder(self, point: float) -> float:
        """A round number in place of one such as 0.0999999999, if it meets the target too."""
        rounded = self._allowed(float(f"{point:.{_ROUND_DIGITS}g}"))
        if abs(point) < self.first_step * 1e-6:
            rounded = self._allowed(0.0)
        if abs(rounded - point) <= self.first_step * 1e-6 and self._gap_at(rounded) == 0:
            return rounded
        return point
