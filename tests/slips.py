"""Makes slips by machine in every number of a parameter set, and says what became of each."""

import copy
import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ruamel.yaml import YAML

import aareport
from aareport.inputs.kinds import Numeric
from aareport.inputs.numbers import parse_number
from aareport.valuation.parameters.schema import about, reader_of, section_of
from aareport.valuation.parameters.settings import Params
from aareport.words import key_in_words
from support import flow

SLIPS = {
    "x 1,000": lambda value: value * 1000,
    "/ 100": lambda value: value / 100,
    "x 10": lambda value: value * 10,
    "sign": lambda value: -value,
    "complement": lambda value: 1 - value,
}
MOVED = 0.02


class Slip(NamedTuple):
    key: str
    place: str
    how: str
    node: object
    """What the setting becomes."""
    is_file: bool = False

    def __str__(self):
        return f"{self.key} {self.place}: {self.how}"


def _number(text):
    try:
        return parse_number(text)
    except (ValueError, TypeError):
        return None


def _slipped(text, how):
    """The text with the slip made, in the style that it had."""
    number = _number(text) if text else None
    if number is None:
        return text
    value = SLIPS[how](number.value)
    if number.is_percent:
        return f"{value * 100:.12g}%"
    return f"{value:.12f}".rstrip("0").rstrip(".")


def _ways(kind):
    return [how for how in SLIPS if how != "complement" or (kind.is_share and kind.high <= 1 and kind.low >= 0)]


def _of_values(key, node, kind):
    """Each number under a setting, one at a time."""

    def leaves(inner, path):
        if isinstance(inner, dict | list):
            for step in inner if isinstance(inner, dict) else range(len(inner)):
                yield from leaves(inner[step], (*path, step))
        elif _number(inner) and _number(inner).value:
            yield path

    for path in leaves([node], ()):
        for how in _ways(kind):
            changed = holder = [copy.deepcopy(node)]
            for step in path[:-1]:
                holder = holder[step]
            holder[path[-1]] = _slipped(holder[path[-1]], how)
            yield Slip(key, ".".join(map(str, path[1:])), how, changed[0])


def _of_rows(key, rows, spec, is_file):
    """In each numeric column: the whole column, its largest cell and its last. Then the first row twice."""
    kinds = {column.name: column.kind for column in spec.fields}
    for name in dict.fromkeys(name for row in rows for name in row):
        kind = kinds.get(name, kinds.get("paid") if name.isdigit() else None)  # a wide triangle has ages for headers
        if not isinstance(kind, Numeric):
            continue
        sizes = {
            at: abs(_number(row[name]).value) for at, row in enumerate(rows) if row.get(name) and _number(row[name])
        }
        filled = [at for at in sizes if sizes[at]]
        if not filled:
            continue
        places = {(max(filled, key=sizes.get),): "largest", (filled[-1],): "last", tuple(filled): "all"}
        for chosen, place in places.items():
            for how in _ways(kind):
                changed = [
                    row | {name: _slipped(row[name], how)} if at in chosen else row for at, row in enumerate(rows)
                ]
                yield Slip(key, f"{name} ({place})", how, changed, is_file)
    for at in {0, len(rows) - 1}:
        yield Slip(key, f"row {at + 1}", "twice", [*rows[: at + 1], *rows[at:]], is_file)


def _rows_in(v, node):
    """The rows of a table that is written out or is one CSV file, and whether it is a file."""
    name = node.get("file") if isinstance(node, dict) else node
    if isinstance(name, str) and name.endswith(".csv"):
        path, _ = v.inputs.reading.mentions[id(name)]
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file)), True
    if isinstance(node, list) and isinstance(node[0], dict):
        return _plain(node), False
    return None, False


def _plain(node):
    return YAML(typ="base").load(flow(node))


def slips_of(v, section=Params, tree=None, prefix="") -> Iterator[Slip]:
    """Every slip in the numbers that can move a figure."""
    tree = v.inputs.tree if tree is None else tree
    for name, info in section.model_fields.items():
        key, node, reader = prefix + name, tree.get(name), reader_of(info)
        if not node or about(key).role != "valued":
            continue
        if not reader:
            if section_of(info) and isinstance(node, dict):
                yield from slips_of(v, section_of(info), node, f"{key}.")
            continue
        rows, is_file = _rows_in(v, node) if reader.spec else (None, False)
        if rows:
            yield from _of_rows(key, rows, reader.spec, is_file)
        elif isinstance(reader.kind, Numeric):
            yield from _of_values(key, _plain(node), reader.kind)


def _override(v, slip, folder: Path):
    if not slip.is_file:
        return f"{slip.key}={flow(slip.node)}"
    path = folder / f"slip-{len(list(folder.iterdir()))}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(slip.node[0]))
        writer.writeheader()
        writer.writerows(slip.node)
    written = v.inputs.tree
    for name in slip.key.split("."):
        written = written[name]
    if isinstance(written, dict):
        return f"{slip.key}={flow(_plain(written) | {'file': str(path)})}"
    return f"{slip.key}={flow(str(path))}"


def moved_headlines(before, after):
    """Each headline that moves by over 2%, with its change."""
    changes = {key: after.get(key, 0.0) - before.get(key, 0.0) for key in before | after}
    return {key: change for key, change in changes.items() if abs(change) > MOVED * abs(before.get(key, 0.0)) + 1e-9}


def names(finding, key):
    """Whether a warning names the setting, by its key or in words."""
    words = f"{finding.subject} {finding.text} {finding.advice}"
    is_named = re.search(rf"{re.escape(key)}(?![a-z_])", words) or f"“{key_in_words(key)}”" in words
    return finding.severity != "notice" and bool(is_named)


def outcome(v, slip, folder):
    """`refused`, `harmless`, `named` or `silent`; the headlines that moved; and the valuation with the slip."""
    try:
        other = v.what_if(_override(v, slip, folder))
        moved = moved_headlines(v.headlines, other.headlines)
        if not moved:
            return "harmless", moved, other
        known = {(finding.code, finding.subject, finding.text) for finding in v.findings}
        for findings in (lambda: other.reasonableness.findings, lambda: other.findings):  # the cheaper first
            new = [one for one in findings() if (one.code, one.subject, one.text) not in known]
            if any(names(finding, slip.key) for finding in new):
                return "named", moved, other
    except aareport.InputError:
        return "refused", {}, None
    return "silent", moved, other
