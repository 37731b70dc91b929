"""The setting that a grid or a goal varies: its kind, its present value, and how a value of it is written."""

from decimal import Decimal
from statistics import median_low
from typing import Any, get_origin

from aareport.errors import InputError, nearest
from aareport.finance import Curve
from aareport.inputs.kinds import Numeric, name_key
from aareport.inputs.settings import Reader, Section
from aareport.inputs.varying import Varying
from aareport.valuation.labels import setting_label
from aareport.valuation.parameters.schema import reader_of, section_of
from aareport.valuation.parameters.settings import Params
from aareport.words import separated


def find_setting(key: str, place: str) -> tuple[Reader | None, int]:
    """How a key's setting is read, or None for a section; and how many of the key's names lead to it.

    Any further names are those of a line, a year or the like. A key that is no setting is refused.
    """
    names = key.split(".")
    if names[0] in ("grids", "goals"):
        raise InputError(f"{place}: got '{key}'; expected a setting of the valuation")
    section: type[Section] = Params
    is_users_name = False
    for count, name in enumerate(names, 1):
        if is_users_name:  # such as that of a sensitivity
            is_users_name = False
            continue
        info = section.model_fields.get(name)
        if info is None:
            raise InputError(f"{place}: {key}: the key '{name}' is not known. {nearest(name, section.model_fields)}")
        reader = reader_of(info)
        if reader:
            return reader, count
        section = section_of(info) or section
        is_users_name = get_origin(info.annotation) is dict
    return None, len(names)


def tidy_key(key: str) -> str:
    """A key as `--set` reads it, with no spaces around its names."""
    return ".".join(name.strip() for name in key.split("."))


def label_of_setting(key: str) -> str:
    """What a report calls a setting, followed by any line or year that its key names."""
    names = key.split(".")
    _, count = find_setting(key, key)
    return separated([setting_label(".".join(names[:count])), *names[count:]])


def present_values(params: Params, key: str) -> list[float]:
    """The numbers that a setting now holds: one, or several if it is given by line or as a curve, or none."""
    setting: Any = params
    names = key.split(".")
    while names and isinstance(setting, Section | dict):
        by_name = {str(name): value for name, value in dict(setting).items()}
        setting = by_name.get(names.pop(0))
    values = [setting]
    if isinstance(setting, Varying):
        wanted = {name_key(name) for name in names}
        values = [value for keys, value in setting.leaves() if wanted <= set(map(name_key, keys))]
        if not values:
            values = setting.values()
    numbers: list[float] = []
    for value in values:
        if isinstance(value, Curve):
            numbers += value.rates
        elif isinstance(value, tuple):
            numbers += [item for item in value if isinstance(item, int | float)]
        elif isinstance(value, int | float):
            numbers.append(value)
    return numbers


def starting_value(kind: Numeric, present: list[float]) -> float:
    """The middle one of the present values. With none: 0 for a rate or an amount, and otherwise 1."""
    if present:
        start = median_low(present)
    elif kind.is_share or kind.is_money:
        start = 0.0
    else:
        start = 1.0
    return min(max(start, kind.low), kind.high)


def written(kind: Numeric, value: float) -> str:
    """A value as `--set` takes it: a plain decimal, or a percentage where so large a decimal would be refused."""
    exact = Decimal(repr(float(value)))
    if kind.bare_limit is not None and abs(value) > kind.bare_limit:
        return f"{exact.scaleb(2).normalize():f}%"
    return f"{exact.normalize():f}"
