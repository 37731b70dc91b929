"""Every number that can move a figure declares its unit, sign and usual range."""

import pytest

from aareport.inputs import usual
from aareport.inputs.kinds import Numeric
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.parameters.schema import about, reader_of, section_of
from aareport.valuation.parameters.settings import Params


def declared(section=Params, prefix=""):
    """Each numeric setting and column: its key, its kind, and the names of the numbers beside it."""
    for name, info in section.model_fields.items():
        key, reader = prefix + name, reader_of(info)
        if about(key).role != "valued":
            continue
        if not reader:
            yield from declared(section_of(info), f"{key}.") if section_of(info) else ()
            continue
        if isinstance(reader.kind, Numeric):
            yield key, reader.kind, set(section.model_fields)
        columns = reader.spec.fields if reader.spec else ()
        for column in columns:
            if isinstance(column.kind, Numeric):
                yield f"{key}.{column.name}", column.kind, {other.name for other in columns}


def faults(kind, beside):
    if kind.usual is None:
        return "has no usual range: see “Adding a setting” in docs/development.md"
    if not kind.unit:
        return "has no unit"
    if kind.unit == "money" and kind.usual.of not in (*usual.YARDSTICKS, *beside):
        return "is money, so its range needs a yardstick"
    if kind.usual.threshold not in ("", *Checks.model_fields):
        return "names a threshold that `checks` lacks"
    if kind.usual.low >= kind.usual.high:
        return "has an empty range"
    return ""


def test_every_number_declares_its_unit_sign_and_usual_range():
    numbers = list(declared())
    assert len(numbers) > 500
    assert not [f"{key} {faults(kind, beside)}" for key, kind, beside in numbers if faults(kind, beside)]


@pytest.mark.parametrize(
    "kind", [Numeric(), Numeric().usually(0, 1), Numeric(adds_up=True).usually(0, 1, of="nothing")], ids=repr
)
def test_a_number_that_declares_too_little_is_found(kind):
    assert faults(kind, beside=set())
