"""Spreadsheet formulas that know their own value. NaN stands for an empty cell, text or an error."""

from collections.abc import Callable, Iterable
from functools import reduce
from operator import add, mul, sub
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np

Term: TypeAlias = "Expr | float"
NOT_DEFINED = "n/a"
_COMPARISON, _SUM, _PRODUCT, _POWER, _NEGATIVE, _ATOM = range(6)


class Expr:
    """A formula's text, and what it gives: a number, a truth, a text, or an array of them for a range."""

    __slots__ = ("rank", "text", "value")
    __array_ufunc__ = None  # so that a numpy number on the left defers to this class

    def __init__(self, text: str, value: Any, rank: int = _ATOM) -> None:
        self.text, self.value, self.rank = text, value, rank

    def __add__(self, other: Term) -> "Expr":
        return self if _is(other, 0) else lift(other) if _is(self, 0) else _join(self, "+", other, _SUM, add)

    def __radd__(self, other: float) -> "Expr":
        return lift(other) + self

    def __sub__(self, other: Term) -> "Expr":
        return self if _is(other, 0) else -lift(other) if _is(self, 0) else _join(self, "-", other, _SUM, sub)

    def __rsub__(self, other: float) -> "Expr":
        return lift(other) - self

    def __mul__(self, other: Term) -> "Expr":
        if _is(self, 0) or _is(other, 0):
            return ZERO
        return self if _is(other, 1) else lift(other) if _is(self, 1) else _join(self, "*", other, _PRODUCT, mul)

    def __rmul__(self, other: float) -> "Expr":
        return lift(other) * self

    def __truediv__(self, other: Term) -> "Expr":
        return self if _is(other, 1) else _join(self, "/", other, _PRODUCT, _divide)

    def __rtruediv__(self, other: float) -> "Expr":
        return lift(other) / self

    def __pow__(self, other: Term) -> "Expr":
        power = lift(other)
        value = np.where((self.value == 0) & (power.value == 0), np.nan, np.power(self.value, power.value))[()]
        return Expr(f"{_within(self, _ATOM)}^{_within(power, _NEGATIVE)}", value, _POWER)

    def __neg__(self) -> "Expr":
        return self if _is(self, 0) else Expr(f"-{_within(self, _ATOM)}", -self.value, _NEGATIVE)

    def __gt__(self, other: Term) -> "Expr":
        return _join(self, ">", other, _COMPARISON, np.greater)

    def __ge__(self, other: Term) -> "Expr":
        return _join(self, ">=", other, _COMPARISON, np.greater_equal)

    def __lt__(self, other: Term) -> "Expr":
        return _join(self, "<", other, _COMPARISON, np.less)

    def __le__(self, other: Term) -> "Expr":
        return _join(self, "<=", other, _COMPARISON, np.less_equal)

    def equals(self, other: Term) -> "Expr":
        """The test `self = other`."""
        return _join(self, "=", other, _COMPARISON, np.equal)

    @property
    def is_defined(self) -> bool:
        """Whether it gives a number."""
        return not isinstance(self.value, str) and bool(np.isfinite(self.value))


class Constant(Expr):
    """A number written in a formula. Adding 0 and multiplying by 1 leave no trace."""

    __slots__ = ()


class Range(Expr):
    """Cells in a row or a column."""

    __slots__ = ()


def lift(term: Term) -> Expr:
    """A number as a formula."""
    if isinstance(term, Expr):
        return term
    return Constant(f"{term:.15G}", np.float64(term), _NEGATIVE if term < 0 else _ATOM)


ZERO, ONE = lift(0), lift(1)
MISSING, NO_VALUE = Expr("NA()", np.float64("nan")), Expr(f'"{NOT_DEFINED}"', np.float64("nan"))
EMPTY = Expr('""', "")


def _is(term: Term, number: float) -> bool:
    if isinstance(term, Expr):
        return isinstance(term, Constant) and bool(term.value == number)
    return term == number


def _divide(top: Any, bottom: Any) -> Any:
    return top / np.where(bottom == 0, np.nan, bottom)[()]


def _within(term: Expr, rank: int) -> str:
    return term.text if term.rank >= rank else f"({term.text})"


def _join(left: Expr, sign: str, other: Term, rank: int, operation: Callable[[Any, Any], Any]) -> Expr:
    right = lift(other)
    text = _within(left, rank) + sign + _within(right, rank if sign in "+*" else rank + 1)
    return Expr(text, operation(left.value, right.value), rank)


def call(name: str, value: Any, *arguments: Term) -> Expr:
    """A spreadsheet function that gives `value`."""
    return Expr(f"{name}({','.join(lift(each).text for each in arguments)})", value)


def added(terms: Iterable[Term]) -> Expr:
    """The terms, joined by plus signs."""
    return reduce(add, terms, ZERO)


def when(test: Expr, then: Term, otherwise: Term) -> Expr:
    """IF."""
    first, second = lift(then), lift(otherwise)
    return (
        first if first.text == second.text else call("IF", (first if test.value else second).value, test, first, second)
    )


def both(*tests: Expr) -> Expr:
    """AND."""
    return call("AND", all(each.value for each in tests), *tests)


def is_number(cell: Expr) -> Expr:
    """ISNUMBER."""
    return call("ISNUMBER", cell.is_defined, cell)


def either(cell: Expr, otherwise: Term, use: Callable[[Expr], Expr] = lift) -> Expr:
    """A cell that may be left empty, or what `use` makes of it; or else `otherwise`. Text in it is an error."""
    return when(call("ISBLANK", not cell.is_defined, cell), otherwise, use(call("VALUE", cell.value, cell)))


def or_no_value(formula: Expr) -> Expr:
    """A formula that may have no value, where that is no fault."""
    return call("IFERROR", formula.value, formula, NO_VALUE)


def _aggregate(name: str, operation: Callable[[Any], Any], of_none: float = np.nan) -> Callable[..., Expr]:
    def function(*terms: Term) -> Expr:
        parts = [lift(each) for each in terms]
        numbers = np.hstack(
            [each.value[~np.isnan(each.value)] if isinstance(each, Range) else each.value for each in parts]
        )
        return call(name, np.float64(operation(numbers) if len(numbers) else of_none), *parts)

    return function


def _each(name: str, operation: Callable[[Any], Any]) -> Callable[[Expr], Expr]:
    return lambda term: call(name, operation(term.value), term)


total, count = _aggregate("SUM", np.sum, 0), _aggregate("COUNT", len, 0)
greatest, least = _aggregate("MAX", np.max, 0), _aggregate("MIN", np.min, 0)
mean = _aggregate("AVERAGE", np.mean)
geometric_mean = _aggregate("GEOMEAN", lambda numbers: np.exp(np.log(np.where(numbers > 0, numbers, np.nan)).mean()))
absolute, exp, root = _each("ABS", np.abs), _each("EXP", np.exp), _each("SQRT", np.sqrt)
log = _each("LN", lambda value: np.log(np.where(value > 0, value, np.nan))[()])
number_or_zero = _each("N", np.nan_to_num)
normal = _each("NORMSDIST", lambda value: np.float64(NormalDist().cdf(value)))
normal_inverse = _each("NORMSINV", lambda value: np.float64(NormalDist().inv_cdf(value)))


def sum_product(*arrays: Expr) -> Expr:
    """SUMPRODUCT. An empty cell, or text, counts as zero in a range that stands alone."""
    values = [np.nan_to_num(each.value) if isinstance(each, Range) else each.value for each in arrays]
    return call("SUMPRODUCT", reduce(mul, values).sum(), *arrays)


def sum_where(amounts: Expr, *tests: tuple[Expr, str, Term]) -> Expr:
    """SUMIFS. Each test is a range, one of `=`, `>` and `>=`, and what its cells are compared with."""
    kept, arguments = np.ones(len(amounts.value), bool), [amounts]
    for cells, relation, term in tests:
        bound = lift(term)
        kept &= {"=": np.equal, ">": np.greater, ">=": np.greater_equal}[relation](cells.value, bound.value)
        text = f'"{relation}{bound.text}"' if isinstance(bound, Constant) else f'"{relation}"&{bound.text}'
        arguments += [cells, bound if relation == "=" else Expr(text, None)]
    return call("SUMIFS", np.nansum(amounts.value[kept]), *arguments)


def look_up(key: Expr, keys: Expr, values: Expr) -> Expr:
    """LOOKUP: the value beside the last of the rising `keys` that is not above `key`."""
    place = np.searchsorted(keys.value, key.value, "right") - 1
    return call("LOOKUP", values.value[place] if key.is_defined and place >= 0 else MISSING.value, key, keys, values)


def fitted_line(ys: Expr, xs: Expr) -> tuple[Expr, Expr]:
    """SLOPE and INTERCEPT, by least squares over the pairs that are numbers."""
    kept = ~np.isnan(ys.value + xs.value)
    slope, intercept = np.polyfit(xs.value[kept], ys.value[kept], 1)
    return call("SLOPE", slope, ys, xs), call("INTERCEPT", intercept, ys, xs)
