"""Every value that a parameter set gives, with the kind of value that it is."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from aareport.inputs.kinds import Kind
from aareport.inputs.reasons import reason_in
from aareport.inputs.settings import Section
from aareport.inputs.varying import Varying
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.schema import about, given_at, reader_of

EVERY_ROLE = ("valued", "threshold", "presentation")


class Value(NamedTuple):
    """One value of a setting. `where` names the line, year or other key that it is for."""

    key: str
    where: tuple[str, ...]
    value: Any
    kind: Kind | None


def given_values(section: Section, prefix: str = "", roles: Collection[str] = ("valued",)) -> Iterator[Value]:
    """The values written for the settings that have these roles, in the schema's order. A table is one value."""
    for name, info in type(section).model_fields.items():
        key = prefix + name
        if name not in section.model_fields_set or about(key).role not in roles:
            continue
        setting = getattr(section, name)
        if isinstance(setting, Section):
            yield from given_values(setting, f"{key}.", roles)
            continue
        reader = reader_of(info)
        if reader:
            for where, value in _leaves(setting):
                yield Value(key, where, value, reader.kind)


def reason_for(inputs: Inputs, key: str, where: tuple[str, ...] = ()) -> str:
    """The actuary's reason for one value of a setting that is given. Empty if there is none."""
    setting = given_at(inputs.params, key)
    if setting is None:
        return ""
    if isinstance(setting, Varying):
        return setting.reasons().get(where, "")
    node: Any = inputs.tree
    for name in key.split("."):
        node = node.get(name, {})
    return reason_in(node)


def _leaves(value: Any) -> list[tuple[tuple[str, ...], Any]]:
    if isinstance(value, Varying):
        return value.leaves()
    if isinstance(value, dict):
        return [((str(key),), leaf) for key, leaf in value.items()]
    return [((), value)]
