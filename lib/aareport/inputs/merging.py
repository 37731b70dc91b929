"""One tree of settings laid over another: `extends` and `--set`."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from aareport.errors import InputError
from aareport.inputs.files import Files, decode, refuse_half_saved, resolve
from aareport.inputs.tree import MAX_EXTENDS, Items, Keys, Origin, Scalar, is_explained, parse, placed, without_reason

MAX_BYTES = 5_000_000
_TABLE_FILE = re.compile(r"(?P<path>.+?\.(?:csv|tsv|txt|parquet|pq|xls[xmb]?|ods))(?P<sheet>#.*)?", re.I)
_TERM = re.compile(r"\d{0,3}(\.\d+)?")  # in years, as against an accident year
# The options that tell one table of a list from another.
_OF_ONE_TABLE = ("sheet", "where", "layout", "line", "measure", "basis")
BY_COLUMN = ("columns", "values", "where")
"""The options of a table whose keys name columns, so that `reason` and `value` mean nothing special there."""
# What says which report this is and how it is laid out, and is no judgement.
_TAKES_NO_REASON = (
    *("valuation_date", "year_end", "amounts_in", "prior_year"),
    *("report", "answers", "sensitivities", "scenarios"),
)
_SET = "set"  # a sensitivity's own overrides, which stay as they are written until they are applied


def merge(base: Any, over: Any) -> Any:
    """Mappings merge key by key, anything else is replaced, and `null` removes a key.

    Options laid over a list of tables go to each table, unless they describe a table of their own. A reason is dropped
    with the value for which it was written.
    """
    if not isinstance(over, Keys):
        return over
    if "reason" in over and is_explained(over):
        if isinstance(over["value"], Scalar) and _has_only_exceptions(base):
            return _key_by_key(base, over)
        explained = placed(Keys(over), over.origin)
        explained["value"] = merge(base, over["value"])
        return _with_reason(explained, over["reason"], over.origin)
    if "reason" in over and "value" not in over:
        if len(over) > 1 or base is None:
            base = merge(base, without_reason(over))
        return _with_reason(base, over["reason"], over.origin)
    if is_explained(base) and "value" not in over:
        return _over_explained(base, over)
    if _is_list_of_tables(base) and not _names_own_table(over):
        return _over_each_table(base, over)
    if isinstance(base, Keys):
        base = _without_outdated_reason(base, over)
    return _key_by_key(base, over)


def _has_only_exceptions(node: Any) -> bool:
    """Whether a node gives values by line or year with no `default`, so that a `value` beside them serves the rest."""
    if not isinstance(node, Keys) or is_explained(node):
        return False
    is_curve = any(_TERM.fullmatch(key) for key in node)
    return not is_curve and node.keys().isdisjoint({"default", "file", "curve"})


def _key_by_key(base: Any, over: Keys) -> Keys:
    merged: Keys = placed(Keys(), over.origin)
    if isinstance(base, Keys):
        merged.update(base)
        merged.inherited = base.inherited
    else:
        merged.inherited = base
    for key, value in over.items():
        if value is None:
            merged.pop(key, None)
        elif key == _SET and isinstance(value, Keys):
            merged[key] = _with_earlier_overrides(merged.get(key), value)
        elif key in BY_COLUMN and isinstance(value, Keys):
            merged[key] = _key_by_key(merged.get(key), value)
        else:
            merged[key] = merge(merged.get(key), value)
    return merged


def _with_earlier_overrides(base: Any, over: Keys) -> Keys:
    """Two mappings of overrides as one. A `null` stays, since it is to remove a setting."""
    if not isinstance(base, Keys):
        return over
    earlier = {key: value for key, value in base.items() if key not in over}
    return placed(Keys(earlier | over), over.origin)


def _with_reason(node: Any, reason: Any, origin: Origin) -> Any:
    """A value with this reason in place of any that it had. None takes its reason away."""
    if not isinstance(node, Keys):
        node = placed(Keys(value=node), origin)
    explained = _key_by_key(node, placed(Keys(reason=reason), origin))
    if reason is None:
        explained.inherited = without_reason(explained.inherited)
    return explained


def _over_explained(base: Keys, over: Keys) -> Any:
    """Lays keys over a value that has a reason. A single value keeps it, in case it goes on serving as the default."""
    merged = merge(base["value"], over)
    if isinstance(merged, Keys) and not isinstance(base["value"], Keys):
        merged.inherited = base
    return merged


def _without_outdated_reason(base: Keys, over: Keys) -> Keys:
    """A mapping without its reason, if `over` changes what that explains: its `value`, or else the whole of it."""
    if "value" not in base:
        outdated = ["reason"] if over else []
    elif "default" in over:
        outdated = ["value", "reason"]
    elif "value" in over and not _is_same_value(base["value"], over["value"]):
        outdated = ["reason"]
    else:
        outdated = []
    if not any(key in base for key in outdated):
        return base
    return _key_by_key(base, placed(Keys.fromkeys(outdated), base.origin))


def _is_same_value(old: Any, new: Any) -> bool:
    """Whether a value is only repeated. A file's name may stand for another file, so it never counts."""
    return isinstance(new, Scalar) and old == new and not _TABLE_FILE.fullmatch(new)


def _file_of(table: Any) -> Any:
    """The `file` among a table's options, or the path that stands for them all."""
    if isinstance(table, Keys):
        return table.get("file")
    return table


def _is_list_of_tables(node: Any) -> bool:
    if not isinstance(node, Items) or not node:
        return False
    files = [_file_of(item) for item in node]
    return all(isinstance(file, Scalar) and _TABLE_FILE.fullmatch(file) for file in files)


def _split_sheet(file: str) -> tuple[str, str]:
    """`book.xlsx#Auto` as `book.xlsx` and `#Auto`."""
    match = _TABLE_FILE.fullmatch(file)
    if not match or not match["sheet"]:
        return file, ""
    return match["path"], match["sheet"]


def _names_own_table(options: Keys) -> bool:
    """Whether some options name a file, and say which one table of it is meant."""
    file = options.get("file")
    if not isinstance(file, Scalar):
        return False
    _, sheet = _split_sheet(file)
    return bool(sheet) or any(options.get(option) for option in _OF_ONE_TABLE)


def _over_each_table(tables: Items, options: Keys) -> Items:
    """Lays options over every table of a list. Each keeps its own options and its sheet."""
    new_file = options.get("file")
    if isinstance(new_file, Scalar):
        _check_are_in_one_file(tables, new_file)
    merged: Items = placed(Items(), options.origin)
    for table in tables:
        old_file = _file_of(table)
        if not isinstance(table, Keys):
            table = placed(Keys(file=old_file), old_file.origin)
        changed = merge(table, options)
        if isinstance(new_file, Scalar):
            _, sheet = _split_sheet(old_file)
            changed["file"] = placed(Scalar(new_file + sheet), new_file.origin)
        merged.append(changed)
    return merged


def _check_are_in_one_file(tables: Items, new_file: Scalar) -> None:
    """One file cannot stand in for several."""
    names = {}
    for table in tables:
        file = _file_of(table)
        name, _ = _split_sheet(file)
        names[resolve(file.origin.folder, name)] = name
    if len(names) > 1:
        raise InputError(
            f"{new_file.origin.label}: file: got '{new_file}' for a list of tables in {len(names)} files "
            f"({', '.join(names.values())}); expected the list written out with each table's new file, "
            f"or `[{new_file}]` if that one table replaces them all"
        )


def read_tree(path: Path, files: Files, chain: Sequence[Path] = ()) -> tuple[Keys, dict[Path, bytes]]:
    """A parameter set laid over all that it extends, and the files read."""
    refuse_half_saved(path.parent)
    name = str(path)
    content = files.read(path, MAX_BYTES)
    tree = parse(decode(content, name), name, path.parent)
    if not isinstance(tree, Keys):
        raise InputError(f"{name}: expected a parameter set, with keys such as `company` and `valuation_date`")
    parent = tree.pop("extends", None)
    if parent is None:
        return merge(None, tree), {path: content}
    where = f"{parent.origin.label}: extends"
    if not isinstance(parent, Scalar) or not parent:
        raise InputError(f"{where}: expected the path of one parameter set")
    target = resolve(path.parent, parent)
    seen = [*chain, path.resolve()]
    if not os.path.isfile(target):
        raise InputError(f"{where}: there is no file '{target}'")
    if target.resolve() in seen:
        cycle = " > ".join(file.name for file in [*seen, target])
        raise InputError(f"{where}: '{parent}' makes a cycle: {cycle}")
    if len(seen) >= MAX_EXTENDS:
        raise InputError(f"{where}: more than {MAX_EXTENDS} parameter sets extend one another")
    base, extended = read_tree(target, files, seen)
    return merge(base, tree), {path: content, **extended}


def apply_overrides(tree: Keys, overrides: Iterable[str]) -> Keys:
    """Applies `key.path=value` settings. Their paths are relative to the current folder."""
    top = tree.origin
    for override in overrides:
        key, equals, text = override.partition("=")
        origin = Origin(f"--set {override}", Path())
        steps = [step.strip() for step in key.split(".")]
        if not equals or not all(steps) or not text.strip():
            raise InputError(f"{origin.label}: expected KEY=VALUE, such as discount.rate=4%")
        tree = with_setting(tree, steps, _value_set(text, origin), origin)
    for key in _TAKES_NO_REASON:
        _check_has_no_reason(tree.get(key), key)
    return placed(tree, top)


def with_setting(tree: Keys, steps: Sequence[str], value: Any, origin: Origin) -> Keys:
    """The tree with one value under a path of keys. It replaces what was there, even where both are mappings."""
    if _SET in steps[:-1] and steps[0] in ("sensitivities", "scenarios"):  # the rest is one key of that mapping
        steps = [*steps[: steps.index(_SET) + 1], ".".join(steps[steps.index(_SET) + 1 :])]
    if isinstance(value, Keys):
        tree = merge(tree, _nested(steps, None, origin))
    return merge(tree, _nested(steps, value, origin))


def _check_has_no_reason(node: Any, key: str) -> None:
    if not isinstance(node, Keys):
        return
    if "value" in node or "reason" in node:
        raise InputError(f"{node.origin.label}: {key}: is no assumption, so takes no reason; expected its value alone")
    for name, child in node.items():
        if name not in (*BY_COLUMN, _SET):
            _check_has_no_reason(child, f"{key}.{name}")


def _value_set(text: str, origin: Origin) -> Any:
    """The value of an override: YAML if it is a list, a mapping, quoted or null, and otherwise the text itself."""
    if text.strip().startswith(("[", "{", '"', "'")) or text.strip() in ("null", "~"):
        return parse(text, origin.label, origin.folder, numbered=False)
    return placed(Scalar(text), origin)


def _nested(steps: Sequence[str], value: Any, origin: Origin) -> Any:
    """A tree that holds only one value, under a path of keys."""
    tree = value
    for step in reversed(steps):
        tree = placed(Keys({placed(Scalar(step), origin): tree}), origin)
    return tree
