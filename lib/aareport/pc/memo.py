"""Remembers the results of slow, pure functions, so that revaluing repeats only what has changed."""

import copy
import hashlib
import pickle
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
_MOST = 4096


def remembered(function: Callable[P, T]) -> Callable[P, T]:
    """Arguments are compared by value, arrays included. Each caller gets a copy of the result."""
    results: dict[bytes, T] = {}

    @wraps(function)
    def recall(*arguments: P.args, **options: P.kwargs) -> T:
        key = hashlib.sha256(pickle.dumps((arguments, options))).digest()
        if key not in results:
            if len(results) >= _MOST:
                results.clear()
            results[key] = function(*arguments, **options)
        return copy.deepcopy(results[key])

    return recall
