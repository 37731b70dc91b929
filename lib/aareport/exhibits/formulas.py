"""Column formulas: arithmetic on the keys of other columns, with `max` and `min`."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping

_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda top, bottom: top / bottom if bottom else math.nan,
}
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {"max": max, "min": min}
_KEY = re.compile(r"\b[a-z_]\w*\b(?!\()")


def substitute(formula: str, names: Mapping[str, str]) -> str:
    return _KEY.sub(lambda match: names[match[0]], formula)


def printed(formula: str, numbers: Mapping[str, str]) -> str:
    """`(3) − (4)`, as the CIA's notes print a formula."""
    squared = formula.replace("(", "[").replace(")", "]")
    named = re.sub(r"\b[a-z_]\w*\b(?!\[)", lambda match: numbers[match[0]], squared)
    return named.replace("-", "−").replace("*", "×")


def evaluate(formula: str, values: Mapping[str, float]) -> float:
    """NaN where an operand is missing or a divisor is zero."""

    def walk(node: ast.expr) -> float:
        match node:
            case ast.Name(id=key):
                return values[key]
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -walk(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](walk(left), walk(right))
            case ast.Call(func=ast.Name(id=name), args=args) if name in _FUNCTIONS:
                operands = [walk(arg) for arg in args]
                return math.nan if any(map(math.isnan, operands)) else _FUNCTIONS[name](operands)
        raise ValueError(f"cannot evaluate the formula {formula!r}")

    return walk(ast.parse(formula, mode="eval").body)
