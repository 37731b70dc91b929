"""How a result shows itself in a notebook."""

import inspect
from dataclasses import fields
from typing import Any

from aareport.finance import Curve


def _brief(value: Any) -> str:
    if shape := getattr(value, "shape", ()):
        return f"{type(value).__name__}, {' by '.join(map(str, shape))}"
    if isinstance(value, dict) and 0 < len(value) <= 3 and all(isinstance(each, float) for each in value.values()):
        return "; ".join(f"{key} {_brief(each)}" for key, each in value.items())
    if isinstance(value, Curve) and value.level is not None:
        return f"Curve, level at {value.level:.4%}"
    if isinstance(value, dict) and value:
        return f"dict by {', '.join(map(str, list(value)[:4]))}{', ...' if len(value) > 4 else ''}"
    if isinstance(value, list | tuple | dict):
        return f"{type(value).__name__} of {len(value)}"
    if isinstance(value, float):
        return f"{value:,.6g}"
    return repr(value)[:60] if isinstance(value, str | int | None) else type(value).__name__


def _summary(result: Any) -> str:
    kind = type(result)
    names = [each.name for each in fields(result) if not each.name.startswith("_")]
    more = [name for name in vars(kind) if not name.startswith("_") and name not in names]
    lines = [f"{kind.__name__}: {(inspect.getdoc(kind) or '').splitlines()[0]}"]
    lines += [f"  {name}: {_brief(getattr(result, name))}" for name in names]
    return "\n".join([*lines, *[f"  Also: {', '.join(more)}"] * bool(more)])


class Summarised:
    """For a dataclass of results, which then shows what it holds in a few lines."""

    def __init_subclass__(cls) -> None:
        setattr(cls, "__repr__", _summary)  # noqa: B010 (on the class itself, or `dataclass` would write its own)
