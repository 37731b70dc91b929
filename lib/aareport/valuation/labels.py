"""What a report calls each setting."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from aareport.exhibits import Finding
from aareport.valuation.parameters.schema import about
from aareport.words import NO_WORDS, Words, capitalised, key_in_words, name_in_words, separated, with_values

_ON_TABLES_OF_RATES = ("group.table_gap", "group.table_runs_on")


def label_and_rest(key: str) -> tuple[Words, Words]:
    """The label of a setting, or else of the nearest section above it; and the rest of its key, in words."""
    names = key.split(".")
    labelled = len(names)
    while labelled and not about(".".join(names[:labelled])).label:
        labelled -= 1
    rest = separated(map(name_in_words, names[labelled:]), " ")
    if not labelled:
        return NO_WORDS, rest
    return about(".".join(names[:labelled])).label, rest


@cache
def setting_label(key: str) -> Words:
    """The label on a setting's field; or that of the nearest section above it, and then the rest in words."""
    return capitalised(separated(label_and_rest(key)))


def with_table_labelled(finding: Finding, tables: Iterable[str]) -> Finding:
    """A finding on a table of rates, with the table's label in place of its key. `tables` are the keys of them all."""
    if finding.code not in _ON_TABLES_OF_RATES:
        return finding
    labels: dict[str, str] = {key_in_words(key): setting_label(key) for key in tables}
    return replace(finding, text=with_values(finding.text, labels))
