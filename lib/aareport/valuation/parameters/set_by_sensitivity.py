"""The settings that a sensitivity gives under `set`: which are allowed, and the files that they name."""

from collections.abc import Iterator
from typing import Any

from aareport.errors import InputError
from aareport.inputs.files import resolve
from aareport.inputs.merging import apply_overrides, with_setting
from aareport.inputs.sources import Reading
from aareport.inputs.tree import Keys, Scalar

SECTIONS = ("sensitivities", "scenarios")
_FIXED = (
    *("valuation_date", "year_end", "basis", "amounts_in", "prior_year", "renamed_lines"),
    *("format", "extends", "company", "report", "grids", "goals", *SECTIONS),
)
"""What says which valuation this is. With another value, the two could not be compared."""


def tree_under(tree: Keys, to_set: Keys) -> Keys:
    """The settings with those of `set` laid over them, as `--set` would do it, and with no sensitivities."""
    tree = apply_overrides(tree, [f"{section}=null" for section in SECTIONS])
    top = tree.origin
    for key, value in to_set.items():
        origin = getattr(key, "origin", to_set.origin)
        steps = [step.strip() for step in key.split(".")]
        if not all(steps):
            raise InputError(f"{origin.label}: set: got '{key}'; expected a setting, such as `claims.tail`")
        if steps[0] in _FIXED:
            raise InputError(
                f"{origin.label}: set: `{steps[0]}` must be as in the valuation; expected an assumption or data"
            )
        tree = with_setting(tree, steps, value, origin)
    tree.origin = top
    return tree


def keep_files(to_set: Keys, under_set: Reading, reading: Reading) -> None:
    """Adds the files that `set` names to those of the parameter set, so that a run keeps them."""
    for path, content in under_set.contents.items():
        reading.contents.setdefault(path, content)
    for key, value in to_set.items():
        for name, scalar in _scalars(key, value):
            if id(scalar) in under_set.mentions:
                reading.mentions[id(scalar)] = under_set.mentions[id(scalar)]
            elif name.rpartition(".")[2] == "file":  # laid over a list of tables, each of which took a copy
                path = resolve(scalar.origin.folder, scalar)
                if path in under_set.contents:
                    reading.mentions[id(scalar)] = (path, "")


def _scalars(key: str, node: Any) -> Iterator[tuple[str, Scalar]]:
    """Every single value under a key, after the key that is nearest to it."""
    if isinstance(node, Scalar):
        yield key, node
    elif isinstance(node, dict):
        for inner_key, child in node.items():
            yield from _scalars(inner_key, child)
    elif isinstance(node, list):
        for item in node:
            yield from _scalars(key, item)
