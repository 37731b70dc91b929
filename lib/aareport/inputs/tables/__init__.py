"""The one reader of tables: from a grid of text to checked, typed columns."""

from aareport.inputs.tables.headers import header_scorer
from aareport.inputs.tables.model import (
    NOT_APPLICABLE,
    PART,
    Field,
    Options,
    Remark,
    Spec,
    Table,
    dash_is_empty,
    optional,
    sparse,
)
from aareport.inputs.tables.names import first_spellings, membership
from aareport.inputs.tables.parts import add_parts
from aareport.inputs.tables.reader import read_table
from aareport.inputs.tables.texts import Texts

__all__ = [
    "NOT_APPLICABLE",
    "PART",
    "Field",
    "Options",
    "Remark",
    "Spec",
    "Table",
    "Texts",
    "add_parts",
    "dash_is_empty",
    "first_spellings",
    "header_scorer",
    "membership",
    "optional",
    "read_table",
    "sparse",
]
