"""A setting that may be one number or a table."""

from typing import Any

from aareport.inputs import kinds
from aareport.inputs.settings import Reader
from aareport.inputs.sources import Reading


def value_or(kind: kinds.Kind, rows: Reader) -> Reader:
    """Reads a setting that is either one number or a table."""

    def read(node: Any, reading: Reading) -> Any:
        is_value = isinstance(node, str) and not any(letter.isalpha() and letter not in "eE" for letter in node)
        if is_value:
            return kind.parse(node)
        return rows.read(node, reading)

    return Reader(read, f"{kind.expected}; or a table", {"anyOf": [{"type": "number"}, rows.schema]}, rows.spec, kind)
