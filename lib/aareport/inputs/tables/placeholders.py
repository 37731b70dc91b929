"""Dashes, and the words that people and systems write where there is no value."""

from collections.abc import Sequence

import pyarrow as pa
from pyarrow import compute

from aareport.inputs.kinds import Choice, Day, Numeric
from aareport.inputs.tables.model import DASH, Field, Spec, Table
from aareport.inputs.tables.texts import Texts, matches
from aareport.words import say

_NO_VALUE = r"(?i:n/?a|n\.a\.|null|s/o|s\.o\.)"


def empty_placeholders(texts: Texts, fields: Sequence[Field], spec: Spec) -> None:
    """Empties the cells that say there is no value."""
    for field in fields:
        patterns = _placeholders(field, spec)
        if patterns:
            _rewrite(texts, field.name, "|".join(f"(?:{pattern})" for pattern in patterns), "")


def _placeholders(field: Field, spec: Spec) -> list[str]:
    """The patterns of what stands for an empty cell in a column. Text is left as it is, since `NA` may be a name."""
    kind = field.kind
    patterns = []
    if field.no_value:
        patterns.append(field.no_value)
    if not field.sparse or not isinstance(kind, Numeric | Day | Choice):
        return patterns
    if not spec.empty_is_zero:
        patterns.append(_NO_VALUE)
    reads_dash_as_zero = isinstance(kind, Numeric) and (kind.dash_is_zero or kind.may_be_nil)
    if not reads_dash_as_zero:
        patterns.append(DASH)
    return patterns


def read_dashes_as_nil(body: Texts, fields: Sequence[Field], table: Table) -> None:
    """Writes 0 for a dash in a share or the like, and warns of it, since the value may instead be missing."""
    for field in fields:
        if not isinstance(field.kind, Numeric) or not field.kind.may_be_nil:
            continue
        if not matches(body.columns[field.name], DASH).any():
            continue
        _rewrite(body, field.name, DASH, "0")
        text = say(
            "{table}: a dash under “{header}” is read as 0.",
            table=table.name,
            header=body.headers.get(field.name, field.name),
        )
        table.remark("data.dash", "warning", text, say("Write 0 in its place, or the value that is missing."))


def _rewrite(texts: Texts, name: str, pattern: str, new_text: str) -> None:
    column = texts.columns[name]
    is_match = matches(column, pattern)
    if is_match.any():
        texts.columns[name] = compute.if_else(is_match, pa.scalar(new_text, column.type), column)
